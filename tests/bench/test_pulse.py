"""The load's own timed pulse, and the resolution of the current meter."""

import json
from contextlib import contextmanager

import pytest

from jtmprog import api
from jtmprog.bench.config import BenchSpec
from jtmprog.bench.instrument_bench import InstrumentBench, Instruments
from jtmprog.errors import InstrumentError, Refused
from jtmprog.measure import Pulse, Stimulus
from jtmprog.sim.bench.faults import KINDS
from jtmprog.sim.bench.ideal import SimMeter, SimSource
from jtmprog.sim.bench.station import simulated_bench
from jtmprog.sim.pack import SimPack
from jtmprog.station.config import StationSpec
from tests.bench.rig import REST, rig

LOADS = ["rigol-dl3021", "siglent-sdl1020x", "bk-8600"]
POWER = Stimulus(current_ma=0, taps_mv=(3600,))
HOLDING = Stimulus(current_ma=-100)
# A JSTD06A2N2N's second over-current level trips within 0.8 to 1.6 ms at 6 A, and its first not before 7 ms.
TOO_SHORT, LONG_ENOUGH = Pulse(6500, 0.0007, 100), Pulse(6500, 0.002, 100)


@contextmanager
def board(model, edit=None, **options):
    """A powered protector board, on the ideal bench if `model` is empty."""
    pack = SimPack(None, protector="JSTD06A2N2N")
    with simulated_bench(pack, bare=True, load_model=model, **options) as sim:
        if edit:
            edit(sim)
        station = StationSpec.model_validate(sim.station())
        if model:
            bench = InstrumentBench(station.fixtures[0], Instruments(station.instruments), pack.clock)
        else:
            bench = InstrumentBench(BenchSpec(), Instruments(), pack.clock, None, (SimMeter(pack), SimSource(pack)))
        bench.clear()
        bench.permit([POWER, HOLDING], ["current"])
        bench.apply(POWER)
        yield bench, pack, sim


def conducts(bench):
    return bench.measure("current") == pytest.approx(-100, abs=1)


@pytest.mark.parametrize("model", ["", *LOADS])
def test_only_a_pulse_that_outlasts_the_delay_trips_and_the_holding_current_keeps_it_latched(model):
    with board(model) as (bench, pack, sim):
        bench.pulse(TOO_SHORT)
        assert conducts(bench)
        bench.pulse(LONG_ENOUGH)
        pack.clock.sleep(5)
        assert not conducts(bench) and pack.protector.faults == {"discharge_over_current_2"}
        bench.apply(REST)
        bench.apply(HOLDING)
        assert conducts(bench)
        bench.off()
        assert sim.violations == [] and sim.left_on == []
        if model:
            load = sim.devices["load_a"]
            assert load.pulses == [pytest.approx((6500, 0.0007)), pytest.approx((6500, 0.002))]
            assert not load.transient and load.refused == []


def source(role, **settings):
    def edit(sim):
        spec = sim.fixtures[0]["sources"][role]
        (spec[0] if role == "cells" else spec).update(settings)

    return edit


@pytest.mark.parametrize(
    ("edit", "inside", "outside", "reason"),
    [
        (source("load", max_current="5 A"), Pulse(5000, 0.002, 100), Pulse(5001, 0.002, 100), "load_a is limited to"),
        (source("cells", max_current="5 A"), Pulse(5000, 0.002, 100), Pulse(5001, 0.002, 100), "cells_a is limited to"),
        (None, Pulse(1000, 20e-6, 100), Pulse(1000, 19e-6, 100), "shortest pulse .* is 20 µs"),
        (None, Pulse(6100, 61e-6, 100), Pulse(6100, 59e-6, 100), "shortest pulse .* is 60 µs"),
        (None, Pulse(200, 1, 100), Pulse(200, 1.001, 100), "at most 1 s"),
        (None, Pulse(101, 0.002, 100), Pulse(100, 0.002, 100), "rise above its holding current"),
    ],
)
def test_each_limit_of_a_pulse(edit, inside, outside, reason):
    with board("siglent-sdl1020x", edit) as (bench, _, sim):
        with pytest.raises(Refused, match=reason):
            bench.pulse(outside)
        assert sim.devices["load_a"].pulses == [] and not sim.devices["load_a"].on
        bench.pulse(inside)
        assert len(sim.devices["load_a"].pulses) == 1


def test_the_models_own_rating_limits_a_pulse():
    with board("siglent-sdl1020x", max_ma=50_000) as (bench, _, _):
        assert bench.pulse_refusal(Pulse(30_000, 0.002, 100)) == ""
        assert "limited to 30000 mA" in bench.pulse_refusal(Pulse(30_001, 0.002, 100))


def test_no_pulse_on_live_cells(tmp_path):
    with rig(tmp_path, load_model="siglent-sdl1020x") as r, pytest.raises(Refused, match="live_cells: false") as caught:
        r.bench().pulse(Pulse(400, 0.002, 100))
    assert caught.value.kind == "live-cells" and r.load_a.pulses == []


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({}, "load_a (generic load preset) has no timed pulse"),
        ({"load_model": "chroma-63600"}, "load_a (Chroma 63600) has no timed pulse"),
        ({"edit": lambda sim: sim.fixtures[0]["sources"].update(cells="fixed")}, "cells source that the tool can"),
        ({"edit": lambda sim: sim.fixtures[0]["sources"].pop("load")}, "load source that the tool can"),
        (
            {"load_model": "bk-8600", "edit": lambda sim: sim.instruments["load_a"].update(model="siglent-sdl1020x")},
            "identifies itself as B&K",
        ),
    ],
)
def test_a_bench_that_cannot_pulse_says_why(tmp_path, options, reason):
    with rig(tmp_path, bare=True, **options) as r:
        bench = InstrumentBench(r.station.fixtures[0], r.instruments, r.packs[0].clock)
        assert reason in bench.pulse_refusal(Pulse(400, 0.002, 100))


