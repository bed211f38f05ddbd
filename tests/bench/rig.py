"""Benches on simulated instruments in this process."""

import json
from contextlib import contextmanager
from types import SimpleNamespace

from jtmprog.bench.instrument_bench import InstrumentBench, Instruments
from jtmprog.measure import Stimulus
from jtmprog.sim.bench.station import simulated_bench
from jtmprog.sim.pack import SimPack
from jtmprog.station.config import load_station
from tests.support import write

LOAD, REST = Stimulus(current_ma=-250), Stimulus(current_ma=0)


def cell_mv(index):
    return 3500 + 100 * index


@contextmanager
def rig(folder, count=1, edit=None, **options):
    """`edit` may change the simulated bench, and so the station file, before that is written and loaded."""
    packs = [SimPack(None, seed=n, voltage=f"{cell_mv(n)} mV") for n in range(count)]
    with simulated_bench(packs, **{"max_ma": 500} | options) as sim:
        if edit:
            edit(sim)
        station = load_station(write(folder / "station.yaml", json.dumps(sim.station())))
        instruments = Instruments(station.instruments, station.fixtures)

        def bench(index=0, stimuli=(LOAD, REST), quantities=("voltage", "current"), **more):
            fixture = InstrumentBench(station.fixtures[index], instruments, packs[index].clock)
            fixture.clear()
            fixture.permit(stimuli, quantities, 4200, **more)
            return fixture

        try:
            yield SimpleNamespace(
                sim=sim, packs=packs, station=station, instruments=instruments, bench=bench, **sim.devices
            )
        finally:
            instruments.close()
