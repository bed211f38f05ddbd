"""The protection-IC test, on a bare board whose cells are simulated. A small current shows whether a FET conducts."""

from collections.abc import Callable, Iterator
from itertools import accumulate

from jtmprog.clock import Clock
from jtmprog.errors import PackFailed
from jtmprog.measure import Bench, Measurement, Stimulus
from jtmprog.profile.protection import Limit, Part

NOMINAL_MV = 3600.0
_PROBE_MA = 50.0
_WEAK_CHARGER_MV = 50  # over the stack: under every part's charger detection, so the higher release threshold holds
_WAIT_FACTOR = 1.2  # times the longest delay
_RELEASE_TIME = 0.02  # neither datasheet gives one
_VOLTAGE_REACH = {"over_charge": 250, "over_discharge": 350}  # how far past a limit the search goes, in mV
_CURRENT_REACH = 1.25
_RESOLUTION = 1.0  # mV or mA


class ProtectionTest:
    def __init__(
        self, part: Part, fet_milliohms: float | None = None, fet_percent: float = 0, *, quick: bool = False
    ) -> None:
        self._part = part
        self._quick = quick
        self._fet_percent = fet_percent if part.needs_fet_resistance else 0
        self._milliamps_per_unit = 1000 / fet_milliohms if part.needs_fet_resistance and fet_milliohms else 1

    def stimuli(self) -> list[Stimulus]:
        """The extremes that it will ask for."""
        charge, load = (self._current_span(name)[1] * self._milliamps_per_unit for name in ("charge", "discharge"))
        taps = tuple(accumulate([self._forcing("over_charge")] * self._part.cells))
        return [Stimulus(current_ma=charge, taps_mv=taps), Stimulus(current_ma=-load)]

    def run(self, bench: Bench, clock: Clock, report: Callable[[Measurement], None]) -> None:
        self._bench, self._clock = bench, clock
        failures = []
        for result in self._results():
            report(result)
            if result.passed is False:
                failures.append(_describe(result))
        self._recover()
        if failures:
            raise PackFailed(f"The board fails as a {self._part.name}: {'; '.join(failures)}.", kind="protection")

    def _results(self) -> Iterator[Measurement]:
        self._recover()  # a charger also ends the lock-out that may follow the first connection
        conducts = self._passes(_PROBE_MA) and self._passes(-_PROBE_MA)
        yield _yes_or_no("conducts_normally", conducts, True, "both FETs should be on at 3.6 V a cell")
        if not conducts:
            return
        for cell in range(self._part.cells):
            for side in ("over_charge", "over_discharge"):
                yield from self._voltage_results(side, cell)
        for direction in ("discharge", "charge"):
            yield self._current_result(direction)
        for name in ("discharge_over_current", "charge_over_current"):
            yield self._delay(name, 0)

    # Driving the board

    def _set(self, current: float, cell: int = 0, millivolts: float = NOMINAL_MV, *, weak: bool = False) -> None:
        taps = tuple(accumulate(millivolts if index == cell else NOMINAL_MV for index in range(self._part.cells)))
        self._bench.apply(Stimulus(current, taps, charger_mv=taps[-1] + _WEAK_CHARGER_MV if weak else None))

    def _flows(self, current: float) -> bool:
        return abs(self._bench.measure("current")) > abs(current) / 2

    def _passes(
        self, current: float, cell: int = 0, millivolts: float = NOMINAL_MV, wait: float = _RELEASE_TIME
    ) -> bool:
        self._set(current, cell, millivolts)
        self._clock.sleep(wait)
        return self._flows(current)

    def _recover(self) -> None:
        for current in (0, _PROBE_MA, 0):
            self._set(current)
            self._clock.sleep(_RELEASE_TIME)

    def _wait(self, name: str) -> float:
        return _WAIT_FACTOR * self._part.delays[name].high / 1000

    # Voltages

    def _forcing(self, side: str) -> float:
        """A cell voltage that trips even a part that is well out of limits."""
        limit: Limit = getattr(self._part, side)
        return limit.high + _VOLTAGE_REACH[side] if side == "over_charge" else limit.low - _VOLTAGE_REACH[side]

    def _trips(self, side: str, cell: int, millivolts: float) -> bool:
        self._recover()
        return not self._passes(_probe(side), cell, millivolts, self._wait(side))

    def _releases(self, side: str, cell: int, millivolts: float, current: float | None = None) -> bool:
        """Trip, hold this voltage under the release condition, then probe."""
        self._trips(side, cell, self._forcing(side))
        if current is None:
            current = 0 if side == "over_charge" else _PROBE_MA
        self._set(current, cell, self._forcing(side), weak=side == "over_discharge")
        self._set(current, cell, millivolts, weak=side == "over_discharge")
        self._clock.sleep(_RELEASE_TIME)
        return self._passes(_probe(side), cell, millivolts)

    def _voltage_results(self, side: str, cell: int) -> Iterator[Measurement]:
        part, label, rising = self._part, f"cell{cell + 1}_{side}", side == "over_charge"
        far = self._forcing(side)
        span = (min(NOMINAL_MV, far), max(NOMINAL_MV, far))
        yield self._threshold(label, getattr(part, side), span, lambda mv: self._trips(side, cell, mv) == rising)
        if not self._trips(side, cell, far):
            yield Measurement(f"{label}_release", None, "mV", note="not measured: it never trips")
            return
        release = getattr(part, f"{side}_release")
        yield self._threshold(f"{label}_release", release, span, lambda mv: self._releases(side, cell, mv) != rising)
        yield self._delay(side, cell)
        if cell == 0 and rising:
            found = self._releases(side, cell, NOMINAL_MV, _PROBE_MA)
            yield _yes_or_no(
                "releases_with_charger_on", found, part.release_kind == "B", f"release kind {part.release_kind}"
            )
        elif cell == 0:
            found = self._releases(side, cell, NOMINAL_MV, 0)
            yield _yes_or_no("recovers_without_charger", found, part.recovery == "self", f"recovery: {part.recovery}")

    # Currents

    def _current_limit(self, direction: str) -> Limit:
        """Widened by the FETs' own tolerance, since the sense voltage is worked out from their nominal resistance."""
        limit: Limit = getattr(self._part, f"{direction}_over_current")
        share = self._fet_percent / 100
        return Limit(round(limit.low / (1 + share), 1), limit.typical, round(limit.high / (1 - share), 1), limit.unit)

    def _current_span(self, direction: str) -> tuple[float, float]:
        return _PROBE_MA / self._milliamps_per_unit, _CURRENT_REACH * self._current_limit(direction).high

    def _current_result(self, direction: str) -> Measurement:
        name, sign = f"{direction}_over_current", 1 if direction == "charge" else -1

        def trips(level: float) -> bool:
            self._recover()
            tripped = not self._passes(sign * level * self._milliamps_per_unit, wait=self._wait(name))
            self._set(0)
            return tripped

        return self._threshold(name, self._current_limit(direction), self._current_span(direction), trips)

    # Measuring

    def _threshold(
        self, name: str, limit: Limit, span: tuple[float, float], is_above: Callable[[float], bool]
    ) -> Measurement:
        """`is_above` says whether a level lies above the threshold."""
        if self._quick:
            side = _side_of(limit, is_above)
            return _yes_or_no(name, side == "within", True, f"{side} {limit.low:g} to {limit.high:g} {limit.unit}")
        low, high = span
        while high - low > _RESOLUTION:
            middle = (low + high) / 2
            low, high = (low, middle) if is_above(middle) else (middle, high)
        note = "or beyond: the search ends here" if low == span[0] or high == span[1] else ""
        return Measurement(name, round((low + high) / 2, 1), limit.unit, limit.low, limit.high, note=note)

    def _delay(self, name: str, cell: int) -> Measurement:
        limit = self._part.delays[name]
        label = f"cell{cell + 1}_{name}_delay" if name in _VOLTAGE_REACH else f"{name}_delay"
        if name in _VOLTAGE_REACH:
            current, millivolts = _probe(name), self._forcing(name)
        else:
            direction = name.removesuffix("_over_current")
            current = self._current_span(direction)[1] * self._milliamps_per_unit * (1 if direction == "charge" else -1)
            millivolts = NOMINAL_MV
        if self._quick:
            return Measurement(label, None, "ms", limit.low, limit.high, note="not measured: quick test")
        self._recover()
        self._set(current if name in _VOLTAGE_REACH else 0)
        began = self._clock.now()
        self._set(current, cell, millivolts)
        applied = last = self._clock.now()
        while self._flows(current) and self._clock.now() - began < 2 * self._wait(name):
            last = self._clock.now()
        now = self._clock.now()
        self._set(0)
        doubt = 1000 * (applied - began + now - last)
        if doubt > (limit.high - limit.low) / 10:
            return Measurement(
                label, None, "ms", limit.low, limit.high, note=f"not measured: the bench resolves {doubt:.0f} ms"
            )
        return Measurement(
            label,
            round(500 * (now + last - began - applied), 1),
            "ms",
            limit.low,
            limit.high,
            note=f"±{doubt / 2:.1f} ms",
        )


def _side_of(limit: Limit, is_above: Callable[[float], bool]) -> str:
    """Where the threshold lies, from a trial at each limit."""
    if is_above(limit.low):
        return "below"
    return "within" if is_above(limit.high) else "above"


def _probe(side: str) -> float:
    return _PROBE_MA if side == "over_charge" else -_PROBE_MA


def _yes_or_no(name: str, found: bool, expected: bool, note: str) -> Measurement:
    return Measurement(name, float(found), "", float(expected), float(expected), note=note)


def _describe(result: Measurement) -> str:
    if not result.unit:
        return f"{result.name} ({result.note})"
    return f"{result.name} is {result.value:g} {result.unit}, outside {result.low:g} to {result.high:g}"