def test_a_holding_current_beyond_the_job_is_refused():
    with board("bk-8600") as (bench, _, _), pytest.raises(InstrumentError, match="more than this job allows"):
        bench.pulse(Pulse(6500, 0.002, 101))


def test_a_load_that_rests_at_the_other_level_is_switched_off_and_never_triggered():
    with board("siglent-sdl1020x") as (bench, _, sim):
        load = sim.devices["load_a"]
        load.resting, load.pulsed = "B", "A"
        load.limit_ma = 100  # the pulse's level must never flow, even until the meter is read
        with pytest.raises(InstrumentError, match="not the holding current"):
            bench.pulse(LONG_ENOUGH)
        assert not load.on and "*TRG" not in load.heard and load.violations == []


@pytest.mark.parametrize("unit", [1, 0.001], ids=["s", "ms"])
@pytest.mark.parametrize("shortest", [2.1e-6, 490e-6])
def test_a_dl3021_gives_the_right_width_whichever_unit_it_has(unit, shortest):
    with board("rigol-dl3021") as (bench, _, sim):
        load = sim.devices["load_a"]
        load.width_unit, load.shortest_width = unit, shortest
        bench.pulse(LONG_ENOUGH)
        assert load.pulses == [pytest.approx((6500, 0.002))]


@pytest.mark.parametrize("shortest", [1.9e-6, 510e-6, None])
def test_a_load_whose_unit_of_width_is_in_doubt_is_never_switched_on(shortest):
    with board("rigol-dl3021") as (bench, _, sim):
        load = sim.devices["load_a"]
        if shortest:
            load.shortest_width = shortest
        else:  # it counts in seconds, was left at 10 ms, and ignores MIN
            load.width_unit, load.settings["AWID"], handle = 1, "0.01", load.handle
            load.handle = lambda line: None if line.endswith(" MIN") else handle(line)
        with pytest.raises(InstrumentError, match="whether its unit is s or ms"):
            bench.pulse(LONG_ENOUGH)
        assert load.pulses == [] and ":SOUR:INP:STAT ON" not in load.heard


@pytest.mark.parametrize("model", LOADS)
def test_a_load_left_in_pulse_mode_gives_a_steady_current(tmp_path, model):
    with rig(tmp_path, load_model=model) as r:
        r.load_a.transient = True  # alternating between 4 A and 1 A
        r.bench().apply(Stimulus(current_ma=-250))
        assert r.packs[0].battery.current_ma == -250 and r.sim.violations == []


@pytest.mark.parametrize("model", LOADS)
def test_a_fault_at_any_operation_gives_at_most_one_pulse_and_the_right_one(model):
    def run(kind="", at=0):
        with board(model) as (bench, _, sim):
            before, failed = sim.faults.operations, False
            sim.faults.kind, sim.faults.at = kind, before + at
            try:
                bench.pulse(LONG_ENOUGH)
            except InstrumentError:
                failed = True
            operations, sim.faults.kind = sim.faults.operations - before, ""
            bench.off()
            pulses = sim.devices["load_a"].pulses
            assert sim.violations == [] and sim.left_on == [], (kind, at)
            assert pulses in ([], [pytest.approx((6500, 0.002))]), (kind, at)
            # A line that vanishes with no trace cannot be noticed if it is the trigger or the choice of mode.
            assert pulses or failed or kind == "ignore", (kind, at)
            return operations

    for at in range(1, run() + 1):
        run(list(KINDS)[(at + LOADS.index(model)) % len(KINDS)], at)


def test_a_pulse_and_a_resolution_are_traced_and_replayed(tmp_path):
    trace = tmp_path / "run.jsonl"

    def run(port, **options):
        with api.open_pack(port, chip="jtm6002", **options) as pack, pack.fixture.opened(pack.port) as real:
            real.permit([HOLDING], ["current"])
            bench = pack.port.observed(real)
            found = [bench.resolution("current"), bench.pulse_refusal(Pulse(100, 0.002, 100))]
            bench.pulse(LONG_ENOUGH)
            return [*found, bench.measure("current")]

    logged = run("sim:", trace=trace)
    assert logged[0] and logged[1] and logged[2] == -100 and run(f"replay:{trace}") == logged
    # A trace from before these questions existed has no answer to them.
    kept = [
        line for line in trace.read_text().splitlines() if not {"resolution", "pulse_refusal"} & {*json.loads(line)}
    ]
    trace.write_text("\n".join(kept))
    assert run(f"replay:{trace}") == [None, "the trace holds no such pulse", -100]


@pytest.mark.parametrize(
    ("meter", "settings", "milliamps"),
    [(None, {}, 0.0005), (None, {"cycles": 10}, 0.00015), (None, {"cycles": 0.2}, None), ("load_a", {}, None)],
)
def test_the_current_meters_resolution_follows_from_its_noise(tmp_path, meter, settings, milliamps):
    def edit(sim):
        sim.instruments["dmm"].update(settings)
        sim.fixtures[0]["meters"]["current"] = meter or sim.fixtures[0]["meters"]["current"]

    with rig(tmp_path, edit=edit) as r:
        bench = r.bench()
        assert bench.resolution("current") == milliamps
        if milliamps:
            r.packs[0].battery.set(current_ma=-0.0042)
            assert bench.measure("current") == pytest.approx(-0.0042, abs=milliamps)
