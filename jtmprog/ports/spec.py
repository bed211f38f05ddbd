"""The options that select a port, a bus and a chip, and their validation."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from jtmprog.bus.adapters.catalog import ADAPTER_TYPES
from jtmprog.bus.waveform import Timing
from jtmprog.errors import BadInput, Unsupported
from jtmprog.gauges.chips import DRIVERS
from jtmprog.golden import Golden
from jtmprog.profile import Profile, load_profile
from jtmprog.security.keys import Keys

if TYPE_CHECKING:
    from jtmprog.sim.pack import SimPack

BUSES = ("smbus", "swi", "hdq16")
PortName: TypeAlias = "str | SimPack"


@dataclass(frozen=True)
class PortSpec:
    """Everything that is needed to open a port, as the command line or a station file gives it."""

    port: "PortName | None" = None
    chip: str | None = None
    bus: str | None = None
    eeprom_port: str | None = None
    keys: Keys | None = None
    profile: Path | None = None
    trace: Path | None = None
    allow_assumed: bool = False
    golden: Golden | None = field(default=None, repr=False)  # names the chip, and tells a simulator what to build

    @property
    def names(self) -> list[PortName]:
        return [name for name in (self.port, self.eeprom_port) if name is not None]

    def scheme(self) -> str:
        """Check the ports, and return the first one's scheme. Real adapters of two types may be mixed."""
        if not self.names:
            raise BadInput("No port is given.", hint="Give --port ftdi://ftdi:232h/1, or --port sim: to try it out.")
        schemes = {_scheme(name) for name in self.names}
        if schemes <= ADAPTER_TYPES.keys():
            if self.port == self.eeprom_port:
                raise BadInput("--port and --eeprom-port name one adapter port.", hint="The EEPROM needs its own.")
        elif len(schemes) > 1:
            raise BadInput("--port and --eeprom-port must both be real or both be simulated.")
        return _scheme(self.names[0])

    def bus_name(self) -> str:
        bus = (self.bus or "smbus").lower()
        if bus not in BUSES:
            raise BadInput(f"There is no bus {self.bus!r}. Choose from {', '.join(BUSES)}.")
        return bus

    def named_chip(self) -> str | None:
        chip = load_profile(self.chip).chip if self.chip else None
        if self.golden and chip not in (None, self.golden.profile.chip):
            raise BadInput(f"--chip says {chip}, and the golden image is for the {self.golden.profile.chip}.")
        return self.golden.profile.chip if self.golden else chip

    def candidates(self) -> Iterator[str]:
        """Yield the chips that could be on these ports."""
        found = False
        for profile in map(load_profile, DRIVERS):
            if self.bus_name() in profile.common.buses and (self.eeprom_port is None or profile.common.has_eeprom):
                found = True
                yield profile.chip
        if not found:
            raise Unsupported(f"No chip with an external EEPROM has {self.bus_name()}.")


def _scheme(name: PortName) -> str:
    if not isinstance(name, str):
        return "sim"
    scheme, colon, _ = name.partition(":")
    if colon and scheme in (*ADAPTER_TYPES, "sim", "replay"):
        return scheme
    forms = ", ".join(kind.form for kind in ADAPTER_TYPES.values())
    raise BadInput(f"{name!r} is not a port.", hint=f"A port is {forms}, sim:, sim:FILE or replay:FILE.")


def wire_timing(profile: Profile) -> Timing:
    """Return the profile's single-wire timing."""
    if not 1 <= profile.wire.sample <= 10:
        raise BadInput("The profile's wire.sample must be 1 to 10 µs.")
    values: dict[str, Any] = {
        name: (*value, math.inf)[:2] if isinstance(value, tuple) else value for name, value in profile.wire
    }
    return Timing(**values)
