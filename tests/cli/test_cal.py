import pytest

from jtmprog import api
from jtmprog.sim.pack import SimPack
from tests.support import block, write


def unchanged(pack, before):
    return pack.gauge.stored() == before and not pack.gauge.in_calibration_mode


@pytest.mark.parametrize(
    ("arguments", "names"),
    [
        (("offset",), ["offset"]),
        (("cur", "--ref=-250mA"), ["current"]),
        (("vol", "--ref", "3.8V"), ["voltage"]),
        (("temp", "--ref", "25C"), ["temperature_internal", "temperature_external"]),
        (("temp", "--sensor", "internal"), ["temperature_internal"]),
        (("all",), ["offset", "voltage", "temperature_internal", "temperature_external", "current"]),
        (("all", "--method", "chip"), ["offset", "voltage", "temperature_internal", "temperature_external", "current"]),
    ],
)
def test_each_channel_goes_from_out_of_limits_to_within(any_bus, arguments, names):
    any_bus.use("jtm6002", seed=3)
    configuration = block(any_bus.pack, 64), block(any_bus.pack, 107)
    results = any_bus("cal", *arguments, "--json").json["measurements"]
    assert [each["name"] for each in results] == names
    assert all(abs(each["value"]) <= each["high"] < abs(each["before"]) for each in results)
    assert (block(any_bus.pack, 64), block(any_bus.pack, 107)) == configuration
    assert not any_bus.pack.gauge.in_calibration_mode and any_bus.pack.battery.demand_ma == 0


@pytest.mark.parametrize(
    "arguments",
    [("vol", "--ref", ref) for ref in ("380mV", "3.8mV", "3800V", "3300mV", "-3800mV")]
    + [("temp", "--ref", "52C"), ("temp", "--ref=-25C"), ("cur", "--ref=250mA"), ("cur", "--ref=-2500mA"), ("offset",)],
)
def test_an_implausible_reference_is_refused(rig, arguments):
    rig.use("jtm6002", current="-250 mA")
    before = rig.pack.gauge.stored()
    result = rig("cal", *arguments, "--json")
    assert result.kind == (4, "implausible-reference") and result.json["error"]["pack_state"] == "untouched"
    assert unchanged(rig.pack, before)


@pytest.mark.parametrize("ref", ["3800", "3800mA", "abc"])
def test_a_reference_needs_the_right_unit(rig, ref):
    assert rig("cal", "vol", "--ref", ref).code == 2


def test_a_voltage_that_would_lock_the_flash_is_refused(rig):
    rig.use("jtm6002", voltage="2790 mV")  # this pack reads 1.4 % high, so just over the threshold
    before = rig.pack.gauge.stored()
    assert rig("cal", "vol", "--json").kind == (4, "low-voltage") and unchanged(rig.pack, before)


def test_unsteady_readings_are_refused(rig):
    rig.use("jtm6002", noise=60)
    before = rig.pack.gauge.stored()
    assert rig("cal", "all", "--json").kind == (4, "unsteady") and unchanged(rig.pack, before)


def test_a_failure_puts_the_old_constants_back(rig):
    before = rig.pack.gauge.stored()
    result = rig("cal", "vol", "--ref", "3800.5mV", "--tolerance", "0.1mV", "--json")
    assert result.kind == (1, "out-of-limits") and result.json["measurements"][0]["passed"] is False
    assert unchanged(rig.pack, before)


def test_a_formula_that_is_somewhat_wrong_still_converges():
    pack = SimPack("jtm6002")
    true_sensed = pack.gauge.core.sensed

    def sensed(*conditions):
        voltage, *others = true_sensed(*conditions)
        return 3854 + (voltage - 3854) * 0.7, *others

    pack.gauge.core.sensed = sensed
    with api.open_pack(pack) as opened:
        (result,) = opened.calibrate(api.CalibrationPlan(voltage={}))
    assert result.passed and pack.gauge.core.commits.count(104 * 256) > 1


def test_on_real_hardware_references_come_from_a_prompt(ftdi):
    ftdi.pack.disguised = True
    result = ftdi("cal", "vol", stdin="DEMO-0001\n3800\n3.8 V\n")
    assert result.code == 0 and "SIMULATED" not in result.out and result.err.count("True pack voltage") == 3
    assert ftdi("cal", "vol", "--json").kind == (4, "not-confirmed")


def test_the_chips_method_needs_allow_assumed_on_real_hardware(ftdi):
    ftdi.pack.disguised = True
    arguments = ("cal", "vol", "--ref", "3800mV", "--method", "chip", "--json")
    assert ftdi(*arguments).kind == (4, "assumed") and ftdi.pack.gauge.core.commits == []
    assert ftdi(*arguments, "--allow-assumed").code == 0


def test_a_station_may_give_a_known_value(ftdi, tmp_path):
    ftdi.pack.disguised = True
    station = write(
        tmp_path / "s.yaml", "format: 1\nfixtures: [{name: A, meters: {temperature: 25 ℃, voltage: simulated}}]"
    )
    ftdi.pack.gauge.core.errors |= {"internal_c": 2, "external_c": -2}
    first = ftdi("cal", "temp", "--station", station, "--json").json["measurements"][0]
    assert (first["reference"], first["value"], first["passed"]) == (25, None, None) and "not measured" in first["note"]
    assert ftdi("cal", "vol", "--station", station, "--json").kind == (2, "bench")


def test_the_external_sensor_must_be_selected(rig):
    rig("df", "set", "pack_configuration.temps=false")
    assert rig("cal", "temp", "--sensor", "external", "--json").kind == (4, "sensor-not-selected")
    assert [each["name"] for each in rig("cal", "temp", "--json").json["measurements"]] == ["temperature_internal"]
