import pytest

from jtmprog.api import load_golden
from tests.golden import examples
from tests.support import edited, sample, write

NAMES = (examples.BQ_LI, examples.BQ_NI, examples.JT_2S, examples.JT_4S, examples.JTM)
BQ_LI, BQ_NI, JT_2S, JT_4S, JTM = (examples.RELEASED / name for name in NAMES)


@pytest.mark.parametrize("source", [BQ_LI, BQ_NI, JT_2S, JTM], ids=lambda path: path.name)
@pytest.mark.parametrize("form", ["bin", "hex", "srec", "i2cdump", "text", "csv"])
def test_export_then_import_gives_the_same_values_whatever_the_file_is_called(cli, tmp_path, source, form):
    code = cli("golden", "export", source, "-o", tmp_path / "x.dat", "--format", form).code
    if source == JTM and form != "csv":
        assert code == 2 and not (tmp_path / "x.dat").exists()
        return
    assert code == cli("golden", "import", tmp_path / "x.dat", "-o", tmp_path / "back.yaml").code == 0
    assert load_golden(tmp_path / "back.yaml").values.raw == load_golden(source).values.raw
    assert cli("golden", "diff", source, tmp_path / "x.dat").code == 0


def test_diff_is_by_field_in_units(cli, tmp_path):
    other = edited(JTM, tmp_path, ("4.2 V", "4150 mV"), ("seal: true", "seal: false"))
    result = cli("golden", "diff", JTM, other, "--json")
    assert result.code == 1 and result.json["differences"] == [
        {"field": "charging_voltage", "a": "4200 mV", "b": "4150 mV"},
        {"field": "seal", "a": "true", "b": "-"},
    ]


def test_an_existing_file_is_replaced_only_with_force(cli, tmp_path):
    path = write(tmp_path / "x.csv", "mine")
    assert cli("golden", "export", JTM, "-o", path).code == 2 and path.read_text() == "mine"
    assert cli("golden", "export", JTM, "-o", path, "--force").code == 0 and [p.name for p in tmp_path.iterdir()] == [
        "x.csv"
    ]


def test_a_sheet_as_a_spreadsheet_saves_it(cli, tmp_path):
    rows = ["电池参数;;", ";;", "Parameter;Value;Unit", "OT Chg;560;0.1°C", ";;", "Charging Voltage;4,15;V"]
    text = "\r\n".join([*rows, "Pack Configuration;0157;-", "CCGain;8192;num", ""])
    (tmp_path / "s.txt").write_bytes(text.encode("gbk"))
    result = cli("golden", "import", tmp_path / "s.txt", "--chip", "jtm6002", "-o", tmp_path / "g.yaml")
    assert result.code == 0 and "s.txt:8: CCGain is left out" in result.err
    assert (
        load_golden(tmp_path / "g.yaml").values.raw.items()
        >= {"ot_chg": 560, "charging_voltage": 4150, "pack_configuration": 0x157}.items()
    )


@pytest.mark.parametrize(
    "row",
    [
        "design_capacity,2,600,mAh",
        "design_capacity,2,600 mAh",
        'design_capacity,"2,600",mAh',
        "design_capacity,2,600",
    ],
)
def test_2600_with_a_comma_is_never_read_as_less(cli, tmp_path, row):
    sheet = write(tmp_path / "s.csv", f"name,value,unit\n{row}\n")
    result = cli("golden", "import", sheet, "--chip", "jtm6002")
    assert result.code == 2 and "s.csv:2:" in result.err


@pytest.mark.parametrize(
    ("form", "damage", "cause"),
    [
        ("i2cdump", lambda text: text.replace("7f 3c", "7f XX"), "failed to read address 0x01"),
        ("i2cdump", lambda text: text.replace("\n20:", "\n#"), "holes"),
        ("hex", lambda text: "\n".join(text.splitlines()[:2] + text.splitlines()[3:]), "holes"),
        ("hex", lambda text: text.replace("7F3C", "7F3D"), "damaged Intel HEX"),
        ("text", lambda text: text.replace("0x3C", ""), "missing between two commas"),
        ("text", lambda text: text.replace("0x3C,", ""), "127 bytes"),
        ("text", lambda text: text.replace("0x7F", "0x00"), "validity marks"),
    ],
)
def test_a_damaged_dump_is_refused_with_what_it_is(cli, tmp_path, form, damage, cause):
    cli("golden", "export", BQ_LI, "-o", path := tmp_path / "d", "--format", form)
    result = cli("golden", "import", write(path, damage(path.read_text())), "-o", tmp_path / "g.yaml")
    assert result.code == 2 and cause in result.err and not (tmp_path / "g.yaml").exists()


