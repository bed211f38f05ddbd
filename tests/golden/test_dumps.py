"""EEPROM dumps as engineers have them, and what an image keeps of one."""

import subprocess

import pytest

from jtmprog.api import load_golden
from jtmprog.errors import BadInput
from jtmprog.files.dumps import read_dump, write_dump
from tests.golden.examples import BQ_FE, BQ_LI, JT_4S, RELEASED, SHIPPED, varied
from tests.support import edited, need_program, write

CEDV = "pack_configuration: {chem: true, lcc: 3, cedv: true}, edv_r0: 700, edv_t0: 2861, edv1: 15123"


def gg_file(data, name="BQ2060", between="\r\n"):
    entries = (f"{address}={byte:02X}" for address, byte in enumerate(data))
    return between.join(["[Device]", f"Name={name}", "[EEPROM Contents]", *entries, ""]).encode()


@pytest.fixture
def eeprom(cli, tmp_path):
    def exported(source=SHIPPED / BQ_LI):
        assert cli("golden", "export", source, "-o", tmp_path / "out.bin", "--force").code == 0
        return bytearray((tmp_path / "out.bin").read_bytes())

    return exported


@pytest.fixture
def imported(cli, tmp_path):
    def image_of(data):
        (tmp_path / "in.bin").write_bytes(data)
        assert cli("golden", "import", tmp_path / "in.bin", "-o", tmp_path / "in.yaml", "--force").code == 0
        return tmp_path / "in.yaml"

    return image_of


@pytest.mark.parametrize(
    "command",
    [
        "xxd",
        "xxd -a",
        "xxd -g1 -u",
        "xxd -c8",
        "xxd -c24",
        "xxd -p",
        "xxd -i",
        "hexdump -C",
        "hexdump -Cv",
        "od -Ax -tx1z",
    ],
)
def test_the_listings_of_real_tools(tmp_path, command):
    program, *options = command.split()
    data = b"ab cd ef 01 23 4" + b"0123456789abcdef" + bytes(range(96)) + bytes(64) + b"|" * 16 + b"\xff" * 48
    (tmp_path / "d.bin").write_bytes(data)
    listing = subprocess.run([need_program(program), *options, "d.bin"], cwd=tmp_path, capture_output=True, check=True)
    assert read_dump(listing.stdout, "x") == data


ROWS = [f"{at:08x}  " + "01 02 03 04 05 06 07 08  " * 2 + "|................|" for at in range(0, 128, 16)]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (ROWS[:2] + ROWS[3:], ":3: The listing has holes"),
        (ROWS[:3] + ROWS[2:], ":4: This row of the listing is damaged or repeated"),
        ([ROWS[0].replace("03 ", "", 1), *ROWS[1:]], ":2: The listing has holes"),
        ([ROWS[0].replace("03 ", "03 03 ", 1), *ROWS[1:]], ":1: This row"),
        ([*ROWS[:2], "*"], "of 32 bytes"),
        (["0000000 3c7f 000a", "0000004"], "in words"),
    ],
)
def test_a_damaged_listing_is_refused(rows, cause):
    with pytest.raises(BadInput, match=cause):
        read_dump("\n".join(rows).encode(), "x")


@pytest.mark.parametrize("form", ["hex", "srec", "text", "i2cdump"])
@pytest.mark.parametrize("mark", [";", "#", "//"])
def test_comment_lines_are_passed_over(form, mark):
    data = bytes(range(128))
    first, *rest = write_dump(data, form).decode().splitlines()
    lines = [f"{mark} Pack 12, read 2026-05-31", first, f"{mark} be careful: 00 11", *rest, f"{mark} end"]
    assert read_dump("\r\n".join(lines).encode(), "x") == data


@pytest.mark.parametrize("size", [512, 2048, 65536])
def test_a_read_out_of_a_larger_eeprom(cli, tmp_path, eeprom, imported, size):
    path = imported(eeprom().ljust(size, b"\xff"))
    assert load_golden(path).values.raw == load_golden(SHIPPED / BQ_LI).values.raw
    assert "uses the first 128; the rest are left out" in cli("golden", "import", tmp_path / "in.bin").err


@pytest.mark.parametrize(("name", "pad"), [(JT_4S, 0x00), (JT_4S, 0xFF), (BQ_LI, 0x00), (BQ_LI, 0x20)])
def test_padded_text_is_text_and_gives_the_same_bytes(cli, tmp_path, eeprom, imported, name, pad):
    data, field = eeprom(SHIPPED / name), varied(name).values.fields["manufacturer_name"]
    text = b"\x08SenerTec".ljust(len(field.addresses), bytes([pad]))
    data[0x20 : 0x20 + len(text)] = text
    path = imported(data)
    assert "manufacturer_name: SenerTec " in path.read_text(encoding="utf-8") and eeprom(path) == data
    cli("golden", "export", path, "-o", tmp_path / "s.csv")
    assert eeprom(imported((tmp_path / "s.csv").read_bytes())) == data
    usual = edited(path, tmp_path, (f"manufacturer_name: 0x{pad:02X}", f"manufacturer_name: 0x{field.pad:02X}"))
    [row] = cli("golden", "diff", path, usual, "--json").json["differences"]
    assert (row["a"], row["b"]) == (f"SenerTec (padded with {pad:02X})", f"SenerTec (padded with {field.pad:02X})")


