bring-up/jtm6002-backup.json:
  format: 1
  chip: jtm6002
  bytes: {'0x0200': 02260201f40258020226f5b165224a58b791df6af1d8303e61cdc4bb86c3d1c4, '0x2000': 000001c2003227103c344c4189eb2f1e7bd5d47e446fcec2a3d811736110e578,
    '0x2200': 1bcc10680032ffce0226cea696762e6116c6e9c92d99bf358c2e0718822ce47c, '0x2400': a8c700640019006428635f64624107e66cb0e4b2b3f4d58d82ca6386d2c96e76,
    '0x3000': 006403e80bb80e81f6fe0c9b85c924c35900000384716403e81518fe70074a54, '0x3020': 4d3630303200c4a6058a01581a22b22de50472433d2e44fed8b6b8357e44cd31,
    '0x3100': 009600af004b006429903ac1d45597a242fdf11f8f2b1a39f3c3e693114351dc, '0x3800': 000000000000000000000000bed407e3e6b605b99e8306dda748a61e029a8a3f,
    '0x3A00': '0000000000000000000000000000000000000000000000000000000000000000', '0x3A20': '0000000000000000000000000000000000000000000000000000000000000000',
    '0x3A40': '0000000000000000000000000000000000000000000000000000000000000000', '0x4000': 0177415b024a146cf0d98a98e1cf999661f967bdafdf0e7337420c13f8f5d40f,
    '0x4400': 0af0000a6ce079d1b98737000809f6006f07bcb81287fdc8c0388fe881c3a066, '0x5000': 1970ef3f6df0148ded7e8a34888d396cab3b80d27f58df111a3b3df245ada908,
    '0x5020': 02389a78cdc29492a875f74ac6f3aa202f4ad9892fed75598005bac48a00006a, '0x5100': 003c004b0028003c3c019e826bd6f0a890ea47ca738eb48c14ec53676da43f9e,
    '0x6800': 2000000000000000004f4b99190000878d972f9a451da1305317feed6740b9bd, '0x6B00': 740525dcb03de04bf0a4f21e0adc3ebef6822b55d46d44e5a833b3b84e0f27f9}
bring-up/jtm6002-backup.yaml:
  content_hash: c1422a8f42aeba0c58a8646e488eb95cd1b896c9efcc80206b7e07bd5255ffba
  sections:
    chip: jtm6002
    name: ''
    revision: ''
    seal: false
    seal_on_partial_verify: false
    waive: {}
    padding: {}
  fields: {ot_chg: 55 °C, ot_chg_time: 2 s, ot_chg_recovery: 50 °C, ot_dsg: 60 °C, ot_dsg_time: 2 s, ot_dsg_recovery: 55 °C,
    chg_inhibit_temp_low: 0 °C, chg_inhibit_temp_high: 45 °C, temp_hys: 5 °C, charging_voltage: 4200 mV, delta_temp: 5 °C,
    suspend_low_temp: -5 °C, suspend_high_temp: 55 °C, taper_current: 100 mA, min_taper_capacity: 0.25 mAh, taper_voltage: 100
      mV, current_taper_window: 40 s, tca_set: 99 %, tca_clear: 95 %, fc_set: 100 %, fc_clear: 98 %, rem_cap_alarm: 100 mAh,
    qmax0: 1000 mAh, terminate_voltage: 3000 mV, initial_standby: -10 mA, initial_maxload: -500 mA, cc_threshold: 900 mAh,
    design_capacity: 1000 mAh, design_energy: 5400 mWh, state_of_health_load: -400 mA, device_name: JTM6002, soc1_set_threshold: 150
      mAh, soc1_clear_threshold: 175 mAh, socf_set_threshold: 75 mAh, socf_clear_threshold: 100 mAh, firmware_version: '0x0000',
    hardware_revision: '0x0000', cell_revision: '0x0000', df_config_version: '0x0000', pack_configuration: '0x0177', flash_update_ok_voltage: 2800
      mV, sleep_current: 10 mA, hibernate_i: 8 mA, hibernate_v: 2550 mV, fswait: 0 s, reserve_cap_mah: 0 mAh, dsg_current_threshold: 60
      mA, chg_current_threshold: 75 mA, quit_current: 40 mA, dsg_relax_time: 60 s, chg_relax_time: 60 s, quit_relax_time: 1
      s, deadband: 5 mA}
  pack: {cycle_count: '0', pack_lot_code: '0x0000', pcb_lot_code: '0x0000', block_a: '', block_b: '', block_c: '', ccgain: '8192',
    cc_offset: '0', board_offset: '0', int_temp_offset: 0 °C, ext_temp_offset: 0 °C, pack_v_gain: '20299', pack_v_offset: 0
      mV}
bring-up/jtm6002-report.json:
  format: 1
  keys:
    format: number
    jtmprog: text
    bus: text
    chip: text
    simulated: boolean
    seconds: number
    facts:
      '[]': {fact: text, status: text, detail: text, value: boolean or number or text, stops_the_job: boolean}
    subclasses:
      '[]': {}
    trace:
      '[]':
        format: number
        jtmprog: text
        chip: text
        bus: text
        simulated: boolean
        wired:
          '[]': {}
        date: text
        t: number
        'on': text
        address: number
        write: text
        read: number
        counted: boolean
        error: {type: text, kind: text, message: text}
        reply: number or text
        apply: text
        measure: text
        standing: text
bring-up/jtm6002.yaml:
  profile:
    settings: {address: '0x54', longest_transfer: '16', selection_reads_back: 'false', digest_reversed: 'false', force_update: 'true'}
    waits: {select: 75 ms}
    wire: {}
    channels: {}
    commands: {}
    subcommands: {}
    bits: {}
    fields:
      cc_offset: {wander: 22}
    terms: {}
    rules: []
  outcome: pass
dumps/bq2060a.bin:
  content_hash: 7bdec5ddcd4f05d6e08be62cae2af48e9ae407f4262e2097d66c8f8b4c37a6ee
  sections:
    chip: bq2060a
    name: bq2060a
    revision: ''
    seal: false
    seal_on_partial_verify: false
    waive: {}
    padding: {}
  fields: {sense_resistor: 20 mΩ, check_word_1: '0x3C7F', remaining_time_alarm: 10 min, remaining_capacity_alarm: 440 mAh,
    edv_a0: '0', edv_tc: '0', misc_options: '0x00', safety_overtemperature: 70 °C, charging_voltage: 16800 mV, reserved_0c: '0x0080',
    reserved_10: '0x0000', design_voltage: 14800 mV, specification_info: '0x0031', fast_charging_current: 2200 mA, maintenance_charging_current: 0
      mA, pre_charge_current: 440 mA, manufacturer_name: ACME, light_discharge_current: 0 mA, reserved_2c: '0x0000', maximum_overcharge: 550
      mAh, device_name: NB-4400, starting_capacity: 0 mAh, design_capacity: 4400 mAh, cycle_count_threshold: 3520 mAh, reserved_3e: '0x00',
    pack_configuration: '0xA7', device_chemistry: LION, max_temperature: 45 °C, delta_temperature: 3 °C, overload_current: 8800
      mA, overvoltage_margin: 256 mV, overcurrent_margin: 512 mA, cell_under_voltage: 2560 mV, cell_over_voltage: 4288 mV,
    fast_charge_termination: 100 %, fully_charged_clear: 95 %, charge_efficiency: 100 %, taper_current: 225 mA, taper_voltage: 128
      mV, manufacturer_data_length: '7', control_mode: '0x04', digital_filter: 50 µV, self_discharge: 0.2101 %/day, battery_low: 7.03
      %, near_full: 220 mAh, reserved_56: '0x00000000', reserved_5a: '0x00000000', voc25: 14800 mV, voc50: 15200 mV, voc75: 15800
      mV, edv0: 12000 mV, edv1: 13000 mV, edv_t0: '0', edv2: 13600 mV, edv_r0: '0', edv_r1: '0', check_word_2: '0xA55A'}
  pack: {}
dumps/bq2060a.hex:
  content_hash: 7bdec5ddcd4f05d6e08be62cae2af48e9ae407f4262e2097d66c8f8b4c37a6ee
  sections:
    chip: bq2060a
    name: bq2060a
    revision: ''
    seal: false
    seal_on_partial_verify: false
    waive: {}
    padding: {}
  fields: {sense_resistor: 20 mΩ, check_word_1: '0x3C7F', remaining_time_alarm: 10 min, remaining_capacity_alarm: 440 mAh,
    edv_a0: '0', edv_tc: '0', misc_options: '0x00', safety_overtemperature: 70 °C, charging_voltage: 16800 mV, reserved_0c: '0x0080',
    reserved_10: '0x0000', design_voltage: 14800 mV, specification_info: '0x0031', fast_charging_current: 2200 mA, maintenance_charging_current: 0
      mA, pre_charge_current: 440 mA, manufacturer_name: ACME, light_discharge_current: 0 mA, reserved_2c: '0x0000', maximum_overcharge: 550
      mAh, device_name: NB-4400, starting_capacity: 0 mAh, design_capacity: 4400 mAh, cycle_count_threshold: 3520 mAh, reserved_3e: '0x00',
    pack_configuration: '0xA7', device_chemistry: LION, max_temperature: 45 °C, delta_temperature: 3 °C, overload_current: 8800
      mA, overvoltage_margin: 256 mV, overcurrent_margin: 512 mA, cell_under_voltage: 2560 mV, cell_over_voltage: 4288 mV,
    fast_charge_termination: 100 %, fully_charged_clear: 95 %, charge_efficiency: 100 %, taper_current: 225 mA, taper_voltage: 128
      mV, manufacturer_data_length: '7', control_mode: '0x04', digital_filter: 50 µV, self_discharge: 0.2101 %/day, battery_low: 7.03
      %, near_full: 220 mAh, reserved_56: '0x00000000', reserved_5a: '0x00000000', voc25: 14800 mV, voc50: 15200 mV, voc75: 15800
      mV, edv0: 12000 mV, edv1: 13000 mV, edv_t0: '0', edv2: 13600 mV, edv_r0: '0', edv_r1: '0', check_word_2: '0xA55A'}
  pack: {}
dumps/bq2060a.i2cdump:
  content_hash: 7bdec5ddcd4f05d6e08be62cae2af48e9ae407f4262e2097d66c8f8b4c37a6ee
  sections:
    chip: bq2060a
    name: bq2060a
    revision: ''
    seal: false
    seal_on_partial_verify: false
    waive: {}
    padding: {}
  fields: {sense_resistor: 20 mΩ, check_word_1: '0x3C7F', remaining_time_alarm: 10 min, remaining_capacity_alarm: 440 mAh,
    edv_a0: '0', edv_tc: '0', misc_options: '0x00', safety_overtemperature: 70 °C, charging_voltage: 16800 mV, reserved_0c: '0x0080',
    reserved_10: '0x0000', design_voltage: 14800 mV, specification_info: '0x0031', fast_charging_current: 2200 mA, maintenance_charging_current: 0
      mA, pre_charge_current: 440 mA, manufacturer_name: ACME, light_discharge_current: 0 mA, reserved_2c: '0x0000', maximum_overcharge: 550
      mAh, device_name: NB-4400, starting_capacity: 0 mAh, design_capacity: 4400 mAh, cycle_count_threshold: 3520 mAh, reserved_3e: '0x00',
    pack_configuration: '0xA7', device_chemistry: LION, max_temperature: 45 °C, delta_temperature: 3 °C, overload_current: 8800
      mA, overvoltage_margin: 256 mV, overcurrent_margin: 512 mA, cell_under_voltage: 2560 mV, cell_over_voltage: 4288 mV,
    fast_charge_termination: 100 %, fully_charged_clear: 95 %, charge_efficiency: 100 %, taper_current: 225 mA, taper_voltage: 128
      mV, manufacturer_data_length: '7', control_mode: '0x04', digital_filter: 50 µV, self_discharge: 0.2101 %/day, battery_low: 7.03
      %, near_full: 220 mAh, reserved_56: '0x00000000', reserved_5a: '0x00000000', voc25: 14800 mV, voc50: 15200 mV, voc75: 15800
      mV, edv0: 12000 mV, edv1: 13000 mV, edv_t0: '0', edv2: 13600 mV, edv_r0: '0', edv_r1: '0', check_word_2: '0xA55A'}
  pack: {}
dumps/bq2060a.srec:
  content_hash: 7bdec5ddcd4f05d6e08be62cae2af48e9ae407f4262e2097d66c8f8b4c37a6ee
  sections:
    chip: bq2060a
    name: bq2060a
    revision: ''
    seal: false
    seal_on_partial_verify: false
    waive: {}
    padding: {}
  fields: {sense_resistor: 20 mΩ, check_word_1: '0x3C7F', remaining_time_alarm: 10 min, remaining_capacity_alarm: 440 mAh,
    edv_a0: '0', edv_tc: '0', misc_options: '0x00', safety_overtemperature: 70 °C, charging_voltage: 16800 mV, reserved_0c: '0x0080',
    reserved_10: '0x0000', design_voltage: 14800 mV, specification_info: '0x0031', fast_charging_current: 2200 mA, maintenance_charging_current: 0
      mA, pre_charge_current: 440 mA, manufacturer_name: ACME, light_discharge_current: 0 mA, reserved_2c: '0x0000', maximum_overcharge: 550
      mAh, device_name: NB-4400, starting_capacity: 0 mAh, design_capacity: 4400 mAh, cycle_count_threshold: 3520 mAh, reserved_3e: '0x00',
    pack_configuration: '0xA7', device_chemistry: LION, max_temperature: 45 °C, delta_temperature: 3 °C, overload_current: 8800
      mA, overvoltage_margin: 256 mV, overcurrent_margin: 512 mA, cell_under_voltage: 2560 mV, cell_over_voltage: 4288 mV,
    fast_charge_termination: 100 %, fully_charged_clear: 95 %, charge_efficiency: 100 %, taper_current: 225 mA, taper_voltage: 128
      mV, manufacturer_data_length: '7', control_mode: '0x04', digital_filter: 50 µV, self_discharge: 0.2101 %/day, battery_low: 7.03
      %, near_full: 220 mAh, reserved_56: '0x00000000', reserved_5a: '0x00000000', voc25: 14800 mV, voc50: 15200 mV, voc75: 15800
      mV, edv0: 12000 mV, edv1: 13000 mV, edv_t0: '0', edv2: 13600 mV, edv_r0: '0', edv_r1: '0', check_word_2: '0xA55A'}
  pack: {}
dumps/bq2060a.txt:
  content_hash: 7bdec5ddcd4f05d6e08be62cae2af48e9ae407f4262e2097d66c8f8b4c37a6ee
  sections:
    chip: bq2060a
    name: bq2060a
    revision: ''
    seal: false
    seal_on_partial_verify: false
    waive: {}
    padding: {}
  fields: {sense_resistor: 20 mΩ, check_word_1: '0x3C7F', remaining_time_alarm: 10 min, remaining_capacity_alarm: 440 mAh,
    edv_a0: '0', edv_tc: '0', misc_options: '0x00', safety_overtemperature: 70 °C, charging_voltage: 16800 mV, reserved_0c: '0x0080',
    reserved_10: '0x0000', design_voltage: 14800 mV, specification_info: '0x0031', fast_charging_current: 2200 mA, maintenance_charging_current: 0
      mA, pre_charge_current: 440 mA, manufacturer_name: ACME, light_discharge_current: 0 mA, reserved_2c: '0x0000', maximum_overcharge: 550
      mAh, device_name: NB-4400, starting_capacity: 0 mAh, design_capacity: 4400 mAh, cycle_count_threshold: 3520 mAh, reserved_3e: '0x00',
    pack_configuration: '0xA7', device_chemistry: LION, max_temperature: 45 °C, delta_temperature: 3 °C, overload_current: 8800
      mA, overvoltage_margin: 256 mV, overcurrent_margin: 512 mA, cell_under_voltage: 2560 mV, cell_over_voltage: 4288 mV,
    fast_charge_termination: 100 %, fully_charged_clear: 95 %, charge_efficiency: 100 %, taper_current: 225 mA, taper_voltage: 128
      mV, manufacturer_data_length: '7', control_mode: '0x04', digital_filter: 50 µV, self_discharge: 0.2101 %/day, battery_low: 7.03
      %, near_full: 220 mAh, reserved_56: '0x00000000', reserved_5a: '0x00000000', voc25: 14800 mV, voc50: 15200 mV, voc75: 15800
      mV, edv0: 12000 mV, edv1: 13000 mV, edv_t0: '0', edv2: 13600 mV, edv_r0: '0', edv_r1: '0', check_word_2: '0xA55A'}
  pack: {}
every-section-2.yaml:
  content_hash: 93ea7f064c6e15df5d8b577d5ad8bb532d1f8eead9185cfd5b1bbd54c0e1f054
  sections:
    chip: jtm6002
    name: every-section-2
    revision: '1'
    seal: true
    seal_on_partial_verify: false
    chemistry: li-ion-hv
    accept:
      cell_voltage: {min: 3600.0}
      resistance: {max: 200.0}
      load: -300.0
      firmware: [259, 260]
      chem_id: []
    shipping: {charge_sync: false, storage_mode: false, vfc_calibration: none, hibernate: false, full_sleep: true, shutdown: false,
      sleep: false}
    waive: {charge-too-hot: The cell is rated for it.}
    padding: {device_name: '0x20'}
  fields: {ot_chg: 55 °C, ot_chg_time: 2 s, ot_chg_recovery: 50 °C, ot_dsg: 60 °C, ot_dsg_time: 2 s, ot_dsg_recovery: 55 °C,
    chg_inhibit_temp_low: 0 °C, chg_inhibit_temp_high: 45 °C, temp_hys: 5 °C, charging_voltage: 4350 mV, delta_temp: 5 °C,
    suspend_low_temp: -5 °C, suspend_high_temp: 65 °C, taper_current: 100 mA, min_taper_capacity: 0.25 mAh, taper_voltage: 100
      mV, current_taper_window: 40 s, tca_set: 99 %, tca_clear: 95 %, fc_set: 100 %, fc_clear: 98 %, rem_cap_alarm: 100 mAh,
    qmax0: 2650 mAh, terminate_voltage: 3000 mV, initial_standby: -10 mA, initial_maxload: -500 mA, cc_threshold: 900 mAh,
    design_capacity: 2600 mAh, design_energy: 9620 mWh, state_of_health_load: -400 mA, device_name: HV, soc1_set_threshold: 150
      mAh, soc1_clear_threshold: 175 mAh, socf_set_threshold: 75 mAh, socf_clear_threshold: 100 mAh, firmware_version: '0x0000',
    hardware_revision: '0x0000', cell_revision: '0x0000', df_config_version: '0x0000', pack_configuration: '0x0177', flash_update_ok_voltage: 2800
      mV, sleep_current: 10 mA, hibernate_i: 8 mA, hibernate_v: 2550 mV, fswait: 0 s, reserve_cap_mah: 0 mAh, dsg_current_threshold: 60
      mA, chg_current_threshold: 75 mA, quit_current: 40 mA, dsg_relax_time: 60 s, chg_relax_time: 60 s, quit_relax_time: 1
      s, deadband: 5 mA}
  pack: {}
