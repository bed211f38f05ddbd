"""Checks the PC's clock, which dates each record and gives the pack its date of manufacture."""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta

import sqlalchemy as sa

from jtmprog.errors import StationError
from jtmprog.records import model, restore_detection
from jtmprog.records.schema import attempts
from jtmprog.records.store import ROWID, Store

RELEASED = datetime(2026, 12, 20, tzinfo=UTC)
SMALL_STEP = timedelta(minutes=5)  # as a time server makes
_CLEARLY_WRONG = timedelta(days=30)


def _local(moment: datetime) -> str:
    try:
        return f"{moment.astimezone():%Y-%m-%d %H:%M}"
    except (OSError, OverflowError, ValueError):  # Windows knows no zone for 1970 or 9999
        return f"{moment:%Y-%m-%d %H:%M} UTC"


def check_clock(store: Store, central_time: Callable[[], datetime | None]) -> None:
    """Refuse a clock that is earlier than this release, or than the newest record."""
    now = model.utc_now()
    if now < RELEASED:
        message = f"The PC's clock says {_local(now)}, which is before this jtmprog was released."
        raise StationError(message, kind="clock", hint="Set the clock, then scan again.")
    later = sa.select(ROWID, attempts.c.started).where(attempts.c.started > model.stamp(now + SMALL_STEP))
    # The `+ 0` makes SQLite use the index of times.
    later = later.where(store.state().clock_from < ROWID + 0)
    ahead = store.rows(later.order_by(attempts.c.started.desc()).limit(2))
    if not ahead:
        return
    newest = datetime.fromisoformat(ahead[0].started)
    if (len(ahead) == 1 and newest - now > _CLEARLY_WRONG) or _agrees(central_time()):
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
    """Make the clock check ignore all the records so far."""
    with store.changing_state() as (connection, own):
        own.clock_from = connection.execute(restore_detection.LAST_ROW).scalar_one()
        if notice:
            own.notice(notice)


def compared_with(central: datetime | None) -> str:
    """Compare the clock with the central database's, which is the only way to find a clock that is ahead."""
    now = _local(model.utc_now())
    if central is None:
        return f"It says {now}."
    if not _agrees(central):
        message = f"The PC's clock says {now}, and the central database's says {_local(central)}."
        raise StationError(message, kind="clock", hint="Set the one that is wrong.")
    return f"It says {now}, as the central database's does."
