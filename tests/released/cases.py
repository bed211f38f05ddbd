"""The command lines that are pinned. They run in a copy of a release's files."""

import csv
import json
from pathlib import Path

from tests.released.pins import run, shape

JTM, BQ, JT = "golden/jtm6002-1s.yaml", "golden/bq2060a-liion-4s.yaml", "golden/jt2002-4s.yaml"
EXAMPLES = {"jtm6002": JTM, "bq2060a": BQ, "jt2002": JT}
# What it takes to read a sealed pack.
WIRING = {"jtm6002": "--keys keys.yaml", "bq2060a": "--eeprom-port sim:", "jt2002": "--eeprom-port sim:"}

_OPEN, _SEALED = "--port sim:packs/jtm6002-open.json", "--port sim:packs/jtm6002-sealed.json"
_BQ, _JT = "--port sim:packs/bq2060a-open.json", "--port sim:packs/jt2002-open.json"
_PROGRAM = f"program {JTM} --port sim: --serial DEMO-0002"
_LOW = f"program {JTM} --port sim:?voltage=2.6V --serial DEMO-0003"

_PER_PACK = "--port sim:per-pack/jtm6002.json"
_TRUSTING = "--station station-trusting.yaml --serial DEMO-0002"
PASSWORD = "made-up password"  # of signing/release.key

# By the trace's name: the command, and the ports that it was logged on. Earlier releases' traces need their entries.
TRACES = {
    "info-jtm6002-smbus": ("info", _OPEN),
    "info-jtm6002-swi": ("info", f"{_OPEN} --bus swi"),
    "info-bq2060a-smbus": ("info", _BQ),
    "info-bq2060a-hdq16": ("info", f"{_BQ} --bus hdq16"),
    "info-jt2002-smbus": ("info", _JT),
    "info-lost-contact": ("info", "--port sim:?fault=lost_contact&at=5&lasting --chip jtm6002"),
    "read-jtm6002-swi": ("df read", f"{_OPEN} --bus swi"),
    "read-jtm6002-smbus-sealed": ("df read --keys keys.yaml", _SEALED),
    "read-bq2060a-smbus": ("df read", _BQ),
    "read-jt2002-eeprom": ("df read", "--eeprom-port sim:packs/jt2002-open.json --chip jt2002"),
    "verify-jtm6002-smbus": (f"verify {JTM}", _OPEN),
    "verify-bq2060a-hdq16": (f"verify {BQ}", f"{_BQ} --bus hdq16 --eeprom-port sim:"),
    "verify-jt2002-smbus": (f"verify {JT}", _JT),
    "program-jtm6002-smbus": (f"program {JTM} --serial DEMO-0001", "--port sim:"),
}

