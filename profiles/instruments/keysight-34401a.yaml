format: 1
title: Keysight 34401A
extends: multimeter
identity: "*,34401A,*"
basis: related
source: >-
  The 34401A User's Guide for MEAS:VOLT:DC?, CONF:VOLT:DC and FUNC?; the PyMeasure hp34401A driver for the rest. Its list
  of functions has no temperature.
commands:
  temperature: []
  temperature_unit: []
  relay_state: []
serial: {remote: true, baud_rate: 9600, stop_bits: 2}
overload: 9.9E37
noise:
  voltage: {1: 0.1, 10: 0.03}
  current: {1: 0.03, 10: 0.01}
  low_current: {1: 0.0001, 10: 0.00003}
evidence:
  serial: {basis: related, source: PyMeasure hp34401A. The baud rate is assumed}
  overload: {basis: related, source: The SCPI standard's value}
  noise: {basis: assumed, source: "10 ppm of the range at one mains cycle, and 3 ppm at ten. Near zero, the 10 mA range"}
