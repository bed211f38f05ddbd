"""Seeded lots of bare boards: good ones, and ones with each figure of the protector out of limits.

`python -m tests.lots.boards` runs them in full. The seed decides the variant, the form of the test and the bench.
"""

import argparse
import random
import sys
from collections import Counter, defaultdict
from contextlib import ExitStack

from jtmprog.errors import JtmprogError
from jtmprog.golden.sections import ProtectionPlan
from jtmprog.job.steps.protection import prepare_protection_test
from jtmprog.profile.protection import THRESHOLDS, find_part, parts
from jtmprog.sim.bench.ideal import SimMeter, SimSource
from jtmprog.sim.bench.station import simulated_bench
from jtmprog.sim.pack import SimPack
from jtmprog.station.config import StationSpec
from jtmprog.station.fixture import open_fixture

DEFECTS = (*THRESHOLDS, "discharge_over_current_2", "short_circuit", "supply_current")
FET_MILLIOHMS = 60  # at which a 30 A load reaches the highest short-circuit level
_HIGHEST_CELL_MV = 4750  # the JTM5420-MB needs more than the simulated bench allows
_ONE_CELL = "JSTD06A2N2N"
_TWO_CELLS = [name for name in parts() if name != _ONE_CELL]
_ON_INSTRUMENTS = 4  # one board in so many is tested over SCPI, and the rest on the ideal bench


def run_test(board, part, test="quick", *, scpi=False, edit=None, **plan):
    """Return the error, if any, and the measurements by name. `edit` may change the simulated SCPI bench."""
    plan = ProtectionPlan(**{"part": part, "test": test, "fet_resistance": board.protector.fet_milliohms} | plan)
    found, error = [], None
    with ExitStack() as stack:
        station = None
        if scpi:
            sim = stack.enter_context(simulated_bench(board, bare=True, load_model="siglent-sdl1020x", max_ma=30_000))
            sim.devices["cells_a"].limit_mv = _HIGHEST_CELL_MV
            for cell in sim.fixtures[0]["sources"]["cells"]:
                cell["max_voltage"] = f"{_HIGHEST_CELL_MV} mV"
            if edit:
                edit(sim)
            station = StationSpec.model_validate(sim.station())
        fixture = stack.enter_context(open_fixture(station, None, None))
        bench = fixture.bench(board.clock, None if scpi else (SimMeter(board), SimSource(board)))
        sequence = prepare_protection_test(plan, bench, find_part(part).supply_current.high)
        try:
            with fixture.using(bench):
                sequence.run(bench, board.clock, found.append)
        except JtmprogError as raised:
            error = raised
        assert not scpi or not (sim.left_on or sim.violations), (sim.left_on, sim.violations)
    return error, {each.name: each for each in found}


def make(seed, defect=""):
    """Test one board, and check that it passes, or fails for its own defect."""
    draw = random.Random(f"board/{seed}")
    part = _ONE_CELL if defect.endswith("_2") or draw.random() < 0.3 else draw.choice(_TWO_CELLS)
    below = defect != "supply_current" and draw.random() < 0.5
    cell = draw.randint(1, find_part(part).cells)
    board = SimPack(
        None, protector=part, seed=seed, fet_resistance=FET_MILLIOHMS, off_limits=defect, off_below=below, off_cell=cell
    )
    error, found = run_test(board, part, draw.choice(("quick", "full")), scpi=seed % _ON_INSTRUMENTS == 0)
    if not defect:
        assert error is None, f"a good {part} failed: {error}"
        unmeasured = [name for name in ("short_circuit", "supply_current") if found[name].value is None]
        return f"pass without {' and '.join(unmeasured)}" if unmeasured else "pass"
    assert error is not None, f"a bad {part} passed"
    assert error.outcome == "fail", f"a bad {part} was taken for a fault of the station: {error}"
    failed = {name.removeprefix(f"cell{cell}_") for name, each in found.items() if each.passed is False}
    assert defect in failed, f"a bad {part} failed only for {failed}"
    return "fail"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--boards", type=int, default=200, help="good ones; each defect gets a tenth as many")
    boards = parser.parse_args().boards
    ends = defaultdict(Counter)
    for seed, defect in enumerate([""] * boards + [each for each in DEFECTS for _ in range(boards // 10)]):
        try:
            end = make(seed, defect)
        except AssertionError as error:
            end = f"BROKEN {seed}: {str(error)[:200]}"
        ends[defect or "good"][end] += 1
    for kind, counts in ends.items():
        print(f"  {kind:26}{', '.join(f'{count} {end}' for end, count in counts.most_common())}")
    sys.exit(any(end.startswith("BROKEN") for counts in ends.values() for end in counts))


if __name__ == "__main__":
    main()
