"""A simulated pack behind emulated FTDI adapters."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from pyftdi.ftdi import Ftdi
from pyftdi.usbtools import UsbToolsError

from jtmprog.sim.adapters.i2c_pins import I2cPins
from jtmprog.sim.adapters.usb import EmulatedAdapter, plugged
from jtmprog.sim.adapters.wire_line import WireLine
from jtmprog.sim.pack import SimPack

_packs: dict[str, SimPack] = {}  # by the adapter's serial


@dataclass(frozen=True)
class Wiring:
    adapter: EmulatedAdapter
    eeprom_adapter: EmulatedAdapter | None


@contextmanager
def emulated(
    pack: SimPack, bus: str = "smbus", *, model: str = "ft232h", eeprom: bool = False, contact: bool = True
) -> Iterator[Wiring]:
    """Inside the block, an `ftdi://` URL reaches this pack through pyftdi, USB transfers and pin edges."""
    wires = I2cPins(pack.pins, pack.clock) if bus == "smbus" else WireLine(pack.pins, pack.pulses, pack.clock)
    adapters = [EmulatedAdapter(pack.clock, wires, model=model)]
    if contact:
        adapters[0].ports[0].seated = lambda: pack.in_contact
    if eeprom:
        adapters.append(EmulatedAdapter(pack.clock, I2cPins(pack.eeprom_pins, pack.clock), model=model))
    _packs.update((adapter.serial, pack) for adapter in adapters)
    try:
        with plugged(*adapters):
            yield Wiring(adapters[0], adapters[1] if eeprom else None)
    finally:
        for adapter in adapters:
            del _packs[adapter.serial]


def pack_behind(url: str) -> SimPack | None:
    if not _packs or "?" in url:
        return None
    try:
        return _packs.get(Ftdi.get_identifiers(url)[0].sn)
    except (UsbToolsError, OSError, ValueError):
        return None  # opening the adapter will say what is wrong
