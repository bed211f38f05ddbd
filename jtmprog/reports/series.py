"""Each measurement's values across a report, kept as plain arrays so that a large one stays small."""

import math
import sys
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from itertools import compress
from operator import gt, lt

from jtmprog.records.index import PER_MEASUREMENT, MeasurementLayout, moment_of
from jtmprog.reports.distribution import Distribution

_MOST_ROWS = 250
_VALUE, _BEFORE, _LOW, _HIGH = map(PER_MEASUREMENT.index, ("value", "before", "low", "high"))
_MINUTE = 60_000_000  # microseconds


def doubles(data: bytes | bytearray = b"") -> "array[float]":
    numbers = array("d", data)
    if sys.byteorder == "big":
        numbers.byteswap()
    return numbers


@dataclass
class Track:
    """Values in order, each with its attempt's time in whole minutes, which take half the room."""

    values: "array[float]" = field(default_factory=doubles)
    times: "array[int]" = field(default_factory=lambda: array("I"))
    _levels: "array[float]" = field(default_factory=doubles)
    _counts: "array[int]" = field(default_factory=lambda: array("I"))

    def moment(self, index: int) -> datetime:
        return moment_of(self.times[index] * _MINUTE)

    def extend(self, values: "array[float]", times: "array[int]") -> None:
        self.values += values
        self.times += times

    def finish(self) -> None:
        """Drops what was not measured, and counts the rest."""
        if not math.isfinite(sum(self.values)):
            known = list(map(math.isfinite, self.values))
            self.values = array("d", compress(self.values, known))
            self.times = array("I", compress(self.times, known))
        counted = Counter(self.values)
        self._levels.extend(counted)
        self._counts.extend(counted.values())

    @property
    def counted(self) -> Counter[float]:
        return Counter(dict(zip(self._levels, self._counts, strict=True)))


def _limit(number: float) -> float | None:
    return number if math.isfinite(number) else None


def _varies(numbers: "array[float]") -> bool:
    """By their bytes, since NaN equals nothing."""
    return numbers.tobytes() != numbers[:1].tobytes() * len(numbers)


@dataclass
class Series:
    """One measurement of one product in one kind of job. One with no unit has no chart, so it is only counted."""

    image: str
    job: str
    name: str
    unit: str
    is_error: bool = False
    low: float | None = None  # the latest limits
    high: float | None = None
    limits_changed: bool = False
    attempts: int = 0
    outside: int = 0  # of the limits that each attempt had
    counted: Counter[float] = field(default_factory=Counter)  # how often each value was measured
    points: dict[str, Track] = field(default_factory=lambda: defaultdict(Track))  # both by fixture
    before: dict[str, Track] = field(default_factory=lambda: defaultdict(Track))
    _limits_at: int | None = None

    def take_limits(self, values: "array[float]", lows: "array[float]", highs: "array[float]", when: int) -> None:
        # NaN, for no value or no limit, is neither above nor below.
        self.outside += sum(map(lt, values, lows)) + sum(map(gt, values, highs))
        self.attempts += len(values)
        low, high = _limit(lows[-1]), _limit(highs[-1])
        if _varies(lows) or _varies(highs) or (self._limits_at is not None and (low, high) != (self.low, self.high)):
            self.limits_changed = True
        if self._limits_at is None or when >= self._limits_at:
            self.low, self.high, self._limits_at = low, high, when

    def finish(self) -> None:
        for track in (*self.points.values(), *self.before.values()):
            track.finish()
        for track in self.points.values():
            self.counted.update(track.counted)

    @property
    def count(self) -> int:
        return self.counted.total()

    @cached_property
    def _mean_and_deviation(self) -> tuple[float, float]:
        found = Distribution(list(self.counted), self.counted.values())
        return found.mean, found.deviation

    @property
    def mean(self) -> float:
        return self._mean_and_deviation[0]

    @property
    def deviation(self) -> float | None:
        return self._mean_and_deviation[1] if self.count > 1 else None

    @property
    def cpk(self) -> float | None:
        margins = [sign * (limit - self.mean) for sign, limit in ((-1, self.low), (1, self.high)) if limit is not None]
        if not margins or self.deviation is None or self.deviation < 1e-9:
            return None
        return min(margins) / (3 * self.deviation)

    @property
    def watched(self) -> dict[str, Track]:
        """A closed loop hides a drifting fixture in its result, so drift is that of the error before it."""
        tracks = self.before if any(track.values for track in self.before.values()) else self.points
        return {fixture: track for fixture, track in sorted(tracks.items()) if track.values}


