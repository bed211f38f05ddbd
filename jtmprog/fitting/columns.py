"""Find a log's heading: which column is which, and in what unit."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from jtmprog.files.tables import Dialect, Row, Table
from jtmprog.files.text import plain, squash, suggest
from jtmprog.fitting.left_out import LeftOut
from jtmprog.fitting.timestamps import is_timestamp

NEEDED = ("time", "voltage", "current")
TIME_ROLES = ("time", "step_time", "wall_clock")
# The size of each unit in seconds, mV, mA or mAh.
SCALES = {"ms": 0.001, "s": 1, "min": 60, "h": 3600, "d": 86400, "V": 1000, "mV": 1, "A": 1000, "mA": 1, "µA": 0.001}
SCALES |= {"Ah": 1000, "mAh": 1}

# Headings and units are matched as `squash` spells them, so `Test Time (s)`, `test_time_s` and `TestTime/s` are one.
_TIME_UNITS = {
    "ms": "ms|msec|milliseconds?",
    "s": "s|secs?|seconds?|ssxxx|hminsms|hh?mmss(?:xxx|ms)?",
    "min": "mins?|minutes?",
    "h": "h|hrs?|hours?",
    "d": "d|days?",
}
_AMP_HOURS = "ahr?(?:out)?|amp(?:ere)?h(?:ou)?rs?"
UNITS = {
    "time": _TIME_UNITS,
    "step_time": _TIME_UNITS,
    "wall_clock": _TIME_UNITS,
    "voltage": {"V": "v|volts?", "mV": "mv|mvolts?|millivolts?"},
    "current": {"A": "a|amps?|amperes?", "mA": "ma|mamps?|milliamps?|milliamperes?", "µA": "[uμ]a"},
    "counter": {"Ah": _AMP_HOURS, "mAh": f"(?:m|milli)(?:{_AMP_HOURS})"},
    "temperature": {"°C": "c|degc|celsius", "K": "k|kelvin", "°F": "f|degf|fahrenheit"},
    "state": {},
}
_WALL_CLOCK = "unixtime|datetime|dateandtime|timestamp|dpttime|realtime|absolutetime|date|绝对时间"
_OTHER_WALL_CLOCK = "(?:system|clock|wall|local|utc|pc|epoch)time|wallclock|timeofday|time(?:stamp)?utc|epoch|系统时间"
_UNIX_TIME = re.compile(r"[1-3]\d{9}(?:[.,]\d*)?")  # 2001 to 2096
_DISCHARGED = "(?:discharged?|dischg|dchg|dis|out|used)"
_CELL = "(?:cell|battery|batt?|pack|dut|surface|case|skin|can)"
_TEMPERATURE = "temp(?:erature)?"
_AMBIENT = "(?:ambient|amb|chamber|room|oven|environment|env|ev)"
_STEP_TIME = "steptime|tstep|step(?=.)|relativetime|工步时间"
# For each role, the names that it goes by, the best first. `(?=.)` marks one that counts only with its unit.
_NAMES = {
    "time": (
        "(?:test|prog|program|total|run|cumulative|elapsed)time|test(?=.)|elapsed|总时间|测试时间|(?=(?:milli)?seconds$|minutes$|hours$)",
        "time|t(?=.)|时间",
        _STEP_TIME,
        _WALL_CLOCK,
    ),
    "voltage": (
        "voltage|potential|ecell|电压|(?=(?:m|milli)?volts$)",
        "(?:cell|battery|pack)voltage|ewe|vol(?=.)|[uv](?=.)",
        "(?:avg|average)?cell(?:voltage|(?=m?volts$))",
        "(?:battery|pack|avg|average)(?=m?volts$)",
    ),
    "current": (
        "current|电流|(?=(?:m|milli)?amps$)",
        "(?:cell|battery|pack|average|avg)(?:current|(?=m?amps$))|cur(?=.)|i(?=.)",
    ),
    "step_time": (_STEP_TIME,),
    "wall_clock": (_WALL_CLOCK, _OTHER_WALL_CLOCK, "time|时间"),
    "counter": (
        "(?:discharge|discharging|dischg|dchg)(?:capacity|cap)|qdischarge|放电容量|(?=m?ahr?out$)",
        f"(?:net|step)?capacity|cap|容量|qqo|ahaccu|ah(?=ah$)|(?=m?(?:{_AMP_HOURS})$)",
        f"(?:capacity|cap|ah){_DISCHARGED}|{_DISCHARGED}(?:capacity|(?=.))|ahstep|qchargedischarge",
        "(?:accumulated|cumulative|total)capacity|(?:q|charge)(?=.)",
    ),
    "temperature": (
        rf"(?:aux)?{_CELL}{{1,2}}\d*{_TEMPERATURE}t?\d*|(?:{_TEMPERATURE}|t)\d*{_CELL}{{1,2}}\d*|电[池芯]温度",
        rf"(?:aux)?{_TEMPERATURE}t?\d*|t\d+|t(?=.)|温度",
        r"(?:log|aux)temp(?!.*(?:amb|chamber|room|oven|env)).*?",
    ),
    "state": ("state|status|md|command|steptype|stepname|工步类型|状态",),
}
_AMBIENT_NAMES = (rf"(?:aux)?{_AMBIENT}{_TEMPERATURE}\d*|(?:aux|log)?(?:{_TEMPERATURE}|t)\d*{_AMBIENT}\d*|环境温度",)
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
_MAKERS_IN_AMPERES = ("Digatron", "Maccor", "Arbin")  # in the exports that state no unit
_NO_COLUMN = "none"  # as the name in --column
_TOTAL = re.compile(r"(?i)\s*(?:total|sum|average|mean|min|max|合计|总计)")
_SAMPLE_ROWS = 200
_MOST_COUNTERS = 4
MAX_COLUMNS = 1024


@dataclass(frozen=True)
class Column:
    """One column of a log."""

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
    """A log's heading row, its columns by role, and the rows around it."""

    maker: str
    dialect: Dialect
    labels: Row
    skip: int  # rows before the data
    columns: dict[str, Column]
    above: list[Row]
    below: list[Row]  # between the heading and the data, such as a row of units
    sample: list[Row]  # the first rows of data

    def cells(self, column: Column) -> list[str]:
        """Return a column's cells in the first rows of data."""
        return [row[column.index] for row in self.sample if len(row) > column.index and self.is_record(row)]

    @property
    def width(self) -> int:
        """How many cells of each row are needed."""
        return max(column.index for column in self.columns.values()) + 1

    @property
    def uses_amperes(self) -> bool:
        """Whether the cycler's maker is known to log a current without a unit in A."""
        return self.maker in _MAKERS_IN_AMPERES

    @cached_property
    def has_known_labels(self) -> bool:
        """Whether the heading names a voltage or a current in a usual way, and not only as the user said."""
        return _names_a_measurement(self.labels)

    @property
    def layered(self) -> bool:
        """Whether Neware's lines for cycles and steps are mixed with the records, which are indented by two cells."""
        return self.maker == "Neware" and not any(self.labels[:2])

    def is_record(self, row: Row) -> bool:
        return not (self.layered and any(row[:2]))

    def is_total(self, row: Row) -> bool:
        """Return whether a row holds a spreadsheet's totals, which would otherwise read as one more record."""
        return bool(row) and _TOTAL.match(row[0]) is not None

    def is_repeat(self, row: Row) -> bool:
        """Return whether a row is the heading again."""
        return self._is_same(row, self.labels)

    def is_other_heading(self, row: Row) -> bool:
        """Return whether a row that is not the heading again has a heading's names in the voltage or current column."""
        cells = [row[self.columns[role].index :][:1] for role in ("voltage", "current")]
        return all(map(any, cells)) and (row[:2] == self.labels[:2] or _names_a_measurement(cells[0] + cells[1]))

    def is_filler(self, row: Row) -> bool:
        """Return whether a row is empty, or repeats one between the heading and the data."""
        is_empty = not "".join(row).strip(self.dialect.separator + " ")
        return is_empty or any(self._is_same(row, other) for other in self.below[:3])

    def _is_same(self, row: Row, other: Row) -> bool:
        indexes = [column.index for column in self.columns.values() if column.index < len(other)]
        return bool(indexes) and all(index < len(row) and row[index] == other[index] for index in indexes)


