import csv
import json
from datetime import datetime

import openpyxl
import pytest
from openpyxl.utils.escape import unescape

from jtmprog.reports.export import as_text
from tests.records.making import START, attempt

RETYPED = ["00123", "1234567890123456", "12E5", "1e-3", "3-4", "MAR-1", "SEPT1", "1 March 26", "12%", "$5", "(5)", ".5"]
RETYPED += ["1 1/2", "1.2.26", "5 PM", "3:04", "true", "#N/A", "3月4日", "１２３", "OKT-3", " 12"]


@pytest.mark.parametrize("text", RETYPED)
def test_excel_converts_no_barcode(text):
    assert as_text(text) == f'="{text}"'


def test_excel_runs_no_barcode_and_ordinary_ones_are_left_alone():
    assert list(map(as_text, ("=1+1", "@x", "-5", " +x"))) == ["'=1+1", "'@x", "'-5", "' +x"]
    ordinary = ["123", "A-1", "P1", "E5", "12A", "May", "KX2611-004417", "0.2.0", "2026-05-04T06:00:00+08:00", ""]
    assert list(map(as_text, ordinary)) == ordinary


def test_csv_and_json_lines(cli, store, tmp_path):
    more = {"signer": "qa", "versions": {"firmware": "0x0104"}, "waivers": {"hot": "tested"}, "finished": START}
    more["reason"] = "new cell"
    store.save(attempt('=cmd|"x",电', "pass", -1.5, **more))
    store.save(attempt("B", "fail", minute=1, simulated=True))
    assert cli("records", "export", "--format", "csv", "-o", tmp_path / "x.csv").code == 0
    assert (tmp_path / "x.csv").read_bytes().startswith(b"\xef\xbb\xbfstarted_utc,barcode,")
    with (tmp_path / "x.csv").open(encoding="utf-8-sig", newline="") as file:
        first, second = csv.DictReader(file)
    columns = ("barcode", "voltage (mV)", "voltage before (mV)", "voltage reference (mV)", "simulated")
    assert [first[name] for name in columns] == ['\'=cmd|"x",电', "-1.5", "10", "3800", "False"]
    assert [second[name] for name in columns] == ["B", "", "", "", "True"]
    assert (first["signer"], first["firmware"], first["waivers"]) == ("qa", "0x0104", "hot: tested")
    assert list(first.items())[-3:] == [("reason", "new cell"), ("stage", "pack"), ("components", "")]
    assert datetime.fromisoformat(first["started"]) == datetime.fromisoformat(first["finished"]) == START
    lines = cli("records", "export", "--format", "jsonl", "--real").out.splitlines()
    assert [json.loads(line)["barcode"] for line in lines] == ['=cmd|"x",电']


def test_in_a_workbook_text_stays_text_and_numbers_are_numbers(cli, store, tmp_path, monkeypatch):
    monkeypatch.setattr("jtmprog.reports.workbook.ROWS_A_SHEET", 20)
    barcodes = [*RETYPED, "=1+1", "123", "A\x1dB", "_x0041_"]
    for minute, barcode in enumerate(barcodes):
        store.save(attempt(barcode, value=0.5, minute=minute))
    assert cli("records", "export", "-o", tmp_path / "x.xlsx").code == 0
    rows = []
    for sheet in openpyxl.load_workbook(tmp_path / "x.xlsx"):
        heading, *cells = sheet.rows
        rows += [{name.value: cell for name, cell in zip(heading, row, strict=True)} for row in cells]
    assert [unescape(row["barcode"].value) for row in rows] == barcodes
    assert {row["barcode"].data_type for row in rows} == {"s"}
    first = [rows[0][name].value for name in ("voltage (mV)", "voltage before (mV)", "started_utc", "rework")]
    assert first == [0.5, 10, START.replace(tzinfo=None), False]


@pytest.mark.parametrize("options", ["-o x.xls", "-o x.xlsx --format csv", "--format xlsx", "--format pdf", "--json"])
def test_no_file_is_other_than_its_name_says(cli, store, tmp_path, monkeypatch, options):
    monkeypatch.chdir(tmp_path)
    assert cli("records", "export", *options.split()).code == 2 and not list(tmp_path.glob("x.*"))
