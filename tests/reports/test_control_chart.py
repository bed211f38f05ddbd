import random

import numpy as np
import pytest

from jtmprog.reports.control_chart import WEIGHT, control_chart, ewma

SCATTERS = {
    "normal": lambda rng: rng.gauss(0, 1),
    "two lots": lambda rng: rng.choice((-1, 1)) * rng.uniform(1.5, 3),
    "lopsided": lambda rng: rng.lognormvariate(0, 1),
    "coarse": lambda rng: round(rng.gauss(0, 0.3)),
    "with dead cells": lambda rng: rng.gauss(0, 1) if rng.random() > 0.02 else -3000,
}


def test_healthy_reports_are_seldom_flagged_however_their_values_scatter():
    rng = random.Random(1)
    flagged = [
        any(control_chart([draw(rng) for _ in range(count)], len(SCATTERS)).drift for draw in SCATTERS.values())
        for count in [25, 100, 300] * 200
    ]
    assert sum(flagged) / len(flagged) < 0.05


@pytest.mark.parametrize(("scatter", "healthy"), [("normal", 0), ("two lots", 0), ("two lots", 3000), ("coarse", 9000)])
def test_a_ramp_of_two_degrees_is_flagged_within_100_packs(scatter, healthy):
    rng, draw = random.Random(1), SCATTERS[scatter]
    earlier = [draw(rng) for _ in range(healthy)]
    charts = [control_chart(earlier + [draw(rng) + step / 50 for step in range(100)], 5) for _ in range(20)]
    assert sum(chart.verdict == "drifting" for chart in charts) >= 18


def test_an_excursion_that_has_ended_is_flagged_where_it_was():
    rng = random.Random(1)
    drift = control_chart([rng.gauss(2 if 950 < n < 1050 else 0, 1) for n in range(2000)], 20).drift
    assert 950 < drift.end < 1060


def test_what_cannot_be_judged_is_not():
    assert [control_chart(values, 1).verdict for values in ([1], range(19), [5] * 50)] == ["too few"] * 2 + ["steady"]


def test_the_ewma_and_its_limits_are_the_textbook_ones():
    values = np.random.default_rng(1).uniform(-1, 1, 5000)
    expected = [0.0]
    for value in values:
        expected.append(WEIGHT * value + (1 - WEIGHT) * expected[-1])
    assert ewma(values) == pytest.approx(expected[1:], abs=1e-9)
    # A false-alarm probability of 0.8 % among 5,000 points makes L = 4.80.
    limit = 4.80 * values.std() * (WEIGHT / (2 - WEIGHT)) ** 0.5
    assert control_chart(values, 1).half_width == pytest.approx(limit, rel=0.01)
