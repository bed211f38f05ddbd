"""Choose the kind of gauge study that a measurement's readings allow, and run it."""

from collections.abc import Sequence

from jtmprog.reports.studies.crossed import CrossedStudy, crossed_study
from jtmprog.reports.studies.readings import Readings
from jtmprog.reports.studies.results import unusable
from jtmprog.reports.studies.type1 import Type1Study, type1_studies

Study = CrossedStudy | Type1Study


def analyse(measurements: Sequence[Readings]) -> list[Study]:
    """Run a Type 1 study on each measurement of one part, and a crossed gauge R&R on each of several."""
    studies: list[Study] = []
    for readings in measurements:
        parts = len(readings.parts)
        if parts == 1:
            studies += type1_studies(readings)
        elif readings.reference is None:
            studies.append(crossed_study(readings))
        else:
            hint = "A reference is for a Type 1 study, of one part. Leave it out for a gauge R&R."
            raise unusable(readings, f"has a reference, but {parts} parts.", hint)
    if all(isinstance(study, Type1Study) and study.readings.tolerance is None for study in studies):
        hint = "Give --tolerance, or the columns low and high."
        raise unusable(measurements[0], "is of one part, and a Type 1 study needs a tolerance.", hint)
    return studies
