"""What a simulated pack really is, judged from its bytes, converters and cells, and never through a driver."""

import copy

from jtmprog.profile.values import compare, is_valid
from jtmprog.sim.battery import Signals


def is_sealed(gauge, golden):
    """Sealed now, or at its next reset."""
    if gauge.eeprom is None:
        return gauge.status()["sealed"]
    stored = gauge.stored()
    return gauge.status()["sealed"] or (
        is_valid(golden.values.fields, stored) and bool(stored[gauge.configuration_at] & 0x40)
    )


def true_errors(gauge, golden):
    """By channel: how far the stored constants leave the gauge from the truth, without its noise; and the limit."""
    return _of_jtm6002(gauge, golden) if gauge.eeprom is None else _of_smart_gauge(gauge, golden)


def _tolerance(golden, channel):
    plan = getattr(golden.plan.calibration, channel)
    return (plan and plan.tolerance) or golden.profile.spec.channels[channel].tolerance


def _of_jtm6002(gauge, golden):
    seen, load = Signals([3800], 0, 25), golden.plan.calibration.current.stimulus
    voltage, offset, external, internal = gauge.core.sensed(0, seen)
    return {
        "offset": (offset, _tolerance(golden, "offset")),
        "voltage": (voltage - 3800, _tolerance(golden, "voltage")),
        "current": (gauge.core.sensed(load, seen)[1] - load, _tolerance(golden, "current")),
        "external": (external / 10 - 25, _tolerance(golden, "temperature")),
        "internal": (internal / 10 - 25, _tolerance(golden, "temperature")),
    }


def _of_smart_gauge(gauge, golden):
    loaded = copy.copy(gauge)
    loaded.battery, loaded.random, loaded.noise = copy.copy(gauge.battery), copy.copy(gauge.random), 0
    loaded.restart()
    each = golden.chemistry.nominal + 50
    true_taps = [each * count for count in range(1, golden.cells + 1)]
    taps, current, celsius = loaded.sense(Signals(true_taps, -2000, 25))
    volts, amps = _tolerance(golden, "voltage"), _tolerance(golden, "current")
    if golden.profile.common.calibrates_together:
        volts, amps = (golden.values.raw[name] / 100 for name in ("design_voltage", "design_capacity"))
    errors = {"current": (current + 2000, amps), "temperature": (celsius - 25, _tolerance(golden, "temperature"))}
    if golden.values.number("taps") == 1:
        errors["voltage"] = taps[3] - true_taps[-1], volts
    elif golden.plan.calibration.voltage and not golden.plan.calibration.voltage.cells:
        errors["voltage"] = taps[golden.cells - 1] - true_taps[-1], volts
    else:
        errors |= {f"tap{n + 1}": (taps[n] - true, volts) for n, true in enumerate(true_taps)}
    if "vfc_sense_gain" in loaded.settings:
        ideal = 409_600 / loaded.errors["sense_milliohms"] / loaded.errors["vfc_gain"]
        errors["charge_counter"] = 2000 * (1 - loaded.settings["vfc_sense_gain"] / ideal), amps
    return errors


def wrong_with(gauge, golden, barcode, keys):
    """Why this pack must not be shipped. `golden` has the profile that describes the chip's bytes."""
    stored = gauge.stored()
    problems = [row.field for row in compare(golden.values, stored).differences]
    found = golden.profile.decode(stored)
    if gauge.eeprom is None:
        words = ("sealed_to_unsealed", "unsealed_to_full")
        held = b"".join(gauge.core.setting(name).to_bytes(4, "big") for name in words) + gauge.auth_key
        if held != keys.unseal + keys.full_access + keys.auth:
            problems.append("keys")
        if found["block_a"] != barcode:
            problems.append("identity")
    elif "{serial}" in golden.plan.identity.fields.values() and int(found["serial_number"]) != int(barcode[-4:]):
        problems.append("identity")
    for name, (error, limit) in true_errors(gauge, golden).items():
        if abs(error) > limit + reading_error(gauge, name):
            problems.append(f"calibration of {name}")
    return problems


def reading_error(gauge, channel):
    """The cap on how far a true error may exceed its limit: the error of one reading.

    A pack passes on one reading, and a simulated reading is off by up to 0.6 counts of noise and 0.5 of rounding.
    So a limit of ±3 mA proves ±4.1 mA, and no tool could prove less from that reading. Only a chip that ends its
    calibration near the limit needs this. tests/lots/run.py holds ordinary chips to the limit itself.
    """
    if channel in ("temperature", "external", "internal"):
        return 0.1  # °C: a count is 0.1 °C
    if channel == "current" and gauge.eeprom is not None:
        return 1.7  # mA: a bq2060A's converter counts 1.9 mA at 20 mΩ, and its register rounds to 1 mA
    return 1.1  # mV or mA
