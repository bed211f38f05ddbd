"""A fit as one HTML page, with no script and nothing to fetch: the curves, the thresholds and the errors."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2

from jtmprog import __version__
from jtmprog.fitting import report
from jtmprog.fitting import warnings as caveats
from jtmprog.fitting.discharges import Discharge
from jtmprog.fitting.fit import Fit
from jtmprog.fitting.log_survey import Found
from jtmprog.fitting.thresholds import MOST_EARLY, MOST_LATE, Threshold

_COLOURS = ("#2563eb", "#ea580c", "#16a34a", "#9333ea", "#0891b2", "#a16207", "#db2777", "#4d7c0f", "#475569")
_WIDTH, _HEIGHT = 480, 300  # of a chart's area, in the page's units
_POINTS = 150
_MOST_OF_A_LOG = 12


@dataclass(frozen=True)
class _Axis:
    start: float
    end: float
    length: float

    def at(self, value: float) -> float:
        return round((value - self.start) / (self.end - self.start) * self.length, 1)

    @property
    def ticks(self) -> list[tuple[float, str]]:
        low, high = sorted((self.start, self.end))
        power = 10 ** math.floor(math.log10((high - low) / 8))
        step = next(power * each for each in (1, 2, 5, 10) if (high - low) / (power * each) <= 8)
        values = (number * step for number in range(math.ceil(low / step), math.floor(high / step) + 1))
        return [(self.at(value), f"{value:g}") for value in values]


def render_plot(fit: Fit, found: Sequence[Found], warnings: Sequence[str]) -> str:
    logs = [each for each in found if each.discharges]
    colours = dict(zip((each.name for each in logs), itertools.cycle(_COLOURS)))
    shown = [discharge for each in logs for discharge in _some(each.discharges, fit)]
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    template = environment.from_string(Path(__file__).with_name("plot.html").read_text(encoding="utf-8"))
    return template.render(
        fit=fit,
        version=__version__,
        colours=colours,
        warnings=warnings,
        notes=list(caveats.notes(fit)),
        charts=[_whole(fit, shown), _knee(fit, shown)],
        errors=[_errors(each, shown) for each in fit.thresholds],
        errors_table=report.errors_table(fit),
        fields_table=report.fields_table(fit),
        found=[line for each in found for line in report.describe(each)],
    )


def _some(discharges: Sequence[Discharge], fit: Fit) -> list[Discharge]:
    """An even choice from a long log, with its worst cases."""
    chosen = set(discharges[:: math.ceil(len(discharges) / _MOST_OF_A_LOG)])
    for threshold in fit.thresholds:
        error = threshold.fitted.points.__getitem__
        chosen |= {min(discharges, key=error), max(discharges, key=error)}
    return [each for each in discharges if each in chosen]


def _percents(most: float) -> list[float]:
    """Closer together towards empty, where a curve bends."""
    return [most * (step / _POINTS) ** 2 for step in range(_POINTS + 1)]


def _line(discharge: Discharge, points: Sequence[tuple[float, float]], x: _Axis, y: _Axis) -> dict[str, str]:
    path = " ".join(f"{x.at(across)},{y.at(up)}" for across, up in points)
    return {"log": discharge.log, "title": f"{discharge.name} ({caveats.conditions(discharge)})", "points": path}


def _whole(fit: Fit, shown: Sequence[Discharge]) -> dict[str, Any]:
    x = _Axis(0, max(each.capacity for each in shown) * 1.02, _WIDTH)
    y = _Axis(max(each.curve.voltage[0] for each in shown) + 30, fit.cell.empty - 30, _HEIGHT)
    lines = [
        _line(
            each, [(each.capacity * (1 - left / 100), each.curve.voltage_with(left)) for left in _percents(100)], x, y
        )
        for each in shown
    ]
    levels = [{"y": y.at(fit.cell.empty), "label": f"empty {fit.cell.empty:.0f}", "old": False}]
    return {"title": "Discharges", "unit": "mAh drawn from a cell", "x": x, "y": y, "lines": lines, "levels": levels}


def _knee(fit: Fit, shown: Sequence[Discharge]) -> dict[str, Any]:
    levels = [(each.new, f"{each.field} {each.new:.0f}", False) for each in fit.thresholds]
    levels += [(each.old, f"{each.field} was {each.old:.0f}", True) for each in fit.thresholds]
    most = min(
        100, max([20, *(each.percent + max(each.before.early, each.fitted.early) + 3 for each in fit.thresholds)])
    )
    voltages = [fit.cell.empty, *(each.curve.voltage_with(most) for each in shown), *(level[0] for level in levels)]
    x, y = _Axis(most, 0, _WIDTH), _Axis(max(voltages) + 20, min(voltages) - 20, _HEIGHT)
    return {
        "title": "Near empty",
        "unit": "% really left",
        "x": x,
        "y": y,
        "lines": [
            _line(each, [(left, each.curve.voltage_with(left)) for left in _percents(most)], x, y) for each in shown
        ],
        "levels": [{"y": y.at(voltage), "label": label, "old": old} for voltage, label, old in levels],
        "targets": [(x.at(each.percent), y.at(each.new)) for each in fit.thresholds],
    }


def _errors(threshold: Threshold, shown: Sequence[Discharge]) -> dict[str, Any]:
    cases = {"before": threshold.before, "fitted": threshold.fitted}
    if threshold.predicted is not None:
        cases["predicted"] = threshold.predicted
    late = max(MOST_LATE, *(each.late for each in cases.values()))
    early = max(MOST_EARLY, *(each.early for each in cases.values()))
    x = _Axis(-late - 1, early + 1, 640)
    rows = [
        {
            "discharge": each,
            "conditions": caveats.conditions(each),
            "points": {case: errors.points[each] for case, errors in cases.items()},
        }
        for each in shown
    ]
    return {"threshold": threshold, "x": x, "rows": rows}
