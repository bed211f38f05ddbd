"""A real PostgreSQL server on loopback, and a relay in front of it that can go silent."""

import os
import shutil
import socket
import subprocess
import tempfile
import threading
import uuid
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psycopg
import pytest

from jtmprog.records.selection import Selection
from jtmprog.records.sync.central import Central
from tests.support import need_program

PASSWORD = "hunter2"


class Cluster:
    def __init__(self):
        self._bin = Path(need_program("initdb", *sorted(Path("/usr/lib/postgresql").glob("*/bin")))).resolve().parent
        self.folder = Path(tempfile.mkdtemp())
        # PostgreSQL refuses to run as root.
        self._user = {"user": "nobody"} if hasattr(os, "geteuid") and os.geteuid() == 0 else {}
        if self._user:
            shutil.chown(self.folder, "nobody")
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.running = False
        self._run("initdb", "-U", "line", "-A", "trust", "-E", "UTF8", "--locale=C", "--no-sync")
        # Only the role `guarded` is asked for its password.
        rules = "host all guarded 127.0.0.1/32 scram-sha-256\nhost all all 127.0.0.1/32 trust\n"
        (self.folder / "data" / "pg_hba.conf").write_text(rules)

    def _run(self, program, *arguments, check=True):
        command = [self._bin / program, "-D", self.folder / "data", *arguments]
        subprocess.run(
            command, check=check, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, cwd=self.folder, **self._user
        )

    def start(self):
        if not self.running:
            settings = f"-h 127.0.0.1 -p {self.port} -c unix_socket_directories= -c fsync=off"
            self._run("pg_ctl", "start", "-w", "-o", settings)
            self.running = True

    def stop(self):
        self._run("pg_ctl", "stop", "-m", "immediate", check=False)
        self.running = False


@contextmanager
def cluster():
    made = Cluster()
    try:
        made.start()
        yield made
    finally:
        made.stop()
        shutil.rmtree(made.folder)


class Server:
    """One new database in a cluster."""

    def __init__(self, within, encoding="UTF8"):
        within.start()
        self.cluster = within
        self.start, self.stop, self.port = within.start, within.stop, within.port
        self.name = f"packs_{uuid.uuid4().hex[:8]}"
        self.url = self.url_for("line")
        self.sql(f"CREATE DATABASE {self.name} TEMPLATE template0 ENCODING '{encoding}'", database="postgres")

    def url_for(self, role, password=PASSWORD, port=None):
        return f"postgresql://{role}:{password}@127.0.0.1:{port or self.port}/{self.name}"

    def connect(self, role="line", database=None):
        where = {"host": "127.0.0.1", "port": self.port, "dbname": database or self.name}
        return psycopg.connect(**where, user=role, autocommit=True, client_encoding="utf8")

    def sql(self, statement, values=None, database=None):
        with self.connect(database=database) as connection:
            cursor = connection.execute(statement, values)
            return cursor.fetchall() if cursor.description else None

    def _copy(self, source, target):
        self.sql(f"DROP DATABASE IF EXISTS {target} WITH (FORCE)", database="postgres")
        others = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = %s"
        self.sql(others, [source], database="postgres")
        self.sql(f"CREATE DATABASE {target} TEMPLATE {source}", database="postgres")

    def snapshot(self):
        self._copy(self.name, f"{self.name}_then")

    def rewind(self):
        self._copy(f"{self.name}_then", self.name)

    def attempts(self):
        with Central(self.url) as central:
            return list(central.select(Selection()))


_SHARED = pytest.StashKey()


@pytest.fixture
def server(request):
    """A database of its own, in a cluster that lasts for the whole run."""
    config = request.config
    if _SHARED not in config.stash:
        stack = ExitStack()
        config.add_cleanup(stack.close)
        config.stash[_SHARED] = stack.enter_context(cluster())
    return Server(config.stash[_SHARED])


class Relay:
    """Once it has passed `silent_after` more messages to the server, the connection that sent the last goes dead.

    It stays open and acknowledged, as behind a frozen proxy. A new connection works, unless `frozen`.
    """

    def __init__(self, port):
        self._target, self._sockets = port, []
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        self.silent_after, self.frozen, self.went_silent = None, False, threading.Event()
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_error):
        for each in (self._listener, *self._sockets):
            with each, suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)

    def _accept(self):
        with suppress(OSError):
            while True:
                client = self._listener.accept()[0]
                server, dead = socket.create_connection(("127.0.0.1", self._target)), threading.Event()
                self._sockets += (client, server)
                for ends in ((client, server, True), (server, client, False)):
                    ends[0].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    threading.Thread(target=self._pump, args=(*ends, dead), daemon=True).start()

    def _pump(self, source, target, counted, dead):
        with suppress(OSError):
            while data := source.recv(65536):
                if dead.is_set():
                    continue
                if counted and self._is_last():
                    dead.set()
                    self.went_silent.set()
                target.sendall(data)
            target.shutdown(socket.SHUT_RDWR)

    def _is_last(self):
        if self.silent_after is None:
            return self.frozen
        self.silent_after -= 1
        if self.silent_after > 0:
            return False
        self.silent_after = None
        return True
