format: 1
title: Keithley 2400
extends: supply
identity: "*,MODEL 2400,*"
basis: datasheet
source: >-
  The 2400 manual, pages 13-9 and 18-57, and the QCoDeS Keithley_2400 driver. Its normal off state sources 0 V, which
  drains a live pack, so the high-impedance state is chosen; that wears its output relay. It cannot read while it is
  off, so it does not serve as a meter.
commands:
  setup: ["*CLS", ":OUTP:SMOD HIMP", ":SOUR:FUNC VOLT"]
  output: [":SOUR:FUNC VOLT", ":SOUR:VOLT {volts}", ":SENS:CURR:PROT {amps}", ":OUTP ON"]
  voltage_level: ":SOUR:VOLT?"
  current_level: ":SENS:CURR:PROT?"
  "off": [":OUTP:SMOD HIMP", ":OUTP OFF"]   # the front panel can change the off state between packs
  state: ":OUTP?"
  voltage: []
  current: []
limits:
  1: {current: 1.05 A, voltage: 21 V}
evidence:
  limits: {basis: assumed, source: Its nominal ratings on the 20 V range}
