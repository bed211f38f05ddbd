"""`records check`, and what the shipping gate does with a record that was edited or deleted by hand."""

import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from jtmprog.records.store import Store, row_of
from tests.records.making import attempt, ledger_of, station

RELEASED = Path(__file__).parents[1] / "released" / "records"
DECISION = ("--operator", "QA-1", "--reason", "Looked into")
TO_PASS = """UPDATE attempts SET outcome = 'pass', revision = revision + 1,
    body = replace(body, '"outcome":"fail"', '"outcome":"pass"') WHERE barcode = 'Bad' AND outcome = 'fail'"""
THE_FAIL = "(SELECT id FROM attempts WHERE barcode = 'Bad' AND outcome = 'fail')"


def edit(path, script):
    with closing(sqlite3.connect(path)) as raw:
        raw.executescript(script)


@pytest.fixture
def path(cli, tmp_path):
    """`Bad` passed and then failed, HELD is on hold, and GOOD may ship."""
    path = tmp_path / "records.sqlite"
    with ledger_of(path) as ledger:
        for minute, (barcode, outcome) in enumerate((("Bad", "pass"), ("Bad", "fail"), ("HELD", "pass"))):
            ledger.save(attempt(barcode, outcome, minute=minute))
        assert cli("records", "hold", "HELD", *DECISION).code == 0
        ledger.save(attempt("GOOD", minute=5))
    return path


def problems(cli, *options):
    result = cli("records", "check", *options, "--json")
    assert result.code == (1 if result.json["findings"] else 0)
    return [each["problem"] for each in result.json["findings"]]


def status(cli, barcode, *options):
    return cli("records", "status", barcode, *options, "--json").json["packs"][0]["status"]


@pytest.mark.parametrize(
    ("script", "barcode", "problem"),
    [
        (TO_PASS, "Bad", "altered"),
        (f"DROP TRIGGER attempt_events_changed; {TO_PASS}", "Bad", "altered"),
        (f"UPDATE attempts SET barcode = 'X' WHERE id = {THE_FAIL}", "Bad", "altered"),
        (f"UPDATE attempts SET simulated = 1 WHERE id = {THE_FAIL}", "Bad", "altered"),
        (f"DELETE FROM attempts WHERE id = {THE_FAIL}", "Bad", "removed"),
        ("DELETE FROM notes", "HELD", "removed"),
        ("UPDATE notes SET barcode = 'x'", "HELD", "altered"),
        ("""UPDATE notes SET body = replace(body, '"hold"', '"measure"')""", "HELD", "altered"),
        (f"DELETE FROM attempt_facts WHERE id = {THE_FAIL}", "bad", "index"),
        (f"UPDATE attempt_facts SET position = 0 WHERE id = {THE_FAIL}", "Bad", "index"),
        (f"UPDATE attempt_events SET folded = 'x' WHERE id = {THE_FAIL}", "Bad", "index"),
        ("UPDATE attempt_shapes SET body = replace(body, 'fail', 'pass')", "Bad", "index"),
    ],
)
def test_an_edit_is_found_stops_that_pack_and_is_repaired_from_a_backup(cli, path, script, barcode, problem):
    backup, before = path.with_name("backup.sqlite"), status(cli, barcode)
    assert problems(cli) == [] and cli("records", "backup", "-o", backup).code == 0
    edit(path, script)
    assert problems(cli) == [problem]
    assert (status(cli, barcode), status(cli, "GOOD")) == ("held", "shippable")
    refused = cli("records", "certificate", barcode, "-o", path.with_name("c.html"))
    assert refused.code == 4 and "records check" in refused.err
    assert problems(cli, "--repair", "--backup", backup) == [] and status(cli, barcode) == before


def test_a_release_does_not_clear_an_edit_and_an_accepted_one_must_pass_again(cli, path):
    edit(path, TO_PASS)
    cli("records", "release", "Bad", *DECISION)
    assert problems(cli, "--repair") == ["altered"] and status(cli, "Bad") == "held"
    assert cli("records", "check", "--accept").code == 2
    assert problems(cli, "--accept", *DECISION) == [] and status(cli, "Bad") == "in-process"
    assert "QA-1 accepted" in cli("records", "check").err
    with ledger_of(path) as ledger:
        again = attempt("Bad")
        ledger.history_before(again)
        ledger.save(again)
    assert status(cli, "Bad") == "shippable"
    edit(path, "UPDATE attempts SET station = 'x' WHERE rowid = 2")
    assert problems(cli) == ["altered"]


def test_a_record_removed_with_its_link_stops_every_pack(cli, path):
    edit(path, f"DELETE FROM record_chain WHERE id = {THE_FAIL}; DELETE FROM attempts WHERE id = {THE_FAIL}")
    assert problems(cli) == ["chain"] and status(cli, "Bad") == status(cli, "GOOD") == "held"
    assert problems(cli, "--accept", *DECISION) == [] and status(cli, "GOOD") == "shippable"


