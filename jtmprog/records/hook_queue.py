"""The table of finished records that a station's `after` hook has not taken yet."""

import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Literal

import sqlalchemy as sa

from jtmprog.records import schema
from jtmprog.records.schema import hook_queue, storable

Transaction = Callable[[str, Literal["read", "light", "durable"]], AbstractContextManager[sa.Connection]]


class HookQueue:
    """One station's queue. Threads and processes share it by reserving a record for each try."""

    def __init__(self, transaction: Transaction, station: str, longest_try: float) -> None:
        self._transaction, self._station, self._longest_try = transaction, storable(station), longest_try
        self._just_saved: set[str] = set()  # their first try is their own fixture's, before it shows the verdict

    def add_saved(self, connection: sa.Connection, record_id: str, body: str) -> None:
        """Queue the JSON that the hook will read, within the transaction that saves the record."""
        self._just_saved.add(record_id)
        self._insert(connection, record_id, body, time.time())

    def _insert(self, connection: sa.Connection, record_id: str, body: str, tried: float) -> None:
        row = {"id": record_id, "station": self._station, "body": body, "tried": tried, "sending": False}
        schema.add_new(connection, hook_queue, [row])

    def add_imported(self, record_id: str, body: str, tried: float) -> None:
        """Queue a record that an earlier release left waiting."""
        with self._transaction("update", "durable") as connection:
            self._insert(connection, record_id, body, tried)

    def waiting(self) -> list[str]:
        """Return the ids that are due for a try, longest since the last try first."""
        query = sa.select(hook_queue.c.id).where(hook_queue.c.station == self._station, self._is_free())
        with self._transaction("read", "read") as connection:
            ids = connection.scalars(query.order_by(hook_queue.c.tried)).all()
        return [each for each in ids if each not in self._just_saved]

    def take(self, record_id: str) -> str | None:
        """Reserve a record for one try, and return its JSON. Return None if it is gone, or reserved by another."""
        this = hook_queue.c.id == record_id
        with self._transaction("update", "light") as connection:
            body: str | None = connection.scalar(sa.select(hook_queue.c.body).where(this, self._is_free()))
            if body is not None:
                connection.execute(hook_queue.update().where(this).values(sending=True, tried=time.time()))
            self._just_saved.discard(record_id)
        return body

    def finish(self, record_id: str, *, delivered: bool) -> None:
        """End a try: remove the record if the hook took it, or else free it for the next try."""
        statement = hook_queue.delete() if delivered else hook_queue.update().values(sending=False)
        with self._transaction("update", "light") as connection:
            connection.execute(statement.where(hook_queue.c.id == record_id))

    def _is_free(self) -> sa.ColumnElement[bool]:
        """A record that has been reserved for longer than any try can take was left by a process that died."""
        return sa.or_(~hook_queue.c.sending, sa.func.abs(hook_queue.c.tried - time.time()) > self._longest_try)
