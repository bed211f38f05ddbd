"""The table of supported adapter types. A new type is one driver module and one entry here."""

from dataclasses import dataclass
from importlib import import_module
from typing import Protocol, cast

from jtmprog.bus.adapters.adapter import Adapter, AdapterListing, NotInstalled
from jtmprog.clock import Clock

SMBUS, SINGLE_WIRE = ("smbus",), ("swi", "hdq16")


class AdapterDriver(Protocol):
    """The functions that every adapter driver module has."""

    def find(self) -> list[AdapterListing]:
        """List the connected adapters of this type."""

    def connect(self, url: str, clock: Clock) -> Adapter:
        """Open the adapter that `url` names."""


@dataclass(frozen=True)
class AdapterType:
    """One type of adapter: its driver module, the form of its port names, and the buses that it carries."""

    module: str
    form: str  # how its ports are typed
    buses: tuple[str, ...]
    # A serial port or an I2C bus may belong to other equipment, so `doctor` probes one only when it is named.
    dedicated: bool = True

    def load(self) -> AdapterDriver:
        """Import the driver module, and with it the adapter's library. This is done only when it is needed."""
        try:
            return cast(AdapterDriver, import_module(f"jtmprog.bus.adapters.{self.module}"))
        except ImportError as error:
            message = f"{self.form} needs the Python package {error.name}, which is missing: install jtmprog again."
            raise NotInstalled(message) from None


ADAPTER_TYPES = {
    "ftdi": AdapterType("ftdi", "ftdi://...", SMBUS + SINGLE_WIRE),
    "d2xx": AdapterType("d2xx", "d2xx:SERIAL", SMBUS + SINGLE_WIRE),
    "cp2112": AdapterType("cp2112", "cp2112:[SERIAL]", SMBUS),
    "i2c": AdapterType("i2c_dev", "i2c:/dev/i2c-N", SMBUS, dedicated=False),
    "serial": AdapterType("uart", "serial:PORT", SINGLE_WIRE, dedicated=False),
}


def adapter_type(url: str) -> AdapterType:
    """Return the type of adapter that a port name refers to."""
    return ADAPTER_TYPES[url.partition(":")[0]]
