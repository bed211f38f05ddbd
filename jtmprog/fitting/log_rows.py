"""Parse the rows of a cycler log into columns of numbers, in the file's own units."""

import math
from array import array
from bisect import bisect_left
from itertools import compress
from operator import itemgetter

from jtmprog.files import numbers
from jtmprog.files.tables import Row, Table
from jtmprog.files.tables.base import PREVIEW_ROWS
from jtmprog.fitting import timestamps
from jtmprog.fitting.columns import NEEDED, TIME_ROLES, LogHeading
from jtmprog.fitting.current_direction import Series, direction
from jtmprog.fitting.left_out import LeftOut

_LAST_ROWS = 8  # of a batch, which are checked for a row of totals
_MOST_UNREADABLE = 50_000  # more than the rows that were read, at which reading stops


class LogRows:
    """The rows of one log that have been read so far, as a series for each role."""

    def __init__(self, tab: str, heading: LogHeading) -> None:
        self.tab = tab
        self.heading = heading
        self.series: dict[str, Series] = {role: array("d") for role in heading.columns}
        self.restarts: list[int] = []  # the first row after each repeat of the heading
        self.unreadable = 0
        self.first_unreadable = ""
        self._unreadable_run = (0, 0)  # the rows read before the latest run of unreadable ones, and its length
        cells = [cell for role in NEEDED for cell in heading.cells(heading.columns[role])]
        self._mark = numbers.decimal_mark(cells) or self._likely_mark()
        self._readers = {role: self._readers_for(role) for role in heading.columns}

    def __len__(self) -> int:
        return len(self.series["time"])

    def _likely_mark(self) -> str:
        """Choose the decimal mark by the unit: `4,187` is a decimal in volts, and a whole number in mV."""
        voltage = self.heading.columns["voltage"]
        text = "".join(self.heading.cells(voltage))
        if voltage.unit == "mV":
            return "," if "." in text else "."
        return "," if "," in text else "."

    def _readers_for(self, role: str) -> tuple[numbers.NumberReader, numbers.NumberReader]:
        """Return a fast reader for a batch of plain cells, and a thorough one."""
        if role == "state":
            return direction, direction
        time_format = self.time_format(role)
        if time_format:
            reader = timestamps.TimestampReader() if time_format == "date and time" else timestamps.duration
            return reader, reader
        return numbers.quick_number_reader(self._mark), numbers.number_reader(self._mark)

    def time_format(self, role: str) -> str:
        """Return how a column of times is written, or "" for plain numbers."""
        if role not in TIME_ROLES:
            return ""
        column = self.heading.columns[role]
        cells = list(filter(str.strip, self.heading.cells(column)))
        blank_clock = role == "wall_clock" and not cells and not column.unit and "unix" not in column.label.lower()
        if blank_clock or any(map(timestamps.is_timestamp, cells)):
            return "date and time"
        return "h:mm:ss" if any(":" in cell for cell in cells[:3]) else ""

    def read(self, table: Table) -> None:
        """Append the table's rows. Raises `LeftOut` if its columns change part of the way through."""
        line = self.heading.skip + 1
        for batch in table.batches(self.heading.dialect, self.heading.skip, self.heading.width):
            rows = self._records(batch)
            values = {role: self._column(role, rows) for role in self.series}
            if not _is_reading(sum(sum(values[role]) for role in NEEDED)):
                values = self._without_unreadable(values, rows, batch, line)
            for role, series in self.series.items():
                series.extend(values[role])
            line += len(batch)
            if self.unreadable > len(self) + _MOST_UNREADABLE:
                raise LeftOut(f"most of its rows cannot be read: {self.first_unreadable}")
        self._drop_repeated_rows()

    def _records(self, batch: list[Row]) -> list[Row]:
        rows = list(filter(any, batch))
        if self.heading.layered:
            rows = list(filter(self.heading.is_record, rows))
        return rows[:-_LAST_ROWS] + [row for row in rows[-_LAST_ROWS:] if not self.heading.is_total(row)]

    def _column(self, role: str, rows: list[Row]) -> Series:
        quick, thorough = self._readers[role]
        index = self.heading.columns[role].index
        try:
            return array("d", map(quick, map(itemgetter(index), rows)))
        except (ValueError, IndexError, OverflowError):
            return array("d", [_or_nan(quick, thorough, row, index) for row in rows])

    def _without_unreadable(
        self, values: dict[str, Series], rows: list[Row], batch: list[Row], line: int
    ) -> dict[str, Series]:
        good = [all(map(_is_reading, each)) for each in zip(*(values[role] for role in NEEDED), strict=True)]
        read = len(self)
        for at, row in enumerate(rows):
            if good[at]:
                read += 1
            elif self.heading.is_repeat(row):
                self._note_restart(read)
            elif self.heading.is_other_heading(row):
                raise LeftOut(f"line {line + batch.index(row)} is a heading with other columns. Split the file there")
            elif not self.heading.is_filler(row):
                self._count_unreadable(read)
                if not self.first_unreadable:
                    role = next(role for role in NEEDED if not _is_reading(values[role][at]))
                    self.first_unreadable = f"line {line + batch.index(row)} {self._describe_cell(row, role)}"
        return {role: array("d", compress(series, good)) for role, series in values.items()}

    def _count_unreadable(self, read: int) -> None:
        start, length = self._unreadable_run
        self._unreadable_run = (read, length + 1 if start == read else 1)
        self.unreadable += 1

    def _note_restart(self, read: int) -> None:
        """Record a repeat of the heading. The unreadable rows just above it are the cycler's preamble."""
        start, length = self._unreadable_run
        if start == read and length <= PREVIEW_ROWS:
            self.unreadable -= length
            self._unreadable_run = (read, 0)
            if not self.unreadable:
                self.first_unreadable = ""
        if read and self.restarts[-1:] != [read]:
            self.restarts.append(read)

    def _describe_cell(self, row: Row, role: str) -> str:
        """Quote the cell only if a heading shows that the file is a log. Otherwise it could be a key file."""
        if not self.heading.has_known_labels:
            return f"has no number for the {role}"
        cell = "".join(row[self.heading.columns[role].index :][:1])
        return f"has {cell[:30]!r} for the {role}"

    def _drop_repeated_rows(self) -> None:
        """Drop the rows before a second heading if the cycler wrote them again after it."""
        time, voltage = self.series["time"], self.series["voltage"]
        restarts = [row for row in self.restarts if row < len(time)]
        self.restarts = []
        keep = bytearray([1]) * len(time)
        dropped = 0
        for previous, row in zip([0, *restarts], restarts, strict=False):
            first = bisect_left(time, time[row], previous, row)
            again = slice(row, 2 * row - first)
            if first < row and time[first:row] == time[again] and voltage[first:row] == voltage[again]:
                keep[first:row] = bytes(row - first)
                dropped += row - first
            else:
                self.restarts.append(row - dropped)
        if dropped:
            self.series = {role: array("d", compress(series, keep)) for role, series in self.series.items()}

    def continues_in(self, other: "LogRows") -> bool:
        """Return whether another tab continues this log, as a long export to a workbook does."""
        if self.heading.labels != other.heading.labels or not len(self) or not len(other):
            return False
        return other.series["time"][0] >= self.series["time"][-1]

    def join(self, other: "LogRows") -> None:
        """Append the rows of a tab that continues this log."""
        self.restarts += [len(self) + row for row in (0, *other.restarts)]
        for role, series in self.series.items():
            series.extend(other.series.get(role) or array("d", [math.nan]) * len(other))
        self.unreadable += other.unreadable
        self.first_unreadable = self.first_unreadable or other.first_unreadable


def _is_reading(value: float) -> bool:
    """Return False for NaN, and for the 9.9E37 with which a meter reports an overload."""
    return abs(value) < 1e30


def _or_nan(quick: numbers.NumberReader, thorough: numbers.NumberReader, row: Row, index: int) -> float:
    for reader in (quick, thorough):
        try:
            return reader(row[index])
        except (ValueError, IndexError, OverflowError):
            continue
    return math.nan
