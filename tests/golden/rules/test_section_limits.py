"""Each rule about an image's sections, just inside and just outside its limit (docs/fields/sections.md)."""

import pytest

from jtmprog.golden.rules import calibration_currents, check_calibration, check_plan, pulse_current
from jtmprog.golden.rules.load_pulse import lowest_trip
from jtmprog.golden.sections import ProtectionPlan
from jtmprog.profile import load_profile
from jtmprog.profile.protection import Limit, parts
from tests.golden.variants import BQ, JT, JTM, LFP, NIMH, variant

ERRORS = {"accept-harmed-cell", "accept-hot-pack"}
ERRORS |= {"protector-cuts-charge", "protector-calibration", "protector-charge-current", "protector-pulse"}


def findings(name, fields=None, **sections):
    golden = variant(name, fields, **sections)
    return check_plan(golden.profile, golden.values, golden.plan)


def check(found, expected, where):
    """`expected` is None, a rule's name, or some words of an error that cannot be waived."""
    if expected is None:
        assert found == []
        return
    [finding] = found
    assert finding.where == tuple(where.split("."))
    assert finding.text.startswith(f"{finding.where[0]}: ")
    assert "None" not in finding.text
    if " " in expected:
        assert (finding.level, finding.rule, finding.message) == ("error", "", finding.text)
        assert expected in finding.text
    else:
        assert (finding.rule, finding.message) == (expected, f"{finding.text} [{expected}]")
        assert finding.level == ("error" if expected in ERRORS else "warning")


# Li-ion's limits are in docs/acceptance.md. The bq2060A example has four cells of 4400 mAh, and reads up to 12.5 A.
@pytest.mark.parametrize(
    ("key", "value", "expected"),
    [
        ("cell_voltage", {"min": 3000, "max": 4250}, None),
        ("cell_voltage", {"max": 4251}, "accept-harmed-cell"),
        ("cell_voltage", {"min": 2999}, "accept-empty-cell"),
        ("cell_voltage", {"min": 1500}, "accept-empty-cell"),
        ("cell_voltage", {"min": 1499}, "accept-harmed-cell"),
        ("temperature", {"min": 0, "max": 45}, None),
        ("temperature", {"min": -0.1}, "accept-temperature"),
        ("temperature", {"max": 45.1}, "accept-temperature"),
        ("temperature", {"max": 60}, "accept-temperature"),
        ("temperature", {"max": 60.1}, "accept-hot-pack"),
        ("imbalance", {"min": 0, "max": 100}, None),
        ("imbalance", {"max": 101}, "accept-imbalance"),
        ("imbalance", {"min": 1}, "Give only `max`"),
        ("resistance", {"min": 0, "max": 1455}, None),  # 4 × (250 mΩ + 500 mV / 4.4 A)
        ("resistance", {"max": 1456}, "accept-resistance"),
        ("load", 0, "shows no resistance"),
        ("load", 1, None),
        ("load", 8800, None),
        ("load", -8801, "accept-heavy-load"),
        ("load", 12500, "accept-heavy-load"),
        ("load", 12501, "beyond the 12500 mA"),
        ("firmware", "0x0104", "does not report its firmware"),
        ("chem_id", "0x0100", "does not report its chem_id"),
    ],
)
def test_accept_limits(key, value, expected):
    check(findings(BQ, accept={key: value}), expected, f"accept.{key}")


def test_a_jtm6002_reports_versions_and_has_no_largest_load():
    assert findings(JTM, accept={"firmware": "0x0104", "chem_id": "0x0100"}) == []
    check(findings(JTM, accept={"load": 30000}), "accept-heavy-load", "accept.load")


@pytest.mark.parametrize("missing", ["charging_voltage", "terminate_voltage", "design_capacity"])
def test_the_sections_are_not_checked_without_the_fields_that_they_need(missing):
    assert findings(JTM, {missing: None}, accept={"load": 0}, shipping={"hibernate": True}) == []


@pytest.mark.parametrize(
    ("name", "fields", "calibration", "expected", "where"),
    [
        (JTM, {}, {"current": {"stimulus": -100}}, None, ""),
        (JTM, {}, {"current": {"stimulus": -99}}, "needs 100 mA", ".current.stimulus"),
        (JT, {}, {"current": {"stimulus": -2000}}, "fixed currents", ".current.stimulus"),
        (JT, {"sense_resistor": 40}, "all", None, ""),  # 2 A gives the input's whole 80 mV
        (JT, {"sense_resistor": 41}, "all", "would be 82 mV", ""),
        (JT, {"sense_resistor": None}, "all", None, ""),
        (JTM, {}, {"offset": {"tolerance": 3}, "method": "chip"}, None, ""),
        (BQ, {}, {"offset": {}, "method": "chip"}, "use the host method", ".method"),
        (BQ, {}, {"offset": {"tolerance": 3}}, "not a current", ".offset.tolerance"),
        (JTM, {}, {"temperature": {"sensors": ["internal"]}}, None, ""),
        (BQ, {}, {"temperature": {"sensors": ["external"]}}, None, ""),
        (BQ, {}, {"temperature": {"sensors": ["internal"]}}, "only an external", ".temperature.sensors"),
    ],
)
def test_calibration_limits(name, fields, calibration, expected, where):
    check(findings(name, fields, calibration=calibration), expected, f"calibration{where}")


