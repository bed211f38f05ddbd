format: 1
title: Hioki BT3562
extends: multimeter
identity: "HIOKI,BT356*"
basis: datasheet
source: >-
  The BT3562 manual, pages 110, 118, 150 and 152, and a third party's summary of its message reference for :FUNC,
  :INIT:CONT and :READ?. It has no error queue: there, :SYST:ERR sets the timing of an output pin.
errors: event_register
commands:
  setup: ["*CLS", ":INIT:CONT OFF", ":TRIG:SOUR IMM"]
  error: []
  configure_voltage: ":FUNC VOLT"
  configure_ac_resistance: ":FUNC RES"
  read: ":READ?"
  function: ":FUNC?"
  voltage: []
  current: []
  temperature: []
  temperature_unit: []
  relay_state: []
  remote: []
link: {write_termination: CRLF}
serial: {baud_rate: 9600}
overload: 1E9   # over range is ±1E+9, and a contact fault is 1E+10
noise:
  voltage: {1: 0.1}
evidence:
  link: {basis: datasheet, source: "BT3562 manual: a line ends in CR or CR+LF"}
  serial: {basis: assumed, source: The lowest of its three speeds}
  overload: {basis: datasheet, source: BT3562 manual}
  noise: {basis: assumed, source: One digit of the 60 V range}
