"""A station's own records, in a SQLite file. A saved record is on the disk when `save` returns."""

import json
import sqlite3
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

import platformdirs
import sqlalchemy as sa

from jtmprog.errors import BadInput, PackState, StoreError
from jtmprog.interrupt import uninterrupted
from jtmprog.records import chain, migrations, model, notes, restore_detection, schema, sqlite_file
from jtmprog.records.claims import Claims
from jtmprog.records.database import Database
from jtmprog.records.database_url import is_url
from jtmprog.records.hook_queue import HookQueue
from jtmprog.records.index import parse_record
from jtmprog.records.model import Attempt
from jtmprog.records.restore_detection import Checkpoint, StoreMetadata
from jtmprog.records.schema import attempts, storable

# An open attempt is stored as if it had already been killed, so that nothing needs repair after a kill.
_UNFINISHED = {
    "outcome": "aborted",
    "pack_state": PackState.UNKNOWN,
    "error_kind": "unfinished",
    "error_message": "The run did not finish: it was killed, or its station has not been heard from since.",
}
ROWID = sa.literal_column("rowid", sa.Integer)
# `light` is a write that need not outlive a power cut, and so does not wait for the disk.
Mode = Literal["read", "light", "durable"]


def default_path() -> Path:
    return platformdirs.user_data_path("jtmprog", appauthor=False) / "records.sqlite"


def path_of(place: Path | str | None) -> Path:
    """Return the record file that `--records` names, or the default one."""
    if place and is_url(str(place)):
        hint = "A station keeps its own file. Name the factory's database as `central` in the station file."
        raise BadInput("--records needs a file here, and was given a database's URL.", hint=hint)
    return Path(place) if place else default_path()


def row_of(attempt: Attempt) -> dict[str, Any]:
    body = attempt.to_dict() | (_UNFINISHED if attempt.outcome is None else {})
    columns = {column.name: body[column.name] for column in attempts.c if column.name in body}
    columns |= {name: storable(body[name]) for name in ("barcode", "station", "image_name")}
    return columns | {"revision": 1, "forwarded": 0, "body": json.dumps(body, separators=(",", ":"))}


