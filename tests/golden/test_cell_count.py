"""The number of cells in series, where no field gives it."""

import pytest

from jtmprog.errors import BadInput
from jtmprog.files.document import Document
from jtmprog.golden import parse_golden
from jtmprog.golden.template import draft, new_image
from jtmprog.profile import load_profile
from tests.golden.examples import BQ_LI, BQ_NI, JTM, broken, varied


def made(chemistry, count, enforce_rules=False, cells=None, **fields):
    text = new_image(draft(load_profile("bq2060a"), cells=count, chemistry=chemistry), "x")
    document = Document(text + (f"cells: {cells}\n" if cells else ""), "x.yaml")
    document.data["fields"] |= fields
    return parse_golden(document, enforce_rules=enforce_rules)


def test_a_lead_acid_battery_that_is_rated_at_its_float_voltage_has_six_cells():
    golden = made("lead-acid", 6, design_voltage="13800 mV", charging_voltage="14200 mV")
    assert (golden.cells, golden.warnings) == (6, [])
    with pytest.raises(BadInput, match=r"cells is 6.*\[over-charge\]"):
        made("lead-acid", 6, True, design_voltage="13800 mV", charging_voltage="16800 mV")


@pytest.mark.parametrize(("chemistry", "counts"), [("lead-acid", range(2, 9)), ("nimh", range(4, 13))])
def test_no_single_wrong_voltage_changes_the_count(chemistry, counts):
    for count in counts:
        values = made(chemistry, count).values
        assert values.possible_cell_counts() == [count]
        for name in ("design_voltage", "charging_voltage", "edv0"):
            for other in (count - 1, count + 1):
                wrong = values.with_raw({**values.raw, name: values.raw[name] * other // count})
                assert count in wrong.possible_cell_counts(), (count, name, other)


TWO_COUNTS = {"design_voltage": "14000 mV", "charging_voltage": "16800 mV"}  # of seven cells; the rest are of six


def test_with_two_counts_the_lower_judges_over_charge_and_the_image_is_asked_to_say():
    golden = made("lead-acid", 6, **TWO_COUNTS)
    assert golden.values.possible_cell_counts() == [6, 7]
    assert broken(golden).items() >= {"over-charge": "error", "cells-unclear": "warning"}.items()


def test_with_two_counts_the_higher_judges_over_discharge():
    fields = {"design_voltage": "13200 mV", "edv0": "6500 mV"}  # 650 mV a cell for ten cells, and 591 for eleven
    assert broken(made("nimh", 10, **fields))["over-discharge"] == "error"
    assert "over-discharge" not in broken(made("nimh", 10, cells=10, **fields))


def test_a_stated_count_settles_the_doubt():
    assert broken(made("lead-acid", 6, cells=7, **TWO_COUNTS)).keys().isdisjoint({"over-charge", "cells-unclear"})
    assert broken(made("lead-acid", 6, cells=6, **TWO_COUNTS))["over-charge"] == "error"


def test_a_stated_count_that_the_voltages_contradict_is_a_warning():
    assert broken(varied(BQ_NI, sections="cells: 11"))["cells-unlikely"] == "warning"
    assert varied(BQ_NI, sections="cells: 10").warnings == []


@pytest.mark.parametrize(("name", "cells"), [(BQ_LI, 3), (JTM, 2), (BQ_NI, 0), (BQ_NI, "6.5"), (BQ_NI, 65)])
def test_a_count_that_cannot_be_true_is_an_error(name, cells):
    with pytest.raises(BadInput, match="cells: "):
        varied(name, sections=f"cells: {cells}", enforce_rules=True)


@pytest.mark.parametrize(
    ("fields", "found"),
    [
        ("design_capacity: 255 mAh", {"capacity-too-small": "error"}),
        ("design_capacity: 256 mAh", {"capacity-small": "warning"}),
        ("design_capacity: 799 mAh", {"capacity-small": "warning"}),
        ("design_capacity: 800 mAh", {}),
        ("design_capacity: 800 mAh, starting_capacity: 255 mAh", {"capacity-too-small": "error"}),
    ],
)
def test_the_bq2060as_least_capacity(fields, found):
    assert {rule: level for rule, level in broken(varied(BQ_LI, fields)).items() if "small" in rule} == found
