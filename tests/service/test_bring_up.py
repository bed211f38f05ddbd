import json
from pathlib import Path

import pytest
import yaml

from jtmprog.sim.pack import SimPack
from tests.rigs import BQ, JTM, SERIAL, golden_of
from tests.support import KEYS, key_file


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def statuses(result):
    return {each["fact"]: each["status"] for each in result.json["facts"]}


def stored(path="pack.json"):
    return SimPack.load(Path(path)).gauge.stored()


def test_from_an_error_to_a_sealed_pack(cli):
    port = ("--port", "sim:pack.json?unlike=byte_order,digest_reversed,reset", "--chip", "jtm6002")
    assert cli("program", JTM, "--serial", SERIAL, *port, "--json").kind == (3, "chip-differs")
    before = stored()
    result = cli("bring-up", *port, "-o", "chip.yaml", "--yes", "--json")
    found = statuses(result)
    assert result.code == 0 and stored() == before
    assert {found[each] for each in ("settings.byte_order", "settings.digest_reversed", "waits.reset")} == {"differs"}
    assert found["settings.address"] == "confirmed" and "not tried" in found.values()
    assert yaml.safe_load(Path("chip.yaml").read_text(encoding="utf-8"))["settings"]["byte_order"] == "little"
    made = cli("program", JTM, "--serial", SERIAL, *port, "--profile", "chip.yaml", "--json").json
    assert made["ok"] and SimPack.load(Path("pack.json")).gauge.status()["sealed"]


@pytest.mark.parametrize("chip", ["jtm6002", "bq2060a", "jt2002"])
def test_a_chip_that_matches_its_profile_shortens_no_wait(cli, chip):
    result = cli("bring-up", "--port", "sim:", "--chip", chip, "-o", "chip.yaml", "--yes", "--json")
    assert result.code == 0 and "differs" not in statuses(result).values()
    assert yaml.safe_load(Path("chip.yaml").read_text(encoding="utf-8")) == {"format": 1, "chip": chip}


def test_it_asks_first(cli):
    cli("info", "--port", "sim:pack.json")
    before = stored()
    result = cli("bring-up", "--port", "sim:pack.json", "-o", "chip.yaml")
    assert result.code == 4 and "--yes" in result.err
    assert stored() == before and not list(Path().glob("chip*"))


def test_a_sealed_pack_stays_sealed_with_its_keys_and_no_file_holds_them(cli, tmp_path):
    keys = tmp_path / "secret"
    keys.mkdir()
    port = ("--port", "sim:pack.json", "--keys", key_file(keys))
    assert cli("program", JTM, "--serial", SERIAL, *port).code == 0
    before = stored()
    result = cli("bring-up", *port, "-o", "chip.yaml", "--yes")
    assert result.code == 0 and stored() == before and SimPack.load(Path("pack.json")).gauge.status()["sealed"]
    files = [path.read_text(encoding="utf-8").lower() for path in Path().glob("chip*")]
    assert len(files) == 4 and json.loads(Path("chip-report.json").read_text(encoding="utf-8"))["trace"]
    for key in map(bytes.fromhex, KEYS.values()):
        for spelling in (key[:4].hex(), key[3::-1].hex()):
            assert not any(spelling in text for text in [*files, result.out.lower()])


def test_the_backup_restores_the_pack(cli):
    port = ("--port", "sim:pack.json", "--chip", "bq2060a")
    assert cli("bring-up", *port, "-o", "chip.yaml", "--yes").code == 0
    before = stored()
    assert cli("df", "set", "design_capacity=3000mAh", *port).code == 0 and stored() != before
    assert cli("df", "write", "chip-backup.yaml", "--restore", *port).code == 0 and stored() == before


def test_what_no_profile_can_describe_is_reported(cli):
    result = cli("bring-up", "--port", "sim:?unlike=digest_form", "-o", "chip.yaml", "--yes", "--json")
    assert result.kind == (3, "chip-differs") and "chip-report.json" in result.json["error"]["message"]
    assert Path("chip-report.json").exists()


def test_a_file_is_never_overwritten(cli):
    Path("chip.yaml").write_text("mine", encoding="utf-8")
    assert cli("bring-up", "--port", "sim:", "-o", "chip.yaml", "--yes").code == 2
    assert Path("chip.yaml").read_text(encoding="utf-8") == "mine"


@pytest.mark.parametrize(
    ("adapter", "bus"),
    [
        ("ft232h", "smbus"),
        ("d2xx", "smbus"),
        ("cp2112", "smbus"),
        pytest.param("i2c", "smbus", marks=pytest.mark.skipif("sys.platform != 'linux'", reason="Linux only")),
        pytest.param("serial", "swi", marks=pytest.mark.skipif("sys.platform != 'linux'", reason="Linux only")),
    ],
)
def test_over_each_adapter(cli, adapter, bus):
    port = ("--port", f"sim:pack.json?adapter={adapter}&unlike=byte_order", "--chip", "jtm6002", "--bus", bus)
    result = cli("bring-up", *port, "-o", "chip.yaml", "--yes", "--json")
    assert result.code == 0 and statuses(result)["settings.byte_order"] == "differs"
    assert cli("program", JTM, "--serial", SERIAL, *port, "--profile", "chip.yaml").code == 0


def test_a_finished_bq2060a_is_not_taken_for_a_chip_that_differs(cli):
    assert cli("program", BQ, "--serial", SERIAL, "--port", "sim:pack.json").code == 0
    again = cli("program", BQ, "--serial", "LOT-4712", "--port", "sim:pack.json")
    assert again.code == 4 and "sealed" in again.err and "bring-up" not in again.err


def test_a_bq2060a_with_no_echo_is_sealed_all_the_same(cli):
    assert cli("program", BQ, "--serial", SERIAL, "--port", "sim:pack.json?unlike=command_echo").code == 0
    assert SimPack.load(Path("pack.json")).gauge.status()["sealed"] and golden_of(BQ).plan.seal