def _names_a_measurement(labels: Row) -> bool:
    return bool(candidates("voltage", labels) or candidates("current", labels))


def parse_column_choices(options: Sequence[str]) -> dict[str, ColumnChoice]:
    """Parse the values of --column, each `ROLE=NAME` or `ROLE=NAME:UNIT`. Raises `ValueError`."""
    choices = {}
    roles = {squash(role): role for role in UNITS}
    for option in options:
        typed, _, name = option.partition("=")
        if not name.strip():
            raise ValueError(f"Write {option!r} as ROLE=NAME or ROLE=NAME:UNIT, such as current=Strom:mA.")
        if squash(typed) not in roles:
            raise ValueError(f"There is no role {typed!r}. {suggest(typed, UNITS)}")
        role = roles[squash(typed)]
        before, colon, after = name.rpartition(":")
        if colon and after.strip().lstrip("°").isalpha():
            if not _unit(role, after):
                raise ValueError(f"{after!r} is no unit of {role}. Choose from {', '.join(UNITS[role]) or 'none'}.")
            choices[role] = ColumnChoice(before.strip(), _unit(role, after))
        else:
            choices[role] = ColumnChoice(name.strip())
    return choices


def _unit(role: str, spelling: str) -> str:
    return next((unit for unit, pattern in UNITS[role].items() if re.fullmatch(pattern, squash(spelling))), "")


