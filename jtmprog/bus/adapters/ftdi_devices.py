"""The FTDI devices that libusb sees.

pyftdi's own search ends at the first device that it may not open, and it keeps the dead handle of one that was
unplugged, to hand out again if that comes back at the same address. So the search is made here.
"""

import threading
from contextlib import suppress
from dataclasses import dataclass

import usb.core
import usb.util
from pyftdi.ftdi import Ftdi
from pyftdi.usbtools import UsbTools

from jtmprog.bus.adapters.ftdi_url import FtdiUrl, spell

USB_ERRORS = (OSError, ValueError, NotImplementedError)
lock = threading.RLock()  # held from a search until the device that it chose is in use
# The ports of one chip share one handle, since Windows gives a process no second one.
_in_use: list["FtdiDevice"] = []


@dataclass(eq=False)
class FtdiDevice:
    handle: usb.core.Device
    serial: str = ""
    description: str = ""
    refusal: Exception | None = None  # why it cannot be opened

    @property
    def place(self) -> tuple[int, int]:
        return self.handle.bus or 0, self.handle.address or 0

    @property
    def interfaces(self) -> list[int]:
        """Their numbers. Windows may show only the one that it has given to libusb."""
        return [interface.bInterfaceNumber for interface in self.handle[0]]

    def url(self, port: int) -> str:
        return spell(self.handle.idVendor, self.handle.idProduct, self.serial, self.place, port)

    def read_names(self) -> None:
        self.refusal = None
        try:
            if self.handle.iSerialNumber or self.handle.iProduct:
                usb.util.get_langids(self.handle)  # get_string would hide why this fails
            self.serial = UsbTools.get_string(self.handle, self.handle.iSerialNumber) or ""
            self.description = UsbTools.get_string(self.handle, self.handle.iProduct) or ""
        except USB_ERRORS as error:
            self.refusal = error

    def take(self) -> None:
        with lock:
            _in_use.append(self)

    def give_back(self) -> None:
        with lock:
            _in_use.remove(self)
            self.let_go()

    def let_go(self) -> None:
        if self not in _in_use:
            with suppress(*USB_ERRORS):
                usb.util.dispose_resources(self.handle)


def search(wanted: FtdiUrl) -> list[FtdiDevice]:
    """Those that `wanted` allows, in a steady order. Raises `ValueError` if there is no libusb."""
    with lock:
        found: dict[tuple[int, int, tuple[int, int]], FtdiDevice] = {}
        for handle in usb.core.find(find_all=True, backend=UsbTools.find_backend()):
            vendor, product, device = handle.idVendor, handle.idProduct, FtdiDevice(handle)
            if product in Ftdi.PRODUCT_IDS.get(vendor, {}).values() and wanted.allows(vendor, product, device.place):
                # Windows may list a device whole, and again once for each interface.
                twin = found.setdefault((vendor, product, device.place), device)
                if len(device.interfaces) > len(twin.interfaces):
                    found[vendor, product, device.place] = device
        return [_named(found[key]) for key in sorted(found)]


def _named(fresh: FtdiDevice) -> FtdiDevice:
    for held in _in_use:
        if held.place == fresh.place:
            held.read_names()
            if held.refusal is None:
                return held
    fresh.read_names()
    fresh.let_go()
    return fresh
