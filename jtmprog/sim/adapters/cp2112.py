"""A CP2112 at the level of its HID reports (AN495), behind the functions of hidapi.

hidapi is compiled and goes straight to the operating system, so it is replaced and not run.
"""

import struct
from collections import deque
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from jtmprog.clock import Clock
from jtmprog.sim.adapters import controller
from jtmprog.sim.adapters.controller import Message, Outcome
from jtmprog.sim.adapters.device import EmulatedDevice, Host, imported_as
from jtmprog.sim.targets import I2cTarget

REPORT_TIME = 0.001  # one USB frame, at full speed
_IDLE, _BUSY, _COMPLETE, _FAILED = range(4)
_CONFIG = struct.Struct(">BIBBHHBH")
_WITHOUT_END = 50  # stands for it
_SCL_LOW_TIMEOUT = 0.025


class Cp2112Adapter(EmulatedDevice):
    def __init__(self, clock: Clock, target: I2cTarget, *, revision: int = 2, serial: str = "") -> None:
        super().__init__(clock, serial)
        self.revision = revision
        self.stuck = False  # a line is held low
        self.gpio_outputs = 0
        self._target = target
        self._seated: Callable[[], bool] | None = None
        self.lose_power()

    def url(self, port: int = 1) -> str:
        return f"cp2112:{self.serial}"

    def fit_contact(self, seated: Callable[[], bool]) -> None:
        self._seated = seated

    def lose_power(self) -> None:
        self.config = _CONFIG.pack(0x06, 100_000, 0x02, 0, 0, 0, 0, 0)
        self.reports: deque[bytes] = deque()  # on their way to the host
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

    def hear(self, report: bytes) -> None:
        if report[0] == 0x15:
            self._send_status()
        elif report[0] == 0x12:
            self._send_data(int.from_bytes(report[1:3], "big"))
        elif report[0] == 0x17:
            self._status, self._data, self._busy_until = (_IDLE, 0, 0, 0), b"", 0.0
        elif (messages := _messages(report)) and self.clock.now() >= self._busy_until:
            self._transfer(messages)

    def _transfer(self, messages: list[Message]) -> None:
        _, hertz, _, _, _, _, times_out, most_retries = _CONFIG.unpack(self.config)
        if self.stuck:
            self._status = (_FAILED, 1, 0, 0)
            return
        outcome, retries = self._attempt(messages, hertz), 0
        # Nothing published says whether it tries again after a refused data byte, so take the worse case.
        while outcome.refused and retries < (most_retries or _WITHOUT_END):
            outcome, retries = self._attempt(messages, hertz), retries + 1
        self._data, self._busy_until = self.delivered(outcome.data), self.clock.now() + outcome.stretched
        if outcome.refused:
            self._status = (_FAILED, 0 if outcome.refused == "address" else 4, retries, 0)
        elif times_out and outcome.stretched > _SCL_LOW_TIMEOUT:
            self._status = (_FAILED, 3, retries, 0)
        else:
            self._status = (_COMPLETE, 5, retries, len(outcome.data))

    def _attempt(self, messages: list[Message], hertz: int) -> Outcome:
        if self.revision == 1 and len(messages) == 2:  # it sends a STOP between them
            first = controller.run(self._target, self.clock, hertz, messages[:1])
            return first if first.refused else controller.run(self._target, self.clock, hertz, messages[1:])
        return controller.run(self._target, self.clock, hertz, messages)

    def _send_status(self) -> None:
        status = (_BUSY, 2, 0, 0)
        if self.clock.now() >= self._busy_until:
            status, self._status = self._status, (_IDLE, 0, 0, 0)
        self.reports.append(struct.pack(">BBBHH", 0x16, *status))

    def _send_data(self, wanted: int) -> None:
        size = self.portion(min(wanted, 61))
        piece, self._data = self._data[:size], self._data[size:]
        self.reports.append(bytes([0x13, _IDLE, len(piece)]) + piece)
        if piece and not self._data:
            self.reports.append(bytes([0x13, _IDLE, 0]))  # real ones end a read with an empty report


def _messages(report: bytes) -> list[Message]:
    """None for a request that is out of range, which the chip ignores."""
    address = report[1] >> 1
    if report[0] == 0x14 and 1 <= report[2] <= 61:
        return [Message(address, report[3 : 3 + report[2]])]
    reading = Message(address, read=int.from_bytes(report[2:4], "big"))
    if report[0] == 0x10 and 1 <= reading.read <= 512:
        return [reading]
    if report[0] == 0x11 and 1 <= reading.read <= 512 and 1 <= report[4] <= 16:
        return [Message(address, report[5 : 5 + report[4]]), reading]
    return []


class HidDevice:
    """`hid.device`: a write that fails returns -1, and a read that fails raises."""

    _adapter: Cp2112Adapter

    def open_path(self, path: bytes) -> None:
        for adapter in host.present():
            if _path(adapter) == path and not (adapter.forbidden or adapter.claimed_elsewhere):
                self._adapter, self._life = adapter, adapter.life
                return
        raise OSError("open failed")

    def close(self) -> None:
        self._life = -1

    def write(self, buff: bytes) -> int:
        if not self._transfer():
            return -1
        self._adapter.hear(buff)
        return len(buff)

    def read(self, max_length: int, timeout_ms: int = 0) -> list[int]:
        if not self._transfer():
            raise OSError("read error")
        if self._adapter.reports:
            return list(self._adapter.reports.popleft().ljust(64, b"\0")[:max_length])
        if not timeout_ms:
            raise AssertionError("with no time-out, a read that is not satisfied never returns")
        self._adapter.clock.sleep(timeout_ms / 1000)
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
        return self._adapter.is_there(self._life)


def _path(adapter: Cp2112Adapter) -> bytes:
    return f"1-{adapter.address}:1.0".encode()


def _enumerate(vendor_id: int = 0, product_id: int = 0) -> list[dict[str, Any]]:
    if vendor_id not in (0, 0x10C4) or product_id not in (0, 0xEA90):
        return []
    return [
        {
            "path": _path(adapter),
            "serial_number": "" if adapter.forbidden else adapter.serial,
            "product_string": "" if adapter.forbidden else "Emulated CP2112",
        }
        for adapter in host.present()
    ]


host: Host[Cp2112Adapter] = Host(lambda: imported_as("hid", SimpleNamespace(enumerate=_enumerate, device=HidDevice)))
