"""Parameter sheets as engineers have them."""

import io
import zipfile

import openpyxl
import pytest

from jtmprog.api import load_golden
from jtmprog.files.text import decode
from tests.files.workbooks import empty_cell, far_right_rows, with_rows
from tests.golden.examples import JTM, RELEASED, SHIPPED
from tests.support import edited, write

IMAGES = [*sorted(SHIPPED.glob("*.yaml")), RELEASED.parent / "every-section.yaml"]


def imported(cli, path, *options):
    result = cli("golden", "import", path, "-o", path.with_name("back.yaml"), "--force", *options)
    assert result.code == 0, result.err
    return load_golden(path.with_name("back.yaml"))


def workbook(path, **tabs):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in tabs.items():
        tab = book.create_sheet(name)
        for row in rows:
            tab.append(row)
    book.save(path)
    return book


@pytest.mark.parametrize("source", IMAGES, ids=lambda path: path.name)
@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_export_and_import_lose_nothing(cli, tmp_path, source, ending):
    result = cli("golden", "export", source, "-o", path := tmp_path / f"x.{ending}")
    assert result.code == 0 and "no place" not in result.err
    back, original = imported(cli, path), load_golden(source)
    assert (back.content_hash, back.name) == (original.content_hash, original.name)
    assert back.plan.revision == original.plan.revision


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize(
    "text", ["=1+1", "'x", "{}", " a ", "0104", "12e345", "5 V", "json:x", "电芯，已认证；好", 'a,"b"']
)
def test_no_text_in_a_section_is_changed_on_the_way(cli, tmp_path, ending, text):
    quoted = "'" + text.replace("'", "''") + "'"
    source = edited(SHIPPED / JTM, tmp_path, ("revision: C", f"revision: {quoted}"), ("0x0104 ", "[0x0104, 0x0105] "))
    cli("golden", "export", source, "-o", path := tmp_path / f"x.{ending}")
    back = imported(cli, path)
    assert (back.plan.revision, back.content_hash) == (text, load_golden(source).content_hash)


def test_diff_sees_a_section_changed_in_a_sheet(cli, tmp_path):
    cli("golden", "export", SHIPPED / JTM, "-o", path := tmp_path / "x.csv")
    changed = edited(path, tmp_path, ("accept.cell_voltage.max,3.9,V", "accept.cell_voltage.max,3.8,V"))
    found = cli("golden", "diff", SHIPPED / JTM, changed, "--json").json["differences"]
    assert found == [{"field": "accept.cell_voltage.max", "a": "3900", "b": "3800"}]


def test_a_sheet_that_has_lost_its_sections_does_not_seal(cli, tmp_path):
    sheet = write(tmp_path / "s.csv", "name,value\nformat,1\nchip,jtm6002\nseal,true\not_chg,52 C\n")
    assert "s.csv:4: The sheet seals, but says nothing of calibration" in cli("golden", "import", sheet).err
    assert not imported(cli, sheet).plan.seal
    assert imported(cli, write(sheet, sheet.read_text() + "calibration,all\n")).plan.seal


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("calibration,all\ncalibration.offset,{}", ":4: calibration.offset is given twice"),
        ("accept.cell_voltage.mx,4 V", ":3: accept.cell_voltage.mx: Unknown name. Did you mean max?"),
        ("format,3", "reads format 2, not 3"),
    ],
)
def test_a_fault_in_a_sections_row_names_its_line(cli, tmp_path, rows, cause):
    sheet = write(tmp_path / "s.csv", f"name,value\nqmax0,1000\n{rows}\n")
    result = cli("golden", "import", sheet, "--chip", "jtm6002")
    assert result.code == 2 and cause in result.err


@pytest.mark.parametrize("heading", ["Parameter,Setting,Units", "Setting,Value,Unit", "Item,Set Value,UoM"])
def test_the_usual_headings(cli, tmp_path, heading):
    sheet = write(tmp_path / "s.csv", f"{heading}\nOT Chg,52,C\n")
    assert imported(cli, sheet, "--chip", "jtm6002").values["ot_chg"] == "52 °C"