every-section.yaml:
  content_hash: cb46a6dd782b0d4145a4c44a068ffd3d53079fdcf89675a10e447a4e68a58ee9
  sections:
    chip: jtm6002
    name: every-section
    revision: '2'
    seal: true
    seal_on_partial_verify: true
    protection: {part: JSTD06A2N2N, fet_tolerance: 10.0, expected_load: 100.0, test: full}
    calibration:
      voltage: {tolerance: 4.0, cells: false}
      temperature:
        sensors: [internal]
      method: chip
    identity:
      pattern: HS(?P<lot>[0-9]{4})-[0-9]{6}
      fields: {block_a: '{barcode}', block_b: '{next_serial:06}', pack_lot_code: '0x{lot}'}
      first_serial: 1000
    waive: {}
    padding: {}
  fields: {ot_chg: 50 °C, ot_chg_time: 2 s, ot_chg_recovery: 45 °C, ot_dsg: 60 °C, ot_dsg_time: 2 s, ot_dsg_recovery: 55 °C,
    chg_inhibit_temp_low: 0 °C, chg_inhibit_temp_high: 45 °C, temp_hys: 5 °C, charging_voltage: 4200 mV, delta_temp: 5 °C,
    suspend_low_temp: -5 °C, suspend_high_temp: 55 °C, taper_current: 100 mA, min_taper_capacity: 0.25 mAh, taper_voltage: 100
      mV, current_taper_window: 40 s, tca_set: 99 %, tca_clear: 95 %, fc_set: 100 %, fc_clear: 98 %, rem_cap_alarm: 100 mAh,
    qmax0: 2650 mAh, terminate_voltage: 3000 mV, initial_standby: -10 mA, initial_maxload: -500 mA, cc_threshold: 2340 mAh,
    design_capacity: 2600 mAh, design_energy: 9620 mWh, state_of_health_load: -400 mA, device_name: 'NO', soc1_set_threshold: 150
      mAh, soc1_clear_threshold: 175 mAh, socf_set_threshold: 75 mAh, socf_clear_threshold: 100 mAh, firmware_version: '0x0000',
    hardware_revision: '0x0000', cell_revision: '0x0000', df_config_version: '0x0000', pack_configuration: '0x0177', flash_update_ok_voltage: 2800
      mV, sleep_current: 10 mA, hibernate_i: 8 mA, hibernate_v: 2550 mV, fswait: 0 s, reserve_cap_mah: 0 mAh, dsg_current_threshold: 60
      mA, chg_current_threshold: 75 mA, quit_current: 40 mA, dsg_relax_time: 60 s, chg_relax_time: 60 s, quit_relax_time: 1
      s, deadband: 5 mA}
  pack: {}
golden/bq2060a-lifepo4-4s.yaml:
  content_hash: e50288a0e01d754de4bd51e3e3786fbc44a0172526d2e962c67c1f35922c0f27
  sections:
    chip: bq2060a
    name: standby-lfp-6000
    revision: A
    seal: true
    seal_on_partial_verify: false
    calibration:
      offset: {}
      current: {stimulus: -2000.0, tolerance: 15.0}
      voltage: {tolerance: 15.0, cells: true}
      temperature:
        tolerance: 1.0
        sensors: []
      method: host
    identity:
      pattern: (?:[A-Z]{2,6}-|[A-Z]{2}[0-9]{4}-00)(?P<serial>[0-9]{4})
      fields: {serial_number: '{serial}', manufacture_date: '{date}'}
      first_serial: 1
    chemistry: lifepo4
    accept:
      cell_voltage: {min: 3200.0, max: 3400.0}
      imbalance: {max: 30.0}
      resistance: {min: 80.0, max: 320.0}
      temperature: {min: 15.0, max: 35.0}
      firmware: []
      chem_id: []
    shipping: {remaining_capacity: 1800.0, charge_sync: false, storage_mode: true, vfc_calibration: chip, hibernate: false,
      full_sleep: false, shutdown: false, sleep: false}
    waive: {cannot-guard-cells: 'The board has its own LiFePO4 protector, which cuts each cell at 3.75 V.'}
    padding: {}
  fields: {sense_resistor: 20 mΩ, check_word_1: '0x3C7F', remaining_time_alarm: 10 min, remaining_capacity_alarm: 600 mAh,
    edv_a0: '0', edv_tc: '0', misc_options: '0x00', safety_overtemperature: 70 °C, charging_voltage: 14400 mV, reserved_0c: '0x0080',
    reserved_10: '0x0000', design_voltage: 12800 mV, specification_info: '0x0031', fast_charging_current: 3000 mA, maintenance_charging_current: 0
      mA, pre_charge_current: 600 mA, manufacturer_name: ACME, light_discharge_current: 0 mA, reserved_2c: '0x0000', maximum_overcharge: 750
      mAh, device_name: LF-6000, starting_capacity: 0 mAh, design_capacity: 6000 mAh, cycle_count_threshold: 4800 mAh, reserved_3e: '0x00',
    pack_configuration: '0xA7', device_chemistry: LFP, max_temperature: 45 °C, delta_temperature: 3 °C, overload_current: 12000
      mA, overvoltage_margin: 256 mV, overcurrent_margin: 512 mA, cell_under_voltage: 2240 mV, cell_over_voltage: 4096 mV,
    fast_charge_termination: 100 %, fully_charged_clear: 95 %, charge_efficiency: 100 %, taper_current: 281.2 mA, taper_voltage: 128
      mV, manufacturer_data_length: '7', control_mode: '0x04', digital_filter: 50 µV, self_discharge: 0.2101 %/day, battery_low: 7.03
      %, near_full: 300 mAh, reserved_56: '0x00000000', reserved_5a: '0x00000000', voc25: 13000 mV, voc50: 13160 mV, voc75: 13320
      mV, edv0: 10000 mV, edv1: 11400 mV, edv_t0: '0', edv2: 12000 mV, edv_r0: '0', edv_r1: '0', check_word_2: '0xA55A'}
  pack: {}
golden/bq2060a-liion-4s.yaml:
  content_hash: bef75d3e377c0bcec82c6486a08c3c7b71307f271f156fe264e56bbc4a83f66f
  sections:
    chip: bq2060a
    name: notebook-4s-4400
    revision: B
    seal: true
    seal_on_partial_verify: false
    calibration:
      offset: {}
      current: {stimulus: -2000.0, tolerance: 15.0}
      voltage: {tolerance: 15.0, cells: true}
      temperature:
        tolerance: 1.0
        sensors: []
      method: host
    identity:
      pattern: (?:[A-Z]{2,6}-|[A-Z]{2}[0-9]{4}-00)(?P<serial>[0-9]{4})
      fields: {serial_number: '{serial}', manufacture_date: '{date}'}
      first_serial: 1
    chemistry: li-ion
    accept:
      cell_voltage: {min: 3500.0, max: 3900.0}
      imbalance: {max: 30.0}
      resistance: {min: 80.0, max: 320.0}
      temperature: {min: 15.0, max: 35.0}
      firmware: []
      chem_id: []
    shipping: {remaining_capacity: 1320.0, charge_sync: false, storage_mode: true, vfc_calibration: chip, hibernate: false,
      full_sleep: false, shutdown: false, sleep: false}
    waive: {}
    padding: {}
  fields: {sense_resistor: 20 mΩ, check_word_1: '0x3C7F', remaining_time_alarm: 10 min, remaining_capacity_alarm: 440 mAh,
    edv_a0: '0', edv_tc: '0', misc_options: '0x00', safety_overtemperature: 70 °C, charging_voltage: 16800 mV, reserved_0c: '0x0080',
    reserved_10: '0x0000', design_voltage: 14800 mV, specification_info: '0x0031', fast_charging_current: 2200 mA, maintenance_charging_current: 0
      mA, pre_charge_current: 440 mA, manufacturer_name: ACME, light_discharge_current: 0 mA, reserved_2c: '0x0000', maximum_overcharge: 550
      mAh, device_name: NB-4400, starting_capacity: 0 mAh, design_capacity: 4400 mAh, cycle_count_threshold: 3520 mAh, reserved_3e: '0x00',
    pack_configuration: '0xA7', device_chemistry: LION, max_temperature: 45 °C, delta_temperature: 3 °C, overload_current: 8800
      mA, overvoltage_margin: 256 mV, overcurrent_margin: 512 mA, cell_under_voltage: 2560 mV, cell_over_voltage: 4288 mV,
    fast_charge_termination: 100 %, fully_charged_clear: 95 %, charge_efficiency: 100 %, taper_current: 225 mA, taper_voltage: 128
      mV, manufacturer_data_length: '7', control_mode: '0x04', digital_filter: 50 µV, self_discharge: 0.2101 %/day, battery_low: 7.03
      %, near_full: 220 mAh, reserved_56: '0x00000000', reserved_5a: '0x00000000', voc25: 14800 mV, voc50: 15200 mV, voc75: 15800
      mV, edv0: 12000 mV, edv1: 13000 mV, edv_t0: '0', edv2: 13600 mV, edv_r0: '0', edv_r1: '0', check_word_2: '0xA55A'}
  pack: {}
golden/bq2060a-nimh-10s.yaml:
  content_hash: 9afa4af00b79caf07d5b6db3cfc1c011329df75646f5a09767f2fd19ef75d88d
  sections:
    chip: bq2060a
    name: instrument-nimh-3800
    revision: B
    seal: true
    seal_on_partial_verify: false
    calibration:
      offset: {}
      current: {stimulus: -2000.0, tolerance: 15.0}
      voltage: {tolerance: 15.0, cells: true}
      temperature:
        tolerance: 1.0
        sensors: []
      method: host
    identity:
      pattern: '[A-Z]{2,6}-[0-9]{4}|[A-Z]{2}[0-9]{4}-[0-9]{6}'
      fields: {serial_number: '{next_serial}', manufacture_date: '{date}'}
      first_serial: 1
    chemistry: nimh
    accept:
      cell_voltage: {min: 1200.0, max: 1450.0}
      resistance: {min: 150.0, max: 650.0}
      temperature: {min: 15.0, max: 35.0}
      firmware: []
      chem_id: []
    shipping: {charge_sync: true, storage_mode: false, vfc_calibration: board, hibernate: false, full_sleep: false, shutdown: false,
      sleep: false}
    waive: {}
    padding: {}
  fields: {sense_resistor: 20 mΩ, check_word_1: '0x3C7F', remaining_time_alarm: 10 min, remaining_capacity_alarm: 380 mAh,
    edv_a0: '0', edv_tc: '0', misc_options: '0x00', safety_overtemperature: 70 °C, charging_voltage: 16000 mV, reserved_0c: '0x0080',
    reserved_10: '0x0000', design_voltage: 12000 mV, specification_info: '0x0031', fast_charging_current: 1900 mA, maintenance_charging_current: 95
      mA, pre_charge_current: 380 mA, manufacturer_name: ACME, light_discharge_current: 0 mA, reserved_2c: '0x0000', maximum_overcharge: 475
      mAh, device_name: MH-3800, starting_capacity: 0 mAh, design_capacity: 3800 mAh, cycle_count_threshold: 3040 mAh, reserved_3e: '0x00',
    pack_configuration: '0xA0', device_chemistry: NIMH, max_temperature: 53 °C, delta_temperature: 3 °C, overload_current: 7600
      mA, overvoltage_margin: 2000 mV, overcurrent_margin: 512 mA, cell_under_voltage: 2560 mV, cell_over_voltage: 4320 mV,
    fast_charge_termination: 100 %, fully_charged_clear: 95 %, charge_efficiency: 97 %, delta_temperature_time: 180 s, hold_off_time: 240
      s, reserved_4f: '0x00', manufacturer_data_length: '7', control_mode: '0x04', digital_filter: 50 µV, self_discharge: 0.9949
      %/day, battery_low: 7.03 %, near_full: 190 mAh, reserved_56: '0x00000000', reserved_5a: '0x00000000', efficiency_temperature_compensation: '0',
    efficiency_drop_off: 96 %, efficiency_reduction_rate: 1 %, voc25: 12300 mV, voc50: 12700 mV, voc75: 13100 mV, edv0: 10000
      mV, edv1: 10800 mV, edv_t0: '0', edv2: 11300 mV, edv_r0: '0', edv_r1: '0', check_word_2: '0xA55A'}
  pack: {}
golden/jt2002-2s.yaml:
  content_hash: cd61c97f41516112c204dd36b865e57b8e3e1834d9cc62922851d10830847ebe
  sections:
    chip: jt2002
    name: radio-2s-2400
    revision: B
    seal: true
    seal_on_partial_verify: false
    protection: {part: JTM5420-DB, fet_resistance: 50.0, fet_tolerance: 0.0, expected_load: 2500.0, test: quick}
    calibration:
      offset: {}
      current: {}
      voltage: {cells: true}
      temperature:
        sensors: []
      method: host
    identity:
      pattern: '[A-Z]{2,6}-[0-9]{4}|[A-Z]{2}[0-9]{4}-[0-9]{6}'
      fields: {serial_number: '{next_serial}', manufacture_date: '{date}'}
      first_serial: 1
    chemistry: li-ion
    accept:
      cell_voltage: {min: 3500.0, max: 3900.0}
      imbalance: {max: 50.0}
      resistance: {min: 40.0, max: 200.0}
      load: 1000.0
      temperature: {min: 15.0, max: 35.0}
      firmware: []
      chem_id: []
    shipping: {remaining_capacity: 720.0, charge_sync: false, storage_mode: false, vfc_calibration: none, hibernate: false,
      full_sleep: false, shutdown: false, sleep: true}
    waive: {}
    padding: {}
  fields: {valid_mark: '0x53', remaining_time_alarm: 10 min, remaining_capacity_alarm: 240 mAh, design_capacity: 2400 mAh,
    pack_exhausted_voltage: 6000 mV, pack_low_check_voltage: 6000 mV, pack_low_voltage: 7100 mV, full_charge_capacity: 2400
      mAh, taper_current: 160 mA, delta_v_pov: 128 mV, delta_v_taper: 255 mV, delta_v_pcc: 255 mV, full_charge_percentage: 98
      %, pack_configuration: '0x21', control_mode: '0x00', manufacturer_name: ACME, battery_mode: '0x4000', design_voltage: 7400
      mV, charging_voltage: 8400 mV, device_name: RD-2400, fast_charging_current: 1600 mA, pre_charge_current: 200 mA, heavy_load_current: 3000
      mA, maximum_cell_voltage: 4200 mV, device_chemistry: LiION, self_discharge: 0.1 %/day, delta_v_cov: 30 mV, delta_v_c_resume: 50
      mV, max_temperature: 45 °C, delta_temperature: 1.2 °C, battery_low: 7 %, reserved_4e: '0x0000', manufacturer_data: JTEK,
    reserved_56: '0x0000', voc25: 7240 mV, voc50: 7440 mV, voc75: 7800 mV, reserved_5e: '0x0000', segmental_resistance_1: 2
      mΩ, segmental_resistance_2: 2 mΩ, segmental_resistance_3: 2 mΩ, segmental_resistance_4: 2 mΩ, sense_resistor: 20 mΩ,
    digital_filter: 10 mA, light_load_current: 2 mA, reserved_77: '0x00', specification_info: '0x0031', reserved_7e: '0x0000'}
  pack: {}
golden/jt2002-4s.yaml:
  content_hash: f21bcea31ede82444f27900442d4b1f2cba7f88bbc42185d3d6e09f445f0edd7
  sections:
    chip: jt2002
    name: notebook-4s-3600
    revision: B
    seal: true
    seal_on_partial_verify: false
    calibration:
      offset: {}
      current: {}
      voltage: {cells: true}
      temperature:
        sensors: []
      method: host
    identity:
      pattern: (?:[A-Z]{2,6}-|[A-Z]{2}[0-9]{4}-00)(?P<serial>[0-9]{4})
      fields: {serial_number: '{serial}', manufacture_date: '{date}'}
      first_serial: 1
    chemistry: li-ion
    accept:
      cell_voltage: {min: 3500.0, max: 3900.0}
      imbalance: {max: 50.0}
      resistance: {min: 80.0, max: 320.0}
      load: 1000.0
      temperature: {min: 15.0, max: 35.0}
      firmware: []
      chem_id: []
    shipping: {remaining_capacity: 900.0, charge_sync: false, storage_mode: false, vfc_calibration: none, hibernate: false,
      full_sleep: false, shutdown: false, sleep: true}
    waive: {}
    padding: {}
  fields: {valid_mark: '0x53', remaining_time_alarm: 10 min, remaining_capacity_alarm: 240 mAh, design_capacity: 3600 mAh,
    pack_exhausted_voltage: 12000 mV, pack_low_check_voltage: 12000 mV, pack_low_voltage: 14200 mV, full_charge_capacity: 3000
      mAh, taper_current: 240 mA, delta_v_pov: 128 mV, delta_v_taper: 255 mV, delta_v_pcc: 255 mV, full_charge_percentage: 98
      %, pack_configuration: '0x03', control_mode: '0x00', manufacturer_name: SenerTec, battery_mode: '0x4000', design_voltage: 14800
      mV, charging_voltage: 16800 mV, device_name: JT2002, fast_charging_current: 2400 mA, pre_charge_current: 300 mA, heavy_load_current: 6000
      mA, maximum_cell_voltage: 4200 mV, device_chemistry: LiION, self_discharge: 0.1 %/day, delta_v_cov: 30 mV, delta_v_c_resume: 50
      mV, max_temperature: 45 °C, delta_temperature: 1.2 °C, battery_low: 7 %, reserved_4e: '0x0000', manufacturer_data: JTEK,
    reserved_56: '0x0000', voc25: 14480 mV, voc50: 14880 mV, voc75: 15600 mV, reserved_5e: '0x0000', segmental_resistance_1: 2
      mΩ, segmental_resistance_2: 2 mΩ, segmental_resistance_3: 2 mΩ, segmental_resistance_4: 2 mΩ, sense_resistor: 20 mΩ,
    digital_filter: 10 mA, light_load_current: 2 mA, reserved_77: '0x00', specification_info: '0x0031', reserved_7e: '0x0000'}
  pack: {}
