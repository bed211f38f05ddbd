"""Whether the PC's clock can be believed. It goes into each record, and into the pack as its date of manufacture."""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta

import sqlalchemy as sa

from jtmprog.errors import StationError
from jtmprog.records import model
from jtmprog.records import restore_detection as state
from jtmprog.records.schema import attempts
from jtmprog.records.store import ROWID, Store

RELEASED = datetime(2026, 12, 20, tzinfo=UTC)
SMALL_STEP = timedelta(minutes=5)  # as a time server makes
_OUTLANDISH = timedelta(days=30)


def _local(moment: datetime) -> str:
    try:
        return f"{moment.astimezone():%Y-%m-%d %H:%M}"
    except (OSError, OverflowError, ValueError):  # Windows knows no zone for 1970 or 9999
        return f"{moment:%Y-%m-%d %H:%M} UTC"


def check_clock(store: Store, second_opinion: Callable[[], datetime | None]) -> None:
    now = model.utc_now()
    if now < RELEASED:
        message = f"The PC's clock says {_local(now)}, which is before this jtmprog was released."
        raise StationError(message, kind="clock", hint="Set the clock, then scan again.")
    later = sa.select(ROWID, attempts.c.started).where(attempts.c.started > model.stamp(now + SMALL_STEP))
    # The sum keeps SQLite to the index of times.
    later = later.where(store.state().clock_from < ROWID + 0)
    ahead = store.rows(later.order_by(attempts.c.started.desc()).limit(2))
    if not ahead:
        return
    newest = datetime.fromisoformat(ahead[0].started)
    if (len(ahead) == 1 and newest - now > _OUTLANDISH) or _agrees(second_opinion()):
        trust_clock(store, f"A record is dated {_local(newest)}, in the future. The clock was wrong when it was made.")
        return
    message = f"The PC's clock says {_local(now)}, which is before the newest record, of {_local(newest)}."
    hint = (
        "Set the clock, then scan again. If it is right and the record is wrong, run `jtmprog records resume --clock`."
    )
    raise StationError(message, kind="clock", hint=hint)


def _agrees(other: datetime | None) -> bool:
    return other is not None and abs(other - model.utc_now()) < SMALL_STEP


def trust_clock(store: Store, notice: str = "") -> None:
    """Hold none of the records so far against the clock."""
    with store.changing_state() as (connection, own):
        own.clock_from = connection.execute(state.LAST_ROW).scalar_one()
        if notice:
            own.notice(notice)


def compared_with(central: datetime | None) -> str:
    """A clock that is ahead shows only beside another."""
    now = _local(model.utc_now())
    if central is None:
        return f"It says {now}."
    if not _agrees(central):
        message = f"The PC's clock says {now}, and the central database's says {_local(central)}."
        raise StationError(message, kind="clock", hint="Set the one that is wrong.")
    return f"It says {now}, as the central database's does."
