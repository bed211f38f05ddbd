"""The central PostgreSQL database, which stations forward their records to and lease serials from."""

import socket
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime, timedelta
from typing import Any

import sqlalchemy as sa

from jtmprog.errors import StoreError
from jtmprog.records import chain, migrations, schema
from jtmprog.records.database import Database
from jtmprog.records.database_url import is_url, parse_url
from jtmprog.records.schema import attempts, leases, stores, summaries
from jtmprog.records.sync.postgres import PostgresEndpoint, is_pooled

__all__ = ["Central", "UnstorableRecord", "is_url"]

_SETUP_LOCK = 0x6A746D  # so that two stations which start together do not both create the tables
_INDEX_LOCK = _SETUP_LOCK + 1
STATION_TIMEOUT, QUERY_TIMEOUT, _MIGRATION_TIMEOUT = 10.0, 120.0, 600.0
_HEARD_WITHIN = timedelta(seconds=30)
_MAY_WRITE = """SELECT current_setting('transaction_read_only') = 'off'
    AND (SELECT CASE WHEN {migrating} THEN pg_has_role(relowner, 'USAGE') ELSE has_table_privilege(oid, 'INSERT') END
         FROM pg_class WHERE oid = 'attempts'::regclass)"""


class UnstorableRecord(StoreError):
    """The server answered, and cannot store what it was sent."""


