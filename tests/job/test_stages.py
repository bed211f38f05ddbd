"""A product that is made in stages: board, pack and final."""

import pytest

from jtmprog import api
from jtmprog.files.durations import DAY, HOUR
from jtmprog.sim.bench.station import simulated_bench
from jtmprog.station.config import StationSpec
from tests.job.rig import BQ, JTM, PackUnderTest, example, failed, measured, path_of, station
from tests.support import edited

JT = "jt2002-2s"
ROUTE = "stages: {board: {}, final: {rest: 72 h}}\n"
A, B = "DEMO-0001", "DEMO-0002"


def staged(folder, name=JTM, *changes, stages=ROUTE):
    return api.load_golden(edited(path_of(name), folder, *changes, add=stages))


def without_calibration(name=JTM):
    text = path_of(name).read_text(encoding="utf-8")
    return text[text.index("\ncalibration:") : text.index("\naccept:")], ""


@pytest.fixture
def run(tmp_path):
    def run(dut, stage, serial=A, golden=None, **options):
        dut.transactions = 0
        return dut.program(golden, serial, stage=stage, records=tmp_path / "records.sqlite", **options)

    return run


def steps(attempt):
    return [step.name for step in attempt.steps]


def constants(dut):
    held = dut.golden.profile.decode(dut.stored())
    return {field.name: raw for field, raw in held.stored() if field.owner == "calibration"}


@pytest.mark.parametrize("adapter", ["", "ft232h"])
@pytest.mark.parametrize("name", [JTM, BQ, JT])
def test_each_gauge_goes_from_board_to_carton(name, adapter, tmp_path, run):
    dut = PackUnderTest(staged(tmp_path, name), adapter=adapter)
    board = run(dut, "board")
    assert (board.outcome, board.job, board.pack_state) == ("pass", "board", "written"), dut.error
    assert dut.forced and not dut.sealed and not board.identity and board.serial is None
    assert (board.stages, board.rest_seconds) == (["board", "pack", "final"], 72 * HOUR)
    assert not {"cell_voltage", "resistance"} & measured(board).keys()
    calibrated = constants(dut)

    dut.forced.clear()
    pack = run(dut, "pack")
    assert (pack.outcome, pack.pack_state) == ("pass", "sealed"), dut.error
    assert dut.sealed and pack.identity and not dut.forced and "protection" not in steps(pack)
    assert constants(dut) == calibrated
    assert measured(pack)["current"].passed and measured(pack)["resistance"].passed

    dut.pack.wait(3 * DAY)
    final = run(dut, "final")
    assert (final.outcome, final.job) == ("pass", "accept"), dut.error


def test_a_board_that_was_never_calibrated_is_refused_under_an_image_with_no_calibration(tmp_path, run):
    dut = PackUnderTest(staged(tmp_path, JTM, without_calibration()))
    assert (run(dut, "pack").error_kind, dut.error.exit_code) == ("stage-not-passed", 4)
    assert dut.transactions == 0 and not dut.sealed


def test_a_stage_is_refused_out_of_turn_and_the_final_test_says_when_it_is_due(tmp_path, run):
    dut = PackUnderTest(staged(tmp_path))
    assert run(dut, "final").error_kind == "stage-not-passed"
    run(dut, "board")
    assert run(dut, "final").error_kind == "stage-not-passed" and "pack stage" in dut.error.message
    run(dut, "pack")
    dut.pack.wait(71.9 * HOUR)
    assert (run(dut, "final").error_kind, dut.transactions) == ("not-due", 0) and "due at" in dut.error.message
    dut.pack.wait(0.1 * HOUR)
    assert run(dut, "final").outcome == "pass"


def test_a_failed_board_is_refused_at_the_pack_stage(tmp_path, run):
    dut = PackUnderTest(staged(tmp_path, JT), off_limits="over_charge")
    assert run(dut, "board").outcome == "fail"
    assert run(dut, "pack").error_kind == "stage-not-passed"


