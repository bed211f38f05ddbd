"""Driver for `cp2112:[SERIAL]` ports: the Silicon Labs USB to SMBus bridge, through its HID reports (AN495)."""

import struct
import sys
import threading
from importlib import import_module
from typing import Any, NamedTuple

from jtmprog.bus.adapters.adapter import Adapter, AdapterListing, NotInstalled, Unavailable, adapter_call, only_match
from jtmprog.bus.limits import I2cLimits, command_nack_error
from jtmprog.bus.presence_contact import from_contact
from jtmprog.bus.protocol import I2c, Transfer, nack_error
from jtmprog.clock import Clock
from jtmprog.errors import AdapterError, BusError, BusStuck, Corrupt

_VENDOR, _PRODUCT, _REPORT_SIZE = 0x10C4, 0xEA90, 64
_GPIO_CONFIG, _GPIO, _VERSION, _CONFIG = 0x02, 0x03, 0x05, 0x06
_READ, _WRITE_READ, _SEND_DATA, _DATA, _WRITE, _SEND_STATUS, _STATUS, _CANCEL = range(0x10, 0x18)
_IDLE, _BUSY, _COMPLETE, _FAILED = range(4)
_ADDRESS_REFUSED, _BUS_NOT_FREE, _ARBITRATION_LOST, _SUCCESS_AFTER_RETRY = 0, 1, 2, 5
_OWN_ADDRESS = 0x02
_FEWEST_RETRIES = 1  # 0 means no limit
_SEATED, _EMPTY = 1 << 5, 1 << 6  # GPIO.0, 1 and 7 have other functions
_REPLY_MS, _STATUS_REPLY_MS, _STATUS_REQUESTS = 1000, 100, 10
_DATA_TIMEOUT, _MOST_STALE = 0.1, 64
# hidapi's enumerate, open and close share global state. Two at once can abort the process (libusb/hidapi 45, 583).
_hidapi_lock = threading.Lock()


class _Status(NamedTuple):
    """A Transfer Status Response report."""

    state: int
    detail: int
    retries: int
    received: int


def _library() -> Any:
    try:
        library = import_module("hid")
    except ImportError:
        raise NotInstalled("A CP2112 needs hidapi: run `pip install hidapi`.") from None
    if not hasattr(library, "device"):
        raise NotInstalled("The package hid hides hidapi, which a CP2112 needs: uninstall hid, and reinstall hidapi.")
    return library


def _cannot_open(url: str) -> Unavailable:
    if sys.platform == "linux":
        return Unavailable(
            f"Cannot open {url}: close any program that uses it, or add the udev rule in docs/wiring.md."
        )
    return Unavailable(f"Cannot open {url}: close any program that uses it.")


def _enumerate() -> list[dict[str, Any]]:
    with _hidapi_lock:
        return list(_library().enumerate(_VENDOR, _PRODUCT))


def _close(device: Any) -> None:
    with _hidapi_lock:
        device.close()


def find() -> list[AdapterListing]:
    listings = []
    for entry in _enumerate():
        # Every CP2112 has a serial number, so an empty one means that hidapi could not open the device.
        url = f"cp2112:{entry['serial_number']}"
        problem = "" if entry["serial_number"] else _cannot_open("a CP2112").message
        listings.append(AdapterListing(url, entry["product_string"], problem))
    return listings


def connect(url: str, clock: Clock) -> Adapter:
    serial = url.removeprefix("cp2112:")
    entries = _enumerate()
    matches = [entry for entry in entries if serial in ("", entry["serial_number"])]
    if not matches and not all(entry["serial_number"] for entry in entries):
        raise _cannot_open(url)
    entry = only_match(url, matches)
    try:
        with _hidapi_lock:
            device = _library().device()
            device.open_path(entry["path"])
    except OSError:
        raise _cannot_open(url) from None
    try:
        return Cp2112(f"cp2112:{entry['serial_number']}", device, clock)
    except BaseException:
        _close(device)
        raise