@lru_cache(maxsize=64)
def _pattern(role: str, name: str) -> re.Pattern[str]:
    return re.compile(f"(?:{name})(?P<unit>{'|'.join(UNITS[role].values())}|)")


def _spelt(role: str, label: str) -> str:
    """Return a heading in the spelling that the patterns use, without a degree sign that a wrong encoding garbled."""
    if role == "temperature":
        return squash(re.sub(r"(?<=[(\[/])[^ -~]+", "", plain(label)))
    return squash(label)


def candidates(role: str, labels: Row, names: Sequence[str] = ()) -> list[Column]:
    """Return the columns whose heading suits a role, the best first."""
    found = []
    for name in names or _NAMES[role]:
        for index, label in enumerate(labels):
            match = _pattern(role, name).fullmatch(_spelt(role, label[:80])) if label else None
            if match:
                found.append(Column(index, label.strip(" ~#\t"), _unit(role, match["unit"])))
    return found


def _by_name(role: str, labels: Row, choice: ColumnChoice) -> Column | None:
    """Find the column that the user named, with or without the unit that ends its heading."""
    if choice.name.isdecimal() and int(choice.name) > 0:
        return Column(int(choice.name) - 1, f"column {choice.name}", choice.unit)
    exact = [index for index, label in enumerate(labels) if plain(label) == plain(choice.name)]
    if exact:
        return Column(exact[0], choice.name, choice.unit or _unit_in_name(role, choice.name))
    for column in candidates(role, labels, [re.escape(squash(choice.name))]):
        return replace(column, unit=choice.unit or column.unit)
    return None


def _unit_in_name(role: str, name: str) -> str:
    """Return the unit that ends a heading, as in `Strom (mA)`, `mAmps` or `LoadAmps`."""
    last = re.split(r"[\s(\[/_]+", plain(name).rstrip(")]"))[-1]
    word = re.search(r"(?:Milli|(?<![a-z])m)?(?<![a-z]m)[A-Z][a-z]{3,}$", last)  # `SystemAmps` could be either
    return _unit(role, last) or (_unit(role, word[0]) if word else "")


