"""Ideal meters and sources on a simulated pack."""

import math
from itertools import pairwise

from jtmprog.measure import TAPS, Quantity, Stimulus
from jtmprog.sim.battery import Battery
from jtmprog.sim.pack import SimPack

_READING_TIME = 0.005


def truth(battery: Battery, quantity: Quantity) -> float:
    if quantity in TAPS:
        taps = battery.taps_mv
        return taps[min(TAPS.index(quantity), len(taps) - 1)]
    return {"voltage": battery.terminal_mv, "current": battery.current_ma, "temperature": battery.temperature_c}[
        quantity
    ]


class SimMeter:
    identity = "simulated"

    def __init__(self, pack: SimPack) -> None:
        self._pack = pack

    def read(self, quantity: Quantity) -> float:
        self._pack.clock.sleep(_READING_TIME)
        return round(truth(self._pack.battery, quantity), 2)


class SimSource:
    identity = "simulated"

    def __init__(self, pack: SimPack) -> None:
        self._pack = pack
        self._found: tuple[Battery, float, float] | None = None

    def refusal(self, stimulus: Stimulus) -> str:
        return ""

    def apply(self, stimulus: Stimulus) -> None:
        battery = self._pack.battery
        self._found = self._found or (battery, battery.demand_ma, battery.temperature_c)
        cells = [high - low for low, high in pairwise((0, *stimulus.taps_mv))] if stimulus.taps_mv else None
        battery.set(
            current_ma=stimulus.current_ma,
            charger_mv=stimulus.charger_mv or math.inf,
            held_mv=cells,
            temperature_c=stimulus.temperature_c,
        )

    def off(self) -> None:
        if self._found:
            (battery, current, temperature), self._found = self._found, None
            battery.set(current_ma=current, temperature_c=temperature, held_mv=())
