"""Finding a log's heading: which column is which, and in what unit."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from jtmprog.files.tables import Dialect, Row, Table
from jtmprog.files.text import plain, squash, suggest
from jtmprog.fitting.left_out import LeftOut

NEEDED = ("time", "voltage", "current")
# What one of each unit is in seconds, mV or mA.
SCALES = {"ms": 0.001, "s": 1, "min": 60, "h": 3600, "d": 86400, "V": 1000, "mV": 1, "A": 1000, "mA": 1, "µA": 0.001}

# Headings and units are matched as `squash` spells them, so `Test Time (s)`, `test_time_s` and `TestTime/s` are one.
_TIME_UNITS = {
    "ms": "ms|msec|milliseconds?",
    "s": "s|secs?|seconds?|ssxxx|hminsms|hh?mmss(?:xxx|ms)?",
    "min": "mins?|minutes?",
    "h": "h|hrs?|hours?",
    "d": "d|days?",
}
_UNITS = {
    "time": _TIME_UNITS,
    "step_time": _TIME_UNITS,
    "voltage": {"V": "v|volts?", "mV": "mv|millivolts?"},
    "current": {"A": "a|amps?|amperes?", "mA": "ma|milliamps?|milliamperes?", "µA": "[uμ]a"},
    "temperature": {"°C": "c|degc|celsius", "K": "k|kelvin", "°F": "f|degf|fahrenheit"},
    "state": {},
}
_STEP_TIME = "steptime|tstep|step(?=.)|relativetime|工步时间"
# For each role, the names that it goes by, the best first. `(?=.)` marks one that counts only with its unit.
_NAMES = {
    "time": (
        "(?:test|prog|program|total|run|cumulative|elapsed)time|test(?=.)|elapsed|总时间|测试时间|(?=seconds$)",
        "time|t(?=.)|时间",
        _STEP_TIME,
        "unixtime|datetime|dateandtime|timestamp|dpttime|realtime|absolutetime|date|绝对时间",
    ),
    "voltage": ("voltage|potential|ecell|电压|(?=volts$)", "(?:cell|battery|pack)voltage|ewe|vol(?=.)|[uv](?=.)"),
    "current": ("current|电流|(?=amps$)", "(?:cell|battery|pack|average)current|cur(?=.)|i(?=.)"),
    "step_time": (_STEP_TIME,),
    "temperature": (
        r"(?:aux|cell|battery|surface)?temp(?:erature)?t?\d*|t\d+|t(?=.)|温度",
        r"(?:log|aux)temp.*?|evtemp",
        "(?:ambient|chamber)temp(?:erature)?",
    ),
    "state": ("state|status|md|command|steptype|stepname|工步类型|状态",),
}
MONITOR = "jtmprog monitor"
# Headings that only one maker writes. The first that fits names the file's kind.
_MAKERS = {
    MONITOR: "simulated",
    "Digatron": "progtime",
    "Maccor": "rec|dpttime",
    "Neware": "totaltime|cumulativetime|recordid|recordindex|总时间.*",
    "Arbin": "datapoint",
    "BioLogic": "ewev|ecellv",
    "Basytec": "dataset",
    "Novonix": "runtimeh",
    "Battery Data Format": "testtimesecond|testtimemillisecond",
}
# These leave the units out of some exports.
_MAKERS_UNITS = dict.fromkeys(("Digatron", "Maccor", "Arbin"), (("time", "s"), ("step_time", "s"), ("current", "A")))
_TOTAL = re.compile(r"(?i)\s*(?:total|sum|average|mean|min|max|合计|总计)")
_SAMPLE_ROWS = 200


@dataclass(frozen=True)
class Column:
    index: int
    label: str
    unit: str = ""  # empty if the file does not say


@dataclass(frozen=True)
class ColumnChoice:
    """A column as the user names it: by its heading, or by its number from 1."""

    name: str
    unit: str = ""


@dataclass(frozen=True)
class LogHeading:
    maker: str
    dialect: Dialect
    labels: Row
    skip: int  # rows before the data
    columns: dict[str, Column]
    above: list[Row]
    sample: list[Row]  # the first rows of data

    def cells(self, column: Column) -> list[str]:
        return [row[column.index] for row in self.sample if len(row) > column.index and self.is_record(row)]

    @property
    def layered(self) -> bool:
        """Neware can put a line for each cycle and step among the records, which it then indents by two cells."""
        return self.maker == "Neware" and not any(self.labels[:2])

    def is_record(self, row: Row) -> bool:
        return not (self.layered and any(row[:2]))

    def is_total(self, row: Row) -> bool:
        """A spreadsheet's closing row, whose sums would read as one more record."""
        return bool(row) and _TOTAL.match(row[0]) is not None

    def is_filler(self, row: Row) -> bool:
        """An empty row, or the heading once more."""
        return row[:2] == self.labels[:2] or not "".join(row).strip(self.dialect.separator + " ")


