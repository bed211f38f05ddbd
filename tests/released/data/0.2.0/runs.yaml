'program golden/jtm6002-1s.yaml --port sim: --serial DEMO-0002 --keys keys.yaml --operator op-1':
  exit: 0
  verdicts:
  - {ok: true, outcome: pass, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    outcome: text
    pack_state: text
    seconds: number
    steps:
      '[]': {name: text, status: text, seconds: number, detail: text}
    measurements:
      '[]': {name: text, value: number, unit: text, low: number, high: number, before: number, reference: number, note: text,
        passed: boolean}
    identity: {block_a: text}
    versions: {firmware: text, hardware: text, chem_id: text}
    waivers: {}
    signer: text
    serial: text
    record: text
    image: text
    image_hash: text
    warnings:
      '[]': {}
'program golden/jtm6002-1s.yaml --port sim: --serial DEMO-0002 --dry-run':
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    checked: number
    differences:
      '[]': {field: text, expected: text, found: text}
    unchecked:
      '[]': {}
    partial: boolean
    warnings:
      '[]': {}
'program golden/bq2060a-liion-4s.yaml --port sim: --serial DEMO-0002':
  exit: 0
  verdicts:
  - {ok: true, outcome: pass, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    outcome: text
    pack_state: text
    seconds: number
    steps:
      '[]': {name: text, status: text, seconds: number, detail: text}
    measurements:
      '[]': {name: text, value: number, unit: text, low: number, high: number, before: number, reference: number, note: text,
        passed: boolean}
    identity: {serial_number: text, manufacture_date: text}
    versions: {}
    waivers: {}
    signer: text
    serial: text
    record: text
    image: text
    image_hash: text
    warnings:
      '[]': {}
'program golden/jt2002-4s.yaml --port sim: --eeprom-port sim: --serial DEMO-0002':
  exit: 0
  verdicts:
  - {ok: true, outcome: pass, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    outcome: text
    pack_state: text
    seconds: number
    steps:
      '[]': {name: text, status: text, seconds: number, detail: text}
    measurements:
      '[]': {name: text, value: number, unit: text, low: number, high: number, before: number, reference: number, note: text,
        passed: boolean}
    identity: {serial_number: text, manufacture_date: text}
    versions: {}
    waivers: {}
    signer: text
    serial: text
    record: text
    image: text
    image_hash: text
    warnings:
      '[]': {}
program golden/jtm6002-1s.yaml --station station-simulated.yaml --fixture B --serial DEMO-0002:
  exit: 4
  verdicts:
  - ok: false
    outcome: error
    simulated: true
    error: {kind: unmeasured-reference, pack_state: partly-written}
  json:
    simulated: boolean
    chip: text
    outcome: text
    pack_state: text
    seconds: number
    steps:
      '[]': {name: text, status: text, seconds: number, detail: text}
    measurements:
      '[]': {name: text, value: number, unit: text, low: number, high: number, before: <any>, reference: <any>, note: text,
        passed: boolean}
    identity: {block_a: text}
    versions: {firmware: text, hardware: text, chem_id: text}
    waivers: {}
    signer: text
    serial: text
    record: text
    image: text
    image_hash: text
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
program golden/jtm6002-1s.yaml --port sim:?voltage=2.6V --serial DEMO-0003:
  exit: 4
  verdicts:
  - ok: false
    outcome: fail
    simulated: true
    error: {kind: low-voltage, pack_state: untouched}
  json:
    simulated: boolean
    chip: text
    outcome: text
    pack_state: text
    seconds: number
    steps:
      '[]': {name: text, status: text, seconds: number, detail: text}
    measurements:
      '[]': {name: text, value: number, unit: text, low: number, high: number, before: <any>, reference: <any>, note: text,
        passed: boolean}
    identity: {block_a: text}
    versions: {firmware: text, hardware: text, chem_id: text}
    waivers: {}
    signer: text
    serial: text
    record: text
    image: text
    image_hash: text
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
'program golden/jtm6002-1s.yaml --port sim: --serial ''#''':
  exit: 2
  verdicts:
  - ok: false
    simulated: true
    error: {kind: bad-barcode, pack_state: untouched}
  json:
    simulated: boolean
    chip: text
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
program golden/jtm6002-1s.yaml --port sim:packs/jtm6002-sealed.json --serial DEMO-0001:
  exit: 4
  verdicts:
  - ok: false
    outcome: fail
    simulated: true
    error: {kind: wrong-key, pack_state: untouched}
  json:
    simulated: boolean
    chip: text
    outcome: text
    pack_state: text
    seconds: number
    steps:
      '[]': {name: text, status: text, seconds: number, detail: text}
    measurements:
      '[]': {}
    identity: {}
    versions: {firmware: text, hardware: text, chem_id: text}
    waivers: {}
    signer: text
    serial: text
    record: text
    image: text
    image_hash: text
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
program golden/jtm6002-1s.yaml --port sim:packs/jtm6002-sealed.json --serial DEMO-0002 --keys keys.yaml:
  exit: 4
  verdicts:
  - ok: false
    outcome: error
    simulated: true
    error: {kind: other-identity, pack_state: untouched}
  json:
    simulated: boolean
    chip: text
    outcome: text
    pack_state: text
    seconds: number
    steps:
      '[]': {name: text, status: text, seconds: number, detail: text}
    measurements:
      '[]': {}
    identity: {}
    versions: {firmware: text, hardware: text, chem_id: text}
    waivers: {}
    signer: text
    serial: text
    record: text
    image: text
    image_hash: text
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
program golden/jtm6002-1s.yaml --port sim:packs/jtm6002-sealed.json --serial DEMO-0002 --keys keys.yaml --rework:
  exit: 0
  verdicts:
  - {ok: true, outcome: pass, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    outcome: text
    pack_state: text
    seconds: number
    steps:
      '[]': {name: text, status: text, seconds: number, detail: text}
    measurements:
      '[]': {name: text, value: number, unit: text, low: number, high: number, before: number, reference: number, note: text,
        passed: boolean}
    identity: {block_a: text}
    versions: {firmware: text, hardware: text, chem_id: text}
    waivers: {}
    signer: text
    serial: text
    record: text
    image: text
    image_hash: text
    warnings:
      '[]': {}
program golden/jtm6002-1s.yaml --port sim:packs/bq2060a-open.json --serial DEMO-0002:
  exit: 4
  verdicts:
  - ok: false
    outcome: fail
    simulated: true
    error: {kind: wrong-chip, pack_state: untouched}
  json:
    simulated: boolean
    chip: text
    outcome: text
    pack_state: text
    seconds: number
    steps:
      '[]': {name: text, status: text, seconds: number, detail: text}
    measurements:
      '[]': {}
    identity: {}
    versions: {}
    waivers: {}
    signer: text
    serial: text
    record: text
    image: text
    image_hash: text
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
program golden/jtm6002-1s.yaml --port sim:?fault=lost_contact&lasting --serial DEMO-0002:
  exit: 3
  verdicts:
  - ok: false
    outcome: error
    simulated: true
    error: {kind: no-contact, pack_state: untouched}
  json:
    simulated: boolean
    chip: text
    outcome: text
    pack_state: text
    seconds: number
    steps:
      '[]': {name: text, status: text, seconds: number, detail: text}
    measurements:
      '[]': {}
    identity: {}
    versions: {}
    waivers: {}
    signer: text
    serial: text
    record: text
    image: text
    image_hash: text
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
program golden/jtm6002-1s.yaml --serial DEMO-0002:
  exit: 2
  verdicts:
  - ok: false
    error: {kind: bad-input, pack_state: untouched}
  json:
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
'program golden/jtm6002-1s.yaml --port sim: --serial DEMO-0002 --records keys.yaml':
  exit: 3
  verdicts:
  - ok: false
    simulated: true
    error: {kind: record-store, pack_state: untouched}
  json:
    simulated: boolean
    chip: text
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
'program missing.yaml --port sim:':
  exit: 2
  verdicts:
  - ok: false
    error: {kind: bad-input, pack_state: untouched}
  json:
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
'program keys.yaml --port sim:':
  exit: 2
  verdicts:
  - ok: false
    error: {kind: bad-file, pack_state: untouched}
  json:
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
program --no-such-flag:
  exit: 2
  verdicts:
  - ok: false
    error: {kind: usage, pack_state: untouched}
  json:
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
verify golden/jtm6002-1s.yaml --port sim:packs/jtm6002-open.json --junit verify.xml:
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    checked: number
    differences:
      '[]': {}
    unchecked:
      '[]': {}
    partial: boolean
    warnings:
      '[]': {}
'verify golden/jtm6002-1s.yaml --port sim: --differences':
  exit: 1
  verdicts:
  - ok: false
    simulated: true
    error: {kind: mismatch, pack_state: untouched}
  json:
    simulated: boolean
    chip: text
    checked: number
    differences:
      '[]': {field: text, expected: text, found: text}
    unchecked:
      '[]': {}
    partial: boolean
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
verify golden/jtm6002-1s.yaml --port sim:packs/jtm6002-sealed.json:
  exit: 4
  verdicts:
  - ok: false
    simulated: true
    error: {kind: sealed, pack_state: untouched}
  json:
    simulated: boolean
    chip: text
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
verify golden/jt2002-4s.yaml --port sim:packs/jt2002-open.json:
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    checked: number
    differences:
      '[]': {}
    unchecked:
      '[]': {}
    partial: boolean
    warnings:
      '[]': {}
info --port sim:packs/jtm6002-open.json:
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    identity: {device_type: text, fw_version: text, hw_version: text}
    access: text
    sealed: boolean
    readings:
      control_status:
        value: number
        unit: text
        text: text
        bits: {se: number, fas: number, ss: number, csv: number, cca: number, bca: number, swi_inten: number, shutdown: number,
          hibernate: number, fullsleep: number, sleep: number}
      chem_id: {value: number, unit: text, text: text}
      df_version: {value: number, unit: text, text: text}
      at_rate: {value: number, unit: text, text: text}
      at_rate_time_to_empty: {value: <any>, unit: text, text: text}
      temperature: {value: number, unit: text, text: text}
      voltage: {value: number, unit: text, text: text}
      flags:
        value: number
        unit: text
        text: text
        bits: {otc: number, otd: number, chg_inh: number, xchg: number, fc: number, chg: number, ocvtaken: number, soc1: number,
          socf: number, dsg: number}
      nominal_available_capacity: {value: number, unit: text, text: text}
      full_available_capacity: {value: number, unit: text, text: text}
      remaining_capacity: {value: number, unit: text, text: text}
      full_charge_capacity: {value: number, unit: text, text: text}
      average_current: {value: number, unit: text, text: text}
      time_to_empty: {value: number, unit: text, text: text}
      time_to_full: {value: <any>, unit: text, text: text}
      standby_current: {value: number, unit: text, text: text}
      standby_time_to_empty: {value: number, unit: text, text: text}
      max_load_current: {value: number, unit: text, text: text}
      max_load_time_to_empty: {value: number, unit: text, text: text}
      available_energy: {value: number, unit: text, text: text}
      average_power: {value: number, unit: text, text: text}
      tte_at_constant_power: {value: number, unit: text, text: text}
      internal_temp: {value: number, unit: text, text: text}
      cycle_count: {value: number, unit: text, text: text}
      state_of_charge: {value: number, unit: text, text: text}
      state_of_health: {value: number, unit: text, text: text}
      passed_charge: {value: number, unit: text, text: text}
      dod0: {value: number, unit: text, text: text}
      pack_config:
        value: number
        unit: text
        text: text
        bits: {rescap: number, ncsmb: number, ten_mwh: number, iwake: number, rsns1: number, rsns0: number, sleep: number,
          rmfcc: number, se_pu: number, se_pol: number, se_en: number, temps: number}
      design_capacity: {value: number, unit: text, text: text}
      device_name: {value: text, unit: text, text: text}
    warnings:
      '[]': {}
info --port sim:packs/jtm6002-sealed.json:
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    identity: {device_type: text, fw_version: text, hw_version: text}
    access: text
    sealed: boolean
    readings:
      control_status:
        value: number
        unit: text
        text: text
        bits: {se: number, fas: number, ss: number, csv: number, cca: number, bca: number, swi_inten: number, shutdown: number,
          hibernate: number, fullsleep: number, sleep: number}
      chem_id: {value: number, unit: text, text: text}
      df_version: {value: number, unit: text, text: text}
      at_rate: {value: number, unit: text, text: text}
      at_rate_time_to_empty: {value: <any>, unit: text, text: text}
      temperature: {value: number, unit: text, text: text}
      voltage: {value: number, unit: text, text: text}
      flags:
        value: number
        unit: text
        text: text
        bits: {otc: number, otd: number, chg_inh: number, xchg: number, fc: number, chg: number, ocvtaken: number, soc1: number,
          socf: number, dsg: number}
      nominal_available_capacity: {value: number, unit: text, text: text}
      full_available_capacity: {value: number, unit: text, text: text}
      remaining_capacity: {value: number, unit: text, text: text}
      full_charge_capacity: {value: number, unit: text, text: text}
      average_current: {value: number, unit: text, text: text}
      time_to_empty: {value: <any>, unit: text, text: text}
      time_to_full: {value: <any>, unit: text, text: text}
      standby_current: {value: number, unit: text, text: text}
      standby_time_to_empty: {value: number, unit: text, text: text}
      max_load_current: {value: number, unit: text, text: text}
      max_load_time_to_empty: {value: number, unit: text, text: text}
      available_energy: {value: number, unit: text, text: text}
      average_power: {value: number, unit: text, text: text}
      tte_at_constant_power: {value: <any>, unit: text, text: text}
      internal_temp: {value: number, unit: text, text: text}
      cycle_count: {value: number, unit: text, text: text}
      state_of_charge: {value: number, unit: text, text: text}
      state_of_health: {value: number, unit: text, text: text}
      passed_charge: {value: number, unit: text, text: text}
      dod0: {value: number, unit: text, text: text}
      pack_config:
        value: number
        unit: text
        text: text
        bits: {rescap: number, ncsmb: number, ten_mwh: number, iwake: number, rsns1: number, rsns0: number, sleep: number,
          rmfcc: number, se_pu: number, se_pol: number, se_en: number, temps: number}
      design_capacity: {value: number, unit: text, text: text}
      device_name: {value: text, unit: text, text: text}
    warnings:
      '[]': {}
info --port sim:packs/bq2060a-open.json:
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    identity: {}
    access: text
    sealed: boolean
    readings:
      remaining_capacity_alarm: {value: number, unit: text, text: text}
      remaining_time_alarm: {value: number, unit: text, text: text}
      battery_mode:
        value: number
        unit: text
        text: text
        bits: {capacity_mode: number, charger_mode: number, alarm_mode: number, primary_battery: number, charge_controller_enabled: number,
          relearn_flag: number, primary_battery_support: number, internal_charge_controller: number}
      at_rate: {value: number, unit: text, text: text}
      at_rate_time_to_full: {value: <any>, unit: text, text: text}
      at_rate_time_to_empty: {value: <any>, unit: text, text: text}
      at_rate_ok: {value: number, unit: text, text: text}
      temperature: {value: number, unit: text, text: text}
      voltage: {value: number, unit: text, text: text}
      current: {value: number, unit: text, text: text}
      average_current: {value: number, unit: text, text: text}
      max_error: {value: number, unit: text, text: text}
      relative_state_of_charge: {value: number, unit: text, text: text}
      absolute_state_of_charge: {value: number, unit: text, text: text}
      remaining_capacity: {value: number, unit: text, text: text}
      full_charge_capacity: {value: number, unit: text, text: text}
      run_time_to_empty: {value: number, unit: text, text: text}
      average_time_to_empty: {value: number, unit: text, text: text}
      average_time_to_full: {value: <any>, unit: text, text: text}
      charging_current: {value: number, unit: text, text: text}
      charging_voltage: {value: number, unit: text, text: text}
      battery_status:
        value: number
        unit: text
        text: text
        bits: {over_charged_alarm: number, terminate_charge_alarm: number, over_temp_alarm: number, terminate_discharge_alarm: number,
          remaining_capacity_alarm: number, remaining_time_alarm: number, initialized: number, discharging: number, fully_charged: number,
          fully_discharged: number, error: number}
      cycle_count: {value: number, unit: text, text: text}
      design_capacity: {value: number, unit: text, text: text}
      design_voltage: {value: number, unit: text, text: text}
      specification_info:
        value: number
        unit: text
        text: text
        bits: {ipscale: number, vscale: number, version: number, revision: number}
      manufacture_date: {value: text, unit: text, text: text}
      serial_number: {value: number, unit: text, text: text}
      manufacturer_name: {value: text, unit: text, text: text}
      device_name: {value: text, unit: text, text: text}
      device_chemistry: {value: text, unit: text, text: text}
      manufacturer_data: {value: text, unit: text, text: text}
      pack_status:
        value: number
        unit: text
        text: text
        bits: {dmode: number, seal: number, csync: number, cedv: number, vcor: number, chem: number, lcc: number, oce: number,
          edv2: number, eint: number, vdq: number, cok: number, dok: number, cvov: number, cvuv: number}
      vcell4: {value: number, unit: text, text: text}
      vcell3: {value: number, unit: text, text: text}
      vcell2: {value: number, unit: text, text: text}
      vcell1: {value: number, unit: text, text: text}
    warnings:
      '[]': {}
info --port sim:packs/jt2002-open.json:
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    identity: {}
    access: text
    sealed: boolean
    readings:
      remaining_capacity_alarm: {value: number, unit: text, text: text}
      remaining_time_alarm: {value: number, unit: text, text: text}
      battery_mode:
        value: number
        unit: text
        text: text
        bits: {capacity_mode: number, charger_mode: number, alarm_mode: number, primary_battery: number, charge_controller_enabled: number,
          relearn_flag: number, primary_battery_support: number, internal_charge_controller: number}
      at_rate: {value: number, unit: text, text: text}
      at_rate_time_to_full: {value: <any>, unit: text, text: text}
      at_rate_time_to_empty: {value: <any>, unit: text, text: text}
      at_rate_ok: {value: number, unit: text, text: text}
      temperature: {value: number, unit: text, text: text}
      voltage: {value: number, unit: text, text: text}
      current: {value: number, unit: text, text: text}
      average_current: {value: number, unit: text, text: text}
      max_error: {value: number, unit: text, text: text}
      relative_state_of_charge: {value: number, unit: text, text: text}
      absolute_state_of_charge: {value: number, unit: text, text: text}
      remaining_capacity: {value: number, unit: text, text: text}
      full_charge_capacity: {value: number, unit: text, text: text}
      run_time_to_empty: {value: number, unit: text, text: text}
      average_time_to_empty: {value: number, unit: text, text: text}
      average_time_to_full: {value: <any>, unit: text, text: text}
      charging_current: {value: number, unit: text, text: text}
      charging_voltage: {value: number, unit: text, text: text}
      battery_status:
        value: number
        unit: text
        text: text
        bits: {over_charged_alarm: number, terminate_charge_alarm: number, over_temp_alarm: number, terminate_discharge_alarm: number,
          remaining_capacity_alarm: number, remaining_time_alarm: number, initialized: number, discharging: number, fully_charged: number,
          fully_discharged: number, error: number}
      cycle_count: {value: number, unit: text, text: text}
      design_capacity: {value: number, unit: text, text: text}
      design_voltage: {value: number, unit: text, text: text}
      specification_info:
        value: number
        unit: text
        text: text
        bits: {ipscale: number, vscale: number, version: number, revision: number}
      manufacture_date: {value: text, unit: text, text: text}
      serial_number: {value: number, unit: text, text: text}
      manufacturer_name: {value: text, unit: text, text: text}
      device_name: {value: text, unit: text, text: text}
      device_chemistry: {value: text, unit: text, text: text}
      manufacturer_data: {value: text, unit: text, text: text}
      pack_status:
        value: number
        unit: text
        text: text
        bits: {dmode: number, seal: number, csync: number, cedv: number, vcor: number, chem: number, lcc: number, bl: number,
          vcurr: number, vdp: number, con: number, don: number, cvov: number, cvuv: number}
      vcell4: {value: number, unit: text, text: text}
      vcell3: {value: number, unit: text, text: text}
      vcell2: {value: number, unit: text, text: text}
      vcell1: {value: number, unit: text, text: text}
    warnings:
      '[]': {}
info --port sim:?adapter=ft232h:
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    identity: {device_type: text, fw_version: text, hw_version: text}
    access: text
    sealed: boolean
    readings:
      control_status:
        value: number
        unit: text
        text: text
        bits: {se: number, fas: number, ss: number, csv: number, cca: number, bca: number, swi_inten: number, shutdown: number,
          hibernate: number, fullsleep: number, sleep: number}
      chem_id: {value: number, unit: text, text: text}
      df_version: {value: number, unit: text, text: text}
      at_rate: {value: number, unit: text, text: text}
      at_rate_time_to_empty: {value: <any>, unit: text, text: text}
      temperature: {value: number, unit: text, text: text}
      voltage: {value: number, unit: text, text: text}
      flags:
        value: number
        unit: text
        text: text
        bits: {otc: number, otd: number, chg_inh: number, xchg: number, fc: number, chg: number, ocvtaken: number, soc1: number,
          socf: number, dsg: number}
      nominal_available_capacity: {value: number, unit: text, text: text}
      full_available_capacity: {value: number, unit: text, text: text}
      remaining_capacity: {value: number, unit: text, text: text}
      full_charge_capacity: {value: number, unit: text, text: text}
      average_current: {value: number, unit: text, text: text}
      time_to_empty: {value: <any>, unit: text, text: text}
      time_to_full: {value: number, unit: text, text: text}
      standby_current: {value: number, unit: text, text: text}
      standby_time_to_empty: {value: number, unit: text, text: text}
      max_load_current: {value: number, unit: text, text: text}
      max_load_time_to_empty: {value: number, unit: text, text: text}
      available_energy: {value: number, unit: text, text: text}
      average_power: {value: number, unit: text, text: text}
      tte_at_constant_power: {value: <any>, unit: text, text: text}
      internal_temp: {value: number, unit: text, text: text}
      cycle_count: {value: number, unit: text, text: text}
      state_of_charge: {value: number, unit: text, text: text}
      state_of_health: {value: number, unit: text, text: text}
      passed_charge: {value: number, unit: text, text: text}
      dod0: {value: number, unit: text, text: text}
      pack_config:
        value: number
        unit: text
        text: text
        bits: {rescap: number, ncsmb: number, ten_mwh: number, iwake: number, rsns1: number, rsns0: number, sleep: number,
          rmfcc: number, se_pu: number, se_pol: number, se_en: number, temps: number}
      design_capacity: {value: number, unit: text, text: text}
      device_name: {value: text, unit: text, text: text}
    warnings:
      '[]': {}
info --port sim:?no_such_option=1:
  exit: 2
  verdicts:
  - ok: false
    error: {kind: bad-input, pack_state: untouched}
  json:
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
info --port sim:?fault=stuck&lasting --chip jtm6002:
  exit: 3
  verdicts:
  - ok: false
    simulated: true
    error: {kind: bus-stuck, pack_state: untouched}
  json:
    simulated: boolean
    chip: text
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
info --port sim:?fault=unplug&lasting --chip jtm6002:
  exit: 3
  verdicts:
  - ok: false
    simulated: true
    error: {kind: adapter, pack_state: untouched}
  json:
    simulated: boolean
    chip: text
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
info --port replay:traces/verify-jtm6002-smbus.jsonl:
  exit: 3
  verdicts:
  - ok: false
    simulated: true
    error: {kind: replay-diverged, pack_state: untouched}
  json:
    simulated: boolean
    chip: text
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
monitor voltage temperature --port sim:packs/jtm6002-open.json --count 2 --interval 2s:
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    samples:
      '[]':
        seconds: number
        voltage: {value: number, unit: text, text: text}
        temperature: {value: number, unit: text, text: text}
    warnings:
      '[]': {}
unseal --port sim:packs/jtm6002-sealed.json --keys keys.yaml --full:
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    access: text
    note: text
    warnings:
      '[]': {}
unseal --port sim:packs/jtm6002-sealed.json:
  exit: 4
  verdicts:
  - ok: false
    simulated: true
    error: {kind: wrong-key, pack_state: untouched}
  json:
    simulated: boolean
    chip: text
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
seal --port sim:packs/jtm6002-open.json -y:
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    access: text
    pack_state: text
    warnings:
      '[]': {}
seal --port sim:packs/jtm6002-open.json:
  exit: 4
  verdicts:
  - ok: false
    simulated: true
    error: {kind: not-confirmed, pack_state: untouched}
  json:
    simulated: boolean
    chip: text
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
reset --port sim:packs/jtm6002-open.json:
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    access: text
    warnings:
      '[]': {}
reset --port sim:packs/jt2002-open.json --soft:
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    access: text
    warnings:
      '[]': {}
auth --port sim:packs/jtm6002-sealed.json --keys keys.yaml:
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    challenge: text
    digest: text
    warnings:
      '[]': {}
auth --port sim:packs/jtm6002-sealed.json:
  exit: 1
  verdicts:
  - ok: false
    simulated: true
    error: {kind: wrong-digest, pack_state: untouched}
  json:
    simulated: boolean
    chip: text
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
auth --port sim:packs/bq2060a-open.json:
  exit: 4
  verdicts:
  - ok: false
    simulated: true
    error: {kind: unsupported, pack_state: untouched}
  json:
    simulated: boolean
    chip: text
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
led --port sim:packs/jt2002-open.json:
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    warnings:
      '[]': {}
'doctor --port sim:':
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    lines: {}
    seated: boolean
    answers: {0x55 on the port: text}
    chip: text
    pulses:
      '[]': {}
    warnings:
      '[]': {}
'doctor --port sim: --bus swi':
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    lines: {line (AD2): boolean}
    seated: boolean
    answers: {}
    chip: text
    pulses:
      '[]':
        name: text
        shortest: number
        longest: number
        limits:
          '[]': {}
        ok: boolean
        margin: number
    warnings:
      '[]': {}
df read --port sim:packs/jtm6002-open.json -o read.yaml:
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    fields: {ot_chg: text, ot_chg_time: text, ot_chg_recovery: text, ot_dsg: text, ot_dsg_time: text, ot_dsg_recovery: text,
      chg_inhibit_temp_low: text, chg_inhibit_temp_high: text, temp_hys: text, charging_voltage: text, delta_temp: text, suspend_low_temp: text,
      suspend_high_temp: text, taper_current: text, min_taper_capacity: text, taper_voltage: text, current_taper_window: text,
      tca_set: text, tca_clear: text, fc_set: text, fc_clear: text, rem_cap_alarm: text, qmax0: text, terminate_voltage: text,
      initial_standby: text, initial_maxload: text, cycle_count: text, cc_threshold: text, design_capacity: text, design_energy: text,
      state_of_health_load: text, device_name: text, soc1_set_threshold: text, soc1_clear_threshold: text, socf_set_threshold: text,
      socf_clear_threshold: text, pack_lot_code: text, pcb_lot_code: text, firmware_version: text, hardware_revision: text,
      cell_revision: text, df_config_version: text, block_a: text, block_b: text, block_c: text, pack_configuration: text,
      flash_update_ok_voltage: text, sleep_current: text, hibernate_i: text, hibernate_v: text, fswait: text, reserve_cap_mah: text,
      dsg_current_threshold: text, chg_current_threshold: text, quit_current: text, dsg_relax_time: text, chg_relax_time: text,
      quit_relax_time: text, ccgain: text, cc_offset: text, board_offset: text, int_temp_offset: text, ext_temp_offset: text,
      pack_v_gain: text, pack_v_offset: text, deadband: text}
    file: text
    warnings:
      '[]': {}
df read --port sim:packs/bq2060a-open.json -o read.bin:
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    fields: {sense_resistor: text, check_word_1: text, remaining_time_alarm: text, remaining_capacity_alarm: text, edv_a0: text,
      edv_tc: text, misc_options: text, safety_overtemperature: text, charging_voltage: text, reserved_0c: text, cycle_count: text,
      reserved_10: text, design_voltage: text, specification_info: text, manufacture_date: text, serial_number: text, fast_charging_current: text,
      maintenance_charging_current: text, pre_charge_current: text, manufacturer_name: text, light_discharge_current: text,
      reserved_2c: text, maximum_overcharge: text, device_name: text, last_measured_discharge: text, starting_capacity: text,
      design_capacity: text, cycle_count_threshold: text, reserved_3e: text, pack_configuration: text, device_chemistry: text,
      max_temperature: text, delta_temperature: text, overload_current: text, overvoltage_margin: text, overcurrent_margin: text,
      cell_under_voltage: text, cell_over_voltage: text, fast_charge_termination: text, fully_charged_clear: text, charge_efficiency: text,
      taper_current: text, taper_voltage: text, manufacturer_data_length: text, control_mode: text, digital_filter: text,
      self_discharge: text, battery_low: text, near_full: text, reserved_56: text, reserved_5a: text, vfc_offset: text, temperature_offset: text,
      adc_offset: text, cell_2_factor: text, cell_3_factor: text, cell_4_factor: text, adc_voltage_gain: text, adc_sense_gain: text,
      vfc_sense_gain: text, voc25: text, voc50: text, voc75: text, edv0: text, edv1: text, edv_t0: text, edv2: text, edv_r0: text,
      edv_r1: text, check_word_2: text}
    file: text
    warnings:
      '[]': {}
df read --port sim:packs/jtm6002-open.json -o keys.yaml:
  exit: 2
  verdicts:
  - ok: false
    error: {kind: bad-input, pack_state: untouched}
  json:
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
'df write golden/jtm6002-1s.yaml --port sim:':
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    changes:
      '[]': {field: text, old: text, new: text}
    unchecked:
      '[]': {}
    partial: boolean
    written:
      '[]': {}
    notes:
      '[]': {}
    warnings:
      '[]': {}
'df write golden/jtm6002-1s.yaml --port sim: --dry-run':
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    checked: number
    differences:
      '[]': {field: text, expected: text, found: text}
    unchecked:
      '[]': {}
    partial: boolean
    written:
      '[]': {}
    notes:
      '[]': {}
    warnings:
      '[]': {}
'df write saved/jtm6002.yaml --port sim: --restore':
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    changes:
      '[]': {field: text, old: text, new: text}
    unchecked:
      '[]': {}
    partial: boolean
    written:
      '[]': {}
    notes:
      '[]': {}
    warnings:
      '[]': {}
'df write golden/jt2002-4s.yaml --port sim:?write_protect --eeprom-port sim:':
  exit: 1
  verdicts:
  - ok: false
    simulated: true
    error: {kind: write-protected, pack_state: partly-written}
  json:
    simulated: boolean
    chip: text
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
df write golden/jtm6002-1s.yaml --port sim:?voltage=2.6V:
  exit: 4
  verdicts:
  - ok: false
    simulated: true
    error: {kind: low-voltage, pack_state: untouched}
  json:
    simulated: boolean
    chip: text
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
df get design_capacity pack_configuration.sleep --port sim:packs/jtm6002-open.json:
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    fields: {design_capacity: text, pack_configuration.sleep: text}
    warnings:
      '[]': {}
df get no_such_field --port sim:packs/jtm6002-open.json:
  exit: 2
  verdicts:
  - ok: false
    simulated: true
    error: {kind: bad-input, pack_state: untouched}
  json:
    simulated: boolean
    chip: text
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
df set ot_chg=52C --port sim:packs/jtm6002-open.json:
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    changes:
      '[]': {field: text, old: text, new: text}
    unchecked:
      '[]': {}
    partial: boolean
    written:
      '[]': {}
    notes:
      '[]': {}
    warnings:
      '[]': {}
df set ot_chg=550 --port sim:packs/jtm6002-open.json:
  exit: 2
  verdicts:
  - ok: false
    simulated: true
    error: {kind: bad-input, pack_state: untouched}
  json:
    simulated: boolean
    chip: text
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
'cal offset --port sim: -y':
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    measurements:
      '[]': {name: text, value: number, unit: text, low: number, high: number, before: number, reference: number, note: text,
        passed: boolean}
    warnings:
      '[]': {}
cal cur --port sim:?current=-250mA --ref=-250mA -y:
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    measurements:
      '[]': {name: text, value: number, unit: text, low: number, high: number, before: number, reference: number, note: text,
        passed: boolean}
    warnings:
      '[]': {}
'cal vol --port sim: --ref 3800mV -y':
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    measurements:
      '[]': {name: text, value: number, unit: text, low: number, high: number, before: number, reference: number, note: text,
        passed: boolean}
    warnings:
      '[]': {}
'cal vol --port sim: --ref 3000mV -y':
  exit: 4
  verdicts:
  - ok: false
    simulated: true
    error: {kind: implausible-reference, pack_state: untouched}
  json:
    simulated: boolean
    chip: text
    measurements:
      '[]': {}
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
'cal temp --port sim: --ref 25C -y':
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    measurements:
      '[]': {name: text, value: number, unit: text, low: number, high: number, before: number, reference: number, note: text,
        passed: boolean}
    warnings:
      '[]': {}
'cal all --port sim:':
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    measurements:
      '[]': {name: text, value: number, unit: text, low: number, high: number, before: number, reference: number, note: text,
        passed: boolean}
    warnings:
      '[]': {}
'cal vfc --port sim: --chip bq2060a --no-wait':
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    oce: boolean
    status: text
    warnings:
      '[]': {}
mfg-block read A --port sim:packs/jtm6002-sealed.json:
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    block: text
    hex: text
    text: text
    warnings:
      '[]': {}
mfg-block write B --text HELLO --port sim:packs/jtm6002-open.json:
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    block: text
    hex: text
    note: text
    warnings:
      '[]': {}
raw read voltage --port sim:packs/jtm6002-open.json:
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    name: text
    value: number
    unit: text
    text: text
    warnings:
      '[]': {}
raw read device_type --port sim:packs/jtm6002-open.json:
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    name: text
    value: number
    unit: text
    text: text
    warnings:
      '[]': {}
raw write at_rate 100 --port sim:packs/jtm6002-open.json -y:
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    name: text
    read_back: {value: number, unit: text, text: text}
    warnings:
      '[]': {}
golden new --chip jtm6002 --capacity 3000mAh -o new.yaml:
  exit: 0
  verdicts:
  - {ok: true}
  json:
    ok: boolean
    assumed:
      '[]': {}
    clamped:
      '[]': {}
    file: text
    warnings:
      '[]': {}
golden new --chip bq2060a --cells 10 --chemistry nimh:
  exit: 0
  verdicts:
  - {ok: true}
  json:
    ok: boolean
    assumed:
      '[]': {}
    clamped:
      '[]': {}
    content: text
    warnings:
      '[]': {}
golden check golden/jtm6002-1s.yaml --junit check.xml:
  exit: 0
  verdicts:
  - {ok: true}
  json:
    ok: boolean
    chip: text
    name: text
    hash: text
    chemistry: text
    cells: number
    waivers: {}
    notes:
      '[]': {}
    warnings:
      '[]': {}
golden check station.yaml:
  exit: 2
  verdicts:
  - ok: false
    error: {kind: bad-file, pack_state: untouched}
  json:
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
golden diff golden/jtm6002-1s.yaml golden/jtm6002-1s.yaml:
  exit: 0
  verdicts:
  - {ok: true}
  json:
    ok: boolean
    differences:
      '[]': {}
    warnings:
      '[]': {}
golden diff golden/jt2002-4s.yaml golden/jt2002-2s.yaml:
  exit: 1
  verdicts:
  - ok: false
    error: {kind: different, pack_state: untouched}
  json:
    differences:
      '[]': {field: text, a: text, b: text}
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
golden import sheets/jtm6002.csv --chip jtm6002 -o imported.yaml:
  exit: 0
  verdicts:
  - {ok: true}
  json:
    ok: boolean
    chip: text
    chemistry: text
    file: text
    warnings:
      '[]': {}
golden import dumps/bq2060a.bin:
  exit: 0
  verdicts:
  - {ok: true}
  json:
    ok: boolean
    chip: text
    chemistry: text
    content: text
    warnings:
      '[]': {}
golden export golden/bq2060a-liion-4s.yaml -o exported.hex:
  exit: 0
  verdicts:
  - {ok: true}
  json:
    ok: boolean
    file: text
    warnings:
      '[]': {}
golden schema -o schema.json:
  exit: 0
  verdicts:
  - {ok: true}
  json:
    ok: boolean
    file: text
    warnings:
      '[]': {}
line run golden/jtm6002-1s.yaml --station station-simulated.yaml --lang zh <<< A DEMO-0002 B DEMO-0003:
  exit: 0
  verdicts:
  - {ok: true, outcome: pass, simulated: true}
  - {ok: true, outcome: pass, simulated: true}
  json:
    ok: boolean
    serial: text
    outcome: text
    fixture: text
    simulated: boolean
    record: text
    seconds: number
    warnings:
      '[]': {}
line run golden/jtm6002-1s.yaml --port sim:?voltage=2.6V <<< DEMO-0002:
  exit: 1
  verdicts:
  - ok: false
    outcome: fail
    simulated: true
    error: {kind: low-voltage, pack_state: untouched}
  json:
    ok: boolean
    serial: text
    outcome: text
    fixture: text
    simulated: boolean
    record: text
    seconds: number
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
'line run golden/jtm6002-1s.yaml --port sim: <<< #':
  exit: 2
  verdicts:
  - ok: false
    outcome: error
    simulated: true
    error: {kind: bad-barcode, pack_state: untouched}
  json:
    ok: boolean
    serial: text
    outcome: text
    fixture: text
    simulated: boolean
    record: <any>
    seconds: number
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
'program golden/jtm6002-1s.yaml --port sim: --serial DEMO-0002 ; line run golden/jtm6002-1s.yaml --port sim: <<< DEMO-0002':
  exit: 4
  verdicts:
  - ok: false
    outcome: error
    simulated: true
    error: {kind: already-passed, pack_state: untouched}
  json:
    ok: boolean
    serial: text
    outcome: text
    fixture: text
    simulated: boolean
    record: text
    seconds: number
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
? 'program golden/jtm6002-1s.yaml --port sim: --serial DEMO-0002 ; program golden/jtm6002-1s.yaml --port sim:?voltage=2.6V
  --serial DEMO-0003 ; records list --since 8h'
: exit: 0
  verdicts:
  - {ok: true}
  json:
    ok: boolean
    records:
      '[]':
        format: number
        barcode: text
        station: text
        fixture: text
        operator: text
        chip: text
        image_name: text
        image_revision: text
        image_hash: text
        key_fingerprint: text
        signer: text
        job: text
        simulated: boolean
        rework: boolean
        retest: number
        serial: <any>
        id: text
        tool_version: text
        started: text
        finished: text
        seconds: number
        outcome: text
        pack_state: text
        error_kind: text
        error_message: text
        steps:
          '[]': {name: text, status: text, seconds: number, detail: text}
        measurements:
          '[]': {name: text, value: number, unit: text, low: number, high: number, before: number, reference: number, note: text,
            passed: boolean}
        instruments: {voltage meter: text, temperature meter: text, current meter: text, load source: text, charger source: text}
        versions: {firmware: text, hardware: text, chem_id: text}
        waivers: {}
        identity: {block_a: text}
        before: {ot_chg: text, ot_chg_time: text, ot_chg_recovery: text, ot_dsg: text, ot_dsg_time: text, ot_dsg_recovery: text,
          chg_inhibit_temp_low: text, chg_inhibit_temp_high: text, temp_hys: text, charging_voltage: text, delta_temp: text,
          suspend_low_temp: text, suspend_high_temp: text, taper_current: text, min_taper_capacity: text, taper_voltage: text,
          current_taper_window: text, tca_set: text, tca_clear: text, fc_set: text, fc_clear: text, rem_cap_alarm: text, qmax0: text,
          terminate_voltage: text, initial_standby: text, initial_maxload: text, cycle_count: text, cc_threshold: text, design_capacity: text,
          design_energy: text, state_of_health_load: text, device_name: text, soc1_set_threshold: text, soc1_clear_threshold: text,
          socf_set_threshold: text, socf_clear_threshold: text, pack_lot_code: text, pcb_lot_code: text, firmware_version: text,
          hardware_revision: text, cell_revision: text, df_config_version: text, block_a: text, block_b: text, block_c: text,
          pack_configuration: text, flash_update_ok_voltage: text, sleep_current: text, hibernate_i: text, hibernate_v: text,
          fswait: text, reserve_cap_mah: text, dsg_current_threshold: text, chg_current_threshold: text, quit_current: text,
          dsg_relax_time: text, chg_relax_time: text, quit_relax_time: text, ccgain: text, cc_offset: text, board_offset: text,
          int_temp_offset: text, ext_temp_offset: text, pack_v_gain: text, pack_v_offset: text, deadband: text}
        after: {ot_chg: text, ot_chg_time: text, ot_chg_recovery: text, ot_dsg: text, ot_dsg_time: text, ot_dsg_recovery: text,
          chg_inhibit_temp_low: text, chg_inhibit_temp_high: text, temp_hys: text, charging_voltage: text, delta_temp: text,
          suspend_low_temp: text, suspend_high_temp: text, taper_current: text, min_taper_capacity: text, taper_voltage: text,
          current_taper_window: text, tca_set: text, tca_clear: text, fc_set: text, fc_clear: text, rem_cap_alarm: text, qmax0: text,
          terminate_voltage: text, initial_standby: text, initial_maxload: text, cycle_count: text, cc_threshold: text, design_capacity: text,
          design_energy: text, state_of_health_load: text, device_name: text, soc1_set_threshold: text, soc1_clear_threshold: text,
          socf_set_threshold: text, socf_clear_threshold: text, pack_lot_code: text, pcb_lot_code: text, firmware_version: text,
          hardware_revision: text, cell_revision: text, df_config_version: text, block_a: text, block_b: text, block_c: text,
          pack_configuration: text, flash_update_ok_voltage: text, sleep_current: text, hibernate_i: text, hibernate_v: text,
          fswait: text, reserve_cap_mah: text, dsg_current_threshold: text, chg_current_threshold: text, quit_current: text,
          dsg_relax_time: text, chg_relax_time: text, quit_relax_time: text, ccgain: text, cc_offset: text, board_offset: text,
          int_temp_offset: text, ext_temp_offset: text, pack_v_gain: text, pack_v_offset: text, deadband: text}
        warnings:
          '[]': {}
        store: text
        ranked: text
    total: number
    warnings:
      '[]': {}
'program golden/jtm6002-1s.yaml --port sim: --serial DEMO-0002 ; records show DEMO-0002':
  exit: 0
  verdicts:
  - {ok: true}
  json:
    ok: boolean
    records:
      '[]':
        format: number
        barcode: text
        station: text
        fixture: text
        operator: text
        chip: text
        image_name: text
        image_revision: text
        image_hash: text
        key_fingerprint: text
        signer: text
        job: text
        simulated: boolean
        rework: boolean
        retest: number
        serial: <any>
        id: text
        tool_version: text
        started: text
        finished: text
        seconds: number
        outcome: text
        pack_state: text
        error_kind: text
        error_message: text
        steps:
          '[]': {name: text, status: text, seconds: number, detail: text}
        measurements:
          '[]': {name: text, value: number, unit: text, low: number, high: number, before: number, reference: number, note: text,
            passed: boolean}
        instruments: {voltage meter: text, temperature meter: text, current meter: text, load source: text, charger source: text}
        versions: {firmware: text, hardware: text, chem_id: text}
        waivers: {}
        identity: {block_a: text}
        before: {ot_chg: text, ot_chg_time: text, ot_chg_recovery: text, ot_dsg: text, ot_dsg_time: text, ot_dsg_recovery: text,
          chg_inhibit_temp_low: text, chg_inhibit_temp_high: text, temp_hys: text, charging_voltage: text, delta_temp: text,
          suspend_low_temp: text, suspend_high_temp: text, taper_current: text, min_taper_capacity: text, taper_voltage: text,
          current_taper_window: text, tca_set: text, tca_clear: text, fc_set: text, fc_clear: text, rem_cap_alarm: text, qmax0: text,
          terminate_voltage: text, initial_standby: text, initial_maxload: text, cycle_count: text, cc_threshold: text, design_capacity: text,
          design_energy: text, state_of_health_load: text, device_name: text, soc1_set_threshold: text, soc1_clear_threshold: text,
          socf_set_threshold: text, socf_clear_threshold: text, pack_lot_code: text, pcb_lot_code: text, firmware_version: text,
          hardware_revision: text, cell_revision: text, df_config_version: text, block_a: text, block_b: text, block_c: text,
          pack_configuration: text, flash_update_ok_voltage: text, sleep_current: text, hibernate_i: text, hibernate_v: text,
          fswait: text, reserve_cap_mah: text, dsg_current_threshold: text, chg_current_threshold: text, quit_current: text,
          dsg_relax_time: text, chg_relax_time: text, quit_relax_time: text, ccgain: text, cc_offset: text, board_offset: text,
          int_temp_offset: text, ext_temp_offset: text, pack_v_gain: text, pack_v_offset: text, deadband: text}
        after: {ot_chg: text, ot_chg_time: text, ot_chg_recovery: text, ot_dsg: text, ot_dsg_time: text, ot_dsg_recovery: text,
          chg_inhibit_temp_low: text, chg_inhibit_temp_high: text, temp_hys: text, charging_voltage: text, delta_temp: text,
          suspend_low_temp: text, suspend_high_temp: text, taper_current: text, min_taper_capacity: text, taper_voltage: text,
          current_taper_window: text, tca_set: text, tca_clear: text, fc_set: text, fc_clear: text, rem_cap_alarm: text, qmax0: text,
          terminate_voltage: text, initial_standby: text, initial_maxload: text, cycle_count: text, cc_threshold: text, design_capacity: text,
          design_energy: text, state_of_health_load: text, device_name: text, soc1_set_threshold: text, soc1_clear_threshold: text,
          socf_set_threshold: text, socf_clear_threshold: text, pack_lot_code: text, pcb_lot_code: text, firmware_version: text,
          hardware_revision: text, cell_revision: text, df_config_version: text, block_a: text, block_b: text, block_c: text,
          pack_configuration: text, flash_update_ok_voltage: text, sleep_current: text, hibernate_i: text, hibernate_v: text,
          fswait: text, reserve_cap_mah: text, dsg_current_threshold: text, chg_current_threshold: text, quit_current: text,
          dsg_relax_time: text, chg_relax_time: text, quit_relax_time: text, ccgain: text, cc_offset: text, board_offset: text,
          int_temp_offset: text, ext_temp_offset: text, pack_v_gain: text, pack_v_offset: text, deadband: text}
        warnings:
          '[]': {}
        store: text
        ranked: text
    warnings:
      '[]': {}
program golden/jtm6002-1s.yaml --port sim:?voltage=2.6V --serial DEMO-0003 ; records show DEMO-0002:
  exit: 1
  verdicts:
  - ok: false
    error: {kind: no-record, pack_state: untouched}
  json:
    records:
      '[]': {}
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
program golden/jtm6002-1s.yaml --port sim:?voltage=2.6V --serial DEMO-0003 ; records export -o packs.csv:
  exit: 0
  verdicts:
  - {ok: true}
  json:
    ok: boolean
    file: text
    warnings:
      '[]': {}
  exported: {started_utc: column, barcode: column, job: column, outcome: column, pack_state: column, error_kind: column, error_message: column,
    station: column, fixture: column, operator: column, chip: column, image_name: column, image_revision: column, image_hash: column,
    key_fingerprint: column, tool_version: column, id: column, simulated: column, rework: column, retest: column, serial: column,
    seconds: column, screen_temperature (°C): column, screen_cell_voltage (mV): column, started: column, finished: column,
    signer: column, firmware: column, hardware: column, chem_id: column, waivers: column, instruments: column}
'program golden/jtm6002-1s.yaml --port sim: --serial DEMO-0002 ; records export --format jsonl -o packs.jsonl':
  exit: 0
  verdicts:
  - {ok: true}
  json:
    ok: boolean
    file: text
    warnings:
      '[]': {}
  exported:
    format: number
    barcode: text
    station: text
    fixture: text
    operator: text
    chip: text
    image_name: text
    image_revision: text
    image_hash: text
    key_fingerprint: text
    signer: text
    job: text
    simulated: boolean
    rework: boolean
    retest: number
    serial: <any>
    id: text
    tool_version: text
    started: text
    finished: text
    seconds: number
    outcome: text
    pack_state: text
    error_kind: text
    error_message: text
    steps:
      '[]': {name: text, status: text, seconds: number, detail: text}
    measurements:
      '[]': {name: text, value: number, unit: text, low: number, high: number, before: number, reference: number, note: text,
        passed: boolean}
    instruments: {voltage meter: text, temperature meter: text, current meter: text, load source: text, charger source: text}
    versions: {firmware: text, hardware: text, chem_id: text}
    waivers: {}
    identity: {block_a: text}
    before: {ot_chg: text, ot_chg_time: text, ot_chg_recovery: text, ot_dsg: text, ot_dsg_time: text, ot_dsg_recovery: text,
      chg_inhibit_temp_low: text, chg_inhibit_temp_high: text, temp_hys: text, charging_voltage: text, delta_temp: text, suspend_low_temp: text,
      suspend_high_temp: text, taper_current: text, min_taper_capacity: text, taper_voltage: text, current_taper_window: text,
      tca_set: text, tca_clear: text, fc_set: text, fc_clear: text, rem_cap_alarm: text, qmax0: text, terminate_voltage: text,
      initial_standby: text, initial_maxload: text, cycle_count: text, cc_threshold: text, design_capacity: text, design_energy: text,
      state_of_health_load: text, device_name: text, soc1_set_threshold: text, soc1_clear_threshold: text, socf_set_threshold: text,
      socf_clear_threshold: text, pack_lot_code: text, pcb_lot_code: text, firmware_version: text, hardware_revision: text,
      cell_revision: text, df_config_version: text, block_a: text, block_b: text, block_c: text, pack_configuration: text,
      flash_update_ok_voltage: text, sleep_current: text, hibernate_i: text, hibernate_v: text, fswait: text, reserve_cap_mah: text,
      dsg_current_threshold: text, chg_current_threshold: text, quit_current: text, dsg_relax_time: text, chg_relax_time: text,
      quit_relax_time: text, ccgain: text, cc_offset: text, board_offset: text, int_temp_offset: text, ext_temp_offset: text,
      pack_v_gain: text, pack_v_offset: text, deadband: text}
    after: {ot_chg: text, ot_chg_time: text, ot_chg_recovery: text, ot_dsg: text, ot_dsg_time: text, ot_dsg_recovery: text,
      chg_inhibit_temp_low: text, chg_inhibit_temp_high: text, temp_hys: text, charging_voltage: text, delta_temp: text, suspend_low_temp: text,
      suspend_high_temp: text, taper_current: text, min_taper_capacity: text, taper_voltage: text, current_taper_window: text,
      tca_set: text, tca_clear: text, fc_set: text, fc_clear: text, rem_cap_alarm: text, qmax0: text, terminate_voltage: text,
      initial_standby: text, initial_maxload: text, cycle_count: text, cc_threshold: text, design_capacity: text, design_energy: text,
      state_of_health_load: text, device_name: text, soc1_set_threshold: text, soc1_clear_threshold: text, socf_set_threshold: text,
      socf_clear_threshold: text, pack_lot_code: text, pcb_lot_code: text, firmware_version: text, hardware_revision: text,
      cell_revision: text, df_config_version: text, block_a: text, block_b: text, block_c: text, pack_configuration: text,
      flash_update_ok_voltage: text, sleep_current: text, hibernate_i: text, hibernate_v: text, fswait: text, reserve_cap_mah: text,
      dsg_current_threshold: text, chg_current_threshold: text, quit_current: text, dsg_relax_time: text, chg_relax_time: text,
      quit_relax_time: text, ccgain: text, cc_offset: text, board_offset: text, int_temp_offset: text, ext_temp_offset: text,
      pack_v_gain: text, pack_v_offset: text, deadband: text}
    warnings:
      '[]': {}
    store: text
    ranked: text
? 'program golden/jtm6002-1s.yaml --port sim: --serial DEMO-0002 ; program golden/jtm6002-1s.yaml --port sim:?voltage=2.6V
  --serial DEMO-0003 ; records report -o report.html'
: exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    file: text
    simulated: boolean
    packs: number
    outcomes: {pass: number, fail: number}
    first_pass_yield: number
    final_yield: number
    by_revision:
      handset-1s-2600 C:
        packs: number
        outcomes: {pass: number, fail: number}
        first_pass_yield: number
        final_yield: number
    by_fixture:
      vm/1:
        packs: number
        outcomes: {pass: number, fail: number}
        first_pass_yield: number
        final_yield: number
    by_operator:
      ? ''
      : packs: number
        outcomes: {pass: number, fail: number}
        first_pass_yield: number
        final_yield: number
    duplicates:
      '[]': {}
    duplicate_serials:
      '[]': {}
    drift: text
    charts:
      '[]': {image: text, measurement: text, unit: text, fixture: text, count: number, verdict: text, size: <any>}
    warnings:
      '[]': {}
records list:
  exit: 2
  verdicts:
  - ok: false
    error: {kind: bad-input, pack_state: untouched}
  json:
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
records sync:
  exit: 2
  verdicts:
  - ok: false
    error: {kind: bad-input, pack_state: untouched}
  json:
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
protect parts:
  exit: 0
  verdicts:
  - {ok: true}
  json:
    ok: boolean
    parts:
      '[]':
        name: text
        basis: text
        cells: number
        over_charge: {low: number, typical: number, high: number, unit: text}
        over_charge_release: {low: number, typical: number, high: number, unit: text}
        over_discharge: {low: number, typical: number, high: number, unit: text}
        over_discharge_release: {low: number, typical: number, high: number, unit: text}
        discharge_over_current: {low: number, typical: number, high: number, unit: text}
        charge_over_current: {low: number, typical: number, high: number, unit: text}
        short_circuit: {low: number, typical: number, high: number, unit: text}
        discharge_over_current_2: {low: number, typical: number, high: number, unit: text}
        charger_detection: {low: number, typical: number, high: number, unit: text}
        delays:
          over_charge: {low: number, typical: number, high: number, unit: text}
          over_discharge: {low: number, typical: number, high: number, unit: text}
          discharge_over_current: {low: number, typical: number, high: number, unit: text}
          charge_over_current: {low: number, typical: number, high: number, unit: text}
          short_circuit: {low: number, typical: number, high: number, unit: text}
          discharge_over_current_2: {low: number, typical: number, high: number, unit: text}
        release_kind: text
        recovery: text
        zero_volt_charging: boolean
        others: {charger for 0 V charging: text, load that releases over-current: text, on resistance: text, over-temperature: text}
    warnings:
      '[]': {}
protect parts JTM5420-DB:
  exit: 0
  verdicts:
  - {ok: true}
  json:
    ok: boolean
    parts:
      '[]':
        name: text
        basis: text
        cells: number
        over_charge: {low: number, typical: number, high: number, unit: text}
        over_charge_release: {low: number, typical: number, high: number, unit: text}
        over_discharge: {low: number, typical: number, high: number, unit: text}
        over_discharge_release: {low: number, typical: number, high: number, unit: text}
        discharge_over_current: {low: number, typical: number, high: number, unit: text}
        charge_over_current: {low: number, typical: number, high: number, unit: text}
        short_circuit: {low: number, typical: number, high: number, unit: text}
        discharge_over_current_2: <any>
        charger_detection: <any>
        delays:
          over_charge: {low: number, typical: number, high: number, unit: text}
          over_discharge: {low: number, typical: number, high: number, unit: text}
          discharge_over_current: {low: number, typical: number, high: number, unit: text}
          charge_over_current: {low: number, typical: number, high: number, unit: text}
          short_circuit: {low: number, typical: number, high: number, unit: text}
        release_kind: text
        recovery: text
        zero_volt_charging: boolean
        others: {charger for 0 V charging: text, load that releases over-current: text}
    warnings:
      '[]': {}
'protect test --part JTM5420-DB --port sim: --serial BOARD-1':
  exit: 0
  verdicts:
  - {ok: true, outcome: pass, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    outcome: text
    pack_state: text
    seconds: number
    steps:
      '[]': {name: text, status: text, seconds: number, detail: text}
    measurements:
      '[]': {name: text, value: number, unit: text, low: number, high: number, before: <any>, reference: <any>, note: text,
        passed: boolean}
    identity: {}
    versions: {}
    waivers: {}
    signer: text
    serial: text
    record: text
    image: text
    image_hash: text
    warnings:
      '[]': {}
protect test --part JTM5420-DB --port sim:?off_limits=over_charge:
  exit: 1
  verdicts:
  - ok: false
    outcome: fail
    simulated: true
    error: {kind: protection, pack_state: untouched}
  json:
    simulated: boolean
    outcome: text
    pack_state: text
    seconds: number
    steps:
      '[]': {name: text, status: text, seconds: number, detail: text}
    measurements:
      '[]': {name: text, value: number, unit: text, low: number, high: number, before: <any>, reference: <any>, note: text,
        passed: boolean}
    identity: {}
    versions: {}
    waivers: {}
    signer: text
    serial: text
    record: text
    image: text
    image_hash: text
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
sim new new.json --golden golden/jtm6002-1s.yaml --sealed:
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    seed: number
    cells_mv:
      '[]': {}
    current_ma: number
    temperature_c: number
    resistance_milliohms: number
    protector: <any>
    unlike: <any>
    sealed: boolean
    access: text
    power_mode: text
    may_hibernate: boolean
    may_full_sleep: boolean
    may_shut_down: boolean
    calibration_mode: boolean
    resets: number
    block_writes: number
    errors: {voltage_gain: number, current_gain: number, current_offset_ma: number, external_c: number, internal_c: number}
    warnings:
      '[]': {}
sim show packs/bq2060a-sealed.json:
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    seed: number
    cells_mv:
      '[]': {}
    current_ma: number
    temperature_c: number
    resistance_milliohms: number
    protector: <any>
    unlike: <any>
    sealed: boolean
    loaded_valid_image: boolean
    broadcasting: boolean
    remaining_mah: number
    resets: number
    eeprom_writes: number
    errors: {sense_milliohms: number, vfc_gain: number, adc_offset: number, temperature_c: number, tap1_gain: number, tap2_gain: number,
      tap3_gain: number, tap4_gain: number}
    vfc_calibration: text
    storage_mode: text
    warnings:
      '[]': {}
program golden/jtm6002-1s.yaml --port sim:?bad=over_charged --serial DEMO-0002:
  exit: 1
  verdicts:
  - ok: false
    outcome: fail
    simulated: true
    error: {kind: unsafe, pack_state: untouched}
  json:
    simulated: boolean
    chip: text
    outcome: text
    pack_state: text
    seconds: number
    steps:
      '[]': {name: text, status: text, seconds: number, detail: text}
    measurements:
      '[]': {name: text, value: number, unit: text, low: number, high: number, before: <any>, reference: <any>, note: text,
        passed: boolean}
    identity: {block_a: text}
    versions: {firmware: text, hardware: text, chem_id: text}
    waivers: {}
    signer: text
    serial: text
    record: text
    image: text
    image_hash: text
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
program golden/bq2060a-liion-4s.yaml --port sim:?bad=broken_tap --serial DEMO-0002:
  exit: 1
  verdicts:
  - ok: false
    outcome: fail
    simulated: true
    error: {kind: broken-tap, pack_state: partly-written}
  json:
    simulated: boolean
    chip: text
    outcome: text
    pack_state: text
    seconds: number
    steps:
      '[]': {name: text, status: text, seconds: number, detail: text}
    measurements:
      '[]': {name: text, value: number, unit: text, low: number, high: number, before: <any>, reference: <any>, note: text,
        passed: boolean}
    identity: {serial_number: text, manufacture_date: text}
    versions: {}
    waivers: {}
    signer: text
    serial: text
    record: text
    image: text
    image_hash: text
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
program golden/jtm6002-1s.yaml --port sim:?bad=bad_weld --serial DEMO-0002:
  exit: 1
  verdicts:
  - ok: false
    outcome: fail
    simulated: true
    error: {kind: not-accepted, pack_state: written}
  json:
    simulated: boolean
    chip: text
    outcome: text
    pack_state: text
    seconds: number
    steps:
      '[]': {name: text, status: text, seconds: number, detail: text}
    measurements:
      '[]': {name: text, value: number, unit: text, low: number, high: number, before: number, reference: number, note: text,
        passed: boolean}
    identity: {block_a: text}
    versions: {firmware: text, hardware: text, chem_id: text}
    waivers: {}
    signer: text
    serial: text
    record: text
    image: text
    image_hash: text
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
program golden/jtm6002-1s.yaml --port sim:?bad=wrong_firmware --serial DEMO-0002:
  exit: 4
  verdicts:
  - ok: false
    outcome: fail
    simulated: true
    error: {kind: wrong-chip, pack_state: untouched}
  json:
    simulated: boolean
    chip: text
    outcome: text
    pack_state: text
    seconds: number
    steps:
      '[]': {name: text, status: text, seconds: number, detail: text}
    measurements:
      '[]': {}
    identity: {}
    versions: {firmware: text, hardware: text, chem_id: text}
    waivers: {}
    signer: text
    serial: text
    record: text
    image: text
    image_hash: text
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
program golden/jtm6002-1s.yaml --port sim:?bad=frozen --serial DEMO-0002:
  exit: 1
  verdicts:
  - ok: false
    outcome: fail
    simulated: true
    error: {kind: temperature, pack_state: untouched}
  json:
    simulated: boolean
    chip: text
    outcome: text
    pack_state: text
    seconds: number
    steps:
      '[]': {name: text, status: text, seconds: number, detail: text}
    measurements:
      '[]': {name: text, value: number, unit: text, low: number, high: number, before: <any>, reference: <any>, note: text,
        passed: boolean}
    identity: {block_a: text}
    versions: {firmware: text, hardware: text, chem_id: text}
    waivers: {}
    signer: text
    serial: text
    record: text
    image: text
    image_hash: text
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
program golden/jtm6002-1s.yaml --port sim:?adapter=cp2112 --serial DEMO-0002:
  exit: 0
  verdicts:
  - {ok: true, outcome: pass, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    outcome: text
    pack_state: text
    seconds: number
    steps:
      '[]': {name: text, status: text, seconds: number, detail: text}
    measurements:
      '[]': {name: text, value: number, unit: text, low: number, high: number, before: number, reference: number, note: text,
        passed: boolean}
    identity: {block_a: text}
    versions: {firmware: text, hardware: text, chem_id: text}
    waivers: {}
    signer: text
    serial: text
    record: text
    image: text
    image_hash: text
    warnings:
      '[]': {}
verify golden/jtm6002-1s.yaml --port sim:packs/jtm6002-sealed.json --accept --serial DEMO-0001:
  exit: 0
  verdicts:
  - {ok: true, outcome: pass, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    outcome: text
    pack_state: text
    seconds: number
    steps:
      '[]': {name: text, status: text, seconds: number, detail: text}
    measurements:
      '[]': {name: text, value: number, unit: text, low: number, high: number, before: <any>, reference: number, note: text,
        passed: boolean}
    identity: {block_a: text}
    versions: {firmware: text, hardware: text, chem_id: text}
    waivers: {}
    signer: text
    serial: text
    record: text
    image: text
    image_hash: text
    warnings:
      '[]': {}
verify golden/jtm6002-1s.yaml --port sim:packs/jtm6002-sealed.json --accept --serial DEMO-0002:
  exit: 1
  verdicts:
  - ok: false
    outcome: fail
    simulated: true
    error: {kind: other-identity, pack_state: untouched}
  json:
    simulated: boolean
    chip: text
    outcome: text
    pack_state: text
    seconds: number
    steps:
      '[]': {name: text, status: text, seconds: number, detail: text}
    measurements:
      '[]': {}
    identity: {}
    versions: {firmware: text, hardware: text, chem_id: text}
    waivers: {}
    signer: text
    serial: text
    record: text
    image: text
    image_hash: text
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
verify golden/bq2060a-liion-4s.yaml --port sim:packs/bq2060a-sealed.json --accept --serial DEMO-0001:
  exit: 0
  verdicts:
  - {ok: true, outcome: pass, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    outcome: text
    pack_state: text
    seconds: number
    steps:
      '[]': {name: text, status: text, seconds: number, detail: text}
    measurements:
      '[]': {name: text, value: number, unit: text, low: number, high: number, before: <any>, reference: number, note: text,
        passed: boolean}
    identity: {serial_number: text}
    versions: {}
    waivers: {}
    signer: text
    serial: text
    record: text
    image: text
    image_hash: text
    warnings:
      '[]': {}
'program golden/jtm6002-1s.yaml --port sim: --serial DEMO-0002 --keys keys-per-pack.yaml':
  exit: 0
  verdicts:
  - {ok: true, outcome: pass, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    outcome: text
    pack_state: text
    seconds: number
    steps:
      '[]': {name: text, status: text, seconds: number, detail: text}
    measurements:
      '[]': {name: text, value: number, unit: text, low: number, high: number, before: number, reference: number, note: text,
        passed: boolean}
    identity: {block_a: text}
    versions: {firmware: text, hardware: text, chem_id: text}
    waivers: {}
    signer: text
    serial: text
    record: text
    image: text
    image_hash: text
    warnings:
      '[]': {}
unseal --port sim:per-pack/jtm6002.json --keys keys-per-pack.yaml --full:
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    access: text
    note: text
    warnings:
      '[]': {}
unseal --port sim:per-pack/jtm6002.json --keys keys.yaml:
  exit: 4
  verdicts:
  - ok: false
    simulated: true
    error: {kind: wrong-key, pack_state: untouched}
  json:
    simulated: boolean
    chip: text
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
program signing/image.yaml --station station-trusting.yaml --serial DEMO-0002:
  exit: 0
  verdicts:
  - {ok: true, outcome: pass, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    outcome: text
    pack_state: text
    seconds: number
    steps:
      '[]': {name: text, status: text, seconds: number, detail: text}
    measurements:
      '[]': {name: text, value: number, unit: text, low: number, high: number, before: number, reference: number, note: text,
        passed: boolean}
    identity: {block_a: text}
    versions: {firmware: text, hardware: text, chem_id: text}
    waivers: {}
    signer: text
    serial: text
    record: text
    image: text
    image_hash: text
    warnings:
      '[]': {}
program signing/image.yaml --station station-trusting.yaml --serial DEMO-0002 --profile signing/override.yaml:
  exit: 0
  verdicts:
  - {ok: true, outcome: pass, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    outcome: text
    pack_state: text
    seconds: number
    steps:
      '[]': {name: text, status: text, seconds: number, detail: text}
    measurements:
      '[]': {name: text, value: number, unit: text, low: number, high: number, before: number, reference: number, note: text,
        passed: boolean}
    identity: {block_a: text}
    versions: {firmware: text, hardware: text, chem_id: text}
    waivers: {}
    signer: text
    serial: text
    record: text
    image: text
    image_hash: text
    warnings:
      '[]': {}
program signing/image.yaml --station station-trusting.yaml --serial DEMO-0002 --profile profiles/jtm6002.yaml:
  exit: 4
  verdicts:
  - ok: false
    outcome: error
    simulated: true
    error: {kind: unsigned, pack_state: untouched}
  json:
    simulated: boolean
    chip: text
    outcome: text
    pack_state: text
    seconds: number
    steps:
      '[]': {}
    measurements:
      '[]': {}
    identity: {}
    versions: {}
    waivers: {}
    signer: text
    serial: text
    record: text
    image: text
    image_hash: text
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
program signing/edited.yaml --station station-trusting.yaml --serial DEMO-0002:
  exit: 4
  verdicts:
  - ok: false
    outcome: error
    simulated: true
    error: {kind: bad-signature, pack_state: untouched}
  json:
    simulated: boolean
    chip: text
    outcome: text
    pack_state: text
    seconds: number
    steps:
      '[]': {}
    measurements:
      '[]': {}
    identity: {}
    versions: {}
    waivers: {}
    signer: text
    serial: text
    record: text
    image: text
    image_hash: text
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
program golden/jtm6002-1s.yaml --station station-trusting.yaml --serial DEMO-0002:
  exit: 4
  verdicts:
  - ok: false
    outcome: error
    simulated: true
    error: {kind: unsigned, pack_state: untouched}
  json:
    simulated: boolean
    chip: text
    outcome: text
    pack_state: text
    seconds: number
    steps:
      '[]': {}
    measurements:
      '[]': {}
    identity: {}
    versions: {}
    waivers: {}
    signer: text
    serial: text
    record: text
    image: text
    image_hash: text
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
golden sign golden/jtm6002-1s.yaml --key signing/open.key:
  exit: 0
  verdicts:
  - {ok: true}
  json:
    ok: boolean
    signed: text
    chip: text
    name: text
    hash: text
    file: text
    signature: text
    key_id: text
    warnings:
      '[]': {}
golden sign profiles/jtm6002.yaml --key signing/open.key:
  exit: 0
  verdicts:
  - {ok: true}
  json:
    ok: boolean
    signed: text
    chips:
      '[]': {}
    file: text
    signature: text
    key_id: text
    warnings:
      '[]': {}
golden sign golden/jtm6002-1s.yaml --key signing/release.key:
  exit: 4
  verdicts:
  - ok: false
    error: {kind: no-password, pack_state: untouched}
  json:
    signed: text
    chip: text
    name: text
    hash: text
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
keys new -o new.yaml:
  exit: 0
  verdicts:
  - {ok: true}
  json:
    ok: boolean
    file: text
    per_pack: boolean
    fingerprint: text
    warnings:
      '[]': {}
keys new --per-pack -o new.yaml:
  exit: 0
  verdicts:
  - {ok: true}
  json:
    ok: boolean
    file: text
    per_pack: boolean
    fingerprint: text
    warnings:
      '[]': {}
keys new --signing --no-password -o new.key:
  exit: 0
  verdicts:
  - {ok: true}
  json:
    ok: boolean
    file: text
    public_key: text
    key_id: text
    warnings:
      '[]': {}
keys new -o keys.yaml:
  exit: 2
  verdicts:
  - ok: false
    error: {kind: bad-input, pack_state: untouched}
  json:
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
golden fit golden/bq2060a-liion-4s.yaml golden/logs --empty 3.0V --parallel 2 -o fitted.yaml --plot fit.html:
  exit: 0
  verdicts:
  - {ok: true}
  json:
    ok: boolean
    logs:
      '[]':
        name: text
        file: text
        kind: text
        rows: number
        of: text
        columns:
          time: {heading: text, unit: text}
          voltage: {heading: text, unit: text}
          current: {heading: text, unit: text}
          temperature: {heading: text, unit: text}
        sign: text
        discharges:
          '[]': {number: number, capacity_mah: number, energy_mwh: number, load_ma: number, temperature_c: number}
        discharges_left_out:
          '[]': {}
        left_out: <any>
    chip: text
    hash: text
    series: number
    parallel: number
    fields:
      design_capacity: {was: text, fitted: text, from: text}
      edv0: {was: text, fitted: text, from: text}
      edv2: {was: text, fitted: text, from: text}
      edv1: {was: text, fitted: text, from: text}
      voc25: {was: text, fitted: text, from: text}
      voc50: {was: text, fitted: text, from: text}
      voc75: {was: text, fitted: text, from: text}
      cycle_count_threshold: {was: text, fitted: text, from: text}
      remaining_capacity_alarm: {was: text, fitted: text, from: text}
    thresholds:
      edv2:
        percent_left: number
        was:
          cell_mv: number
          late: number
          early: number
          each: {'synthetic-0.1C-25C.csv #1': number, 'synthetic-0.5C-25C.csv #1': number, 'synthetic-0.5C-5C.csv #1': number,
            'synthetic-1C-25C.csv #1': number}
        fitted:
          cell_mv: number
          late: number
          early: number
          each: {'synthetic-0.1C-25C.csv #1': number, 'synthetic-0.5C-25C.csv #1': number, 'synthetic-0.5C-5C.csv #1': number,
            'synthetic-1C-25C.csv #1': number}
        predicted:
          late: number
          early: number
          each: {'synthetic-0.1C-25C.csv #1': number, 'synthetic-0.5C-25C.csv #1': number, 'synthetic-0.5C-5C.csv #1': number,
            'synthetic-1C-25C.csv #1': number}
      edv1:
        percent_left: number
        was:
          cell_mv: number
          late: number
          early: number
          each: {'synthetic-0.1C-25C.csv #1': number, 'synthetic-0.5C-25C.csv #1': number, 'synthetic-0.5C-5C.csv #1': number,
            'synthetic-1C-25C.csv #1': number}
        fitted:
          cell_mv: number
          late: number
          early: number
          each: {'synthetic-0.1C-25C.csv #1': number, 'synthetic-0.5C-25C.csv #1': number, 'synthetic-0.5C-5C.csv #1': number,
            'synthetic-1C-25C.csv #1': number}
        predicted:
          late: number
          early: number
          each: {'synthetic-0.1C-25C.csv #1': number, 'synthetic-0.5C-25C.csv #1': number, 'synthetic-0.5C-5C.csv #1': number,
            'synthetic-1C-25C.csv #1': number}
    notes:
      '[]': {}
    plot: text
    file: text
    warnings:
      '[]': {}
golden export golden/jtm6002-1s.yaml -o exported.xlsx:
  exit: 0
  verdicts:
  - {ok: true}
  json:
    ok: boolean
    file: text
    warnings:
      '[]': {}
golden import sheets/jt2002.xlsx -o imported.yaml:
  exit: 0
  verdicts:
  - {ok: true}
  json:
    ok: boolean
    chip: text
    chemistry: text
    file: text
    warnings:
      '[]': {}
bring-up --chip jtm6002 --port sim:?unlike=7 -o chip.yaml --yes:
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    backup:
      '[]': {}
    simulated: boolean
    chip: text
    seconds: number
    facts:
      '[]': {fact: text, status: text, detail: text, value: boolean or number or text, stops_the_job: boolean}
    subclasses:
      '[]': {}
    report: text
    file: text
    warnings:
      '[]': {}
'bring-up --chip jtm6002 --port sim:':
  exit: 4
  verdicts:
  - ok: false
    error: {kind: not-confirmed, pack_state: untouched}
  json:
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
'df write bring-up/jtm6002-backup.yaml --port sim: --restore':
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    chip: text
    changes:
      '[]': {}
    unchecked:
      '[]': {}
    partial: boolean
    written:
      '[]': {}
    notes:
      '[]': {}
    warnings:
      '[]': {}
'line check golden/jtm6002-1s.yaml --port sim:':
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    simulated: boolean
    station: text
    checks:
      '[]': {fixture: text, name: text, ok: boolean, detail: text}
    warnings:
      '[]': {}
line check golden/jtm6002-1s.yaml --station station-trusting.yaml:
  exit: 4
  verdicts:
  - ok: false
    simulated: true
    error: {kind: not-ready, pack_state: untouched}
  json:
    simulated: boolean
    station: text
    checks:
      '[]': {fixture: text, name: text, ok: boolean, detail: text}
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
'program golden/jtm6002-1s.yaml --port sim: --serial DEMO-0002 ; records certificate DEMO-0002 -o certificate.html':
  exit: 0
  verdicts:
  - {ok: true, simulated: true}
  json:
    ok: boolean
    file: text
    serial: text
    simulated: boolean
    records:
      '[]': {}
    warnings:
      '[]': {}
? program golden/jtm6002-1s.yaml --port sim:?voltage=2.6V --serial DEMO-0003 ; records certificate DEMO-0003 -o certificate.html
: exit: 4
  verdicts:
  - ok: false
    error: {kind: not-passed, pack_state: untouched}
  json:
    ok: boolean
    warnings:
      '[]': {}
    error: {kind: text, message: text, pack_state: text}
'program golden/jtm6002-1s.yaml --port sim: --serial DEMO-0002 ; records image DEMO-0002':
  exit: 0
  verdicts:
  - {ok: true}
  json:
    ok: boolean
    image_hash: text
    content: text
    warnings:
      '[]': {}
'program golden/jtm6002-1s.yaml --port sim: --serial DEMO-0002 ; records backup -o backup.sqlite':
  exit: 0
  verdicts:
  - {ok: true}
  json:
    ok: boolean
    file: text
    attempts: number
    warnings:
      '[]': {}
'program golden/jtm6002-1s.yaml --port sim: --serial DEMO-0002 ; records resume --clock':
  exit: 0
  verdicts:
  - {ok: true}
  json:
    ok: boolean
    cleared:
      '[]': {}
    warnings:
      '[]': {}
'program golden/jtm6002-1s.yaml --port sim: --serial DEMO-0002 ; records export --format xlsx -o packs.xlsx':
  exit: 0
  verdicts:
  - {ok: true}
  json:
    ok: boolean
    file: text
    warnings:
      '[]': {}
? 'program golden/jtm6002-1s.yaml --port sim: --serial DEMO-0002 ; records list --barcode demo* --revision C --outcome pass
  --simulated --limit 1'
: exit: 0
  verdicts:
  - {ok: true}
  json:
    ok: boolean
    records:
      '[]':
        format: number
        barcode: text
        station: text
        fixture: text
        operator: text
        chip: text
        image_name: text
        image_revision: text
        image_hash: text
        key_fingerprint: text
        signer: text
        job: text
        simulated: boolean
        rework: boolean
        retest: number
        serial: <any>
        id: text
        tool_version: text
        started: text
        finished: text
        seconds: number
        outcome: text
        pack_state: text
        error_kind: text
        error_message: text
        steps:
          '[]': {name: text, status: text, seconds: number, detail: text}
        measurements:
          '[]': {name: text, value: number, unit: text, low: number, high: number, before: number, reference: number, note: text,
            passed: boolean}
        instruments: {voltage meter: text, temperature meter: text, current meter: text, load source: text, charger source: text}
        versions: {firmware: text, hardware: text, chem_id: text}
        waivers: {}
        identity: {block_a: text}
        before: {ot_chg: text, ot_chg_time: text, ot_chg_recovery: text, ot_dsg: text, ot_dsg_time: text, ot_dsg_recovery: text,
          chg_inhibit_temp_low: text, chg_inhibit_temp_high: text, temp_hys: text, charging_voltage: text, delta_temp: text,
          suspend_low_temp: text, suspend_high_temp: text, taper_current: text, min_taper_capacity: text, taper_voltage: text,
          current_taper_window: text, tca_set: text, tca_clear: text, fc_set: text, fc_clear: text, rem_cap_alarm: text, qmax0: text,
          terminate_voltage: text, initial_standby: text, initial_maxload: text, cycle_count: text, cc_threshold: text, design_capacity: text,
          design_energy: text, state_of_health_load: text, device_name: text, soc1_set_threshold: text, soc1_clear_threshold: text,
          socf_set_threshold: text, socf_clear_threshold: text, pack_lot_code: text, pcb_lot_code: text, firmware_version: text,
          hardware_revision: text, cell_revision: text, df_config_version: text, block_a: text, block_b: text, block_c: text,
          pack_configuration: text, flash_update_ok_voltage: text, sleep_current: text, hibernate_i: text, hibernate_v: text,
          fswait: text, reserve_cap_mah: text, dsg_current_threshold: text, chg_current_threshold: text, quit_current: text,
          dsg_relax_time: text, chg_relax_time: text, quit_relax_time: text, ccgain: text, cc_offset: text, board_offset: text,
          int_temp_offset: text, ext_temp_offset: text, pack_v_gain: text, pack_v_offset: text, deadband: text}
        after: {ot_chg: text, ot_chg_time: text, ot_chg_recovery: text, ot_dsg: text, ot_dsg_time: text, ot_dsg_recovery: text,
          chg_inhibit_temp_low: text, chg_inhibit_temp_high: text, temp_hys: text, charging_voltage: text, delta_temp: text,
          suspend_low_temp: text, suspend_high_temp: text, taper_current: text, min_taper_capacity: text, taper_voltage: text,
          current_taper_window: text, tca_set: text, tca_clear: text, fc_set: text, fc_clear: text, rem_cap_alarm: text, qmax0: text,
          terminate_voltage: text, initial_standby: text, initial_maxload: text, cycle_count: text, cc_threshold: text, design_capacity: text,
          design_energy: text, state_of_health_load: text, device_name: text, soc1_set_threshold: text, soc1_clear_threshold: text,
          socf_set_threshold: text, socf_clear_threshold: text, pack_lot_code: text, pcb_lot_code: text, firmware_version: text,
          hardware_revision: text, cell_revision: text, df_config_version: text, block_a: text, block_b: text, block_c: text,
          pack_configuration: text, flash_update_ok_voltage: text, sleep_current: text, hibernate_i: text, hibernate_v: text,
          fswait: text, reserve_cap_mah: text, dsg_current_threshold: text, chg_current_threshold: text, quit_current: text,
          dsg_relax_time: text, chg_relax_time: text, quit_relax_time: text, ccgain: text, cc_offset: text, board_offset: text,
          int_temp_offset: text, ext_temp_offset: text, pack_v_gain: text, pack_v_offset: text, deadband: text}
        warnings:
          '[]': {}
        store: text
        ranked: text
    total: number
    warnings:
      '[]': {}
