"""The Type 1 gauge study: repeatability (Cg) and bias (Cgk), from many readings of one part."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from jtmprog.reports.studies.readings import Readings
from jtmprog.reports.studies.results import NO_VARIATION, Floats, StudyResult, Verdict, resolution, rounded, unusable

MIN_READINGS = 25
MIN_CAPABILITY = 1.33
_MAX_RESOLUTION = 0.05  # of the tolerance


@dataclass(frozen=True)
class Type1Study(StudyResult):
    """The result of a Type 1 study on one appraiser."""

    values: Floats
    mean: float
    deviation: float
    bias: float | None
    cg: float | None
    cgk: float | None

    def to_dict(self) -> dict[str, Any]:
        statistics = {"count": len(self.values), "mean": self.mean, "deviation": self.deviation, "bias": self.bias}
        return super().to_dict() | {"cg": self.cg, "cgk": self.cgk, **statistics}


def type1_studies(readings: Readings) -> list[Type1Study]:
    """Analyse one part, separately for each appraiser. Raises `BadInput` if there are too few readings."""
    (part,), appraisers = readings.parts, readings.appraisers
    studies = []
    for appraiser in appraisers:
        values = np.array(readings.values[part, appraiser])
        where = f" at {appraiser}" if len(appraisers) > 1 else ""
        if len(values) < MIN_READINGS:
            hint = f"A Type 1 study needs {MIN_READINGS} readings of one part. A gauge R&R needs 2 parts or more."
            raise unusable(readings, f"is too small: it has one part, and {len(values)} reading(s){where}.", hint)
        studies.append(_analyse(readings.name + where, readings, values))
    return studies


def _analyse(name: str, readings: Readings, values: Floats) -> Type1Study:
    step, tolerance, unit = resolution(values), readings.tolerance, readings.unit
    mean, deviation = float(values.mean()), float(values.std(ddof=1)) if step else 0.0
    bias = None if readings.reference is None else mean - readings.reference
    if tolerance is None or not deviation:
        reason = NO_VARIATION if tolerance else "It has no tolerance to be judged by."
        return Type1Study(name, readings, "not judged", [reason], values, mean, deviation, bias, None, None)

    cg = 0.2 * tolerance / (6 * deviation)
    cgk = None if bias is None else (0.1 * tolerance - abs(bias)) / (3 * deviation)
    findings = []
    if cg < MIN_CAPABILITY:
        findings.append(f"The readings scatter too much: σ is {rounded(deviation, unit)}.")
    elif bias is not None and cgk is not None and cgk < MIN_CAPABILITY:
        findings.append(f"The bias is too large: {rounded(bias, unit, '+')}.")
    if step > _MAX_RESOLUTION * tolerance:
        findings.append(f"The readings are in steps of {rounded(step, unit)}, which is over 5 % of the tolerance.")
    verdict: Verdict = "unacceptable" if findings else "acceptable"
    if bias is None:
        findings.append("There is no reference, so the bias was not judged.")
    return Type1Study(name, readings, verdict, findings, values, mean, deviation, bias, cg, cgk)
