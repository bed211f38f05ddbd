"""Instrument operation N fails, for every N and in every way: a reading is right or refused, and no pack is harmed."""

import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import pytest

from jtmprog.bench.instrument_bench import InstrumentBench, Instruments
from jtmprog.errors import InstrumentError
from jtmprog.measure import Stimulus
from jtmprog.sim.bench.faults import KINDS
from jtmprog.sim.bench.station import simulated_bench
from jtmprog.sim.pack import SimPack
from jtmprog.station.config import StationSpec
from tests.bench.rig import LOAD, REST, cell_mv

LAYOUTS = {"own loads": {}, "shared load": {"shared_load": True}, "bare board": {"bare": True}}
# By default each operation meets every fourth kind of fault; with this variable, all of them.
STRIDE = 1 if os.environ.get("JTMPROG_FULL_SWEEP") else 4
PACKS = 200 // STRIDE  # for each fixture, under random faults
POINT = Stimulus(current_ma=100, taps_mv=(3000, 6100), temperature_c=40)
# After these, nothing is left to doubt, so the pack must not be lost to them while no output is on.
RECOVERABLE = ("drop", "drop_after", "mute", "late", "ignore", "wrong_level", "front_panel")


def leave_a_mess(sim):
    """As a killed run and a visitor would: relays closed, and every source at its highest."""
    sim.devices["dmm"].closed.append(201)
    for device in sim.devices.values():
        if device.role in ("load", "charger", "cells"):
            device.levels |= {("CURR", channel): 20_000 for channel in (1, 2, 3, 4)}
    if "switch" in sim.devices:
        sim.devices["switch"].closed.append(2)


def job(bench, pack, index, bare):
    stimuli = [POINT, REST] if bare else [REST, LOAD, REST]
    bench.clear()
    bench.permit(stimuli, ["voltage", "current"], 4200)
    for stimulus in stimuli:
        bench.apply(stimulus)
        assert pack.battery.current_ma == stimulus.current_ma
        assert bench.measure("current") == pytest.approx(stimulus.current_ma, abs=0.1)
        sag = pack.battery.terminal_mv - (6100 if bare else cell_mv(index))
        assert abs(sag) < 50 and bench.measure("voltage") == pytest.approx(pack.battery.terminal_mv, abs=1)


def run(layout, kind="", at=0, lasting=False):
    """A pack on fixture A with the fault, then one on B without. Returns the operations of the first, and its error."""
    packs = [SimPack(None, seed=n, voltage=f"{cell_mv(n)} mV") for n in range(2)]
    with simulated_bench(packs, max_ma=500, seed=at, **LAYOUTS[layout]) as sim:
        leave_a_mess(sim)
        station = StationSpec.model_validate(sim.station())
        instruments = Instruments(station.instruments, station.fixtures)
        first, second = (InstrumentBench(s, instruments, p.clock) for s, p in zip(station.fixtures, packs, strict=True))
        sim.faults.kind, sim.faults.at, sim.faults.lasting = kind, at, lasting
        errors = []
        for step in (lambda: job(first, packs[0], 0, layout == "bare board"), first.off):
            try:
                step()
            except InstrumentError as error:
                errors.append(error)
        operations, sim.faults.kind = sim.faults.operations, ""
        if any(device.on for device in sim.devices.values()):
            assert lasting and errors[-1].kind == "output-on"
        if not lasting:
            job(second, packs[1], 1, layout == "bare board")
            second.off()
            assert sim.left_on == []
        assert sim.violations == []
        return operations, errors


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_one_fault_at_every_operation(layout, kind):
    operations, errors = run(layout)
    assert operations > 80 and not errors
    for at in range(1 + list(KINDS).index(kind) % STRIDE, operations + 1, STRIDE):
        try:
            _, errors = run(layout, kind, at)
            assert not (errors and kind in RECOVERABLE), errors
        except BaseException as failure:
            failure.add_note(f"with {kind} at operation {at}")
            raise


@pytest.mark.parametrize("kind", ["drop", "mute", "ignore", "reject", "garble"])
def test_a_fault_that_lasts_from_every_operation_on(kind):
    operations, _ = run("shared load")
    for at in range(1, operations + 1, STRIDE):
        _, errors = run("shared load", kind, at, lasting=True)
        assert errors or at > operations - 4, at  # the last few are queries, which need no more than an answer


def test_fixtures_that_share_everything_outlive_random_faults():
    packs = [SimPack(None, seed=n, voltage=f"{cell_mv(n)} mV") for n in range(4)]
    with simulated_bench(packs, max_ma=500, shared_load=True, fault_rate=0.002, seed=1) as sim:
        station = StationSpec.model_validate(sim.station())
        instruments = Instruments(station.instruments, station.fixtures)

        def shift(index):
            passed = 0
            for _ in range(PACKS):
                packs[index].swap(index)
                bench = InstrumentBench(station.fixtures[index], instruments, packs[index].clock)
                with suppress(InstrumentError), ExitStack() as stack:
                    stack.callback(bench.off)
                    bench.clear()
                    bench.permit([LOAD], ["voltage"])
                    bench.apply(LOAD)
                    assert bench.measure("voltage") == pytest.approx(cell_mv(index), abs=45)
                    passed += 1
            return passed

        with ThreadPoolExecutor(len(packs)) as threads:
            passed = sum(threads.map(shift, range(len(packs))))
        assert sim.violations == [] and sim.faults.struck.total() > 10 and passed > 0.85 * PACKS * len(packs)
