exported:
  Attempt: {}
  BadInput: {exit_code: 2, kind: bad-input}
  CalibrationPlan: {offset: true, current: true, voltage: true, temperature: true, method: true}
  Comparison: {}
  Golden: {}
  Info: {}
  JtmprogError: {exit_code: 3, kind: error}
  Keys: {}
  Measurement: {}
  Pack: {}
  PackFailed: {exit_code: 1, kind: pack-failed}
  PackState: {UNTOUCHED: untouched, PARTLY_WRITTEN: partly-written, WRITTEN: written, SEALED: sealed, UNKNOWN: unknown}
  Refused: {exit_code: 4, kind: refused}
  StationError: {exit_code: 3, kind: station}
  Step: {}
  StepContext: {}
  Written: {}
  accept: {}
  dry_run: {}
  load_golden: {}
  load_keys: {}
  open_pack: {}
  program: {}
calls:
  accept:
    parameters:
      pack: {place: 0, by_name: true}
      golden: {place: 1, by_name: true}
      serial: {place: 2, by_name: true, default: null}
      records: {by_name: true, default: null}
      operator_name: {by_name: true, default: ''}
      on_step: {by_name: true}
    required: [pack, golden]
  dry_run:
    parameters:
      pack: {place: 0, by_name: true}
      golden: {place: 1, by_name: true}
      serial: {place: 2, by_name: true, default: null}
    required: [pack, golden]
  load_golden:
    parameters:
      path: {place: 0, by_name: true}
      profile: {place: 1, by_name: true, default: null}
      enforce_rules: {by_name: true, default: true}
    required: [path]
  load_keys:
    parameters:
      path: {place: 0, by_name: true}
    required: [path]
  open_pack:
    parameters:
      port: {place: 0, by_name: true, default: null}
      golden: {by_name: true, default: null}
      chip: {by_name: true, default: null}
      bus: {by_name: true, default: null}
      eeprom_port: {by_name: true, default: null}
      keys: {by_name: true, default: null}
      profile: {by_name: true, default: null}
      trace: {by_name: true, default: null}
      allow_assumed: {by_name: true, default: false}
      station: {by_name: true, default: null}
      fixture: {by_name: true, default: null}
      operator: {by_name: true, default: null}
      serial: {by_name: true, default: null}
    required: []
  program:
    parameters:
      pack: {place: 0, by_name: true}
      golden: {place: 1, by_name: true}
      serial: {place: 2, by_name: true, default: null}
      records: {by_name: true, default: null}
      rework: {by_name: true, default: false}
      operator_name: {by_name: true, default: ''}
      on_step: {by_name: true}
      steps: {by_name: true}
    required: [pack, golden]
  Pack.info:
    parameters:
      self: {place: 0, by_name: true}
    required: [self]
  Pack.watch:
    parameters:
      self: {place: 0, by_name: true}
      names: {place: 1, by_name: true}
      interval: {place: 2, by_name: true, default: 1.0}
    required: [self, names]
  Pack.read:
    parameters:
      self: {place: 0, by_name: true}
      dump: {by_name: true, default: false}
    required: [self]
  Pack.get:
    parameters:
      self: {place: 0, by_name: true}
      '*': {}
      show_keys: {by_name: true, default: false}
    required: [self]
  Pack.verify:
    parameters:
      self: {place: 0, by_name: true}
      golden: {place: 1, by_name: true}
    required: [self, golden]
  Pack.authenticate:
    parameters:
      self: {place: 0, by_name: true}
      challenge: {place: 1, by_name: true, default: null}
    required: [self]
  Pack.read_mfg:
    parameters:
      self: {place: 0, by_name: true}
      block: {place: 1, by_name: true, default: ''}
    required: [self]
  Pack.write:
    parameters:
      self: {place: 0, by_name: true}
      golden: {place: 1, by_name: true}
      restore: {by_name: true, default: false}
      dry_run: {by_name: true, default: false}
    required: [self, golden]
  Pack.set:
    parameters:
      self: {place: 0, by_name: true}
      changes: {place: 1, by_name: true}
      dry_run: {by_name: true, default: false}
    required: [self, changes]
  Pack.write_mfg:
    parameters:
      self: {place: 0, by_name: true}
      block: {place: 1, by_name: true}
      data: {place: 2, by_name: true}
      is_text: {by_name: true, default: false}
    required: [self, block, data]
  Pack.unseal:
    parameters:
      self: {place: 0, by_name: true}
      full: {by_name: true, default: false}
    required: [self]
  Pack.seal:
    parameters:
      self: {place: 0, by_name: true}
    required: [self]
  Pack.reset:
    parameters:
      self: {place: 0, by_name: true}
      soft: {by_name: true, default: false}
    required: [self]
  Pack.calibrate:
    parameters:
      self: {place: 0, by_name: true}
      plan: {place: 1, by_name: true, default: null}
      references: {place: 2, by_name: true, default: null}
      report: {place: 3, by_name: true}
    required: [self]
  Pack.calibrate_vfc:
    parameters:
      self: {place: 0, by_name: true}
      action: {place: 1, by_name: true}
      waiting: {by_name: true, default: null}
    required: [self, action]
  SimulatedPack.open:
    parameters:
      self: {place: 0, by_name: true}
      '**': {}
    required: [self]
  SimulatedPack.set:
    parameters:
      self: {place: 0, by_name: true}
      voltage: {by_name: true, default: null}
      current: {by_name: true, default: null}
      temperature: {by_name: true, default: null}
    required: [self]
  SimulatedPack.wait:
    parameters:
      self: {place: 0, by_name: true}
      time: {place: 1, by_name: true}
    required: [self, time]
  SimulatedPack.read:
    parameters:
      self: {place: 0, by_name: true}
      command: {place: 1, by_name: true}
    required: [self, command]
  SimulatedPack.flag:
    parameters:
      self: {place: 0, by_name: true}
      name: {place: 1, by_name: true}
    required: [self, name]
  StepContext.read:
    parameters:
      self: {place: 0, by_name: true}
      name: {place: 1, by_name: true}
    required: [self, name]
  StepContext.measure:
    parameters:
      self: {place: 0, by_name: true}
      name: {place: 1, by_name: true}
      value: {place: 2, by_name: true}
      unit: {place: 3, by_name: true}
      low: {by_name: true, default: null}
      high: {by_name: true, default: null}
    required: [self, name, value, unit]
  StepContext.fail:
    parameters:
      self: {place: 0, by_name: true}
      why: {place: 1, by_name: true}
    required: [self, why]
  SimulatedPack:
    parameters:
      golden: {place: 0, by_name: true}
      '**': {}
    required: [golden]
  Keys:
    parameters:
      unseal: {place: 0, by_name: true, default: null}
      full_access: {place: 1, by_name: true, default: null}
      auth: {place: 2, by_name: true, default: null}
      access_code: {place: 3, by_name: true, default: null}
      master: {place: 4, by_name: true, default: null}
      derived_from: {place: 5, by_name: true, default: null}
    required: []
  Measurement:
    parameters:
      name: {place: 0, by_name: true}
      value: {place: 1, by_name: true}
      unit: {place: 2, by_name: true}
      low: {place: 3, by_name: true, default: null}
      high: {place: 4, by_name: true, default: null}
      before: {place: 5, by_name: true, default: null}
      reference: {place: 6, by_name: true, default: null}
      note: {place: 7, by_name: true, default: ''}
    required: [name, value, unit]
  Step:
    parameters:
      name: {place: 0, by_name: true}
      status: {place: 1, by_name: true}
      seconds: {place: 2, by_name: true, default: 0.0}
      detail: {place: 3, by_name: true, default: ''}
    required: [name, status]
  JtmprogError:
    parameters:
      message: {place: 0, by_name: true}
      hint: {by_name: true, default: null}
      kind: {by_name: true, default: null}
    required: [message]
