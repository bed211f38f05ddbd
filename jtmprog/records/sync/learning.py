"""Keeps a station's copy of other stations' records of work in process, so that a route goes on in an outage.

Only products that are made in stages are copied. A barcode's tests are copied together, so that a pass is never known
without the failures around it. The copy is used only while the central database cannot be reached.
"""

import json
import time
import zlib
from collections import defaultdict
from collections.abc import Collection, Sequence
from contextlib import AbstractContextManager
from datetime import timedelta
from typing import Any

import sqlalchemy as sa

from jtmprog.records import model, schema
from jtmprog.records.events import Route
from jtmprog.records.index import as_ascii, component_rows, event_from_shape, microseconds
from jtmprog.records.model import BOARD, Attempt, folded
from jtmprog.records.schema import events, learnt_components, learnt_histories, learnt_revisions, summaries
from jtmprog.records.source import chunks
from jtmprog.records.store import Store
from jtmprog.records.sync.central import Central

KEPT_FOR = timedelta(days=90)  # after a pack's last test, on top of the route's rest
_RECENT = timedelta(hours=1)  # compared at every sync
_DAY = 86_400_000_000  # in microseconds
_END_OF_TIME = 2**62
_FULL_PASS_EVERY = 120.0  # seconds. It finds older records, which a station forwards late after an outage of its own

Period = tuple[int, int]  # from and until, in microseconds since 1970


class LearntRecords:
    """The copied records, as a `RecordSource`. Its other tables are those of the station's own file."""

    component_index = learnt_components

    def __init__(self, store: Store) -> None:
        self._store = store
        self.name = store.name

    def transaction(self, doing: str) -> AbstractContextManager[sa.Connection]:
        return self._store.transaction(doing)

    def rows(self, query: sa.Executable) -> Sequence[Any]:
        return self._store.rows(query)

    def attempts(self, ids: list[str]) -> list[Attempt]:
        """Return those of these records that the station has saved, or has learnt with their components."""
        packs = self.rows(sa.select(learnt_components.c.folded).where(learnt_components.c.id.in_(ids)).distinct())
        found = {each.id: each for each in (*self.tests_of([row.folded for row in packs]), *self._store.attempts(ids))}
        return [found[each] for each in ids if each in found]

    def tests_of(self, barcodes: Collection[str]) -> list[Attempt]:
        query = sa.select(learnt_histories.c.body).where(learnt_histories.c.barcode.in_(list(map(_key, barcodes))))
        return [Attempt.from_dict(each) for row in self.rows(query) for each in json.loads(zlib.decompress(row.body))]


