format: 1
chip: jtm6002
settings:
  buses: [smbus, swi]
  typical_capacity: 1000 mAh
  typical_cells: '1'
  subcommand_register: control
  shown_subcommands: [control_status, chem_id, df_version]
  shipping: [hibernate, full_sleep, shutdown]
  versions: [firmware, hardware, chem_id]
  address: '0x55'
  clock: 80 kHz
  longest_transfer: '36'
  device_types: ['0x3602', '0x0602']
  byte_order: big
  text_padding: '0'
  selection_reads_back: 'true'
  key_tries: '5'
  challenge_reversed: 'true'
  digest_reversed: 'true'
  force_update: 'false'
  reference_register: '0x40'
  gain_error: 2.5 %
  temperature_error: 8 °C
  samples: '3'
  least_calibration_current: 100 mA
waits: {step: 3 ms, select: 15 ms, flash_write: 120 ms, flash_settle: 1500 ms, reset: 300 ms, patience: 10 s, calibration_patience: 40
    s, poll: 84 ms, update: 1015 ms, sleep_update: 20.3 s, chip_calibration: 1015 ms, digest: 45 ms, stretch: 200 ms}
wire:
  data_bits: '8'
  sample: 4 µs
  send_break: 216 µs
  send_recovery: 52 µs
  send_one: 20 µs
  send_zero: 116 µs
  send_cycle: 200 µs
  host_break: [190 µs]
  host_recovery: [40 µs]
  host_one: [0.5 µs, 50 µs]
  host_zero: [86 µs, 145 µs]
  host_cycle: [190 µs]
  gauge_one: [32 µs, 50 µs]
  gauge_zero: [80 µs, 145 µs]
  gauge_cycle: [190 µs, 250 µs]
  gauge_response: [190 µs, 950 µs]
channels:
  offset: {tolerance: 3.0, steady: 4.0, plausible: 12.0, plausible_share: 0, stimulus: 0}
  current: {tolerance: 3.0, steady: 4.0, plausible: 12.0, plausible_share: 0.1, stimulus: -250.0}
  voltage: {tolerance: 3.0, steady: 6.0, plausible: 0.0, plausible_share: 0.025, stimulus: 0}
  temperature: {tolerance: 1.0, steady: 1.0, plausible: 8.0, plausible_share: 0, stimulus: 0}