def test_a_read_only_chip_cannot_be_calibrated():
    plan = variant(JTM, calibration="all").plan.calibration
    check(check_calibration(load_profile("sbs"), plan), "cannot be calibrated", "calibration")


@pytest.mark.parametrize(
    ("name", "calibration", "currents"),
    [
        (JTM, None, []),
        (JTM, {"voltage": {}}, []),
        (JTM, "all", [-250]),
        (JTM, {"current": {"stimulus": 400}}, [400]),
        (JT, None, []),
        (JT, {"voltage": {}}, [-2000, 2000]),
    ],
)
def test_the_currents_of_a_calibration(name, calibration, currents):
    golden = variant(name, calibration=calibration)
    assert calibration_currents(golden.profile, golden.plan.calibration) == currents


# The JTM5420-DB cuts at 4280 ±25 mV and 2250 ±80 mV a cell. Across 50 mΩ it may trip at 3400 mA of load (170 mV),
# and at 3600 mA of charge (180 mV).
DB = {"part": "JTM5420-DB", "fet_resistance": 50}
JSTD = {"part": "JSTD06A2N2N"}  # may trip at 300 mA either way
SMALL_CELL = {"design_capacity": 500, "initial_maxload": -100}


@pytest.mark.parametrize(
    ("name", "fields", "sections", "expected"),
    [
        (JT, {"charging_voltage": 8508}, {}, None),
        (JT, {"charging_voltage": 8510}, {}, "protector-cuts-charge"),
        (JT, {"pack_exhausted_voltage": 4660}, {}, None),
        (JT, {"pack_exhausted_voltage": 4658}, {}, "protector-cuts-early"),
        (JT, {}, {"protection": DB | {"part": "JTM5420-HB"}}, None),  # 4380 mV, against Li-ion's 4400
        (JT, {}, {"protection": DB | {"part": "JTM5420-MB"}}, "protector-chemistry"),  # 4450 mV
        (JT, {"fast_charging_current": 3599}, {}, None),
        (JT, {"fast_charging_current": 3600}, {}, "protector-charge-current"),
        (JT, {}, {"accept": {"load": 3399}}, None),
        (JT, {}, {"accept": {"load": 3400}}, "protector-pulse"),
        (JT, {}, {"protection": DB | {"expected_load": 3399}}, None),
        (JT, {}, {"protection": DB | {"expected_load": 3400}}, "protector-load"),
        (JT, {}, {"protection": DB | {"expected_load": 3091, "fet_tolerance": 10}}, "protector-load"),
        (JT, {"design_capacity": 16995}, {}, None),
        (JT, {"design_capacity": 17000}, {}, "protector-too-small"),
        (JT, {}, {"protection": DB | {"fet_resistance": 84.9}, "calibration": "all"}, None),
        (JT, {}, {"protection": DB | {"fet_resistance": 85.1}, "calibration": "all"}, "protector-calibration"),
        (JT, {}, {"protection": {"part": "JTM5420-DB"}}, "Give `fet_resistance`"),
        (JT, {}, {"protection": JSTD}, "protects 1"),
        (JTM, SMALL_CELL | {"initial_maxload": -299}, {"protection": JSTD}, None),
        (JTM, SMALL_CELL | {"initial_maxload": -300}, {"protection": JSTD}, "protector-load"),
        (JTM, SMALL_CELL | {"design_capacity": 1500}, {"protection": JSTD}, "protector-too-small"),
        (JTM, SMALL_CELL, {"protection": JSTD | {"fet_resistance": 50}}, "has its own FETs"),
    ],
)
def test_protector_limits(name, fields, sections, expected):
    check(findings(name, fields, **{"protection": DB} | sections), expected, "protection")


def test_a_protector_that_trips_sooner_on_charge_is_too_small_for_that():
    protection = DB | {"part": "JTM5420-AB"}  # 5400 mA of load, and 3600 mA of charge
    assert findings(JT, {"design_capacity": 17995}, protection=protection) == []
    check(findings(JT, {"design_capacity": 18000}, protection=protection), "protector-too-small", "protection")


def test_a_protector_may_cut_at_the_chemistrys_limit_and_a_load_is_held_to_its_discharge_threshold(monkeypatch):
    changes = {"over_charge": Limit(4375, 4400, 4425, "mV"), "charge_over_current": Limit(150, 200, 250, "mA")}
    monkeypatch.setitem(parts(), "JSTD06A2N2N", parts()["JSTD06A2N2N"].model_copy(update=changes))
    assert findings(JTM, SMALL_CELL | {"initial_maxload": -299}, protection=JSTD) == []


