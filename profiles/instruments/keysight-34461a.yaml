format: 1
title: Keysight 34461A
extends: multimeter
identity: ["*,34460A,*", "*,34461A,*"]
basis: related
source: >-
  The multimeter preset's commands, which are this meter's: see the sources there. The QCoDeS Keysight_344xxA and sigrok
  scpi-dmm drivers confirm the voltage and current commands, the answers to FUNC? and the overload value.
overload: 9.9E37
noise:
  voltage: {1: 0.1, 10: 0.03}
  current: {1: 0.03, 10: 0.01}
  low_current: {1: 0.00001, 10: 0.000003}
  temperature: {1: 0.03, 10: 0.01}
evidence:
  overload: {basis: related, source: QCoDeS Keysight_344xxA}
  noise: {basis: assumed, source: "10 ppm of the range at one mains cycle, and 3 ppm at ten. Near zero, the 1 mA range"}
