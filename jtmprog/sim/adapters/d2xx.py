"""Emulates the C functions of FTDI's D2XX library, so that the unmodified ftd2xx package runs on them."""

import ctypes
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, nullcontext
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any

from jtmprog.sim.adapters.device import EmulatedHost, patched, patched_import
from jtmprog.sim.adapters.mpsse import MpssePort
from jtmprog.sim.adapters.usb import TRANSFER_TIME, FtdiChip
from jtmprog.sim.targets import HostViolation

_OK, _INVALID_HANDLE, _NOT_FOUND, _NOT_OPENED, _IO_ERROR, _NOT_SUPPORTED = 0, 1, 2, 3, 4, 17
_TYPES, _UNKNOWN_TYPE = {"ft2232h": 6, "ft4232h": 7, "ft232h": 8}, 3
_FLOW_RTS_CTS = 0x0100


class D2xxAdapter(FtdiChip):
    """An emulated FTDI chip that is reached through D2XX."""

    device_type: int | None = None  # set it to report a newer part, such as 24 for an FT4232HA
    needs_start_up = True  # it works only after every step of AN_135's start-up; some programs do without them

    def port_serial(self, index: int) -> str:
        return self.serial if self.model.ports == 1 else self.serial + "ABCD"[index]

    def url(self, port: int = 1) -> str:
        return f"d2xx:{self.port_serial(port - 1)}"

    def named_by(self, url: str) -> bool:
        own = [self.url(port) for port in range(1, self.model.ports + 1)]
        return url in ("d2xx:", *own) or super().named_by(url)


@dataclass
class _Open:
    adapter: D2xxAdapter
    index: int
    generation: int
    read_timeout: float = 0.0
    was_reset: bool = False
    flow_control: int = 0
    ready_at: float = 0.0


class _Failure(Exception):
    def __init__(self, status: int) -> None:
        self.status = status


def _put(pointer: Any, value: int) -> None:
    pointer._obj.value = value  # what ctypes.byref refers to


def _number(argument: Any) -> int:
    return int(getattr(argument, "value", argument))


