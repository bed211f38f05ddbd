import pytest

from jtmprog import api
from jtmprog.sim.chips.jt2002 import ACCESS_CODE
from tests.support import BQ_LI, BQ_NI, JT_2S, JT_4S, ROOT, edited, sample, write


def rom(rig):
    return bytes(rig.pack.gauge.rom.data)


@pytest.fixture
def code_file(tmp_path):
    return write(tmp_path / "code.yaml", f"access_code: {ACCESS_CODE.hex()}")


@pytest.mark.parametrize(
    ("chip", "image"), [("bq2060a", BQ_LI), ("bq2060a", BQ_NI), ("jt2002", JT_4S), ("jt2002", JT_2S)]
)
def test_every_example_passes_on_a_blank_pack(rig, chip, image):
    rig.use(chip, image)
    result = rig("program", image, "--serial", "LOT-1", "--json", eeprom=chip == "jt2002")
    assert result.json["ok"] and result.json["warnings"] == api.load_golden(image).warnings, result.json
    assert all(each["passed"] is not False for each in result.json["measurements"])
    rig.pack.gauge.power_cycle()
    rig.pack.wait(3)
    info = rig("info", "--json").json
    assert (info["chip"], info["sealed"], info["readings"]["serial_number"]["value"]) == (chip, True, 1)
    assert info["readings"]["voltage"]["value"] == pytest.approx(rig.pack.battery.voltage_mv, abs=15)
    assert rig("verify", image, eeprom=True, gauge=False).code == 0
    writes = len(rig.pack.gauge.rom.writes)
    assert rig("program", image, "--serial", "LOT-1", eeprom=True).code == 0
    assert len(rig.pack.gauge.rom.writes) == writes


def test_bq2060a_bytes_are_those_of_its_map(rig):
    rig.use("bq2060a", BQ_LI)
    assert rig("df", "write", BQ_LI).code == 0
    data = rom(rig)
    assert data[:6].hex() == "7f3c0a00b801" and data[0x0A:0x16].hex() == "a041800000000000d0393100"
    assert data[0x20:0x2B] == b"\x04ACME" + b"\xff" * 6 and data[0x38:0x40].hex() == "3011301140f200a7"
    assert data[0x66:0x6E].hex() == "204e127a005030c6" and data[0x7E:] == b"\x5a\xa5" + b"\xff" * 128
    assert not rig.pack.gauge.status()["sealed"]


def test_marks_are_cleared_first_and_written_last_and_only_differences_between(rig):
    rig.use("bq2060a")
    assert rig("df", "set", "design_voltage=14400", "cell_over_voltage=4352mV").code == 0
    assert rig.pack.gauge.rom.writes == [0x00, 0x7E, 0x12, 0x4A, 0x00, 0x7E]
    assert rom(rig)[0x4A] == 0x88
    assert rig("raw", "read", "design_voltage", "--json").json["value"] == 14400


def test_seal_is_written_last_and_while_the_marks_are_off(rig):
    rig.use("bq2060a", BQ_LI)
    rig("program", BQ_LI, "--serial", "LOT-1")
    assert rig.pack.gauge.rom.writes[-5:] == [0x00, 0x7E, 0x3F, 0x00, 0x7E] and rom(rig)[0x3F] == 0xE7


def test_df_write_keeps_per_pack_bytes_but_not_across_chemistries(rig):
    rig.use("bq2060a")
    rig(
        "df",
        "set",
        "adc_voltage_gain=20123",
        "cell_2_factor=-9",
        "cycle_count=5",
        "serial_number=77",
        "temperature_offset=-0.1C",
    )
    rig("df", "write", BQ_NI)
    assert rom(rig)[0x63:0x66].hex() == "00a050"
    rig("df", "write", BQ_LI)
    fields = rig("df", "read", "--json").json["fields"]
    kept = {"adc_voltage_gain": "20123", "cycle_count": "5", "serial_number": "77", "temperature_offset": "-0.1 °C"}
    assert fields.items() >= {**kept, "cell_3_factor": "0"}.items()


def test_shipping_starts_vfc_in_its_window_and_the_record_says_started(ftdi):
    ftdi.use("bq2060a", BQ_LI)
    steps = ftdi("program", BQ_LI, "--serial", "LOT-1", "--json").json["steps"]
    assert (steps[-1]["name"], steps[-1]["status"]) == ("vfc_calibration", "started")
    wanted = {
        "vfc_calibration": "running",
        "storage_mode": "pending",
        "sealed": True,
        "remaining_mah": 1760,
        "broadcasting": True,
    }
    assert ftdi.pack.describe().items() >= wanted.items()
    ftdi.pack.wait(600)
    assert ftdi.pack.describe().items() >= {"vfc_calibration": "done", "storage_mode": "entered"}.items()


