# A 2600 mAh one-cell handset pack. Fields that are left out take the datasheet's default.
#   jtmprog program golden/jtm6002-1s.yaml --port sim: --serial DEMO-0001
format: 1
chip: jtm6002
name: handset-1s-2600
revision: B

fields:
  device_name: HS-2600
  design_capacity: 2600 mAh
  design_energy: 9620 mWh
  qmax0: 2650 mAh
  cc_threshold: 2340 mAh
  charging_voltage: 4.2 V
  terminate_voltage: 3.1 V
  initial_maxload: -280 mA
  taper_current: 130 mA
  ot_chg: 50 °C
  ot_chg_recovery: 45 °C
  soc1_set_threshold: 260 mAh
  soc1_clear_threshold: 310 mAh
  socf_set_threshold: 100 mAh
  socf_clear_threshold: 150 mAh
  df_config_version: 0x0002
  pack_configuration: {sleep: true, temps: true}

protection: {part: JSTD06A2N2N}

calibration:
  offset: {tolerance: 3 mA}
  current: {stimulus: -250 mA, tolerance: 3 mA}   # this protector may trip at 300 mA
  voltage: {tolerance: 3 mV}
  temperature: {sensors: [internal, external], tolerance: 1 °C}

identity:
  pattern: '[A-Za-z0-9][A-Za-z0-9._-]*'
  fields:
    block_a: "{barcode}"

seal: true