objects:
  load_golden(): {profile: true, plan: true, values: true, pack: true, source: true, findings: true, file: true, notes: true,
    waived: true, sections: true, cells: true, chemistry: true, content_hash: true, name: true, waivers: true, warnings: true}
  load_golden().values: {fields: true, raw: true, terms: true, chemistry: true}
  load_keys(): {unseal: true, full_access: true, auth: true, access_code: true, master: true, derived_from: true, fingerprint: true,
    per_pack: true, warnings: true}
  info(): {chip: true, identity: true, access: true, readings: true}
  info().readings[]: {name: true, value: true, unit: true, text: true, bits: true}
  read(): {profile: true, values: true, header: true, golden: true, memory: true, notes: true, is_sheet: true}
  dry_run(): {rows: true, differences: true, ok: true, unchecked: true}
  dry_run().rows[]: {field: true, expected: true, found: true, matches: true}
  write(): {before: true, places: true, unchecked: true, notes: true, warnings: true}
  verify(): {rows: true, differences: true, ok: true, unchecked: true}
  set(): {before: true, places: true, unchecked: true, notes: true, warnings: true}
  calibrate()[]: {name: true, value: true, unit: true, low: true, high: true, before: true, reference: true, note: true, passed: true,
    to_dict: true}
  StepContext: {barcode: true, golden: true, simulated: true}
  program(): {barcode: true, station: true, fixture: true, operator: true, chip: true, image_name: true, image_revision: true,
    image_hash: true, key_fingerprint: true, signer: true, job: true, simulated: true, rework: true, retest: true, serial: true,
    id: true, tool_version: true, started: true, finished: true, seconds: true, outcome: true, pack_state: true, error_kind: true,
    error_message: true, steps: true, measurements: true, instruments: true, versions: true, waivers: true, identity: true,
    before: true, after: true, warnings: true, store: true, ranked: true, rank: true, series: true, to_dict: true}
  program().steps[]: {name: true, status: true, seconds: true, detail: true}
  program().measurements[]: {name: true, value: true, unit: true, low: true, high: true, before: true, reference: true, note: true,
    passed: true, to_dict: true}
  accept(): {barcode: true, station: true, fixture: true, operator: true, chip: true, image_name: true, image_revision: true,
    image_hash: true, key_fingerprint: true, signer: true, job: true, simulated: true, rework: true, retest: true, serial: true,
    id: true, tool_version: true, started: true, finished: true, seconds: true, outcome: true, pack_state: true, error_kind: true,
    error_message: true, steps: true, measurements: true, instruments: true, versions: true, waivers: true, identity: true,
    before: true, after: true, warnings: true, store: true, ranked: true, rank: true, series: true, to_dict: true}
  JtmprogError(): {args: true, attempt: true, exit_code: true, hint: true, kind: true, message: true, pack_state: true, suspects: true,
    warnings: true}
