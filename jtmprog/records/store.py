"""A station's own records, in SQLite. A commit is on the disk when it returns."""

import json
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from jtmprog.errors import PackState, StoreError
from jtmprog.records import schema
from jtmprog.records.database import Database
from jtmprog.records.model import Attempt
from jtmprog.records.schema import attempts, counters, leases

# An open attempt is stored as if it had already been killed, so that nothing need be mended after a kill.
_UNFINISHED = {
    "outcome": "aborted",
    "pack_state": PackState.UNKNOWN,
    "error_kind": "unfinished",
    "error_message": "The run did not finish: it was killed, or is still going.",
}


def default_path() -> Path:
    import platformdirs

    return platformdirs.user_data_path("jtmprog", appauthor=False) / "records.sqlite"


def row_of(attempt: Attempt) -> dict[str, Any]:
    body = attempt.to_dict() | (_UNFINISHED if attempt.outcome is None else {})
    columns = {column.name: body[column.name] for column in attempts.c if column.name in body}
    return columns | {"revision": 1, "forwarded": 0, "body": json.dumps(body, separators=(",", ":"))}


class Store(Database):
    def __init__(self, path: Path | str | None = None) -> None:
        path = Path(path) if path else default_path()
        engine = sa.create_engine(
            sa.URL.create("sqlite", database=str(path)),
            poolclass=sa.StaticPool,
            connect_args={"check_same_thread": False, "timeout": 30, "isolation_level": None},
        )
        super().__init__(engine, str(path))
        self._writing = True
        sa.event.listen(engine, "connect", _configure)
        # A write takes its lock at the start. One that began as a read could not wait for another process.
        sa.event.listen(
            engine,
            "begin",
            lambda connection: connection.exec_driver_sql("BEGIN IMMEDIATE" if self._writing else "BEGIN"),
        )
        try:
            with schema.reported(f"make the folder of {path}"):
                path.parent.mkdir(parents=True, exist_ok=True)
            with self.transaction("open") as connection:
                schema.prepare(connection, self.name)
                insert = schema.insert(connection, attempts)
        except BaseException:
            self.close()
            raise
        changes = {name: insert.excluded[name] for name in ("outcome", "simulated", "body")}
        self._upsert = insert.on_conflict_do_update(
            index_elements=["id"], set_=changes | {"revision": attempts.c.revision + 1}
        )

    def _rows(self, query: sa.Select[Any]) -> list[Any]:
        with self._lock:
            self._writing = False
            try:
                return super()._rows(query)
            finally:
                self._writing = True

    def save(self, attempt: Attempt) -> None:
        row = row_of(attempt)
        with self.transaction("save the record in") as connection:
            connection.execute(self._upsert, row)

    def own_serial(self, series: str, first: int) -> int:
        """For a station on its own. One that has ever had a lease must not count on: those numbers are others'."""
        with self.transaction("allocate a serial in") as connection:
            if connection.scalar(sa.select(leases.c.last).where(leases.c.series == series).limit(1)) is not None:
                message = "This station's leased serial numbers are used up, and no central database is named."
                raise StoreError(message, kind="no-serials", hint="Give the station file that names it.")
            return schema.take_serials(connection, series, first, 1)

    def unused_from(self, series: str) -> int:
        """Past every number that the station gave while it was on its own."""
        return int(self._rows(sa.select(sa.func.max(counters.c.next)).where(counters.c.series == series))[0][0] or 0)

    def add_lease(self, series: str, numbers: range, station: str) -> None:
        with self.transaction("save a lease in") as connection:
            connection.execute(
                leases.insert().values(series=series, next=numbers[0], last=numbers[-1], station=station)
            )

    def leased_left(self, series: str, first: int) -> int:
        query = sa.select(sa.func.sum(leases.c.last + 1 - leases.c.next)).where(
            leases.c.series == series, leases.c.last >= first
        )
        return int(self._rows(query)[0][0] or 0)

    def leased_serial(self, series: str, first: int) -> int | None:
        with self.transaction("allocate a serial in") as connection:
            usable = (leases.c.series == series, leases.c.next <= leases.c.last, leases.c.last >= first)
            lease = connection.execute(sa.select(leases).where(*usable).order_by(leases.c.last).limit(1)).first()
            if lease is None:
                return None
            number = max(int(lease.next), first)
            connection.execute(
                leases.update().where(leases.c.series == series, leases.c.last == lease.last).values(next=number + 1)
            )
            return number

    def unsent(self, count: int) -> list[dict[str, Any]]:
        query = sa.select(attempts).where(schema.UNSENT).order_by(attempts.c.started).limit(count)
        return [dict(row._mapping) for row in self._rows(query)]

    def mark_sent(self, rows: list[dict[str, Any]]) -> None:
        """A row that has been saved again since it was read stays unsent."""
        statement = (
            attempts.update().where(attempts.c.id == sa.bindparam("sent")).values(forwarded=sa.bindparam("as_of"))
        )
        with self.transaction("update") as connection:
            connection.execute(statement, [{"sent": row["id"], "as_of": row["revision"]} for row in rows])


def _configure(connection: Any, _record: object) -> None:
    connection.execute("PRAGMA journal_mode=WAL")
    connection.execute("PRAGMA synchronous=FULL")
