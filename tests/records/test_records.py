import csv
import json
import re
import sqlite3
from datetime import UTC, datetime, timedelta

import pytest

from jtmprog.measure import Measurement
from jtmprog.records.database import Selection
from jtmprog.records.export import as_text
from jtmprog.records.figures import drift, figures_of
from jtmprog.records.model import Attempt, Step
from jtmprog.records.store import Store
from tests.support import JTM, write

START = datetime(2026, 5, 4, 6, tzinfo=UTC)


def attempt(barcode, outcome, value=None, minute=0, **more):
    measurements = [] if value is None else [Measurement("voltage", value, "mV", -3, 3, before=10 + minute)]
    return Attempt(
        barcode,
        "s1",
        "A",
        outcome=outcome,
        started=START + timedelta(minutes=minute),
        measurements=measurements,
        **more,
    )


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "records.sqlite") as opened:
        yield opened


def test_an_attempt_comes_back_whole_and_an_open_one_as_aborted(store):
    saved = attempt("电池-1", None, 1.5, steps=[Step("write", "passed", 1.0)], before={"ot_chg": "55 °C"})
    store.save(saved)
    assert [(each.outcome, each.pack_state) for each in store.history("电池-1")] == [("aborted", "unknown")]
    saved.outcome = "pass"
    store.save(saved)
    assert store.history("电池-1") == [saved]


def test_paging_loses_and_repeats_nothing_when_times_tie(store):
    for number in range(1100):
        store.save(attempt(f"P{number}", "pass", minute=number // 400))
    assert len({each.barcode for each in store.select(Selection())}) == len(list(store.select(Selection()))) == 1100
    assert (
        len(list(store.select(Selection(since=START + timedelta(minutes=1), until=START + timedelta(minutes=2)))))
        == 400
    )


def test_a_store_that_cannot_be_used_is_a_station_error_and_is_left_alone(cli, tmp_path):
    with sqlite3.connect(tmp_path / "other.db") as database:
        database.execute("create table mine (x)")
    Store(tmp_path / "newer.db").close()
    with sqlite3.connect(tmp_path / "newer.db") as database:
        database.execute("update jtmprog_meta set schema_version = 99")
    text = write(tmp_path / "notes.txt", "not a database, but long enough to be read as one's header" * 3)
    for path, cause in (
        (tmp_path / "other.db", "another program's"),
        (tmp_path / "newer.db", "version 99"),
        (text, "not a database"),
        (text / "x", "Cannot make"),
    ):
        result = cli("program", JTM, "--port", "sim:", "--serial", "A1", "--records", path, "--json")
        assert result.kind == (3, "record-store") and cause in result.json["error"]["message"]
    assert text.read_text().startswith("not a database")


@pytest.mark.parametrize(
    ("text", "cell"),
    [
        ("=1+1", "'=1+1"),
        ("@x", "'@x"),
        ("-5", "'-5"),
        ("00123", '="00123"'),
        ("1234567890123456", '="1234567890123456"'),
        ("12E5", '="12E5"'),
        ("3-4", '="3-4"'),
        ("MAR-1", '="MAR-1"'),
        ("123", "123"),
        ("A-1", "A-1"),
    ],
)
def test_excel_neither_runs_nor_converts_a_barcode(text, cell):
    assert as_text(text) == cell


def test_exports(cli, store, tmp_path):
    store.save(attempt('=cmd|"x",电', "pass", -1.5))
    store.save(attempt("B", "fail", minute=1, simulated=True))
    assert cli("records", "export", "--format", "csv", "-o", tmp_path / "x.csv").code == 0
    assert (tmp_path / "x.csv").read_bytes().startswith(b"\xef\xbb\xbfstarted_utc,")
    rows = list(csv.DictReader((tmp_path / "x.csv").open(encoding="utf-8-sig", newline="")))
    assert [(row["barcode"], row["voltage (mV)"], row["simulated"]) for row in rows] == [
        ('\'=cmd|"x",电', "-1.5", "False"),
        ("B", "", "True"),
    ]
    lines = cli("records", "export", "--format", "jsonl", "--real").out.splitlines()
    assert [json.loads(line)["barcode"] for line in lines] == ['=cmd|"x",电']


def test_the_figures():
    figures = figures_of(
        [
            attempt("A", "pass", 0, 0),
            attempt("B", "error", minute=1, error_kind="no-contact"),
            attempt("B", "pass", 1, 2),
            attempt("C", "fail", minute=3, error_kind="mismatch"),
            attempt("C", "pass", -1, 4, retest=1),
            attempt("D", "fail", 2, 5, error_kind="mismatch"),
        ]
    )
    (series,) = figures.series.values()
    assert (figures.packs, figures.first_pass_yield, figures.final_yield) == (4, 0.5, 0.75)
    assert figures.failures.most_common(1) == [(("fail", "mismatch", ""), 2)]
    assert series.cpk == pytest.approx((3 - 0.5) / (3 * (5 / 3) ** 0.5)) and drift(series.before["s1/A"]) == 3.5


def test_the_report_is_one_escaped_page_that_never_mixes_in_simulated_runs(cli, store, tmp_path):
    for station in ("s1", "<b>s2"):
        record = attempt("<script>alert(1)</script>", "pass", 1)
        record.station = station
        store.save(record)
    store.save(attempt("S", "fail", 99, simulated=True))
    result = cli("records", "report", "-o", tmp_path / "r.html", "--json").json
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert (result["packs"], result["final_yield"], result["simulated"]) == (1, 1, False)
    assert "&lt;script&gt;" in page and not re.search("<script|<b>s2|src=|href=|SIMULATED", page) and "Cpk" in page
    assert cli("records", "report", "-o", tmp_path / "s.html", "--simulated", "--json").json["final_yield"] == 0
    assert "SIMULATED" in (tmp_path / "s.html").read_text(encoding="utf-8")
    assert cli("records", "report", "-o", tmp_path / "empty.html", "--since", "8h").code == 0


def test_list_and_show(cli, tmp_path):
    assert cli("records", "list").code == 2 and not (tmp_path / "records.sqlite").exists()
    cli("line", "run", JTM, "--port", "sim:", stdin="A1\nA2\n")
    assert [line.split()[2:4] for line in cli("records", "list", "--limit", 1).out.splitlines()[1:]] == [["A2", "pass"]]
    assert re.search(r"design_capacity +1000 mAh +2600 mAh", cli("records", "show", "Ａ1").out)
    assert cli("records", "show", "A3").code == 1 and cli("records", "list", "--since", "soon").code == 2


def test_a_boards_test_is_no_pass_of_its_pack(store):
    board = attempt("A", "pass", job="protect")
    board.station = "other"
    for each in (board, attempt("A", "fail", minute=1), attempt("A", "pass", minute=2)):
        store.save(each)
    figures = figures_of(store.select(Selection()))
    assert (figures.first_pass_yield, figures.duplicates, store.duplicates()) == (0, [], [])
