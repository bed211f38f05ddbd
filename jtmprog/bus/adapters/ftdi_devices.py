"""Lists the FTDI devices that libusb sees, and shares a device's handle between its ports.

pyftdi's own search is not used. It stops at the first device that it may not open. It also caches the handle of an
unplugged device, and returns that dead handle if the device comes back at the same address.
"""

import threading
from contextlib import suppress
from dataclasses import dataclass

import usb.core
import usb.util
from pyftdi.ftdi import Ftdi
from pyftdi.usbtools import UsbTools

from jtmprog.bus.adapters.ftdi_url import FtdiUrl, format_url

USB_ERRORS = (OSError, ValueError, NotImplementedError)
lock = threading.RLock()  # held from a search until the device that it chose is in use
# The ports of one chip share one handle, since Windows gives a process no second one.
_in_use: list["FtdiDevice"] = []


@dataclass(eq=False)
class FtdiDevice:
    """One FTDI chip on USB, with its serial number or the error that prevents reading it."""

    handle: usb.core.Device
    serial: str = ""
    description: str = ""
    open_error: Exception | None = None  # why it cannot be opened

    @property
    def usb_address(self) -> tuple[int, int]:
        return self.handle.bus or 0, self.handle.address or 0

    @property
    def interfaces(self) -> list[int]:
        """Return the interface numbers. Windows may show only the one that is bound to libusb."""
        return [interface.bInterfaceNumber for interface in self.handle[0]]

    def url(self, port: int) -> str:
        return format_url(self.handle.idVendor, self.handle.idProduct, self.serial, self.usb_address, port)

    def read_names(self) -> None:
        self.open_error = None
        try:
            if self.handle.iSerialNumber or self.handle.iProduct:
                usb.util.get_langids(self.handle)  # get_string would hide why this fails
            self.serial = UsbTools.get_string(self.handle, self.handle.iSerialNumber) or ""
            self.description = UsbTools.get_string(self.handle, self.handle.iProduct) or ""
        except USB_ERRORS as error:
            self.open_error = error

    def acquire(self) -> None:
        with lock:
            _in_use.append(self)

    def release(self) -> None:
        with lock:
            _in_use.remove(self)
            self.dispose_if_unused()

    def dispose_if_unused(self) -> None:
        if self not in _in_use:
            with suppress(*USB_ERRORS):
                usb.util.dispose_resources(self.handle)


def search(wanted: FtdiUrl) -> list[FtdiDevice]:
    """Return the devices that `wanted` allows, in a stable order. Raises `ValueError` if libusb is missing."""
    with lock:
        found: dict[tuple[int, int, tuple[int, int]], FtdiDevice] = {}
        for handle in usb.core.find(find_all=True, backend=UsbTools.find_backend()):
            vendor, product, device = handle.idVendor, handle.idProduct, FtdiDevice(handle)
            if product in Ftdi.PRODUCT_IDS.get(vendor, {}).values() and wanted.allows(
                vendor, product, device.usb_address
            ):
                # Windows may list a device whole, and again once for each interface.
                listed = found.setdefault((vendor, product, device.usb_address), device)
                if len(device.interfaces) > len(listed.interfaces):
                    found[vendor, product, device.usb_address] = device
        return [_identified(found[key]) for key in sorted(found)]


def _identified(fresh: FtdiDevice) -> FtdiDevice:
    """Return the device with its serial number read. If it is already open, return the shared one."""
    for held in _in_use:
        if held.usb_address == fresh.usb_address:
            held.read_names()
            if held.open_error is None:
                return held
    fresh.read_names()
    fresh.dispose_if_unused()
    return fresh
