"""`golden fit` as it is run."""

import re
from dataclasses import replace

import pytest
from pytest import approx

from jtmprog.golden import load_golden
from tests.fitting import synthetic
from tests.fitting.synthetic import bdf_machine, capacity, discharge, lines, scaled, voltage_with
from tests.job.rig import path_of
from tests.support import BQ_LI, BQ_NI, GOLDEN, JT_2S, JT_4S, JTM, sample, write

LOGS = GOLDEN / "logs"
M50 = [f"Cell{cell}_{celsius}degC.csv" for cell in ("782_0p1C", "786_0p5C") for celsius in (0, 10, 25)]


@pytest.fixture
def fit(cli, tmp_path):
    def run(image, *arguments, empty="3.0V"):
        out = tmp_path / "out.yaml"
        out.unlink(missing_ok=True)
        result = cli("golden", "fit", image, *arguments, "--empty", empty, "-o", out, "--json")
        assert out.exists() == (result.code == 0)
        if out.exists():
            result.number = load_golden(out).values.number
            result.text = out.read_bytes().decode()
        result.warned = " ".join(result.json["warnings"])
        return result

    return run


def changed(source, folder, **fields):
    text = source.read_text(encoding="utf-8")
    for name, value in fields.items():
        text, count = re.subn(rf"(?m)^  {name}:.*\n", "" if value is None else f"  {name}: {value}\n", text)
        assert count == 1, name
    return write(folder / "changed.yaml", text)


def true_error(millivolts, percent, load, celsius):
    left = synthetic.left_at(millivolts, load, celsius) - synthetic.left_at(3000, load, celsius)
    return 100 * left * synthetic.CHARGE / capacity(load, celsius) - percent


def test_the_shipped_logs_are_current_and_say_what_they_are(fit):
    assert {path.name: path.read_text(encoding="utf-8") for path in LOGS.iterdir()} == synthetic.examples()
    assert fit(JTM, LOGS).warned.count("SYNTHETIC") == len(synthetic.EXAMPLES)


@pytest.mark.parametrize(("image", "parallel"), [(BQ_LI, 2), (JT_2S, 1), (JT_4S, 2), (JTM, 1)])
def test_every_example_passes_the_check_once_fitted(fit, cli, tmp_path, image, parallel):
    result = fit(image, LOGS, "--parallel", parallel)
    assert result.number("design_capacity") == approx(capacity(240) * parallel, rel=0.006)
    assert cli("golden", "check", tmp_path / "out.yaml", "--strict", "--json").json["hash"] == result.json["hash"]
    changeable = {part for name in result.json["fields"] for part in name.split(".")}
    before, after = image.read_text(encoding="utf-8").splitlines(), result.text.splitlines()
    assert {line.split(":")[0].strip() for line in set(before) ^ set(after)} <= changeable


def test_a_smart_gauges_fields(fit, saved):
    result = fit(BQ_LI, saved(bdf_machine(discharge(240))), saved(bdf_machine(discharge(2400))), "--parallel", 2)
    assert result.number("edv0") == 12000
    assert [result.number(f"voc{n}") for n in (25, 50, 75)] == approx(
        [4 * voltage_with(n, 240) for n in (25, 50, 75)], abs=2
    )
    assert result.number("cycle_count_threshold") / result.number("design_capacity") == approx(0.8, abs=0.001)
    for name, percent in (("edv2", 7.03), ("edv1", 3)):
        late, early = (true_error(result.number(name) / 4, percent, load, 25) for load in (240, 2400))
        report = result.json["thresholds"][name]["fitted"]
        assert (report["late"], report["early"]) == approx((-late, early), abs=0.05)
        assert early / -late == approx(1.5, abs=0.1)


def test_each_log_is_predicted_from_the_others_alone(fit, saved):
    twice = synthetic.run([(0, 60), (240, None), (-2000, None), (0, 60), (240, None)], every=60)
    report = fit(BQ_LI, saved(bdf_machine(twice)), saved(bdf_machine(discharge(2400)))).json["thresholds"]["edv2"]
    assert report["predicted"]["late"] == approx(-true_error(voltage_with(7.03, 2400), 7.03, 240, 25), abs=0.1)
    assert report["predicted"]["early"] == approx(true_error(voltage_with(7.03, 240), 7.03, 2400, 25), abs=0.1)
    assert report["was"]["early"] == approx(true_error(report["was"]["cell_mv"], 7.03, 2400, 25), abs=0.1)


