"""Each measurement's values across a report, with its limits, mean, standard deviation and Cpk."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jtmprog.records.index import PER_MEASUREMENT, MeasurementLayout
from jtmprog.reports.wording import is_flag

Floats = NDArray[np.float64]
RowNumbers = NDArray[np.int32]


class Readings(NamedTuple):
    """Values, oldest first, each with its attempt's row in the `AttemptTable`."""

    rows: RowNumbers
    values: Floats

    def where(self, chosen: NDArray[np.bool_] | NDArray[np.intp]) -> "Readings":
        """Return the readings that a mask or an array of positions selects."""
        return Readings(self.rows[chosen], self.values[chosen])


class OutOfLimits(NamedTuple):
    """The measurement that failed an attempt, and which way: `high`, `low`, or `yes` or `no` for a flag."""

    measurement: str
    direction: str


@dataclass
class Series:
    """One measurement of one product in one kind of job."""

    image: str
    job: str
    name: str
    unit: str
    is_error: bool  # a calibration's reading minus its reference
    low: float | None  # the latest limits
    high: float | None
    limits_changed: bool
    attempts: int
    outside: int  # how many were outside the limits that their own attempt had
    measured: Readings
    before: Readings  # a calibration's errors before correction

    @property
    def count(self) -> int:
        return len(self.measured.values)

    @cached_property
    def mean(self) -> float:
        return float(self.measured.values.mean())

    @cached_property
    def deviation(self) -> float | None:
        return float(self.measured.values.std(ddof=1)) if self.count > 1 else None

    @property
    def cpk(self) -> float | None:
        if self.deviation is None or self.deviation < 1e-9:
            return None
        margins = [sign * (limit - self.mean) for sign, limit in ((-1, self.low), (1, self.high)) if limit is not None]
        return min(margins) / (3 * self.deviation) if margins else None


class _Block(NamedTuple):
    """One measurement in some attempts that share a layout."""

    rows: RowNumbers
    values: Floats
    before: Floats | None
    limits: tuple[float | None, float | None]  # of the last attempt
    limits_vary: bool
    outside: int


class SeriesBuilder:
    """Splits the index's rows of numbers into measurements, cycle times, and the measurement that failed."""

    def __init__(self) -> None:
        self.out_of_limits: dict[int, OutOfLimits] = {}  # by row
        self._blocks: dict[tuple[str, str, str, str], list[_Block]] = defaultdict(list)
        self._cycle_seconds: list[Floats] = [np.empty(0)]
        self._step_seconds: dict[str, list[Floats]] = defaultdict(list)

    def add(self, row_numbers: NDArray[np.int64], layout: MeasurementLayout, image: str, numbers: Floats) -> None:
        """Take some attempts that share a layout. `numbers` has a row for each."""
        rows = row_numbers.astype(np.int32)
        if layout.job == "program" and layout.passed:
            self._cycle_seconds.append(numbers[:, 0].copy())
            for column, name in enumerate(layout.steps, 1):
                self._step_seconds[name].append(numbers[:, column].copy())
        first, stride = 1 + len(layout.steps), len(PER_MEASUREMENT)
        part = {name: numbers[:, first + offset :: stride] for offset, name in enumerate(PER_MEASUREMENT)}
        # NaN, for no value or no limit, is neither above nor below.
        too_high = part["value"] > part["high"]
        outside = too_high | (part["value"] < part["low"])
        counts = outside.sum(axis=0).tolist()
        # Compared as bits, since NaN equals nothing.
        low_bits, high_bits = part["low"].view("<i8"), part["high"].view("<i8")
        vary = ((low_bits != low_bits[-1]) | (high_bits != high_bits[-1])).any(axis=0).tolist()
        limits = [(_limit(low), _limit(high)) for low, high in zip(part["low"][-1], part["high"][-1], strict=True)]
        for column, (name, unit, is_error) in enumerate(layout.measurements):
            before = part["before"][:, column].copy() if is_error else None
            block = _Block(rows, part["value"][:, column].copy(), before, limits[column], vary[column], counts[column])
            self._blocks[image, layout.job, name, unit].append(block)
        if layout.passed:
            return
        for position in np.flatnonzero(outside.any(axis=1)):
            column = int(outside[position].argmax())
            name, unit, _ = layout.measurements[column]
            low, high = ("no", "yes") if is_flag(unit, *limits[column]) else ("low", "high")
            self.out_of_limits[int(rows[position])] = OutOfLimits(name, high if too_high[position, column] else low)

    def cycle_seconds(self) -> Floats:
        """Return the time of each pass of programming."""
        return np.concatenate(self._cycle_seconds)

    def median_step_seconds(self) -> dict[str, float]:
        """Return each step's median time in those passes."""
        return {name: float(np.median(np.concatenate(parts))) for name, parts in self._step_seconds.items()}

    def take_series(self) -> list[Series]:
        """Return the series. The blocks are freed one series at a time, so that a large report stays small."""
        return [_joined(key, self._blocks.pop(key)) for key in list(self._blocks)]


def _limit(number: float) -> float | None:
    return float(number) if math.isfinite(number) else None


def _joined(key: tuple[str, str, str, str], blocks: list[_Block]) -> Series:
    low, high = max(blocks, key=lambda block: block.rows[-1]).limits
    errors = [Readings(block.rows, block.before) for block in blocks if block.before is not None]
    return Series(
        *key,
        is_error=bool(errors),
        low=low,
        high=high,
        limits_changed=any(block.limits_vary or block.limits != (low, high) for block in blocks),
        attempts=sum(len(block.rows) for block in blocks),
        outside=sum(block.outside for block in blocks),
        measured=_in_order([Readings(block.rows, block.values) for block in blocks]),
        before=_in_order(errors),
    )


def _in_order(parts: list[Readings]) -> Readings:
    """Join readings, oldest first, and drop what was not measured."""
    if not parts:
        return Readings(np.empty(0, np.int32), np.empty(0))
    joined = Readings(np.concatenate([part.rows for part in parts]), np.concatenate([part.values for part in parts]))
    order = joined.rows.argsort(kind="stable")
    return joined.where(order[np.isfinite(joined.values)[order]])
