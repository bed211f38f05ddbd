import os
import shutil
import sqlite3
import threading
from contextlib import closing

import pytest

from jtmprog.records import sqlite_file
from tests.records.making import attempt, ledger_of, make
from tests.support import write


def test_a_backup_of_a_running_store_has_what_is_only_in_its_log(cli, tmp_path):
    made, stop = [], threading.Event()
    with ledger_of(tmp_path / "records.sqlite") as ledger:

        def line():
            while not stop.is_set():
                made.append(make(ledger, f"P{len(made)}").barcode)

        made.append(make(ledger, "P0").barcode)
        thread = threading.Thread(target=line)
        thread.start()
        try:
            for number in range(4):
                before, copy = set(made), tmp_path / f"{number}.db"
                assert cli("records", "backup", "-o", copy, "--json").json["attempts"] >= len(before)
                held = copy.read_bytes()
                listed = cli("records", "list", "--records", copy, "--limit", 9999, "--outcome", "pass", "--json").json
                assert {each["barcode"] for each in listed["records"]} >= before
                assert copy.read_bytes() == held and list(tmp_path.glob(f"{number}.db?*")) == []
        finally:
            stop.set()
            thread.join()


@pytest.fixture
def read_only(monkeypatch):
    """As on a DVD. Permissions would not do, since root and Windows pass over a folder's."""
    connect = sqlite_file.connect

    def on_the_medium(path, options="mode=rwc", **more):
        # SQLite opens a file in WAL mode only where it can make the log's index.
        if path.read_bytes()[18] == 2 and options != "immutable=1":
            options = "mode=ro&vfs=" + ("win32-none" if os.name == "nt" else "unix-none")
        return connect(path, options.replace("rwc", "ro"), **more)

    def begin():
        monkeypatch.setattr(os, "access", lambda *_arguments: False)
        monkeypatch.setattr(sqlite_file, "connect", on_the_medium)

    return begin


@pytest.mark.parametrize("copy", [sqlite_file.back_up, shutil.copyfile])
def test_a_copy_on_read_only_media_can_be_queried(cli, store, tmp_path, read_only, copy):
    store.save(attempt("A", value=1, operator="night-shift"))
    store.close()
    (tmp_path / "dvd").mkdir()
    path = tmp_path / "dvd" / "copy.db"
    copy(store.path, path)
    held = path.read_bytes()
    read_only()
    assert cli("records", "list", "--records", path, "--operator", "night-shift", "--json").json["total"] == 1
    assert cli("records", "report", "--records", path, "-o", tmp_path / "r.html", "--json").json["packs"] == 1
    assert cli("records", "certificate", "a", "--records", path, "-o", tmp_path / "c.html").code == 0
    assert path.read_bytes() == held and list(path.parent.iterdir()) == [path]


@pytest.mark.skipif(os.name == "nt", reason="SQLite's lock-free VFS for Windows can read a log, unlike a DVD")
def test_a_log_that_cannot_be_read_is_never_passed_over(cli, store, tmp_path, read_only):
    store.save(attempt("A"))
    for ending in ("", "-wal"):
        shutil.copyfile(f"{store.path}{ending}", tmp_path / f"copy.db{ending}")
    read_only()
    result = cli("records", "list", "--records", tmp_path / "copy.db")
    assert result.code == 3 and "Copy both files" in result.err


@pytest.mark.parametrize("command", [("backup",), ("export",), ("report",), ("certificate", "A"), ("image", "A")])
def test_nothing_is_written_over_the_records(cli, store, command):
    store.save(attempt("A"))
    for target in (store.path, f"{store.path}-wal"):
        result = cli("records", *command, "-o", target, "--force")
        assert result.code == 2 and "the records themselves" in result.err
    assert len(store.history("A")) == 1


def test_a_damaged_store_does_not_replace_a_good_backup(cli, store, tmp_path):
    store.save(attempt("A"))
    store.close()
    with closing(sqlite3.connect(store.path)) as database:
        (page,) = database.execute("SELECT rootpage FROM sqlite_master WHERE name = 'serial_leases'").fetchone()
    with store.path.open("r+b") as file:
        file.seek((page - 1) * 4096)
        file.write(b"\xff" * 4096)
    earlier = write(tmp_path / "backup.db", "the earlier backup")
    assert cli("records", "backup", "-o", earlier).code == 2
    assert cli("records", "backup", "-o", earlier, "--force", "--json").kind == (3, "record-store")
    assert earlier.read_text() == "the earlier backup" and not list(tmp_path.glob(".jtmprog*"))
