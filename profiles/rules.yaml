# The rules for every gauge, in the terms that each profile defines. docs/profiles.md says how a rule is written.
# An error is what no product could want, and a warning is doubtful. Where a limit has both, the error lies further out.
rules:
  - name: no-capacity
    level: error
    require: design_capacity > 0
    why: the state of charge is calculated from it.
  - name: over-charge
    level: error
    when: not family.nickel
    require: charging_mv <= cells * chemistry.charge_max
    why: this would over-charge any {title} cell, which takes at most {charge_max} mV.
  - name: charging-voltage
    unless: over-charge
    require: cells * chemistry.charge_min <= charging_mv <= cells * chemistry.charge_max
    why: a {title} cell charges to between {charge_min} and {charge_max} mV.
  - name: high-voltage-cell
    unless: over-charge
    when: family.lithium and not chemistry.stated
    require: charging_mv <= cells * 4250
    why: "only a high-voltage cell takes more than 4250 mV. If this is one, write `chemistry: li-ion-hv` in the image."
  - name: over-discharge
    level: error
    require: empty_mv >= cells * chemistry.empty_min * 0.8
    why: a {title} cell is empty by {empty_min} mV, and would be over-discharged before the pack read empty.
  - name: empty-voltage
    unless: over-discharge
    require: cells * chemistry.empty_min <= empty_mv <= cells * chemistry.nominal * 0.96
    why: a {title} cell is empty no lower than {empty_min} mV, and well below its rated {nominal} mV.
  # 2 °C is the accuracy of these gauges' thermometers. So the JT2002's own default, 61 °C, only warns.
  - name: charge-too-hot
    level: error
    require: hottest_charge <= chemistry.charge_temperature_max + 2
    why: a {title} cell must not be charged above {charge_temperature_max} °C.
  - name: charge-hot
    unless: charge-too-hot
    require: hottest_charge <= chemistry.charge_temperature_usual
    why: few {title} cells may be charged above {charge_temperature_usual} °C, and most lithium ones only to 45 °C.
