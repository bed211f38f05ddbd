"""Records that the first release wrote, and what its stations send. `make.py` says how they were taken."""

import itertools
import json
import shutil
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

import pytest
import sqlalchemy as sa

from jtmprog.errors import StoreError
from jtmprog.records import migrations, sqlite_file
from jtmprog.records.model import Step
from jtmprog.records.store import Store
from jtmprog.records.sync.central import Central
from tests.records.making import attempt, ledger_of

HERE = Path(__file__).parent / "0.1.0"
EXPECTED = json.loads((HERE / "expected.json").read_text())
STATEMENTS = json.loads((HERE / "statements.json").read_text())
SERIES = "instrument-nimh-3800 (simulated)"


@pytest.fixture
def file(tmp_path):
    return shutil.copyfile(HERE / "station.db", tmp_path / "records.sqlite")


@pytest.fixture
def central(server):
    server.sql((HERE / "central.sql").read_text(encoding="utf-8"))
    return server


def assert_whole(cli, place, expected):
    """Every key that the release read is read alike. Keys may have been added."""
    found = cli("records", "export", "--format", "jsonl", "--records", place).lines
    assert [{key: new[key] for key in old} for old, new in zip(expected, found, strict=True)] == expected


def barcodes(cli, place, *filters):
    return [each["barcode"] for each in cli("records", "list", "--records", place, *filters, "--json").json["records"]]


def dump(path):
    with closing(sqlite3.connect(path)) as database:
        return list(database.iterdump())


def replay(connection):
    """Each statement's last answer, by the words that it begins with and the barcode that it asks for."""
    answers = {}
    for sent in STATEMENTS:
        for values in sent["values"]:
            if sent["statement"].startswith("INSERT INTO serial_leases"):
                [(after,)] = answers["INSERT INTO serial_counters", None]
                values = values | {"next": after - 10, "last": after - 1}
            cursor = connection.execute(sent["statement"], values)
            if cursor.description:
                answers[" ".join(sent["statement"].split()[:3]), values.get("barcode_1")] = cursor.fetchall()
    return answers


def test_the_file_opens_whole_and_is_backed_up_first(cli, file, tmp_path):
    before = dump(file)
    assert_whole(cli, file, EXPECTED["station"])
    (backup,) = tmp_path.glob("records.sqlite.v1-*.bak")
    held = backup.read_bytes()
    assert dump(backup) == before and set(before) < set(dump(file))
    assert_whole(cli, backup, EXPECTED["station"])
    assert backup.read_bytes() == held and len(list(tmp_path.glob("*.bak*"))) == 1


def test_the_tables_open_whole(cli, central):
    assert_whole(cli, central.url, EXPECTED["central"])


@pytest.mark.parametrize("kind", ["file", "central"])
def test_the_new_filters_find_the_old_records(cli, request, tmp_path, kind):
    place = request.getfixturevalue(kind)
    place = getattr(place, "url", place)
    assert barcodes(cli, place, "--revision", "B") == ["KX-77A", "LOW-1"]
    assert barcodes(cli, place, "--hash", "e1d30d1bd093", "--operator", "day-shift") == ["KX-77A"]
    assert barcodes(cli, place, "--fixture", "bench-1/A", "--instrument", "simulated", "--barcode", "ni*") == ["NI-1"]
    report = cli("records", "report", "--records", place, "-o", tmp_path / "r.html", "--json").json
    assert (report["packs"], report["outcomes"]) == (3, {"pass": 3, "fail": 1})
    assert cli("records", "certificate", "kx-77a", "--records", place, "-o", tmp_path / "c.html").code == 0


def test_an_upgraded_station_goes_on_with_its_lease_and_its_history(file, central):
    with ledger_of(file, central.url, "bench-1") as ledger:
        assert ledger.next_serial(SERIES, 1) == 2 and ledger.forward() == 0 and ledger.notices == []
        assert [each.outcome for each in ledger.history("Kx-77a", simulated=True).tests] == ["pass"]
        assert "2 different images" in ledger.keep_image("handset-1s-2600", "B", "ab" * 32, "edited")[0]


def broken_off_at(number):
    count = itertools.count(1)

    def listener(*_arguments):
        if next(count) == number:
            raise sqlite3.OperationalError("disk I/O error")

    return listener


def sweep(open_it, migrated, unchanged):
    """Fails statement 1, then 2, and so on, until a migration gets through."""
    for number in itertools.count(1):
        sa.event.listen(sa.Engine, "before_cursor_execute", listener := broken_off_at(number))
        try:
            with suppress(StoreError):
                open_it()
        finally:
            sa.event.remove(sa.Engine, "before_cursor_execute", listener)
        if migrated():
            return number
        assert unchanged(), number
    return None


