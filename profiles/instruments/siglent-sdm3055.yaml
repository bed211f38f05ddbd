format: 1
title: Siglent SDM3055
extends: multimeter
identity: "SIGLENT*,SDM3055*"
basis: datasheet
source: >-
  The SDM3055 remote manual, page 5, for CONF, NPLC, READ? and UNIT:TEMP. MEAS:TEMP? RTD,PT100 is in the SDM series'
  manual and an SDM3065X driver, whose test shows -200 °C with no sensor. The sigrok scpi-dmm driver agrees.
commands:
  temperature: "MEAS:TEMP? RTD,PT100"
  relay_state: []
  remote: []
  local: []
overload: 9.9E37
noise:
  voltage: {1: 1, 10: 0.2}
  current: {1: 0.2, 10: 0.05}
  low_current: {1: 0.0002, 10: 0.00005}
evidence:
  overload: {basis: related, source: sigrok scpi-dmm}
  noise: {basis: assumed, source: "A 5½-digit meter on its 20 V and 2 A ranges. Near zero, the 2 mA range"}
