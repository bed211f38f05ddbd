"""Records, mark files and waiting hook files that 0.2.0 wrote, and the SQL that its stations send. See `make.py`."""

import json
import os
import shutil
import socket
import sys
import time
from datetime import timedelta
from pathlib import Path

import pytest

from tests.records.making import station
from tests.released.pins import DATA, lost
from tests.released.records.make import set_home
from tests.support import write

PINNED = Path(__file__).parent / "0.2.0"
EXPECTED = json.loads((PINNED / "expected.json").read_text())
STATEMENTS = json.loads((PINNED / "statements.json").read_text())
NIMH = DATA / "0.2.0" / "files" / "golden" / "bq2060a-nimh-10s.yaml"
PACK_STATES = {"untouched", "partly-written", "written", "sealed", "unknown"}
LOGGING_HOOK = "import sys; open('heard.jsonl', 'ab').write(sys.stdin.buffer.read().strip() + b'\\n')"


@pytest.fixture
def folder(tmp_path):
    """The pinned files, as if they had been written in this folder of this PC an hour ago."""
    folder = shutil.copytree(PINNED, tmp_path / "station").resolve()
    for name, home in (("bench-1.db", "bench-1.db"), ("lone.db", "lone.db"), ("backup.db", "lone.db")):
        set_home(folder / name, f"{socket.gethostname()}:{folder / home}")
    for path in folder.rglob("*"):
        os.utime(path, (time.time() - 3600,) * 2)
    return folder


@pytest.fixture
def central(server):
    server.sql((PINNED / "central.sql").read_text(encoding="utf-8"))
    return server


def export(cli, place):
    return cli("records", "export", "--format", "jsonl", "--records", place).lines


def barcodes(cli, place, *filters):
    return [each["barcode"] for each in cli("records", "list", "--records", place, *filters, "--json").json["records"]]


def program(cli, folder, barcode, name="lone", settings=""):
    """Make one pack at the pinned station of this name, and return its record."""
    text = f"format: 1\nname: {name}\nserial_lease: 10\nfixtures: [{{name: A, port: 'sim:'}}]\n{settings}"
    records = folder / f"{name}.db"
    options = ("--station", write(folder / f"{name}.yaml", text), "--records", records)
    result = cli("program", NIMH, "--serial", barcode, *options, "--json")
    assert result.code == 0, result.out
    return export(cli, records)[-1]


def restore_notices(record):
    return [each for each in record["warnings"] if "restored" in each]


def replay(connection):
    """Send what a 0.2.0 station sent. Returns each statement that gave rows, with its rows."""
    answers = []
    with connection.transaction():
        for sent in STATEMENTS:
            for values in sent["values"]:
                values = {name: decoded(value) for name, value in values.items()}
                if sent["statement"].startswith("INSERT INTO serial_leases"):
                    [(after,)] = answer(answers, "INSERT INTO serial_counters")
                    values |= {"next": after - 10, "last": after - 1}
                cursor = connection.execute(sent["statement"], values)
                if cursor.description:
                    answers.append((sent["statement"], cursor.fetchall()))
    return answers


def decoded(value):
    if not isinstance(value, dict):
        return value
    return bytes.fromhex(value["hex"]) if "hex" in value else timedelta(**value)


def answer(answers, start):
    return next(rows for statement, rows in answers if statement.startswith(start))


@pytest.mark.parametrize(
    ("name", "expected"), [("bench-1.db", "station"), ("lone.db", "lone"), ("backup.db", "backup")]
)
def test_a_record_file_opens_whole(cli, folder, name, expected):
    assert lost(EXPECTED[expected], export(cli, folder / name)) == []


def test_the_central_database_opens_whole(cli, central):
    assert lost(EXPECTED["central"], export(cli, central.url)) == []


def test_a_read_only_role_reads_the_central_database_without_an_upgrade(cli, central):
    role = f"auditor_{central.name}"
    central.sql(f"CREATE ROLE {role} LOGIN; GRANT SELECT ON ALL TABLES IN SCHEMA public TO {role}")
    assert lost(EXPECTED["central"], export(cli, central.url_for(role))) == []
    assert central.sql("SELECT max(version) FROM jtmprog_migrations") == [(2,)]


@pytest.mark.parametrize("kind", ["file", "central"])
def test_filters_reports_certificates_and_kept_images_still_work(cli, request, folder, kind):
    place = folder / "bench-1.db" if kind == "file" else request.getfixturevalue("central").url
    assert barcodes(cli, place, "--revision", "C", "--operator", "day-shift") == ["KX-0077"]
    assert barcodes(cli, place, "--outcome", "fail") == ["HIGH-0001"]
    report = cli("records", "report", "--records", place, "-o", folder / "report.html", "--json").json
    assert report["outcomes"] == {"pass": 5, "fail": 1, "error": 1}
    certify = ("records", "certificate", "--records", place, "-o", folder / "certificate.html", "--force")
    assert (cli(*certify, "kx-0078").code, cli(*certify, "HIGH-0001").code) == (0, 4)
    kept = cli("records", "image", "NI-0001", "--records", place, "--json").json
    assert kept["content"] == NIMH.read_text(encoding="utf-8")


