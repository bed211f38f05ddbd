import random
import re
from collections import Counter

import pytest

from jtmprog.measure import Measurement
from jtmprog.records.selection import Selection
from jtmprog.reports.control_chart import control_chart
from jtmprog.reports.figures import figures_of
from tests.records.making import attempt


def figures(store, *attempts):
    for each in attempts:
        store.save(each)
    return figures_of(store, Selection())


def test_the_figures(store):
    found = figures(
        store,
        attempt("A", "pass", 0, 0, operator="day"),
        attempt("B", "error", minute=1, error_kind="no-contact"),
        attempt("B", "pass", 1, 2),
        attempt("C", "fail", minute=3, error_kind="mismatch", fixture="B", image_revision="2"),
        attempt("c", "pass", -1, 4, retest=1),
        attempt("D", "fail", 2, 5, error_kind="mismatch"),
    )
    (series,), total = found.series, found.total
    assert (total.packs, total.first_pass_yield, total.final_yield) == (4, 0.5, 0.75)
    assert found.failures.most_common(1) == [(("fail", "mismatch", ""), 2)]
    assert series.cpk == pytest.approx((3 - 0.5) / (3 * (5 / 3) ** 0.5))
    assert list(series.watched["s1/A"].values) == [10, 12, 14, 15]
    counts = {
        title: {name: (each.packs, each.first_time, each.finally_passed) for name, each in groups.items()}
        for title, groups in found.by.items()
    }
    assert counts == {
        "revision": {"": (3, 2, 2), "2": (1, 0, 1)},
        "fixture": {"s1/A": (3, 2, 2), "s1/B": (1, 0, 1)},
        "operator": {"": (3, 1, 2), "day": (1, 1, 1)},
    }


def test_limits_that_changed_and_changed_back_are_said_to_have_changed(store):
    def with_limit(minute, high):
        return attempt(f"P{minute}", minute=minute, measurements=[Measurement("imbalance", 20, "mV", high=high)])

    (steady,) = figures(store, with_limit(0, 30), with_limit(1, 30)).series
    (changed,) = figures(store, with_limit(2, 10), with_limit(3, 30)).series
    assert (steady.limits_changed, steady.outside) == (False, 0)
    assert (changed.limits_changed, changed.outside, changed.high) == (True, 1, 30)


def test_the_latest_limits_are_the_last_attempts_even_within_one_minute(store):
    made = [
        attempt(f"P{n}", outcome, minute=n / 10, measurements=[Measurement("imbalance", 20, "mV", high=high)])
        for n, (outcome, high) in enumerate([("pass", 30), ("fail", 10), ("pass", 40)])
    ]
    assert figures(store, *made).series[0].high == 40


def test_a_long_track_keeps_its_order_among_failures_and_leaves_out_what_was_not_measured(store):
    values = [None if n % 7 == 0 else n % 5 for n in range(600)]
    outcomes = ["fail" if value == 4 and n > 400 else "pass" for n, value in enumerate(values)]
    made = [
        attempt(f"P{n}", outcomes[n], minute=n, measurements=[Measurement("imbalance", value, "mV", high=3)])
        for n, value in enumerate(values)
    ]
    (series,), known = figures(store, *made).series, [value for value in values if value is not None]
    assert list(series.watched["s1/A"].values) == known
    assert series.watched["s1/A"].moment(0) == made[1].started
    assert (series.attempts, series.outside, series.counted) == (600, known.count(4), Counter(known))


def test_a_final_test_changes_a_verdict_and_adds_no_pack(store):
    final = {"job": "accept", "station": "end-of-line", "minute": 5}
    tests = [attempt("A", **final), attempt("B", "fail", **final), attempt("older", **final)]
    found = figures(store, attempt("A"), attempt("B"), *tests)
    assert (found.total.packs, found.total.first_pass_yield, found.total.final_yield) == (2, 1, 0.5)
    assert found.duplicates == store.duplicates() == []


def test_a_pack_that_comes_again_already_calibrated_is_left_out_of_the_drift(store):
    found = figures(store, attempt("A", "fail", 0), attempt("A", "pass", 0, 1), attempt("B", "pass", 0, 2, rework=True))
    assert list(found.series[0].watched["s1/A"].values) == [10] and found.series[0].count == 3


