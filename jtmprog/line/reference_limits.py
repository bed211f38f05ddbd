"""Judges each fixture's readings of a reference pack: against its earlier checks, and against the other fixtures.

The pack's own voltage falls, and moves with its temperature. So a meter is followed by its offset from the pack's
gauge, and voltages are compared only between fixtures, minutes apart.
"""

from collections.abc import Mapping, Sequence
from statistics import median
from typing import NamedTuple

from jtmprog.golden import Golden
from jtmprog.golden.rules import pulse_current
from jtmprog.job.acceptance.limits import voltage_tolerance
from jtmprog.measure import TAPS, Measurement
from jtmprog.records.model import Attempt

NEW_BASELINE = "new baseline"  # the `reason` of the record that starts one
BASELINE_CHECKS = 5  # the first ones, and not the latest: a baseline that moved along would hide a slow drift

# A voltmeter may move by the voltage calibration's tolerance, since a pack that it calibrates is then out by that much.
# The other limits are assumed. None has been tried on real packs.
_VOLTMETER_MV_A_CELL = 3  # for a chip that has no calibration
_THERMOMETER_C = 2  # the thermometer is beside the pack, and the gauge's sensor is in it
_LOAD_SHARE = 0.01  # of the current: several times what an electronic load and an ammeter are specified to
_RELAXING_MV_A_CELL = 5  # that a cell may still be low after the last fixture's load pulse
_AGEING_SHARE = 0.15  # of the resistance, as a stored pack ages and loses charge
_SHARE_A_KELVIN = 0.02  # of the resistance, which rises as a cell gets colder
_MOST_KELVIN = 10  # that are allowed for
_SEATING_SHARE = 0.05  # of the resistance, between two sound fixtures
_SEATING_MILLIOHMS = 3

_VOLTMETERS = tuple(f"{quantity}_meter_offset" for quantity in ("voltage", *TAPS))
_THERMOMETER = "temperature_meter_offset"
_RESISTANCES = ("resistance", "ac_resistance")
# The image's limits on these judge the fixture too. Its other limits judge only the pack.
OF_THE_FIXTURE = (*_RESISTANCES, "voltage_against_meter", "temperature_against_meter")

Values = Mapping[str, float]  # by measurement


class ReferenceReading(NamedTuple):
    """One fixture's measurements of the reference pack, with its baseline, which is empty at the first check."""

    measurements: Sequence[Measurement]
    baseline: Values

    @property
    def now(self) -> Values:
        return {each.name: each.value for each in self.measurements if each.value is not None}


def baseline_checks(earlier: Sequence[Attempt]) -> list[Attempt]:
    """Return those of a fixture's checks, oldest first, that make its baseline. A failed check is never one."""
    passed = [each for each in earlier if each.outcome == "pass"]
    start = max((index for index, each in enumerate(passed) if each.reason == NEW_BASELINE), default=0)
    return passed[start:]


def baseline_of(checks: Sequence[Attempt]) -> Values:
    """Return the median of each measurement's first values."""
    values: dict[str, list[float]] = {}
    for each in (measurement for check in checks for measurement in check.measurements):
        if each.value is not None:
            values.setdefault(each.name, []).append(each.value)
    return {name: median(found[:BASELINE_CHECKS]) for name, found in values.items()}


def judge_fixtures(golden: Golden, readings: Mapping[str, ReferenceReading]) -> dict[str, list[Measurement]]:
    """Return each fixture's checks, as measurements with limits. It has failed if any is outside them."""
    checks = {name: _own_checks(golden, reading) for name, reading in readings.items()}
    # A fixture that has failed by itself is no standard for the others.
    sound = {name: readings[name] for name, found in checks.items() if all(each.passed for each in found)}
    for measurement in (*_VOLTMETERS, _THERMOMETER, "terminals", *_RESISTANCES):
        for name, check in _between_fixtures(golden, measurement, sound).items():
            checks[name].append(check)
    return checks


def _own_checks(golden: Golden, reading: ReferenceReading) -> list[Measurement]:
    found = [each for each in reading.measurements if each.name in OF_THE_FIXTURE and each.value is not None]
    for each in reading.measurements:
        if each.value is not None and each.name in reading.baseline:
            limit = _drift_limit(golden, each.name, reading)
            if limit is not None:
                found.append(_within(f"{each.name}_drift", each.value, reading.baseline[each.name], each.unit, limit))
    return found


def _drift_limit(golden: Golden, name: str, reading: ReferenceReading) -> float | None:
    """Return how far a measurement may be from its baseline, or None if it is not followed over time."""
    was = abs(reading.baseline[name])
    if name in _RESISTANCES:
        temperature = reading.now.get("pack_temperature", 0)
        kelvin = abs(temperature - reading.baseline.get("pack_temperature", temperature))
        share = _AGEING_SHARE + _SHARE_A_KELVIN * min(kelvin, _MOST_KELVIN)
        return max(share * was, _resistance_noise(golden, name, reading))
    if name == "load_current":
        return _LOAD_SHARE * was
    return _meter_limit(golden, name)


def _meter_limit(golden: Golden, name: str) -> float | None:
    if name in _VOLTMETERS:
        return voltage_tolerance(golden) or _VOLTMETER_MV_A_CELL * golden.cells
    return _THERMOMETER_C if name == _THERMOMETER else None


def _resistance_noise(golden: Golden, name: str, reading: ReferenceReading) -> float:
    """Return the change that means nothing. With no voltmeter, it is the gauge's own scatter over the load current."""
    channel = golden.profile.spec.channels.get("voltage")
    if name == "ac_resistance" or "terminals" in reading.now or channel is None:
        return _SEATING_MILLIOHMS
    return max(1000 * channel.steady / -pulse_current(golden.profile, golden.plan, golden.values), _SEATING_MILLIOHMS)


def _between_fixtures(golden: Golden, name: str, readings: Mapping[str, ReferenceReading]) -> dict[str, Measurement]:
    """Compare each fixture with the median of all, or with the other of two. Two alone cannot show which is right."""
    is_resistance = name in _RESISTANCES
    # The fixtures' leads may differ, so for a resistance it is the change that is compared.
    values = {
        fixture: each.now[name] - (each.baseline[name] if is_resistance else 0)
        for fixture, each in readings.items()
        if name in each.now and (name in each.baseline or not is_resistance)
    }
    if len(values) < 2:
        return {}
    found = {}
    for fixture, value in values.items():
        reading = readings[fixture]
        if is_resistance:
            limit = max(_SEATING_SHARE * reading.baseline[name], _resistance_noise(golden, name, reading))
        else:
            limit = _meter_limit(golden, name) or _RELAXING_MV_A_CELL * golden.cells
        others = median(each for other, each in values.items() if other != fixture or len(values) > 2)
        unit = next(each.unit for each in reading.measurements if each.name == name)
        found[fixture] = _within(f"{name}_against_fixtures", value, others, unit, limit)
    return found


def _within(name: str, value: float, reference: float, unit: str, limit: float) -> Measurement:
    limit = round(limit, 2)
    return Measurement(name, round(value - reference, 2) + 0.0, unit, -limit, limit, reference=round(reference, 2))
