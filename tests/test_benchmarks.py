"""The benchmarks that give the manual's figures still run. Their times are not judged."""

import subprocess
import sys

import pytest

from tests.support import ROOT


@pytest.mark.parametrize(
    ("command", "last_line"),
    [
        ("protection --boards 1", "  total"),
        ("cycle --stages --packs 1", "  total"),
        ("df_write", "SWI"),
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