golden/jtm6002-1s.yaml:
  content_hash: ffc1f50ff4c2f2cbadb8fd9601bb0e644b6d830d6e09f4f6bd55a80b740e2620
  sections:
    chip: jtm6002
    name: handset-1s-2600
    revision: C
    seal: true
    seal_on_partial_verify: false
    calibration:
      offset: {tolerance: 3.0}
      current: {stimulus: -250.0, tolerance: 3.0}
      voltage: {tolerance: 3.0, cells: true}
      temperature:
        tolerance: 1.0
        sensors: [internal, external]
      method: host
    identity:
      pattern: '[A-Z]{2,6}-[0-9]{4}|[A-Z]{2}[0-9]{4}-[0-9]{6}'
      fields: {block_a: '{barcode}'}
      first_serial: 1
    chemistry: li-ion
    accept:
      cell_voltage: {min: 3500.0, max: 3900.0}
      resistance: {min: 30.0, max: 150.0}
      temperature: {min: 15.0, max: 35.0}
      firmware: [260]
      chem_id: [256]
    shipping: {charge_sync: false, storage_mode: false, vfc_calibration: none, hibernate: true, full_sleep: false, shutdown: false,
      sleep: false}
    waive: {}
    padding: {}
  fields: {ot_chg: 50 °C, ot_chg_time: 2 s, ot_chg_recovery: 45 °C, ot_dsg: 60 °C, ot_dsg_time: 2 s, ot_dsg_recovery: 55 °C,
    chg_inhibit_temp_low: 0 °C, chg_inhibit_temp_high: 45 °C, temp_hys: 5 °C, charging_voltage: 4200 mV, delta_temp: 5 °C,
    suspend_low_temp: 0 °C, suspend_high_temp: 45 °C, taper_current: 130 mA, min_taper_capacity: 0.25 mAh, taper_voltage: 100
      mV, current_taper_window: 40 s, tca_set: 99 %, tca_clear: 95 %, fc_set: 100 %, fc_clear: 98 %, rem_cap_alarm: 100 mAh,
    qmax0: 2650 mAh, terminate_voltage: 3100 mV, initial_standby: -10 mA, initial_maxload: -1300 mA, cc_threshold: 2340 mAh,
    design_capacity: 2600 mAh, design_energy: 9620 mWh, state_of_health_load: -400 mA, device_name: HS-2600, soc1_set_threshold: 260
      mAh, soc1_clear_threshold: 310 mAh, socf_set_threshold: 100 mAh, socf_clear_threshold: 150 mAh, firmware_version: '0x0000',
    hardware_revision: '0x0000', cell_revision: '0x0000', df_config_version: '0x0003', pack_configuration: '0x0177', flash_update_ok_voltage: 2800
      mV, sleep_current: 10 mA, hibernate_i: 8 mA, hibernate_v: 2550 mV, fswait: 0 s, reserve_cap_mah: 0 mAh, dsg_current_threshold: 60
      mA, chg_current_threshold: 75 mA, quit_current: 40 mA, dsg_relax_time: 60 s, chg_relax_time: 60 s, quit_relax_time: 1
      s, deadband: 5 mA}
  pack: {}
golden/logs/synthetic-0.1C-25C.csv: {}
golden/logs/synthetic-0.5C-25C.csv: {}
golden/logs/synthetic-0.5C-5C.csv: {}
golden/logs/synthetic-1C-25C.csv: {}
keys-new-per-pack.yaml:
  fingerprint: 94adf2
  keys: {auth: fd0727035b06807341ab80bcba2769d3}
  derived:
    DEMO-0001: {unseal: fe7caba9, full_access: 72574bb0, auth: fd0727035b06807341ab80bcba2769d3}
    demo-0001: {unseal: fe7caba9, full_access: 72574bb0, auth: fd0727035b06807341ab80bcba2769d3}
    KX2611-004417: {unseal: 1b7a65f9, full_access: a82dbec9, auth: fd0727035b06807341ab80bcba2769d3}
    (01)09506000134352(21)a7: {unseal: 2e50fd4a, full_access: c3a26db3, auth: fd0727035b06807341ab80bcba2769d3}
    电池-1: {unseal: 594b9ea7, full_access: 9bc5854f, auth: fd0727035b06807341ab80bcba2769d3}
keys-new.yaml:
  fingerprint: dce104
  keys: {unseal: 3caee3a8, full_access: 9713c08f, auth: cd49a0f99cddf364ade8c2ffa2092642}
keys-per-pack.yaml:
  fingerprint: 149c1c
  keys: {auth: 9b2e47d1c6f3a8505e7c1b94e2d86f3a}
  derived:
    DEMO-0001: {unseal: 35fda09d, full_access: ce4deee5, auth: 9b2e47d1c6f3a8505e7c1b94e2d86f3a}
    demo-0001: {unseal: 35fda09d, full_access: ce4deee5, auth: 9b2e47d1c6f3a8505e7c1b94e2d86f3a}
    KX2611-004417: {unseal: bf33c80e, full_access: e5613d66, auth: 9b2e47d1c6f3a8505e7c1b94e2d86f3a}
    (01)09506000134352(21)a7: {unseal: 5a939aef, full_access: 93cd5624, auth: 9b2e47d1c6f3a8505e7c1b94e2d86f3a}
    电池-1: {unseal: e763fba1, full_access: 45031c67, auth: 9b2e47d1c6f3a8505e7c1b94e2d86f3a}
keys-unversioned.yaml:
  fingerprint: 7ab20f
  keys: {unseal: '00112233'}
keys.yaml:
  fingerprint: '442740'
  keys: {unseal: c3a95e71, full_access: 8d1fb6e4, auth: 9b2e47d1c6f3a8505e7c1b94e2d86f3a, access_code: 5eed2002}
packs/bq2060a-open.json:
  state:
    chip: bq2060a
    seed: 7
    bad: null
    cells_mv: [3799.995452992813, 3799.995452992813, 3799.995452992813, 3799.995452992813]
    current_ma: -20.0
    temperature_c: 27.0
    milliohms: [35.3528956009841, 43.69081764137644, 43.10682943631926, 37.10350532558442]
    path_milliohms: 30.0
    broken_tap: 0
    fet_off: ''
    thermistor_c: null
    unlike:
    - []
    - 7
    firmware: 260
    chem_id: 256
    protector: null
    fet_milliohms: null
    gauge:
      eeprom: 7f3c0a00b801000000f5a041800000000000d03931000000000098080000b8010441434d45ffffffffffff000000dafd074e422d343430303011301140f200a7044c494f4ef760221020869ca1ff084007042d05126e00000000000000000000000000000000204e127a005030c6a0c448c2e02ec83200002035000000005aa5ffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff
      loaded: 7f3c0a00b801000000f5a041800000000000d03931000000000098080000b8010441434d45ffffffffffff000000dafd074e422d343430303011301140f200a7044c494f4ef760221020869ca1ff084007042d05126e00000000000000000000000000000000204e127a005030c6a0c448c2e02ec83200002035000000005aa5ffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff
      errors: {sense_milliohms: 19.617863541287658, vfc_gain: 0.9878269113999737, adc_offset: -5.0, temperature_c: -3.7562009704863764,
        tap1_gain: 0.9883014851142119, tap2_gain: 0.9860231460651482, tap3_gain: 0.9885675718887214, tap4_gain: 0.9878184542916071}
      writes: []
      sealed: false
      resets: 3
      remaining_mah: 0.0
      ram: {'1': 440, '2': 10, '3': 128, '4': 0, '37': 255, '64': 0, '65': 0, '66': 0, '67': 20000, '68': 31250, '69': 20480}
      vfc_done: false
      in_storage: false
  truth:
    ok: true
    simulated: true
    chip: bq2060a
    seed: 7
    cells_mv: [3799.3, 3799.1, 3799.1, 3799.3]
    current_ma: -20.0
    temperature_c: 27.0
    resistance_milliohms: 189.3
    protector: null
    unlike: null
    sealed: false
    loaded_valid_image: true
    broadcasting: true
    remaining_mah: 0
    resets: 3
    eeprom_writes: 0
    errors: {sense_milliohms: 19.6179, vfc_gain: 0.9878, adc_offset: -5.0, temperature_c: -3.7562, tap1_gain: 0.9883, tap2_gain: 0.986,
      tap3_gain: 0.9886, tap4_gain: 0.9878}
    vfc_calibration: not done
    storage_mode: 'no'
  read:
    ok: true
    simulated: true
    chip: bq2060a
    fields: {sense_resistor: 20 mΩ, check_word_1: '0x3C7F', remaining_time_alarm: 10 min, remaining_capacity_alarm: 440 mAh,
      edv_a0: '0', edv_tc: '0', misc_options: '0x00', safety_overtemperature: 70 °C, charging_voltage: 16800 mV, reserved_0c: '0x0080',
      cycle_count: '0', reserved_10: '0x0000', design_voltage: 14800 mV, specification_info: '0x0031', manufacture_date: 'raw:0',
      serial_number: '0', fast_charging_current: 2200 mA, maintenance_charging_current: 0 mA, pre_charge_current: 440 mA,
      manufacturer_name: ACME, light_discharge_current: 0 mA, reserved_2c: '0x0000', maximum_overcharge: 550 mAh, device_name: NB-4400,
      last_measured_discharge: 4400 mAh, starting_capacity: 0 mAh, design_capacity: 4400 mAh, cycle_count_threshold: 3520
        mAh, reserved_3e: '0x00', pack_configuration: '0xA7', device_chemistry: LION, max_temperature: 45 °C, delta_temperature: 3
        °C, overload_current: 8800 mA, overvoltage_margin: 256 mV, overcurrent_margin: 512 mA, cell_under_voltage: 2560 mV,
      cell_over_voltage: 4288 mV, fast_charge_termination: 100 %, fully_charged_clear: 95 %, charge_efficiency: 100 %, taper_current: 225
        mA, taper_voltage: 128 mV, manufacturer_data_length: '7', control_mode: '0x04', digital_filter: 50 µV, self_discharge: 0.2101
        %/day, battery_low: 7.03 %, near_full: 220 mAh, reserved_56: '0x00000000', reserved_5a: '0x00000000', vfc_offset: '0x000000',
      temperature_offset: 0 °C, adc_offset: '0', cell_2_factor: '0', cell_3_factor: '0', cell_4_factor: '0', adc_voltage_gain: '20000',
      adc_sense_gain: '31250', vfc_sense_gain: '20480', voc25: 14800 mV, voc50: 15200 mV, voc75: 15800 mV, edv0: 12000 mV,
      edv1: 13000 mV, edv_t0: '0', edv2: 13600 mV, edv_r0: '0', edv_r1: '0', check_word_2: '0xA55A'}
packs/bq2060a-sealed.json:
  state:
    chip: bq2060a
    seed: 9
    bad: null
    cells_mv: [3798.0556769786326, 3798.0556769786326, 3798.0556769786326, 3798.0556769786326]
    current_ma: 0.0
    temperature_c: 25.0
    milliohms: [44.052759496289866, 30.234246996191683, 33.291435122709025, 40.53187279382236]
    path_milliohms: 30.0
    broken_tap: 0
    fet_off: ''
    thermistor_c: null
    unlike:
    - []
    - 9
    firmware: 260
    chem_id: 256
    protector: null
    fet_milliohms: null
    gauge:
      eeprom: 7f3c0a00b801000000f5a041800000000000d0393100985d010098080000b8010441434d45ffffffffffff000000dafd074e422d343430303011301140f200e7044c494f4ef760221020869ca1ff084007042d05126e0000000000000000a8258026fb05f4f1334d2e7c6e5430c6a0c448c2e02ec83200002035000000005aa5ffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff
      loaded: 7f3c0a00b801000000f5a041800000000000d0393100985d010098080000b8010441434d45ffffffffffff000000dafd074e422d343430303011301140f200a7044c494f4ef760221020869ca1ff084007042d05126e000000000000000000000026fb05f4f1334d2e7c6e5430c6a0c448c2e02ec83200002035000000005aa5ffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff
      errors: {sense_milliohms: 19.66383160822187, vfc_gain: 0.9640031445004098, adc_offset: 5.0, temperature_c: -3.725404519086233,
        tap1_gain: 1.011885968249941, tap2_gain: 1.0099151271169147, tap3_gain: 1.017073490255249, tap4_gain: 1.0183124442769877}
      writes: [14, 22, 24, 56, 94, 96, 104, 102, 2, 8, 16, 26, 32, 43, 48, 58, 64, 72, 78, 80, 88, 108, 112, 120, 0, 126,
        0, 126, 102, 97, 0, 126, 0, 126, 104, 0, 126, 0, 126, 63, 0, 126]
      sealed: true
      resets: 5
      remaining_mah: 1320.0
      ram: {'1': 440, '2': 10, '3': 128, '4': 0, '37': 255, '64': 9728, '65': 1531, '66': 61940, '67': 19763, '68': 31790,
        '69': 21614}
      vfc_done: true
      in_storage: true
  truth:
    ok: true
    simulated: true
    chip: bq2060a
    seed: 9
    cells_mv: [3798.1, 3798.1, 3798.1, 3798.1]
    current_ma: 0.0
    temperature_c: 25.0
    resistance_milliohms: 178.1
    protector: null
    unlike: null
    sealed: true
    loaded_valid_image: true
    broadcasting: true
    remaining_mah: 1320
    resets: 5
    eeprom_writes: 42
    errors: {sense_milliohms: 19.6638, vfc_gain: 0.964, adc_offset: 5.0, temperature_c: -3.7254, tap1_gain: 1.0119, tap2_gain: 1.0099,
      tap3_gain: 1.0171, tap4_gain: 1.0183}
    vfc_calibration: done
    storage_mode: entered
  read:
    ok: true
    simulated: true
    chip: bq2060a
    fields: {sense_resistor: 20 mΩ, check_word_1: '0x3C7F', remaining_time_alarm: 10 min, remaining_capacity_alarm: 440 mAh,
      edv_a0: '0', edv_tc: '0', misc_options: '0x00', safety_overtemperature: 70 °C, charging_voltage: 16800 mV, reserved_0c: '0x0080',
      cycle_count: '0', reserved_10: '0x0000', design_voltage: 14800 mV, specification_info: '0x0031', manufacture_date: '2026-12-24',
      serial_number: '1', fast_charging_current: 2200 mA, maintenance_charging_current: 0 mA, pre_charge_current: 440 mA,
      manufacturer_name: ACME, light_discharge_current: 0 mA, reserved_2c: '0x0000', maximum_overcharge: 550 mAh, device_name: NB-4400,
      last_measured_discharge: 4400 mAh, starting_capacity: 0 mAh, design_capacity: 4400 mAh, cycle_count_threshold: 3520
        mAh, reserved_3e: '0x00', pack_configuration: '0xA7', device_chemistry: LION, max_temperature: 45 °C, delta_temperature: 3
        °C, overload_current: 8800 mA, overvoltage_margin: 256 mV, overcurrent_margin: 512 mA, cell_under_voltage: 2560 mV,
      cell_over_voltage: 4288 mV, fast_charge_termination: 100 %, fully_charged_clear: 95 %, charge_efficiency: 100 %, taper_current: 225
        mA, taper_voltage: 128 mV, manufacturer_data_length: '7', control_mode: '0x04', digital_filter: 50 µV, self_discharge: 0.2101
        %/day, battery_low: 7.03 %, near_full: 220 mAh, reserved_56: '0x00000000', reserved_5a: '0x00000000', vfc_offset: '0x8025A8',
      temperature_offset: 3.8 °C, adc_offset: '-5', cell_2_factor: '5', cell_3_factor: '-12', cell_4_factor: '-15', adc_voltage_gain: '19763',
      adc_sense_gain: '31790', vfc_sense_gain: '21614', voc25: 14800 mV, voc50: 15200 mV, voc75: 15800 mV, edv0: 12000 mV,
      edv1: 13000 mV, edv_t0: '0', edv2: 13600 mV, edv_r0: '0', edv_r1: '0', check_word_2: '0xA55A'}
packs/jt2002-open.json:
  state:
    chip: jt2002
    seed: 7
    bad: null
    cells_mv: [3799.995452992813, 3799.995452992813, 3799.995452992813, 3799.995452992813]
    current_ma: -20.0
    temperature_c: 27.0
    milliohms: [35.3528956009841, 43.69081764137644, 43.10682943631926, 37.10350532558442]
    path_milliohms: 30.0
    broken_tap: 0
    fet_off: ''
    thermistor_c: null
    unlike:
    - []
    - 7
    firmware: 260
    chem_id: 256
    protector: null
    fet_milliohms: null
    gauge:
      eeprom: 53000a00f0000000100e20d120d188c8b80be80300000000f00080ffff6203000853656e6572546563200040d039a041064a54323030322060092c0170176810054c69494f4e05001e32b03cf8240000044a54454b2000009038203af03c00005505551500005500081008050412551502020202140a020031000000000000009321c9370c0000000405040609ffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff
      loaded: 53000a00f0000000100e20d120d188c8b80be80300000000f00080ffff6203000853656e6572546563200040d039a041064a54323030322060092c0170176810054c69494f4e05001e32b03cf8240000044a54454b2000009038203af03c00005505551500005500081008050412551502020202140a020031000000000000009321c9370c0000000405040609ffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff
      errors: {v1_gain: 0.966904180879171, v2_gain: 0.9660678365764295, v3_gain: 0.9670856069058587, v4_gain: 0.966785959867013,
        current_gain: 0.9522573984214224, temperature_gain: 1.0259373914610497, v1_offset: -28.686242517687187, v2_offset: 19.427573715437468,
        v3_offset: -6.239732834744286, v4_offset: -6.164567015443907, current_offset: -12.240232158291906, temperature_offset: 18.517147138303564}
      writes: []
      sealed: false
      resets: 3
      remaining_mah: 999.9944444444444
      ram: {'1': 240, '2': 10, '3': 16512, '4': 0}
      led_test: false
  truth:
    ok: true
    simulated: true
    chip: jt2002
    seed: 7
    cells_mv: [3799.3, 3799.1, 3799.1, 3799.3]
    current_ma: -20.0
    temperature_c: 27.0
    resistance_milliohms: 189.3
    protector: null
    unlike: null
    sealed: false
    loaded_valid_image: true
    broadcasting: true
    remaining_mah: 1000
    resets: 3
    eeprom_writes: 0
    errors: {v1_gain: 0.9669, v2_gain: 0.9661, v3_gain: 0.9671, v4_gain: 0.9668, current_gain: 0.9523, temperature_gain: 1.0259,
      v1_offset: -28.6862, v2_offset: 19.4276, v3_offset: -6.2397, v4_offset: -6.1646, current_offset: -12.2402, temperature_offset: 18.5171}
    led_test: false
    power_mode: normal
  read:
    ok: true
    simulated: true
    chip: jt2002
    fields: {valid_mark: '0x53', calibrated_mark: '0x00', remaining_time_alarm: 10 min, remaining_capacity_alarm: 240 mAh,
      cycle_count: '0', design_capacity: 3600 mAh, pack_exhausted_voltage: 12000 mV, pack_low_check_voltage: 12000 mV, pack_low_voltage: 14200
        mV, full_charge_capacity: 3000 mAh, remaining_capacity: 1000 mAh, discharge_capacity: '0', taper_current: 240 mA,
      delta_v_pov: 128 mV, delta_v_taper: 255 mV, delta_v_pcc: 255 mV, full_charge_percentage: 98 %, pack_configuration: '0x03',
      control_mode: '0x00', manufacturer_name: SenerTec, battery_mode: '0x4000', design_voltage: 14800 mV, charging_voltage: 16800
        mV, device_name: JT2002, fast_charging_current: 2400 mA, pre_charge_current: 300 mA, heavy_load_current: 6000 mA,
      maximum_cell_voltage: 4200 mV, device_chemistry: LiION, self_discharge: 0.1 %/day, adc_calibration: '0', delta_v_cov: 30
        mV, delta_v_c_resume: 50 mV, timer_counter: '15536', max_temperature: 45 °C, delta_temperature: 1.2 °C, battery_low: 7
        %, reserved_4e: '0x0000', manufacturer_data: JTEK, reserved_56: '0x0000', voc25: 14480 mV, voc50: 14880 mV, voc75: 15600
        mV, reserved_5e: '0x0000', current_slope: '1365', current_offset: '5461', v1_slope: '4096', v2_slope: '2048', v3_slope: '1365',
      v4_slope: '1024', temperature_slope: '4616', current_ground: '5461', segmental_resistance_1: 2 mΩ, segmental_resistance_2: 2
        mΩ, segmental_resistance_3: 2 mΩ, segmental_resistance_4: 2 mΩ, sense_resistor: 20 mΩ, digital_filter: 10 mA, light_load_current: 2
        mA, reserved_77: '0x00', specification_info: '0x0031', manufacture_date: 'raw:0', serial_number: '0', reserved_7e: '0x0000',
      v1_bias: '1171', v2_bias: '1313', v3_bias: '1225', v4_bias: '1591', temperature_bias: '2316', reserved_85: '0x000000'}