def test_the_trip_current_is_unknown_without_the_fets_resistance():
    assert lowest_trip(ProtectionPlan(part="JTM5420-DB"), charging=False) is None


@pytest.mark.parametrize(
    ("name", "sections", "current"),
    [
        (JTM, {"accept": {"load": 700}, "calibration": "all"}, -700),
        (JTM, {"accept": {}, "calibration": {"current": {"stimulus": 400}}}, -400),
        (JTM, {}, -260),
        (JTM, {"protection": JSTD}, -240),
        (JT, {"calibration": "all", "protection": DB}, -240),
        (JT, {"protection": DB | {"fet_resistance": 850}}, -160),
    ],
)
def test_the_resistance_pulse_is_the_first_that_the_manual_lists(name, sections, current):
    golden = variant(name, **sections)
    assert pulse_current(golden.profile, golden.plan, golden.values) == current


@pytest.mark.parametrize(
    ("name", "shipping", "expected", "key"),
    [
        (BQ, {"remaining_capacity": 1320}, None, ""),  # 30 % of 4400 mAh
        (BQ, {"remaining_capacity": 1321}, "air-freight", "remaining_capacity"),
        (BQ, {"remaining_capacity": 4400}, "air-freight", "remaining_capacity"),
        (BQ, {"remaining_capacity": 4401}, "more than the design capacity", "remaining_capacity"),
        (BQ, {"remaining_capacity": "measured"}, None, ""),
        (BQ, {"charge_sync": True}, "air-freight", "charge_sync"),
        (NIMH, {"charge_sync": True}, None, ""),
        (BQ, {"hibernate": True}, "has no hibernate", "hibernate"),
        (LFP, {"remaining_capacity": "measured"}, "State it in mAh", "remaining_capacity"),
        (LFP, {"remaining_capacity": 100}, None, ""),
    ],
)
def test_shipping_limits(name, shipping, expected, key):
    check(findings(name, shipping=shipping), expected, f"shipping.{key}")


def test_a_shipping_plan_that_states_no_charge_breaks_no_rule_about_it():
    assert findings(JTM, {"design_capacity": 0}, shipping={"hibernate": True}) == []


def test_a_read_only_chip_has_no_shipping_sequence():
    golden = variant(BQ, shipping={"sleep": True})
    check(check_plan(load_profile("sbs"), golden.values, golden.plan), "no shipping sequence", "shipping")


@pytest.mark.parametrize(("pattern", "expected"), [(".+", "any-barcode"), ("LOT-[0-9]{4}", None)])
def test_a_barcode_pattern_must_not_take_any_word(pattern, expected):
    check(findings(BQ, identity={"pattern": pattern}), expected, "identity.pattern")


# This example's cells rest at 3700 mV with 25 % of charge, and at 3800 mV with 50 %.
@pytest.mark.parametrize(
    ("name", "cell_voltage", "charge", "expected"),
    [
        (BQ, {"min": 3800}, {"max": 50}, None),
        (BQ, {"min": 3801}, {"max": 50}, "no pack could pass"),
        (BQ, {"max": 3700}, {"min": 25}, None),
        (BQ, {"max": 3699}, {"min": 25}, "no pack could pass"),
        (BQ, {"min": 4250}, {"min": 100}, None),
        (BQ, {"max": 3000}, {"max": 1}, None),
        (BQ, None, {"max": 30}, None),
        (LFP, None, {"max": 30}, "Leave this limit out"),
    ],
)
def test_a_charge_limit_must_be_one_that_a_pack_can_pass(name, cell_voltage, charge, expected):
    check(findings(name, accept={"cell_voltage": cell_voltage, "charge": charge}), expected, "accept.charge")


@pytest.mark.parametrize(
    ("name", "stages", "expected", "where"),
    [
        (BQ, {"final": {"rest": "54 h"}}, None, ""),
        (BQ, {"final": {"rest": "53.9 h"}}, "at least 54 h", "stages.final.rest"),
        (BQ, None, "rest: 54 h", "accept.self_discharge"),
        (BQ, {"board": {}}, "rest: 54 h", "accept.self_discharge"),
        (LFP, {"final": {"rest": "54 h"}}, "self-discharge-flat", "accept.self_discharge"),
    ],
)
def test_two_millivolts_a_day_needs_a_rest_of_54_hours(name, stages, expected, where):
    check(findings(name, accept={"self_discharge": {"max": "2 mV/day"}}, stages=stages), expected, where)


@pytest.mark.parametrize(
    ("name", "fields", "cells", "expected"),
    [
        (BQ, {}, 4, None),
        (BQ, {}, 3, "set up for 4 in series"),
        (NIMH, {}, 10, None),
        (NIMH, {}, 11, "cells-unlikely"),
        (NIMH, {"design_voltage": 13200, "edv0": 6500}, None, "cells-unclear"),
    ],
)
def test_the_cell_count_must_fit_the_fields(name, fields, cells, expected):
    check(findings(name, fields, cells=cells), expected, "cells")
