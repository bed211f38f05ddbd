format: 1
title: Siglent SDL1020X
extends: load
identity: ["SIGLENT*,SDL1020X*", "SIGLENT*,SDL1030X*"]
basis: datasheet
source: >-
  The SDL1000X Programming Guide, pages 5 and 6, and the sigrok siglent-sdl10x0 driver. The guide has *ESR? and no
  remote command. SYST:ERR? could not be confirmed, so it is not sent.
errors: event_register
commands:
  setup: "*CLS"
  error: []
  remote: []
  local: []
  pulse_setup:   # `output` ends pulse mode, by :SOUR:FUNC CURR
    - ":SOUR:FUNC:TRAN CURR"
    - ":SOUR:CURR:TRAN:MODE PULS"
    - ":SOUR:CURR:TRAN:IRANG 30"
    - ":SOUR:CURR:TRAN:ALEV {amps}"
    - ":SOUR:CURR:TRAN:BLEV {pulse_amps}"
    - ":SOUR:CURR:TRAN:BWID {seconds:f}"
    - ":SOUR:CURR:TRAN:SLEW:POS MAX"
    - ":SOUR:CURR:TRAN:SLEW:NEG MAX"
    - ":TRIG:SOUR BUS"
  pulse_arm: ":SOUR:INP:STAT ON"
  pulse_trigger: "*TRG"
pulse: {min_width: 20 µs, slew: 0.5}
limits:
  1: {current: 30 A, voltage: 150 V}
evidence:
  limits: {basis: assumed, source: Its highest ranges}
  pulse:
    basis: related
    source: >-
      The siglent_ctl driver, for the commands, the shortest width and the slew rate. It sets only level B's width in
      pulse mode, so level B is taken to be the pulse.
