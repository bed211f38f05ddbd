# What the smart-battery gauges share: the Smart Battery Data Specification 1.1, and a 24xx EEPROM.
settings:
  address: {value: 0x0B}
  pec: {value: true}
  clock: {value: 80 kHz, why: "The limit is 100 kHz, but above 83 kHz an MPSSE keeps the clock high for under 4 µs."}
  subcommand_register: {value: manufacturer_access}
  byte_order: {value: little}
  eeprom_address: {value: 0x50}
  eeprom_page:
    value: 8
    basis: related
    why: The page of a 24LC01B or 24LC02B. Some old parts have 2 or 4 bytes; the tool sees a write wrap round there,
      repairs it, and goes on in smaller ones.
    confirm: Check the fitted EEPROM's datasheet.
  blank_starts_unsealed:
    basis: assumed
    if_wrong: stops
    why: An erased EEPROM has its SEAL bit set. The gauge is taken to ignore that while the validity marks are missing.
      If it does not, each new module needs `unseal --eeprom-port` and a power cycle first.
    confirm: "`info` on a blank module says unsealed."
  reset_clears_at_rate:
    value: true
    basis: assumed
    why: A reset is proved by AtRate or RemainingTimeAlarm losing a value that was just written to it; either will do.
      False takes the reset on trust.
    confirm: "`reset` succeeds."

waits:
  stretch: {value: 35 ms}
  patience:
    value: 10 s
    basis: assumed
    if_wrong: override
    why: No datasheet says how long a restart may take. The tool polls this long for the chip to answer again.
    confirm: "`reset` succeeds."
  eeprom_patience:
    value: 250 ms
    basis: related
    why: How long to poll for the end of a write cycle, which takes 5 ms on a 24LC02B and 10 ms on older parts.
    confirm: "`df write` succeeds."

