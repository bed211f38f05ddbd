"""A bq2060A's FET pins, and a restart that keeps the charge."""

import pytest

from jtmprog import api
from jtmprog.sim.faults import Faults
from jtmprog.sim.pack import SimPack
from tests.rigs import BQ, ROUTES, golden_of, program
from tests.unlike.run import brought_up, new_chip, passes_or_stops

SMBUS = "bq2060a-smbus"
COK, CVOV = 0x08, 0x02


def running(misc_options=0):
    pack = SimPack("bq2060a", golden_of(BQ), blank=False)
    pack.gauge.preset({0x08: misc_options, 0x09: 245})  # the safety temperature is 70 °C
    return pack


def status_at(pack, **conditions):
    pack.set(**conditions)
    pack.wait(5)
    pack.gauge.catch_up()
    return pack.gauge.pack_status()


def test_over_voltage_opens_the_charge_fet_only_under_charge():
    pack = running()
    assert status_at(pack, voltage_mv=18_400) & (COK | CVOV) == COK | CVOV
    assert status_at(pack, current_ma=500) & (COK | CVOV) == CVOV
    assert status_at(pack, voltage_mv=16_000) & (COK | CVOV) == COK


def test_with_misc_options_bit_6_only_the_safety_temperature_opens_it():
    pack = running(0x40)
    error = pack.gauge.errors["temperature_c"]
    assert status_at(pack, voltage_mv=18_400, current_ma=500, temperature_c=69.5 - error) & COK
    assert not status_at(pack, temperature_c=70.5 - error) & COK


def test_heat_sets_cvov_and_is_not_reported_as_an_over_voltage():
    pack, golden = running(), golden_of(BQ)
    assert status_at(pack, temperature_c=66) & CVOV
    with api.open_pack(pack, golden=golden) as opened, opened.visit() as gauge:
        faults = gauge.vitals(golden.values).faults
    assert faults["over_temperature_flag"] and "over_voltage_flag" not in faults


def test_diagnose_does_not_report_heat_as_an_over_voltage(cli):
    result = cli("diagnose", "--chip", "bq2060a", "--port", "sim:?temperature=80C&blank=false", "--json")
    assert "reports over-temperature" in result.out and "reports over-voltage" not in result.out


def test_pre_charge_ends_above_edvf():
    pack, values = running(), golden_of(BQ).values
    for millivolts, current in ((11_500, "pre_charge_current"), (12_500, "fast_charging_current")):
        status_at(pack, voltage_mv=millivolts)
        assert pack.gauge.words()[0x14] == values.raw[current]


def test_pins_that_are_not_connected_pass_after_bring_up(tmp_path):
    pack = new_chip(SMBUS, "fet_pins", blank=False)
    (tmp_path / "chip.yaml").write_text(brought_up(SMBUS, pack, tmp_path).override())
    assert passes_or_stops(SMBUS, pack, api.load_golden(BQ, tmp_path / "chip.yaml")) == ()


@pytest.mark.parametrize(("fet_off", "kind"), [("charge", None), ("discharge", "not-accepted")])
def test_only_the_listed_pins_are_judged(tmp_path, fet_off, kind):
    (tmp_path / "chip.yaml").write_text("settings: {fet_pins: [discharge]}")
    error = program(ROUTES[SMBUS], new_chip(SMBUS, "", fet_off=fet_off), api.load_golden(BQ, tmp_path / "chip.yaml"))
    assert (error and error.kind) == kind


@pytest.mark.parametrize("route", [SMBUS, "bq2060a-hdq16"])
def test_a_restart_that_keeps_the_charge_is_seen_while_shipping(route):
    pack = new_chip(route, "restart_clears_charge")
    pack.faults = Faults(pack, None)
    assert program(ROUTES[route], pack) is None
    assert pack.gauge.ram[0x04] == 0
    last = len(pack.faults.seen)
    for at in range(last - 20, last - 2, 3):
        pack = new_chip(route, "restart_clears_charge", fault="power_loss", at=at)
        assert program(ROUTES[route], pack).outcome == "error", at
