import json
import sqlite3

import pytest

from jtmprog import api
from jtmprog.sim.faults import Faults
from jtmprog.sim.pack import SimPack
from tests.support import BQ_LI, JT_4S, JTM, KEYS, block, edited, key_file, write

# Worked out by hand from table 11 and the example image: (subclass, offset) to bytes, high byte first.
EXPECTED = {
    (2, 0): "01F4 02 01C2 0258 02 0226",
    (32, 0): "0000 01C2 0032",
    (34, 2): "1068 0032 FFCE 0226",
    (36, 2): "0082 0019 0064 28 63 5F 64 62",
    (48, 0): "0064 0A5A 0C1C",
    (48, 8): "F6 FEE8",
    (48, 17): "0000 0924",
    (48, 23): "0A28 2594 FE70 07 48532D32363030 00",
    (49, 0): "0104 0136 0064 0096",
    (56, 0): "0000 0000 0000 0000 0000 0002",
    (58, 0): "44454D4F2D30303031" + "00" * 87,
    (64, 0): "0177",
    (68, 0): "0AF0 000A",
    (68, 11): "0008 09F6 00",
    (80, 61): "0000",
    (81, 0): "003C 004B 0028 003C 3C 01",
    (107, 1): "05",
    (112, 0): "".join(KEYS.values()),
}


def test_a_fresh_pack_ends_sealed_with_the_datasheets_bytes(any_bus, tmp_path):
    before = any_bus.pack.gauge.stored()
    result = any_bus("program", JTM, "--serial", "DEMO-0001", "--keys", key_file(tmp_path))
    assert result.code == 0 and "factory" not in result.err
    assert result.out.splitlines()[-1].startswith("PASS  DEMO-0001  sealed") and "SIMULATED" in result.out
    assert any_bus.pack.gauge.status()["sealed"]
    after = any_bus.pack.gauge.stored()
    for (subclass, offset), text in EXPECTED.items():
        for address, byte in enumerate(bytes.fromhex(text), subclass * 256 + offset):
            assert after.pop(address) == byte, (subclass, offset)
    calibration = {104 * 256 + offset for offset in (*range(11), 13, 14)}
    assert all(before[address] == byte != 0 for address, byte in after.items() if address not in calibration)


def test_calibration_leaves_the_converters_true(rig):
    assert rig("program", JTM, "--serial", "A1").code == 0
    voltage, current, external, internal = rig.pack.gauge.core.sensed(-1000)
    assert (voltage, external, internal) == pytest.approx((rig.pack.battery.voltage_mv, 250, 250), abs=2)
    assert current == pytest.approx(-1000, abs=8)


def test_swi_leaves_the_same_flash_as_smbus(ftdi, single_wire, tmp_path):
    for each in (ftdi, single_wire):
        each.use("jtm6002", noise=0)
        assert each("program", JTM, "--serial", "A1", "--keys", key_file(tmp_path)).code == 0
    assert ftdi.pack.gauge.stored() == single_wire.pack.gauge.stored()


@pytest.mark.parametrize("seed", range(1, 40))
def test_a_second_run_passes_and_writes_nothing(cli, tmp_path, seed):
    arguments = (
        "program",
        JTM,
        "--serial",
        "A1",
        "--keys",
        key_file(tmp_path),
        "--port",
        f"sim:{tmp_path}/p.json?seed={seed}",
    )
    assert cli(*arguments).code == 0
    writes = SimPack.load(tmp_path / "p.json").describe()["block_writes"]
    again = cli(*arguments)
    assert again.code == 0 and "has already passed" in again.err
    after = SimPack.load(tmp_path / "p.json").describe()
    assert (after["block_writes"], after["sealed"]) == (writes, True)


def test_a_sealed_pack_that_matches_but_was_never_calibrated_is_calibrated(rig):
    assert (
        rig("df", "write", JTM).code
        == rig("mfg-block", "write", "A", "--text", "A1").code
        == rig("seal", "--yes").code
        == 0
    )
    result = rig("program", JTM, "--serial", "A1", "--json").json
    assert result["ok"] and sum(each["before"] is not None for each in result["measurements"]) == 5


def test_json_is_one_object(rig):
    result = rig("program", JTM, "--serial", "A1", "--json")
    assert result.err == ""
    assert (
        result.json.items()
        >= {"ok": True, "outcome": "pass", "serial": "A1", "pack_state": "sealed", "simulated": True}.items()
    )
    assert [step["name"] for step in result.json["steps"]] == [
        *("identify", "unlock", "check", "identity", "screen", "write", "calibrate"),
        *("reset", "verify", "accept", "authenticate", "seal"),
    ]
    assert "factory's unseal, full_access, auth" in result.json["warnings"][-1]


