format: 1
title: Keithley 2450
extends: keithley-2400
identity: "*,MODEL 2450,*"
basis: related
source: >-
  The PyMeasure keithley2450 driver, and the 2450 manual's page 2-84 for the off state, which is kept for each source
  function. The command set must be SCPI, not TSP. Otherwise as the 2400.
commands:
  setup: ["*CLS", ":OUTP:VOLT:SMOD HIMP", ":SOUR:FUNC VOLT"]
  output: [":SOUR:FUNC VOLT", ":SOUR:VOLT {volts}", ":SOUR:VOLT:ILIM {amps}", ":OUTP ON"]
  voltage_level: ":SOUR:VOLT?"
  current_level: ":SOUR:VOLT:ILIM?"
  "off": [":OUTP:VOLT:SMOD HIMP", ":OUTP OFF"]
  state: ":OUTP?"
  remote: []
  local: []
