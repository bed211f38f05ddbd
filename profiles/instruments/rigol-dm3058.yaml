format: 1
title: Rigol DM3058
extends: multimeter
identity: "RIGOL*,DM3058*"
basis: related
source: >-
  A third party's summary of the DM3058 Programming Guide for CMDSET, *ESR? and SYST:ERR?; the mbA2D DM3000 and
  python-ivi drivers for the readings. The meter's own command set is used, at the speed that its front panel shows.
  Several public scripts remove the block header #9000000015 from its readings.
commands:
  setup: ["*CLS", "CMDSET RIGOL"]
  voltage: ":MEAS:VOLT:DC?"
  current: ":MEAS:CURR:DC?"
  temperature: []
  temperature_unit: []
  read: []
  function: []
  relay_state: []
  remote: []
  local: []
overload: 9.9E37
noise:
  voltage: {1: 0.3}
  current: {1: 0.1}
  low_current: {1: 0.0001}
evidence:
  overload: {basis: assumed, source: The SCPI standard's value}
  noise: {basis: assumed, source: "A 5½-digit meter on its 20 V and 2 A ranges. Near zero, the 2 mA range"}