@pytest.mark.parametrize("key", ["00205678", "12340041", "55FF1234", "12340000"])
def test_a_key_that_collides_with_a_subcommand_is_refused(rig, tmp_path, key):
    result = rig("program", JTM, "--serial", "A1", "--keys", key_file(tmp_path, unseal=key), "--json")
    assert result.kind == (2, "key-collision") and key not in result.out
    assert rig.pack.gauge.core.commits == []


def test_a_low_cell_is_refused_before_any_write(rig):
    rig.use("jtm6002", voltage="2.7 V")
    result = rig("program", JTM, "--serial", "A1", "--json")
    assert result.kind == (4, "low-voltage") and result.json["error"]["pack_state"] == "untouched"
    assert rig.pack.gauge.core.commits == []


def test_a_sealed_pack_that_is_refused_stays_sealed(rig):
    assert rig("program", JTM, "--serial", "A1").code == 0
    result = rig("program", JTM, "--serial", "B2", "--json")
    assert result.kind == (4, "other-identity") and result.json["error"]["pack_state"] == "untouched"
    assert rig.pack.gauge.status()["sealed"]
    assert rig("program", JTM, "--serial", "B2", "--rework").code == 0
    assert block(rig.pack, 58).rstrip(b"\0") == b"B2" and rig.pack.gauge.status()["sealed"]


def test_other_keys_do_not_open_it(rig, tmp_path):
    assert rig("program", JTM, "--serial", "A1", "--keys", key_file(tmp_path)).code == 0
    assert rig("program", JTM, "--serial", "A1", "--json").kind == (4, "wrong-key")


def test_a_dry_run_shows_the_differences_and_changes_nothing(rig, tmp_path):
    result = rig("program", JTM, "--serial", "A1", "--dry-run", "--keys", key_file(tmp_path))
    rows = [line.split() for line in result.out.splitlines()]
    assert result.code == 0 and ["ot_chg", "50", "°C", "55", "°C", "differs"] in rows
    assert rig.pack.gauge.core.commits == [] and not (tmp_path / "records.sqlite").exists()


def test_an_image_without_sections_neither_calibrates_nor_seals(rig, tmp_path):
    image = write(tmp_path / "bare.yaml", "format: 1\nchip: jtm6002\nfields: {device_name: NO}\n")
    constants = block(rig.pack, 104)
    assert rig("program", image, "--json").json["pack_state"] == "written"
    assert block(rig.pack, 104) == constants and block(rig.pack, 48)[29:] == b"\x02NO"
    assert not rig.pack.gauge.status()["sealed"]


def test_a_write_that_is_gone_after_reset_is_not_sealed(ftdi):
    ftdi.pack.faults = Faults(ftdi.pack, "volatile", lasting=True)
    result = ftdi("program", JTM, "--serial", "A1", "--json")
    assert result.kind == (3, "chip-differs") and not ftdi.pack.gauge.status()["sealed"]


def test_another_device_type_is_refused_until_a_profile_accepts_it(ftdi, tmp_path):
    ftdi.pack.gauge.device_type = 0x0541
    assert ftdi("program", JTM, "--serial", "A1", "--json").kind == (4, "wrong-chip")
    override = write(
        tmp_path / "mine.yaml", "settings: {device_types: [0x0541], force_update: true}\nwaits: {flash_write: 150 ms}\n"
    )
    assert ftdi("program", JTM, "--serial", "A1", "--profile", override).code == 0


def test_another_chip_on_the_fixture_is_named(rig):
    rig.use("bq2060a")
    result = rig("program", JTM, "--serial", "A1", "--json")
    assert result.kind == (4, "wrong-chip") and "bq2060a" in result.json["error"]["message"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((), "No port is given"),
        (("--port", "COM3"), "is not a port"),
        (("--port", "sim:"), "--serial"),
        (("--port", "sim:", "--serial", "a b"), "pattern"),
        (("--port", "sim:", "--serial", "A" * 33), "holds 32"),
        (("--port", "sim:?voltag=3V"), "Did you mean voltage"),
        (("--port", "sim:", "--chip", "jt2002"), "golden image is for"),
        (("--nonsense",), "No such option"),
    ],
)
def test_bad_usage_exits_2_with_its_cause(cli, arguments, cause):
    result = cli("program", JTM, *arguments, "--json")
    assert result.code == 2 and cause in result.json["error"]["message"]


def test_the_record_holds_the_whole_attempt(cli, tmp_path):
    cli("program", JTM, "--port", "sim:", "--serial", "A1", "--keys", key_file(tmp_path), "--operator", "shift 2")
    (record,) = cli("records", "show", "A1", "--json").json["records"]
    assert (
        record.items()
        >= {"outcome": "pass", "operator": "shift 2", "simulated": True, "image_name": "handset-1s-2600"}.items()
    )
    assert (record["before"]["design_capacity"], record["after"]["design_capacity"]) == ("1000 mAh", "2600 mAh")
    assert record["measurements"][3].items() >= {"name": "voltage", "low": -3, "high": 3, "passed": True}.items()
    assert len(record["image_hash"]) == 64 and len(record["key_fingerprint"]) == 6
    assert record["finished"] > record["started"] and "sealed_to_unsealed" not in json.dumps(record)


