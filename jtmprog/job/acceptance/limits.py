"""Judges readings against the image's acceptance limits, or else against the wider ones of its chemistry."""

from jtmprog.gauges.sampler import Observation
from jtmprog.golden import Golden
from jtmprog.golden.sections import AcceptPlan, ResistanceWindow, TemperatureWindow, VoltageWindow
from jtmprog.job.acceptance import cell_voltages
from jtmprog.job.acceptance.charge import judge_charge
from jtmprog.measure import Measurement

_METER_SHARE = 0.003  # between a good meter and a calibrated gauge, read moments apart
_ROOM_C = 5  # between a pack and the thermometer beside it
_CELL_LIMIT_UNITS = {
    "cell_voltage": "mV",
    "imbalance": "mV",
    "resistance": "mΩ",
    "ac_resistance": "mΩ",
    "temperature": "°C",
    "charge": "%",
}

Window = VoltageWindow | ResistanceWindow | TemperatureWindow | None


def _judged(
    name: str, value: float, unit: str, window: Window, low: float | None, high: float, note: str = ""
) -> Measurement:
    """Return the value with the image's limits. `low` and `high` stand in for those that it leaves out."""
    own_low, own_high = (window.min, window.max) if window else (None, None)
    if own_low is None and low is not None:
        own_low = round(low, 1)
    return Measurement(name, value, unit, own_low, round(high, 1) if own_high is None else own_high, note=note)


def judge_pack(golden: Golden, rest: Observation) -> list[Measurement]:
    """Return the checks of a pack at rest: its cells, charge and temperature, and its gauge against the meters."""
    return [
        *_cells(golden, rest),
        *judge_charge(golden, rest),
        *_temperature(golden, rest),
        *_against_meters(golden, rest),
    ]


def judge_board(golden: Golden, seen: Observation) -> list[Measurement]:
    """Return the checks of a bare board. Its cells and thermistor are the bench's, so only the gauge is judged."""
    note = "a bare board; judge it at the final test"
    unjudged = [Measurement(name, None, _CELL_LIMIT_UNITS[name], note=note) for name in cell_limit_names(golden)]
    return [*_voltage_against_meter(golden, seen), *judge_flags(seen), *unjudged]


def cell_limit_names(golden: Golden) -> list[str]:
    """Return the names of the image's limits that need a pack with its cells on."""
    accept = golden.plan.accept or AcceptPlan()
    return [name for name in _CELL_LIMIT_UNITS if getattr(accept, name)]


def judge_supply(golden: Golden, seen: Observation) -> list[Measurement]:
    """Check a board's supply against the chemistry's limits, since it may be real cells."""
    low = golden.chemistry.rest_min
    high = golden.chemistry.rest_max
    note = "of a supply that is not the bench's"
    return [
        _judged(f"{cell.name}_supply", cell.mv, "mV", None, low - cell.error, high + cell.error, note)
        for cell in cell_voltages.from_best_source(golden, seen)
    ]


def not_measured(golden: Golden, found: list[Measurement]) -> list[Measurement]:
    """List the checks that could not be made, so that nobody takes a PASS to cover them."""
    gaps = []
    if golden.cells > 1:
        gaps.append(Measurement("imbalance", None, "mV", note="nothing measures each cell"))
        gaps.append(Measurement("cell_count", None, "cells", note="the gauge sees only the whole stack"))
    if not (golden.plan.accept and golden.plan.accept.resistance):
        gaps.append(Measurement("resistance", None, "mΩ", note="no load met the cells; `accept.resistance` gives one"))
    names = {each.name for each in found}
    return [each for each in gaps if each.name not in names]


def _cells(golden: Golden, rest: Observation) -> list[Measurement]:
    accept = golden.plan.accept or AcceptPlan()
    chemistry = golden.chemistry
    seen = cell_voltages.from_best_source(golden, rest)
    found = []
    for cell in seen:
        low = chemistry.rest_min - cell.error
        high = chemistry.rest_max + cell.error
        note = "by a gauge that this job has not calibrated" if cell.error else ""
        found.append(_judged(cell.name, cell.mv, "mV", accept.cell_voltage, low, high, note))
    if len(seen) > 1:
        spread, error = cell_voltages.imbalance(seen)
        found.append(_judged("imbalance", spread, "mV", accept.imbalance, None, chemistry.imbalance + error))
    count = cell_voltages.count_cells(golden, rest)
    if count is not None:
        note = "" if "voltage" in rest.meters else "by the gauge's taps alone"
        found.append(Measurement("cell_count", count, "cells", golden.cells, golden.cells, note=note))
    return found