def parse_column_choices(options: Sequence[str]) -> dict[str, ColumnChoice]:
    """Each is `ROLE=NAME` or `ROLE=NAME:UNIT`. Raises `ValueError`."""
    named = {}
    roles = {squash(role): role for role in _UNITS}
    for option in options:
        typed, _, name = option.partition("=")
        if not name.strip():
            raise ValueError(f"Write {option!r} as ROLE=NAME or ROLE=NAME:UNIT, such as current=Strom:mA.")
        if squash(typed) not in roles:
            raise ValueError(f"There is no role {typed!r}. {suggest(typed, _UNITS)}")
        role = roles[squash(typed)]
        before, colon, after = name.rpartition(":")
        if colon and after.strip().lstrip("°").isalpha():
            if not _unit(role, after):
                raise ValueError(f"{after!r} is no unit of {role}. Choose from {', '.join(_UNITS[role]) or 'none'}.")
            named[role] = ColumnChoice(before.strip(), _unit(role, after))
        else:
            named[role] = ColumnChoice(name.strip())
    return named


def _unit(role: str, spelling: str) -> str:
    return next((unit for unit, pattern in _UNITS[role].items() if re.fullmatch(pattern, squash(spelling))), "")


@lru_cache(maxsize=64)
def _pattern(role: str, name: str) -> re.Pattern[str]:
    return re.compile(f"(?:{name})(?P<unit>{'|'.join(_UNITS[role].values())}|)")


def _spelt(role: str, label: str) -> str:
    """A degree sign comes out as anything at all when the encoding is guessed wrongly."""
    if role == "temperature":
        return squash(re.sub(r"(?<=[(\[/])[^ -~]+", "", plain(label)))
    return squash(label)


def candidates(role: str, labels: Row, names: Sequence[str] = ()) -> list[Column]:
    """The columns whose heading suits a role, the best first."""
    found = []
    for name in names or _NAMES[role]:
        for index, label in enumerate(labels):
            if label and (match := _pattern(role, name).fullmatch(_spelt(role, label[:80]))):
                found.append(Column(index, label.strip(" ~#\t"), _unit(role, match["unit"])))
    return found


def _by_name(role: str, labels: Row, named: ColumnChoice) -> Column | None:
    """A heading is found with or without the unit that ends it."""
    if named.name.isdecimal() and int(named.name) > 0:
        return Column(int(named.name) - 1, f"column {named.name}", named.unit)
    exact = [index for index, label in enumerate(labels) if plain(label) == plain(named.name)]
    if exact:
        unit = _unit(role, re.split(r"[\s(\[/_]+", plain(named.name).rstrip(")]"))[-1])
        return Column(exact[0], named.name, named.unit or unit)
    for column in candidates(role, labels, [re.escape(squash(named.name))]):
        return replace(column, unit=named.unit or column.unit)
    return None


def _column(role: str, labels: Row, named: Mapping[str, ColumnChoice]) -> Column | None:
    """A name that this file lacks may be meant for another, so the usual headings still count."""
    if role in named and (column := _by_name(role, labels, named[role])):
        return column
    return next(iter(candidates(role, labels)), None)


def is_named(role: str, heading: LogHeading, named: ColumnChoice) -> bool:
    return _by_name(role, heading.labels, named) is not None


def _is_data(row: Row, columns: Mapping[str, Column]) -> bool:
    index = columns["voltage"].index
    return len(row) > index and re.match(r"[+-]?[.,]?\d", plain(row[index])) is not None