def test_charge_sync_fills_the_pack(rig):
    rig.use("bq2060a", BQ_NI)
    rig("program", BQ_NI, "--serial", "X")
    assert rig.pack.describe()["remaining_mah"] == 3800


def test_vfc_waits_for_oce_or_is_stopped(ftdi):
    ftdi.use("bq2060a")
    assert ftdi("cal", "vfc", "--no-wait", "--json").json["status"] == "started"
    assert "VFC" in ftdi("df", "read").err
    assert ftdi("cal", "vfc", "--stop").code == 0 and ftdi.pack.describe()["vfc_calibration"] == "not done"
    result = ftdi("cal", "vfc", "--board")
    assert result.code == 0 and "8 min" in result.out and rom(ftdi)[0x5E:0x61] != bytes(3)


def test_bq2060a_calibration_finds_the_hidden_errors(rig):
    rig.use("bq2060a", seed=5)
    rig("raw", "write", "remaining_capacity_ram", 1234)
    assert rig("cal", "all").code == 0
    errors, fields = rig.pack.gauge.errors, rig("df", "read", "--json").json["fields"]
    assert int(fields["adc_offset"]) == pytest.approx(-errors["adc_offset"], abs=1)
    assert int(fields["adc_voltage_gain"]) == pytest.approx(20000 / errors["tap1_gain"], rel=0.001)
    assert int(fields["adc_sense_gain"]) == pytest.approx(625_000 / errors["sense_milliohms"], rel=0.002)
    assert int(fields["vfc_sense_gain"]) == pytest.approx(
        409_600 / errors["sense_milliohms"] / errors["vfc_gain"], rel=0.003
    )
    assert rig.pack.describe()["remaining_mah"] == 1234


def test_bq2060a_takes_one_reference_or_one_for_each_tap(rig):
    rig.use("bq2060a")
    assert [m["name"] for m in rig("cal", "vol", "--ref", "15.2V", "--json").json["measurements"]] == ["voltage"]
    refs = [part for n in (1, 2, 3, 4) for part in ("--ref", f"{3800 * n}mV")]
    assert [m["reference"] for m in rig("cal", "vol", *refs, "--json").json["measurements"]] == [
        3800,
        7600,
        11400,
        15200,
    ]
    before = rom(rig)
    assert rig("cal", "vol", "--ref", "12.5V", "--json").kind == (4, "implausible-reference") and rom(rig) == before


def test_hdq16_reads_and_resets_but_needs_another_way_to_the_eeprom(single_wire):
    single_wire.use("bq2060a")
    readings = single_wire("info", "--json").json["readings"]
    assert [readings[n]["value"] for n in ("manufacturer_name", "device_name", "device_chemistry")] == [
        "ACME",
        "NB-4400",
        "LION",
    ]
    assert single_wire("raw", "write", "remaining_time_alarm", 0x1234, "--json").json["read_back"]["value"] == 0x1234
    assert single_wire("reset").code == 0 and single_wire.pack.gauge.ram[0x02] == 10
    result = single_wire("df", "read", "--json")
    assert result.kind == (4, "unsupported") and "--eeprom-port" in result.json["error"]["message"]
    single_wire.use("bq2060a", BQ_LI)
    assert single_wire("program", BQ_LI, "--serial", "LOT-1", eeprom=True).code == 0
    assert single_wire.pack.gauge.status()["sealed"]


