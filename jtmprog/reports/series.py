"""Each measurement's values across a report, with its limits, mean, standard deviation and Cpk."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jtmprog.records.index import PER_MEASUREMENT, MeasurementLayout
from jtmprog.reports.wording import is_flag

Floats = NDArray[np.float64]
RowNumbers = NDArray[np.int32]


class SeriesValues(NamedTuple):
    """Values, oldest first, each with its attempt's row in the `AttemptTable`."""

    rows: RowNumbers
    values: Floats

    def where(self, chosen: NDArray[np.bool_] | NDArray[np.intp]) -> "SeriesValues":
        """Return the readings that a mask or an array of positions selects."""
        return SeriesValues(self.rows[chosen], self.values[chosen])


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
    measured: SeriesValues
    before: SeriesValues  # a calibration's errors before correction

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


@dataclass
class _Column:
    """Values as they arrive, a block at a time. One growing buffer, unlike many small arrays, is freed whole."""

    blocks: list[int] = field(default_factory=list)
    values: bytearray = field(default_factory=bytearray)

    def add(self, block: int, values: Floats) -> None:
        self.blocks.append(block)
        self.values += values.tobytes()


@dataclass
class _Collected:
    """What has arrived of one series."""

    measured: _Column = field(default_factory=_Column)
    before: _Column = field(default_factory=_Column)
    limits: dict[int, tuple[float | None, float | None]] = field(default_factory=dict)  # by each block's last row
    limits_vary: bool = False  # within a block
    outside: int = 0


class SeriesBuilder:
    """Splits the index's rows of numbers into measurements, cycle times, and the measurement that failed."""

    def __init__(self) -> None:
        self.out_of_limits: dict[int, OutOfLimits] = {}  # by row
        self._collected: dict[tuple[str, str, str, str], _Collected] = defaultdict(_Collected)
        self._rows: list[RowNumbers] = []  # of each block
        self._sorted: dict[tuple[int, ...], tuple[RowNumbers, NDArray[np.int32]]] = {}
        self._cycle_seconds = bytearray()
        self._step_seconds: dict[str, bytearray] = defaultdict(bytearray)

    def add(self, row_numbers: NDArray[np.int64], layout: MeasurementLayout, image: str, numbers: Floats) -> None:
        """Take a block of attempts that share a layout. `numbers` has a row for each."""
        rows, block = row_numbers.astype(np.int32), len(self._rows)
        self._rows.append(rows)
        if layout.job == "program" and layout.passed:
            self._cycle_seconds += numbers[:, 0].tobytes()
            for column, name in enumerate(layout.steps, 1):
                self._step_seconds[name] += numbers[:, column].tobytes()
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
            collected = self._collected[image, layout.job, name, unit]
            collected.measured.add(block, part["value"][:, column])
            if is_error:
                collected.before.add(block, part["before"][:, column])
            collected.limits[int(rows[-1])] = limits[column]
            collected.limits_vary |= vary[column]
            collected.outside += counts[column]
        if layout.passed:
            return
        for position in np.flatnonzero(outside.any(axis=1)):
            column = int(outside[position].argmax())
            name, unit, _ = layout.measurements[column]
            low, high = ("no", "yes") if is_flag(unit, *limits[column]) else ("low", "high")
            self.out_of_limits[int(rows[position])] = OutOfLimits(name, high if too_high[position, column] else low)

    def cycle_seconds(self) -> Floats:
        """Return the time of each pass of programming."""
        return np.frombuffer(self._cycle_seconds, "<f8")

    def take_step_seconds(self) -> dict[str, float]:
        """Return each step's median time in those passes, and free the times."""
        steps = self._step_seconds
        return {name: float(np.median(np.frombuffer(steps.pop(name), "<f8"))) for name in list(steps)}

    def take_series(self) -> list[Series]:
        """Return the series. Each one's buffers are freed in turn, so that a large report stays small."""
        return [self._series(key, self._collected.pop(key)) for key in list(self._collected)]

    def _series(self, key: tuple[str, str, str, str], collected: _Collected) -> Series:
        low, high = collected.limits[max(collected.limits)]
        return Series(
            *key,
            is_error=bool(collected.before.blocks),
            low=low,
            high=high,
            limits_changed=collected.limits_vary or len(set(collected.limits.values())) > 1,
            attempts=sum(len(self._rows[block]) for block in collected.measured.blocks),
            outside=collected.outside,
            measured=self._in_order(collected.measured),
            before=self._in_order(collected.before),
        )

    def _in_order(self, column: _Column) -> SeriesValues:
        """Sort readings oldest first, and drop what was not measured. Series of the same attempts share their rows."""
        blocks = tuple(column.blocks)
        if blocks not in self._sorted:
            rows = np.concatenate([np.empty(0, np.int32), *(self._rows[block] for block in blocks)])
            order = rows.argsort(kind="stable").astype(np.int32)
            self._sorted[blocks] = rows[order], order
        rows, order = self._sorted[blocks]
        readings = SeriesValues(rows, np.frombuffer(column.values, "<f8")[order])
        measured = np.isfinite(readings.values)
        return readings if measured.all() else readings.where(measured)


def _limit(number: float) -> float | None:
    return float(number) if math.isfinite(number) else None
