format: 1
chip: jtm6002
settings:
  buses: [smbus, swi]
  typical_capacity: 999 mAh
  typical_cells: '1'
  subcommand_register: control
  shown_subcommands: [control_status, chem_id, df_version]
  shipping: [hibernate, full_sleep, shutdown]
  versions: [firmware, hardware, chem_id]
  address: '0x54'
  clock: 79 kHz
  longest_transfer: '35'
  device_types: ['0x3603', '0x603']
  byte_order: little
  text_padding: '1'
  selection_reads_back: 'false'
  key_tries: '4'
  challenge_reversed: 'false'
  digest_reversed: 'false'
  force_update: 'true'
  reference_register: '0x41'
  gain_error: 1.5 %
  temperature_error: 7 °C
  samples: '2'
  least_calibration_current: 99 mA
waits: {step: 2 ms, select: 14 ms, flash_write: 119 ms, flash_settle: 1499 ms, reset: 299 ms, patience: 9 s, calibration_patience: 39
    s, poll: 83 ms, update: 1014 ms, sleep_update: 19.3 s, chip_calibration: 1014 ms, digest: 44 ms, stretch: 199 ms}
wire:
  data_bits: '8'
  sample: 3 µs
  send_break: 215 µs
  send_recovery: 51 µs
  send_one: 19 µs
  send_zero: 115 µs
  send_cycle: 199 µs
  host_break: [189 µs]
  host_recovery: [39 µs]
  host_one: [1.5 µs, 49 µs]
  host_zero: [85 µs, 144 µs]
  host_cycle: [189 µs]
  gauge_one: [31 µs, 49 µs]
  gauge_zero: [79 µs, 144 µs]
  gauge_cycle: [189 µs, 249 µs]
  gauge_response: [189 µs, 949 µs]
channels:
  offset: {tolerance: 6.0, steady: 8.0, plausible: 24.0, plausible_share: 0.5, stimulus: 0.5}
  current: {tolerance: 6.0, steady: 8.0, plausible: 24.0, plausible_share: 0.2, stimulus: -500.0}
  voltage: {tolerance: 6.0, steady: 12.0, plausible: 0.5, plausible_share: 0.05, stimulus: 0.5}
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
