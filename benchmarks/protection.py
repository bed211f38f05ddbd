"""The time of the protection test on the ideal bench, by the simulated clock, with each check beside its floor."""

import argparse
from collections import Counter

from benchmarks.floors import protection_floor
from jtmprog.golden.sections import ProtectionPlan
from jtmprog.job.steps.protection import prepare_protection_test
from jtmprog.sim.bench.ideal import SimMeter, SimSource
from jtmprog.sim.pack import SimPack
from jtmprog.station.fixture import Fixture

PARTS = ("JTM5420-DB", "JSTD06A2N2N")
_CHECKS = ("over_charge", "over_discharge", "over_current", "short_circuit")
_OTHER_NAMES = {"releases_with_charger_on": "over_charge", "recovers_without_charger": "over_discharge"}


def check_of(measurement):
    return _OTHER_NAMES.get(measurement) or next((each for each in _CHECKS if each in measurement), "at rest")


def measure(part, test, seed):
    """Return the seconds of each check, and their floors. The seed decides the part's thresholds and delays."""
    board = SimPack(None, protector=part, seed=seed)
    plan = ProtectionPlan(part=part, test=test, fet_resistance=board.protector.fet_milliohms)
    bench = Fixture().bench(board.clock, (SimMeter(board), SimSource(board)))
    times = Counter()
    began = board.clock.now()

    def note(measurement):
        times[check_of(measurement.name)] += board.clock.now() - began - times.total()

    prepare_protection_test(plan, bench, board.protector.part.supply_current.high).run(bench, board.clock, note)
    times["at rest"] += board.clock.now() - began - times.total()
    return times, protection_floor(board.protector)


def report(part, test, boards):
    times, floor, totals = Counter(), Counter(), []
    for seed in range(boards):
        spent, least = measure(part, test, seed)
        times.update(spent)
        floor.update(least)
        totals.append(spent.total())
    print(f"\n{part}, {test}\n  {'check':16}{'time':>9}{'floor':>9}")
    for name, seconds in times.items():
        print(f"  {name:16}{seconds / boards:7.2f} s{floor[name] / boards:7.2f} s")
    mean, least = sum(totals) / boards, floor.total() / boards
    spread = f"{min(totals):.1f} to {max(totals):.1f} s"
    print(f"  {'total':16}{mean:7.2f} s{least:7.2f} s   ratio {mean / least:.2f}; {spread}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--boards", type=int, default=100, help="seeded boards for each mean")
    boards = parser.parse_args().boards
    for part in PARTS:
        for test in ("quick", "full"):
            report(part, test, boards)


if __name__ == "__main__":
    main()
