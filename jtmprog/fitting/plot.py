"""The HTML page of a fit: the discharge curves, the fitted thresholds and their errors."""

import itertools
import math
from collections.abc import Sequence

from jtmprog.fitting import caveats, report
from jtmprog.fitting.discharges import Discharge
from jtmprog.fitting.fit import Fit
from jtmprog.fitting.log_survey import SurveyedLog
from jtmprog.fitting.thresholds import MOST_EARLY, MOST_LATE, FittedThreshold
from jtmprog.reports.charts import BLACK, COLOURS, GREY, Chart, ChartAxis
from jtmprog.reports.pages import render_page

_WIDTH, _HEIGHT = 480, 300  # pixels
_POINTS = 150
_MAX_CURVES_PER_LOG = 12


def render_plot(fit: Fit, found: Sequence[SurveyedLog], warnings: Sequence[str]) -> str:
    """Return the page for a fit and the logs that it used."""
    logs = [each for each in found if each.discharges]
    colours = dict(zip((each.name for each in logs), itertools.cycle(COLOURS)))
    shown = [discharge for each in logs for discharge in _discharges_to_show(each.discharges, fit)]
    return render_page(
        "fitting/plot.html",
        fit=fit,
        colours=colours,
        warnings=warnings,
        notes=list(caveats.notes(fit)),
        charts=[_whole_curves(fit, shown, colours), _near_empty(fit, shown, colours)],
        errors=[(each, _error_chart(each, shown, colours)) for each in fit.thresholds],
        errors_table=report.errors_table(fit),
        fields_table=report.fields_table(fit),
        found=[line for each in found for line in report.describe(each)],
    )


def _discharges_to_show(discharges: Sequence[Discharge], fit: Fit) -> list[Discharge]:
    """Choose evenly from a long log, and include its worst cases."""
    chosen = set(discharges[:: math.ceil(len(discharges) / _MAX_CURVES_PER_LOG)])
    for threshold in fit.thresholds:
        error = threshold.fitted.points.__getitem__
        chosen |= {min(discharges, key=error), max(discharges, key=error)}
    return [each for each in discharges if each in chosen]


def _percents(most: float) -> list[float]:
    """Return states of charge to plot, closer together near empty, where a curve bends."""
    return [most * (step / _POINTS) ** 2 for step in range(_POINTS + 1)]


def _tip(discharge: Discharge) -> str:
    return f"{discharge.name} ({caveats.conditions(discharge)})"


def _whole_curves(fit: Fit, shown: Sequence[Discharge], colours: dict[str, str]) -> Chart:
    x = ChartAxis(0, max(each.capacity for each in shown) * 1.02, _WIDTH, "mAh drawn from a cell")
    y = ChartAxis(fit.cell.empty - 30, max(each.curve.voltage[0] for each in shown) + 30, _HEIGHT, "mV a cell")
    chart = Chart("Discharges", x, y)
    for each in shown:
        points = [(each.capacity * (1 - left / 100), each.curve.voltage_with(left)) for left in _percents(100)]
        chart.line(points, colours[each.log], tip=_tip(each))
    chart.horizontal(fit.cell.empty, BLACK, label=f"empty {fit.cell.empty:.0f}")
    return chart


def _near_empty(fit: Fit, shown: Sequence[Discharge], colours: dict[str, str]) -> Chart:
    needed = [each.percent + max(each.before.early, each.fitted.early) + 3 for each in fit.thresholds]
    most = min(100, max([20, *needed]))
    voltages = [fit.cell.empty, *(each.curve.voltage_with(most) for each in shown)]
    voltages += [level for each in fit.thresholds for level in (each.old, each.new)]
    y = ChartAxis(min(voltages) - 20, max(voltages) + 20, _HEIGHT, "mV a cell")
    chart = Chart("Near empty", ChartAxis(most, 0, _WIDTH, "% really left"), y)
    for each in shown:
        points = [(left, each.curve.voltage_with(left)) for left in _percents(most)]
        chart.line(points, colours[each.log], tip=_tip(each))
    for threshold in fit.thresholds:
        was = f"{threshold.field} was {threshold.old:.0f}"
        chart.horizontal(threshold.old, GREY, dashed=True, label=was, anchor="end")
        chart.horizontal(threshold.new, BLACK, label=f"{threshold.field} {threshold.new:.0f}")
        chart.point(threshold.percent, threshold.new, BLACK, tip="A curve through this point has no error")
    return chart


def _error_chart(threshold: FittedThreshold, shown: Sequence[Discharge], colours: dict[str, str]) -> Chart:
    cases = [each for each in (threshold.before, threshold.fitted, threshold.predicted) if each is not None]
    late = max(MOST_LATE, *(each.late for each in cases))
    early = max(MOST_EARLY, *(each.early for each in cases))
    bottom_up = shown[::-1]
    names = [f"{each.name[-40:]} ({caveats.conditions(each)})" for each in bottom_up]
    x = ChartAxis(-late - 1, early + 1, 640, "late (shaded) or early")
    chart = Chart(f"Errors of {threshold.field}", x, ChartAxis.of_categories(names, 18 * len(names)))
    chart.shade(x.start, 0)
    chart.vertical(0, BLACK)
    for row, each in enumerate(bottom_up):
        before, fitted = threshold.before.points[each], threshold.fitted.points[each]
        tip = f"{each.name}: {before:+.1f} before the fit, {fitted:+.1f} fitted"
        chart.point(before, row, GREY, "cross", tip)
        if threshold.predicted is not None:
            chart.point(threshold.predicted.points[each], row, colours[each.log], "ring")
        chart.point(fitted, row, colours[each.log], tip=tip)
    return chart
