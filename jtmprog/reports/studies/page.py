"""The HTML page of a gauge study, with its charts."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from jtmprog.records import model
from jtmprog.reports.charts import BLUE, COLOURS, GREY, Chart, ChartAxis
from jtmprog.reports.pages import render_page
from jtmprog.reports.studies.analysis import Study
from jtmprog.reports.studies.crossed import CrossedStudy, percent_of_tolerance
from jtmprog.reports.studies.results import rounded
from jtmprog.reports.studies.type1 import Type1Study

_WIDTH, _HEIGHT = 440, 190
_SOURCES = {
    "grr": "Gauge R&R",
    "repeatability": "Repeatability",
    "reproducibility": "Reproducibility",
    "appraiser": "Appraiser",
    "interaction": "Part × appraiser",
    "part": "Part to part",
    "total": "Total",
}


def _category_axis(names: Sequence[str], title: str) -> ChartAxis:
    """Keep the end of a name that is too long for its place, since that is where barcodes differ."""
    room = max(_WIDTH // (7 * len(names)), 2)
    return ChartAxis.of_categories(
        [name if len(name) <= room else "…" + name[1 - room :] for name in names], _WIDTH, title
    )


def _part_means_chart(study: CrossedStudy, colours: dict[str, str]) -> Chart:
    means = study.values.mean(axis=2)
    y = ChartAxis.around((float(means.min()), float(means.max())), _HEIGHT, study.readings.unit)
    chart = Chart("Mean of each part, by appraiser", _category_axis(study.readings.parts, "part"), y)
    for column, (name, colour) in enumerate(colours.items()):
        chart.line(enumerate(means[:, column]), colour, tip=name)
        for position, part in enumerate(study.readings.parts):
            chart.point(position, means[position, column], colour, tip=f"{part} at {name}")
    return chart


def _deviations_chart(study: CrossedStudy, colours: dict[str, str]) -> Chart:
    """A biased appraiser's points are shifted, and a noisy one's are spread."""
    deviations = study.values - np.median(study.values.mean(axis=2), axis=1)[:, None, None]
    y = ChartAxis.around((float(deviations.min()), float(deviations.max())), _HEIGHT, study.readings.unit)
    chart = Chart("Each reading minus its part's value", _category_axis(list(colours), "appraiser"), y)
    chart.horizontal(0, GREY)
    parts, appraisers = study.readings.parts, list(colours)
    for (part, column, _), deviation in np.ndenumerate(deviations):
        across = column + 0.6 * (part / (len(parts) - 1) - 0.5)
        chart.point(across, deviation, colours[appraisers[column]], tip=parts[part])
    return chart


def _run_chart(study: Type1Study) -> Chart:
    readings = study.readings
    centre = study.mean if readings.reference is None else readings.reference
    limits = [centre + sign * 0.1 * readings.tolerance for sign in (-1, 1)] if readings.tolerance else []
    y = ChartAxis.around((*study.values.tolist(), centre, *limits), _HEIGHT, readings.unit)
    chart = Chart("Readings in order", ChartAxis(0, len(study.values) + 1, _WIDTH, "reading"), y)
    chart.horizontal(centre, GREY, label="mean" if readings.reference is None else "reference")
    for limit in limits:
        chart.horizontal(limit, dashed=True, label="10 % of the tolerance", anchor="end")
    chart.line(enumerate(study.values, 1), BLUE)
    return chart


def _components(study: CrossedStudy) -> list[dict[str, Any]]:
    total, mean = study.variance["total"], float(study.values.mean())
    return [
        {
            "source": source,
            "variance": variance,
            "sigma": math.sqrt(variance),
            "contribution": 100 * variance / total if total else None,
            "of_study": 100 * math.sqrt(variance / total) if total else None,
            "of_tolerance": percent_of_tolerance(variance, study.readings, mean),
        }
        for source, variance in study.variance.items()
    ]


def _section(study: Study) -> dict[str, Any]:
    if isinstance(study, Type1Study):
        return {"study": study, "crossed": False, "charts": [_run_chart(study)]}
    colours = dict(zip(study.readings.appraisers, itertools.cycle(COLOURS)))
    charts = [_part_means_chart(study, colours), _deviations_chart(study, colours)]
    return {"study": study, "crossed": True, "charts": charts, "colours": colours, "components": _components(study)}


def render_studies(studies: Sequence[Study], *, source: str, simulated: bool, warnings: Sequence[str] = ()) -> str:
    """Return the page for the studies of one file."""
    return render_page(
        "reports/templates/study.html",
        sections=[_section(study) for study in studies],
        source=source,
        simulated=simulated,
        warnings=warnings,
        written=model.utc_now(),
        sources=_SOURCES,
        rounded=rounded,
    )
