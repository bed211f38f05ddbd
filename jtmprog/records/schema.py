"""Table definitions, shared by a station's SQLite file and the central PostgreSQL database.

Stations of earlier releases use the same central database, so a released table never changes. See `migrations`.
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
# One row for each attempt, so that queries and reports need not parse its body. See `index`.
summaries = sa.Table(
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
sa.Index("ix_attempt_facts_setup", summaries.c.setup, summaries.c.position)
HAS_SERIAL = summaries.c.serial.is_not(None)
sa.Index("ix_attempt_facts_serial", summaries.c.serial, sqlite_where=HAS_SERIAL, postgresql_where=HAS_SERIAL)
# What many attempts share, as JSON under a hash of it: an `index.Setup`, an `index.MeasurementLayout`, or the part
# of an `events.Event` that is the same for many packs.
setups, layouts, shapes = (
    sa.Table(
        name,
        metadata,
        sa.Column("id", sa.BigInteger, primary_key=True, autoincrement=False),
        sa.Column("body", sa.Text, nullable=False),
    )
    for name in ("attempt_setups", "attempt_layouts", "attempt_shapes")
)
# One row for each attempt, with what the disposition needs. See `index`.
events = sa.Table(
    "attempt_events",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("folded", sa.Text, nullable=False),
    sa.Column("simulated", sa.Boolean, nullable=False),
    sa.Column("position", sa.BigInteger, nullable=False),
    sa.Column("rank", sa.BigInteger, nullable=False),  # microseconds since 1970
    sa.Column("shape", sa.BigInteger, nullable=False),
    sa.Column("seen", sa.Text),  # ids, with spaces between
    sa.Column("serial_number", sa.BigInteger),  # as written to the pack
    sa.Column("identity", sa.BigInteger),  # a hash of the identity that it gave the pack
    sa.Column("old_identity", sa.BigInteger),  # a hash of the identity that a rework overwrote
)
sa.Index("ix_attempt_events_folded", events.c.folded, events.c.position)
# Tells at once that a database has no real test. No other query says `IS false`, so the index diverts none of them.
IS_REAL = events.c.simulated.is_(False)
sa.Index("ix_attempt_events_real", events.c.position, sqlite_where=IS_REAL, postgresql_where=IS_REAL)
for _column in (events.c.serial_number, events.c.identity, events.c.old_identity):
    _is_set = _column.is_not(None)
    sa.Index(f"ix_attempt_events_{_column.name}", _column, sqlite_where=_is_set, postgresql_where=_is_set)
# One row for each component of each run that fitted it. See `components`.
components = sa.Table(
    "attempt_components",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("code", sa.Text, primary_key=True, index=True),  # folded
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("lot", sa.Boolean, nullable=False),
    sa.Column("folded", sa.Text, nullable=False),  # the pack's barcode, or the board's at the board stage
    sa.Column("simulated", sa.Boolean, nullable=False),
    sa.Column("stage", sa.Text, nullable=False),
    sa.Column("rank", sa.BigInteger, nullable=False),  # microseconds since 1970
    sa.Column("rework", sa.Boolean, nullable=False),
)
sa.Index("ix_attempt_components_folded", components.c.folded, components.c.rank)
# Attempts that are not indexed yet. Triggers fill these queues, so they include what earlier releases write.
# A 0.2.0 station empties `summaries_pending` without filling `events`, so `pending` is the queue for both.
pending, summaries_pending = (
    sa.Table(
        name,
        metadata,
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("revision", sa.Integer, primary_key=True, autoincrement=False),
    )
    for name in ("attempt_events_pending", "attempts_pending")
)
# The records that are not tests: holds, releases and bench changes. They are never updated, and every station keeps
# a copy of them all. They have their own table because earlier releases count every row of `attempts` as a test.
notes = sa.Table(
    "notes",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("barcode", sa.Text, nullable=False, index=True),  # folded, and escaped to ASCII
    sa.Column("checksum", sa.Integer, nullable=False, index=True),  # of the id: two tables are compared by its sum
    sa.Column("body", sa.Text, nullable=False),
)
# In a station's file: bench changes that have begun. One that outlives its command's claim becomes a note.
open_changes = sa.Table(
    "open_changes",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("claim", sa.Text, nullable=False),
    sa.Column("body", sa.Text, nullable=False),
)
# One row for each finished record, each with a digest of the row before it. See `chain`.
links = sa.Table(
    "record_chain",
    metadata,
    sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("id", sa.Text, nullable=False, index=True),
    sa.Column("barcode", sa.Text, nullable=False, index=True),  # folded, and escaped to ASCII
    sa.Column("digest", sa.Text, nullable=False),
    sa.Column("position", sa.BigInteger),
    sa.Column("kind", sa.Text, nullable=False, index=True),  # the narrow index also makes the rows quick to count
    sa.Column("remark", sa.Text, nullable=False),
    sa.Column("link_digest", sa.Text, nullable=False),
)
# In a station's file: finished records that the `after` hook has not taken yet. See `hook_queue`.
hook_queue = sa.Table(
    "hook_queue",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("station", sa.Text, nullable=False),
    sa.Column("body", sa.Text, nullable=False),
    sa.Column("tried", sa.Float, nullable=False),  # seconds since 1970
    sa.Column("sending", sa.Boolean, nullable=False),
)
# In a station's file: other stations' tests of each barcode that is in process, and which records those cover.
# See `sync.learning`.
learnt_histories = sa.Table(
    "learnt_histories",
    metadata,
    sa.Column("barcode", sa.Text, primary_key=True),  # folded, and escaped to ASCII
    sa.Column("started", sa.BigInteger, nullable=False, index=True),  # of its latest test
    sa.Column("body", sa.LargeBinary, nullable=False),  # a JSON list of attempts, compressed with zlib
)
# The rows of `components` for those tests.
learnt_components = sa.Table(
    "learnt_components",
    metadata,
    *(
        sa.Column(each.name, each.type, primary_key=each.primary_key, index=each.name in ("code", "folded"))
        for each in components.c
    ),
)
learnt_revisions = sa.Table(
    "learnt_revisions",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    sa.Column("revision", sa.Integer, nullable=False),
    sa.Column("started", sa.BigInteger, nullable=False, index=True),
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
# In a station's file: its metadata, as JSON. See `restore_detection`.
state = sa.Table(
    "store_state", metadata, sa.Column("name", sa.Text, primary_key=True), sa.Column("body", sa.Text, nullable=False)
)
# In a station's file: the barcodes that are on a fixture. See `claims`.
claims = sa.Table(
    "claims",
    metadata,
    sa.Column("barcode", sa.Text, primary_key=True),
    sa.Column("simulated", sa.Boolean, primary_key=True),
    sa.Column("attempt", sa.Text, nullable=False),
    sa.Column("holder", sa.Text, nullable=False),
)
# In the central database: the last sync with each station's file. See `sync`.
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
    """Return an INSERT that supports ON CONFLICT."""
    return sqlite.insert(table) if connection.dialect.name == "sqlite" else postgresql.insert(table)


def add_new(connection: sa.Connection, table: sa.Table, rows: list[dict[str, Any]]) -> None:
    """Insert the rows that the table does not have yet."""
    if rows:
        connection.execute(insert(connection, table).on_conflict_do_nothing(), rows)


def storable(text: str) -> str:
    """Replace NUL and lone surrogates, which no text column accepts. The JSON body keeps both, escaped."""
    return text.replace("\0", "?").encode(errors="replace").decode()


def take_serials(connection: sa.Connection, series: str, first: int, count: int) -> int:
    """Advance a serial counter by `count`, and return the first number taken."""
    moved = sa.case((counters.c.next > first, counters.c.next), else_=first) + count
    statement = insert(connection, counters).values(series=series, next=first + count)
    connection.execute(statement.on_conflict_do_update(index_elements=["series"], set_={"next": moved}))
    # The row stays locked until the commit, so this needs no RETURNING, which SQLite lacks before 3.35.
    return int(connection.execute(sa.select(counters.c.next).where(counters.c.series == series)).scalar_one()) - count


@contextmanager
def reported(doing: str, hint: str | None = None) -> Iterator[None]:
    """Turn a database or file error into a `StoreError` that says what was being done."""
    try:
        yield
    except (sa.exc.SQLAlchemyError, sqlite3.Error, OSError) as error:
        cause = str(getattr(error, "orig", None) or error).strip().partition("\n")[0].rstrip(".")
        if "not a database" in cause or "malformed" in cause:
            hint = "Name another file with --records, or restore this one from a backup."
        raise StoreError(f"Cannot {doing}: {cause}.", hint=hint) from None
