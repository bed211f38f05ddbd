# A 6000 mAh, 12.8 V standby pack of four LiFePO4 cells in series.
#   jtmprog program golden/bq2060a-lifepo4-4s.yaml --port sim: --serial DEMO-0001
format: 1
chip: bq2060a
name: standby-lfp-6000
revision: A
chemistry: lifepo4

fields:
  sense_resistor: 20 mΩ
  remaining_time_alarm: 10 min
  remaining_capacity_alarm: 600 mAh
  edv_a0: 0
  edv_tc: 0
  misc_options: 0x00
  safety_overtemperature: 70 °C
  charging_voltage: 14400 mV
  design_voltage: 12800 mV
  specification_info: 0x0031
  fast_charging_current: 3000 mA
  maintenance_charging_current: 0 mA
  pre_charge_current: 600 mA
  manufacturer_name: ACME
  light_discharge_current: 0 mA
  maximum_overcharge: 750 mAh
  device_name: LF-6000
  design_capacity: 6000 mAh
  cycle_count_threshold: 4800 mAh
  pack_configuration: {dmode: true, csync: true, chem: true, lcc: 3}
  device_chemistry: LFP
  max_temperature: 45 °C
  delta_temperature: 3 °C
  overload_current: 12000 mA
  overvoltage_margin: 256 mV
  overcurrent_margin: 512 mA
  cell_under_voltage: 2240 mV
  cell_over_voltage: 4096 mV   # the lowest that the chip has; see `waive`
  fast_charge_termination: 100 %
  fully_charged_clear: 95 %
  charge_efficiency: 100 %
  taper_current: 281.2 mA
  taper_voltage: 128 mV
  control_mode: {sc: true}
  digital_filter: 50 µV
  self_discharge: 0.2101 %/day
  battery_low: 7.03 %
  near_full: 300 mAh
  voc25: 13000 mV
  voc50: 13160 mV
  voc75: 13320 mV
  edv0: 10000 mV   # `jtmprog golden fit` sets these thresholds from logs of your own cell
  edv1: 11400 mV
  edv_t0: 0
  edv2: 12000 mV
  edv_r0: 0
  edv_r1: 0

calibration:
  offset: {}
  current: {stimulus: -2 A, tolerance: 15 mA}
  voltage: {tolerance: 15 mV}
  temperature: {tolerance: 1 °C}

accept:
  cell_voltage: {min: 3.2 V, max: 3.4 V}
  imbalance: {max: 30 mV}
  resistance: {min: 80 mΩ, max: 320 mΩ}
  temperature: {min: 15 °C, max: 35 °C}

identity:   # takes LOT-4711 and KX2611-004417; make it take your own labels and nothing else
  pattern: '(?:[A-Z]{2,6}-|[A-Z]{2}[0-9]{4}-00)(?P<serial>[0-9]{4})'
  fields:
    serial_number: "{serial}"
    manufacture_date: "{date}"

shipping:   # the pack finishes its VFC calibration off the fixture, then goes to sleep
  remaining_capacity: 1800 mAh   # what you charge the cells to: their flat curve does not show it
  storage_mode: true
  vfc_calibration: chip

waive:
  cannot-guard-cells: The board has its own LiFePO4 protector, which cuts each cell at 3.75 V.

seal: true
