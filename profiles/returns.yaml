# The limits of `jtmprog diagnose` that are the same for every chemistry. The others are in chemistries.yaml.
# `related` figures are the trade's usual values; `assumed` ones are our choice. docs/returns.md lists the findings.
format: 1
limits:
  least_health: {value: 80 %, basis: related, why: Cell makers state cycle life down to 80 % of the rated capacity.}
  usual_cycles: {value: 300, basis: related, why: Most cells are rated for 300 to 500 cycles.}
  resistance_growth: {value: 2, basis: related, why: A cell whose resistance has doubled is usually counted as worn out.}
  unsafe_imbalance: {value: 5, basis: assumed, why: No state of charge explains five times the chemistry's imbalance.}
  gauge_error: {value: 1 %, basis: assumed, why: About ten times what a calibration leaves.}
  least_output: {value: 50 %, basis: assumed, why: An open switch or fuse leaves little or nothing at the terminals.}
  open_tap_low: {value: 10 %, basis: assumed, why: Of the nominal voltage. An open input is pulled to ground.}
  open_tap_high: {value: 150 %, basis: assumed, why: Of the nominal voltage. The next input then sees two cells or more.}
  rest_current: {value: 50 mA, basis: assumed, why: Above the offset of an uncalibrated gauge.}
  stale_charge: {value: 50 %, basis: assumed, why: No gauge that is in step with empty cells shows this much.}
  load_rate: {value: 0.1, basis: assumed, why: "In C, for a pack with no record. Any cell in good order carries it."}
  largest_load: {value: 1 A, basis: assumed, why: "For a pack with no record, in case it misstates its capacity."}
