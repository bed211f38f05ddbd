"""Emulates a CP2112 at the level of its HID reports (AN495), and the hidapi functions that reach it.

hidapi is compiled code that calls the operating system directly, so it is replaced and not run.
"""

import struct
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any

from jtmprog.clock import Clock
from jtmprog.sim.adapters import i2c_controller
from jtmprog.sim.adapters.device import EmulatedDevice, EmulatedHost, patched_import
from jtmprog.sim.adapters.i2c_controller import I2cMessage, I2cResult
from jtmprog.sim.targets import HostViolation, I2cTarget

REPORT_TIME = 0.001  # one USB frame, at full speed
_IDLE, _BUSY, _COMPLETE, _FAILED = range(4)
_CONFIG = struct.Struct(">BIBBHHBH")
_UNLIMITED_RETRIES = 50  # stands in for no limit
_SCL_LOW_TIMEOUT = 0.025
_in_hidapi = threading.Lock()


class Cp2112Adapter(EmulatedDevice):
    """An emulated CP2112 that is wired to one I2C target."""

    def __init__(self, clock: Clock, target: I2cTarget, *, revision: int = 2, serial: str = "") -> None:
        super().__init__(clock, serial)
        self.revision = revision
        self.stuck = False  # a line is held low
        self.gpio_outputs = 0
        # The documents allow either value of each of these three.
        self.retry_is_error = True  # success after a retry is status 3 with detail 5 (AN496), and not status 2
        self.retries_refused_data = True  # it retries after a NACK of a data byte, as well as of the address
        self.status_clears = True  # a transfer's result is reported once only
        # Called for each status reply. It returns the reply's delay in seconds, or None if the reply is lost.
        self.status_delay: Callable[[], float | None] = lambda: 0.0
        self._target = target
        self._seated: Callable[[], bool] | None = None
        self.lose_power()

    def url(self, port: int = 1) -> str:
        return f"cp2112:{self.serial}"

    def fit_contact(self, seated: Callable[[], bool]) -> None:
        self._seated = seated

    def lose_power(self) -> None:
        self.config = _CONFIG.pack(0x06, 100_000, 0x02, 0, 0, 0, 0, 0)
        self.reports: deque[tuple[float, bytes]] = deque()  # on their way to the host, with their arrival times
        self._status = (_IDLE, 0, 0, 0)
        self._data = b""
        self._busy_until = 0.0

    def feature(self, number: int) -> bytes:
        low = 0
        if self._seated:
            low = 1 << 5 if self._seated() else 1 << 6
        return {
            0x02: bytes([0x02, self.gpio_outputs, 0, 0, 0]),
            0x03: bytes([0x03, 0xFF & ~low & ~self.gpio_outputs]),
            0x05: bytes([0x05, 0x0C, self.revision]),
            0x06: self.config,
        }[number]

    def receive_report(self, report: bytes) -> None:
        """Act on one output report from the host."""
        if report[0] == 0x15:
            self._send_status()
        elif report[0] == 0x12:
            self._send_data(int.from_bytes(report[1:3], "big"))
        elif report[0] == 0x17:
            self._status, self._data, self._busy_until = (_IDLE, 0, 0, 0), b"", 0.0
        elif _messages(report) and self.clock.now() >= self._busy_until:
            self._transfer(_messages(report))

    def _transfer(self, messages: list[I2cMessage]) -> None:
        _, hertz, _, _, _, _, times_out, most_retries = _CONFIG.unpack(self.config)
        if self.stuck:
            self._status = (_FAILED, 1, 0, 0)
            return
        outcome, retries = self._attempt(messages, hertz), 0
        retried = ("address", "data") if self.retries_refused_data else ("address",)
        while outcome.refused in retried and retries < (most_retries or _UNLIMITED_RETRIES):
            outcome, retries = self._attempt(messages, hertz), retries + 1
        self._data, self._busy_until = self.delivered(outcome.data), self.clock.now() + outcome.stretched
        if outcome.refused:
            self._status = (_FAILED, 0 if outcome.refused == "address" else 4, retries, 0)
        elif times_out and outcome.stretched > _SCL_LOW_TIMEOUT:
            self._status = (_FAILED, 3, retries, 0)
        else:
            self._status = (_FAILED if retries and self.retry_is_error else _COMPLETE, 5, retries, len(outcome.data))

    def _attempt(self, messages: list[I2cMessage], hertz: int) -> I2cResult:
        if self.revision == 1 and len(messages) == 2:  # it sends a STOP between them
            first = i2c_controller.run(self._target, self.clock, hertz, messages[:1])
            return first if first.refused else i2c_controller.run(self._target, self.clock, hertz, messages[1:])
        return i2c_controller.run(self._target, self.clock, hertz, messages)

    def _send_status(self) -> None:
        status = (_BUSY, 2, 0, 0)
        if self.clock.now() >= self._busy_until:
            status = self._status
            if self.status_clears:
                self._status = (_IDLE, 0, 0, 0)
        delay = self.status_delay()
        if delay is not None:
            self._reply(struct.pack(">BBBHH", 0x16, *status), delay)

    def _reply(self, report: bytes, delay: float = 0.0) -> None:
        self.reports.append((self.clock.now() + delay, report))

    def _send_data(self, wanted: int) -> None:
        size = self.portion(min(wanted, 61))
        piece, self._data = self._data[:size], self._data[size:]
        self._reply(bytes([0x13, _IDLE, len(piece)]) + piece)
        if piece and not self._data:
            self._reply(bytes([0x13, _IDLE, 0]))  # real ones end a read with an empty report