class Store(Database):
    """A station's record file. Threads and processes may share it."""

    def __init__(self, path: Path | str | None = None, *, reading: bool = False) -> None:
        """Open or create the file. With `reading`, a backup is not changed, and the media may be read-only."""
        sqlite_file.require_version()
        given = path_of(path)
        # SQLite's name for records that are not to be kept. Claims need a folder, so it gets one for its lifetime.
        self._scratch = tempfile.TemporaryDirectory() if str(given) == ":memory:" else None
        if self._scratch is not None:
            given = Path(self._scratch.name, "records.sqlite")
        with schema.reported(f"make the folder of {given}"):
            given.parent.mkdir(parents=True, exist_ok=True)
        # Only now: on Windows a path resolves otherwise while another process is making its folder.
        self.path = given.resolve()
        self._origin = ""
        self._hook_queue: HookQueue | None = None
        self._closed = False
        self._mode: Mode = "read"
        self._claims, self._checkpoint = Claims(self.path), Checkpoint(self.path)
        super().__init__(sa.create_engine("sqlite://", poolclass=sa.StaticPool, creator=self._connect), str(given))
        sa.event.listen(self._engine, "begin", self._begin)
        try:
            with schema.reported(f"open {given}"):
                self._read_only = reading and not sqlite_file.may_update(self.path)
                self._open(reading=reading)
            if not self._read_only:
                self._record_killed_changes()
        except BaseException:
            self.close()
            raise

    def _connect(self) -> sqlite3.Connection:
        self._driver = (sqlite_file.connect_read_only if self._read_only else sqlite_file.connect)(self.path)
        return self._driver

    def _begin(self, _connection: sa.Connection) -> None:
        if self._mode == "read" or self._read_only:
            self._driver.execute("BEGIN")
        else:
            self._driver.execute(f"PRAGMA synchronous={'FULL' if self._mode == 'durable' else 'NORMAL'}")
            # A write takes its lock at the start. One that began as a read could not wait for another process.
            self._driver.execute("BEGIN IMMEDIATE")

    def _open(self, *, reading: bool) -> None:
        with self.transaction("open", "read") as connection:
            found = migrations.version_of(connection, self.name)
        if self._read_only:
            self._overlay(found)
            return
        sqlite_file.use_wal(self._driver)
        if reading and found >= migrations.VERSION:
            return
        with self.transaction("open") as connection:
            # Asked again, now that no other process can be migrating it.
            found = migrations.version_of(connection, self.name)
            self._migrate(connection, found)
            if not reading:
                self._identify(connection, new=found == 0)
        if not reading:
            self.write_checkpoint()

    def _overlay(self, found: int) -> None:
        if found == 0:
            raise StoreError(f"{self.name} holds no records.", hint="Name another file with --records.")
        if found < migrations.VERSION or self.pending_count():
            with self.transaction("open") as connection:
                migrations.overlay(connection, found)
            self._has_overlay = True

    def _migrate(self, connection: sa.Connection, found: int) -> None:
        if 0 < found < migrations.VERSION:
            backup = self.path.with_name(f"{self.path.name}.v{found}-{model.utc_now():%Y%m%dT%H%M%S}.bak")
            with schema.reported(f"back {self.name} up, so it was not upgraded"):
                sqlite_file.back_up(self.path, backup)
        migrations.migrate(connection, found)

    def _identify(self, connection: sa.Connection, *, new: bool) -> None:
        own = restore_detection.load(connection)
        if new:
            own.home = restore_detection.home_of(self.path)
            self._checkpoint.remove()
        else:
            from_backup = sqlite_file.is_backup(self._driver)
            restore_detection.detect_restore(connection, own, self.path, from_backup=from_backup)
            chain.note_loss(connection, self._checkpoint.chain_head(own.origin), restored=from_backup)
        connection.exec_driver_sql("PRAGMA user_version=0")
        restore_detection.save(connection, own)
        self.id, self._origin = own.id, own.origin

    def _record_killed_changes(self) -> None:
        """Save the record of each bench command that was killed while it could change a pack."""
        if self.rows(sa.select(schema.open_changes.c.id).limit(1)):
            with self.transaction("save the record in") as connection:
                notes.add_killed_changes(connection, self._claims.live(connection), self.name)
            self.write_checkpoint()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._claims.close()
            super().close()
            if self._scratch is not None:
                self._scratch.cleanup()

    @contextmanager
    def transaction(self, doing: str, mode: Mode = "durable") -> Iterator[sa.Connection]:
        with uninterrupted(), self._lock, schema.reported(f"{doing} {self.name}"):
            if self._closed:
                raise StoreError(f"Cannot {doing} {self.name}: it has been closed.")
            self._mode = mode
            with self._engine.begin() as connection:
                yield connection

    def _indexing(self) -> AbstractContextManager[sa.Connection]:
        return self.transaction("index", "light")

    def rows(self, query: sa.Executable, values: dict[str, Any] | None = None) -> Sequence[Any]:
        with self.transaction("read", "read") as connection:
            return connection.execute(query, values).all()

    def state(self) -> StoreMetadata:
        with self.transaction("read", "read") as connection:
            return restore_detection.load(connection)

    @contextmanager
    def changing_state(self, mode: Mode = "durable") -> Iterator[tuple[sa.Connection, StoreMetadata]]:
        with self.transaction("update", mode) as connection:
            own = restore_detection.load(connection)
            yield connection, own
            restore_detection.save(connection, own)
        self.id = own.id

    def write_checkpoint(self) -> None:
        """Update the checkpoint file, by which a restore or the removal of the newest records is detected."""
        if not self._origin:  # opened for reading
            return
        with suppress(StoreError):
            # A loss is committed in the first round, so that the second can replace the mark that showed it.
            for _round in range(2):
                with self.transaction("mark") as connection:
                    if not chain.note_loss(connection, self._checkpoint.chain_head(self._origin)):
                        self._checkpoint.write(connection, self._origin)
                        return

    def marked_head(self) -> chain.Head:
        with self.reading() as connection:
            # A backup that has been put in the file's place is known to be behind.
            if sqlite_file.is_backup(self._driver):
                return chain.Head()
            origin = restore_detection.load(connection).origin
        return self._checkpoint.chain_head(origin)

    def file_id(self) -> str:
        return self.state().id

    def reading(self) -> AbstractContextManager[sa.Connection]:
        return self.transaction("read", "read")

    def queue_for_hook(self, station: str, longest_try: float) -> HookQueue:
        """From now on, queue each finished record for this station's `after` hook. Return the queue."""
        self._hook_queue = HookQueue(self.transaction, station, longest_try)
        return self._hook_queue

    def save(self, attempt: Attempt) -> None:
        """Save an attempt. A finished one joins the chain and the `after` hook's queue in the same transaction."""
        attempt.store = attempt.store or self.id
        row = row_of(attempt)
        with self.transaction("save the record in") as connection:
            if not connection.execute(_SAVE_AGAIN, {f"new_{name}": row[name] for name in _CHANGING}).rowcount:
                connection.execute(attempts.insert(), row)
            if attempt.outcome is not None:
                chain.add_saved(connection, attempt.id)
            if attempt.outcome is not None and self._hook_queue is not None:
                self._hook_queue.add_saved(connection, attempt.id, json.dumps(attempt.to_dict()))

    def last_rank(self, before: datetime) -> list[datetime]:
        """Return the rank of the attempt that was saved last, if there is one and it is earlier than `before`."""
        rows = self.rows(sa.select(attempts.c.body).order_by(ROWID.desc()).limit(1))
        with suppress(StoreError):  # a damaged record must not stop the next
            ranks = [parse_record(row.body, self.name).rank for row in rows]
            return [rank for rank in ranks if rank < before]
        return []

    @contextmanager
    def claimed(self, attempt: Attempt) -> Iterator[None]:
        """Reserve the attempt's barcode against every other fixture and process that uses this file."""
        taken = attempt.id in self._claims.held
        try:
            if not taken:
                self._record_killed_changes()
                with self.transaction("claim the barcode in", "light") as connection:
                    self._claims.take(connection, attempt)
            yield
        finally:
            if not taken:
                self._claims.held.discard(attempt.id)
                with suppress(StoreError), self.transaction("update", "light") as connection:
                    self._claims.give_up(connection)

    def claim_components(self, attempt: Attempt) -> None:
        """Reserve the serialised components of a `claimed` attempt, for as long as its barcode is."""
        with self.transaction("claim the components in", "light") as connection:
            self._claims.take_components(connection, attempt)

    def running(self) -> list[str]:
        with self.transaction("read", "read") as connection:
            return self._claims.live(connection)

    def backlog(self) -> int:
        return int(self.rows(sa.select(sa.func.count()).where(schema.UNSENT))[0][0])

    def unsent(self, count: int, leave_out: Sequence[str] = ()) -> list[dict[str, Any]]:
        query = sa.select(attempts).where(schema.UNSENT, attempts.c.id.not_in(leave_out))
        return [dict(row._mapping) for row in self.rows(query.order_by(attempts.c.started).limit(count))]


_CHANGING = ("id", "outcome", "simulated", "body")
_SAVE_AGAIN = (
    attempts.update()
    .where(attempts.c.id == sa.bindparam("new_id"))
    .values(revision=attempts.c.revision + 1, **{name: sa.bindparam(f"new_{name}") for name in _CHANGING[1:]})
)


def mark_sent(connection: sa.Connection, rows: list[dict[str, Any]]) -> None:
    """Mark rows as forwarded. A row that has been saved again since it was read stays unsent."""
    statement = attempts.update().where(attempts.c.id == sa.bindparam("sent")).values(forwarded=sa.bindparam("as_of"))
    if rows:
        connection.execute(statement, [{"sent": row["id"], "as_of": row["revision"]} for row in rows])
