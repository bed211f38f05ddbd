format: 1
title: Keithley DMM6500
extends: multimeter
identity: ["*,MODEL DMM6500,*", "*,MODEL DAQ6510,*"]
basis: related
source: >-
  The PyMeasure keithleyDMM6500 driver and public DAQ6510 scripts. A user's notes record that UNIT:TEMP gives -113. The
  command set must be SCPI, not TSP: choose it on the front panel, or send *LANG SCPI and restart the meter.
commands:   # unlike CONF, FUNC keeps a relative offset that was set on the front panel
  configure_voltage: ['FUNC "VOLT:DC"', "VOLT:REL:STAT OFF", "VOLT:NPLC {cycles:g}"]
  configure_current: ['FUNC "CURR:DC"', "CURR:REL:STAT OFF", "CURR:NPLC {cycles:g}"]
  configure_temperature:
    - 'FUNC "TEMP"'
    - "TEMP:TRAN FRTD"
    - "TEMP:RTD:FOUR PT100"
    - "TEMP:UNIT CELS"
    - "TEMP:REL:STAT OFF"
    - "TEMP:NPLC {cycles:g}"
  temperature: []
  temperature_unit: []
  relay_state: []
  remote: []
  local: []
overload: 9.9E37
noise:
  voltage: {1: 0.1, 10: 0.03}
  current: {1: 0.03, 10: 0.01}
  low_current: {1: 0.00001, 10: 0.000003}
  temperature: {1: 0.03, 10: 0.01}
evidence:
  overload: {basis: related, source: The SCPI standard's value}
  noise: {basis: assumed, source: "10 ppm of the range at one mains cycle, and 3 ppm at ten. Near zero, the 1 mA range"}
