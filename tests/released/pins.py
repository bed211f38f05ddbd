"""What making a pin and checking it have in common. A pin fails when something is lost, never when one is added."""

import contextlib
import io
import json
import os
import shlex
import shutil
import tempfile
from functools import cache
from pathlib import Path
from unittest import mock

import yaml

import jtmprog.cli

DATA = Path(__file__).parent / "data"
RELEASES = sorted(path.name for path in DATA.glob("*.*") if path.is_dir())
ANY = "<any>"
_TYPES = {bool: "boolean", int: "number", float: "number", str: "text", list: "list", dict: "object"}


@cache
def pinned(release, subject):
    text = (DATA / release / f"{subject}.yaml").read_text(encoding="utf-8")
    return yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))


def each_pinned(subject):
    """Each release with each name that it pinned, for `parametrize`."""
    return [(release, name) for release in RELEASES for name in pinned(release, subject)]


@contextlib.contextmanager
def copy_of(files):
    """Work in a copy of a folder, with records of its own. Gives the original."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(files, Path(folder, "files"))
        records = {"JTMPROG_RECORDS": str(Path(folder, "records.sqlite"))}
        with contextlib.chdir(Path(folder, "files")), mock.patch.dict(os.environ, records):
            yield files


def files_of(release):
    return copy_of(DATA / release / "files")


def run(line):
    """Run `ARGUMENTS [<<< SCANS]` with --json. Gives the exit code and the objects that were printed."""
    arguments, _, scans = line.partition("<<<")
    typed = "".join(f"{scan}\n" for scan in scans.split())
    out, err = (io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True) for _ in range(2))
    stdin = io.TextIOWrapper(io.BytesIO(typed.encode()), encoding="utf-8")
    with mock.patch.multiple("sys", stdin=stdin, stdout=out, stderr=err):
        code = jtmprog.cli.run([*shlex.split(arguments), "--json"])
    return code, [json.loads(each) for each in out.buffer.getvalue().splitlines()]


def shape(values):
    """The keys, at every depth, and the types that these JSON values have between them. `[]` is a list's items."""
    values = [value for value in values if value is not None]
    if not values:
        return ANY
    types = " or ".join(sorted({_TYPES[type(value)] for value in values}))
    if types == "object":
        return _shape_of_objects(values)
    if types == "list":
        return {"[]": _shape_of_items(values)}
    return types


def _shape_of_objects(objects):
    keys = dict.fromkeys(key for each in objects for key in each)
    return {key: shape([each.get(key) for each in objects]) for key in keys}


def _shape_of_items(lists):
    """Only objects count: a list of warnings or notes may well become empty."""
    objects = [item for items in lists for item in items if isinstance(item, dict)]
    return _shape_of_objects(objects)


def lost(released, today, where=""):
    """Everything in `released` that `today` lacks or has otherwise."""
    if isinstance(released, list) and isinstance(today, list) and len(released) == len(today):
        released, today = dict(enumerate(released)), dict(enumerate(today))
    if isinstance(released, dict) and isinstance(today, dict):
        found = []
        for key, value in released.items():
            found += lost(value, today[key], f"{where}/{key}") if key in today else [f"{where}/{key} is gone"]
        return found
    return [] if released in (ANY, today) else [f"{where} was {released!r}, and is {today!r}"]
