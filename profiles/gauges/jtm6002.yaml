# JTM6002: a gauge for one Li-ion cell, with its data flash inside. Section numbers are those of datasheet V0.4.
# `related` facts come from the SH366002, whose documented locations and wording match, and from TI's bq27541 family.
format: 1
chip: jtm6002
title: JTM6002
basis: datasheet

settings:
  buses: {value: [smbus, swi]}
  typical_capacity: {value: 1000 mAh}
  typical_cells: {value: 1}
  subcommand_register: {value: control}
  shown_subcommands: {value: [control_status, chem_id, df_version]}
  shipping: {value: [hibernate, full_sleep, shutdown]}
  versions: {value: [firmware, hardware, chem_id]}
  address:
    value: 0x55
    basis: related
    if_wrong: override
    why: The datasheet gives no bus address. This is that of the SH366002 and bq27541, which use no PEC and no count
      byte.
    confirm: "`jtmprog doctor` reports an answer at 0x55."
  clock: {value: 80 kHz, why: "The limit is 100 kHz, but above 83 kHz an MPSSE keeps the clock high for under 4 µs."}
  longest_transfer:
    value: 36
    basis: related
    why: A block is taken to move in one transfer, as the SH366002's registers auto-increment. If not, the tool tries
      16, 2 and 1 bytes at a time.
    confirm: "`df read` succeeds, and its trace shows no retries."
  device_types:
    value: [0x3602, 0x0602]
    basis: related
    if_wrong: override
    why: The datasheet gives 3602, and does not say in which base. The SH366002 identifies itself as 0x3602 or 0x0602.
    confirm: "`raw read device_type`."
  byte_order:
    value: big
    basis: related
    if_wrong: override
    why: The datasheet gives no byte order. The SH366002 stores data flash high byte first, while its commands are low
      byte first.
    confirm: "`df get design_capacity` on a new chip gives 1000 mAh."
  text_padding:
    value: 0
    basis: related
    why: Text is stored as a bq27500 stores it, a length byte and then ASCII. The tool fills the rest of the field with
      this byte.
    confirm: "`df get device_name` on a new chip gives JTM6002."
  selection_reads_back:
    value: true
    basis: related
    why: On the SH366002 the registers that select a block (0x3E, 0x3F and 0x61) read back, so the tool checks them. If
      they do not, it relies on the block's checksum.
    confirm: "`df read` succeeds."
  key_layout:
    basis: related
    if_wrong: stops
    why: Keys are stored high byte first, as on a bq27500. Before it writes any, the tool checks that against the key
      that opens the pack.
    confirm: "`program` passes on a new chip."
  key_tries:
    value: 5
    basis: related
    why: How often a key is sent before it counts as wrong. A Linux driver for the SH366002 tries as often.
    confirm: "`unseal` succeeds."
  digest_form:
    basis: related
    if_wrong: stops
    why: The datasheet says only SHA-1. TI's gauges answer SHA1(key + SHA1(key + challenge)), which is not the HMAC of
      RFC 2104.
    confirm: "`auth` passes on a new chip."
  auth_key_order:
    value: key3_first
    basis: related
    if_wrong: override
    why: TI's gauges hash Key3 first, each word high byte first. This datasheet calls Key0 bytes 1 to 4, which may mean
      `key0_first`. With `_swapped` after either name, each word is hashed low byte first.
    confirm: "`auth` passes on a new chip."
  challenge_reversed:
    value: true
    basis: related
    why: A bq78350-R1 takes the challenge last byte first. The tool accepts a right digest for either order.
    confirm: "`auth` passes."
  digest_reversed:
    value: true
    basis: related
    why: The SH366002 and TI's gauges give the digest last byte first. The tool accepts either order.
    confirm: "`auth` passes."
  force_update:
    value: false
    <<: &stored
      basis: related
      if_wrong: override
      why: An SH366002 may hold a write in RAM for 1.5 s, so the tool waits that long before a reset. That chip's
        drivers also send subcommand 0x55FF to store it. This datasheet has no such subcommand, so it is sent only if
        `force_update` is true.
      confirm: "`program` passes, since it verifies after a reset. Power-cycle one pack and `verify` again."
  wake_by_reset:
    value: true
    basis: assumed
    why: A pack arrives asleep, and may notice a cleared SLEEP bit only at its next 20 s update. So `program` resets it
      first, and clears the bit while it is awake. If it has slept again by then, it is reset once more. False saves
      0.3 s on a chip that wakes as soon as the bit is cleared.
    confirm: "`program` takes no longer on a pack that has rested than on one that has just been loaded."
  channels_in_turn:
    basis: assumed
    why: Nothing says that current and voltage are converted together. The tool waits until both have changed, or for a
      whole period.
    confirm: "`monitor` shows whether they change together."
  reference_register:
    value: 0x40
    basis: assumed
    why: Nothing published says how CAL_CUR, CAL_VOL, CAL_EXTT and CAL_INTT get their reference. `--method chip` first
      writes it here, as a word in mA, mV or 0.1 K. If that has no effect, the host computes the constants, as it does
      by default.
    confirm: "`cal vol --method chip --allow-assumed` passes."
  formulas:
    basis: related
    why: On the SH366002, current = (count - offset) x CCGain / 16384. Voltage and temperature are taken to work alike.
      Calibration measures how far a reading really moves, and allows for that.
    confirm: "`cal all` passes."
  offset_wanders:
    basis: related
    if_wrong: override
    why: Asleep, an SH366002 calibrates its own offset. So after the reset `cc_offset` may be up to 4 counts (2 mA) from
      what was calibrated. The override is `fields.cc_offset.wander`.
    confirm: "`df get cc_offset` after `cal offset`, and again after an hour at rest."
  gain_error:
    value: 2.5 %
    <<: &uncalibrated
      basis: assumed
      if_wrong: stops
      why: How far out a new chip may read, and so the most that calibration corrects. It is narrow enough to catch a
        wrong digit in a reference, and expects a sense resistor near the one that the default gain is for. The offset's
        limits follow a Linux driver for the SH366002. Widen them in an override.
      confirm: "`records report` shows the errors before calibration."
  temperature_error: {value: 8 °C, <<: *uncalibrated}
  voltage_noise:
    value: 1.2 mV
    basis: assumed
    why: One count of 1 mV, and its rounding. It sets how long a pack must rest
      before the gauge can judge its self-discharge.
    confirm: "`monitor` shows how far the readings of a resting pack scatter."
  samples:
    value: 3
    basis: assumed
    why: How many readings calibration takes when it doubts that they are steady.
    confirm: Repeated `cal all` runs agree.
  least_calibration_current:
    value: 100 mA
    basis: assumed
    why: Readings are whole mA, so less would leave the gain more than 1 % out.
    confirm: After calibrating, compare the reading with a meter at full load.

