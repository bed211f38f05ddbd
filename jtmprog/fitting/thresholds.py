"""Choose the voltage threshold for a state of charge, and calculate its error on each discharge.

An error is in points of state of charge: what is really left when the voltage is first reached, less what the gauge
then reports. Above zero the warning is early. Below zero it is late, and the user has less than is shown.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from jtmprog.fitting.discharges import Discharge

# What a fixed threshold for a warning at 7 % may be wrong by. The fit weighs late against early in this proportion.
MOST_LATE, MOST_EARLY = 4, 6
_LATEST_SHARE = MOST_LATE / 7  # of the charge that a warning stands for


@dataclass(frozen=True)
class ThresholdErrors:
    """One threshold's error on each discharge, in points."""

    points: dict[Discharge, float]

    @property
    def late(self) -> float:
        return max(0, -min(self.points.values()))

    @property
    def early(self) -> float:
        return max(0, max(self.points.values()))


@dataclass(frozen=True)
class FittedThreshold:
    """One threshold field, with its errors before and after the fit."""

    field: str
    percent: float
    old: float  # mV a cell
    new: float
    before: ThresholdErrors
    fitted: ThresholdErrors
    predicted: ThresholdErrors | None  # of each log, under the threshold that the others give. None with only one log


def errors(discharges: Iterable[Discharge], voltage: float, percent: float) -> ThresholdErrors:
    return ThresholdErrors({each: each.curve.left_at(voltage) - percent for each in discharges})


def choose(discharges: Sequence[Discharge], percent: float) -> float:
    """Return the voltage at which the worst late and the worst early error are in proportion to their limits.

    A warning can be late by no more than the charge that it stands for, so over a wide range of loads that balance
    would put it next to empty. So lateness is capped, however early that makes the warning under other loads.
    """
    each_own = [each.curve.voltage_with(percent) for each in discharges]
    low, high = min(each_own), max(each_own)
    while high - low > 0.05:
        middle = (low + high) / 2
        found = errors(discharges, middle, percent)
        if found.late * MOST_EARLY > found.early * MOST_LATE or found.late > percent * _LATEST_SHARE:
            low = middle
        else:
            high = middle
    return high


def fit_threshold(
    field: str, percent: float, old: float, discharges: Sequence[Discharge], series: int
) -> FittedThreshold:
    """Fit one threshold, and predict its error on each log from the other logs."""

    def stored(voltage: float) -> float:
        """Round up, towards an early warning, to the whole mV of the pack that the chip holds."""
        return math.ceil(round(voltage * series, 6)) / series

    logs = dict.fromkeys(each.log for each in discharges)
    predicted: dict[Discharge, float] = {}
    if len(logs) > 1:
        for log in logs:
            voltage = stored(choose([each for each in discharges if each.log != log], percent))
            predicted |= errors((each for each in discharges if each.log == log), voltage, percent).points
    new = stored(choose(discharges, percent))
    before, fitted = errors(discharges, old, percent), errors(discharges, new, percent)
    return FittedThreshold(field, percent, old, new, before, fitted, ThresholdErrors(predicted) if predicted else None)
