"""A pack is left in its shipping state by the last traffic, and more traffic ends that state."""

import json

import pytest

from jtmprog.golden.sections import ShippingPlan
from jtmprog.sim.bench.station import simulated_bench
from jtmprog.station.config import StationSpec
from tests.job.rig import BQ, JT, JTM, PackUnderTest, example, path_of

STATES = [
    (JTM, {"hibernate": True}, "power_mode", "hibernate"),
    (JTM, {"full_sleep": True}, "power_mode", "fullsleep"),
    (BQ, {"storage_mode": True}, "storage_mode", "entered"),
    (BQ, {"storage_mode": True, "vfc_calibration": "chip"}, "storage_mode", "entered"),
    (JT, {"sleep": True}, "power_mode", "sleep"),
]


@pytest.mark.parametrize(("name", "shipping", "state", "asleep"), STATES)
def test_the_state_is_reached_and_traffic_ends_it(name, shipping, state, asleep):
    dut, counts = PackUnderTest(example(name, shipping=ShippingPlan(**shipping))), {}
    attempt = dut.program(on_step=lambda step: counts.update({step.name: dut.transactions}))
    assert attempt.outcome == "pass", dut.error
    assert dut.transactions == counts["ship"]
    dut.pack.wait(900)
    assert (dut.status[state], dut.sealed) == (asleep, True)
    with dut.open() as pack:
        pack.info()
    assert dut.status[state] != asleep


@pytest.mark.parametrize("bus", ["smbus", "swi"])
@pytest.mark.parametrize(
    ("asked", "allowed"),
    [("hibernate", "may_hibernate"), ("full_sleep", "may_full_sleep"), ("shutdown", "may_shut_down")],
)
def test_a_jtm6002_gets_the_state_that_is_asked_for(bus, asked, allowed):
    dut = PackUnderTest(example(JTM, shipping=ShippingPlan(**{asked: True})))
    assert dut.program(bus=bus).outcome == "pass", dut.error
    assert dut.status[allowed]
    assert dut.status["may_hibernate"] == (asked == "hibernate")


def test_the_last_word_to_a_jtm6002_is_set_hibernate(cli, tmp_path):
    trace = tmp_path / "trace.jsonl"
    assert cli("program", path_of(JTM), "--port", "sim:", "--serial", "LOT-4711", "--trace", trace).code == 0
    events = [json.loads(line) for line in trace.read_text(encoding="utf-8").splitlines()]
    assert [each["write"] for each in events if "write" in each][-1].replace(" ", "") == "001100"


def test_programming_a_finished_pack_again_leaves_it_asleep():
    dut = PackUnderTest(example(JTM)).finished()
    assert dut.program().outcome == "pass", dut.error
    dut.pack.wait(900)
    assert dut.status["power_mode"] == "hibernate"


@pytest.mark.parametrize(("name", "charge"), [(BQ, 1320), (JT, 900)])
def test_the_pack_leaves_with_the_charge_that_the_image_states(name, charge):
    assert PackUnderTest(example(name, "0.2.0")).finished().status["remaining_mah"] == pytest.approx(charge, abs=2)


def test_a_pack_that_failed_is_not_put_to_sleep():
    dut = PackUnderTest(example(JTM), weld=200)
    assert (dut.program().outcome, dut.status["may_hibernate"]) == ("fail", False)


def test_a_vfc_calibration_is_refused_on_a_bench_that_switches_off():
    dut = PackUnderTest(example(BQ), bare_board=True)
    with simulated_bench(dut.pack, bare=True) as bench:
        bare = StationSpec.model_validate(bench.station())
        attempt = dut.program(station=bare)
        assert (attempt.error_kind, attempt.pack_state, dut.transactions) == ("loses-power", "untouched", 0)
        assert dut.program(example(BQ, shipping=None), station=bare).outcome == "pass", dut.error
    assert not dut.pack.answers(), "its power goes with the bench"
