"""Against a real PostgreSQL server, which these tests start on loopback."""

# ruff: noqa: F811

import subprocess
import sys
import threading
import time

import pytest

from jtmprog.errors import StoreError
from jtmprog.records.database import Selection
from jtmprog.records.ledger import Ledger
from jtmprog.records.model import Attempt
from jtmprog.records.store import Store, mark_sent
from jtmprog.records.sync.central import Central, store_attempts
from tests.records.making import station
from tests.records.postgres import server  # noqa: F401
from tests.support import BQ_NI, JTM


def await_passes(server, count):
    """They are forwarded in the background."""
    deadline = time.monotonic() + 60
    while [each.outcome for each in server.attempts()] != ["pass"] * count:
        assert time.monotonic() < deadline
        time.sleep(0.2)


def test_stopped_in_mid_shift_nothing_is_lost_and_nothing_is_twice(server, tmp_path):
    command = [sys.executable, "-m", "jtmprog", "line", "run", JTM, *station(server, tmp_path, "one")]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as line:
        for batch, meanwhile in enumerate((server.stop, lambda: None, server.start)):
            line.stdin.write("".join(f"P{batch}-{n}\n" for n in range(20)))
            line.stdin.flush()
            for n in range(20):
                assert line.stdout.readline().startswith(f"PASS  P{batch}-{n} ")
                if n == 5:
                    meanwhile()
        await_passes(server, 60)
        errors = line.communicate()[1]
    assert line.returncode == 0 and "could not be checked" in errors and "hunter2" not in errors
    with Store(tmp_path / "one.sqlite") as store:
        assert server.attempts() == list(store.select(Selection()))


def test_a_duplicate_is_refused_while_reachable_and_reported_when_it_was_not(server, cli, tmp_path):
    one, two = station(server, tmp_path, "one"), station(server, tmp_path, "two")
    assert cli("line", "run", JTM, *one, stdin="P1\nP2\n").code == 0
    refused = cli("line", "run", JTM, *two, stdin="P1\n")
    assert refused.code == 4 and "already passed, at one" in refused.out
    server.stop()
    assert cli("line", "run", JTM, *two, stdin="P2\n").code == 0
    assert cli("records", "sync", *two, "--json").kind == (3, "record-store")
    server.start()
    synced = cli("records", "sync", *two, "--json").json
    assert (synced["forwarded"], synced["duplicates"]) == (1, ["P2"])
    assert cli("records", "sync", *two, "--json").json["forwarded"] == 0
    assert cli("records", "report", "--records", server.url, "-o", tmp_path / "r.html", "--json").json[
        "duplicates"
    ] == ["P2"]


def test_forwarding_twice_or_out_of_order_changes_nothing(server, tmp_path):
    with Store(tmp_path / "r") as store, Central(server.url) as central:
        store.save(attempt := Attempt("P1"))
        early = store.unsent(9)
        attempt.outcome = "pass"
        store.save(attempt)
        with store.transaction("update") as connection:
            mark_sent(connection, early)
        for rows in (store.unsent(9), early, store.unsent(9)):
            with central.transaction("write to") as connection:
                store_attempts(connection, rows)
    assert server.attempts() == [attempt]


def test_no_two_stations_give_one_serial(server, tmp_path):
    given = []

    def work(name):
        with Store(tmp_path / name) as store, Central(server.url) as central:
            ledger = Ledger(store, central, name, lease_size=3)
            given.extend([ledger.next_serial("product", 100) for _ in range(20)])

    threads = [threading.Thread(target=work, args=(f"s{n}",)) for n in range(4)]
    [thread.start() for thread in threads]
    [thread.join() for thread in threads]
    assert len(set(given)) == 80 and min(given) == 100


def test_a_lease_outlives_an_outage_and_then_runs_out_clearly(server, tmp_path):
    with Store(tmp_path / "r") as store, Central(server.url) as central:
        assert Ledger(store).next_serial("product", 1) == 1  # from before it joined the factory
        ledger = Ledger(store, central, "one", lease_size=2)
        assert ledger.next_serial("product", 1) == 2
        server.stop()
        assert ledger.next_serial("product", 1) == 3
        with pytest.raises(StoreError, match="no serial numbers left"):
            ledger.next_serial("product", 1)


def test_a_pack_keeps_its_serial_at_another_station(server, cli, tmp_path):
    for name, scans in (("one", "X\n"), ("two", "Y\nX\n")):
        assert cli("line", "run", BQ_NI, *station(server, tmp_path, name, 10), "--rework", stdin=scans).code == 0
    assert [(each.barcode, each.serial) for each in server.attempts()] == [("X", 1), ("Y", 11), ("X", 1)]


def test_fixtures_share_one_lease_and_a_run_without_the_station_file_keeps_to_it(server, tmp_path):
    with Store(tmp_path / "r") as store, Central(server.url) as central:
        ledger, given = Ledger(store, central, "one", lease_size=20), []
        threads = [threading.Thread(target=lambda: given.append(ledger.next_serial("p", 1))) for _ in range(8)]
        [thread.start() for thread in threads]
        [thread.join() for thread in threads]
        given += [Ledger(store).next_serial("p", 1) for _ in range(12)]
        assert sorted(given) == list(range(1, 21))
        with pytest.raises(StoreError, match="used up"):
            Ledger(store).next_serial("p", 1)
