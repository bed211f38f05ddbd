import csv
from itertools import permutations
from xml.etree import ElementTree

import pytest

from jtmprog.gauges.jtm6002.security import digest
from jtmprog.profile import load_profile
from tests.support import JTM, KEYS, block, key_file, write


def test_info_decodes_every_reading(any_bus):
    any_bus.pack.set(current_ma=-500, temperature_c=30)
    any_bus.pack.wait(5)
    result = any_bus("info", "--json").json
    readings = result["readings"]
    assert (result["chip"], result["access"], result["identity"]["device_type"]) == ("jtm6002", "full-access", "0x3602")
    assert readings.keys() >= {name for name, each in load_profile("jtm6002").commands.items() if each.shown}
    assert readings["average_current"]["value"] == pytest.approx(-500, rel=0.07)
    assert readings["temperature"]["value"] == pytest.approx(30, abs=3.2)
    assert readings["flags"]["bits"]["dsg"] == 1 and readings["time_to_full"]["value"] is None
    assert readings["pack_config"]["text"] == "0x0177 RSNS0 SLEEP RMFCC SE_POL SE_EN TEMPS"


def test_energy_follows_the_10_mwh_bit(rig):
    plain = rig("raw", "read", "available_energy", "--json").json["value"]
    assert rig("df", "set", "pack_configuration.ten_mwh=true").code == 0
    rig.pack.wait(25)
    assert rig("raw", "read", "available_energy", "--json").json["value"] == pytest.approx(plain, abs=15)


def test_monitor_logs_csv(any_bus, tmp_path):
    assert any_bus("monitor", "voltage", "flags", "--count", 3, "--csv", tmp_path / "log.csv").code == 0
    rows = list(csv.DictReader((tmp_path / "log.csv").open(encoding="utf-8-sig")))
    assert [round(float(row["seconds"])) for row in rows] == [0, 1, 2]
    assert int(rows[0]["voltage (mV)"]) == pytest.approx(3800, rel=0.02)
    assert any_bus("monitor", "--count", 1, "--csv", tmp_path / "log.csv").code == 2


def test_seal_asks_first(any_bus):
    assert any_bus("seal", "--json").kind == (4, "not-confirmed")
    assert not any_bus.pack.gauge.status()["sealed"]
    assert any_bus("seal", "--yes").code == 0 and any_bus.pack.gauge.status()["sealed"]


def test_unseal_full_access_and_reset(any_bus):
    any_bus("seal", "--yes")
    assert any_bus("reset", "--json").kind == (4, "sealed")
    assert any_bus("unseal", "--json").json["access"] == any_bus.pack.gauge.access == "unsealed"
    assert any_bus("unseal", "--full", "--json").json["access"] == any_bus.pack.gauge.access == "full-access"
    assert any_bus("reset", "--json").json["access"] == any_bus.pack.gauge.access == "sealed"


def test_df_write_keeps_calibration_and_undocumented_bytes(any_bus):
    any_bus("df", "set", "ccgain=8000", "cycle_count=12", "pack_lot_code=0x1234")
    before = any_bus.pack.gauge.stored()
    result = any_bus("df", "write", JTM, "--json").json
    assert result["written"] == [
        f"subclass {n} block {b}" for n, b in ((2, 0), (36, 0), (48, 0), (48, 1), (49, 0), (56, 0))
    ]
    model = {
        a for field in load_profile("jtm6002").plain_fields.values() if field.owner == "model" for a in field.addresses
    }
    after = any_bus.pack.gauge.stored()
    assert all(after[address] == byte for address, byte in before.items() if address not in model)
    assert any_bus("df", "write", JTM, "--json").json["written"] == [] and not any_bus.pack.gauge.status()["sealed"]


def test_verify_shows_a_table_and_writes_junit(any_bus, tmp_path):
    result = any_bus("verify", JTM, "--junit", tmp_path / "v.xml")
    assert result.code == 1 and any_bus.pack.gauge.core.commits == []
    assert ["design_capacity", "2600", "mAh", "1000", "mAh", "differs"] in [
        line.split() for line in result.out.splitlines()
    ]
    failure = ElementTree.parse(tmp_path / "v.xml").find(".//testcase[@name='ot_chg']/failure")
    assert failure.get("message") == "expected 50 °C, found 55 °C"
    any_bus("df", "write", JTM)
    assert any_bus("verify", JTM).code == 0


