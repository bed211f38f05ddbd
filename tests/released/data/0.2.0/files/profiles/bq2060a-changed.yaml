format: 1
chip: bq2060a
settings:
  address: '0x0A'
  pec: 'false'
  clock: 79 kHz
  subcommand_register: manufacturer_access
  byte_order: big
  eeprom_address: '0x51'
  eeprom_page: '8'
  reset_clears_at_rate: 'false'
  buses: [smbus, hdq16]
  text_padding: '0xFE'
  typical_capacity: 4399 mAh
  typical_cells: '4'
  shipping: [remaining_capacity, charge_sync, storage_mode, vfc_calibration]
  eeprom_size: '128'
  manufacturer_data_fields: [control_mode, digital_filter, self_discharge, battery_low, near_full]
  blank_anchor: adc_voltage_gain
  command_echo: 'false'
  gain_error: 3 %
  tap_error: 1.6 %
  temperature_error: 7 °C
  samples: '2'
  vfc_ticks: '3'
  least_calibration_current: 499 mA
waits: {stretch: 34 ms, patience: 9 s, eeprom_patience: 249 ms, command: 899 ms, reset: 2 s, vfc_window: 1599 ms, vfc_start: 2.2
    s, vfc_longest: 59 min, eeprom_write: 9 ms, update: 2 s}
wire:
  data_bits: '16'
  sample: 3 µs
  send_break: 215 µs
  send_recovery: 51 µs
  send_one: 19 µs
  send_zero: 119 µs
  send_cycle: 199 µs
  host_break: [189 µs]
  host_recovery: [39 µs]
  host_one: [1.005 µs, 49 µs]
  host_zero: [99 µs, 144 µs]
  host_cycle: [189 µs]
  gauge_one: [31 µs, 49 µs]
  gauge_zero: [79 µs, 144 µs]
  gauge_cycle: [189 µs, 249 µs]
  gauge_response: [189 µs, 319 µs]
channels:
  offset: {tolerance: 2.0, steady: 8.0, plausible: 40.0, plausible_share: 0.5, stimulus: 0.5}
  voltage: {tolerance: 30.0, steady: 20.0, plausible: 0.5, plausible_share: 0.08, stimulus: 0.5}
  current: {tolerance: 30.0, steady: 20.0, plausible: 80.0, plausible_share: 0.1, stimulus: -4000.0}
  charge_counter: {tolerance: 30.0, steady: 60.0, plausible: 0.5, plausible_share: 0.22, stimulus: 0.5}
  temperature: {tolerance: 2.0, steady: 2.0, plausible: 16.0, plausible_share: 0.5, stimulus: 0.5}
commands:
  own: {code: '0x7E', description: Added, kind: hex, bits: own}
subcommands:
  own: {code: '0x7777', description: Added, answers: true}
bits:
  own:
    pair: {bit: 2, width: 2, description: Added}
fields:
  design_capacity: {max: 9000}
terms: {own: design_capacity * 2}
rules:
- {require: own > 0, level: error, why: Added.}
