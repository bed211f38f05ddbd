"""Addresses, passwords, encodings, rights, and connections that go silent."""

import os
import random
import signal
import string
import subprocess
import sys
import time
from contextlib import suppress
from urllib.parse import quote

import pytest
from psycopg import sql

from jtmprog.errors import BadInput, StoreError
from jtmprog.records.database_url import is_url, parse_url
from jtmprog.records.model import Attempt
from tests.records.making import attempt, ledger_of, make
from tests.records.postgres import Relay, Server
from tests.support import JTM


def passwords(count):
    """Random punctuation between pieces that no message would otherwise have."""
    rng, marks = random.Random(1), string.punctuation.replace("%", "") + " é密@@//::??##"
    for _ in range(count):
        pieces = [rng.choice(("zqx", "98765", "Wkv")) + "".join(rng.choices(marks, k=rng.randint(0, 2))) for _ in "123"]
        yield "".join(pieces) + "zqx"


def leaks(text):
    return any(piece in text for piece in ("zqx", "98765", "Wkv"))


def test_a_password_may_hold_anything_escaped_or_not():
    for password in passwords(1000):
        for spelt in (password, quote(password, safe="")):
            for text in (f"postgresql://line:{spelt}@db:5433/packs", f"postgres://line@db:5433/packs?password={spelt}"):
                url = parse_url(text)
                assert (url.username, url.password, url.query) == ("line", password, {}), text
                assert (url.host, url.port, url.database) == ("db", 5433, "packs")


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("postgresql:///packs?host=/run/postgresql", (None, None, None, "packs", {"host": "/run/postgresql"})),
        ("postgresql://[::1]:5432/p?user=a@b", (None, None, "::1", "p", {"user": "a@b"})),
        ("postgresql://a@b:pw@db/p?sslmode=require", ("a@b", "pw", "db", "p", {"sslmode": "require"})),
        ("postgresql://a:pw@db/p?application_name=x@y", ("a", "pw", "db", "p", {"application_name": "x@y"})),
        (" PostgreSQL+psycopg://db/p?password=a&b&sslmode=allow\n", (None, "a&b", "db", "p", {"sslmode": "allow"})),
    ],
)
def test_the_usual_forms(text, parts):
    url = parse_url(text)
    assert (url.username, url.password, url.host, url.database, url.query) == parts


@pytest.mark.parametrize(
    "place",
    [
        "postgresql:/line:zqx@127.0.0.1/packs",
        "postgresql://line:zqx/packs",
        "postgressql://line:zqx@127.0.0.1/packs",
        "jdbc:postgresql://127.0.0.1/packs?password=zqx",
        "'postgresql://line:zqx@127.0.0.1/packs'",
        "mysql://line:zqx@127.0.0.1/packs",
        "host=127.0.0.1 password=zqx",
        "postgresql://line:zqx%00@127.0.0.1/packs",
    ],
)
def test_a_mistyped_address_is_neither_a_file_nor_quoted(cli, tmp_path, monkeypatch, place):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(BadInput):
        parse_url(place)
    program = ("program", JTM, "--port", "sim:", "--serial", "A1")
    for command in (program, ("records", "list"), ("records", "backup", "-o", "b"), ("records", "resume")):
        result = cli(*command, "--records", place)
        assert result.code == 2 and not leaks(result.out + result.err)
    assert list(tmp_path.iterdir()) == []


def test_a_files_name_is_no_address():
    names = ("C:\\data\\r.db", "C://data/r.db", "\\\\pc\\share\\r.db", "postgres.sqlite", "a/postgres:b", "a b?#%.db")
    assert not any(map(is_url, names))


def test_no_part_of_a_password_reaches_a_message_or_a_record(server, cli, tmp_path):
    server.sql("DROP ROLE IF EXISTS guarded; CREATE ROLE guarded LOGIN SUPERUSER")
    said = []
    for number, password in enumerate(passwords(4)):
        server.sql(sql.SQL("ALTER ROLE guarded PASSWORD {}").format(password))
        right, wrong = server.url_for("guarded", password), server.url_for("guarded", password + "!")
        for url, code in ((right, 0), (wrong, 3), (right + "-absent", 3), (right + "?nonsense=1", 3)):
            result = cli("records", "list", "--records", url)
            assert result.code == code, result.err
            said.append(result.out + result.err)
        with ledger_of(tmp_path / "records.sqlite", wrong) as ledger:
            ledger.history(f"P{number}", simulated=False)
            said += [ledger.outage, str(ledger.check())]
            assert "password authentication failed" in ledger.outage
    assert not leaks("".join(said))


