"""Emulates FTDI adapters as a pyusb backend, so that the real `ftdi://` driver runs on unmodified pyftdi."""

import errno
from array import array
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from types import SimpleNamespace

from pyftdi.usbtools import UsbTools
from usb.backend import IBackend
from usb.core import USBError

from jtmprog.bus.adapters.ftdi_url import parse
from jtmprog.clock import Clock
from jtmprog.sim.adapters.device import EmulatedDevice, EmulatedHost, patched
from jtmprog.sim.adapters.i2c_pins import I2cPins
from jtmprog.sim.adapters.mpsse import PACKET, MpssePort
from jtmprog.sim.adapters.wire_line import SimWireLine

TRANSFER_TIME = 125e-6  # one USB microframe
_VENDOR = 0x0403
_NOT_OURS = "Operation not supported or unimplemented on this platform"
_STATUS = b"\x32\x60"  # the two bytes that open every IN packet


@dataclass(frozen=True)
class FtdiModel:
    """The USB identity and the capabilities of one FTDI chip model."""

    product_id: int
    version: int
    ports: int
    fifo: int
    open_drain: bool = False


MODELS = {
    "ft232h": FtdiModel(0x6014, 0x0900, 1, 1024, open_drain=True),
    "ft2232h": FtdiModel(0x6010, 0x0700, 2, 4096),
    "ft4232h": FtdiModel(0x6011, 0x0800, 4, 2048),
}


class FtdiChip(EmulatedDevice):
    """An emulated FTDI chip, with a pack's wires on each port that is in use."""

    def __init__(self, clock: Clock, *wires: I2cPins | SimWireLine, model: str = "ft232h", serial: str = "") -> None:
        super().__init__(clock, serial)
        self.model = MODELS[model]
        self.name = model
        self.ports = [MpssePort(each, clock, fifo=self.model.fifo, open_drain=self.model.open_drain) for each in wires]
        self.bulk_writes = 0

    def named_by(self, url: str) -> bool:
        if not url.startswith("ftdi:"):
            return False
        wanted = parse(url)
        named = wanted.serial in ("", self.serial) or wanted.index is not None
        return named and wanted.allows(_VENDOR, self.model.product_id, (1, self.address))

    def fit_contact(self, seated: Callable[[], bool]) -> None:
        self.ports[0].seated = seated

    def lose_power(self) -> None:
        for port in self.ports:
            port.lose_power()


class LibusbAdapter(FtdiChip):
    """An emulated FTDI chip that is reached through libusb."""

    only_interface: int | None = None  # the one that Windows has given to libusb, if it has not given all
    hides_other_interfaces = False  # as libusb-win32 then does, where libusb-1.0 shows them and cannot claim them
    bound_to_d2xx = False

    def url(self, port: int = 1) -> str:
        return f"ftdi://ftdi:{self.name.removeprefix('ft')}:{self.serial}/{port}"

    def interfaces(self) -> list[int]:
        if self.hides_other_interfaces and self.only_interface is not None:
            return [self.only_interface]
        return list(range(self.model.ports))


@dataclass(frozen=True)
class _Handle:
    """A device handle. It is invalid once the adapter has been unplugged, even after replugging."""

    adapter: LibusbAdapter
    generation: int

    def alive(self) -> LibusbAdapter:
        if not self.adapter.is_connected(self.generation):
            raise USBError("No such device (it may have been disconnected)", errno=errno.ENODEV)
        return self.adapter

    def port(self, index: int) -> MpssePort:
        """Count one USB transfer, wait for its duration, and return the port that it is for."""
        self.adapter.count_transfer()
        self.alive().clock.sleep(TRANSFER_TIME)
        return self.adapter.ports[index]


class _Descriptor(SimpleNamespace):
    def __getattr__(self, name: str) -> int:
        return 0