def test_a_missing_adapter_is_recorded_too(cli, tmp_path):
    from jtmprog.sim.adapters.usb import plugged

    with plugged():
        assert cli("program", JTM, "--port", "ftdi://ftdi:232h/1", "--serial", "A1", "--json").kind == (3, "adapter")
    with sqlite3.connect(tmp_path / "records.sqlite") as database:
        assert database.execute("select barcode, outcome from attempts").fetchall() == [("A1", "error")]


def test_the_image_may_ask_for_the_chips_own_method(ftdi, tmp_path):
    image = edited(JTM, tmp_path, ("calibration:\n", "calibration:\n  method: chip\n"))
    assert ftdi("program", image, "--serial", "A1").code == 0


@pytest.mark.parametrize(("counts", "code"), [(2, 0), (9, 3)])
def test_the_chip_may_move_its_own_offset_a_little(ftdi, counts, code):
    core, restart = ftdi.pack.gauge.core, ftdi.pack.gauge.core.restart
    core.restart = lambda: (restart(), core.store_setting("cc_offset", core.setting("cc_offset") + counts))
    assert ftdi("program", JTM, "--serial", "A1").code == code


@pytest.mark.parametrize(
    ("source", "gain", "count"), [(JTM, "ccgain", 1), (JTM, "pack_v_gain", 30000), (BQ_LI, "vfc_sense_gain", 1)]
)
def test_a_ruinous_gain_is_warned_of_and_never_passed(cli, tmp_path, source, gain, count):
    port = ("--port", f"sim:{tmp_path / 'pack.json'}")
    assert cli("df", "write", source, *port).code == 0
    assert f"{gain} is {count}" in cli("df", "set", f"{gain}={count}", *port).err
    result = cli("program", source, *port, "--serial", "DEMO-0001", "--json")
    assert result.code == 4 and f"In this pack, {gain} is {count}" in result.out


@pytest.mark.parametrize(
    ("source", "anchor", "found"), [(BQ_LI, 0x66, "adc_voltage_gain is 65419"), (JT_4S, 0x60, "current_slope is 65419")]
)
def test_a_ruinous_gain_in_a_half_written_eeprom_is_never_sealed(tmp_path, source, anchor, found):
    text = source.read_text(encoding="utf-8")
    golden = api.load_golden(edited(source, tmp_path, (text[text.index("calibration:") : text.index("identity:")], "")))
    pack = SimPack(golden.profile.chip, golden)
    pack.gauge.rom.data[anchor] = 0x8B  # half of the gain that tells a blank EEPROM from one with constants
    with api.open_pack(pack, golden=golden, eeprom_port="sim:") as opened, pytest.raises(api.Refused, match=found):
        api.program(opened, golden, "DEMO-0001", records=tmp_path / "records.sqlite")
    assert not pack.gauge.stored()[pack.gauge.configuration_at] & 0x40


def test_a_write_shows_old_and_new(cli):
    changes = cli("df", "set", "ot_chg=52C", "df_config_version=0010", "--port", "sim:", "--json").json["changes"]
    assert changes == [
        {"field": "ot_chg", "old": "55 °C", "new": "52 °C"},
        {"field": "df_config_version", "old": "0x0000", "new": "0x0010"},
    ]


@pytest.mark.parametrize("change", ["df_config_version=10", "pack_configuration=0b101", "pack_configuration=177"])
def test_a_number_in_a_hex_field_is_never_guessed_at(cli, change):
    result = cli("df", "set", change, "--port", "sim:")
    assert result.code == 2 and "or hex" in result.err


def test_digits_from_a_barcode_are_decimal_in_a_hex_field_too(cli, tmp_path):
    text = 'format: 1\nchip: jtm6002\nidentity: {pattern: "L(?P<lot>.+)", fields: {pack_lot_code: "{lot}"}}\n'
    port = ("--port", f"sim:{tmp_path / 'pack.json'}")
    assert cli("program", write(tmp_path / "g.yaml", text), *port, "--serial", "L0010").code == 0
    assert "0x000A" in cli("df", "get", "pack_lot_code", *port).out


def test_a_report_or_a_record_never_replaces_another_kind_of_file(cli, tmp_path):
    image = write(tmp_path / "g.yaml", text := JTM.read_text(encoding="utf-8"))
    assert cli("verify", image, "--port", "sim:", "--junit", image).code == 2
    assert cli("golden", "check", image, "--junit", image).code == 2
    assert "Name another file" in cli("program", JTM, "--port", "sim:", "--serial", "DEMO-0001", "--records", image).err
    assert image.read_text(encoding="utf-8") == text
    assert [cli("golden", "check", image, "--junit", tmp_path / "r.xml").code for _ in range(2)] == [0, 0]