def test_padding_has_the_hash_of_the_same_bytes_in_hex():
    in_hex = varied(JT_4S, "manufacturer_name: 'hex:0853656E657254656300'")
    assert in_hex.content_hash == varied(JT_4S, sections="padding: {manufacturer_name: 0x00}").content_hash
    assert in_hex.content_hash != varied(JT_4S).content_hash


@pytest.mark.parametrize(("cycles", "starts_at"), [(0, 4200), (1, 4400)])
def test_a_starting_capacity_is_kept_and_a_learnt_one_is_not(cli, tmp_path, eeprom, imported, cycles, starts_at):
    data = eeprom()
    data[0x0E], data[0x38:0x3A] = cycles, (4200).to_bytes(2, "little")
    path = imported(data)
    assert eeprom(path)[0x38:0x3A] == starts_at.to_bytes(2, "little")
    assert cli("golden", "diff", path, tmp_path / "in.bin").code == 0
    assert cli("golden", "diff", SHIPPED / BQ_LI, tmp_path / "in.bin").code == (1 if cycles == 0 else 0)


def test_a_new_pack_starts_at_the_images_capacity_and_a_used_one_keeps_its_own(cli, tmp_path):
    path = edited(SHIPPED / BQ_LI, tmp_path, ("  voc25:", "  starting_capacity: 4200 mAh\n  voc25:"))
    pack = ("--port", f"sim:{tmp_path / 'pack.json'}", "--chip", "bq2060a")
    assert cli("df", "write", path, *pack).code == 0
    assert "4200 mAh" in cli("df", "get", "last_measured_discharge", *pack).out
    assert cli("df", "set", "cycle_count=149", "last_measured_discharge=1833", *pack).code == 0
    assert cli("df", "write", path, *pack).code == 0
    assert "1833 mAh" in cli("df", "get", "last_measured_discharge", *pack).out
    with pytest.raises(BadInput, match="give starting_capacity"):
        varied(BQ_LI, "last_measured_discharge: 4200")


def test_c0_and_c1_are_one_word_either_way():
    whole = varied(BQ_LI, f"{CEDV}, edv_c1_c0: 0x095E", without=["edv2"])
    parts = varied(BQ_LI, f"{CEDV}, edv_c0: 350, edv_c1: 0.39 %", without=["edv2"])
    assert whole.values.raw == parts.values.raw and whole.content_hash == parts.content_hash
    assert [parts.values.applied_to({})[address] for address in (0x78, 0x79)] == [0x5E, 0x09]
    with pytest.raises(BadInput, match="edv_c1_c0 gives this another value"):
        varied(BQ_LI, f"{CEDV}, edv_c1_c0: 0x095E, edv_c0: 351", without=["edv2"])
    with pytest.raises(BadInput, match="edv_c1 has no default"):
        varied(BQ_LI, f"{CEDV}, edv_c0: 351", without=["edv2"])


def test_a_cedv_image_keeps_the_hash_that_it_had_in_0_1_0(cli, tmp_path):
    changes = ("edv2: 13600 mV", "edv_c1_c0: 0x095E"), ("lcc: 3", "lcc: 3, cedv: true")
    path = edited(RELEASED / BQ_LI, tmp_path, *changes)
    assert load_golden(path).content_hash == "b04cb33d175fd4fe933867ab053806837cf70fc5a6024a86504087b7af250cc9"
    pack = ("--port", f"sim:{tmp_path / 'pack.json'}", "--chip", "bq2060a")
    assert cli("df", "write", path, *pack).code == cli("df", "set", "edv_c0=351", *pack).code == 0
    assert "0x095F" in cli("df", "get", "edv_c1_c0", *pack).out
    assert cli("df", "set", "edv_c1_c0=0x1001", *pack).code == 0
    assert "0.78 %" in cli("df", "get", "edv_c1", *pack).out
    sheet = write(tmp_path / "s.csv", "")
    cli("golden", "export", path, "-o", sheet, "--force")
    old = edited(
        sheet, tmp_path, ("edv_c0,350,", "edv_c1_c0,0x095E,"), ("edv_c1,0.39,%,The charge still left at EDV0", "")
    )
    assert cli("golden", "diff", path, old).code == 0


def test_import_states_the_chemistry_that_it_finds(eeprom, imported):
    assert load_golden(imported(eeprom(SHIPPED / BQ_FE))).plan.chemistry == "lifepo4"


@pytest.mark.parametrize("between", ["\r\n", " "])
def test_tis_gg_file_is_imported(eeprom, imported, between):
    image = load_golden(imported(gg_file(eeprom(), between=between)))
    assert image.content_hash == load_golden(imported(eeprom())).content_hash


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (gg_file(bytes(128), name="BQ2084"), "not of a bq2060"),
        (gg_file(bytes(100)), "of 100 bytes"),
        (gg_file(bytes(128)).replace(b"\n16=00\r", b""), "the first at 0x10"),
        (gg_file(bytes(128)).replace(b"\n16=00", b"\n15=00"), "x:20: This line"),
        (gg_file(bytes(128)).replace(b"\n16=00", b"\n16=255"), "x:20: This line"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_damaged_gg_file_is_refused(data, cause):
    with pytest.raises(BadInput, match=cause):
        read_dump(data, "x")
