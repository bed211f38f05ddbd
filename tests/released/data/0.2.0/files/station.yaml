# Every key of a station file, away from its default. It is only read: none of these hosts or adapters exists.
format: 1
name: line-2-bench-1
language: zh
central: postgresql://line@db.example/packs
serial_lease: 50
retests: 2
pause_after: 7
contact_timeout: 45 s
pass_shown: 9 s
scanner: {gs: "~"}
trusted: [signing/release.key.pub, signing/open.key.pub]
hooks:
  before: [python, route_check.py, "http://mes.example/route"]
  after: {run: [python, print_label.py, printer.example, "9100"], timeout: 5 s}
instruments:
  relays:
    resource: ASRL3::INSTR
    preset: multimeter
    restart_time: 30 s
    calibration_due: 2031-03-31
    cycles: 10
    remote: true
    visa_library: "@ivi"
    read_termination: CRLF
    write_termination: CR
    baud_rate: 19200
    data_bits: 7
    stop_bits: 2
    parity: even
    flow_control: rts_cts
  dmm: {resource: "TCPIP::dmm.example::5025::SOCKET", preset: multimeter, timeout: 8 s}
  load: {resource: "TCPIP::load.example::5555::SOCKET", preset: load}
  supply: {resource: "TCPIP::supply.example::5555::SOCKET", preset: supply}
  chamber:
    resource: "TCPIP::chamber.example::5025::SOCKET"
    preset: supply
    commands:
      identify: "ID?"
      setup: ["*CLS", "MODE CONST"]
      error: "ERR?"
      voltage: "V? {channel}"
      current: "I? {channel}"
      temperature: "TEMP?"
      output: ["TEMP {celsius}", "AUX {volts},{amps}"]
      "off": ["TEMP 25"]
fixtures:
  - name: A
    port: ftdi://ftdi:232h:FT4X1A/1
    meters:
      voltage: {instrument: dmm, select: "ROUT:CLOS (@101)"}
      current: load
      temperature: 25 °C
    sources:
      load: {instrument: load, max_current: 500 mA, settle: 100 ms}
      charger: {instrument: supply, channel: 3, max_current: 1 A, max_voltage: 4.2 V}
  - name: B
    port: ftdi://ftdi:232h:FT4X1B/1
    bus: swi
    meters:
      voltage: {instrument: dmm, select: "ROUT:CLOS (@102)", deselect: "ROUT:OPEN:ALL", switch: relays}
      current: prompt
      temperature: dmm
    sources:
      load: fixed
  - name: C
    port: ftdi://ftdi:2232h:FT4X1C/1
    eeprom_port: ftdi://ftdi:2232h:FT4X1C/2
    bus: hdq16
    live_cells: false
    meters:
      current: {instrument: dmm, select: ["ROUT:OPEN:ALL", "ROUT:CLOS (@121)"], negate: true}
      temperature: chamber
      tap1: {instrument: dmm, select: "ROUT:CLOS (@111)"}
      tap2: {instrument: dmm, select: "ROUT:CLOS (@112)"}
      tap3: {instrument: dmm, select: "ROUT:CLOS (@113)"}
      tap4: simulated
    sources:
      cells:
        - {instrument: supply, channel: 1, max_current: 100 mA, max_voltage: 4.5 V}
        - {instrument: supply, channel: 2, max_current: 100 mA, max_voltage: 4.5 V}
      temperature: {instrument: chamber, max_temperature: 65 °C, settle: 2 min}