packs/jt2002-sealed.json:
  state:
    chip: jt2002
    seed: 9
    bad: null
    cells_mv: [3799.7716520726494, 3799.7716520726494, 3799.7716520726494, 3799.7716520726494]
    current_ma: 0.0
    temperature_c: 25.0
    milliohms: [44.052759496289866, 30.234246996191683, 33.291435122709025, 40.53187279382236]
    path_milliohms: 30.0
    broken_tap: 0
    fet_off: ''
    thermistor_c: null
    unlike:
    - []
    - 9
    firmware: 260
    chem_id: 256
    protector: null
    fet_milliohms: null
    gauge:
      eeprom: 53540a00f0000000100e20d120d188c8b80b840300000000f00080ffff6243000853656e6572546563200040d039a041064a54323030322060092c0170176810054c69494f4e05001e32b03cf8240000044a54454b2000009038203af03c000014053d15954889276e1008050411551502020202140a02003100985d010000008c1ab656f00000000405040608ffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff
      loaded: 53540a00f0000000100e20d120d188c8b80b840300000000f00080ffff6243000853656e6572546563200040d039a041064a54323030322060092c0170176810054c69494f4e05001e32b03cf8240000044a54454b2000009038203af03c000014053d15954889276e1008050411551502020202140a02003100985d010000008c1ab656f00000000405040608ffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff
      errors: {v1_gain: 1.0365751839453756, v2_gain: 1.0351187994746294, v3_gain: 1.037982144729963, v4_gain: 1.0384777263386586,
        current_gain: 0.9525425507492016, temperature_gain: 0.9666493997808042, v1_offset: -8.928929039915646, v2_offset: -6.28335060755676,
        v3_offset: -17.656726291724556, v4_offset: 24.355236680887778, current_offset: -24.7398734737365, temperature_offset: -27.973885627682893}
      writes: [1, 6, 18, 71, 74, 98, 104, 122, 128, 136, 96, 2, 8, 16, 24, 29, 32, 40, 48, 56, 64, 72, 76, 80, 88, 112, 120,
        126, 0, 0, 10, 46, 62, 76, 0, 0, 18, 0, 0, 30, 0]
      sealed: true
      resets: 4
      remaining_mah: 900.0
      ram: {'1': 240, '2': 10, '3': 16512, '4': 0}
      led_test: false
  truth:
    ok: true
    simulated: true
    chip: jt2002
    seed: 9
    cells_mv: [3799.8, 3799.8, 3799.8, 3799.8]
    current_ma: 0.0
    temperature_c: 25.0
    resistance_milliohms: 178.1
    protector: null
    unlike: null
    sealed: true
    loaded_valid_image: true
    broadcasting: true
    remaining_mah: 900
    resets: 4
    eeprom_writes: 41
    errors: {v1_gain: 1.0366, v2_gain: 1.0351, v3_gain: 1.038, v4_gain: 1.0385, current_gain: 0.9525, temperature_gain: 0.9666,
      v1_offset: -8.9289, v2_offset: -6.2834, v3_offset: -17.6567, v4_offset: 24.3552, current_offset: -24.7399, temperature_offset: -27.9739}
    led_test: false
    power_mode: normal
  read:
    ok: true
    simulated: true
    chip: jt2002
    fields: {valid_mark: '0x53', calibrated_mark: '0x54', remaining_time_alarm: 10 min, remaining_capacity_alarm: 240 mAh,
      cycle_count: '0', design_capacity: 3600 mAh, pack_exhausted_voltage: 12000 mV, pack_low_check_voltage: 12000 mV, pack_low_voltage: 14200
        mV, full_charge_capacity: 3000 mAh, remaining_capacity: 900 mAh, discharge_capacity: '0', taper_current: 240 mA, delta_v_pov: 128
        mV, delta_v_taper: 255 mV, delta_v_pcc: 255 mV, full_charge_percentage: 98 %, pack_configuration: '0x03', control_mode: '0x00',
      manufacturer_name: SenerTec, battery_mode: '0x4000', design_voltage: 14800 mV, charging_voltage: 16800 mV, device_name: JT2002,
      fast_charging_current: 2400 mA, pre_charge_current: 300 mA, heavy_load_current: 6000 mA, maximum_cell_voltage: 4200
        mV, device_chemistry: LiION, self_discharge: 0.1 %/day, adc_calibration: '0', delta_v_cov: 30 mV, delta_v_c_resume: 50
        mV, timer_counter: '15536', max_temperature: 45 °C, delta_temperature: 1.2 °C, battery_low: 7 %, reserved_4e: '0x0000',
      manufacturer_data: JTEK, reserved_56: '0x0000', voc25: 14480 mV, voc50: 14880 mV, voc75: 15600 mV, reserved_5e: '0x0000',
      current_slope: '1300', current_offset: '5437', v1_slope: '4245', v2_slope: '2120', v3_slope: '1417', v4_slope: '1063',
      temperature_slope: '4462', current_ground: '5461', segmental_resistance_1: 2 mΩ, segmental_resistance_2: 2 mΩ, segmental_resistance_3: 2
        mΩ, segmental_resistance_4: 2 mΩ, sense_resistor: 20 mΩ, digital_filter: 10 mA, light_load_current: 2 mA, reserved_77: '0x00',
      specification_info: '0x0031', manufacture_date: '2026-12-24', serial_number: '1', reserved_7e: '0x0000', v1_bias: '1164',
      v2_bias: '1306', v3_bias: '1206', v4_bias: '1622', temperature_bias: '2288', reserved_85: '0x000000'}
packs/jtm6002-open.json:
  state:
    chip: jtm6002
    seed: 7
    bad: null
    cells_mv: [3799.995452992813]
    current_ma: -20.0
    temperature_c: 27.0
    milliohms: [35.3528956009841]
    path_milliohms: 30.0
    broken_tap: 0
    fet_off: ''
    thermistor_c: null
    unlike:
    - []
    - 7
    firmware: 260
    chem_id: 256
    protector: null
    fet_milliohms: null
    gauge:
      flash: {2/0: 01f40201c2025802022638b4e652e44da7f2370d9e260e27136550a4a3a6d07f, 32/0: 000001c200325c0c332f8b1224083fd22b902f8911e81818f8c99d5d5d983195,
        34/0: 750410680032000001c2d90e945de2e8f54ee781cc75f636d85099095aa30116, 36/0: 5a6700820019006428635f6462036f9b540d6b8f0be21124179c3dd9f73817ce,
        48/0: 00640a5a0c1c6e11f6faec8d264aad6cb600000924dd210a282594fe70074853, 48/1: 2d32363030000faf94acd3cf92c190237cb11f5d108cf25930263938b370a1b5,
        49/0: 0104013600640096769fa0f1483f95a90d9df2f130d60fcf04bd93f50ae69514, 56/0: 000000000000000000000003da8c659ce2b10cccdaebf990d19838b0d7ec0b3e,
        58/0: '0000000000000000000000000000000000000000000000000000000000000000', 58/1: '0000000000000000000000000000000000000000000000000000000000000000',
        58/2: '0000000000000000000000000000000000000000000000000000000000000000', 64/0: 017797818ecb96c4dbadbe172296d5234a42b24c6ba4e6ed24ec636a8ac0a127,
        68/0: 0af0000a1e5866279238aa000809f600f84e58056d8f2fa8edd094ba97ae8b15, 80/0: 442ee2db611a91bfe39469733a9247d58fa3c55018300372555fd235f11829fb,
        80/1: 388c22e44cb637f01210c3707a90b405420fb169779edfb5b93424051500007f, 81/0: 003c004b0028003c3c0154b12eae62d11e887eb0766d1877f8c6eff26b5010af,
        104/0: 2000000000000000004f4b31770000d161e79587a766ec30e4037458a9905cad, 107/0: 8705bd4c77e2983f27745ccb9a31052e944cf1b220eaa2c7fb1b7d3e3f73f414,
        112/0: 36720414ffffffff0123456789abcdeffedcba9876543210af6e0d935520dd4c}
      errors: {voltage_gain: 1.009777161541926, current_gain: 1.0432361322359804, current_offset_ma: -6.435836076145614, external_c: 1.5007118230334355,
        internal_c: 2.077367362752506}
      commits: []
      access: full-access
      ever_sealed: false
      resets: 1
      switches: 128
      at_rate: 0
      calibration_mode: false
      selected: [1, 0, 0, '0000000000000000000000000000000000000000000000000000000000000000', 0]
  truth:
    ok: true
    simulated: true
    chip: jtm6002
    seed: 7
    cells_mv: [3799.3]
    current_ma: -20.0
    temperature_c: 27.0
    resistance_milliohms: 65.4
    protector: null
    unlike: null
    sealed: false
    access: full-access
    power_mode: normal
    may_hibernate: false
    may_full_sleep: false
    may_shut_down: true
    calibration_mode: false
    resets: 1
    block_writes: 0
    errors: {voltage_gain: 1.0098, current_gain: 1.0432, current_offset_ma: -6.4358, external_c: 1.5007, internal_c: 2.0774}
  read:
    ok: true
    simulated: true
    chip: jtm6002
    fields: {ot_chg: 50 °C, ot_chg_time: 2 s, ot_chg_recovery: 45 °C, ot_dsg: 60 °C, ot_dsg_time: 2 s, ot_dsg_recovery: 55
        °C, chg_inhibit_temp_low: 0 °C, chg_inhibit_temp_high: 45 °C, temp_hys: 5 °C, charging_voltage: 4200 mV, delta_temp: 5
        °C, suspend_low_temp: 0 °C, suspend_high_temp: 45 °C, taper_current: 130 mA, min_taper_capacity: 0.25 mAh, taper_voltage: 100
        mV, current_taper_window: 40 s, tca_set: 99 %, tca_clear: 95 %, fc_set: 100 %, fc_clear: 98 %, rem_cap_alarm: 100
        mAh, qmax0: 2650 mAh, terminate_voltage: 3100 mV, initial_standby: -10 mA, initial_maxload: -1300 mA, cycle_count: '0',
      cc_threshold: 2340 mAh, design_capacity: 2600 mAh, design_energy: 9620 mWh, state_of_health_load: -400 mA, device_name: HS-2600,
      soc1_set_threshold: 260 mAh, soc1_clear_threshold: 310 mAh, socf_set_threshold: 100 mAh, socf_clear_threshold: 150 mAh,
      pack_lot_code: '0x0000', pcb_lot_code: '0x0000', firmware_version: '0x0000', hardware_revision: '0x0000', cell_revision: '0x0000',
      df_config_version: '0x0003', block_a: '', block_b: '', block_c: '', pack_configuration: '0x0177', flash_update_ok_voltage: 2800
        mV, sleep_current: 10 mA, hibernate_i: 8 mA, hibernate_v: 2550 mV, fswait: 0 s, reserve_cap_mah: 0 mAh, dsg_current_threshold: 60
        mA, chg_current_threshold: 75 mA, quit_current: 40 mA, dsg_relax_time: 60 s, chg_relax_time: 60 s, quit_relax_time: 1
        s, ccgain: '8192', cc_offset: '0', board_offset: '0', int_temp_offset: 0 °C, ext_temp_offset: 0 °C, pack_v_gain: '20299',
      pack_v_offset: 0 mV, deadband: 5 mA, sealed_to_unsealed: '0x36720414', unsealed_to_full: '0xFFFFFFFF', authen_key3: '0x01234567',
      authen_key2: '0x89ABCDEF', authen_key1: '0xFEDCBA98', authen_key0: '0x76543210'}
packs/jtm6002-sealed.json:
  state:
    chip: jtm6002
    seed: 9
    bad: null
    cells_mv: [3799.9095553819443]
    current_ma: 0.0
    temperature_c: 25.0
    milliohms: [44.052759496289866]
    path_milliohms: 30.0
    broken_tap: 0
    fet_off: ''
    thermistor_c: null
    unlike:
    - []
    - 9
    firmware: 260
    chem_id: 256
    protector: null
    fet_milliohms: null
    gauge:
      flash: {2/0: 01f40201c202580202266ea687766eacfb9cf05e915ffceb6244aa5177230732, 32/0: 000001c20032a72f55ffd6dd5e8338ad50baa50136809c568653b6805174b676,
        34/0: 1ddb10680032000001c2f6e5cd8acd9ad744b014e298825547abe48dfefbb6ef, 36/0: f8c600820019006428635f6462dc9d76a439b30f25780a6cce6abac36d0761a0,
        48/0: 00640a5a0c1cba5ef6faec2b674a17b4c4000009242c3b0a282594fe70074853, 48/1: 2d3236303000f290a4b773548286f355e29db917a42e6ca6733b2885181e2b2c,
        49/0: 01040136006400965eee3c163a240da90e671c6fa4e6213bd99a81b36529dfdf, 56/0: 0000000000000000000000031b80eca919b1fdda5126975f3c36106a9732c601,
        58/0: 44454d4f2d303030310000000000000000000000000000000000000000000000, 58/1: '0000000000000000000000000000000000000000000000000000000000000000',
        58/2: '0000000000000000000000000000000000000000000000000000000000000000', 64/0: 0177a73db0e6db3762c7e422ca8d1801bf2abb23e30502071ab8a940eb93a58a,
        68/0: 0af0000a4a2b4478340cbb000809f6009aac8fcb6b3935e4c7b957c301cb5929, 80/0: f86bb341bbe38d51741686d1c7c5a1a64844012750e9115cbb3514d68365b4b3,
        80/1: fb479e037757e5173ccf26cf0e0b19551133c5f673b5c817ebe2c17a59000001, 81/0: 003c004b0028003c3c01fb991ee1c5984369d4ac060e51fb53e5951cfa60d0c5,
        104/0: 210ffff800000022ea501d86d8000008d2e07d3add9e230cfe0206f58d9a3cf1, 107/0: cc05ba6c03ce79bccf860ae8238cc9d97a10af1cf286c9f643e0ca9865edfd01,
        112/0: c3a95e718d1fb6e49b2e47d1c6f3a8505e7c1b94e2d86f3acb16091f994dadc3}
      errors: {voltage_gain: 0.9896342967214109, current_gain: 0.9667445825397498, current_offset_ma: -4.5327335756948415,
        external_c: 2.1513657617883544, internal_c: -3.381556747281865}
      commits: [16384, 27392, 512, 8704, 9216, 12288, 12320, 12544, 14336, 14848, 28672, 26624, 16384, 27392, 26624]
      access: sealed
      ever_sealed: true
      resets: 2
      switches: 192
      at_rate: 0
      calibration_mode: false
      selected: [0, 104, 1, 44454d4f2d303030310000000000000000000000000000000000000000000000, 24784]
  truth:
    ok: true
    simulated: true
    chip: jtm6002
    seed: 9
    cells_mv: [3799.9]
    current_ma: 0.0
    temperature_c: 25.0
    resistance_milliohms: 74.1
    protector: null
    unlike: null
    sealed: true
    access: sealed
    power_mode: sleep
    may_hibernate: true
    may_full_sleep: false
    may_shut_down: true
    calibration_mode: false
    resets: 2
    block_writes: 15
    errors: {voltage_gain: 0.9896, current_gain: 0.9667, current_offset_ma: -4.5327, external_c: 2.1514, internal_c: -3.3816}
  read:
    ok: true
    simulated: true
    chip: jtm6002
    fields: {ot_chg: 50 °C, ot_chg_time: 2 s, ot_chg_recovery: 45 °C, ot_dsg: 60 °C, ot_dsg_time: 2 s, ot_dsg_recovery: 55
        °C, chg_inhibit_temp_low: 0 °C, chg_inhibit_temp_high: 45 °C, temp_hys: 5 °C, charging_voltage: 4200 mV, delta_temp: 5
        °C, suspend_low_temp: 0 °C, suspend_high_temp: 45 °C, taper_current: 130 mA, min_taper_capacity: 0.25 mAh, taper_voltage: 100
        mV, current_taper_window: 40 s, tca_set: 99 %, tca_clear: 95 %, fc_set: 100 %, fc_clear: 98 %, rem_cap_alarm: 100
        mAh, qmax0: 2650 mAh, terminate_voltage: 3100 mV, initial_standby: -10 mA, initial_maxload: -1300 mA, cycle_count: '0',
      cc_threshold: 2340 mAh, design_capacity: 2600 mAh, design_energy: 9620 mWh, state_of_health_load: -400 mA, device_name: HS-2600,
      soc1_set_threshold: 260 mAh, soc1_clear_threshold: 310 mAh, socf_set_threshold: 100 mAh, socf_clear_threshold: 150 mAh,
      pack_lot_code: '0x0000', pcb_lot_code: '0x0000', firmware_version: '0x0000', hardware_revision: '0x0000', cell_revision: '0x0000',
      df_config_version: '0x0003', block_a: DEMO-0001, block_b: '', block_c: '', pack_configuration: '0x0177', flash_update_ok_voltage: 2800
        mV, sleep_current: 10 mA, hibernate_i: 8 mA, hibernate_v: 2550 mV, fswait: 0 s, reserve_cap_mah: 0 mAh, dsg_current_threshold: 60
        mA, chg_current_threshold: 75 mA, quit_current: 40 mA, dsg_relax_time: 60 s, chg_relax_time: 60 s, quit_relax_time: 1
        s, ccgain: '8463', cc_offset: '-8', board_offset: '0', int_temp_offset: 3.4 °C, ext_temp_offset: -2.2 °C, pack_v_gain: '20509',
      pack_v_offset: 0 mV, deadband: 5 mA, sealed_to_unsealed: '0xC3A95E71', unsealed_to_full: '0x8D1FB6E4', authen_key3: '0x9B2E47D1',
      authen_key2: '0xC6F3A850', authen_key1: '0x5E7C1B94', authen_key0: '0xE2D86F3A'}
per-pack/jtm6002.json:
  ok: true
  simulated: true
  chip: jtm6002
  fields: {ot_chg: 50 °C, ot_chg_time: 2 s, ot_chg_recovery: 45 °C, ot_dsg: 60 °C, ot_dsg_time: 2 s, ot_dsg_recovery: 55 °C,
    chg_inhibit_temp_low: 0 °C, chg_inhibit_temp_high: 45 °C, temp_hys: 5 °C, charging_voltage: 4200 mV, delta_temp: 5 °C,
    suspend_low_temp: 0 °C, suspend_high_temp: 45 °C, taper_current: 130 mA, min_taper_capacity: 0.25 mAh, taper_voltage: 100
      mV, current_taper_window: 40 s, tca_set: 99 %, tca_clear: 95 %, fc_set: 100 %, fc_clear: 98 %, rem_cap_alarm: 100 mAh,
    qmax0: 2650 mAh, terminate_voltage: 3100 mV, initial_standby: -10 mA, initial_maxload: -1300 mA, cycle_count: '0', cc_threshold: 2340
      mAh, design_capacity: 2600 mAh, design_energy: 9620 mWh, state_of_health_load: -400 mA, device_name: HS-2600, soc1_set_threshold: 260
      mAh, soc1_clear_threshold: 310 mAh, socf_set_threshold: 100 mAh, socf_clear_threshold: 150 mAh, pack_lot_code: '0x0000',
    pcb_lot_code: '0x0000', firmware_version: '0x0000', hardware_revision: '0x0000', cell_revision: '0x0000', df_config_version: '0x0003',
    block_a: DEMO-0001, block_b: '', block_c: '', pack_configuration: '0x0177', flash_update_ok_voltage: 2800 mV, sleep_current: 10
      mA, hibernate_i: 8 mA, hibernate_v: 2550 mV, fswait: 0 s, reserve_cap_mah: 0 mAh, dsg_current_threshold: 60 mA, chg_current_threshold: 75
      mA, quit_current: 40 mA, dsg_relax_time: 60 s, chg_relax_time: 60 s, quit_relax_time: 1 s, ccgain: '8533', cc_offset: '10',
    board_offset: '0', int_temp_offset: 3.6 °C, ext_temp_offset: -2.6 °C, pack_v_gain: '20009', pack_v_offset: 0 mV, deadband: 5
      mA, sealed_to_unsealed: '0x35FDA09D', unsealed_to_full: '0xCE4DEEE5', authen_key3: '0x9B2E47D1', authen_key2: '0xC6F3A850',
    authen_key1: '0x5E7C1B94', authen_key0: '0xE2D86F3A'}
