"""Helpers that tests of any area share."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


def need_program(name, *also_in):
    """The path of an outside program. Without it the test is skipped, or in CI fails."""
    found = shutil.which(name, path=os.pathsep.join([os.environ.get("PATH", ""), *map(str, also_in)]))
    if found is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return found


def sample(name):
    """A real file from someone else. These cannot be redistributed, so a test that reads one skips without it."""
    folders = (
        [Path(os.environ["JTMPROG_SAMPLES"])] if "JTMPROG_SAMPLES" in os.environ else ROOT.parent.glob("*/samples")
    )
    for folder in folders:
        if (folder / name).is_file():
            return folder / name
    pytest.skip(f"the third-party sample {name} is not here; set JTMPROG_SAMPLES to its folder")
