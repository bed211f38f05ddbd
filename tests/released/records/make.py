"""Writes the files beside it, with the first release's own code and a PostgreSQL server on loopback:

    git worktree add ../released ba847ae
    python -m tests.released.records.make ../released

`station.db` is a station's SQLite file. `central.sql` is the central database, by pg_dump. `statements.json` is what a
second station then sent to that database, statement by statement. `expected.json` is what that release read from both.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.records.postgres import Server, cluster
from tests.support import need_program

HERE = Path(__file__).parent
# The release's command line, with a log of what its driver is given.
LISTENING = """
import json, sys, sqlalchemy as sa, jtmprog.cli
sent = []
@sa.event.listens_for(sa.Engine, "before_cursor_execute")
def note(connection, cursor, statement, values, context, many):
    if connection.dialect.name == "postgresql" and "pg_catalog" not in statement:
        sent.append({"statement": statement, "values": list(values) if isinstance(values, list) else [values]})
code = jtmprog.cli.run(sys.argv[2:])
with open(sys.argv[1], "a") as file:
    file.writelines(json.dumps(each) + "\\n" for each in sent)
sys.exit(code)
"""


class Station:
    def __init__(self, release, folder, name, url):
        self.release, self.file, self.log = release, folder / f"{name}.sqlite", folder / f"{name}.log"
        settings = folder / f"{name}.yaml"
        settings.write_text(
            f"format: 1\nname: {name}\ncentral: {url}\nserial_lease: 10\nfixtures: [{{name: A, port: 'sim:'}}]\n"
        )
        self.options = ("--station", settings, "--records", self.file)

    def run(self, *arguments, scans=""):
        command = [sys.executable, "-P", "-c", LISTENING, self.log, *arguments]
        environment = os.environ | {"PYTHONPATH": str(self.release), "PYTHONUTF8": "1"}
        return subprocess.run(command, input=scans, capture_output=True, encoding="utf-8", env=environment).stdout

    def line(self, image, operator, scans):
        self.run("line", "run", self.release / "golden" / image, "--operator", operator, *self.options, scans=scans)

    def export(self, place):
        return list(
            map(json.loads, self.run("records", "export", "--format", "jsonl", "--records", place).splitlines())
        )


def main(release):
    with cluster() as running, tempfile.TemporaryDirectory() as folder:
        server = Server(running)
        one, two = (Station(release, Path(folder), name, server.url) for name in ("bench-1", "bench-2"))
        one.line("jtm6002-1s.yaml", "day-shift", "KX-77A\n")
        one.line("bq2060a-nimh-10s.yaml", "night-shift", "NI-1\n")
        image = release / "golden" / "jtm6002-1s.yaml"
        one.run("program", image, "--serial", "LOW-1", "--port", "sim:?voltage=2V", *one.options)
        one.run("protect", "test", "--part", "JSTD06A2N2N", "--serial", "BOARD-1", "--port", "sim:", *one.options)
        expected = {"station": one.export(one.file), "central": one.export(server.url)}
        shutil.copyfile(one.file, HERE / "station.db")
        dump = [need_program("pg_dump"), "--inserts", "--no-owner", "--no-comments", server.url]
        lines = subprocess.run(dump, capture_output=True, encoding="utf-8", check=True).stdout.splitlines()
        kept = [line for line in lines if line and not line.startswith(("--", "\\", "SET ", "SELECT pg_catalog"))]
        (HERE / "central.sql").write_text("\n".join(kept) + "\n", encoding="utf-8")
        two.line("bq2060a-nimh-10s.yaml", "temp", "NI-2\n")
        two.run("records", "sync", *two.options)
        two.run("records", "list", "--records", server.url)
        expected["second"] = two.export(two.file)
        sent = [json.loads(line) for line in dict.fromkeys(two.log.read_text().splitlines())]
    (HERE / "statements.json").write_text(json.dumps(sent, indent=1) + "\n")
    (HERE / "expected.json").write_text(json.dumps(expected) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