def test_a_copy_of_a_log_predicts_nothing(fit, saved):
    log = bdf_machine(discharge())
    result = fit(BQ_LI, saved(log), saved(log))
    assert result.json["thresholds"]["edv2"]["predicted"] is None
    assert "it repeats log1.csv" in result.warned


def test_too_wide_a_range_is_warned_of_and_errs_early(fit, saved):
    assert "No fixed threshold" not in fit(BQ_LI, LOGS).warned
    result = fit(BQ_LI, saved(bdf_machine(discharge(120, every=120))), saved(bdf_machine(discharge(2400, -10))))
    report = result.json["thresholds"]["edv2"]["fitted"]
    assert "No fixed threshold suits" in result.warned
    assert (report["late"], report["early"] > 10) == (approx(4, abs=0.05), True)


def test_the_jtm6002_gets_no_prediction(fit, saved):
    result = fit(JTM, saved(bdf_machine(discharge(120, every=120))), saved(bdf_machine(discharge(480))))
    assert result.number("design_capacity") == approx(capacity(480), abs=1)
    assert result.number("qmax0") == approx(synthetic.CHARGE * (1 - synthetic.left_at(2800, 120)), abs=1)
    assert result.number("design_energy") / result.number("design_capacity") == approx(3.7, abs=0.05)
    assert (result.number("terminate_voltage"), result.json["thresholds"]) == (3000, {})
    assert "No state of charge is predicted" in result.json["notes"][0]


def test_the_jt2002s_own_correction_is_named(fit):
    result = fit(JT_2S, LOGS)
    assert "correction of its own" in result.json["notes"][-1]
    assert result.number("full_charge_capacity") == result.number("design_capacity")
    assert (
        result.number("pack_exhausted_voltage")
        < result.number("pack_low_check_voltage")
        < result.number("pack_low_voltage")
    )


def test_compensated_thresholds_are_not_fitted(fit, tmp_path):
    bits = "{cedv: true, chem: true, lcc: 3}"
    image = changed(BQ_LI, tmp_path, pack_configuration=bits, edv2=None, edv1="15123 mV\n  edv_c1_c0: 0x095E")
    result = fit(image, LOGS, "--parallel", 2)
    assert "  edv1: 15123 mV\n  edv_c1_c0: 0x095E\n" in result.text
    assert (result.json["thresholds"], "CEDV" in result.json["notes"][0]) == ({}, True)


def test_cold_and_fast_logs_give_no_open_circuit_points(fit, saved):
    result = fit(BQ_LI, saved(bdf_machine(discharge(2400, 0))), "--parallel", 4)
    assert result.number("voc50") == load_golden(BQ_LI).values.number("voc50")
    for words in ("voc25 to voc75 are as they were", "Cells are rated near", "above overload_current"):
        assert words in result.warned


def test_a_likely_parallel_count_and_a_weak_cell_are_pointed_out(fit, saved):
    worn = [replace(each, seconds=each.seconds * 0.88, step_seconds=each.step_seconds * 0.88) for each in discharge()]
    warned = fit(BQ_LI, LOGS, saved(bdf_machine(worn))).warned
    assert ["give --parallel 2" in warned, "one type and age" in warned] == [True, True]


def test_parallel_cells_are_not_suggested_for_an_assumed_unit(fit, saved):
    log = lines(["time,U/V,I/A"], discharge(every=5), lambda s: f"{s.seconds},{s.volts},{s.amps}")
    warned = fit(BQ_LI, saved(log)).warned
    assert ("--parallel" in warned, "rests on an assumption" in warned) == (False, True)


