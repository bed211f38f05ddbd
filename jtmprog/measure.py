"""What drivers, instruments and records have in common: a stimulus, a reference, and a value with its limits."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

# `voltage` is the whole stack; `tapN` is the top of cell N, from the stack's negative end.
Quantity = Literal["voltage", "current", "temperature", "tap1", "tap2", "tap3", "tap4"]
TAPS: tuple[Quantity, ...] = ("tap1", "tap2", "tap3", "tap4")
# Where a reference comes from: a meter that the tool reads; a person who reads one; a known value or a load's own
# reading, neither of which is a measurement; or nowhere.
Standing = Literal["instrument", "typed", "unmeasured", "none"]


def unit_of(quantity: Quantity) -> str:
    return {"current": "mA", "temperature": "°C"}.get(quantity, "mV")


@dataclass(frozen=True)
class Stimulus:
    """What the bench should put on the pack. `None` leaves that side as it is."""

    current_ma: float | None = None  # positive charges, negative discharges, zero is no load
    taps_mv: tuple[float, ...] | None = None  # for a bare board on a cell simulator, lowest tap first
    temperature_c: float | None = None
    charger_mv: float | None = None  # the most that a charger may push the pack to; None is the bench's own limit
    wait: bool = True  # False: nothing is about to be measured, so it may settle in its own time


@dataclass(frozen=True)
class Needs:
    """What a job will ask of the bench, so that a bench which cannot give it is refused before any write."""

    stimuli: tuple[Stimulus, ...] = ()
    quantities: tuple[Quantity, ...] = ()
    tolerances: Mapping[Quantity, float] = field(default_factory=dict)  # the smallest error judged with each meter

    def __add__(self, other: "Needs") -> "Needs":
        quantities = tuple(dict.fromkeys(self.quantities + other.quantities))
        return Needs(self.stimuli + other.stimuli, quantities, {**other.tolerances, **self.tolerances})


REST = Stimulus(current_ma=0)


class Bench(Protocol):
    """The references that one fixture calibrates against."""

    def apply(self, stimulus: Stimulus) -> None:
        """Return once the stimulus is on the pack."""

    def measure(self, quantity: Quantity) -> float:
        """The true value now, in `unit_of(quantity)`."""

    def standing(self, quantity: Quantity) -> Standing:
        """What `measure` would give. An `instrument` can be read at any time, whether the job named it or not."""

    def off(self) -> None:
        """Switch every output off. Safe to call at any time, and more than once."""

    def identities(self) -> dict[str, str]:
        """What each meter and source is, for the record."""


@dataclass(frozen=True)
class Measurement:
    """A value beside its limits. For a calibration, `value` and `before` are errors: reading minus reference."""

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
        if self.value is None:
            return None
        return (self.low is None or self.value >= self.low) and (self.high is None or self.value <= self.high)

    def to_dict(self) -> dict[str, Any]:
        return {**vars(self), "passed": self.passed}

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "Measurement":
        return cls(**{name: value for name, value in data.items() if name in cls.__dataclass_fields__})


Report = Callable[[Measurement], None]
