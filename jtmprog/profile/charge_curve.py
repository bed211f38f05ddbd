"""Estimate a cell's state of charge from its rest voltage."""

from dataclasses import dataclass
from itertools import pairwise

from jtmprog.profile.chemistry import Chemistry, chemistry_of
from jtmprog.profile.values import Values

# The field in which each gauge keeps the capacity that it has learnt.
LEARNT_CAPACITY = ("full_charge_capacity", "last_measured_discharge", "qmax0")
_CURVE_FIELDS = ("voc25", "voc50", "voc75")
_PERCENTS = (0, 7, 25, 50, 75, 100)  # at the chemistry's `empty`, `low`, three `voc` points and `charge`
_LEAST_UNCERTAINTY = 5  # points. Near empty, real cells differ by this much in the shape of their curves
_CURVE_CELSIUS = 25  # the temperature at which a curve is taken to hold


@dataclass(frozen=True)
class ChargeCurve:
    """One cell's open-circuit voltage against its state of charge, as straight lines between six points."""

    chemistry: Chemistry
    millivolts: tuple[float, ...]  # at each of `_PERCENTS`
    is_images_own: bool

    @property
    def millivolts_a_percent(self) -> float:
        """The mean slope, without the steep end near empty."""
        return (self.millivolts[-1] - self.millivolts[1]) / (_PERCENTS[-1] - _PERCENTS[1])

    def percent(self, cell_mv: float) -> float:
        """Return the state of charge at this rest voltage, from 0 to 100."""
        if cell_mv <= self.millivolts[0]:
            return 0
        for (low_mv, low), (high_mv, high) in pairwise(zip(self.millivolts, _PERCENTS, strict=True)):
            if cell_mv <= high_mv:
                return low + (high - low) * (cell_mv - low_mv) / (high_mv - low_mv)
        return 100

    def uncertainty(self, cell_mv: float, reading_error_mv: float, celsius: float | None) -> float:
        """Return how far `percent` may be out, in percentage points."""
        chemistry = self.chemistry
        error_mv = reading_error_mv + (chemistry.own_curve_error if self.is_images_own else chemistry.curve_error)
        if celsius is not None:
            error_mv += chemistry.shift_per_kelvin * abs(celsius - _CURVE_CELSIUS)
        middle = self.percent(cell_mv)
        above = self.percent(cell_mv + error_mv) - middle
        below = middle - self.percent(cell_mv - error_mv)
        return max(above, below, _LEAST_UNCERTAINTY)


def charge_curve(values: Values) -> ChargeCurve:
    """Return the image's own curve if it has one that rises, and otherwise its chemistry's."""
    chemistry = chemistry_of(values)
    usual = (chemistry.voc25, chemistry.voc50, chemistry.voc75)
    if values.knows([*_CURVE_FIELDS, "cells"]) and values.number("cells"):
        own = tuple(float(values.number(name) / values.number("cells")) for name in _CURVE_FIELDS)
        points = (chemistry.empty, chemistry.low, *own, chemistry.charge)
        # `golden new` copies the chemistry's figures into an image, which makes them no more exact.
        if own != usual and all(low < high for low, high in pairwise(points)):
            return ChargeCurve(chemistry, points, is_images_own=True)
    return ChargeCurve(chemistry, (chemistry.empty, chemistry.low, *usual, chemistry.charge), is_images_own=False)


def full_capacity(values: Values) -> float:
    """Return the capacity, in mAh, that the gauge of a new pack counts as 100 %."""
    name = "full_charge_capacity" if "full_charge_capacity" in values else "design_capacity"
    return float(values.number(name))
