"""A report's figures, laid out for its page."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from statistics import median
from typing import Any

from jtmprog.reports.control_chart import FALSE_ALARMS, FEWEST
from jtmprog.reports.figures import Figures, FixtureChart
from jtmprog.reports.pages import render
from jtmprog.reports.series import Series

_BINS = 25


def _scale(*values: float | None) -> tuple[float, float]:
    known = [value for value in values if value is not None]
    margin = (max(known) - min(known)) * 0.08 or 1
    return min(known) - margin, max(known) + margin


def _histogram(counted: Counter[float], low: float | None = None, high: float | None = None) -> dict[str, Any]:
    """Positions and heights are shares of the chart."""
    ordered = sorted(counted)
    left, right = _scale(ordered[0], ordered[-1], low, high)
    edges = [bisect_left(ordered, left + (right - left) * index / _BINS) for index in range(_BINS + 1)]
    counts = [sum(counted[value] for value in ordered[start:end]) for start, end in pairwise(edges)]
    marks = {limit for limit in (low, high) if limit is not None}
    ticks = marks | _far_from(marks, (ordered[0], ordered[-1]), (right - left) / 4)
    return {
        "bars": [(index / _BINS, count / max(counts), count) for index, count in enumerate(counts) if count],
        "width": 1 / _BINS,
        "limits": [(limit - left) / (right - left) for limit in marks],
        "ticks": [((value - left) / (right - left), value) for value in sorted(ticks)],
    }


def _far_from(taken: set[float], candidates: Sequence[float], gap: float) -> set[float]:
    """Those whose labels would overlap no other's."""
    chosen: set[float] = set()
    for value in candidates:
        if all(abs(value - other) > gap for other in taken | chosen):
            chosen.add(value)
    return chosen


def _plotted(control: FixtureChart) -> dict[str, Any]:
    chart = control.chart
    low, high = chart.centre - chart.reach, chart.centre + chart.reach
    bottom, top = _scale(low, high, *(value for _, value in chart.average))
    last = max(chart.count - 1, 1)

    def height(value: float) -> float:
        return (value - bottom) / (top - bottom)

    return {
        "control": control,
        "line": [(index / last, height(value)) for index, value in chart.average],
        "levels": [(height(value), value) for value in dict.fromkeys((chart.centre, low, high))],
        "moved": chart.movement and (chart.movement.start / last, chart.movement.end / last),
    }


def _card(series: Series, controls: list[FixtureChart]) -> dict[str, Any]:
    return {
        "series": series,
        "histogram": _histogram(series.counted, series.low, series.high) if series.count else None,
        "before": any(track.values for track in series.before.values()),
        "charts": [_plotted(control) for control in controls if control.series is series],
    }


def _provenance(figures: Figures) -> dict[str, Counter[Any]]:
    """How many attempts had each image, chip version, waiver and instrument."""
    found: dict[str, Counter[Any]] = {name: Counter() for name in ("images", "versions", "waivers", "instruments")}
    for setup, count in figures.setups:
        if setup.hash:
            found["images"][setup.image, setup.revision, setup.hash[:12], setup.signer] += count
        found["versions"].update({(setup.image, *each): count for each in setup.versions.items()})
        found["waivers"].update({(setup.image, *each): count for each in setup.waivers.items()})
        found["instruments"].update({(setup.station, *each): count for each in setup.instruments.items()})
    return found


def render_report(figures: Figures, *, simulated: bool, scope: str, warnings: Sequence[str] = ()) -> str:
    seconds = figures.numbers.seconds
    return render(
        "report.html",
        figures=figures,
        simulated=simulated,
        scope=scope,
        warnings=warnings,
        cycle=seconds and {"median": median(seconds), "histogram": _histogram(Counter(seconds))},
        steps={name: median(each) for name, each in figures.numbers.step_seconds.items()},
        cards=[_card(series, figures.controls) for series in figures.series if series.watched],
        provenance=_provenance(figures),
        fewest=FEWEST,
        false_alarms=FALSE_ALARMS,
    )