# The last command of each is pinned; those before `;` prepare for it.
RUNS = (
    f"{_PROGRAM} --keys keys.yaml --operator op-1",
    f"{_PROGRAM} --dry-run",
    f"program {BQ} --port sim: --serial DEMO-0002",
    f"program {JT} --port sim: --eeprom-port sim: --serial DEMO-0002",
    f"program {JTM} --station station-simulated.yaml --fixture B --serial DEMO-0002",
    _LOW,
    f"program {JTM} --port sim: --serial '#'",
    f"program {JTM} {_SEALED} --serial DEMO-0001",
    f"program {JTM} {_SEALED} --serial DEMO-0002 --keys keys.yaml",
    f"program {JTM} {_SEALED} --serial DEMO-0002 --keys keys.yaml --rework",
    f"program {JTM} {_BQ} --serial DEMO-0002",
    f"program {JTM} --port sim:?fault=lost_contact&lasting --serial DEMO-0002",
    f"program {JTM} --serial DEMO-0002",
    f"{_PROGRAM} --records keys.yaml",
    "program missing.yaml --port sim:",
    "program keys.yaml --port sim:",
    "program --no-such-flag",
    f"verify {JTM} {_OPEN} --junit verify.xml",
    f"verify {JTM} --port sim: --differences",
    f"verify {JTM} {_SEALED}",
    f"verify {JT} {_JT}",
    f"info {_OPEN}",
    f"info {_SEALED}",
    f"info {_BQ}",
    f"info {_JT}",
    "info --port sim:?adapter=ft232h",
    "info --port sim:?no_such_option=1",
    "info --port sim:?fault=stuck&lasting --chip jtm6002",
    "info --port sim:?fault=unplug&lasting --chip jtm6002",
    "info --port replay:traces/verify-jtm6002-smbus.jsonl",
    f"monitor voltage temperature {_OPEN} --count 2 --interval 2s",
    f"unseal {_SEALED} --keys keys.yaml --full",
    f"unseal {_SEALED}",
    f"seal {_OPEN} -y",
    f"seal {_OPEN}",
    f"reset {_OPEN}",
    f"reset {_JT} --soft",
    f"auth {_SEALED} --keys keys.yaml",
    f"auth {_SEALED}",
    f"auth {_BQ}",
    f"led {_JT}",
    "doctor --port sim:",
    "doctor --port sim: --bus swi",
    f"df read {_OPEN} -o read.yaml",
    f"df read {_BQ} -o read.bin",
    f"df read {_OPEN} -o keys.yaml",
    f"df write {JTM} --port sim:",
    f"df write {JTM} --port sim: --dry-run",
    "df write saved/jtm6002.yaml --port sim: --restore",
    f"df write {JT} --port sim:?write_protect --eeprom-port sim:",
    f"df write {JTM} --port sim:?voltage=2.6V",
    f"df get design_capacity pack_configuration.sleep {_OPEN}",
    f"df get no_such_field {_OPEN}",
    f"df set ot_chg=52C {_OPEN}",
    f"df set ot_chg=550 {_OPEN}",
    "cal offset --port sim: -y",
    "cal cur --port sim:?current=-250mA --ref=-250mA -y",
    "cal vol --port sim: --ref 3800mV -y",
    "cal vol --port sim: --ref 3000mV -y",
    "cal temp --port sim: --ref 25C -y",
    "cal all --port sim:",
    "cal vfc --port sim: --chip bq2060a --no-wait",
    f"mfg-block read A {_SEALED}",
    f"mfg-block write B --text HELLO {_OPEN}",
    f"raw read voltage {_OPEN}",
    f"raw read device_type {_OPEN}",
    f"raw write at_rate 100 {_OPEN} -y",
    "golden new --chip jtm6002 --capacity 3000mAh -o new.yaml",
    "golden new --chip bq2060a --cells 10 --chemistry nimh",
    f"golden check {JTM} --junit check.xml",
    "golden check station.yaml",
    f"golden diff {JTM} {JTM}",
    f"golden diff {JT} golden/jt2002-2s.yaml",
    "golden import sheets/jtm6002.csv --chip jtm6002 -o imported.yaml",
    "golden import dumps/bq2060a.bin",
    f"golden export {BQ} -o exported.hex",
    "golden schema -o schema.json",
    f"line run {JTM} --station station-simulated.yaml --lang zh <<< A DEMO-0002 B DEMO-0003",
    f"line run {JTM} --port sim:?voltage=2.6V <<< DEMO-0002",
    f"line run {JTM} --port sim: <<< #",
    f"{_PROGRAM} ; line run {JTM} --port sim: <<< DEMO-0002",
    f"{_PROGRAM} ; {_LOW} ; records list --since 8h",
    f"{_PROGRAM} ; records show DEMO-0002",
    f"{_LOW} ; records show DEMO-0002",
    f"{_LOW} ; records export -o packs.csv",
    f"{_PROGRAM} ; records export --format jsonl -o packs.jsonl",
    f"{_PROGRAM} ; {_LOW} ; records report -o report.html",
    "records list",
    "records sync",
    "protect parts",
    "protect parts JTM5420-DB",
    "protect test --part JTM5420-DB --port sim: --serial BOARD-1",
    "protect test --part JTM5420-DB --port sim:?off_limits=over_charge",
    f"sim new new.json --golden {JTM} --sealed",
    "sim show packs/bq2060a-sealed.json",
    # Added in 0.2.0
    f"program {JTM} --port sim:?bad=over_charged --serial DEMO-0002",
    f"program {BQ} --port sim:?bad=broken_tap --serial DEMO-0002",
    f"program {JTM} --port sim:?bad=bad_weld --serial DEMO-0002",
    f"program {JTM} --port sim:?bad=wrong_firmware --serial DEMO-0002",
    f"program {JTM} --port sim:?bad=frozen --serial DEMO-0002",
    f"program {JTM} --port sim:?adapter=cp2112 --serial DEMO-0002",
    f"verify {JTM} {_SEALED} --accept --serial DEMO-0001",
    f"verify {JTM} {_SEALED} --accept --serial DEMO-0002",
    f"verify {BQ} --port sim:packs/bq2060a-sealed.json --accept --serial DEMO-0001",
    f"{_PROGRAM} --keys keys-per-pack.yaml",
    f"unseal {_PER_PACK} --keys keys-per-pack.yaml --full",
    f"unseal {_PER_PACK} --keys keys.yaml",
    f"program signing/image.yaml {_TRUSTING}",
    f"program signing/image.yaml {_TRUSTING} --profile signing/override.yaml",
    f"program signing/image.yaml {_TRUSTING} --profile profiles/jtm6002.yaml",
    f"program signing/edited.yaml {_TRUSTING}",
    f"program {JTM} {_TRUSTING}",
    f"golden sign {JTM} --key signing/open.key",
    "golden sign profiles/jtm6002.yaml --key signing/open.key",
    f"golden sign {JTM} --key signing/release.key",
    "keys new -o new.yaml",
    "keys new --per-pack -o new.yaml",
    "keys new --signing --no-password -o new.key",
    "keys new -o keys.yaml",
    f"golden fit {BQ} golden/logs --empty 3.0V --parallel 2 -o fitted.yaml --plot fit.html",
    f"golden export {JTM} -o exported.xlsx",
    "golden import sheets/jt2002.xlsx -o imported.yaml",
    "bring-up --chip jtm6002 --port sim:?unlike=7 -o chip.yaml --yes",
    "bring-up --chip jtm6002 --port sim:",
    "df write bring-up/jtm6002-backup.yaml --port sim: --restore",
    f"line check {JTM} --port sim:",
    f"line check {JTM} --station station-trusting.yaml",
    f"{_PROGRAM} ; records certificate DEMO-0002 -o certificate.html",
    f"{_LOW} ; records certificate DEMO-0003 -o certificate.html",
    f"{_PROGRAM} ; records image DEMO-0002",
    f"{_PROGRAM} ; records backup -o backup.sqlite",
    f"{_PROGRAM} ; records resume --clock",
    f"{_PROGRAM} ; records export --format xlsx -o packs.xlsx",
    f"{_PROGRAM} ; records list --barcode demo* --revision C --outcome pass --simulated --limit 1",
)


def replay(name):
    return f"{TRACES[name][0]} --port replay:traces/{name}.jsonl"


def outcome(line):
    """What a script would branch on, and the objects that were printed."""
    for command in line.split(" ; "):
        code, printed = run(command)
    verdicts = [_verdict(each) for each in printed]
    found = {"exit": code, "verdicts": verdicts, "json": printed}
    if Path("packs.jsonl").exists():
        found["exported"] = shape([json.loads(each) for each in Path("packs.jsonl").read_bytes().splitlines()])
    if Path("packs.csv").exists():
        with Path("packs.csv").open(encoding="utf-8-sig", newline="") as file:
            found["exported"] = dict.fromkeys(next(csv.reader(file)), "column")
    return found


def _verdict(printed):
    found = {key: printed[key] for key in ("ok", "outcome", "simulated") if key in printed}
    if error := printed.get("error"):
        found["error"] = {"kind": error["kind"], "pack_state": error["pack_state"]}
    return found
