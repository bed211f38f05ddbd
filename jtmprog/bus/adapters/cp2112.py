"""`cp2112:[SERIAL]`: Silicon Labs' USB to SMBus bridge, through its HID reports (AN495)."""

import struct
import sys
from importlib import import_module
from typing import Any

from jtmprog.bus.adapters.adapter import Adapter, Listing, NotInstalled, Unavailable, only_match, talking_to
from jtmprog.bus.limits import Limits, refused_command
from jtmprog.bus.presence import from_contact
from jtmprog.bus.protocol import I2c, Transfer, refusal
from jtmprog.clock import Clock
from jtmprog.errors import AdapterError, BusError, BusStuck, Corrupt

_VENDOR, _PRODUCT, _REPORT_SIZE = 0x10C4, 0xEA90, 64
_GPIO_CONFIG, _GPIO, _VERSION, _CONFIG = 0x02, 0x03, 0x05, 0x06
_READ, _WRITE_READ, _SEND_DATA, _DATA, _WRITE, _SEND_STATUS, _STATUS, _CANCEL = range(0x10, 0x18)
_BUSY, _COMPLETE, _FAILED = 1, 2, 3
_ADDRESS_REFUSED, _BUS_NOT_FREE, _ARBITRATION_LOST = 0, 1, 2
_OWN_ADDRESS = 0x02
_FEWEST_RETRIES = 1  # 0 means without end
_SEATED, _EMPTY = 1 << 5, 1 << 6  # GPIO.0, 1 and 7 may have other work
_ANSWER_MS, _USB_PATIENCE, _MOST_STALE = 1000, 0.1, 64


def _library() -> Any:
    try:
        library = import_module("hid")
    except ImportError:
        raise NotInstalled("A CP2112 is reached through hidapi: run `pip install hidapi`.") from None
    if not hasattr(library, "device"):
        raise NotInstalled("The package hid hides hidapi, which a CP2112 needs: uninstall hid, and reinstall hidapi.")
    return library


def _forbidden(url: str) -> Unavailable:
    if sys.platform == "linux":
        return Unavailable(
            f"Cannot open {url}: close any program that uses it, or add the udev rule in docs/wiring.md."
        )
    return Unavailable(f"Cannot open {url}: close any program that uses it.")


def find() -> list[Listing]:
    listings = []
    for entry in _library().enumerate(_VENDOR, _PRODUCT):
        # Each leaves the factory with a serial, so one that tells none could not be opened.
        url = f"cp2112:{entry['serial_number']}"
        problem = "" if entry["serial_number"] else _forbidden("a CP2112").message
        listings.append(Listing(url, entry["product_string"], problem))
    return listings


def connect(url: str, clock: Clock) -> Adapter:
    library, serial = _library(), url.removeprefix("cp2112:")
    entries = library.enumerate(_VENDOR, _PRODUCT)
    matches = [entry for entry in entries if serial in ("", entry["serial_number"])]
    if not matches and not all(entry["serial_number"] for entry in entries):
        raise _forbidden(url)
    entry, device = only_match(url, matches), library.device()
    try:
        device.open_path(entry["path"])
    except OSError:
        raise _forbidden(url) from None
    try:
        return Cp2112(f"cp2112:{entry['serial_number']}", device, clock)
    except BaseException:
        device.close()
        raise