profiles/bq2060a-changed.yaml:
  settings:
    address: '0x0A'
    pec: 'false'
    clock: 79 kHz
    subcommand_register: manufacturer_access
    byte_order: big
    eeprom_address: '0x51'
    eeprom_page: '8'
    reset_clears_at_rate: 'false'
    buses: [smbus, hdq16]
    text_padding: '0xFE'
    typical_capacity: 4399 mAh
    typical_cells: '4'
    shipping: [remaining_capacity, charge_sync, storage_mode, vfc_calibration]
    eeprom_size: '128'
    manufacturer_data_fields: [control_mode, digital_filter, self_discharge, battery_low, near_full]
    blank_anchor: adc_voltage_gain
    command_echo: 'false'
    gain_error: 3 %
    tap_error: 1.6 %
    temperature_error: 7 °C
    samples: '2'
    vfc_ticks: '3'
    least_calibration_current: 499 mA
  waits: {stretch: 34 ms, patience: 9 s, eeprom_patience: 249 ms, command: 899 ms, reset: 2 s, vfc_window: 1599 ms, vfc_start: 2.2
      s, vfc_longest: 59 min, eeprom_write: 9 ms, update: 2 s}
  wire:
    data_bits: '16'
    sample: 3 µs
    send_break: 215 µs
    send_recovery: 51 µs
    send_one: 19 µs
    send_zero: 119 µs
    send_cycle: 199 µs
    host_break: [189 µs]
    host_recovery: [39 µs]
    host_one: [1.005 µs, 49 µs]
    host_zero: [99 µs, 144 µs]
    host_cycle: [189 µs]
    gauge_one: [31 µs, 49 µs]
    gauge_zero: [79 µs, 144 µs]
    gauge_cycle: [189 µs, 249 µs]
    gauge_response: [189 µs, 319 µs]
  channels:
    offset: {tolerance: 2.0, steady: 8.0, plausible: 40.0, plausible_share: 0.5, stimulus: 0.5}
    voltage: {tolerance: 30.0, steady: 20.0, plausible: 0.5, plausible_share: 0.08, stimulus: 0.5}
    current: {tolerance: 30.0, steady: 20.0, plausible: 80.0, plausible_share: 0.1, stimulus: -4000.0}
    charge_counter: {tolerance: 30.0, steady: 60.0, plausible: 0.5, plausible_share: 0.22, stimulus: 0.5}
    temperature: {tolerance: 2.0, steady: 2.0, plausible: 16.0, plausible_share: 0.5, stimulus: 0.5}
  commands:
    own: {code: 126, description: Added, kind: hex, bits: own}
  subcommands:
    own: {code: 30583, description: Added, answers: true}
  bits:
    own:
      pair: {bit: 2, width: 2, description: Added}
  fields:
    design_capacity: {max: 9000}
  terms: {own: design_capacity * 2}
  rules:
  - {require: own > 0, level: error, why: Added.}
profiles/bq2060a.yaml:
  settings:
    address: '0x0B'
    pec: 'true'
    clock: 80 kHz
    subcommand_register: manufacturer_access
    byte_order: little
    eeprom_address: '0x50'
    eeprom_page: '8'
    reset_clears_at_rate: 'true'
    buses: [smbus, hdq16]
    text_padding: '0xFF'
    typical_capacity: 4400 mAh
    typical_cells: '4'
    shipping: [remaining_capacity, charge_sync, storage_mode, vfc_calibration]
    eeprom_size: '128'
    manufacturer_data_fields: [control_mode, digital_filter, self_discharge, battery_low, near_full]
    blank_anchor: adc_voltage_gain
    command_echo: 'true'
    gain_error: 4 %
    tap_error: 0.6 %
    temperature_error: 8 °C
    samples: '3'
    vfc_ticks: '4'
    least_calibration_current: 500 mA
  waits: {stretch: 35 ms, patience: 10 s, eeprom_patience: 250 ms, command: 900 ms, reset: 1 s, vfc_window: 1600 ms, vfc_start: 3.2
      s, vfc_longest: 60 min, eeprom_write: 10 ms, update: 3 s}
  wire:
    data_bits: '16'
    sample: 4 µs
    send_break: 216 µs
    send_recovery: 52 µs
    send_one: 20 µs
    send_zero: 120 µs
    send_cycle: 200 µs
    host_break: [190 µs]
    host_recovery: [40 µs]
    host_one: [0.005 µs, 50 µs]
    host_zero: [100 µs, 145 µs]
    host_cycle: [190 µs]
    gauge_one: [32 µs, 50 µs]
    gauge_zero: [80 µs, 145 µs]
    gauge_cycle: [190 µs, 250 µs]
    gauge_response: [190 µs, 320 µs]
  channels:
    offset: {tolerance: 1.0, steady: 4.0, plausible: 20.0, plausible_share: 0.0, stimulus: 0.0}
    voltage: {tolerance: 15.0, steady: 10.0, plausible: 0.0, plausible_share: 0.04, stimulus: 0.0}
    current: {tolerance: 15.0, steady: 10.0, plausible: 40.0, plausible_share: 0.05, stimulus: -2000.0}
    charge_counter: {tolerance: 15.0, steady: 30.0, plausible: 0.0, plausible_share: 0.11, stimulus: 0.0}
    temperature: {tolerance: 1.0, steady: 1.0, plausible: 8.0, plausible_share: 0.0, stimulus: 0.0}
  commands: {}
  subcommands: {}
  bits: {}
  fields: {}
  terms: {}
  rules: []
profiles/jt2002-changed.yaml:
  settings:
    address: '0x0A'
    pec: 'false'
    clock: 79 kHz
    subcommand_register: manufacturer_access
    byte_order: big
    eeprom_address: '0x51'
    eeprom_page: '8'
    reset_clears_at_rate: 'false'
    buses: [smbus]
    text_padding: '0x21'
    typical_capacity: 3599 mAh
    typical_cells: '4'
    shipping: [remaining_capacity, sleep]
    eeprom_size: '256'
    blank_anchor: current_slope
    download_frame: [count, code, address, data]
    gain_error: 4.5 %
    tap_error: 1.8 %
    temperature_error: 7 °C
    standard_current: 3 A
    largest_charge_signal: 79 mV
    least_calibration_current: 3 A
    standard_cell_high: 3 V
    standard_cell_low: 2 V
    standard_temperature_low: 24 °C
    standard_temperature_high: 59 °C
  waits: {stretch: 34 ms, patience: 9 s, eeprom_patience: 249 ms, eeprom_write: 1 ms, reset: 2 s, update: 2 s, calibration_step: 3
      s, download: 19 ms}
  wire: {}
  channels:
    voltage: {tolerance: 296.0, steady: 20.0, plausible: 0.5, plausible_share: 0.005, stimulus: 0.5}
    current: {tolerance: 72.0, steady: 20.0, plausible: 20.0, plausible_share: 0.5, stimulus: 0.5}
    offset: {tolerance: 72.0, steady: 20.0, plausible: 20.0, plausible_share: 0.5, stimulus: 0.5}
    temperature: {tolerance: 4.0, steady: 2.0, plausible: 2.0, plausible_share: 0.5, stimulus: 0.5}
  commands:
    own: {code: 126, description: Added, kind: hex, bits: own}
  subcommands:
    own: {code: 30583, description: Added, answers: true}
  bits:
    own:
      pair: {bit: 2, width: 2, description: Added}
  fields:
    design_capacity: {max: 9000}
  terms: {own: design_capacity * 2}
  rules:
  - {require: own > 0, level: error, why: Added.}
profiles/jt2002.yaml:
  settings:
    address: '0x0B'
    pec: 'true'
    clock: 80 kHz
    subcommand_register: manufacturer_access
    byte_order: little
    eeprom_address: '0x50'
    eeprom_page: '8'
    reset_clears_at_rate: 'true'
    buses: [smbus]
    text_padding: '0x20'
    typical_capacity: 3600 mAh
    typical_cells: '4'
    shipping: [remaining_capacity, sleep]
    eeprom_size: '256'
    blank_anchor: current_slope
    download_frame: [count, code, address, data]
    gain_error: 5.5 %
    tap_error: 0.8 %
    temperature_error: 8 °C
    standard_current: 2 A
    largest_charge_signal: 80 mV
    least_calibration_current: 2 A
    standard_cell_high: 4 V
    standard_cell_low: 3 V
    standard_temperature_low: 25 °C
    standard_temperature_high: 60 °C
  waits: {stretch: 35 ms, patience: 10 s, eeprom_patience: 250 ms, eeprom_write: 0 ms, reset: 1 s, update: 1 s, calibration_step: 2
      s, download: 20 ms}
  wire: {}
  channels:
    voltage: {tolerance: 148.0, steady: 10.0, plausible: 0.0, plausible_share: 0.0025, stimulus: 0.0}
    current: {tolerance: 36.0, steady: 10.0, plausible: 10.0, plausible_share: 0.0, stimulus: 0.0}
    offset: {tolerance: 36.0, steady: 10.0, plausible: 10.0, plausible_share: 0.0, stimulus: 0.0}
    temperature: {tolerance: 2.0, steady: 1.0, plausible: 1.0, plausible_share: 0.0, stimulus: 0.0}
  commands: {}
  subcommands: {}
  bits: {}
  fields: {}
  terms: {}
  rules: []
profiles/jtm6002-changed.yaml:
  settings:
    buses: [smbus, swi]
    typical_capacity: 999 mAh
    typical_cells: '1'
    subcommand_register: control
    shown_subcommands: [control_status, chem_id, df_version]
    shipping: [hibernate, full_sleep, shutdown]
    versions: [firmware, hardware, chem_id]
    address: '0x54'
    clock: 79 kHz
    longest_transfer: '35'
    device_types: ['0x3603', '0x603']
    byte_order: little
    text_padding: '1'
    selection_reads_back: 'false'
    key_tries: '4'
    challenge_reversed: 'false'
    digest_reversed: 'false'
    force_update: 'true'
    reference_register: '0x41'
    gain_error: 1.5 %
    temperature_error: 7 °C
    samples: '2'
    least_calibration_current: 99 mA
  waits: {step: 2 ms, select: 14 ms, flash_write: 119 ms, flash_settle: 1499 ms, reset: 299 ms, patience: 9 s, calibration_patience: 39
      s, poll: 83 ms, update: 1014 ms, sleep_update: 19.3 s, chip_calibration: 1014 ms, digest: 44 ms, stretch: 199 ms}
  wire:
    data_bits: '8'
    sample: 3 µs
    send_break: 215 µs
    send_recovery: 51 µs
    send_one: 19 µs
    send_zero: 115 µs
    send_cycle: 199 µs
    host_break: [189 µs]
    host_recovery: [39 µs]
    host_one: [1.5 µs, 49 µs]
    host_zero: [85 µs, 144 µs]
    host_cycle: [189 µs]
    gauge_one: [31 µs, 49 µs]
    gauge_zero: [79 µs, 144 µs]
    gauge_cycle: [189 µs, 249 µs]
    gauge_response: [189 µs, 949 µs]
  channels:
    offset: {tolerance: 6.0, steady: 8.0, plausible: 24.0, plausible_share: 0.5, stimulus: 0.5}
    current: {tolerance: 6.0, steady: 8.0, plausible: 24.0, plausible_share: 0.2, stimulus: -500.0}
    voltage: {tolerance: 6.0, steady: 12.0, plausible: 0.5, plausible_share: 0.05, stimulus: 0.5}
    temperature: {tolerance: 2.0, steady: 2.0, plausible: 16.0, plausible_share: 0.5, stimulus: 0.5}
  commands:
    own: {code: 126, description: Added, kind: hex, bits: own}
  subcommands:
    own: {code: 30583, description: Added, answers: true}
  bits:
    own:
      pair: {bit: 2, width: 2, description: Added}
  fields:
    design_capacity: {max: 9000}
  terms: {own: design_capacity * 2}
  rules:
  - {require: own > 0, level: error, why: Added.}
profiles/jtm6002.yaml:
  settings:
    buses: [smbus, swi]
    typical_capacity: 1000 mAh
    typical_cells: '1'
    subcommand_register: control
    shown_subcommands: [control_status, chem_id, df_version]
    shipping: [hibernate, full_sleep, shutdown]
    versions: [firmware, hardware, chem_id]
    address: '0x55'
    clock: 80 kHz
    longest_transfer: '36'
    device_types: ['0x3602', '0x0602']
    byte_order: big
    text_padding: '0'
    selection_reads_back: 'true'
    key_tries: '5'
    challenge_reversed: 'true'
    digest_reversed: 'true'
    force_update: 'false'
    reference_register: '0x40'
    gain_error: 2.5 %
    temperature_error: 8 °C
    samples: '3'
    least_calibration_current: 100 mA
  waits: {step: 3 ms, select: 15 ms, flash_write: 120 ms, flash_settle: 1500 ms, reset: 300 ms, patience: 10 s, calibration_patience: 40
      s, poll: 84 ms, update: 1015 ms, sleep_update: 20.3 s, chip_calibration: 1015 ms, digest: 45 ms, stretch: 200 ms}
  wire:
    data_bits: '8'
    sample: 4 µs
    send_break: 216 µs
    send_recovery: 52 µs
    send_one: 20 µs
    send_zero: 116 µs
    send_cycle: 200 µs
    host_break: [190 µs]
    host_recovery: [40 µs]
    host_one: [0.5 µs, 50 µs]
    host_zero: [86 µs, 145 µs]
    host_cycle: [190 µs]
    gauge_one: [32 µs, 50 µs]
    gauge_zero: [80 µs, 145 µs]
    gauge_cycle: [190 µs, 250 µs]
    gauge_response: [190 µs, 950 µs]
  channels:
    offset: {tolerance: 3.0, steady: 4.0, plausible: 12.0, plausible_share: 0.0, stimulus: 0.0}
    current: {tolerance: 3.0, steady: 4.0, plausible: 12.0, plausible_share: 0.1, stimulus: -250.0}
    voltage: {tolerance: 3.0, steady: 6.0, plausible: 0.0, plausible_share: 0.025, stimulus: 0.0}
    temperature: {tolerance: 1.0, steady: 1.0, plausible: 8.0, plausible_share: 0.0, stimulus: 0.0}
  commands: {}
  subcommands: {}
  bits: {}
  fields: {}
  terms: {}
  rules: []
saved/bq2060a.yaml:
  content_hash: c3633a53f250214255aaef2fbf346243e2b3ab08fd50bd405212c6ca32f59a92
  sections:
    chip: bq2060a
    name: ''
    revision: ''
    seal: true
    seal_on_partial_verify: false
    waive: {}
    padding: {}
  fields: {sense_resistor: 20 mΩ, check_word_1: '0x3C7F', remaining_time_alarm: 10 min, remaining_capacity_alarm: 440 mAh,
    edv_a0: '0', edv_tc: '0', misc_options: '0x00', safety_overtemperature: 70 °C, charging_voltage: 16800 mV, reserved_0c: '0x0080',
    reserved_10: '0x0000', design_voltage: 14800 mV, specification_info: '0x0031', fast_charging_current: 2200 mA, maintenance_charging_current: 0
      mA, pre_charge_current: 440 mA, manufacturer_name: ACME, light_discharge_current: 0 mA, reserved_2c: '0x0000', maximum_overcharge: 550
      mAh, device_name: NB-4400, starting_capacity: 0 mAh, design_capacity: 4400 mAh, cycle_count_threshold: 3520 mAh, reserved_3e: '0x00',
    pack_configuration: '0xA7', device_chemistry: LION, max_temperature: 45 °C, delta_temperature: 3 °C, overload_current: 8800
      mA, overvoltage_margin: 256 mV, overcurrent_margin: 512 mA, cell_under_voltage: 2560 mV, cell_over_voltage: 4288 mV,
    fast_charge_termination: 100 %, fully_charged_clear: 95 %, charge_efficiency: 100 %, taper_current: 225 mA, taper_voltage: 128
      mV, manufacturer_data_length: '7', control_mode: '0x04', digital_filter: 50 µV, self_discharge: 0.2101 %/day, battery_low: 7.03
      %, near_full: 220 mAh, reserved_56: '0x00000000', reserved_5a: '0x00000000', voc25: 14800 mV, voc50: 15200 mV, voc75: 15800
      mV, edv0: 12000 mV, edv1: 13000 mV, edv_t0: '0', edv2: 13600 mV, edv_r0: '0', edv_r1: '0', check_word_2: '0xA55A'}
  pack: {cycle_count: '0', manufacture_date: '2026-12-24', serial_number: '1', last_measured_discharge: 4400 mAh, vfc_offset: '0x8025A8',
    temperature_offset: 3.8 °C, adc_offset: '-5', cell_2_factor: '5', cell_3_factor: '-12', cell_4_factor: '-15', adc_voltage_gain: '19763',
    adc_sense_gain: '31790', vfc_sense_gain: '21614'}
saved/jt2002.yaml:
  content_hash: 2476aa96d0da6c8012e2420cc657c95bfe9ac235d554735a64e97099897b07cf
  sections:
    chip: jt2002
    name: ''
    revision: ''
    seal: true
    seal_on_partial_verify: false
    waive: {}
    padding: {}
  fields: {valid_mark: '0x53', remaining_time_alarm: 10 min, remaining_capacity_alarm: 240 mAh, design_capacity: 3600 mAh,
    pack_exhausted_voltage: 12000 mV, pack_low_check_voltage: 12000 mV, pack_low_voltage: 14200 mV, full_charge_capacity: 3000
      mAh, taper_current: 240 mA, delta_v_pov: 128 mV, delta_v_taper: 255 mV, delta_v_pcc: 255 mV, full_charge_percentage: 98
      %, pack_configuration: '0x03', control_mode: '0x00', manufacturer_name: SenerTec, battery_mode: '0x4000', design_voltage: 14800
      mV, charging_voltage: 16800 mV, device_name: JT2002, fast_charging_current: 2400 mA, pre_charge_current: 300 mA, heavy_load_current: 6000
      mA, maximum_cell_voltage: 4200 mV, device_chemistry: LiION, self_discharge: 0.1 %/day, delta_v_cov: 30 mV, delta_v_c_resume: 50
      mV, max_temperature: 45 °C, delta_temperature: 1.2 °C, battery_low: 7 %, reserved_4e: '0x0000', manufacturer_data: JTEK,
    reserved_56: '0x0000', voc25: 14480 mV, voc50: 14880 mV, voc75: 15600 mV, reserved_5e: '0x0000', segmental_resistance_1: 2
      mΩ, segmental_resistance_2: 2 mΩ, segmental_resistance_3: 2 mΩ, segmental_resistance_4: 2 mΩ, sense_resistor: 20 mΩ,
    digital_filter: 10 mA, light_load_current: 2 mA, reserved_77: '0x00', specification_info: '0x0031', reserved_7e: '0x0000'}
  pack: {calibrated_mark: '0x54', cycle_count: '0', remaining_capacity: 900 mAh, discharge_capacity: '0', adc_calibration: '0',
    timer_counter: '15536', current_slope: '1300', current_offset: '5437', v1_slope: '4245', v2_slope: '2120', v3_slope: '1417',
    v4_slope: '1063', temperature_slope: '4462', current_ground: '5461', manufacture_date: '2026-12-24', serial_number: '1',
    v1_bias: '1164', v2_bias: '1306', v3_bias: '1206', v4_bias: '1622', temperature_bias: '2288', reserved_85: '0x000000'}