def _is_declined(role: str, choices: Mapping[str, ColumnChoice]) -> bool:
    return role in choices and role not in NEEDED and choices[role].name.lower() == _NO_COLUMN


def _chosen(role: str, labels: Row, choices: Mapping[str, ColumnChoice]) -> Column | None:
    return _by_name(role, labels, choices[role]) if role in choices else None


def _column(role: str, labels: Row, choices: Mapping[str, ColumnChoice]) -> Column | None:
    """Return the column that the user named, or else the usual one: the name may be meant for another file."""
    return _chosen(role, labels, choices) or next(iter(candidates(role, labels)), None)


def has_column(role: str, heading: LogHeading, choice: ColumnChoice) -> bool:
    """Return whether a --column applies to this log."""
    return _is_declined(role, {role: choice}) or _by_name(role, heading.labels, choice) is not None


def is_ambient(label: str) -> bool:
    """Return whether a heading names the temperature of the room or the chamber."""
    return bool(candidates("temperature", [label], _AMBIENT_NAMES))


def _is_data(row: Row, columns: Mapping[str, Column]) -> bool:
    index = columns["voltage"].index
    return len(row) > index and re.match(r"[+-]?[.,]?\d", plain(row[index])) is not None


def find_heading(table: Table, choices: Mapping[str, ColumnChoice]) -> LogHeading:
    """Return the first row that names a time, a voltage and a current, in any dialect. Raises `LeftOut`."""
    nearest: dict[str, Column] = {}
    seen: set[tuple[str, ...]] = set()  # most rows are the same in every code page
    for dialect in table.dialects():
        rows = table.preview(dialect)
        for number, row in enumerate(rows):
            if not 2 <= len(row) <= MAX_COLUMNS or tuple(row) in seen or _is_all_numbers(row, choices):
                continue
            seen.add(tuple(row))
            columns = _present({role: _column(role, row, choices) for role in NEEDED})
            if len({column.index for column in columns.values()}) == len(NEEDED) and _fits(row, columns, choices):
                return _heading(dialect, rows, number, columns, choices)
            nearest = max(nearest, columns, key=len)
    raise LeftOut(_no_heading(nearest))


def _present(columns: Mapping[str, Column | None]) -> dict[str, Column]:
    return {role: column for role, column in columns.items() if column is not None}


def _numbered(choices: Mapping[str, ColumnChoice]) -> bool:
    return all(role in choices and choices[role].name.isdecimal() for role in NEEDED)


def _is_all_numbers(row: Row, choices: Mapping[str, ColumnChoice]) -> bool:
    """Detect a row of data quickly, so that a file with no heading does not take seconds."""
    return not _numbered(choices) and not re.search(r"[^\W\deE]", "".join(row))


def _fits(row: Row, columns: Mapping[str, Column], choices: Mapping[str, ColumnChoice]) -> bool:
    """Return whether the row starts the table. Columns that are all given by number start at a row of data."""
    if max(column.index for column in columns.values()) >= len(row):
        return False
    return _is_data(row, columns) == _numbered(choices)


def _no_heading(nearest: Mapping[str, Column]) -> str:
    missing = [role for role in NEEDED if role not in nearest]
    if len(missing) == 1:
        return f"no heading names the {missing[0]}. Give --column {missing[0]}=NAME"
    return "no heading names the time, voltage and current. If it is a log, name them with --column"


