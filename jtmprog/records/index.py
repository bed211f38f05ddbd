"""Builds the index: small rows made once from each attempt's JSON, which queries, reports and the disposition read.

Many attempts share a setup, a layout and an event's shape, so each of those is stored once, under its hash.
"""

import hashlib
import json
import math
import struct
from collections.abc import Collection, Mapping
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

import sqlalchemy as sa

from jtmprog.errors import PackState, StoreError
from jtmprog.measure import Measurement
from jtmprog.records import chain, schema
from jtmprog.records.events import Event, Route, event_of
from jtmprog.records.model import Attempt, folded
from jtmprog.records.schema import attempts, pending, storable, summaries
from jtmprog.records.source import chunks

DAMAGED = 0  # the setup, layout and shape of an attempt whose body cannot be read
PER_MEASUREMENT = ("value", "before", "low", "high")
TABLES_BY_ID = (summaries, schema.events, schema.components)  # their rows each belong to one attempt
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
ANY_TIME = datetime(2000, 1, 1, tzinfo=UTC)  # for an event whose time is not read. Windows cannot show 1970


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
    """An attempt's result, and the order of its numbers: its seconds, each step's, then each `PER_MEASUREMENT`."""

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
    """Pack an attempt's numbers as little-endian doubles, with NaN for what was not measured."""
    numbers: list[float | None] = [attempt.seconds, *(step.seconds for step in attempt.steps)]
    for each in attempt.measurements:
        numbers += (each.value, each.before, each.low, each.high)
    return struct.pack(f"<{len(numbers)}d", *(math.nan if number is None else number for number in numbers))


def name_row(name: str, revision: str, content_hash: str) -> dict[str, str]:
    """Return a row of `image_names`."""
    return {"name": as_ascii(name), "revision": as_ascii(revision), "hash": content_hash}


def as_ascii(text: str) -> str:
    """Escape text, so that a database of any encoding can hold it."""
    return text.encode("unicode_escape").decode()


def name_of(row: sa.Row[Any]) -> tuple[str, str]:
    return row.name.encode().decode("unicode_escape"), row.revision.encode().decode("unicode_escape")


def parse_record(body: str, database: str) -> Attempt:
    try:
        return Attempt.from_dict(json.loads(body))
    except (ValueError, KeyError, TypeError, AttributeError):
        raise damaged(database) from None


def damaged(database: str) -> StoreError:
    return StoreError(f"{database} holds a damaged record.", hint="Restore it from a backup.")


def shape_of(event: Event) -> list[Any]:
    """Return, as JSON data, the part of a test's event that many packs share. The status depends on no other part."""
    route = [event.route.stages, event.route.rest.total_seconds()]
    checks = [sorted(event.failed_checks), sorted(event.passed_checks)]
    return [event.kind, event.outcome, event.error_kind, event.pack_state, event.reopened, route, *checks]


def event_from_shape(body: str) -> Event:
    """Return an event with the stored shape, and with no id, time or station."""
    kind, outcome, error_kind, pack_state, reopened, (stages, rest), failed, passed = json.loads(body)
    return Event(
        id="",
        kind=kind,
        outcome=outcome,
        time=ANY_TIME,
        route=Route(tuple(stages), timedelta(seconds=rest)),
        error_kind=error_kind,
        pack_state=PackState(pack_state),
        reopened=reopened,
        failed_checks=frozenset(failed),
        passed_checks=frozenset(passed),
    )


def identity_hash(attempt: Attempt) -> int | None:
    """Return a hash of the identity that this run wrote to the pack or found there, if it did either."""
    in_pack = attempt.outcome == "pass" or attempt.pack_state != PackState.UNTOUCHED
    if attempt.job != "program" or not attempt.identity or not in_pack:
        return None
    return hash_of_identity(attempt.chip, attempt.identity)


def hash_of_identity(chip: str, identity: Mapping[str, str | None]) -> int:
    """Return the hash under which the index has a chip's identity fields."""
    return _hash(json.dumps([chip, identity], sort_keys=True))


def _old_identity_hash(attempt: Attempt) -> int | None:
    """Return a hash of the other identity that a rework found, if it then changed the pack or failed it."""
    found = {name: attempt.before.get(name) for name in attempt.identity}
    had_effect = attempt.outcome in ("pass", "fail") or attempt.pack_state != PackState.UNTOUCHED
    if not attempt.rework or found == attempt.identity or not had_effect:
        return None
    return hash_of_identity(attempt.chip, found)


def _serial_number(attempt: Attempt) -> int | None:
    written = attempt.identity.get("serial_number", "")
    return int(written) if written.isdecimal() else attempt.serial


def component_rows(attempt: Attempt) -> list[dict[str, Any]]:
    """Return the rows of `schema.components` for a run."""
    if not attempt.fits_components or not attempt.barcode or attempt.stage is None:
        return []
    run = {"id": attempt.id, "folded": folded(storable(attempt.barcode)), "simulated": attempt.simulated}
    run |= {"stage": attempt.stage, "rank": microseconds(attempt.rank), "rework": attempt.rework}
    names = {folded(storable(code)): name for name, codes in attempt.components.items() for code in codes}
    return [run | {"code": code, "name": storable(name), "lot": name in attempt.lots} for code, name in names.items()]


