"""Helpers that tests of any area share."""

import os
import shutil
from pathlib import Path

import pytest

from jtmprog.files.document import Document
from jtmprog.golden import parse_golden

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


GOLDEN = ROOT / "golden"
# Tests edit these by their text, so they are the copies that never change.
RELEASED = ROOT / "tests/released/data/0.1.0/files/golden"
JTM = RELEASED / "jtm6002-1s.yaml"
BQ_LI, BQ_NI = RELEASED / "bq2060a-liion-4s.yaml", RELEASED / "bq2060a-nimh-10s.yaml"
JT_4S, JT_2S = RELEASED / "jt2002-4s.yaml", RELEASED / "jt2002-2s.yaml"
KEYS = {"unseal": "C3A95E71", "full_access": "8D1FB6E4", "auth": "9B2E47D1C6F3A8505E7C1B94E2D86F3A"}


def write(path, text):
    path.write_text(text, encoding="utf-8", newline="")
    return path


def key_file(folder, **more):
    return write(folder / "keys.yaml", "".join(f"{name}: {key}\n" for name, key in {**KEYS, **more}.items()))


def edited(source, folder, *replacements, add=""):
    """A copy of an image, with each (old, new) pair replaced."""
    text = source.read_text(encoding="utf-8")
    for old, new in replacements:
        assert old in text, old
        text = text.replace(old, new)
    return write(folder / f"edited-{source.name}", text + add)


def image(fields="", more=""):
    return parse_golden(Document(f"format: 1\nchip: jtm6002\n{more}\nfields:\n  {fields}\n", "g.yaml"))


def block(pack, subclass, number=0):
    return pack.gauge.core.block(subclass * 256 + number * 32)
