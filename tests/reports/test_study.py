import math
import re

import numpy as np
import pytest

from jtmprog.reports.studies.crossed import crossed_study
from jtmprog.reports.studies.readings import Readings
from tests.reports.pages import text_of
from tests.support import sample, write


def bench(seed=1, shape=(10, 4, 3), bias=0.0, noise=1.0, interaction=0.0):
    """Readings by part, fixture and trial. Only fixture B has the bias and the noise."""
    rng = np.random.default_rng(seed)
    is_b = (np.arange(shape[1]) == 1)[:, None]
    values = 3800 + rng.normal(0, 10, (shape[0], 1, 1)) + rng.normal(0, interaction, (*shape[:2], 1))
    return (values + bias * is_b + rng.normal(0, 0.2, shape) * np.where(is_b, noise, 1)).round(2)


def rows_of(values, more=""):
    return "".join(f"P{part},{'ABCD'[fixture]},{value}{more}\n" for (part, fixture, _), value in np.ndenumerate(values))


def csv_of(values):
    return "part,appraiser,value\n" + rows_of(values)


def analysed(values, **more):
    cells = {
        (f"P{part}", "ABCD"[fixture]): list(values[part, fixture]) for part, fixture in np.ndindex(values.shape[:2])
    }
    return crossed_study(Readings("value", values=cells, **more))


@pytest.fixture
def study(cli, tmp_path):
    return lambda text, *options: cli("study", "report", write(tmp_path / "s.csv", text), *options, "--json")


def test_the_published_result_of_the_aiag_example(cli):
    (found,) = cli("study", "report", sample("gauge-study-aiag.csv"), "--tolerance", "8", "--json").json["studies"]
    figures = (round(found["grr_percent"], 2), round(found["tolerance_percent"], 2), round(found["interaction_p"], 3))
    assert (*figures, found["ndc"], found["verdict"]) == (27.86, 22.68, 0.974, 4, "conditional")


@pytest.mark.parametrize(("shape", "interaction"), [((10, 4, 3), 0), ((5, 2, 2), 0), ((7, 3, 4), 0.5)])
def test_the_anova_agrees_with_statsmodels(shape, interaction):
    from pandas import DataFrame
    from statsmodels.formula.api import ols
    from statsmodels.stats.anova import anova_lm

    values, (parts, fixtures, trials) = bench(2, shape, bias=1, interaction=interaction), shape
    part, fixture, _ = np.indices(shape).reshape(3, -1)
    data = DataFrame({"y": values.ravel(), "p": part, "f": fixture})
    full = anova_lm(ols("y ~ C(p) * C(f)", data).fit())
    squares = (full if interaction else anova_lm(ols("y ~ C(p) + C(f)", data).fit()))["mean_sq"]
    against = squares["C(p):C(f)" if interaction else "Residual"]
    expected = {
        "repeatability": squares["Residual"],
        "interaction": (against - squares["Residual"]) / trials,
        "appraiser": (squares["C(f)"] - against) / (parts * trials),
        "part": (squares["C(p)"] - against) / (fixtures * trials),
    }
    found = analysed(values)
    assert found.interaction_p == pytest.approx(full["PR(>F)"]["C(p):C(f)"])
    assert {name: found.variance[name] for name in expected} == pytest.approx(expected)
    assert found.grr_percent == pytest.approx(100 * math.sqrt(1 - expected["part"] / sum(expected.values())))


def test_it_names_the_fixture_that_differs_and_no_sound_one():
    for seed in range(30):
        sound, biased, noisy = (
            analysed(bench(seed, **fault), tolerance=20) for fault in ({}, {"bias": 3}, {"noise": 6})
        )
        assert (sound.verdict, sound.differing) == ("acceptable", [])
        assert (biased.verdict, biased.differing) == ("unacceptable", ["B"]) and "B is biased" in biased.findings[0]
        assert (noisy.verdict, noisy.differing) == ("conditional", ["B"]) and "B is noisy" in " ".join(noisy.findings)
    assert "B reads 3" in analysed(bench(shape=(10, 2, 3), bias=3.2)).findings[0]


@pytest.mark.parametrize(
    ("percent", "verdict"),
    [(9.99, "acceptable"), (10.01, "conditional"), (29.99, "conditional"), (30.01, "unacceptable")],
)
def test_the_verdicts_limits(percent, verdict):
    sigma = math.sqrt(analysed(bench()).variance["grr"])
    assert analysed(bench(), tolerance=600 * sigma / percent).verdict == verdict


def test_the_file_can_carry_units_and_limits(study, tmp_path):
    text = "part,appraiser,value,measurement,unit,low,high,simulated\n" + rows_of(bench(), ",cell_1,mV,3700,3900,true")
    text += rows_of(bench() - 3700, ",<i>R,mΩ,,200,true").replace(",B,", ",<script>,")
    cell, resistance = study(text, "-o", tmp_path / "s.html").json["studies"]
    sigma = math.sqrt(cell["variance"]["grr"])
    assert (cell["name"], cell["tolerance_percent"]) == ("cell_1", pytest.approx(600 * sigma / 200))
    assert resistance["tolerance_percent"] == pytest.approx(300 * sigma / (3900 - bench().mean()))
    page = (tmp_path / "s.html").read_text(encoding="utf-8")
    assert page.count("<svg") == 4 and not re.search("<i>|<script|src=|href=", page)
    assert all(words in text_of(page) for words in ("SIMULATED", "Cell 1 voltage acceptable", "<i>R", "<script>"))
    assert study(text, "--tolerance", "0.1 V", "--measurement", "cell_1").json["studies"][0]["tolerance"] == 100
    assert "Give --measurement" in study(text, "--tolerance", "100").json["error"]["message"]


