# bq2060A: a smart-battery gauge for lithium, nickel and lead-acid packs, configured by a 128-byte EEPROM.
# `related` facts come from the bq2060 and bq2063, from a pack maker's published test program
# (GitHub Setec-BMPRO/tester_programs), and from a real pack's EEPROM.
format: 1
extends: sbs
chip: bq2060a
title: bq2060A
basis: datasheet

settings:
  buses: {value: [smbus, hdq16]}
  text_padding:
    value: 0xFF
    basis: related
    why: A real pack's EEPROM has this byte after each name.
    confirm: "`info` shows the names."
  typical_capacity: {value: 4400 mAh, why: Only a starting point for `golden new`.}
  typical_cells: {value: 4}
  shipping: {value: [remaining_capacity, charge_sync, storage_mode, vfc_calibration]}
  eeprom_size: {value: 128}
  manufacturer_data_fields: {value: [control_mode, digital_filter, self_discharge, battery_low, near_full]}
  blank_anchor: {value: adc_voltage_gain}
  eeprom_map:
    <<: &map
      basis: related
      if_wrong: stops
      why: Each field's address and width, and the constant words, are from Setec's program and not from TI's table.
        They agree with the datasheet's prose and with a real pack. Many encodings are from the bq2060's datasheet. The
        job checks only the fields that a command shows; a wrong address elsewhere would go unseen. An override can move
        a field (`at`).
      confirm: "`df read` of a known-good pack agrees with `info`, and with the table in TI's datasheet."
  sealed_commands:
    basis: related
    why: As on the bq2063, only the SBS commands answer when sealed, so a refusal of command 0x43 proves the seal. If
      that is still answered, the proof is that it can no longer be changed.
    confirm: "`seal` succeeds and `info` then says sealed."
  status_shows_stored_seal:
    basis: assumed
    why: SEAL in command 0x2F is taken to be the EEPROM's bit, and not a seal by command alone, which a power cycle
      would undo. It matters only for a pack that something else has sealed, since the tool always stores the bit first.
    confirm: After `raw write seal --yes` on an open pack, `raw read pack_status` does not show SEAL.
  reset_writes:
    basis: confirmed
    if_wrong: stops
    why: "TI's forum quotes page 18 of this chip's datasheet: 0xFF5A to command 0x4F, then 0x0000 and 0x0080 to 0x7D."
    confirm: "`reset` succeeds."
  bridge_ignores_data:
    basis: related
    if_wrong: stops
    why: The gauge's bridge to its EEPROM closes when it sees its own bus address, 0x16. A data byte 0x16 is taken not
      to count, since Setec's program sends one. If it does count, use `--eeprom-port`.
    confirm: "`df set manufacture_date=...` succeeds."
  fet_pins:
    value: [charge, discharge]
    basis: assumed
    if_wrong: override
    why: The FET pins (CFC and DFC) that the board uses. COK and DOK are their real levels, so a pin that is not
      connected may read as a FET that is off. List only those that are connected, or `none`.
    confirm: "`raw read pack_status` shows COK and DOK on a good pack at rest."
  restart_clears_charge:
    basis: related
    why: With its RBI pin backed up, the gauge may keep its remaining capacity through a short loss of power. So while
      it ships a pack, the tool also watches for a restart with a marker in AtRate.
    confirm: "`info` after a short power cycle shows a remaining capacity of 0."
  wire_strings:
    basis: related
    why: Over HDQ16 a string's words are taken to hold its EEPROM bytes in order, length first, as the datasheet's
      ranges of codes suggest. The job does not depend on it.
    confirm: "`info --bus hdq16` shows the names."
  command_echo:
    value: true
    basis: assumed
    why: Nothing published says whether ManufacturerAccess reads back a command just sent. If it does, that proves that
      the command arrived. If not, the tool sends it several times and checks that the bus takes writes. The value
      changes nothing.
    confirm: "`raw read manufacturer_access` within 900 ms of a command shows that command."
  formulas:
    basis: related
    why: The corrections are those of Setec's program, and those for the cell factors follow from TI's formulas.
      Calibration measures how far a reading really moves, and allows for that.
    confirm: "`cal all` passes."
  gain_error:
    value: 4 %
    <<: &uncalibrated
      basis: assumed
      if_wrong: stops
      why: How far out a new board may read, and so the most that calibration corrects. The limits for offset, voltage
        and current follow those of Setec's program, for a 20 mΩ sense resistor. Widen them in an override.
      confirm: "`records report` shows the errors before calibration."
  tap_error: {value: 0.6 %, <<: *uncalibrated}
  temperature_error: {value: 8 °C, <<: *uncalibrated}
  voltage_noise:
    value: 2.5 mV
    basis: assumed
    why: A cell is the difference of two taps, each read to about 1 mV. It sets how long a pack must rest
      before the gauge can judge its self-discharge.
    confirm: "`monitor` shows how far the readings of a resting pack scatter."
  samples:
    value: 3
    basis: related
    why: How many readings calibration takes when it doubts that they are steady. Setec's program takes as many.
    confirm: Repeated `cal all` runs agree.
  vfc_ticks:
    value: 4
    basis: assumed
    why: The fewest ticks in a sample of the charge counter. More are timed, up to 60, until the time is known to 0.3 %.
    confirm: Repeated `cal cur` runs agree.
  least_calibration_current:
    value: 500 mA
    basis: assumed
    why: One count is about 2 mA and one tick 0.3 mAh, so less would be coarse and slow.
    confirm: After calibrating, compare the reading with a meter at full load.

