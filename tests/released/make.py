"""Write the files of one release, and what it makes of them. `pin.py` runs this with that release's code."""

import os
import shutil
import sys
import tempfile
from pathlib import Path
from unittest import mock

import yaml

import jtmprog
from jtmprog import api
from tests.released import cases, interface, stored
from tests.released.pins import DATA, copy_of, run, shape

# One more or less would be nonsense here, which a later release may rightly refuse.
SIZES = ("data_bits", "eeprom_size", "eeprom_page", "typical_cells")


def must(command):
    code, printed = run(command)
    if code:
        sys.exit(f"`{command}` exited {code}: {printed}")


def dump(path, data):
    text = yaml.safe_dump(data, sort_keys=False, allow_unicode=True, default_flow_style=None, width=120)
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, encoding="utf-8", newline="\n")


def another(value):
    """A value of the same kind that differs, so that an override which is ignored shows."""
    if isinstance(value, list):
        return [another(each) for each in value]
    opposites = {"true": "false", "false": "true", "big": "little", "little": "big"}
    if value.startswith("0x"):
        return f"0x{int(value, 16) ^ 1:02X}"
    if value[0].isdigit():
        number, _, unit = value.partition(" ")
        near = float(number) - 1 if float(number) > 2 else float(number) + 1
        return f"{near:g} {unit}".strip()
    return opposites.get(value, value)


def write_overrides(chip, example):
    """Two files that name all that can be overridden: one with the shipped values, which runs, and one with others."""
    spec = api.load_golden(example).profile.spec
    same, changed = {"format": 1, "chip": chip}, {"format": 1, "chip": chip}
    for table in stored.FACTS:
        same[table] = {name: fact.value for name, fact in getattr(spec, table).items() if fact.value}
        changed[table] = {name: value if name in SIZES else another(value) for name, value in same[table].items()}
    same["channels"] = {name: channel.model_dump(include=stored.LIMITS) for name, channel in spec.channels.items()}
    changed["channels"] = {
        name: {key: limit * 2 or 0.5 for key, limit in limits.items()} for name, limits in same["channels"].items()
    }
    changed["commands"] = {"own": {"code": "0x7E", "description": "Added", "kind": "hex", "bits": "own"}}
    changed["subcommands"] = {"own": {"code": "0x7777", "description": "Added", "answers": True}}
    changed["bits"] = {"own": {"pair": {"bit": 2, "width": 2, "description": "Added"}}}
    changed["fields"] = {"design_capacity": {"max": 9000}}
    changed["terms"] = {"own": "design_capacity * 2"}
    changed["rules"] = [{"require": "own > 0", "level": "error", "why": "Added."}]
    dump(Path(f"profiles/{chip}.yaml"), same)
    dump(Path(f"profiles/{chip}-changed.yaml"), changed)


def write_packs(chip, example):
    wiring = cases.WIRING[chip]
    must(f"sim new packs/{chip}-open.json --golden {example} --seed 7 --current=-20mA --temperature 27C")
    must(f"program {example} --port sim:packs/{chip}-sealed.json?seed=9 --serial DEMO-0001 {wiring}")
    with copy_of(Path.cwd()) as original:
        must(f"df read --port sim:packs/{chip}-sealed.json {wiring} -o saved.yaml")
        shutil.copy("saved.yaml", original / f"saved/{chip}.yaml")
    must(f"golden export {example} -o sheets/{chip}.csv")
    must(f"golden export {example} -o sheets/{chip}.xlsx")


def write_keys():
    """New key files, a pack that has its own keys, and signed files."""
    must("keys new -o keys-new.yaml")
    must("keys new --per-pack -o keys-new-per-pack.yaml")
    must(f"program {cases.JTM} --port sim:per-pack/jtm6002.json --serial DEMO-0001 --keys keys-per-pack.yaml")
    shutil.copy(cases.JTM, "signing/image.yaml")
    shutil.copy("profiles/jtm6002.yaml", "signing/override.yaml")
    with mock.patch.dict(os.environ, JTMPROG_KEY_PASSWORD=cases.PASSWORD):
        must("keys new --signing -o signing/release.key")
        must("golden sign signing/image.yaml --key signing/release.key")
    must("keys new --signing --no-password -o signing/open.key")
    must("golden sign signing/override.yaml --key signing/open.key")
    shutil.copy("signing/image.yaml.minisig", "signing/edited.yaml.minisig")
    Path("signing/edited.yaml").write_bytes(Path(cases.JTM).read_bytes() + b"# Edited after it was signed.\n")


def write_files(checkout):
    shutil.copytree(checkout / "golden", "golden")
    shutil.copytree(Path(__file__).parent / "inputs", ".", dirs_exist_ok=True)
    for folder in ("packs", "saved", "sheets", "dumps", "traces", "per-pack", "signing", "bring-up"):
        Path(folder).mkdir()
    for chip, example in cases.EXAMPLES.items():
        write_overrides(chip, example)
        write_packs(chip, example)
    write_keys()
    must("bring-up --chip jtm6002 --port sim:?unlike=7 -o bring-up/jtm6002.yaml --yes")
    for ending in ("bin", "hex", "srec", "i2cdump", "txt"):
        must(f"golden export {cases.EXAMPLES['bq2060a']} -o dumps/bq2060a.{ending}")
    for name, (command, port) in cases.TRACES.items():
        with copy_of(Path.cwd()) as original:
            run(f"{command} {port} --trace trace.jsonl")
            shutil.copy("trace.jsonl", original / f"traces/{name}.jsonl")


def observe_each(files, commands, observe):
    found = {}
    for name in commands:
        with copy_of(files):
            found[name] = observe(name)
    return found


def main(checkout):
    assert Path(jtmprog.__file__).is_relative_to(checkout), "this is not the release's code"
    release = DATA / jtmprog.__version__
    if release.exists():
        sys.exit(f"{release} is pinned already. Remove it first, if you mean to pin it again.")
    with tempfile.TemporaryDirectory() as empty, copy_of(Path(empty)):
        write_files(checkout)
        files = Path.cwd()
        names = sorted(path.relative_to(files).as_posix() for path in files.rglob("*.*"))
        runs = observe_each(files, cases.RUNS, cases.outcome)
        with copy_of(files):
            python = interface.python()
        expected = {
            "files": observe_each(files, names, stored.contents),
            "runs": {line: {**found, "json": shape(found["json"])} for line, found in runs.items()},
            "commands": interface.commands(),
            "python": python,
        }
        shutil.copytree(files, release / "files")
    for name, data in expected.items():
        dump(release / f"{name}.yaml", data)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