class _Backend(IBackend):  # type: ignore[misc]
    def enumerate_devices(self) -> list[_Handle]:
        return [_Handle(adapter, adapter.generation) for adapter in host.present()]

    def get_device_descriptor(self, dev: _Handle) -> _Descriptor:
        return _Descriptor(
            idVendor=_VENDOR,
            idProduct=dev.adapter.model.product_id,
            bcdDevice=dev.adapter.model.version,
            iProduct=2,
            iSerialNumber=3,
            bNumConfigurations=1,
            bus=1,
            address=dev.adapter.address,
        )

    def get_configuration_descriptor(self, dev: _Handle, config: int) -> _Descriptor:
        return _Descriptor(bNumInterfaces=len(dev.adapter.interfaces()), bConfigurationValue=1)

    def get_interface_descriptor(self, dev: _Handle, intf: int, alt: int, config: int) -> _Descriptor:
        if alt:
            raise IndexError("no such interface")
        return _Descriptor(bInterfaceNumber=dev.adapter.interfaces()[intf], bNumEndpoints=2)

    def get_endpoint_descriptor(self, dev: _Handle, ep: int, intf: int, alt: int, config: int) -> _Descriptor:
        address = (0x81, 0x02)[ep] + 2 * dev.adapter.interfaces()[intf]
        return _Descriptor(bEndpointAddress=address, bmAttributes=2, wMaxPacketSize=PACKET + 2)

    def open_device(self, dev: _Handle) -> _Handle:
        if dev.alive().access_denied:
            raise USBError("Access denied (insufficient permissions)", errno=errno.EACCES)
        if dev.adapter.bound_to_d2xx:
            raise NotImplementedError(_NOT_OURS)
        return dev

    def close_device(self, dev: _Handle) -> None:
        return

    def get_configuration(self, dev: _Handle) -> int:
        return 1

    def set_configuration(self, dev: _Handle, value: int) -> None:
        dev.alive()

    def claim_interface(self, dev: _Handle, intf: int) -> None:
        if dev.alive().claimed_elsewhere:
            raise USBError("Resource busy", errno=errno.EBUSY)
        if dev.adapter.only_interface not in (None, intf):
            raise NotImplementedError(_NOT_OURS)

    def release_interface(self, dev: _Handle, intf: int) -> None:
        dev.alive()

    def ctrl_transfer(
        self, dev: _Handle, kind: int, request: int, value: int, index: int, data: "array[int]", timeout: int
    ) -> int:
        if (kind, request) == (0x80, 6):  # a string descriptor; number 0 lists the languages
            adapter = dev.alive()
            text = {0: "\u0409", 2: f"Emulated {adapter.name.upper()}", 3: adapter.serial}[value & 0xFF]
            return _fill(data, bytes([2 * len(text) + 2, 3]) + text.encode("utf-16-le"))
        interface = (index & 0xFF) - 1
        self.claim_interface(dev, interface)
        port = dev.port(interface)
        if request == 0:
            port.purge()
        elif request == 9:
            port.latency = value / 1000
        elif request == 11:
            port.set_mode(mpsse=value >> 8 == 2)
        return 0

    def bulk_write(self, dev: _Handle, ep: int, intf: int, data: "array[int]", timeout: int) -> int:
        dev.adapter.bulk_writes += 1
        dev.port(intf).write(data.tobytes())
        return len(data)

    def bulk_read(self, dev: _Handle, ep: int, intf: int, buffer: "array[int]", timeout: int) -> int:
        size = dev.adapter.portion(min(len(buffer) - 2, PACKET))
        return _fill(buffer, _STATUS + dev.adapter.delivered(dev.port(intf).read(size)))


def _fill(buffer: "array[int]", data: bytes) -> int:
    buffer[: len(data)] = array("B", data)
    return len(data)


def get_backend() -> _Backend:
    """Return the emulated backend. pyftdi calls this to load it."""
    return _backend


@contextmanager
def _replace_libusb() -> Iterator[None]:
    with patched(UsbTools, "BACKENDS", (__name__,)):
        UsbTools.flush_cache()
        try:
            yield
        finally:
            UsbTools.flush_cache()


_backend = _Backend()
host: EmulatedHost[LibusbAdapter] = EmulatedHost(_replace_libusb)


def plugged(*adapters: LibusbAdapter) -> AbstractContextManager[None]:
    """Plug the adapters in for the length of the block. pyftdi then sees no real adapter in this process."""
    return host.plugged(*adapters)