class Cp2112(Adapter):
    def __init__(self, url: str, device: Any, clock: Clock) -> None:
        self.url = url
        self._device = device
        self._clock = clock
        self._stretch = self._byte_time = 0.0
        with talking_to(self.url):
            revision = self._feature(_VERSION, 3)[2]
            self._contact_is_input = not self._feature(_GPIO_CONFIG, 5)[1] & (_SEATED | _EMPTY)
        self.limits = Limits(
            address_only=False,
            counted_reads=False,
            repeated_start=revision > 1,
            longest_write=61,
            longest_command=16,
            longest_read=512,
        )

    def i2c(self, hertz: float, stretch: float) -> I2c:
        self._stretch, self._byte_time = stretch, 9 / hertz
        # All off: sending read data unasked, which spoils its first byte; the two time-outs, since ours knows the
        # gauge; and the reset after 25 ms of low clock, which a JTM6002 may outlast.
        config = struct.pack(">BIBBHHBH", _CONFIG, round(hertz), _OWN_ADDRESS, 0, 0, 0, 0, _FEWEST_RETRIES)
        with talking_to(self.url):
            self._cancel()  # whatever the last program left running
            self._device.send_feature_report(config)
            # The clock may be rounded. The rest decides whether a write can be repeated without end.
            if self._feature(_CONFIG, len(config))[5:] != config[5:]:
                raise AdapterError(f"{self.url} did not take its settings.")
        return self

    def transfer(self, transfer: Transfer) -> bytes:
        with talking_to(self.url):
            self._send(_request(transfer))
            state, detail, retries, received = self._outcome(transfer)
            if state == _FAILED:
                raise _failure(transfer, detail)
            if state != _COMPLETE:
                raise AdapterError(f"{self.url} lost a transaction: another program may be using it.")
            if transfer.read:
                return self._collect(transfer.read, received)
        if retries:
            # Its one retry cannot be turned off, so it is made known.
            message = f"The CP2112 began a write of command 0x{transfer.write[0]:02X} twice."
            raise BusError(message, kind="write-repeated")
        return b""

    def pack_present(self) -> bool | None:
        if not self._contact_is_input:
            return None
        with talking_to(self.url):
            pins = self._feature(_GPIO, 2)[1]
        return from_contact(seated=not pins & _SEATED, empty=not pins & _EMPTY)

    def close(self) -> None:
        self._device.close()

    def _outcome(self, transfer: Transfer) -> tuple[int, int, int, int]:
        on_the_wire = (2 + len(transfer.write) + transfer.read) * self._byte_time
        deadline = self._clock.now() + self._stretch + (1 + _FEWEST_RETRIES) * on_the_wire
        while True:
            # Judge lateness before asking: the host may be the one that was held up.
            late = self._clock.now() > deadline
            status = self._status()
            if status[0] != _BUSY:
                return status
            if late:
                self._cancel()
                message = f"The clock was held low for more than {self._stretch * 1000:.0f} ms."
                raise BusError(message, kind="stretch-timeout")

    def _collect(self, wanted: int, received: int) -> bytes:
        """The data comes in pieces, some of which are empty."""
        data, deadline = b"", self._clock.now() + _USB_PATIENCE
        while len(data) < received:
            late = self._clock.now() > deadline
            self._send(struct.pack(">BH", _SEND_DATA, received - len(data)))
            report = self._receive(_DATA)
            if late and not report[2]:
                break
            data += report[3 : 3 + report[2]]
        if len(data) != wanted:
            raise Corrupt(f"The CP2112 delivered {len(data)} of {wanted} bytes.", kind="short-read")
        return data

    def _status(self) -> tuple[int, int, int, int]:
        self._send(bytes([_SEND_STATUS, 1]))
        return struct.unpack_from(">BBHH", self._receive(_STATUS), 1)

    def _cancel(self) -> None:
        self._send(bytes([_CANCEL, 1]))
        for _ in range(_MOST_STALE):
            if not self._device.read(_REPORT_SIZE, 5):
                break
        self._status()  # reading it clears it

    def _send(self, report: bytes) -> None:
        if self._device.write(report.ljust(_REPORT_SIZE, b"\0")) < 0:
            raise OSError("write error")

    def _receive(self, kind: int) -> bytes:
        """Reports carry no number. Passing over data while the status is awaited keeps one read's from the next."""
        for _ in range(_MOST_STALE):
            report = bytes(self._device.read(_REPORT_SIZE, _ANSWER_MS))
            if not report:
                break
            if report[0] == kind and len(report) >= (7 if kind == _STATUS else 3):
                return report
        raise OSError("no report came")

    def _feature(self, number: int, size: int) -> bytes:
        report = bytes(self._device.get_feature_report(number, _REPORT_SIZE))
        if len(report) < size:
            raise OSError("a report was cut short")
        return report[:size]


def _request(transfer: Transfer) -> bytes:
    address, written = transfer.address << 1, transfer.write
    if not transfer.read:
        return bytes([_WRITE, address, len(written)]) + written
    if not written:
        return struct.pack(">BBH", _READ, address, transfer.read)
    return struct.pack(">BBHB", _WRITE_READ, address, transfer.read, len(written)) + written


def _failure(transfer: Transfer, detail: int) -> BusError:
    if detail == _ADDRESS_REFUSED:
        return refusal(transfer, 0)
    if detail == _BUS_NOT_FREE:
        return BusStuck("The clock or the data line is stuck low.")
    if detail == _ARBITRATION_LOST:
        return Corrupt("Another device talked over the transaction.", kind="collision")
    if transfer.write:
        return refused_command(transfer)
    return Corrupt("A read was broken off.", kind="short-read")