waits:
  command: {value: 900 ms}
  reset: {value: 1 s}
  vfc_window: {value: 1600 ms, why: The latest that the VFC command may follow the storage command.}
  vfc_start: {value: 3.2 s}
  vfc_longest: {value: 60 min}
  eeprom_write: {value: 10 ms}
  update: {value: 3 s, why: "Readings update every 2 to 2.5 s, and an AtRate estimate adds 0.5 s."}

wire:
  data_bits:
    value: 16
    basis: confirmed
    if_wrong: stops
    why: "TI's note SLUA408A gives HDQ16's frame: seven address bits, a bit that is set for a write, and 16 data bits."
    confirm: "`info --bus hdq16` succeeds."
  sample: {value: 4 µs}
  send_break: {value: 216 µs}
  send_recovery: {value: 52 µs}
  send_one: {value: 20 µs}
  send_zero: {value: 120 µs}
  send_cycle: {value: 200 µs}
  host_break:
    value: [190 µs]
    <<: &slua408a
      basis: confirmed
      if_wrong: override
      why: TI's note SLUA408A gives these times for HDQ16. `bring-up` measures the gauge's own; what the tool sends
        (`wire.send_*`) is overridden by hand.
      confirm: "`doctor --bus hdq16`."
  host_recovery: {value: [40 µs], <<: *slua408a}
  host_one: {value: [0.005 µs, 50 µs]}
  host_zero: {value: [100 µs, 145 µs], <<: *slua408a}
  host_cycle: {value: [190 µs]}
  gauge_one: {value: [32 µs, 50 µs]}
  gauge_zero: {value: [80 µs, 145 µs], <<: *slua408a}
  gauge_cycle: {value: [190 µs, 250 µs]}
  gauge_response: {value: [190 µs, 320 µs], <<: *slua408a}

channels:
  offset: {unit: counts, tolerance: 1, steady: 4, plausible: 20, <<: *uncalibrated}
  voltage: {unit: mV, tolerance: 15, steady: 10, plausible: 0, plausible_share: 0.04, <<: *uncalibrated}
  current: {unit: mA, tolerance: 15, steady: 10, plausible: 40, plausible_share: 0.05, stimulus: -2000, <<: *uncalibrated}
  charge_counter: {unit: mA, tolerance: 15, steady: 30, plausible: 0, plausible_share: 0.11, <<: *uncalibrated}
  temperature: {unit: °C, tolerance: 1, steady: 1, plausible: 8, <<: *uncalibrated}