@pytest.mark.parametrize("command", [("df", "read"), ("df", "write", JTM), ("df", "set", "ot_chg=60C"), ("cal", "vol")])
def test_a_sealed_pack_opens_with_keys_and_is_left_sealed(rig, tmp_path, command):
    rig("seal", "--yes")
    assert rig(*command, "--json").kind == (4, "sealed")
    assert rig(*command, "--keys", key_file(tmp_path)).code == 0
    assert rig.pack.gauge.access == "sealed"


def test_keys_are_shown_only_when_asked_for(rig, tmp_path):
    keys = key_file(tmp_path)
    rig("program", JTM, "--serial", "A1", "--keys", keys)
    rig("unseal", "--keys", keys)
    assert rig("df", "get", "sealed_to_unsealed", "--keys", keys, "--json").kind == (2, "secret")
    assert KEYS["unseal"] in rig("df", "read", "--show-keys", "--keys", keys).out
    assert rig.pack.gauge.access == "unsealed"
    assert rig("df", "set", "sealed_to_unsealed=0x11112222").code == 2


def test_raw_will_not_show_the_key_block(rig):
    rig("raw", "write", "block_data_control", 0)
    rig("raw", "write", "data_flash_class", 112)
    assert rig("raw", "read", "block_data", "--json").kind == (4, "secret")
    assert rig("raw", "read", "0x3E", "--count", 8, "--json").kind == (4, "secret")


def test_a_saved_pack_is_restored_only_on_request(rig, tmp_path):
    rig("df", "set", "ccgain=8100", "ot_chg=58C", "block_b=note")
    assert rig("df", "read", "-o", tmp_path / "saved.yaml").code == 0
    assert "36720414" not in (tmp_path / "saved.yaml").read_text(encoding="utf-8")
    assert rig("df", "read", "-o", tmp_path / "saved.yaml").code == 2
    rig.use("jtm6002", seed=2)
    rig("df", "write", tmp_path / "saved.yaml")
    assert rig("df", "get", "OT Chg", "ccgain", "--json").json["fields"] == {"ot_chg": "58 °C", "ccgain": "8192"}
    rig("df", "write", tmp_path / "saved.yaml", "--restore")
    assert rig("df", "get", "ccgain", "block_b", "--json").json["fields"] == {"ccgain": "8100", "block_b": "note"}


@pytest.mark.parametrize(
    ("change", "kind"),
    [
        ("flash_update_ok_voltage=4.1V", (4, "low-voltage")),
        ("pack_v_gain=2030", (4, "low-voltage")),
        ("pack_v_offset=-1200", (4, "low-voltage")),
        ("suspend_high_temp=40C", (2, "rule")),
        ("ot_chg=550", (2, "bad-input")),
        ("design_capcity=5", (2, "bad-input")),
    ],
)
def test_a_harmful_value_is_refused(rig, change, kind):
    assert rig("df", "set", change, "--json").kind == kind
    assert rig.pack.gauge.core.commits == []


def test_one_bit_is_set_and_the_others_kept(rig):
    rig("df", "set", "pack_configuration=0x81F7")
    rig("df", "set", "pack_configuration.sleep=off")
    assert block(rig.pack, 64)[:2] == b"\x81\xd7"
    assert rig("df", "get", "pack_configuration.rescap").out.endswith("pack_configuration.rescap: 1\n")


def test_manufacturer_blocks_follow_the_seal(any_bus, tmp_path):
    assert any_bus("mfg-block", "write", "A", "--text", "first").code == 0
    any_bus("seal", "--yes")
    assert any_bus("mfg-block", "write", "A", "--text", "x", "--json").kind == (4, "sealed")
    assert (
        any_bus("mfg-block", "write", "B", "--text", "second").code
        == any_bus("mfg-block", "write", "c", "--hex", "01 FF").code
        == 0
    )
    assert [any_bus("mfg-block", "read", name, "--json").json["text"] for name in "ABC"] == [
        "first",
        "second",
        "\\x01\\xff",
    ]
    assert block(any_bus.pack, 58, 1).startswith(b"second\0")
    assert any_bus("mfg-block", "write", "A", "--text", "x", "--keys", key_file(tmp_path)).code == 0
    assert any_bus.pack.gauge.access == "sealed"
    assert any_bus("mfg-block", "write", "B", "--text", "x" * 33).code == any_bus("mfg-block", "read", "D").code == 2


