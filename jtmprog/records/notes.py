"""Stores and reads the records that are not tests: holds, releases and bench changes."""

import json
import zlib
from collections.abc import Collection, Sequence

import sqlalchemy as sa

from jtmprog.records import chain, schema
from jtmprog.records.index import as_ascii, parse_record
from jtmprog.records.model import Attempt, folded
from jtmprog.records.schema import notes, open_changes
from jtmprog.records.source import RecordSource, WritableSource, chunks


def add(database: WritableSource, records: Sequence[Attempt]) -> None:
    """Save notes: all of them, or none."""
    for record in records:
        record.store = record.store or database.id
    with database.transaction("save the record in") as connection:
        _insert(connection, records)
    database.write_checkpoint()


def _body(record: Attempt) -> str:
    return json.dumps(record.to_dict(), separators=(",", ":"))


def _insert(connection: sa.Connection, records: Sequence[Attempt]) -> None:
    rows = [
        {
            "id": record.id,
            "barcode": as_ascii(folded(record.barcode)),
            "checksum": zlib.crc32(record.id.encode()) >> 1,
            "body": _body(record),
        }
        for record in records
    ]
    schema.add_new(connection, notes, rows)
    chain.add_new(connection, notes, [record.id for record in records])


def set_open_changes(database: WritableSource, claim: str, records: Sequence[Attempt]) -> None:
    """Store the notes that are to be saved if this claim's command is killed, in place of any earlier ones."""
    with database.transaction("save the record in") as connection:
        connection.execute(open_changes.delete().where(open_changes.c.claim == claim))
        for record in records:
            record.store = database.id
            connection.execute(open_changes.insert().values(id=record.id, claim=claim, body=_body(record)))


def add_killed_changes(connection: sa.Connection, live_claims: Collection[str], name: str) -> None:
    """Save as notes the open changes whose command is no longer running. `name` is the database's."""
    killed = open_changes.c.claim.not_in(live_claims)
    records = [parse_record(body, name) for body in connection.scalars(sa.select(open_changes.c.body).where(killed))]
    if records:
        _insert(connection, records)
        connection.execute(open_changes.delete().where(killed))


def read(database: RecordSource, barcodes: Collection[str] | None = None) -> list[Attempt]:
    """Return the notes of some barcodes, or of all, oldest first."""
    query = sa.select(notes.c.body)
    if barcodes is not None:
        query = query.where(notes.c.barcode.in_([as_ascii(folded(each)) for each in barcodes]))
    return sorted((parse_record(row.body, database.name) for row in database.rows(query)), key=lambda note: note.rank)


def fingerprint(database: RecordSource) -> tuple[int, int]:
    """Return two numbers that are equal for databases that have the same notes."""
    count, total = database.rows(sa.select(sa.func.count(), sa.func.sum(notes.c.checksum)))[0]
    return count, total or 0


def ids(database: RecordSource) -> set[str]:
    return {row.id for row in database.rows(sa.select(notes.c.id))}


def copy(wanted: Collection[str], source: RecordSource, target: WritableSource) -> int:
    """Copy the notes with these ids from one database to another, and return how many. An altered one is left."""
    count = 0
    # In order of id, so that two stations which send the same notes cannot deadlock.
    for chunk in chunks(sorted(wanted)):
        with source.transaction("read") as connection:
            intact = set(chunk) - chain.altered(connection, notes, chunk)
            rows = connection.execute(sa.select(notes).where(notes.c.id.in_(intact)).order_by(notes.c.id)).all()
        if rows:
            with target.transaction("copy holds to") as connection:
                schema.add_new(connection, notes, [dict(row._mapping) for row in rows])
                chain.add_new(connection, notes, intact)
            target.write_checkpoint()
        count += len(rows)
    return count
