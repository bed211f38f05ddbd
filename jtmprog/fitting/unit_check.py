"""Confirm or correct the units of a log's time and current, by its wall clock and its charge counter."""

from dataclasses import replace

from jtmprog.fitting.columns import SCALES, UNITS
from jtmprog.fitting.counter_choice import choose_counter
from jtmprog.fitting.cross_check import CrossCheck
from jtmprog.fitting.left_out import LeftOut
from jtmprog.fitting.logs import Log, scaled

_MATCH = 1.25  # a ratio within this of a unit's size is that unit. Units are at least 24 times apart
_SHORTEST_LOG = 300  # s
_AMBIGUOUS_CURRENT = (25_000, 200_000)  # mA. As a peak of 25 to 200 with no unit, A and mA are both likely


def check_units(log: Log) -> Log:
    """Return the log in the units that its evidence supports, with a note on each that is corrected or assumed.

    One other column can correct an assumed unit, and two can correct a stated one. Any other disagreement is left
    for `CrossCheck.verify` to report.
    """
    log = _check_by_counter(_check_by_wall_clock(choose_counter(log)))
    notes = list(log.notes)
    for role in ("time", "current"):
        if role in log.assumed:
            label = log.heading.columns[role].label
            if role == "current" and _is_ambiguous_current(log):
                raise LeftOut(f"it does not give the unit of {label!r}. Give --column {role}=NAME:UNIT")
            notes.append(f"{label!r} has no unit, and {log.units[role]} is assumed. If wrong, {unit_advice(role)}")
    if log.timeline.set_back:
        notes.append(f"its clock is set back {log.timeline.set_back} time(s)")
    return replace(log, notes=tuple(notes))


def unit_advice(role: str) -> str:
    """Return the option with which the user states a column's unit."""
    return f"give --column {role}=NAME:UNIT"


def _is_ambiguous_current(log: Log) -> bool:
    low, high = _AMBIGUOUS_CURRENT
    return not log.heading.uses_amperes and log.units["current"] == "A" and low < max(map(abs, log.current)) < high


def _check_by_wall_clock(log: Log) -> Log:
    if "wall_clock" not in log.series:
        return log
    check = CrossCheck(log)
    ratio = check.clock_ratio()
    unit = _matching_unit(log, "time", ratio)
    if ratio is None or unit is None:
        return log
    if unit == log.units["time"]:
        return replace(log, assumed=log.assumed - {"time", "step_time"})
    by_counter = check.counter_ratio()
    if by_counter is not None and _is_about(by_counter, ratio):
        return _with_unit(log, "time", unit, "its wall clock and its charge counter both show")
    return _with_unit(log, "time", unit, "its wall clock shows") if "time" in log.assumed else log


def _check_by_counter(log: Log) -> Log:
    if "counter" not in log.series or log.assumed.isdisjoint({"time", "current", "counter"}):
        return log
    ratio = CrossCheck(log).counter_ratio()
    if ratio is None:
        return log
    if not _is_about(ratio, 1):
        corrections = _corrections(log, ratio)
        if len(corrections) != 1:
            return log
        role, unit = corrections[0]
        log = _with_unit(log, role, unit, "its current shows" if role == "counter" else "its charge counter shows")
    # A current and a counter that both have no unit could both be 1000 times out.
    if {"current", "counter"} <= log.assumed:
        return replace(log, assumed=log.assumed - {"time", "step_time"})
    return replace(log, assumed=log.assumed - {"time", "step_time", "current", "counter"})


def _corrections(log: Log, ratio: float) -> list[tuple[str, str]]:
    """List each change of one assumed unit that would make the counter agree."""
    ratios = {"time": ratio, "current": ratio, "counter": 1 / ratio}
    if sum(log.timeline.intervals) * ratio < _SHORTEST_LOG:
        del ratios["time"]
    units = {role: _matching_unit(log, role, each) for role, each in ratios.items() if role in log.assumed}
    return [(role, unit) for role, unit in units.items() if unit is not None]


def _matching_unit(log: Log, role: str, ratio: float | None) -> str | None:
    """Return the unit in which a column's values would be `ratio` times what they are now."""
    if ratio is None or log.units[role] not in SCALES:
        return None
    return next((unit for unit in UNITS[role] if _is_about(SCALES[unit] / SCALES[log.units[role]], ratio)), None)


def _is_about(one: float, other: float) -> bool:
    return other / _MATCH <= one <= other * _MATCH


def _with_unit(log: Log, role: str, unit: str, evidence: str) -> Log:
    old = log.units[role]
    roles = {role, "step_time"} if role == "time" and log.units.get("step_time") == old else {role}
    return replace(
        log,
        series={**log.series, **{each: scaled(log.series[each], SCALES[unit] / SCALES[old]) for each in roles}},
        units={**log.units, **dict.fromkeys(roles, unit)},
        assumed=log.assumed - roles,
        notes=(*log.notes, f"{log.heading.columns[role].label!r} is read in {unit}, not {old}, as {evidence}"),
    )
