# Any smart battery, read-only: `--chip sbs`. Its commands and bits are the standard ones of sbs.yaml.
# It is not in gauges/, because no image can be written for it.
format: 1
chip: sbs
title: smart battery (SBS 1.1)
basis: datasheet

settings:
  address: {value: 0x0B}
  buses: {value: [smbus]}
  clock: {value: 80 kHz, why: "The limit is 100 kHz, but above 83 kHz an MPSSE keeps the clock high for under 4 µs."}
  typical_capacity: {value: 4400 mAh, <<: &laptop {basis: assumed, why: A laptop's battery.}}
  typical_cells: {value: 3, <<: *laptop}
  gain_error: {value: 1 %, <<: &calibrated {basis: assumed, why: Its maker has calibrated it.}}
  temperature_error: {value: 3 °C, <<: *calibrated}

waits:
  stretch: {value: 35 ms}
  update: {value: 2.5 s, basis: assumed, why: As slow as the slowest gauge that the tool programs.}

fields: {}
rules: []
terms: {cells: "0", lithium: "0", charging_mv: "0", empty_mv: "0", hottest_charge: "0", load_ma: "0"}  # for images only
