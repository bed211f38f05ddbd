"""The measurements and limits of `accept`, against the figures in docs/acceptance.md."""

from dataclasses import replace

import pytest

from jtmprog.errors import InstrumentError
from jtmprog.job.acceptance import cell_voltages, limits
from jtmprog.job.acceptance.cell_voltages import CellVoltage
from jtmprog.job.acceptance.failures import rejection
from jtmprog.measure import TAPS, Measurement
from jtmprog.profile import load_profile
from tests.golden.variants import BQ, JT, JTM, NIMH, variant
from tests.job.acceptance.readings import rows, seen, vitals

FOUR = (3800, 3800, 3800, 3800)
NO_TAPS = {"voltage": {"cells": False}}


def judged(name, observation, **sections):
    return {each.name: each for each in limits.judge_pack(variant(name, **sections), observation)}


def window(measurement):
    return measurement.low, measurement.high


def test_a_calibrated_stack_has_the_chemistrys_limits():
    found = judged(BQ, seen(vitals(3790, 3800, 3810, 3800), voltage=15190, temperature=24), calibration="all")
    assert rows(found.values()) == {
        "cell_1": (3790, "mV", 3000, 4250),
        "cell_2": (3800, "mV", 3000, 4250),
        "cell_3": (3810, "mV", 3000, 4250),
        "cell_4": (3800, "mV", 3000, 4250),
        "imbalance": (20, "mV", None, 100),
        "cell_count": (4, "cells", 4, 4),
        "charge": (50, "%", None, None),
        "charge_uncertainty": (7.5, "%", None, None),  # 30 mV, at 4 mV a point
        "pack_temperature": (25, "°C", 0, 45),
        "voltage_against_meter": (10, "mV", -45.6, 45.6),  # 0.3 %
        "temperature_against_meter": (1, "°C", -5, 5),
    }
    assert found["cell_1"].note == found["cell_count"].note == found["imbalance"].note == ""


def test_one_cell_has_no_imbalance():
    assert "imbalance" not in judged(JTM, seen(vitals(3800)))


def test_a_chip_that_cannot_be_calibrated_has_no_voltage_tolerance():
    assert limits.voltage_tolerance(replace(variant(BQ), profile=load_profile("sbs"))) == 0


def test_no_reading_is_recorded_as_minus_zero():
    [difference] = limits.judge_board(variant(JTM), seen(vitals(3800), voltage=3800.001))
    resistance = limits.judge_resistance(variant(JTM), seen(vitals(3800)), seen(vitals(3800, current=-250)))
    assert str(difference.value) == str(resistance.value) == "0.0"


def test_an_uncalibrated_gauge_widens_the_chemistrys_limits():
    # A bq2060A may be 4 % out in its gain, 0.6 % at each tap, and 8 °C.
    found = judged(BQ, seen(vitals(3790, 3800, 3810, 3800), temperature=24))
    assert window(found["cell_1"]) == (2825.7, 4424.3)
    assert window(found["imbalance"]) == (None, 236.7)
    assert window(found["pack_temperature"]) == (-8, 53)
    assert window(found["temperature_against_meter"]) == (-13, 13)
    assert "not calibrated" in found["cell_1"].note
    assert "taps alone" in found["cell_count"].note


def test_the_images_limits_hold_as_they_are_written():
    accept = {"cell_voltage": {"min": 3500, "max": 3900}, "imbalance": {"max": 30}, "temperature": {"min": 15}}
    found = judged(JT, seen(vitals(3800, 3800)), accept=accept)
    names = ("cell_2", "imbalance", "pack_temperature")
    assert [window(found[name]) for name in names] == [(3500, 3900), (None, 30), (15, 53)]


@pytest.mark.parametrize(
    ("name", "calibration", "says_calibrated", "limit"),
    [
        (JTM, {"temperature": {}}, False, 45),
        (JTM, {"voltage": {}}, False, 53),
        (JT, {"voltage": {}}, False, 45),  # a JT2002 calibrates every channel at once
        (JT, None, True, 45),
    ],
)
def test_the_temperature_is_trusted_once_it_is_calibrated(name, calibration, says_calibrated, limit):
    found = judged(name, seen(vitals(3800, calibrated=says_calibrated)), calibration=calibration)
    assert found["pack_temperature"].high == limit


@pytest.mark.parametrize(
    ("name", "calibration", "meter", "limit"),
    [
        (JTM, "all", 1000, 6),  # twice the profile's tolerance
        (JTM, {"voltage": {"tolerance": 10}}, 4000, 20),
        (JTM, "all", 4000, 12),
        (JTM, None, 4000, 100),
        (BQ, {"current": {}}, 15000, 690),
    ],
)
def test_the_gauge_must_agree_with_the_meter(name, calibration, meter, limit):
    observation = seen(vitals(meter + 2), voltage=meter + 0.004)
    [found] = limits.judge_board(variant(name, calibration=calibration), observation)
    assert found == Measurement("voltage_against_meter", 2, "mV", -limit, limit, reference=meter)


