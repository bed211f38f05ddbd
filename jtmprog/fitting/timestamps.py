"""Parse a log's durations and timestamps as seconds. Each reader raises `ValueError`."""

import datetime
import re
from contextlib import suppress
from functools import lru_cache

_STAMP = re.compile(
    r"\s*(?P<date>\d{1,4}[-/. ]\w{1,9}[-/. ]\d{1,4})"
    r"(?:[T ]+(?P<h>\d\d?):(?P<m>\d\d)(?::(?P<s>\d\d(?:[.,]\d+)?))? ?(?P<half>[AaPp][Mm])?"
    r" ?(?:Z|(?P<zone>[+-]\d\d):?(?P<zone_m>\d\d))?)?\s*"
)
_DATE_ORDERS = ("%Y %m %d", "%m %d %Y", "%d %m %Y", "%d %b %Y", "%m %d %y", "%d %m %y", "%y %m %d", "%d %b %y")
DAY = 86400


def duration(cell: str) -> float:
    """Return the seconds in `74:59:59.3` or Maccor's `3d 02:59:59.3`."""
    minute, _, seconds = cell.rpartition(":")
    return _whole_minutes(minute) + float(seconds.replace(",", "."))


@lru_cache(maxsize=16)  # many rows share a minute
def _whole_minutes(text: str) -> int:
    hours, minutes = text.split(":")
    days, _, hours = hours.rpartition("d")
    return int(days or 0) * DAY + int(hours) * 3600 + int(minutes) * 60


def is_timestamp(cell: str) -> bool:
    """Return whether a cell holds a date and a time of day."""
    return ":" in cell and _STAMP.fullmatch(cell) is not None


class TimestampReader:
    """Reads a column of dates and times, in order, as seconds.

    Only the time between rows matters. So the order of day and month in 01/02 can stay unknown: when the date changes,
    it is assumed to move by the fewest days that any order allows.
    """

    def __init__(self) -> None:
        self._days: dict[str, int] = {}
        self._last: dict[str, int] = {}  # the latest date as a day's number, in each order that can read it
        self._bad_date = ""
        self._day = 1  # not 0, so that a clock which is put back never looks like a step that starts again
        self._minute = ("?", "", 0.0)  # the latest stamp's text before and after its seconds, and that minute

    def __call__(self, cell: str) -> float:
        before, after, start = self._minute
        if cell.startswith(before) and cell.endswith(after):  # many rows share a minute
            try:
                return start + float(cell[len(before) : len(cell) - len(after)])
            except ValueError:
                return self._read(cell)
        return self._read(cell)

    def _read(self, cell: str) -> float:
        stamp = _STAMP.fullmatch(cell)
        if stamp is None:
            raise ValueError(cell)
        if stamp["date"] == self._bad_date:  # trying every order again for each row would be slow
            raise ValueError(cell)
        if stamp["date"] not in self._days:
            self._days[stamp["date"]] = self._next_day(stamp["date"])
        start = self._days[stamp["date"]] * DAY + _minute_of_day(stamp) * 60
        if stamp["s"] is None:
            return start
        self._minute = cell[: stamp.start("s")], cell[stamp.end("s") :], start
        return start + float(stamp["s"].replace(",", "."))

    def _next_day(self, date: str) -> int:
        readings = {}
        for order in _DATE_ORDERS:
            with suppress(ValueError):
                readings[order] = datetime.datetime.strptime(re.sub("[-/.]", " ", date), order).toordinal()
        moves = [day - self._last[order] for order, day in readings.items() if order in self._last]
        if not readings or (self._last and not moves):
            self._bad_date = date
            raise ValueError(date)
        self._day += min(moves, key=abs, default=0)
        self._last = readings
        return self._day


def _minute_of_day(stamp: re.Match[str]) -> int:
    if stamp["h"] is None:  # Maccor and Excel write midnight as the date alone
        return 0
    hours, minutes = int(stamp["h"]), int(stamp["m"])
    if stamp["half"]:
        hours %= 12
        if stamp["half"].lower() == "pm":
            hours += 12
    if stamp["zone"]:
        hours -= int(stamp["zone"])
        minutes -= int(stamp["zone"][0] + stamp["zone_m"])
    return hours * 60 + minutes
