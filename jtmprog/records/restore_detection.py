"""What a station's file knows of itself, and how it finds that it is not the file that it was."""

import json
import socket
import uuid
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from jtmprog.records import model, schema
from jtmprog.records.schema import counters, leases
from jtmprog.records.sqlite_file import beside

_NOTICE_LASTS = timedelta(hours=24)
LAST_ROW = sa.select(sa.func.coalesce(sa.func.max(sa.literal_column("rowid", sa.Integer)), 0)).select_from(
    schema.attempts
)


@dataclass
class State:
    id: str = field(default_factory=lambda: uuid.uuid4().hex)
    origin: str = field(default_factory=lambda: uuid.uuid4().hex)  # the same in every copy, for good
    home: str = ""  # the PC and the path
    doubted: bool = False  # whether numbers past its own counters may have been given
    serials_from: int = 0  # where an engineer has said that they go on
    clock_from: int = 0  # rows up to this one are not held against the clock
    notices: dict[str, str] = field(default_factory=dict)  # each with its time
    tried: str = ""  # when `line check` last proved that it can be written
    # Its side of the exchanges with the central database.
    exchanges: int = 0
    token: str = ""
    offered: str = ""
    audit_below: int = 0  # rows before this one are yet to be looked for there
    leases_given_up: int = 0  # how often
    counters_seen: dict[str, int] = field(default_factory=dict)
    stations_seen: int = 1

    def notice(self, text: str) -> None:
        self.notices = {each: self.notices[each] for each in self.recent_notices()}
        self.notices[text] = model.stamp(model.utc_now())

    def recent_notices(self) -> list[str]:
        now = model.utc_now()
        return [text for text, at in self.notices.items() if abs(now - datetime.fromisoformat(at)) < _NOTICE_LASTS]

    def begin_anew(self, connection: sa.Connection) -> None:
        """As a file that shares its past with another: whatever it has leased, the other may have used."""
        self.id, self.exchanges, self.token, self.offered = uuid.uuid4().hex, 0, "", ""
        self.give_up_leases(connection)

    def audit_everything(self, connection: sa.Connection) -> None:
        self.audit_below = connection.execute(LAST_ROW).scalar_one() + 1

    def give_up_leases(self, connection: sa.Connection) -> None:
        connection.execute(leases.update().values(next=leases.c.last + 1))
        self.leases_given_up += 1


def load(connection: sa.Connection) -> State:
    rows = connection.execute(sa.select(schema.state))
    return State(**{row.name: json.loads(row.body) for row in rows if row.name in State.__dataclass_fields__})


def keep(connection: sa.Connection, state: State) -> None:
    insert = schema.insert(connection, schema.state)
    statement = insert.on_conflict_do_update(index_elements=["name"], set_={"body": insert.excluded.body})
    connection.execute(statement, [{"name": name, "body": json.dumps(value)} for name, value in vars(state).items()])


class Mark:
    """A small file beside the store that says how far the store has come. A restore leaves it ahead."""

    def __init__(self, store: Path) -> None:
        self._path = beside(store, "mark")

    def read(self) -> dict[str, Any] | None:
        try:
            found = json.loads(self._path.read_bytes())
            serials = {series: int(number) for series, number in found["serials"].items()}
            counts = {name: int(found[name]) for name in ("saves", "leased")}
            return {"origin": found["origin"], "serials": serials, **counts}
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return None

    def write(self, connection: sa.Connection, origin: str) -> None:
        """Call with the store's write lock, and nothing uncommitted, so that a crash never leaves it ahead."""
        draft = beside(self._path, "new")
        try:
            draft.write_text(json.dumps({"format": 1, "origin": origin, **progress(connection)}), encoding="utf-8")
            draft.replace(self._path)
        except OSError:
            # One that is behind would vouch for too little.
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


def recognise(connection: sa.Connection, state: State, path: Path, *, from_backup: bool) -> None:
    """Look for signs that a file which is about to be worked with was restored or copied."""
    home, mark, own = home_of(path), Mark(path).read(), progress(connection)
    foreign = _is_foreign(mark, state)
    # A file that the first release wrote knows neither its home nor its origin.
    moved = state.home != "" and (state.home != home or foreign)
    if mark is not None and not moved and (_is_behind(own, mark) or (from_backup and not foreign)):
        _restored_in_place(connection, state, mark, own)
    elif moved or from_backup:
        state.begin_anew(connection)
        state.doubted = True
        state.notice("This station's records were restored or copied from elsewhere. Later ones may be missing.")
    state.home = home


def _is_foreign(mark: dict[str, Any] | None, state: State) -> bool:
    return mark is not None and mark["origin"] != state.origin


def _is_behind(own: dict[str, Any], mark: dict[str, Any]) -> bool:
    counted_on = any(number > own["serials"].get(series, 0) for series, number in mark["serials"].items())
    return bool(counted_on or own["saves"] < mark["saves"] or own["leased"] < mark["leased"])


def _restored_in_place(connection: sa.Connection, state: State, mark: dict[str, Any], own: dict[str, Any]) -> None:
    for series, number in mark["serials"].items():
        schema.take_serials(connection, series, number, 0)
    state.begin_anew(connection)
    lost = max(mark["saves"] - own["saves"], 0)
    state.notice(f"This station's records were restored from a backup, which lacks the last {lost} attempt(s).")
