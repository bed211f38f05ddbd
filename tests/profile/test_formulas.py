"""Formulas in a profile override: a bad one is refused at its own line, and none can hang a check."""

import pytest

from jtmprog.errors import BadInput
from jtmprog.golden import load_golden
from jtmprog.profile import formula, load_profile
from tests.support import BQ_NI, JTM, write


def override(folder, require="1", level="error"):
    text = f"chip: jtm6002\nrules:\n  - name: ours\n    require: {require}\n    level: {level}\n    why: because.\n"
    return write(folder / "p.yaml", text)


@pytest.mark.parametrize(
    ("require", "cause"),
    [
        ("min() > 0", "wrong number of values"),
        ("min(1) > 0", "wrong number of values"),
        ("abs(1, 2)", "wrong number of values"),
        ("1e999 > charging_voltage", "a number above"),
        ("round(1, 999999999) > 0", "fixed number of decimals"),
        ("round(1, design_capacity) > 0", "fixed number of decimals"),
        ("(1).real", "more than numbers"),
        ("max(1, 2, key=3)", "more than numbers"),
        ("1" + "+1" * 50, "limit of 50 levels"),
        ("min(1" + ",1" * 498 + ")", "limit of 1,000 characters"),
    ],
    ids=lambda value: value[:30],
)
def test_a_formula_that_cannot_be_calculated_is_refused_at_its_line(tmp_path, require, cause):
    with pytest.raises(BadInput, match=f"p.yaml:4: rules.0.require: .*{cause}"):
        load_profile("jtm6002", override(tmp_path, require))


@pytest.mark.parametrize(
    ("text", "value"),
    [("1" + "+1" * 49, 50), ("min(11" + ",1" * 496 + " )", 1), ("round(1250.5, -2)", 1300), ("(1<2) / (2<3)", 1)],
    ids=lambda value: str(value)[:30],
)
def test_a_formula_just_inside_the_limits_is_calculated(text, value):
    assert formula.constant(text) == value


def test_a_level_may_be_in_any_case(tmp_path):
    assert "Because. [ours]" in load_golden(JTM, override(tmp_path, "0", "Warning")).warnings


def test_an_override_may_be_copied_with_its_code_fence_and_in_any_case(tmp_path):
    text = "```yaml\nsettings: {byte_order: Little}\nfields: {ot_chg: {basis: Assumed}}\n```\n"
    profile = load_profile("jtm6002", write(tmp_path / "p.yaml", text))
    assert (profile.common.byte_order, profile.plain_fields["ot_chg"].basis) == ("little", "assumed")


DOUBLING = ", ".join(f"t{n}: t{n + 1} * t{n + 1}" for n in range(40))


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ("a: b, b: a + 1", "defined by itself: a uses b uses a"),
        (DOUBLING, "limit of 1,000 names"),
        ("cells: nonsense", "cells has no value"),
        ("cells: chemistry.nominal + family.x + nonsense", "cells has no value"),
    ],
    ids=lambda value: value[:30],
)
def test_terms_with_no_value_are_refused(tmp_path, terms, cause):
    with pytest.raises(BadInput, match=cause):
        load_golden(JTM, write(tmp_path / "p.yaml", f"terms: {{{terms}}}"))


def test_a_voltage_may_be_defined_by_the_cell_count(tmp_path):
    assert load_golden(BQ_NI, write(tmp_path / "p.yaml", "terms: {charging_mv: cells * 1600}")).cells == 10


@pytest.mark.parametrize(
    ("name", "meant"),
    [
        ("desing_capacity", "design_capacity"),
        ("shipping.hibernat", "shipping.hibernate"),
        ("chemistry.charge_maximum", "chemistry.charge_max"),
        ("pack_configuration.slep", "pack_configuration.sleep"),
    ],
)
def test_a_misspelt_name_in_a_rule_draws_a_warning(tmp_path, name, meant):
    usual = set(load_golden(JTM).warnings)
    (warning,) = set(load_golden(JTM, override(tmp_path, f"{name} >= 0")).warnings) - usual
    assert f"`{name} >= 0` is not checked" in warning and f"Did you mean {meant}?" in warning
    assert set(load_golden(JTM, override(tmp_path, f"{meant} >= 0")).warnings) == usual


@pytest.mark.parametrize("image", sorted(JTM.parent.glob("*.yaml")), ids=lambda path: path.stem)
def test_the_shipped_rules_and_terms_draw_no_such_warning(tmp_path, image):
    assert load_golden(image, write(tmp_path / "p.yaml", "format: 1\n")).warnings == load_golden(image).warnings
