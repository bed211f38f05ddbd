"""The physical truth of a simulated pack: its cells, its temperature and the current through it."""

import math
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Protocol

from jtmprog.clock import Clock


class Protector(Protocol):
    def advance(self, seconds: float, cells_mv: Sequence[float], demand_ma: float, charger_mv: float) -> None:
        """Let this long pass (perhaps no time at all) with these cell voltages and this load or charger."""

    def conducts(self, demand_ma: float) -> bool: ...


class Battery:
    """Cells whose voltage follows the charge that passes, unless a cell simulator holds them."""

    CAPACITY_MAH = 2600.0
    SWING = 0.28  # from empty to full, a cell's voltage moves by this share of where it started

    def __init__(self, clock: Clock, cells_mv: Sequence[float], temperature_c: float = 25.0) -> None:
        self.clock = clock
        self.temperature_c = temperature_c
        self.demand_ma = 0.0  # what a charger (positive) or load (negative) would drive if nothing stopped it
        self.charger_mv = math.inf
        self.protector: Protector | None = None
        self._cells_mv = list(cells_mv)
        self._held_mv: list[float] | None = None
        self._passed_mah = 0.0
        self._time = clock.now()
        self._watchers: list[Callable[[], None]] = []

    def before_change(self, catch_up: Callable[[], None]) -> None:
        """Simulated chips compute lazily, so each must catch up with the old conditions before they change."""
        self._watchers.append(catch_up)

    def set(
        self,
        *,
        current_ma: float | None = None,
        cells_mv: Sequence[float] | None = None,
        temperature_c: float | None = None,
        held_mv: Sequence[float] | None = None,
        charger_mv: float = math.inf,
    ) -> None:
        """`held_mv` puts a cell simulator in place of the cells; an empty one takes it away."""
        for catch_up in self._watchers:
            catch_up()
        self._advance()
        if current_ma is not None:
            self.demand_ma, self.charger_mv = current_ma, charger_mv
        if cells_mv is not None:
            self._cells_mv, self._passed_mah = list(cells_mv), 0.0
        if held_mv is not None:
            self._held_mv = list(held_mv) or None
        if temperature_c is not None:
            self.temperature_c = temperature_c
        self._advance()

    @property
    def current_ma(self) -> float:
        self._advance()
        return self._flowing()

    @property
    def cells_mv(self) -> list[float]:
        self._advance()
        return self._voltages()

    def _voltages(self) -> list[float]:
        if self._held_mv:
            return list(self._held_mv)
        share = max(-1.0, min(1.0, self._passed_mah / self.CAPACITY_MAH))
        return [mv * (1 + self.SWING * share) for mv in self._cells_mv]

    @property
    def taps_mv(self) -> list[float]:
        return list(accumulate(self.cells_mv))

    @property
    def voltage_mv(self) -> float:
        return sum(self.cells_mv)

    def _flowing(self) -> float:
        return self.demand_ma if self.protector is None or self.protector.conducts(self.demand_ma) else 0.0

    def _advance(self) -> None:
        now = self.clock.now()
        seconds, self._time = now - self._time, now
        if self.protector is not None:
            self.protector.advance(seconds, self._voltages(), self.demand_ma, self.charger_mv)
        if not self._held_mv:
            self._passed_mah += self._flowing() * seconds / 3600