def _heading(
    dialect: Dialect, rows: list[Row], number: int, needed: dict[str, Column], choices: Mapping[str, ColumnChoice]
) -> LogHeading:
    labels = rows[number]
    skip = next((at for at in range(number, len(rows)) if _is_data(rows[at], needed)), number + 1)
    maker = _maker(labels)
    columns = needed | _present({role: _column(role, labels, choices) for role in ("step_time", "state", "counter")})
    if maker == "Neware" and "step_time" not in columns:  # beside its Total Time, Time is that of the step
        for column in candidates("step_time", labels, ["time|时间"]):
            columns["step_time"] = column
    below, sample = rows[number + 1 : skip], rows[skip : skip + _SAMPLE_ROWS]
    heading = LogHeading(maker, dialect, labels, skip, columns, rows[:number], below, sample)
    columns |= _present({"temperature": _thermometer(heading, choices), "wall_clock": _wall_clock(heading, choices)})
    kept = {role: _with_unit(role, each, below) for role, each in columns.items() if not _is_declined(role, choices)}
    if "counter" in kept and not _chosen("counter", labels, choices):
        # Only the whole log shows which of these counts, so each is read.
        others = dict.fromkeys(each for each in candidates("counter", labels) if each.index != kept["counter"].index)
        for rank, column in enumerate(list(others)[: _MOST_COUNTERS - 1], 2):
            kept[f"counter {rank}"] = _with_unit("counter", column, below)
    return replace(heading, columns=kept)


def is_counter(role: str) -> bool:
    """Return whether a role is `counter`, or one of the alternatives to it: `counter 2` and so on."""
    return role.startswith("counter")


def _maker(labels: Row) -> str:
    if "Test Time / s" in labels:
        return "Battery Data Format"
    names = [squash(label) for label in labels]
    return next((maker for maker, mark in _MAKERS.items() if any(re.fullmatch(mark, name) for name in names)), "table")


def _with_unit(role: str, column: Column, below: list[Row]) -> Column:
    """Take a missing unit from a row under the heading, where Digatron gives it."""
    stated = [_unit(role, row[column.index]) for row in below if len(row) > column.index]
    return replace(column, unit=next(filter(None, [column.unit, *stated]), ""))


def _wall_clock(heading: LogHeading, choices: Mapping[str, ColumnChoice]) -> Column | None:
    """Return a column of dates and times, of Unix times or of times of day, other than the one read as the time."""
    chosen = _chosen("wall_clock", heading.labels, choices)
    if chosen:
        return chosen
    taken = [heading.columns[role].index for role in ("time", "step_time") if role in heading.columns]
    columns = [column for column in candidates("wall_clock", heading.labels) if column.index not in taken]
    for column in columns:
        cells = heading.cells(column)
        if squash(column.label).startswith("unix") or any(map(is_timestamp, cells)):
            return column
        if any(map(_UNIX_TIME.fullmatch, cells)):
            return column
    # Beside a column of dates, a time is the time of day.
    if "date" in map(squash, heading.labels):
        for column in columns:
            if any(cell.count(":") == 2 for cell in heading.cells(column)):
                return column
    # A clock that is seldom written may be blank in all of the first rows.
    return next((column for column in columns if not "".join(heading.cells(column)).strip()), None)


def _thermometer(heading: LogHeading, choices: Mapping[str, ColumnChoice]) -> Column | None:
    """Return the wired thermometer that is nearest the cell. An open input reads nothing, or thousands of degrees."""
    chosen = _chosen("temperature", heading.labels, choices)
    if chosen:
        return chosen
    # Maccor follows each auxiliary input with a column that holds its unit.
    auxiliary = [
        replace(column, unit="°C")
        for column in candidates("temperature", heading.labels, [r"aux\d+"])
        if "C" in map(str.strip, heading.cells(Column(column.index + 1, "")))
    ]
    ambient = candidates("temperature", heading.labels, _AMBIENT_NAMES)
    for column in candidates("temperature", heading.labels) + auxiliary + ambient:
        if any(re.match(r"(?:-\d\d?|\+?\d{1,3})(?!\d|[., ]\d{3}[.,])", plain(cell)) for cell in heading.cells(column)):
            return column
    return None
