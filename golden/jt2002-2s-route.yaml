# The pack of jt2002-2s.yaml, made in three stages. docs/route.md takes one from bare board to carton.
#   jtmprog program golden/jt2002-2s-route.yaml --stage board --port sim: --eeprom-port sim: --serial PCB-000001
format: 1
chip: jt2002
name: radio-2s-2400-route
revision: A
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

stages:
  board: {pattern: 'PCB-[0-9]{6}'}   # the board's own label, which is scanned again at `pack`
  pack:
    components:
      cell_lot: {pattern: 'CL[0-9]{4}', lot: true}
      cell: {pattern: 'S[0-9]{8}', count: 2}
  final: {rest: 72 h}

protection:   # tested at `board`
  part: JTM5420-DB
  fet_resistance: 50 mΩ
  expected_load: 2.5 A
  test: quick

calibration:   # made at `board`, and checked at `pack` to the same tolerances
  voltage: {tolerance: 20 mV}
  current: {tolerance: 24 mA}
  temperature: {tolerance: 2 °C}

accept:   # judged at `pack` and at `final`
  cell_voltage: {min: 3.5 V, max: 3.9 V}
  imbalance: {max: 50 mV}
  resistance: {min: 40 mΩ, max: 200 mΩ}
  load: 1 A
  temperature: {min: 15 °C, max: 35 °C}
  self_discharge: {max: 2 mV/day}

identity:   # takes LOT-4711 and KX2611-004417; make it take your own labels and nothing else
  pattern: '[A-Z]{2,6}-[0-9]{4}|[A-Z]{2}[0-9]{4}-[0-9]{6}'
  fields:
    serial_number: "{next_serial}"
    manufacture_date: "{date}"

shipping: {remaining_capacity: measured, sleep: true}

seal: true
