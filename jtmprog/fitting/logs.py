"""Read a cycler log as series in seconds, mV, mA, mAh and °C."""

from array import array
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, count, islice, repeat
from operator import add, lt, mul, sub
from pathlib import Path

from jtmprog.files.file_types import UnreadableFile
from jtmprog.files.size_limits import LOG_FILE, LOG_ROWS, LOG_WORKBOOK
from jtmprog.files.tables import TableLimits, open_tables
from jtmprog.fitting.columns import MAX_COLUMNS, MONITOR, SCALES, ColumnChoice, LogHeading, find_heading, is_counter
from jtmprog.fitting.current_direction import Series, orient
from jtmprog.fitting.left_out import LeftOut
from jtmprog.fitting.log_rows import LogRows
from jtmprog.fitting.timestamps import DAY

LOG_LIMITS = TableLimits(
    LOG_FILE,
    LOG_WORKBOOK,
    LOG_ROWS,
    columns=MAX_COLUMNS,
    advice="Export fewer cycles or fewer rows a second, as text.",
    error_kind="too-large",
)
_MOST_UNREADABLE = 0.05
_LONGEST_INTERVAL = 600  # s. A clock that goes back to less than this has started again
_TO_CELSIUS = {"K": (1.0, -273.15), "°F": (5 / 9, -160 / 9)}


@dataclass(frozen=True)
class Timeline:
    """The time between a log's rows."""

    intervals: Series  # s since the row before
    step_time: "Series | None"  # s since the cycler began its step
    set_back: int  # how often the clock was set back, so that an interval is unknown


@dataclass(frozen=True)
class Log:
    """One cycler log. An optional series is NaN in a row that has no value for it."""

    tab: str
    heading: LogHeading
    series: Mapping[str, Series]  # by role. A discharge current is positive
    units: Mapping[str, str]  # by role, as the file has them
    assumed: frozenset[str]  # the roles whose unit the file does not state, and nothing has confirmed
    restarts: tuple[int, ...]  # the first row after each repeat of the heading
    sign: str  # how the file marks a discharge
    notes: tuple[str, ...]

    @property
    def voltage(self) -> Series:
        return self.series["voltage"]

    @property
    def current(self) -> Series:
        return self.series["current"]

    @property
    def of_pack(self) -> bool:
        """Whether a gauge wrote the log, which is then of the whole pack."""
        return self.heading.maker == MONITOR

    @cached_property
    def timeline(self) -> Timeline:
        """The intervals between rows. Raises `LeftOut` if the rows are in reverse order."""
        return _timeline(self.series["time"], self.series.get("step_time"))


def read_logs(path: Path, choices: Mapping[str, ColumnChoice], encoding: str | None = None) -> list[Log]:
    """Return the log in a text file, or those in a workbook's tabs. Raises `LeftOut` if there is none."""
    try:
        tables = _read_tables(path, choices, encoding)
    except UnreadableFile as error:
        raise LeftOut(f"it {error.problem}. {error.hint}".rstrip(". ")) from None
    logs, reasons = [], []
    for rows in tables:
        try:
            logs.append(_converted_log(rows))
        except LeftOut as reason:
            reasons.append(reason)
    if not logs:
        raise reasons[0]
    return logs


def _read_tables(path: Path, choices: Mapping[str, ColumnChoice], encoding: str | None) -> list[LogRows]:
    found: list[LogRows] = []
    reason = LeftOut("it has no sheets")
    with open_tables(path, str(path), LOG_LIMITS, encoding) as tables:
        for table in tables:
            try:
                rows = LogRows(table.tab, find_heading(table, choices))
            except LeftOut as why:
                reason = why
                continue
            rows.read(table)
            if found and found[-1].continues_in(rows):
                found[-1].join(rows)
            else:
                found.append(rows)
    if not found:
        raise reason
    return found


def _converted_log(rows: LogRows) -> Log:
    series, columns = rows.series, rows.heading.columns
    notes = (*_unreadable_notes(rows), *_synthetic_notes(rows.heading))
    stated = {role: rows.time_format(role) or column.unit for role, column in columns.items() if role != "state"}
    units = {role: unit or _assumed_unit(role, rows) for role, unit in stated.items()}
    for role, unit in units.items():
        scale, offset = _TO_CELSIUS.get(unit, (SCALES.get(unit, 1), 0.0))
        series[role] = scaled(series[role], scale, offset)
    series["current"], sign = orient(series["current"], series["voltage"], series.get("state"))
    assumed = frozenset(role for role, unit in stated.items() if not unit)
    return Log(rows.tab, rows.heading, series, units, assumed, tuple(rows.restarts), sign, notes)


def _unreadable_notes(rows: LogRows) -> Iterator[str]:
    read = len(rows)
    if rows.unreadable > max(_MOST_UNREADABLE * read, min(read - 1, 3), 0):
        raise LeftOut(f"{rows.unreadable} of its rows cannot be read: {rows.first_unreadable}")
    if read < 2:
        raise LeftOut("it has a heading, but no rows of data")
    if rows.unreadable:
        yield f"{rows.unreadable} row(s) cannot be read and were skipped: {rows.first_unreadable}"


def _synthetic_notes(heading: LogHeading) -> Iterator[str]:
    if any("SYNTHETIC" in cell for row in heading.above for cell in row):
        yield "it is SYNTHETIC, and describes no real cell"
    if heading.maker == MONITOR and any(row[-1].lower() == "true" for row in heading.sample if row):
        yield "it is of a SIMULATED pack, and describes no real cell"


def _assumed_unit(role: str, rows: LogRows) -> str:
    """Return the most likely unit of a column that states none. `unit_check` decides whether to trust it."""
    columns = rows.heading.columns
    if role == "temperature":
        return "°C"
    if role == "step_time":
        return columns["time"].unit or "s"
    if role == "voltage":
        return "mV" if max(map(abs, rows.series[role])) > 200 else "V"
    if role == "current":
        return "A" if rows.heading.uses_amperes or max(map(abs, rows.series[role])) < 200 else "mA"
    if is_counter(role):
        return "Ah" if (columns["current"].unit or _assumed_unit("current", rows)) == "A" else "mAh"
    return "s"


def scaled(series: Series, scale: float, offset: float = 0) -> Series:
    """Return `series * scale + offset`."""
    if scale != 1:
        series = array("d", map(mul, series, repeat(scale)))
    if offset != 0:
        series = array("d", map(add, series, repeat(offset)))
    return series


def _timeline(time: Series, step_time: "Series | None") -> Timeline:
    intervals = array("d", [0])
    intervals.extend(map(sub, islice(time, 1, None), time))
    backwards = list(compress(count(1), map(lt, islice(time, 1, None), time)))
    if len(backwards) > len(time) / 2:
        raise LeftOut("its time runs backwards. Sort it with the oldest row first")
    restarts, set_back = False, 0
    for at in backwards:
        if at + 1 < len(time) and time[at + 1] > time[at - 1]:  # one stray row, as Neware writes when a step begins
            intervals[at], intervals[at + 1] = 0, time[at + 1] - time[at - 1]
        elif time[at - 1] < DAY and 0 < intervals[at] + DAY <= _LONGEST_INTERVAL:  # midnight
            intervals[at] += DAY
        elif 0 <= time[at] <= _LONGEST_INTERVAL:
            intervals[at], restarts = time[at], True
        else:
            intervals[at] = 0
            set_back += 1
    if step_time is None and restarts and time[0] <= _LONGEST_INTERVAL:  # the only clock is that of the step
        step_time = time
    return Timeline(intervals, step_time, set_back)
