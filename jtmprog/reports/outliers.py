"""Part average testing (AEC-Q001): packs that are within their limits, but far from the rest of their lot."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from jtmprog.records.index import Setup
from jtmprog.reports.attempt_table import AttemptTable, Categories, Integers
from jtmprog.reports.series import Floats, Series
from jtmprog.reports.wording import is_screening

MIN_PACKS = 30
SIGMAS = 6
# Rounded readings can make the quartiles equal, and in these units less than this is only noise.
_MIN_SIGMA = {"mV": 1, "mA": 1, "mΩ": 1, "°C": 1, "%": 1}

ComponentLots = Mapping[str, Sequence[str]]  # by folded barcode


@dataclass(frozen=True)
class Outlier:
    """One pack's measurement, and the range that its lot keeps."""

    barcode: str
    lot: str
    series: Series
    value: float
    median: float
    sigmas: float  # its distance from the median, in robust standard deviations

    def to_dict(self) -> dict[str, Any]:
        measurement = {"measurement": self.series.name, "value": self.value, "unit": self.series.unit}
        return {"serial": self.barcode, "lot": self.lot, **measurement, "median": self.median, "sigmas": self.sigmas}


def revision_name(setup: Setup) -> str:
    """Name a product and its revision."""
    return f"{setup.image} {setup.revision}".strip()


def find_outliers(table: AttemptTable, all_series: Sequence[Series], components: ComponentLots) -> list[Outlier]:
    """Compare each pack's latest pass of each job with those of its lot. The furthest outlier comes first."""
    lot, lot_names = _lots(table, components)
    latest = np.zeros(len(table.pack), dtype=bool)
    for job in {series.job for series in all_series}:
        passes = np.flatnonzero(table.has_layout(lambda layout, job=job: layout.job == job and layout.passed))  # type: ignore[misc]
        latest[table.first_of_each_pack(passes[::-1])] = True
    found = []
    for series in filter(_describes_the_pack, all_series):
        readings = series.measured.where(latest[series.measured.rows])
        for code, positions in groups_of(lot[readings.rows]):
            rows, values = readings.where(positions)
            if len(values) < MIN_PACKS:
                continue
            median, sigma = _median_and_sigma(values, series.unit)
            sigmas = (values - median) / sigma
            # A measurement with only one limit, such as imbalance, is bad in only one direction.
            too_low = (sigmas < -SIGMAS) & (series.low is not None or series.high is None)
            too_high = (sigmas > SIGMAS) & (series.high is not None or series.low is None)
            found += [
                Outlier(table.barcode[rows[at]], lot_names[code], series, float(values[at]), median, float(sigmas[at]))
                for at in np.flatnonzero(too_low | too_high)
            ]
    return sorted(found, key=lambda outlier: -abs(outlier.sigmas))


def groups_of(codes: Integers) -> Iterator[tuple[int, Integers]]:
    """Yield each distinct code, with the positions that have it, in order."""
    # NumPy sorts small integers in linear time.
    order = codes.astype(np.min_scalar_type(codes.max(initial=0))).argsort(kind="stable")
    for code, positions in enumerate(np.split(order, np.bincount(codes).cumsum()[:-1])):
        if len(positions):
            yield code, positions


def _describes_the_pack(series: Series) -> bool:
    """A calibration's remaining error is the bench's noise, and the incoming check is by an uncalibrated gauge."""
    return bool(series.unit) and not series.is_error and not is_screening(series.name)


def _lots(table: AttemptTable, components: ComponentLots) -> tuple[Integers, list[str]]:
    """Return each row's lot, and the lots' names. A lot is a revision, with the lots of its components."""
    revision, revisions = table.grouped(revision_name)
    if not components:
        return revision, revisions
    shared = [components.get(pack, ()) for pack in table.packs]
    names: Categories[str] = Categories()
    pairs = zip(revision.tolist(), table.pack.tolist(), strict=True)
    return names.codes(", ".join([revisions[code], *shared[pack]]) for code, pack in pairs), list(names)


def _median_and_sigma(values: Floats, unit: str) -> tuple[float, float]:
    ordered = np.sort(values)
    lower, median, upper = np.interp(np.array([0.25, 0.5, 0.75]) * (len(values) - 1), np.arange(len(values)), ordered)
    return float(median), max(float(upper - lower) / 1.35, _MIN_SIGMA.get(unit) or _resolution(values))


def _resolution(values: Floats) -> float:
    """Return the largest power of ten, up to 1, of which every value is a multiple."""
    return next((10.0**-places for places in range(9) if np.array_equal(values.round(places), values)), 1e-9)
