# What one cell of each chemistry can take. The limits are wide on purpose: they catch what no maker would ship, and an
# image's `accept` section narrows them. docs/acceptance.md says how a pack is judged by them, and the rules in
# docs/fields/ how an image is. `golden new` starts from the usual values.
# No figure is from a cell's own datasheet. `related` ones are the trade's usual values; `assumed` ones are our choice.
format: 1
chemistries:
  li-ion: &li-ion
    title: Li-ion
    family: lithium
    label: LION
    spellings: [lion, li-po, lipo, lip, lithium, lithium-ion, li-polymer]
    nominal: {value: 3700 mV, basis: related, why: Cells are rated at 3.6 to 3.7 V.}
    rated_min: {value: 3256 mV, basis: assumed, why: 12 % under the nominal voltage.}
    rated_max: {value: 3922 mV, basis: assumed, why: 6 % over the nominal voltage.}
    charge: {value: 4200 mV, basis: related, why: The usual end of charge.}
    charge_min: {value: 3900 mV, basis: assumed, why: Some products charge lower for a long life.}
    charge_max: {value: 4250 mV, basis: related, why: The most that JEITA's guide allows up to 45 °C.}
    empty: {value: 3000 mV, basis: related, why: Cells are empty at 2.5 to 3.0 V.}
    empty_min: {value: 2500 mV, basis: related, why: Cells are empty at 2.5 to 3.0 V.}
    ruined: {value: 1500 mV, basis: related, why: Makers scrap a cell that has been below this.}
    rest_min: {value: 3000 mV, basis: assumed, why: A pack that ships empty over-discharges in storage.}
    rest_max: {value: 4250 mV, basis: related, why: No cell rests above its highest charging voltage.}
    imbalance: {value: 100 mV, basis: related, why: "New cells match to 20 mV, and service manuals reject 70 mV."}
    resistance:
      {value: 250 mΩ, basis: assumed, why: "Allows for FETs, a sense resistor and wiring; see `sag`."}
    sag: &sag {value: 500 mV, basis: assumed, why: No good cell loses this much at a load of 1 C.}
    charge_temperature_min: {value: 0 °C, basis: related, why: Charging below this plates lithium.}
    charge_temperature_max: {value: 60 °C, basis: related, why: JEITA's guide allows no charge above this.}
    temperature_min: &cold {value: 0 °C, basis: assumed, why: No line works in frost; the sensor is faulty.}
    temperature_max: &warm {value: 45 °C, basis: assumed, why: A pack at rest is no warmer than a hot room.}
    too_hot: &hot {value: 60 °C, basis: assumed, why: A pack at rest that is this hot is heating itself.}
    charge_temperature_usual: &usual {value: 55 °C, basis: related, why: Where a JTM6002 stops charging by default.}
    discharge_temperature_max: {value: 70 °C, basis: assumed, why: "Most cells are rated to 60 °C, and power cells higher."}
    trip_max: {value: 4400 mV, basis: related, why: Protectors for these cells cut at 4.25 to 4.38 V.}
    charge_rate: {value: 1.5, basis: assumed, why: Most cells take 0.5 to 1 C.}
    trickle_rate: {value: 0, basis: related, why: A lithium cell takes no trickle charge.}
    voc75: {value: 3900 mV, <<: &jt2002 {basis: related, why: The example in the JT2002's datasheet.}}
    voc50: {value: 3720 mV, <<: *jt2002}
    voc25: {value: 3620 mV, <<: *jt2002}
    low: {value: 3400 mV, <<: &typical {basis: assumed, why: A starting value; `golden fit` finds the cell's own.}}
    very_low: {value: 3250 mV, <<: *typical}
    curve_error:
      {value: 120 mV, basis: assumed, why: Covers the slow discharge curves of the LG M50 and HG2 cells.}
    own_curve_error: &own {value: 30 mV, basis: assumed, why: "Straight lines between three points, and hysteresis."}
    shift_per_kelvin: {value: 0.5 mV, basis: related, why: "Up to this much either way, depending on the charge."}
  li-ion-hv:
    <<: *li-ion
    title: high-voltage Li-ion
    spellings: [lihv, li-hv, lipo-hv]
    nominal: {value: 3850 mV, basis: related, why: Cells are rated at 3.8 to 3.9 V.}
    rated_min: {value: 3388 mV, basis: assumed, why: 12 % under the nominal voltage.}
    rated_max: {value: 4081 mV, basis: assumed, why: 6 % over the nominal voltage.}
    charge: {value: 4350 mV, basis: related, why: These cells charge to 4.35 to 4.45 V.}
    charge_min: {value: 4200 mV, basis: assumed, why: Below this it is an ordinary Li-ion pack.}
    charge_max: {value: 4500 mV, basis: assumed, why: 50 mV over the highest usual value.}
    rest_max: {value: 4500 mV, basis: assumed, why: No cell rests above its highest charging voltage.}
    trip_max: {value: 4550 mV, basis: assumed, why: 100 mV over the highest usual charging voltage.}
    voc75: {value: 4030 mV, <<: *typical}
    voc50: {value: 3840 mV, <<: *typical}
    voc25: {value: 3720 mV, <<: *typical}
  lifepo4:
    <<: *li-ion
    title: LiFePO4
    label: LFP
    spellings: [lfp, life, lifepo]
    nominal: {value: 3200 mV, basis: related, why: Cells are rated at 3.2 to 3.3 V.}
    rated_min: {value: 2816 mV, basis: assumed, why: 12 % under the nominal voltage.}
    rated_max: {value: 3392 mV, basis: assumed, why: 6 % over the nominal voltage.}
    charge: {value: 3600 mV, basis: related, why: These cells charge to 3.60 to 3.65 V.}
    charge_min: {value: 3400 mV, basis: assumed, why: Below this a cell hardly charges.}
    charge_max: {value: 3650 mV, basis: related, why: These cells charge to 3.60 to 3.65 V.}
    empty: {value: 2500 mV, basis: related, why: Cells are empty at 2.0 to 2.5 V.}
    empty_min: {value: 2000 mV, basis: related, why: Cells are empty at 2.0 to 2.5 V.}
    ruined: {value: 1500 mV, basis: assumed, why: As for Li-ion.}
    rest_min: {value: 2500 mV, basis: assumed, why: A pack that ships empty over-discharges in storage.}
    rest_max: {value: 3700 mV, basis: assumed, why: 50 mV over the highest charging voltage.}
    imbalance: {value: 150 mV, basis: assumed, why: Matched cells differ more just after a full charge.}
    trip_max: {value: 3900 mV, basis: assumed, why: Protectors for these cells cut at 3.65 to 3.9 V.}
    charge_rate: {value: 2, basis: assumed, why: Most cells take 1 C.}
    voc75: {value: 3330 mV, <<: *typical}
    voc50: {value: 3290 mV, <<: *typical}
    voc25: {value: 3250 mV, <<: *typical}
    low: {value: 3000 mV, <<: *typical}
    very_low: {value: 2850 mV, <<: *typical}
    curve_error: {value: 50 mV, basis: assumed, why: The rest voltage depends on whether it was last charged.}
  nimh: &nimh
    title: NiMH
    family: nickel
    label: NIMH
    spellings: [ni-mh, nickel]
    nominal: {value: 1200 mV, basis: related, why: Cells are rated at 1.2 V.}
    rated_min: {value: 1056 mV, basis: assumed, why: 12 % under the nominal voltage.}
    rated_max: {value: 1272 mV, basis: assumed, why: 6 % over the nominal voltage.}
    charge: {value: 1600 mV, basis: assumed, why: Charging is by current; this only leaves the charger room.}
    charge_min: {value: 1400 mV, basis: related, why: A full cell reads 1.4 to 1.5 V.}
    charge_max: {value: 1900 mV, basis: assumed, why: A cell that rises further is faulty.}
    empty: {value: 1000 mV, basis: related, why: The usual end of discharge.}
    empty_min: {value: 800 mV, basis: assumed, why: Lower reverses the weakest cell of a string.}
    ruined: {value: 500 mV, basis: assumed, why: A string this low has shorted or reversed cells.}
    rest_min: {value: 1000 mV, basis: related, why: The usual end of discharge.}
    rest_max: {value: 1500 mV, basis: related, why: A full cell reads 1.4 to 1.5 V.}
    imbalance: {value: 150 mV, basis: assumed, why: Only for a bench that measures each cell.}
    resistance: {value: 60 mΩ, basis: assumed, why: "Allows for a fuse, a sense resistor and wiring; see `sag`."}
    sag: {value: 250 mV, basis: assumed, why: No good cell loses this much at a load of 1 C.}
    charge_temperature_min: {value: 0 °C, basis: related, why: Makers allow fast charge from 0 to 10 °C up.}
    charge_temperature_max: {value: 60 °C, basis: related, why: The usual last-resort end of a fast charge.}
    temperature_min: *cold
    temperature_max: *warm
    too_hot: *hot
    charge_temperature_usual: {value: 60 °C, basis: related, why: These cells warm up as they reach full charge.}
    discharge_temperature_max: {value: 70 °C, basis: assumed, why: As for Li-ion.}
    trip_max: {value: 2200 mV, basis: assumed, why: Voltage does not end a nickel charge; this is only a fault.}
    charge_rate: {value: 1.5, basis: assumed, why: A fast charge is 0.5 to 1 C.}
    trickle_rate: {value: 0.05, basis: assumed, why: Makers allow C/30 to C/20 without end.}
    voc75: {value: 1310 mV, <<: *typical}
    voc50: {value: 1270 mV, <<: *typical}
    voc25: {value: 1230 mV, <<: *typical}
    low: {value: 1130 mV, <<: *typical}
    very_low: {value: 1080 mV, <<: *typical}
    curve_error: {value: 50 mV, basis: assumed, why: The rest voltage depends on whether it was last charged.}
    own_curve_error: *own
    shift_per_kelvin: {value: 0.5 mV, basis: assumed, why: As for Li-ion.}
  nicd:
    <<: *nimh
    title: NiCd
    label: NiCd
    spellings: [ni-cd, nicad]
    trickle_rate: {value: 0.1, basis: assumed, why: NiCd takes its slow charge for a long time.}
  lead-acid:
    title: lead-acid
    family: lead
    label: PbAc
    spellings: [pbac, pb, lead, sla, vrla, agm, gel]
    nominal: {value: 2000 mV, basis: related, why: Cells are rated at 2 V.}
    rated_min: {value: 1760 mV, basis: assumed, why: 12 % under the nominal voltage.}
    rated_max: {value: 2300 mV, basis: related, why: One maker's 12 V image gives its float voltage of 13.8 V.}
    charge: {value: 2400 mV, basis: related, why: These cells charge to 2.30 to 2.40 V.}
    charge_min: {value: 2200 mV, basis: assumed, why: Just under the usual float voltage.}
    charge_max: {value: 2500 mV, basis: assumed, why: Cyclic use goes a little over 2.40 V; more gasses the cell.}
    empty: {value: 1750 mV, basis: related, why: The usual end of discharge.}
    empty_min: {value: 1600 mV, basis: assumed, why: Used only at the highest rates.}
    ruined: {value: 1500 mV, basis: assumed, why: A cell that rests this low has sulphated.}
    rest_min: {value: 1950 mV, basis: assumed, why: "A cell that rests lower is empty, and sulphates in storage."}
    rest_max: {value: 2400 mV, basis: related, why: No cell rests above its charging voltage.}
    imbalance: {value: 100 mV, basis: assumed, why: Only for a bench that measures each cell.}
    resistance: {value: 60 mΩ, basis: assumed, why: "Allows for a fuse, a sense resistor and wiring; see `sag`."}
    sag: *sag
    charge_temperature_min: {value: -20 °C, basis: assumed, why: An empty cell freezes below this.}
    charge_temperature_max: {value: 60 °C, basis: assumed, why: Hotter cells run away on a constant voltage.}
    temperature_min: *cold
    temperature_max: *warm
    too_hot: *hot
    charge_temperature_usual: *usual
    discharge_temperature_max: {value: 70 °C, basis: assumed, why: As for Li-ion.}
    trip_max: {value: 2700 mV, basis: assumed, why: Even an equalising charge stays below this.}
    charge_rate: {value: 0.5, basis: assumed, why: Sealed cells take 0.25 to 0.4 C.}
    trickle_rate: {value: 0.5, basis: assumed, why: On float it is the voltage that limits the current.}
    voc75: {value: 2090 mV, <<: *typical}
    voc50: {value: 2040 mV, <<: *typical}
    voc25: {value: 1990 mV, <<: *typical}
    low: {value: 1880 mV, <<: *typical}
    very_low: {value: 1830 mV, <<: *typical}
    curve_error: {value: 30 mV, basis: assumed, why: Makers fill their cells with acid of different strengths.}
    own_curve_error: {value: 10 mV, basis: assumed, why: The curve is nearly a straight line.}
    shift_per_kelvin: {value: 0.5 mV, basis: assumed, why: As for Li-ion.}
