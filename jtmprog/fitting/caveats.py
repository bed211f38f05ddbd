"""The notes and warnings on a fit: what it leaves unknown, and what is wrong with its logs."""

from collections.abc import Iterator

from jtmprog.fitting.discharges import Discharge
from jtmprog.fitting.fit import OPEN_CIRCUIT_RATE, RATED_RATE, ROOM, Fit, distance_from_room
from jtmprog.fitting.outliers import is_no_harder
from jtmprog.fitting.thresholds import MOST_EARLY, MOST_LATE

_OVERLOAD = ("overload_current", "heavy_load_current")
_LARGE_CHANGE = 1.25
_SHORTFALL = 0.93
_MOST_LIKELY_PARALLEL = 20  # a factor of 24 or 60 is more likely a wrong unit of time


def conditions(discharge: Discharge) -> str:
    """Describe a discharge's load and temperature."""
    if discharge.temperature is None:
        return f"{discharge.rate:.2f}C"
    return f"{discharge.rate:.2f}C, {round(discharge.temperature)} °C"


def notes(fit: Fit) -> Iterator[str]:
    """Yield the limits of the result, which apply to a good fit too."""
    chip = fit.golden.profile.chip
    if fit.thresholds:
        yield f"The errors hold for cells like these, {_range(fit)}. They come from the logs, not from a gauge."
        if fit.thresholds[0].predicted is None:
            yield "With one log, none can be left out to predict the error on another."
    if chip == "jtm6002":
        yield "No state of charge is predicted: the JTM6002's way of gauging is not public."
    elif chip == "jt2002":
        yield (
            "The JT2002 adds a correction of its own to these thresholds, for load and temperature. It is not public, "
            "so the errors are those without it."
        )
    elif not fit.thresholds:
        yield (
            "This image compensates its thresholds (CEDV). The equations are not public, so EMF and the coefficients "
            "are as they were, and no error is predicted."
        )


def _range(fit: Fit) -> str:
    rates = [each.rate for each in fit.discharges]
    text = "at " + " to ".join(dict.fromkeys(f"{rate:.2f}C" for rate in (min(rates), max(rates))))
    known = [round(each.temperature) for each in fit.discharges if each.temperature is not None]
    if known:
        text += " and " + " to ".join(map(str, dict.fromkeys((min(known), max(known))))) + " °C"
    return text


def warnings(fit: Fit) -> Iterator[str]:
    """Yield what the user should check before using the fitted image."""
    for check in (_spread, _overload, _reference, _open_circuit, _capacity, _shortfalls, _clamped):
        yield from check(fit)


def _spread(fit: Fit) -> Iterator[str]:
    if not fit.thresholds:
        return
    low = fit.thresholds[0]
    if round(low.fitted.late, 1) > MOST_LATE or round(low.fitted.early, 1) > MOST_EARLY:
        points = low.fitted.points
        latest, earliest = min(points, key=points.__getitem__), max(points, key=points.__getitem__)
        yield (
            f"No fixed threshold suits this range of loads and temperatures: {low.field} is {low.fitted.late:.1f} "
            f"points late on {latest.name} ({conditions(latest)}) and {low.fitted.early:.1f} early on {earliest.name} "
            f"({conditions(earliest)}). Fit only the conditions that the product meets, or lower --empty."
        )


def _overload(fit: Fit) -> Iterator[str]:
    values, heaviest = fit.golden.values, max(fit.discharges, key=lambda each: each.load)
    load = heaviest.load * fit.pack.parallel
    for name in _OVERLOAD:
        if name in values and load > values.number(name):
            yield (
                f"{heaviest.name} is a load of {load:.0f} mA on the pack, and above {name}, {values[name]}, the gauge "
                "ignores its thresholds. Raise that field, or leave the log out."
            )


def _reference(fit: Fit) -> Iterator[str]:
    if distance_from_room(fit.rated) > 0 or fit.rated.rate > 3 * RATED_RATE:
        yield (
            f"The capacity is from {fit.rated.name} ({conditions(fit.rated)}). Cells are rated near {RATED_RATE}C, at "
            f"{ROOM[0]} to {ROOM[1]} °C: add such a log."
        )


def _open_circuit(fit: Fit) -> Iterator[str]:
    if fit.slowest.rate > OPEN_CIRCUIT_RATE:
        outcome = "qmax0 is on the low side" if "qmax0" in fit.golden.values else "voc25 to voc75 are as they were"
        yield f"No discharge near room temperature is at {OPEN_CIRCUIT_RATE}C or less, so {outcome}. Add a slow one."


def _capacity(fit: Fit) -> Iterator[str]:
    old, new = float(fit.golden.values.number("design_capacity")), fit.rated.capacity * fit.pack.parallel
    if old / _LARGE_CHANGE <= new <= old * _LARGE_CHANGE:
        return
    text = f"The capacity goes from {old:.0f} to {new:.0f} mAh, for a {fit.pack} pack."
    likely = round(old / fit.rated.capacity)
    is_multiple = abs(likely * fit.rated.capacity - old) <= 0.15 * old
    if not fit.rated.consistent or fit.rated.vouched:
        text += f" Check {fit.rated.name} first: its capacity rests on an assumption or a correction."
    elif fit.pack.parallel < likely <= _MOST_LIKELY_PARALLEL and is_multiple:
        text += f" If it has {likely} cells in parallel, give --parallel {likely}."
    yield f"{text} The charging currents and the limits are as they were: check them."


def _shortfalls(fit: Fit) -> Iterator[str]:
    """Warn of a discharge that gives less under no harder conditions: its cell was not full, is worn, or differs."""
    best: dict[str, Discharge] = {}
    for each in fit.discharges:
        best[each.log] = max(best.get(each.log, each), each, key=lambda one: one.capacity)
    short = [(each, other) for each in fit.discharges for other in best.values() if _falls_short(each, other)]
    if short:
        each, other = min(short, key=lambda pair: pair[0].capacity / pair[1].capacity)
        yield (
            f"{each.name} gave {each.capacity:.0f} mAh, and {other.name} {other.capacity:.0f} mAh under no easier "
            "conditions. Check that the cells are of one type and age, and were full."
        )


def _falls_short(one: Discharge, other: Discharge) -> bool:
    return one.capacity < other.capacity * _SHORTFALL and is_no_harder(one, other)


def _clamped(fit: Fit) -> Iterator[str]:
    for change in fit.changes:
        if change.clamped:
            yield f"{change.field} cannot stay {change.source}; it is {change.new}, the nearest that the chip holds."
