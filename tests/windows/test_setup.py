"""What the Windows and lowest-version runs are told to do. The runs themselves are outside this suite."""

import re

import pytest
import yaml

from tests import lowest
from tests.support import ROOT
from tests.windows import wine

PROJECT = """
[project]
dependencies = ["a>=1.2,<2", "b>=3; sys_platform == 'linux'"]
[project.optional-dependencies]
db = ["c[binary]>=0.14.0.post3"]
test = ["jtmprog[db]", "pytest"]
"""


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def test_the_workflow_runs_the_readmes_commands():
    jobs = yaml.safe_load(read(".github/workflows/test.yml"))["jobs"]
    runs = {name: "\n".join(step.get("run", "") for step in job["steps"]).splitlines() for name, job in jobs.items()}
    blocks = re.findall(r"^```\w*\n(.*?)^```", read("README.md"), re.M | re.S)
    with_make, on_windows = (next(block for block in blocks if word in block) for word in ("make demo", "py -m venv"))
    assert "bash .ci/run" in runs["linux"]
    for block, script in ((with_make, read(".ci/run").splitlines()), (on_windows, runs["windows"])):
        commands = [line.partition("#")[0].strip() for line in block.splitlines()]
        assert [command for command in commands if command not in script] == []


def test_wine_gets_the_extras_and_nothing_that_is_for_linux():
    ours = set(wine.requirements(PROJECT)) - {*wine.WINDOWS_ONLY, *wine.INSTALLERS}
    assert ours == {"a>=1.2,<2", "c[binary]>=0.14.0.post3", "pytest"}


def test_each_lower_bound_becomes_a_pin():
    assert lowest.constraints(PROJECT) == ["a==1.2", "b==3; sys_platform == 'linux'", "c==0.14.0.post3"]


def test_every_dependency_needs_a_lower_bound():
    assert len(lowest.constraints(read("pyproject.toml"))) > 10
    with pytest.raises(SystemExit, match="needs a lowest version"):
        lowest.constraints(PROJECT.replace(">=1.2,", ""))
