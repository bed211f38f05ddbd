"""What is on a port: the idle lines, what answers, and on a single wire the gauge's timing."""

from contextlib import suppress
from dataclasses import dataclass, field

from jtmprog.bus.protocol import Transfer, retrying
from jtmprog.bus.single_wire import Observed
from jtmprog.errors import BusError, BusStuck, NoContact, PackFailed
from jtmprog.ports import Port, PortSpec, open_port

_ADDRESSES = {0x0B: "a smart battery", 0x50: "a 24xx EEPROM", 0x55: "a JTM6002 or its like"}
_SURVEYED = (0x06, 0x08, 0x09, 0x0A, 0x16)  # read-only on every gauge, and sure to hold both ones and zeros


@dataclass
class Diagnosis:
    """Filled in as the examination goes, so that a failure keeps what was learnt before it."""

    simulated: bool = False
    lines: dict[str, bool] = field(default_factory=dict)  # True is high
    answers: dict[str, str] = field(default_factory=dict)
    chip: str | None = None
    pulses: list[Observed] = field(default_factory=list)


def adapters() -> list[tuple[str, str]]:
    from jtmprog.bus.adapters.ftdi import list_adapters

    return [(each.url, each.description) for each in list_adapters()]


def examine(spec: PortSpec, found: Diagnosis) -> None:
    with open_port(spec, detect=False) as port:
        found.simulated = port.simulated
        found.lines = port.backend.encoder.lines() if port.backend.encoder and not port.backend.engine else {}
        found.lines |= {"line (AD2)": port.backend.engine.idles_high()} if port.backend.engine else {}
        if low := [name for name, high in found.lines.items() if not high]:
            raise BusStuck(f"{' and '.join(low)} should idle high.", hint="Check the pull-ups and docs/wiring.md.")
        if port.backend.engine:
            found.pulses = port.backend.engine.survey(_SURVEYED)
            hint = "Check the pull-up and the length of the lead, then try another pack."
            if wrong := [each.name for each in found.pulses if not each.ok]:
                raise PackFailed(
                    f"The gauge's timing is out of limits: {', '.join(wrong)}.", kind="pulse-timing", hint=hint
                )
            if missing := {"one", "zero"} - {each.name for each in found.pulses}:
                message = f"No answer held a {missing.pop()}: the gauge's ones and zeros are too alike to tell apart."
                raise PackFailed(message, kind="pulse-timing", hint=hint)
        else:
            _probe(port, found)
        with suppress(NoContact):
            found.chip = port.detect()


def _probe(port: Port, found: Diagnosis) -> None:
    for name, bus in (("port", port.link.i2c), ("EEPROM port", port.link.eeprom)):
        for address, what in _ADDRESSES.items() if bus else ():
            with suppress(BusError):
                retrying(lambda: bus.transfer(Transfer(address)), port.clock)  # type: ignore[union-attr]  # noqa: B023
                found.answers[f"0x{address:02X} on the {name}"] = what
    if not found.answers and not port.link.wire:
        raise NoContact(
            "The lines are high, and nothing answers.",
            hint="Check that the pack is seated and awake, and that SCL and SDA are not swapped.",
        )
