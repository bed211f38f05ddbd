"""Measure the times on the simulated clock, and write their tables into docs/performance.md and the README."""

import argparse
import re
import tempfile
from pathlib import Path
from statistics import fmean

from benchmarks import cycle, df_write, protection
from jtmprog import api
from jtmprog.files.disk import shipped

ROOT = Path(__file__).parent.parent
RECORDS = ":memory:"


def seconds(values):
    return f"{fmean(values):.1f} s"


def cycle_rows(packs=20):
    for route in cycle.ROUTES:
        runs = [cycle.measure(route, seed, "ft232h", RECORDS) for seed in range(packs)]
        times = [attempt.seconds for attempt, _ in runs]
        floors = [sum(floor.values()) for _, floor in runs]
        calibration = [step.seconds for attempt, _ in runs for step in attempt.steps if step.name == "calibrate"]
        ratio = f"{sum(times) / sum(floors):.2f}"
        calibration_floors = [floor["calibrate"] for _, floor in runs]
        yield route.title, seconds(times), seconds(floors), ratio, seconds(calibration), seconds(calibration_floors)


def adapter_rows(packs=5):
    for route in cycle.ROUTES:
        if route.instant:
            continue
        cells = dict.fromkeys(("d2xx", "cp2112", "i2c", "serial"), "")
        for adapter in cycle.ADAPTERS[route.bus]:
            cells[adapter] = seconds(cycle.measure(route, seed, adapter, RECORDS)[0].seconds for seed in range(packs))
        yield route.title, *cells.values()


def stage_rows(packs=5):
    for route in cycle.STAGED_ROUTES:
        with tempfile.TemporaryDirectory() as folder:
            records = Path(folder, "records.sqlite")
            histories = [list(cycle.measure_stages(route, seed, records)) for seed in range(packs)]
        cells = []
        for runs in zip(*histories, strict=True):
            time = seconds(attempt.seconds for attempt, _ in runs)
            cells.append(f"{time}, {seconds(sum(floor.values()) for _, floor in runs)}")
        yield route.title, *cells


def write_rows(_packs=1):
    golden = api.load_golden(shipped("golden") / "jtm6002-1s.yaml")
    for title, bus, stock in df_write.CASES:
        time, floor, _ = df_write.measure(golden, bus, stock)
        yield title, f"{time:.2f} s", f"{floor.df_write():.2f} s", f"{time / floor.df_write():.2f}"


def protection_rows(boards=100):
    for part in protection.PARTS:
        cells = []
        for test in ("quick", "full"):
            runs = [protection.measure(part, test, seed) for seed in range(boards)]
            times = [spent.total() for spent, _ in runs]
            cells.append(f"{seconds(times)}, at most {max(times):.1f}")
        yield part, *cells, seconds(sum(floor.values()) for _, floor in runs)


TABLES = {
    "cycle": cycle_rows,
    "adapters": adapter_rows,
    "stages": stage_rows,
    "write": write_rows,
    "protection": protection_rows,
}


def with_rows(page, name, rows):
    """Replace the rows of the table that follows `<!-- table: NAME -->`, and keep its heading."""
    body = "".join(f"| {' | '.join(row)} |\n" for row in rows)
    page, count = re.subn(rf"(<!-- table: {name} -->\n.*\n.*\n)(?:\|.*\n)*", lambda found: found[1] + body, page)
    if count != 1:
        raise SystemExit(f"The page must have one table marked {name}, and has {count}.")
    return page


def with_headline(readme, rows):
    """Replace each gauge's time in the README by that of its first row on SMBus."""
    for title, time, *_ in reversed(rows):
        gauge, bus = title.split(", ")[:2]
        if bus == "SMBus":
            readme = re.sub(rf"({gauge}\s)[\d.]+ s\b", rf"\g<1>{time}", readme)
    return readme


def rewrite(path, change, *arguments):
    path.write_text(change(path.read_text(encoding="utf-8"), *arguments), encoding="utf-8", newline="\n")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--table", action="append", choices=TABLES, help="only this table")
    parser.add_argument("--trial", action="store_true", help="measure one pack a row, and write nothing")
    arguments = parser.parse_args()
    for name in arguments.table or TABLES:
        rows = list(TABLES[name](1) if arguments.trial else TABLES[name]())
        print(*(" | ".join(row) for row in rows), sep="\n", flush=True)
        if arguments.trial:
            continue
        rewrite(ROOT / "docs/performance.md", with_rows, name, rows)
        if name == "cycle":
            rewrite(ROOT / "README.md", with_headline, rows)


if __name__ == "__main__":
    main()
