"""Crossed gauge R&R by two-way ANOVA, as in AIAG's Measurement Systems Analysis manual."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from jtmprog.reports.studies.readings import Readings
from jtmprog.reports.studies.results import NO_VARIATION, Floats, StudyResult, Verdict, resolution, rounded, unusable

_POOL_INTERACTION_AT = 0.05  # its p-value
_ACCEPTABLE_PERCENT, _CONDITIONAL_PERCENT = 10, 30
_MIN_NDC = 5
_ADVISED_PARTS = 5
_ALPHA = 0.001  # of each test that names an appraiser, shared among the appraisers
_NOISY_RATIO = 1.5  # of standard deviations


class AnovaRow(NamedTuple):
    """One source of variation in an ANOVA table."""

    df: int
    sum_of_squares: float
    f: float | None = None
    p: float | None = None

    @property
    def mean_square(self) -> float:
        return self.sum_of_squares / self.df if self.df else 0.0

    def tested_against(self, error: "AnovaRow") -> "AnovaRow":
        """Return this row with its F statistic and p-value, where those exist."""
        if not self.df or not error.mean_square:
            return self
        f = self.mean_square / error.mean_square
        return self._replace(f=f, p=float(special.fdtrc(self.df, error.df, f)))


class Appraiser(NamedTuple):
    """How one appraiser, which on a line is a fixture, compares with the others."""

    name: str
    bias: float  # its mean, minus the median of all the appraisers' means
    repeatability: float  # a standard deviation
    is_biased: bool
    is_noisy: bool


@dataclass(frozen=True)
class CrossedStudy(StudyResult):
    """The result of a crossed gauge R&R."""

    values: Floats  # by part, appraiser and trial
    anova: dict[str, AnovaRow]  # with no `interaction` if that was pooled with the error
    interaction_p: float | None
    variance: dict[str, float]
    grr_percent: float | None
    tolerance_percent: float | None
    ndc: int | None
    appraisers: list[Appraiser]

    @property
    def differing(self) -> list[str]:
        """The appraisers that are biased or noisy."""
        return [each.name for each in self.appraisers if each.is_biased or each.is_noisy]

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "grr_percent": self.grr_percent,
            "tolerance_percent": self.tolerance_percent,
            "ndc": self.ndc,
            "interaction_p": self.interaction_p,
            "variance": self.variance,
            "differing": self.differing,
            "appraisers": [each._asdict() for each in self.appraisers],
        }


def crossed_study(readings: Readings) -> CrossedStudy:
    """Analyse several parts that each appraiser measured equally often. Raises `BadInput` for any other study."""
    values = _balanced(readings)
    anova, interaction_p = _anova(values)
    variance = _variance_components(anova, *values.shape)
    grr = variance["grr"]
    grr_percent = 100 * math.sqrt(grr / variance["total"]) if variance["total"] else None
    tolerance_percent = percent_of_tolerance(grr, readings, float(values.mean()))
    ndc = math.floor(1.41 * math.sqrt(variance["part"] / grr)) if grr else None
    appraisers = _compare_appraisers(readings.appraisers, values, variance)
    findings = _name_differences(appraisers, readings.unit) + _caveats(values, variance, ndc)
    return CrossedStudy(
        name=readings.name,
        readings=readings,
        verdict=_verdict(grr_percent if tolerance_percent is None else tolerance_percent) if grr else "not judged",
        findings=findings,
        values=values,
        anova=anova,
        interaction_p=interaction_p,
        variance=variance,
        grr_percent=grr_percent,
        tolerance_percent=tolerance_percent,
        ndc=ndc,
        appraisers=appraisers,
    )


def percent_of_tolerance(variance: float, readings: Readings, mean: float) -> float | None:
    """Return 6 σ as a percentage of the tolerance. With one limit, it is 3 σ over the distance from the mean to it."""
    if readings.tolerance is not None:
        return 600 * math.sqrt(variance) / readings.tolerance
    limit = readings.high if readings.low is None else readings.low
    return None if limit is None or limit == mean else 300 * math.sqrt(variance) / abs(limit - mean)


def _balanced(readings: Readings) -> Floats:
    parts, appraisers = readings.parts, readings.appraisers
    usual = Counter(map(len, readings.values.values())).most_common(1)[0][0]
    for part in parts:
        for appraiser in appraisers:
            count = len(readings.values.get((part, appraiser), ()))
            if count != usual:
                problem = f"is unbalanced: {appraiser} measured part {part} {count} time(s), where {usual} is usual."
                raise unusable(readings, problem, "Every appraiser must measure every part equally often.")
    if usual < 2:
        raise unusable(
            readings, "is too small: each appraiser measured each part only once.", "It needs 2 trials or more."
        )
    return np.array([[readings.values[part, appraiser] for appraiser in appraisers] for part in parts])


def _anova(values: Floats) -> tuple[dict[str, AnovaRow], float | None]:
    """Return the random-effects ANOVA table, and the interaction's p-value before any pooling."""
    parts, appraisers, trials = values.shape
    centred = values - values.mean()
    cell = centred.mean(axis=2, keepdims=True)
    by_part, by_appraiser = cell.mean(axis=1, keepdims=True), cell.mean(axis=0, keepdims=True)
    rounding_error = values.size * (1e-13 * float(np.abs(values).max())) ** 2

    def row(df: int, effects: Floats) -> AnovaRow:
        squares = float((effects**2).mean()) * values.size
        return AnovaRow(df, squares if squares > rounding_error else 0.0)

    part, appraiser = row(parts - 1, by_part), row(appraisers - 1, by_appraiser)
    error = row(parts * appraisers * (trials - 1), centred - cell)
    interaction = row(part.df * appraiser.df, cell - by_part - by_appraiser).tested_against(error)
    is_significant = interaction.sum_of_squares > 0 if interaction.p is None else interaction.p < _POOL_INTERACTION_AT
    if is_significant:
        rest = {"interaction": interaction, "repeatability": error}
    else:
        rest = {"repeatability": AnovaRow(error.df + interaction.df, error.sum_of_squares + interaction.sum_of_squares)}
    against = rest.get("interaction", rest["repeatability"])
    return {"part": part.tested_against(against), "appraiser": appraiser.tested_against(against), **rest}, interaction.p