@pytest.mark.parametrize("tested", [True, False])
@pytest.mark.parametrize("name", [JTM, BQ, JT])
def test_a_swapped_or_untested_board_fails_unwritten(name, tested, tmp_path, run):
    golden = staged(tmp_path, name)
    right, wrong = PackUnderTest(golden, seed=1), PackUnderTest(golden, seed=2)
    run(right, "board", A)
    if tested:
        run(wrong, "board", B)
    before = wrong.stored()
    attempt = run(wrong, "pack", A)
    assert (attempt.outcome, attempt.error_kind, attempt.pack_state) == ("fail", "other-board", "untouched")
    assert wrong.stored() == before
    retest = run(right, "pack", A)
    assert retest.outcome == "pass" and not any("may not ship" in each for each in retest.warnings)


def test_an_untested_board_is_caught_by_its_fields_where_nothing_is_calibrated(tmp_path, run):
    golden = staged(tmp_path, JTM, without_calibration())
    assert run(PackUnderTest(golden, seed=1), "board").outcome == "pass"
    untested = PackUnderTest(golden, seed=2)
    assert [run(untested, "pack", rework=rework).error_kind for rework in (False, False, True)] == ["other-board"] * 3


def test_a_board_that_passed_without_a_test_of_this_revision_goes_back(tmp_path, run):
    dut = PackUnderTest(staged(tmp_path, JTM, without_calibration()))
    run(dut, "board")
    assert run(dut, "pack", golden=staged(tmp_path)).error_kind == "stage-not-passed"
    assert "calibrate" in dut.error.message and dut.transactions == 0


def test_a_later_revision_is_written_at_the_pack_stage(tmp_path, run):
    dut = PackUnderTest(staged(tmp_path, BQ))
    run(dut, "board")
    later = staged(tmp_path, BQ, ("remaining_time_alarm: 10 min", "remaining_time_alarm: 12 min"))
    assert run(dut, "pack", golden=later).outcome == "pass" and dut.field("remaining_time_alarm") == 12


@pytest.mark.parametrize(("meter_error", "passes"), [(1, True), (5, False)])
def test_the_kept_calibration_is_held_to_the_images_tolerance(meter_error, passes, tmp_path, run, monkeypatch):
    dut = PackUnderTest(staged(tmp_path), noise=0)
    run(dut, "board")
    terminals = property(lambda battery: battery.voltage_mv + meter_error)
    monkeypatch.setattr(type(dut.pack.battery), "terminal_mv", terminals)
    attempt = run(dut, "pack")
    assert measured(attempt)["voltage"].high == 3
    assert (failed(attempt), dut.sealed) == ((set(), True) if passes else ({"voltage"}, False))


def test_a_channel_with_no_meter_at_the_pack_stage_is_recorded_as_not_measured(tmp_path, run):
    dut = PackUnderTest(staged(tmp_path))
    run(dut, "board")
    assert run(dut, "pack", station=station(meters={"voltage": "3800 mV"})).error_kind == "bench"
    attempt = run(dut, "pack", station=station(meters={"temperature": "25 °C"}))
    assert attempt.outcome == "pass" and measured(attempt)["temperature"].value is None


def test_each_stage_needs_a_fixture_that_suits_it(tmp_path, run):
    dut = PackUnderTest(staged(tmp_path))
    assert run(dut, "board", station=station(live_cells=True)).error_kind == "bench"
    assert run(dut, "board", station=station(live_cells=False)).outcome == "pass"
    assert (run(dut, "pack", station=station(live_cells=False)).error_kind, dut.transactions) == ("bench", 0)


@pytest.mark.parametrize("stage", ["board", "pack"])
def test_rework_makes_the_later_stages_due_again(stage, tmp_path, run):
    dut = PackUnderTest(staged(tmp_path))
    run(dut, "board")
    run(dut, "pack")
    dut.pack.wait(3 * DAY)
    assert run(dut, "final").outcome == "pass"
    assert run(dut, stage, rework=True).outcome == "pass", dut.error
    if stage == "board":
        assert run(dut, "final").error_kind == "stage-not-passed"
        assert run(dut, "pack").outcome == "pass", dut.error
    assert run(dut, "final").error_kind == "not-due"
    dut.pack.wait(3 * DAY)
    assert run(dut, "final").outcome == "pass" and dut.sealed


