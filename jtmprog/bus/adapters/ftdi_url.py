"""`ftdi://[vendor][:[product][:serial | :bus:address | :index]]/port`, as pyftdi spells it."""

import re
from dataclasses import dataclass

from pyftdi.ftdi import Ftdi

from jtmprog.errors import BadInput

_FORM = re.compile(r"ftdi://([^:/]*)(?::([^:/]*)(?::([^:/]*)(?::([^:/]*))?)?)?/([1-9][0-9]?)/?")
_PRODUCTS = {0x6014: "232h", 0x6010: "2232h", 0x6011: "4232h"}
_LAST_INDEX = 255


@dataclass(frozen=True)
class FtdiUrl:
    """None and an empty serial match anything."""

    vendor: int | None
    product: int | None
    serial: str
    place: tuple[int, int] | None  # USB bus and address
    port: int

    @property
    def index(self) -> int | None:
        """A small number that is no adapter's serial counts the adapters, from 1."""
        if self.serial.isdecimal() and int(self.serial) <= _LAST_INDEX:
            return max(int(self.serial) - 1, 0)
        return None

    def allows(self, vendor: int, product: int, place: tuple[int, int] | None) -> bool:
        """Everything but the serial, which only a device that can be opened tells."""
        return self.vendor in (None, vendor) and self.product in (None, product) and self.place in (None, place)


def parse(url: str) -> FtdiUrl:
    if "?" in url:
        raise BadInput(f"{url} names no one adapter.", hint="`jtmprog doctor` lists them.")
    wrong = BadInput(f"{url} is not an FTDI URL.", hint="One looks like ftdi://ftdi:232h/1.")
    if not (parts := _FORM.fullmatch(url)):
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


def spell(vendor: int, product: int, serial: str, place: tuple[int, int], port: int) -> str:
    """By its serial if that can be typed, since the address changes when it is plugged in again."""
    where = serial if re.fullmatch(r"[\w.-]+", serial, re.ASCII) else "{:x}:{:x}".format(*place)
    maker = "ftdi" if vendor == Ftdi.DEFAULT_VENDOR else hex(vendor)
    return f"ftdi://{maker}:{_PRODUCTS.get(product, hex(product))}:{where}/{port}"
