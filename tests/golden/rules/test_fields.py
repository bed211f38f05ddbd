"""How the rules of a profile are evaluated, shown with small rules of the tests' own."""

from types import SimpleNamespace

import pytest

from jtmprog.golden.rules import SECTION_RULES, check_fields, implausible_constants, rule_names
from jtmprog.golden.sections import ShippingPlan
from jtmprog.profile.schema import Rule
from tests.golden.variants import BQ, JT, JTM, NIMH, variant

TWO_COUNTS = {"design_voltage": 13200, "edv0": 6500}  # of the NiMH example: ten cells, or eleven


def profile_with(*rules):
    return SimpleNamespace(spec=SimpleNamespace(rules=[Rule(**{"why": "it is wrong."} | rule) for rule in rules]))


def broken(*rules, golden=None, **options):
    values = (golden or variant(JTM)).values
    return [finding.rule for finding in check_fields(profile_with(*rules), values, **options)]


def test_a_rule_is_broken_only_if_it_applies_and_its_fields_have_values():
    assert broken({"name": "met", "require": "design_capacity == 2600"}) == []
    assert broken({"name": "unmet", "require": "design_capacity < 2600"}) == ["unmet"]
    assert broken({"name": "unmet", "require": "design_capacity < 2600", "when": "cells == 2"}) == []
    assert broken({"name": "unknown", "require": "qmax0 < 0"}, golden=variant(JTM, {"qmax0": None})) == []


def test_a_broken_rule_hides_its_milder_one():
    mild = {"name": "mild", "require": "qmax0 < 10", "unless": "grave"}
    assert broken(mild, {"name": "grave", "require": "qmax0 < 20"}) == ["grave"]
    assert broken(mild, {"name": "grave", "require": "qmax0 < 9000"}) == ["mild"]


def test_only_the_rules_about_the_given_fields_are_run():
    rules = [{"name": name, "require": f"{name} < 0"} for name in ("qmax0", "design_capacity")]
    assert broken(*rules, about={"qmax0"}) == ["qmax0"]


@pytest.mark.parametrize(("shipping", "expected"), [({"sleep": True}, ["awake"]), ({}, [])])
@pytest.mark.parametrize("cells", [10, 11])
def test_a_rule_can_depend_on_the_shipping_plan(shipping, expected, cells):
    rule = {"name": "awake", "level": "error", "when": "shipping.sleep", "require": f"cells != {cells}"}
    assert broken(rule, golden=variant(NIMH, TWO_COUNTS), shipping=ShippingPlan(**shipping)) == expected


def test_a_second_cell_count_adds_only_its_new_errors():
    rules = [
        {"name": "first", "require": "cells != 10"},
        {"name": "both", "level": "error", "require": "cells < 10"},
        {"name": "second", "level": "error", "require": "cells != 11"},
        {"name": "second-warning", "require": "cells != 11"},
    ]
    assert broken(*rules, golden=variant(NIMH, TWO_COUNTS)) == ["first", "both", "second"]


@pytest.mark.parametrize(
    ("require", "where", "text"),
    [
        ("cells * 9 > design_capacity", ["design_capacity"], "design_capacity is 4400 mAh, cells is 4: the"),
        ("edv0 > edv1", ["edv0"], "edv0 is 12000 mV, edv1 is 13000 mV: the"),
        ("charging_mv < chemistry.nominal", ["charging_voltage"], "charging_voltage is 16800 mV: the"),
        ("pack_configuration.lcc == 0", ["pack_configuration"], "pack_configuration.lcc is 3: the"),
        ("family.nickel", [], "The"),
    ],
)
def test_a_finding_names_its_fields_with_their_values(require, where, text):
    rule = {"require": require, "level": "error", "why": "the {title} limit is {charge_max} mV, {other}."}
    [finding] = check_fields(profile_with(rule), variant(BQ).values)
    assert (finding.level, finding.where) == ("error", ("fields", *where))
    assert finding.message == f"{text} Li-ion limit is 4250 mV, {{other}}."


def test_a_finding_rounds_a_calculated_value_and_leaves_out_an_unknown_one():
    golden = variant(JT, {"sense_resistor": 30, "fast_charging_current": None})
    [finding] = check_fields(profile_with({"require": "largest_load_ma < 0 and charge_ma < 0"}), golden.values)
    assert finding.text == "largest_load_ma is 5333.3: it is wrong."


def test_only_calibration_constants_count_as_implausible():
    values = variant(JTM).values
    values = values.with_raw({**values.raw, "int_temp_offset": 0})
    profile = profile_with({"require": "int_temp_offset > 0"}, {"require": "qmax0 < 0"})
    [problem] = implausible_constants(profile, values)
    assert problem.startswith("int_temp_offset is 0")


def test_the_named_rules_and_the_section_rules_can_be_waived():
    profile = profile_with({"name": "own", "require": "cells"}, {"require": "cells"})
    assert rule_names(profile) == ["own", *(rule.name for rule in SECTION_RULES)]
