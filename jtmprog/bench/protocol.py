"""What a meter and a source must offer."""

from collections.abc import Callable
from typing import Protocol, TypeVar

from jtmprog.measure import Quantity, Stimulus

T = TypeVar("T")


class Meter(Protocol):
    @property
    def identity(self) -> str: ...

    def read(self, quantity: Quantity) -> float:
        """In mV, mA or °C. A current is negative in discharge."""


class Source(Protocol):
    """It is handed only its own side of a stimulus: the current, the taps or the temperature."""

    @property
    def identity(self) -> str: ...

    def refusal(self, stimulus: Stimulus) -> str:
        """Why it cannot give this, or nothing if it can."""

    def apply(self, stimulus: Stimulus) -> None: ...

    def off(self) -> None: ...


class Operator(Protocol):
    """Someone who can be asked. Only the command line has one.

    One that is not always there also has a `can_answer` attribute, which is false while nobody is. It is no required
    member, so that an object without it is still an `Operator`.
    """

    def ask(self, question: str, read: Callable[[str], T]) -> T:
        """Ask until `read` takes the answer without a `ValueError`."""

    def instruct(self, instruction: str) -> None:
        """Return once it has been done."""

    def tell(self, message: str) -> None: ...


def can_answer(operator: Operator | None) -> bool:
    return operator is not None and bool(getattr(operator, "can_answer", True))
