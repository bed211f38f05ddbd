"""Checks the PC's clock, which dates each record and gives the pack its date of manufacture."""

import time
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


class SteadyTime:
    """The date and time, counted on from one known moment, so that no setting of the PC's clock moves it."""

    def __init__(self, known: datetime) -> None:
        self._known = known
        self._known_at = time.monotonic()

    def now(self) -> datetime:
        return self._known + timedelta(seconds=time.monotonic() - self._known_at)

    def unless_jumped(self, moment: datetime) -> datetime:
        """Return a fresh reading of the PC's clock, or the steady time if that clock has jumped."""
        steady = self.now()
        return moment if abs(moment - steady) < SMALL_STEP else steady


def confirm_time(moment: datetime, reference: SteadyTime, *, is_central: bool) -> None:
    """Refuse a fresh reading of the PC's clock that differs from the reference."""
    expected = reference.unless_jumped(moment)
    if expected == moment:
        return
    if is_central:
        raise _disagreement(moment, expected)
    message = f"The PC's clock has jumped from {_local(expected)} to {_local(moment)}."
    raise StationError(message, kind="clock", hint="Check the clock, then start the line again.")


def _disagreement(own: datetime, central: datetime) -> StationError:
    message = f"The PC's clock says {_local(own)}, and the central database's says {_local(central)}."
    return StationError(message, kind="clock", hint="Set the one that is wrong.")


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
        raise _disagreement(model.utc_now(), central)
    return f"It says {now}, as the central database's does."
