"""An EWMA control chart, with a trend test, for one measurement on one fixture.

The thresholds depend on the number of charts and points, so that a whole report on a stable line is flagged with a
probability below `FALSE_ALARMS`, however large it is. See docs/reports.md and docs/performance.md.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

Floats = NDArray[np.float64]

FALSE_ALARMS = 0.04
MIN_POINTS = 20
WEIGHT = 0.05  # the EWMA's λ
# How the probability of a false alarm is divided among the tests.
_SHARE_OF_WHOLE_TREND, _SHARE_OF_RECENT_TRENDS, _SHARE_OF_EWMA = 0.4, 0.4, 0.2
_RECENT_LENGTHS = (30, 100, 300, 1000, 3000)
# In standard deviations. Among many thousands of packs, a trend that is too small to matter is still significant.
_MIN_TREND = 0.25
_POINTS_DRAWN = 100


@dataclass(frozen=True)
class Drift:
    """A change of `size`, in the measurement's unit, from the point `start` to the point `end`."""

    size: float
    start: int
    end: int


@dataclass(frozen=True)
class ControlChart:
    """The centre line, control limits and EWMA of a series, and the drift that was found in it, if any."""

    count: int
    centre: float
    half_width: float  # from the centre line to each control limit
    ewma: list[tuple[int, float]]  # enough points to draw it, with the highest and the lowest
    drift: Drift | None

    @property
    def verdict(self) -> str:
        if self.count < MIN_POINTS:
            return "too few"
        return "steady" if self.drift is None else "drifting"


def control_chart(series: ArrayLike, charts: int) -> ControlChart:
    """Chart values that are in order of time. `charts` is how many charts the report has in all."""
    values = np.asarray(series, dtype=float)
    count = len(values)
    order = values.argsort()
    ordered = values[order]
    clipped = winsorize(values, ordered)
    centre = float(clipped.mean())
    offsets = clipped - centre
    sigma = math.sqrt(offsets @ offsets / max(count - 1, 1))
    if count < MIN_POINTS or sigma < 1e-9:
        return ControlChart(count, centre, 0, [(0, centre), (count - 1, centre)], None)

    alpha = FALSE_ALARMS / charts
    average = ewma(offsets)
    half_width = _control_limit(offsets, alpha * _SHARE_OF_EWMA) * sigma
    highest, lowest = int(average.argmax()), int(average.argmin())
    furthest = highest if average[highest] >= -average[lowest] else lowest
    drift = _trend(_normal_scores(order, ordered), offsets, alpha)
    if drift is not None and abs(drift.size) < _MIN_TREND * sigma:
        drift = None
    if drift is None and abs(average[furthest]) > half_width:
        drift = Drift(float(average[furthest]), max(furthest - round(1 / WEIGHT), 0), furthest)
    drawn = sorted({*range(0, count, count // _POINTS_DRAWN + 1), highest, lowest, count - 1})
    return ControlChart(
        count, centre, half_width, list(zip(drawn, (centre + average[drawn]).tolist(), strict=True)), drift
    )


def ewma(offsets: Floats) -> Floats:
    """Calculate z[i] = λ x[i] + (1 - λ) z[i - 1], starting from 0.

    Each pass doubles the number of terms that are summed. `scipy.signal.lfilter` gives the same, but loads slowly.
    """
    average = WEIGHT * offsets
    lag = 1
    while lag < len(average) and (1 - WEIGHT) ** lag > 1e-10:
        average[lag:] += (1 - WEIGHT) ** lag * average[:-lag]
        lag *= 2
    return average


def winsorize(values: Floats, ordered: Floats) -> Floats:
    """Clip values that lie far outside the bulk, so that one dead cell does not look like drift."""
    cut = len(ordered) // 20
    low, high = ordered[cut], ordered[-1 - cut]
    if low == high:
        # Readings that nearly all agree must still show a step to another value, once it has lasted.
        cut = min(MIN_POINTS, cut)
        return values.clip(ordered[cut], ordered[-1 - cut])
    margin = (high - low) / 3
    clipped: Floats = values.clip(low - margin, high + margin)
    return clipped


def _skewness(offsets: Floats) -> float:
    """Return the size of the skewness of values whose mean is 0."""
    squares = offsets * offsets
    return abs(float(squares @ offsets)) / len(offsets) / math.pow(squares.sum() / (len(offsets) - 1), 1.5)


def _critical_value(alpha: float, skewness: float) -> float:
    """Return the two-sided critical value, in standard deviations, of a skewed statistic (Pearson type III)."""
    if skewness < 1e-3:
        return float(-special.ndtri(alpha / 2))
    shape = 4 / skewness**2
    return float(special.gammainccinv(shape, alpha / 2) - shape) / math.sqrt(shape)


def _control_limit(offsets: Floats, alpha: float) -> float:
    """Return the steady-state limit L √(λ / (2 - λ)), in standard deviations of the values."""
    spread = math.sqrt(WEIGHT / (2 - WEIGHT))
    skewness = _skewness(offsets) * WEIGHT**3 / (1 - (1 - WEIGHT) ** 3) / spread**3
    return _critical_value(alpha / len(offsets), skewness) * spread


def _normal_scores(order: NDArray[np.intp], ordered: Floats) -> Floats:
    """Replace each value with the normal deviate of its mid-rank, centred on 0.

    A test on these loses nothing if chips scatter normally, and gains much if they were trimmed, were sorted into
    bins, or come from two lots.
    """
    count = len(ordered)
    edges = np.concatenate(([0], np.flatnonzero(ordered[1:] != ordered[:-1]) + 1, [count]))
    scores = np.empty(count)
    scores[order] = special.ndtri((edges[:-1] + edges[1:]) / (2 * count)).repeat(edges[1:] - edges[:-1])
    scores -= scores.mean()
    return scores


def _trend(scores: Floats, offsets: Floats, alpha: float) -> Drift | None:
    """Find the most significant linear ramp, over all the points or over the most recent, by a t-test of its slope."""
    count = len(scores)
    recent = [length for length in _RECENT_LENGTHS if length <= count * 2 / 3]
    alphas = {length: alpha * _SHARE_OF_RECENT_TRENDS / len(recent) for length in recent}
    alphas[count] = alpha * _SHARE_OF_WHOLE_TREND
    total_squares, skewness = scores @ scores, _skewness(scores)
    significant = []
    for length, allowed in alphas.items():
        ramp = np.arange(1.0, length + 1)
        ramp_squares, ramp_skewness = _ramp_moments(length, count)
        explained = min((scores[-length:] @ ramp) ** 2 / ramp_squares / total_squares, 1 - 1e-12)
        t = math.sqrt((count - 2) * explained / (1 - explained))
        deviate = -special.ndtri(special.stdtr(count - 2, -t))
        if deviate > _critical_value(allowed, skewness * ramp_skewness):
            size = float(length * (offsets[-length:] @ ramp) / ramp_squares)
            significant.append((t, Drift(size, count - length, count - 1)))
    return max(significant, key=lambda each: each[0])[1] if significant else None


@lru_cache(maxsize=1024)
def _ramp_moments(length: int, count: int) -> tuple[float, float]:
    """Return the centred sum of squares of 0, ... 0, 1, 2, ... `length`, and its factor in a slope's skewness."""
    ramp = np.arange(length - count + 1.0, length + 1).clip(0)
    ramp -= ramp.mean()
    squares = float(ramp @ ramp)
    return squares, abs(float((ramp * ramp) @ ramp)) / squares**1.5
