"""What queries and reports need of an attempt, drawn from its body once and kept small.

Attempts share their setup and their layout, so each of those is stored once. What is left is a row of numbers.
"""

import hashlib
import json
import math
import struct
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

import sqlalchemy as sa

from jtmprog.errors import StoreError
from jtmprog.measure import Measurement
from jtmprog.records import schema
from jtmprog.records.model import Attempt, folded
from jtmprog.records.schema import attempts, facts, pending, storable

DAMAGED = 0  # the setup and layout of an attempt whose body cannot be read
PER_MEASUREMENT = ("value", "before", "low", "high")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class Setup(NamedTuple):
    """What was made, where, by whom and with what."""

    image: str
    revision: str
    hash: str
    station: str
    fixture: str
    operator: str
    signer: str
    instruments: dict[str, str]
    versions: dict[str, str]
    waivers: dict[str, str]

    @property
    def place(self) -> str:
        return "/".join(filter(None, (self.station, self.fixture)))


class MeasurementLayout(NamedTuple):
    """How an attempt went, and what its numbers mean: its seconds, each step's, then `PER_MEASUREMENT` of each."""

    job: str
    passed: bool
    retest: bool
    rework: bool
    error_kind: str
    failed_step: str
    steps: list[str]
    measurements: list[tuple[str, str, bool]]  # name, unit, and whether it is a calibration's error

    @property
    def width(self) -> int:
        return 1 + len(self.steps) + len(PER_MEASUREMENT) * len(self.measurements)


def microseconds(moment: datetime) -> int:
    return (moment - _EPOCH) // timedelta(microseconds=1)


def moment_of(count: int) -> datetime:
    return _EPOCH + timedelta(microseconds=count)


def setup_of(a: Attempt) -> Setup:
    image = (a.image_name, a.image_revision, a.image_hash)
    return Setup(*image, a.station, a.fixture, a.operator, a.signer, a.instruments, a.versions, a.waivers)


def is_error(measurement: Measurement) -> bool:
    return measurement.reference is not None or measurement.before is not None


def layout_of(attempt: Attempt) -> MeasurementLayout:
    return MeasurementLayout(
        attempt.job,
        attempt.outcome == "pass",
        attempt.retest > 0,
        attempt.rework,
        attempt.error_kind,
        next((step.name for step in attempt.steps if step.status == "failed"), ""),
        [step.name for step in attempt.steps],
        [(each.name, each.unit, is_error(each)) for each in attempt.measurements],
    )


def numbers_of(attempt: Attempt) -> bytes:
    """Little-endian doubles, with NaN for what was not measured."""
    numbers: list[float | None] = [attempt.seconds, *(step.seconds for step in attempt.steps)]
    for each in attempt.measurements:
        numbers += (each.value, each.before, each.low, each.high)
    return struct.pack(f"<{len(numbers)}d", *(math.nan if number is None else number for number in numbers))


def name_row(name: str, revision: str, content_hash: str) -> dict[str, str]:
    """In ASCII, as bodies are, so that a database of any encoding holds the facts of whatever it has taken."""
    return {"name": _ascii(name), "revision": _ascii(revision), "hash": content_hash}


def _ascii(text: str) -> str:
    return text.encode("unicode_escape").decode()


def name_of(row: sa.Row[Any]) -> tuple[str, str]:
    return row.name.encode().decode("unicode_escape"), row.revision.encode().decode("unicode_escape")


def parsed(body: str, database: str) -> Attempt:
    try:
        return Attempt.from_dict(json.loads(body))
    except (ValueError, KeyError, TypeError, AttributeError):
        raise damaged(database) from None


def damaged(database: str) -> StoreError:
    return StoreError(f"{database} holds a damaged record.", hint="Restore it from a backup.")


class _Batch:
    def __init__(self) -> None:
        self.rows: list[dict[str, Any]] = []
        self.setups: dict[int, str] = {}
        self.layouts: dict[int, str] = {}
        self.names: set[tuple[str, str, str]] = set()

    def add(self, row: sa.Row[Any]) -> None:
        known = {
            "id": row.id,
            "revision": row.revision,
            "folded": folded(row.barcode),
            "barcode": row.barcode,
            "station": row.station,
            "outcome": row.outcome,
            "simulated": row.simulated,
            "made": row.outcome == "pass" and row.job == "program" and not row.rework and row.barcode != "",
        }
        try:
            known |= self._drawn(parsed(row.body, ""))
        except (StoreError, ValueError, TypeError, AttributeError, struct.error):
            # It is reported to whoever reads it, and must not hold up the attempts behind it.
            known |= {"position": 0, "started": 0, "store": None, "series": None, "serial": None}
            known |= {"setup": DAMAGED, "layout": DAMAGED, "numbers": b""}
        if row.arrival is not None:
            known["position"] = row.arrival
        self.rows.append(known)

    def _drawn(self, attempt: Attempt) -> dict[str, Any]:
        if attempt.image_hash:
            self.names.add((attempt.image_name, attempt.image_revision, attempt.image_hash))
        return {
            "position": microseconds(attempt.rank),
            "started": microseconds(attempt.started),
            "store": attempt.store or None,
            "series": None if attempt.serial is None else storable(attempt.series),
            "serial": attempt.serial,
            "setup": _shared(self.setups, setup_of(attempt)),
            "layout": _shared(self.layouts, layout_of(attempt)),
            "numbers": numbers_of(attempt),
        }

    def write(self, connection: sa.Connection) -> None:
        for table, bodies in ((schema.setups, self.setups), (schema.layouts, self.layouts)):
            schema.add_new(connection, table, [{"id": key, "body": body} for key, body in bodies.items()])
        schema.add_new(connection, schema.image_names, [name_row(*each) for each in sorted(self.names)])
        if self.rows:
            connection.execute(facts.insert(), self.rows)


def _shared(bodies: dict[int, str], value: Setup | MeasurementLayout) -> int:
    body = json.dumps(value, separators=(",", ":"))
    key = int.from_bytes(hashlib.blake2b(body.encode(), digest_size=8).digest(), signed=True)
    bodies[key] = body
    return key


def draw(connection: sa.Connection, count: int, among: list[str] | None = None) -> int:
    """Draw the facts of up to `count` pending attempts, and say how many. One connection at a time may do so."""
    query = sa.select(pending).limit(count)
    taken = connection.execute(query if among is None else query.where(pending.c.id.in_(among))).all()
    if not taken:
        return 0
    ids = list({row.id for row in taken})
    # In a station's file the order of arrival is the true order, whatever its clock did.
    arrival = sa.literal_column("rowid") if connection.dialect.name == "sqlite" else sa.null()
    batch = _Batch()
    for row in connection.execute(sa.select(attempts, arrival.label("arrival")).where(attempts.c.id.in_(ids))):
        batch.add(row)
    connection.execute(facts.delete().where(facts.c.id.in_(ids)))
    batch.write(connection)
    # By revision too, so that a change made meanwhile stays pending.
    done = pending.delete().where(pending.c.id == sa.bindparam("done"), pending.c.revision == sa.bindparam("as_of"))
    connection.execute(done, [{"done": row.id, "as_of": row.revision} for row in taken])
    return len(taken)
