"""Each limit of a diagnosis, just inside it and just outside."""

from dataclasses import replace

import pytest

from jtmprog.files.document import Document
from jtmprog.measure import Measurement
from jtmprog.profile import load_profile
from jtmprog.profile.chemistry import chemistries
from jtmprog.service.diagnose import condition
from jtmprog.service.diagnose.cells import judge_cells
from jtmprog.service.diagnose.design import PackDesign, pack_design
from jtmprog.service.diagnose.limits import ReturnLimits
from jtmprog.service.diagnose.reading import PackSnapshot
from tests.support import ROOT

LI = PackDesign(chemistries()["li-ion"], 4)
UNCALIBRATED = replace(LI, gain_error=0.04, tap_error=0.006, temperature_error=8)


def names(judged):
    return [f"{each.name} {each.severity}" for each in judged[1]]


def of_cells(*cells, **more):
    return PackSnapshot(voltage_mv=sum(cells), cells_mv=cells, **more)


def test_each_limit_has_a_basis_and_a_reason():
    entries = Document.load(ROOT / "profiles/returns.yaml").data["limits"]
    assert entries.keys() == ReturnLimits.model_fields.keys()
    assert all(each["basis"] in ("related", "assumed") and each["why"] for each in entries.values())


@pytest.mark.parametrize(
    ("cells", "found"),
    [
        ([3000] * 4, []),
        ([2999] * 4, ["empty note"]),
        ([2500] * 4, ["empty note"]),
        ([2499] * 4, ["deep-discharge fault"]),
        ([1500] * 4, ["deep-discharge fault"]),
        ([1499] * 4, ["deep-discharge unsafe"]),
        ([4250] * 4, []),
        ([4250, 4251, 4250, 4250], ["over-charged unsafe"]),
        ([3800, 3700, 3800, 3800], []),
        ([3800, 3699, 3800, 3800], ["weak-cell fault"]),
        ([3800, 3300, 3800, 3800], ["weak-cell fault"]),
        ([3800, 3299, 3800, 3800], ["weak-cell unsafe"]),
        ([3800, 3901, 3800, 3800], ["imbalance fault"]),
        ([3399, 3100, 3399, 3399], []),  # nearly empty, where matched cells differ too
        ([3400, 3100, 3400, 3400], ["weak-cell fault"]),
        ([3800, 369, 5551, 3800], ["open-sense-wire unsafe"]),
        ([3800, 369, 5550, 3800], ["deep-discharge unsafe", "over-charged unsafe", "weak-cell unsafe"]),
        ([3800, 370, 5551, 3800], ["deep-discharge unsafe", "over-charged unsafe", "weak-cell unsafe"]),
    ],
)
def test_cells(cells, found):
    assert names(judge_cells(of_cells(*cells), LI)) == found


def test_what_an_uncalibrated_gauge_could_have_misread_is_no_fault_but_forbids_a_load():
    one = replace(UNCALIBRATED, cells=1)
    doubt = judge_cells(PackSnapshot(voltage_mv=4427), one)
    assert names(doubt) == ["maybe-over-charged note"] and doubt[1][0].forbids_load
    assert names(judge_cells(PackSnapshot(voltage_mv=4428), one)) == ["over-charged unsafe"]
    assert names(judge_cells(PackSnapshot(voltage_mv=1562), one)) == ["deep-discharge unsafe"]
    assert names(judge_cells(PackSnapshot(voltage_mv=1563), one)) == ["deep-discharge fault"]
    two = replace(UNCALIBRATED, cells=2)
    assert names(judge_cells(of_cells(3800, 3610), two)) == ["maybe-imbalance note"]
    assert names(judge_cells(of_cells(3800, 3609), two)) == ["weak-cell fault"]


def test_tap_meters_that_do_not_reach_a_closed_packs_cells_are_not_believed():
    floating = {"tap1": 0, "tap2": 2, "tap3": 1, "tap4": 15200, "voltage": 15200}
    found, findings = judge_cells(of_cells(3800, 3800, 3800, 3800, meters=floating), LI)
    assert findings == [] and found[0].note == "by the gauge"


