"""Check the charge that a log's current and time give against its charge counter and its wall clock.

Every array has a value for each row, which describes the interval since the row before. Charge is in mAh.
"""

import math
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from jtmprog.fitting.current_direction import Series
from jtmprog.fitting.left_out import Contradiction
from jtmprog.fitting.logs import Log

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
_Scalar = TypeVar("_Scalar", bound=np.generic)

HOUR = 3600
TOLERANCE = 0.01  # of a discharge's charge: the most by which two figures for it may differ
_CLOSE = 0.005  # a difference that needs no explanation
_AT_REST = 0.002  # of the log's largest current
_GAP = 3  # times the usual interval
_LONE_GAP = 1.5  # the same, for an interval that is also this much longer than those beside it
_MOST_STEPS = 3  # in one unbroken load. A counter with more readings is not one of step totals
_REST_DROP = 5  # mV. After a load, the voltage of a cell at rest rises
_COLUMN_ADVICE = (
    "If a column or unit is misread, give --column. If that column is no counter, give --column counter=none"
)


@dataclass(frozen=True)
class VerifiedCharge:
    """The charge in each interval of a log, from the source that was verified for one discharge."""

    steps: Floats
    note: str = ""  # what was corrected, if anything


class CrossCheck:
    """The charge drawn in a log, by each of the ways in which the log states it."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self._voltage = _floats(log.voltage)
        self._current = _floats(log.current)
        self._intervals = _floats(log.timeline.intervals)
        self._peak = float(np.abs(self._current).max())
        self._loaded = self._current > _AT_REST * self._peak
        self._under_load = self._loaded & _previous(self._loaded)
        usual = _median(self._intervals[self._under_load & (self._intervals > 0)])
        neighbours = np.maximum(_previous(self._intervals), np.append(self._intervals[1:], 0))
        self._is_gap = self._intervals > np.clip(_LONE_GAP * neighbours, _LONE_GAP * usual, _GAP * usual)
        self._is_stopped = self._under_load & (self._intervals == 0)
        self.integrated = self._integrate(self._intervals)
        self._wall_intervals = self._read_wall_clock()
        self._counted = self._read_counter()
        self._explained = self._explained_intervals()
        # The best estimate of each interval's charge, before any discharge is verified.
        self.corrected = np.where(self._explained, self._counted_or_integrated, self.integrated)

    @property
    def _counted_or_integrated(self) -> Floats:
        return self.integrated if self._counted is None else self._counted

    def _integrate(self, intervals: Floats) -> Floats:
        before = _previous(self._current)
        since_change = intervals / 2  # a trapezoid
        if self._log.timeline.step_time is not None:
            # A cycler may write a step's first row a minute into it. The step's clock says when the current changed.
            step_time = _floats(self._log.timeline.step_time)
            since_change = np.where(step_time < intervals * 1.001, np.clip(step_time, 0, intervals), since_change)
        return (self._current * since_change + before * (intervals - since_change)) / HOUR

    def _read_wall_clock(self) -> Floats | None:
        """Return the intervals by the wall clock, except where it is known not to measure the test's time."""
        if "wall_clock" not in self._log.series:
            return None
        stamped, wall = self._wall_spans()
        if not (wall > 0).any():
            return None
        elapsed = _sums_between(self._intervals, stamped)
        starts_again = _differences(self._log.series["time"]) < 0
        starts_again[list(self._log.restarts)] = True
        unknown = _sums_between(starts_again.astype(np.float64), stamped) > 0
        if self._log.units["wall_clock"] == "h:mm:ss":  # a time of day goes back at midnight
            unknown |= wall < 0
        daylight_saving = np.abs(np.abs(wall - elapsed) - HOUR) <= 60
        if daylight_saving.sum() <= 2:
            unknown |= daylight_saving
        # Rows with a blank clock share the time between two readings as they share the elapsed time.
        rows, lengths = slice(stamped[0] + 1, stamped[-1] + 1), np.diff(stamped)
        whole = np.repeat(elapsed, lengths)
        share = np.divide(self._intervals[rows], whole, out=np.repeat(1 / lengths, lengths), where=whole > 0)
        intervals = self._intervals.copy()
        intervals[rows] = np.where(np.repeat(unknown, lengths), intervals[rows], share * np.repeat(wall, lengths))
        return intervals

    def _wall_spans(self) -> tuple[NDArray[np.intp], Floats]:
        """Return the rows in which the wall clock is not blank, and its time from each of them to the next."""
        clock = _floats(self._log.series["wall_clock"])
        stamped = np.flatnonzero(~np.isnan(clock))
        return stamped, np.diff(clock[stamped])

    def _read_counter(self) -> Floats | None:
        """Return the charge by the counter, or None if it does not count discharges.

        Counters run up or down, are reset at any step, and treat a charge in different ways. So the integrated
        charge stands in for the counter at a reset and during a charge.
        """
        if "counter" not in self._log.series:
            return None
        change = _differences(self._log.series["counter"])
        moves = change[self._under_load & (np.abs(change) > 0)]
        if len(moves) < min(10, max(1, self._under_load.sum() / 2)):
            return None
        change *= 1 if np.median(moves) > 0 else -1
        reading = np.abs(_floats(self._log.series["counter"]))
        at_zero = reading <= np.maximum(1.5 * np.abs(self.integrated), change / 100)
        too_fast = (change > self._most_possible()) & (reading < change / 2)
        reset = (change > _GAP * np.median(np.abs(moves))) & (reading < _previous(reading)) & (at_zero | too_fast)
        charging = self._current < -_AT_REST * self._peak
        usable = (change >= 0) & ~reset & ~charging & ~_previous(charging)
        return np.where(usable, change, self.integrated)

    def _most_possible(self) -> Floats:
        return 1.05 * self._peak * self._intervals / HOUR

    def _explained_intervals(self) -> Flags:
        """Mark the intervals in which the rows cannot show the charge, and the counter's figure is possible."""
        if self._counted is None:
            return np.zeros_like(self._loaded)
        low = np.minimum(self._current, _previous(self._current))
        high = np.maximum(self._current, _previous(self._current))
        hours = self._intervals / HOUR
        load_changed = (high > 1.02 * low) & (self._counted >= low * hours) & (self._counted <= 1.02 * high * hours)
        possible_gap = self._is_gap & (self._counted <= self._most_possible())
        explained: Flags = load_changed | self._is_stopped | possible_gap
        return explained

    def clock_ratio(self) -> float | None:
        """Return the wall clock's time over the elapsed time, without pauses. None if the log cannot tell."""
        if self._wall_intervals is None:
            return None
        stamped, wall = self._wall_spans()
        elapsed = np.diff(_floats(self._log.series["time"])[stamped])
        running = (wall >= 0) & (wall <= 20 * _median(wall[wall > 0])) & (elapsed >= 0)
        if wall[running].sum() < 120:
            return None
        return _ratio(wall[running].sum(), elapsed[running].sum())

    def counter_ratio(self) -> float | None:
        """Return the counter's charge over the integrated charge, without gaps. None if the log cannot tell."""
        if self._counted is None:
            return None
        steady = self._under_load & ~self._is_gap
        return _ratio(self._counted[steady].sum(), self.integrated[steady].sum())

    def counted_before(self, first: int, last: int) -> float:
        """Return the charge that the counter already shows, if the log begins under load. Otherwise 0."""
        if first > 0 or self._counted is None or not self._loaded[0]:
            return 0
        start, end = self._log.series["counter"][0], self._log.series["counter"][last]
        # A larger reading is a total over earlier cycles, or that of a counter which runs down to zero.
        return abs(start) if start * end > 0 and abs(start) < abs(end) / 3 else 0

    def verify(self, first: int, last: int) -> VerifiedCharge:
        """Verify the charge drawn between two rows. Raises `Contradiction` if the log contradicts itself there."""
        rows = slice(first + 1, last + 1)
        if self._counted is None:
            self._require_sparse_counter_agrees(rows)
            self._require_step_totals_agree(rows)
            self._require_clocks_agree(rows)
            self._require_no_hidden_change(rows)
            verified = VerifiedCharge(self.integrated)
        else:
            verified = self._verify_by_counter(self._counted, rows)
        self._require_running_clock(verified.steps, rows)
        return verified

    def _verify_by_counter(self, counted: Floats, rows: slice) -> VerifiedCharge:
        by_current, by_counter = self.integrated[rows].sum(), counted[rows].sum()
        difference = abs(by_current - by_counter)
        resolution = self._counter_resolution(counted, rows)
        if difference <= _CLOSE * by_counter + resolution:
            clocks = self._clock_difference(rows)
            return VerifiedCharge(self.integrated, clocks and f"{clocks}. The counter confirms the elapsed time")
        figures = _both_figures(by_current, by_counter)
        unexplained = ~self._explained[rows]
        remaining = abs(self.corrected[rows].sum() - by_counter)
        if remaining <= _CLOSE * (counted[rows][unexplained].sum() + by_counter / 5) + resolution:
            note = f"{figures}. The counter is used: they differ only {self._where_corrected(rows)}"
            return VerifiedCharge(self.corrected, note if difference > TOLERANCE * by_counter else "")
        if difference <= TOLERANCE * min(by_counter, by_current):
            return VerifiedCharge(self.integrated)
        if self._wall_intervals is not None:
            by_wall_clock = (self._mean_current(rows) * self._wall_intervals[rows]).sum() / HOUR
            if abs(by_wall_clock - by_counter) <= TOLERANCE * by_counter:
                return VerifiedCharge(counted, f"{figures}. The counter is used: the wall clock confirms it")
        raise Contradiction(f"{figures}. {_COLUMN_ADVICE}")

    def _counter_resolution(self, counted: Floats, rows: slice) -> float:
        """Return the counter's smallest step if it is too coarse to move in every row, and otherwise 0."""
        under_load = counted[rows][self._under_load[rows] & (self._intervals[rows] > 0) & ~self._is_gap[rows]]
        if (under_load == 0).sum() < len(under_load) / 4 or not under_load.any():
            return 0
        return float(min(under_load[under_load > 0].min(), 2 * TOLERANCE * under_load.sum()))

    def _where_corrected(self, rows: slice) -> str:
        moved = np.abs(self.corrected[rows] - self.integrated[rows])
        moved_much = moved > moved.max() / 10
        gaps = (moved_much & self._is_gap[rows]).sum()
        if gaps:
            return f"over {gaps} gap(s) between rows"
        return "where its clock stops" if (moved_much & self._is_stopped[rows]).any() else "where the load changes"

    def _mean_current(self, rows: slice) -> Floats:
        return (self._current[rows] + self._current[rows.start - 1 : rows.stop - 1]) / 2

    def _clock_difference(self, rows: slice) -> str:
        """Describe how the elapsed time differs from the wall clock, or return "" if that changes no charge."""
        if self._wall_intervals is None:
            return ""
        elapsed, wall = self._intervals[rows], self._wall_intervals[rows]
        in_minutes = not (wall % 60).any() and 1 < _median(elapsed) % 60 < 59
        clock = _floats(self._log.series["wall_clock"])
        if np.isnan(clock[rows]).any():
            in_minutes = not (clock % 60 > 0).any()
        resolution = 60 if in_minutes else 1
        current = self._mean_current(rows)
        same_time = abs(wall.sum() - elapsed.sum()) <= _CLOSE * elapsed.sum() + resolution
        same_charge = abs((current * (wall - elapsed)).sum()) <= _CLOSE * (current * elapsed).sum()
        if same_time or same_charge or not wall.any():
            return ""
        return f"it lasts {elapsed.sum():.0f} s by its elapsed time, and {wall.sum():.0f} s by its wall clock"

    def _require_sparse_counter_agrees(self, rows: slice) -> None:
        """Check a counter that is blank in most rows, between its first and its last reading under load."""
        if "counter" not in self._log.series:
            return
        counter = _floats(self._log.series["counter"][rows])
        known = np.flatnonzero(self._loaded[rows] & ~np.isnan(counter))
        if not 2 <= len(known) <= self._loaded[rows].sum() / 2 + 1:
            return
        by_counter = abs(counter[known[-1]] - counter[known[0]])
        by_current = self.integrated[rows][known[0] + 1 : known[-1] + 1].sum()
        if by_counter > 0 and abs(by_current - by_counter) > TOLERANCE * by_counter:
            raise Contradiction(f"{_both_figures(by_current, by_counter)}. {_COLUMN_ADVICE}")

    def _require_step_totals_agree(self, rows: slice) -> None:
        """Check a counter that is blank or zero except in each step's last row, which may lie beyond `rows`."""
        if "counter" not in self._log.series:
            return
        counter = _floats(self._log.series["counter"])
        filled = np.flatnonzero(np.abs(counter) > 0)
        step_time = self._log.timeline.step_time
        # Nothing else has settled the unit of such a counter.
        scales = (1, 1000, 0.001) if self._log.assumed & {"counter", "current"} == {"counter"} else (1,)
        loads = np.flatnonzero(np.diff(self._loaded, prepend=False, append=False)).reshape(-1, 2)
        by_current = by_counter = uncertain = 0.0
        for start, stop in loads[(loads[:, 0] < rows.stop) & (loads[:, 1] > rows.start)]:
            totals = range(*np.searchsorted(filled, (start, stop)))
            if not 0 < len(totals) <= min(_MOST_STEPS, (stop - start) / 2) or filled[totals[-1]] != stop - 1:
                continue
            if step_time is None:  # the load began at some time between two rows
                uncertain += abs(self.integrated[start]) + self.integrated[start + 1] * (start == 0)
            elif start == 0 and step_time[0] > 0:
                uncertain += self._current[0] * step_time[0] / HOUR
            for at in totals:
                first = start if at == totals[0] else filled[at - 1] + 1
                drawn = self.integrated[first : filled[at] + 1].sum()
                # The counter is reset at each step, or runs on from its last reading.
                readings = counter[filled[at]] - np.array([0, counter[filled[at - 1]] if at else 0])
                possible = np.abs(np.outer(readings, scales)).ravel()
                by_counter += possible[np.argmin(np.abs(np.log((possible + 1e-9) / (abs(drawn) + 1e-9))))]
                by_current += drawn
        if abs(by_current - by_counter) > TOLERANCE * by_counter + uncertain:
            raise Contradiction(f"{_both_figures(by_current, by_counter)}. {_COLUMN_ADVICE}")

    def _require_clocks_agree(self, rows: slice) -> None:
        clocks = self._clock_difference(rows)
        if clocks:
            raise Contradiction(f"{clocks}, and no charge counter shows which is right")

    def _require_no_hidden_change(self, rows: slice) -> None:
        """Refuse a gap across which the voltage or the current shows that the load was not what the rows say."""
        before = slice(rows.start - 1, rows.stop - 1)
        drop = self._voltage[before] - self._voltage[rows]
        total = self.integrated[rows].sum()
        at_rest = np.abs(self._current[before.start : rows.stop]) <= _AT_REST * self._peak
        # A cell that was just charged, even by a pulse, relaxes downwards.
        last_current = self._current[before][np.maximum.accumulate(np.arange(len(drop)) * ~at_rest[:-1])]
        unlogged_load = at_rest[1:] & at_rest[:-1] & (last_current > _AT_REST * self._peak) & (drop > _REST_DROP)
        change = np.abs(self._current[rows] - self._current[before])
        paused = (change < 0.02 * self._current[rows]) & (drop <= 0) & (self.integrated[rows] > _CLOSE * total)
        faults = [("the voltage falls with no current logged", unlogged_load), ("the test seems paused", paused)]
        if self._log.timeline.step_time is None:
            uncertain = change * self._intervals[rows] / 2 / HOUR > TOLERANCE * total
            faults.append(("the load changes at an unknown time", uncertain))
        if self._log.units["time"] == "date and time":
            an_hour_more = np.abs(self._intervals[rows] - self._intervals[before] - HOUR) <= 60
            matters = self._mean_current(rows) > _CLOSE * total  # in mAh, over that hour
            faults.append(("the clock may have changed to daylight saving time", an_hour_more & matters))
        for fault, found in faults:
            gaps = np.flatnonzero(found & self._is_gap[rows])
            if len(gaps):
                time = self._log.series["time"]
                start = time[before.start + gaps[0]] - time[before.start]
                raise Contradiction(f"it has {len(gaps)} gap(s) in which {fault}, the first {start:.0f} s into it")

    def _require_running_clock(self, steps: Floats, rows: slice) -> None:
        """Refuse rows under load that add no charge, unless the clock is only coarse or catches up afterwards."""
        stopped = self._is_stopped[rows] & (steps[rows] == 0)
        edges = np.flatnonzero(np.diff(stopped, prepend=False, append=False)).reshape(-1, 2) + rows.start
        lengths = edges[:, 1] - edges[:, 0]
        coarse = 2 * (_median(lengths) + 1) if len(lengths) >= 10 else 0
        lost, count = 0.0, 0
        for start, end in edges[lengths > coarse]:
            if self._voltage[end - 1] == self._voltage[start - 1]:  # the same row again
                continue
            after = steps[end] if end < len(steps) else 0
            usual = min((step for step in (steps[start - 1], after) if step > 0), default=math.inf)
            lost += (end - start) * usual / max(1, coarse / 2) - max(0, after - usual)
            count += end - start
        if lost > _CLOSE * steps[rows].sum():
            raise Contradiction(f"its clock stands still for {count} row(s) under load, so their charge is unknown")


def _both_figures(by_current: float, by_counter: float) -> str:
    return f"its current and time give {by_current:.0f} mAh, and its counter {by_counter:.0f} mAh"


def _floats(series: Series) -> Floats:
    """Return a series as an array, with NaN for a value that is no reading."""
    values = np.frombuffer(series, dtype=np.float64)
    is_reading = np.abs(values) < 1e40
    return values if is_reading.all() else np.where(is_reading, values, np.nan)


def _previous(values: NDArray[_Scalar]) -> NDArray[_Scalar]:
    """Return each row's value in the row before. The first row keeps its own."""
    return np.concatenate((values[:1], values[:-1]))


def _differences(series: Series) -> Floats:
    values = _floats(series)
    return values - _previous(values)


def _sums_between(values: Floats, rows: NDArray[np.intp]) -> Floats:
    """Return the sum of the intervals' values from each of these rows to the next."""
    return np.add.reduceat(values[: rows[-1] + 1], rows[:-1] + 1)


def _median(values: NDArray[Any]) -> float:
    return float(np.median(values)) if len(values) else math.inf


def _ratio(one: float, other: float) -> float | None:
    return float(one) / float(other) if one > 0 and other > 0 else None
