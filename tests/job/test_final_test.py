"""`verify --accept`: the checks alone, with a record, on a finished pack."""

import pytest

from jtmprog.sim.bench.station import simulated_bench
from jtmprog.station.config import StationSpec
from tests.job.rig import BQ, JT, JTM, NIMH, PackUnderTest, example, failed, measured, path_of


@pytest.mark.parametrize(
    ("name", "state", "asleep"),
    [(JTM, "power_mode", "hibernate"), (BQ, "storage_mode", "entered"), (JT, "power_mode", "sleep")],
)
def test_a_sealed_pack_is_judged_unchanged_and_left_asleep_again(name, state, asleep):
    dut = PackUnderTest(example(name)).finished()
    assert dut.status[state] == asleep
    attempt = dut.accept()
    assert (attempt.outcome, attempt.job, attempt.pack_state) == ("pass", "accept", "untouched"), dut.error
    assert measured(attempt)["resistance"].passed
    assert (dut.unchanged, dut.sealed) == (True, True)
    dut.pack.wait(900)
    assert dut.status[state] == asleep


@pytest.mark.parametrize("name", [JTM, BQ, JT])
def test_what_went_wrong_since_the_programming_is_found(name):
    dut = PackUnderTest(example(name)).finished()
    dut.pack.battery.milliohms[0] += 200
    assert failed(dut.accept()) == {"resistance"}
    dut.pack.wait(900)
    dut.pack.set(voltage_mv=3300 * dut.golden.cells)
    dut.pack.wait(60)
    dut.currents.clear()
    assert dut.accept().error_kind == "needs-charge"
    assert not dut.currents


@pytest.mark.parametrize("name", [BQ, NIMH])
def test_the_vfc_calibration_is_confirmed_only_once_it_is_over(name):
    dut = PackUnderTest(example(name))
    assert dut.program().steps[-1].status == "started"
    dut.currents.clear()
    assert failed(dut.accept()) == {"vfc_calibrated"}
    assert "test it again later" in dut.error.hint
    assert not dut.currents, "a load would spoil it"
    dut.pack.wait(600)
    assert measured(dut.accept())["vfc_calibrated"].passed


def test_a_vfc_calibration_that_lost_its_power_is_found():
    dut = PackUnderTest(example(BQ))
    dut.program()
    dut.pack.gauge.power_cycle()
    dut.pack.wait(900)
    assert failed(dut.accept()) == {"vfc_calibrated"}


@pytest.mark.parametrize("name", [JTM, BQ, JT])
def test_a_pack_under_another_label_fails(name):
    assert PackUnderTest(example(name)).finished().accept(serial="LOT-0001").error_kind == "other-identity"


@pytest.mark.parametrize("name", [JTM, BQ, JT])
def test_a_pack_that_was_never_programmed_fails(name):
    dut = PackUnderTest(example(name))
    assert (dut.accept(serial=None).outcome, dut.unchanged) == ("fail", True)


@pytest.mark.parametrize("name", [JTM, BQ, JT])
def test_an_open_pack_fails_only_if_its_image_seals(name):
    dut = PackUnderTest(example(name, seal=False)).finished()
    assert dut.accept().outcome == "pass", dut.error
    attempt = dut.accept(example(name))
    assert (attempt.outcome, attempt.error_kind, dut.sealed) == ("fail", "not-sealed", False)


def test_a_fixture_for_bare_boards_cannot_give_the_final_pass():
    dut = PackUnderTest(example(JTM), bare_board=True)
    with simulated_bench(dut.pack, bare=True) as bench:
        attempt = dut.accept(station=StationSpec.model_validate(bench.station()))
    assert (attempt.outcome, attempt.error_kind, dut.transactions) == ("error", "bench", 0)


def test_at_the_command_line_each_verdict_has_its_record(cli, tmp_path):
    file, junit = tmp_path / "pack.json", tmp_path / "junit.xml"
    PackUnderTest(example(BQ)).finished().pack.save(file)
    final = ("verify", path_of(BQ), "--accept", "--serial", "LOT-4711", "--port")
    good = cli(*final, f"sim:{file}")
    assert good.code == 0
    assert "vfc_calibrated" in good.out
    assert "PASS  LOT-4711" in good.out
    assert cli(*final, f"sim:{file}?imbalance=60mV", "--json", "--junit", junit).kind == (1, "not-accepted")
    assert junit.read_text(encoding="utf-8").count("<failure") == 1
    records = cli("records", "export", "--format", "jsonl", "--simulated").lines
    assert sorted((each["job"], each["outcome"]) for each in records) == [("accept", "fail"), ("accept", "pass")]


@pytest.mark.parametrize("name", [JTM, BQ, JT])
def test_a_final_test_straight_after_another_is_not_misled_by_its_load(name):
    dut = PackUnderTest(example(name)).finished()
    for pause in (0, 0, 1):
        dut.pack.wait(pause)
        assert dut.accept().outcome == "pass", dut.error
