format: 1
title: Chroma 63600
extends: load
identity: "CHROMA*,636*"
basis: related
source: >-
  The PyMeasure chroma_63600 tests for CHAN, MODE, LOAD and LOAD?; several public drivers for CURR:STAT:L1, MEAS,
  CONF:REM and SYST:ERR?; the manual's section 5.3.1 for *ESR?. CHAN? is assumed. The mode includes the range, and CCM is
  the middle one. No source showed a single timed pulse. The modules' ratings differ, so only the station's limits apply.
commands:
  setup: "*CLS"
  remote: "CONF:REM ON"
  local: "CONF:REM OFF"
  address: "CHAN {channel}"
  output: ["MODE CCM", "CURR:STAT:L1 {amps}", "LOAD ON"]
  current_level: "CURR:STAT:L1?"
  "off": "LOAD OFF"
  state: "LOAD?"
  voltage: "MEAS:VOLT?"
  current: "MEAS:CURR?"
link: {remote: true}
evidence:
  link: {basis: related, source: Public Chroma drivers}