def _calibrates_temperature(golden: Golden, seen: Observation) -> bool:
    plan = golden.plan.calibration
    by_plan = plan is not None and (plan.temperature is not None or golden.profile.common.calibrates_together)
    return by_plan or (seen.vitals is not None and seen.vitals.calibrated)


def _temperature(golden: Golden, rest: Observation) -> list[Measurement]:
    """Judge the gauge's temperature, since its sensor is on the cells."""
    if rest.vitals is None:
        return []
    chemistry = golden.chemistry
    window = golden.plan.accept and golden.plan.accept.temperature
    error = 0 if _calibrates_temperature(golden, rest) else golden.profile.common.temperature_error
    low = chemistry.temperature_min - error
    high = chemistry.temperature_max + error
    return [_judged("pack_temperature", rest.vitals.temperature_c, "°C", window or None, low, high)]


def _difference(name: str, reading: float, reference: float, unit: str, limit: float) -> Measurement:
    error = round(reading - reference, 2) + 0.0
    limit = round(limit, 1)
    return Measurement(name, error, unit, -limit, limit, reference=round(reference, 2))


def voltage_tolerance(golden: Golden) -> float:
    """Return the voltage calibration's tolerance, or 0 for a chip that cannot be calibrated."""
    plan = golden.plan.calibration
    channel = golden.profile.spec.channels.get("voltage")
    if plan and plan.voltage and plan.voltage.tolerance:
        return plan.voltage.tolerance
    return channel.tolerance if channel else 0


def _voltage_against_meter(golden: Golden, seen: Observation) -> list[Measurement]:
    """Compare the gauge with the meter, at rest only: under load the terminals are below the cells."""
    if seen.vitals is None or "voltage" not in seen.meters or seen.loaded:
        return []
    common = golden.profile.common
    meter = seen.meters["voltage"]
    limit = max(2 * voltage_tolerance(golden), _METER_SHARE * meter)
    if not cell_voltages.calibrates_voltage(golden) and not seen.vitals.calibrated:
        limit = max(limit, (common.gain_error + common.tap_error) / 100 * meter)
    return [_difference("voltage_against_meter", seen.vitals.voltage_mv, meter, "mV", limit)]


def _against_meters(golden: Golden, rest: Observation) -> list[Measurement]:
    found = _voltage_against_meter(golden, rest)
    if rest.vitals is not None and "temperature" in rest.meters:
        error = 0 if _calibrates_temperature(golden, rest) else golden.profile.common.temperature_error
        reading = rest.vitals.temperature_c
        meter = rest.meters["temperature"]
        found.append(_difference("temperature_against_meter", reading, meter, "°C", _ROOM_C + error))
    return found


def load_current(load: Observation) -> float:
    """Return the current in mA, by the meter if there is one."""
    return load.meters.get("current", load.vitals.current_ma if load.vitals else 0)


def judge_resistance(golden: Golden, rest: Observation, load: Observation) -> Measurement:
    """Judge the DC resistance. By a meter it includes the FETs and wiring; by the gauge, only cells and welds."""
    current = load_current(load)
    if "voltage" in rest.meters and "voltage" in load.meters:
        by = "the meter"
        step = load.meters["voltage"] - rest.meters["voltage"]
    else:
        assert rest.vitals and load.vitals
        by = "the gauge"
        step = load.vitals.voltage_mv - rest.vitals.voltage_mv
    most = golden.chemistry.most_resistance(golden.cells, float(golden.values.number("design_capacity")))
    window = golden.plan.accept.resistance if golden.plan.accept else None
    note = f"by {by}, after {load.seconds:.1f} s at {current:.0f} mA"
    if not current:
        return Measurement("load_flows", 0, "", 1, 1)
    return _judged("resistance", round(1000 * step / current, 1) + 0.0, "mΩ", window, None, most, note)


def judge_flags(*observations: Observation | None) -> list[Measurement]:
    """Return a check for each of the gauge's fault flags, which must be clear in every observation."""
    seen = [each.vitals.faults for each in observations if each and each.vitals]
    names = dict.fromkeys(name for faults in seen for name in faults)
    return [Measurement(name, float(any(faults.get(name) for faults in seen)), "", 0, 0) for name in names]
