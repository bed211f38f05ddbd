"""A whole `program` and each stage, by gauge, bus and adapter, on instruments that take time, beside the floor."""

import argparse
import random
import tempfile
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

from benchmarks import floors
from jtmprog import api
from jtmprog.files.disk import shipped
from jtmprog.golden.sections import StagesPlan
from jtmprog.records.model import STAGES
from jtmprog.sim.bench.station import simulated_bench
from jtmprog.sim.pack import SimPack
from jtmprog.station.config import StationSpec

KEYS = api.Keys(*(bytes.fromhex(key) for key in ("C3A95E71", "8D1FB6E4", "9B2E47D1C6F3A8505E7C1B94E2D86F3A")))
ADAPTERS = {"smbus": ("d2xx", "cp2112", "i2c"), "swi": ("d2xx", "serial"), "hdq16": ("d2xx", "serial")}


@dataclass(frozen=True)
class CycleCase:
    title: str
    image: str
    bus: str = "smbus"
    eeprom_port: str | None = None
    stack_only: bool = False  # the bench has no meter on each tap
    instant: bool = False  # its meters and sources take no time
    asleep: bool = False  # it arrives asleep, and notices a cleared SLEEP bit only at its next update

    def golden(self):
        golden = api.load_golden(shipped("golden") / self.image)
        if not self.stack_only:
            return golden
        plan, calibration = golden.plan, golden.plan.calibration
        calibration = calibration.model_copy(
            update={"voltage": calibration.voltage.model_copy(update={"cells": False})}
        )
        accept = plan.accept.model_copy(update={"imbalance": None})
        return replace(golden, plan=plan.model_copy(update={"calibration": calibration, "accept": accept}))


ROUTES = [
    CycleCase("JTM6002, SMBus", "jtm6002-1s.yaml", asleep=True),
    CycleCase("JTM6002, SWI", "jtm6002-1s.yaml", "swi", asleep=True),
    CycleCase("bq2060A, SMBus, stack voltage", "bq2060a-liion-4s.yaml", stack_only=True),
    CycleCase("bq2060A, SMBus, each tap", "bq2060a-liion-4s.yaml"),
    CycleCase("bq2060A, HDQ16, each tap", "bq2060a-liion-4s.yaml", "hdq16", "sim:"),
    CycleCase("JT2002, SMBus", "jt2002-4s.yaml", "smbus", "sim:"),
    CycleCase("JT2002, SMBus, instant instruments", "jt2002-4s.yaml", "smbus", "sim:", instant=True),
]


STAGED_ROUTES = [
    CycleCase("JTM6002, SMBus", "jtm6002-1s.yaml"),
    CycleCase("bq2060A, SMBus, each tap", "bq2060a-liion-4s.yaml"),
    CycleCase("JT2002, SMBus", "jt2002-4s.yaml", "smbus", "sim:"),
]


def floor_of(route, golden, pack, before):
    after = pack.gauge.stored()
    if pack.gauge.eeprom is None:
        return floors.Jtm6002(golden, route.bus, before, after)
    return floors.SmartGauge(golden, before, after, pack.gauge.period, bridged=not route.eeprom_port)


def measure_stages(route, seed, records):
    """Take one pack through the three stages, each on its own bench. Yield each record with its floor."""
    golden = route.golden()
    golden = replace(golden, plan=golden.plan.model_copy(update={"stages": StagesPlan(board={}, final={})}))
    pack = SimPack(golden.profile.chip, golden, adapter="ft232h", seed=seed)
    for stage in STAGES:
        before = pack.gauge.stored()
        with simulated_bench(pack, bare=stage == "board", seed=seed) as bench:
            station = StationSpec.model_validate(bench.station())
            with api.open_pack(
                pack, golden=golden, keys=KEYS, station=station, eeprom_port=route.eeprom_port
            ) as opened:
                attempt = api.program(opened, golden, "DEMO-0002", stage=stage, records=records, rework=True)
        yield attempt, floor_of(route, golden, pack, before).stage_steps(stage)
        pack.wait(900 + 20 * random.Random(seed).random())  # a bq2060A finishes its VFC calibration meanwhile


def measure(route, seed, adapter, records):
    """The seed decides the gauge's errors, the phase of its conversions, and how long each source takes to settle."""
    golden = route.golden()
    bare = golden.profile.common.calibrates_together
    pack = SimPack(
        golden.profile.chip,
        golden,
        adapter=adapter,
        seed=seed,
        unlike="sleep_update" if route.asleep else "",
        bare_board=bare and not route.instant,
    )
    if route.asleep:
        pack.wait(20 * random.Random(seed).random())  # to any point between two updates
    before = pack.gauge.stored()
    with simulated_bench(pack, bare=bare, seed=seed) as bench:
        content = bench.station()
        if route.stack_only:
            meters = content["fixtures"][0]["meters"]
            content["fixtures"][0]["meters"] = {name: meters[name] for name in ("voltage", "current", "temperature")}
        if route.instant:
            content = {"fixtures": [{"name": "A", "live_cells": False}]}
        ports = {"bus": route.bus, "eeprom_port": route.eeprom_port}
        with api.open_pack(
            pack, golden=golden, keys=KEYS, station=StationSpec.model_validate(content), **ports
        ) as opened:
            attempt = api.program(opened, golden, "DEMO-0001", records=records, rework=True)
    return attempt, floor_of(route, golden, pack, before).steps()


def report(title, runs):
    times, floor, totals, packs = Counter(), Counter(), [], len(runs)
    for attempt, least in runs:
        totals.append(attempt.seconds)
        floor.update(least)
        for step in attempt.steps:
            times[step.name] += step.seconds
    print(f"\n{title}\n  {'step':16}{'time':>9}{'floor':>9}")
    for name, seconds in times.items():
        print(f"  {name:16}{seconds / packs:7.2f} s{floor[name] / packs:7.2f} s")
    mean, least = sum(totals) / packs, floor.total() / packs
    spread = f"{min(totals):.1f} to {max(totals):.1f} s"
    print(f"  {'total':16}{mean:7.2f} s{least:7.2f} s   ratio {mean / least:.2f}; {spread}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--packs", type=int, default=20, help="seeded packs for each mean")
    parser.add_argument("--adapters", type=int, default=5, help="the same, on each other adapter")
    parser.add_argument("--stages", action="store_true", help="only the three stages")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        records = Path(folder) / "records.sqlite"
        for route in STAGED_ROUTES:
            packs = [list(measure_stages(route, seed, records)) for seed in range(arguments.packs)]
            for stage, runs in zip(STAGES, zip(*packs, strict=True), strict=True):
                report(f"{route.title}: the {stage} stage", runs)
        for route in () if arguments.stages else ROUTES:
            report(route.title, [measure(route, seed, "ft232h", records) for seed in range(arguments.packs)])
            for adapter in ADAPTERS[route.bus] if arguments.adapters else ():
                times = [measure(route, seed, adapter, records)[0].seconds for seed in range(arguments.adapters)]
                print(f"  {'on ' + adapter:16}{sum(times) / len(times):7.2f} s", flush=True)


if __name__ == "__main__":
    main()
