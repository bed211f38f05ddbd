# Generic SCPI presets, which the models in instruments/ extend.
# Each command is a list of lines, sent in order; a query's last line is the one that is answered.
# docs/instruments.md says what each command is for. Replies are in V, A and °C.
# No preset has been run against a real instrument.
#
# For every preset: *ESR? with its power-on bit, and *OPC?, are common commands of IEEE 488.2 (basis: related).
# SYST:REM and SYST:LOC are sent only with `remote: true` (basis: related, from third-party 34401A drivers).
# ROUT:CLOS, ROUT:OPEN and ROUT:CLOS? with a channel list are as in the Agilent E1345A and E1468A and the Keithley 6517A
# manuals, and ROUT:OPEN:ALL as in the Keithley 2750's (basis: datasheet for those, related for a 34970A).
format: 1
presets:
  multimeter:
    basis: related
    source: >-
      Keysight Truevolt Series Operating and Service Guide for MEAS:CURR:DC?; the Agilent 34401A User's Guide for
      MEAS:VOLT:DC? and CONF:VOLT:DC. CONF:CURR:DC and CONF:TEMP FRTD are in a copy of the Truevolt guide's command
      list, and FUNC? in one of the 34401A's. The other commands, and the answers to FUNC?, are from third-party drivers.
      The noise is assumed: 10 ppm of the range at one mains cycle, and 3 ppm at ten.
    noise:   # of one reading in mV (10 V range), mA (3 A range) and °C, by mains cycles
      voltage: {1: 0.1, 10: 0.03}
      current: {1: 0.03, 10: 0.01}
      low_current: {1: 0.0001, 10: 0.00003}   # 10 mA range
      temperature: {1: 0.03, 10: 0.01}
    commands:
      remote: ["SYST:REM"]
      local: ["SYST:LOC"]
      identify: ["*IDN?"]
      setup: ["*CLS"]
      error: ["SYST:ERR?"]
      events: ["*ESR?"]
      complete: ["*OPC?"]
      relay_state: ["ROUT:CLOS? (@{relays})"]
      configure_voltage: ["CONF:VOLT:DC", "VOLT:DC:NPLC {cycles:g}"]
      configure_current: ["CONF:CURR:DC", "CURR:DC:NPLC {cycles:g}"]
      configure_temperature: ["CONF:TEMP FRTD", "TEMP:NPLC {cycles:g}"]
      temperature_unit: ["UNIT:TEMP C"]
      read: ["READ?"]
      function: ["FUNC?"]
      voltage: ["MEAS:VOLT:DC?"]
      current: ["MEAS:CURR:DC?"]
      temperature: ["MEAS:TEMP? FRTD"]
  supply:
    basis: related
    source: >-
      Rigol DP800 Programming Guide, whose :APPLy entry names :INST:NSEL, :VOLT and :CURR without their arguments.
      Seen only elsewhere: those arguments and their queries, *IDN?, *CLS, SYST:ERR?, :MEAS:VOLT?, :MEAS:CURR? and
      :OUTP? in third-party summaries of that guide and DP832 drivers; :OUTP with a channel and ON or OFF in Rigol's
      DP2000 programming guide. The settling time is related: an Agilent E4356A takes up to 475 ms.
    settle: 500 ms
    commands:
      remote: ["SYST:REM"]
      local: ["SYST:LOC"]
      identify: ["*IDN?"]
      setup: ["*CLS"]
      error: ["SYST:ERR?"]
      events: ["*ESR?"]
      relay_state: ["ROUT:CLOS? (@{relays})"]
      output: [":INST:NSEL {channel}", ":VOLT {volts}", ":CURR {amps}", ":OUTP CH{channel},ON"]
      voltage_level: [":VOLT?"]
      current_level: [":CURR?"]
      "off": [":OUTP CH{channel},OFF"]
      state: [":OUTP? CH{channel}"]
      voltage: [":MEAS:VOLT? CH{channel}"]
      current: [":MEAS:CURR? CH{channel}"]
  load:
    basis: related
    source: >-
      Rigol DL3000 Programming Guide for *IDN? and *CLS.
      Seen only in third-party DL3021 and DL3031 drivers: :SOUR:FUNC CURR, :SOUR:CURR:LEV:IMM and :SOUR:INP:STAT with
      their queries, SYST:ERR? (in its long form), :MEAS:VOLT? and :MEAS:CURR?. The settling time is assumed to be a
      supply's.
    settle: 500 ms
    commands:
      remote: ["SYST:REM"]
      local: ["SYST:LOC"]
      identify: ["*IDN?"]
      setup: ["*CLS", ":SOUR:FUNC CURR"]
      error: ["SYST:ERR?"]
      events: ["*ESR?"]
      relay_state: ["ROUT:CLOS? (@{relays})"]
      # The mode is set again, since the front panel can change it between packs.
      output: [":SOUR:FUNC CURR", ":SOUR:CURR:LEV:IMM {amps}", ":SOUR:INP:STAT ON"]
      current_level: [":SOUR:CURR:LEV:IMM?"]
      "off": [":SOUR:INP:STAT OFF"]
      state: [":SOUR:INP:STAT?"]
      voltage: [":MEAS:VOLT?"]
      current: [":MEAS:CURR?"]
  switch:
    basis: related
    source: Common commands of IEEE 488.2 and SCPI only. The station's `select` gives the rest.
    commands:
      remote: ["SYST:REM"]
      local: ["SYST:LOC"]
      identify: ["*IDN?"]
      setup: ["*CLS"]
      error: ["SYST:ERR?"]
      events: ["*ESR?"]
      complete: ["*OPC?"]
      relay_state: ["ROUT:CLOS? (@{relays})"]
