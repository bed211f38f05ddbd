"""The production report's page: its histograms and control charts, and its reloading for a wall display."""

import base64
import hashlib
from collections import Counter
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

import numpy as np

from jtmprog.records import model
from jtmprog.reports import outliers
from jtmprog.reports.charts import GREY, Chart, ChartAxis
from jtmprog.reports.control_chart import FALSE_ALARMS, MIN_POINTS
from jtmprog.reports.figures import Figures, FixtureChart
from jtmprog.reports.pages import local_time, render_page
from jtmprog.reports.series import Floats, Series
from jtmprog.reports.wording import is_screening

_BINS = 25
# A page that is no longer rewritten cannot say so itself, so the browser compares the time with this deadline.
_STALE_SCRIPT = (
    "const stale = document.getElementById('stale');"
    "const check = () => { stale.hidden = Date.now() < Date.parse(stale.dataset.after) };"
    "check(); setInterval(check, 1000);"
)


def _histogram(values: Floats, unit: str, low: float | None = None, high: float | None = None) -> Chart:
    x = ChartAxis.around((float(values.min()), float(values.max()), low, high), 300, unit)
    counts, edges = np.histogram(values, _BINS, (x.start, x.end))
    chart = Chart("Histogram", x, ChartAxis(0, int(counts.max()), 110, labels=()))
    for at in np.flatnonzero(counts):
        chart.bar(edges[at], edges[at + 1], counts[at], tip=str(counts[at]))
    for limit in (low, high):
        if limit is not None:
            chart.vertical(limit, dashed=True)
    return chart


def _ewma_chart(control: FixtureChart) -> Chart | None:
    found = control.chart
    if found.count < MIN_POINTS:
        return None
    limits = (found.centre - found.half_width, found.centre + found.half_width)
    times = [(0, local_time(control.first)), (found.count - 1, local_time(control.last))]
    y = ChartAxis.around((*limits, *(value for _, value in found.ewma)), 100)
    chart = Chart("EWMA chart", ChartAxis(0, found.count - 1, 250, labels=times), y)
    if found.drift:
        chart.shade(found.drift.start, found.drift.end)
    chart.horizontal(found.centre, GREY)
    for limit in limits if found.half_width else ():
        chart.horizontal(limit, dashed=True)
    chart.line(found.ewma)
    return chart


def _card(series: Series, controls: list[FixtureChart]) -> dict[str, Any]:
    values = series.measured.values
    return {
        "series": series,
        "histogram": _histogram(values, series.unit, series.low, series.high) if series.count else None,
        "charts": [(control, _ewma_chart(control)) for control in controls if control.series is series],
    }


def _provenance(figures: Figures) -> dict[str, Counter[Any]]:
    """Count the attempts that had each image, chip version, waiver and instrument."""
    found: dict[str, Counter[Any]] = {name: Counter() for name in ("images", "versions", "waivers", "instruments")}
    for setup, count in figures.setups:
        if setup.hash:
            found["images"][setup.image, setup.revision, setup.hash[:12], setup.signer] += count
        found["versions"].update({(setup.image, *each): count for each in setup.versions.items()})
        found["waivers"].update({(setup.image, *each): count for each in setup.waivers.items()})
        found["instruments"].update({(setup.station, *each): count for each in setup.instruments.items()})
    return found


def _reloading(every: timedelta) -> dict[str, Any]:
    now = model.utc_now()
    return {
        "seconds": round(every.total_seconds()),
        "written": now,
        # Two missed updates, and time for a slow one.
        "stale_after": (now + 2 * every + timedelta(seconds=30)).isoformat(timespec="seconds"),
        "script": _STALE_SCRIPT,
        "script_hash": base64.b64encode(hashlib.sha256(_STALE_SCRIPT.encode()).digest()).decode(),
    }


def render_report(figures: Figures, *, scope: str, warnings: Sequence[str] = (), every: timedelta | None = None) -> str:
    """Return the report's page. With `every`, it reloads itself that often, and shows when it has gone stale."""
    seconds = figures.cycle_seconds
    cards = [_card(series, figures.controls) for series in figures.series]
    return render_page(
        "reports/templates/report.html",
        figures=figures,
        scope=scope,
        warnings=warnings,
        reloading=every and _reloading(every),
        cycle={"median": float(np.median(seconds)), "histogram": _histogram(seconds, "s")} if len(seconds) else None,
        # The incoming check's limits are for safety, and its gauge is not calibrated, so a Cpk would mean nothing.
        capability=[series for series in figures.series if not is_screening(series.name)],
        cards=[card for card in cards if card["charts"]],
        provenance=_provenance(figures),
        min_points=MIN_POINTS,
        false_alarms=FALSE_ALARMS,
        min_lot=outliers.MIN_PACKS,
        outlier_sigmas=outliers.SIGMAS,
    )
