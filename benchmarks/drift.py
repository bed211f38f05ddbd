"""How often a report flags a thermometer that ramps by 2 °C over 100 packs, and how often it flags a healthy line."""

import argparse
import random
import tempfile
from pathlib import Path
from statistics import stdev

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


def is_flagged(draws, fixtures, packs, ramp):
    """One report. The ramp is in the last packs of one fixture, and only that fixture's flag counts for it."""
    charts = len(draws) * fixtures
    for _ in range(1 if ramp else fixtures):
        for name, draw in draws.items():
            values = draw(packs)
            if ramp and not name.startswith("temperature"):
                continue
            for step in range(OVER if ramp else 0):
                values[packs - OVER + step] += ramp * (step + 1) / OVER
            if control_chart(values, charts).movement:
                return True
    return False


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reports", type=int, nargs="?", default=1000)
    parser.add_argument("--packs", type=int, default=500, help="simulated packs that give the scatter")
    options = parser.parse_args()
    reports, rng = options.reports, random.Random(1)
    pool = errors_before_calibration(options.packs)
    spreads = {name: stdev(values) for name, values in pool.items()}
    print("standard deviations:", ", ".join(f"{name} {spread:.1f}" for name, spread in spreads.items()))

    def normal(spread):
        return lambda count: [rng.gauss(0, spread) for _ in range(count)]

    scatters = {
        "simulated packs": {name: lambda count, of=values: rng.choices(of, k=count) for name, values in pool.items()},
        "normal, as wide": {name: normal(spread) for name, spread in spreads.items()},
        "normal, 1 °C": {name: normal(1) for name in spreads},
    }
    print(f"{'scatter':<18}{'fixtures':>9}{'packs each':>12}{'ramp flagged':>14}{'healthy flagged':>17}")
    for title, draws in scatters.items():
        for fixtures, packs in ((1, 100), (4, 100), (4, 500)):
            found, false = (
                sum(is_flagged(draws, fixtures, packs, ramp) for _ in range(reports)) / reports for ramp in (RAMP, 0)
            )
            print(f"{title:<18}{fixtures:>9}{packs:>12}{found:>14.1%}{false:>17.1%}")


if __name__ == "__main__":
    main()