def test_an_edited_link_and_an_added_record_are_found(cli, path):
    row = row_of(attempt("NEW"))
    with closing(sqlite3.connect(path)) as raw, raw:
        raw.execute(f"INSERT INTO attempts ({', '.join(row)}) VALUES (:{', :'.join(row)})", row)
    assert problems(cli) == ["added"] and status(cli, "NEW") == "held"
    edit(path, "UPDATE record_chain SET barcode = 'x' WHERE number = 2")
    assert sorted(problems(cli)) == ["added", "altered", "chain"]


def test_the_mark_shows_that_the_newest_records_were_removed_even_after_more_work(cli, path):
    with ledger_of(path) as running:
        edit(path, "DELETE FROM notes; DELETE FROM attempts WHERE rowid = 4; DELETE FROM record_chain WHERE number > 3")
        assert problems(cli) == ["chain"] and status(cli, "HELD") == "held"
        for barcode in ("A", "B", "C"):
            running.save(attempt(barcode))
    assert problems(cli) == ["chain"] and (status(cli, "HELD"), status(cli, "C")) == ("held", "shippable")


def test_a_restored_backup_is_whole_and_says_what_was_lost(cli, path):
    backup = path.with_name("backup.sqlite")
    cli("records", "backup", "-o", backup)
    with ledger_of(path) as ledger:
        ledger.save(attempt("LOST"))
    shutil.copy(backup, path)
    assert problems(cli) == []
    with ledger_of(path) as ledger:
        ledger.save(attempt("NEXT"))
    assert problems(cli) == [] and status(cli, "GOOD") == "shippable"
    assert "A backup was restored" in cli("records", "check").err
    assert "restored from a backup" in cli("records", "status", "GOOD").err


def test_writers_that_share_a_file_and_a_central_database_make_whole_chains(cli, path, server):
    def work(name):
        with ledger_of(path if name < "C" else path.with_name(name), server.url) as ledger:
            for number in range(5):
                ledger.save(attempt(f"{name}{number}"))
                ledger.forward()

    server.attempts()
    with ThreadPoolExecutor() as pool:
        list(pool.map(work, "ABC"))
    assert problems(cli, "--central", server.url) == problems(cli, "--records", server.url) == []
    assert cli("records", "check", "--records", server.url, "--json").json["links"] == 20


@pytest.mark.parametrize("name", ["0.1.0/station.db", "0.2.0/lone.db"])
def test_older_records_are_chained_by_the_migration(cli, tmp_path, name):
    path = shutil.copy(RELEASED / name, tmp_path / "records.sqlite")
    Store(path).close()
    edit(path, "UPDATE attempts SET body = body || ' ' WHERE rowid = 1")
    assert problems(cli) == ["altered"]


def test_what_an_earlier_release_saves_in_the_same_file_is_chained_when_it_is_indexed(cli, path):
    old = shutil.copy(RELEASED / "0.2.0" / "lone.db", path.with_name("old.sqlite"))
    edit(path, f"ATTACH '{old}' AS old; INSERT INTO attempts SELECT * FROM old.attempts WHERE outcome = 'pass'")
    assert problems(cli) == []
    edit(path, "DELETE FROM attempts WHERE rowid = 5")
    assert problems(cli) == ["removed"]


def test_an_edit_never_reaches_the_central_copy_and_is_repaired_from_it(cli, path, server):
    central = ("--central", server.url)
    assert cli("records", "sync", *central).code == 0
    edit(path, TO_PASS)
    assert "altered" in cli("records", "sync", *central).err
    server.sql(TO_PASS)  # as a station of 0.2.0 would forward it
    assert status(cli, "Bad", "--records", server.url) == "failed"
    assert problems(cli, "--repair", *central) == [] and status(cli, "Bad") == "failed"


def test_the_central_copy_shows_what_the_file_alone_cannot(cli, path, server):
    central = ("--central", server.url)
    cli("records", "sync", *central)
    edit(path, "DELETE FROM notes; DELETE FROM attempts WHERE rowid = 4; DELETE FROM record_chain WHERE number > 3")
    path.with_name(f"{path.name}-mark").unlink()
    assert problems(cli) == [] and problems(cli, *central) == ["removed", "removed"]
    assert problems(cli, "--repair", *central) == [] and status(cli, "HELD") == "held"


def test_an_edit_of_the_central_database_is_found_there_and_by_the_station(cli, path, server, tmp_path):
    central = ("--central", server.url)
    cli("records", "sync", *central)
    server.sql(TO_PASS.replace("revision = revision + 1,", ""))
    server.sql("DELETE FROM attempts WHERE barcode = 'GOOD'")
    assert sorted(problems(cli, "--records", server.url)) == ["altered", "removed"]
    assert sorted(problems(cli, *central)) == ["differs", "not-central"]
    assert status(cli, "Bad", "--records", server.url) == "held"
    assert problems(cli, "--records", server.url, "--repair", "--backup", path) == []
    assert problems(cli, *station(server, tmp_path, "records")) == []