ONE_PART = "part,appraiser,value\n" + "P,A,10.0\nP,A,10.2\n" * 12 + "P,A,10.1\n"  # its mean is 10.1, and σ 0.1


@pytest.mark.parametrize(
    ("tolerance", "reference", "cg", "cgk", "verdict"),
    [
        (6, 10, 2, 5 / 3, "acceptable"),
        (6, 10.3, 2, 4 / 3, "acceptable"),
        (6, 10.302, 2, 1.32667, "unacceptable"),
        (3.98, 10.1, 1.32667, 1.32667, "unacceptable"),
    ],
)
def test_a_type_1_study(study, tmp_path, tolerance, reference, cg, cgk, verdict):
    result = study(ONE_PART, "--tolerance", tolerance, "--reference", reference, "-o", tmp_path / "s.html")
    (found,) = result.json["studies"]
    assert (found["cg"], found["cgk"]) == pytest.approx((cg, cgk), abs=1e-5) and found["verdict"] == verdict
    assert f"{cg:.2f} {cgk:.2f}" in text_of((tmp_path / "s.html").read_text(encoding="utf-8"))


def test_one_part_on_two_fixtures_is_a_study_of_each(study):
    text = ONE_PART + ONE_PART.replace(",A,", ",B,")
    found = study(text, "--tolerance", 6).json["studies"]
    assert [(each["name"], round(each["cg"]), each["cgk"]) for each in found] == [
        ("value at A", 2, None),
        ("value at B", 2, None),
    ]


@pytest.mark.parametrize("shape", [(5, 3, 2), (1, 1, 25)])
def test_readings_that_never_vary_are_not_judged(study, tmp_path, shape):
    result = study(csv_of(np.full(shape, 3800.1)), "--tolerance", 5, "-o", tmp_path / "s.html")
    assert result.json["studies"][0]["verdict"] == "not judged" and not re.search("NaN|Infinity", result.out)


@pytest.mark.parametrize(
    "respell",
    [
        lambda text: "Gauge study;;\r\n\r\n" + text.replace(",", ";").replace(".", ",").replace("\n", "\r\n"),
        lambda text: text.replace("part,appraiser,value", "Part,Operator,Measurement") + ",,\n",
    ],
)
def test_other_spellings_of_a_file_give_the_same_result(study, respell):
    assert study(respell(csv_of(bench()))).json == study(csv_of(bench())).json


@pytest.mark.parametrize("heading", ["part,appraiser,Value [mV]\n", "part,appraiser,value\n-,-,mV\n"])
def test_the_unit_may_be_in_the_heading_or_under_it(study, heading):
    (found,) = study(heading + rows_of(bench()), "--tolerance", "0.02 V").json["studies"]
    assert (found["unit"], found["tolerance"], found["verdict"]) == ("mV", 20, "acceptable")


GOOD = csv_of(bench(shape=(3, 2, 2)))


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (GOOD + "P1,B,3800\n", [], "unbalanced: B measured part P1 3 time(s), where 2 is usual"),
        (GOOD + "P9,A,1\nP9,A,2\n", [], "unbalanced: B measured part P9 0 time(s)"),
        (csv_of(bench(shape=(10, 3, 1))), [], "too small"),
        (ONE_PART.removesuffix("P,A,10.1\n"), ["--tolerance", 6, "--reference", 10], "24 reading(s)"),
        (ONE_PART, ["--reference", 10], "needs a tolerance"),
        (GOOD, ["--reference", 10], "has a reference, but 3 parts"),
        (GOOD, ["--tolerance", 0], "above 0"),
        (GOOD, ["--tolerance", "8 mV"], "names no unit"),
        (GOOD, ["--measurement", "x"], "no measurement 'x'"),
        (GOOD + "P1,B,nan\n", [], "line 14: 'nan' in the column `value` is not a number"),
        (GOOD + "P1,B,\n", [], "line 14: the value is missing"),
        (GOOD + ",B,1\n", [], "line 14: the part is missing"),
        (GOOD + "P1,B,3800,5\n", [], "line 14: it has more cells"),
        ('part,appraiser,value\nP,A,"3,801"\n', [], "decimals or thousands"),
        ("part,appraiser,value,high\nP,A,1,5\nP,A,1,6\n", [], "line 3: `high` is 6.0"),
        ("part,appraiser,value,low,high\nP,A,1,5,5\n", [], "must be below"),
        ("part,appraiser,value\n", [], "no readings"),
        ("a,b,c\n1,2,3\n", [], "columns part, appraiser and value"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) and "\n" not in value else "",
)
def test_a_study_that_cannot_be_analysed_says_why(study, tmp_path, text, options, words):
    result = study(text, *options, "-o", tmp_path / "s.html")
    assert result.code == 2 and words in result.json["error"]["message"]
    assert not (tmp_path / "s.html").exists()


def test_the_page_never_replaces_the_readings(study, tmp_path):
    assert study(GOOD, "-o", tmp_path / "s.csv", "--force").code == 2
    assert (tmp_path / "s.csv").read_text(encoding="utf-8") == GOOD
