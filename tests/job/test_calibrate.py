"""Calibration harms no live cell, and claims no accuracy that nobody measured."""

import pytest

from jtmprog import api
from jtmprog.profile.values import compare
from jtmprog.sim.bench.station import simulated_bench
from jtmprog.station.config import StationSpec
from tests.job.rig import BQ, JT, JTM, PackUnderTest, example, measured, path_of, station
from tests.support import edited

BY_HAND = dict.fromkeys(("load", "charger", "temperature"), "prompt")


class Willing:
    """An operator who would do anything."""

    def __init__(self):
        self.heard = []

    def ask(self, question, read):
        self.heard.append(question)
        return read("0")

    def instruct(self, instruction):
        self.heard.append(instruction)

    tell = instruct


@pytest.mark.parametrize("sources", ["instruments", "prompts", "unnamed"])
def test_the_jt2002s_sequence_is_refused_on_live_cells(sources):
    dut, operator = PackUnderTest(example(JT)), Willing()
    with simulated_bench(dut.pack, bare=True) as bench:
        if sources == "instruments":
            content = bench.station()
            del content["fixtures"][0]["live_cells"]
            options = {"station": StationSpec.model_validate(content)}
        elif sources == "prompts":
            options = {"station": station(sources={**BY_HAND, "cells": ["prompt"]})}
        else:
            dut.pack.disguised, options = True, {}
        attempt = dut.program(operator=operator, **options)
        assert (attempt.error_kind, attempt.pack_state, dut.transactions) == ("live-cells", "untouched", 0)
        dut.pack.preset(dut.golden)
        with dut.open(operator=operator, **options) as pack, pytest.raises(api.Refused) as refusal:
            pack.calibrate()
    assert refusal.value.kind == "live-cells"
    assert (operator.heard, dut.forced, dut.currents) == ([], [], [])


def test_the_jt2002s_points_do_not_trip_the_images_cut_offs(tmp_path):
    """3 V is below this image's empty pack, and 60 °C above its hottest charge."""
    lows = "  pack_exhausted_voltage: 12400 mV\n  pack_low_check_voltage: 12800 mV\n  pack_low_voltage: 13200 mV\n"
    lines = path_of(JT).read_text(encoding="utf-8").splitlines(keepends=True)
    own = [(line, "") for line in lines if line.startswith(("  pack_exhausted", "  pack_low"))]
    golden = api.load_golden(edited(path_of(JT), tmp_path, *own, ("\nfields:\n", "\nfields:\n" + lows)))
    assert golden.values.number("max_temperature") < 60
    dut = PackUnderTest(golden, bare_board=True)  # on which the bench's current passes through the gauge's FETs
    with simulated_bench(dut.pack, bare=True) as bench:
        assert dut.program(station=StationSpec.model_validate(bench.station())).outcome == "pass", dut.error
    assert min(held[0] for held in dut.forced) == pytest.approx(3000, abs=10)
    assert compare(golden.values, dut.stored()).ok


@pytest.mark.parametrize("name", [JTM, BQ])
@pytest.mark.parametrize("seed", [1, 2, 3, 4])
def test_a_known_25_degrees_on_a_pack_at_29_is_never_reported_as_accurate(name, seed):
    dut = PackUnderTest(example(name), temperature=29, seed=seed)
    attempt = dut.program(station=station(meters={"temperature": "25 °C"}))
    assert "not a measurement" in attempt.instruments["temperature meter"]
    if attempt.outcome != "pass":
        assert (attempt.outcome, attempt.error_kind, dut.sealed) == ("error", "unmeasured-reference", False)
        return
    # This gauge happened to read low, so the correction looked small.
    found = measured(attempt)
    assert (found["temperature"].passed, found["temperature"].high) == (None, None)
    assert abs(found["temperature"].before) < 3
    assert "nobody measured" in found["pack_temperature"].note
    assert "temperature_against_meter" not in found
    assert any("accuracy of temperature is not known" in warning for warning in attempt.warnings)


def test_a_large_correction_from_a_known_value_is_refused():
    dut = PackUnderTest(example(BQ), temperature=32)
    assert dut.program(station=station(meters={"temperature": "25 °C"})).error_kind == "unmeasured-reference"
    assert dut.program().outcome == "pass", "a thermometer may make the same correction"


def test_a_cell_that_is_judged_through_a_known_voltage_says_so():
    dut = PackUnderTest(example(JTM), voltage=3750)
    found = measured(dut.program(station=station(meters={"voltage": "3.8 V"})))
    assert found["voltage"].passed is None
    assert "nobody measured" in found["cell_voltage"].note
    assert not found["pack_temperature"].note


def test_a_loads_own_reading_is_not_a_measurement():
    dut = PackUnderTest(example(JTM))
    with simulated_bench(dut.pack) as bench:
        content = bench.station()
        content["fixtures"][0]["meters"]["current"] = "load_a"
        attempt = dut.program(station=StationSpec.model_validate(content))
    assert attempt.outcome == "pass", dut.error
    assert measured(attempt)["current"].passed is None
    assert "not a measurement" in attempt.instruments["current meter"]
