"""Cut a log into discharges, and measure those that run from full to empty."""

import math
from array import array
from collections.abc import Iterator
from itertools import accumulate, compress, pairwise
from operator import mul

from jtmprog.fitting.cross_check import HOUR, TOLERANCE, CrossCheck, Floats
from jtmprog.fitting.current_direction import Series
from jtmprog.fitting.discharges import VOUCH_ADVICE, CellLayout, CellSpec, Curve, Discharge, interpolate
from jtmprog.fitting.full_charge import start_of_discharge, why_not_full
from jtmprog.fitting.left_out import Contradiction, LeftOut
from jtmprog.fitting.logs import Log
from jtmprog.fitting.unit_check import unit_advice

_TURN = 0.04  # of the log's range of charge. A smaller charge is a pulse within a discharge, and does not end it
_NEAR_EMPTY = 10  # mV. A cycler that stops at the empty voltage may log its last row just above it
_RESOLUTION = 0.1  # mV between the points that are kept of a curve
_LARGEST_STEP = 0.1  # of the capacity, between two rows
_COOLING = 8  # K
_LONGEST_HOURS = 500
_USUAL_SECONDS = (1500, 200 * HOUR)  # how long a discharge may last for seconds to be assumed as its unit


class DischargeFinder:
    """Finds the discharges in one log, and scales them to one cell."""

    def __init__(self, log: Log, name: str, cell: CellSpec, layout: CellLayout) -> None:
        self._log, self._name, self._cell = log, name, cell
        self._parallel = layout.parallel
        self._voltage = _divided(log.voltage, layout.series)
        self._current = _divided(log.current, layout.parallel)
        self._intervals = log.timeline.intervals
        self._restarts = set(log.restarts)
        self._check = CrossCheck(log)

    def spans(self) -> Iterator[tuple[int, int]]:
        """Yield the first and last row of each discharge, whole or not."""
        drawn = array("d", self._check.corrected.cumsum().tobytes())
        turn = _TURN * (max(drawn) - min(drawn))
        for first, last in _rises(drawn, turn):
            first = self._start_of_load(first)
            while first < last:
                end = self._recharged_after(first, last)
                if drawn[end] - drawn[first] > _TURN * min(turn, drawn[last] - drawn[first]):
                    yield first, end
                first = end + 1

    def _start_of_load(self, first: int) -> int:
        """Go back over rows under load that added no charge, because the clock or the test stood still."""
        voltage, current = self._voltage, self._current
        while first > 0 and self._check.corrected[first] == 0:
            if current[first - 1] <= max(current[first] / 2, 0) or voltage[first - 1] < voltage[first] * 0.99:
                break
            first -= 1
        return first

    def _recharged_after(self, first: int, last: int) -> int:
        """Return the row after which the cell is full again, in a log that omits its charges. Otherwise `last`."""
        voltage, current = self._voltage, self._current
        span = voltage[first] - self._cell.empty
        high = max(voltage[first] - span / 10, self._cell.least_when_full(1))
        for at in range(first + 2, last + 1):
            if voltage[at] < high:
                continue
            if at in self._restarts and self._starts_again(first, at, last):
                return at - 1
            if voltage[at] - voltage[at - 1] > abs(span) / 4:
                # A lighter load would explain the rise, and so would one stray reading before it.
                lighter = current[at] < current[at - 1] * 0.9 and voltage[at - 1] > self._cell.empty + _NEAR_EMPTY
                if not lighter and voltage[at - 2] < high:
                    return at - 1
        return last

    def _starts_again(self, first: int, restart: int, last: int) -> bool:
        """Return whether a test that follows a second heading starts as high as the first, and so from full."""
        time = self._log.series["time"]
        if time[restart] >= time[restart - 1]:
            return False
        load = max(self._current[first:restart]) / 2
        before, after = (
            next((self._voltage[at] for at in range(start, last + 1) if self._current[at] > load), 0)
            for start in (first, restart)
        )
        return after >= before - 5

    def discharge(self, number: int, first: int, last: int, *, vouched: bool) -> Discharge:
        """Measure one span. Raises `LeftOut` unless it runs from full to empty and the log agrees with itself."""
        self._check_cell_count(first)
        notes: list[str] = []
        lows = self._new_lows(first, last, notes)
        end = lows[-1]
        verified = self._check.verify(first, end)
        self._check_duration(first, end)
        steps = self._steps(verified.steps, first, last)
        drawn = array("d", accumulate(steps))
        curve = self._curve(lows, drawn)
        del steps[end - first + 1 :]
        logged = steps[:]
        past_empty = sum(steps) - curve.capacity
        steps[-1] -= past_empty
        temperature, cools = self._temperature(first, steps, notes)
        if not vouched:
            self._check_full(first, end, curve.capacity, temperature, notes)
            self._check_start_is_logged(first, end, logged[0], curve.capacity)
        _check_steps(logged, curve.capacity, notes, counted=bool(verified.note))
        voltage = self._voltage[first : end + 1]
        return Discharge(
            self._name,
            number,
            curve,
            energy=(sum(map(mul, steps, voltage)) + sum(map(mul, steps, voltage[:1] + voltage))) / 2000,
            whole_charge=max(curve.capacity, drawn[-1]),
            load=self._mean_load(first, end, past_empty),
            temperature=temperature,
            cools=cools,
            notes=tuple(filter(None, (*notes, verified.note))),
            vouched=vouched,
            consistent=not verified.note and self._log.assumed.isdisjoint({"time", "current"}),
        )

    def _steps(self, charges: Floats, first: int, last: int) -> Series:
        """Return one cell's mAh in each row. The first holds what was drawn in its step before it was logged."""
        steps = array("d", (charges[first : last + 1] / self._parallel).tobytes())
        step_time = self._log.timeline.step_time
        if step_time is None or not 0 < step_time[first] < 1e30 or (first > 0 and steps[0] <= 0):
            steps[0] = 0
        else:
            steps[0] = max(0, self._current[first] * step_time[first] / HOUR)
        return steps

    def _mean_load(self, first: int, end: int, past_empty: float) -> float:
        """Return the mean current, weighted by the charge in the rows that were logged."""
        weights = self._steps(self._check.integrated, first, end)
        weights[-1] = max(0, weights[-1] - past_empty)
        total = sum(map(abs, weights))
        load = sum(map(mul, map(abs, weights), map(abs, self._current[first : end + 1]))) / total if total else 0
        if load < 1e-6:
            raise LeftOut("no current is logged during it")
        return load

    def _new_lows(self, first: int, last: int, notes: list[str]) -> list[int]:
        """Return the rows in which the voltage is lower than ever before, up to the one that reaches empty."""
        voltage, empty = self._voltage, self._cell.empty
        lows, low = [first], voltage[first]
        for at in range(first + 1, last + 1):
            if voltage[at] > low - _RESOLUTION:
                continue
            if self._is_stray(at):
                notes.append(f"a stray reading of {voltage[at]:.0f} mV was skipped")
                continue
            lows.append(at)
            low = voltage[at]
            if low <= empty:
                break
        if low > empty + _NEAR_EMPTY:
            raise LeftOut(f"it stops at {low:.0f} mV, above the empty voltage")
        if voltage[first] <= empty + _NEAR_EMPTY:
            raise LeftOut(f"it begins at {voltage[first]:.0f} mV, and is empty at once")
        return lows

    def _curve(self, lows: list[int], drawn_by_row: Series) -> Curve:
        first, empty = lows[0], self._cell.empty
        drawn, lowest = array("d", [drawn_by_row[0]]), array("d", [self._voltage[first]])
        for previous, at in pairwise(lows):
            if at - 1 > previous:
                drawn.append(max(drawn[-1], drawn_by_row[at - 1 - first]))
                lowest.append(lowest[-1])
            drawn.append(max(drawn[-1], drawn_by_row[at - first]))
            lowest.append(self._voltage[at])
        if lowest[-1] < empty:
            drawn[-1], lowest[-1] = interpolate(lowest, drawn, len(drawn) - 1, empty), empty
        if drawn[-1] < 1e-6:
            raise LeftOut(f"it begins at {lowest[0]:.0f} mV, and is empty at once")
        return Curve(drawn, lowest)

    def _is_stray(self, at: int) -> bool:
        """Return whether the voltage dips for one row with no more load, which is a bad contact and not the cell."""
        voltage, current = self._voltage, self._current
        if voltage[at] > voltage[at - 1] * 0.95:
            return False
        if voltage[at] < self._cell.empty / 2:
            return True
        if at + 1 == len(voltage) or voltage[at] > voltage[at + 1] * 0.95:
            return False
        return current[at] <= min(current[at - 1], current[at + 1]) * 1.1 and voltage[at + 1] <= voltage[at - 1] * 1.02

    def _check_cell_count(self, first: int) -> None:
        if self._voltage[first] > self._cell.charged_to * 1.08:
            raise LeftOut(
                f"it begins at {self._voltage[first]:.0f} mV a cell, and this pack charges to "
                f"{self._cell.charged_to:.0f} mV. If the log is of several cells, give --log-of"
            )

    def _check_duration(self, first: int, end: int) -> None:
        seconds = sum(self._intervals[first + 1 : end + 1])
        if seconds > _LONGEST_HOURS * HOUR:
            raise LeftOut(f"it lasts {seconds / HOUR:.0f} h, so a unit is probably wrong: {unit_advice('time')}")
        if "time" in self._log.assumed and not _USUAL_SECONDS[0] <= seconds <= _USUAL_SECONDS[1]:
            raise LeftOut(f"its time has no unit, and {seconds:.0f} s is unlikely: {unit_advice('time')}")

    def _check_full(self, first: int, end: int, capacity: float, temperature: float | None, notes: list[str]) -> None:
        start = start_of_discharge(self._voltage, self._current, self._intervals, first, end, capacity)
        evidence = why_not_full(start, self._cell, temperature)
        if evidence:
            raise LeftOut(f"the cell was not full: {evidence}. {VOUCH_ADVICE}")
        voltage, charged_to = self._voltage[first], self._cell.charged_to
        if voltage > charged_to + 30:
            notes.append(f"it begins at {voltage:.0f} mV; the pack charges to {charged_to:.0f} mV and will hold less")

    def _check_start_is_logged(self, first: int, end: int, included: float, capacity: float) -> None:
        """Refuse a log whose first rows are lost. `included` is the charge before them that the step's time shows."""
        counted = self._check.counted_before(first, end) / self._parallel
        if counted - included > TOLERANCE * capacity:
            raise Contradiction(
                f"its rows give {capacity:.0f} mAh, and its counter already shows {counted:.0f} mAh in the first. "
                f"{VOUCH_ADVICE}"
            )

    def _temperature(self, first: int, steps: Series, notes: list[str]) -> tuple[float | None, bool]:
        """Return the mean temperature over the charge drawn, and whether the cell cools."""
        if "temperature" not in self._log.series:
            return None, False
        readings = self._log.series["temperature"][first : first + len(steps)]
        valid = [step > 0 and -80 < reading < 150 for step, reading in zip(steps, readings, strict=True)]
        weights, readings = array("d", compress(steps, valid)), array("d", compress(readings, valid))
        if not readings:
            return None, False
        cools = readings[0] - readings[-1] > _COOLING
        if cools:
            notes.append(f"the cell cools from {readings[0]:.0f} to {readings[-1]:.0f} °C during it")
        return sum(map(mul, weights, readings)) / sum(weights), cools


