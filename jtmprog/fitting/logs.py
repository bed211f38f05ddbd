"""Reading the rows of a log into columns of numbers, in seconds, mV, mA and °C."""

import math
from array import array
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import compress, count, islice, repeat
from operator import add, itemgetter, lt, mul, sub
from pathlib import Path

from jtmprog.files import numbers
from jtmprog.files.file_types import UnreadableFile
from jtmprog.files.size_limits import LOG_FILE, LOG_ROWS, LOG_WORKBOOK
from jtmprog.files.tables import Row, Table, TableLimits, open_tables
from jtmprog.fitting import timestamps
from jtmprog.fitting.columns import MONITOR, NEEDED, SCALES, Column, ColumnChoice, LogHeading, find_heading
from jtmprog.fitting.current_direction import Series, direction, orient
from jtmprog.fitting.left_out import LeftOut

LOG_LIMITS = TableLimits(
    LOG_FILE,
    LOG_WORKBOOK,
    LOG_ROWS,
    columns=1024,
    advice="Export fewer cycles or fewer rows a second, as text.",
    error_kind="too-large",
)
_MOST_UNREADABLE = 0.05
_LAST_ROWS = 8  # of a batch, which are looked at for totals
_LONGEST_INTERVAL = 600  # s. A clock that goes back to less than this has started again
_TO_CELSIUS = {"K": (1.0, -273.15), "°F": (5 / 9, -160 / 9)}


@dataclass
class Log:
    sheet: str
    heading: LogHeading
    intervals: Series  # s since the row before
    voltage: Series
    current: Series  # a discharge is positive
    step_time: "Series | None"  # s since the cycler began its step; NaN where a row does not say
    temperature: "Series | None"  # likewise NaN
    units: dict[str, str]
    sign: str  # how the file marks a discharge
    notes: list[str]

    @property
    def of_pack(self) -> bool:
        """A gauge measures the whole pack."""
        return self.heading.maker == MONITOR


@dataclass
class _Rows:
    """What has been read so far of one log, in the file's own units."""

    sheet: str
    heading: LogHeading
    series: dict[str, Series] = field(default_factory=dict)
    unreadable: int = 0
    first_unreadable: str = ""

    def __post_init__(self) -> None:
        self.series = {role: array("d") for role in self.heading.columns}
        cells = [cell for role in NEEDED for cell in self.heading.cells(self.heading.columns[role])]
        self._mark = numbers.decimal_mark(cells) or self._likely_mark()
        self._readers = {role: self._reader(role, column) for role, column in self.heading.columns.items()}

    def _likely_mark(self) -> str:
        """`4,187` is a decimal in a column of volts, and a whole number in one of mV."""
        voltage = self.heading.columns["voltage"]
        text = "".join(self.heading.cells(voltage))
        if voltage.unit == "mV":
            return "," if "." in text else "."
        return "," if "," in text else "."

    def _reader(self, role: str, column: Column) -> tuple[numbers.NumberReader, numbers.NumberReader]:
        """A quick reader for a batch of plain cells, and a thorough one."""
        if role == "state":
            return direction, direction
        if role in ("time", "step_time") and (clock := self.clock(column)):
            reader = timestamps.TimestampReader() if clock == "date and time" else timestamps.duration
            return reader, reader
        return numbers.quick_number_reader(self._mark), numbers.number_reader(self._mark)

    def clock(self, column: Column) -> str:
        """How a column of times is written, if not as plain numbers."""
        cells = self.heading.cells(column)
        if any(map(timestamps.is_timestamp, cells)):
            return "date and time"
        return "h:mm:ss" if any(":" in cell for cell in cells[:3]) else ""

    def read(self, table: Table) -> None:
        width = max(self.heading.columns[role].index for role in self.series) + 1
        line = self.heading.skip + 1
        for batch in table.batches(self.heading.dialect, self.heading.skip, width):
            rows = self._records(batch)
            values = {role: self._column(role, rows) for role in self.series}
            if not _is_reading(sum(sum(values[role]) for role in NEEDED)):
                values = self._without_unreadable(values, rows, batch, line)
            for role, series in self.series.items():
                series.extend(values[role])
            line += len(batch)

    def _records(self, batch: list[Row]) -> list[Row]:
        rows = list(filter(self.heading.is_record, batch)) if self.heading.layered else batch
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
        for at, row in enumerate(rows):
            if good[at] or self.heading.is_filler(row):
                continue
            self.unreadable += 1
            if not self.first_unreadable:
                role = next(role for role in NEEDED if not _is_reading(values[role][at]))
                cell = "".join(row[self.heading.columns[role].index :][:1])
                self.first_unreadable = f"line {line + batch.index(row)} has {cell[:30]!r} for the {role}"
        return {role: array("d", compress(series, good)) for role, series in values.items()}

    def goes_on_in(self, other: "_Rows") -> bool:
        """A workbook carries a long log over to another sheet."""
        mine, theirs = self.series["time"], other.series["time"]
        if self.heading.labels != other.heading.labels or not mine or not theirs:
            return False
        return theirs[0] >= mine[-1]

    def join(self, other: "_Rows") -> None:
        for role, series in self.series.items():
            series.extend(other.series.get(role) or array("d", [math.nan]) * len(other.series["time"]))
        self.unreadable += other.unreadable
        self.first_unreadable = self.first_unreadable or other.first_unreadable


def _is_reading(value: float) -> bool:
    """Not NaN, nor the 9.9E37 with which a meter says that it is out of range."""
    return abs(value) < 1e30


