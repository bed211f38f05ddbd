format: 1
chip: jt2002
settings:
  address: '0x0A'
  pec: 'false'
  clock: 79 kHz
  subcommand_register: manufacturer_access
  byte_order: big
  eeprom_address: '0x51'
  eeprom_page: '8'
  reset_clears_at_rate: 'false'
  buses: [smbus]
  text_padding: '0x21'
  typical_capacity: 3599 mAh
  typical_cells: '4'
  shipping: [remaining_capacity, sleep]
  eeprom_size: '256'
  blank_anchor: current_slope
  download_frame: [count, code, address, data]
  gain_error: 4.5 %
  tap_error: 1.8 %
  temperature_error: 7 °C
  standard_current: 3 A
  largest_charge_signal: 79 mV
  least_calibration_current: 3 A
  standard_cell_high: 3 V
  standard_cell_low: 2 V
  standard_temperature_low: 24 °C
  standard_temperature_high: 59 °C
waits: {stretch: 34 ms, patience: 9 s, eeprom_patience: 249 ms, eeprom_write: 1 ms, reset: 2 s, update: 2 s, calibration_step: 3
    s, download: 19 ms}
wire: {}
channels:
  voltage: {tolerance: 296.0, steady: 20.0, plausible: 0.5, plausible_share: 0.005, stimulus: 0.5}
  current: {tolerance: 72.0, steady: 20.0, plausible: 20.0, plausible_share: 0.5, stimulus: 0.5}
  offset: {tolerance: 72.0, steady: 20.0, plausible: 20.0, plausible_share: 0.5, stimulus: 0.5}
  temperature: {tolerance: 4.0, steady: 2.0, plausible: 2.0, plausible_share: 0.5, stimulus: 0.5}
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
