"""How often a report flags a thermometer that ramps by 2 °C over 100 packs, and how often it flags a healthy line."""

import argparse
import tempfile
from pathlib import Path

import numpy as np

from jtmprog import api
from jtmprog.files.disk import shipped
from jtmprog.reports.control_chart import control_chart

RAMP, OVER = 2.0, 100


def errors_before_calibration(count):
    """Of simulated JTM6002 packs, by channel."""
    golden, found = api.load_golden(shipped("golden") / "jtm6002-1s.yaml"), {}
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(count):
            with api.open_pack(f"sim:?seed={seed}", golden=golden) as pack:
                attempt = api.program(pack, golden, f"LOT-{seed:04}", records=Path(folder, "records.sqlite"))
            for each in attempt.measurements:
                if each.before is not None:
                    found.setdefault(each.name, []).append(each.before)
    return found


def is_flagged(rng, draws, fixtures, packs, ramp):
    """Draw one report. The ramp is in the last packs of one fixture, and only that fixture's flag counts for it."""
    charts = len(draws) * fixtures
    for _ in range(1 if ramp else fixtures):
        for name, draw in draws.items():
            if ramp and not name.startswith("temperature"):
                continue
            values = draw(rng, packs)
            values[-OVER:] += ramp * np.arange(1, OVER + 1) / OVER
            if control_chart(values, charts).verdict == "drifting":
                return True
    return False


def resampled(values):
    return lambda rng, count: rng.choice(values, count)


def normal(sigma):
    return lambda rng, count: rng.normal(0, sigma, count)


def print_rates(pool, reports):
    """Each report has its own seed, so two versions of the chart are compared on the same values."""
    pool = {name: np.array(values, dtype=float) for name, values in pool.items()}
    print("standard deviations:", ", ".join(f"{name} {values.std(ddof=1):.1f}" for name, values in pool.items()))
    scatters = {
        "simulated packs": {name: resampled(values) for name, values in pool.items()},
        "normal, as wide": {name: normal(values.std(ddof=1)) for name, values in pool.items()},
        "normal, 1 °C": {name: normal(1) for name in pool},
    }
    print(f"{'scatter':<18}{'fixtures':>9}{'packs each':>12}{'ramp flagged':>14}{'healthy flagged':>17}")
    for row, (title, draws) in enumerate(scatters.items()):
        for fixtures, packs in ((1, 100), (4, 100), (4, 500)):
            seeds = [(row, fixtures, packs, number) for number in range(reports)]
            found, false = (
                np.mean([is_flagged(np.random.default_rng(seed), draws, fixtures, packs, ramp) for seed in seeds])
                for ramp in (RAMP, 0)
            )
            print(f"{title:<18}{fixtures:>9}{packs:>12}{found:>14.1%}{false:>17.1%}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reports", type=int, nargs="?", default=1000)
    parser.add_argument("--packs", type=int, default=500, help="simulated packs that give the scatter")
    options = parser.parse_args()
    print_rates(errors_before_calibration(options.packs), options.reports)


if __name__ == "__main__":
    main()