def _or_nan(quick: numbers.NumberReader, thorough: numbers.NumberReader, row: Row, index: int) -> float:
    for reader in (quick, thorough):
        try:
            return reader(row[index])
        except (ValueError, IndexError, OverflowError):
            continue
    return math.nan


def read_logs(path: Path, named: Mapping[str, ColumnChoice], encoding: str | None = None) -> list[Log]:
    """The log in a file, or those in a workbook's sheets. Raises `LeftOut` if there is none."""
    logs, reasons = [], []
    try:
        tables = _read_tables(path, named, encoding)
    except UnreadableFile as error:
        raise LeftOut(f"it {error.problem}. {error.hint}".rstrip(". ")) from None
    for rows in tables:
        try:
            logs.append(_finished(rows))
        except LeftOut as reason:
            reasons.append(reason)
    if not logs:
        raise reasons[0]
    return logs


def _read_tables(path: Path, named: Mapping[str, ColumnChoice], encoding: str | None) -> list[_Rows]:
    found: list[_Rows] = []
    reason = LeftOut("it has no sheets")
    with open_tables(path, str(path), LOG_LIMITS, encoding) as tables:
        for table in tables:
            try:
                rows = _Rows(table.tab, find_heading(table, named))
            except LeftOut as why:
                reason = why
                continue
            rows.read(table)
            if found and found[-1].goes_on_in(rows):
                found[-1].join(rows)
            else:
                found.append(rows)
    if not found:
        raise reason
    return found


def _finished(rows: _Rows) -> Log:
    series = rows.series
    notes = [*_unreadable(rows), *_made_up(rows.heading)]
    units = {role: _unit(role, rows, notes) for role in series if role != "state"}
    for role, unit in units.items():
        series[role] = _converted(series[role], unit)
    intervals, restarts = _intervals(series["time"], notes)
    step_time = series.get("step_time", series["time"] if restarts else None)
    current, sign = orient(series["current"], series["voltage"], series.get("state"))
    voltage, temperature = series["voltage"], series.get("temperature")
    return Log(rows.sheet, rows.heading, intervals, voltage, current, step_time, temperature, units, sign, notes)


def _unreadable(rows: _Rows) -> Iterator[str]:
    read = len(rows.series["time"])
    if rows.unreadable > max(_MOST_UNREADABLE * read, min(read - 1, 3), 0):
        raise LeftOut(f"{rows.unreadable} of its rows cannot be read: {rows.first_unreadable}")
    if read < 2:
        raise LeftOut("it has a heading, but no rows of data")
    if rows.unreadable:
        yield f"{rows.unreadable} row(s) cannot be read and were passed over: {rows.first_unreadable}"


def _made_up(heading: LogHeading) -> Iterator[str]:
    if any("SYNTHETIC" in cell for row in heading.above for cell in row):
        yield "it is SYNTHETIC, and describes no real cell"
    if heading.maker == MONITOR and any(row[-1].lower() == "true" for row in heading.sample if row):
        yield "it is of a SIMULATED pack, and describes no real cell"


def _unit(role: str, rows: _Rows, notes: list[str]) -> str:
    column = rows.heading.columns[role]
    if role in ("time", "step_time") and (clock := rows.clock(column)):
        return clock
    if column.unit:
        return column.unit
    if role == "temperature":
        return "°C"
    if role == "step_time":
        return rows.heading.columns["time"].unit or "s"
    unit = _unit_by_size(role, rows.series[role])
    if not unit:
        raise LeftOut(f"it does not give the unit of {column.label!r}. Give --column {role}=NAME:UNIT")
    if role != "voltage":  # which could be nothing else
        notes.append(f"{column.label!r} has no unit and was taken as {unit}. If not, give --column {role}=NAME:UNIT")
    return unit


def _unit_by_size(role: str, series: Series) -> str:
    if role == "time":
        return "s" if max(series) - min(series) >= 1500 else ""
    peak = max(map(abs, series))
    if role == "voltage":
        return "mV" if peak > 200 else "V"
    if peak <= 25:
        return "A"
    return "mA" if peak >= 200 else ""


def _converted(series: Series, unit: str) -> Series:
    scale, offset = _TO_CELSIUS.get(unit, (SCALES.get(unit, 1), 0.0))
    if scale != 1:
        series = array("d", map(mul, series, repeat(scale)))
    if offset != 0:
        series = array("d", map(add, series, repeat(offset)))
    return series


def _intervals(time: Series, notes: list[str]) -> tuple[Series, bool]:
    """The seconds before each row, and whether the clock starts again with each step."""
    intervals = array("d", [0])
    intervals.extend(map(sub, islice(time, 1, None), time))
    backwards = list(compress(count(1), map(lt, islice(time, 1, None), time)))
    if len(backwards) > len(time) / 2:
        raise LeftOut("its time runs backwards. Sort it with the oldest row first")
    restarts, jumps = False, 0
    for at in backwards:
        if at + 1 < len(time) and time[at + 1] > time[at - 1]:  # one stray row, as Neware writes when a step begins
            intervals[at], intervals[at + 1] = 0, time[at + 1] - time[at - 1]
        elif time[at - 1] < timestamps.DAY and 0 < intervals[at] + timestamps.DAY <= _LONGEST_INTERVAL:  # midnight
            intervals[at] += timestamps.DAY
        elif 0 <= time[at] <= _LONGEST_INTERVAL:
            intervals[at], restarts = time[at], True
        else:
            intervals[at] = 0
            jumps += 1
    if jumps:
        notes.append(f"its clock is put back {jumps} time(s), where no charge was counted")
    return intervals, restarts and time[0] <= _LONGEST_INTERVAL