def find_heading(table: Table, named: Mapping[str, ColumnChoice]) -> LogHeading:
    nearest: dict[str, Column] = {}
    for dialect in table.dialects():
        rows = table.preview(dialect)
        for number, row in enumerate(rows):
            if len(row) < 2 or _is_all_numbers(row, named):
                continue
            columns = {role: column for role in NEEDED if (column := _column(role, row, named))}
            if len({column.index for column in columns.values()}) == len(NEEDED) and _fits(row, columns, named):
                return _heading(dialect, rows, number, columns, named)
            nearest = max(nearest, columns, key=len)
    raise LeftOut(_no_heading(nearest))


def _numbered(named: Mapping[str, ColumnChoice]) -> bool:
    return all(role in named and named[role].name.isdecimal() for role in NEEDED)


def _is_all_numbers(row: Row, named: Mapping[str, ColumnChoice]) -> bool:
    """Passing over rows of data quickly is what keeps a file with no heading from taking seconds."""
    return not _numbered(named) and not re.search(r"[^\W\deE]", "".join(row))


def _fits(row: Row, columns: Mapping[str, Column], named: Mapping[str, ColumnChoice]) -> bool:
    """Columns that are all given by number need no heading, and begin at the first row of data."""
    if max(column.index for column in columns.values()) >= len(row):
        return False
    return _is_data(row, columns) == _numbered(named)


def _no_heading(nearest: Mapping[str, Column]) -> str:
    missing = [role for role in NEEDED if role not in nearest]
    if len(missing) == 1:
        return f"no heading names the {missing[0]}. Give --column {missing[0]}=NAME"
    return "no heading names the time, voltage and current. If it is a log, name them with --column"


def _heading(
    dialect: Dialect, rows: list[Row], number: int, needed: dict[str, Column], named: Mapping[str, ColumnChoice]
) -> LogHeading:
    labels = rows[number]
    skip = next((at for at in range(number, len(rows)) if _is_data(rows[at], needed)), number + 1)
    maker = _maker(labels)
    columns = needed | {
        role: column for role in ("step_time", "state") if (column := _column(role, labels, named)) is not None
    }
    if maker == "Neware" and "step_time" not in columns:  # beside its Total Time, Time is that of the step
        for column in candidates("step_time", labels, ["time|时间"]):
            columns["step_time"] = column
    heading = LogHeading(maker, dialect, labels, skip, columns, rows[:number], rows[skip : skip + _SAMPLE_ROWS])
    columns |= _thermometer(heading, named)
    below = rows[number + 1 : skip]
    return replace(heading, columns={role: _with_unit(role, each, below, maker) for role, each in columns.items()})


def _maker(labels: Row) -> str:
    if "Test Time / s" in labels:
        return "Battery Data Format"
    names = [squash(label) for label in labels]
    return next((maker for maker, mark in _MAKERS.items() if any(re.fullmatch(mark, name) for name in names)), "table")


def _with_unit(role: str, column: Column, below: list[Row], maker: str) -> Column:
    """Digatron gives the units in a row of their own."""
    stated = [_unit(role, row[column.index]) for row in below if len(row) > column.index]
    usual = dict(_MAKERS_UNITS.get(maker, ())).get(role, "")
    return replace(column, unit=next(filter(None, [column.unit, *stated]), usual))


def _thermometer(heading: LogHeading, named: Mapping[str, ColumnChoice]) -> dict[str, Column]:
    """The first that is wired: an open input reads nothing, or thousands of degrees."""
    if "temperature" in named and (column := _by_name("temperature", heading.labels, named["temperature"])):
        return {"temperature": column}
    # Maccor follows each auxiliary input with a column that holds its unit.
    auxiliary = [
        column
        for column in candidates("temperature", heading.labels, [r"aux\d+"])
        if "C" in map(str.strip, heading.cells(Column(column.index + 1, "")))
    ]
    for column in candidates("temperature", heading.labels) + auxiliary:
        if any(re.match(r"(?:-\d\d?|\+?\d{1,3})(?!\d|[., ]\d{3}[.,])", plain(cell)) for cell in heading.cells(column)):
            return {"temperature": column}
    return {}
