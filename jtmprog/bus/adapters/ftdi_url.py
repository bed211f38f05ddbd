"""Parses and formats pyftdi's URLs: `ftdi://[vendor][:[product][:serial | :bus:address | :index]]/port`."""

import re
from dataclasses import dataclass

from pyftdi.ftdi import Ftdi

from jtmprog.errors import BadInput

_FORM = re.compile(r"ftdi://([^:/]*)(?::([^:/]*)(?::([^:/]*)(?::([^:/]*))?)?)?/([1-9][0-9]?)/?")
_PRODUCTS = {0x6014: "232h", 0x6010: "2232h", 0x6011: "4232h"}
_LAST_INDEX = 255


@dataclass(frozen=True)
class FtdiUrl:
    """The parts of an `ftdi://` URL. None, or an empty serial, matches any device."""

    vendor: int | None
    product: int | None
    serial: str
    usb_address: tuple[int, int] | None  # USB bus and address
    port: int

    @property
    def index(self) -> int | None:
        """Return the serial as a position in the device list, if it is a small number. The URL counts from 1."""
        if self.serial.isdecimal() and int(self.serial) <= _LAST_INDEX:
            return max(int(self.serial) - 1, 0)
        return None

    def allows(self, vendor: int, product: int, usb_address: tuple[int, int] | None) -> bool:
        """Return whether a device matches, ignoring the serial, which needs the device to be opened."""
        return (
            self.vendor in (None, vendor)
            and self.product in (None, product)
            and self.usb_address in (None, usb_address)
        )


def parse(url: str) -> FtdiUrl:
    if "?" in url:
        raise BadInput(f"{url} does not name one adapter.", hint="`jtmprog doctor` lists them.")
    wrong = BadInput(f"{url} is not an FTDI URL.", hint="One looks like ftdi://ftdi:232h/1.")
    parts = _FORM.fullmatch(url)
    if not parts:
        raise wrong
    vendor_name, product_name, first, second, port = parts.groups("")
    try:
        vendor = _number(vendor_name, Ftdi.VENDOR_IDS)
        product = _number(product_name, Ftdi.PRODUCT_IDS.get(vendor, Ftdi.PRODUCT_IDS[Ftdi.DEFAULT_VENDOR]))
        if second:
            return FtdiUrl(vendor, product, "", (int(first, 16), int(second, 16)), int(port))
    except ValueError:
        raise wrong from None
    return FtdiUrl(vendor, product, first, None, int(port))


def _number(text: str, names: dict[str, int]) -> int | None:
    if text in names:
        return names[text]
    return int(text, 0) if text else None


def format_url(vendor: int, product: int, serial: str, usb_address: tuple[int, int], port: int) -> str:
    """Return a port's URL. It uses the serial if that can be typed, since the USB address changes on replugging."""
    where = serial if re.fullmatch(r"[\w.-]+", serial, re.ASCII) else "{:x}:{:x}".format(*usb_address)
    maker = "ftdi" if vendor == Ftdi.DEFAULT_VENDOR else hex(vendor)
    return f"ftdi://{maker}:{_PRODUCTS.get(product, hex(product))}:{where}/{port}"
