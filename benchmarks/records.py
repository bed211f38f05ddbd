"""A million whole records, in SQLite or in PostgreSQL: recall queries, and a report on 100,000. It needs 14 GB of disk.

The records are written as the first release wrote them, so the upgrade is timed too. With --components they are
of packs made in three stages, and a recall by component and the shipping gate are timed.
"""

import argparse
import contextlib
import io
import json
import random
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import sqlalchemy as sa

from benchmarks import route_records
from jtmprog import api, cli
from jtmprog.files.disk import shipped
from jtmprog.records import migrations, schema
from jtmprog.records.database_url import parse_url
from jtmprog.records.model import stamp
from jtmprog.records.store import row_of

APART = timedelta(seconds=15)
# A whole command in a process of its own, which then says how much memory it has had. Linux alone tells.
MEASURED = """
import pathlib, re, sys, time, jtmprog.cli
try:
    jtmprog.cli.main()
finally:
    status = pathlib.Path("/proc/self/status")
    peak = int(re.search(r"VmHWM:\\s*(\\d+)", status.read_text())[1]) // 1000 if status.exists() else "?"
    print(f"{time.process_time():.2f} s of CPU, {peak} MB", file=sys.stderr)
"""


def variant(template, rng):
    """With its own measurements, 2 % of them failures, and a name in capitals for each thing that `rows` fills in."""
    failed = rng.random() < 0.02
    measurements = [
        replace(each, value=round(rng.gauss(0, 0.3), 2), before=each.before and round(rng.gauss(0, 3), 2))
        for each in template.measurements
    ]
    names = {name: f"<{name.upper()}>" for name in ("id", "barcode", "station", "fixture", "operator")}
    names |= {"image_revision": "<REVISION>", "image_hash": "<HASH>", "instruments": {"voltage meter": "<METER>"}}
    ending = {"outcome": "fail", "error_kind": "mismatch"} if failed else {}
    return row_of(replace(template, **names, **ending, serial=-1, measurements=measurements))


def rows(template, count):
    """Variations of one real record: 3 stations of 4 fixtures, 9 operators and 10 revisions."""
    rng = random.Random(1)
    variants = [variant(template, rng) for _ in range(2000)]
    for n in range(count):
        row, station, revision = rng.choice(variants), rng.randrange(3), n * 10 // count
        columns = {
            "id": f"{rng.getrandbits(128):032x}",
            "barcode": f"P{n * 7919 % count:07}",
            "started": stamp(template.started - APART * (count - n)),
            "station": f"line-{station}",
        }
        filled = {row[name]: text for name, text in columns.items()} | {
            "<FIXTURE>": rng.choice("ABCD"),
            "<OPERATOR>": f"op-{station}-{n // 1920 % 3}",
            "<REVISION>": f"R{revision}",
            "<HASH>": f"{revision}" * 64,
            "<METER>": f"Keysight,34465A,MY57{station}{n * 4 // count},A.03",
            '"serial":-1': f'"serial":{n}',
        }
        body = row["body"]
        for name, text in filled.items():
            body = body.replace(name, text, 1)
        yield row | columns | {"body": body}


def fill(url, template, count):
    engine, source = sa.create_engine(url), rows(template, count)
    with engine.begin() as connection:
        if sa.inspect(connection).get_table_names():
            sys.exit("The database must be empty.")
        migrations.apply_version(connection, 1)
        while batch := [row for _, row in zip(range(2000), source, strict=False)]:
            connection.execute(schema.attempts.insert(), batch)
    engine.dispose()


def run(command):
    began = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return time.perf_counter() - began, done


