"""The digest chain: one link for each finished record, which holds its SHA-256 digest and that of the link before.

Each database has a chain of its own, in the order in which records reached it. A record's digest is the same in all.
"""

import hashlib
import json
from collections.abc import Collection, Iterator, Sequence
from typing import Any, Literal, NamedTuple

import sqlalchemy as sa

from jtmprog.records import model
from jtmprog.records.model import folded
from jtmprog.records.schema import attempts, links, notes, storable
from jtmprog.records.source import chunks

# `gap` and `restore` note that the newest links were lost. `accepted` is an engineer's decision on a finding.
LinkKind = Literal["record", "gap", "restore", "accepted"]
RECORD_TABLES = (attempts, notes)
_LOCK = 0x6A746F
_PAGE = 2000
_SYNC_COLUMNS = ("revision", "forwarded")  # they change after a record is finished
UNFINISHED = sa.and_(attempts.c.outcome == "aborted", attempts.c.body.like('%"error_kind":"unfinished"%'))
_FROM_EARLIER_RELEASE = attempts.c.body.not_like('%"rest_seconds":%')


class Link(NamedTuple):
    """One row of the chain."""

    id: str  # of the record
    barcode: str = ""  # see `barcode_key`
    digest: str = ""  # of the record. Empty if it is known to be gone
    position: int | None = None  # its row id in a station's file, so that a repair can put it back in order
    kind: LinkKind = "record"
    remark: str = ""
    number: int = 0
    link_digest: str = ""

    def digest_after(self, previous: str) -> str:
        """Return the `link_digest` that this link must have, given that of the link before it."""
        return _sha256([previous, *self[:-1]])


class StoredRecord(NamedTuple):
    """A record as it is in a database now."""

    id: str
    barcode: str
    digest: str
    position: int | None
    finished: bool

    @property
    def link(self) -> Link:
        return Link(self.id, self.barcode, self.digest, self.position)


class Head(NamedTuple):
    """The number and digest of a chain's newest link."""

    number: int = 0
    link_digest: str = ""

    @property
    def name(self) -> str:
        """The id of the link that notes this head's loss."""
        return f"lost:{self.number}:{self.link_digest}"


LINKS = sa.select(*(links.c[name] for name in Link._fields))


def _sha256(values: list[Any]) -> str:
    return hashlib.sha256(json.dumps(values, default=repr).encode()).hexdigest()


def barcode_key(barcode: str) -> str:
    """Return a barcode as the chain and the notes store it: folded, and escaped to ASCII."""
    return folded(storable(barcode)).encode("unicode_escape").decode()


def _read(connection: sa.Connection, table: sa.Table, *conditions: Any) -> Iterator[StoredRecord]:
    """Yield the matching records of one table. PostgreSQL hashes a body itself, so that it need not be sent."""
    is_file, is_test = connection.dialect.name == "sqlite", table is attempts
    body = sa.func.sha256(sa.func.convert_to(table.c.body, "UTF8"))
    query = sa.select(
        sa.cast(table.c.body, sa.LargeBinary) if is_file else body,
        sa.literal_column("rowid") if is_file and is_test else sa.null(),
        ~UNFINISHED if is_test else sa.true(),
        *(column for column in table.c if column.name not in ("body", *_SYNC_COLUMNS)),
    )
    for row in connection.execute(query.where(*conditions)):
        content, position, finished, *columns = row
        body_digest = hashlib.sha256(content).hexdigest() if is_file else bytes(content).hex()
        barcode = barcode_key(str(row.barcode)) if is_test else str(row.barcode)
        yield StoredRecord(row.id, barcode, _sha256([*columns, body_digest]), position, bool(finished))


def stored_records(
    connection: sa.Connection, ids: Collection[str], tables: Sequence[sa.Table] = RECORD_TABLES
) -> dict[str, StoredRecord]:
    """Return the records that have these ids, each with its present digest."""
    parts = [(table, chunk) for table in tables for chunk in chunks(list(ids))]
    return {each.id: each for table, chunk in parts for each in _read(connection, table, table.c.id.in_(chunk))}


def latest_links(connection: sa.Connection, ids: Collection[str]) -> dict[str, Link]:
    """Return the link that is in force for each of these ids that has one."""
    queries = [LINKS.where(links.c.id.in_(chunk)).order_by(links.c.number) for chunk in chunks(list(ids))]
    return {row.id: Link(*row) for query in queries for row in connection.execute(query)}


