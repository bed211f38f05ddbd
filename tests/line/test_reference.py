"""`line check --reference`: its limits, its baseline and its records."""

import sys

import pytest
import yaml

from jtmprog.api import load_golden
from jtmprog.files.disk import shipped
from jtmprog.line.reference_limits import ReferenceReading, baseline_checks, baseline_of, judge_fixtures
from jtmprog.measure import Measurement
from jtmprog.records import notes
from jtmprog.records.model import Attempt
from jtmprog.records.store import Store
from jtmprog.sim.adapters.emulation import emulated
from jtmprog.sim.bench.station import simulated_bench
from jtmprog.sim.pack import SimPack
from tests.support import write

JTM = shipped("golden") / "jtm6002-1s.yaml"
BASELINE = {
    "voltage_meter_offset": 0.5,
    "tap1_meter_offset": 0.5,
    "temperature_meter_offset": 0.2,
    "terminals": 3800,
    "pack_temperature": 25,
    "resistance": 100,
    "ac_resistance": 10,
    "load_current": 250,
}


def reading(baseline=BASELINE, **changes):
    return ReferenceReading(
        [Measurement(name, value + changes.get(name, 0), "") for name, value in baseline.items()], baseline
    )


def failures(**readings):
    judged = judge_fixtures(load_golden(JTM), readings)
    return {(fixture, each.name) for fixture, checks in judged.items() for each in checks if not each.passed}


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("name", "limit", "kelvin"),
    [
        ("voltage_meter_offset", 3, 0),
        ("tap1_meter_offset", 3, 0),
        ("temperature_meter_offset", 2, 0),
        ("load_current", 2.5, 0),
        ("resistance", 15, 0),
        ("resistance", 25, -5),
        ("resistance", 35, -12),
        ("ac_resistance", 3, 0),
    ],
)
def test_each_limit_on_drift(name, limit, kelvin, sign):
    assert not failures(A=reading(pack_temperature=kelvin, **{name: sign * (limit - 0.05)}))
    assert failures(A=reading(pack_temperature=kelvin, **{name: sign * (limit + 0.05)})) == {("A", f"{name}_drift")}


def test_without_a_voltmeter_the_gauges_scatter_is_allowed():
    by_gauge = {"resistance": 40}  # 6 mV at 250 mA
    assert not failures(A=reading(by_gauge, resistance=23.9))
    assert failures(A=reading(by_gauge, resistance=24.1))


@pytest.mark.parametrize(
    ("name", "limit"),
    [("voltage_meter_offset", 3), ("temperature_meter_offset", 2), ("terminals", 5), ("resistance", 5)],
)
def test_each_limit_between_fixtures(name, limit):
    low, inside, outside = (reading(**{name: change}) for change in (-1, limit - 1.05, limit - 0.95))
    check = f"{name}_against_fixtures"
    assert not failures(A=low, B=low, C=inside)
    assert failures(A=low, B=low, C=outside) == {("C", check)}
    assert failures(A=low, B=outside) == {("A", check), ("B", check)}


def test_what_the_pack_itself_does_fails_no_fixture():
    aged = reading(terminals=-150, resistance=12)
    assert not failures(A=aged, B=aged)


def test_a_fixture_that_has_drifted_does_not_fail_the_other():
    assert failures(A=reading(), B=reading(voltage_meter_offset=9)) == {("B", "voltage_meter_offset_drift")}


def test_the_baseline_does_not_follow_a_slow_drift():
    checks = [Attempt(outcome="pass", measurements=[Measurement("resistance", 100 + day, "")]) for day in range(30)]
    assert baseline_of(baseline_checks(checks)) == {"resistance": 102}


@pytest.fixture
def check(cli, tmp_path):
    hook = [sys.executable, "-c", "open('hooked', 'w')"]

    def run(options, *more):
        fixtures = [{"name": "A", "port": "sim:"}, {"name": "B", "port": f"sim:?{options}"}]
        station = {"format": 1, "fixtures": fixtures, "hooks": {"before": hook, "after": hook}}
        file = write(tmp_path / "station.yaml", yaml.safe_dump(station))
        result = cli("line", "check", JTM, "--station", file, "--reference", "LOT-0001", "--json", *more)
        rows = [each for each in result.json["checks"] if each["name"] == "reference"]
        assert [each["fixture"] for each in rows] == ["A", "B"]
        failed = {each["fixture"]: each["detail"] for each in rows if not each["ok"]}
        assert result.code == (3 if failed else 0)
        return failed

    return run


def test_a_failed_check_never_becomes_the_baseline(check, cli, tmp_path):
    assert "the image's limit" in check("contact_resistance=200mohm")["B"]
    assert not check("")
    for _ in range(2):
        assert check("contact_resistance=20mohm").keys() == {"B"}
    assert "the voltmeter is +" in check("meter_bias=5mV")["B"]
    assert check("meter_bias=30mV", "--new-baseline").keys() == {"B"}
    assert not check("")
    assert not check("contact_resistance=20mohm", "--new-baseline")
    assert not check("contact_resistance=20mohm")
    assert "the resistance is -" in check("")["B"]

    with Store(tmp_path / "records.sqlite") as store:
        saved = notes.read(store)
    assert (len(saved), {each.job for each in saved}) == (20, {"measure"})
    assert cli("records", "status", "LOT-0001", "--json").json["packs"][0]["status"] == "unknown"
    assert "LOT-0001" not in cli("records", "list").out
    assert not (tmp_path / "hooked").exists()


def test_a_programmed_pack_on_scpi_instruments(cli, tmp_path):
    pack = SimPack("jtm6002", load_golden(JTM))
    with emulated(pack, model="cp2112") as wiring, simulated_bench(pack) as bench:
        bench.fixtures[0]["port"] = wiring.adapter.url()
        station = ("--station", write(tmp_path / "station.yaml", yaml.safe_dump(bench.station())))
        assert cli("program", JTM, *station, "--serial", "LOT-0001").code == 0
        made = pack.gauge.stored()

        def check(barcode="LOT-0001"):
            return cli("line", "check", JTM, *station, "--reference", barcode, "--json")

        assert "Put LOT-0001 on fixture A" in check().err
        pack.set(voltage_mv=3700, temperature_c=20)
        pack.wait(3600)
        assert check().code == 0
        assert "not LOT-0002" in check("LOT-0002").json["error"]["message"]
        pack.options = pack.options.model_copy(update={"meter_bias": -5})
        assert "the voltmeter is -" in check().json["error"]["message"]
        assert (pack.gauge.stored(), pack.gauge.status()["may_hibernate"]) == (made, True)
        assert not bench.left_on
    assert cli("records", "status", "LOT-0001").code == 0


@pytest.mark.parametrize("arguments", [["--new-baseline"], ["--reference", "?"], ["--reference", ""]])
def test_bad_options_are_refused(cli, arguments):
    assert cli("line", "check", JTM, "--port", "sim:", *arguments).code == 2