@pytest.mark.parametrize("sealed", [False, True])
def test_auth_gives_the_published_digest(any_bus, tmp_path, sealed):
    if sealed:
        any_bus("seal", "--yes")
    result = any_bus("auth", "--challenge", b"This is a test for h".hex(), "--json").json
    assert result["digest"] == "5D80AC0CDB62DA0BADB8AD272AF9D6A11223E734"
    assert any_bus("auth", "--json").json["challenge"] != any_bus("auth", "--json").json["challenge"]
    assert any_bus("auth", "--keys", key_file(tmp_path), "--json").kind == (1, "wrong-digest")
    unreversed = write(tmp_path / "p.yaml", "settings: {digest_reversed: false}")
    assert any_bus("auth", "--profile", unreversed).code == 0  # the setting is only a hint


def test_a_digest_that_arrives_in_the_middle_of_its_reading_is_read_again(single_wire, tmp_path):
    early = write(tmp_path / "p.yaml", "waits: {digest: 10 ms}")  # it takes 45 ms, and SWI reads it in some 70 ms
    assert single_wire("auth", "--profile", early).code == 0


def test_a_trace_replays_whatever_the_two_challenges_were(cli, tmp_path):
    factory = bytes.fromhex("0123456789ABCDEFFEDCBA9876543210")
    challenges = (number.to_bytes(20) for number in range(10_000))
    like_its_digest = next(each for each in challenges if digest(factory, each)[-1] == each[-1])
    for logged, replayed in permutations((like_its_digest, b"This is a test for h")):
        assert cli("auth", "--challenge", logged.hex(), "--port", "sim:", "--trace", tmp_path / "t.jsonl").code == 0
        assert cli("auth", "--challenge", replayed.hex(), "--port", f"replay:{tmp_path}/t.jsonl").code == 0


def test_raw_by_name_and_by_number(any_bus):
    assert any_bus("raw", "read", "DEVICE_TYPE", "--json").json["value"] == 0x3602
    assert any_bus("raw", "read", "0x0001", "--sub", "--json").json["value"] == 0x3602
    assert any_bus("raw", "read", "0x3C", "--json").json["text"] == "1000 mAh"
    assert any_bus("raw", "write", "at_rate", "--hex", "9CFF", "--json").json["read_back"]["value"] == -100
    any_bus("raw", "write", "set_hibernate")
    any_bus("raw", "write", "control", "0x0014")
    bits = any_bus("raw", "read", "control_status", "--json").json["bits"]
    assert (bits["hibernate"], bits["shutdown"]) == (1, 0)
    assert any_bus("raw", "write", "voltage", 1).code == any_bus("raw", "read", "reset").code == 2


@pytest.mark.parametrize("spelling", [("sealed",), ("control", "0x20"), ("0x20", "--sub"), ("0", "--hex", "2000")])
def test_raw_asks_before_sealing_however_it_is_spelt(rig, spelling):
    assert rig("raw", "write", *spelling, "--json").kind == (4, "not-confirmed")
    assert rig("raw", "write", *spelling, "--yes").code == 0
    assert rig("raw", "read", "reset_data", "--json").kind == (4, "sealed")


def test_sim_new_and_show(cli, tmp_path):
    file, keys = tmp_path / "p.json", key_file(tmp_path)
    assert cli("sim", "new", file, "--golden", JTM, "--keys", keys, "--sealed", "--voltage", "4V").code == 0
    assert cli("sim", "show", file, "--json").json.items() >= {"sealed": True, "cells_mv": [4000]}.items()
    assert cli("verify", JTM, "--port", f"sim:{file}", "--keys", keys).code == 0
    assert cli("sim", "new", file).code == 2


@pytest.mark.parametrize("content", ["", "[]", '{"format": 2}', '{"format": 1, "chip": "x"}', "\0"])
def test_a_damaged_simulator_file_is_refused_and_kept(cli, tmp_path, content):
    file = write(tmp_path / "p.json", content)
    assert cli("info", "--port", f"sim:{file}").code == 2 and file.read_text() == content


def test_a_misspelt_name_is_given_every_name_that_is_as_near(cli):
    said = cli("monitor", "current", "--count", "1", "--port", "sim:").err
    assert "Did you mean average_current or" in said and "standby_current" in said
