"""URL options, several hosts and PgBouncer, against the tests' own PostgreSQL server on loopback."""

import shutil
import socket
import subprocess
import tempfile
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

import psycopg
import pytest
import sqlalchemy as sa

from jtmprog.records.database_url import parse_url
from jtmprog.records.selection import Selection
from jtmprog.records.sync.central import Central
from tests.records.making import attempt, ledger_of
from tests.support import JTM, need_program


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def pgbouncer(server, mode, roles=("line",)):
    """Yield the port of a PgBouncer with its default settings, which takes its server sessions in turn."""
    program = need_program("pgbouncer", Path("/usr/sbin"))
    port = free_port()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "users").write_text("".join(f'"{role}" ""\n' for role in roles))
        (folder / "pgbouncer.ini").write_text(
            f"[databases]\n* = host=127.0.0.1 port={server.port}\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
            f"auth_type = trust\nauth_file = users\npool_mode = {mode}\nserver_round_robin = 1\n"
        )
        user = server.cluster._user  # PgBouncer refuses to run as root
        if user:
            shutil.chown(folder, **user)
        with subprocess.Popen([program, "-q", "pgbouncer.ini"], cwd=folder, **user) as process:
            try:
                wait_for_port(port)
                yield port
            finally:
                process.terminate()


def wait_for_port(port):
    for _ in range(1000):
        with suppress(ConnectionError), socket.create_connection(("127.0.0.1", port)):
            return
        time.sleep(0.02)
    pytest.fail("PgBouncer did not start.")


def session_state(url):
    """Open two server sessions at once, and return what an earlier client has left in each."""
    query = """SELECT current_setting('search_path'), current_setting('statement_timeout'),
        (SELECT count(*) FROM pg_prepared_statements), (SELECT count(*) FROM pg_locks WHERE locktype = 'advisory'),
        (SELECT count(*) FROM pg_class WHERE relpersistence = 't')"""
    with psycopg.connect(url) as one, psycopg.connect(url) as two:
        return {one.execute(query).fetchone(), two.execute(query).fetchone()}


CLEAN = {('"$user", public', "0", 0, 0, 0)}


def run_line(cli, tmp_path, url, scans, name="one"):
    path = tmp_path / f"{name}.yaml"
    path.write_text(f"format: 1\nname: {name}\ncentral: '{url}'\nfixtures: [{{name: A, port: 'sim:'}}]\n")
    options = ("--station", path, "--records", tmp_path / f"{name}.sqlite")
    result = cli("line", "run", JTM, *options, stdin=scans)
    synced = cli("records", "sync", *options)
    assert synced.code == 0, synced.err
    return result


def schemas_with_tables(server):
    return server.sql("SELECT DISTINCT schemaname FROM pg_tables WHERE schemaname IN ('public', 'factory')")


def show(central, *names):
    return tuple(central.rows(sa.select(*map(sa.func.current_setting, names)))[0])


def driver_parameters(central):
    with central.transaction("read") as connection:
        return connection.connection.driver_connection.info.get_parameters()


@pytest.mark.parametrize(
    "query", ["search_path=factory", "options=-csearch_path%3Dfactory", "options=--search-path=factory,public"]
)
def test_the_tables_are_made_in_the_search_path(server, query):
    server.sql("CREATE SCHEMA factory")
    with Central(f"{server.url}?{query}") as central:
        assert list(central.select(Selection())) == []
    assert schemas_with_tables(server) == [("factory",)]


def test_a_url_overrides_only_the_defaults_that_it_names(server):
    names = ("statement_timeout", "idle_in_transaction_session_timeout", "application_name", "transaction_isolation")
    with Central(server.url) as central:
        assert show(central, *names) == ("2min", "15s", "", "read committed")
        assert driver_parameters(central).items() >= {"connect_timeout": "2", "tcp_user_timeout": "3000"}.items()
    options = r"-c statement_timeout=7s -c application_name=line\ 4 -c default_transaction_isolation=serializable"
    with Central(f"{server.url}?connect_timeout=20&keepalives_idle=9&options={quote(options)}") as central:
        assert show(central, *names) == ("7s", "15s", "line 4", "serializable")
        wanted = {"connect_timeout": "20", "tcp_user_timeout": "21000", "keepalives_idle": "9", "keepalives_count": "2"}
        assert driver_parameters(central).items() >= wanted.items()


