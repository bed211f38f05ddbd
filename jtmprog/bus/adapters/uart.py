"""Driver for `serial:PORT` ports: SWI and HDQ16 on a UART, with one character for each bit (TI SLUUCO5A).

TX is made open-drain and joined to RX, so every character that is sent is also received. A character's start bit and
the zeros after it form one low pulse.
"""

import errno
import sys
from collections.abc import Sequence
from contextlib import suppress

import serial
from serial.tools import list_ports

from jtmprog.bus.adapters.adapter import Adapter, AdapterListing, NotFound, Unavailable, adapter_call, in_use_error
from jtmprog.bus.protocol import Frame, Wire
from jtmprog.bus.waveform import TimeRange, Timing, host_bits
from jtmprog.clock import Clock
from jtmprog.errors import BadInput, BusStuck, Corrupt, NoContact, Unsupported

if sys.platform == "win32":
    _PORT_ERRORS: tuple[type[Exception], ...] = (OSError, ValueError)
else:
    import termios

    _PORT_ERRORS = (OSError, ValueError, termios.error)

# At a rate slow enough for a character to be a break, the gauge's next bit would begin before the stop bit is sampled.
_BAUD, _BREAK_BAUD = 57_600, 38_400
_BIT_US, _BREAK_BIT_US = 1e6 / _BAUD, 1e6 / _BREAK_BAUD
_ONE, _ZERO, _BREAK = 0xFE, 0xC0, b"\0"
_SENT_US = {
    "break": 9 * _BREAK_BIT_US,
    "recovery": 2 * _BREAK_BIT_US,
    "one": 2 * _BIT_US,
    "zero": 7 * _BIT_US,
    "cycle": 11 * _BIT_US,
}
_READ_TIMEOUT = 0.1  # a frame takes 7 ms, and a USB cable may delay received data by 16 ms more
_QUIET_TRIES = 8


def find() -> list[AdapterListing]:
    """List the serial ports. None is opened, since opening a port can reset the equipment on it."""
    return [
        AdapterListing(f"serial:{port.device}", "serial port" if port.description == "n/a" else port.description)
        for port in list_ports.comports()
    ]


def connect(url: str, clock: Clock) -> Adapter:
    name = url.removeprefix("serial:")
    if not name:
        raise BadInput("serial: names no port.", hint="One looks like serial:COM3 or serial:/dev/ttyUSB0.")
    port = serial.Serial(None, _BAUD, stopbits=2, timeout=_READ_TIMEOUT, write_timeout=1, exclusive=True)
    port.port = name
    port.rts = port.dtr = False  # on an FTDI chip RTS is AD2, which may be wired to the line
    try:
        port.open()
    except _PORT_ERRORS as error:
        raise _open_error(url, error) from None
    if sys.platform == "linux":
        with suppress(*_PORT_ERRORS):
            port.set_low_latency_mode(True)
    return Uart(url, port)


def _open_error(url: str, error: Exception) -> Unavailable:
    # On Windows pyserial gives only the text of the cause.
    number, text = getattr(error, "errno", None), str(error)
    if number == errno.ENOENT or "FileNotFoundError" in text:
        return NotFound(url)
    if number == errno.EACCES:
        return Unavailable(f"There is no permission to use {url}: join the group dialout, and log in again.")
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:
        return in_use_error(url)
    return Unavailable(f"Cannot open {url} ({text}): choose one of the ports that `jtmprog doctor` lists.")


def _characters(limits: TimeRange, slack: float) -> list[int]:
    """Return the characters that a low pulse within these limits can be received as. Bits are sampled mid-way."""
    return [
        0xFF << zeros & 0xFF
        for zeros in range(8)
        if (zeros + 0.5) * _BIT_US <= limits[1] + slack and (zeros + 1.5) * _BIT_US >= limits[0] - slack
    ]


class Uart(Adapter):
    """An open serial port, which is also its single wire."""

    def __init__(self, url: str, port: serial.Serial) -> None:
        self.url = url
        self._port = port
        self._data_bits = 0
        self._bit_of: dict[int, int] = {}

    def wire(self, timing: Timing) -> Wire:
        hint = "Use an FTDI adapter, which can send and measure any timing."
        for name, (_, (low, high)) in timing.sent().items():
            if not low <= _SENT_US[name] <= high:
                message = (
                    f"A UART's {name} lasts {_SENT_US[name]:.0f} µs, outside the profile's {low:g} to {high:g} µs."
                )
                raise Unsupported(message, kind="adapter-limit", hint=hint)
        ones, zeros = (_characters(limits, timing.sample) for limits in (timing.gauge_one, timing.gauge_zero))
        if set(ones) & set(zeros):
            raise Unsupported("A UART cannot tell this profile's ones from its zeros.", kind="adapter-limit", hint=hint)
        self._data_bits, self._bit_of = timing.data_bits, dict.fromkeys(ones, 1) | dict.fromkeys(zeros, 0)
        return self

    def exchange(self, frames: Sequence[Frame]) -> list[int]:
        with adapter_call(self.url, _PORT_ERRORS):
            try:
                answers = [self._exchange(frame) for frame in frames]
            except Corrupt:
                self._await_quiet()
                raise
        return [answer for answer in answers if answer is not None]

    def close(self) -> None:
        with suppress(*_PORT_ERRORS):
            self._port.close()

    def _exchange(self, frame: Frame) -> int | None:
        self._port.read(self._port.in_waiting)  # discard anything received between frames
        self._send(_BREAK, _BREAK_BAUD)
        self._send(bytes(_ONE if bit else _ZERO for bit in host_bits(frame, self._data_bits)), _BAUD)
        value = self._answer() if frame.value is None else None
        if self._port.in_waiting:
            raise Corrupt("Something else pulled the line low after a frame.", kind="collision")
        return value

    def _send(self, characters: bytes, baud: int) -> None:
        """Send characters and check their echo. The echo also shows that the baud rate can now be changed."""
        self._port.baudrate = baud
        self._port.write(characters)
        echo = self._port.read(len(characters))
        if not echo:
            hint = "Check the pull-up, and that TX and RX are both joined to the line as in docs/wiring.md."
            raise BusStuck(
                "The UART does not receive its own signal: the line is stuck low, or is not wired.", hint=hint
            )
        # A slow rising edge does no harm while the pulse ends half a bit before the next sample.
        if echo != characters:
            raise Corrupt("Something else pulled the line low during a frame.", kind="collision")

    def _answer(self) -> int:
        received = self._port.read(self._data_bits)
        if not received:
            raise NoContact("The single wire is silent: nothing answers.")
        if len(received) < self._data_bits:
            raise Corrupt(f"The answer has {len(received)} of its {self._data_bits} bits.", kind="missing-bit")
        if not set(received) <= self._bit_of.keys():
            hint = "Measure the line with `jtmprog doctor` and an FTDI adapter, or with a scope."
            raise Corrupt("One of the gauge's pulses is neither a 1 nor a 0.", kind="pulse-timing", hint=hint)
        return sum(self._bit_of[character] << position for position, character in enumerate(received))

    def _await_quiet(self) -> None:
        """Wait until the line is idle. The JTM6002 may be sending its unsolicited frames."""
        for _ in range(_QUIET_TRIES):
            if not self._port.read(256):
                return
