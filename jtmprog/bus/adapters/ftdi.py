"""One MPSSE port of an FTDI adapter. pyftdi carries the bytes; every opcode is ours (FTDI AN_108)."""

import errno
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from pyftdi.ftdi import Ftdi
from pyftdi.usbtools import UsbTools, UsbToolsError

from jtmprog.bus.presence import from_contact
from jtmprog.clock import Clock
from jtmprog.errors import AdapterError, BadInput
from jtmprog.interrupt import uninterrupted

SET_PINS, GET_PINS, LOOPBACK_OFF, SET_DIVISOR, FLUSH, WAIT_FOR_AD5 = 0x80, 0x81, 0x85, 0x86, 0x87, 0x88
FAST_CLOCK, THREE_PHASE_ON, THREE_PHASE_OFF, ADAPTIVE_ON, ADAPTIVE_OFF, OPEN_DRAIN = 0x8A, 0x8C, 0x8D, 0x96, 0x97, 0x9E
SHIFT_BYTES = 0x31  # out of AD1 on the falling edge and into AD2 on the rising one, high bit first
AD0, AD1, AD2, AD3, AD5, AD6, AD7 = 0x01, 0x02, 0x04, 0x08, 0x20, 0x40, 0x80
BASE_HZ = 60_000_000

_BAD_OPCODE, _BAD_OPCODE_REPLY = 0xAB, 0xFA
_LATENCY_MS = 2
_USB_PATIENCE = 1.0
_USB_ERRORS = (OSError, ValueError, NotImplementedError, UsbToolsError)


class EngineStalled(Exception):
    """The adapter is there, but its engine is waiting on a pin."""


@dataclass(frozen=True)
class Listing:
    url: str
    description: str


def list_adapters() -> list[Listing]:
    with _explained("ftdi://"):
        UsbTools.flush_cache()
        devices = Ftdi.list_devices()
    names = {0x6014: "232h", 0x6010: "2232h", 0x6011: "4232h"}
    found = []
    for device, ports in devices:
        # pyftdi takes a serial that reads as a small number for an index.
        usable = device.sn and not (device.sn.isdigit() and int(device.sn) < 256)
        where = device.sn if usable else f"{device.bus:x}:{device.address:x}"
        for port in range(1, min(ports, 2) + 1):
            found.append(
                Listing(
                    f"ftdi://ftdi:{names.get(device.pid, hex(device.pid))}:{where}/{port}", device.description or ""
                )
            )
    return sorted(found, key=lambda listing: listing.url)


