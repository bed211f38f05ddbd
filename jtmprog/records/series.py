"""Each measurement's values across a report, kept as plain arrays so that a large one stays small."""

import math
import sys
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from itertools import chain, compress, islice
from operator import gt, lt

from jtmprog.records.distribution import Distribution
from jtmprog.records.facts import PER_MEASUREMENT, Layout, moment_of

_LONGEST_RUN = 250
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

    def moment(self, index: int) -> datetime:
        return moment_of(self.times[index] * _MINUTE)

    def extend(self, values: Sequence[float], times: Sequence[int]) -> None:
        if math.isfinite(sum(values)):
            self.values.extend(values)
            self.times.extend(times)
        else:
            known = [math.isfinite(value) for value in values]
            self.values.extend(compress(values, known))
            self.times.extend(compress(times, known))


def _limit(number: float) -> float | None:
    return number if math.isfinite(number) else None


@dataclass
class Series:
    """One measurement of one product in one kind of job."""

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
    points: dict[str, Track] = field(default_factory=lambda: defaultdict(Track))  # both by fixture
    before: dict[str, Track] = field(default_factory=lambda: defaultdict(Track))
    _limits_at: int | None = None

    def take_limits(self, values: Sequence[float], lows: Sequence[float], highs: Sequence[float], when: int) -> None:
        # NaN, for no value or no limit, is neither above nor below.
        self.outside += sum(map(lt, values, lows)) + sum(map(gt, values, highs))
        self.attempts += len(values)
        low, high, first = _limit(lows[-1]), _limit(highs[-1]), (_limit(lows[0]), _limit(highs[0]))
        if first != (low, high) or (self._limits_at is not None and (low, high) != (self.low, self.high)):
            self.limits_changed = True
        if self._limits_at is None or when >= self._limits_at:
            self.low, self.high, self._limits_at = low, high, when

    @property
    def count(self) -> int:
        return sum(len(track.values) for track in self.points.values())

    @property
    def counted(self) -> Counter[float]:
        """How often each value was measured."""
        return Counter(chain.from_iterable(track.values for track in self.points.values()))

    @cached_property
    def _mean_and_deviation(self) -> tuple[float, float]:
        counted = self.counted
        found = Distribution(list(counted), counted.values())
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
class _Run:
    """Attempts on one fixture, one after another, whose numbers are laid out alike."""

    layout: Layout
    again: bool
    numbers: bytearray = field(default_factory=bytearray)
    times: "array[int]" = field(default_factory=lambda: array("I"))


class Collector:
    """Takes attempts' numbers a row at a time, and deals them out a column at a time, which is far quicker."""

    def __init__(self) -> None:
        self.series: dict[tuple[str, ...], Series] = {}
        self.step_seconds: dict[str, array[float]] = defaultdict(doubles)
        self.seconds = doubles()
        self._runs: dict[tuple[str, str, str], _Run] = {}

    def add(self, image: str, place: str, layout: Layout, numbers: bytes, when: int, *, again: bool) -> None:
        """`again` is for a pack that has been worked on before, whose error before calibration is not as delivered."""
        key = (image, layout.job, place)
        run = self._runs.get(key)
        if run is None or run.layout is not layout or run.again != again or len(run.times) == _LONGEST_RUN:
            if run is not None:
                self._deal(key, run)
            run = self._runs[key] = _Run(layout, again)
        run.numbers += numbers
        run.times.append(max(when // _MINUTE, 0))

    def finish(self) -> None:
        for key, run in self._runs.items():
            self._deal(key, run)
        self._runs.clear()

    def _deal(self, key: tuple[str, str, str], run: _Run) -> None:
        layout, numbers = run.layout, doubles(run.numbers)
        width = layout.width
        columns = iter([numbers[index::width] for index in range(width)])
        timed = [next(columns) for _ in range(1 + len(layout.steps))]
        if layout.job == "program" and layout.passed:
            self.seconds += timed[0]
            for name, seconds in zip(layout.steps, timed[1:], strict=True):
                self.step_seconds[name] += seconds
        self._deal_measurements(key, run, columns)

    def _deal_measurements(self, key: tuple[str, str, str], run: _Run, columns: Iterator[Sequence[float]]) -> None:
        image, job, place = key
        for name, unit, is_error in run.layout.measurements:
            values, before, lows, highs = islice(columns, len(PER_MEASUREMENT))
            named = (image, job, name, unit)
            series = self.series.get(named) or self.series.setdefault(named, Series(*named))
            series.take_limits(values, lows, highs, run.times[-1])
            series.points[place].extend(values, run.times)
            series.is_error |= is_error
            if is_error and not run.again:
                series.before[place].extend(before, run.times)