class Learner:
    """Brings the copy up to date. The central database has no order of arrival, so periods of time are compared."""

    def __init__(self, store: Store, central: Central) -> None:
        self._store = store
        self._central = central
        self._days_left: list[Period] = []  # of the full pass that is under way, oldest first
        self._next_full_pass = 0.0

    def restart(self) -> None:
        """Compare every day again at the next sync."""
        self._days_left = []
        self._next_full_pass = 0.0

    def learn(self, seconds: float) -> bool:
        """Copy what is new, for about this long at most. Return whether more is waiting."""
        routes = self._staged_routes()
        if not routes:
            return False
        deadline = time.monotonic() + seconds
        now = model.utc_now()
        if not self._days_left and time.monotonic() >= self._next_full_pass:
            self._begin_full_pass(microseconds(now - KEPT_FOR - max(route.rest for route in routes.values())))
        if not self._copy_period((microseconds(now - _RECENT), _END_OF_TIME), list(routes), deadline):
            return True
        while self._days_left and time.monotonic() < deadline:
            if self._copy_period(self._days_left[-1], list(routes), deadline):
                self._days_left.pop()
        return bool(self._days_left)

    def _staged_routes(self) -> dict[int, Route]:
        """Return the routes that have several stages, by the id of each event shape that has one."""
        routes = {row.id: event_from_shape(row.body).route for row in self._central.rows(sa.select(schema.shapes))}
        return {shape: route for shape, route in routes.items() if len(route.stages) > 1}

    def _begin_full_pass(self, oldest: int) -> None:
        with self._store.transaction("update", "light") as connection:
            old = sa.select(learnt_histories.c.barcode).where(learnt_histories.c.started < oldest)
            _forget(connection, list(connection.scalars(old)))
            connection.execute(learnt_revisions.delete().where(learnt_revisions.c.started < oldest))
        first = self._central.rows(sa.select(sa.func.min(summaries.c.started)))[0][0] or oldest
        starts = range(max(first, oldest), microseconds(model.utc_now()), _DAY)
        self._days_left = [(start, start + _DAY) for start in starts]
        self._next_full_pass = time.monotonic() + _FULL_PASS_EVERY

    def _copy_period(self, period: Period, shapes: list[int], deadline: float) -> bool:
        """Copy the barcodes that have a new or changed record in the period. Return whether all were copied."""
        theirs = (
            sa.select(summaries.c.id, summaries.c.revision, summaries.c.started, summaries.c.barcode)
            .join(events, events.c.id == summaries.c.id)
            .where(summaries.c.started.between(*period), events.c.shape.in_(shapes))
        )
        ours = sa.select(learnt_revisions).where(learnt_revisions.c.started.between(*period))
        if tuple(self._central.rows(_fingerprint(theirs))[0]) == tuple(self._store.rows(_fingerprint(ours))[0]):
            return True
        known = {row.id: row.revision for row in self._store.rows(ours)}
        changed = defaultdict(list)
        for row in self._central.rows(theirs):
            if known.get(row.id) != row.revision:
                changed[row.barcode].append({"id": row.id, "revision": row.revision, "started": row.started})
        for count, barcodes in enumerate(chunks(list(changed))):
            if count and time.monotonic() > deadline:
                return False
            self._copy_barcodes(barcodes, [row for barcode in barcodes for row in changed[barcode]])
        return True

    def _copy_barcodes(self, barcodes: list[str], revisions: list[dict[str, Any]]) -> None:
        histories = defaultdict(list)
        for test in self._central.tests_of([barcode for barcode in barcodes if barcode]):
            histories[_key(test.barcode)].append(test)
        in_process = {key: tests for key, tests in histories.items() if not _has_finished(tests)}
        rows = [_history_row(key, tests) for key, tests in in_process.items()]
        fitted = [row for tests in in_process.values() for test in tests for row in component_rows(test)]
        finished = [test for tests in histories.values() if _has_finished(tests) for test in tests]
        boards = {_key(label) for test in finished for label in test.components.get(BOARD, ())}
        with self._store.transaction("update", "light") as connection:
            _forget(connection, [*histories, *boards])
            schema.add_new(connection, learnt_histories, rows)
            schema.add_new(connection, learnt_components, fitted)
            connection.execute(learnt_revisions.insert().prefix_with("OR REPLACE"), revisions)


def _key(barcode: str) -> str:
    return as_ascii(folded(schema.storable(barcode)))


def _forget(connection: sa.Connection, keys: list[str]) -> None:
    """Delete some barcodes' copied tests, together with their components."""
    for chunk in chunks(keys):
        connection.execute(learnt_histories.delete().where(learnt_histories.c.barcode.in_(chunk)))
        barcodes = [key.encode().decode("unicode_escape") for key in chunk]
        connection.execute(learnt_components.delete().where(learnt_components.c.folded.in_(barcodes)))


def _fingerprint(query: sa.SelectBase) -> sa.Executable:
    rows = query.subquery()
    return sa.select(sa.func.count(), sa.func.sum(rows.c.revision), sa.func.sum(rows.c.started % 1_000_000))


def _has_finished(tests: list[Attempt]) -> bool:
    """Whether the pack has passed its last stage, and so will come to no other station."""
    last = tests[-1]
    return last.outcome == "pass" and last.stage == last.stages[-1]


def _history_row(key: str, tests: list[Attempt]) -> dict[str, Any]:
    body = zlib.compress(json.dumps([test.to_dict() for test in tests], separators=(",", ":")).encode())
    return {"barcode": key, "started": max(microseconds(test.started) for test in tests), "body": body}