def test_a_gauge_that_says_it_is_calibrated_gets_no_allowance_against_the_meter():
    [found] = limits.judge_board(variant(JT), seen(vitals(7600, calibrated=True), voltage=7600.126))
    assert (found.value, found.high, found.reference) == (-0.13, 296, 7600.13)


@pytest.mark.parametrize("observation", [seen(vitals(3800), voltage=3000, loaded=True), seen(vitals(3800)), seen()])
def test_the_gauge_is_compared_only_with_a_meter_at_rest(observation):
    assert limits.judge_board(variant(JTM), observation) == []


def test_a_boards_flags_are_judged_and_its_cell_limits_are_not():
    names = {"cell_voltage": "mV", "imbalance": "mV", "resistance": "mΩ", "ac_resistance": "mΩ"}
    names |= {"temperature": "°C", "charge": "%"}
    golden = variant(BQ, accept={name: {"max": 50} for name in names})
    found = limits.judge_board(golden, seen(vitals(*FOUR, faults={"hot": True})))
    assert rows(found) == {"hot": (1, "", 0, 0)} | {name: (None, unit, None, None) for name, unit in names.items()}
    assert "bare board" in found[-1].note


def test_a_flag_fails_if_any_observation_has_it():
    rest, load = (seen(vitals(3800, faults={"hot": hot, "cut": False})) for hot in (False, True))
    assert rows(limits.judge_flags(rest, None, seen(), load)) == {"hot": (1, "", 0, 0), "cut": (0, "", 0, 0)}
    without_cut = seen(vitals(3800, faults={"hot": True}))
    assert rows(limits.judge_flags(rest, without_cut)) == {"hot": (1, "", 0, 0), "cut": (0, "", 0, 0)}


def test_a_boards_own_supply_has_the_chemistrys_limits():
    [found] = limits.judge_supply(variant(JTM, accept={"cell_voltage": {"max": 3900}}), seen(vitals(4000)))
    assert rows([found]) == {"cell_voltage_supply": (4000, "mV", 2900, 4350)}
    assert "not the bench's" in found.note


@pytest.mark.parametrize(
    ("name", "accept", "measured", "gaps"),
    [
        (JTM, None, [], {"resistance": "mΩ"}),
        (JTM, {}, [], {"resistance": "mΩ"}),
        (JTM, {"resistance": {"max": 100}}, [], {}),
        (JT, None, ["resistance"], {"imbalance": "mV", "cell_count": "cells"}),
    ],
)
def test_what_was_not_measured_is_listed(name, accept, measured, gaps):
    found = limits.not_measured(variant(name, accept=accept), [Measurement(each, 1, "") for each in measured])
    assert rows(found) == {name: (None, unit, None, None) for name, unit in gaps.items()}
    assert all(each.note for each in found)


@pytest.mark.parametrize(
    ("rest_meters", "load_meters", "milliohms", "by"),
    [
        ({}, {}, 100, "gauge"),
        ({"voltage": 3801}, {}, 100, "gauge"),
        ({}, {"voltage": 3700, "current": -300}, 83.3, "gauge"),
        ({"voltage": 3801}, {"voltage": 3761}, 160, "meter"),
    ],
)
def test_resistance_is_the_voltage_step_over_the_current(rest_meters, load_meters, milliohms, by):
    rest, load = seen(vitals(3800), **rest_meters), seen(vitals(3775, current=-250), **load_meters)
    found = limits.judge_resistance(variant(JTM), rest, load)
    assert rows([found]) == {"resistance": (milliohms, "mΩ", None, 442)}
    assert found.note.startswith(f"by the {by}, after 2.0 s")
    limited = variant(JTM, accept={"resistance": {"min": 30, "max": 150}})
    assert window(limits.judge_resistance(limited, rest, load)) == (30, 150)


def test_a_load_that_does_not_flow_fails():
    found = limits.judge_resistance(variant(JTM), seen(voltage=3800), seen(voltage=3800))
    assert rows([found]) == {"load_flows": (0, "", 1, 1)}