waits:
  step:
    value: 3 ms
    basis: related
    why: The pause that SH366002 drivers make after each write. If answers are stale, the tool makes it six times as
      long.
    confirm: "`info` succeeds, and its trace shows no retries."
  select:
    value: 15 ms
    basis: related
    why: The pause that SH366002 drivers make after selecting a block. If blocks are stale, the tool makes it six times
      as long.
    confirm: The trace of `df read` shows no retries.
  flash_write: {value: 120 ms}
  flash_settle: {value: 1500 ms, <<: *stored}
  reset:
    value: 300 ms
    basis: assumed
    why: The datasheet gives no start-up time. The tool waits this long, then polls.
    confirm: A trace of `reset` shows when the chip answers again.
  patience:
    value: 10 s
    basis: assumed
    if_wrong: override
    why: No datasheet says how long a restart may take. The tool polls this long for the chip to answer again, or to
      give a digest.
    confirm: "`reset` and `auth` succeed."
  calibration_patience:
    value: 40 s
    basis: related
    why: How long to poll for the end of the chip's own calibration, which the job does not use by default. TI's gauges
      take about 16 s.
    confirm: "`cal offset --method chip` passes."
  poll:
    value: 84 ms
    basis: related
    why: The least pause between looks at two readings, while the tool waits for a conversion to end. A bq27546 may
      restart if all of its standard commands are read more than twice a second; this is under half as many reads.
      A longer pause only makes the job slower.
    confirm: "`program` never reports `pack-changed` on a well-seated pack."
  update: {value: 1045 ms, why: "Readings update once a second, on a clock that may be 4.5 % slow (7.3)."}
  sleep_update: {value: 20.9 s}
  current_settle:
    value: 0 s
    basis: assumed
    if_wrong: override
    why: How long AverageCurrent takes to follow a step, if it is filtered over several conversions. The datasheet gives
      no window. Calibration detects a filter under its load, and waits up to 45 s for it. Everything else that reads
      the current needs the override.
    confirm: "`monitor` shows the current reach its new value within two readings of a change of load."
  chip_calibration:
    value: 1015 ms
    basis: assumed
    why: The datasheet gives no time for the chip's own calibration. The tool waits one conversion, then polls its busy
      flags, CCA and BCA.
    confirm: "`cal offset --method chip` passes."
  digest:
    value: 45 ms
    basis: related
    why: The bq27545-G1's time for SHA-1. The tool waits this long, then polls.
    confirm: "`auth` passes."
  stretch:
    value: 200 ms
    basis: related
    why: How long the chip may hold the clock low. A bq27546 may do so for 144 ms.
    confirm: No trace shows a stretch-timeout.

wire:
  data_bits:
    value: 8
    basis: related
    if_wrong: stops
    why: "Only on SWI. The datasheet gives its timing, which equals that of TI's HDQ, and not its frame. The tool sends
      HDQ's: a break, a command with bit 7 set for a write, then one byte, low bit first. A Control word goes to 0x00,
      then 0x01."
    confirm: "`info --bus swi` succeeds."
  sample: {value: 4 µs}
  send_break: {value: 216 µs}
  send_recovery: {value: 52 µs}
  send_one: {value: 20 µs}
  send_zero: {value: 116 µs}
  send_cycle: {value: 200 µs}
  host_break: {value: [190 µs]}
  host_recovery: {value: [40 µs]}
  host_one: {value: [0.5 µs, 50 µs]}
  host_zero: {value: [86 µs, 145 µs]}
  host_cycle: {value: [190 µs]}
  gauge_one: {value: [32 µs, 50 µs]}
  gauge_zero: {value: [80 µs, 145 µs]}
  gauge_cycle: {value: [190 µs, 250 µs]}
  gauge_response: {value: [190 µs, 950 µs]}

