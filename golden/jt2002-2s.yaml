# A 2400 mAh pack of two Li-ion cells in series, with a JTM5420 as its protector.
#   jtmprog program golden/jt2002-2s.yaml --port sim: --eeprom-port sim: --serial DEMO-0001
format: 1
chip: jt2002
name: radio-2s-2400
revision: C
chemistry: li-ion

fields:
  design_capacity: 2400 mAh
  pack_exhausted_voltage: 6000 mV
  pack_low_check_voltage: 6000 mV
  pack_low_voltage: 7100 mV
  full_charge_capacity: 2400 mAh
  taper_current: 160 mA
  pack_configuration: {csync: true, lcc: 1}
  manufacturer_name: ACME
  design_voltage: 7400 mV
  charging_voltage: 8400 mV
  device_name: RD-2400
  fast_charging_current: 1600 mA
  pre_charge_current: 200 mA
  heavy_load_current: 3000 mA
  max_temperature: 45 °C
  voc25: 7240 mV
  voc50: 7440 mV
  voc75: 7800 mV

protection:
  part: JTM5420-DB
  fet_resistance: 50 mΩ
  expected_load: 2.5 A
  test: quick

calibration: all   # on the bare module

accept:   # the cells are judged once they are on, by `jtmprog verify --accept`
  cell_voltage: {min: 3.5 V, max: 3.9 V}
  imbalance: {max: 50 mV}
  resistance: {min: 40 mΩ, max: 200 mΩ}
  load: 1 A
  temperature: {min: 15 °C, max: 35 °C}

identity:   # takes LOT-4711 and KX2611-004417; make it take your own labels and nothing else
  pattern: '[A-Z]{2,6}-[0-9]{4}|[A-Z]{2}[0-9]{4}-[0-9]{6}'
  fields:
    serial_number: "{next_serial}"
    manufacture_date: "{date}"

shipping: {sleep: true}   # a bare module has no cells whose charge it could be told

seal: true
