"""Emulated FTDI adapters as a pyusb backend, so that the real `ftdi://` code runs on unmodified pyftdi."""

import errno
import itertools
import threading
from array import array
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

from pyftdi.usbtools import UsbTools
from usb.backend import IBackend
from usb.core import USBError

from jtmprog.clock import Clock
from jtmprog.sim.adapters.i2c_pins import I2cPins
from jtmprog.sim.adapters.mpsse import PACKET, MpssePort
from jtmprog.sim.adapters.wire_line import WireLine

TRANSFER_TIME = 125e-6  # one USB microframe
_STATUS = b"\x32\x60"  # the two bytes that open every IN packet


@dataclass(frozen=True)
class Model:
    product_id: int
    version: int
    ports: int
    fifo: int
    open_drain: bool = False


MODELS = {
    "ft232h": Model(0x6014, 0x0900, 1, 1024, open_drain=True),
    "ft2232h": Model(0x6010, 0x0700, 2, 4096),
    "ft4232h": Model(0x6011, 0x0800, 4, 2048),
}
_addresses = itertools.count(1)


class EmulatedAdapter:
    """One USB device, with a pack's wires on each port that is in use."""

    def __init__(self, clock: Clock, *wires: I2cPins | WireLine, model: str = "ft232h", serial: str = "") -> None:
        self.model = MODELS[model]
        self.name = model
        self.address = next(_addresses)
        self.serial = serial or f"EMU{self.address:05d}"
        self.clock = clock
        self.ports = [MpssePort(each, clock, fifo=self.model.fifo, open_drain=self.model.open_drain) for each in wires]
        self.unplugged = False
        self.forbidden = False  # as without a udev rule
        self.bulk_writes = 0

    def url(self, port: int = 1) -> str:
        return f"ftdi://ftdi:{self.name.removeprefix('ft')}:{self.serial}/{port}"

    def port(self, index: int) -> MpssePort:
        """The port that a USB transfer is for, once the transfer's own time has passed."""
        if self.unplugged:
            raise USBError("No such device (it may have been disconnected)", errno=errno.ENODEV)
        self.clock.sleep(TRANSFER_TIME)
        return self.ports[index]


class _Descriptor(SimpleNamespace):
    def __getattr__(self, name: str) -> int:
        return 0


class _Backend(IBackend):  # type: ignore[misc]
    def __init__(self) -> None:
        self.adapters: list[EmulatedAdapter] = []

    def enumerate_devices(self) -> list[EmulatedAdapter]:
        return [adapter for adapter in self.adapters if not adapter.unplugged]

    def get_device_descriptor(self, dev: EmulatedAdapter) -> _Descriptor:
        return _Descriptor(
            idVendor=0x0403,
            idProduct=dev.model.product_id,
            bcdDevice=dev.model.version,
            iProduct=2,
            iSerialNumber=3,
            bNumConfigurations=1,
            bus=1,
            address=dev.address,
        )

    def get_configuration_descriptor(self, dev: EmulatedAdapter, config: int) -> _Descriptor:
        return _Descriptor(bNumInterfaces=dev.model.ports, bConfigurationValue=1)

    def get_interface_descriptor(self, dev: EmulatedAdapter, intf: int, alt: int, config: int) -> _Descriptor:
        if alt or intf >= dev.model.ports:
            raise IndexError("no such interface")
        return _Descriptor(bInterfaceNumber=intf, bNumEndpoints=2)

    def get_endpoint_descriptor(self, dev: EmulatedAdapter, ep: int, intf: int, alt: int, config: int) -> _Descriptor:
        return _Descriptor(bEndpointAddress=(0x81, 0x02)[ep] + 2 * intf, bmAttributes=2, wMaxPacketSize=PACKET + 2)

    def open_device(self, dev: EmulatedAdapter) -> EmulatedAdapter:
        if dev.forbidden:
            raise USBError("Access denied (insufficient permissions)", errno=errno.EACCES)
        return dev

    def get_configuration(self, dev: EmulatedAdapter) -> int:
        return 1

    def _needs_no_action(self, *_arguments: Any) -> None:
        return

    close_device = set_configuration = claim_interface = release_interface = _needs_no_action

    def ctrl_transfer(
        self, dev: EmulatedAdapter, kind: int, request: int, value: int, index: int, data: "array[int]", timeout: int
    ) -> int:
        if (kind, request) == (0x80, 6):  # a string descriptor; number 0 lists the languages
            text = {0: "\u0409", 2: f"Emulated {dev.name.upper()}", 3: dev.serial}[value & 0xFF].encode("utf-16-le")
            return _fill(data, bytes([len(text) + 2, 3]) + text)
        port = dev.port((index & 0xFF) - 1)
        if request == 0:
            port.purge()
        elif request == 9:
            port.latency = value / 1000
        elif request == 11:
            port.set_mode(mpsse=value >> 8 == 2)
        return 0

    def bulk_write(self, dev: EmulatedAdapter, ep: int, intf: int, data: "array[int]", timeout: int) -> int:
        dev.bulk_writes += 1
        dev.port(intf).write(data.tobytes())
        return len(data)

    def bulk_read(self, dev: EmulatedAdapter, ep: int, intf: int, buffer: "array[int]", timeout: int) -> int:
        return _fill(buffer, _STATUS + dev.port(intf).read(min(len(buffer) - 2, PACKET)))


def _fill(buffer: "array[int]", data: bytes) -> int:
    buffer[: len(data)] = array("B", data)
    return len(data)


_backend = _Backend()
_real_backends = UsbTools.BACKENDS
_lock = threading.Lock()
_users = 0


def get_backend() -> _Backend:
    """The hook through which pyftdi loads a backend."""
    return _backend


@contextmanager
def plugged(*adapters: EmulatedAdapter) -> Iterator[None]:
    """Inside the block pyftdi sees emulated adapters and no real one, in the whole process."""
    global _users
    with _lock:
        _users += 1
        _backend.adapters += adapters
        UsbTools.BACKENDS = (__name__,)
        UsbTools.flush_cache()
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            _backend.adapters = [adapter for adapter in _backend.adapters if adapter not in adapters]
            if not _users:
                UsbTools.BACKENDS = _real_backends
            UsbTools.flush_cache()