@pytest.mark.parametrize(("share", "kept"), [(0.81, True), (0.78, False), (1.24, True), (1.3, False)])
def test_a_discharge_far_from_the_others_moves_no_threshold(fit, saved, share, kept):
    usual = [saved(bdf_machine(discharge(load))) for load in (1200, 1210)]
    odd = saved(
        lines(["time/s,U/V,I/A,T/C"], discharge(every=5), lambda s: f"{s.seconds * share},{s.volts},{s.amps},25")
    )
    result = fit(BQ_LI, *usual, odd)
    assert ("log3.csv is left out: its" not in result.warned) == kept
    assert (len(result.json["thresholds"]["edv2"]["fitted"]["each"]) == 3) == kept
    assert len(fit(BQ_LI, *usual, odd, "--vouch", "log3.csv#1").json["thresholds"]["edv2"]["fitted"]["each"]) == 3


def test_the_user_can_vouch_for_a_full_cell(fit, saved):
    log = saved(bdf_machine(synthetic.run([(0, 60), (1200, None)], left=0.8)))
    assert fit(JTM, log).kind == (2, "no-discharge")
    assert fit(JTM, log, "--vouch", log).number("design_capacity") == approx(capacity(1200) - 480, abs=2)
    assert "There is no discharge 'log1.csv#2'" in fit(JTM, log, "--vouch", "log1.csv#2").json["error"]["message"]


def test_a_measured_shipping_charge_stays_measured(fit, tmp_path):
    fit(GOLDEN / "bq2060a-liion-4s.yaml", LOGS)
    assert load_golden(tmp_path / "out.yaml").plan.shipping.remaining_capacity == "measured"


@pytest.mark.parametrize("name", ["bq2060a-liion-4s", "jt2002-2s"])
def test_the_shipping_charge_keeps_its_share(fit, tmp_path, name):
    result = fit(path_of(name, "0.2.0"), LOGS)
    charge = load_golden(tmp_path / "out.yaml").plan.shipping.remaining_capacity
    assert charge == result.number("design_capacity") * 3 // 10
    assert result.json["fields"]["shipping.remaining_capacity"]["fitted"] == f"{charge:g} mAh"


def test_a_starting_capacity_is_fitted_only_if_it_is_set(fit, tmp_path):
    image = changed(BQ_LI, tmp_path, design_capacity="4400 mAh\n  starting_capacity: 4000 mAh")
    result = fit(image, LOGS, "--parallel", 2)
    assert result.number("starting_capacity") == result.number("design_capacity")
    assert fit(BQ_LI, LOGS, "--parallel", 2).number("starting_capacity") == 0


def test_a_nickel_pack(fit, saved):
    def nickel(load):
        return saved(bdf_machine(replace(each, volts=1 + (each.volts - 3) / 3) for each in discharge(load)))

    result = fit(BQ_NI, nickel(240), nickel(1200), empty="1.0V")
    assert result.number("edv0") == 10_000
    assert result.number("voc50") == approx(10 * (1000 + (voltage_with(50, 240) - 3000) / 3), abs=3)
    assert fit(BQ_NI, LOGS, empty="1.0V").kind == (2, "no-discharge")


def test_a_monitor_log_is_of_the_pack(fit, cli, saved, tmp_path):
    cli("monitor", "--port", "sim:", "--chip", "bq2060a", "--count", 2, "--csv", tmp_path / "m.csv")
    heading, example = (
        line.split(",") for line in (tmp_path / "m.csv").read_text(encoding="utf-8-sig").splitlines()[:2]
    )

    def row(s):
        own = {"seconds": s.seconds, "voltage (mV)": round(s.volts * 1000), "current (mA)": round(s.amps * 1000)}
        return ",".join(str(own.get(name, cell)) for name, cell in zip(heading, example, strict=True))

    result = fit(BQ_LI, saved(lines([",".join(heading)], scaled(discharge(every=5), 4, 2), row)), "--parallel", 2)
    assert result.number("design_capacity") == approx(2 * capacity(1200), abs=3)
    assert "SIMULATED" in result.warned


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ("fields:\n    Design Capacity: '1 Ah'   # rated\n", "\n    Design Capacity: {} mAh   # rated\n"),
        ("fields:\n  design_capacity: 2,6 Ah      # a\n", "\n  design_capacity: {} mAh    # a\n"),
        ("fields:\n\tdesign_capacity：1000\n", "\n\tdesign_capacity：{} mAh\n"),
        ("fields: {design_capacity: 1000, ot_chg: 55 °C}\n", "design_capacity: {} mAh, ot_chg: 55 °C}}\n"),
        ("fields:\n  qmax0: &c 1000\n  design_capacity: *c\n", "\n  design_capacity: {} mAh\n"),
        ("fields:\n", "\n  design_capacity: {} mAh\n"),
        ("# no fields", "# no fields\nfields:\n  design_capacity: {} mAh\n"),
    ],
)
def test_the_images_own_style_stays(fit, saved, fields, expected):
    image = saved(f"\ufeff# Ω\nformat: 1\nchip: jtm6002\n{fields}".replace("\n", "\r\n"))
    result = fit(image, LOGS)
    assert result.text.startswith("\ufeff# Ω\r\n")
    assert expected.format(result.number("design_capacity")) in result.text.replace("\r\n", "\n")


