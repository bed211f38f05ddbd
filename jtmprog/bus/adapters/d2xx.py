"""`d2xx:SERIAL`: an FTDI port through the maker's own driver, which Windows installs by itself."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from jtmprog.bus.adapters.adapter import Adapter, Listing, NotInstalled, Unavailable, busy, only_match
from jtmprog.bus.adapters.mpsse import LATENCY_MS, no_engine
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
class _Entry:
    """One port. On a chip with several, its serial is the chip's with A, B, C or D after it."""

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
    """Importing it loads FTDI's own library, which may be missing as well."""
    try:
        return import_module("ftd2xx")
    except ImportError:
        raise NotInstalled("FTDI's own driver is reached through ftd2xx: run `pip install ftd2xx`.") from None
    except (OSError, AttributeError):
        raise NotInstalled("FTDI's D2XX driver is missing: install it from the maker's site.") from None


@contextmanager
def _as_os_error(library: Any) -> Iterator[None]:
    try:
        yield
    except (library.DeviceError, ValueError) as error:  # ftd2xx raises ValueError for a status that it does not know
        raise OSError(str(error)) from None


class _Pipe:
    def __init__(self, library: Any, entry: _Entry, clock: Clock) -> None:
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
                raise OSError("it took only part of a command")

    def read(self, size: int) -> bytes:
        with _as_os_error(self._library):
            return bytes(self._port.read(size))

    def close(self) -> None:
        with suppress(self._library.DeviceError, ValueError):
            self._port.close()


def _entries(library: Any) -> list[_Entry]:
    try:
        with _as_os_error(library):
            details = [library.getDeviceInfoDetail(n, update=False) for n in range(library.createDeviceInfoList())]
    except OSError as error:
        raise Unavailable(f"FTDI's driver cannot list its devices ({error}): replug the adapter.") from None
    return [
        _Entry(
            each["index"],
            each["type"],
            each["id"] & 0xFFFF,
            each["serial"].decode("latin-1"),
            each["description"].decode("latin-1"),
            bool(each["flags"] & _OPEN_ELSEWHERE),
        )
        for each in details
    ]


def find() -> list[Listing]:
    with _lock:
        entries = _entries(_library())
    return [
        Listing(entry.url, entry.description, _held(entry.url).message if entry.in_use else "")
        for entry in entries
        if entry.has_engine or (entry.in_use and not entry.serial)
    ]


def connect(url: str, clock: Clock) -> Adapter:
    serial, library = url.removeprefix("d2xx:"), _library()
    with _lock:
        entries = _entries(library)
        return _open(url, library, entries, _named(url, serial, entries), clock)


def _named(url: str, serial: str, entries: list[_Entry]) -> list[_Entry]:
    matches = [entry for entry in entries if entry.is_named(serial)]
    ports = [entry.url for entry in entries if entry.serial in (serial + "A", serial + "B")]
    if ports and not matches:
        raise Unavailable(f"{url} has several ports: name one of them, as {' or '.join(ports)}.")
    return matches


def connect_like(url: str, product: int | None, serial: str, port: int, clock: Clock) -> Adapter:
    """The port that an `ftdi://` URL means."""
    library = _library()
    with _lock:
        entries = _entries(library)
        matches = [entry for entry in entries if product in (None, entry.product) and entry.is_port(serial, port)]
        return _open(url, library, entries, matches, clock)


def _open(url: str, library: Any, entries: list[_Entry], matches: list[_Entry], clock: Clock) -> Adapter:
    # The driver tells nothing of a port that another program has open, so that may be the one.
    if not matches and any(entry.in_use and not entry.serial for entry in entries):
        raise _held(url)
    entry = only_match(url, matches)
    if not entry.has_engine:
        raise no_engine(url)
    try:
        return MpsseAdapter(_Pipe(library, entry, clock), clock)
    except OSError:
        raise busy(url) from None


def _held(url: str) -> Unavailable:
    return Unavailable(
        f"Another program or driver holds an FTDI port, which may be {url}: close it (on Linux, unload ftdi_sio)."
    )
