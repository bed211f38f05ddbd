"""What counts as a whole discharge, under what a real cell, cycler or operator can do."""

from dataclasses import replace

import pytest
from pytest import approx

from jtmprog.fitting.discharges import CellLayout
from tests.fitting import synthetic
from tests.fitting.synthetic import bdf, bdf_machine, capacity, cycle, discharge, lines, run, scaled


def capacities(found):
    return [each.capacity for each in found.discharges]


@pytest.mark.parametrize("sign", [lambda amps: amps, lambda amps: -amps, abs])
@pytest.mark.parametrize("rest", [[], [(0, 300)]])
def test_the_sign_of_the_current_is_found(read, sign, rest):
    samples = run(
        [(0, 60), (-1000, None), *rest, (1200, None), (0, 60), (-1000, None), *rest, (2400, None)], every=5, left=0.5
    )
    found = read(bdf_machine(replace(each, amps=sign(each.amps)) for each in samples))
    assert capacities(found) == approx([capacity(1200), capacity(2400)], rel=0.002)


def test_the_charge_before_the_first_row_counts(read):
    found = read(synthetic.digatron(run([(4800, None)], every=60)))
    assert capacities(found) == approx([capacity(4800)], rel=0.005)


def test_energy_and_the_charge_past_empty(read):
    (only,) = read(bdf_machine(discharge())).discharges
    mean = sum(synthetic.voltage_with(percent / 10 + 0.05, 1200) for percent in range(1000)) / 1000
    assert only.energy == approx(capacity(1200) * mean / 1000, rel=0.001)
    assert only.whole_charge == approx(synthetic.CHARGE * (1 - synthetic.left_at(2800, 1200)), abs=1)


def test_partial_discharges_are_left_out_with_their_reasons(read):
    steps = [(0, 60), (1200, None), (-1000, None), (0, 60), (1200, 3600), (-1000, None), (0, 60), (1200, None)]
    found = read(bdf_machine(run(steps, left=0.8)))
    assert [each.number for each in found.discharges] == [3]
    assert ["too low for a cell charged to 4200" in found.partial[1], "above the empty" in found.partial[2]] == [
        True
    ] * 2


@pytest.mark.parametrize(
    ("taper", "rest", "full"),
    [(200, 4060, True), (200, 3990, False), (400, 4155, True), (400, 4145, False), (4000, 4145, False)],
)
def test_a_full_cell_is_judged_by_how_its_charge_ended(read, taper, rest, full):
    def row(s):
        volts, amps = {2: (4.2, taper / 1000), 3: (rest / 1000, 0)}.get(s.step, (min(s.volts, rest / 1000), s.amps))
        return f"{s.seconds},{s.step_seconds},{volts},{amps}"

    assert bool(read(lines(["time/s,step time/s,U/V,I/A"], cycle(), row)).discharges) == full


@pytest.mark.parametrize(
    ("celsius", "start", "full"), [(25, 4.0, True), (25, 3.98, False), (-15, 3.72, True), (-15, 3.65, False)]
)
def test_a_cold_cell_may_begin_lower_under_load(read, celsius, start, full):
    rows = lines([], range(102), lambda n: f"{n * 72},{start - (start - 3) * n / 100},-0.8,{celsius}")
    found = read("time/s,U/V,I/A,T/C\n" + rows.replace(",4.0,", ",4.001,"))
    assert capacities(found) == approx([1600] * full, abs=1)


def test_rests_and_charge_pulses_do_not_end_a_discharge(read):
    pulses = [(2400, 120), (0, 60), (-1200, 10)] * 29
    (only,) = read(bdf_machine(run([(0, 10), *pulses, (2400, None)], every=5))).discharges
    assert only.capacity == approx(capacity(2400), rel=0.005)
    # A gauge sees the voltage under the pulse, not that of the rest which follows.
    assert only.curve.voltage_with(50) == approx(synthetic.voltage_with(50, 2400), abs=8)


@pytest.mark.parametrize("rests", [[], [(0, 60)]])
@pytest.mark.parametrize("first", [None, 3600])
def test_a_log_that_leaves_its_charges_out(read, rests, first):
    samples = run([(1200, first), *rests, (-1000, None), *rests, (2400, None)])
    found = read(bdf_machine(each for each in samples if each.amps <= 0))
    expected = [capacity(2400)] if first else [capacity(1200), capacity(2400)]
    assert capacities(found) == approx(expected, rel=0.002)
    assert max(each.whole_charge for each in found.discharges) < synthetic.CHARGE


@pytest.mark.parametrize("volts", [0, 2.9])
def test_one_stray_reading_is_not_empty(read, volts):
    samples = discharge()
    samples[100] = replace(samples[100], volts=volts)
    (only,) = read(bdf_machine(samples)).discharges
    assert only.capacity == approx(capacity(1200), abs=2)
    assert "stray" in only.notes[0]


def test_one_stray_time_adds_no_charge(read):
    samples = discharge(every=5)
    samples[500] = replace(samples[500], seconds=0)
    assert capacities(read(bdf(samples))) == approx([capacity(1200)], abs=2)


def test_a_gap_is_noted_and_a_long_one_is_refused(read):
    samples = discharge()
    assert "gap" in read(bdf(samples[:50] + samples[60:])).discharges[0].notes[0]
    assert "between two rows" in read(bdf(samples[:50] + samples[100:])).partial[1]


def test_a_cycler_that_stops_at_the_empty_voltage(read):
    samples = [each for each in discharge(every=1) if each.volts > 3.001 and each.step < 3]
    assert capacities(read(bdf(samples))) == approx([capacity(1200)], abs=2)


def test_an_offset_at_rest_is_not_the_load(read):
    samples = run([(0, 7200), (1200, None), (0, 7200)])
    (only,) = read(bdf(replace(each, amps=each.amps - 0.002) for each in samples)).discharges
    assert only.load == approx(1200, rel=0.01)


def test_a_log_of_several_cells(read):
    text = bdf_machine(scaled(cycle(), 4, 2))
    assert "--log-of" in read(text).partial[1]
    assert capacities(read(text, log_of=CellLayout(4, 2))) == approx([capacity(1200)], abs=2)


@pytest.mark.parametrize(
    ("chemistry", "charged_to", "full", "empty"),
    [("nimh", 1600, 1400, 1000), ("lifepo4", 3600, 3400, 2500), ("lead-acid", 2350, 2130, 1750)],
)
def test_other_chemistries_rest_well_below_their_charging_voltage(read, chemistry, charged_to, full, empty):
    def volts(each):
        return (empty + (each.volts - 3) / 1.18 * (full - empty)) / 1000

    found = read(
        bdf_machine(replace(each, volts=volts(each)) for each in discharge()), cell=(charged_to, empty, chemistry)
    )
    assert capacities(found) == approx([capacity(1200)], abs=2)


def test_a_cell_that_cools_or_was_charged_higher_is_noted(read):
    cooling = [replace(each, celsius=40 - each.seconds / 200) for each in discharge()]
    assert "cools from 40 to 5" in read(bdf(cooling)).discharges[0].notes[0]
    assert "will hold less" in read(bdf(discharge()), cell=(4100, 3000)).discharges[0].notes[0]
