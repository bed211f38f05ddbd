"""The benchmarks that give the manual's figures still run. Their times are not judged."""

import subprocess
import sys

import pytest

from benchmarks import tables
from tests.manual import rows, text_of
from tests.support import ROOT


@pytest.mark.parametrize(
    ("command", "last_line"),
    [
        ("protection --boards 1", "  total"),
        ("cycle --stages --packs 1", "  total"),
        ("df_write", "SWI"),
        ("tables --trial --table protection", "JSTD06A2N2N"),
        ("drift 2 --packs 5", "normal, 1"),
        ("records 200", "report on the last tenth"),
        ("records 60 --components", "status of a carton"),
    ],
)
def test_a_small_run_reaches_its_last_line(command, last_line):
    done = subprocess.run(
        [sys.executable, "-X", "utf8", "-m", *f"benchmarks.{command}".split()],
        cwd=ROOT,
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines()[-1].startswith(last_line)


@pytest.mark.parametrize("name", tables.TABLES)
def test_new_rows_replace_only_their_own_table(name):
    page = text_of("docs/performance.md")
    before, after = page.split(f"<!-- table: {name} -->\n")
    table, rest = after.split("\n\n", 1)
    changed = tables.with_rows(page, name, [("A", "1.0 s")])
    assert changed.startswith(before)
    assert changed.endswith(rest)
    assert rows(changed[len(before) : -len(rest)]) == [rows(table)[0], ["A", "1.0 s"]]


def test_the_readme_gets_each_gauges_first_time_on_smbus():
    measured = [("JT2002, SWI", "1.0 s"), ("JT2002, SMBus", "2.0 s"), ("JT2002, SMBus, instant instruments", "3.0 s")]
    assert tables.with_headline("JTM6002 9.5 s, JT2002\n32.7 s.", measured) == "JTM6002 9.5 s, JT2002\n2.0 s."
