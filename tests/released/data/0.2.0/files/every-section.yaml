# The keys that no example uses, so that their part in the content hash is pinned too.
format: 1
chip: jtm6002
name: every-section
revision: 2
fields:
  Design Capacity: 2.6 Ah
  design_energy: 9620 mWh
  qmax0: 2650
  cc_threshold: 2340 mAh
  ot_chg: raw:500
  ot_chg_recovery: 45 degC
  device_name: NO
  pack_configuration: 0177
protection: {part: JSTD06A2N2N, fet_tolerance: 10 %, expected_load: 100 mA, test: full}
calibration:
  method: chip
  voltage: {tolerance: 4 mV, cells: false}
  temperature: {sensors: internal}
identity:
  pattern: 'HS(?P<lot>[0-9]{4})-[0-9]{6}'
  fields: {block_a: "{barcode}", block_b: "{next_serial:06}", pack_lot_code: "0x{lot}"}
  first_serial: 1000
seal: true
seal_on_partial_verify: true
