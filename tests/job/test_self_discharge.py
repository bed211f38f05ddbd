"""Self-discharge between the pack stage and the final test."""

import pytest

from jtmprog import api
from jtmprog.files.durations import DAY, HOUR, millivolts_a_day, seconds
from tests.job.rig import BQ, JTM, LFP, NIMH, PackUnderTest, example, failed, measured, path_of, station
from tests.support import edited


def limited(folder, name=JTM, limit="2 mV/day", stages="stages: {final: {rest: 72 h}}\n"):
    accept = ("accept:\n", f"accept:\n  self_discharge: {{max: {limit}}}\n")
    return api.load_golden(edited(path_of(name), folder, accept, add=stages))


@pytest.fixture
def records(tmp_path):
    return tmp_path / "records.sqlite"


def rested(golden, records, days=3, kelvin=0, **options):
    dut = PackUnderTest(golden, **options).finished(records=records, stage="pack")
    dut.pack.set(temperature_c=25 + kelvin)
    dut.pack.wait(days * DAY)
    return dut


@pytest.mark.parametrize(("leak", "passes"), [(1.9, True), (2.1, False)])
def test_the_limit_holds_as_it_is_written(leak, passes, tmp_path, records):
    attempt = rested(limited(tmp_path), records, days=10, self_discharge=leak).accept(records=records)
    assert measured(attempt)["self_discharge"].value == pytest.approx(leak, abs=0.03)
    assert (attempt.outcome, failed(attempt)) == (("pass", set()) if passes else ("fail", {"self_discharge"}))


def test_the_one_cell_that_leaks_is_named(tmp_path, records):
    attempt = rested(limited(tmp_path, BQ), records, self_discharge=4).accept(records=records)
    assert failed(attempt) == {"self_discharge_3"}
    assert abs(measured(attempt)["self_discharge_1"].value) < 0.2, "the calibration's load is allowed for"


def test_a_stack_with_no_taps_is_judged_by_its_mean_and_says_so(tmp_path, records):
    golden = limited(tmp_path, NIMH, "5 mV/day")
    found = measured(rested(golden, records, self_discharge=30).accept(records=records))["self_discharge"]
    assert (found.value, found.note) == (pytest.approx(3, abs=0.4), "by the meter; the mean of 10 cells")


def test_the_loads_of_earlier_final_tests_are_allowed_for(tmp_path, records):
    dut = rested(limited(tmp_path, BQ), records, days=5)
    for _ in range(4):
        found = measured(dut.accept(records=records))
        assert abs(found["self_discharge_1"].value) < found["self_discharge_uncertainty"].value / 2
        dut.pack.wait(60)


def test_a_large_change_of_temperature_is_never_a_pass(tmp_path, records):
    """Warming by 9 K would hide three quarters of the limit."""
    dut = rested(limited(tmp_path), records, kelvin=9, shift_per_kelvin=0.5, self_discharge=3.4)
    attempt = dut.accept(records=records)
    assert (attempt.outcome, attempt.error_kind) == ("error", "not-due")
    assert "9 K warmer" in dut.error.message and "25 °C" in dut.error.hint
    dut.pack.set(temperature_c=25)
    dut.pack.wait(HOUR)
    assert failed(dut.accept(records=records)) == {"self_discharge"}


def test_a_gross_leak_fails_whatever_the_temperature(tmp_path, records):
    dut = rested(limited(tmp_path), records, kelvin=9, shift_per_kelvin=0.5, self_discharge=50)
    assert failed(dut.accept(records=records)) == {"self_discharge"}


def test_a_leak_that_empties_the_pack_is_named_and_no_charge_is_advised(tmp_path, records):
    dut = rested(limited(tmp_path), records, days=3.5, self_discharge=100)
    attempt = dut.accept(records=records)
    assert (attempt.error_kind, failed(attempt)) == ("not-accepted", {"cell_voltage", "self_discharge"})