def test_a_files_migration_is_all_or_nothing(cli, file):
    before = dump(file)
    assert (
        sweep(lambda: Store(file).close(), lambda: "migrations" in str(dump(file)), lambda: dump(file) == before) > 20
    )
    assert_whole(cli, file, EXPECTED["station"])


def test_the_central_databases_migration_is_all_or_nothing(cli, central):
    def names():
        return central.sql("SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace ORDER BY 1")

    def reach():
        with Central(central.url) as database:
            database.now()

    before = names()
    assert sweep(reach, lambda: ("jtmprog_migrations",) in names(), lambda: names() == before) > 20
    assert_whole(cli, central.url, EXPECTED["central"])


def test_no_backup_no_migration(cli, file, monkeypatch):
    def full(*_arguments):
        raise sqlite3.OperationalError("database or disk is full")

    before = dump(file)
    monkeypatch.setattr(sqlite_file, "back_up", full)
    result = cli("records", "list")
    assert result.code == 3 and "it was not upgraded" in result.err and dump(file) == before


def test_a_later_migration_that_only_adds_is_no_hindrance(cli, file):
    Store(file).close()
    with closing(sqlite3.connect(file)) as database, database:
        database.execute("INSERT INTO jtmprog_migrations VALUES (?)", [migrations.VERSION + 1])
    assert_whole(cli, file, EXPECTED["station"])


def test_old_stations_forward_lease_and_read_beside_new_ones(cli, central, tmp_path):
    # The old station has a role of its own, with no more rights than it needed.
    role = f"old_{central.name}"
    central.sql(f"CREATE ROLE {role} LOGIN; GRANT SELECT, INSERT, UPDATE ON ALL TABLES IN SCHEMA public TO {role}")
    with ledger_of(tmp_path / "new", central.url, "bench-3") as ledger:
        serial = ledger.next_serial(SERIES, 1)
        ledger.save(attempt("NI-2", value=1, simulated=True, signer="qa", steps=[Step("seal", "passed")]))
        ledger.forward()
        with central.connect(role) as old:
            answers = replay(old)
        assert {each.station for each in ledger.history("ni-2", simulated=True).tests} == {"s1", "bench-2"}
    assert answers["SELECT jtmprog_meta.schema_version FROM", None] == [(1,)]
    assert (serial, answers["INSERT INTO serial_counters", None]) == (11, [(31,)])
    assert answers["SELECT attempts.barcode FROM", ""] == [("NI-2",)]
    [(body,)] = answers["SELECT attempts.body FROM", "NI-2"]
    new, old = json.loads(body), EXPECTED["second"][0]
    # That release passes over keys that it does not know, except in a step.
    assert new.keys() >= old.keys() and new["steps"][0].keys() == old["steps"][0].keys()
    assert barcodes(cli, central.url, "--operator", "temp", "--revision", "A") == ["NI-2"]


def test_an_old_stations_later_word_on_an_attempt_is_seen(cli, central):
    sent = [each for each in STATEMENTS if each["statement"].startswith("INSERT INTO attempts")][-1]
    finished = sent["values"][-1]
    body = json.loads(finished["body"]) | {"outcome": "aborted", "instruments": {}}
    begun = finished | {"revision": 1, "outcome": "aborted", "body": json.dumps(body)}
    for row, found in ((begun, []), (finished, ["NI-2"])):
        central.sql(sent["statement"], row)
        assert barcodes(cli, central.url, "--from-station", "bench-2", "--instrument", "simulated") == found


def test_a_role_that_may_only_read_finds_everything_and_changes_nothing(cli, central, file):
    role = f"auditor_{central.name}"
    central.sql(f"CREATE ROLE {role} LOGIN; GRANT SELECT ON ALL TABLES IN SCHEMA public TO {role}")
    url = central.url_for(role)
    assert barcodes(cli, url, "--revision", "A") == ["NI-1"]
    assert "as the tables' owner" in cli("records", "sync", "--central", url).err
    assert central.sql("SELECT to_regclass('attempt_facts')") == [(None,)]
    assert cli("records", "sync", "--central", central.url).code == 0
    assert barcodes(cli, url, "--revision", "A") == ["NI-1"]
    with central.connect() as old:
        replay(old)
    assert barcodes(cli, url, "--revision", "A") == ["NI-1", "NI-2"]
