"""Pin a release's records: `python -m tests.released.records.make CHECKOUT` fills the folder VERSION beside this file.

The release's own code writes everything, with a PostgreSQL server on loopback.

| File | What it is |
|---|---|
| `bench-1.db`, and its mark file | The records of a station that forwards to the central database |
| `central.sql` | That central database, by pg_dump |
| `statements.json` | What a second station then sent to that database, statement by statement |
| `lone.db`, its mark file and its `-after-` folder | A station with no central database, whose `after` hook fails |
| `backup.db` | `records backup` of the lone station, taken before its last pack |
| `expected.json` | What the release read from each |

The folder of 0.1.0 has no lone station, and calls the first file `station.db`.
"""

import json
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from tests.records.postgres import Server, cluster
from tests.released.records.release_station import ReleaseStation
from tests.support import need_program

HERE = Path(__file__).parent
JTM, NIMH = "jtm6002-1s.yaml", "bq2060a-nimh-10s.yaml"
# It fails, and keeps a copy of the queue as it is while a record is being sent: as a power cut would leave it.
FAILING_HOOK = """
import pathlib, shutil, sys
[queue] = pathlib.Path().glob("lone.db-after-*")
shutil.rmtree("queue", ignore_errors=True)
shutil.copytree(queue, pathlib.Path("queue", queue.name))
sys.exit(1)
"""


def set_home(path, home):
    """Replace the PC's name and the path in a record file. A file that is opened elsewhere counts as a clone."""
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute("UPDATE store_state SET body = ? WHERE name = 'home'", [json.dumps(home)])
        database.execute("VACUUM")


def keep_records(path, target):
    set_home(shutil.copy(path, target), f"line-pc:{path.name}")
    for mark in path.parent.glob(f"{path.name}-mark"):
        shutil.copy(mark, target)


def make_packs(station, folder):
    """One record of each job and outcome. One is from a signed image, with keys for each pack."""
    station.line(JTM, "day-shift", "KX-0077\n")
    station.line(NIMH, "night-shift", "NI-0001\n")
    program = ("program", station.image(JTM), *station.options)
    station.run(*program, "--serial", "HIGH-0001", "--port", "sim:?voltage=4.5V", expect=1)
    station.run(*program, "--serial", "LOST-0001", "--port", "sim:?fault=lost_contact&lasting", expect=3)
    station.run("protect", "test", "--part", "JSTD06A2N2N", "--serial", "BOARD-1", "--port", "sim:", *station.options)

    image = shutil.copy(station.image(JTM), folder)
    station.run("keys", "new", "--per-pack", "-o", folder / "master.yaml")
    station.run("keys", "new", "--signing", "--no-password", "-o", folder / "qa.key")
    station.run("golden", "sign", image, "--key", folder / "qa.key")
    with station.options[1].open("a") as station_file:
        station_file.write("trusted: [qa.key.pub]\n")
    pack = ("--serial", "KX-0078", "--port", f"sim:{folder / 'pack.json'}", *station.options)
    station.run("program", image, *pack, "--keys", folder / "master.yaml")
    station.run("verify", image, "--accept", *pack)
    station.run("records", "sync", *station.options)


def dump_central(server):
    command = [need_program("pg_dump"), "--inserts", "--no-owner", "--no-comments", server.url]
    dumped = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
    # Only pg_dump's own lines go: a stored image has empty lines, and a function has a SET clause.
    own = ("--", "\\restrict", "\\unrestrict", "SET ", "SELECT pg_catalog.set_config")
    return "".join(line for line in dumped.splitlines(keepends=True) if not line.startswith(own))


def pin_factory(checkout, folder, target, server):
    one, two = (ReleaseStation(checkout, folder, name, f"central: {server.url}") for name in ("bench-1", "bench-2"))
    make_packs(one, folder)
    expected = {"station": one.export(one.file), "central": one.export(server.url)}
    keep_records(one.file, target)
    (target / "central.sql").write_text(dump_central(server), encoding="utf-8", newline="\n")
    two.line(NIMH, "temp", "NI-0002\n")
    two.run("records", "sync", *two.options)
    two.run("records", "list", "--records", server.url)
    sent = [json.loads(line) for line in dict.fromkeys(two.log.read_text().splitlines())]
    (target / "statements.json").write_text(json.dumps(sent, indent=1) + "\n", newline="\n")
    return expected | {"second": two.export(two.file)}


def pin_lone_station(checkout, folder, target):
    (folder / "hook.py").write_text(FAILING_HOOK)
    lone = ReleaseStation(checkout, folder, "lone", f"hooks: {{after: [{json.dumps(sys.executable)}, hook.py]}}")
    program = ("program", lone.image(NIMH), *lone.options, "--serial")
    lone.run(*program, "NI-0001")
    lone.run(*program, "NI-0002")
    lone.run("records", "backup", "--records", lone.file, "-o", folder / "backup.db")
    lone.run(*program, "NI-0003")
    expected = {"lone": lone.export(lone.file), "backup": lone.export(folder / "backup.db")}
    keep_records(lone.file, target)
    keep_records(folder / "backup.db", target)
    shutil.copytree(folder / "queue", target, dirs_exist_ok=True)
    return expected


def main(checkout):
    with cluster() as running, tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        version = ReleaseStation(checkout, folder, "any", "").run("--version").split()[-1]
        if (HERE / version).exists():
            sys.exit(f"{HERE / version} is pinned already.")
        target = folder / version
        target.mkdir()
        expected = pin_factory(checkout, folder, target, Server(running)) | pin_lone_station(checkout, folder, target)
        (target / "expected.json").write_text(json.dumps(expected) + "\n", newline="\n")
        shutil.copytree(target, HERE / version)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
