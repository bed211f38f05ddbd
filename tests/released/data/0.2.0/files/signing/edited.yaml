# A 2600 mAh one-cell handset pack. Fields that are left out take the datasheet's default.
#   jtmprog program golden/jtm6002-1s.yaml --port sim: --serial DEMO-0001
format: 1
chip: jtm6002
name: handset-1s-2600
revision: C
chemistry: li-ion

fields:
  device_name: HS-2600
  design_capacity: 2600 mAh
  design_energy: 9620 mWh
  qmax0: 2650 mAh
  cc_threshold: 2340 mAh
  charging_voltage: 4.2 V
  terminate_voltage: 3.1 V
  initial_maxload: -1300 mA
  taper_current: 130 mA
  suspend_low_temp: 0 °C
  suspend_high_temp: 45 °C
  ot_chg: 50 °C
  ot_chg_recovery: 45 °C
  soc1_set_threshold: 260 mAh
  soc1_clear_threshold: 310 mAh
  socf_set_threshold: 100 mAh
  socf_clear_threshold: 150 mAh
  df_config_version: 0x0003
  pack_configuration: {sleep: true, temps: true}

# The board needs a protector rated for this load. The JSTD06A2N2N may cut at 300 mA, so it suits only a small cell.

calibration:
  offset: {tolerance: 3 mA}
  current: {stimulus: -250 mA, tolerance: 3 mA}
  voltage: {tolerance: 3 mV}
  temperature: {sensors: [internal, external], tolerance: 1 °C}

accept:
  cell_voltage: {min: 3.5 V, max: 3.9 V}
  resistance: {min: 30 mΩ, max: 150 mΩ}
  temperature: {min: 15 °C, max: 35 °C}
  firmware: 0x0104   # as `jtmprog info` shows these two on a pack that has proved good
  chem_id: 0x0100

identity:   # takes LOT-4711 and KX2611-004417; make it take your own labels and nothing else
  pattern: '[A-Z]{2,6}-[0-9]{4}|[A-Z]{2}[0-9]{4}-[0-9]{6}'
  fields:
    block_a: "{barcode}"

shipping: {hibernate: true}

seal: true
# Edited after it was signed.
