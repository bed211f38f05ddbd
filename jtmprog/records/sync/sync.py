"""Sync with the central database; detects a restore on either side.

Every sync transaction ends with both sides holding a new random token. If the tokens differ next time, one side has
been restored, or the station has been cloned. The remedy is the same in each case: the station gives up its leases,
advances the central counters past every serial that it knows of, and sends again whatever is missing.
"""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

import sqlalchemy as sa

from jtmprog.records import chain, notes, schema, serials
from jtmprog.records.index import name_of
from jtmprog.records.restore_detection import StoreMetadata
from jtmprog.records.schema import attempts, counters, image_names, images, leases, stores
from jtmprog.records.store import ROWID, Store, mark_sent
from jtmprog.records.sync.central import Central, UnstorableRecord, lease_serials, store_attempts

_AUDIT_PAGE = 2000
_RESTORED = (
    "This station's records were restored from a backup, or cloned. "
    "Its serial numbers were given up for new ones; `jtmprog records sync` lists any duplicates."
)
_REWOUND = "The central database has lost records: it was restored or replaced. This station sends its own again."


@dataclass
class _SyncTransaction:
    """One sync transaction, and what the station must note once it has committed."""

    connection: sa.Connection  # to the central database
    sent: list[dict[str, Any]] = field(default_factory=list)
    leased: list[dict[str, Any]] = field(default_factory=list)


def _counters(connection: sa.Connection) -> dict[str, int]:
    return {row.series: row.next for row in connection.execute(sa.select(counters))}


