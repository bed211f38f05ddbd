# SCPI presets. Each command is a list of lines, sent in order; a query's last line is the one that is answered.
# {channel}, {volts} and {amps} are placeholders. Replies are in V, A and °C.
# No preset has been run against a real instrument.
format: 1
presets:
  multimeter:
    basis: related
    source: >-
      Keysight Truevolt Series Operating and Service Guide for MEAS:CURR:DC?.
      The other commands were seen only elsewhere: MEAS:VOLT:DC? in the Agilent 34401A manual and a third-party
      34461 driver; *IDN?, *CLS, SYST:ERR?, MEAS:TEMP? FRTD and UNIT:TEMP in third-party 34461A drivers.
      There UNIT:TEMP had the argument F; the argument C was seen in code for other meters.
    commands:
      identify: ["*IDN?"]
      setup: ["*CLS", "UNIT:TEMP C"]
      error: ["SYST:ERR?"]
      voltage: ["MEAS:VOLT:DC?"]
      current: ["MEAS:CURR:DC?"]
      temperature: ["MEAS:TEMP? FRTD"]
  supply:
    basis: related
    source: >-
      Rigol DP800 Programming Guide, whose :APPLy entry names :INST:NSEL, :VOLT and :CURR without their arguments.
      Seen only elsewhere: those arguments, *IDN?, *CLS, SYST:ERR?, :MEAS:VOLT? and :MEAS:CURR? in a third-party
      summary of that guide; :OUTP with a channel and ON or OFF in Rigol's DP2000 programming guide and a
      third-party DP832 driver.
    commands:
      identify: ["*IDN?"]
      setup: ["*CLS"]
      error: ["SYST:ERR?"]
      output: [":INST:NSEL {channel}", ":VOLT {volts}", ":CURR {amps}", ":OUTP CH{channel},ON"]
      "off": [":OUTP CH{channel},OFF"]
      voltage: [":MEAS:VOLT? CH{channel}"]
      current: [":MEAS:CURR? CH{channel}"]
  load:
    basis: related
    source: >-
      Rigol DL3000 Programming Guide for *IDN? and *CLS.
      Seen only in third-party drivers: :SOUR:FUNC CURR, :SOUR:CURR:LEV:IMM and :SOUR:INP:STAT with ON or OFF in
      the Fixate DL3021 driver; SYST:ERR? (in its long form), :MEAS:VOLT? and :MEAS:CURR? in a DL3031 driver.
    commands:
      identify: ["*IDN?"]
      setup: ["*CLS", ":SOUR:FUNC CURR"]
      error: ["SYST:ERR?"]
      output: [":SOUR:CURR:LEV:IMM {amps}", ":SOUR:INP:STAT ON"]
      "off": [":SOUR:INP:STAT OFF"]
      voltage: [":MEAS:VOLT?"]
      current: [":MEAS:CURR?"]
