# A 3800 mAh, 12 V instrument pack of ten NiMH cells, which is shipped full.
#   jtmprog program golden/bq2060a-nimh-10s.yaml --port sim: --serial DEMO-0001
format: 1
chip: bq2060a
name: instrument-nimh-3800
revision: B
chemistry: nimh

fields:
  sense_resistor: 20 mΩ
  remaining_time_alarm: 10 min
  remaining_capacity_alarm: 380 mAh
  edv_a0: 0
  edv_tc: 0
  misc_options: 0x00
  safety_overtemperature: 70 °C
  charging_voltage: 16000 mV
  design_voltage: 12000 mV
  specification_info: 0x0031
  fast_charging_current: 1900 mA
  maintenance_charging_current: 95 mA
  pre_charge_current: 380 mA
  manufacturer_name: ACME
  light_discharge_current: 0 mA
  maximum_overcharge: 475 mAh
  device_name: MH-3800
  design_capacity: 3800 mAh
  cycle_count_threshold: 3040 mAh
  pack_configuration: {dmode: true, csync: true, chem: false}
  device_chemistry: NIMH
  max_temperature: 53 °C
  delta_temperature: 3 °C
  overload_current: 7600 mA
  overvoltage_margin: 2000 mV
  overcurrent_margin: 512 mA
  cell_under_voltage: 2560 mV
  cell_over_voltage: 4320 mV
  fast_charge_termination: 100 %
  fully_charged_clear: 95 %
  charge_efficiency: 97 %
  delta_temperature_time: 180 s
  hold_off_time: 240 s
  control_mode: {sc: true}
  digital_filter: 50 µV
  self_discharge: 0.9949 %/day
  battery_low: 7.03 %
  near_full: 190 mAh
  efficiency_temperature_compensation: 0
  efficiency_drop_off: 96 %
  efficiency_reduction_rate: 1 %
  voc25: 12300 mV
  voc50: 12700 mV
  voc75: 13100 mV
  edv0: 10000 mV
  edv1: 10800 mV
  edv_t0: 0
  edv2: 11300 mV
  edv_r0: 0
  edv_r1: 0

calibration:
  offset: {}
  current: {stimulus: -2 A, tolerance: 15 mA}
  voltage: {tolerance: 15 mV}
  temperature: {tolerance: 1 °C}

accept:
  cell_voltage: {min: 1.2 V, max: 1.45 V}   # the pack's voltage over ten
  resistance: {min: 150 mΩ, max: 650 mΩ}
  temperature: {min: 15 °C, max: 35 °C}

identity:   # takes LOT-4711 and KX2611-004417; make it take your own labels and nothing else
  pattern: '[A-Z]{2,6}-[0-9]{4}|[A-Z]{2}[0-9]{4}-[0-9]{6}'
  fields:
    serial_number: "{next_serial}"
    manufacture_date: "{date}"

shipping: {charge_sync: true, vfc_calibration: board}

seal: true
