"""The docs' commands run, their files load, their links lead somewhere, and the generated pages are current."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from docs import generate
from jtmprog import api
from jtmprog.image.profile import load_profile
from jtmprog.line.station import load_station
from jtmprog.sim.options import FaultKind, Options
from tests.support import GOLDEN, ROOT, need_program, write

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.M | re.S)


def run_in(folder, *command):
    shutil.copytree(GOLDEN, folder / "golden")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, encoding="utf-8", check=False)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.mark.parametrize("page", ["operator.md", "engineer.md", "ci.md"])
def test_a_pages_commands_run(tmp_path, page):
    assert "PASS" in run_in(tmp_path, need_program("bash"), "-eo", "pipefail", "-c", "".join(blocks(page, "sh")))


def test_the_python_example_runs(tmp_path):
    assert "\npass " in run_in(tmp_path, sys.executable, "-c", *blocks("python.md", "python"))


def test_the_pytest_example_runs(tmp_path):
    write(tmp_path / "test_example.py", *blocks("ci.md", "python"))
    assert "1 passed" in run_in(tmp_path, sys.executable, "-m", "pytest", "-q")


def test_the_example_files_load(tmp_path):
    def saved(page, index=0):
        return write(tmp_path / "x.yaml", blocks(page, "yaml")[index])

    assert api.load_golden(saved("golden-images.md")).name == "handset-1s-2600"
    assert len(api.load_keys(saved("golden-images.md", 1)).given()) == 3
    assert len(load_station(saved("stations.md")).fixtures) == 2
    assert load_profile("jtm6002", saved("profiles.md")).spec.waits["flash_write"].value == "200 ms"


def test_the_generated_pages_are_current():
    assert [path.name for path, text in generate.pages().items() if path.read_text(encoding="utf-8") != text] == []


def test_every_simulator_option_is_described():
    text = (ROOT / "docs/simulator.md").read_text(encoding="utf-8")
    assert [name for name in (*Options.model_fields, *FaultKind.__args__) if f"`{name}" not in text] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]