@pytest.mark.parametrize(
    ("query", "code", "cause"),
    [
        ("connect_timeout=zqx", 2, "whole number"),
        ("options=zqx", 2, "-c name=value"),
        ("host=127.0.0.1,127.0.0.1&port=1,2,3", 2, "do not match"),
        ("options=-czqx=1", 3, "refuses a setting"),
        ("statement_timeout=zqx", 3, "refuses a setting"),
    ],
)
def test_a_bad_option_is_explained_and_not_quoted(server, cli, query, code, cause):
    result = cli("records", "list", "--records", f"{server.url}?{query}")
    assert result.code == code and cause in result.err
    assert "zqx" not in result.err and "hunter2" not in result.err


def test_several_hosts_are_parsed_as_libpq_does():
    url = parse_url("postgresql://line:a,b:1@c@one:5433,[::1],two/packs?search_path=x")
    assert (url.password, url.database) == ("a,b:1@c", "packs")
    assert url.query == {"host": "one,::1,two", "port": "5433,,", "search_path": "x"}


def test_the_next_host_is_used_when_one_is_down(server, cli):
    with socket.socket() as down:
        down.bind(("127.0.0.1", 0))  # the port is ours, and refuses connections
        first = f"127.0.0.1:{down.getsockname()[1]}"
        with Central(server.url.replace("@", f"@{first},")) as central:
            assert driver_parameters(central)["target_session_attrs"] == "read-write"
        result = cli("records", "list", "--records", f"postgresql://line:hunter2@{first},{first}/packs")
    assert result.code == 3 and "127.0.0.1,127.0.0.1/packs" in result.err and "hunter2" not in result.err


@pytest.mark.parametrize("mode", ["session", "transaction"])
def test_stations_and_a_read_only_role_work_through_pgbouncer(server, cli, tmp_path, mode):
    reader = f"reader_{uuid.uuid4().hex[:8]}"
    server.sql(f"CREATE SCHEMA factory; CREATE ROLE {reader} LOGIN; GRANT USAGE ON SCHEMA factory TO {reader}")
    with pgbouncer(server, mode, ("line", reader)) as port:
        line_url, reader_url = server.url_for("line", port=port), server.url_for(reader, port=port)
        assert session_state(line_url) == session_state(reader_url) == CLEAN
        url = f"{line_url}?options=-csearch_path%3Dfactory"
        barcodes = [f"P{number}" for number in range(7)]
        assert run_line(cli, tmp_path, url, "\n".join(barcodes)).code == 0
        assert schemas_with_tables(server) == [("factory",)]

        # Records that wait to be indexed make a read-only role index them in temporary tables.
        server.sql(f"GRANT SELECT ON ALL TABLES IN SCHEMA factory TO {reader}")
        server.sql("UPDATE factory.attempts SET body = body")
        with Central(f"{reader_url}?search_path=factory", reading=True) as central:
            for _ in range(2):
                assert [each.barcode for each in central.select(Selection())] == barcodes
                assert central._has_overlay and session_state(reader_url) == CLEAN
            assert run_line(cli, tmp_path, url, "Q1\n", "two").code == 0
        assert session_state(line_url) == session_state(reader_url) == CLEAN


@pytest.mark.parametrize("mode", ["session", "transaction"])
def test_the_digest_chain_and_the_component_index_work_through_pgbouncer(server, cli, tmp_path, mode):
    server.sql("CREATE SCHEMA factory")
    with pgbouncer(server, mode) as port:
        url = f"{server.url_for('line', port=port)}?search_path=factory"

        def work(name):
            with ledger_of(tmp_path / f"{name}.sqlite", url, name) as ledger:
                for number in range(3):
                    made = attempt(f"{name}{number}", components={"cell_lot": [f"CL{number}"]})
                    made.lots = ["cell_lot"]
                    ledger.save(made)
                    ledger.forward()

        with ThreadPoolExecutor() as pool:
            list(pool.map(work, "AB"))
        checked = cli("records", "check", "--records", url, "--json").json
        assert (checked["findings"], checked["links"]) == ([], 6)
        listed = cli("records", "list", "--records", url, "--component", "cl1", "--json").json
        assert sorted(each["barcode"] for each in listed["records"]) == ["A1", "B1"]
        server.sql("UPDATE factory.attempts SET body = body || ' ' WHERE barcode = 'A1'")
        findings = cli("records", "check", "--records", url, "--json").json["findings"]
        assert [each["problem"] for each in findings] == ["altered"]