@pytest.mark.parametrize(("rows", "cause"), [("", "no row for any field"), (",5,mA", "has no name")])
def test_a_sheet_that_says_nothing_is_not_taken_for_the_defaults(cli, tmp_path, rows, cause):
    sheet = write(tmp_path / "s.csv", f"name,value,unit\n{rows}")
    assert cause in cli("golden", "import", sheet, "--chip", "jtm6002").err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('name,value,unit,note\nDesign Capacity,1000,mAh,"5 inch\nOT Chg,45,C,\n', ":2: A quote is not closed"),
        ('name,value,unit,note\nDeadband,4,mA,"5 in\nOT Chg,45,C,\nOT Dsg,58,C,6"\n', ":2: A quote is not closed"),
        ("name,unit,value,description\nDesign Capacity,mAh,2,600\n", ":2: Design Capacity: The row has too many"),
        ("name,unit,value,max\nOT Chg,C,52,5,\n", ":2: OT Chg: The row has too many"),
        ("Design Capacity,2600,mAh\nname,value,unit\nOT Chg,52,C\n", ":1: This row is above the heading"),
        ("name,value,value,unit\nOT Chg,52,53,C\n", ":1: There is more than one value column"),
    ],
)
def test_no_row_of_a_sheet_is_lost_or_cut_short(cli, tmp_path, text, cause):
    result = cli("golden", "import", write(tmp_path / "s.csv", text), "--chip", "jtm6002")
    assert result.code == 2 and f"s.csv{cause}" in result.err


def test_a_sheet_may_have_limits_and_notes_of_several_lines(cli, tmp_path):
    sheet = write(tmp_path / "s.csv", 'name,unit,value,max,note\nOT Chg,C,52,120,"hot,\nso stop"\n')
    assert "ot_chg: 52 °C" in cli("golden", "import", sheet, "--chip", "jtm6002").out


@pytest.mark.parametrize(("ending", "what"), [("bin", "EEPROM dump"), ("hex", "EEPROM dump"), ("csv", "sheet")])
def test_a_file_to_import_is_named_where_an_image_is_wanted(cli, tmp_path, ending, what):
    cli("golden", "export", BQ_LI, "-o", path := tmp_path / f"x.{ending}")
    result = cli("df", "write", path, "--port", "sim:")
    assert result.code == 2 and f"{what}, not a golden image" in result.err and "golden import" in result.err


def test_a_sheet_says_that_it_is_no_backup(cli, tmp_path):
    assert "needs .yaml" in cli("df", "read", "--port", "sim:", "-o", tmp_path / "a.csv").err
    cli("df", "read", "--port", "sim:", "-o", tmp_path / "a.yaml")
    assert "no place for: pack" in cli("golden", "export", tmp_path / "a.yaml", "-o", tmp_path / "b.csv").err


def test_another_chips_dump_is_named(cli, tmp_path):
    cli("golden", "export", JT_4S, "-o", tmp_path / "d.bin")
    assert "of a jt2002's EEPROM" in cli("golden", "import", tmp_path / "d.bin", "--chip", "bq2060a").err


@pytest.mark.parametrize(
    ("name", "what"), [("foreign-bq27426.gm.fs", "FlashStream"), ("foreign-bq4050.gg.csv", "bqStudio")]
)
def test_ti_files_are_refused_with_what_they_are(cli, name, what):
    result = cli("golden", "import", sample(name), "--chip", "jtm6002")
    assert result.code == 2 and what in result.err and what in cli("golden", "check", sample(name)).err


def test_the_real_dump_reads_alike_as_text_and_binary(cli):
    assert cli("golden", "diff", sample("bq2060-dynapack-4s.bin"), sample("bq2060-dynapack-4s.hex")).code == 0
