# JT2002: a smart-battery gauge for two to four Li-ion cells, configured by a 24LC02. Tables are those of its datasheet.
format: 1
extends: sbs
chip: jt2002
title: JT2002
basis: datasheet

settings:
  buses: {value: [smbus]}
  text_padding: {value: 0x20}
  typical_capacity: {value: 3600 mAh}
  typical_cells: {value: 4}
  shipping: {value: [remaining_capacity, sleep]}
  eeprom_size: {value: 256}
  blank_anchor: {value: current_slope}
  eeprom_map: {why: Table 6.}
  download_frame:
    value: [count, code, address, data]
    <<: &download
      basis: assumed
      if_wrong: stops
      why: Only without `--eeprom-port`, and with `--allow-assumed`. The vendor's document on command 0xF0, which writes
        the EEPROM, is not public. The tool sends an SMBus block of the access code, an address and up to one page of
        data, then pauses. An override can reorder the parts and lengthen the pause.
      confirm: "`df write --allow-assumed` with the access code, then `verify --eeprom-port`."
  recognition:
    basis: assumed
    why: No command names the chip. It is told from a bq2060A by command 0x43, which is reserved here. It may refuse
      that, or answer it as it does another reserved one.
    confirm: "`info --chip jt2002` succeeds."
  gain_error:
    value: 5.5 %
    <<: &uncalibrated
      {basis: assumed, why: "How far out `screen` allows a module to read, on the datasheet's example constants.",
       confirm: "`records report` shows the errors before calibration."}
  tap_error: {value: 0.8 %, <<: *uncalibrated}
  temperature_error: {value: 8 °C, <<: *uncalibrated}
  voltage_noise:
    value: 3 mV
    basis: assumed
    why: A cell is the difference of two taps, each read to about 1.5 mV. It sets how long a pack must rest
      before the gauge can judge its self-discharge.
    confirm: "`monitor` shows how far the readings of a resting pack scatter."
  standard_current: {value: 2 A}
  largest_charge_signal: {value: 80 mV, why: The top of the range of pin I (table 8).}
  least_calibration_current: {value: 2 A}
  standard_cell_high: {value: 4 V}
  standard_cell_low: {value: 3 V}
  standard_temperature_low: {value: 25 °C}
  standard_temperature_high: {value: 60 °C}

waits:
  eeprom_write: {value: 0 ms, why: The tool polls for the end of each write cycle.}
  reset:
    value: 1 s
    <<: &unstated
      basis: assumed
      why: The datasheet gives no times. After a reset the tool waits this long, then polls. A calibration that fails is
        run once more, with 5 s for a conversion and 10 s for each step.
      confirm: "`program` passes. `bring-up` measures them."
  update: {value: 1 s, <<: *unstated}
  calibration_step: {value: 2 s, <<: *unstated}
  download: {value: 20 ms, <<: *download}

# The tolerance for voltage and current is the datasheet's accuracy, 1 % of the design value, and not the figure here.
# `plausible` is how far a standard signal may be from what the chip takes it to be.
channels:
  voltage:
    unit: mV
    tolerance: 148
    steady: 10
    plausible: 0
    plausible_share: 0.0025
    <<: &signal
      basis: assumed
      why: How exact the bench's standard signals must be. It is a quarter to a half of the accuracy that the datasheet
        promises.
      confirm: "`cal all` passes."
  current: {unit: mA, tolerance: 36, steady: 10, plausible: 10, <<: *signal}
  offset: {unit: mA, tolerance: 36, steady: 10, plausible: 10, <<: *signal}
  temperature: {unit: °C, tolerance: 2, steady: 1, plausible: 1, <<: *signal}

commands:  # the rest of table 1 is in sbs.yaml
  manufacturer_name: {size: 9}
  download: {code: 0xF0, kind: bytes, size: 32, writable: true, shown: false, description: Writes to the EEPROM}
  soft_reset: {code: 0xF5, kind: action, size: 0, writable: true, shown: false, description: Restarts; keeps the state}

subcommands:
  cal_voltage_high: {code: 0x0301, description: "Samples taps of 4, 8, 12 and 16 V"}
  cal_voltage_low: {code: 0x0302, description: "Samples taps of 3, 6, 9 and 12 V"}
  cal_discharge: {code: 0x0303, description: Samples -2 A and 25 °C}
  cal_charge: {code: 0x0304, description: Samples 2 A and 60 °C}
  cal_compute: {code: 0x0305, irreversible: true, description: Computes the calibration from those samples and stores it}
  hard_reset: {code: 0x0404, description: Restarts and loads the EEPROM}
  led_test: {code: 0x0501, description: Lights every LED}
  led_normal: {code: 0x0502, description: Ends the LED test}

