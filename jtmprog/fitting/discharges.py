"""Cutting a log into discharges, and keeping those that run from full to empty. Everything here is for one cell."""

import math
from array import array
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, compress, count, islice, repeat
from operator import add, lt, mul, neg

from jtmprog.fitting.current_direction import Series
from jtmprog.fitting.left_out import LeftOut
from jtmprog.fitting.logs import Log

_HOUR = 3600
_TURN = 0.04  # of the log's range of charge. A smaller charge is a pulse within a discharge, and does not end it
_NEAR_EMPTY = 10  # mV. A cycler that stops at the empty voltage may log its last row just above it
_RESOLUTION = 0.1  # mV between the points that are kept of a curve
_LARGEST_STEP = 0.1  # of the capacity, between two rows
_COOLING = 8  # K
# The least voltage of a full cell at rest, and how far a load of 1C may pull it down. These are our own choice.
_WHEN_FULL = {"lifepo4": (3320, 200), "nimh": (1330, 100), "nicd": (1330, 100), "lead-acid": (2080, 150)}
# Li-ion rests near the voltage that it was charged to, whichever that is.
_LI_ION_RELAXES, _LI_ION_SAG = 100, 200


@dataclass(frozen=True)
class CellSpec:
    """What the pack does to a cell, in mV."""

    charged_to: float
    empty: float
    chemistry: str = "li-ion"

    def least_when_full(self, rate: float) -> float:
        """The lowest voltage of a full cell under a load of `rate` C."""
        rest, sag = _WHEN_FULL.get(self.chemistry, (self.charged_to - _LI_ION_RELAXES, _LI_ION_SAG))
        return rest - sag * rate


@dataclass(frozen=True)
class Curve:
    """The lowest voltage so far against the charge drawn. A gauge acts when a threshold is first crossed."""

    drawn: Series  # mAh, ending at the capacity
    voltage: Series  # mV, never rising

    @property
    def capacity(self) -> float:
        return self.drawn[-1]

    def voltage_with(self, percent_left: float) -> float:
        drawn = self.capacity * (1 - percent_left / 100)
        return _between(self.drawn, self.voltage, bisect_left(self.drawn, drawn), drawn)

    def left_at(self, voltage: float) -> float:
        """The percentage that is left when this voltage is first reached."""
        drawn = _between(self.voltage, self.drawn, bisect_left(self.voltage, -voltage, key=neg), voltage)
        return 100 * (1 - drawn / self.capacity)


def _between(known: Series, wanted: Series, at: int, value: float) -> float:
    if at == 0:
        return wanted[0]
    if at == len(known):
        return wanted[-1]
    share = (value - known[at - 1]) / (known[at] - known[at - 1])
    return wanted[at - 1] + share * (wanted[at] - wanted[at - 1])


@dataclass(frozen=True, eq=False)
class Discharge:
    log: str
    number: int  # among the discharges of its log, from 1
    curve: Curve
    energy: float  # mWh, to empty
    whole_charge: float  # mAh, to where the cycler stopped
    load: float  # mA. Like the temperature it is a mean over the charge, so that rests do not count
    temperature: float | None
    cools: bool
    notes: tuple[str, ...]

    @property
    def name(self) -> str:
        return f"{self.log} #{self.number}"

    @property
    def capacity(self) -> float:
        return self.curve.capacity

    @property
    def rate(self) -> float:
        return self.load / self.capacity