sim options:
  seed:
    default: 1
    choices: {}
  realtime:
    default: false
    choices: {}
  wait:
    default: 0
    choices: {}
  adapter:
    default: ''
    choices: {? '' : true, ft232h: true, ft2232h: true, ft4232h: true, d2xx: true, cp2112: true, i2c: true, serial: true}
  cells:
    default: null
    choices: {}
  voltage:
    default: null
    choices: {}
  current:
    default: null
    choices: {}
  temperature:
    default: null
    choices: {}
  noise:
    default: 1
    choices: {}
  blank:
    default: null
    choices: {}
  write_protect:
    default: false
    choices: {}
  power_cycle:
    default: false
    choices: {}
  bare_board:
    default: false
    choices: {}
  unlike:
    default: ''
    choices: {}
  bad:
    default: null
    choices: {over_charged: true, flat: true, ruined: true, imbalanced: true, hot: true, frozen: true, open_thermistor: true,
      broken_tap: true, extra_cell: true, missing_cell: true, bad_weld: true, fet_off: true, wrong_firmware: true, wrong_chem_id: true}
  cell_voltages:
    default: []
    choices: {}
  imbalance:
    default: 0
    choices: {}
  resistance:
    default: null
    choices: {}
  weld:
    default: 0
    choices: {}
  broken_tap:
    default: 0
    choices: {}
  thermistor:
    default: null
    choices: {}
  fet_off:
    default: ''
    choices: {? '' : true, charge: true, discharge: true}
  firmware:
    default: 260
    choices: {}
  chem_id:
    default: 256
    choices: {}
  protector:
    default: null
    choices: {}
  fet_resistance:
    default: null
    choices: {}
  off_limits:
    default: ''
    choices: {? '' : true, over_charge: true, over_charge_release: true, over_discharge: true, over_discharge_release: true,
      discharge_over_current: true, charge_over_current: true}
  locked_out:
    default: false
    choices: {}
  pulses:
    default: true
    choices: {}
  one:
    default: 41
    choices: {}
  zero:
    default: 112
    choices: {}
  cycle:
    default: 205
    choices: {}
  response:
    default: 260
    choices: {}
  fault:
    default: null
    choices: {lost_contact: true, power_loss: true, nack: true, flip: true, shift: true, drop: true, volatile: true, late: true,
      stretch: true, stuck: true, collision: true, unplug: true, swap: true}
  at:
    default: 1
    choices: {}
  lasting:
    default: false
    choices: {}
