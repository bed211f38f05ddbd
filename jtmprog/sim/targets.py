"""How a simulated chip meets a bus, whether a plain simulated one or the pins of an emulated adapter."""

from collections.abc import Mapping
from typing import Any, Protocol

from jtmprog.errors import StationError


class I2cTarget(Protocol):
    """Everything on one pair of wires, a byte at a time."""

    def start(self, address_byte: int) -> bool:
        """A START or repeated START, then the address with its read bit. True acknowledges."""

    def write(self, byte: int) -> bool:
        """True acknowledges."""

    def read(self) -> int:
        """The next byte. Asked for only after the address, or after the host acknowledged the byte before."""

    def stop(self) -> None: ...

    def stretch(self) -> float:
        """Seconds to hold the clock low. Asked once after each acknowledge bit."""


class WireTarget(Protocol):
    """A chip on SWI or HDQ16, a frame at a time."""

    def wire_break(self) -> bool:
        """A break opens a frame. False: the chip misses this frame (asleep, busy or absent)."""

    def wire_read(self, register: int) -> int | None:
        """None: no answer."""

    def wire_write(self, register: int, value: int) -> None: ...

    def wire_interrupt(self) -> bool:
        """True, once for each, while the chip has an unasked 0x80 frame to send."""


class SimulatedGauge(I2cTarget, WireTarget, Protocol):
    eeprom: I2cTarget | None  # as seen from its own pins
    forgets_writes: bool  # a fault: what is written now reads back well, and is gone after a reset

    def catch_up(self) -> None:
        """Do what the chip would have done by now."""

    def power_cycle(self) -> None: ...

    def stored(self) -> dict[int, int]:
        """The flash or EEPROM, by address."""

    def status(self) -> dict[str, Any]:
        """The truth about its state. `sealed` is always there."""

    def preset(self, memory: Mapping[int, int], *, sealed: bool = False) -> None:
        """Make it a pack that already holds these bytes."""

    def dump(self) -> dict[str, Any]: ...

    def load(self, state: dict[str, Any]) -> None: ...


class HostViolation(StationError):
    """The host broke a timing limit. A real chip might cope; the simulator never does."""

    kind = "host-timing"
