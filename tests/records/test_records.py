import re
import sqlite3
from datetime import timedelta

from jtmprog.records.database import Selection
from jtmprog.records.model import Step
from jtmprog.records.store import Store
from jtmprog.reports.figures import figures_of
from tests.records.making import START, attempt
from tests.support import JTM, write


def test_an_attempt_comes_back_whole_and_an_open_one_as_aborted(store):
    saved = attempt("电池-1", None, 1.5, steps=[Step("write", "passed", 1.0)], before={"ot_chg": "55 °C"})
    store.save(saved)
    assert [(each.outcome, each.pack_state) for each in store.history("电池-1")] == [("aborted", "unknown")]
    saved.outcome = "pass"
    store.save(saved)
    assert store.history("电池-1") == [saved]


def test_paging_loses_and_repeats_nothing_when_times_tie(store, monkeypatch):
    monkeypatch.setattr("jtmprog.records.database._SUMMARY_PAGE", 300)
    for number in range(600):
        store.save(attempt(f"P{number}", "pass", minute=number // 250))
    assert len({each.barcode for each in store.select(Selection())}) == len(list(store.select(Selection()))) == 600
    assert (
        len(list(store.select(Selection(since=START + timedelta(minutes=1), until=START + timedelta(minutes=2)))))
        == 250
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
    figures = figures_of(store, Selection())
    assert (figures.total.first_pass_yield, figures.duplicates, store.duplicates()) == (0, [], [])


def test_records_that_are_not_to_be_kept_leave_no_file(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("program", JTM, "--port", "sim:", "--serial", "A1", "--records", ":memory:").code == 0
    assert list(tmp_path.iterdir()) == []
