"""State of charge, self-discharge, AC resistance and supply current, from made-up readings."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

from jtmprog.files.durations import DAY, HOUR
from jtmprog.golden.sections import AcceptPlan
from jtmprog.job.acceptance import ac_resistance, charge, self_discharge
from jtmprog.job.acceptance.cell_voltages import CellVoltage
from jtmprog.job.acceptance.supply_current import judge_supply_current
from jtmprog.measure import REST, Measurement
from tests.golden.variants import BQ, JT, JTM, LFP, variant
from tests.job.acceptance.readings import rows, seen, vitals


# The example's cells rest at 3700, 3800 and 3950 mV with 25, 50 and 75 % of charge. That curve may be 30 mV out.
@pytest.mark.parametrize(
    ("observation", "calibration", "uncertainty"),
    [
        (seen(voltage=4 * 3751), None, 7.5),
        (seen(vitals(3741, 3761, 3751, 3751, celsius=30), taps=()), "all", 8.1),  # 0.5 mV more for each kelvin
        (seen(vitals(4 * 3751)), None, 34.1),  # and 4 % for an uncalibrated gauge
    ],
)
def test_the_charge_is_that_of_the_mean_cell(observation, calibration, uncertainty):
    golden = variant(BQ, accept={"charge": {"min": 20, "max": 30}}, calibration=calibration)
    found = charge.judge_charge(golden, observation)
    assert rows(found) == {"charge": (37.8, "%", 20, 30), "charge_uncertainty": (uncertainty, "%", None, None)}
    assert found[0].note == "by the image's curve"


def test_a_flat_curve_or_no_reading_gives_no_charge():
    [found] = charge.judge_charge(variant(LFP), seen(voltage=13200))
    assert rows([found]) == {"charge": (None, "%", None, None)}
    assert "cannot tell" in found.note
    assert charge.judge_charge(variant(BQ), seen()) == []


def charged(percent, uncertainty=5):
    return [Measurement("charge_uncertainty", uncertainty, "%"), Measurement("charge", percent, "%")]


@pytest.mark.parametrize(
    ("stated", "measurements", "shipped"),
    [("measured", charged(37.8), 1663), (1000, charged(37.8), 1000), ("measured", [], "measured")],
)
def test_a_gauge_ships_with_the_measured_charge_if_the_image_asks(stated, measurements, shipped):
    plan = charge.shipping_plan(
        variant(BQ, shipping={"remaining_capacity": stated, "storage_mode": True}), measurements
    )
    assert (plan.remaining_capacity, plan.storage_mode) == (shipped, True)


HALF = {"remaining_capacity": 2200}


@pytest.mark.parametrize(
    ("shipping", "measurements", "words"),
    [
        (HALF, charged(60), ""),
        (HALF, charged(60.1), "50 % of charge, and the cells hold far more"),
        (HALF, charged(30, 20), ""),
        (HALF, charged(29.9, 20), "50 % of charge, and the cells hold far less"),
        ({"charge_sync": True}, charged(89.9), "100 % of charge"),
        ({"remaining_capacity": "measured"}, charged(10), ""),
        (None, charged(10), ""),
        (HALF, charged(None), ""),
        (HALF, charged(10, None), ""),
    ],
)
def test_a_stated_charge_warns_beyond_ten_points_and_the_uncertainty(shipping, measurements, words):
    warning = charge.stated_charge_warning(variant(BQ, shipping=shipping), measurements)
    assert words in warning
    assert bool(warning) == bool(words)


def baseline(name=BQ, **changes):
    cells = {"cell_1": 3800, "cell_2": 3810}
    return replace(self_discharge.RestBaseline(variant(name), 2, "meter", cells, 25, 0, 3 * DAY), **changes)


def rested(celsius=25, **cells):
    readings = self_discharge.rest_readings("meter", [CellVoltage(name, mv) for name, mv in cells.items()])
    return [*readings, Measurement("pack_temperature", celsius, "°C")]


def test_rest_voltages_are_recorded_and_found_again_by_their_source():
    readings = rested(cell_1=3800, cell_2=None)
    assert readings[0] == Measurement("rest_meter_cell_1", 3800, "mV")
    assert self_discharge.recorded_cells("meter", readings) == {"cell_1": 3800}
    assert self_discharge.recorded_cells("gauge", readings) == {}


def test_the_drawn_charge_is_the_sum_of_its_records():
    stored = [Measurement("charge_drawn", each, "mAh") for each in (2, None, 3)]
    assert self_discharge.total_of(self_discharge.CHARGE_DRAWN, stored) == 5


def test_self_discharge_is_each_cells_drop_over_the_days_of_rest():
    found = baseline().judge(rested(21, cell_1=3800.001, cell_2=3800))
    assert rows(found) == {
        "self_discharge_1": (0, "mV/day", None, 2),
        "self_discharge_2": (3.33, "mV/day", None, 2),
        "self_discharge_uncertainty": (1.03, "mV/day", None, None),  # two readings of 0.3 mV, and 0.5 mV × (4 + 1)
    }
    assert (str(found[0].value), found[0].note) == ("0.0", "by the meter")


def test_the_drawn_charge_is_allowed_for_and_half_of_that_is_uncertain():
    # 1 % of the capacity, on a curve that rises 800 mV in 93 points: 8.6 mV.
    found = baseline(drawn_mah=44, seconds=DAY).judge(rested(cell_1=3790, cell_2=3800))
    assert [each.value for each in found] == [1.4, 1.4, 5.4]


@pytest.mark.parametrize(("name", "note"), [(JTM, "by the meter"), (JT, "by the meter; the mean of 2 cells")])
def test_one_voltage_gives_one_self_discharge(name, note):
    found, _ = baseline(name, cells={"cell_voltage": 3803}).judge(rested(cell_voltage=3800))
    assert (found.name, found.value, found.note) == ("self_discharge", 1, note)


@pytest.mark.parametrize(("source", "rest", "short"), [("meter", 0, 54), ("meter", 55, 0), ("gauge", 20, 100)])
def test_a_gauge_needs_a_longer_rest_than_a_meter(source, rest, short):
    assert baseline(source=source, seconds=rest * HOUR).seconds_short() == pytest.approx(short * HOUR)


@pytest.mark.parametrize(
    ("accept", "tester", "limits"),
    [
        (None, "none", None),
        ({}, "instrument", (None, None)),
        ({"ac_resistance": {"min": 20, "max": 60}}, "none", (20, 60)),
    ],
)
def test_ac_resistance_is_measured_if_the_image_limits_it_or_the_station_can(accept, tester, limits):
    golden = variant(JTM, accept=accept)
    bench = SimpleNamespace(standing={"ac_resistance": tester}.get, measure={"ac_resistance": 45}.get)
    expected = [Measurement("ac_resistance", 45, "mΩ", *limits, note="at 1 kHz")] if limits else []
    assert ac_resistance.judge_ac_resistance(golden, bench) == expected
    assert ac_resistance.ac_resistance_needs(golden, bench).quantities == tuple(each.name for each in expected)


LIMITED = {"min": "50 µA", "max": "200 µA"}


@pytest.mark.parametrize(
    ("limit", "resolution", "expected", "seconds"),
    [
        (None, None, None, 0),
        (None, 1, None, 0.5),  # too coarse a meter
        (None, 0.001, (100, "µA", None, None), 0.5),
        (LIMITED, None, (None, "µA", 50, 200), 0),
        (LIMITED, 0.001, (100, "µA", 50, 200), 2),  # a whole conversion period
    ],
)
def test_the_supply_current_is_measured_at_rest(limit, resolution, expected, seconds):
    readings, stimuli = [], []

    def measure(quantity):
        readings.append(quantity)
        return 0.1

    bench = SimpleNamespace(resolution={"current": resolution}.get, measure=measure)
    clock = SimpleNamespace(now=lambda: len(readings) / 4)
    sampler = SimpleNamespace(bench=bench, clock=clock, period=2, apply=stimuli.append)
    found = judge_supply_current(AcceptPlan(supply_current=limit), sampler)
    assert rows(found) == ({"supply_current": expected} if expected else {})
    assert clock.now() == seconds
    assert stimuli == ([REST] if limit or resolution else [])