class Cp2112(Adapter):
    """An open CP2112, which is also its I2C bus."""

    def __init__(self, url: str, device: Any, clock: Clock) -> None:
        self.url = url
        self._device = device
        self._clock = clock
        self._stretch = self._byte_time = 0.0
        self._missed_replies = 0  # status replies that timed out, and may still arrive
        with adapter_call(self.url):
            revision = self._feature(_VERSION, 3)[2]
            self._contact_is_input = not self._feature(_GPIO_CONFIG, 5)[1] & (_SEATED | _EMPTY)
        self.limits = I2cLimits(
            address_only=False,
            counted_reads=False,
            repeated_start=revision > 1,
            longest_write=61,
            longest_command=16,
            longest_read=512,
        )

    def i2c(self, hertz: float, stretch: float) -> I2c:
        self._stretch, self._byte_time = stretch, 9 / hertz
        # Auto Send Read is off, since it corrupts the first byte. The read and write time-outs are off, since the
        # profile sets ours. The 25 ms SCL low time-out is off, since a JTM6002 may stretch the clock for longer.
        config = struct.pack(">BIBBHHBH", _CONFIG, round(hertz), _OWN_ADDRESS, 0, 0, 0, 0, _FEWEST_RETRIES)
        with adapter_call(self.url):
            self._cancel()  # whatever the last program left running
            self._device.send_feature_report(config)
            # The clock rate may be rounded. The rest must match, or a write could be retried without limit.
            if self._feature(_CONFIG, len(config))[5:] != config[5:]:
                raise AdapterError(f"{self.url} did not accept its settings.")
        return self

    def transfer(self, transfer: Transfer) -> bytes:
        with adapter_call(self.url):
            self._discard_late_replies()
            self._send(_request(transfer))
            status = self._await_end(transfer)
            # AN496 (2.17) reports success after a retry as a failure with detail 5. AN495 also allows "complete".
            reported_as_retry = status.state == _FAILED and status.detail == _SUCCESS_AFTER_RETRY
            if status.state == _FAILED and not reported_as_retry:
                raise _failure(transfer, status.detail)
            if status.state == _IDLE and self._missed_replies:
                # The chip cleared the result when it sent the reply that was lost.
                raise BusError("The CP2112's status reply was lost, so the result of a transaction is unknown.")
            if status.state not in (_COMPLETE, _FAILED):
                raise AdapterError(f"{self.url} lost a transaction: another program may be using it.")
            if transfer.read:
                return self._read_data(transfer.read, status.received)
        if status.retries or reported_as_retry:
            # The chip's one retry cannot be turned off, so the caller is told.
            message = f"The CP2112 began a write of command 0x{transfer.write[0]:02X} twice."
            raise BusError(message, kind="write-repeated")
        return b""

    def pack_present(self) -> bool | None:
        if not self._contact_is_input:
            return None
        with adapter_call(self.url):
            pins = self._feature(_GPIO, 2)[1]
        return from_contact(seated=not pins & _SEATED, empty=not pins & _EMPTY)

    def close(self) -> None:
        _close(self._device)

    def _await_end(self, transfer: Transfer) -> _Status:
        """Poll the status until the transfer has ended. Cancel the transfer if that takes too long."""
        on_the_wire = (2 + len(transfer.write) + transfer.read) * self._byte_time
        deadline = self._clock.now() + self._stretch + (1 + _FEWEST_RETRIES) * on_the_wire
        while True:
            # The time is checked before the request, since the host itself may be delayed.
            # A reply that comes late is out of date, so the time spent on missed replies does not count.
            allowance = min(self._missed_replies, _STATUS_REQUESTS) * _STATUS_REPLY_MS / 1000
            late = self._clock.now() > deadline + allowance
            status = self._status()
            if status.state != _BUSY:
                return status
            if late:
                self._cancel()
                message = f"The clock was held low for more than {self._stretch * 1000:.0f} ms."
                raise BusError(message, kind="stretch-timeout")

    def _read_data(self, wanted: int, received: int) -> bytes:
        """Fetch what the chip has read. It arrives in several reports, some of which are empty."""
        data = b""
        deadline = self._clock.now() + _DATA_TIMEOUT
        while len(data) < received:
            late = self._clock.now() > deadline
            self._send(struct.pack(">BH", _SEND_DATA, received - len(data)))
            report = self._receive(_DATA, _REPLY_MS)
            if report is None or (late and not report[2]):
                break
            data += report[3 : 3 + report[2]]
        if len(data) != wanted:
            raise Corrupt(f"The CP2112 delivered {len(data)} of {wanted} bytes.", kind="short-read")
        return data

    def _status(self) -> _Status:
        """Request the transfer status, and request it again if the reply is lost. This makes no bus traffic."""
        for _ in range(_STATUS_REQUESTS):
            self._send(bytes([_SEND_STATUS, 1]))
            report = self._receive(_STATUS, _STATUS_REPLY_MS)
            if report is not None:
                return _Status(*struct.unpack_from(">BBHH", report, 1))
            self._missed_replies += 1
        raise OSError(f"no reply to {_STATUS_REQUESTS} status requests")

    def _discard_late_replies(self) -> None:
        """Make sure that a status reply which was only late is not taken for the next transfer's.

        Replies keep their order, so all earlier ones have arrived once a data request is answered.
        """
        if self._missed_replies:
            self._flush()
            self._send(struct.pack(">BH", _SEND_DATA, 1))
            self._receive(_DATA, _REPLY_MS)
            self._missed_replies = 0

    def _cancel(self) -> None:
        self._send(bytes([_CANCEL, 1]))
        self._flush()
        self._status()  # reading the status clears it

    def _flush(self) -> None:
        for _ in range(_MOST_STALE):
            if not self._device.read(_REPORT_SIZE, 5):
                break

    def _send(self, report: bytes) -> None:
        if self._device.write(report.ljust(_REPORT_SIZE, b"\0")) < 0:
            raise OSError("write error")

    def _receive(self, kind: int, timeout_ms: int) -> bytes | None:
        """Return the next report of this kind, or None after the time-out.

        Reports have no sequence number. Other kinds are discarded, so that old data never reaches a later read.
        """
        for _ in range(_MOST_STALE):
            report = bytes(self._device.read(_REPORT_SIZE, timeout_ms))
            if not report:
                break
            if report[0] == kind and len(report) >= (7 if kind == _STATUS else 3):
                return report
        return None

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
        return nack_error(transfer, 0)
    if detail == _BUS_NOT_FREE:
        return BusStuck("The clock or the data line is stuck low.")
    if detail == _ARBITRATION_LOST:
        return Corrupt("Another device drove the bus during the transaction.", kind="collision")
    if transfer.write:
        return command_nack_error(transfer)
    return Corrupt("A read ended early.", kind="short-read")
