"""The data of a fit: the cell, the pack's layout, and a measured discharge. Figures are for one cell."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from operator import neg

from jtmprog.fitting.current_direction import Series

VOUCH_ADVICE = "If you know that the discharge is whole, give --vouch"

# The least voltage of a full cell at rest, and how far a load of 1C may pull it down. These are our own choice.
_WHEN_FULL = {"lifepo4": (3320, 200), "nimh": (1330, 100), "nicd": (1330, 100), "lead-acid": (2080, 150)}
# Li-ion rests near the voltage that it was charged to, whichever that is.
_LI_ION_RELAXES, _LI_ION_SAG = 100, 200
_SAG_DOUBLES = 20  # K below 25 °C, over which a cell's resistance doubles
_MOST_SAG = 3  # times that of 1C at 25 °C


@dataclass(frozen=True)
class CellLayout:
    """A count of cells in series and in parallel."""

    series: int = 1
    parallel: int = 1

    def __str__(self) -> str:
        return f"{self.series}S{self.parallel}P"


@dataclass(frozen=True)
class CellSpec:
    """The voltages between which the pack uses a cell, in mV, and its chemistry."""

    charged_to: float
    empty: float
    chemistry: str = "li-ion"

    def least_when_full(self, rate: float, celsius: float | None = None) -> float:
        """Return the lowest voltage of a full cell under a load of `rate` C, at a temperature."""
        rest, sag = _WHEN_FULL.get(self.chemistry, (self.charged_to - _LI_ION_RELAXES, _LI_ION_SAG))
        cold = 0 if celsius is None else max(0, 25 - celsius)
        return rest - sag * min(rate * math.pow(2, cold / _SAG_DOUBLES), _MOST_SAG)


@dataclass(frozen=True)
class Curve:
    """The lowest voltage so far against the charge drawn. A gauge acts when a threshold is first crossed."""

    drawn: Series  # mAh, ending at the capacity
    voltage: Series  # mV, never rising

    @property
    def capacity(self) -> float:
        return self.drawn[-1]

    def voltage_with(self, percent_left: float) -> float:
        """Return the voltage when this percentage of the capacity is left."""
        drawn = self.capacity * (1 - percent_left / 100)
        return interpolate(self.drawn, self.voltage, bisect_left(self.drawn, drawn), drawn)

    def left_at(self, voltage: float) -> float:
        """Return the percentage that is left when this voltage is first reached."""
        drawn = interpolate(self.voltage, self.drawn, bisect_left(self.voltage, -voltage, key=neg), voltage)
        return 100 * (1 - drawn / self.capacity)


def interpolate(known: Series, wanted: Series, at: int, value: float) -> float:
    """Return `wanted` where `known` is `value`, which lies between rows `at - 1` and `at`."""
    if at == 0:
        return wanted[0]
    if at == len(known):
        return wanted[-1]
    share = (value - known[at - 1]) / (known[at] - known[at - 1])
    return wanted[at - 1] + share * (wanted[at] - wanted[at - 1])


@dataclass(frozen=True, eq=False)
class Discharge:
    """One discharge of a cell, from full to empty."""

    log: str
    number: int  # among the discharges of its log, from 1
    curve: Curve
    energy: float  # mWh, to empty
    whole_charge: float  # mAh, to where the cycler stopped
    load: float  # mA. Like the temperature it is a mean over the charge, so that rests do not count
    temperature: float | None
    cools: bool
    notes: tuple[str, ...]
    vouched: bool  # the user states that it is whole
    consistent: bool  # no unit is assumed, and the log agrees with itself

    @property
    def name(self) -> str:
        return f"{self.log} #{self.number}"

    @property
    def capacity(self) -> float:
        return self.curve.capacity

    @property
    def rate(self) -> float:
        return self.load / self.capacity
