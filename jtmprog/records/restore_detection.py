"""Database metadata, and detection of a restored or cloned database."""

import json
import socket
import uuid
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from jtmprog.records import chain, model, schema
from jtmprog.records.schema import counters, leases
from jtmprog.records.sqlite_file import beside

_NOTICE_LASTS = timedelta(hours=24)
LAST_ROW = sa.select(sa.func.coalesce(sa.func.max(sa.literal_column("rowid", sa.Integer)), 0)).select_from(
    schema.attempts
)


@dataclass
class StoreMetadata:
    """A record file's identity, notices and sync state. The field names are stored, so they never change."""

    id: str = field(default_factory=lambda: uuid.uuid4().hex)
    origin: str = field(default_factory=lambda: uuid.uuid4().hex)  # the same in every copy of the file
    home: str = ""  # the PC and the path
    doubted: bool = False  # serials beyond its counters may already have been given out
    serials_from: int = 0  # the next serial, as set by `records resume`
    clock_from: int = 0  # the clock check ignores rows up to this one
    notices: dict[str, str] = field(default_factory=dict)  # each with its time
    tried: str = ""  # when `line check` last proved that it can be written
    # The state of its sync with the central database.
    exchanges: int = 0
    token: str = ""
    offered: str = ""
    audit_below: int = 0  # rows before this one are still to be checked for in the central database
    leases_given_up: int = 0  # how often
    counters_seen: dict[str, int] = field(default_factory=dict)
    stations_seen: int = 1

    def notice(self, text: str) -> None:
        self.notices = {each: self.notices[each] for each in self.recent_notices()}
        self.notices[text] = model.stamp(model.utc_now())

    def recent_notices(self) -> list[str]:
        now = model.utc_now()
        return [text for text, at in self.notices.items() if abs(now - datetime.fromisoformat(at)) < _NOTICE_LASTS]

    def take_new_id(self, connection: sa.Connection) -> None:
        """Take a new id and give up the leases, since another copy of this file may have used them."""
        self.id, self.exchanges, self.token, self.offered = uuid.uuid4().hex, 0, "", ""
        self.give_up_leases(connection)

    def audit_everything(self, connection: sa.Connection) -> None:
        self.audit_below = connection.execute(LAST_ROW).scalar_one() + 1

    def give_up_leases(self, connection: sa.Connection) -> None:
        connection.execute(leases.update().values(next=leases.c.last + 1))
        self.leases_given_up += 1


def load(connection: sa.Connection) -> StoreMetadata:
    rows = connection.execute(sa.select(schema.state))
    return StoreMetadata(
        **{row.name: json.loads(row.body) for row in rows if row.name in StoreMetadata.__dataclass_fields__}
    )


def save(connection: sa.Connection, state: StoreMetadata) -> None:
    insert = schema.insert(connection, schema.state)
    statement = insert.on_conflict_do_update(index_elements=["name"], set_={"body": insert.excluded.body})
    connection.execute(statement, [{"name": name, "body": json.dumps(value)} for name, value in vars(state).items()])


class Checkpoint:
    """A small file beside the store with its row and serial counts. After a restore it is ahead of the store."""

    def __init__(self, store: Path) -> None:
        self._path = beside(store, "mark")

    def read(self) -> dict[str, Any] | None:
        try:
            found = json.loads(self._path.read_bytes())
            serials = {series: int(number) for series, number in found["serials"].items()}
            counts = {name: int(found[name]) for name in ("saves", "leased")}
            number, digest = found.get("chain", chain.Head())
            return {
                "origin": found["origin"],
                "serials": serials,
                "chain": chain.Head(int(number), str(digest)),
                **counts,
            }
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return None

    def chain_head(self, origin: str) -> chain.Head:
        """Return the newest link that the file with this origin is known to have had."""
        mark = self.read()
        return mark["chain"] if mark and mark["origin"] == origin else chain.Head()

    def write(self, connection: sa.Connection, origin: str) -> None:
        """Write the file. Hold the write lock with nothing uncommitted, so that a crash never leaves it ahead."""
        draft = beside(self._path, "new")
        try:
            mark = {"format": 1, "origin": origin, **progress(connection), "chain": chain.head(connection)}
            draft.write_text(json.dumps(mark), encoding="utf-8")
            draft.replace(self._path)
        except OSError:
            # An outdated checkpoint would let serials be given twice after a restore.
            self.remove()

    def remove(self) -> None:
        with suppress(OSError):
            self._path.unlink()


def progress(connection: sa.Connection) -> dict[str, Any]:
    return {
        "saves": connection.scalar(LAST_ROW),
        "serials": {row.series: row.next for row in connection.execute(sa.select(counters))},
        "leased": int(connection.scalar(sa.select(sa.func.sum(leases.c.next))) or 0),
    }


def home_of(path: Path) -> str:
    return f"{socket.gethostname()}:{path}"


def detect_restore(connection: sa.Connection, state: StoreMetadata, path: Path, *, from_backup: bool) -> None:
    """Check whether the file was restored or copied, and if so protect its serial numbers."""
    home, mark, own = home_of(path), Checkpoint(path).read(), progress(connection)
    foreign = _is_foreign(mark, state)
    # A file written by 0.1.0 has neither a home nor an origin.
    moved = state.home != "" and (state.home != home or foreign)
    if mark is not None and not moved and (_is_behind(own, mark) or (from_backup and not foreign)):
        _restored_in_place(connection, state, mark, own)
    elif moved or from_backup:
        state.take_new_id(connection)
        state.doubted = True
        state.notice("This station's records were restored or copied from elsewhere. Later ones may be missing.")
    state.home = home


def _is_foreign(mark: dict[str, Any] | None, state: StoreMetadata) -> bool:
    return mark is not None and mark["origin"] != state.origin


def _is_behind(own: dict[str, Any], mark: dict[str, Any]) -> bool:
    counted_on = any(number > own["serials"].get(series, 0) for series, number in mark["serials"].items())
    return bool(counted_on or own["saves"] < mark["saves"] or own["leased"] < mark["leased"])


def _restored_in_place(
    connection: sa.Connection, state: StoreMetadata, mark: dict[str, Any], own: dict[str, Any]
) -> None:
    for series, number in mark["serials"].items():
        schema.take_serials(connection, series, number, 0)
    state.take_new_id(connection)
    lost = max(mark["saves"] - own["saves"], 0)
    state.notice(f"This station's records were restored from a backup, which lacks the last {lost} attempt(s).")