channels:
  offset: {unit: mA, tolerance: 3, steady: 4, plausible: 12, <<: *uncalibrated}
  current: {unit: mA, tolerance: 3, steady: 4, plausible: 12, plausible_share: 0.1, stimulus: -250, <<: *uncalibrated}
  voltage: {unit: mV, tolerance: 3, steady: 6, plausible: 0, plausible_share: 0.025, <<: *uncalibrated}
  temperature: {unit: °C, tolerance: 1, steady: 1, plausible: 8, <<: *uncalibrated}

commands:  # tables 6 and 10
  control: {code: 0x00, kind: hex, writable: true, shown: false, description: Takes a subcommand and gives its answer}
  at_rate: {code: 0x02, kind: signed, unit: mA, writable: true, description: The load for at_rate_time_to_empty}
  at_rate_time_to_empty: {code: 0x04, kind: minutes, description: Time left at that load}
  temperature: {code: 0x06, kind: kelvin, live: true, description: From the sensor that TEMPS selects}
  voltage: {code: 0x08, unit: mV, live: true, description: Cell voltage}
  flags: {code: 0x0A, kind: hex, bits: flags, live: true, description: Charge and temperature state}
  nominal_available_capacity: {code: 0x0C, unit: mAh, description: "Charge left, uncompensated"}
  full_available_capacity: {code: 0x0E, unit: mAh, description: "Charge when full, uncompensated"}
  remaining_capacity: {code: 0x10, unit: mAh, live: true, description: "Charge left, compensated"}
  full_charge_capacity: {code: 0x12, unit: mAh, description: "Charge when full, compensated"}
  average_current: {code: 0x14, kind: signed, unit: mA, live: true, description: Negative in discharge}
  time_to_empty: {code: 0x16, kind: minutes, description: At the present discharge}
  time_to_full: {code: 0x18, kind: minutes, description: At the present charge}
  standby_current: {code: 0x1A, kind: signed, unit: mA, description: The learnt standby load}
  standby_time_to_empty: {code: 0x1C, kind: minutes, description: At the standby load}
  max_load_current: {code: 0x1E, kind: signed, unit: mA, description: The learnt heaviest load}
  max_load_time_to_empty: {code: 0x20, kind: minutes, description: At the heaviest load}
  available_energy: {code: 0x22, unit: mWh, scaled: capacity, description: Energy left}
  average_power: {code: 0x24, kind: signed, unit: mW, scaled: rate, description: Negative in discharge}
  tte_at_constant_power: {code: 0x26, kind: minutes, description: Time left at the present power}
  internal_temp: {code: 0x28, kind: kelvin, description: From the sensor on the chip}
  cycle_count: {code: 0x2A, description: Discharge cycles so far}
  state_of_charge: {code: 0x2C, unit: "%", live: true, description: Share of a full charge}
  state_of_health: {code: 0x2E, unit: "%", description: Full charge as a share of the design capacity}
  passed_charge: {code: 0x34, kind: signed, unit: mAh, description: Positive in discharge}
  dod0: {code: 0x36, kind: hex, description: Depth of discharge at the last open-circuit reading}
  pack_config: {code: 0x3A, kind: hex, bits: pack_configuration, description: Pack Configuration}
  design_capacity: {code: 0x3C, unit: mAh, description: Design Capacity}
  data_flash_class: {code: 0x3E, size: 1, writable: true, shown: false, description: Selects a subclass}
  data_flash_block: {code: 0x3F, size: 1, writable: true, shown: false, description: Selects 32 bytes of it}
  block_data: {code: 0x40, kind: bytes, size: 32, writable: true, shown: false, description: The selected block}
  authenticate: {code: 0x40, kind: bytes, size: 20, writable: true, shown: false, description: "Challenge, then digest"}
  authenticate_checksum: {code: 0x54, kind: hex, size: 1, writable: true, shown: false, description: Starts SHA-1}
  block_data_checksum: {code: 0x60, kind: hex, size: 1, writable: true, shown: false, description: Commits the block}
  block_data_control: {code: 0x61, size: 1, writable: true, shown: false, description: 0 selects the data flash}
  device_name_length: {code: 0x62, size: 1, shown: false, description: Length of device_name}
  device_name: {code: 0x63, kind: text, size: 8, description: Device Name}

