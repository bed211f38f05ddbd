format: 1
title: Rigol DL3021
extends: load
identity: "RIGOL*,DL3021*"
basis: related
source: >-
  The load preset's commands, which are this load's: see the sources there. One driver reports a second line, 0, after
  each answer to MEAS. The current range is left as the front panel has it.
commands:
  setup: "*CLS"
  pulse_setup:
    - ":SOUR:CURR:TRAN:MODE PULS"
    - ":SOUR:CURR:TRAN:ALEV {pulse_amps}"
    - ":SOUR:CURR:TRAN:BLEV {amps}"
    - ":SOUR:CURR:TRAN:AWID {width:f}"
    - ":SOUR:CURR:SLEW:POS 0.25"
    - ":SOUR:CURR:SLEW:NEG 0.25"
    - ":TRIG:SOUR BUS"
  pulse_arm: [":SOUR:INP:STAT ON", ":SOUR:TRAN:STAT 1"]
  pulse_trigger: "*TRG"
  pulse_end: ":SOUR:TRAN:STAT 0"
pulse: {min_width: 100 µs, slew: 0.25}
limits:
  1: {current: 40 A, voltage: 150 V}
evidence:
  limits: {basis: related, source: A third party's DL3000 reference}
  pulse:
    basis: related
    source: >-
      A third party's summary of the DL3000 guides, with page numbers: the load rests at level B. Sources differ on
      whether the width is in ms or seconds, so the unit is found from AWID MIN, which a public copy of the command list
      has. The shortest width and the slew rate are assumed.