def test_unknown_headings_get_those_that_are_needed(cli, tmp_path):
    result = cli("golden", "import", write(tmp_path / "s.csv", "What,How much\nchip,jtm6002\n"))
    assert result.code == 2 and "How much" not in result.err and "`name`" in result.err and "`value`" in result.err


def test_a_workbook_as_an_engineer_types_it(cli, tmp_path):
    rows = [["Pack settings"], [], [None, "Parameter", "Value", "Unit"], [None, "Charging Voltage", 4.15, "V"]]
    rows += [[None, "TCA Set %", 0.98, "%"], [None, "Device Name", 1234], [None, "OT Chg", 520, "0.1°C"]]
    book = workbook(path := tmp_path / "s.xlsx", History=[["first draft"]], Settings=rows)
    book["Settings"]["C5"].number_format = "0%"
    book.save(path)
    shown = imported(cli, path, "--chip", "jtm6002").values.shown()
    wanted = {"charging_voltage": "4150 mV", "tca_set": "98 %", "device_name": "1234", "ot_chg": "52 °C"}
    assert shown.items() >= wanted.items()
    assert "The tab History is left out" in cli("golden", "import", path, "--chip", "jtm6002").err


@pytest.mark.parametrize("cell", ["=A1", "#REF!"])
def test_a_formula_without_a_result_is_not_taken_for_text(cli, tmp_path, cell):
    workbook(path := tmp_path / "s.xlsx", Only=[["name", "value"], ["device_name", cell]])
    result = cli("golden", "import", path, "--chip", "jtm6002")
    assert result.code == 2 and "s.xlsx:2: device_name" in result.err


def test_of_two_tabs_one_must_be_named(cli, tmp_path):
    tabs = {name: [["name", "value"], ["deadband", value]] for name, value in (("Old", 3), ("New", 4))}
    workbook(path := tmp_path / "s.xlsx", **tabs)
    assert "2 tabs: Old, New" in cli("golden", "import", path, "--chip", "jtm6002").err
    assert imported(cli, path, "--chip", "jtm6002", "--sheet", "New").values["deadband"] == "4 mA"


def test_a_workbook_is_limited_by_its_extent(cli, tmp_path):
    workbook(path := tmp_path / "s.xlsx", Only=[["name", "value"], ["chip", "jtm6002"], ["deadband", 4]])
    distant = with_rows(path, far_right_rows(9, 3000) + empty_cell("A", 1_048_576))
    assert imported(cli, distant).values["deadband"] == "4 mA"
    for row in (1_048_577, 2_000_000_000):
        result = cli("golden", "import", with_rows(path, empty_cell("A", row)))
        assert result.code == 2 and "limit of 1,048,576 rows" in result.err


@pytest.mark.parametrize(
    "text",
    [
        "unseal 0414 3672 C0FFEE12\n",
        "C0FFEE12C0FFEE12 is the key\n",
        "name,value\nchip,jtm6002\n,C0FFEE12\n",
        ":C0FFEE12C0FFEE12\n",
        "S1C0FFEE12C0FFEE12\n",
    ],
)
def test_no_line_that_could_hold_a_key_is_quoted(cli, tmp_path, text):
    result = cli("golden", "import", write(tmp_path / "keys.txt", text))
    assert result.code == 2 and "C0FFEE" not in result.err.upper()


@pytest.mark.parametrize(
    ("encoding", "heading"), [("big5", "名稱,數值"), ("cp932", "名前,値"), ("utf-8", '"name,value"')]
)
def test_the_heading_shows_the_code_page_and_the_quoting(cli, tmp_path, encoding, heading):
    rows = '"deadband,4"' if '"' in heading else "deadband,4"
    (path := tmp_path / "s.csv").write_bytes(f"{heading}\n{rows}\n".encode(encoding))
    assert imported(cli, path, "--chip", "jtm6002").values["deadband"] == "4 mA"


def zipped(name, content=b""):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return out.getvalue()


