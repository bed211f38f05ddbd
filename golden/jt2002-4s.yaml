# The datasheet's own pack: 3600 mAh, four Li-ion cells in series, 20 mΩ. Fields left out are as in its table 6.
#   jtmprog program golden/jt2002-4s.yaml --port sim: --eeprom-port sim: --serial DEMO-0001
format: 1
chip: jt2002
name: notebook-4s-3600
revision: C
chemistry: li-ion

fields:
  design_capacity: 3600 mAh
  pack_exhausted_voltage: 12000 mV
  pack_low_check_voltage: 12000 mV
  pack_low_voltage: 14200 mV
  full_charge_capacity: 3000 mAh
  pack_configuration: {lcc: 3}
  manufacturer_name: SenerTec
  design_voltage: 14800 mV
  charging_voltage: 16800 mV
  fast_charging_current: 2400 mA
  pre_charge_current: 300 mA
  max_temperature: 45 °C   # the table's 61 °C is too hot to charge at
  voc25: 14480 mV
  voc50: 14880 mV
  voc75: 15600 mV

calibration: all   # this chip calibrates every channel in one sequence, on the bare module

accept:   # the cells are judged once they are on, by `jtmprog verify --accept`
  cell_voltage: {min: 3.5 V, max: 3.9 V}
  imbalance: {max: 50 mV}
  resistance: {min: 80 mΩ, max: 320 mΩ}
  load: 1 A
  temperature: {min: 15 °C, max: 35 °C}

identity:   # takes LOT-4711 and KX2611-004417; make it take your own labels and nothing else
  pattern: '(?:[A-Z]{2,6}-|[A-Z]{2}[0-9]{4}-00)(?P<serial>[0-9]{4})'
  fields:
    serial_number: "{serial}"
    manufacture_date: "{date}"

shipping: {sleep: true}   # a bare module has no cells whose charge it could be told

seal: true
