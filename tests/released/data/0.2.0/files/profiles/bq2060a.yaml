format: 1
chip: bq2060a
settings:
  address: '0x0B'
  pec: 'true'
  clock: 80 kHz
  subcommand_register: manufacturer_access
  byte_order: little
  eeprom_address: '0x50'
  eeprom_page: '8'
  reset_clears_at_rate: 'true'
  buses: [smbus, hdq16]
  text_padding: '0xFF'
  typical_capacity: 4400 mAh
  typical_cells: '4'
  shipping: [remaining_capacity, charge_sync, storage_mode, vfc_calibration]
  eeprom_size: '128'
  manufacturer_data_fields: [control_mode, digital_filter, self_discharge, battery_low, near_full]
  blank_anchor: adc_voltage_gain
  command_echo: 'true'
  gain_error: 4 %
  tap_error: 0.6 %
  temperature_error: 8 °C
  samples: '3'
  vfc_ticks: '4'
  least_calibration_current: 500 mA
waits: {stretch: 35 ms, patience: 10 s, eeprom_patience: 250 ms, command: 900 ms, reset: 1 s, vfc_window: 1600 ms, vfc_start: 3.2
    s, vfc_longest: 60 min, eeprom_write: 10 ms, update: 3 s}
wire:
  data_bits: '16'
  sample: 4 µs
  send_break: 216 µs
  send_recovery: 52 µs
  send_one: 20 µs
  send_zero: 120 µs
  send_cycle: 200 µs
  host_break: [190 µs]
  host_recovery: [40 µs]
  host_one: [0.005 µs, 50 µs]
  host_zero: [100 µs, 145 µs]
  host_cycle: [190 µs]
  gauge_one: [32 µs, 50 µs]
  gauge_zero: [80 µs, 145 µs]
  gauge_cycle: [190 µs, 250 µs]
  gauge_response: [190 µs, 320 µs]
channels:
  offset: {tolerance: 1.0, steady: 4.0, plausible: 20.0, plausible_share: 0, stimulus: 0}
  voltage: {tolerance: 15.0, steady: 10.0, plausible: 0.0, plausible_share: 0.04, stimulus: 0}
  current: {tolerance: 15.0, steady: 10.0, plausible: 40.0, plausible_share: 0.05, stimulus: -2000.0}
  charge_counter: {tolerance: 15.0, steady: 30.0, plausible: 0.0, plausible_share: 0.11, stimulus: 0}
  temperature: {tolerance: 1.0, steady: 1.0, plausible: 8.0, plausible_share: 0, stimulus: 0}