def _divided(series: Series, by: int) -> Series:
    return series if by == 1 else array("d", (value / by for value in series))


def _rises(drawn: Series, turn: float) -> Iterator[tuple[int, int]]:
    """Yield the first and last row of each stretch over which the charge drawn grows by more than `turn`."""
    first = last = 0
    low, high = math.inf, -math.inf
    for at, value in enumerate(drawn):
        if high - low > turn:
            if value < high - turn:
                yield first, last
                first, last, low, high = at, at, value, value
        elif value <= low:
            first, last, low, high = at, at, value, value
        if value > high:
            last, high = at, value
    if high - low > turn:
        yield first, last


def _check_steps(steps: Series, capacity: float, notes: list[str], *, counted: bool) -> None:
    """Refuse a discharge whose curve has too large a hole, and note a smaller one."""
    largest = max(steps)
    at, percent = steps.index(largest), 100 * largest / capacity
    if largest > _LARGEST_STEP * capacity:
        where = "before its first row" if at == 0 else "between two rows"
        raise LeftOut(f"{percent:.0f} % of its charge is drawn {where}")
    if not counted and percent > 2 and 1 < at < len(steps) - 1 and largest > 5 * max(steps[at - 1], steps[at + 1]):
        notes.append(f"it has a gap, over which {percent:.0f} % of the charge is assumed to have been drawn")