def test_with_no_board_stage_the_pack_stage_does_the_whole_job(tmp_path, run):
    staged_steps = steps(run(PackUnderTest(staged(tmp_path, stages="stages: {final: {rest: 1 h}}\n")), "pack"))
    assert staged_steps == steps(run(PackUnderTest(example(JTM)), None, B))


@pytest.mark.parametrize(
    ("stages", "stage", "fixture", "serial", "message"),
    [
        (ROUTE, None, None, A, "no stage is given"),
        (ROUTE, "weld", None, A, "no stage 'weld'"),
        (ROUTE, "board", "final", A, "is for the final stage"),
        (ROUTE, "board", None, None, "by its label"),
        (ROUTE, "final", None, None, "by its label"),
        ("", "board", None, A, "has no board stage"),
        ("stages: {board: {pattern: 'PCB-[0-9]{6}'}}\n", "board", None, A, "does not fit this product's boards"),
    ],
)
def test_a_stage_that_cannot_be_run_is_refused(stages, stage, fixture, serial, message, tmp_path):
    dut = PackUnderTest(staged(tmp_path, stages=stages))
    with dut.open(station=station(stage=fixture)) as pack, pytest.raises(api.BadInput, match=message):
        api.program(pack, dut.golden, serial, stage=stage, records=":memory:")
    assert dut.transactions == 0


def test_a_dry_run_shows_what_each_stage_would_write(tmp_path, run):
    dut = PackUnderTest(staged(tmp_path))

    def changes(stage):
        with dut.open() as pack:
            return {row.field for row in api.dry_run(pack, dut.golden, A, stage=stage).differences}

    assert "design_capacity" in changes("board") and "block_a" not in changes("board") and dut.unchanged
    run(dut, "board")
    assert (changes("board"), changes("pack")) == (set(), {"block_a"})
    with pytest.raises(api.BadInput, match="no dry run"):
        changes("final")


def test_the_pack_stage_leaves_no_load_on_a_bench_of_instruments(tmp_path, run):
    dut = PackUnderTest(staged(tmp_path), seed=2)
    run(dut, "board")
    with simulated_bench(dut.pack) as bench:
        assert run(dut, "pack", station=StationSpec.model_validate(bench.station())).outcome == "pass"
    assert dut.pack.battery.current_ma == 0


def test_a_board_that_is_in_a_pack_is_not_work_in_process(tmp_path, run, cli):
    golden = staged(tmp_path, stages="stages: {board: {pattern: 'PCB-[0-9]{6}'}, final: {rest: 72 h}}\n")
    mounted, records = PackUnderTest(golden), tmp_path / "records.sqlite"
    run(PackUnderTest(golden, seed=2), "board", "PCB-000002")
    run(mounted, "board", "PCB-000001")
    with mounted.open() as pack:
        api.program(pack, golden, A, stage="pack", components={"board": "PCB-000001"}, records=records)
    report = cli("records", "report", "--records", records, "-o", tmp_path / "r.html", "--json")
    assert report.json["work_in_process"] == {"pack": 1, "final": 1}


def test_the_report_gives_the_yield_by_stage_and_the_work_in_process(tmp_path, run, cli):
    golden = staged(tmp_path)
    seats = {f"DEMO-000{seed}": PackUnderTest(golden, seed=seed) for seed in (1, 2, 3, 4)}
    for serial, dut in seats.items():
        run(dut, "board", serial)
    run(seats[A], "pack", A)
    run(seats[A], "pack", B)
    records = ("--records", tmp_path / "records.sqlite")
    report = cli("records", "report", *records, "-o", tmp_path / "report.html", "--json").json
    assert report["work_in_process"] == {"pack": 2, "final": 1}
    assert {stage: each["first_pass_yield"] for stage, each in report["by_stage"].items()} == {"board": 1, "pack": 0.5}
    assert "<b>2</b> waiting for the pack stage" in (tmp_path / "report.html").read_text(encoding="utf-8")
