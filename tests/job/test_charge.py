"""The true state of charge: how it is found, limited, and told to the gauge."""

from itertools import groupby

import pytest

from jtmprog import api
from jtmprog.golden.sections import ShippingPlan
from jtmprog.profile.charge_curve import charge_curve
from tests.job.rig import BQ, JT, JTM, LFP, NIMH, PackUnderTest, example, failed, measured, path_of, station
from tests.support import edited, sample


def test_a_pack_at_65_percent_that_would_report_30_brings_a_warning():
    attempt = PackUnderTest(example(BQ, "0.2.0"), voltage=15560).program()
    found = measured(attempt)
    assert attempt.outcome == "pass"
    assert found["charge"].value == pytest.approx(65, abs=0.5)
    assert 4 < found["charge_uncertainty"].value < 8
    assert any("30 % of charge, and the cells hold far more" in each for each in attempt.warnings)


@pytest.mark.parametrize(("millivolts", "warns"), [(15030, False), (15060, True)])
def test_a_stated_charge_may_be_ten_points_out(millivolts, warns):
    attempt = PackUnderTest(example(BQ, "0.2.0"), voltage=millivolts).program()
    assert any("of charge" in each for each in attempt.warnings) == warns


@pytest.mark.parametrize(("millivolts", "passes"), [(14860, True), (14900, False)])
def test_the_limit_holds_as_it_is_written(millivolts, passes):
    dut = PackUnderTest(example(BQ, accept={"charge": {"max": "30 %"}}), voltage=millivolts)
    attempt = dut.program()
    assert (attempt.outcome == "pass", dut.sealed) == (passes, passes)
    assert failed(attempt) == (set() if passes else {"charge"})


@pytest.mark.parametrize(("name", "millivolts", "mah"), [(BQ, 15560, 0.65 * 4400), (BQ, 14800, 1100)])
def test_the_gauge_is_told_what_the_cells_hold(name, millivolts, mah):
    dut = PackUnderTest(example(name), voltage=millivolts).finished()
    assert dut.status["remaining_mah"] == pytest.approx(mah, abs=25)


def test_a_jt2002_is_told_too():
    golden = example(JT, shipping=ShippingPlan(remaining_capacity="measured"))
    dut = PackUnderTest(golden, voltage=golden.values.raw["voc50"]).finished()
    assert dut.status["remaining_mah"] == pytest.approx(golden.values.raw["full_charge_capacity"] / 2, rel=0.03)


def test_a_bare_board_has_no_charge_to_measure():
    dut = PackUnderTest(example(JT, shipping=ShippingPlan(remaining_capacity="measured")))
    attempt = dut.program(station=station(live_cells=False))
    assert (attempt.error_kind, dut.transactions) == ("bench", 0)


def test_a_gauge_with_no_curve_uses_the_chemistrys_and_is_less_sure():
    found = measured(PackUnderTest(example(JTM), voltage=3720).program())
    assert (found["charge"].value, found["charge"].note) == (pytest.approx(50, abs=0.5), "by the chemistry's curve")
    assert found["charge_uncertainty"].value > 20


@pytest.mark.parametrize("name", [LFP, NIMH])
def test_a_flat_curve_cannot_tell_and_takes_no_limit(name, tmp_path):
    charge = measured(PackUnderTest(example(name)).program())["charge"]
    assert charge.value is None and charge.note.startswith("cannot tell")
    with pytest.raises(api.BadInput, match="cannot tell the charge"):
        api.load_golden(edited(path_of(name), tmp_path, ("accept:\n", "accept:\n  charge: {max: 30 %}\n")))


def test_a_flat_curve_cannot_ship_the_measured_charge(tmp_path):
    with pytest.raises(api.BadInput, match="State it in mAh"):
        api.load_golden(
            edited(path_of(LFP), tmp_path, ("remaining_capacity: 1800 mAh", "remaining_capacity: Measured"))
        )


def test_limits_that_no_pack_could_meet_are_refused(tmp_path):
    with pytest.raises(api.BadInput, match="no pack could pass both"):
        api.load_golden(edited(path_of(BQ), tmp_path, ("accept:\n", "accept:\n  charge: {min: 90 %}\n")))


def slow_discharge(path):
    """The state of charge and the voltage along the longest discharge of a Digatron log."""
    rows = [line.split(",") for line in path.read_text(encoding="latin-1").splitlines()]
    heading = next(row for row in rows if "Voltage" in row and "Status" in row)
    records = [dict(zip(heading, row, strict=False)) for row in rows]
    runs = [list(run) for status, run in groupby(records, lambda each: each.get("Status")) if status == "DCH"]
    counter = "AhAccu" if "AhAccu" in heading else "Capacity"
    points = [(float(each[counter]), 1000 * float(each["Voltage"])) for each in max(runs, key=len)]
    points = [(charge, millivolts) for charge, millivolts in points if millivolts >= 3000]
    full, empty = points[0][0], points[-1][0]
    assert len(points) > 50
    return [(100 * (charge - empty) / (full - empty), millivolts) for charge, millivolts in points]


@pytest.mark.parametrize("log", ["cells/lg-m50/Cell782_0p1C_25degC.csv", "cells/lg-hg2/25degC_549_C20DisCh.csv"])
def test_the_chemistrys_uncertainty_covers_real_cells(log):
    """A slow discharge stands in for the open-circuit curve."""
    curve = charge_curve(example(JTM).values)
    for percent, millivolts in slow_discharge(sample(log)):
        assert abs(curve.percent(millivolts) - percent) <= curve.uncertainty(millivolts, 0, 25), percent