@pytest.mark.parametrize("chip", ["bq2060a", "jt2002"])
class TestBoth:
    def test_what_the_chip_lacks_exits_4_and_names_the_real_way(self, rig, chip):
        rig.use(chip)
        assert rig("auth", "--json").kind == (4, "unsupported")
        assert rig("seal", "--yes", eeprom=chip == "jt2002").code == 0
        result = rig("unseal", "--json")
        assert result.kind == (4, "unsupported") and "--eeprom-port" in result.json["error"]["message"]

    def test_unsealing_takes_the_eeprom_and_a_power_cycle(self, rig, chip):
        rig.use(chip)
        before = rom(rig)
        rig("seal", "--yes", eeprom=True)
        assert "Power-cycle" in rig("unseal", eeprom=True, gauge=False).out
        assert rig("info", "--json").json["sealed"] and rom(rig) == before
        rig.pack.gauge.power_cycle()
        assert not rig("info", "--json").json["sealed"]

    def test_df_write_leaves_a_sealed_eeprom_sealed(self, rig, chip):
        rig.use(chip)
        rig("seal", "--yes", eeprom=True)
        assert rig("df", "set", "pack_configuration.vcor=true", eeprom=True, gauge=False).code == 0
        assert rom(rig)[rig.pack.gauge.configuration_at] & 0x48 == 0x48
        assert rig("df", "set", "pack_configuration.seal=false", eeprom=True).code == 2

    def test_write_protection_is_recognised(self, rig, chip):
        rig.use(chip, write_protect=True)
        assert rig("df", "set", "remaining_time_alarm=5", "--json", eeprom=True).kind == (1, "write-protected")

    def test_broadcasts_are_silenced_and_restored(self, ftdi, chip):
        pack = ftdi.use(chip)
        mode = pack.gauge.ram[0x03]
        with api.open_pack(pack) as opened:
            for _ in zip(range(3), opened.watch(["voltage"], 40), strict=False):
                assert not pack.gauge.status()["broadcasting"]
        assert pack.gauge.ram[0x03] == mode == ftdi("info", "--json").json["readings"]["battery_mode"]["value"]

    def test_10_mwh_mode_and_scale_factors(self, rig, chip):
        rig.use(chip)
        capacity = rig("raw", "read", "design_capacity", "--json").json["value"]
        rig("df", "set", "specification_info.ipscale=1", eeprom=True)
        assert rig("raw", "read", "design_capacity", "--json").json["text"] == f"{10 * capacity} mAh"
        rig("raw", "write", "battery_mode", "0x8000")
        assert rig("raw", "read", "design_capacity", "--json").json["text"] == f"{148 * capacity} mWh"

    def test_a_refusal_carries_the_gauges_error_code(self, rig, chip):
        rig.use(chip)
        assert "error code is 2, reserved command" in rig("raw", "read", "0x30").err

    def test_a_blank_pack_is_neither_sealed_nor_changed_piecemeal(self, rig, chip):
        rig.use(chip, blank=True)
        for command in (("seal", "--yes"), ("df", "set", "remaining_time_alarm=5"), ("cal", "all")):
            assert rig(*command, "--chip", chip, "--json", eeprom=True).kind == (4, "no-image")
        assert rig.pack.gauge.rom.writes == []

    def test_the_other_gauges_image_is_refused(self, rig, chip):
        rig.use(chip)
        other = JT_4S if chip == "bq2060a" else BQ_LI
        for gauge in (True, False):
            assert rig("df", "write", other, "--json", eeprom=True, gauge=gauge).kind == (4, "wrong-chip")

    def test_the_eeprom_is_saved_as_bytes(self, rig, chip, tmp_path):
        rig.use(chip)
        assert rig("df", "read", "-o", tmp_path / "x.bin", eeprom=True, gauge=False).code == 0
        assert (tmp_path / "x.bin").read_bytes() == rom(rig)


def test_manufacturer_data(rig):
    rig.use("jt2002")
    assert rig("mfg-block", "write", "--text", "AB", eeprom=True).code == 0
    assert rig("mfg-block", "read", "--json").json["text"] == "AB"
    rig.use("bq2060a")
    assert rig("mfg-block", "write", "--text", "HELLO", "--json").kind == (4, "unsupported")
    assert rig("mfg-block", "write", "--hex", "012D500D64").code == 0
    assert rig("mfg-block", "read", "--json").json["hex"].startswith("012D500D64")


def test_jt2002_download_is_partial_and_seals_only_if_the_image_opts_in(rig, tmp_path, code_file):
    rig.use("jt2002", JT_4S)
    assert rig("df", "write", JT_4S, "--json").kind == (4, "no-port")
    assert rig("program", JT_4S, "--serial", "LOT-1", "--keys", code_file, "--json").kind == (4, "no-port")
    assert rig.pack.gauge.rom.writes == []
    opted = edited(JT_4S, tmp_path, add="seal_on_partial_verify: true\n")
    result = rig("program", opted, "--serial", "LOT-1", "--keys", code_file)
    assert result.code == 0 and "PARTIAL" in result.out and "Not checked: " in result.err
    partial = rig("verify", JT_4S, "--json").json
    assert partial["partial"] and partial["checked"] == 12 and "taper_current" in partial["unchecked"]
    assert rig("verify", JT_4S, "--json", eeprom=True).json.items() >= {"ok": True, "partial": False}.items()
    assert rig.pack.gauge.status()["sealed"]


