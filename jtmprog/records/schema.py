"""The tables, which are the same in a station's SQLite file and in the factory's PostgreSQL database."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import sqlalchemy as sa

from jtmprog.errors import StoreError

VERSION = 1

metadata = sa.MetaData()
meta = sa.Table(
    "jtmprog_meta", metadata, sa.Column("schema_version", sa.Integer, primary_key=True, autoincrement=False)
)
# `body` is the whole attempt as JSON. The other columns repeat what is searched by.
attempts = sa.Table(
    "attempts",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("barcode", sa.Text, nullable=False, index=True),
    sa.Column("station", sa.Text, nullable=False),
    sa.Column("image_name", sa.Text, nullable=False),
    sa.Column("job", sa.Text, nullable=False),
    sa.Column("simulated", sa.Boolean, nullable=False),
    sa.Column("rework", sa.Boolean, nullable=False),
    sa.Column("started", sa.Text, nullable=False, index=True),
    sa.Column("outcome", sa.Text, nullable=False),
    sa.Column("revision", sa.Integer, nullable=False),
    sa.Column("forwarded", sa.Integer, nullable=False),  # the revision that the central database is known to have
    sa.Column("body", sa.Text, nullable=False),
)
UNSENT = attempts.c.forwarded < attempts.c.revision
sa.Index("ix_attempts_unsent", attempts.c.started, sqlite_where=UNSENT, postgresql_where=UNSENT)
# The next serial that nobody has been given: by the factory in the central database, by a lone station in its own.
counters = sa.Table(
    "serial_counters",
    metadata,
    sa.Column("series", sa.Text, primary_key=True),
    sa.Column("next", sa.BigInteger, nullable=False),
)
leases = sa.Table(
    "serial_leases",
    metadata,
    sa.Column("series", sa.Text, primary_key=True),
    sa.Column("last", sa.BigInteger, primary_key=True),
    sa.Column("next", sa.BigInteger, nullable=False),
    sa.Column("station", sa.Text, nullable=False),
)


def insert(connection: sa.Connection, table: sa.Table) -> Any:
    """An INSERT that can say what to do on a conflict."""
    if connection.dialect.name == "sqlite":
        from sqlalchemy.dialects import sqlite

        return sqlite.insert(table)
    from sqlalchemy.dialects import postgresql

    return postgresql.insert(table)


def prepare(connection: sa.Connection, name: str) -> None:
    tables = sa.inspect(connection).get_table_names()
    if meta.name not in tables:
        if tables and connection.dialect.name == "sqlite":
            raise StoreError(f"{name} is another program's database.", hint="Name another file with --records.")
        metadata.create_all(connection)
        connection.execute(meta.insert().values(schema_version=VERSION))
    elif (found := connection.scalar(sa.select(meta.c.schema_version))) != VERSION:
        message = f"{name} has schema version {found}, and this jtmprog reads {VERSION}."
        raise StoreError(message, hint="Use the release that wrote it, or a later one.")


def take_serials(connection: sa.Connection, series: str, first: int, count: int) -> int:
    """Move a counter on in one statement, which no other process can split. Returns the first number taken."""
    moved = sa.case((counters.c.next > first, counters.c.next), else_=first) + count
    statement = insert(connection, counters).values(series=series, next=first + count)
    statement = statement.on_conflict_do_update(index_elements=["series"], set_={"next": moved})
    return int(connection.scalar(statement.returning(counters.c.next))) - count


@contextmanager
def reported(doing: str, hint: str | None = None) -> Iterator[None]:
    try:
        yield
    except (sa.exc.SQLAlchemyError, OSError) as error:
        cause = str(getattr(error, "orig", None) or error).strip().splitlines()[0].rstrip(".")
        if "not a database" in cause or "malformed" in cause:
            hint = "Name another file with --records, or restore this one from a backup."
        raise StoreError(f"Cannot {doing}: {cause}.", hint=hint) from None
