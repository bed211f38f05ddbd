format: 1
title: ITECH IT8500+
extends: load
identity: "ITECH*,IT85*"
basis: related
source: >-
  The mbA2D IT8500 driver, and a third party's summary of the IT8500+ SCPI guide (pages 24 to 71). It needs the SCPI
  firmware: an early IT8500 or a BK 8500 takes only binary frames. No source showed which level its dynamic mode rests
  at, so it has no timed pulse here. The series' ratings differ, so only the station's limits apply.
commands:
  setup: "*CLS"
  output: ["FUNC CURR", "CURR {amps}", "INP ON"]
  current_level: "CURR?"
  "off": "INP OFF"
  state: "INP?"
  voltage: "MEAS:VOLT?"
  current: "MEAS:CURR?"
link: {remote: true}
serial: {baud_rate: 9600}
evidence:
  link: {basis: related, source: mbA2D IT8500}
  serial: {basis: related, source: "The default, by a summary of the IT8500+ frame-format guide"}
