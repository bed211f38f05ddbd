"""Throughput of eight fixtures that share one multimeter, over that of one. It runs in real time, for three minutes."""

import argparse
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

from benchmarks.cycle import KEYS
from jtmprog import api
from jtmprog.bench.instrument_bench import Instruments
from jtmprog.files.disk import shipped
from jtmprog.sim.bench.station import simulated_bench
from jtmprog.sim.pack import SimPack
from jtmprog.station.config import StationSpec
from jtmprog.station.fixture import Fixture
from jtmprog.station.station import Station


def packs_a_minute(golden, fixtures, packs_each, records):
    """All fixtures start together, which is the worst case. Also returns the meter's seconds for each pack."""
    packs = [SimPack(golden.profile.chip, golden, realtime=True, seed=n) for n in range(fixtures)]
    with simulated_bench(packs) as bench:
        station = StationSpec.model_validate(bench.station())

        def work(n):
            seconds = 0
            for number in range(packs_each):
                packs[n].swap(100 * n + number)
                time.sleep(1)  # a pack has had power before it comes to the fixture
                began = time.perf_counter()
                with api.open_pack(packs[n], golden=golden, keys=KEYS) as pack:
                    pack.fixture = Fixture(Station(station), station.fixtures[n], instruments)
                    api.program(pack, golden, f"KX{fixtures:02}{n:02}-{number:06}", records=records)
                seconds += time.perf_counter() - began
            return 60 * packs_each / seconds

        with closing(Instruments(station.instruments, station.fixtures)) as instruments, ThreadPoolExecutor(8) as pool:
            rate = sum(pool.map(work, range(fixtures)))
        assert not bench.violations, bench.violations
        return rate, bench.devices["dmm"].busy / (fixtures * packs_each)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--packs", type=int, default=8, help="on each fixture")
    packs_each, golden = parser.parse_args().packs, api.load_golden(shipped("golden") / "jtm6002-1s.yaml")
    with tempfile.TemporaryDirectory() as folder:
        rates = []
        for fixtures in (1, 8):
            rate, busy = packs_a_minute(golden, fixtures, packs_each, Path(folder) / "records.sqlite")
            print(f"{fixtures} fixture(s): {60 * fixtures / rate:.2f} s a pack, {busy:.2f} s of it on the meter")
            rates.append(rate)
    print(f"throughput x{rates[1] / rates[0]:.2f}")


if __name__ == "__main__":
    main()
