"""Every value that the jtmprog in use finds in a stored file. Paths are relative to a release's files."""

import json
from pathlib import Path

import yaml

from jtmprog import api
from jtmprog.station.config import load_station
from tests.released import cases
from tests.released.pins import run

FACTS = ("settings", "waits", "wire")
LIMITS = {"tolerance", "steady", "plausible", "plausible_share", "stimulus"}
_WORDING = ("warnings", "notes", "message", "hint")


def contents(name):
    readers = {
        "golden": _image,
        "every-section": _image,
        "saved": _image,
        "sheets": _imported,
        "dumps": _imported,
        "keys": _keys,
        "station": _station,
        "profiles": _profile,
        "packs": _simulated_pack,
        "traces": _trace,
    }
    [reader] = [reader for start, reader in readers.items() if name.startswith(start)]
    return reader(Path(name))


def _image(path):
    golden = api.load_golden(path)
    return {
        "content_hash": golden.content_hash,
        "sections": golden.plan.model_dump(mode="json", exclude={"format", "fields", "pack"}, exclude_none=True),
        "fields": golden.values.shown(),
        "pack": golden.pack.shown(),
    }


def _imported(path):
    _printed(f"golden import {path.as_posix()} --chip {path.stem} -o imported.yaml")
    if path.parts[0] == "sheets":  # such a sheet has lost its sections, so it no longer seals until its owner says so
        image = Path("imported.yaml")
        image.write_text(image.read_text(encoding="utf-8").replace("\nseal: false", "\nseal: true"), encoding="utf-8")
    return _image(Path("imported.yaml"))


def _keys(path):
    keys = api.load_keys(path)
    return {"fingerprint": keys.fingerprint, "keys": {name: key.hex() for name, key in keys.given().items()}}


def _station(path):
    return load_station(path).model_dump(mode="json", exclude={"format"}, exclude_none=True)


def _profile(path):
    """What the profile holds, once overridden, for each name in the file."""
    named = yaml.safe_load(path.read_text(encoding="utf-8"))
    spec = api.load_golden(cases.EXAMPLES[named["chip"]], path).profile.spec.model_dump(mode="json")
    found = {table: {name: spec[table][name]["value"] for name in named[table]} for table in FACTS}
    for table in ("channels", "commands", "subcommands", "bits", "fields", "terms"):
        found[table] = _only(spec[table], named.get(table, {}))
    found["rules"] = _last_rules(spec["rules"], named.get("rules", []))
    return found


def _only(held, named):
    return {key: _only(held[key], named[key]) for key in named} if isinstance(named, dict) else held


def _last_rules(held, named):
    return [_only(rule, typed) for rule, typed in zip(held[len(held) - len(named) :], named, strict=True)]


def _simulated_pack(path):
    """Its state once loaded and saved again, its truth, and what its gauge gives."""
    chip, port = path.stem.partition("-")[0], f"sim:{path.as_posix()}"
    with api.open_pack(port, chip=chip):
        pass
    state = json.loads(path.read_text(encoding="utf-8"))
    del state["format"]
    return {
        "state": state,
        "truth": _printed(f"sim show {path.as_posix()}"),
        "read": _printed(f"df read --port {port} {cases.WIRING[chip]} --show-keys"),
    }


def _trace(path):
    """What its replay prints. A job's traffic may change, so test_traces.py judges that one."""
    if path.stem.startswith("program"):
        return {}
    code, [printed] = run(cases.replay(path.stem))
    return {"exit": code, "json": _without_wording(printed)}


def _printed(line):
    code, [printed] = run(line)
    assert code == 0, printed
    return _without_wording(printed)


def _without_wording(value):
    if not isinstance(value, dict):
        return value
    return {key: _without_wording(each) for key, each in value.items() if key not in _WORDING}