saved/jtm6002.yaml:
  content_hash: 8390d3f34e7845c275deb0194b5087ce5a067b8a1597f115439542f1f1d86462
  sections:
    chip: jtm6002
    name: ''
    revision: ''
    seal: true
    seal_on_partial_verify: false
    waive: {}
    padding: {}
  fields: {ot_chg: 50 °C, ot_chg_time: 2 s, ot_chg_recovery: 45 °C, ot_dsg: 60 °C, ot_dsg_time: 2 s, ot_dsg_recovery: 55 °C,
    chg_inhibit_temp_low: 0 °C, chg_inhibit_temp_high: 45 °C, temp_hys: 5 °C, charging_voltage: 4200 mV, delta_temp: 5 °C,
    suspend_low_temp: 0 °C, suspend_high_temp: 45 °C, taper_current: 130 mA, min_taper_capacity: 0.25 mAh, taper_voltage: 100
      mV, current_taper_window: 40 s, tca_set: 99 %, tca_clear: 95 %, fc_set: 100 %, fc_clear: 98 %, rem_cap_alarm: 100 mAh,
    qmax0: 2650 mAh, terminate_voltage: 3100 mV, initial_standby: -10 mA, initial_maxload: -1300 mA, cc_threshold: 2340 mAh,
    design_capacity: 2600 mAh, design_energy: 9620 mWh, state_of_health_load: -400 mA, device_name: HS-2600, soc1_set_threshold: 260
      mAh, soc1_clear_threshold: 310 mAh, socf_set_threshold: 100 mAh, socf_clear_threshold: 150 mAh, firmware_version: '0x0000',
    hardware_revision: '0x0000', cell_revision: '0x0000', df_config_version: '0x0003', pack_configuration: '0x0177', flash_update_ok_voltage: 2800
      mV, sleep_current: 10 mA, hibernate_i: 8 mA, hibernate_v: 2550 mV, fswait: 0 s, reserve_cap_mah: 0 mAh, dsg_current_threshold: 60
      mA, chg_current_threshold: 75 mA, quit_current: 40 mA, dsg_relax_time: 60 s, chg_relax_time: 60 s, quit_relax_time: 1
      s, deadband: 5 mA}
  pack: {cycle_count: '0', pack_lot_code: '0x0000', pcb_lot_code: '0x0000', block_a: DEMO-0001, block_b: '', block_c: '',
    ccgain: '8463', cc_offset: '-8', board_offset: '0', int_temp_offset: 3.4 °C, ext_temp_offset: -2.2 °C, pack_v_gain: '20509',
    pack_v_offset: 0 mV}
sheets/bq2060a.csv:
  content_hash: bef75d3e377c0bcec82c6486a08c3c7b71307f271f156fe264e56bbc4a83f66f
  sections:
    chip: bq2060a
    name: notebook-4s-4400
    revision: B
    seal: true
    seal_on_partial_verify: false
    calibration:
      offset: {}
      current: {stimulus: -2000.0, tolerance: 15.0}
      voltage: {tolerance: 15.0, cells: true}
      temperature:
        tolerance: 1.0
        sensors: []
      method: host
    identity:
      pattern: (?:[A-Z]{2,6}-|[A-Z]{2}[0-9]{4}-00)(?P<serial>[0-9]{4})
      fields: {serial_number: '{serial}', manufacture_date: '{date}'}
      first_serial: 1
    chemistry: li-ion
    accept:
      cell_voltage: {min: 3500.0, max: 3900.0}
      imbalance: {max: 30.0}
      resistance: {min: 80.0, max: 320.0}
      temperature: {min: 15.0, max: 35.0}
      firmware: []
      chem_id: []
    shipping: {remaining_capacity: 1320.0, charge_sync: false, storage_mode: true, vfc_calibration: chip, hibernate: false,
      full_sleep: false, shutdown: false, sleep: false}
    waive: {}
    padding: {}
  fields: {sense_resistor: 20 mΩ, check_word_1: '0x3C7F', remaining_time_alarm: 10 min, remaining_capacity_alarm: 440 mAh,
    edv_a0: '0', edv_tc: '0', misc_options: '0x00', safety_overtemperature: 70 °C, charging_voltage: 16800 mV, reserved_0c: '0x0080',
    reserved_10: '0x0000', design_voltage: 14800 mV, specification_info: '0x0031', fast_charging_current: 2200 mA, maintenance_charging_current: 0
      mA, pre_charge_current: 440 mA, manufacturer_name: ACME, light_discharge_current: 0 mA, reserved_2c: '0x0000', maximum_overcharge: 550
      mAh, device_name: NB-4400, starting_capacity: 0 mAh, design_capacity: 4400 mAh, cycle_count_threshold: 3520 mAh, reserved_3e: '0x00',
    pack_configuration: '0xA7', device_chemistry: LION, max_temperature: 45 °C, delta_temperature: 3 °C, overload_current: 8800
      mA, overvoltage_margin: 256 mV, overcurrent_margin: 512 mA, cell_under_voltage: 2560 mV, cell_over_voltage: 4288 mV,
    fast_charge_termination: 100 %, fully_charged_clear: 95 %, charge_efficiency: 100 %, taper_current: 225 mA, taper_voltage: 128
      mV, manufacturer_data_length: '7', control_mode: '0x04', digital_filter: 50 µV, self_discharge: 0.2101 %/day, battery_low: 7.03
      %, near_full: 220 mAh, reserved_56: '0x00000000', reserved_5a: '0x00000000', voc25: 14800 mV, voc50: 15200 mV, voc75: 15800
      mV, edv0: 12000 mV, edv1: 13000 mV, edv_t0: '0', edv2: 13600 mV, edv_r0: '0', edv_r1: '0', check_word_2: '0xA55A'}
  pack: {}
sheets/bq2060a.xlsx:
  content_hash: bef75d3e377c0bcec82c6486a08c3c7b71307f271f156fe264e56bbc4a83f66f
  sections:
    chip: bq2060a
    name: notebook-4s-4400
    revision: B
    seal: true
    seal_on_partial_verify: false
    calibration:
      offset: {}
      current: {stimulus: -2000.0, tolerance: 15.0}
      voltage: {tolerance: 15.0, cells: true}
      temperature:
        tolerance: 1.0
        sensors: []
      method: host
    identity:
      pattern: (?:[A-Z]{2,6}-|[A-Z]{2}[0-9]{4}-00)(?P<serial>[0-9]{4})
      fields: {serial_number: '{serial}', manufacture_date: '{date}'}
      first_serial: 1
    chemistry: li-ion
    accept:
      cell_voltage: {min: 3500.0, max: 3900.0}
      imbalance: {max: 30.0}
      resistance: {min: 80.0, max: 320.0}
      temperature: {min: 15.0, max: 35.0}
      firmware: []
      chem_id: []
    shipping: {remaining_capacity: 1320.0, charge_sync: false, storage_mode: true, vfc_calibration: chip, hibernate: false,
      full_sleep: false, shutdown: false, sleep: false}
    waive: {}
    padding: {}
  fields: {sense_resistor: 20 mΩ, check_word_1: '0x3C7F', remaining_time_alarm: 10 min, remaining_capacity_alarm: 440 mAh,
    edv_a0: '0', edv_tc: '0', misc_options: '0x00', safety_overtemperature: 70 °C, charging_voltage: 16800 mV, reserved_0c: '0x0080',
    reserved_10: '0x0000', design_voltage: 14800 mV, specification_info: '0x0031', fast_charging_current: 2200 mA, maintenance_charging_current: 0
      mA, pre_charge_current: 440 mA, manufacturer_name: ACME, light_discharge_current: 0 mA, reserved_2c: '0x0000', maximum_overcharge: 550
      mAh, device_name: NB-4400, starting_capacity: 0 mAh, design_capacity: 4400 mAh, cycle_count_threshold: 3520 mAh, reserved_3e: '0x00',
    pack_configuration: '0xA7', device_chemistry: LION, max_temperature: 45 °C, delta_temperature: 3 °C, overload_current: 8800
      mA, overvoltage_margin: 256 mV, overcurrent_margin: 512 mA, cell_under_voltage: 2560 mV, cell_over_voltage: 4288 mV,
    fast_charge_termination: 100 %, fully_charged_clear: 95 %, charge_efficiency: 100 %, taper_current: 225 mA, taper_voltage: 128
      mV, manufacturer_data_length: '7', control_mode: '0x04', digital_filter: 50 µV, self_discharge: 0.2101 %/day, battery_low: 7.03
      %, near_full: 220 mAh, reserved_56: '0x00000000', reserved_5a: '0x00000000', voc25: 14800 mV, voc50: 15200 mV, voc75: 15800
      mV, edv0: 12000 mV, edv1: 13000 mV, edv_t0: '0', edv2: 13600 mV, edv_r0: '0', edv_r1: '0', check_word_2: '0xA55A'}
  pack: {}
sheets/jt2002.csv:
  content_hash: f21bcea31ede82444f27900442d4b1f2cba7f88bbc42185d3d6e09f445f0edd7
  sections:
    chip: jt2002
    name: notebook-4s-3600
    revision: B
    seal: true
    seal_on_partial_verify: false
    calibration:
      offset: {}
      current: {}
      voltage: {cells: true}
      temperature:
        sensors: []
      method: host
    identity:
      pattern: (?:[A-Z]{2,6}-|[A-Z]{2}[0-9]{4}-00)(?P<serial>[0-9]{4})
      fields: {serial_number: '{serial}', manufacture_date: '{date}'}
      first_serial: 1
    chemistry: li-ion
    accept:
      cell_voltage: {min: 3500.0, max: 3900.0}
      imbalance: {max: 50.0}
      resistance: {min: 80.0, max: 320.0}
      load: 1000.0
      temperature: {min: 15.0, max: 35.0}
      firmware: []
      chem_id: []
    shipping: {remaining_capacity: 900.0, charge_sync: false, storage_mode: false, vfc_calibration: none, hibernate: false,
      full_sleep: false, shutdown: false, sleep: true}
    waive: {}
    padding: {}
  fields: {valid_mark: '0x53', remaining_time_alarm: 10 min, remaining_capacity_alarm: 240 mAh, design_capacity: 3600 mAh,
    pack_exhausted_voltage: 12000 mV, pack_low_check_voltage: 12000 mV, pack_low_voltage: 14200 mV, full_charge_capacity: 3000
      mAh, taper_current: 240 mA, delta_v_pov: 128 mV, delta_v_taper: 255 mV, delta_v_pcc: 255 mV, full_charge_percentage: 98
      %, pack_configuration: '0x03', control_mode: '0x00', manufacturer_name: SenerTec, battery_mode: '0x4000', design_voltage: 14800
      mV, charging_voltage: 16800 mV, device_name: JT2002, fast_charging_current: 2400 mA, pre_charge_current: 300 mA, heavy_load_current: 6000
      mA, maximum_cell_voltage: 4200 mV, device_chemistry: LiION, self_discharge: 0.1 %/day, delta_v_cov: 30 mV, delta_v_c_resume: 50
      mV, max_temperature: 45 °C, delta_temperature: 1.2 °C, battery_low: 7 %, reserved_4e: '0x0000', manufacturer_data: JTEK,
    reserved_56: '0x0000', voc25: 14480 mV, voc50: 14880 mV, voc75: 15600 mV, reserved_5e: '0x0000', segmental_resistance_1: 2
      mΩ, segmental_resistance_2: 2 mΩ, segmental_resistance_3: 2 mΩ, segmental_resistance_4: 2 mΩ, sense_resistor: 20 mΩ,
    digital_filter: 10 mA, light_load_current: 2 mA, reserved_77: '0x00', specification_info: '0x0031', reserved_7e: '0x0000'}
  pack: {}
sheets/jt2002.xlsx:
  content_hash: f21bcea31ede82444f27900442d4b1f2cba7f88bbc42185d3d6e09f445f0edd7
  sections:
    chip: jt2002
    name: notebook-4s-3600
    revision: B
    seal: true
    seal_on_partial_verify: false
    calibration:
      offset: {}
      current: {}
      voltage: {cells: true}
      temperature:
        sensors: []
      method: host
    identity:
      pattern: (?:[A-Z]{2,6}-|[A-Z]{2}[0-9]{4}-00)(?P<serial>[0-9]{4})
      fields: {serial_number: '{serial}', manufacture_date: '{date}'}
      first_serial: 1
    chemistry: li-ion
    accept:
      cell_voltage: {min: 3500.0, max: 3900.0}
      imbalance: {max: 50.0}
      resistance: {min: 80.0, max: 320.0}
      load: 1000.0
      temperature: {min: 15.0, max: 35.0}
      firmware: []
      chem_id: []
    shipping: {remaining_capacity: 900.0, charge_sync: false, storage_mode: false, vfc_calibration: none, hibernate: false,
      full_sleep: false, shutdown: false, sleep: true}
    waive: {}
    padding: {}
  fields: {valid_mark: '0x53', remaining_time_alarm: 10 min, remaining_capacity_alarm: 240 mAh, design_capacity: 3600 mAh,
    pack_exhausted_voltage: 12000 mV, pack_low_check_voltage: 12000 mV, pack_low_voltage: 14200 mV, full_charge_capacity: 3000
      mAh, taper_current: 240 mA, delta_v_pov: 128 mV, delta_v_taper: 255 mV, delta_v_pcc: 255 mV, full_charge_percentage: 98
      %, pack_configuration: '0x03', control_mode: '0x00', manufacturer_name: SenerTec, battery_mode: '0x4000', design_voltage: 14800
      mV, charging_voltage: 16800 mV, device_name: JT2002, fast_charging_current: 2400 mA, pre_charge_current: 300 mA, heavy_load_current: 6000
      mA, maximum_cell_voltage: 4200 mV, device_chemistry: LiION, self_discharge: 0.1 %/day, delta_v_cov: 30 mV, delta_v_c_resume: 50
      mV, max_temperature: 45 °C, delta_temperature: 1.2 °C, battery_low: 7 %, reserved_4e: '0x0000', manufacturer_data: JTEK,
    reserved_56: '0x0000', voc25: 14480 mV, voc50: 14880 mV, voc75: 15600 mV, reserved_5e: '0x0000', segmental_resistance_1: 2
      mΩ, segmental_resistance_2: 2 mΩ, segmental_resistance_3: 2 mΩ, segmental_resistance_4: 2 mΩ, sense_resistor: 20 mΩ,
    digital_filter: 10 mA, light_load_current: 2 mA, reserved_77: '0x00', specification_info: '0x0031', reserved_7e: '0x0000'}
  pack: {}
sheets/jtm6002.csv:
  content_hash: ffc1f50ff4c2f2cbadb8fd9601bb0e644b6d830d6e09f4f6bd55a80b740e2620
  sections:
    chip: jtm6002
    name: handset-1s-2600
    revision: C
    seal: true
    seal_on_partial_verify: false
    calibration:
      offset: {tolerance: 3.0}
      current: {stimulus: -250.0, tolerance: 3.0}
      voltage: {tolerance: 3.0, cells: true}
      temperature:
        tolerance: 1.0
        sensors: [internal, external]
      method: host
    identity:
      pattern: '[A-Z]{2,6}-[0-9]{4}|[A-Z]{2}[0-9]{4}-[0-9]{6}'
      fields: {block_a: '{barcode}'}
      first_serial: 1
    chemistry: li-ion
    accept:
      cell_voltage: {min: 3500.0, max: 3900.0}
      resistance: {min: 30.0, max: 150.0}
      temperature: {min: 15.0, max: 35.0}
      firmware: [260]
      chem_id: [256]
    shipping: {charge_sync: false, storage_mode: false, vfc_calibration: none, hibernate: true, full_sleep: false, shutdown: false,
      sleep: false}
    waive: {}
    padding: {}
  fields: {ot_chg: 50 °C, ot_chg_time: 2 s, ot_chg_recovery: 45 °C, ot_dsg: 60 °C, ot_dsg_time: 2 s, ot_dsg_recovery: 55 °C,
    chg_inhibit_temp_low: 0 °C, chg_inhibit_temp_high: 45 °C, temp_hys: 5 °C, charging_voltage: 4200 mV, delta_temp: 5 °C,
    suspend_low_temp: 0 °C, suspend_high_temp: 45 °C, taper_current: 130 mA, min_taper_capacity: 0.25 mAh, taper_voltage: 100
      mV, current_taper_window: 40 s, tca_set: 99 %, tca_clear: 95 %, fc_set: 100 %, fc_clear: 98 %, rem_cap_alarm: 100 mAh,
    qmax0: 2650 mAh, terminate_voltage: 3100 mV, initial_standby: -10 mA, initial_maxload: -1300 mA, cc_threshold: 2340 mAh,
    design_capacity: 2600 mAh, design_energy: 9620 mWh, state_of_health_load: -400 mA, device_name: HS-2600, soc1_set_threshold: 260
      mAh, soc1_clear_threshold: 310 mAh, socf_set_threshold: 100 mAh, socf_clear_threshold: 150 mAh, firmware_version: '0x0000',
    hardware_revision: '0x0000', cell_revision: '0x0000', df_config_version: '0x0003', pack_configuration: '0x0177', flash_update_ok_voltage: 2800
      mV, sleep_current: 10 mA, hibernate_i: 8 mA, hibernate_v: 2550 mV, fswait: 0 s, reserve_cap_mah: 0 mAh, dsg_current_threshold: 60
      mA, chg_current_threshold: 75 mA, quit_current: 40 mA, dsg_relax_time: 60 s, chg_relax_time: 60 s, quit_relax_time: 1
      s, deadband: 5 mA}
  pack: {}