@pytest.mark.parametrize(("percent", "found"), [(50, ["empty note"]), (51, ["empty note", "stale-charge note"])])
def test_a_gauge_that_shows_charge_in_empty_cells(percent, found):
    assert names(judge_cells(of_cells(*[2900] * 4, charge_percent=percent), LI)) == found


@pytest.mark.parametrize(
    ("celsius", "design", "found"),
    [
        (0, LI, []),
        (-0.1, LI, ["cold fault"]),
        (45, LI, []),
        (45.1, LI, ["warm note"]),
        (60, LI, ["warm note"]),
        (60.1, LI, ["hot unsafe"]),
        (68, UNCALIBRATED, ["warm note"]),
        (68.1, UNCALIBRATED, ["hot unsafe"]),
    ],
)
def test_temperature(celsius, design, found):
    assert names(condition.judge_temperature(PackSnapshot(temperature_c=celsius), design)) == found


@pytest.mark.parametrize(
    ("gauge", "meter", "current", "found"),
    [
        (10100, 10000, 0, []),
        (10101, 10000, 0, ["gauge-error fault"]),
        (10000, 5000, 0, ["gauge-error fault"]),
        (10000, 4999, 0, ["no-output fault"]),
        (10000, 10000, -50, []),
        (10000, 10000, -51, ["not-at-rest note"]),
    ],
)
def test_terminals(gauge, meter, current, found):
    pack = PackSnapshot(voltage_mv=gauge, current_ma=current, meters={"voltage": meter})
    assert names(condition.judge_terminals(pack, LI, is_empty=False)) == found


@pytest.mark.parametrize(
    ("now", "new", "worn"), [(800, None, 0), (799, None, 1), (800, 1100, 0), (560, 700, 0), (559, 700, 1)]
)
def test_capacity_is_held_to_the_rating_or_to_a_lower_start(now, new, worn):
    then = {"capacity": Measurement("capacity", new, "mAh")} if new else {}
    pack = PackSnapshot(capacity=now, design_capacity=1000)
    assert names(condition.judge_capacity(pack, then)) == ["worn-out fault"] * worn


@pytest.mark.parametrize(("cycles", "words"), [(299, "early"), (300, "normal wear")])
def test_early_wear(cycles, words):
    assert words in condition.judge_capacity(PackSnapshot(capacity=1, design_capacity=2, cycles=cycles), {})[1][0].text


@pytest.mark.parametrize(
    ("now", "then_by", "high"), [(200, "meter", 0), (200.1, "meter", 1), (500, "gauge", 0), (500.1, "gauge", 1)]
)
def test_resistance_may_double_if_it_was_measured_in_the_same_way(now, then_by, high):
    then = Measurement("resistance", 100, "mΩ", note=f"by the {then_by}, after 1 s")
    judged = condition.judge_resistance(Measurement("resistance", now, "mΩ", note="by the meter, after 2 s"), then, 500)
    assert names(judged) == ["high-resistance fault"] * high


def test_empty_cells_explain_only_the_flags_of_empty_cells():
    pack = PackSnapshot(flags={"under_voltage_flag": True, "discharge_fet_off": True, "charge_fet_off": False})
    assert names(condition.judge_flags(pack, {}, is_empty=True)) == []
    assert names(condition.judge_flags(pack, {}, is_empty=False)) == ["protection-active fault"]


@pytest.mark.parametrize(
    ("label", "design_mv", "charging_mv", "chemistry", "cells"),
    [
        ("LION", 10800, 12600, "li-ion", 3),
        ("LiP", 11550, 13200, "li-ion-hv", 3),
        ("Li-I", 14400, None, "li-ion", 4),
        ("LION", 12800, 14400, "lifepo4", 4),
        ("NiMH", 12000, None, "nimh", 10),
        ("PbAc", 12000, 14400, "lead-acid", 6),
        ("ZnAr", 12000, None, None, 0),
        ("LION", None, 12600, None, 0),
    ],
)
def test_the_cells_of_another_makers_battery(label, design_mv, charging_mv, chemistry, cells):
    pack = PackSnapshot(design_mv=design_mv, charging_mv=charging_mv, names={"device_chemistry": label})
    design = pack_design(load_profile("sbs"), pack, None)
    assert (design.chemistry and design.chemistry.name, design.cells) == (chemistry, cells)
