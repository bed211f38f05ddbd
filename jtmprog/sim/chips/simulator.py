"""Finds a chip's simulator: `SIMULATOR`, in the module of this folder that has the chip's name."""

from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name

from jtmprog.errors import BadInput
from jtmprog.profile import READ_ONLY_CHIP
from jtmprog.sim.battery import Battery
from jtmprog.sim.options import Build
from jtmprog.sim.targets import SimulatedGauge


@dataclass(frozen=True)
class Simulator:
    """How to build one kind of simulated chip, and the parameters of its single wire."""

    make: Callable[[Battery, Build], SimulatedGauge]
    example: str | None = None  # the golden image that its EEPROM holds, unless a blank one is wanted
    data_bits: int = 8  # on its single wire
    shortest_zero: float = 86  # µs
    cells: int = 1  # in series, where there is no image


def simulator_of(chip: str) -> Simulator:
    module = "generic_sbs" if chip == READ_ONLY_CHIP else chip  # sbs.py is the base of our own smart gauges
    try:
        simulator: Simulator = resolve_name(f"{__package__}.{module}:SIMULATOR")
    except (ModuleNotFoundError, AttributeError, ValueError) as error:
        raise BadInput(f"There is no simulator of a {chip}.") from error
    return simulator