commands:
  manufacturer_access: {code: 0x00, kind: hex, writable: true, shown: false, description: Takes a subcommand}
  remaining_capacity_alarm: {code: 0x01, unit: mAh, scaled: capacity, writable: true, description: Alarm below this charge}
  remaining_time_alarm: {code: 0x02, unit: min, writable: true, description: Alarm below this time}
  battery_mode: {code: 0x03, kind: hex, bits: battery_mode, writable: true, description: Broadcasts and units}
  at_rate: {code: 0x04, kind: signed, unit: mA, scaled: rate, writable: true, description: The rate for the next three}
  at_rate_time_to_full: {code: 0x05, kind: minutes, description: At that charge}
  at_rate_time_to_empty: {code: 0x06, kind: minutes, description: At that load}
  at_rate_ok: {code: 0x07, description: Not 0 if that load can be carried for 10 s}
  temperature: {code: 0x08, kind: kelvin, live: true, description: From the thermistor}
  voltage: {code: 0x09, unit: mV, scaled: voltage, live: true, description: Pack voltage}
  current: {code: 0x0A, kind: signed, unit: mA, scaled: current, live: true, description: Negative in discharge}
  average_current: {code: 0x0B, kind: signed, unit: mA, scaled: current, description: Over the last minute}
  max_error: {code: 0x0C, unit: "%", description: Uncertainty of the state of charge}
  relative_state_of_charge: {code: 0x0D, unit: "%", live: true, description: Share of the full charge}
  absolute_state_of_charge: {code: 0x0E, unit: "%", description: Share of the design capacity}
  remaining_capacity: {code: 0x0F, unit: mAh, scaled: capacity, live: true, description: Charge left}
  full_charge_capacity: {code: 0x10, unit: mAh, scaled: capacity, description: Charge when full}
  run_time_to_empty: {code: 0x11, kind: minutes, description: At the present load}
  average_time_to_empty: {code: 0x12, kind: minutes, description: At the average load}
  average_time_to_full: {code: 0x13, kind: minutes, description: At the average charge}
  charging_current: {code: 0x14, unit: mA, description: What the pack asks of a charger}
  charging_voltage: {code: 0x15, unit: mV, description: What the pack asks of a charger}
  battery_status: {code: 0x16, kind: hex, bits: battery_status, live: true, description: Alarms and state}
  cycle_count: {code: 0x17, description: Cycles so far}
  design_capacity: {code: 0x18, unit: mAh, scaled: capacity, description: Rated capacity}
  design_voltage: {code: 0x19, unit: mV, scaled: voltage, description: Rated voltage}
  specification_info: {code: 0x1A, kind: hex, bits: specification_info, description: SBS version and scale factors}
  manufacture_date: {code: 0x1B, kind: date, description: When the pack was made}
  serial_number: {code: 0x1C, description: The pack's number}
  manufacturer_name: {code: 0x20, kind: text, size: 10, description: The maker}
  device_name: {code: 0x21, kind: text, size: 7, description: The model}
  device_chemistry: {code: 0x22, kind: text, size: 5, description: The chemistry}
  manufacturer_data: {code: 0x23, kind: bytes, size: 5, description: The maker's own data}
  pack_status: {code: 0x2F, kind: hex, bits: pack_status, live: true, description: Pack configuration and status}
  vcell4: {code: 0x3C, unit: mV, live: true, description: Top cell}
  vcell3: {code: 0x3D, unit: mV, live: true, description: Third cell}
  vcell2: {code: 0x3E, unit: mV, live: true, description: Second cell}
  vcell1: {code: 0x3F, unit: mV, live: true, description: Bottom cell}

bits:
  battery_mode:
    capacity_mode: {bit: 15, description: Report in 10 mW and 10 mWh}
    charger_mode: {bit: 14, description: No broadcasts to the charger}
    alarm_mode: {bit: 13, description: No alarm broadcasts}
    primary_battery: {bit: 9, description: No effect}
    charge_controller_enabled: {bit: 8, description: No effect}
    relearn_flag: {bit: 7, description: A learning cycle is needed}
    primary_battery_support: {bit: 1, description: Not supported}
    internal_charge_controller: {bit: 0, description: Not supported}
  battery_status:
    over_charged_alarm: {bit: 15, description: Charging is complete}
    terminate_charge_alarm: {bit: 14, description: Charging should pause}
    over_temp_alarm: {bit: 12, description: Too hot}
    terminate_discharge_alarm: {bit: 11, description: Empty}
    remaining_capacity_alarm: {bit: 9, description: Charge is below its alarm}
    remaining_time_alarm: {bit: 8, description: Time is below its alarm}
    initialized: {bit: 7, description: The EEPROM's data is valid}
    discharging: {bit: 6, description: Not charging}
    fully_charged: {bit: 5, description: Full}
    fully_discharged: {bit: 4, description: Empty}
    error:
      {bit: 0, width: 4, description: How the latest transaction went,
       choices: [ok, busy, reserved command, unsupported command, access denied, overflow, bad size, unknown error]}
  specification_info:
    ipscale: {bit: 12, width: 4, description: Currents and capacities are times 10 to this power}
    vscale: {bit: 8, width: 4, description: Voltages are times 10 to this power}
    version: {bit: 4, width: 4, description: "1 is SBS 1.0, 2 is 1.1, 3 is 1.1 with PEC"}
    revision: {bit: 0, width: 4, description: Revision of that version}

terms:
  # A count by the design voltage alone, kept for overrides that use it. `series.cells` weighs all of the voltages.
  iron_cells: round(design_voltage / 3250)
  lithium_cells: >-
    iron_cells if 3150 * iron_cells <= design_voltage <= 3350 * iron_cells <= charging_voltage <= 3700 * iron_cells
    else round(design_voltage / 3700)

rules:
  - name: scale-factors
    require: specification_info.vscale == 0 and specification_info.ipscale == 0
    why: a host would multiply every reading by a power of ten, and this gauge scales nothing. SBS 1.1 with PEC is 0x0031.
  - name: open-circuit-order
    require: voc25 < voc50 < voc75 < charging_voltage
    why: the open-circuit points should rise in order, and stay below the charging voltage.
  - name: empty-above-open-circuit
    require: empty_mv < voc25
    why: the end of discharge should lie below the first open-circuit point.
  - name: capacity-alarm
    require: remaining_capacity_alarm < design_capacity
    why: the alarm would always be on.
  - name: design-voltage
    require: cells * chemistry.rated_min <= design_voltage <= cells * chemistry.rated_max
    why: a {title} cell is rated near {nominal} mV.
  - name: chemistry-label
    unless: chemistry-bit
    require: label.agrees
    why: "`device_chemistry` tells hosts and chargers of another chemistry than {title}."
  - name: charge-far-too-fast
    level: error
    require: fast_charging_current <= design_capacity * chemistry.charge_rate * 3
    why: that is over three times the {charge_rate} C which is already fast for a {title} cell.
  - name: charge-fast
    unless: charge-far-too-fast
    require: fast_charging_current <= design_capacity * chemistry.charge_rate
    why: few {title} cells take more than {charge_rate} C.
  - name: pre-charge-far-too-fast
    level: error
    when: family.lithium
    require: pre_charge_current <= design_capacity / 2
    why: this current goes into a cold or deeply discharged cell, where it would plate lithium.
  - name: pre-charge-fast
    unless: pre-charge-far-too-fast
    require: pre_charge_current <= min(fast_charging_current, design_capacity / 4)
    why: a cold or deeply discharged cell should get about a tenth of its capacity, and no more than the fast charge.
  - name: only-limit-far-too-high
    level: error
    when: family.lithium and not pack_configuration.lcc
    unless: over-charge
    require: charging_voltage + margin_mv <= cells * (chemistry.trip_max + 100)
    why: without taps this is the gauge's only voltage limit, and each {title} cell would be far past {trip_max} mV.
  - name: pack-over-voltage
    when: not family.nickel
    unless: over-charge
    require: charging_voltage + margin_mv <= cells * chemistry.trip_max
    why: a faulty charger would not be stopped until each {title} cell was past {trip_max} mV.
  - name: cells-unwatched
    when: family.lithium and cells > 1
    require: pack_configuration.lcc > 0
    why: the gauge measures only the whole stack, so it cannot see one cell being over-charged or run flat.
  - name: thresholds-ignored
    require: overload_ma >= design_capacity / 5
    why: the gauge ignores its end-of-discharge voltages above this load, so in ordinary use it would never read empty.
  - name: battery-low
    require: 0 < battery_low <= 20
    why: the learnt capacity is the discharge to the low threshold plus this share, which should be a few percent.
  - name: no-broadcasts
    level: note
    require: not control_mode.sm
    why: the pack sends no alarm to a charger, so only one that polls it will stop when asked.