def _messages(report: bytes) -> list[I2cMessage]:
    """Return a request's messages, or none if the request is out of range, since the chip ignores it."""
    address = report[1] >> 1
    if report[0] == 0x14 and 1 <= report[2] <= 61:
        return [I2cMessage(address, report[3 : 3 + report[2]])]
    reading = I2cMessage(address, read=int.from_bytes(report[2:4], "big"))
    if report[0] == 0x10 and 1 <= reading.read <= 512:
        return [reading]
    if report[0] == 0x11 and 1 <= reading.read <= 512 and 1 <= report[4] <= 16:
        return [I2cMessage(address, report[5 : 5 + report[4]]), reading]
    return []


@contextmanager
def _not_thread_safe() -> Iterator[None]:
    """Raise if two threads enumerate, open or close at once. The real hidapi may then abort the process."""
    if not _in_hidapi.acquire(blocking=False):
        raise HostViolation("Two threads are in hidapi's enumerate, open or close at the same time.")
    try:
        time.sleep(0.0002)  # lets another thread run, as the real calls do
        yield
    finally:
        _in_hidapi.release()


class HidDevice:
    """Replaces `hid.device`. As in hidapi, a failed write returns -1 and a failed read raises."""

    _adapter: Cp2112Adapter

    def open_path(self, path: bytes) -> None:
        with _not_thread_safe():
            for adapter in host.present():
                if _path(adapter) == path and not (adapter.access_denied or adapter.claimed_elsewhere):
                    self._adapter, self._generation = adapter, adapter.generation
                    return
        raise OSError("open failed")

    def close(self) -> None:
        with _not_thread_safe():
            self._generation = -1

    def write(self, buff: bytes) -> int:
        if not self._transfer():
            return -1
        self._adapter.receive_report(buff)
        return len(buff)

    def read(self, max_length: int, timeout_ms: int = 0) -> list[int]:
        if not self._transfer():
            raise OSError("read error")
        reports, clock = self._adapter.reports, self._adapter.clock
        if reports and reports[0][0] <= clock.now() + timeout_ms / 1000:
            arrival, report = reports.popleft()
            clock.sleep(arrival - clock.now())
            return list(report.ljust(64, b"\0")[:max_length])
        if not timeout_ms:
            raise AssertionError("with no time-out, a read that is not satisfied never returns")
        clock.sleep(timeout_ms / 1000)
        return []

    def send_feature_report(self, buff: bytes) -> int:
        if not self._transfer():
            return -1
        if buff[0] == 0x06:
            self._adapter.config = buff[: _CONFIG.size]
        return len(buff)

    def get_feature_report(self, report_num: int, max_length: int) -> list[int]:
        if not self._transfer():
            raise OSError("read error")
        return list(self._adapter.feature(report_num)[:max_length])

    def _transfer(self) -> bool:
        self._adapter.count_transfer()
        self._adapter.clock.sleep(REPORT_TIME)
        return self._adapter.is_connected(self._generation)


def _path(adapter: Cp2112Adapter) -> bytes:
    return f"1-{adapter.address}:1.0".encode()


def _enumerate(vendor_id: int = 0, product_id: int = 0) -> list[dict[str, Any]]:
    if vendor_id not in (0, 0x10C4) or product_id not in (0, 0xEA90):
        return []
    with _not_thread_safe():
        adapters = host.present()
    return [
        {
            "path": _path(adapter),
            "serial_number": "" if adapter.access_denied else adapter.serial,
            "product_string": "" if adapter.access_denied else "Emulated CP2112",
        }
        for adapter in adapters
    ]


host: EmulatedHost[Cp2112Adapter] = EmulatedHost(
    lambda: patched_import("hid", SimpleNamespace(enumerate=_enumerate, device=HidDevice))
)
