"""Sets up the MPSSE engine of an FTDI port and exchanges command buffers with it (FTDI AN_108)."""

from contextlib import suppress
from typing import Protocol

from jtmprog.bus.adapters.adapter import Unavailable, adapter_call
from jtmprog.clock import Clock
from jtmprog.errors import AdapterError

SET_PINS, GET_PINS, LOOPBACK_OFF, SET_DIVISOR, FLUSH, WAIT_FOR_AD5 = 0x80, 0x81, 0x85, 0x86, 0x87, 0x88
FAST_CLOCK, THREE_PHASE_ON, THREE_PHASE_OFF, ADAPTIVE_ON, ADAPTIVE_OFF, OPEN_DRAIN = 0x8A, 0x8C, 0x8D, 0x96, 0x97, 0x9E
SHIFT_BYTES = 0x31  # out of AD1 on the falling edge and into AD2 on the rising one, high bit first
AD0, AD1, AD2, AD3, AD5, AD6, AD7 = 0x01, 0x02, 0x04, 0x08, 0x20, 0x40, 0x80
BASE_HZ = 60_000_000
LATENCY_MS = 2

_BAD_OPCODE, _BAD_OPCODE_REPLY = 0xAB, 0xFA
_USB_TIMEOUT = 1.0
# The levels are high, so that no order in which the chip applies level and direction can pull a line low.
_ALL_INPUTS = bytes([SET_PINS, AD0 | AD1, 0])


class MpssePipe(Protocol):
    """The byte stream to and from one FTDI port. Every failure is an `OSError`."""

    url: str
    fifo: int
    open_drain: bool

    def enter_mpsse(self) -> None:
        """Reset the port, empty its buffers and start the engine, with every pin an input."""

    def write(self, data: bytes) -> None: ...

    def read(self, size: int) -> bytes:
        """Return what arrives within a few milliseconds, which may be nothing."""

    def close(self) -> None: ...


class EngineStalled(Exception):
    """The adapter is connected, but its engine is waiting for a pin."""


def no_mpsse_error(url: str) -> Unavailable:
    """Return the error for an FTDI port that has no high-speed MPSSE."""
    return Unavailable(
        f"{url} is a port without a high-speed MPSSE engine: use an FT232H, or port 1 or 2 of an FT2232H or FT4232H."
    )


class Mpsse:
    """The MPSSE engine of one open port."""

    def __init__(self, pipe: MpssePipe, clock: Clock) -> None:
        self.url, self.fifo = pipe.url, pipe.fifo
        self._pipe = pipe
        self._clock = clock
        self._setup = b""

    def configure(self, half_period_ticks: int, *, two_wire: bool) -> None:
        """Set the clock and release both lines. Open drain comes before any pin turns into an output."""
        if two_wire:
            modes, outputs = (THREE_PHASE_ON, ADAPTIVE_ON), AD0 | AD1
        else:
            modes, outputs = (THREE_PHASE_OFF, ADAPTIVE_OFF), AD1
        setup = bytes([LOOPBACK_OFF, FAST_CLOCK, *modes, SET_DIVISOR]) + (half_period_ticks - 1).to_bytes(2, "little")
        if self._pipe.open_drain:
            setup += bytes([OPEN_DRAIN, AD0 | AD1, 0])
        running = bool(self._setup)
        self._setup = setup + _ALL_INPUTS + bytes([SET_PINS, outputs, outputs])
        if running:
            self._set_up()
        else:
            self.restart()

    def restart(self) -> None:
        """Leave and re-enter MPSSE mode. This is the only way to end a wait for a pin."""
        with adapter_call(self.url):
            self._pipe.enter_mpsse()
        self._set_up()

    def _set_up(self) -> None:
        # The reply to a bad opcode proves that the engine runs, and that no stale byte is on its way.
        if self.run(self._setup + bytes([_BAD_OPCODE]), 2) != bytes([_BAD_OPCODE_REPLY, _BAD_OPCODE]):
            raise AdapterError(f"The MPSSE engine of {self.url} gave a wrong answer.")

    def run(self, commands: bytes, expected: int) -> bytes:
        """Exchange commands that do not wait for a pin, so that a stall is the adapter's fault."""
        try:
            return self.exchange(commands, expected, _USB_TIMEOUT)
        except EngineStalled:
            raise AdapterError(f"The MPSSE engine of {self.url} does not answer.") from None

    def fits(self, commands: bytes, expected: int) -> bool:
        return len(commands) < self.fifo and expected <= self.fifo

    def exchange(self, commands: bytes, expected: int, timeout: float) -> bytes:
        """Send one buffer and collect exactly `expected` bytes."""
        if not self.fits(commands, expected):
            raise ValueError("an exchange must fit the adapter's FIFO, or the engine stalls in mid-bit")
        reply = b""
        with adapter_call(self.url):
            self._pipe.write(commands + bytes([FLUSH]))
            deadline = self._clock.now() + timeout
            while len(reply) < expected:
                # The time is checked before the read, since the host itself may be delayed.
                late = self._clock.now() > deadline
                part = self._pipe.read(expected - len(reply))
                if late and not part:
                    # The empty packet may have been sent before the data was ready.
                    part = self._pipe.read(expected - len(reply))
                    if not part:
                        raise EngineStalled
                reply += part
        return reply

    def pins(self) -> int:
        return self.run(bytes([GET_PINS]), 1)[0]

    def close(self) -> None:
        # Out of MPSSE mode AD0 is a driven UART output, so stay in it with every pin an input.
        if self._setup:
            self._setup = b""
            with suppress(OSError):
                self._pipe.write(_ALL_INPUTS)
        with suppress(OSError):
            self._pipe.close()
