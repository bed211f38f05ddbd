"""A control chart for one measurement on one fixture, and its verdict.

Each rule's threshold comes from the number of charts and of points, so that a whole report on a steady line is
flagged less often than `FALSE_ALARMS`, however large it is. docs/records.md has the method and what it can find.
"""

import math
from bisect import bisect
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from operator import itemgetter, mul
from statistics import NormalDist

from jtmprog.reports.distribution import Distribution

FALSE_ALARMS = 0.04
FEWEST = 20
WEIGHT = 0.05  # of the newest point in the moving average
_SHARE_OF_TREND, _SHARE_OF_RECENT, _SHARE_OF_LIMITS = 0.4, 0.4, 0.2
_RECENT = (30, 100, 300, 1000, 3000)
# Among many thousands of packs, a movement far too small to matter is still no chance.
_SMALLEST = 0.25  # standard deviations
_SAMPLE = 2000
_Ordering = Callable[[Sequence[float]], Sequence[float]]


@dataclass(frozen=True)
class Movement:
    size: float
    start: int  # the first point of those that moved
    end: int


@dataclass(frozen=True)
class Chart:
    count: int
    centre: float
    reach: float  # from the centre to each control limit
    average: list[tuple[int, float]]  # enough of its points to draw it, the highest and the lowest among them
    movement: Movement | None

    @property
    def verdict(self) -> str:
        if self.count < FEWEST:
            return "too few"
        return "steady" if self.movement is None else "drifting"


def control_chart(values: Sequence[float], charts: int, counted: Counter[float] | None = None) -> Chart:
    """`values` are in order of time, and may have been `counted` already. `charts` is how many the report has."""
    counted = counted or Counter(values)
    tamed = Distribution(_tamed(values, counted), counted.values())
    count, chance, centre, deviation = len(values), FALSE_ALARMS / charts, tamed.mean, tamed.deviation
    if count < FEWEST or deviation < 1e-9:
        return Chart(count, centre, 0, [(0, centre), (count - 1, centre)], None)
    in_order = _ordering(values, counted)
    offsets = in_order(tamed.offsets)
    average = _moving_average(offsets)
    reach = _reach(tamed, chance * _SHARE_OF_LIMITS)
    top, bottom = average.index(max(average)), average.index(min(average))
    furthest = max(top, bottom, key=lambda index: abs(average[index]))
    movement = _ramp(Distribution(_normal_scores(values, counted), counted.values()), in_order, offsets, chance)
    if movement is not None and abs(movement.size) < _SMALLEST * deviation:
        movement = None
    if movement is None and abs(average[furthest]) > reach:
        movement = Movement(average[furthest], max(furthest - round(1 / WEIGHT), 0), furthest)
    drawn = sorted({*range(0, count, count // 150 + 1), top, bottom, count - 1})
    return Chart(count, centre, reach, [(index, centre + average[index]) for index in drawn], movement)


def _ordering(values: Sequence[float], levels: Iterable[float]) -> _Ordering:
    """Turns a number for each level into a number for each value. There are at least two values."""
    index_of = {level: index for index, level in enumerate(levels)}
    return itemgetter(*map(index_of.__getitem__, values))


def _moving_average(offsets: Sequence[float]) -> list[float]:
    mean, averages = 0.0, []
    for offset in offsets:
        mean += WEIGHT * (offset - mean)
        averages.append(mean)
    return averages


def _sample(values: Sequence[float]) -> Sequence[float]:
    return values[:: len(values) // _SAMPLE + 1]


def _tamed(values: Sequence[float], levels: Iterable[float]) -> list[float]:
    """One dead cell is no drift, so what is far outside the bulk counts as if it were just outside."""
    ordered = sorted(_sample(values))
    cut = len(ordered) // 20
    low, high = ordered[cut], ordered[-1 - cut]
    low, high = low - (high - low) / 3, high + (high - low) / 3
    if low == high:
        # Readings that nearly all agree still show a step to another value, once there are enough of those.
        ordered = sorted(values)
        cut = min(FEWEST, len(ordered) // 20)
        low, high = ordered[cut], ordered[-1 - cut]
    return [low if level < low else high if level > high else level for level in levels]


def _threshold(chance: float) -> float:
    return -NormalDist().inv_cdf(chance / 2)


def _widened(threshold: float, skew: float) -> float:
    """A lopsided statistic strays further than a normal one (Cornish and Fisher's first term)."""
    return threshold + skew * (threshold**2 - 1) / 6


def _reach(points: Distribution, chance: float) -> float:
    spread = math.sqrt(WEIGHT / (2 - WEIGHT))
    skew = points.skew * WEIGHT**3 / (1 - (1 - WEIGHT) ** 3) / spread**3
    return _widened(_threshold(chance / points.count), skew) * spread * points.deviation


def _normal_scores(values: Sequence[float], wanted: Iterable[float]) -> list[float]:
    """Each of `wanted` as the normal deviate of its rank among the values.

    A test on these loses nothing when chips scatter normally, and gains much when they were trimmed, sorted into
    bins or come from two lots.
    """
    sample = _sample(values)
    counts = Counter(sample)
    levels = sorted(counts)
    up_to = accumulate(counts[level] for level in levels)
    middles = [(rank - counts[level] / 2) / len(sample) for level, rank in zip(levels, up_to, strict=True)]
    deviates = list(map(NormalDist().inv_cdf, middles))
    between = [(below + above) / 2 for below, above in pairwise(levels)]
    return [deviates[bisect(between, value)] for value in wanted]


@dataclass(frozen=True)
class _Ramp:
    """0, 0, ... 0, 1, 2, ... length, over `count` points."""

    length: int
    count: int

    @property
    def _mean(self) -> float:
        return self.length * (self.length + 1) / 2 / self.count

    @property
    def _squares(self) -> float:
        return self.length * (self.length + 1) * (2 * self.length + 1) / 6

    @property
    def spread(self) -> float:
        return self._squares - self.count * self._mean**2

    @property
    def skew(self) -> float:
        cubes = (self._mean * self.count) ** 2
        return float((cubes - 3 * self._mean * self._squares + 2 * self.count * self._mean**3) / self.spread**1.5)

    def slope(self, offsets: Sequence[float]) -> float:
        """By least squares."""
        return float(sum(map(mul, offsets[-self.length :], range(1, self.length + 1))) / self.spread)


def _ramp(ranked: Distribution, in_order: _Ordering, offsets: Sequence[float], chance: float) -> Movement | None:
    """The straight ramp that fits best, if it is no chance: over all the points, or over the last so many."""
    count, squares = ranked.count, ranked.squares
    if squares < 1e-9:
        return None
    scores, skew = in_order(ranked.offsets), ranked.skew
    lengths = [length for length in _RECENT if length <= count * 2 / 3]
    chances = {_Ramp(length, count): chance * _SHARE_OF_RECENT / len(lengths) for length in lengths}
    chances[_Ramp(count, count)] = chance * _SHARE_OF_TREND
    found = {}
    for ramp, allowed in chances.items():
        score = _score(ramp.slope(scores) ** 2 * ramp.spread / squares, count - 2)
        if score > _widened(_threshold(allowed), skew * ramp.skew):
            found[ramp] = score
    if not found:
        return None
    best = max(found, key=found.__getitem__)
    return Movement(best.length * best.slope(offsets), count - best.length, count - 1)


def _score(explained: float, freedom: int) -> float:
    """Student's t for a fit that explains this share of the variance, as a normal deviate (Wallace's formula)."""
    return math.sqrt(-freedom * math.log(max(1 - explained, 1e-300))) * (8 * freedom + 1) / (8 * freedom + 3)
