"""The bus interfaces that gauge drivers use, I2C and single-wire, and helpers that retry reads.

Each bus has one method, so that tracing and fault injection can wrap any of them.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Protocol, TypeVar

from jtmprog.clock import Clock
from jtmprog.errors import BusError, Corrupt, Nack, NoContact

MAX_BLOCK = 32  # the longest SMBus block
TRIES = 3

T = TypeVar("T")


@dataclass(frozen=True)
class Transfer:
    """One I2C transaction: write, then read after a repeated START. With neither, only the address is sent."""

    address: int  # 7 bits
    write: bytes = field(default=b"", repr=False)
    read: int = 0
    # The first byte read counts the bytes that follow it (an SMBus block), and `read` more come after those (a PEC).
    counted: bool = False
    # Everything after the first byte written is a key, or reveals one: no trace or message may hold it.
    secret: bool = False

    def sent(self) -> tuple[bytes, bytes]:
        """Return what the host sends in the write phase and in the read phase, addresses included. One may be empty."""
        writing = bytes([self.address << 1]) + self.write
        if not (self.counted or self.read):
            return writing, b""
        return writing if self.write else b"", bytes([self.address << 1 | 1])


class I2c(Protocol):
    """An I2C or SMBus master."""

    def transfer(self, transfer: Transfer) -> bytes:
        """Run the transaction exactly once, and return what was read, with any count byte. Raises `BusError`."""


@dataclass(frozen=True)
class Frame:
    """One SWI or HDQ16 frame: a read, or a write of `value`."""

    register: int  # 7 bits
    value: int | None = field(default=None, repr=False)
    secret: bool = False


class Wire(Protocol):
    """An SWI or HDQ16 master."""

    def exchange(self, frames: Sequence[Frame]) -> list[int]:
        """Send each frame exactly once, in order, and return the answers to the reads. Raises a `BusError`."""


class Registers(Protocol):
    """A gauge's byte-wide registers, on whichever bus. Reads may be retried; a write is never sent twice."""

    def read(self, register: int, count: int, *, secret: bool = False) -> bytes: ...

    def read_word(self, register: int) -> int:
        """Read two registers, low byte first, as one consistent value."""

    def write(self, register: int, data: bytes, *, secret: bool = False) -> None: ...

    def wake(self) -> None:
        """Wake the gauge, so that it receives the next write. Raises `NoContact` if it is absent."""


def nack_error(transfer: Transfer, index: int) -> BusError:
    """Return the error for a NACK of byte `index`. The address is byte 0."""
    if index == 0:
        return NoContact(f"Nothing answers at address 0x{transfer.address:02X}.")
    return Nack(f"The device at 0x{transfer.address:02X} refused byte {index} of command 0x{transfer.write[0]:02X}.")


def block_count_error(count: int) -> BusError:
    """Return the error for an SMBus block count that is too large."""
    return Corrupt(f"A block claims {count} bytes; SMBus allows {MAX_BLOCK}.")


def retrying(action: Callable[[], T], clock: Clock, pause: float = 0.005) -> T:
    """Run `action`, and retry it after a `BusError`, up to `TRIES` times in all.

    It must be safe to repeat: a read, or a procedure that starts by reading the pack's state.
    """
    for _ in range(TRIES - 1):
        try:
            return action()
        except BusError:
            clock.sleep(pause)
    return action()


def read_stable(read: Callable[[], T], what: str) -> T:
    """Read until two readings in a row agree, and return the value. This is for data that has no checksum."""
    last = read()
    for _ in range(TRIES):
        again = read()
        if again == last:
            return again
        last = again
    raise Corrupt(f"No two readings of {what} agree.")
