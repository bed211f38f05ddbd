"""`ftdi://`: an FTDI port through pyftdi and libusb. On Windows, through D2XX if FTDI's own driver has the adapter."""

import errno
import sys
from contextlib import suppress

from pyftdi.ftdi import Ftdi

from jtmprog.bus.adapters import d2xx, ftdi_devices
from jtmprog.bus.adapters.adapter import Adapter, Listing, NotFound, NotInstalled, Unavailable, busy, only_match
from jtmprog.bus.adapters.ftdi_devices import USB_ERRORS, FtdiDevice
from jtmprog.bus.adapters.ftdi_url import FtdiUrl, parse
from jtmprog.bus.adapters.mpsse import LATENCY_MS, no_engine
from jtmprog.bus.adapters.mpsse_adapter import MpsseAdapter
from jtmprog.clock import Clock

WINDOWS = sys.platform == "win32"
# By the chip's release number, which a maker's own product ID leaves alone: how many ports, and how many have an MPSSE.
_PORTS = {0x0900: (1, 1), 0x0700: (2, 2), 0x0800: (4, 2), 0x3100: (4, 2), 0x3600: (4, 2)}
_ANY = FtdiUrl(None, None, "", None, 1)


class _OutOfReach(Unavailable):
    """libusb is missing, or Windows has not given it the device."""


class _PartlyBound(Unavailable):
    def __init__(self, serial: str) -> None:
        super().__init__(
            "Windows has given libusb only one interface of this adapter: uninstall that driver in Device Manager, "
            "replug the adapter so that FTDI's own driver returns, and run `pip install ftd2xx`."
        )
        self.serial = serial


class _Pipe:
    def __init__(self, device: FtdiDevice, port: int) -> None:
        self.url = device.url(port)
        self._device = device
        self._ftdi = Ftdi()
        device.take()
        try:
            self._ftdi.open_from_device(device.handle, port)
            self.fifo: int = min(self._ftdi.fifo_sizes)
            self.open_drain: bool = self._ftdi.has_drivezero
            self._ftdi.set_latency_timer(LATENCY_MS)
            self._ftdi.write_data_set_chunksize()
            self._ftdi.read_data_set_chunksize()
        except BaseException:
            self.close()
            raise

    def enter_mpsse(self) -> None:
        self._ftdi.set_bitmode(0, Ftdi.BitMode.RESET)
        self._ftdi.purge_buffers()
        self._ftdi.set_bitmode(0, Ftdi.BitMode.MPSSE)

    def write(self, data: bytes) -> None:
        self._ftdi.write_data(data)

    def read(self, size: int) -> bytes:
        return bytes(self._ftdi.read_data_bytes(size))

    def close(self) -> None:
        with suppress(*USB_ERRORS):
            self._ftdi.close(freeze=True)
        self._device.give_back()


def find() -> list[Listing]:
    try:
        devices = _search(_ANY)
    except _OutOfReach as error:
        if WINDOWS:
            return []  # which is usual there, and the adapters are then listed as d2xx: ports
        raise NotInstalled(error.message) from None
    listings = []
    for device in devices:
        if WINDOWS and device.refusal:
            continue  # FTDI's driver has it
        for port in range(1, 1 + _PORTS.get(device.handle.bcdDevice, (0, 0))[1]):
            problem = _problem(device, port)
            listings.append(Listing(device.url(port), device.description, problem.message if problem else ""))
    return listings


def connect(url: str, clock: Clock) -> Adapter:
    wanted = parse(url)
    try:
        return MpsseAdapter(_open(url, wanted), clock)
    except _PartlyBound as error:
        if error.serial:  # the chip's other ports may still have FTDI's driver
            with suppress(NotFound, NotInstalled):
                return d2xx.connect_like(url, wanted.product, error.serial, wanted.port, clock)
        raise
    except (_OutOfReach, NotFound):
        if not WINDOWS or wanted.place:  # D2XX knows no USB addresses
            raise
    return d2xx.connect_like(url, wanted.product, wanted.serial, wanted.port, clock)


def _search(wanted: FtdiUrl) -> list[FtdiDevice]:
    try:
        return ftdi_devices.search(wanted)
    except USB_ERRORS as error:
        if "No backend" not in str(error):
            raise Unavailable(f"libusb cannot list the USB devices ({error}): replug the adapter.") from None
        if WINDOWS:
            raise _OutOfReach("libusb is missing: name the adapter by its serial, or as d2xx:SERIAL.") from None
        raise _OutOfReach("libusb is missing: install libusb-1.0-0 (`brew install libusb`).") from None


def _open(url: str, wanted: FtdiUrl) -> _Pipe:
    with ftdi_devices.lock:
        device = _choose(url, wanted, _search(wanted))
        if problem := _problem(device, wanted.port):
            raise problem
        try:
            return _Pipe(device, wanted.port)
        except USB_ERRORS as error:
            raise _explained(device, wanted.port, error) from None


def _choose(url: str, wanted: FtdiUrl, devices: list[FtdiDevice]) -> FtdiDevice:
    usable = [device for device in devices if device.refusal is None]
    matches = [device for device in usable if wanted.serial in ("", device.serial)]
    if not matches and wanted.index is not None:
        matches = usable[wanted.index : wanted.index + 1]
    if not matches:
        matches = _likeliest([device for device in devices if device.refusal])
    return only_match(url, matches)


def _likeliest(refused: list[FtdiDevice]) -> list[FtdiDevice]:
    """They tell no serial, so any could be the one that is meant. One with FTDI's own driver can still be reached."""
    with_makers_driver = [device for device in refused if isinstance(device.refusal, NotImplementedError)]
    return (with_makers_driver or refused)[:1]


def _problem(device: FtdiDevice, port: int) -> Unavailable | None:
    """What is known to be wrong without opening the port."""
    ports, engines = _PORTS.get(device.handle.bcdDevice, (len(device.interfaces), 0))
    if device.refusal:
        return _explained(device, port, device.refusal)
    if port > ports:
        return Unavailable(f"The adapter has no such port as {device.url(port)}: its last is port {ports}.")
    if port > engines:
        return no_engine(device.url(port))
    if device.interfaces[port - 1 : port] != [port - 1]:
        return _PartlyBound(device.serial)
    return None


def _explained(device: FtdiDevice, port: int, error: Exception) -> Unavailable:
    url, number, text = device.url(port), getattr(error, "errno", None), str(error)
    denied = number == errno.EACCES or "Access denied" in text
    if number == errno.EBUSY or "busy" in text.lower() or (WINDOWS and denied):
        return busy(url)
    if WINDOWS:
        return _wrong_driver(device)
    if denied:
        return Unavailable(f"There is no permission to use {url}: add the udev rule in docs/wiring.md and replug it.")
    return Unavailable(f"Cannot open {url} ({text}): replug the adapter and run again.")


def _wrong_driver(device: FtdiDevice) -> Unavailable:
    if device.refusal is None and len(device.interfaces) > 1:
        return _PartlyBound(device.serial)
    return _OutOfReach("Windows has not given this adapter to libusb: name it as d2xx:SERIAL, for FTDI's own driver.")
