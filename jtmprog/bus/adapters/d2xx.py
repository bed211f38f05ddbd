"""Driver for `d2xx:SERIAL` ports: an FTDI adapter through FTDI's D2XX driver, which Windows installs by itself."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from jtmprog.bus.adapters.adapter import Adapter, AdapterListing, NotInstalled, Unavailable, in_use_error, only_match
from jtmprog.bus.adapters.mpsse import LATENCY_MS, no_mpsse_error
from jtmprog.bus.adapters.mpsse_adapter import MpsseAdapter
from jtmprog.clock import Clock

# The number of ports, by the device type in ftd2xx.h. Other types have no high-speed MPSSE.
_PORT_COUNTS = {
    **dict.fromkeys((8, 21, 22), 1),  # FT232H, FT233HP, FT232HP
    **dict.fromkeys((6, 17, 19, 23), 2),  # FT2232H, FT2233HP, FT2232HP, FT2232HA
    **dict.fromkeys((7, 18, 20, 24), 4),  # FT4232H, FT4233HP, FT4232HP, FT4232HA
}
# By the number of ports. The HP and HA parts are assumed to have the FIFO and the outputs of their H part.
_FIFO = {1: 1024, 2: 4096, 4: 2048}
_FLOW_RTS_CTS = 0x0100
_START_UP_TIME = 0.05
_OPEN_ELSEWHERE = 0x01
_RESET, _MPSSE = 0x00, 0x02
_READ_MS, _WRITE_MS = 5, 5000
_lock = threading.Lock()  # the driver keeps one list of devices for the whole process


@dataclass(frozen=True)
class _DeviceInfo:
    """One port in D2XX's device list. On a chip with several ports, A, B, C or D is added to the chip's serial."""

    index: int
    chip: int
    product: int
    serial: str
    description: str
    in_use: bool

    @property
    def url(self) -> str:
        return f"d2xx:{self.serial}"

    @property
    def ports(self) -> int:
        return _PORT_COUNTS.get(self.chip, 0)

    @property
    def has_engine(self) -> bool:
        return self.ports == 1 or (self.ports > 1 and self.serial.endswith(("A", "B")))

    def is_named(self, serial: str) -> bool:
        return self.serial == serial if serial else self.has_engine

    def is_port(self, serial: str, port: int) -> bool:
        if self.ports < 2:
            return port == 1 and serial in ("", self.serial)
        return self.serial[-1:] == chr(ord("A") + port - 1) and serial in ("", self.serial[:-1])


def _library() -> Any:
    """Import ftd2xx. That loads FTDI's native library, which may also be missing."""
    try:
        return import_module("ftd2xx")
    except ImportError:
        raise NotInstalled("FTDI's D2XX driver needs the Python package ftd2xx: run `pip install ftd2xx`.") from None
    except (OSError, AttributeError):
        raise NotInstalled("FTDI's D2XX driver is missing: install it from the maker's site.") from None


@contextmanager
def _as_os_error(library: Any) -> Iterator[None]:
    try:
        yield
    except (library.DeviceError, ValueError) as error:  # ftd2xx raises ValueError for a status that it does not know
        raise OSError(str(error)) from None


class _D2xxPipe:
    """An `MpssePipe` through D2XX."""

    def __init__(self, library: Any, entry: _DeviceInfo, clock: Clock) -> None:
        self.url = entry.url
        self.fifo = _FIFO[entry.ports]
        self.open_drain = entry.ports == 1
        self._clock = clock
        self._library = library
        with _as_os_error(library):
            if entry.serial:
                self._port = library.openEx(entry.serial.encode("latin-1"), update=False)
            else:
                self._port = library.open(entry.index, update=False)

    def enter_mpsse(self) -> None:
        """Start the MPSSE in the order of FTDI AN_135, section 4.2."""
        with _as_os_error(self._library):
            self._port.resetDevice()
            self._port.setChars(0, 0, 0, 0)  # or the driver would put its own characters among the data
            self._port.setTimeouts(_READ_MS, _WRITE_MS)
            self._port.setLatencyTimer(LATENCY_MS)
            self._port.setFlowControl(_FLOW_RTS_CTS, 0, 0)  # synchronises the driver's IN requests
            self._port.setBitMode(0, _RESET)
            self._port.purge()
            self._port.setBitMode(0, _MPSSE)
        self._clock.sleep(_START_UP_TIME)

    def write(self, data: bytes) -> None:
        with _as_os_error(self._library):
            if self._port.write(data) != len(data):
                raise OSError("it accepted only part of a command")

    def read(self, size: int) -> bytes:
        with _as_os_error(self._library):
            return bytes(self._port.read(size))

    def close(self) -> None:
        with suppress(self._library.DeviceError, ValueError):
            self._port.close()


def _entries(library: Any) -> list[_DeviceInfo]:
    try:
        with _as_os_error(library):
            details = [library.getDeviceInfoDetail(n, update=False) for n in range(library.createDeviceInfoList())]
    except OSError as error:
        raise Unavailable(f"FTDI's driver cannot list its devices ({error}): replug the adapter.") from None
    return [
        _DeviceInfo(
            each["index"],
            each["type"],
            each["id"] & 0xFFFF,
            each["serial"].decode("latin-1"),
            each["description"].decode("latin-1"),
            bool(each["flags"] & _OPEN_ELSEWHERE),
        )
        for each in details
    ]


def find() -> list[AdapterListing]:
    with _lock:
        entries = _entries(_library())
    return [
        AdapterListing(entry.url, entry.description, _in_use_elsewhere(entry.url).message if entry.in_use else "")
        for entry in entries
        if entry.has_engine or (entry.in_use and not entry.serial)
    ]


def connect(url: str, clock: Clock) -> Adapter:
    serial, library = url.removeprefix("d2xx:"), _library()
    with _lock:
        entries = _entries(library)
        return _open(url, library, entries, _named(url, serial, entries), clock)


def _named(url: str, serial: str, entries: list[_DeviceInfo]) -> list[_DeviceInfo]:
    matches = [entry for entry in entries if entry.is_named(serial)]
    ports = [entry.url for entry in entries if entry.serial in (serial + "A", serial + "B")]
    if ports and not matches:
        raise Unavailable(f"{url} has several ports: name one of them, as {' or '.join(ports)}.")
    return matches


def connect_ftdi_url(url: str, product: int | None, serial: str, port: int, clock: Clock) -> Adapter:
    """Open, through D2XX, the port that an `ftdi://` URL names."""
    library = _library()
    with _lock:
        entries = _entries(library)
        matches = [entry for entry in entries if product in (None, entry.product) and entry.is_port(serial, port)]
        return _open(url, library, entries, matches, clock)


def _open(url: str, library: Any, entries: list[_DeviceInfo], matches: list[_DeviceInfo], clock: Clock) -> Adapter:
    # The driver gives no details of a port that another program has open, so it may be the wanted one.
    if not matches and any(entry.in_use and not entry.serial for entry in entries):
        raise _in_use_elsewhere(url)
    entry = only_match(url, matches)
    if not entry.has_engine:
        raise no_mpsse_error(url)
    try:
        return MpsseAdapter(_D2xxPipe(library, entry, clock), clock)
    except OSError:
        raise in_use_error(url) from None


def _in_use_elsewhere(url: str) -> Unavailable:
    return Unavailable(
        f"Another program or driver holds an FTDI port, which may be {url}: close it (on Linux, unload ftdi_sio)."
    )