@dataclass
class _Rows:
    """Attempts whose numbers are laid out alike."""

    layout: MeasurementLayout
    again: bool = False
    numbers: bytearray = field(default_factory=bytearray)
    times: "array[int]" = field(default_factory=lambda: array("I"))
    last: int = 0  # in microseconds, since limits can change within a minute

    def add(self, numbers: bytes, when: int) -> None:
        self.numbers += numbers
        self.times.append(max(when // _MINUTE, 0))
        self.last = when


class Collector:
    """Takes attempts' numbers a row at a time, and deals them out a column at a time, which is far quicker.

    A track is in order of time, so it is dealt runs: one fixture's attempts, until one is laid out otherwise. Limits
    and seconds need no order, so they are dealt batches, which a failed pack does not cut short.
    """

    def __init__(self) -> None:
        self.series: dict[tuple[str, ...], Series] = {}
        self.step_seconds: dict[str, array[float]] = defaultdict(doubles)
        self.seconds = doubles()
        self._runs: dict[tuple[str, str, str], _Rows] = {}
        self._batches: dict[tuple[str, int], _Rows] = {}

    def add(self, image: str, place: str, layout: MeasurementLayout, numbers: bytes, when: int, *, again: bool) -> None:
        """`again` is for a pack that has been worked on before, whose error before calibration is not as delivered."""
        key = (image, layout.job, place)
        run = self._runs.get(key)
        if run is None or run.layout is not layout or run.again != again or len(run.times) == _MOST_ROWS:
            if run is not None:
                self._deal_run(image, place, run)
            run = self._runs[key] = _Rows(layout, again)
        run.add(numbers, when)
        alike = (image, id(layout))
        batch = self._batches.get(alike) or self._batches.setdefault(alike, _Rows(layout))
        batch.add(numbers, when)
        if len(batch.times) == _MOST_ROWS:
            self._deal_batch(image, self._batches.pop(alike))

    def finish(self) -> None:
        for (image, _, place), run in self._runs.items():
            self._deal_run(image, place, run)
        for (image, _), batch in self._batches.items():
            self._deal_batch(image, batch)
        self._runs.clear()
        self._batches.clear()
        for series in self.series.values():
            series.finish()

    def _columns(self, image: str, layout: MeasurementLayout) -> Iterator[tuple[Series, int, bool]]:
        """Each measurement's series, its first column, and whether it is a calibration's error."""
        firsts = range(1 + len(layout.steps), layout.width, len(PER_MEASUREMENT))
        for (name, unit, is_error), first in zip(layout.measurements, firsts, strict=True):
            named = (image, layout.job, name, unit)
            yield self.series.get(named) or self.series.setdefault(named, Series(*named)), first, is_error

    def _deal_run(self, image: str, place: str, run: _Rows) -> None:
        numbers, width = doubles(run.numbers), run.layout.width
        for series, first, is_error in self._columns(image, run.layout):
            if not series.unit:
                continue
            series.points[place].extend(numbers[first + _VALUE :: width], run.times)
            if is_error and not run.again:
                series.before[place].extend(numbers[first + _BEFORE :: width], run.times)

    def _deal_batch(self, image: str, batch: _Rows) -> None:
        layout, numbers, width = batch.layout, doubles(batch.numbers), batch.layout.width
        if layout.job == "program" and layout.passed:
            self.seconds += numbers[::width]
            for column, name in enumerate(layout.steps, 1):
                self.step_seconds[name] += numbers[column::width]
        for series, first, is_error in self._columns(image, layout):
            values, lows, highs = (numbers[first + column :: width] for column in (_VALUE, _LOW, _HIGH))
            series.take_limits(values, lows, highs, batch.last)
            series.is_error |= is_error
            if not series.unit:
                series.counted.update(filter(math.isfinite, values))
