import random
import re
from datetime import timedelta

import pytest

from jtmprog.errors import BadInput
from jtmprog.measure import Measurement
from jtmprog.records import model
from jtmprog.records.selection import Selection
from jtmprog.reports.figures import figures_of
from tests.records.making import START, attempt
from tests.reports.pages import text_of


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
    assert found.failures.most_common(1) == [(("fail", "mismatch", "", "", ""), 2)]
    assert series.cpk == pytest.approx((3 - 0.5) / (3 * (5 / 3) ** 0.5))
    assert [(each.fixture, each.chart.centre) for each in found.controls] == [("s1/A", (10 + 12 + 14 + 15) / 4)]
    counts = {
        title: {name: (each.packs, each.first_time, each.finally_passed) for name, each in groups.items()}
        for title, groups in found.by.items()
    }
    assert counts == {
        "stage": {"pack": (4, 2, 3)},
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


def test_a_long_series_keeps_its_order_among_failures_and_leaves_out_what_was_not_measured(store, monkeypatch):
    values = [None if n % 7 == 0 else n % 5 for n in range(600)]
    outcomes = ["fail" if value == 4 and n > 400 else "pass" for n, value in enumerate(values)]
    made = [
        attempt(f"P{n}", outcomes[n], minute=n, measurements=[Measurement("imbalance", value, "mV", high=3)])
        for n, value in enumerate(values)
    ]
    monkeypatch.setattr("jtmprog.reports.attempt_table._ROWS_PER_BLOCK", 100)
    monkeypatch.setattr("jtmprog.records.database._SUMMARY_PAGE", 70)
    found, known = figures(store, *made), [value for value in values if value is not None]
    assert list(found.series[0].measured.values) == known
    assert found.controls[0].first == made[1].started
    assert (found.series[0].attempts, found.series[0].outside) == (600, known.count(4))


def test_a_final_test_changes_a_verdict_and_adds_no_pack(store):
    final = {"job": "accept", "station": "end-of-line", "minute": 5}
    tests = [attempt("A", **final), attempt("B", "fail", **final), attempt("older", **final)]
    found = figures(store, attempt("A"), attempt("B"), *tests)
    assert (found.total.packs, found.total.first_pass_yield, found.total.final_yield) == (2, 1, 0.5)
    assert found.duplicates == store.duplicates() == []


def test_a_pack_that_comes_again_already_calibrated_is_left_out_of_the_drift(store):
    found = figures(store, attempt("A", "fail", 0), attempt("A", "pass", 0, 1), attempt("B", "pass", 0, 2, rework=True))
    assert (found.controls[0].chart.count, found.controls[0].chart.centre, found.series[0].count) == (1, 10, 3)


def test_every_kind_of_measurement_is_shown_with_its_limits(cli, store, tmp_path):
    checks = [
        Measurement("imbalance", 31, "mV", high=30),
        Measurement("resistance", 80, "mΩ", low=30),
        Measurement("cell_voltage", 3800, "mV", 3600, 3900),
        Measurement("thermistor_fitted", 1, "", 1, 1),
        Measurement("cells", 4, "", 4, 4),
        Measurement("temperature", None, "°C", -1, 1, note="not measured: a known value"),
        Measurement("screen_cell_1", 3800, "mV", 2500, 4300),
        Measurement("broken", float("inf"), "mA"),
    ]
    used = {"signer": "qa-key", "waivers": {"hot": "agreed"}, "versions": {"firmware": "0x0104"}, "image_hash": "ab"}
    store.save(attempt("A", measurements=checks, **used))
    assert cli("records", "report", "-o", tmp_path / "r.html").code == 0
    text = text_of((tmp_path / "r.html").read_text(encoding="utf-8"))
    for row in (
        "Cell imbalance at most 30 mV 1 0 1 31 mV",
        "Resistance at least 30 mΩ 1 0 0",
        "Cell voltage 3600 to 3900 mV 1 0 0",
        "Thermistor fitted yes 1 0 0 100.0 % yes",
        "Cells 4 1 0 0 4",
        "Temperature reading ±1 °C 0 1 0",
        "ab qa-key 1",
        "hot agreed 1",
        "firmware 0x0104 1",
    ):
        assert row in text
    assert "incoming check" not in text.partition("Spread and drift")[0] and "screen_" not in text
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


def test_a_final_test_cannot_rescue_a_pack_and_a_filter_hides_no_failure(store):
    final = {"job": "accept", "station": "end-of-line", "minute": 5}
    made = [attempt("A", "fail"), attempt("B"), attempt("C"), attempt(""), attempt("", "fail")]
    figures(store, *made, attempt("A", **final), attempt("B", "fail", **final))
    total = figures_of(store, Selection(station="s1")).total
    assert (total.packs, total.first_time, total.finally_passed, total.final_yield) == (5, 3, 2, 0.4)


def test_a_pack_that_awaits_its_final_test_is_in_process_and_in_no_final_yield(store):
    route = {"stages": ["pack", "final"]}
    tests = [attempt("A", job="accept", minute=5, **route), attempt("B", "fail", job="accept", minute=5, **route)]
    found = figures(store, *(attempt(barcode, **route) for barcode in "ABC"), *tests)
    assert (found.total.packs, found.total.in_process, found.total.final_yield) == (3, 1, 0.5)
    assert {stage: each.final_yield for stage, each in found.by["stage"].items()} == {"pack": 1, "final": 0.5}


def report(cli, tmp_path, *options):
    result = cli("records", "report", "-o", tmp_path / "r.html", "--json", *options).json
    return result, text_of((tmp_path / "r.html").read_text(encoding="utf-8"))


def test_the_pareto_names_the_measurement_that_failed_and_its_direction(cli, store, tmp_path):
    for number, (cell, flag) in enumerate([(3599, 0), (3500, 0), (3901, 0), (3900, 1), (3600, 0)]):
        checks = [Measurement("cell_2", cell, "mV", 3600, 3900), Measurement("over_voltage_flag", flag, "", 0, 0)]
        store.save(attempt(f"P{number}", "fail", minute=number, error_kind="not-accepted", measurements=checks))
    result, text = report(cli, tmp_path)
    assert [(each["measurement"], each["direction"], each["count"]) for each in result["pareto"]] == [
        ("cell_2", "low", 2),
        ("cell_2", "high", 1),
        ("over_voltage_flag", "yes", 1),
        ("", "", 1),
    ]
    assert "Cell 2 voltage: too low not-accepted fail 2 40.0 %" in text and "Over-voltage flag: yes, expected" in text


def test_the_pareto_gives_the_side_of_a_quick_protection_check(cli, tmp_path):
    port = ("--port", "sim:?off_limits=short_circuit", "--serial", "PCB-1")
    for form in (["--quick"], []):
        assert cli("protect", "test", "--part", "JSTD06A2N2N", *port, *form).code == 1
    (cause,) = report(cli, tmp_path)[0]["pareto"]
    assert cause["count"] == 2 and cause["direction"] in ("high", "low")


def lot(name, count, cell, odd=(), **more):
    """Packs that all read alike, so the spread is its floor of 1 mV. Those in `odd` have another cell and imbalance."""
    values = [*odd, *[(cell, 10)] * (count - len(odd))]
    return [
        attempt(
            f"{name}{number}",
            minute=number,
            measurements=[Measurement("cell_1", mv, "mV", 3000, 4200), Measurement("imbalance", gap, "mV", high=50)],
            **more,
        )
        for number, (mv, gap) in enumerate(values)
    ]


def test_outliers_are_judged_within_their_own_lot(cli, store, tmp_path):
    odd = [(3793, 10), (3794, 16), (3800, 18), (3800, 0)]
    packs = lot("A", 30, 3800, odd, components={"cell_lot": ["CL1"]})
    packs += lot("B", 30, 3700, [(3800, 10)], components={"cell_lot": ["<CL2>"]})
    packs += lot("small", 29, 3800, odd, image_revision="2")
    packs += lot("failed", 1, 3100, outcome="fail", components={"cell_lot": ["CL1"]})
    for pack in packs:
        pack.lots = list(pack.components)
        pack.components = {**pack.components, "cell": [f"S-{pack.barcode}"]}
        store.save(pack)
    result, text = report(cli, tmp_path)
    found = [(each["serial"], each["measurement"], each["sigmas"]) for each in result["outliers"]]
    assert found == [("B0", "cell_1", 100), ("A2", "imbalance", 8), ("A0", "cell_1", -7)]
    assert "cell_lot <CL2> Cell 1 voltage 3800 mV 3700 mV +100.0 σ" in text


def test_a_pack_is_an_outlier_only_by_its_latest_pass(store):
    packs = lot("A", 30, 3800, [(3700, 10), (3700, 10)])
    again = attempt("A0", minute=99, rework=True, measurements=packs[-1].measurements)
    assert [each.barcode for each in figures(store, *packs, again).outliers] == ["A1"]


def test_a_wall_display_moves_with_the_clock_and_outlives_a_failed_write(cli, store, tmp_path, monkeypatch):
    from jtmprog.cli.commands import records_pages

    page, seen, now = tmp_path / "r.html", [], [START + timedelta(minutes=30)]
    monkeypatch.setattr(model, "utc_now", lambda: now[0])
    store.save(attempt("old", "fail"))

    def refuse(*_arguments, **_options):
        raise BadInput("The file is in use.")

    def wait(period):
        seen.append(page.read_text(encoding="utf-8"))
        if len(seen) == 3:
            raise KeyboardInterrupt
        store.save(attempt(f"new{len(seen)}", minute=60))
        now[0] += timedelta(minutes=20)
        monkeypatch.setattr(records_pages, "write_output", refuse if len(seen) == 1 else write_output)

    write_output = records_pages.write_output
    monkeypatch.setattr(records_pages, "_wait", wait)
    result = cli("records", "report", "-o", page, "--since", "1h", "--every", "30s", "--json")
    assert (result.code, result.json["packs"], result.json["final_yield"]) == (0, 2, 1)
    assert seen[0] == seen[1] != seen[2] and "The file is in use." in result.json["warnings"][0]
    assert '<meta http-equiv="refresh" content="30">' in seen[2] and 'data-after="2026-05-04T07:11:30+00:00"' in seen[2]


@pytest.mark.parametrize("every", ["0.9s", "86401", "soon", "3 V"])
def test_a_bad_period_is_refused(cli, store, tmp_path, every):
    assert cli("records", "report", "-o", tmp_path / "r.html", "--every", every).code == 2
    assert not (tmp_path / "r.html").exists()
