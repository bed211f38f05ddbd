"""`verify --accept`: the checks alone, with a record, on a finished pack."""

import pytest

from jtmprog.sim.bench.station import simulated_bench
from jtmprog.station.config import StationSpec
from tests.job.rig import BQ, JT, JTM, NIMH, Seat, example, failed, measured, path_of


@pytest.mark.parametrize(
    ("name", "state", "asleep"),
    [(JTM, "power_mode", "hibernate"), (BQ, "storage_mode", "entered"), (JT, "power_mode", "sleep")],
)
def test_a_sealed_pack_is_judged_unchanged_and_left_asleep_again(name, state, asleep):
    seat = Seat(example(name)).finished()
    assert seat.status[state] == asleep
    attempt = seat.accept()
    assert (attempt.outcome, attempt.job, attempt.pack_state) == ("pass", "accept", "untouched"), seat.error
    assert measured(attempt)["resistance"].passed
    assert (seat.unchanged, seat.sealed) == (True, True)
    seat.pack.wait(900)
    assert seat.status[state] == asleep


@pytest.mark.parametrize("name", [JTM, BQ, JT])
def test_what_went_wrong_since_the_programming_is_found(name):
    seat = Seat(example(name)).finished()
    seat.pack.battery.milliohms[0] += 200
    assert failed(seat.accept()) == {"resistance"}
    seat.pack.wait(900)
    seat.pack.set(voltage_mv=3300 * seat.golden.cells)
    seat.pack.wait(60)
    seat.currents.clear()
    assert seat.accept().error_kind == "needs-charge"
    assert not seat.currents


@pytest.mark.parametrize("name", [BQ, NIMH])
def test_the_vfc_calibration_is_confirmed_only_once_it_is_over(name):
    seat = Seat(example(name))
    assert seat.program().steps[-1].status == "started"
    seat.currents.clear()
    assert failed(seat.accept()) == {"vfc_calibrated"}
    assert "test it again later" in seat.error.hint
    assert not seat.currents, "a load would spoil it"
    seat.pack.wait(600)
    assert measured(seat.accept())["vfc_calibrated"].passed


def test_a_vfc_calibration_that_lost_its_power_is_found():
    seat = Seat(example(BQ))
    seat.program()
    seat.pack.gauge.power_cycle()
    seat.pack.wait(900)
    assert failed(seat.accept()) == {"vfc_calibrated"}


@pytest.mark.parametrize("name", [JTM, BQ, JT])
def test_a_pack_under_another_label_fails(name):
    assert Seat(example(name)).finished().accept(serial="LOT-0001").error_kind == "other-identity"


@pytest.mark.parametrize("name", [JTM, BQ, JT])
def test_a_pack_that_was_never_programmed_fails(name):
    seat = Seat(example(name))
    assert (seat.accept(serial=None).outcome, seat.unchanged) == ("fail", True)


@pytest.mark.parametrize("name", [JTM, BQ, JT])
def test_an_open_pack_fails_only_if_its_image_seals(name):
    seat = Seat(example(name, seal=False)).finished()
    assert seat.accept().outcome == "pass", seat.error
    attempt = seat.accept(example(name))
    assert (attempt.outcome, attempt.error_kind, seat.sealed) == ("fail", "not-sealed", False)


def test_a_fixture_for_bare_boards_cannot_give_the_final_pass():
    seat = Seat(example(JTM), bare_board=True)
    with simulated_bench(seat.pack, bare=True) as bench:
        attempt = seat.accept(station=StationSpec.model_validate(bench.station()))
    assert (attempt.outcome, attempt.error_kind, seat.transactions) == ("error", "bench", 0)


def test_at_the_command_line_each_verdict_has_its_record(cli, tmp_path):
    file, junit = tmp_path / "pack.json", tmp_path / "junit.xml"
    Seat(example(BQ)).finished().pack.save(file)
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
    seat = Seat(example(name)).finished()
    for pause in (0, 0, 1):
        seat.pack.wait(pause)
        assert seat.accept().outcome == "pass", seat.error
