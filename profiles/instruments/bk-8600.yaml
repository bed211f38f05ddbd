format: 1
title: BK Precision 8600
extends: load
identity: "B&K PRECISION,86??,*"
basis: related
source: >-
  The mbA2D BK8600 driver, and a third party's summary of the 8600 Series Programming Manual (pages 29 to 66). The
  series' ratings differ, so only the station's limits apply.
commands:
  setup: "*CLS"
  output: ["FUNC CURR", "CURR:LEV {amps}", "INP ON"]
  current_level: "CURR:LEV?"
  "off": "INP OFF"
  state: "INP?"
  voltage: "MEAS:VOLT?"
  current: "MEAS:CURR?"
  pulse_setup:
    - "CURR:TRAN:MODE PULS"
    - "CURR:TRAN:ALEV {pulse_amps}"
    - "CURR:TRAN:BLEV {amps}"
    - "CURR:TRAN:AWID {seconds:f}"
    - "CURR:TRAN:BWID {seconds:f}"   # the sources differ on which width times the pulse
    - "CURR:SLEW:POS MAX"
    - "CURR:SLEW:NEG MAX"
    - "TRIG:SOUR BUS"
  pulse_arm: ["TRAN ON", "INP ON"]
  pulse_trigger: "*TRG"
  pulse_end: "TRAN OFF"
link: {remote: true}
pulse: {min_width: 20 µs, slew: 0.5}
evidence:
  link: {basis: related, source: mbA2D BK8600}
  pulse:
    basis: related
    source: >-
      The BK MDL Programming Manual, pages 91 and 92, and scripts for the Keithley 2380, which have the same transient
      commands: the load rests at level B. The shortest width and the slew rate are assumed.