bits:
  pack_configuration:  # table 3
    dmode: {bit: 7, description: Absolute display; not supported}
    seal: {bit: 6, description: Sealed from the next reset on}
    csync: {bit: 5, description: Update the remaining capacity when charging ends}
    cedv: {bit: 4, description: Compensate the end-of-discharge voltages}
    vcor: {bit: 3, description: Correct the capacity by mid-range voltage}
    chem: {bit: 2, description: Not supported; 0 is Li-ion}
    lcc: {bit: 0, width: 2, description: "0 measures only the stack; 1, 2 and 3 are 2, 3 and 4 cells"}
  pack_status:  # tables 3 and 4
    dmode: {bit: 15, description: Absolute display}
    seal: {bit: 14, description: Sealed from the next reset on}
    csync: {bit: 13, description: Update the remaining capacity when charging ends}
    cedv: {bit: 12, description: Compensate the end-of-discharge voltages}
    vcor: {bit: 11, description: Correct the capacity by mid-range voltage}
    chem: {bit: 10, description: Not Li-ion}
    lcc: {bit: 8, width: 2, description: "0 measures only the stack; 1, 2 and 3 are 2, 3 and 4 cells"}
    bl: {bit: 6, description: Battery low}
    vcurr: {bit: 5, description: A valid charge current flows}
    vdp: {bit: 4, description: This discharge counts for learning}
    con: {bit: 3, description: The charge FET is on}
    don: {bit: 2, description: The discharge FET is on}
    cvov: {bit: 1, description: Over-voltage}
    cvuv: {bit: 0, description: A cell is under-voltage}
  control_mode:  # table 5
    ndf: {bit: 7, description: The digital filter is always on}
    cb: {bit: 6, description: Balance the cells while charging}
    hpe: {bit: 5, description: PEC on broadcasts to the host; not supported}
    cpe: {bit: 4, description: PEC on broadcasts to the charger; not supported}
    led: {bit: 3, description: Four LEDs rather than five}
    sm: {bit: 0, description: No broadcasts at all}