class _D2xxFunctions:
    """The D2XX functions, each named without its FT_ prefix. They take the arguments that ftd2xx passes to ctypes."""

    def __init__(self) -> None:
        self._listed: list[tuple[D2xxAdapter, int]] = []
        self._open: dict[int, _Open] = {}
        self._handles = 0

    def CreateDeviceInfoList(self, count: Any) -> None:
        self._listed = [(each, index) for each in host.present() for index in range(each.model.ports)]
        _put(count, len(self._listed))

    def GetDeviceInfoDetail(self, number: Any, flags: Any, kind: Any, ids: Any, _place: Any, *rest: Any) -> None:
        adapter, index = self._listed[_number(number)]
        if adapter.claimed_elsewhere:  # the driver then gives no other details
            _put(flags, 1)
            _put(kind, _UNKNOWN_TYPE)
        else:
            _put(flags, 3 if self._is_open(adapter, index) else 2)
            self._describe(adapter, index, kind, ids, *rest[:2])

    def GetDeviceInfo(self, handle: Any, kind: Any, ids: Any, serial: Any, description: Any, _unused: Any) -> None:
        opened = self._opened(handle)
        self._describe(opened.adapter, opened.index, kind, ids, serial, description)

    def Open(self, number: Any, handle: Any) -> None:
        adapter, index = self._listed[_number(number)]
        if adapter.unplugged or adapter.claimed_elsewhere or self._is_open(adapter, index):
            raise _Failure(_NOT_OPENED)
        self._handles += 1
        self._open[self._handles] = _Open(adapter, index, adapter.generation)
        ctypes.cast(handle, ctypes.POINTER(ctypes.c_void_p))[0] = self._handles

    def OpenEx(self, serial: bytes, _by: Any, handle: Any) -> None:
        serials = [adapter.port_serial(index).encode() for adapter, index in self._listed]
        if serial not in serials:
            raise _Failure(_NOT_FOUND)
        self.Open(serials.index(serial), handle)

    def Close(self, handle: Any) -> None:
        self._opened(handle)
        del self._open[self._key(handle)]

    def SetBitMode(self, handle: Any, _mask: Any, mode: Any) -> None:
        self._port(handle).set_mode(mpsse=_number(mode) == 2)
        opened = self._opened(handle)
        opened.ready_at = opened.adapter.clock.now() + 0.05

    def ResetDevice(self, handle: Any) -> None:
        self._port(handle).purge()
        self._opened(handle).was_reset = True

    def SetFlowControl(self, handle: Any, mode: Any, _xon: Any, _xoff: Any) -> None:
        self._port(handle)
        self._opened(handle).flow_control = _number(mode)

    def SetChars(self, handle: Any, *_characters: Any) -> None:
        self._port(handle)

    def SetLatencyTimer(self, handle: Any, milliseconds: Any) -> None:
        self._port(handle).latency = _number(milliseconds) / 1000

    def SetTimeouts(self, handle: Any, read: Any, _write: Any) -> None:
        self._opened(handle).read_timeout = _number(read) / 1000

    def Purge(self, handle: Any, _which: Any) -> None:
        self._port(handle).purge()

    def Write(self, handle: Any, data: bytes, size: int, written: Any) -> None:
        opened = self._opened(handle)
        opened.adapter.bulk_writes += 1
        port = self._port(handle)
        started = opened.was_reset and opened.flow_control == _FLOW_RTS_CTS
        if opened.adapter.needs_start_up and not (started and opened.adapter.clock.now() >= opened.ready_at):
            raise HostViolation("The host wrote before AN_135's reset, flow control and wait of 50 ms.")
        port.write(data[:size])
        _put(written, size)

    def Read(self, handle: Any, buffer: Any, size: int, count: Any) -> None:
        """Return when all the data has arrived or the time-out has passed. A short read is not an error."""
        opened = self._opened(handle)
        if not opened.read_timeout:
            raise AssertionError("with no time-out, a read that is not satisfied never returns")
        adapter, data = opened.adapter, b""
        size, deadline = adapter.portion(size), adapter.clock.now() + opened.read_timeout
        while True:
            data += adapter.delivered(self._port(handle).read(size - len(data)))
            if len(data) == size or adapter.clock.now() >= deadline:
                break
        ctypes.memmove(buffer, data, len(data))
        _put(count, len(data))

    def _describe(self, adapter: D2xxAdapter, index: int, kind: Any, ids: Any, serial: Any, description: Any) -> None:
        _put(kind, adapter.device_type or _TYPES[adapter.name])
        _put(ids, 0x0403 << 16 | adapter.model.product_id)
        serial.value = adapter.port_serial(index).encode()
        description.value = f"Emulated {adapter.name.upper()}".encode()

    def _is_open(self, adapter: D2xxAdapter, index: int) -> bool:
        wanted = (adapter, index, adapter.generation)
        return any((each.adapter, each.index, each.generation) == wanted for each in list(self._open.values()))

    def _key(self, handle: Any) -> int:
        return ctypes.cast(handle, ctypes.c_void_p).value or 0

    def _opened(self, handle: Any) -> _Open:
        if self._key(handle) not in self._open:
            raise _Failure(_INVALID_HANDLE)
        return self._open[self._key(handle)]

    def _port(self, handle: Any) -> MpssePort:
        opened = self._opened(handle)
        opened.adapter.count_transfer()
        if not opened.adapter.is_connected(opened.generation):
            raise _Failure(_IO_ERROR)
        opened.adapter.clock.sleep(TRANSFER_TIME)
        return opened.adapter.ports[opened.index]


class _Library:
    """Replaces the DLL. ftd2xx looks up every function at import, and sets attributes on each."""

    def __init__(self) -> None:
        self._driver = _D2xxFunctions()

    def __getattr__(self, name: str) -> Callable[..., int]:
        method = getattr(self._driver, name.removeprefix("FT_"), None)

        def function(*arguments: Any) -> int:
            if method is None:
                return _NOT_SUPPORTED
            try:
                method(*arguments)
            except _Failure as failure:
                return failure.status
            return _OK

        return function


@cache
def _own_ftd2xx() -> ModuleType | None:
    """Import a private copy of ftd2xx that uses the emulated library. A copy that uses the real one is unaffected."""
    loader = "WinDLL" if sys.platform == "win32" else "CDLL"
    real_loader, real_modules = getattr(ctypes, loader), _forget_ftd2xx()

    def load(name: str, *arguments: Any, **more: Any) -> Any:
        return _Library() if "ftd2xx" in str(name) else real_loader(name, *arguments, **more)

    with ExitStack() as stack:
        stack.callback(sys.modules.update, real_modules)
        stack.callback(_forget_ftd2xx)
        stack.enter_context(patched(ctypes, loader, load))
        try:
            return import_module("ftd2xx")
        except ImportError:
            return None  # opening the port will say what to install


def _forget_ftd2xx() -> dict[str, ModuleType]:
    return {name: sys.modules.pop(name) for name in list(sys.modules) if name.partition(".")[0] == "ftd2xx"}


def _replace_driver() -> AbstractContextManager[None]:
    package = _own_ftd2xx()
    return patched_import("ftd2xx", package) if package else nullcontext()


host: EmulatedHost[D2xxAdapter] = EmulatedHost(_replace_driver)
