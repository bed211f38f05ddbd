"""A station that runs a release's own code from a checkout, and logs the SQL that it sends to PostgreSQL."""

import json
import os
import subprocess
import sys

# The release's command line. Bytes are logged as {"hex": ...}, and a time span as {"seconds": ...}.
LOGGING_CLI = """
import json, sys, sqlalchemy as sa, jtmprog.cli
sent = []
@sa.event.listens_for(sa.Engine, "before_cursor_execute")
def note(connection, cursor, statement, values, context, many):
    if connection.dialect.name == "postgresql" and "pg_catalog" not in statement:
        sent.append({"statement": statement, "values": list(values) if isinstance(values, list) else [values]})
def plain(value):
    return {"seconds": value.total_seconds()} if hasattr(value, "total_seconds") else {"hex": value.obj.hex()}
code = jtmprog.cli.run(sys.argv[2:])
with open(sys.argv[1], "a") as file:
    file.writelines(json.dumps(each, default=plain) + "\\n" for each in sent)
sys.exit(code)
"""


class ReleaseStation:
    """One station, with its station file and its records in `folder`. `settings` are more lines of the station file."""

    def __init__(self, checkout, folder, name, settings):
        self.checkout = checkout
        self.file = folder / f"{name}.db"
        self.log = folder / f"{name}.log"
        station_file = folder / f"{name}.yaml"
        fixtures = "fixtures: [{name: A, port: 'sim:'}]"
        station_file.write_text(f"format: 1\nname: {name}\nserial_lease: 10\n{fixtures}\n{settings}\n")
        self.options = ("--station", station_file, "--records", self.file)

    def image(self, name):
        return self.checkout / "golden" / name

    def run(self, *arguments, scans="", expect=0):
        """Run a command, check its exit code, and return its stdout."""
        command = [sys.executable, "-P", "-c", LOGGING_CLI, self.log, *arguments]
        environment = {name: value for name, value in os.environ.items() if not name.startswith("JTMPROG_")}
        environment |= {"PYTHONPATH": str(self.checkout), "PYTHONUTF8": "1", "PYTHONDONTWRITEBYTECODE": "1"}
        done = subprocess.run(command, input=scans, capture_output=True, encoding="utf-8", env=environment)
        assert done.returncode == expect, (arguments, done.returncode, done.stdout, done.stderr)
        return done.stdout

    def line(self, image, operator, scans, expect=0):
        arguments = ("line", "run", self.image(image), "--operator", operator, "--json", *self.options)
        return [json.loads(line) for line in self.run(*arguments, scans=scans, expect=expect).splitlines()]

    def export(self, place):
        printed = self.run("records", "export", "--format", "jsonl", "--records", place)
        return [json.loads(line) for line in printed.splitlines()]
