format: 1
title: Keithley 2700
extends: multimeter
identity: ["*,MODEL 2700,*", "*,MODEL 2701,*", "*,MODEL 2750,*"]
basis: datasheet
source: >-
  The 2700 User's Manual, pages 2-12 and 14-6, for FORM:ELEM, ROUT:CLOS:STAT? and ROUT:OPEN:ALL; the 2750's, page 2-6,
  for the system channel. The RTD commands and ROUT:MULT:CLOS:STAT? are from several public scripts.
routing: system_channel
commands:
  setup: ["*CLS", "FORM:ELEM READ"]
  configure_temperature:
    ["INIT:CONT OFF", "FUNC 'TEMP'", "TEMP:TRAN FRTD", "TEMP:FRTD:TYPE PT100", "UNIT:TEMP C", "TEMP:NPLC {cycles:g}"]
  temperature: []
  temperature_unit: []
  relay_state: "ROUT:CLOS:STAT? (@{relays})"
  multiple_relay_state: "ROUT:MULT:CLOS:STAT? (@{relays})"
overload: 9.9E37
noise:
  voltage: {1: 0.1, 10: 0.03}
  current: {1: 0.03, 10: 0.01}
  low_current: {1: 0.0002, 10: 0.00006}
  temperature: {1: 0.03, 10: 0.01}
evidence:
  overload: {basis: related, source: The SCPI standard's value}
  noise: {basis: assumed, source: "10 ppm of the range at one mains cycle, and 3 ppm at ten. Near zero, the 20 mA range"}
