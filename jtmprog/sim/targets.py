"""How a simulated chip meets a bus, whether a plain simulated one or the pins of an emulated adapter."""

from typing import Protocol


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
