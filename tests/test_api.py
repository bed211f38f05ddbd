import math
import os
from contextlib import suppress
from pathlib import Path

import pytest

from jtmprog import api
from tests.support import BQ_LI, GOLDEN, JT_2S, JTM, key_file


def test_the_api_returns_objects_and_prints_nothing(tmp_path, capsys):
    golden = api.load_golden(JTM)
    with api.open_pack("sim:", golden=golden) as pack:
        assert pack.read().values["design_capacity"] == "1000 mAh"
        assert len(pack.verify(golden).differences) == len(pack.write(golden).before.differences) == 15
        assert all(each.passed for each in pack.calibrate())
        attempt = api.program(pack, golden, "A1", records=tmp_path / "r.sqlite")
        assert (attempt.outcome, pack.state, pack.info().access) == ("pass", "sealed", "sealed")
        with pytest.raises(api.Refused) as raised:
            api.program(pack, golden, "B2", records=tmp_path / "r.sqlite")
        assert (raised.value.attempt.error_kind, raised.value.pack_state) == ("other-identity", "untouched")
    assert capsys.readouterr() == ("", "")


def test_the_plugin_shows_an_image_raising_its_flag(simulated_pack):
    pack = simulated_pack(JTM)
    pack.set(current="250 mA", temperature="49.5 °C", voltage="4 V")
    pack.wait("1 min")
    assert not pack.flag("otc") and pack.read("voltage") == pytest.approx(4000, abs=3)
    pack.set(temperature=50.5)
    pack.wait(4)
    assert pack.flag("OTC")
    with pytest.raises(api.BadInput, match="Did you mean otc"):
        pack.flag("otcc")


@pytest.mark.parametrize(("image", "limit"), [(BQ_LI, 53), (JT_2S, 61)])
def test_the_plugin_serves_the_smart_gauges_too(simulated_pack, image, limit):
    pack = simulated_pack(image)
    for celsius, hot in ((limit - 1, False), (limit + 1, True)):
        pack.set(temperature=celsius)
        pack.wait(5)
        assert pack.flag("over_temp_alarm") == hot


@pytest.fixture(autouse=True)
def default_records(monkeypatch):
    """The API reads no environment variable, so it would write to this PC's own records."""
    monkeypatch.setattr("jtmprog.records.store.default_path", lambda: Path(os.environ["JTMPROG_RECORDS"]))


@pytest.fixture
def golden():
    return api.load_golden(GOLDEN / "jtm6002-1s.yaml")


@pytest.fixture
def pack(golden):
    with api.open_pack("sim:", golden=golden) as opened:
        yield opened


def recorded(cli, barcode):
    return cli("records", "show", barcode, "--json").json["records"]


def test_own_steps_run_before_the_seal_and_are_recorded(pack, golden, cli):
    seen = []

    def weigh(step):
        seen.extend([step.barcode, step.golden, step.simulated, step.read("voltage")])
        step.measure("mass", 46.2, "g", low=45, high=48)
        return "on scale 2"

    def look(step):
        step.measure("scratches", 0, "", high=2)

    attempt = api.program(pack, golden, "LOT-0001", steps=[weigh, look])
    assert seen == ["LOT-0001", golden, True, pytest.approx(3800, abs=30)]
    assert [step.name for step in attempt.steps][-6:] == ["accept", "authenticate", "weigh", "look", "seal", "ship"]
    (record,) = recorded(cli, "LOT-0001")
    assert (record["outcome"], record["pack_state"], record["steps"][-4]["detail"]) == ("pass", "sealed", "on scale 2")
    keys = ("name", "value", "unit", "low", "high", "passed")
    assert [[each[key] for key in keys] for each in record["measurements"][-2:]] == [
        ["mass", 46.2, "g", 45, 48, True],
        ["scratches", 0, "", None, 2, True],
    ]


def too_light(step):
    step.measure("mass", 31, "g", low=45)


def hushed(step):
    with suppress(api.PackFailed):
        too_light(step)


def dented(step):
    step.fail("The case is dented.")


def says_no(_step):
    return False


def crashes(_step):
    raise OSError("the scale is unplugged")


def measures_nothing(step):
    step.measure("mass", math.nan, "g")


