"""The pack is judged on calibrated readings before the seal, and each check is a measurement with its limits."""

import copy
import re
from dataclasses import replace

import pytest

from jtmprog.gauges.readings import Vitals
from jtmprog.gauges.sampler import Observation
from jtmprog.job.acceptance.failures import rejection
from jtmprog.job.acceptance.limits import judge_pack
from jtmprog.measure import Measurement
from jtmprog.reports.wording import readable_name
from jtmprog.sim.bench.station import simulated_bench
from jtmprog.station.config import StationSpec
from tests.job.rig import BQ, JT, JTM, LFP, NIMH, PackUnderTest, example, failed, measured, path_of, port_of, station
from tests.support import GOLDEN, RELEASED, edited

FLAGS = {"over_voltage_flag", "under_voltage_flag", "over_temperature_flag", "charge_fet_off", "discharge_fet_off"}
CELLS = {f"cell_{number}" for number in range(1, 5)}


@pytest.mark.parametrize(
    "path",
    [path for folder in (GOLDEN, RELEASED) for path in sorted(folder.glob("*.yaml")) if "route" not in path.stem],
    ids=lambda path: path.stem,
)
def test_every_example_passes_a_good_pack(cli, path):
    result = cli("program", path, *port_of(path.stem), "--serial", "LOT-4711", "--json")
    assert (result.code, result.json["pack_state"]) == (0, "sealed")
    steps = [step["name"] for step in result.json["steps"]]
    assert steps.index("screen") < steps.index("calibrate") < steps.index("accept") < steps.index("seal")


@pytest.mark.parametrize(
    ("name", "age", "options", "kind", "checks"),
    [
        (JTM, "new", {"voltage": 3450}, "needs-charge", {"cell_voltage"}),
        (JTM, "new", {"voltage": 3950}, "not-accepted", {"cell_voltage"}),
        (JTM, "new", {"temperature": 37}, "not-accepted", {"pack_temperature"}),
        (JTM, "new", {"temperature": 13}, "not-accepted", {"pack_temperature"}),
        (JTM, "new", {"resistance": 165}, "not-accepted", {"resistance"}),
        (JTM, "new", {"resistance": 15}, "not-accepted", {"resistance"}),
        (JTM, "released", {"voltage": 4280}, "unsafe", {"cell_voltage"}),
        (JTM, "released", {"temperature": 48}, "not-accepted", {"pack_temperature"}),
        (JTM, "released", {"weld": 500}, "not-accepted", {"resistance"}),
        (BQ, "new", {"voltage": 4 * 3400}, "needs-charge", CELLS),
        (BQ, "new", {"imbalance": 45}, "not-accepted", {"imbalance"}),
        (BQ, "new", {"cell_voltages": [3520, 3520, 3400, 3520]}, "not-accepted", {"cell_3", "imbalance"}),
        (BQ, "new", {"weld": 200}, "not-accepted", {"resistance"}),
        (BQ, "new", {"fet_off": "charge"}, "not-accepted", {"charge_fet_off"}),
        (BQ, "released", {"imbalance": 150}, "not-accepted", {"imbalance"}),
        (JT, "new", {"weld": 200}, "not-accepted", {"resistance"}),
        (JT, "released", {"imbalance": 700}, "unsafe", {"imbalance"}),
        (JT, "released", {"fet_off": "discharge"}, "not-accepted", {"discharge_fet_off"}),
        (NIMH, "new", {"voltage": 11000}, "needs-charge", {"cell_voltage"}),
        (LFP, "new", {"voltage": 4 * 3500}, "not-accepted", CELLS),
    ],
)
def test_a_pack_out_of_limits_is_not_sealed(name, age, options, kind, checks):
    dut = PackUnderTest(example(name, age), **options)
    attempt = dut.program()
    assert (attempt.outcome, attempt.error_kind, attempt.steps[-1].name) == ("fail", kind, "accept")
    assert failed(attempt) == checks
    assert all(check in attempt.error_message for check in checks)
    assert (attempt.pack_state, dut.sealed) == ("written", False)


@pytest.mark.parametrize("name", [JTM, BQ])
def test_a_pack_too_hot_that_the_screen_could_not_be_sure_of_is_unsafe(name):
    attempt = PackUnderTest(example(name), temperature=62).program()
    assert (attempt.error_kind, attempt.steps[-1].name) == ("unsafe", "accept")