def test_jt2002_download_needs_the_code_and_on_real_hardware_allow_assumed(ftdi, tmp_path, code_file):
    ftdi.use("jt2002").disguised = True
    change = ("df", "set", "design_capacity=3500", "--json")
    assert ftdi(*change, "--keys", code_file).kind == (4, "assumed")
    assert ftdi(*change, "--allow-assumed", "--keys", write(tmp_path / "k.yaml", "access_code: 01020304")).code == 3
    assert ftdi(*change, "--allow-assumed", "--keys", code_file).code == 0 and rom(ftdi)[8:10].hex() == "ac0d"


@pytest.mark.parametrize("channel", ["offset", "cur", "vol", "temp"])
def test_jt2002_calibrates_all_channels_together_on_confirmation(rig, channel):
    rig.use("jt2002")
    result = rig("cal", channel, "--json")
    assert result.kind == (4, "not-confirmed") and "together" in result.json["error"]["message"]
    results = rig("cal", channel, "--yes", "--json").json["measurements"]
    assert len(results) == 12 and {each["high"] for each in results} == {148, 36, 2} and rom(rig)[1] == ord("T")


def test_jt2002_resets_and_led_test(rig):
    rig.use("jt2002")
    rig("led")
    assert rig.pack.describe()["led_test"]
    rig("led", "--off")
    assert not rig.pack.describe()["led_test"]
    rig("raw", "write", "remaining_time_alarm", 99)
    assert rig("reset", "--soft").code == 0 and rig.pack.gauge.ram[0x02] == 99
    assert rig("reset").code == 0 and rig.pack.gauge.ram[0x02] == 10


def test_the_real_dump_survives_import_write_and_read_back(rig, cli, tmp_path):
    dump, image = sample("bq2060-dynapack-4s.bin"), tmp_path / "real.yaml"
    assert cli("golden", "import", dump, "--chip", "bq2060a", "-o", image).code == 0
    assert cli("golden", "check", image).code == 0
    rig.use("bq2060a", image)
    assert rig("df", "write", image).code == 0
    per_pack = {0x0E, 0x0F, *range(0x16, 0x1A), 0x38, 0x39, *range(0x5E, 0x6C)}
    original = bytearray(dump.read_bytes())
    original[0x3F] &= ~0x40
    assert [a for a in range(128) if a not in per_pack and rom(rig)[a] != original[a]] == []
    rig("df", "read", "-o", tmp_path / "back.yaml")
    assert cli("golden", "diff", image, tmp_path / "back.yaml").code == 0


def test_the_real_dump_decodes_to_its_listed_values(rig):
    rig.use("bq2060a").gauge.preset(dict(enumerate(sample("bq2060-dynapack-4s.bin").read_bytes())))
    info = rig("info", "--json").json
    listed = {
        "manufacturer_name": "DYNAPACK",
        "device_name": "02KT",
        "device_chemistry": "LION",
        "design_capacity": 4400,
        "design_voltage": 14800,
        "cycle_count": 149,
        "serial_number": 11008,
        "manufacture_date": "2003-07-12",
    }
    assert info["sealed"] and {name: info["readings"][name]["value"] for name in listed} == listed


def test_no_chip_is_named_in_the_code_of_cli_or_line():
    import re

    for path in [*(ROOT / "jtmprog/cli").glob("*.py"), *(ROOT / "jtmprog/line").glob("*.py")]:
        assert not re.search(
            r"""["'](jtm6002|bq2060a|jt2002)["']""", path.read_text(encoding="utf-8"), re.IGNORECASE
        ), path


def test_a_gauge_that_obeys_a_blank_eeproms_seal_bit_can_still_be_opened(ftdi):
    ftdi.use("bq2060a", BQ_LI).gauge.sealed = True
    assert ftdi("unseal", "--chip", "bq2060a", eeprom=True).code == 0 and rom(ftdi)[0x3F] == 0xBF


def test_a_profile_can_drop_the_assumed_echo_of_commands(ftdi, tmp_path):
    gauge = ftdi.use("bq2060a", BQ_LI).gauge
    gauge.own_words = lambda own=gauge.own_words: {**own(), 0x00: 0}
    override = write(tmp_path / "p.yaml", "settings: {command_echo: false, eeprom_page: 2}")
    assert ftdi("program", BQ_LI, "--serial", "LOT-1", "--profile", override).code == 0
    assert ftdi.pack.describe().items() >= {"sealed": True, "vfc_calibration": "running"}.items()
