"""The physical model of a simulated pack: its cell voltages, temperature, current and FETs."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import NamedTuple, Protocol

from jtmprog.clock import Clock
from jtmprog.files.durations import DAY

_HISTORY_SECONDS = 45.0  # seconds; longer than any chip's conversion
# Assumed: a cell simulator past its current limit sags to the first voltage, and past twice its limit to the second.
_SAGGED_MV, _COLLAPSED_MV = 1600.0, 500.0
_SAG_STEP = 0.001  # seconds


class Protector(Protocol):
    """A protection IC, which can cut the current off."""

    def advance(self, seconds: float, cells_mv: Sequence[float], demand_ma: float, charger_mv: float) -> None:
        """Run for `seconds`, which may be 0, with these cell voltages and this load or charger."""

    def conducts(self, demand_ma: float) -> bool: ...


class Signals(NamedTuple):
    """The true values at a gauge's inputs."""

    taps_mv: Sequence[float]
    current_ma: float
    temperature_c: float


class Battery:
    """Series cells whose voltage follows their charge and sags under load. A cell simulator can replace them."""

    SWING = 0.28  # from empty to full, a cell's voltage moves by this share of where it started

    def __init__(self, clock: Clock, cells_mv: Sequence[float], temperature_c: float = 25.0) -> None:
        self.clock = clock
        self.temperature_c = temperature_c
        self.demand_ma = 0.0  # what a charger (positive) or load (negative) would drive if nothing stopped it
        self.charger_mv = math.inf
        self.protector: Protector | None = None
        self.milliohms = [0.0] * len(cells_mv)  # of each cell, with its welds
        self.capacity_mah = 2600.0
        self.leak_mv_a_day = 0.0  # the self-discharge of the middle cell
        self.mv_per_kelvin = 0.0  # how the temperature moves each cell's voltage
        self.path_milliohms = 0.0  # FETs, sense resistor and wiring: between the cells and the terminals
        self.broken_tap = 0  # the tap whose wire to the gauge is open, counting from 1
        self.thermistor_c: float | None = None  # what a broken thermistor reads
        self.fet_off = ""  # `charge` or `discharge`: one that stays off whatever it is told
        self.bench_through_fets = False  # or else a cell simulator's bench drives the sense resistor itself
        self.source_limit_ma = math.inf  # the most that a cell simulator can really carry
        self.supply_ma = 0.0  # what the board itself draws
        self.load_leakage_ma = 0.0  # what the bench's load draws while it is off
        self.power_changes = 0  # how often a cell simulator has come or gone
        self.charge_fet = self.discharge_fet = True  # as the gauge drives them
        self._cells_mv = list(cells_mv)
        self._held_mv: list[float] | None = None
        self._passed_mah = 0.0
        self._time = clock.now()
        self._watchers: list[Callable[[], None]] = []
        self._pending: list[tuple[float, Callable[[], None]]] = []
        self._history: deque[tuple[float, Signals]] = deque()  # when each earlier state ended, and what it was

    def before_change(self, catch_up: Callable[[], None]) -> None:
        """Register a call to make before any change. Simulated chips run lazily, and must first catch up."""
        self._watchers.append(catch_up)

    def set(
        self,
        *,
        current_ma: float | None = None,
        cells_mv: Sequence[float] | None = None,
        temperature_c: float | None = None,
        held_mv: Sequence[float] | None = None,
        charger_mv: float = math.inf,
        after: float = 0,
    ) -> None:
        """Change the conditions `after` that many seconds, as a source does that needs time to settle.

        `held_mv` puts a cell simulator in place of the cells, and an empty one removes it.
        """

        def change() -> None:
            if current_ma is not None:
                self.demand_ma, self.charger_mv = current_ma, charger_mv
            if cells_mv is not None:
                self._cells_mv, self._passed_mah = list(cells_mv), 0.0
                self.milliohms = (self.milliohms + self.milliohms[-1:] * len(cells_mv))[: len(cells_mv)]
            if held_mv is not None:
                self._hold(held_mv)
            if temperature_c is not None:
                self.temperature_c = temperature_c

        for catch_up in self._watchers:
            catch_up()
        # Changes are made in the order in which they were asked for.
        due = max([self.clock.now() + after, *(when for when, _ in self._pending)])
        self._pending.append((due, change))
        self._advance()

    def forget_past(self) -> None:
        """Clear the history, as if the present conditions had always held."""
        self._history.clear()

    def _hold(self, cells_mv: Sequence[float]) -> None:
        if bool(cells_mv) != bool(self._held_mv):
            self.power_changes += 1
        self._held_mv = list(cells_mv) or None

    def switch_fets(self, *, charge: bool, discharge: bool) -> None:
        if (charge, discharge) != (self.charge_fet, self.discharge_fet):
            self._advance()
            self._remember()
            self.charge_fet, self.discharge_fet = charge, discharge

    @property
    def held(self) -> bool:
        self._advance()
        return self._held_mv is not None

    @property
    def current_ma(self) -> float:
        self._advance()
        return self._flowing()

    @property
    def metered_ma(self) -> float:
        """The current in the cells' lead. The board's own is counted only on a cell simulator, and at rest."""
        if self.current_ma or not self._held_mv:
            return self.current_ma
        reaches_load = self.protector is None or self.protector.conducts(-self.load_leakage_ma)
        return -self.supply_ma - (self.load_leakage_ma if reaches_load else 0)

    @property
    def cells_mv(self) -> list[float]:
        self._advance()
        return self._voltages()

    @property
    def resting_mv(self) -> list[float]:
        """The voltages of the pack's own cells at 25 °C, with no load and no cell simulator."""
        share = max(-1.0, min(1.0, self._passed_mah / self.capacity_mah))
        return [mv * (1 + self.SWING * share) for mv in self._cells_mv]

    @property
    def taps_mv(self) -> list[float]:
        return list(accumulate(self.cells_mv))

    @property
    def voltage_mv(self) -> float:
        """The voltage across the cells."""
        return sum(self.cells_mv)

    @property
    def terminal_mv(self) -> float:
        """The voltage across the pack's terminals, where a meter is connected."""
        return self.voltage_mv + self._flowing() * self.path_milliohms / 1000

    def mean(self, start: float, end: float) -> Signals:
        """Return the mean signals between two times, as an integrating converter measures them."""
        self._advance()
        spans, began = [], start
        for until, signals in (*self._history, (math.inf, self._signals())):
            if until > began:
                spans.append((min(until, end) - began, signals))
                began = until
            if spans and until >= end:
                break
        if len(spans) == 1:
            return spans[0][1]

        def weighted(value: Callable[[Signals], float]) -> float:
            return sum(seconds * value(signals) for seconds, signals in spans) / (end - start)

        def tap(index: int) -> float:
            return weighted(lambda signals: signals.taps_mv[min(index, len(signals.taps_mv) - 1)])

        taps = [tap(index) for index in range(max(len(signals.taps_mv) for _, signals in spans))]
        return Signals(taps, weighted(lambda each: each.current_ma), weighted(lambda each: each.temperature_c))

    def now(self) -> Signals:
        self._advance()
        return self._signals()

    def _signals(self) -> Signals:
        taps = list(accumulate(self._voltages()))
        if 0 < self.broken_tap <= len(taps):
            taps[self.broken_tap - 1] = 0  # its divider pulls an open input to ground
        return Signals(taps, self._flowing(), self.temperature_c)

    def thermistor(self, signals: Signals) -> float:
        return signals.temperature_c if self.thermistor_c is None else self.thermistor_c

    def _voltages(self) -> list[float]:
        if self._held_mv:
            if self._overloaded() and self._flowing() < 0:
                sagged = _COLLAPSED_MV if -self.demand_ma > 2 * self.source_limit_ma else _SAGGED_MV
                return [min(mv, sagged) for mv in self._held_mv]
            return list(self._held_mv)
        amps = self._flowing() / 1000
        shift = self.mv_per_kelvin * (self.temperature_c - 25)
        return [mv + shift + amps * milliohms for mv, milliohms in zip(self.resting_mv, self.milliohms, strict=True)]

    def _overloaded(self) -> bool:
        return self._held_mv is not None and abs(self.demand_ma) > self.source_limit_ma

    def _available(self) -> float:
        return math.copysign(self.source_limit_ma, self.demand_ma) if self._overloaded() else self.demand_ma

    def _flowing(self) -> float:
        fet, is_on = ("charge", self.charge_fet) if self.demand_ma > 0 else ("discharge", self.discharge_fet)
        bypassed = self._held_mv is not None and not self.bench_through_fets
        if (not is_on or fet == self.fet_off) and not bypassed:
            return 0.0
        return self._available() if self.protector is None or self.protector.conducts(self.demand_ma) else 0.0

    def _advance(self) -> None:
        now = self.clock.now()
        while self._pending and self._pending[0][0] <= now:
            due, change = self._pending.pop(0)
            self._run_until(due)
            self._remember()
            change()
        self._run_until(now)

    def _run_until(self, moment: float) -> None:
        seconds, self._time = max(moment - self._time, 0), max(moment, self._time)
        if self.protector is not None:
            # The voltage recovers as soon as the FET opens, so a sag is followed in small steps.
            steps = max(math.ceil(seconds / _SAG_STEP), 1) if self._overloaded() else 1
            for _ in range(steps):
                self.protector.advance(seconds / steps, self._voltages(), self._available(), self.charger_mv)
        if not self._held_mv:
            self._passed_mah += self._flowing() * seconds / 3600
        if self.leak_mv_a_day:
            leaking = len(self._cells_mv) // 2
            self._cells_mv[leaking] = max(self._cells_mv[leaking] - self.leak_mv_a_day * seconds / DAY, 0)

    def _remember(self) -> None:
        self._history.append((self._time, self._signals()))
        while self._history[0][0] < self._time - _HISTORY_SECONDS:
            self._history.popleft()
