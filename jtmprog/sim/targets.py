"""The interfaces between a simulated chip and a bus, either a simulated bus or an emulated adapter's pins."""

from collections.abc import Mapping
from typing import Any, Protocol

from jtmprog.errors import StationError


class I2cTarget(Protocol):
    """The devices on one I2C bus, driven a byte at a time."""

    def start(self, address_byte: int) -> bool:
        """Take a START or repeated START, and the address with its read bit. Returns True to acknowledge."""

    def write(self, byte: int) -> bool:
        """Take a byte. Returns True to acknowledge."""

    def read(self) -> int:
        """Return the next byte. Called only after the address, or after the host acknowledged the previous byte."""

    def stop(self) -> None: ...

    def stretch(self) -> float:
        """Return the seconds to hold the clock low. Called once after each acknowledge bit."""


class WireTarget(Protocol):
    """A chip on SWI or HDQ16, a frame at a time."""

    def wire_break(self) -> bool:
        """Take the break that starts a frame. Returns False if the chip misses it (asleep, busy or absent)."""

    def wire_read(self, register: int) -> int | None:
        """Return a register's value, or None for no answer."""

    def wire_write(self, register: int, value: int) -> None: ...

    def wire_interrupt(self) -> bool:
        """Return True once for each interrupt frame (0x80) that the chip has to send."""


class SimulatedGauge(I2cTarget, WireTarget, Protocol):
    """A simulated gauge: its buses, and direct access to its state for tests and saved packs."""

    eeprom: I2cTarget | None  # as seen from its own pins
    forgets_writes: bool  # a fault: what is written now reads back well, and is gone after a reset

    def catch_up(self) -> None:
        """Run the chip up to the clock's present time."""

    def power_cycle(self) -> None: ...

    def stored(self) -> dict[int, int]:
        """Return the flash or EEPROM, by address."""

    def status(self) -> dict[str, Any]:
        """Return the chip's true state. The key `sealed` is always present."""

    def preset(self, memory: Mapping[int, int], *, sealed: bool = False) -> None:
        """Store these bytes directly, and restart the chip."""

    def dump(self) -> dict[str, Any]: ...

    def load(self, state: dict[str, Any]) -> None: ...


class HostViolation(StationError):
    """The host broke a timing limit. A real chip might tolerate that; the simulator does not."""

    kind = "host-timing"