def _variance_components(anova: dict[str, AnovaRow], parts: int, appraisers: int, trials: int) -> dict[str, float]:
    error = anova["repeatability"].mean_square
    against = anova.get("interaction", anova["repeatability"]).mean_square
    interaction = max(against - error, 0) / trials
    appraiser = max(anova["appraiser"].mean_square - against, 0) / (parts * trials)
    part = max(anova["part"].mean_square - against, 0) / (appraisers * trials)
    grr = error + appraiser + interaction
    return {
        "grr": grr,
        "repeatability": error,
        "reproducibility": appraiser + interaction,
        "appraiser": appraiser,
        "interaction": interaction,
        "part": part,
        "total": grr + part,
    }


def _verdict(percent: float | None) -> Verdict:
    if percent is None:
        return "not judged"
    if percent < _ACCEPTABLE_PERCENT:
        return "acceptable"
    return "conditional" if percent <= _CONDITIONAL_PERCENT else "unacceptable"


def _compare_appraisers(names: list[str], values: Floats, variance: dict[str, float]) -> list[Appraiser]:
    """Test each appraiser's mean (t-test) and repeatability (F-test). A difference must be significant, and large."""
    parts, count, trials = values.shape
    means = values.mean(axis=(0, 2))
    # Against the median, one biased appraiser does not make the others look biased too.
    biases = means - np.median(means)
    variances = values.var(axis=2, ddof=1).mean(axis=0)
    if count == 1:
        return [Appraiser(names[0], 0.0, math.sqrt(variances[0]), is_biased=False, is_noisy=False)]
    df, alpha = parts * (trials - 1), _ALPHA / count
    # Rounded readings can repeat exactly, which must not make every other appraiser look noisy.
    floor = resolution(values) ** 2 / 4
    found = []
    for index, name in enumerate(names):
        own, others = float(variances[index]), max(float(np.delete(variances, index).mean()), floor)
        difference = abs(means[0] - means[1] if count == 2 else biases[index])
        standard_error = math.sqrt((own + others) / (parts * trials) + 2 * variance["interaction"] / parts)
        is_biased = difference > max(-special.stdtrit(df, alpha / 2) * standard_error, math.sqrt(others))
        is_noisy = own > others * max(special.fdtri(df, df * (count - 1), 1 - alpha), _NOISY_RATIO**2)
        found.append(Appraiser(name, float(biases[index]), math.sqrt(own), bool(is_biased), bool(is_noisy)))
    return found


def _name_differences(appraisers: list[Appraiser], unit: str) -> list[str]:
    biased = [each for each in appraisers if each.is_biased]
    if biased and len(appraisers) == 2:
        lower, higher = sorted(appraisers, key=lambda each: each.bias)
        gap = rounded(higher.bias - lower.bias, unit)
        findings = [f"{higher.name} reads {gap} higher than {lower.name}. Two alone cannot show which is right."]
    else:
        findings = [
            f"{each.name} is biased: it reads {rounded(abs(each.bias), unit)} {'higher' if each.bias > 0 else 'lower'} "
            "than the others."
            for each in biased
        ]
    for each in appraisers:
        if each.is_noisy:
            others = math.sqrt(np.mean([other.repeatability**2 for other in appraisers if other is not each]))
            own = rounded(each.repeatability, unit)
            findings.append(f"{each.name} is noisy: its σ is {own}, and that of the others is {rounded(others, unit)}.")
    return findings


def _caveats(values: Floats, variance: dict[str, float], ndc: int | None) -> list[str]:
    parts, appraisers, _ = values.shape
    caveats = {
        "The difference between the appraisers depends on the part.": variance["interaction"] > 0,
        NO_VARIATION: not variance["repeatability"],
        f"ndc is {ndc}, and {_MIN_NDC} are needed to tell these parts apart.": ndc is not None and ndc < _MIN_NDC,
        "There is only one appraiser, so reproducibility was not measured.": appraisers == 1,
        f"With only {parts} parts, the percentage of study variation and ndc are rough.": parts < _ADVISED_PARTS,
    }
    return [text for text, applies in caveats.items() if applies]
