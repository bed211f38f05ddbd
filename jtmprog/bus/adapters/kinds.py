"""The list of adapters. A new one is a module, as `adapter.py` describes it, and a line here."""

from dataclasses import dataclass
from importlib import import_module
from typing import Protocol, cast

from jtmprog.bus.adapters.adapter import Adapter, Listing, NotInstalled
from jtmprog.clock import Clock

SMBUS, SINGLE_WIRE = ("smbus",), ("swi", "hdq16")


class Module(Protocol):
    def find(self) -> list[Listing]: ...

    def connect(self, url: str, clock: Clock) -> Adapter: ...


@dataclass(frozen=True)
class Kind:
    module: str
    form: str  # how its ports are typed
    buses: tuple[str, ...]
    # A serial port or an I2C bus may well belong to something else, so `doctor` talks on one only when it is named.
    dedicated: bool = True

    def load(self) -> Module:
        """Each brings its own library, which is imported only when it is needed."""
        try:
            return cast(Module, import_module(f"jtmprog.bus.adapters.{self.module}"))
        except ImportError as error:
            message = f"{self.form} needs the Python package {error.name}, which is missing: install jtmprog again."
            raise NotInstalled(message) from None


KINDS = {
    "ftdi": Kind("ftdi", "ftdi://...", SMBUS + SINGLE_WIRE),
    "d2xx": Kind("d2xx", "d2xx:SERIAL", SMBUS + SINGLE_WIRE),
    "cp2112": Kind("cp2112", "cp2112:[SERIAL]", SMBUS),
    "i2c": Kind("i2c_dev", "i2c:/dev/i2c-N", SMBUS, dedicated=False),
    "serial": Kind("uart", "serial:PORT", SINGLE_WIRE, dedicated=False),
}


def kind_of(url: str) -> Kind:
    return KINDS[url.partition(":")[0]]