class Sync:
    """Forwards one station's records, copies holds both ways, and leases serial numbers."""

    def __init__(self, store: Store, central: Central, station: str, lease_size: int) -> None:
        self._store, self._central = store, central
        self._station, self._lease_size = schema.storable(station), lease_size
        self.refused: dict[str, str] = {}  # the attempts that the server cannot hold, each with its reason
        self._images_sent: set[tuple[str, ...]] = set()

    @contextmanager
    def _transaction(self) -> Iterator[_SyncTransaction]:
        with self._central.transaction("write to") as connection:
            met = self._exchange_tokens(connection)
            sync = _SyncTransaction(connection)
            yield sync
            counted = _counters(connection)
            stations = connection.execute(sa.select(sa.func.count(leases.c.station.distinct()))).scalar_one()
        with self._store.changing_state() as (local, own):
            # Otherwise another process has synced since, and may have found that this transaction was lost.
            if own.leases_given_up == met.leases_given_up:
                mark_sent(local, sync.sent)
                schema.add_new(local, leases, sync.leased)
            if own.offered == met.offered:
                own.token, own.offered, own.exchanges = met.offered, "", own.exchanges + 1
            own.counters_seen, own.stations_seen = counted, max(stations, 1)

    def _exchange_tokens(self, connection: sa.Connection) -> StoreMetadata:
        """Compare tokens, and offer the next. It is saved here first, so a crash at any point leaves a match."""
        while True:
            # The lock is held to the end of the transaction, against other processes that use this file.
            before = self._store.state()
            name = before.id
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(int(name[:15], 16))))
            counted = _counters(connection)
            went_back = any(counted.get(series, 0) < seen for series, seen in before.counters_seen.items())
            theirs = connection.execute(sa.select(stores).where(stores.c.id == name)).first()
            with self._store.changing_state() as (local, own):
                floors = self._compare(local, own, theirs, went_back) if own.id == name else {}
                if own.id == name:
                    own.offered = uuid.uuid4().hex
            for series, floor in sorted(floors.items()):
                schema.take_serials(connection, series, floor, 0)
            if own.id == name:
                break
        row = {"station": self._station, "exchanges": own.exchanges + 1, "token": own.offered, "seen": sa.func.now()}
        row["running"] = " ".join(self._store.running())
        insert = schema.insert(connection, stores).values(id=name, **row)
        connection.execute(insert.on_conflict_do_update(index_elements=["id"], set_=row))
        return own

    def _compare(
        self, local: sa.Connection, own: StoreMetadata, theirs: sa.Row[Any] | None, went_back: bool
    ) -> dict[str, int]:
        """Handle a token mismatch, and return the lowest values that the central counters may have."""
        if theirs is not None and theirs.token in (own.token, own.offered):
            own.token, own.exchanges = theirs.token, theirs.exchanges
            if not went_back:
                return {}
            theirs = None
        floors = serials.allocated_up_to(local)
        own.audit_everything(local)
        self._images_sent.clear()
        if theirs is not None and theirs.exchanges >= own.exchanges:
            own.take_new_id(local)
            own.notice(_RESTORED)
        elif own.token:
            own.give_up_leases(local)
            own.notice(_REWOUND)
            # Each station may have taken one more lease since this one last looked.
            margin = own.stations_seen * self._lease_size
            floors |= {name: max(floors.get(name, 0), seen + margin) for name, seen in own.counters_seen.items()}
        return floors

    def check_in(self) -> None:
        """Exchange tokens, which proves that the central database answers and has not been restored."""
        with self._transaction():
            pass

    def send(self, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """Forward rows, and return those that were stored. A row that the server refuses does not block the rest."""
        rows = self._intact(rows)
        with self._transaction() as sync:
            try:
                with sync.connection.begin_nested():
                    store_attempts(sync.connection, rows)
                sync.sent = rows
            except sa.exc.DataError:
                sync.sent = [row for row in rows if self._send_one(sync.connection, row)]
            chain.add_new(sync.connection, attempts, [row["id"] for row in sync.sent])
        return sync.sent

    def _intact(self, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """Leave out the rows that were edited, which must not become the central copy."""
        with self._store.reading() as local:
            altered = chain.altered(local, attempts, [row["id"] for row in rows])
        self.refused |= dict.fromkeys(altered, "they have been altered, so run `jtmprog records check`")
        return [row for row in rows if row["id"] not in altered]

    def _send_one(self, connection: sa.Connection, row: dict[str, Any]) -> bool:
        try:
            with connection.begin_nested():
                store_attempts(connection, [row])
        except sa.exc.DataError as error:
            self.refused[row["id"]] = str(error.orig).partition("\n")[0]
            return False
        return True

    def lease(self, series: str, first: int) -> None:
        with self._transaction() as sync:
            with self._store.transaction("read", "read") as local:
                start = max(first, serials.allocated_up_to(local).get(series, 0))
            numbers = lease_serials(sync.connection, series, start, self._lease_size, self._station)
            sync.leased = [{"series": series, "next": numbers[0], "last": numbers[-1], "station": self._station}]

    def confirm_serial(self, series: str, number: int, when_taken: StoreMetadata) -> bool:
        """Whether a leased number is still unused, and still this station's to give."""
        self.check_in()
        if self._store.state().leases_given_up != when_taken.leases_given_up:
            return False
        if not self._central.has_serial(series, number):
            return True
        with self._store.changing_state() as (local, own):
            own.give_up_leases(local)
            own.notice(f"Serial numbers of {series} that this station had leased were in use, so it took new ones.")
        return False

    def audit(self) -> bool:
        """Check that the central database has one page of this station's records. Return whether pages remain."""
        below = self._store.state().audit_below
        if not below:
            return False
        query = sa.select(ROWID, attempts.c.id, attempts.c.forwarded).where(below > ROWID)
        rows = self._store.rows(query.order_by(ROWID.desc()).limit(_AUDIT_PAGE))
        held = self._central.revisions([row.id for row in rows if row.forwarded])
        missing = [{"id": row.id, "revision": 0} for row in rows if held.get(row.id, 0) < row.forwarded]
        with self._store.changing_state() as (local, own):
            mark_sent(local, missing)
            if missing:
                own.notice(_REWOUND)
            if own.audit_below == below:
                own.audit_below = rows[-1].rowid if len(rows) == _AUDIT_PAGE else 0
        return bool(own.audit_below)

    def copy_notes(self) -> int:
        """Give each side the holds, releases and bench changes that only the other has. Return how many were sent."""
        if notes.fingerprint(self._store) == notes.fingerprint(self._central):
            return 0
        own, central = notes.ids(self._store), notes.ids(self._central)
        notes.copy(central - own, self._central, self._store)
        return notes.copy(own - central, self._store, self._central)

    def send_images(self) -> None:
        """Forward the text of each image that has not been sent yet."""
        kept = sa.select(image_names).join(images, images.c.hash == image_names.c.hash)
        for row in self._store.rows(kept):
            if tuple(row) not in self._images_sent:
                # Its text stays in the station's own file.
                with suppress(UnstorableRecord):
                    self._central.keep_image(*name_of(row), row.hash, self._store.image_text(row.hash) or "")
                self._images_sent.add(tuple(row))
