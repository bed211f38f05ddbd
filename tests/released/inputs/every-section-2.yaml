# The keys that 0.2.0 added and no example uses, so that their part in the content hash is pinned too.
format: 1
chip: jtm6002
name: every-section-2
revision: 1
chemistry: li-ion-hv
fields:
  design_capacity: 2600 mAh
  design_energy: 9620 mWh
  qmax0: 2650 mAh
  charging_voltage: 4350 mV
  suspend_high_temp: 65 °C
  device_name: HV
padding: {device_name: "0x20"}
waive: {charge-too-hot: The cell is rated for it.}
accept:
  cell_voltage: {min: 3.6 V}
  resistance: {max: 200 mΩ}
  load: -300 mA
  firmware: [0x0103, 0x0104]
shipping: {full_sleep: true}
seal: true
