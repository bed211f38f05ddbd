"""The checks of `doctor`: list the adapters, and examine a port's idle lines, devices and single-wire timing."""

from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

from jtmprog.bus.adapters.adapter import AdapterListing, Unavailable
from jtmprog.bus.adapters.catalog import ADAPTER_TYPES, adapter_type
from jtmprog.bus.protocol import Transfer, retrying
from jtmprog.bus.single_wire import MeasuredTiming, SingleWire
from jtmprog.errors import BusError, BusStuck, NoContact, PackFailed
from jtmprog.ports import Port, PortSpec, open_port
from jtmprog.station.fixture import Fixture

_ADDRESSES = {0x0B: "a smart battery", 0x50: "a 24xx EEPROM", 0x55: "a JTM6002 or its like"}
SURVEYED = (0x06, 0x08, 0x09, 0x0A, 0x16)  # read-only on every gauge, and sure to hold both ones and zeros


@dataclass
class Inventory:
    """The adapters that are plugged in."""

    adapters: list[AdapterListing] = field(default_factory=list)
    missing: dict[str, str] = field(default_factory=dict)  # by kind of port: why none could be looked for

    def dedicated(self) -> list[AdapterListing]:
        """Return the adapters that are surely for packs. A serial port or an I2C bus may be for anything."""
        return [each for each in self.adapters if adapter_type(each.url).dedicated]


@dataclass
class PortFindings:
    """What was found on a port. It is filled in step by step, so that a failure keeps the earlier findings."""

    simulated: bool = False
    lines: dict[str, bool] = field(default_factory=dict)  # True is high
    seated: bool | None = None
    answers: dict[str, str] = field(default_factory=dict)
    chip: str | None = None
    pulses: list[MeasuredTiming] = field(default_factory=list)


def inventory() -> Inventory:
    """List the adapters of every type. One type's missing library or driver does not hide the others."""
    found = Inventory()
    for scheme, kind in ADAPTER_TYPES.items():
        try:
            found.adapters += sorted(kind.load().find(), key=lambda listing: listing.url)
        except Unavailable as error:
            found.missing[scheme] = error.message
    return found


def examine(spec: PortSpec, found: PortFindings, fixture: Fixture) -> None:
    """Examine a port, and fill in `found`. The fixture's bench powers a bare board meanwhile."""
    with open_port(spec, detect=False) as port, fixture.for_port(port).powered(port):
        found.simulated = port.simulated
        found.lines = port.backend.lines()
        found.seated = port.pack_present()
        require_idle(found.lines)
        if port.backend.engine:
            _measure(port.backend.engine, found)
        elif port.link.wire:
            found.chip = port.detect()  # a UART measures nothing, so an answer is the only proof
        _probe(port, found)
        if found.chip is None:
            with suppress(NoContact):
                found.chip = port.detect()


def require_idle(lines: dict[str, bool]) -> None:
    """Raise `BusStuck` if a line is low."""
    low = [name for name, high in lines.items() if not high]
    if low:
        raise BusStuck(f"{' and '.join(low)} should idle high.", hint="Check the pull-ups and docs/wiring.md.")


def _measure(engine: SingleWire, found: PortFindings) -> None:
    found.pulses = engine.survey(SURVEYED)
    hint = "Check the pull-up and the length of the lead, then try another pack."
    wrong = [each.name for each in found.pulses if not each.ok]
    if wrong:
        raise PackFailed(f"The gauge's timing is out of limits: {', '.join(wrong)}.", kind="pulse-timing", hint=hint)
    missing = {"one", "zero"} - {each.name for each in found.pulses}
    if missing:
        message = f"No answer held a {missing.pop()}: the gauge's ones and zeros are too alike to tell apart."
        raise PackFailed(message, kind="pulse-timing", hint=hint)


def _probe(port: Port, found: PortFindings) -> None:
    for name, bus in (("port", port.link.i2c), ("EEPROM port", port.link.eeprom)):
        if bus is None:
            continue
        for address, what in _ADDRESSES.items():
            with suppress(BusError):
                retrying(partial(bus.transfer, Transfer(address)), port.clock)
                found.answers[f"0x{address:02X} on the {name}"] = what
    if not found.answers and not port.link.wire:
        raise NoContact(
            "The lines are high, and nothing answers." if found.lines else "Nothing answers.",
            hint="Check that the pack is seated and awake, and that SCL and SDA are not swapped.",
        )