@pytest.mark.parametrize(
    ("calibration", "done", "says_calibrated", "errors"),
    [
        ("all", False, False, (152, 67.2)),  # 4 % of 3800 mV, and 0.6 % of the taps at 3700 and 7500 mV
        (None, True, False, (152, 67.2)),
        (NO_TAPS, True, False, (0, 67.2)),
        ("all", True, False, (0, 0)),
        (None, False, True, (0, 0)),
    ],
)
def test_a_cell_has_the_errors_that_calibration_has_not_removed(calibration, done, says_calibrated, errors):
    gauge = vitals(3700, 3800, calibrated=says_calibrated)
    _, cell = cell_voltages.from_gauge(variant(BQ, calibration=calibration), gauge, calibrated=done)
    assert (cell.name, cell.mv) == ("cell_2", 3800)
    assert (cell.common_error, cell.own_error, cell.error) == pytest.approx((*errors, sum(errors)))


@pytest.mark.parametrize(
    ("name", "observation", "cells"),
    [
        (JT, seen(vitals(3800, 3800), taps=(3700.04, 7450.18)), {"cell_1": 3700, "cell_2": 3750.1}),
        (JT, seen(vitals(3800, 3810), taps=(3700,), voltage=7000), {"cell_1": 3800, "cell_2": 3810}),
        (JT, seen(voltage=7400.24), {"cell_voltage": 3700.1}),
        (NIMH, seen(vitals(12000), voltage=12500), {"cell_voltage": 1250}),
        (NIMH, seen(vitals(12001.4)), {"cell_voltage": 1200.1}),
        (JT, seen(), {}),
    ],
)
def test_meters_come_before_the_gauge_and_single_cells_before_the_mean(name, observation, cells):
    assert {cell.name: cell.mv for cell in cell_voltages.from_best_source(variant(name), observation)} == cells


@pytest.mark.parametrize(
    ("name", "calibration", "taps", "sees", "tells_apart"),
    [
        (JTM, "all", 0, False, False),
        (NIMH, "all", 0, False, False),
        (JT, None, 2, True, True),
        (JT, {"current": {}}, 2, True, True),
        (BQ, "all", 4, True, True),
        (BQ, NO_TAPS, 4, True, False),
    ],
)
def test_what_can_measure_single_cells(name, calibration, taps, sees, tells_apart):
    golden = variant(name, calibration=calibration)
    assert cell_voltages.taps_of(golden) == TAPS[:taps]
    assert cell_voltages.gauge_sees_cells(golden) == sees
    assert cell_voltages.gauge_tells_cells_apart(golden) == tells_apart


def test_imbalance_has_the_own_errors_of_the_highest_and_lowest_cells():
    cells = [CellVoltage("a", 3800, 100, 1), CellVoltage("b", 3830.14, 100, 2), CellVoltage("c", 3790, 100, 4)]
    assert cell_voltages.imbalance(cells) == (40.1, 6)


@pytest.mark.parametrize(
    ("observation", "count"),
    [
        (seen(), None),
        (seen(vitals(15200)), None),
        (seen(vitals(3800, 3800)), 2),
        (seen(vitals(3800, 370, 3800, 3800)), 4),  # a tenth of the nominal voltage
        (seen(vitals(3800, 369, 3800, 3800), voltage=15200), 3),
        (seen(vitals(*FOUR), voltage=19000), 5),
        (seen(vitals(*FOUR), voltage=0), 4),  # the FETs are off
    ],
)
def test_the_cells_are_counted_by_the_taps_and_the_terminals(observation, count):
    assert cell_voltages.count_cells(variant(BQ), observation) == count


def verdict(name, observation):
    failed = [each for each in judged(name, observation).values() if each.passed is False]
    assert failed
    return rejection(failed, variant(name).chemistry)


@pytest.mark.parametrize("meter", [0.001, -3800, 350])
def test_an_open_or_reversed_probe_at_the_terminals_does_not_quarantine_a_pack(meter):
    error = verdict(JTM, seen(vitals(3800), voltage=meter))
    assert error.kind == "not-accepted" and "probes" in error.hint


@pytest.mark.parametrize(("gauge", "meter"), [(vitals(3800), 400), (vitals(1200), 0), (None, 0)])
def test_a_low_meter_is_believed_unless_it_shows_nothing_and_the_gauge_shows_a_safe_cell(gauge, meter):
    assert verdict(JTM, seen(gauge, voltage=meter)).kind == "unsafe"


@pytest.mark.parametrize("index", range(4))
def test_an_open_probe_at_a_tap_is_the_stations_error(index):
    taps = [3800, 7600, 11400, 15200]
    taps[index] = 0.2
    with pytest.raises(InstrumentError, match=f"tap{index + 1} meter reads 0 mV"):
        judged(BQ, seen(vitals(*FOUR), taps))


def test_a_dead_lowest_cell_is_not_taken_for_an_open_probe():
    assert verdict(BQ, seen(vitals(13000), (0, 5500, 9300, 13000))).kind == "unsafe"
    with pytest.raises(InstrumentError, match="tap1"):
        judged(BQ, seen(vitals(13000), (0, 5550, 9300, 13000)))