commands:
  vcell4: &cells
    basis: confirmed
    if_wrong: stops
    why: A public driver for this chip reads cells 4 to 1 at 0x3C to 0x3F. An override can give others (`code`).
    confirm: "`info` shows each cell."
  vcell3: *cells
  vcell2: *cells
  vcell1: *cells
  manufacturer_name: {wire_code: 0x20}
  device_name: {wire_code: 0x28}
  device_chemistry: {wire_code: 0x30, size: 4}
  manufacturer_data: {wire_code: 0x38, size: 7, wire_size: 5}
  remaining_capacity_ram: {code: 0x26, unit: mAh, writable: true, shown: false, description: Sets the charge left}
  light_load:
    code: 0x25
    description: The high byte is light_discharge_current in RAM
    <<: &ram
      kind: hex
      writable: true
      shown: false
      basis: related
      if_wrong: stops
      why: Calibration uses these words of the gauge's RAM, as Setec's program does, and the tool knows an open gauge by
        its answering `voltage_gain`. An override can give other codes (`code`).
      confirm: "`cal all` passes."
  voltage_gain: {code: 0x43, description: adc_voltage_gain in RAM, <<: *ram}
  current_gain: {code: 0x44, description: adc_sense_gain in RAM, <<: *ram}
  vfc_gain: {code: 0x45, description: vfc_sense_gain in RAM, <<: *ram}
  charge_counter: {code: 0x5D, writable: false, description: Moves by the VFC gain at each tick, <<: *ram}
  adc_offset_reading: {code: 0x5F, writable: false, description: The high byte is the ADC's offset, <<: *ram}

subcommands:
  program_eeprom: {code: 0x0606, description: Bridges the SMBus to the EEPROM}
  storage_mode: {code: 0x0618, when_sealed: true, description: Enters low-power storage after 5 to 8 s}
  seal: {code: 0x062B, irreversible: true, when_sealed: true, description: Seals until the next power cycle}
  charge_sync: {code: 0x064D, when_sealed: true, description: Sets the charge left as at the end of a fast charge}
  vfc_chip: {code: 0x0653, description: Calibrates the VFC offset of the chip alone}
  vfc_stop: {code: 0x0660, when_sealed: true, description: Stops that and turns offset correction off}
  vfc_board: {code: 0x067E, description: Calibrates the VFC offset of chip and board; no current may flow}

bits:
  pack_configuration:
    dmode:
      bit: 7
      description: LEDs show relative charge
      <<: &display
        basis: related
        if_wrong: unseen
        why: The datasheet names this bit and gives its place. What it does when set is from the bq2063.
        confirm: Look at the LEDs of a pack whose full charge is well below its design capacity.
    seal: {bit: 6, description: Sealed from the next reset on}
    csync:
      bit: 5
      description: Update the remaining capacity when charging ends
      <<: &meaning
        basis: related
        if_wrong: qualify
        why: The datasheet names these bits and gives their places. What they do when set is from the bq2063 and JT2002.
        confirm: "`qualify` looks for each effect, with the bit set and with it clear."
    cedv: {bit: 4, description: Compensate the end-of-discharge voltages}
    vcor: {bit: 3, description: Correct the capacity by mid-range voltage, <<: *meaning}
    chem: {bit: 2, description: 1 is Li-ion and 0 is nickel}
    lcc: {bit: 0, width: 2, description: "0 measures only the stack; 1, 2 and 3 are 2, 3 and 4 cells"}
  pack_status:
    dmode: {bit: 15, description: LEDs show relative charge, <<: *display}
    seal: {bit: 14, description: Sealed from the next reset on}
    csync: {bit: 13, description: Update the remaining capacity when charging ends, <<: *meaning}
    cedv: {bit: 12, description: Compensate the end-of-discharge voltages}
    vcor: {bit: 11, description: Correct the capacity by mid-range voltage, <<: *meaning}
    chem: {bit: 10, description: Li-ion}
    lcc: {bit: 8, width: 2, description: "0 measures only the stack; 1, 2 and 3 are 2, 3 and 4 cells"}
    oce: {bit: 7, description: The VFC offset has been calibrated}
    edv2: {bit: 6, description: At or below EDV2}
    eint: {bit: 5, description: A VFC pulse has been seen}
    vdq: {bit: 4, description: This discharge counts for learning}
    cok: {bit: 3, description: "The CFC pin is high: the charge FET is on"}
    dok: {bit: 2, description: "The DFC pin is high: the discharge FET is on"}
    cvov: {bit: 1, description: Over-voltage or over-temperature}
    cvuv: {bit: 0, description: A cell is under-voltage}
  misc_options:
    charge_fet_stays_on: {bit: 6, description: Only the safety temperature opens the charge FET}
  control_mode:
    ndf:
      bit: 7
      description: No digital filter in discharge while the bus is high
      basis: related
      if_wrong: qualify
      why: The place of this bit is the JT2002's, whose datasheet gives it the opposite sense.
      confirm: "`qualify` sees whether a load below the filter is counted."
    hpe:
      bit: 5
      description: PEC on broadcasts to the host
      <<: &positions
        basis: related
        if_wrong: unseen
        why: The places of these bits are the JT2002's, and fit the values that Setec's program writes.
        confirm: Compare with TI's table of Control Mode. On a pack they need a bus analyser, the LEDs and a learning cycle.
    cpe: {bit: 4, description: PEC on broadcasts to the charger, <<: *positions}
    led: {bit: 3, description: Four LEDs rather than five, <<: *positions}
    sc: {bit: 2, description: Learning suited to a smart charger, <<: *positions}
    sm: {bit: 0, description: No broadcasts at all, <<: *positions}

# The datasheet gives no defaults, so only reserved bytes and per-pack values have one. `start` is a first guess.
fields:
  sense_resistor:
    {type: U2, min: 96, max: 1000, scale: 0.1, unit: mΩ, start: 20 if capacity <= 6000 else 10,
     estimate: round(625000 / adc_sense_gain),
     label: Sense Resistor, description: Not stored; it sets the nominal gains and scales the taper current}
  check_word_1:
    {at: 0x00, type: H2, default: 0x3C7F, owner: mark, <<: *map,
     label: Check Word 1, description: Says that the data is valid}
  remaining_time_alarm:
    {at: 0x02, type: U2, unit: min, start: 10, mirror: remaining_time_alarm,
     label: Remaining Time Alarm, description: Alarm below this time}
  remaining_capacity_alarm:
    {at: 0x04, type: U2, unit: mAh, start: capacity / 10, mirror: remaining_capacity_alarm,
     label: Remaining Capacity Alarm, description: Alarm below this charge}
  edv_a0:
    {at: 0x06, type: U1, start: 0,
     label: EDV A0 Impedance Age Factor, description: For compensated EDV; scale unknown so given raw}
  edv_tc:
    {at: 0x07, type: U1, start: 0,
     label: EDV TC Cold Impedance Factor, description: For compensated EDV; scale unknown so given raw}
  misc_options:
    {at: 0x08, type: H1, bits: misc_options, start: 0,
     label: Misc Options, description: Only one bit is known; copy the others from a known-good pack}
  safety_overtemperature:
    {at: 0x09, type: U1, scale: -0.1, bias: 94.5, unit: °C, start: 70,
     basis: assumed, if_wrong: qualify, confirm: "`qualify` warms the thermistor until COK falls.",
     why: "Stored as (94.5 - °C) x 10. No document that we have seen says so; a real pack's byte then means 80 °C.",
     label: Safety Overtemperature, description: The charge FET opens here whatever Misc Options says}
  charging_voltage:
    {at: 0x0A, type: U2, unit: mV, start: cells * chemistry.charge,
     label: Charging Voltage, description: What the pack asks of a charger}
  reserved_0c:
    {at: 0x0C, type: H2, default: 0x0080, <<: *map,
     label: Reserved 0C, description: Reserved}
  cycle_count:
    {at: 0x0E, type: U2, default: 0, owner: usage,
     label: Cycle Count, description: Cycles so far}
  reserved_10:
    {at: 0x10, type: H2, default: 0,
     label: Reserved 10, description: Reserved}
  design_voltage:
    {at: 0x12, type: U2, unit: mV, start: cells * chemistry.nominal, mirror: design_voltage,
     label: Design Voltage, description: Rated voltage}
  specification_info:
    {at: 0x14, type: H2, bits: specification_info, start: 0x0031, mirror: specification_info,
     label: Specification Info, description: SBS version and scale factors}
  manufacture_date:
    {at: 0x16, type: D2, default: 0, owner: identity, mirror: manufacture_date,
     label: Manufacture Date, description: When the pack was made}
  serial_number:
    {at: 0x18, type: U2, default: 0, owner: identity, mirror: serial_number,
     label: Serial Number, description: The pack's number}
  fast_charging_current:
    {at: 0x1A, type: U2, unit: mA, start: capacity / (4 if family.lead else 2), start_max: 240000 / sense_resistor,
     label: Fast-Charging Current, description: What the pack asks of a charger}
  maintenance_charging_current:
    {at: 0x1C, type: U2, unit: mA, start: 0 if family.lithium else capacity / 40,
     label: Maintenance Charging Current, description: What it asks when full}
  pre_charge_current:
    {at: 0x1E, type: U2, unit: mA, start: capacity / 10,
     label: Pre-Charge Current, description: What it asks when cold or nearly empty}
  manufacturer_name:
    {at: 0x20, type: S11, mirror: manufacturer_name, start_text: [MAKER],
     label: Manufacturer Name, description: The maker}
  light_discharge_current:
    {at: 0x2B, type: U1, scale: 45 / 1024, decimals: 3, unit: mA, start: 0,
     label: Light Discharge Current, description: A load assumed when too small to measure}
  reserved_2c:
    {at: 0x2C, type: H2, default: 0,
     label: Reserved 2C, description: Reserved}
  maximum_overcharge:
    {at: 0x2E, type: N2, unit: mAh, start: capacity / 8,
     label: Maximum Overcharge, description: Charge past full at which charging is stopped}
  device_name:
    {at: 0x30, type: S8, mirror: device_name, start_text: [PACK],
     label: Device Name, description: The model}
  last_measured_discharge:
    {at: 0x38, type: U2, unit: mAh, owner: usage, nominal: starting_capacity if starting_capacity else design_capacity,
     starts_as: starting_capacity, label: Last Measured Discharge, description: The learnt full capacity}
  starting_capacity:
    type: U2
    unit: mAh
    default: 0
    hashed_at_default: false
    # Only a pack with no cycles still shows it. Far from the design capacity it is a fault, and not a setting.
    estimate: >-
      last_measured_discharge if cycle_count == 0 and last_measured_discharge != design_capacity
      and design_capacity / 2 <= last_measured_discharge <= design_capacity * 1.5 else 0
    label: Starting Capacity
    description: A new pack's last_measured_discharge; 0 is the design capacity
  design_capacity:
    {at: 0x3A, type: U2, unit: mAh, start: capacity, mirror: design_capacity,
     label: Pack Capacity, description: Rated capacity}
  cycle_count_threshold:
    {at: 0x3C, type: N2, unit: mAh, start: capacity * 0.8,
     label: Cycle Count Threshold, description: Discharge that counts as one cycle}
  reserved_3e:
    {at: 0x3E, type: H1, default: 0,
     label: Reserved 3E, description: Reserved}
  pack_configuration:
    {at: 0x3F, type: H1, mask: 0xBF, bits: pack_configuration, mirror: pack_status,
     start: 0xA4 + cells - 1 if family.lithium and cells <= 4 else 0xA0 if family.nickel else 0xA4,
     label: Pack Configuration, description: Chemistry; cell count; display and learning options}
  device_chemistry:
    {at: 0x40, type: S5, mirror: device_chemistry, start_text: ["{label}"],
     label: Device Chemistry, description: The chemistry as text}
  max_temperature:
    {at: 0x45, type: U1, mask: 0xF0, scale: -1.6, bias: 69, unit: °C, start: 53 if family.nickel else 45,
     label: MaxT, description: The highest temperature for charging}
  delta_temperature:
    {at: 0x45, type: U1, mask: 0x0F, scale: 0.2, bias: 1.6, unit: °C, start: 3,
     label: DeltaT, description: The temperature rise that ends a nickel charge}
  overload_current:
    {at: 0x46, type: U2, unit: mA, start: capacity * 2, start_max: 250000 / sense_resistor,
     label: Overload Current, description: Above this load the EDV thresholds are ignored}
  overvoltage_margin:
    {at: 0x48, type: U1, scale: 16, unit: mV, start: cells * (200 if family.nickel else 64),
     start_max: 20000 - charging_voltage - 8,
     label: Overvoltage Margin, description: Charging stops this far above the charging voltage}
  overcurrent_margin:
    {at: 0x49, type: U1, scale: 16, unit: mA, start: 512,
     label: Overcurrent Margin, description: Charging stops this far above the current asked for}
  cell_under_voltage:
    {at: 0x4A, type: U1, mask: 0xF0, scale: 64, bias: 2048, unit: mV,
     start: "max(2048, chemistry.empty - 440) if family.lithium else 2560",
     label: Cell Under Voltage, description: The discharge FET opens below this}
  cell_over_voltage:
    {at: 0x4A, type: U1, mask: 0x0F, scale: 32, bias: 4096, unit: mV,
     start: "max(4096, chemistry.charge + 120) if family.lithium else 4320",
     label: Cell Over Voltage, description: The charge FET opens above this}
  fast_charge_termination:
    {at: 0x4B, type: N1, max: 100, unit: "%", start: 100,
     label: Fast Charge Termination %, description: The charge assumed when a fast charge ends}
  fully_charged_clear:
    {at: 0x4C, type: N1, max: 100, unit: "%", start: 95,
     label: Fully Charged Clear %, description: FULLY_CHARGED clears below this}
  charge_efficiency:
    {at: 0x4D, type: U1, scale: 0.1, bias: 74.5, unit: "%", start: 100 if family.lithium else 97 if family.nickel else 90,
     label: Charge Efficiency, description: The share of charge that the cells keep}
  taper_current:
    {at: 0x4E, type: U1, when: pack_configuration.chem == 1, scale: 562.5 / sense_resistor, decimals: 1, unit: mA,
     start: capacity / 20, basis: related, if_wrong: qualify, confirm: "`qualify` finds the current at which a charge ends.",
     why: "The divisor is 0.5625, as for the bq2060 and bq2063. The bq2060A's datasheet seems to print 0.5025, which is
       taken for a misprint. If it is right, a charge ends at 11 % less current than the image says.",
     label: Current Taper Threshold, description: Charging ends below this current}
  delta_temperature_time:
    {at: 0x4E, type: U1, when: pack_configuration.chem == 0, max: 15, scale: -20, bias: 320, unit: s, start: 180,
     label: DeltaT Time, description: The time in which delta_temperature must be seen}
  taper_voltage:
    {at: 0x4F, type: U1, when: pack_configuration.chem == 1, scale: 2, unit: mV, start: 128,
     label: Current Taper Qual Voltage, description: How near the charging voltage the pack must be}
  hold_off_time:
    {at: 0x4F, type: U1, when: pack_configuration.chem == 0, mask: 0x0F, scale: -20, bias: 320, unit: s, start: 240,
     label: Hold-off Time, description: No charge ends sooner than this}
  reserved_4f:
    {at: 0x4F, type: H1, default: 0, mask: 0xF0, when: pack_configuration.chem == 0,
     label: Reserved 4F, description: Reserved}
  manufacturer_data_length:
    {at: 0x50, type: U1, default: 7, min: 7, max: 7,
     label: Manufacturer Data Length, description: Always 7}
  control_mode:
    {at: 0x51, type: H1, bits: control_mode, start: 0x04,
     label: Control Mode, description: Broadcast; LED and filter options}
  digital_filter:
    {at: 0x52, type: U1, scale: 2250, reciprocal: true, decimals: 2, unit: µV, start: 50,
     label: Digital Filter, description: A smaller sense voltage is not counted}
  self_discharge:
    {at: 0x53, type: N1, scale: 52.73, reciprocal: true, decimals: 4, unit: "%/day",
     start: 1 if family.nickel else 0.21,
     label: Self-Discharge Rate, description: At room temperature}
  battery_low:
    {at: 0x54, type: U1, scale: 1 / 2.56, decimals: 2, unit: "%", start: 7,
     label: Battery Low %, description: The charge left at EDV2}
  near_full:
    {at: 0x55, type: U1, scale: 2, unit: mAh, start: capacity / 20,
     label: Near Full, description: A learning discharge must begin this near to full}
  reserved_56:
    {at: 0x56, type: H4, default: 0,
     label: Reserved 56, description: Reserved}
  reserved_5a:
    {at: 0x5A, type: H4, default: 0,
     label: Reserved 5A, description: Reserved}
  vfc_offset:
    {at: 0x5E, type: H3, default: 0, owner: calibration,
     label: VFC Offset, description: Written by the gauge after `cal vfc`}
  temperature_offset:
    {at: 0x61, type: I1, default: 0, scale: 0.1, unit: °C, owner: calibration,
     basis: assumed, confirm: "`cal temp` passes.",
     why: "Taken to be added to the reading, in 0.1 °C. Calibration measures its effect, and allows for another.",
     label: Temperature Offset, description: Offset of the thermistor}
  adc_offset:
    {at: 0x62, type: I1, default: 0, owner: calibration,
     <<: &seen {basis: related, confirm: "`cal all` passes.",
                why: "Signed bytes, going by Setec's program and a real pack. Calibration measures their effect."},
     label: ADC Offset, description: Offset of the ADC in counts}
  cell_2_factor:
    {at: 0x63, type: I1, when: pack_configuration.chem == 1, default: 0, owner: calibration, <<: *seen,
     label: Cell 2 Factor, description: Trims the gain at the top of cell 2}
  cell_3_factor:
    {at: 0x64, type: I1, when: pack_configuration.chem == 1, default: 0, owner: calibration, <<: *seen,
     label: Cell 3 Factor, description: Trims the gain at the top of cell 3}
  cell_4_factor:
    {at: 0x65, type: I1, when: pack_configuration.chem == 1, default: 0, owner: calibration, <<: *seen,
     label: Cell 4 Factor, description: Trims the gain at the top of cell 4}
  efficiency_temperature_compensation:
    {at: 0x63, type: U1, when: pack_configuration.chem == 0, start: 0,
     label: Efficiency Temperature Compensation, description: "Loss of efficiency with heat; raw, as % x 128"}
  efficiency_drop_off:
    {at: 0x64, type: N1, when: pack_configuration.chem == 0, max: 100, unit: "%", start: 96,
     label: Efficiency Drop Off %, description: Efficiency falls above this charge}
  efficiency_reduction_rate:
    {at: 0x65, type: U1, when: pack_configuration.chem == 0, scale: 0.0125, unit: "%", start: 1,
     label: Efficiency Reduction Rate, description: And by this much for each further percent}
  adc_voltage_gain:
    {at: 0x66, type: U2, default: 20000, owner: calibration,
     label: ADC Voltage Gain, description: Voltage gain}
  adc_sense_gain:
    {at: 0x68, type: U2, owner: calibration, nominal: 625000 / sense_resistor,
     label: ADC Sense Resistor Gain, description: Current gain}
  vfc_sense_gain:
    {at: 0x6A, type: U2, owner: calibration, nominal: 409600 / sense_resistor,
     label: VFC Sense Resistor Gain, description: Gain of the charge counter}
  voc25:
    {at: 0x6C, type: N2, unit: mV, start: cells * chemistry.voc25,
     label: VOC25, description: Open-circuit voltage at 25 % charge}
  voc50:
    {at: 0x6E, type: N2, unit: mV, start: cells * chemistry.voc50,
     label: VOC50, description: Open-circuit voltage at 50 % charge}
  voc75:
    {at: 0x70, type: N2, unit: mV, start: cells * chemistry.voc75,
     label: VOC75, description: Open-circuit voltage at 75 % charge}
  edv0:
    {at: 0x72, type: U2, unit: mV, start: cells * chemistry.empty,
     basis: related, if_wrong: qualify, confirm: "`qualify` finds the voltage at which the pack reads empty.",
     why: "Taken to be in mV, like its neighbours. Real packs' values fit that.",
     label: EDVF / EDV0, description: "The voltage that counts as empty; with cedv, where pre-charge ends"}
  edv1:
    {at: 0x74, type: U2, unit: mV, start: cells * chemistry.very_low,
     label: EMF / EDV1, description: The voltage at 3 % charge; with cedv the no-load voltage}
  edv_t0:
    {at: 0x76, type: U2, start: 0,
     label: EDV T0 Factor, description: For compensated EDV; scale unknown so given raw}
  edv2:
    {at: 0x78, type: U2, when: pack_configuration.cedv == 0, unit: mV, start: cells * chemistry.low,
     label: EDV2, description: The voltage at battery_low}
  edv_c1_c0:
    {at: 0x78, type: H2, when: pack_configuration.cedv == 1, start: 0,
     label: EDV C1/C0 Factor, description: edv_c1 and edv_c0 as one word}
  edv_c0:
    {at: 0x78, type: U2, mask: 0x07FF, part_of: edv_c1_c0, when: pack_configuration.cedv == 1, start: 0,
     label: EDV C0 Factor, description: For compensated EDV; scale unknown so given raw}
  edv_c1:
    {at: 0x78, type: U2, mask: 0xF800, part_of: edv_c1_c0, when: pack_configuration.cedv == 1, start: 0,
     scale: 1 / 2.56, decimals: 2, unit: "%", label: EDV C1 Factor, description: The charge still left at EDV0}
  edv_r0:
    {at: 0x7A, type: U2, start: 0,
     label: EDV R0 Factor, description: For compensated EDV; scale unknown so given raw}
  edv_r1:
    {at: 0x7C, type: U2, start: 0,
     label: EDV R1 Factor, description: For compensated EDV; scale unknown so given raw}
  check_word_2:
    {at: 0x7E, type: H2, default: 0xA55A, owner: mark, <<: *map,
     label: Check Word 2, description: Says that the data is valid}

terms:
  taps: pack_configuration.lcc + 1
  lithium: pack_configuration.chem
  cells: pack_configuration.lcc + 1 if family.lithium and pack_configuration.lcc else series.cells
  charging_mv: charging_voltage
  empty_mv: edv0
  load_ma: "0"
  charge_ma: fast_charging_current
  overload_ma: overload_current
  margin_mv: overvoltage_margin
  hottest_charge: max_temperature
  largest_load_ma: 250000 / sense_resistor
  watches_cells: family.lithium and pack_configuration.lcc

rules:
  - name: chemistry-bit
    level: error
    require: pack_configuration.chem == family.lithium or family.lead
    why: this bit decides how a charge ends, and for {title} it is wrong. 1 is lithium and 0 is nickel.
  - name: lithium-charged-as-nickel
    level: error
    unless: chemistry-bit
    when: label.lithium and not chemistry.stated
    require: pack_configuration.chem == 1
    why: "`device_chemistry` says lithium, but the gauge would charge on until the cells grew hot, as for nickel."
  # Both figures are from TI's support forum (e2e 158949), which quotes the datasheet for the first.
  - name: capacity-too-small
    level: error
    unless: no-capacity
    require: design_capacity >= 256 and (starting_capacity == 0 or starting_capacity >= 256)
    why: the bq2060A's full charge capacity is not valid below 256 mAh, and may wrap round to about 65000 mAh.
  - name: capacity-small
    when: design_capacity >= 256
    require: design_capacity >= 800
    why: TI advises at least 800 mAh, since the capacity of an aged pack must stay above 256 mAh.
  - name: voltage-beyond-range
    level: error
    require: charging_voltage <= 20000
    why: the ADC's input must stay under 1.25 V, which is 20 V at the pack.
  - name: over-voltage-beyond-range
    unless: voltage-beyond-range
    require: charging_voltage + overvoltage_margin <= 20000
    why: the ADC reads only 20 V at the pack, so the gauge would never see this over-voltage.
  - name: charge-beyond-range
    level: error
    require: fast_charging_current * sense_resistor <= 250000
    why: the current input reads only 250 mV, so the gauge would count too little.
  - name: over-current-beyond-range
    unless: charge-beyond-range
    require: (fast_charging_current + overcurrent_margin) * sense_resistor <= 250000
    why: the current input reads only 250 mV, so the gauge would never see this over-current.
  - name: load-beyond-range
    require: overload_current * sense_resistor <= 250000
    why: the current input reads only 250 mV, so the gauge would never see this overload.
  - name: over-current-margin
    require: overcurrent_margin <= max(design_capacity / 2, 512)
    why: a faulty charger could exceed the current asked for by over half the capacity before it was stopped.
  - name: trickle-far-too-high
    level: error
    require: maintenance_charging_current <= design_capacity * (chemistry.trickle_rate * 3 + 0.05)
    why: this flows into a full pack without end, and a {title} cell takes {trickle_rate} C that way.
  - name: trickle
    unless: trickle-far-too-high
    require: maintenance_charging_current <= design_capacity * chemistry.trickle_rate
    why: this flows into a full pack without end, and a {title} cell takes {trickle_rate} C that way.
  - name: overcharge-limit
    require: 0 < maximum_overcharge <= design_capacity / 2
    why: this ends a charge that nothing else has ended, and should be a small share of the capacity.
  - name: taper
    when: pack_configuration.chem
    require: 0 < taper_current < fast_charging_current and taper_voltage > 0
    why: a charge ends only on a taper current below the charging current, near the charging voltage.
  - name: temperature-rise
    when: family.nickel
    require: delta_temperature * 60 <= delta_temperature_time * 2
    why: a full nickel cell warms by about 1 °C a minute, so a charge that waits for over 2 °C would end late or never.
  - name: charge-fet-off
    require: not misc_options.charge_fet_stays_on
    why: only the safety temperature would open the charge FET, so something else must guard the cells.
  - name: safety-temperature
    require: safety_overtemperature <= chemistry.discharge_temperature_max + 15
    why: the last defence would act far above the {discharge_temperature_max} °C that a {title} cell can take.
  - name: cannot-guard-cells
    when: watches_cells
    require: chemistry.trip_max >= 4096
    why: >-
      the bq2060A cannot guard a {title} cell against over-charge, since its lowest cell limit is 4096 mV.
      Fit a protector that cuts by {trip_max} mV, and waive this rule.
  - name: cell-limit-far-too-high
    level: error
    when: watches_cells
    unless: cannot-guard-cells
    require: cell_over_voltage <= chemistry.trip_max + 100
    why: the charge FET would stay on while a {title} cell went far past {trip_max} mV.
  - name: cell-limit-high
    when: watches_cells and chemistry.trip_max >= 4096
    unless: cell-limit-far-too-high
    require: cell_over_voltage <= chemistry.trip_max
    why: a {title} cell should be cut off by {trip_max} mV.
  - name: cell-limit-low
    when: watches_cells
    require: charging_voltage < cell_over_voltage * cells
    why: every normal charge would trip the cell over-voltage limit.
  - name: under-voltage-low
    when: watches_cells
    require: cell_under_voltage >= chemistry.empty_min - 300
    why: the discharge FET would stay on far below the {empty_min} mV at which a {title} cell is empty.
  - name: under-voltage-high
    when: watches_cells and not pack_configuration.cedv
    require: cell_under_voltage * cells < edv0
    why: the discharge FET would open before the pack reads empty.
  - name: taps-on-nickel
    when: not family.lithium
    require: pack_configuration.lcc == 0
    why: single cells are measured only on lithium packs.
  - name: lead-acid-limits
    level: note
    require: not family.lead
    why: >-
      the bq2060A watches only the whole of a lead-acid battery, and asks for one charging voltage at any temperature.
      The charger must lower it for float and for heat.
  - name: empty-cedv-model
    level: error
    when: pack_configuration.cedv
    require: edv_c0 + edv_r0 + edv_r1 + edv_t0 > 0
    why: with cedv on and no model, the end-of-discharge voltages mean nothing. Give the coefficients, or clear cedv.
  - name: cedv-model
    when: pack_configuration.cedv
    unless: empty-cedv-model
    require: min(edv_c0, edv_r0, edv_t0) > 0 and edv0 < edv1 < charging_voltage
    why: a fitted model has C0, R0 and T0 above zero, and its no-load voltage between empty and full.
  - name: end-of-discharge-order
    when: not pack_configuration.cedv
    require: edv0 <= edv1 <= edv2
    why: the end-of-discharge points should rise in order.
  - name: full-hysteresis
    require: fully_charged_clear < fast_charge_termination
    why: the clear threshold should be below the set threshold.
  - name: cycle-threshold
    require: design_capacity * 0.5 <= cycle_count_threshold <= design_capacity
    why: one cycle should be most of the design capacity.
  - name: starting-capacity
    when: starting_capacity
    require: design_capacity * 0.7 <= starting_capacity <= design_capacity * 1.2
    why: the full capacity should be near the design capacity.
  - name: reserved-bytes
    require: reserved_0c == 0x80 and reserved_10 + reserved_2c + reserved_3e + reserved_56 + reserved_5a == 0
    why: reserved bytes should keep their defaults.
  - name: voltage-gain
    require: 10000 <= adc_voltage_gain <= 40000
    why: a working chip's gain should be within a factor of two of the default, 20000.
  - name: current-gain
    require: 625000 / 4 <= adc_sense_gain * sense_resistor <= 625000 * 4
    why: a working board's gain should be within a factor of four of 625000 over the resistance in mΩ.
  - name: counter-gain
    require: 409600 / 4 <= vfc_sense_gain * sense_resistor <= 409600 * 4
    why: a working board's gain should be within a factor of four of 409600 over the resistance in mΩ.