def timed(title, place, *arguments, runs=7):
    """The median run, and the range of them all."""
    command = [sys.executable, "-c", MEASURED, "records", *map(str, arguments), "--records", place, "--json"]
    ordered = sorted((run(command) for _ in range(runs)), key=lambda each: each[0])
    seconds, done = ordered[runs // 2]
    result, spread = json.loads(done.stdout), f"{ordered[0][0]:.2f} to {ordered[-1][0]:.2f}"
    found = result.get("total") or sum(result.get("outcomes", {}).values()) or len(result["records"])
    print(f"{title:<42}{found:>8} attempts {seconds:7.2f} s ({spread}; {done.stderr.strip()})", flush=True)


def query_alone(place, *arguments):
    began = time.perf_counter()
    with contextlib.redirect_stdout(io.StringIO()):
        assert cli.run(["records", *arguments, "--records", place, "--json"]) == 0
    return time.perf_counter() - began


def measure(place, folder, since):
    timed("first query: upgrade and index", place, "list", runs=1)
    recalls = ("--revision R3", "--hash 7777", "--fixture line-1/B", "--operator op-2-1", "--instrument MY5712")
    recalls += ("--barcode P00123*", "--barcode *777", "--revision R0 --fixture C --outcome fail")
    for recall in recalls:
        timed(recall, place, "list", *recall.split())
    timed("show", place, "show", "P0000123")
    query_alone(place, "show", "P0000123")
    slowest = max(query_alone(place, "list", *recall.split()) for recall in recalls)
    print(f"slowest recall without Python's start-up: {slowest:.2f} s")
    report = ("report", "-o", folder / "report.html", "--force")
    timed("report on one revision", place, *report, "--revision", "R5")
    timed("report on the last tenth", place, *report, "--since", since.isoformat())


def timed_alone(title, place, *arguments, key, expected, runs=5):
    """The median wall and CPU time of a command in this process, after a first run that loads its modules."""
    times = []
    for _ in range(1 + runs):
        began, cpu = time.perf_counter(), time.process_time()
        with contextlib.redirect_stdout(io.StringIO()) as out:
            assert cli.run(["records", *arguments, "--records", place, "--json"]) == 0, out.getvalue()
        times.append((time.perf_counter() - began, time.process_time() - cpu))
        found = json.loads(out.getvalue())[key]
        assert (len(found) if isinstance(found, list) else found) == expected, found
    wall, cpu = (statistics.median(each) for each in zip(*times[1:], strict=True))
    print(
        f"{title:<42}{expected:>6} {key:<6}{wall:6.2f} s, {cpu:.2f} s of CPU (first run {times[0][0]:.2f} s)",
        flush=True,
    )


def measure_components(place, packs):
    code = route_records.code
    recalls = (("a cell", code("S", packs // 2) + "3", 1), ("a cell lot", code("CL", 0), route_records.CELL_LOT))
    for title, component, size in (*recalls, ("a lot on the boards", code("FL", 0), route_records.BOARD_LOT)):
        records = 2 * min(size, packs)  # of each pack's own two stages
        timed_alone(f"recall by {title}", place, "list", "--component", component, key="total", expected=records)
    carton = [code("P", number) for number in route_records.carton(packs)]
    timed_alone("status of a carton", place, "status", *carton, key="packs", expected=len(carton))


def record_of(example):
    golden = api.load_golden(shipped("golden") / example)
    with api.open_pack("sim:", golden=golden, eeprom_port="sim:" if golden.profile.common.has_eeprom else None) as pack:
        return api.program(pack, golden, "DEMO-0001", records=":memory:")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int, nargs="?", default=1_000_000)
    parser.add_argument("--central", metavar="URL", help="an empty PostgreSQL database, in place of a SQLite file")
    parser.add_argument("--example", default="jtm6002-1s.yaml", help="the shipped image that the records are of")
    parser.add_argument("--components", action="store_true", help="time a recall by component, and `records status`")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        place = options.central or str(folder / "records.sqlite")
        url = parse_url(place) if options.central else f"sqlite:///{place}"
        if options.components:
            packs = route_records.fill(url, folder, options.count)
            print(f"{3 * packs} records of {packs} packs, after {time.process_time():.0f} s of CPU", flush=True)
            measure_components(place, packs)
            return
        template = record_of(options.example)
        fill(url, template, options.count)
        print(f"{options.count} records of {len(template.measurements)} measurements", flush=True)
        measure(place, folder, template.started - APART * (options.count // 10))


if __name__ == "__main__":
    main()
