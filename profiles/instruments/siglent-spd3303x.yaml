format: 1
title: Siglent SPD3303X
extends: supply
identity: "SIGLENT*,SPD3303*"
basis: related
source: >-
  The PyMeasure siglent_spdbase driver, which is for the SPD1000X, and public SPD3303X scripts. It has no *CLS or *ESR?,
  so a restart is not noticed behind a link that stays up. Its fixed third output is not used.
commands:
  setup: []
  events: []
  remote: []
  local: []
  output: ["CH{channel}:VOLT {volts}", "CH{channel}:CURR {amps}", "OUTP CH{channel},ON"]
  voltage_level: "CH{channel}:VOLT?"
  current_level: "CH{channel}:CURR?"
  "off": "OUTP CH{channel},OFF"
  state: "SYST:STAT?"
  voltage: "MEAS:VOLT? CH{channel}"
  current: "MEAS:CURR? CH{channel}"
state_bits: {1: 4, 2: 5}
link: {pause: 150 ms}
limits:
  1: {current: 3.2 A, voltage: 32 V}
  2: {current: 3.2 A, voltage: 32 V}
evidence:
  state_bits: {basis: related, source: "PyMeasure for channel 1. Channel 2's bit is assumed to be the next"}
  link: {basis: related, source: The mbA2D SPD1000 driver waits this long before it reads}
  limits: {basis: assumed, source: Its nominal ratings}
