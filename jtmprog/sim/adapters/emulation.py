"""Connects a simulated pack to an emulated adapter of any type."""

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import Any

from jtmprog.clock import Clock
from jtmprog.errors import BadInput
from jtmprog.sim.adapters import cp2112, d2xx, i2c_dev, usb
from jtmprog.sim.adapters.device import EmulatedDevice
from jtmprog.sim.adapters.i2c_pins import I2cPins
from jtmprog.sim.adapters.wire_line import SimWireLine
from jtmprog.sim.pack import SimPack
from jtmprog.sim.targets import I2cTarget

Plug = tuple[EmulatedDevice, AbstractContextManager[None]]
_packs: dict[EmulatedDevice, SimPack] = {}


@dataclass(frozen=True)
class PackContacts:
    """The pack's contacts that an adapter is wired to, as I2C and as a single wire."""

    clock: Clock
    target: I2cTarget
    line: SimWireLine | None = None  # if the bus is a single wire

    def pins(self) -> I2cPins | SimWireLine:
        return self.line or I2cPins(self.target, self.clock)


def _ftdi(model: str, wires: PackContacts) -> Plug:
    adapter = usb.LibusbAdapter(wires.clock, wires.pins(), model=model)
    return adapter, usb.plugged(adapter)


def _d2xx(wires: PackContacts) -> Plug:
    adapter = d2xx.D2xxAdapter(wires.clock, wires.pins())
    return adapter, d2xx.host.plugged(adapter)


def _cp2112(wires: PackContacts) -> Plug:
    adapter = cp2112.Cp2112Adapter(wires.clock, wires.target)
    return adapter, cp2112.host.plugged(adapter)


def _i2c(wires: PackContacts) -> Plug:
    _require_linux("i2c")
    adapter = i2c_dev.I2cDevAdapter(wires.clock, wires.target)
    return adapter, i2c_dev.plugged(adapter)


def _serial(wires: PackContacts) -> Plug:
    _require_linux("serial")
    uart = import_module("jtmprog.sim.adapters.uart")  # which needs termios
    # With no line it is never opened, since a UART is refused for SMBus.
    adapter = uart.UartAdapter(wires.clock, wires.line)
    return adapter, uart.plugged(adapter)


def _require_linux(model: str) -> None:
    if sys.platform != "linux":
        raise BadInput(f"The adapter {model} is emulated only on Linux.", hint="Try adapter=ft232h, d2xx or cp2112.")


MODELS: dict[str, Callable[[PackContacts], Plug]] = {
    **{model: partial(_ftdi, model) for model in usb.MODELS},
    "d2xx": _d2xx,
    "cp2112": _cp2112,
    "i2c": _i2c,
    "serial": _serial,
}


@dataclass(frozen=True)
class Wiring:
    """The emulated adapters that are wired to a pack. Each is its model's `EmulatedDevice`."""

    adapter: Any
    eeprom_adapter: Any | None


@contextmanager
def emulated(
    pack: SimPack, bus: str = "smbus", *, model: str = "ft232h", eeprom: bool = False, contact: bool = True
) -> Iterator[Wiring]:
    """Connect the pack so that `wiring.adapter.url()` reaches it through the real driver and library.

    With `eeprom`, the EEPROM gets a second adapter of the same model, or an FT232H beside a serial cable. With
    `contact`, the fixture has a presence contact.
    """
    line = None if bus == "smbus" else SimWireLine(pack.pins, pack.pulses, pack.clock)
    with ExitStack() as stack:

        def plug_in(model: str, wires: PackContacts) -> EmulatedDevice:
            adapter, plugged = MODELS[model](wires)
            stack.enter_context(plugged)
            _packs[adapter] = pack
            stack.callback(_packs.pop, adapter)
            return adapter

        adapter, second = plug_in(model, PackContacts(pack.clock, pack.pins, line)), None
        if contact:
            adapter.fit_contact(lambda: pack.in_contact)
        if eeprom:
            second = plug_in("ft232h" if model == "serial" else model, PackContacts(pack.clock, pack.eeprom_pins))
        yield Wiring(adapter, second)


def pack_on(url: str) -> SimPack | None:
    """Return the pack on the emulated adapter that `url` names. If several match, opening the port fails later."""
    matches = [(adapter, pack) for adapter, pack in list(_packs.items()) if adapter.named_by(url)]
    matches.sort(key=lambda match: match[0].unplugged or match[0].access_denied)
    return matches[0][1] if matches else None
