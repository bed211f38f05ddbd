"""Find the discharges whose capacity is far from that of the others."""

from collections.abc import Callable, Iterator, Sequence
from statistics import median

from jtmprog.fitting.discharges import Discharge

_FAR = 0.8  # the ratio of capacities, where the conditions cannot explain it
_VERY_FAR = 0.5  # the same, where the load or an unknown temperature could explain a part
_COLD = 15  # °C. Below it a cell may lose most of its capacity
_MOST_COMPARED = 100  # a cycling test holds thousands


def find_outliers(discharges: Sequence[Discharge]) -> dict[Discharge, str]:
    """Return each outlier with the reason. A discharge that the user vouched for is never one."""
    outliers = dict(_compare(discharges, _too_high))
    return outliers | dict(_compare([each for each in discharges if each not in outliers], _too_low))


def _compare(
    discharges: Sequence[Discharge], test: Callable[[Discharge, Sequence[Discharge]], float | None]
) -> Iterator[tuple[Discharge, str]]:
    sample = discharges[:: len(discharges) // _MOST_COMPARED + 1]
    for each in discharges:
        usual = None if each.vouched else test(each, [other for other in sample if other is not each])
        if usual is not None:
            yield each, f"its {each.capacity:.0f} mAh is far from the {usual:.0f} mAh of the other discharges"


def _too_high(one: Discharge, others: Sequence[Discharge]) -> float | None:
    """Return the usual capacity if `one` is far above it. It takes two others, since a fault usually loses charge."""
    capacities = [other.capacity for other in others if is_no_harder(other, one)]
    if len(capacities) >= 2 and max(capacities) < _FAR * one.capacity:
        return median(capacities)
    return None


def _too_low(one: Discharge, others: Sequence[Discharge]) -> float | None:
    """Return the usual capacity if `one` is far below it."""
    capacities = [other.capacity for other in others if is_no_harder(one, other)]
    if capacities and one.capacity < _FAR * median(capacities):
        return median(capacities)
    is_cold = one.cools or (one.temperature is not None and one.temperature < _COLD)
    if others and not is_cold and one.capacity < _VERY_FAR * median(other.capacity for other in others):
        return median(other.capacity for other in others)
    return None


def is_no_harder(one: Discharge, other: Discharge) -> bool:
    """Return whether `one` ran no colder and under no more load than `other`, and so should give as much."""
    if one.load > other.load * 1.1 or one.cools:
        return False
    if one.temperature is None or other.temperature is None:
        return one.log == other.log
    return one.temperature >= other.temperature - 3