class DischargeFinder:
    """Finds the discharges in a log of `series` x `parallel` cells."""

    def __init__(self, log: Log, name: str, cell: CellSpec, series: int, parallel: int) -> None:
        self._log, self._name, self._cell = log, name, cell
        self._voltage = _divided(log.voltage, series)
        self._current = _divided(log.current, parallel)
        self._steps = self._charge_steps()
        self._drawn = array("d", accumulate(self._steps))

    def _charge_steps(self) -> Series:
        """The mAh drawn between each row and the one before."""
        current, intervals, step_time = self._current, self._log.intervals, self._log.step_time
        steps = array("d", [0])
        halves = map(mul, islice(intervals, 1, None), repeat(0.5 / _HOUR))
        steps.extend(map(mul, map(add, current, islice(current, 1, None)), halves))  # trapezoids
        if step_time is not None:
            # A cycler may write a step's first row a minute into it. Its own clock says when the current changed.
            for at in compress(count(), map(lt, step_time, map(mul, intervals, repeat(1.001)))):
                since = min(max(step_time[at], 0), intervals[at])
                steps[at] = (current[at] * since + current[at - 1] * (intervals[at] - since)) / _HOUR
        return steps

    def spans(self) -> Iterator[tuple[int, int]]:
        """The first and last row of each discharge, whole or not."""
        turn = _TURN * (max(self._drawn) - min(self._drawn))
        for first, last in _rises(self._drawn, turn):
            while first < last:
                end = self._recharged_after(first, last)
                if self._drawn[end] - self._drawn[first] > _TURN * min(turn, self._drawn[last] - self._drawn[first]):
                    yield first, end
                first = end + 1

    def _recharged_after(self, first: int, last: int) -> int:
        """The row after which the cell is full again, in a log that leaves its charges out. Otherwise `last`."""
        voltage, current = self._voltage, self._current
        span = voltage[first] - self._cell.empty
        high = max(voltage[first] - span / 10, self._cell.least_when_full(1))
        for at in range(first + 2, last + 1):
            if voltage[at] >= high and voltage[at] - voltage[at - 1] > abs(span) / 4:
                # A lighter load would explain the rise, and so would one stray reading before it.
                lighter = current[at] < current[at - 1] * 0.9 and voltage[at - 1] > self._cell.empty + _NEAR_EMPTY
                if not lighter and voltage[at - 2] < high:
                    return at - 1
        return last

    def discharge(self, number: int, first: int, last: int) -> Discharge:
        """Raises `LeftOut` unless it runs from full to empty."""
        self._check_cell_count(first)
        unseen = self._unseen(first)
        notes: list[str] = []
        curve, end = self._curve(first, last, unseen, notes)
        self._check_full(first, curve.capacity, notes)
        steps = self._steps[first : end + 1]
        steps[0] = unseen
        _check_steps(steps, curve.capacity, notes)
        steps[-1] -= sum(steps) - curve.capacity  # the last row lies past empty
        voltage = self._voltage[first : end + 1]
        energy = (sum(map(mul, steps, voltage)) + sum(map(mul, steps, voltage[:1] + voltage))) / 2000
        load = sum(map(mul, map(abs, steps), map(abs, self._current[first : end + 1]))) / sum(map(abs, steps))
        temperature, cools = self._temperature(first, steps, notes)
        whole = max(curve.capacity, self._drawn[last] - self._drawn[first] + unseen)
        return Discharge(self._name, number, curve, energy, whole, load, temperature, cools, tuple(notes))

    def _unseen(self, first: int) -> float:
        """The charge that was drawn before the first row, if that row is already some way into its step."""
        if self._log.step_time is None or not self._log.step_time[first] > 0:
            return 0
        if first > 0 and self._steps[first] <= 0:
            return 0
        return max(0, self._current[first] * self._log.step_time[first] / _HOUR)

    def _curve(self, first: int, last: int, unseen: float, notes: list[str]) -> tuple[Curve, int]:
        voltage, empty, zero = self._voltage, self._cell.empty, self._drawn[first] - unseen
        drawn, lowest = array("d", [unseen]), array("d", [voltage[first]])
        end, low = first, voltage[first]
        for at in range(first + 1, last + 1):
            if voltage[at] > low - _RESOLUTION:
                continue
            if self._is_stray(at):
                notes.append(f"a stray reading of {voltage[at]:.0f} mV was passed over")
                continue
            if at - 1 > end:
                drawn.append(max(drawn[-1], self._drawn[at - 1] - zero))
                lowest.append(low)
            end, low = at, voltage[at]
            drawn.append(max(drawn[-1], self._drawn[at] - zero))
            lowest.append(low)
            if low <= empty:
                break
        return _cut_at_empty(drawn, lowest, empty), end

    def _is_stray(self, at: int) -> bool:
        """A voltage that dips for one row with no more load is a bad contact, not the cell."""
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

    def _check_full(self, first: int, capacity: float, notes: list[str]) -> None:
        start, charged_to = self._voltage[first], self._cell.charged_to
        if start < self._cell.least_when_full(min(max(self._current[first], 0) / capacity, 3)):
            raise LeftOut(f"it begins at {start:.0f} mV, too low for a cell charged to {charged_to:.0f} mV")
        if start > charged_to + 30:
            notes.append(f"it begins at {start:.0f} mV, and the pack charges to {charged_to:.0f} mV and will hold less")

    def _temperature(self, first: int, steps: Series, notes: list[str]) -> tuple[float | None, bool]:
        if self._log.temperature is None:
            return None, False
        readings = self._log.temperature[first : first + len(steps)]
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
    """The first and last row of each stretch over which the charge drawn grows by more than `turn`."""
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


def _cut_at_empty(drawn: Series, lowest: Series, empty: float) -> Curve:
    if lowest[-1] > empty + _NEAR_EMPTY:
        raise LeftOut(f"it stops at {lowest[-1]:.0f} mV, above the empty voltage")
    if lowest[0] <= empty + _NEAR_EMPTY or drawn[-1] <= 0:
        raise LeftOut(f"it begins at {lowest[0]:.0f} mV, and is empty at once")
    if lowest[-1] < empty:
        drawn[-1], lowest[-1] = _between(lowest, drawn, len(drawn) - 1, empty), empty
    return Curve(drawn, lowest)


def _check_steps(steps: Series, capacity: float, notes: list[str]) -> None:
    largest = max(steps)
    at, percent = steps.index(largest), 100 * largest / capacity
    if largest > _LARGEST_STEP * capacity:
        where = "before its first row" if at == 0 else "between two rows"
        raise LeftOut(f"{percent:.0f} % of its charge is drawn {where}")
    if percent > 2 and 1 < at < len(steps) - 1 and largest > 5 * max(steps[at - 1], steps[at + 1]):
        notes.append(f"it has a gap, over which {percent:.0f} % of the charge is taken to have been drawn")