def test_an_upgraded_station_continues_its_lease_and_is_not_taken_for_a_clone(cli, folder, central):
    record = program(cli, folder, "NI-0009", "bench-1", f"central: {central.url}")
    assert (record["serial"], record["store"], restore_notices(record)) == (2, EXPECTED["station"][0]["store"], [])
    assert cli("records", "sync", "--records", folder / "bench-1.db", "--central", central.url).code == 0
    assert lost([*EXPECTED["central"], record], export(cli, central.url)) == []


def test_an_upgraded_lone_station_continues_its_serial_numbers(cli, folder):
    record = program(cli, folder, "NI-0004")
    assert (record["serial"], restore_notices(record)) == (4, [])


def test_the_mark_file_reveals_a_restored_backup(cli, folder):
    shutil.copy(folder / "backup.db", folder / "lone.db")
    record = program(cli, folder, "NI-0004")
    # The backup lacks the pack that was given serial number 3. Only the mark file knows of it.
    assert record["serial"] == 4
    assert restore_notices(record)


def test_records_that_waited_for_the_after_hook_reach_it_once(cli, folder):
    waiting = [json.loads(path.read_bytes()) for path in folder.glob("lone.db-after-*/*")]
    assert sorted(path.suffix for path in folder.glob("lone.db-after-*/*")) == [".json", ".json", ".sending"]
    hooks = f"hooks: {json.dumps({'after': [sys.executable, '-c', LOGGING_HOOK]})}"
    made = [program(cli, folder, barcode, settings=hooks) for barcode in ("NI-0004", "NI-0005")]
    heard = [json.loads(line) for line in (folder / "heard.jsonl").read_bytes().splitlines()]
    assert sorted(each["id"] for each in heard) == sorted(each["id"] for each in waiting + made)
    assert lost({each["id"]: each for each in waiting}, {each["id"]: each for each in heard}) == []


def test_a_waiting_file_that_was_deleted_stays_given_up(cli, folder):
    deleted = next(folder.glob("lone.db-after-*/*.json"))
    deleted.unlink()
    program(cli, folder, "NI-0004", settings=f"hooks: {json.dumps({'after': [sys.executable, '-c', LOGGING_HOOK]})}")
    heard = [json.loads(line)["id"] for line in (folder / "heard.jsonl").read_bytes().splitlines()]
    assert len(heard) == 3
    assert deleted.stem not in heard


def test_its_stations_forward_lease_and_read_history_beside_new_ones(cli, central, tmp_path):
    # The old station has a role of its own, with rights to only the tables that it knows.
    role = f"old_{central.name}"
    rights = "SELECT, INSERT, UPDATE, DELETE"
    central.sql(f"CREATE ROLE {role} LOGIN; GRANT {rights} ON ALL TABLES IN SCHEMA public TO {role}")
    new_station = station(central, tmp_path, "bench-3", lease=10)
    assert cli("program", NIMH, "--serial", "NI-0002", *new_station).code == 0
    for event in ("hold", "release"):
        assert cli("records", event, "NI-0002", "--reason", "audit", "--operator", "qa", *new_station).code == 0
    assert cli("records", "sync", *new_station).code == 0
    [new] = export(cli, new_station[-1])

    with central.connect(role) as old:
        answers = replay(old)

    assert answer(answers, "SELECT jtmprog_meta.schema_version") in ([(1,)], [(2,)])
    assert answer(answers, "SELECT current_setting") == [(True,)]
    assert (new["serial"], answer(answers, "INSERT INTO serial_counters")) == (11, [(31,)])
    assert {row[0] for row in answer(answers, "SELECT attempt_facts.id, attempt_facts.barcode")} == {new["id"]}
    assert lost(EXPECTED["second"], export(cli, central.url)[-2:-1]) == []
    assert barcodes(cli, central.url, "--operator", "temp", "--revision", "B") == ["NI-0002"]
    for (body,) in central.sql("SELECT body FROM attempts"):
        assert_readable_by_the_release(json.loads(body))


def assert_readable_by_the_release(record):
    """0.2.0 ignores keys that it does not know, except in a step, and knows only its own pack states."""
    released = EXPECTED["second"][0]
    assert record.keys() >= released.keys()
    assert record["pack_state"] in PACK_STATES
    assert all(step.keys() == released["steps"][0].keys() for step in record["steps"])
    assert all(each.keys() >= released["measurements"][0].keys() for each in record["measurements"])
