format: 1
title: Keysight 34970A
extends: multimeter
identity: ["*,34970A,*", "*,34972A,*"]
basis: datasheet
source: >-
  The 34970A User's Guide, chapter 4 (scan lists) and page 182, for the voltage and current. MEAS:TEMP? FRTD,85 is from
  several public scripts. A 34901A card measures current only on its channels 21 and 22.
routing: scan_list
commands:
  voltage: "MEAS:VOLT:DC? (@{channel})"
  current: "MEAS:CURR:DC? (@{channel})"
  temperature: "MEAS:TEMP? FRTD,85,(@{channel})"   # MEAS? also sets the channel's unit to °C (assumed)
  temperature_unit: []
  read: []
  function: []
serial: {remote: true}
overload: 9.9E37
noise:   # MEAS? integrates for one mains cycle, so `cycles` has no effect
  voltage: {1: 0.1}
  current: {1: 0.01}
  low_current: {1: 0.0001}
  temperature: {1: 0.03}
evidence:
  serial: {basis: assumed, source: As the 34401A}
  overload: {basis: related, source: The SCPI standard's value}
  noise: {basis: assumed, source: "10 ppm of the range. Near zero, the 10 mA range"}
