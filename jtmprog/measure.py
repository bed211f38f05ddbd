"""Measurement types that drivers, instruments and records share: a stimulus, a bench, and a value with its limits."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

# `voltage` is the whole stack; `tapN` is the top of cell N, from the stack's negative end.
Quantity = Literal["voltage", "current", "temperature", "tap1", "tap2", "tap3", "tap4", "ac_resistance"]
TAPS: tuple[Quantity, ...] = ("tap1", "tap2", "tap3", "tap4")
# Where a reference comes from: a meter that the tool reads; a person who reads one; a known value or a load's own
# reading, neither of which is a measurement; or nowhere.
Standing = Literal["instrument", "typed", "unmeasured", "none"]


def unit_of(quantity: Quantity) -> str:
    """Return the unit in which a quantity is measured."""
    return {"current": "mA", "temperature": "°C", "ac_resistance": "mΩ"}.get(quantity, "mV")


def rounded(reading: float, decimals: int) -> float:
    """Round a reading. One under 1 keeps six decimals, since a board's supply current is a few µA."""
    return round(reading, decimals if abs(reading) >= 1 else 6)


@dataclass(frozen=True)
class Stimulus:
    """What the bench should put on the pack. `None` leaves that side as it is."""

    current_ma: float | None = None  # positive charges, negative discharges, zero is no load
    taps_mv: tuple[float, ...] | None = None  # for a bare board on a cell simulator, lowest tap first
    temperature_c: float | None = None
    charger_mv: float | None = None  # the most that a charger may push the pack to; None is the bench's own limit
    wait: bool = True  # False: nothing is about to be measured, so it may settle in its own time


@dataclass(frozen=True)
class Pulse:
    """One load pulse that the load itself times. It starts from the holding current and falls back to it."""

    load_ma: float  # positive, as is `holding_ma`
    seconds: float
    holding_ma: float


@dataclass(frozen=True)
class Needs:
    """The stimuli and meters that a job will ask of the bench. A bench that lacks them is refused before any write."""

    stimuli: tuple[Stimulus, ...] = ()
    quantities: tuple[Quantity, ...] = ()
    tolerances: Mapping[Quantity, float] = field(default_factory=dict)  # the smallest error judged with each meter

    def __add__(self, other: "Needs") -> "Needs":
        quantities = tuple(dict.fromkeys(self.quantities + other.quantities))
        return Needs(self.stimuli + other.stimuli, quantities, {**other.tolerances, **self.tolerances})


REST = Stimulus(current_ma=0)


class Bench(Protocol):
    """The meters and sources of one fixture, as drivers and steps use them."""

    def apply(self, stimulus: Stimulus) -> None:
        """Return once the stimulus is on the pack."""

    def measure(self, quantity: Quantity) -> float:
        """Return the true value now, in `unit_of(quantity)`."""

    def standing(self, quantity: Quantity) -> Standing:
        """Return where `measure` would get its value. An `instrument` can be read even if the job did not name it."""

    def resolution(self, quantity: Quantity) -> float | None:
        """Return the smallest value that the meter can tell from zero, or None if that is not known."""

    def pulse_refusal(self, pulse: Pulse) -> str:
        """Return why the bench cannot give this pulse. Empty if it can."""

    def pulse(self, pulse: Pulse) -> None:
        """Give one pulse. The holding current then stays on until the next `apply` or `off`."""

    def off(self) -> None:
        """Switch every output off. Safe to call at any time, and more than once."""

    def identities(self) -> dict[str, str]:
        """Return the identity of each meter and source, for the record."""


@dataclass(frozen=True)
class Measurement:
    """A value with its limits. For a calibration, `value` and `before` are errors: reading minus reference."""

    name: str
    value: float | None  # None: not measured, and `note` says why
    unit: str
    low: float | None = None
    high: float | None = None
    before: float | None = None
    reference: float | None = None
    note: str = ""

    @property
    def passed(self) -> bool | None:
        """Whether the value is within its limits, or None if it was not measured."""
        if self.value is None:
            return None
        return (self.low is None or self.value >= self.low) and (self.high is None or self.value <= self.high)

    def to_dict(self) -> dict[str, Any]:
        return {**vars(self), "passed": self.passed}

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "Measurement":
        return cls(**{name: value for name, value in data.items() if name in cls.__dataclass_fields__})


Report = Callable[[Measurement], None]