@pytest.mark.parametrize(("volts", "kind"), [(5, "unsafe"), (8, "needs-charge")])
def test_a_ruined_pack_that_only_a_meter_sees_is_not_sent_to_be_charged(cli, tmp_path, volts, kind):
    text = path_of(BQ, "released").read_text(encoding="utf-8")
    image = edited(path_of(BQ, "released"), tmp_path, (text[text.index("calibration:\n") :], "seal: true\n"))
    assert cli("program", image, "--eeprom-port", f"sim:?voltage={volts}V", "--json").kind == (1, kind)


@pytest.mark.parametrize(
    ("flags", "kind"),
    [
        (["under_voltage_flag", "discharge_fet_off"], "needs-charge"),
        (["discharge_fet_off"], "not-accepted"),
        (["under_voltage_flag", "charge_fet_off"], "not-accepted"),
    ],
)
def test_a_cut_off_that_empty_cells_explain_is_no_second_fault(flags, kind):
    found = [Measurement("cell_1", 2900, "mV", 3500, 3900), *(Measurement(name, 1, "", 0, 0) for name in flags)]
    assert rejection(found, example(BQ).chemistry).kind == kind


def test_a_pack_that_was_sent_to_be_charged_then_passes():
    dut = PackUnderTest(example(BQ), voltage=4 * 3400)
    assert dut.program().error_kind == "needs-charge"
    dut.pack.set(voltage_mv=4 * 3700)
    dut.pack.wait(60)
    assert (dut.program().outcome, dut.sealed) == ("pass", True)


@pytest.mark.parametrize("name", [JTM, BQ, JT])
def test_running_again_does_not_wear_a_failure_away(name):
    dut = PackUnderTest(example(name), weld=200)
    for _ in range(2):
        assert (failed(dut.program()), dut.sealed) == ({"resistance"}, False)


def test_each_check_is_in_the_output_the_record_and_the_report(cli, tmp_path):
    shown = cli("program", path_of(BQ), "--port", "sim:", "--serial", "LOT-4711").out
    (record,) = cli("records", "export", "--format", "jsonl", "--simulated").lines
    assert cli("records", "report", "--simulated", "-o", tmp_path / "r.html").code == 0
    report = (tmp_path / "r.html").read_text(encoding="utf-8")
    limits = dict.fromkeys(CELLS, (3500, 3900)) | dict.fromkeys(FLAGS, (0, 0))
    limits |= {"imbalance": (None, 30), "cell_count": (4, 4), "pack_temperature": (15, 35), "resistance": (80, 320)}
    limits |= {"voltage_against_meter": (-45.6, 45.6), "temperature_against_meter": (-5, 5)}
    kept = {each["name"]: each for each in record["measurements"]}
    for name, (low, high) in limits.items():
        assert (kept[name]["low"], kept[name]["high"], kept[name]["passed"]) == (low, high, True), name
        assert re.search(rf"^{name} .*{high or 'no'}.* ok", shown, re.MULTILINE), name
        assert readable_name(name) in report
    assert re.fullmatch(r"by the meter, after [\d.]+ s at -2000 mA", kept["resistance"]["note"])
    assert kept["resistance"]["note"] in shown


@pytest.mark.parametrize(("name", "current"), [(JTM, -250), (BQ, -2000)])
def test_resistance_comes_from_the_calibrations_own_load_at_no_cost(name, current):
    dut = PackUnderTest(example(name), resistance=120)
    attempt = dut.program()
    assert measured(attempt)["resistance"].value == pytest.approx(120, abs=5)
    assert dut.currents == [current]
    assert next(step.seconds for step in attempt.steps if step.name == "accept") == 0


def test_a_gauge_with_no_calibration_channels_is_held_to_its_gain_error():
    golden = example(JTM, calibration=None)
    profile = copy.copy(golden.profile)
    object.__setattr__(profile, "spec", profile.spec.model_copy(update={"channels": {}}))
    seen = Observation(Vitals(3840, 0, 25), {"voltage": 3800}, loaded=False, seconds=1)
    found = {each.name: each for each in judge_pack(replace(golden, profile=profile), seen)}
    assert (found["voltage_against_meter"].value, found["voltage_against_meter"].passed) == (40, True)