subcommands:  # table 7
  control_status: {code: 0x0000, answers: true, when_sealed: true, description: The status word}
  device_type: {code: 0x0001, answers: true, when_sealed: true, description: The device type}
  fw_version: {code: 0x0002, answers: true, when_sealed: true, description: The firmware version}
  hw_version: {code: 0x0003, answers: true, when_sealed: true, description: The hardware version}
  df_checksum: {code: 0x0004, answers: true, description: A checksum of the data flash by an unpublished method}
  reset_data: {code: 0x0005, answers: true, description: How many resets there have been}
  prev_macwrite: {code: 0x0007, answers: true, description: The subcommand before this one if it was below 0x20}
  chem_id: {code: 0x0008, answers: true, when_sealed: true, description: The cell chemistry's number}
  df_version: {code: 0x000C, answers: true, when_sealed: true, description: The data flash's version}
  set_fullsleep: {code: 0x0010, description: Allows deep sleep}
  set_hibernate: {code: 0x0011, when_sealed: true, description: Allows hibernation}
  clear_hibernate: {code: 0x0012, when_sealed: true, description: Forbids hibernation}
  set_shutdown: {code: 0x0013, when_sealed: true, description: Lets the STE pin switch the system off}
  clear_shutdown: {code: 0x0014, when_sealed: true, description: Stops it from doing so}
  set_swi_inten: {code: 0x0015, when_sealed: true, description: Allows unasked frames on SWI}
  clear_swi_inten: {code: 0x0016, when_sealed: true, description: Forbids them}
  sealed: {code: 0x0020, irreversible: true, description: Seals the pack; from then on every reset seals it too}
  reset: {code: 0x0041, description: Restarts the chip}
  cal_offset: {code: 0x0061, description: Calibrates zero current}
  cal_cur: {code: 0x0062, description: Calibrates current}
  cal_vol: {code: 0x0063, description: Calibrates voltage}
  cal_extt: {code: 0x0064, description: Calibrates the external sensor}
  cal_intt: {code: 0x0065, description: Calibrates the internal sensor}
  exit_cal: {code: 0x0080, description: Leaves calibration mode}
  enter_cal: {code: 0x0081, description: Enters calibration mode until 5 minutes pass unused}
  force_update: {code: 0x55FF, description: Stores pending writes, <<: *stored}

bits:
  control_status:  # table 8
    se: {bit: 15, description: The STE pin is active}
    fas: {bit: 14, description: Not in full access}
    ss: {bit: 13, description: Sealed}
    csv: {bit: 12, description: The data-flash checksum is current}
    cca: {bit: 11, description: Calibrating the coulomb counter}
    bca: {bit: 10, description: Calibrating the board}
    swi_inten: {bit: 8, description: Unasked SWI frames are allowed}
    shutdown: {bit: 7, description: Shutdown is allowed}
    hibernate: {bit: 6, description: Hibernation is allowed}
    fullsleep: {bit: 5, description: Deep sleep is allowed}
    sleep: {bit: 4, description: Asleep}
  flags:  # table 9
    otc: {bit: 15, description: Too hot in charge}
    otd: {bit: 14, description: Too hot in discharge}
    chg_inh: {bit: 11, description: Too hot or cold to begin charging}
    xchg: {bit: 10, description: Too hot or cold to go on charging}
    fc: {bit: 9, description: Fully charged}
    chg: {bit: 8, description: Charging is allowed}
    ocvtaken: {bit: 7, description: An open-circuit voltage has been read}
    soc1: {bit: 2, description: Charge is low}
    socf: {bit: 1, description: Charge is nearly gone}
    dsg: {bit: 0, description: Discharging}
  pack_configuration:  # table 4
    rescap: {bit: 15, description: Compensate capacity for the load}
    ncsmb: {bit: 14, description: Allow 400 kHz}
    ten_mwh: {bit: 13, description: Report energy and power in tens}
    iwake: {bit: 10, description: With rsns1 and rsns0 the sense voltage that wakes the chip}
    rsns1: {bit: 9, description: "001 is 1.4 mV; 010 and 101 are 3 mV; 011 and 110 are 6 mV; 111 is 12 mV"}
    rsns0: {bit: 8, description: With rsns1 clear too there is no wake on current}
    sleep: {bit: 5, description: Allow sleep}
    rmfcc: {bit: 4, description: Count the pack as full when charging ends}
    se_pu: {bit: 3, description: Pull the STE pin up}
    se_pol: {bit: 2, description: STE is high in shutdown}
    se_en: {bit: 1, description: Allow shutdown}
    temps: {bit: 0, description: Use the external thermistor}

fields:  # table 11; min, max and default are the raw counts that it prints
  ot_chg:
    {subclass: 2, at: 0, type: I2, min: 0, max: 1200, default: 550, scale: 0.1, unit: °C,
     label: OT Chg, description: Over-temperature threshold in charge}
  ot_chg_time:
    {subclass: 2, at: 2, type: U1, min: 0, max: 60, default: 2, unit: s,
     label: OT Chg Time, description: How long it must last; 0 turns the check off}
  ot_chg_recovery:
    {subclass: 2, at: 3, type: I2, min: 0, max: 1200, default: 500, scale: 0.1, unit: °C,
     label: OT Chg Recovery, description: Over-temperature in charge ends at or below this}
  ot_dsg:
    {subclass: 2, at: 5, type: I2, min: 0, max: 1200, default: 600, scale: 0.1, unit: °C,
     label: OT Dsg, description: Over-temperature threshold in discharge}
  ot_dsg_time:
    {subclass: 2, at: 7, type: U1, min: 0, max: 60, default: 2, unit: s,
     label: OT Dsg Time, description: How long it must last; 0 turns the check off}
  ot_dsg_recovery:
    {subclass: 2, at: 8, type: I2, min: 0, max: 1200, default: 550, scale: 0.1, unit: °C,
     label: OT Dsg Recovery, description: Over-temperature in discharge ends at or below this}
  chg_inhibit_temp_low:
    {subclass: 32, at: 0, type: I2, min: -400, max: 1200, default: 0, scale: 0.1, unit: °C,
     label: Chg Inhibit Temp Low, description: Charging may not begin below this}
  chg_inhibit_temp_high:
    {subclass: 32, at: 2, type: I2, min: -400, max: 1200, default: 450, scale: 0.1, unit: °C,
     label: Chg Inhibit Temp High, description: Charging may not begin above this}
  temp_hys:
    {subclass: 32, at: 4, type: I2, min: 0, max: 100, default: 50, scale: 0.1, unit: °C,
     label: Temp Hys, description: How far inside those limits charging is allowed again}
  charging_voltage:
    {subclass: 34, at: 2, type: I2, min: 0, max: 4600, default: 4200, unit: mV, start: chemistry.charge,
     label: Charging Voltage, description: The voltage at which charging ends}
  delta_temp:
    {subclass: 34, at: 4, type: I2, min: 0, max: 500, default: 50, scale: 0.1, unit: °C,
     label: Delta Temp, description: Not used by the chip}
  suspend_low_temp:
    {subclass: 34, at: 6, type: I2, min: -400, max: 1200, default: -50, scale: 0.1, unit: °C,
     label: Suspend Low Temp, description: Charging stops below this}
  suspend_high_temp:
    {subclass: 34, at: 8, type: I2, min: -400, max: 1200, default: 550, scale: 0.1, unit: °C,
     label: Suspend High Temp, description: Charging stops above this}
  taper_current:
    {subclass: 36, at: 2, type: I2, min: 0, max: 1000, default: 100, unit: mA, start: "max(capacity / 20, 100)",
     label: Taper Current, description: Charging ends below this current}
  min_taper_capacity:
    {subclass: 36, at: 4, type: I2, min: 0, max: 1000, default: 25, scale: 0.01, unit: mAh,
     label: Min Taper Capacity, description: Charge that must still flow in the taper windows}
  taper_voltage:
    {subclass: 36, at: 6, type: I2, min: 0, max: 1000, default: 100, unit: mV,
     label: Taper Voltage, description: How near the charging voltage the cell must be}
  current_taper_window:
    {subclass: 36, at: 8, type: U1, min: 0, max: 60, default: 40, unit: s,
     label: Current Taper Window, description: The taper must hold for two of these}
  tca_set:
    {subclass: 36, at: 9, type: I1, min: -1, max: 100, default: 99, unit: "%",
     label: TCA Set %, description: CHG clears above this charge; -1 turns it off}
  tca_clear:
    {subclass: 36, at: 10, type: I1, min: -1, max: 100, default: 95, unit: "%",
     label: TCA Clear %, description: CHG sets again below this; -1 turns it off}
  fc_set:
    {subclass: 36, at: 11, type: I1, min: -1, max: 100, default: 100, unit: "%",
     label: FC Set %, description: FC sets at this charge; -1 waits for the taper}
  fc_clear:
    {subclass: 36, at: 12, type: I1, min: -1, max: 100, default: 98, unit: "%",
     label: FC Clear %, description: FC clears below this; -1 turns it off}
  rem_cap_alarm:
    {subclass: 48, at: 0, type: I2, min: 0, max: 700, default: 100, unit: mAh,
     label: Rem Cap Alarm, description: Not used by the chip}
  qmax0:
    {subclass: 48, at: 2, type: I2, min: 0, max: 32767, default: 1000, unit: mAh, start: capacity,
     label: Qmax0, description: The cell's chemical capacity}
  terminate_voltage:
    {subclass: 48, at: 4, type: U2, min: 2800, max: 3700, default: 3000, unit: mV, start: chemistry.empty,
     label: Terminate Voltage, description: The voltage that counts as empty}
  initial_standby:
    {subclass: 48, at: 8, type: I1, min: -128, max: 127, default: -10, unit: mA,
     label: Initial Standby, description: Standby current before any is learnt}
  initial_maxload:
    {subclass: 48, at: 9, type: I2, min: -32767, max: 0, default: -500, unit: mA, start: -capacity / 2,
     label: Initial MaxLoad, description: Heaviest load before any is learnt}
  cycle_count:
    {subclass: 48, at: 17, type: U2, min: 0, max: 65535, default: 0, owner: usage,
     label: Cycle Count, description: Discharge cycles so far}
  cc_threshold:
    {subclass: 48, at: 19, type: I2, min: 100, max: 32767, default: 900, unit: mAh, start: capacity * 0.9,
     label: CC Threshold, description: Discharge that counts as one cycle}
  design_capacity:
    {subclass: 48, at: 23, type: I2, min: 0, max: 32767, default: 1000, unit: mAh, start: capacity,
     label: Design Capacity, description: Rated capacity}
  design_energy:
    {subclass: 48, at: 25, type: I2, min: 0, max: 32767, default: 5400, unit: mWh,
     start: capacity * chemistry.nominal / 1000,
     label: Design Energy, description: Rated energy}
  state_of_health_load:
    {subclass: 48, at: 27, type: I2, min: -400, max: 0, default: -400, unit: mA,
     label: State of Health Load, description: The load at which health is judged; best left alone}
  device_name:
    {subclass: 48, at: 29, type: S9, default: JTM6002,
     label: Device Name, description: The name that the pack reports}
  soc1_set_threshold:
    {subclass: 49, at: 0, type: U2, min: 0, max: 1000, default: 150, unit: mAh, start: capacity * 0.15, start_max: 850,
     label: SOC1 Set Threshold, description: SOC1 sets at or below this charge}
  soc1_clear_threshold:
    {subclass: 49, at: 2, type: U2, min: 0, max: 1000, default: 175, unit: mAh, start: capacity * 0.175,
     label: SOC1 Clear Threshold, description: SOC1 clears at or above this}
  socf_set_threshold:
    {subclass: 49, at: 4, type: U2, min: 0, max: 1000, default: 75, unit: mAh, start: capacity * 0.075, start_max: 425,
     label: SOCF Set Threshold, description: SOCF sets at or below this charge}
  socf_clear_threshold:
    {subclass: 49, at: 6, type: U2, min: 0, max: 1000, default: 100, unit: mAh, start: capacity * 0.1, start_max: 570,
     label: SOCF Clear Threshold, description: SOCF clears at or above this}
  pack_lot_code:
    {subclass: 56, at: 0, type: H2, default: 0, owner: identity,
     label: Pack Lot Code, description: The pack's lot}
  pcb_lot_code:
    {subclass: 56, at: 2, type: H2, default: 0, owner: identity,
     label: PCB Lot Code, description: The board's lot}
  firmware_version:
    {subclass: 56, at: 4, type: H2, default: 0,
     label: Firmware Version, description: For the pack maker's use}
  hardware_revision:
    {subclass: 56, at: 6, type: H2, default: 0,
     label: Hardware Revision, description: For the pack maker's use}
  cell_revision:
    {subclass: 56, at: 8, type: H2, default: 0,
     label: Cell Revision, description: For the pack maker's use}
  df_config_version:
    {subclass: 56, at: 10, type: H2, default: 0,
     label: DF Config Version, description: The version of these settings}
  block_a:
    {subclass: 58, at: 0, type: B32, default: "", owner: identity,
     label: Block A, description: Manufacturer Info; read-only once sealed}
  block_b:
    {subclass: 58, at: 32, type: B32, default: "", owner: identity,
     label: Block B, description: Manufacturer Info; writable when sealed}
  block_c:
    {subclass: 58, at: 64, type: B32, default: "", owner: identity,
     label: Block C, description: Manufacturer Info; writable when sealed}
  pack_configuration:
    {subclass: 64, at: 0, type: H2, default: 0x0177, bits: pack_configuration,
     label: Pack Configuration, description: Sleep; sensor; wake and shutdown options}
  flash_update_ok_voltage:
    {subclass: 68, at: 0, type: I2, min: 0, max: 4200, default: 2800, unit: mV,
     label: Flash Update OK Voltage, description: Below this the chip ignores flash writes}
  sleep_current:
    {subclass: 68, at: 2, type: I2, min: 0, max: 100, default: 10, unit: mA,
     label: Sleep Current, description: The chip may sleep below this current}
  hibernate_i:
    {subclass: 68, at: 11, type: U2, min: 0, max: 700, default: 8, unit: mA,
     label: Hibernate I, description: The chip may hibernate below this current}
  hibernate_v:
    {subclass: 68, at: 13, type: U2, min: 0, max: 3000, default: 2550, unit: mV,
     label: Hibernate V, description: The chip hibernates below this voltage; 0 with hibernate_i 0 never}
  fswait:
    {subclass: 68, at: 15, type: U1, min: 0, max: 255, default: 0, unit: s,
     label: FSWait, description: Time asleep before deep sleep}
  reserve_cap_mah:
    {subclass: 80, at: 61, type: I2, min: 0, max: 9000, default: 0, unit: mAh,
     label: Reserve Cap-mAh, description: Charge still in the cell when it reads empty}
  dsg_current_threshold:
    {subclass: 81, at: 0, type: I2, min: 0, max: 2000, default: 60, unit: mA,
     label: Dsg Current Threshold, description: A load above this is a discharge}
  chg_current_threshold:
    {subclass: 81, at: 2, type: I2, min: 0, max: 2000, default: 75, unit: mA,
     label: Chg Current Threshold, description: A current above this is a charge}
  quit_current:
    {subclass: 81, at: 4, type: I2, min: 0, max: 1000, default: 40, unit: mA,
     label: Quit Current, description: Below this the cell is at rest}
  dsg_relax_time:
    {subclass: 81, at: 6, type: U2, min: 0, max: 8191, default: 60, unit: s,
     label: Dsg Relax Time, description: Time from discharge to rest}
  chg_relax_time:
    {subclass: 81, at: 8, type: U1, min: 0, max: 255, default: 60, unit: s,
     label: Chg Relax Time, description: Time from charge to rest}
  quit_relax_time:
    {subclass: 81, at: 9, type: U1, min: 0, max: 63, default: 1, unit: s,
     label: Quit Relax Time, description: Time to leave rest}
  ccgain:
    {subclass: 104, at: 0, type: U2, min: 1, max: 65535, default: 8192, owner: calibration,
     label: CCGain, description: Current gain}
  cc_offset:
    {subclass: 104, at: 2, type: I2, default: 0, owner: calibration, wander: 4,
     label: CC Offset, description: Current offset of the chip}
  board_offset:
    {subclass: 104, at: 4, type: I2, default: 0, owner: calibration,
     label: Board Offset, description: Current offset of the board}
  int_temp_offset:
    {subclass: 104, at: 6, type: I2, default: 0, scale: 0.1, unit: °C, owner: calibration,
     label: Int Temp Offset, description: Offset of the internal sensor}
  ext_temp_offset:
    {subclass: 104, at: 8, type: I1, default: 0, scale: 0.1, unit: °C, owner: calibration,
     label: Ext Temp Offset, description: Offset of the thermistor}
  pack_v_gain:
    {subclass: 104, at: 9, type: U2, min: 0, max: 32767, default: 20299, owner: calibration,
     label: Pack V Gain, description: Voltage gain}
  pack_v_offset:
    {subclass: 104, at: 13, type: I2, default: 0, unit: mV, owner: calibration,
     label: Pack V Offset, description: Voltage offset}
  deadband:
    {subclass: 107, at: 1, type: U1, min: 0, max: 255, default: 5, unit: mA,
     label: Deadband, description: A smaller current reads as zero}
  sealed_to_unsealed:
    {subclass: 112, at: 0, type: H4, default: 0x36720414, owner: secret,
     label: Sealed to Unsealed, description: The unseal key}
  unsealed_to_full:
    {subclass: 112, at: 4, type: H4, default: 0xFFFFFFFF, owner: secret,
     label: Unsealed to Full, description: The full-access key}
  authen_key3:
    {subclass: 112, at: 8, type: H4, default: 0x01234567, owner: secret,
     label: Authen Key3, description: SHA-1 key; first four bytes as hashed}
  authen_key2:
    {subclass: 112, at: 12, type: H4, default: 0x89ABCDEF, owner: secret,
     label: Authen Key2, description: SHA-1 key; second four bytes}
  authen_key1:
    {subclass: 112, at: 16, type: H4, default: 0xFEDCBA98, owner: secret,
     label: Authen Key1, description: SHA-1 key; third four bytes}
  authen_key0:
    {subclass: 112, at: 20, type: H4, default: 0x76543210, owner: secret,
     label: Authen Key0, description: SHA-1 key; last four bytes}

terms:
  taps: 1
  cells: 1
  lithium: 1
  charging_mv: charging_voltage
  empty_mv: terminate_voltage
  load_ma: initial_maxload
  hottest_charge: suspend_high_temp

rules:
  - name: lithium-only
    level: error
    require: family.lithium
    why: the JTM6002 gauges one lithium cell, not {title}.
  - name: cell-model
    level: note
    require: chemistry.nominal >= 3600
    why: >-
      the JTM6002 counts no cell as empty below 2800 mV, and needs its vendor's model of a {title} cell.
      Name that model in `accept.chem_id`.
  - name: inhibit-outside-suspend-low
    level: error
    require: suspend_low_temp <= chg_inhibit_temp_low
    why: the charge-inhibit range must lie inside the suspend range.
  - name: inhibit-outside-suspend-high
    level: error
    require: chg_inhibit_temp_high <= suspend_high_temp
    why: the charge-inhibit range must lie inside the suspend range.
  - name: never-charges-again
    require: chg_inhibit_temp_low + temp_hys < chg_inhibit_temp_high - temp_hys
    why: no temperature would ever allow charging again.
  # By the chip's own defaults a charge may begin at 0 °C, and go on 5 °C lower.
  - name: charge-too-cold
    level: error
    require: >-
      chg_inhibit_temp_low >= chemistry.charge_temperature_min - 5
      and suspend_low_temp >= chemistry.charge_temperature_min - 10
    why: charging a {title} cell below {charge_temperature_min} °C plates lithium, which can short it.
  - name: charge-cold
    unless: charge-too-cold
    require: >-
      chg_inhibit_temp_low >= chemistry.charge_temperature_min
      and suspend_low_temp >= chemistry.charge_temperature_min - 5
    why: few {title} cells may be charged below {charge_temperature_min} °C.
  - name: charge-alarm-too-hot
    level: error
    require: ot_chg <= chemistry.charge_temperature_max + 2
    why: a {title} cell must not be charged above {charge_temperature_max} °C.
  - name: charge-alarm-hot
    unless: charge-alarm-too-hot
    require: ot_chg <= chemistry.charge_temperature_usual
    why: few {title} cells may be charged above {charge_temperature_usual} °C.
  - name: discharge-alarm-too-hot
    level: error
    require: ot_dsg <= chemistry.discharge_temperature_max + 15
    why: the alarm would come far above the {discharge_temperature_max} °C that a {title} cell can take.
  - name: discharge-alarm-hot
    unless: discharge-alarm-too-hot
    require: ot_dsg <= chemistry.discharge_temperature_max
    why: few {title} cells may be discharged above {discharge_temperature_max} °C.
  - name: charge-alarm-off
    require: ot_chg_time > 0
    why: 0 turns the over-temperature check in charge off.
  - name: discharge-alarm-off
    require: ot_dsg_time > 0
    why: 0 turns the over-temperature check in discharge off.
  - name: alarms-blind
    require: max(chg_current_threshold, dsg_current_threshold, deadband) <= max(design_capacity / 5, 100)
    why: a smaller current is neither a charge nor a discharge, so the over-temperature checks would miss ordinary use.
  - name: charge-recovery
    when: ot_chg_time > 0
    require: ot_chg_recovery < ot_chg
    why: recovery should be below the trip temperature.
  - name: discharge-recovery
    when: ot_dsg_time > 0
    require: ot_dsg_recovery < ot_dsg
    why: recovery should be below the trip temperature.
  - name: taper-below-threshold
    require: taper_current > max(chg_current_threshold, deadband)
    why: the end of a charge would not count as charging.
  - name: taper
    require: taper_voltage > 0 and taper_current * current_taper_window * 2 / 3600 > min_taper_capacity
    why: no taper could meet these, so the gauge would never see a charge end.
  - name: charge-hysteresis
    when: tca_set != -1 and tca_clear != -1
    require: tca_clear < tca_set
    why: the clear threshold should be below the set threshold.
  - name: full-hysteresis
    when: fc_set != -1 and fc_clear != -1
    require: fc_clear < fc_set
    why: the clear threshold should be below the set threshold.
  - name: soc1-hysteresis
    require: soc1_set_threshold < soc1_clear_threshold
    why: the warning should clear at a higher charge than it sets at.
  - name: socf-hysteresis
    require: socf_set_threshold < socf_clear_threshold
    why: the warning should clear at a higher charge than it sets at.
  - name: warning-order
    require: socf_set_threshold <= soc1_set_threshold < design_capacity
    why: the final warning should come after the first, and both below the capacity.
  - name: never-rests
    require: quit_current > abs(initial_standby)
    why: the quit current should exceed the standby current, or the cell never counts as resting.
  - name: quit-current
    require: quit_current < min(dsg_current_threshold, chg_current_threshold)
    why: the quit current should be below both current thresholds.
  - name: design-energy
    require: design_capacity * 3 <= design_energy <= design_capacity * 4.4
    why: energy should be the capacity times 3 to 4.4 V.
  - name: chemical-capacity
    require: design_capacity * 0.8 <= qmax0 <= design_capacity * 1.3
    why: the chemical capacity should be near the design capacity.
  - name: cycle-threshold
    require: design_capacity * 0.5 <= cc_threshold <= design_capacity
    why: one cycle should be most of the design capacity.
  - name: reserve
    require: reserve_cap_mah < design_capacity
    why: the reserve should be less than the capacity.
  - name: hibernate-voltage
    level: error
    require: hibernate_v >= 2400 or hibernate_v == 0
    why: it must be 2400 to 3000 mV, or 0 to turn hibernation off.
  - name: voltage-order
    require: hibernate_v < terminate_voltage < charging_voltage - taper_voltage
    why: hibernation, empty and full should come in that order.
  - name: flash-voltage
    require: flash_update_ok_voltage <= terminate_voltage
    why: the chip could store nothing while the cell is still in use.
  - name: flash-voltage-low
    require: flash_update_ok_voltage >= 2500
    why: the chip would write its flash below its lowest working voltage, 2500 mV.
  - name: cannot-sleep
    level: error
    when: shipping.full_sleep or shipping.hibernate or shipping.shutdown
    require: pack_configuration.sleep and sleep_current > 0
    why: "`shipping` asks for a state that is reached only from sleep, and this chip would never sleep (6.2)."
  - name: cannot-hibernate
    level: error
    when: shipping.hibernate
    require: hibernate_i > 0
    why: "`shipping` asks for hibernation, which needs a current below this (6.4)."
  - name: cannot-shut-down
    level: error
    when: shipping.shutdown and not shipping.hibernate
    require: hibernate_v > 0
    why: "`shipping` asks for shutdown, which acts only in hibernation, and this chip would never hibernate (4.5.2)."
  - name: shutdown-disabled
    level: error
    when: shipping.shutdown
    require: pack_configuration.se_en
    why: "`shipping` asks for shutdown, which this bit forbids (table 4)."
  - name: shutdown-waits
    level: note
    when: shipping.shutdown
    require: shipping.hibernate
    why: without `hibernate`, the shutdown acts only once the cell has fallen to hibernate_v.
  - name: current-gain
    require: 2048 <= ccgain <= 32768
    why: a working board's gain should be within a factor of four of the default, 8192.
  - name: voltage-gain
    require: 15000 <= pack_v_gain <= 25000
    why: a working chip's gain should be within a quarter of the default, 20299.