def head(connection: sa.Connection) -> Head:
    """Return the newest link's number and digest."""
    query = sa.select(links.c.number, links.c.link_digest).order_by(links.c.number.desc()).limit(1)
    return Head(*connection.execute(query).first() or ())


def _lock(connection: sa.Connection) -> None:
    """Keep other writers off the chain until the commit. A write transaction in SQLite does that already."""
    if connection.dialect.name != "sqlite":
        connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_LOCK)))


def append(connection: sa.Connection, new: Sequence[Link]) -> None:
    """Add links to the end of the chain, in the caller's transaction."""
    if not new:
        return
    _lock(connection)
    last, rows = head(connection), []
    for link in new:
        numbered = link._replace(number=last.number + 1)
        last = Head(numbered.number, numbered.digest_after(last.link_digest))
        rows.append(numbered._asdict() | {"link_digest": last.link_digest})
    connection.execute(links.insert(), rows)


def add_saved(connection: sa.Connection, record_id: str) -> None:
    """Chain a test that this transaction has saved as finished."""
    append(connection, [each.link for each in _read(connection, attempts, attempts.c.id == record_id)])


def add_new(connection: sa.Connection, table: sa.Table, ids: Collection[str], *conditions: Any) -> None:
    """Chain those of these records that are finished and have no link. An edited one keeps its old link."""
    unlinked = ~sa.exists().where(links.c.id == table.c.id)
    found = [
        each
        for chunk in chunks(list(ids))
        for each in _read(connection, table, table.c.id.in_(chunk), unlinked, *conditions)
        if each.finished
    ]
    if found:
        _lock(connection)
        linked = latest_links(connection, [each.id for each in found])  # by another station, before the lock
        append(connection, [each.link for each in found if each.id not in linked])


def add_from_earlier_releases(connection: sa.Connection, ids: Collection[str]) -> None:
    """Chain the tests that a station of 0.1.0 or 0.2.0 has saved or forwarded, since it adds no links itself."""
    is_file = connection.dialect.name == "sqlite"
    add_new(connection, attempts, ids, *([_FROM_EARLIER_RELEASE] if is_file else []))


def add_existing(connection: sa.Connection) -> None:
    """Chain every finished test of a database that is being migrated."""
    for ids in pages_of_ids(connection.execute, attempts):
        found = _read(connection, attempts, attempts.c.id.between(ids[0], ids[-1]))
        append(connection, [each.link for each in found if each.finished])


def pages_of_ids(execute: Any, table: sa.Table) -> Iterator[list[str]]:
    """Yield all the ids of a table, a page at a time. `execute` runs a query and returns its rows."""
    first = sa.select(table.c.id).order_by(table.c.id).limit(_PAGE)
    query = first
    while True:
        ids = [row.id for row in execute(query)]
        if not ids:
            return
        yield ids
        query = first.where(table.c.id > ids[-1])


def altered(connection: sa.Connection, table: sa.Table, ids: Collection[str]) -> set[str]:
    """Return the ids of the records that must not be copied: they differ from their link, or lack one."""
    linked, found = latest_links(connection, ids), stored_records(connection, ids, [table])
    differing = {each.id for each in found.values() if each.id in linked and linked[each.id].digest != each.digest}
    unlinked = [each.id for each in found.values() if each.finished and each.id not in linked]
    if table is notes:
        return differing | set(unlinked)
    for chunk in chunks(unlinked):
        query = sa.select(attempts.c.id).where(attempts.c.id.in_(chunk), ~_FROM_EARLIER_RELEASE)
        differing |= set(connection.scalars(query))
    return differing


def is_lost(connection: sa.Connection, marked: Head) -> bool:
    """Whether the chain lacks the head that the mark file has, and has not noted that yet."""
    has_it = sa.and_(links.c.number == marked.number, links.c.link_digest == marked.link_digest)
    query = sa.select(links.c.number).where(has_it | (links.c.id == marked.name)).limit(1)
    return marked.number > 0 and connection.scalar(query) is None


def note_loss(connection: sa.Connection, marked: Head, *, restored: bool = False) -> bool:
    """Note in the chain that its newest links are gone, before the mark file forgets them. Return whether they are."""
    lost = is_lost(connection, marked)
    if lost:
        remark = f"{model.utc_now():%Y-%m-%d %H:%M} UTC: the chain had reached link {marked.number}"
        append(connection, [Link(marked.name, kind="restore" if restored else "gap", remark=remark)])
    return lost
