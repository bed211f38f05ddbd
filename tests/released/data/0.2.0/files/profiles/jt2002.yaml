format: 1
chip: jt2002
settings:
  address: '0x0B'
  pec: 'true'
  clock: 80 kHz
  subcommand_register: manufacturer_access
  byte_order: little
  eeprom_address: '0x50'
  eeprom_page: '8'
  reset_clears_at_rate: 'true'
  buses: [smbus]
  text_padding: '0x20'
  typical_capacity: 3600 mAh
  typical_cells: '4'
  shipping: [remaining_capacity, sleep]
  eeprom_size: '256'
  blank_anchor: current_slope
  download_frame: [count, code, address, data]
  gain_error: 5.5 %
  tap_error: 0.8 %
  temperature_error: 8 °C
  standard_current: 2 A
  largest_charge_signal: 80 mV
  least_calibration_current: 2 A
  standard_cell_high: 4 V
  standard_cell_low: 3 V
  standard_temperature_low: 25 °C
  standard_temperature_high: 60 °C
waits: {stretch: 35 ms, patience: 10 s, eeprom_patience: 250 ms, eeprom_write: 0 ms, reset: 1 s, update: 1 s, calibration_step: 2
    s, download: 20 ms}
wire: {}
channels:
  voltage: {tolerance: 148.0, steady: 10.0, plausible: 0.0, plausible_share: 0.0025, stimulus: 0}
  current: {tolerance: 36.0, steady: 10.0, plausible: 10.0, plausible_share: 0, stimulus: 0}
  offset: {tolerance: 36.0, steady: 10.0, plausible: 10.0, plausible_share: 0, stimulus: 0}
  temperature: {tolerance: 2.0, steady: 1.0, plausible: 1.0, plausible_share: 0, stimulus: 0}
