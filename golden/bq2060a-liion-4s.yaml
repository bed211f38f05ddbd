# A 4400 mAh notebook pack of four Li-ion cells in series.
#   jtmprog program golden/bq2060a-liion-4s.yaml --port sim: --serial DEMO-0001
format: 1
chip: bq2060a
name: notebook-4s-4400
revision: C
chemistry: li-ion

fields:
  sense_resistor: 20 mΩ
  remaining_time_alarm: 10 min
  remaining_capacity_alarm: 440 mAh
  edv_a0: 0
  edv_tc: 0
  misc_options: 0x00
  safety_overtemperature: 70 °C
  charging_voltage: 16800 mV
  design_voltage: 14800 mV
  specification_info: 0x0031
  fast_charging_current: 2200 mA
  maintenance_charging_current: 0 mA
  pre_charge_current: 440 mA
  manufacturer_name: ACME
  light_discharge_current: 0 mA
  maximum_overcharge: 550 mAh
  device_name: NB-4400
  design_capacity: 4400 mAh
  cycle_count_threshold: 3520 mAh
  pack_configuration: {dmode: true, csync: true, chem: true, lcc: 3}
  device_chemistry: LION
  max_temperature: 45 °C
  delta_temperature: 3 °C
  overload_current: 8800 mA
  overvoltage_margin: 256 mV
  overcurrent_margin: 512 mA
  cell_under_voltage: 2560 mV
  cell_over_voltage: 4288 mV
  fast_charge_termination: 100 %
  fully_charged_clear: 95 %
  charge_efficiency: 100 %
  taper_current: 225 mA
  taper_voltage: 128 mV
  control_mode: {sc: true}
  digital_filter: 50 µV
  self_discharge: 0.2101 %/day
  battery_low: 7.03 %
  near_full: 220 mAh
  voc25: 14800 mV
  voc50: 15200 mV
  voc75: 15800 mV
  edv0: 12000 mV   # `jtmprog golden fit` sets these thresholds from logs of your own cell
  edv1: 13000 mV
  edv_t0: 0
  edv2: 13600 mV
  edv_r0: 0
  edv_r1: 0

calibration:
  offset: {}
  current: {stimulus: -2 A, tolerance: 15 mA}
  voltage: {tolerance: 15 mV}
  temperature: {tolerance: 1 °C}

accept:
  cell_voltage: {min: 3.5 V, max: 3.9 V}
  imbalance: {max: 30 mV}
  resistance: {min: 80 mΩ, max: 320 mΩ}
  temperature: {min: 15 °C, max: 35 °C}

identity:   # takes LOT-4711 and KX2611-004417; make it take your own labels and nothing else
  pattern: '(?:[A-Z]{2,6}-|[A-Z]{2}[0-9]{4}-00)(?P<serial>[0-9]{4})'
  fields:
    serial_number: "{serial}"
    manufacture_date: "{date}"

shipping:   # the pack finishes its VFC calibration off the fixture, then goes to sleep
  remaining_capacity: measured   # from the rest voltage. For air freight, add `charge: {max: 30 %}` to `accept`
  storage_mode: true
  vfc_calibration: chip

seal: true