sheets/jtm6002.xlsx:
  content_hash: ffc1f50ff4c2f2cbadb8fd9601bb0e644b6d830d6e09f4f6bd55a80b740e2620
  sections:
    chip: jtm6002
    name: handset-1s-2600
    revision: C
    seal: true
    seal_on_partial_verify: false
    calibration:
      offset: {tolerance: 3.0}
      current: {stimulus: -250.0, tolerance: 3.0}
      voltage: {tolerance: 3.0, cells: true}
      temperature:
        tolerance: 1.0
        sensors: [internal, external]
      method: host
    identity:
      pattern: '[A-Z]{2,6}-[0-9]{4}|[A-Z]{2}[0-9]{4}-[0-9]{6}'
      fields: {block_a: '{barcode}'}
      first_serial: 1
    chemistry: li-ion
    accept:
      cell_voltage: {min: 3500.0, max: 3900.0}
      resistance: {min: 30.0, max: 150.0}
      temperature: {min: 15.0, max: 35.0}
      firmware: [260]
      chem_id: [256]
    shipping: {charge_sync: false, storage_mode: false, vfc_calibration: none, hibernate: true, full_sleep: false, shutdown: false,
      sleep: false}
    waive: {}
    padding: {}
  fields: {ot_chg: 50 °C, ot_chg_time: 2 s, ot_chg_recovery: 45 °C, ot_dsg: 60 °C, ot_dsg_time: 2 s, ot_dsg_recovery: 55 °C,
    chg_inhibit_temp_low: 0 °C, chg_inhibit_temp_high: 45 °C, temp_hys: 5 °C, charging_voltage: 4200 mV, delta_temp: 5 °C,
    suspend_low_temp: 0 °C, suspend_high_temp: 45 °C, taper_current: 130 mA, min_taper_capacity: 0.25 mAh, taper_voltage: 100
      mV, current_taper_window: 40 s, tca_set: 99 %, tca_clear: 95 %, fc_set: 100 %, fc_clear: 98 %, rem_cap_alarm: 100 mAh,
    qmax0: 2650 mAh, terminate_voltage: 3100 mV, initial_standby: -10 mA, initial_maxload: -1300 mA, cc_threshold: 2340 mAh,
    design_capacity: 2600 mAh, design_energy: 9620 mWh, state_of_health_load: -400 mA, device_name: HS-2600, soc1_set_threshold: 260
      mAh, soc1_clear_threshold: 310 mAh, socf_set_threshold: 100 mAh, socf_clear_threshold: 150 mAh, firmware_version: '0x0000',
    hardware_revision: '0x0000', cell_revision: '0x0000', df_config_version: '0x0003', pack_configuration: '0x0177', flash_update_ok_voltage: 2800
      mV, sleep_current: 10 mA, hibernate_i: 8 mA, hibernate_v: 2550 mV, fswait: 0 s, reserve_cap_mah: 0 mAh, dsg_current_threshold: 60
      mA, chg_current_threshold: 75 mA, quit_current: 40 mA, dsg_relax_time: 60 s, chg_relax_time: 60 s, quit_relax_time: 1
      s, deadband: 5 mA}
  pack: {}
signing/edited.yaml: {}
signing/edited.yaml.minisig: {exit: 4, signer: '', kind: bad-signature}
signing/image.yaml: {}
signing/image.yaml.minisig: {exit: 0, signer: release.key.pub (77972B58AE699522), kind: null}
signing/open.key: {exit: 0, signer: open.key.pub (F50B2C8619703DDF), kind: null}
signing/open.key.pub: {}
signing/override.yaml: {}
signing/override.yaml.minisig: {exit: 0, signer: release.key.pub (77972B58AE699522), kind: null}
signing/release.key: {exit: 0, signer: release.key.pub (77972B58AE699522), kind: null}
signing/release.key.pub: {}
station-simulated.yaml:
  name: simulated-bench
  language: en
  fixtures:
  - meters: {}
    sources:
      cells: []
    live_cells: true
    name: A
    port: sim:?seed=3
  - meters:
      voltage:
        use: simulated
        instrument: ''
        channel: 1
        select: []
        switch: ''
      temperature:
        use: fixed
        instrument: ''
        channel: 1
        select: []
        switch: ''
        value: 25.0
    sources:
      cells: []
    live_cells: true
    name: B
    port: sim:?seed=4
  instruments: {}
  serial_lease: 200
  retests: 3
  pause_after: 5
  contact_timeout: 30.0
  pass_shown: 5.0
  scanner: {gs: ''}
  hooks: {}
station-trusting.yaml:
  name: trusting-bench
  language: en
  fixtures:
  - meters: {}
    sources:
      cells: []
    live_cells: true
    name: A
    port: 'sim:'
  instruments: {}
  serial_lease: 200
  retests: 3
  pause_after: 5
  contact_timeout: 30.0
  pass_shown: 5.0
  scanner: {gs: ''}
  trusted: [signing/release.key.pub, signing/open.key.pub]
  hooks: {}
station.yaml:
  name: line-2-bench-1
  language: zh
  fixtures:
  - meters:
      voltage:
        instrument: dmm
        channel: 1
        select: ['ROUT:CLOS (@101)']
        switch: ''
      current:
        instrument: load
        channel: 1
        select: []
        switch: ''
      temperature:
        use: fixed
        instrument: ''
        channel: 1
        select: []
        switch: ''
        value: 25.0
    sources:
      load:
        instrument: load
        channel: 1
        select: []
        switch: ''
        max_current: 500.0
        settle: 0.1
      charger:
        instrument: supply
        channel: 3
        select: []
        switch: ''
        max_current: 1000.0
        max_voltage: 4200.0
        settle: 0.0
      cells: []
    live_cells: true
    name: A
    port: ftdi://ftdi:232h:FT4X1A/1
  - meters:
      voltage:
        instrument: dmm
        channel: 1
        select: ['ROUT:CLOS (@102)']
        deselect: ['ROUT:OPEN:ALL']
        switch: relays
      current:
        use: prompt
        instrument: ''
        channel: 1
        select: []
        switch: ''
      temperature:
        instrument: dmm
        channel: 1
        select: []
        switch: ''
    sources:
      load:
        use: fixed
        instrument: ''
        channel: 1
        select: []
        switch: ''
        settle: 0.0
      cells: []
    live_cells: true
    name: B
    port: ftdi://ftdi:232h:FT4X1B/1
    bus: swi
  - meters:
      current:
        instrument: dmm
        channel: 1
        select: ['ROUT:OPEN:ALL', 'ROUT:CLOS (@121)']
        switch: ''
        negate: true
      temperature:
        instrument: chamber
        channel: 1
        select: []
        switch: ''
      tap1:
        instrument: dmm
        channel: 1
        select: ['ROUT:CLOS (@111)']
        switch: ''
      tap2:
        instrument: dmm
        channel: 1
        select: ['ROUT:CLOS (@112)']
        switch: ''
      tap3:
        instrument: dmm
        channel: 1
        select: ['ROUT:CLOS (@113)']
        switch: ''
      tap4:
        use: simulated
        instrument: ''
        channel: 1
        select: []
        switch: ''
    sources:
      cells:
      - instrument: supply
        channel: 1
        select: []
        switch: ''
        max_current: 100.0
        max_voltage: 4500.0
        settle: 0.0
      - instrument: supply
        channel: 2
        select: []
        switch: ''
        max_current: 100.0
        max_voltage: 4500.0
        settle: 0.0
      temperature:
        instrument: chamber
        channel: 1
        select: []
        switch: ''
        max_temperature: 65.0
        settle: 120.0
    live_cells: false
    name: C
    port: ftdi://ftdi:2232h:FT4X1C/1
    bus: hdq16
    eeprom_port: ftdi://ftdi:2232h:FT4X1C/2
  instruments:
    relays:
      resource: ASRL3::INSTR
      preset: multimeter
      commands: {}
      timeout: 5.0
      restart_time: 30.0
      calibration_due: '2031-03-31'
      cycles: 10.0
      remote: true
      visa_library: '@ivi'
      read_termination: "\r\n"
      write_termination: "\r"
      baud_rate: 19200
      data_bits: 7
      stop_bits: 2
      parity: even
      flow_control: rts_cts
    dmm:
      resource: TCPIP::dmm.example::5025::SOCKET
      preset: multimeter
      commands: {}
      timeout: 8.0
      restart_time: 20.0
      remote: false
      visa_library: '@py'
      read_termination: '

        '
      write_termination: '

        '
    load:
      resource: TCPIP::load.example::5555::SOCKET
      preset: load
      commands: {}
      timeout: 5.0
      restart_time: 20.0
      remote: false
      visa_library: '@py'
      read_termination: '

        '
      write_termination: '

        '
    supply:
      resource: TCPIP::supply.example::5555::SOCKET
      preset: supply
      commands: {}
      timeout: 5.0
      restart_time: 20.0
      remote: false
      visa_library: '@py'
      read_termination: '

        '
      write_termination: '

        '
    chamber:
      resource: TCPIP::chamber.example::5025::SOCKET
      preset: supply
      commands:
        identify: ['ID?']
        setup: ['*CLS', MODE CONST]
        error: ['ERR?']
        voltage: ['V? {channel}']
        current: ['I? {channel}']
        temperature: ['TEMP?']
        output: ['TEMP {celsius}', 'AUX {volts},{amps}']
        'off': [TEMP 25]
      timeout: 5.0
      restart_time: 20.0
      remote: false
      visa_library: '@py'
      read_termination: '

        '
      write_termination: '

        '
  central: postgresql://line@db.example/packs
  serial_lease: 50
  retests: 2
  pause_after: 7
  contact_timeout: 45.0
  pass_shown: 9.0
  scanner: {gs: '~'}
  trusted: [signing/release.key.pub, signing/open.key.pub]
  hooks:
    before:
      run: [python, route_check.py, 'http://mes.example/route']
      timeout: 10.0
    after:
      run: [python, print_label.py, printer.example, '9100']
      timeout: 5.0
traces/info-bq2060a-hdq16.jsonl:
  exit: 0
  json:
    ok: true
    simulated: true
    chip: bq2060a
    identity: {}
    access: unsealed
    sealed: false
    readings:
      remaining_capacity_alarm: {value: 440, unit: mAh, text: 440 mAh}
      remaining_time_alarm: {value: 10, unit: min, text: 10 min}
      battery_mode:
        value: 128
        unit: ''
        text: 0x0080 RELEARN_FLAG
        bits: {capacity_mode: 0, charger_mode: 0, alarm_mode: 0, primary_battery: 0, charge_controller_enabled: 0, relearn_flag: 1,
          primary_battery_support: 0, internal_charge_controller: 0}
      at_rate: {value: 0, unit: mA, text: 0 mA}
      at_rate_time_to_full: {value: null, unit: min, text: '-'}
      at_rate_time_to_empty: {value: null, unit: min, text: '-'}
      at_rate_ok: {value: 1, unit: '', text: '1'}
      temperature: {value: 23.25, unit: °C, text: 23.25 °C}
      voltage: {value: 15008, unit: mV, text: 15008 mV}
      current: {value: -30, unit: mA, text: -30 mA}
      average_current: {value: -30, unit: mA, text: -30 mA}
      max_error: {value: 100, unit: '%', text: 100 %}
      relative_state_of_charge: {value: 0, unit: '%', text: 0 %}
      absolute_state_of_charge: {value: 0, unit: '%', text: 0 %}
      remaining_capacity: {value: 0, unit: mAh, text: 0 mAh}
      full_charge_capacity: {value: 4400, unit: mAh, text: 4400 mAh}
      run_time_to_empty: {value: 0, unit: min, text: 0 min}
      average_time_to_empty: {value: 0, unit: min, text: 0 min}
      average_time_to_full: {value: null, unit: min, text: '-'}
      charging_current: {value: 2200, unit: mA, text: 2200 mA}
      charging_voltage: {value: 16800, unit: mV, text: 16800 mV}
      battery_status:
        value: 3024
        unit: ''
        text: 0x0BD0 TERMINATE_DISCHARGE_ALARM REMAINING_CAPACITY_ALARM REMAINING_TIME_ALARM INITIALIZED DISCHARGING FULLY_DISCHARGED
        bits: {over_charged_alarm: 0, terminate_charge_alarm: 0, over_temp_alarm: 0, terminate_discharge_alarm: 1, remaining_capacity_alarm: 1,
          remaining_time_alarm: 1, initialized: 1, discharging: 1, fully_charged: 0, fully_discharged: 1, error: 0}
      cycle_count: {value: 0, unit: '', text: '0'}
      design_capacity: {value: 4400, unit: mAh, text: 4400 mAh}
      design_voltage: {value: 14800, unit: mV, text: 14800 mV}
      specification_info:
        value: 49
        unit: ''
        text: 0x0031 VERSION=3 REVISION=1
        bits: {ipscale: 0, vscale: 0, version: 3, revision: 1}
      manufacture_date: {value: 'raw:0', unit: '', text: 'raw:0'}
      serial_number: {value: 0, unit: '', text: '0'}
      manufacturer_name: {value: ACME, unit: '', text: ACME}
      device_name: {value: NB-4400, unit: '', text: NB-4400}
      device_chemistry: {value: LION, unit: '', text: LION}
      manufacturer_data: {value: 04 2D 05 12 6E, unit: '', text: 04 2D 05 12 6E}
      pack_status:
        value: 42764
        unit: ''
        text: 0xA70C DMODE CSYNC CHEM LCC=3 COK DOK
        bits: {dmode: 1, seal: 0, csync: 1, cedv: 0, vcor: 0, chem: 1, lcc: 3, oce: 0, edv2: 0, eint: 0, vdq: 0, cok: 1, dok: 1,
          cvov: 0, cvuv: 0}
      vcell4: {value: 3745, unit: mV, text: 3745 mV}
      vcell3: {value: 3774, unit: mV, text: 3774 mV}
      vcell2: {value: 3737, unit: mV, text: 3737 mV}
      vcell1: {value: 3753, unit: mV, text: 3753 mV}
traces/info-bq2060a-smbus.jsonl:
  exit: 0
  json:
    ok: true
    simulated: true
    chip: bq2060a
    identity: {}
    access: unsealed
    sealed: false
    readings:
      remaining_capacity_alarm: {value: 440, unit: mAh, text: 440 mAh}
      remaining_time_alarm: {value: 10, unit: min, text: 10 min}
      battery_mode:
        value: 128
        unit: ''
        text: 0x0080 RELEARN_FLAG
        bits: {capacity_mode: 0, charger_mode: 0, alarm_mode: 0, primary_battery: 0, charge_controller_enabled: 0, relearn_flag: 1,
          primary_battery_support: 0, internal_charge_controller: 0}
      at_rate: {value: 0, unit: mA, text: 0 mA}
      at_rate_time_to_full: {value: null, unit: min, text: '-'}
      at_rate_time_to_empty: {value: null, unit: min, text: '-'}
      at_rate_ok: {value: 1, unit: '', text: '1'}
      temperature: {value: 23.25, unit: °C, text: 23.25 °C}
      voltage: {value: 15008, unit: mV, text: 15008 mV}
      current: {value: -30, unit: mA, text: -30 mA}
      average_current: {value: -30, unit: mA, text: -30 mA}
      max_error: {value: 100, unit: '%', text: 100 %}
      relative_state_of_charge: {value: 0, unit: '%', text: 0 %}
      absolute_state_of_charge: {value: 0, unit: '%', text: 0 %}
      remaining_capacity: {value: 0, unit: mAh, text: 0 mAh}
      full_charge_capacity: {value: 4400, unit: mAh, text: 4400 mAh}
      run_time_to_empty: {value: 0, unit: min, text: 0 min}
      average_time_to_empty: {value: 0, unit: min, text: 0 min}
      average_time_to_full: {value: null, unit: min, text: '-'}
      charging_current: {value: 2200, unit: mA, text: 2200 mA}
      charging_voltage: {value: 16800, unit: mV, text: 16800 mV}
      battery_status:
        value: 3024
        unit: ''
        text: 0x0BD0 TERMINATE_DISCHARGE_ALARM REMAINING_CAPACITY_ALARM REMAINING_TIME_ALARM INITIALIZED DISCHARGING FULLY_DISCHARGED
        bits: {over_charged_alarm: 0, terminate_charge_alarm: 0, over_temp_alarm: 0, terminate_discharge_alarm: 1, remaining_capacity_alarm: 1,
          remaining_time_alarm: 1, initialized: 1, discharging: 1, fully_charged: 0, fully_discharged: 1, error: 0}
      cycle_count: {value: 0, unit: '', text: '0'}
      design_capacity: {value: 4400, unit: mAh, text: 4400 mAh}
      design_voltage: {value: 14800, unit: mV, text: 14800 mV}
      specification_info:
        value: 49
        unit: ''
        text: 0x0031 VERSION=3 REVISION=1
        bits: {ipscale: 0, vscale: 0, version: 3, revision: 1}
      manufacture_date: {value: 'raw:0', unit: '', text: 'raw:0'}
      serial_number: {value: 0, unit: '', text: '0'}
      manufacturer_name: {value: ACME, unit: '', text: ACME}
      device_name: {value: NB-4400, unit: '', text: NB-4400}
      device_chemistry: {value: LION, unit: '', text: LION}
      manufacturer_data: {value: 04 2D 05 12 6E 20 35, unit: '', text: 04 2D 05 12 6E 20 35}
      pack_status:
        value: 42764
        unit: ''
        text: 0xA70C DMODE CSYNC CHEM LCC=3 COK DOK
        bits: {dmode: 1, seal: 0, csync: 1, cedv: 0, vcor: 0, chem: 1, lcc: 3, oce: 0, edv2: 0, eint: 0, vdq: 0, cok: 1, dok: 1,
          cvov: 0, cvuv: 0}
      vcell4: {value: 3744, unit: mV, text: 3744 mV}
      vcell3: {value: 3774, unit: mV, text: 3774 mV}
      vcell2: {value: 3737, unit: mV, text: 3737 mV}
      vcell1: {value: 3753, unit: mV, text: 3753 mV}
