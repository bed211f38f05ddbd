"""The tables, which are the same in a station's SQLite file and in the factory's PostgreSQL database.

The first four are read and written by every release, so they never change. `migrations` says how the others come.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from jtmprog.errors import StoreError

metadata = sa.MetaData()
# The oldest schema version whose stations may still use this database.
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
migrations = sa.Table(
    "jtmprog_migrations", metadata, sa.Column("version", sa.Integer, primary_key=True, autoincrement=False)
)
# What queries and reports need of each attempt, so that none of them reads a body. See `facts`.
facts = sa.Table(
    "attempt_facts",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("revision", sa.Integer, nullable=False),
    sa.Column("position", sa.BigInteger, nullable=False, index=True),
    sa.Column("started", sa.BigInteger, nullable=False, index=True),  # microseconds since 1970
    sa.Column("folded", sa.Text, nullable=False, index=True),
    sa.Column("barcode", sa.Text, nullable=False),
    sa.Column("station", sa.Text, nullable=False),
    sa.Column("store", sa.Text),
    sa.Column("outcome", sa.Text, nullable=False),
    sa.Column("simulated", sa.Boolean, nullable=False),
    sa.Column("made", sa.Boolean, nullable=False),  # a barcode's pass of the whole job, rework aside
    sa.Column("series", sa.Text),
    sa.Column("serial", sa.BigInteger),
    sa.Column("setup", sa.BigInteger, nullable=False),
    sa.Column("layout", sa.BigInteger, nullable=False),
    sa.Column("numbers", sa.LargeBinary, nullable=False),
)
sa.Index("ix_attempt_facts_setup", facts.c.setup, facts.c.position)
HAS_SERIAL = facts.c.serial.is_not(None)
sa.Index("ix_attempt_facts_serial", facts.c.serial, sqlite_where=HAS_SERIAL, postgresql_where=HAS_SERIAL)
# What many attempts share, as JSON under a hash of it: a `facts.Setup` or a `facts.Layout`.
setups, layouts = (
    sa.Table(
        name,
        metadata,
        sa.Column("id", sa.BigInteger, primary_key=True, autoincrement=False),
        sa.Column("body", sa.Text, nullable=False),
    )
    for name in ("attempt_setups", "attempt_layouts")
)
# Attempts whose facts are yet to be drawn. A trigger fills it, so it hears of older releases' writes too.
pending = sa.Table(
    "attempts_pending",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("revision", sa.Integer, primary_key=True, autoincrement=False),
)
images = sa.Table(
    "images",
    metadata,
    sa.Column("hash", sa.Text, primary_key=True),
    sa.Column("text", sa.Text, nullable=False),
)
# A content hash leaves the name and the revision out, so one image can have several.
image_names = sa.Table(
    "image_names",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("revision", sa.Text, primary_key=True),
    sa.Column("hash", sa.Text, primary_key=True),
)
# In a station's file: what it knows of itself, as JSON. See `state`.
state = sa.Table(
    "store_state", metadata, sa.Column("name", sa.Text, primary_key=True), sa.Column("body", sa.Text, nullable=False)
)
# In a station's file: the barcodes that are in work. See `claims`.
claims = sa.Table(
    "claims",
    metadata,
    sa.Column("barcode", sa.Text, primary_key=True),
    sa.Column("simulated", sa.Boolean, primary_key=True),
    sa.Column("attempt", sa.Text, nullable=False),
    sa.Column("holder", sa.Text, nullable=False),
)
# In the central database: the last exchange with each station's file. See `exchange`.
stores = sa.Table(
    "stores",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("station", sa.Text, nullable=False),
    sa.Column("exchanges", sa.BigInteger, nullable=False),
    sa.Column("token", sa.Text, nullable=False),
    sa.Column("seen", sa.DateTime(timezone=True), nullable=False),  # by the server's clock
    sa.Column("running", sa.Text, nullable=False),  # ids of attempts, with spaces between
)


def insert(connection: sa.Connection, table: sa.Table) -> Any:
    """An INSERT that can say what to do on a conflict."""
    return sqlite.insert(table) if connection.dialect.name == "sqlite" else postgresql.insert(table)


def add_new(connection: sa.Connection, table: sa.Table, rows: list[dict[str, Any]]) -> None:
    """Rows that the table already has are left as they are."""
    if rows:
        connection.execute(insert(connection, table).on_conflict_do_nothing(), rows)


def storable(text: str) -> str:
    """A column takes no NUL and no half of a surrogate pair. The body keeps both, escaped."""
    return text.replace("\0", "?").encode(errors="replace").decode()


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
    except (sa.exc.SQLAlchemyError, sqlite3.Error, OSError) as error:
        cause = str(getattr(error, "orig", None) or error).strip().partition("\n")[0].rstrip(".")
        if "not a database" in cause or "malformed" in cause:
            hint = "Name another file with --records, or restore this one from a backup."
        raise StoreError(f"Cannot {doing}: {cause}.", hint=hint) from None
