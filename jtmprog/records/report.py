"""A report as one HTML page that needs no other file, script or network."""

from collections import Counter
from pathlib import Path
from statistics import fmean, median
from typing import Any

import jinja2

from jtmprog import __version__
from jtmprog.records.figures import Figures, Series, drift

_BINS, _SLICES = 25, 12
_COLOURS = ("#2563eb", "#d97706", "#059669", "#9333ea", "#0891b2", "#be185d", "#4d7c0f", "#64748b")


def _scale(values: list[float], *limits: float | None) -> tuple[float, float]:
    known = [min(values), max(values), *(limit for limit in limits if limit is not None)]
    margin = (max(known) - min(known)) * 0.08 or 1
    return min(known) - margin, max(known) + margin


def _histogram(values: list[float], low: float | None = None, high: float | None = None) -> dict[str, Any]:
    """Positions and heights are shares of the chart."""
    left, right = _scale(values, low, high)
    counts = Counter(int(_BINS * (value - left) / (right - left)) for value in values)
    marks = [limit for limit in (low, high) if limit is not None]
    return {
        "bars": [(index / _BINS, count / max(counts.values()), count) for index, count in counts.items()],
        "width": 1 / _BINS,
        "limits": [(limit - left) / (right - left) for limit in marks],
        "ticks": [((value - left) / (right - left), value) for value in marks or {min(values), max(values)}],
    }


def _chart(series: Series, figures: Figures, colours: dict[str, str]) -> dict[str, Any]:
    """A closed loop hides a drifting fixture in its result, so drift is that of the error before it."""
    assert figures.first is not None and figures.last is not None
    start, length = figures.first.timestamp(), (figures.last - figures.first).total_seconds() or 1
    by_fixture, lines = series.before or series.points, {}
    for fixture, points in by_fixture.items():
        slices: dict[int, list[float]] = {}
        for when, value in points:
            slices.setdefault(min(int(_SLICES * (when - start) / length), _SLICES - 1), []).append(value)
        lines[fixture] = [((index + 0.5) / _SLICES, fmean(values)) for index, values in sorted(slices.items())]
    bottom, top = _scale([value for line in lines.values() for _, value in line])
    fixtures = [
        {
            "name": fixture,
            "colour": colours.setdefault(fixture, _COLOURS[len(colours) % len(_COLOURS)]),
            "count": len(points),
            "mean": fmean(value for _, value in points),
            "drift": drift(points),
            "line": [(x, (value - bottom) / (top - bottom)) for x, value in lines[fixture]],
        }
        for fixture, points in sorted(by_fixture.items())
    ]
    histogram = _histogram(series.values, series.low, series.high)
    return {"series": series, "histogram": histogram, "fixtures": fixtures, "bottom": bottom, "top": top}


def render_report(figures: Figures, *, simulated: bool, scope: str) -> str:
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters["number"] = lambda value, places=2: "–" if value is None else f"{round(value, places) + 0:g}"
    environment.filters["percent"] = lambda value: "–" if value is None else f"{100 * value:.1f} %"
    environment.filters["local"] = lambda moment: f"{moment.astimezone():%Y-%m-%d %H:%M}"
    colours: dict[str, str] = {}
    template = environment.from_string(Path(__file__).with_name("report.html").read_text(encoding="utf-8"))
    return template.render(
        figures=figures,
        simulated=simulated,
        scope=scope,
        version=__version__,
        cycle=figures.seconds and {"median": median(figures.seconds), "histogram": _histogram(figures.seconds)},
        steps={name: median(seconds) for name, seconds in figures.step_seconds.items()},
        charts=[_chart(series, figures, colours) for series in figures.series.values()],
    )