# Tables 6 and 7. Their examples serve as defaults only where they suit any pack: 16.8 V would ruin one of two cells.
fields:
  valid_mark:
    {at: 0x00, type: H1, default: 0x53, owner: mark,
     label: EEPROM length, description: S says that the data is valid}
  calibrated_mark:
    {at: 0x01, type: H1, default: 0, owner: calibration,
     label: EEPROM check, description: The gauge writes T (0x54) once it is calibrated}
  remaining_time_alarm:
    {at: 0x02, type: U2, default: 10, unit: min, mirror: remaining_time_alarm,
     label: Remaining Time Alarm, description: Alarm below this time}
  remaining_capacity_alarm:
    {at: 0x04, type: U2, default: 240, unit: mAh, start: capacity / 15, mirror: remaining_capacity_alarm,
     label: Remaining Capacity Alarm, description: Alarm below this charge}
  cycle_count:
    {at: 0x06, type: U2, default: 0, owner: usage, mirror: cycle_count,
     label: Cycle Count, description: Cycles so far}
  design_capacity:
    {at: 0x08, type: U2, unit: mAh, start: capacity, mirror: design_capacity,
     label: Design Capacity, description: Rated capacity}
  pack_exhausted_voltage:
    {at: 0x0A, type: N2, unit: mV, start: cells * chemistry.empty,
     label: Pack Exhausted Voltage (PEV), description: The voltage that counts as empty}
  pack_low_check_voltage:
    {at: 0x0C, type: N2, unit: mV, start: cells * chemistry.empty,
     label: Pack Low Check Voltage (PLCV), description: The voltage at 3 % charge}
  pack_low_voltage:
    {at: 0x0E, type: N2, unit: mV, start: cells * (3550 if chemistry.nominal > 3550 else chemistry.low),
     label: Pack Low Voltage (PLV), description: The voltage at battery_low}
  full_charge_capacity:
    {at: 0x10, type: U2, unit: mAh, start: capacity, mirror: full_charge_capacity,
     label: Full Charge Capacity, description: The full capacity until one is learnt}
  remaining_capacity:
    {at: 0x12, type: U2, unit: mAh, owner: usage, nominal: "min(1000, design_capacity)",
     label: Remaining Capacity, description: Charge left}
  discharge_capacity:
    {at: 0x14, type: U4, default: 0, owner: usage,
     label: Discharge Capacity, description: Discharge since the last cycle was counted; in mA s}
  taper_current:
    {at: 0x18, type: U2, default: 240, unit: mA, start: capacity / 15,
     label: Taper Current, description: Charging ends below this current}
  delta_v_pov:
    {at: 0x1A, type: U1, default: 128, unit: mV,
     label: ΔV POV, description: Over-voltage is this far above the charging voltage}
  delta_v_taper:
    {at: 0x1B, type: U1, default: 255, unit: mV,
     label: ΔV TAPER, description: The taper counts this near the charging voltage}
  delta_v_pcc:
    {at: 0x1C, type: U1, default: 255, unit: mV,
     label: ΔV PCC, description: The band of constant-voltage charge; charging resumes below it}
  full_charge_percentage:
    {at: 0x1D, type: U1, default: 98, max: 100, unit: "%",
     label: Full-charge percentage, description: The least charge assumed when charging ends}
  pack_configuration:
    {at: 0x1E, type: H1, mask: 0xBF, bits: pack_configuration, start: cells - 1, mirror: pack_status,
     label: Pack Configuration, description: Cell count and learning options}
  control_mode:
    {at: 0x1F, type: H1, default: 0, bits: control_mode,
     label: Control Mode, description: Broadcast; LED; balance and filter options}
  manufacturer_name:
    {at: 0x20, type: S10, mirror: manufacturer_name, start_text: [MAKER],
     label: Manufacturer Name, description: The maker}
  battery_mode:
    {at: 0x2A, type: H2, default: 0x4000, bits: battery_mode,
     label: Battery Mode, description: BatteryMode after a reset}
  design_voltage:
    {at: 0x2C, type: U2, unit: mV, start: cells * chemistry.nominal, mirror: design_voltage,
     label: Design Voltage, description: Rated voltage}
  charging_voltage:
    {at: 0x2E, type: U2, unit: mV, start: cells * chemistry.charge, mirror: charging_voltage,
     label: Charging Voltage, description: What the pack asks of a charger}
  device_name:
    {at: 0x30, type: S8, default: JT2002, mirror: device_name,
     label: Device Name, description: The model}
  fast_charging_current:
    {at: 0x38, type: U2, unit: mA, start: capacity * 2 / 3, start_max: 80000 / sense_resistor,
     label: Fast-Charging Current, description: What the pack asks of a charger}
  pre_charge_current:
    {at: 0x3A, type: U2, unit: mA, start: capacity / 12,
     label: Pre-Charge Current, description: What it asks when nearly empty}
  heavy_load_current:
    {at: 0x3C, type: U2, default: 6000, unit: mA, start: capacity * 5 / 3, start_max: 160000 / sense_resistor,
     label: Heavy load Current, description: Above this load the low-voltage thresholds are ignored}
  maximum_cell_voltage:
    {at: 0x3E, type: U2, default: 4200, unit: mV, start: chemistry.charge, basis: assumed,
     why: "Taken to be in mV. The datasheet's only example is a misprint, the bytes 00 00 for 4200 mV.",
     if_wrong: qualify, confirm: "`qualify` raises one cell until CVOV sets.",
     label: Maximum Cell Voltage, description: The highest voltage of one cell}
  device_chemistry:
    {at: 0x40, type: S6, default: LiION, mirror: device_chemistry, start_text: ["{label}"],
     label: Device Chemistry, description: The chemistry as text}
  self_discharge:
    {at: 0x46, type: U1, default: 5, scale: 0.02, unit: "%/day",
     label: Self-Discharge Rate, description: At room temperature}
  adc_calibration:
    {at: 0x47, type: U1, default: 0, owner: calibration,
     label: A/D Calibration, description: Calibration of the converter}
  delta_v_cov:
    {at: 0x48, type: U1, default: 30, unit: mV,
     label: ΔV COV, description: A cell is over-voltage this far above its maximum}
  delta_v_c_resume:
    {at: 0x49, type: U1, default: 50, unit: mV,
     label: ΔV C RESUME, description: Charging resumes this far below that maximum}
  timer_counter:
    {at: 0x4A, type: U2, default: 15536, owner: calibration,
     label: Timer Counter, description: Trims the 200 ms timer; the tool does not tune it}
  max_temperature:
    {at: 0x4C, type: U1, mask: 0xF0, default: 5, scale: -1.6, bias: 69, unit: °C, start: 45,
     label: Maximum Temperature, description: The highest temperature for charging}
  delta_temperature:
    {at: 0x4C, type: U1, mask: 0x0F, default: 8, scale: 0.15, unit: °C,
     label: DeltaT, description: The temperature step}
  battery_low:
    {at: 0x4D, type: U1, default: 0x24, scale: 1 / 5.12, decimals: 1, unit: "%",
     label: BatteryLow%, description: The charge left at pack_low_voltage}
  reserved_4e:
    {at: 0x4E, type: H2, default: 0,
     label: Reserved 4E, description: Reserved}
  manufacturer_data:
    {at: 0x50, type: S6, default: JTEK, mirror: manufacturer_data,
     label: Manufacturer Data, description: The maker's own data}
  reserved_56:
    {at: 0x56, type: H2, default: 0,
     label: Reserved 56, description: Reserved}
  voc25:
    {at: 0x58, type: U2, unit: mV, start: cells * chemistry.voc25,
     label: VOC25, description: Open-circuit voltage at 25 % charge}
  voc50:
    {at: 0x5A, type: U2, unit: mV, start: cells * chemistry.voc50,
     label: VOC50, description: Open-circuit voltage at 50 % charge}
  voc75:
    {at: 0x5C, type: U2, unit: mV, start: cells * chemistry.voc75,
     label: VOC75, description: Open-circuit voltage at 75 % charge}
  reserved_5e:
    {at: 0x5E, type: H2, default: 0,
     label: Reserved 5E, description: Reserved}
  current_slope:
    {at: 0x60, type: U2, default: 0x0555, owner: calibration,
     label: A/D Current measurement slope, description: Counts for each ampere}
  current_offset:
    {at: 0x62, type: U2, default: 0x1555, owner: calibration,
     label: A/D Current measurement offset, description: Counts of the level shift}
  v1_slope:
    {at: 0x64, type: U2, high_at: 0x69, default: 0x1000, owner: calibration,
     label: A/D Voltage V1 measurement slope, description: Slope of tap 1}
  v2_slope:
    {at: 0x65, type: U2, high_at: 0x6A, default: 0x0800, owner: calibration,
     label: A/D Voltage V2 measurement slope, description: Slope of tap 2}
  v3_slope:
    {at: 0x66, type: U2, high_at: 0x6B, default: 0x0555, owner: calibration,
     label: A/D Voltage V3 measurement slope, description: Slope of tap 3}
  v4_slope:
    {at: 0x67, type: U2, high_at: 0x6C, default: 0x0400, owner: calibration,
     label: A/D Voltage V4 measurement slope, description: Slope of tap 4}
  temperature_slope:
    {at: 0x68, type: U2, high_at: 0x6D, default: 0x1208, owner: calibration,
     label: A/D Temperature measurement slope, description: Slope of the thermistor}
  current_ground:
    {at: 0x6E, type: U2, default: 0x1555, owner: calibration,
     label: A/D Current Ground measurement, description: Counts at zero current}
  segmental_resistance_1:
    {at: 0x70, type: U1, default: 2, unit: mΩ,
     label: Segmental Resistance 1, description: Of the wiring below cell 1}
  segmental_resistance_2:
    {at: 0x71, type: U1, default: 2, unit: mΩ,
     label: Segmental Resistance 2, description: Of the wiring below cell 2}
  segmental_resistance_3:
    {at: 0x72, type: U1, default: 2, unit: mΩ,
     label: Segmental Resistance 3, description: Of the wiring below cell 3}
  segmental_resistance_4:
    {at: 0x73, type: U1, default: 2, unit: mΩ,
     label: Segmental Resistance 4, description: Of the wiring below cell 4}
  sense_resistor:
    {at: 0x74, type: U1, default: 20, min: 10, max: 50, unit: mΩ, start: 20 if capacity <= 4800 else 10,
     label: Sense Resistor, description: The current-sense resistor}
  digital_filter:
    {at: 0x75, type: U1, default: 10, unit: mA,
     label: Digital Filter current, description: A smaller current is not counted}
  light_load_current:
    {at: 0x76, type: U1, default: 2, unit: mA,
     label: Light Load Current, description: A load assumed when too small to measure}
  reserved_77:
    {at: 0x77, type: H1, default: 0,
     label: Reserved 77, description: Reserved}
  specification_info:
    {at: 0x78, type: H2, default: 0x0031, bits: specification_info, mirror: specification_info, basis: related,
     why: "The default is SBS's word for version 1.1. A host would read the datasheet's 0x1010 as currents times 10.",
     confirm: A host shows the right capacity.,
     label: Specification information, description: SBS version and scale factors}
  manufacture_date:
    {at: 0x7A, type: D2, default: 0, owner: identity, mirror: manufacture_date,
     label: Manufacturer Date, description: When the pack was made}
  serial_number:
    {at: 0x7C, type: U2, default: 0, owner: identity, mirror: serial_number,
     label: Serial number, description: The pack's number}
  reserved_7e:
    {at: 0x7E, type: H2, default: 0,
     label: Reserved 7E, description: Reserved}
  v1_bias:
    {at: 0x80, type: U2, high_at: 0x88, default: 0x0493, owner: calibration,
     label: A/D Voltage V1 measurement bias, description: Offset of tap 1}
  v2_bias:
    {at: 0x81, type: U2, high_at: 0x89, default: 0x0521, owner: calibration,
     label: A/D Voltage V2 measurement bias, description: Offset of tap 2}
  v3_bias:
    {at: 0x82, type: U2, high_at: 0x8A, default: 0x04C9, owner: calibration,
     label: A/D Voltage V3 measurement bias, description: Offset of tap 3}
  v4_bias:
    {at: 0x83, type: U2, high_at: 0x8B, default: 0x0637, owner: calibration,
     label: A/D Voltage V4 measurement bias, description: Offset of tap 4}
  temperature_bias:
    {at: 0x84, type: U2, high_at: 0x8C, default: 0x090C, owner: calibration,
     label: A/D Temperature measurement bias, description: Offset of the thermistor}
  reserved_85:
    {at: 0x85, type: H3, default: 0, owner: calibration,
     label: Reserved 85, description: Reserved}

terms:
  taps: pack_configuration.lcc + 1
  lithium: 1
  cells: pack_configuration.lcc + 1 if pack_configuration.lcc else series.cells
  charging_mv: charging_voltage
  empty_mv: pack_exhausted_voltage
  load_ma: "0"
  charge_ma: fast_charging_current
  overload_ma: heavy_load_current
  margin_mv: delta_v_pov
  hottest_charge: max_temperature
  largest_load_ma: 160000 / sense_resistor

rules:
  - name: cell-count
    level: error
    require: 2 <= cells <= 4
    why: the JT2002 runs on two to four cells in series.
  - name: chemistry-bit
    level: error
    require: pack_configuration.chem == 0
    why: the JT2002 supports only Li-ion, which here is 0 (on the bq2060A it is 1).
  - name: lithium-only
    level: error
    require: family.lithium
    why: the JT2002 cannot end the charge of a {title} pack. The bq2060A can.
  - name: unsupported-bits
    require: pack_configuration.dmode + control_mode.hpe + control_mode.cpe == 0
    why: the datasheet calls these bits not supported.
  - name: end-of-discharge-order
    require: pack_exhausted_voltage <= pack_low_check_voltage <= pack_low_voltage
    why: the end-of-discharge points should rise in order.
  - name: cell-limit-far-too-high
    level: error
    require: maximum_cell_voltage + delta_v_cov <= chemistry.trip_max + 100
    why: the charge FET would stay on while a {title} cell went far past {trip_max} mV.
  - name: cell-limit-high
    unless: cell-limit-far-too-high
    require: maximum_cell_voltage + delta_v_cov <= chemistry.trip_max
    why: a {title} cell should be cut off by {trip_max} mV.
  - name: cell-limit-low
    require: charging_voltage <= maximum_cell_voltage * cells
    why: every normal charge would exceed the maximum cell voltage.
  - name: charge-resumes-at-once
    require: delta_v_c_resume > 0 and delta_v_pcc > 0
    why: charging would resume as soon as it ended, which is a trickle charge.
  - name: starting-capacity
    require: design_capacity * 0.7 <= full_charge_capacity <= design_capacity * 1.2
    why: the full capacity should be near the design capacity.
  - name: charge-beyond-range
    level: error
    require: fast_charging_current * sense_resistor <= 80000
    why: the current input reads only 80 mV in charge, so the gauge would count too little.
  - name: load-beyond-range
    require: heavy_load_current * sense_resistor <= 160000
    why: the current input reads only 160 mV in discharge.
  - name: taper
    require: digital_filter < taper_current < fast_charging_current and delta_v_taper > 0
    why: a charge ends only on a taper current between the filter and the charging current, near the charging voltage.
  - name: alarms-off
    require: not battery_mode.alarm_mode
    why: after every reset the pack would keep its alarms from the charger and the host.
  - name: reserved-bytes
    require: reserved_4e + reserved_56 + reserved_5e + reserved_77 + reserved_7e == 0
    why: reserved bytes should be zero.
  - name: erased-slope
    require: current_slope < 65280 and temperature_slope < 65280
    why: a slope whose high byte is 0xFF looks erased, not calibrated.
