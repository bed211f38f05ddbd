# JSTD06A2N2N: protection for one Li-ion cell, with its FETs inside. All figures are at 25 °C.
format: 1
basis: datasheet
parts:
  JSTD06A2N2N:
    cells: 1
    over_charge: [4.25 V, 4.30 V, 4.35 V]
    over_charge_release: [4.05 V, 4.10 V, 4.15 V]
    over_discharge: [2.72 V, 2.80 V, 2.88 V]
    over_discharge_release: [2.92 V, 3.00 V, 3.08 V]
    charger_detection: [0.3 V, 0.4 V, 0.5 V]
    charge_over_current: [0.3 A, 0.7 A, 1 A]
    discharge_over_current: [0.3 A, 0.7 A, 1 A]
    discharge_over_current_2: [3 A, 4.5 A, 6 A]
    short_circuit: 15 A
    # Basis: assumed. The datasheet gives no limits. These span the widest ratios that it gives for the other levels.
    assumed_short_circuit: [6.4 A, 15 A, 21.5 A]
    supply_current: [1.5 µA, 3 µA, 6 µA]
    supply_current_at: 3.6 V
    delays:
      over_charge: [125 ms, 155 ms, 185 ms]
      over_discharge: [30 ms, 40 ms, 50 ms]
      charge_over_current: [7 ms, 9 ms, 11 ms]
      discharge_over_current: [7 ms, 9 ms, 11 ms]
      discharge_over_current_2: [0.8 ms, 1.2 ms, 1.6 ms]
      short_circuit: [100 µs, 100 µs, 200 µs]   # no minimum is given
    release_kind: B
    recovery: sleep
    zero_volt_charging: true
    others:
      on resistance: 35 / 45 / 55 mΩ
      over-temperature: 140 °C typical, released at 115 °C
