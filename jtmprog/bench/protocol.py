"""Interfaces for a meter, a source and the operator, and the range of readings that a pack can give."""

from collections.abc import Callable
from typing import Protocol, TypeVar, runtime_checkable

from jtmprog.measure import Pulse, Quantity, Stimulus, unit_of

T = TypeVar("T")

# No pack for these gauges, good or bad, reads outside this. An open probe gives 9.9E37, 1E+10 or -200 °C.
_POSSIBLE = {"mV": (-500_000, 500_000), "mA": (-500_000, 500_000), "°C": (-100, 300), "mΩ": (0, 5_000_000)}


def is_possible(quantity: Quantity, value: float) -> bool:
    """Return whether a pack could give this reading. If not, the station is at fault."""
    low, high = _POSSIBLE[unit_of(quantity)]
    return low <= value <= high


class Meter(Protocol):
    """Anything that gives reference readings: an instrument, the operator or a known value."""

    @property
    def identity(self) -> str: ...

    def read(self, quantity: Quantity) -> float:
        """Return a reading in `unit_of(quantity)`. A current is negative in discharge."""

    def resolution(self, quantity: Quantity) -> float | None:
        """Return the smallest value that it can tell from zero, or None if that is not known."""


class Source(Protocol):
    """Anything that applies one part of a stimulus: the current, the taps or the temperature."""

    @property
    def identity(self) -> str: ...

    def refusal(self, stimulus: Stimulus) -> str:
        """Return why it cannot apply this stimulus. Empty if it can."""

    def apply(self, stimulus: Stimulus) -> None: ...

    def off(self) -> None: ...


@runtime_checkable
class PulseSource(Protocol):
    """A load that can time a pulse by itself."""

    def pulse_refusal(self, pulse: Pulse) -> str:
        """Return why it cannot give this pulse. Empty if it can."""

    def arm_pulse(self, pulse: Pulse) -> None:
        """Draw the holding current, ready for the trigger."""

    def fire_pulse(self, pulse: Pulse) -> None:
        """Give the pulse once, and return when it is back at the holding current."""


class Operator(Protocol):
    """The person who types readings and sets sources by hand. Only the command line has one.

    Two members are optional: `can_answer`, which is false if there is no input to read, and `expect_questions`,
    which is called before a job that will ask something, and raises an error if the input has ended.
    """

    def ask(self, question: str, read: Callable[[str], T]) -> T:
        """Ask until `read` takes the answer without a `ValueError`."""

    def instruct(self, instruction: str) -> None:
        """Show an instruction, and return once it has been carried out."""

    def tell(self, message: str) -> None: ...


def expect_questions(operator: Operator | None, missing: str) -> None:
    """Tell the operator that questions will come, so that one who could not answer refuses the job now."""
    getattr(operator, "expect_questions", lambda _missing: None)(missing)


def can_answer(operator: Operator | None) -> bool:
    """Return whether a question to this operator would get an answer."""
    return operator is not None and bool(getattr(operator, "can_answer", True))
