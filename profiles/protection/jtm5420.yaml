# JTM5420: protection for two Li-ion cells in series, driving the board's own FETs. All figures are at 25 °C.
# Over-current thresholds are the size of the voltage across those FETs; the charge one is negative on the pin.
format: 1
basis: datasheet
common:
  cells: 2
  short_circuit: 1.0 V ± 0.4 V
  supply_current: [0 µA, 5 µA, 9 µA]   # no minimum is given
  supply_current_at: 3.9 V
  zero_volt_charging: true
  delays:
    over_charge: [700 ms, 1000 ms, 1300 ms]
    over_discharge: [70 ms, 110 ms, 150 ms]
    discharge_over_current: [6 ms, 10 ms, 14 ms]
    charge_over_current: [4 ms, 7 ms, 10 ms]
    short_circuit: [150 µs, 250 µs, 400 µs]
  others:
    charger for 0 V charging: at least 1.2 V
    load that releases over-current: above 450 kΩ, typical
parts:
  JTM5420-AB:
    over_charge: 4.35 V ± 25 mV
    over_charge_release: 4.15 V ± 50 mV
    over_discharge: 2.30 V ± 80 mV
    over_discharge_release: 3.00 V ± 100 mV
    discharge_over_current: 300 mV ± 30 mV
    charge_over_current: 210 mV ± 30 mV
    release_kind: A
    recovery: sleep
  JTM5420-BB:
    over_charge: 4.35 V ± 25 mV
    over_charge_release: 4.15 V ± 50 mV
    over_discharge: 2.30 V ± 80 mV
    over_discharge_release: 3.00 V ± 100 mV
    discharge_over_current: 200 mV ± 30 mV
    charge_over_current: 210 mV ± 30 mV
    release_kind: A
    recovery: sleep
  JTM5420-CB:
    over_charge: 4.28 V ± 25 mV
    over_charge_release: 4.08 V ± 50 mV
    over_discharge: 2.90 V ± 80 mV
    over_discharge_release: 3.00 V ± 100 mV
    discharge_over_current: 200 mV ± 30 mV
    charge_over_current: 210 mV ± 30 mV
    release_kind: A
    recovery: sleep
  JTM5420-DB:
    over_charge: 4.28 V ± 25 mV
    over_charge_release: 4.08 V ± 50 mV
    over_discharge: 2.25 V ± 80 mV
    over_discharge_release: 2.95 V ± 100 mV
    discharge_over_current: 200 mV ± 30 mV
    charge_over_current: 210 mV ± 30 mV
    release_kind: A
    recovery: sleep
  JTM5420-EB:
    over_charge: 4.28 V ± 25 mV
    over_charge_release: 4.08 V ± 50 mV
    over_discharge: 2.25 V ± 80 mV
    over_discharge_release: 2.95 V ± 100 mV
    discharge_over_current: 150 mV ± 30 mV
    charge_over_current: 210 mV ± 30 mV
    release_kind: A
    recovery: sleep
  JTM5420-FB:
    over_charge: 4.30 V ± 25 mV
    over_charge_release: 4.10 V ± 50 mV
    over_discharge: 2.90 V ± 80 mV
    over_discharge_release: 3.00 V ± 100 mV
    discharge_over_current: 200 mV ± 30 mV
    charge_over_current: 210 mV ± 30 mV
    release_kind: A
    recovery: sleep
  JTM5420-GB:
    over_charge: 4.28 V ± 25 mV
    over_charge_release: 4.08 V ± 50 mV
    over_discharge: 3.10 V ± 80 mV
    over_discharge_release: 3.20 V ± 100 mV
    discharge_over_current: 200 mV ± 30 mV
    charge_over_current: 210 mV ± 30 mV
    release_kind: A
    recovery: sleep
  JTM5420-HB:
    over_charge: 4.38 V ± 25 mV
    over_charge_release: 4.18 V ± 50 mV
    over_discharge: 2.40 V ± 80 mV
    over_discharge_release: 2.50 V ± 100 mV
    discharge_over_current: 200 mV ± 30 mV
    charge_over_current: 210 mV ± 30 mV
    release_kind: A
    recovery: self
  JTM5420-LB:
    over_charge: 4.25 V ± 25 mV
    over_charge_release: 4.05 V ± 50 mV
    over_discharge: 2.80 V ± 80 mV
    over_discharge_release: 3.00 V ± 100 mV
    discharge_over_current: 200 mV ± 30 mV
    charge_over_current: 210 mV ± 30 mV
    release_kind: B
    recovery: sleep
  JTM5420-MB:
    over_charge: 4.45 V ± 25 mV
    over_charge_release: 4.25 V ± 50 mV
    over_discharge: 2.25 V ± 80 mV
    over_discharge_release: 2.95 V ± 100 mV
    discharge_over_current: 200 mV ± 30 mV
    charge_over_current: 210 mV ± 30 mV
    release_kind: A
    recovery: sleep
  JTM5420-NB:
    over_charge: 4.28 V ± 25 mV
    over_charge_release: 4.08 V ± 50 mV
    over_discharge: 2.80 V ± 80 mV
    over_discharge_release: 3.00 V ± 100 mV
    discharge_over_current: 200 mV ± 30 mV
    charge_over_current: 210 mV ± 30 mV
    release_kind: B
    recovery: self
  JTM5420-OB:
    over_charge: 4.25 V ± 25 mV
    over_charge_release: 4.05 V ± 50 mV
    over_discharge: 2.80 V ± 80 mV
    over_discharge_release: 3.00 V ± 100 mV
    discharge_over_current: 100 mV ± 15 mV
    charge_over_current: 100 mV ± 15 mV
    release_kind: B
    recovery: self