def test_every_kind_of_measurement_is_shown_with_its_limits(cli, store, tmp_path):
    checks = [
        Measurement("imbalance", 31, "mV", high=30),
        Measurement("resistance", 80, "mΩ", low=30),
        Measurement("cell_voltage", 3800, "mV", 3600, 3900),
        Measurement("thermistor_fitted", 1, "", 1, 1),
        Measurement("cells", 4, "", 4, 4),
        Measurement("temperature", None, "°C", -1, 1, note="not measured: a known value"),
        Measurement("broken", float("inf"), "mA"),
    ]
    used = {"signer": "qa-key", "waivers": {"hot": "agreed"}, "versions": {"firmware": "0x0104"}, "image_hash": "ab"}
    store.save(attempt("A", measurements=checks, **used))
    assert cli("records", "report", "-o", tmp_path / "r.html").code == 0
    text = " ".join(re.sub("<[^>]*>", " ", (tmp_path / "r.html").read_text(encoding="utf-8")).split())
    for row in (
        "imbalance at most 30 mV 1 0 1 31 mV",
        "resistance at least 30 mΩ 1 0 0",
        "cell_voltage 3600 to 3900 mV 1 0 0",
        "thermistor_fitted yes 1 0 0 100.0 % yes",
        "cells 4 1 0 0 4",
        "temperature ±1 °C 0 1 0",
        "ab qa-key 1",
        "hot agreed 1",
        "firmware 0x0104 1",
    ):
        assert row in text
    shown = cli("records", "show", "A").out
    assert "signer: qa-key" in shown and "firmware: 0x0104" in shown and "waived: hot: agreed" in shown


def test_the_report_is_one_escaped_page_that_never_mixes_in_simulated_runs(cli, store, tmp_path):
    for station in ("s1", "<b>s2"):
        store.save(attempt("<script>alert(1)</script>", "pass", 1, station=station))
    store.save(attempt("S", "fail", 99, simulated=True))
    result = cli("records", "report", "-o", tmp_path / "r.html", "--json").json
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert (result["packs"], result["final_yield"], result["simulated"]) == (1, 1, False)
    assert "&lt;script&gt;" in page and not re.search("<script|<b>s2|src=|href=|SIMULATED", page) and "Cpk" in page
    assert cli("records", "report", "-o", tmp_path / "s.html", "--simulated", "--json").json["final_yield"] == 0
    assert "SIMULATED" in (tmp_path / "s.html").read_text(encoding="utf-8")
    assert cli("records", "report", "-o", tmp_path / "empty.html", "--since", "8h").code == 0


def test_a_ramp_is_flagged_on_its_own_fixture_beside_far_larger_noise(cli, store, tmp_path):
    rng = random.Random(1)
    for number in range(200):
        fixture, ramp = ("A", number / 100) if number % 2 else ("B", 0)
        errors = [
            Measurement("temperature", 0, "°C", -1, 1, rng.gauss(ramp, 1), 25),
            Measurement("voltage", 0, "mV", -3, 3, rng.gauss(0, 40), 3800),
        ]
        store.save(attempt(f"P{number}", minute=number, fixture=fixture, measurements=errors))
    result = cli("records", "report", "-o", tmp_path / "r.html", "--json").json
    (flagged,) = [each for each in result["charts"] if each["verdict"] != "steady"]
    assert (result["drift"], flagged["fixture"], flagged["measurement"]) == ("drifting", "s1/A", "temperature")
    assert flagged["size"] == pytest.approx(2, abs=0.7) and "Drift at s1/A" in result["warnings"][0]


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
        any(control_chart([draw(rng) for _ in range(count)], len(SCATTERS)).movement for draw in SCATTERS.values())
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
    movement = control_chart([rng.gauss(2 if 950 < n < 1050 else 0, 1) for n in range(2000)], 20).movement
    assert 950 < movement.end < 1060


def test_what_cannot_be_judged_is_not():
    assert [control_chart(values, 1).verdict for values in ([1], range(19), [5] * 50)] == ["too few"] * 2 + ["steady"]