class Adapter:
    def __init__(self, url: str, clock: Clock) -> None:
        if "?" in url:
            raise BadInput(f"{url} names no one adapter.", hint="`jtmprog doctor` lists them.")
        self.url = url
        self.clock = clock
        self._setup = b""
        self._ftdi = Ftdi()
        try:
            with _explained(url):
                self._open()
        except BaseException:
            self.close()
            raise

    def _open(self) -> None:
        UsbTools.flush_cache()  # the adapter may have been plugged in again since it was last looked for
        self._ftdi.open_from_url(self.url)
        if not (self._ftdi.is_H_series and self._ftdi.is_mpsse_interface(self._ftdi.port_index)):
            raise AdapterError(
                f"{self.url} is an {self._ftdi.ic_name.upper()} port without a high-speed MPSSE engine.",
                hint="Use an FT232H, or port 1 or 2 of an FT2232H or FT4232H.",
            )
        self.fifo: int = min(self._ftdi.fifo_sizes)
        self._ftdi.set_latency_timer(_LATENCY_MS)
        self._ftdi.write_data_set_chunksize()
        self._ftdi.read_data_set_chunksize()

    def configure(self, half_period_ticks: int, *, two_wire: bool) -> None:
        """Set the clock and release both lines. Open drain comes before any pin turns into an output."""
        modes = (THREE_PHASE_ON, ADAPTIVE_ON) if two_wire else (THREE_PHASE_OFF, ADAPTIVE_OFF)
        setup = bytes([LOOPBACK_OFF, FAST_CLOCK, *modes, SET_DIVISOR]) + (half_period_ticks - 1).to_bytes(2, "little")
        if self._ftdi.has_drivezero:
            setup += bytes([OPEN_DRAIN, AD0 | AD1, 0])
        self._setup = setup + (bytes([SET_PINS, AD0 | AD1, AD0 | AD1]) if two_wire else bytes([SET_PINS, AD1, AD1]))
        self.restart()

    def restart(self) -> None:
        """Leave and re-enter MPSSE mode, the only way out of a wait on a pin."""
        with self._usb():
            self._ftdi.set_bitmode(0, Ftdi.BitMode.RESET)
            self._ftdi.purge_buffers()
            self._ftdi.set_bitmode(0, Ftdi.BitMode.MPSSE)
        # pyftdi's own check of the engine can never fail, so provoke the reply to a bad opcode.
        if self.run(self._setup + bytes([_BAD_OPCODE]), 2) != bytes([_BAD_OPCODE_REPLY, _BAD_OPCODE]):
            raise AdapterError(f"The MPSSE engine of {self.url} gave a wrong answer.")

    def run(self, commands: bytes, expected: int) -> bytes:
        """`exchange`, for commands that wait on no pin."""
        try:
            return self.exchange(commands, expected, _USB_PATIENCE)
        except EngineStalled:
            raise AdapterError(f"The MPSSE engine of {self.url} does not answer.") from None

    def exchange(self, commands: bytes, expected: int, patience: float) -> bytes:
        """Send one buffer and collect exactly `expected` bytes."""
        if len(commands) >= self.fifo or expected > self.fifo:
            raise ValueError("an exchange must fit the adapter's FIFO, or the engine stalls in mid-bit")
        reply = bytearray()
        with self._usb():
            self._ftdi.write_data(commands + bytes([FLUSH]))
            deadline = self.clock.now() + patience
            while len(reply) < expected:
                # Judge lateness before the read: the host may be the one that was held up.
                late = self.clock.now() > deadline
                # pyftdi returns short data, and no error, after one empty packet.
                part = self._ftdi.read_data_bytes(expected - len(reply), attempt=2 if late else 1)
                if late and not part:
                    raise EngineStalled
                reply += part
        return bytes(reply)

    def pins(self) -> int:
        return self.run(bytes([GET_PINS]), 1)[0]

    def pack_present(self) -> bool | None:
        # AD3 and AD6 are inputs in UART mode too, so the contact never shorts an output.
        pins = self.pins()
        return from_contact(seated=not pins & AD3, empty=not pins & AD6)

    def close(self) -> None:
        # Out of MPSSE mode AD0 is a driven UART output, so stay in it with every pin an input.
        with suppress(*_USB_ERRORS):
            if self._setup:
                self._setup = b""
                self._ftdi.write_data(bytes([SET_PINS, AD0 | AD1, 0]))
        with suppress(*_USB_ERRORS):
            self._ftdi.close(freeze=True)

    @contextmanager
    def _usb(self) -> Iterator[None]:
        with uninterrupted():
            try:
                yield
            except OSError as error:
                raise AdapterError(f"The adapter {self.url} stopped answering ({error}).") from None


@contextmanager
def _explained(url: str) -> Iterator[None]:
    try:
        yield
    except _USB_ERRORS as error:
        text = str(error)
        if "Invalid" in text or "missing device port" in text or "not referenced" in text:
            raise BadInput(f"{url} is not an FTDI URL.", hint="One looks like ftdi://ftdi:232h/1.") from None
        raise AdapterError(_remedy(url, text, getattr(error, "errno", None)), hint="") from None


def _remedy(url: str, text: str, number: int | None) -> str:
    windows = sys.platform == "win32"
    if "No backend" in text:
        how = (
            "bind the adapter to libusb-win32 with Zadig" if windows else "install libusb-1.0-0 (`brew install libusb`)"
        )
        return f"libusb is missing: {how}."
    if (
        "langid" in text
        or "Access denied" in text
        or "not supported or unimplemented" in text
        or number == errno.EACCES
    ):
        how = "bind it to libusb-win32 with Zadig" if windows else "add the udev rule in docs/wiring.md and replug it"
        return f"There is no permission to use the adapter: {how}."
    if "busy" in text.lower():
        return f"Another program is using {url}: close it and run again."
    if "devices match" in text:
        return f"Several adapters match {url}: name one by its serial, as `jtmprog doctor` lists them."
    if "No such FTDI port" in text:
        return f"The adapter has no such port as {url}: `jtmprog doctor` lists its ports."
    if "No USB device" in text or "not found" in text or "No such device" in text:
        return f"No adapter matches {url}: plug it in, or run `jtmprog doctor` to list the adapters."
    return f"Cannot open {url} ({text}): replug the adapter and run `jtmprog doctor`."
