"""An over-discharged or dangerous pack is refused before any load, in words that say what to do with it."""

import pytest

from jtmprog.sim.bench.station import simulated_bench
from jtmprog.station.config import StationSpec
from tests.job.rig import BQ, FOLDERS, JT, JTM, LFP, NIMH, PackUnderTest, example, failed, path_of, port_of, station
from tests.support import edited

UNSAFE, CHARGE = "it may be unsafe. Do not charge it", "Send it to be charged"


@pytest.mark.parametrize("age", FOLDERS)
@pytest.mark.parametrize(
    ("name", "options", "kind", "words"),
    [
        (JTM, {"voltage": 4600}, "unsafe", "over-charged"),
        (JTM, {"temperature": 75}, "unsafe", "hot"),
        (JTM, {"voltage": 1200}, "unsafe", "over-discharged"),
        (JTM, {"voltage": 2700}, "low-voltage", "flat"),
        (JTM, {"thermistor": -40}, "temperature", "thermistor is open"),
        (BQ, {"voltage": 4 * 2000}, "low-voltage", "flat"),
        (BQ, {"voltage": 4 * 1200}, "unsafe", "over-discharged"),
        (BQ, {"voltage": 4 * 4500}, "unsafe", "over-charged"),
        (BQ, {"imbalance": 700}, "unsafe", "apart"),
        (BQ, {"temperature": 75}, "unsafe", "hot"),
        (BQ, {"cells": 5}, "unsafe", "more than 4 cells"),
        (BQ, {"cells": 3}, "broken-tap", "cell 4"),
        (BQ, {"broken_tap": 2}, "broken-tap", "cell 2"),
        (JT, {"voltage": 4 * 4500}, "unsafe", "over-charged"),
        (JT, {"temperature": 75}, "unsafe", "hot"),
        (NIMH, {"voltage": 10 * 1700}, "unsafe", "over-charged"),
    ],
)
def test_a_bad_pack_meets_no_load_and_no_seal(age, name, options, kind, words):
    dut = PackUnderTest(example(name, age), **options)
    attempt = dut.program()
    assert (attempt.outcome, attempt.error_kind, attempt.steps[-1].name) == ("fail", kind, "screen")
    assert words in dut.error.message
    assert (UNSAFE in dut.error.hint) == (kind == "unsafe")
    assert (CHARGE in dut.error.hint) == (kind == "low-voltage")
    assert failed(attempt)
    assert not dut.currents
    assert not dut.forced
    assert not dut.sealed
    assert (attempt.pack_state == "untouched") == dut.unchanged


@pytest.mark.parametrize("age", FOLDERS)
def test_an_over_charged_cell_at_the_command_line(cli, age):
    result = cli("program", path_of(JTM, age), "--port", "sim:?voltage=4.6V", "--serial", "LOT-4711")
    assert result.code == 1
    assert "FAIL  LOT-4711  untouched" in result.out
    assert "over-charged" in result.err
    assert "Quarantine the pack" in result.err


@pytest.mark.parametrize(("options", "code"), [("voltage=8V", 4), ("voltage=18V", 1), ("imbalance=700mV", 1)])
def test_a_bad_stack_is_a_fail_and_no_error(cli, options, code):
    result = cli("program", path_of(BQ), *port_of(BQ, options), "--serial", "LOT-4711", "--json")
    assert (result.code, result.json["outcome"]) == (code, "fail")


def test_an_image_for_three_cells_fails_on_four(cli, tmp_path):
    volts = (16800, 14800, 15200, 15800, 12000, 13000, 13600)
    changes = [(f" {mv} mV", f" {mv * 3 // 4} mV") for mv in volts]
    three = edited(path_of(BQ, "released"), tmp_path, ("lcc: 3", "lcc: 2"), *changes)
    assert cli("program", three, "--port", "sim:", "--serial", "LOT-1").code == 0
    result = cli("program", three, "--port", "sim:?cells=4", "--serial", "LOT-2", "--json")
    assert (result.code, result.json["outcome"], result.json["pack_state"]) == (1, "fail", "untouched")


@pytest.mark.parametrize("name", [BQ, JT])
@pytest.mark.parametrize("options", [{"temperature": 75}, {"voltage": 5000}, {}])
def test_an_image_that_is_stored_and_not_yet_loaded_does_not_get_round_the_screen(name, options):
    earlier = PackUnderTest(example(name, seal=False, shipping=None)).finished()
    dut = PackUnderTest(example(name), **options)
    dut.pack.gauge.rom.data[:] = earlier.pack.gauge.rom.data
    attempt = dut.program()
    if options:
        assert (attempt.error_kind, attempt.steps[-1].name) == ("unsafe", "screen")
        assert not dut.currents
    else:
        assert attempt.outcome == "pass"


@pytest.mark.parametrize("name", [JTM, BQ, JT])
@pytest.mark.parametrize("cell_mv", [3050, 4200])
@pytest.mark.parametrize("seed", [1, 2])
def test_an_uncalibrated_gauge_does_not_condemn_an_empty_or_a_full_pack(name, cell_mv, seed):
    golden = example(name, "released")
    dut = PackUnderTest(golden, voltage=cell_mv * golden.cells, seed=seed)
    assert dut.program().outcome == "pass", dut.error


def test_the_limits_are_the_chemistrys_own():
    assert PackUnderTest(example(LFP), voltage=4 * 3300).program().outcome == "pass"
    assert PackUnderTest(example(LFP), voltage=4 * 3900).program().error_kind == "unsafe"


def test_a_blank_gauge_is_screened_as_soon_as_it_has_its_image():
    names = [(step.name, step.status) for step in PackUnderTest(example(BQ)).program().steps]
    at = names.index(("screen", "skipped"))
    assert [name for name, _ in names[at + 1 : at + 4]] == ["write", "screen", "calibrate"]


def test_a_real_load_stays_off_too():
    dut = PackUnderTest(example(BQ), imbalance=700)
    with simulated_bench(dut.pack) as bench:
        assert dut.program(station=StationSpec.model_validate(bench.station())).error_kind == "unsafe"
        assert not bench.left_on
    assert not dut.currents


def test_a_station_that_denies_its_cells_still_seals_no_over_charged_one():
    dut = PackUnderTest(example(JTM), voltage=4600)
    attempt = dut.program(station=station(live_cells=False))
    assert (attempt.error_kind, failed(attempt), dut.sealed) == ("unsafe", {"cell_voltage_supply"}, False)
