"""The figures of a report: yield, failures, cycle time, and each measurement's spread."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from statistics import fmean

from jtmprog.records.model import Attempt


@dataclass
class Series:
    """One measurement of one product, under one pair of limits."""

    image: str
    name: str
    unit: str
    low: float | None
    high: float | None
    points: dict[str, list[tuple[float, float]]] = field(default_factory=lambda: defaultdict(list))  # time, value
    before: dict[str, list[tuple[float, float]]] = field(default_factory=lambda: defaultdict(list))  # both by fixture

    @property
    def values(self) -> list[float]:
        return [value for points in self.points.values() for _, value in points]

    @property
    def mean(self) -> float:
        return fmean(self.values)

    @property
    def deviation(self) -> float | None:
        values, mean = self.values, self.mean
        return math.sqrt(sum((value - mean) ** 2 for value in values) / (len(values) - 1)) if len(values) > 1 else None

    @property
    def cpk(self) -> float | None:
        mean, deviation = self.mean, self.deviation
        margins = [sign * (limit - mean) for sign, limit in ((-1, self.low), (1, self.high)) if limit is not None]
        return min(margins) / (3 * deviation) if margins and deviation and deviation > 1e-9 else None


def drift(points: list[tuple[float, float]]) -> float | None:
    """The mean of the later half minus that of the earlier."""
    half = len(points) // 2
    return fmean(v for _, v in points[-half:]) - fmean(v for _, v in points[:half]) if half > 1 else None


@dataclass
class Figures:
    outcomes: Counter[str] = field(default_factory=Counter)
    failures: Counter[tuple[str, str, str]] = field(default_factory=Counter)  # by outcome, kind and step
    seconds: list[float] = field(default_factory=list)
    step_seconds: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    series: dict[tuple[object, ...], Series] = field(default_factory=dict)
    first: datetime | None = None
    last: datetime | None = None
    first_time: dict[str, bool] = field(default_factory=dict)  # by barcode: whether its first verdict was a pass
    finally_passed: dict[str, bool] = field(default_factory=dict)
    passed_at: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))

    @property
    def packs(self) -> int:
        return len(self.finally_passed)

    @property
    def first_pass_yield(self) -> float | None:
        return fmean(self.first_time.values()) if self.first_time else None

    @property
    def final_yield(self) -> float | None:
        return fmean(self.finally_passed.values()) if self.finally_passed else None

    @property
    def duplicates(self) -> list[str]:
        return [barcode for barcode, stations in self.passed_at.items() if len(stations) > 1]

    def add(self, attempt: Attempt) -> None:
        """Errors and aborted runs are the station's, and say nothing of the pack, so they count in no yield."""
        self.first, self.last = self.first or attempt.started, attempt.started
        self.outcomes[attempt.outcome or "aborted"] += 1
        pack, passed = attempt.barcode or attempt.id, attempt.outcome == "pass"
        is_pack = attempt.job == "program"
        if is_pack and attempt.outcome in ("pass", "fail"):
            self.first_time.setdefault(pack, passed and not attempt.retest)
            self.finally_passed[pack] = passed
        if is_pack and passed:
            self.seconds.append(attempt.seconds)
            for step in attempt.steps:
                self.step_seconds[step.name].append(step.seconds)
            if not attempt.rework:
                self.passed_at[pack].add(attempt.station)
        elif not passed:
            failed = next((step.name for step in attempt.steps if step.status == "failed"), "")
            self.failures[attempt.outcome or "aborted", attempt.error_kind, failed] += 1
        fixture, when = "/".join(filter(None, (attempt.station, attempt.fixture))), attempt.started.timestamp()
        for each in attempt.measurements:
            if each.value is not None and each.unit:
                key = (attempt.image_name, each.name, each.unit, each.low, each.high)
                series = self.series.get(key) or self.series.setdefault(key, Series(*key))
                series.points[fixture].append((when, each.value))
                if each.before is not None:
                    series.before[fixture].append((when, each.before))


def figures_of(attempts: Iterable[Attempt]) -> Figures:
    figures = Figures()
    for attempt in attempts:
        figures.add(attempt)
    return figures
