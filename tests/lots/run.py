"""A seeded lot for each gauge: a tenth of its size again for each way of being bad, among packs that are good.

`make lots` runs 1,000 good packs of each. It also gives the Cpk of their true errors after calibration.
"""

import argparse
import random
import sys
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from statistics import fmean, stdev
from typing import get_args

from jtmprog.golden.sections import AcceptPlan
from jtmprog.sim.bench.station import simulated_bench
from jtmprog.sim.options import Defect
from jtmprog.sim.pack import SimPack
from jtmprog.station.config import StationSpec
from tests import truth
from tests.rigs import PRODUCT_KEYS, ROUTES, SERIAL, golden_of, program

GAUGES = [name for name in ROUTES if name.endswith("smbus")]
LEAST_CPK = 1.33
_ONLY_SEVERAL_CELLS = {"imbalanced", "broken_tap", "missing_cell"}
_ONLY_JTM6002 = {"wrong_firmware", "wrong_chem_id"}


def defects(name):
    cannot = _ONLY_SEVERAL_CELLS | {"fet_off"} if name.startswith("jtm6002") else _ONLY_JTM6002
    return [kind for kind in get_args(Defect) if kind not in cannot]


def image(name, *, wide):
    """`wide`: only the chemistry's limits hold. The image then says no more than that resistance is to be judged."""
    golden = golden_of(ROUTES[name].image)
    if not wide:
        return golden
    own = golden.plan.accept
    accept = AcceptPlan(resistance={"min": 0}, firmware=own.firmware, chem_id=own.chem_id)
    return replace(golden, plan=golden.plan.model_copy(update={"accept": accept}))


def new_pack(golden, seed, bad=None):
    """Its cells are anywhere that is a little inside the example's limits, and match as new ones do."""
    draw = random.Random(f"lot/{seed}")
    level = draw.uniform(3560, 3840)
    cells = {"cell_voltages": [level + draw.uniform(-3, 3) for _ in range(golden.cells)]}
    if bad in ("extra_cell", "missing_cell"):
        cells = {}
    temperature = draw.uniform(18, 32)
    return SimPack(golden.profile.chip, golden, seed=seed, bad=bad, temperature=temperature, pulses=False, **cells)


def make(name, seed, bad=None):
    """Returns how it ended, and a good pack's true errors. Odd seeds have only the wide limits."""
    golden = image(name, wide=seed % 2)
    pack = new_pack(golden, seed, bad)
    if golden.profile.common.calibrates_together:  # which takes a bare board, and the plain simulator has both
        error = program(ROUTES[name], pack, golden)
    else:
        with simulated_bench(pack, seed=seed) as bench:
            error = program(ROUTES[name], pack, golden, station=StationSpec.model_validate(bench.station()))
    if bad:
        assert error is not None, "a bad pack passed"
        assert not truth.is_sealed(pack.gauge, golden), "a bad pack was sealed"
        assert error.outcome == "fail", f"a bad pack was taken for a fault of the station: {error}"
        return error.kind, {}
    assert error is None, f"a good pack failed: {error}"
    assert not (wrong := truth.wrong_with(pack.gauge, golden, SERIAL, PRODUCT_KEYS)), wrong
    return "pass", truth.true_errors(pack.gauge, golden)


def cpk(errors, limit):
    return (limit - abs(fmean(errors))) / (3 * stdev(errors))


def _outcome(case):
    try:
        return make(*case)
    except AssertionError as error:
        return f"BROKEN {case[1]}: {str(error)[:200]}", {}


def _report(name, cases, results):
    ends, errors, limits = defaultdict(Counter), defaultdict(list), {}
    for (_, _, bad), (end, found) in zip(cases, results, strict=True):
        ends[bad or "good"][end] += 1
        for channel, (error, limits[channel]) in found.items():
            errors[channel].append(error)
    print(f"{name}: {len(cases)} packs")
    for kind, counts in ends.items():
        print(f"  {kind:16}{', '.join(f'{count} {end}' for end, count in counts.most_common())}")
    indices = {channel: cpk(values, limits[channel]) for channel, values in errors.items()}
    for channel, values in errors.items():
        worst = max(map(abs, values))
        print(f"  {channel:16}at most {worst:.2f} of ±{limits[channel]:g}; Cpk {indices[channel]:.1f}", flush=True)
    capable = all(
        indices[channel] >= LEAST_CPK and max(map(abs, errors[channel])) <= limits[channel] for channel in errors
    )
    return capable and not any(end.startswith("BROKEN") for end, _ in results)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("gauges", nargs="*", default=GAUGES)
    parser.add_argument("--packs", type=int, default=1000)
    arguments, sound = parser.parse_args(), True
    with ProcessPoolExecutor() as pool:
        for name in arguments.gauges:
            kinds = [None] * arguments.packs + [kind for kind in defects(name) for _ in range(arguments.packs // 10)]
            cases = [(name, seed, kind) for seed, kind in enumerate(kinds)]
            sound &= _report(name, cases, list(pool.map(_outcome, cases, chunksize=10)))
    sys.exit(not sound)


if __name__ == "__main__":
    main()