def returns_zero(_step):
    return 0


def returns_one(_step):
    return 1


async def awaits(step):
    dented(step)


def yields(step):
    yield dented(step)


def exits(_step):
    raise SystemExit(0)


def test_a_custom_step_does_not_take_a_built_in_steps_name(pack, golden):
    def verify(_step):
        return True

    names = [step.name for step in api.program(pack, golden, "LOT-0001", steps=[verify]).steps]
    assert (names.count("verify"), names.count("custom_verify")) == (1, 1)


@pytest.mark.parametrize(
    ("step", "error", "kind", "outcome", "words"),
    [
        (too_light, api.PackFailed, "step-failed", "fail", "mass is 31 g"),
        (hushed, api.PackFailed, "step-failed", "fail", "hushed did not pass"),
        (dented, api.PackFailed, "step-failed", "fail", "dented"),
        (says_no, api.PackFailed, "step-failed", "fail", "says_no did not pass"),
        (crashes, api.StationError, "step", "error", "OSError: the scale is unplugged"),
        (measures_nothing, api.StationError, "step", "error", "mass is nan"),
        (returns_zero, api.StationError, "step", "error", "type int"),
        (returns_one, api.StationError, "step", "error", "type int"),
        (awaits, api.StationError, "step", "error", "did not run"),
        (yields, api.StationError, "step", "error", "did not run"),
        (exits, api.StationError, "step", "error", "SystemExit"),
    ],
)
def test_a_step_that_does_not_pass_leaves_the_pack_unsealed(pack, golden, cli, step, error, kind, outcome, words):
    with pytest.raises(error, match=words) as raised:
        api.program(pack, golden, "LOT-0001", steps=[step])
    assert (raised.value.kind, raised.value.pack_state, pack.info().access) == (kind, "written", "full-access")
    (record,) = recorded(cli, "LOT-0001")
    last = record["steps"][-1]
    assert (record["outcome"], record["error_kind"]) == (outcome, kind)
    assert (last["name"], last["status"]) == (step.__name__, "failed")
    assert api.program(pack, golden, "LOT-0001").pack_state == "sealed"


def test_a_step_cannot_change_the_verified_pack(pack, golden):
    with pytest.raises(api.BadInput, match="cannot use the pack"):
        api.program(pack, golden, "LOT-0001", steps=[lambda _step: pack.set({"ot_chg": "52 °C"})])
    assert pack.verify(golden).ok


def test_the_final_test_judges_a_sealed_pack_without_its_keys(golden, tmp_path, cli):
    port = f"sim:{tmp_path / 'pack.json'}"
    with api.open_pack(port, golden=golden, keys=key_file(tmp_path)) as pack:
        api.program(pack, golden, "LOT-0001")
    with api.open_pack(port, golden=golden) as pack:
        attempt = api.accept(pack, golden, "LOT-0001", operator_name="op-1")
        assert (attempt.outcome, attempt.pack_state, attempt.operator) == ("pass", "untouched", "op-1")
        resistance = next(each for each in attempt.measurements if each.name == "resistance")
        assert (resistance.low, resistance.high, resistance.passed) == (30, 150, True)
        with pytest.raises(api.PackFailed) as raised:
            api.accept(pack, golden, "LOT-0002")
        assert (raised.value.kind, pack.info().access) == ("other-identity", "sealed")
    assert sorted(each["job"] for each in recorded(cli, "LOT-0001")) == ["accept", "program"]


@pytest.mark.parametrize(
    ("voltage", "kind"), [("3.45 V", "needs-charge"), ("4 V", "not-accepted"), ("4.5 V", "unsafe")]
)
def test_the_final_test_fails_a_pack_that_has_changed_since(simulated_pack, golden, voltage, kind):
    stored = simulated_pack(golden, resistance="60 mΩ")
    with stored.open() as pack:
        api.program(pack, golden, "LOT-0001")
    stored.set(voltage=voltage)
    stored.wait("1 min")
    with stored.open() as pack, pytest.raises(api.PackFailed) as raised:
        api.accept(pack, golden, "LOT-0001")
    assert (raised.value.kind, raised.value.attempt.outcome, raised.value.pack_state) == (kind, "fail", "untouched")
