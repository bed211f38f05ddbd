"""What the results of both kinds of gauge study have in common."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from jtmprog.errors import BadInput
from jtmprog.reports.studies.readings import Readings
from jtmprog.reports.wording import readable_name

Floats = NDArray[np.float64]
Verdict = Literal["acceptable", "conditional", "unacceptable", "not judged"]

NO_VARIATION = "Repeated readings never differ, so they are too coarse to show the gauge's variation."


@dataclass(frozen=True)
class StudyResult:
    """The verdict on one measurement, and the sentences that explain it."""

    name: str
    readings: Readings
    verdict: Verdict
    findings: list[str]

    @property
    def title(self) -> str:
        return readable_name(self.readings.name) + self.name.removeprefix(self.readings.name)

    def to_dict(self) -> dict[str, Any]:
        about = {"name": self.name, "unit": self.readings.unit, "tolerance": self.readings.tolerance}
        return about | {"verdict": self.verdict, "findings": self.findings}


def unusable(readings: Readings, problem: str, hint: str | None = None) -> BadInput:
    """Return the error for a study that cannot be analysed."""
    subject = "The study" if readings.name == "value" else f"The study of {readings.name}"
    return BadInput(f"{subject} {problem}", kind="bad-file", hint=hint)


def resolution(values: Floats) -> float:
    """Return the smallest step between readings, or 0 if they are all the same."""
    steps = np.diff(np.unique(values))
    return float(steps.min()) if len(steps) else 0.0


def rounded(value: float, unit: str, sign: str = "") -> str:
    """Format a statistic to three significant digits, with its unit."""
    return f"{float(f'{value:.3g}') + 0:{sign if value else ''}g} {unit}".rstrip()
