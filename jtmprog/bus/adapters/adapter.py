"""The interface and the errors that all adapter drivers share."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

from jtmprog.bus.limits import I2cLimits
from jtmprog.bus.protocol import I2c, Wire
from jtmprog.bus.waveform import Timing
from jtmprog.errors import AdapterError
from jtmprog.interrupt import uninterrupted

T = TypeVar("T")


@dataclass(frozen=True)
class AdapterListing:
    """An adapter that was found on this PC, as `jtmprog doctor` shows it."""

    url: str
    description: str
    problem: str = ""  # why it cannot be opened, and the fix


class Adapter:
    """One open adapter port. Opening, setting up and closing it make no edge on the bus.

    A fault in the adapter itself raises `AdapterError`. The adapter is then closed and not used again.
    """

    url: str  # identifies this one adapter, even if the name that was typed matches any
    limits = I2cLimits()

    def i2c(self, hertz: float, stretch: float) -> I2c:
        """Set up for SMBus. The clock may be stretched for up to `stretch` seconds."""
        raise NotImplementedError

    def wire(self, timing: Timing) -> Wire:
        """Set up for SWI or HDQ16."""
        raise NotImplementedError

    def lines(self) -> dict[str, bool]:
        """Return which bus lines are high, if the adapter can read them."""
        return {}

    def pack_present(self) -> bool | None:
        """Return the state of the fixture's presence contact, or None if it is unknown."""
        return None

    def close(self) -> None:
        """Close the port. This never fails, even if the adapter is unplugged."""
        raise NotImplementedError


class Unavailable(AdapterError):
    """An adapter cannot be opened. The message is one sentence that includes the fix."""

    hint = ""


class NotInstalled(Unavailable):
    """The library or driver for a whole kind of adapter is missing."""


class NotFound(Unavailable):
    """No connected adapter matches the port's name."""

    def __init__(self, url: str) -> None:
        super().__init__(f"No adapter matches {url}: plug it in, or run `jtmprog doctor` to list the adapters.")


def only_match(url: str, matches: Sequence[T]) -> T:
    """Return the one matching adapter. Raise if there is none, or more than one."""
    if not matches:
        raise NotFound(url)
    if len(matches) > 1:
        raise Unavailable(f"Several adapters match {url}: name one by its serial, as `jtmprog doctor` lists them.")
    return matches[0]


def in_use_error(url: str) -> Unavailable:
    """Return the error for an adapter that another program has open."""
    return Unavailable(f"Another program is using {url}: close it and run again.")


def disconnected_error(url: str, cause: object) -> AdapterError:
    """Return the error for an adapter that no longer answers."""
    return AdapterError(f"The adapter {url} stopped answering ({cause}).")


@contextmanager
def adapter_call(url: str, errors: tuple[type[Exception], ...] = (OSError,)) -> Iterator[None]:
    """Wrap calls to an adapter's library: delay Ctrl-C until they end, and turn `errors` into `AdapterError`."""
    with uninterrupted():
        try:
            yield
        except errors as error:
            raise disconnected_error(url, error) from None
