"""Chips that differ from their profiles: the job on each as it is, and again after `bring-up`.

`python -m tests.unlike.run` does 200 seeded chips of each kind. The test suite does a share.
"""

import argparse
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from jtmprog import api
from jtmprog.ports import PortSpec
from jtmprog.service.bring_up import BringUp
from jtmprog.sim.pack import SimPack
from jtmprog.station.fixture import Fixture
from tests import truth
from tests.rigs import PRODUCT_KEYS, ROUTES, SERIAL, golden_of, program


def new_chip(name, unlike, seed=1, **options):
    golden = golden_of(ROUTES[name].image)
    pack = SimPack(golden.profile.chip, golden, **{"unlike": unlike, "seed": seed, "pulses": False, **options})
    if "gauge_response" in pack.build.unlike and ROUTES[name].bus != "smbus":
        pack.options = pack.options.model_copy(update={"pulses": True})
    return pack


def passes_or_stops(name, pack, golden=None, **options):
    """The facts that stopped the job, or nothing if it passed. Raises AssertionError on anything else."""
    golden = golden or golden_of(ROUTES[name].image)
    error = program(ROUTES[name], pack, golden, **options)
    pack.wait(2)
    if error is None:
        assert not (wrong := truth.wrong_with(pack.gauge, golden, SERIAL, PRODUCT_KEYS)), f"passed with {wrong}"
        assert truth.is_sealed(pack.gauge, golden), "passed, and not sealed"
        return ()
    assert error.outcome == "error" and error.suspects, f"{error.kind}: {error}"
    assert "bring-up" in str(error) and all(fact in str(error) for fact in error.suspects)
    if "blank_starts_unsealed" not in pack.build.unlike:
        assert not truth.is_sealed(pack.gauge, golden), f"sealed, and then: {error}"
    return error.suspects


def brought_up(name, pack, folder):
    route, before = ROUTES[name], pack.gauge.stored()
    work = BringUp(PortSpec(pack, pack.chip, **route.ports), Fixture(), folder)
    work.run(lambda *_: None, calibrate=True)
    assert pack.gauge.stored() == before, "bring-up changed the pack"
    assert not pack.gauge.status()["sealed"], "bring-up sealed the pack"
    return work


def bring_up_then_program(name, seed):
    """Returns the seconds that bring-up took. Half of the EEPROMs are blank."""
    pack = new_chip(name, seed, seed, blank=bool(seed % 2))
    with tempfile.TemporaryDirectory() as folder:
        work = brought_up(name, pack, Path(folder))
        assert not work.obstacles, work.obstacles
        assert work.seconds < 300, f"bring-up took {work.seconds:.0f} s"
        override = Path(folder) / "chip.yaml"
        override.write_text(work.override(), encoding="utf-8")
        stopped = passes_or_stops(name, pack, api.load_golden(ROUTES[name].image, override))
    assert not stopped, f"after bring-up it stops at {stopped}"
    return work.seconds


def _outcome(case):
    name, seed = case
    try:
        stopped = passes_or_stops(name, new_chip(name, seed, seed))
        return f"stops at {stopped[0]}" if stopped else "passes", bring_up_then_program(name, seed)
    except (AssertionError, api.JtmprogError) as error:
        return f"BROKEN {seed}: {str(error).splitlines()[0]}", 0


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("routes", nargs="*", default=list(ROUTES))
    parser.add_argument("--chips", type=int, default=200)
    arguments, broken = parser.parse_args(), False
    with ProcessPoolExecutor() as pool:
        for name in arguments.routes:
            outcomes, seconds = zip(*pool.map(_outcome, [(name, seed) for seed in range(arguments.chips)]), strict=True)
            print(f"{name}: {arguments.chips} chips; bring-up took at most {max(seconds):.0f} s. Without it the job:")
            for outcome, count in Counter(outcomes).most_common():
                print(f"  {count:4} {outcome}", flush=True)
                broken |= outcome.startswith("BROKEN")
    sys.exit(broken)


if __name__ == "__main__":
    main()