def test_an_edit_that_would_change_another_field_is_refused(fit, saved):
    result = fit(saved("format: 1\nchip: jtm6002\nfields:\n  qmax0: &c 1000\n  reserve_cap_mah: *c\n"), LOGS)
    assert result.kind == (2, "bad-file")
    assert "reserve_cap_mah" in result.json["error"]["message"]


def test_fitting_again_changes_nothing(fit, saved):
    first = fit(BQ_LI, LOGS, "--parallel", 2).text
    assert fit(saved(first), LOGS, "--parallel", 2).text == first


@pytest.mark.parametrize(
    ("image", "arguments", "empty", "words"),
    [
        (BQ_LI, [LOGS], "12V", "for one cell"),
        (BQ_LI, [LOGS], "3.0", "needs its unit"),
        (BQ_LI, [LOGS], "2.5V", "No log holds a whole discharge"),
        (BQ_LI, [LOGS, "missing.csv"], "3V", "Cannot read missing.csv"),
        (BQ_LI, [LOGS / "*.txt"], "3V", "no file"),
        (BQ_LI, [LOGS, "--column", "voltage=Spannung"], "3V", "No log has a column 'Spannung'"),
        (BQ_LI, [LOGS, "--column", "curent=I"], "3V", "Did you mean current"),
        (BQ_LI, [LOGS, "--column", "current=I:V"], "3V", "no unit of current"),
        (BQ_LI, [LOGS, "--log-of", "0S"], "3V", "such as 4S2P"),
        (BQ_LI, [LOGS, "--encoding", "hex"], "3V", "no encoding"),
        (BQ_LI, [LOGS, "--force", "--plot", BQ_LI], "3V", "other files"),
        (JTM, [LOGS, "--parallel", 4], "3V", "design_energy would be"),
    ],
)
def test_mistakes_are_named_and_nothing_is_written(fit, image, arguments, empty, words):
    result = fit(image, *arguments, empty=empty)
    assert (result.code, words in result.json["error"]["message"]) == (2, True)


def test_a_log_is_never_replaced(cli, saved):
    log = saved(bdf_machine(discharge()))
    assert cli("golden", "fit", JTM, log, "--empty", "3V", "-o", log, "--force").code == 2
    assert log.read_text() == bdf_machine(discharge())


def test_the_report_and_the_plot_outside_a_checkout(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "a&b.csv", bdf_machine(discharge(600)))
    logs = "golden/logs/*.csv", "a&b.csv"
    result = cli("golden", "fit", "golden/bq2060a-liion-4s.yaml", *logs, "--empty", "3V", "--plot", "fit.html")
    assert re.search(r"edv2 \(7.03 % left\) +predicted: each log left out +\d\.\d +\d+\.\d\n", result.out)
    page = (tmp_path / "fit.html").read_text(encoding="utf-8")
    assert (page.count("<polyline"), "a&amp;b.csv" in page, "edv2 was" in page) == (10, True, True)
    assert not re.search("<script|http:|https:", page)


def test_the_real_m50_logs(fit):
    result = fit(BQ_LI, *(sample(f"cells/lg-m50/{name}") for name in M50))
    report = result.json["thresholds"]["edv2"]
    assert report["fitted"]["late"] <= 4 and report["fitted"]["early"] <= 6
    assert (result.number("design_capacity"), "No fixed threshold" in result.warned) == (4719, False)
