"""Every value that the jtmprog in use finds in a stored file. Paths are relative to a release's files."""

import json
import os
import shutil
from pathlib import Path
from unittest import mock

import yaml

from jtmprog import api
from tests.released import cases
from tests.released.pins import run, shape

try:
    from jtmprog.station.config import load_station
except ModuleNotFoundError:  # a pin is made by the release's own code, and 0.2.0 has it here
    from jtmprog.line.station import load_station

FACTS = ("settings", "waits", "wire")
LIMITS = {"tolerance", "steady", "plausible", "plausible_share", "stimulus"}
_BARCODES = ("DEMO-0001", "demo-0001", "KX2611-004417", "(01)09506000134352(21)a7", "电池-1")
_WORDING = ("warnings", "notes", "message", "hint")


def contents(name):
    readers = {
        "golden/logs": _cell_log,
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
        "per-pack": _pack_with_own_keys,
        "signing": _signing_file,
        "bring-up": _bring_up_file,
    }
    reader = next(reader for start, reader in readers.items() if name.startswith(start))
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
    if path.parts[0] == "sheets":  # one of format 1 has lost its sections, so it does not seal until its owner says so
        image = Path("imported.yaml")
        image.write_text(image.read_text(encoding="utf-8").replace("\nseal: false", "\nseal: true"), encoding="utf-8")
    return _image(Path("imported.yaml"))


def _keys(path):
    keys = api.load_keys(path)
    found = {"fingerprint": keys.fingerprint, "keys": _in_hex(keys)}
    if keys.per_pack:
        found["derived"] = {barcode: _in_hex(keys.for_pack(barcode)) for barcode in _BARCODES}
    return found


def _in_hex(keys):
    return {name: key.hex() for name, key in keys.given().items()}


def _pack_with_own_keys(path):
    return _printed(f"df read --port sim:{path.as_posix()} --keys keys-per-pack.yaml --show-keys")


def _signing_file(path):
    """A secret key signs an image that the station then accepts. Any other file is checked by the station."""
    image, options = "signing/image.yaml", ""
    if path.suffix == ".key":
        image = shutil.copy(cases.JTM, "signed-now.yaml")
        with mock.patch.dict(os.environ, JTMPROG_KEY_PASSWORD=cases.PASSWORD):
            _printed(f"golden sign {image} --key {path.as_posix()}")
    elif path.suffix != ".minisig":
        return {}  # the case of its key or its signature reads it
    elif path.stem == "override.yaml":
        options = "--profile signing/override.yaml"
    else:
        image = f"signing/{path.stem}"
    code, [printed] = run(f"program {image} --station station-trusting.yaml --serial DEMO-0002 {options}")
    return {"exit": code, "signer": printed.get("signer"), "kind": printed.get("error", {}).get("kind")}


def _bring_up_file(path):
    """jtmprog only writes the JSON files, so a new run must write the same bytes, and a report with the same keys."""
    chip = path.stem.partition("-")[0]
    if path.name.endswith("-backup.yaml"):
        return _image(path)
    if path.suffix == ".yaml":
        port = f"--port sim:?unlike=7 --profile {path.as_posix()}"
        return {
            "profile": _profile(path),
            "outcome": _printed(f"program {cases.EXAMPLES[chip]} {port} --serial DEMO-0001")["outcome"],
        }
    _printed(f"bring-up --chip {chip} --port sim:?unlike=7 -o {chip}.yaml --yes")
    written = json.loads(Path(path.name).read_text(encoding="utf-8"))
    return written if "bytes" in written else {"format": written["format"], "keys": shape([written])}


def _cell_log(_path):
    """Other tools write these. A pinned run of `golden fit` reads them."""
    return {}


def _station(path):
    return load_station(path).model_dump(mode="json", exclude={"format"}, exclude_none=True)


def _profile(path):
    """What the profile holds, once overridden, for each name in the file."""
    named = yaml.safe_load(path.read_text(encoding="utf-8"))
    spec = api.load_golden(cases.EXAMPLES[named["chip"]], path).profile.spec.model_dump(mode="json")
    found = {table: {name: spec[table][name]["value"] for name in named.get(table, {})} for table in FACTS}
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