class _Batch:
    """Index rows that are written together."""

    def __init__(self) -> None:
        self.rows: list[dict[str, Any]] = []
        self.events: list[dict[str, Any]] = []
        self.components: list[dict[str, Any]] = []
        self.shapes: dict[int, str] = {}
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
        event = dict.fromkeys(schema.events.c.keys()) | {name: known[name] for name in ("id", "folded", "simulated")}
        try:
            attempt = parse_record(row.body, "")
            known |= self._summary(attempt)
            event |= self._event(attempt)
            self.components += component_rows(attempt)
        except (StoreError, ValueError, TypeError, AttributeError, struct.error):
            # It is reported to whoever reads it, and must not hold up the attempts behind it.
            known |= {"position": 0, "started": 0, "store": None, "series": None, "serial": None}
            known |= {"setup": DAMAGED, "layout": DAMAGED, "numbers": b""}
            event |= {"rank": 0, "shape": DAMAGED}
        if row.arrival is not None:
            known["position"] = row.arrival
        self.rows.append(known)
        self.events.append(event | {"position": known["position"]})

    def _event(self, attempt: Attempt) -> dict[str, Any]:
        return {
            "rank": microseconds(attempt.rank),
            "shape": _shared(self.shapes, shape_of(event_of(attempt))),
            "seen": None if attempt.seen is None else " ".join(attempt.seen),
            "serial_number": _serial_number(attempt),
            "identity": identity_hash(attempt),
            "old_identity": _old_identity_hash(attempt),
        }

    def _summary(self, attempt: Attempt) -> dict[str, Any]:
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

    @property
    def shared(self) -> dict[sa.Table, dict[int, str]]:
        return {schema.setups: self.setups, schema.layouts: self.layouts, schema.shapes: self.shapes}

    def write(self, connection: sa.Connection) -> None:
        for table, bodies in self.shared.items():
            schema.add_new(connection, table, [{"id": key, "body": body} for key, body in bodies.items()])
        schema.add_new(connection, schema.image_names, [name_row(*each) for each in sorted(self.names)])
        if self.rows:
            connection.execute(summaries.insert(), self.rows)
            connection.execute(schema.events.insert(), self.events)
        schema.add_new(connection, schema.components, self.components)


def _shared(bodies: dict[int, str], value: object) -> int:
    body = json.dumps(value, separators=(",", ":"))
    key = _hash(body)
    bodies[key] = body
    return key


def _hash(text: str) -> int:
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest(), signed=True)


def _batch_of(connection: sa.Connection, ids: list[str]) -> _Batch:
    # In a station's file the order of arrival is the true order, whatever its clock did.
    arrival = sa.literal_column("rowid") if connection.dialect.name == "sqlite" else sa.null()
    batch = _Batch()
    for row in connection.execute(sa.select(attempts, arrival.label("arrival")).where(attempts.c.id.in_(ids))):
        batch.add(row)
    return batch


def wrongly_indexed(connection: sa.Connection, ids: Collection[str]) -> set[str]:
    """Return those of these ids whose index rows are not the ones that their attempts give."""
    wrong = set()
    for part in chunks(list(ids)):
        batch = _batch_of(connection, part)
        for table, rows in zip(TABLES_BY_ID, (batch.rows, batch.events, batch.components), strict=True):
            names = table.c.keys()
            expected = {tuple(row[name] for name in names) for row in rows}
            found = {tuple(row) for row in connection.execute(sa.select(table).where(table.c.id.in_(part)))}
            wrong |= {row[names.index("id")] for row in expected ^ found}
        for table, bodies in batch.shared.items():
            stored = {row.id: row.body for row in connection.execute(sa.select(table).where(table.c.id.in_(bodies)))}
            edited = {key for key, body in bodies.items() if stored.get(key) != body}
            wrong |= {row["id"] for row in batch.rows if row["setup"] in edited or row["layout"] in edited}
            wrong |= {row["id"] for row in batch.events if row["shape"] in edited}
    return wrong


def drop_altered_shared_rows(connection: sa.Connection) -> None:
    """Delete each setup, layout and shape that does not match its hash, so that indexing stores it again."""
    for table in _Batch().shared:
        for row in connection.execute(sa.select(table)).all():
            if _hash(str(row.body)) != row.id:
                connection.execute(table.delete().where(table.c.id == row.id))


def index_pending(connection: sa.Connection, count: int, among: list[str] | None = None, *, chaining: bool) -> int:
    """Index up to `count` pending attempts, and return how many. Only one connection may do this at a time.

    With `chaining`, those that an earlier release saved are also added to the chain.
    """
    query = sa.select(pending).limit(count)
    taken = connection.execute(query if among is None else query.where(pending.c.id.in_(among))).all()
    if not taken:
        return 0
    ids = list({row.id for row in taken})
    batch = _batch_of(connection, ids)
    for table in TABLES_BY_ID:
        connection.execute(table.delete().where(table.c.id.in_(ids)))
    batch.write(connection)
    # By revision too, so that a change made meanwhile stays pending.
    for queue in (pending, schema.summaries_pending):
        done = queue.delete().where(queue.c.id == sa.bindparam("done"), queue.c.revision == sa.bindparam("as_of"))
        connection.execute(done, [{"done": row.id, "as_of": row.revision} for row in taken])
    if chaining:
        chain.add_from_earlier_releases(connection, ids)
    return len(taken)