@pytest.mark.parametrize("encoding", ["UTF8", "SQL_ASCII"])
def test_any_text_is_forwarded_and_found(server, cli, tmp_path, encoding):
    server = Server(server.cluster, encoding)
    with ledger_of(tmp_path / "r", server.url, "二号线") as ledger:
        ledger.keep_image("电池", "B", "ab" * 32, "ot_chg: 55 °C\n")
        ledger.save(made := Attempt("电池-1", "二号线", operator="夜班\0\ud800", outcome="pass"))
        ledger.save(odd := Attempt("A\0\ud800", outcome="pass"))
        assert ledger.backlog == 2 == ledger.forward() and ledger.backlog == 0
    assert server.attempts() == [made, odd]
    assert cli("records", "list", "--records", server.url, "--barcode", "电*", "--json").json["total"] == 1
    assert cli("records", "image", "abab", "--records", server.url).out == "ot_chg: 55 °C\n"


def test_a_record_that_the_server_cannot_hold_holds_up_no_other(server, tmp_path):
    server = Server(server.cluster, "LATIN1")
    with ledger_of(tmp_path / "r", server.url) as ledger:
        for barcode in ("A", "电池", "µ-1"):
            ledger.save(attempt(barcode))
        ledger.save(attempt("B", image_name="p", image_revision="乙", image_hash="ab"))
        assert ledger.forward() == 3 and ledger.backlog == 1 and "LATIN1" in ledger.notices[0]
    assert [each.barcode for each in server.attempts()] == ["A", "µ-1", "B"]


@pytest.mark.parametrize("seed", range(2))
def test_forwarding_outlives_a_connection_that_goes_silent_at_any_point(server, tmp_path, seed):
    rng, made, outages = random.Random(seed), [], []
    with Relay(server.port) as relay, ledger_of(tmp_path / "r", server.url_for("line", port=relay.port)) as ledger:
        ledger.forward()
        ledger.central.timeout = 0.3
        for number in range(6):
            ledger.save(each := attempt(f"P{number}", minute=number))
            made.append(each)
            relay.silent_after = rng.randint(1, 14)
            with suppress(StoreError):
                ledger.forward()
            outages.append(ledger.outage)
        relay.silent_after, ledger.central.timeout = None, 30
        ledger.forward()
        assert (ledger.outage, ledger.backlog, ledger.notices) == ("", 0, [])
    assert any("no answer" in each for each in outages) and server.attempts() == made


def test_the_central_database_shows_what_is_running(server, tmp_path):
    with ledger_of(tmp_path / "r", server.url) as ledger, ledger.claimed(each := Attempt("A")):
        ledger.save(each)
        ledger.forward()
        assert server.attempts()[0].outcome == "running"
        server.sql("UPDATE stores SET seen = now() - interval '1 minute'")
        assert server.attempts()[0].outcome == "aborted"


def test_a_fault_of_any_kind_does_not_end_the_forwarder(server, tmp_path, monkeypatch):
    with ledger_of(tmp_path / "r", server.url) as ledger:
        with monkeypatch.context() as patch:
            patch.setattr(ledger.store, "unsent", lambda *_arguments, **_more: 1 / 0)
            forwarding = ledger.forwarding()
            forwarding.__enter__()
            deadline = time.monotonic() + 30
            while not ledger.outage:
                assert time.monotonic() < deadline
                time.sleep(0.01)
        make(ledger, "A", serial=False)
        forwarding.__exit__(None, None, None)
    assert len(server.attempts()) == 1


@pytest.mark.skipif(os.name == "nt", reason="Ctrl-C cannot be sent to one process on Windows")
def test_sync_stops_on_ctrl_c_while_the_server_is_silent(server, store):
    store.save(attempt("A"))
    with Relay(server.port) as relay:
        relay.silent_after = 6
        url = server.url_for("line", port=relay.port)
        command = [sys.executable, "-m", "jtmprog", "records", "sync", "--central", url]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as sync:
            assert relay.went_silent.wait(60)
            sync.send_signal(signal.SIGINT)
            # Sooner than the station would give up by itself.
            assert sync.wait(8) == 130 and "Traceback" not in sync.stderr.read()
    assert store.backlog() == 1
