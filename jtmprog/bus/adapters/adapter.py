"""What every adapter supplies. Its module also has `find()`, to list them, and `connect(url, clock)`, to open one."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

from jtmprog.bus.limits import Limits
from jtmprog.bus.protocol import I2c, Wire
from jtmprog.bus.waveform import Timing
from jtmprog.errors import AdapterError
from jtmprog.interrupt import uninterrupted

T = TypeVar("T")


@dataclass(frozen=True)
class Listing:
    url: str
    description: str
    problem: str = ""  # why it cannot be opened, and the remedy


class Adapter:
    """One open port. Opening, setting up and closing it make no edge on the bus.

    Whatever fails in the adapter itself is an `AdapterError`, after which it is closed and not used again.
    """

    url: str  # names this very adapter, even if the port that was typed would match any
    limits = Limits()

    def i2c(self, hertz: float, stretch: float) -> I2c:
        """Set up for SMBus, waiting out a clock that is stretched for up to `stretch` seconds."""
        raise NotImplementedError

    def wire(self, timing: Timing) -> Wire:
        """Set up for SWI or HDQ16."""
        raise NotImplementedError

    def lines(self) -> dict[str, bool]:
        """Which of the bus's lines are high, where the adapter can see them."""
        return {}

    def pack_present(self) -> bool | None:
        return None

    def close(self) -> None:
        """Never fails, even if the adapter is gone."""
        raise NotImplementedError


class Unavailable(AdapterError):
    """An adapter cannot be opened. The message is one sentence, which holds the remedy."""

    hint = ""


class NotInstalled(Unavailable):
    """The library or driver for a whole kind of adapter is missing."""


class NotFound(Unavailable):
    def __init__(self, url: str) -> None:
        super().__init__(f"No adapter matches {url}: plug it in, or run `jtmprog doctor` to list the adapters.")


def only_match(url: str, matches: Sequence[T]) -> T:
    if not matches:
        raise NotFound(url)
    if len(matches) > 1:
        raise Unavailable(f"Several adapters match {url}: name one by its serial, as `jtmprog doctor` lists them.")
    return matches[0]


def busy(url: str) -> Unavailable:
    return Unavailable(f"Another program is using {url}: close it and run again.")


def gone(url: str, cause: object) -> AdapterError:
    return AdapterError(f"The adapter {url} stopped answering ({cause}).")


@contextmanager
def talking_to(url: str, errors: tuple[type[Exception], ...] = (OSError,)) -> Iterator[None]:
    """Around calls to a library: Ctrl-C waits for their end, and its `errors` mean that the adapter is gone."""
    with uninterrupted():
        try:
            yield
        except errors as error:
            raise gone(url, error) from None