def test_the_image_may_name_its_own_pulse():
    dut = PackUnderTest(
        example(JTM, calibration=None, accept={"resistance": {"max": 150}, "load": 500}), resistance=100
    )
    found = measured(dut.program())["resistance"]
    assert dut.currents == [-500]
    assert found.value == pytest.approx(100, abs=5)
    assert found.note.endswith("at -500 mA")


def test_without_a_meter_the_gauge_finds_the_weld():
    dut = PackUnderTest(example(BQ)).finished()
    dut.pack.battery.milliohms[1] += 250
    attempt = dut.accept(station=station(meters={"voltage": "prompt", "current": "prompt"}))
    assert failed(attempt) == {"resistance"}
    assert measured(attempt)["resistance"].note.startswith("by the gauge")


@pytest.mark.parametrize(
    ("name", "gaps"), [(JT, {"resistance"}), (NIMH, {"imbalance", "cell_count", "charge"}), (BQ, set())]
)
def test_a_pass_says_what_nothing_measured(name, gaps):
    attempt = PackUnderTest(example(name, "released")).program()
    assert attempt.outcome == "pass"
    assert {each.name for each in attempt.measurements if each.value is None and each.note} == gaps


@pytest.mark.parametrize(
    ("golden", "fixture", "words"),
    [
        (example(NIMH, accept={"imbalance": {"max": 30}}), {}, "imbalance"),
        (example(JTM, calibration=None), {"sources": {"load": "prompt"}}, "no load source"),
        (example(BQ), {"meters": dict.fromkeys(("tap1", "tap2", "tap3", "tap4"), "prompt")}, "nobody to ask"),
    ],
)
def test_what_the_bench_cannot_measure_is_refused_before_any_traffic(golden, fixture, words):
    dut = PackUnderTest(golden)
    attempt = dut.program(station=station(**fixture))
    assert (attempt.outcome, attempt.error_kind, attempt.pack_state) == ("error", "bench", "untouched")
    assert words in attempt.error_message
    assert dut.transactions == 0


@pytest.mark.parametrize("name", [JTM, JT])
def test_a_bare_board_is_judged_as_a_board(name):
    dut = PackUnderTest(example(name), bare_board=True)
    with simulated_bench(dut.pack, bare=True) as bench:
        attempt = dut.program(station=StationSpec.model_validate(bench.station()))
        assert not bench.left_on
        assert not bench.violations
    steps = {step.name: step.detail for step in attempt.steps}
    assert attempt.outcome == "pass", dut.error
    assert "screen" not in steps
    assert steps["accept"].endswith("as a board")
    for check in ("cell_voltage", "resistance", "temperature"):
        assert measured(attempt)[check].passed is None


@pytest.mark.parametrize(("name", "value"), [("firmware", "0x0103"), ("chem_id", "0x0200")])
def test_another_chip_is_refused_before_any_write_and_recorded(cli, name, value):
    dut = PackUnderTest(example(JTM), **{name: int(value, 16)})
    assert dut.program().error_kind == "wrong-chip"
    assert (dut.unchanged, dut.currents) == (True, [])
    result = cli("program", path_of(JTM), *port_of(JTM, f"{name}={value}"), "--serial", "LOT-4711", "--json")
    assert (result.kind, result.json["pack_state"]) == ((4, "wrong-chip"), "untouched")
    (record,) = cli("records", "export", "--format", "jsonl", "--simulated").lines
    assert (record["outcome"], record["versions"][name]) == ("fail", value)


def test_a_dry_run_refuses_that_chip_too(cli):
    assert cli("program", path_of(JTM), "--port", "sim:", "--dry-run").code == 0
    assert cli("program", path_of(JTM), "--port", "sim:?firmware=3", "--dry-run", "--json").kind == (4, "wrong-chip")


def test_the_versions_are_recorded_though_the_image_asks_for_none():
    attempt = PackUnderTest(example(JTM, "released"), firmware=0x0103).program()
    assert attempt.outcome == "pass"
    assert attempt.versions.keys() == {"firmware", "hardware", "chem_id"}
    assert (attempt.versions["firmware"], attempt.versions["chem_id"]) == ("0x0103", "0x0100")