@pytest.mark.parametrize(("leak", "tested_first"), [(10, False), (10, True), (100, True), (300, True)])
def test_a_charge_does_not_hide_a_leak(leak, tested_first, tmp_path, records):
    """After a failed test, even a charge to the first voltage is seen. 300 mV/day leaves the pack flat."""
    dut = rested(limited(tmp_path), records, self_discharge=leak)
    if tested_first:
        assert dut.accept(records=records).outcome == "fail"
    dut.pack.set(voltage_mv=3800 if tested_first else 3850)
    dut.pack.wait(600)
    attempt = dut.accept(records=records)
    assert (attempt.outcome, attempt.error_kind) == ("error", "no-rest-voltage"), dut.error.message
    assert "--rework" in dut.error.hint


@pytest.mark.parametrize(("rise", "outcome"), [(5.5, "pass"), (7, "error")])
def test_a_cell_may_rise_a_little_by_itself(rise, outcome, tmp_path, records):
    dut = rested(limited(tmp_path), records)
    dut.pack.set(voltage_mv=3800 + rise)
    assert dut.accept(records=records).outcome == outcome


def test_a_sound_pack_that_was_charged_passes_after_a_rework_and_a_new_rest(tmp_path, records):
    dut = rested(limited(tmp_path), records)
    dut.pack.set(voltage_mv=3850)
    assert dut.accept(records=records).error_kind == "no-rest-voltage"
    dut.finished(records=records, stage="pack", rework=True)
    dut.pack.wait(3 * DAY)
    assert dut.accept(records=records).outcome == "pass"


def test_a_pack_that_comes_early_is_refused_untouched(tmp_path, records):
    dut = rested(limited(tmp_path), records, days=1, self_discharge=350)
    attempt = dut.accept(records=records)
    assert (attempt.error_kind, dut.transactions) == ("not-due", 0)


def test_an_older_image_at_the_final_test_does_not_shorten_the_rest(tmp_path, records):
    dut = rested(limited(tmp_path), records, days=2.9)
    older = api.load_golden(edited(path_of(JTM), tmp_path, add="stages: {final: {rest: 1 h}}\n"))
    assert dut.accept(older, records=records).error_kind == "not-due"
    dut.pack.wait(0.1 * DAY)
    attempt = dut.accept(older, records=records)
    assert attempt.outcome == "pass" and any("does not judge it" in each for each in attempt.warnings)


def test_a_pack_with_no_earlier_reading_is_refused_untouched(tmp_path, records):
    dut = rested(example(JTM), records)
    attempt = dut.accept(limited(tmp_path), records=records)
    assert (attempt.error_kind, dut.transactions) == ("no-rest-voltage", 0)


def test_a_meters_reading_is_not_compared_with_the_gauges(tmp_path, records):
    dut = rested(limited(tmp_path), records, days=10)
    attempt = dut.accept(records=records, station=station(meters={"voltage": "3800 mV"}))
    assert (attempt.error_kind, dut.transactions) == ("no-rest-voltage", 0)
    assert "meters that this fixture does not have" in dut.error.message


@pytest.mark.parametrize(("rest", "loads"), [("54 h", True), ("53 h", False), ("3 days", True), ("0 s", False)])
def test_golden_check_refuses_a_rest_that_is_too_short(rest, loads, tmp_path):
    stages = f"stages: {{final: {{rest: {rest}}}}}\n"
    if loads:
        assert limited(tmp_path, stages=stages).warnings == []
    else:
        with pytest.raises(api.BadInput, match="Give at least 54 h"):
            limited(tmp_path, stages=stages)


def test_a_limit_needs_a_final_stage_and_a_flat_curve_warns(tmp_path):
    with pytest.raises(api.BadInput, match="Only the final test"):
        limited(tmp_path, stages="")
    assert any("a leaking cell may pass" in each for each in limited(tmp_path, LFP).warnings)


def test_times_and_rates_are_read_with_their_units():
    assert [seconds(each) for each in ("3d", "72 H", "90 min", "2 weeks", "0")] == [3 * DAY, 3 * DAY, 5400, 14 * DAY, 0]
    assert [millivolts_a_day(each) for each in ("2mV/day", "0.5 mV / h", "0.007 V/week")] == [2, 12, 1]
    for read, text in ((seconds, "72"), (seconds, "3 V"), (millivolts_a_day, "2 mV"), (millivolts_a_day, "2 %/day")):
        with pytest.raises(ValueError, match=r"not|unit"):
            read(text)