traces/info-jt2002-smbus.jsonl:
  exit: 0
  json:
    ok: true
    simulated: true
    chip: jt2002
    identity: {}
    access: unsealed
    sealed: false
    readings:
      remaining_capacity_alarm: {value: 240, unit: mAh, text: 240 mAh}
      remaining_time_alarm: {value: 10, unit: min, text: 10 min}
      battery_mode:
        value: 16512
        unit: ''
        text: 0x4080 CHARGER_MODE RELEARN_FLAG
        bits: {capacity_mode: 0, charger_mode: 1, alarm_mode: 0, primary_battery: 0, charge_controller_enabled: 0, relearn_flag: 1,
          primary_battery_support: 0, internal_charge_controller: 0}
      at_rate: {value: 0, unit: mA, text: 0 mA}
      at_rate_time_to_full: {value: null, unit: min, text: '-'}
      at_rate_time_to_empty: {value: null, unit: min, text: '-'}
      at_rate_ok: {value: 1, unit: '', text: '1'}
      temperature: {value: 27.85, unit: °C, text: 27.85 °C}
      voltage: {value: 14686, unit: mV, text: 14686 mV}
      current: {value: -29, unit: mA, text: -29 mA}
      average_current: {value: -29, unit: mA, text: -29 mA}
      max_error: {value: 100, unit: '%', text: 100 %}
      relative_state_of_charge: {value: 33, unit: '%', text: 33 %}
      absolute_state_of_charge: {value: 28, unit: '%', text: 28 %}
      remaining_capacity: {value: 1000, unit: mAh, text: 1000 mAh}
      full_charge_capacity: {value: 3000, unit: mAh, text: 3000 mAh}
      run_time_to_empty: {value: 2069, unit: min, text: 2069 min}
      average_time_to_empty: {value: 2069, unit: min, text: 2069 min}
      average_time_to_full: {value: null, unit: min, text: '-'}
      charging_current: {value: 2400, unit: mA, text: 2400 mA}
      charging_voltage: {value: 16800, unit: mV, text: 16800 mV}
      battery_status:
        value: 64
        unit: ''
        text: 0x0040 DISCHARGING
        bits: {over_charged_alarm: 0, terminate_charge_alarm: 0, over_temp_alarm: 0, terminate_discharge_alarm: 0, remaining_capacity_alarm: 0,
          remaining_time_alarm: 0, initialized: 0, discharging: 1, fully_charged: 0, fully_discharged: 0, error: 0}
      cycle_count: {value: 0, unit: '', text: '0'}
      design_capacity: {value: 3600, unit: mAh, text: 3600 mAh}
      design_voltage: {value: 14800, unit: mV, text: 14800 mV}
      specification_info:
        value: 49
        unit: ''
        text: 0x0031 VERSION=3 REVISION=1
        bits: {ipscale: 0, vscale: 0, version: 3, revision: 1}
      manufacture_date: {value: 'raw:0', unit: '', text: 'raw:0'}
      serial_number: {value: 0, unit: '', text: '0'}
      manufacturer_name: {value: SenerTec, unit: '', text: SenerTec}
      device_name: {value: JT2002, unit: '', text: JT2002}
      device_chemistry: {value: LiION, unit: '', text: LiION}
      manufacturer_data: {value: 4A 54 45 4B, unit: '', text: 4A 54 45 4B}
      pack_status:
        value: 780
        unit: ''
        text: 0x030C LCC=3 CON DON
        bits: {dmode: 0, seal: 0, csync: 0, cedv: 0, vcor: 0, chem: 0, lcc: 3, bl: 0, vcurr: 0, vdp: 0, con: 1, don: 1, cvov: 0,
          cvuv: 0}
      vcell4: {value: 3669, unit: mV, text: 3669 mV}
      vcell3: {value: 3667, unit: mV, text: 3667 mV}
      vcell2: {value: 3684, unit: mV, text: 3684 mV}
      vcell1: {value: 3667, unit: mV, text: 3667 mV}
traces/info-jtm6002-smbus.jsonl:
  exit: 0
  json:
    ok: true
    simulated: true
    chip: jtm6002
    identity: {device_type: '0x3602', fw_version: '0x0104', hw_version: '0x0001'}
    access: full-access
    sealed: false
    readings:
      control_status:
        value: 128
        unit: ''
        text: 0x0080 SHUTDOWN
        bits: {se: 0, fas: 0, ss: 0, csv: 0, cca: 0, bca: 0, swi_inten: 0, shutdown: 1, hibernate: 0, fullsleep: 0, sleep: 0}
      chem_id: {value: 256, unit: '', text: '0x0100'}
      df_version: {value: 1, unit: '', text: '0x0001'}
      at_rate: {value: 0, unit: mA, text: 0 mA}
      at_rate_time_to_empty: {value: null, unit: min, text: '-'}
      temperature: {value: 28.45, unit: °C, text: 28.45 °C}
      voltage: {value: 3836, unit: mV, text: 3836 mV}
      flags:
        value: 256
        unit: ''
        text: 0x0100 CHG
        bits: {otc: 0, otd: 0, chg_inh: 0, xchg: 0, fc: 0, chg: 1, ocvtaken: 0, soc1: 0, socf: 0, dsg: 0}
      nominal_available_capacity: {value: 1685, unit: mAh, text: 1685 mAh}
      full_available_capacity: {value: 2650, unit: mAh, text: 2650 mAh}
      remaining_capacity: {value: 1685, unit: mAh, text: 1685 mAh}
      full_charge_capacity: {value: 2650, unit: mAh, text: 2650 mAh}
      average_current: {value: -27, unit: mA, text: -27 mA}
      time_to_empty: {value: 3744, unit: min, text: 3744 min}
      time_to_full: {value: null, unit: min, text: '-'}
      standby_current: {value: -10, unit: mA, text: -10 mA}
      standby_time_to_empty: {value: 10108, unit: min, text: 10108 min}
      max_load_current: {value: -1300, unit: mA, text: -1300 mA}
      max_load_time_to_empty: {value: 78, unit: min, text: 78 min}
      available_energy: {value: 6462, unit: mWh, text: 6462 mWh}
      average_power: {value: -104, unit: mW, text: -104 mW}
      tte_at_constant_power: {value: 3744, unit: min, text: 3744 min}
      internal_temp: {value: 29.15, unit: °C, text: 29.15 °C}
      cycle_count: {value: 0, unit: '', text: '0'}
      state_of_charge: {value: 64, unit: '%', text: 64 %}
      state_of_health: {value: 100, unit: '%', text: 100 %}
      passed_charge: {value: 0, unit: mAh, text: 0 mAh}
      dod0: {value: 5968, unit: '', text: '0x1750'}
      pack_config:
        value: 375
        unit: ''
        text: 0x0177 RSNS0 SLEEP RMFCC SE_POL SE_EN TEMPS
        bits: {rescap: 0, ncsmb: 0, ten_mwh: 0, iwake: 0, rsns1: 0, rsns0: 1, sleep: 1, rmfcc: 1, se_pu: 0, se_pol: 1, se_en: 1,
          temps: 1}
      design_capacity: {value: 2600, unit: mAh, text: 2600 mAh}
      device_name: {value: HS-2600, unit: '', text: HS-2600}
traces/info-jtm6002-swi.jsonl:
  exit: 0
  json:
    ok: true
    simulated: true
    chip: jtm6002
    identity: {device_type: '0x3602', fw_version: '0x0104', hw_version: '0x0001'}
    access: full-access
    sealed: false
    readings:
      control_status:
        value: 128
        unit: ''
        text: 0x0080 SHUTDOWN
        bits: {se: 0, fas: 0, ss: 0, csv: 0, cca: 0, bca: 0, swi_inten: 0, shutdown: 1, hibernate: 0, fullsleep: 0, sleep: 0}
      chem_id: {value: 256, unit: '', text: '0x0100'}
      df_version: {value: 1, unit: '', text: '0x0001'}
      at_rate: {value: 0, unit: mA, text: 0 mA}
      at_rate_time_to_empty: {value: null, unit: min, text: '-'}
      temperature: {value: 28.45, unit: °C, text: 28.45 °C}
      voltage: {value: 3836, unit: mV, text: 3836 mV}
      flags:
        value: 256
        unit: ''
        text: 0x0100 CHG
        bits: {otc: 0, otd: 0, chg_inh: 0, xchg: 0, fc: 0, chg: 1, ocvtaken: 0, soc1: 0, socf: 0, dsg: 0}
      nominal_available_capacity: {value: 1685, unit: mAh, text: 1685 mAh}
      full_available_capacity: {value: 2650, unit: mAh, text: 2650 mAh}
      remaining_capacity: {value: 1685, unit: mAh, text: 1685 mAh}
      full_charge_capacity: {value: 2650, unit: mAh, text: 2650 mAh}
      average_current: {value: -27, unit: mA, text: -27 mA}
      time_to_empty: {value: 3744, unit: min, text: 3744 min}
      time_to_full: {value: null, unit: min, text: '-'}
      standby_current: {value: -10, unit: mA, text: -10 mA}
      standby_time_to_empty: {value: 10108, unit: min, text: 10108 min}
      max_load_current: {value: -1300, unit: mA, text: -1300 mA}
      max_load_time_to_empty: {value: 78, unit: min, text: 78 min}
      available_energy: {value: 6462, unit: mWh, text: 6462 mWh}
      average_power: {value: -104, unit: mW, text: -104 mW}
      tte_at_constant_power: {value: 3744, unit: min, text: 3744 min}
      internal_temp: {value: 29.15, unit: °C, text: 29.15 °C}
      cycle_count: {value: 0, unit: '', text: '0'}
      state_of_charge: {value: 64, unit: '%', text: 64 %}
      state_of_health: {value: 100, unit: '%', text: 100 %}
      passed_charge: {value: 0, unit: mAh, text: 0 mAh}
      dod0: {value: 5968, unit: '', text: '0x1750'}
      pack_config:
        value: 375
        unit: ''
        text: 0x0177 RSNS0 SLEEP RMFCC SE_POL SE_EN TEMPS
        bits: {rescap: 0, ncsmb: 0, ten_mwh: 0, iwake: 0, rsns1: 0, rsns0: 1, sleep: 1, rmfcc: 1, se_pu: 0, se_pol: 1, se_en: 1,
          temps: 1}
      design_capacity: {value: 2600, unit: mAh, text: 2600 mAh}
      device_name: {value: HS-2600, unit: '', text: HS-2600}
traces/info-lost-contact.jsonl:
  exit: 3
  json:
    simulated: true
    chip: jtm6002
    ok: false
    error: {kind: no-contact, pack_state: untouched}
traces/program-jtm6002-smbus.jsonl: {}
traces/read-bq2060a-smbus.jsonl:
  exit: 0
  json:
    ok: true
    simulated: true
    chip: bq2060a
    fields: {sense_resistor: 20 mΩ, check_word_1: '0x3C7F', remaining_time_alarm: 10 min, remaining_capacity_alarm: 440 mAh,
      edv_a0: '0', edv_tc: '0', misc_options: '0x00', safety_overtemperature: 70 °C, charging_voltage: 16800 mV, reserved_0c: '0x0080',
      cycle_count: '0', reserved_10: '0x0000', design_voltage: 14800 mV, specification_info: '0x0031', manufacture_date: 'raw:0',
      serial_number: '0', fast_charging_current: 2200 mA, maintenance_charging_current: 0 mA, pre_charge_current: 440 mA,
      manufacturer_name: ACME, light_discharge_current: 0 mA, reserved_2c: '0x0000', maximum_overcharge: 550 mAh, device_name: NB-4400,
      last_measured_discharge: 4400 mAh, starting_capacity: 0 mAh, design_capacity: 4400 mAh, cycle_count_threshold: 3520
        mAh, reserved_3e: '0x00', pack_configuration: '0xA7', device_chemistry: LION, max_temperature: 45 °C, delta_temperature: 3
        °C, overload_current: 8800 mA, overvoltage_margin: 256 mV, overcurrent_margin: 512 mA, cell_under_voltage: 2560 mV,
      cell_over_voltage: 4288 mV, fast_charge_termination: 100 %, fully_charged_clear: 95 %, charge_efficiency: 100 %, taper_current: 225
        mA, taper_voltage: 128 mV, manufacturer_data_length: '7', control_mode: '0x04', digital_filter: 50 µV, self_discharge: 0.2101
        %/day, battery_low: 7.03 %, near_full: 220 mAh, reserved_56: '0x00000000', reserved_5a: '0x00000000', vfc_offset: '0x000000',
      temperature_offset: 0 °C, adc_offset: '0', cell_2_factor: '0', cell_3_factor: '0', cell_4_factor: '0', adc_voltage_gain: '20000',
      adc_sense_gain: '31250', vfc_sense_gain: '20480', voc25: 14800 mV, voc50: 15200 mV, voc75: 15800 mV, edv0: 12000 mV,
      edv1: 13000 mV, edv_t0: '0', edv2: 13600 mV, edv_r0: '0', edv_r1: '0', check_word_2: '0xA55A'}
traces/read-jt2002-eeprom.jsonl:
  exit: 0
  json:
    ok: true
    simulated: true
    chip: jt2002
    fields: {valid_mark: '0x53', calibrated_mark: '0x00', remaining_time_alarm: 10 min, remaining_capacity_alarm: 240 mAh,
      cycle_count: '0', design_capacity: 3600 mAh, pack_exhausted_voltage: 12000 mV, pack_low_check_voltage: 12000 mV, pack_low_voltage: 14200
        mV, full_charge_capacity: 3000 mAh, remaining_capacity: 1000 mAh, discharge_capacity: '0', taper_current: 240 mA,
      delta_v_pov: 128 mV, delta_v_taper: 255 mV, delta_v_pcc: 255 mV, full_charge_percentage: 98 %, pack_configuration: '0x03',
      control_mode: '0x00', manufacturer_name: SenerTec, battery_mode: '0x4000', design_voltage: 14800 mV, charging_voltage: 16800
        mV, device_name: JT2002, fast_charging_current: 2400 mA, pre_charge_current: 300 mA, heavy_load_current: 6000 mA,
      maximum_cell_voltage: 4200 mV, device_chemistry: LiION, self_discharge: 0.1 %/day, adc_calibration: '0', delta_v_cov: 30
        mV, delta_v_c_resume: 50 mV, timer_counter: '15536', max_temperature: 45 °C, delta_temperature: 1.2 °C, battery_low: 7
        %, reserved_4e: '0x0000', manufacturer_data: JTEK, reserved_56: '0x0000', voc25: 14480 mV, voc50: 14880 mV, voc75: 15600
        mV, reserved_5e: '0x0000', current_slope: '1365', current_offset: '5461', v1_slope: '4096', v2_slope: '2048', v3_slope: '1365',
      v4_slope: '1024', temperature_slope: '4616', current_ground: '5461', segmental_resistance_1: 2 mΩ, segmental_resistance_2: 2
        mΩ, segmental_resistance_3: 2 mΩ, segmental_resistance_4: 2 mΩ, sense_resistor: 20 mΩ, digital_filter: 10 mA, light_load_current: 2
        mA, reserved_77: '0x00', specification_info: '0x0031', manufacture_date: 'raw:0', serial_number: '0', reserved_7e: '0x0000',
      v1_bias: '1171', v2_bias: '1313', v3_bias: '1225', v4_bias: '1591', temperature_bias: '2316', reserved_85: '0x000000'}
traces/read-jtm6002-smbus-sealed.jsonl:
  exit: 0
  json:
    ok: true
    simulated: true
    chip: jtm6002
    fields: {ot_chg: 50 °C, ot_chg_time: 2 s, ot_chg_recovery: 45 °C, ot_dsg: 60 °C, ot_dsg_time: 2 s, ot_dsg_recovery: 55
        °C, chg_inhibit_temp_low: 0 °C, chg_inhibit_temp_high: 45 °C, temp_hys: 5 °C, charging_voltage: 4200 mV, delta_temp: 5
        °C, suspend_low_temp: 0 °C, suspend_high_temp: 45 °C, taper_current: 130 mA, min_taper_capacity: 0.25 mAh, taper_voltage: 100
        mV, current_taper_window: 40 s, tca_set: 99 %, tca_clear: 95 %, fc_set: 100 %, fc_clear: 98 %, rem_cap_alarm: 100
        mAh, qmax0: 2650 mAh, terminate_voltage: 3100 mV, initial_standby: -10 mA, initial_maxload: -1300 mA, cycle_count: '0',
      cc_threshold: 2340 mAh, design_capacity: 2600 mAh, design_energy: 9620 mWh, state_of_health_load: -400 mA, device_name: HS-2600,
      soc1_set_threshold: 260 mAh, soc1_clear_threshold: 310 mAh, socf_set_threshold: 100 mAh, socf_clear_threshold: 150 mAh,
      pack_lot_code: '0x0000', pcb_lot_code: '0x0000', firmware_version: '0x0000', hardware_revision: '0x0000', cell_revision: '0x0000',
      df_config_version: '0x0003', block_a: DEMO-0001, block_b: '', block_c: '', pack_configuration: '0x0177', flash_update_ok_voltage: 2800
        mV, sleep_current: 10 mA, hibernate_i: 8 mA, hibernate_v: 2550 mV, fswait: 0 s, reserve_cap_mah: 0 mAh, dsg_current_threshold: 60
        mA, chg_current_threshold: 75 mA, quit_current: 40 mA, dsg_relax_time: 60 s, chg_relax_time: 60 s, quit_relax_time: 1
        s, ccgain: '8463', cc_offset: '-8', board_offset: '0', int_temp_offset: 3.4 °C, ext_temp_offset: -2.2 °C, pack_v_gain: '20509',
      pack_v_offset: 0 mV, deadband: 5 mA}
traces/read-jtm6002-swi.jsonl:
  exit: 0
  json:
    ok: true
    simulated: true
    chip: jtm6002
    fields: {ot_chg: 50 °C, ot_chg_time: 2 s, ot_chg_recovery: 45 °C, ot_dsg: 60 °C, ot_dsg_time: 2 s, ot_dsg_recovery: 55
        °C, chg_inhibit_temp_low: 0 °C, chg_inhibit_temp_high: 45 °C, temp_hys: 5 °C, charging_voltage: 4200 mV, delta_temp: 5
        °C, suspend_low_temp: 0 °C, suspend_high_temp: 45 °C, taper_current: 130 mA, min_taper_capacity: 0.25 mAh, taper_voltage: 100
        mV, current_taper_window: 40 s, tca_set: 99 %, tca_clear: 95 %, fc_set: 100 %, fc_clear: 98 %, rem_cap_alarm: 100
        mAh, qmax0: 2650 mAh, terminate_voltage: 3100 mV, initial_standby: -10 mA, initial_maxload: -1300 mA, cycle_count: '0',
      cc_threshold: 2340 mAh, design_capacity: 2600 mAh, design_energy: 9620 mWh, state_of_health_load: -400 mA, device_name: HS-2600,
      soc1_set_threshold: 260 mAh, soc1_clear_threshold: 310 mAh, socf_set_threshold: 100 mAh, socf_clear_threshold: 150 mAh,
      pack_lot_code: '0x0000', pcb_lot_code: '0x0000', firmware_version: '0x0000', hardware_revision: '0x0000', cell_revision: '0x0000',
      df_config_version: '0x0003', block_a: '', block_b: '', block_c: '', pack_configuration: '0x0177', flash_update_ok_voltage: 2800
        mV, sleep_current: 10 mA, hibernate_i: 8 mA, hibernate_v: 2550 mV, fswait: 0 s, reserve_cap_mah: 0 mAh, dsg_current_threshold: 60
        mA, chg_current_threshold: 75 mA, quit_current: 40 mA, dsg_relax_time: 60 s, chg_relax_time: 60 s, quit_relax_time: 1
        s, ccgain: '8192', cc_offset: '0', board_offset: '0', int_temp_offset: 0 °C, ext_temp_offset: 0 °C, pack_v_gain: '20299',
      pack_v_offset: 0 mV, deadband: 5 mA}
traces/verify-bq2060a-hdq16.jsonl:
  exit: 0
  json:
    ok: true
    simulated: true
    chip: bq2060a
    checked: 55
    differences: []
    unchecked: []
    partial: false
traces/verify-jt2002-smbus.jsonl:
  exit: 0
  json:
    ok: true
    simulated: true
    chip: jt2002
    checked: 12
    differences: []
    unchecked: [valid_mark, pack_exhausted_voltage, pack_low_check_voltage, pack_low_voltage, taper_current, delta_v_pov,
      delta_v_taper, delta_v_pcc, full_charge_percentage, control_mode, battery_mode, fast_charging_current, pre_charge_current,
      heavy_load_current, maximum_cell_voltage, self_discharge, delta_v_cov, delta_v_c_resume, max_temperature, delta_temperature,
      battery_low, reserved_4e, reserved_56, voc25, voc50, voc75, reserved_5e, segmental_resistance_1, segmental_resistance_2,
      segmental_resistance_3, segmental_resistance_4, sense_resistor, digital_filter, light_load_current, reserved_77, reserved_7e]
    partial: true
traces/verify-jtm6002-smbus.jsonl:
  exit: 0
  json:
    ok: true
    simulated: true
    chip: jtm6002
    checked: 53
    differences: []
    unchecked: []
    partial: false