class Central(Database):
    """A connection to the central database. Every transaction has a deadline."""

    hint = "Check the network and the server. The station's own records are safe, and are forwarded later."

    def __init__(self, url: str, *, reading: bool = False) -> None:
        """Connect on first use. With `reading`, the timeout is longer and a read-only role is enough."""
        self._endpoint = PostgresEndpoint(parse_url(url), writing=not reading)
        super().__init__(self._endpoint.engine, f"the central database {self._endpoint.name}")
        self._reading = reading
        self.timeout = QUERY_TIMEOUT if reading else STATION_TIMEOUT
        self._prepared = self._closed = self._hung_up = False
        self._socket: socket.socket | None = None
        self._pinned: sa.Connection | None = None  # see `_pin`
        sa.event.listen(self._engine, "do_connect", self._connect)

    def _connect(self, dialect: sa.Dialect, _record: object, arguments: list[Any], named: dict[str, Any]) -> Any:
        connection = dialect.connect(*arguments, **named)
        self._hang_up()
        # A handle of our own, since the driver may close its one, and the number then be another file's.
        self._socket = socket.socket(fileno=socket.dup(connection.fileno()))
        # It may have been restored meanwhile, to before its migration.
        self._prepared = self._hung_up = self._has_overlay = False
        return connection

    def _hang_up(self) -> None:
        """End whatever wait the driver is in. A frozen server or a proxy trips none of the network's time-outs."""
        handle, self._socket, self._hung_up = self._socket, None, True
        if handle is not None:
            with handle, suppress(OSError):
                handle.shutdown(socket.SHUT_RDWR)

    def close(self) -> None:
        self._closed = True
        if self._lock.acquire(blocking=False):
            self._unpin()
            super().close()
            self._lock.release()
        self._hang_up()

    @contextmanager
    def _deadline(self, seconds: float) -> Iterator[None]:
        done = threading.Event()

        def watch() -> None:
            # Again and again, since the pool answers a dead connection by making another.
            while not done.wait(seconds):
                self._hang_up()

        threading.Thread(target=watch, daemon=True).start()
        try:
            yield
        finally:
            done.set()

    @contextmanager
    def transaction(self, doing: str) -> Iterator[sa.Connection]:
        with self._lock, schema.reported(f"{doing} {self.name}", self.hint), self._explained():
            if self._closed:
                raise StoreError(f"Cannot {doing} {self.name}: it has been closed.", hint=self.hint)
            with self._connection() as connection, self._begin(connection, self.timeout):
                yield connection

    @contextmanager
    def _connection(self) -> Iterator[sa.Connection]:
        """Yield a connection to a database whose schema is up to date."""
        if self._pinned is not None and self._pinned.invalidated:
            self._unpin()
        if self._pinned is not None:
            yield self._pinned
            return
        with ExitStack() as stack:
            with self._deadline(self.timeout):
                connection = stack.enter_context(self._engine.connect())
            if not self._prepared:
                self._prepare(connection)
            if connection is self._pinned:
                stack.pop_all()
            yield connection

    @contextmanager
    def _begin(self, connection: sa.Connection, seconds: float) -> Iterator[None]:
        """Run one transaction with the URL's settings and a deadline. On a pinned connection it is a savepoint."""
        pinned = connection is self._pinned
        with self._deadline(seconds), connection.begin_nested() if pinned else connection.begin():
            if not pinned:
                self._endpoint.apply_settings(connection)
            yield

    def _pin(self, connection: sa.Connection) -> None:
        """Begin a transaction that is never committed, to hold a read-only role's temporary tables.

        After a commit, a pooler could give the session, with those tables in it, to another client.
        """
        with self._deadline(self.timeout):
            self._endpoint.apply_settings(connection)
            connection.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = '10min'")
        self._pinned = connection

    def _unpin(self) -> None:
        connection, self._pinned = self._pinned, None
        if connection is not None:
            connection.invalidate()  # a rollback would wait for the network
            connection.close()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        self._hung_up = False
        try:
            yield
        except sa.exc.DataError as error:
            raise UnstorableRecord(
                str(error.orig).partition("\n")[0], hint="Give the database the encoding UTF8."
            ) from None
        except sa.exc.DBAPIError:
            self._prepared = self._prepared and self._read_only
            if self._hung_up:
                raise StoreError(f"There is no answer from {self.name}.", hint=self.hint) from None
            raise

    def _prepare(self, connection: sa.Connection) -> None:
        with self._begin(connection, self.timeout):
            found = migrations.version_of(connection, self.name)
            old = found < migrations.VERSION
            self._read_only = found > 0 and not connection.scalar(sa.text(_MAY_WRITE.format(migrating=old)))
            needs_overlay = self._read_only and (old or connection.scalar(sa.select(schema.pending.c.id).limit(1)))
            needs_pin = needs_overlay and is_pooled(connection)
        if self._read_only and not self._reading:
            hint = "Check the role's rights. After an upgrade, run `jtmprog records sync` once as the tables' owner."
            raise StoreError(f"This role may not {'upgrade' if old else 'write to'} {self.name}.", hint=hint)
        if needs_pin:
            self._pin(connection)
        if old or needs_overlay:
            try:
                with self._begin(connection, _MIGRATION_TIMEOUT):
                    self._update(connection, found)
            except BaseException:
                self._unpin()
                raise
        self._prepared = True

    def _update(self, connection: sa.Connection, found: int) -> None:
        if not self._read_only:
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_SETUP_LOCK)))
            migrations.migrate(connection, migrations.version_of(connection, self.name))
        else:
            migrations.overlay(connection, found)
            self._has_overlay = True

    @contextmanager
    def _indexing(self) -> Iterator[sa.Connection]:
        with self.transaction("index") as connection:
            # An overlay is private, and a pinned transaction would never release the lock.
            if not self._has_overlay:
                connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_INDEX_LOCK)))
            yield connection

    def running(self) -> list[str]:
        query = sa.select(stores.c.running).where(stores.c.seen > sa.func.statement_timestamp() - _HEARD_WITHIN)
        return [each for row in self.rows(query) for each in row.running.split()]

    def now(self) -> datetime:
        moment: datetime = self.rows(sa.select(sa.func.statement_timestamp()))[0][0]
        return moment

    def revisions(self, ids: list[str]) -> dict[str, int]:
        query = sa.select(attempts.c.id, attempts.c.revision).where(attempts.c.id.in_(ids))
        return {row.id: row.revision for row in self.rows(query)}

    def has_serial(self, series: str, serial: int) -> bool:
        return bool(
            self.rows(
                sa.select(summaries.c.id).where(summaries.c.serial == serial, summaries.c.series == series).limit(1)
            )
        )


def store_attempts(connection: sa.Connection, rows: list[dict[str, Any]]) -> None:
    """Store forwarded attempts. This is safe to repeat: a row replaces only an unfinished revision of itself."""
    if not rows:
        return
    insert = schema.insert(connection, attempts)
    changes = {name: insert.excluded[name] for name in ("outcome", "simulated", "body", "revision", "forwarded")}
    for name in ("outcome", "simulated", "body"):
        changes[name] = sa.case((chain.UNFINISHED, changes[name]), else_=attempts.c[name])
    newer = attempts.c.revision < insert.excluded.revision
    statement = insert.on_conflict_do_update(index_elements=["id"], set_=changes, where=newer)
    connection.execute(statement, [row | {"forwarded": row["revision"]} for row in rows])


def lease_serials(connection: sa.Connection, series: str, first: int, count: int, station: str) -> range:
    """Lease `count` serials, starting after every number that a record has, even if the counter is behind."""
    used = connection.scalar(
        sa.select(sa.func.max(summaries.c.serial)).where(schema.HAS_SERIAL, summaries.c.series == series)
    )
    start = schema.take_serials(connection, series, first if used is None else max(first, used + 1), count)
    connection.execute(leases.insert().values(series=series, next=start, last=start + count - 1, station=station))
    return range(start, start + count)