@pytest.mark.parametrize(
    ("data", "what"),
    [
        (b"\xd0\xcf\x11\xe0" + bytes(508), "an old Office file"),
        (b"%PDF-1.7\n", "a PDF document"),
        (b"<html><table>", "an XML or HTML file"),
        (zipped("word/document.xml"), "a Word document"),
        (zipped("dump.bin"), "a zip archive"),
        (zipped("xl/workbook.xml"), "a damaged workbook"),
        (zipped("xl/workbook.xml", bytes(11_000_000)), "limit of 10 MB"),
        (b"", "It is empty"),
        (b"name,value\nchip,jtm6002\n" + b"deadband,4\n" * 5 + b"\0", "line 8 has a control character"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_file_that_cannot_be_read_is_named(cli, tmp_path, data, what):
    (tmp_path / "x").write_bytes(data)
    result = cli("golden", "import", tmp_path / "x")
    assert result.code == 2 and what in result.err


def test_a_workbook_is_named_where_an_image_is_wanted(cli, tmp_path):
    cli("golden", "export", SHIPPED / JTM, "-o", path := tmp_path / "x.xlsx")
    assert "a parameter sheet, not a golden image" in cli("golden", "check", path).err


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp1251", "Температура заряда, 45 °C"),
        ("cp1251", "параметр;значение"),
        ("cp932", "充電の温度です"),
        ("cp932", "45 °C"),
        ("cp949", "충전 온도 45 ℃"),
        ("cp949", "배터리 충전 온도를 확인하십시오"),
        ("gbk", "电池包"),
        ("gbk", "充电过温阈值，当温度超过该值时停止充电 45 ℃"),
        ("gbk", "20 mΩ"),
        ("big5", "充電溫度 45 ℃"),
        ("utf-8", "T1[\ufffdC]"),
        ("cp1252", "Größe für 45 °C, “naïve” – don’t"),
        ("cp1252", "50 µV"),
    ],
)
def test_a_code_page_is_told_from_its_text(encoding, text):
    assert decode(text.encode(encoding), "x") == text


def test_a_russian_sheet(cli, tmp_path):
    text = "Параметр;Значение;Ед. изм.\nname;Аккумулятор;\nCharging Voltage;4,15;В\nOT Chg;52;°С\n"
    (path := tmp_path / "s.csv").write_bytes(text.encode("cp1251"))
    golden = imported(cli, path, "--chip", "jtm6002")
    assert (golden.name, golden.values["charging_voltage"]) == ("Аккумулятор", "4150 mV")


def test_a_doubt_about_the_encoding_is_told_and_the_option_settles_it(cli, tmp_path):
    (path := tmp_path / "s.csv").write_bytes("name,value\nchip,jtm6002\nname,배터리\ndeadband,4\n".encode("cp949"))
    assert "could be cp949. If so, give --encoding" in cli("golden", "import", path).err
    assert imported(cli, path, "--encoding", "cp949").name == "배터리"
    assert "is not text in utf-8" in cli("golden", "import", path, "--encoding", "utf-8").err
    assert "no encoding 'korean2'" in cli("golden", "import", path, "--encoding", "korean2").err


def test_a_unit_garbled_by_another_code_page_points_to_the_option(cli, tmp_path):
    (path := tmp_path / "s.csv").write_bytes("name,value\nchip,jt2002\nsense_resistor,20 mΩ\n".encode("cp1253"))
    assert "read as cp1252. If it is not, give --encoding" in cli("golden", "import", path).err


@pytest.mark.parametrize("mark", [b"", b"\xef\xbb\xbf"])
def test_a_stray_byte_matters_only_in_a_value(cli, tmp_path, mark):
    sheet = mark + "name,value,unit,note\nchip,jtm6002,,\nOT Chg,52,°C,*\nname,pack,,\n".encode()
    (path := tmp_path / "s.csv").write_bytes(sheet.replace(b"*", b"\xeb"))
    assert imported(cli, path).values["ot_chg"] == "52 °C"
    path.write_bytes(sheet.replace(b"pack", b"p\xe4ck"))
    assert "s.csv:4: name: The row has a damaged character" in cli("golden", "import", path).err
    path.write_bytes(mark + (SHIPPED / JTM).read_bytes().replace(b"handset-", b"h\xe4ndset-"))
    assert "s.csv:5: This value has a damaged character" in cli("golden", "check", path).err
