"""Driver for `ftdi://` ports: an FTDI adapter through pyftdi and libusb. On Windows it falls back to D2XX."""

import errno
import sys
from contextlib import suppress

from pyftdi.ftdi import Ftdi

from jtmprog.bus.adapters import d2xx, ftdi_devices
from jtmprog.bus.adapters.adapter import (
    Adapter,
    AdapterListing,
    NotFound,
    NotInstalled,
    Unavailable,
    in_use_error,
    only_match,
)
from jtmprog.bus.adapters.ftdi_devices import USB_ERRORS, FtdiDevice
from jtmprog.bus.adapters.ftdi_url import FtdiUrl, parse
from jtmprog.bus.adapters.mpsse import LATENCY_MS, no_mpsse_error
from jtmprog.bus.adapters.mpsse_adapter import MpsseAdapter
from jtmprog.clock import Clock

WINDOWS = sys.platform == "win32"
# The number of ports, and of ports with an MPSSE, by bcdDevice. A custom product ID does not change bcdDevice.
_PORTS = {0x0900: (1, 1), 0x0700: (2, 2), 0x0800: (4, 2), 0x3100: (4, 2), 0x3600: (4, 2)}
_ANY = FtdiUrl(None, None, "", None, 1)


class _NoLibusbAccess(Unavailable):
    """libusb is missing, or Windows has not bound the device to it."""


class _PartlyBound(Unavailable):
    """Windows has bound only one of the chip's interfaces to libusb."""

    def __init__(self, serial: str) -> None:
        super().__init__(
            "Windows has given libusb only one interface of this adapter: uninstall that driver in Device Manager, "
            "replug the adapter so that FTDI's own driver returns, and run `pip install ftd2xx`."
        )
        self.serial = serial


class _LibusbPipe:
    """An `MpssePipe` through pyftdi."""

    def __init__(self, device: FtdiDevice, port: int) -> None:
        self.url = device.url(port)
        self._device = device
        self._ftdi = Ftdi()
        device.acquire()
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
        self._device.release()


def find() -> list[AdapterListing]:
    try:
        devices = _search(_ANY)
    except _NoLibusbAccess as error:
        if WINDOWS:
            return []  # this is usual on Windows, where the adapters are listed as d2xx: ports
        raise NotInstalled(error.message) from None
    listings = []
    for device in devices:
        if WINDOWS and device.open_error:
            continue  # FTDI's driver has it
        for port in range(1, 1 + _PORTS.get(device.handle.bcdDevice, (0, 0))[1]):
            problem = _problem(device, port)
            listings.append(AdapterListing(device.url(port), device.description, problem.message if problem else ""))
    return listings


def connect(url: str, clock: Clock) -> Adapter:
    wanted = parse(url)
    try:
        return MpsseAdapter(_open(url, wanted), clock)
    except _PartlyBound as error:
        if error.serial:  # the chip's other ports may still have FTDI's driver
            with suppress(NotFound, NotInstalled):
                return d2xx.connect_ftdi_url(url, wanted.product, error.serial, wanted.port, clock)
        raise
    except (_NoLibusbAccess, NotFound):
        if not WINDOWS or wanted.usb_address:  # D2XX knows no USB addresses
            raise
    return d2xx.connect_ftdi_url(url, wanted.product, wanted.serial, wanted.port, clock)


def _search(wanted: FtdiUrl) -> list[FtdiDevice]:
    try:
        return ftdi_devices.search(wanted)
    except USB_ERRORS as error:
        if "No backend" not in str(error):
            raise Unavailable(f"libusb cannot list the USB devices ({error}): replug the adapter.") from None
        if WINDOWS:
            raise _NoLibusbAccess("libusb is missing: name the adapter by its serial, or as d2xx:SERIAL.") from None
        raise _NoLibusbAccess("libusb is missing: install libusb-1.0-0 (`brew install libusb`).") from None


def _open(url: str, wanted: FtdiUrl) -> _LibusbPipe:
    with ftdi_devices.lock:
        device = _choose(url, wanted, _search(wanted))
        problem = _problem(device, wanted.port)
        if problem:
            raise problem
        try:
            return _LibusbPipe(device, wanted.port)
        except USB_ERRORS as error:
            raise _open_error(device, wanted.port, error) from None


def _choose(url: str, wanted: FtdiUrl, devices: list[FtdiDevice]) -> FtdiDevice:
    usable = [device for device in devices if device.open_error is None]
    matches = [device for device in usable if wanted.serial in ("", device.serial)]
    if not matches and wanted.index is not None:
        matches = usable[wanted.index : wanted.index + 1]
    if not matches:
        matches = _best_unopened([device for device in devices if device.open_error])
    return only_match(url, matches)


def _best_unopened(refused: list[FtdiDevice]) -> list[FtdiDevice]:
    """Choose among devices that cannot be opened, and so give no serial. Prefer one that D2XX may be able to open."""
    with_makers_driver = [device for device in refused if isinstance(device.open_error, NotImplementedError)]
    return (with_makers_driver or refused)[:1]


def _problem(device: FtdiDevice, port: int) -> Unavailable | None:
    """Return any reason why the port cannot be used that is known without opening it."""
    ports, engines = _PORTS.get(device.handle.bcdDevice, (len(device.interfaces), 0))
    if device.open_error:
        return _open_error(device, port, device.open_error)
    if port > ports:
        return Unavailable(f"The adapter has no such port as {device.url(port)}: its last is port {ports}.")
    if port > engines:
        return no_mpsse_error(device.url(port))
    if device.interfaces[port - 1 : port] != [port - 1]:
        return _PartlyBound(device.serial)
    return None


def _open_error(device: FtdiDevice, port: int, error: Exception) -> Unavailable:
    """Turn a USB error into a message with its fix."""
    url, number, text = device.url(port), getattr(error, "errno", None), str(error)
    denied = number == errno.EACCES or "Access denied" in text
    if number == errno.EBUSY or "busy" in text.lower() or (WINDOWS and denied):
        return in_use_error(url)
    if WINDOWS:
        return _wrong_driver(device)
    if denied:
        return Unavailable(f"There is no permission to use {url}: add the udev rule in docs/wiring.md and replug it.")
    return Unavailable(f"Cannot open {url} ({text}): replug the adapter and run again.")


def _wrong_driver(device: FtdiDevice) -> Unavailable:
    if device.open_error is None and len(device.interfaces) > 1:
        return _PartlyBound(device.serial)
    return _NoLibusbAccess(
        "Windows has not given this adapter to libusb: name it as d2xx:SERIAL, for FTDI's own driver."
    )
