"""Read a gauge study's readings from a CSV file or a workbook, grouped by measurement."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path

from jtmprog.errors import BadInput
from jtmprog.files import units
from jtmprog.files.disk import read_input
from jtmprog.files.numbers import NumberReader, decimal_mark, number_reader
from jtmprog.files.size_limits import STUDY_FILE, STUDY_LINES, STUDY_ROWS, STUDY_WORKBOOK
from jtmprog.files.tables import ColumnNames, NamedTable, Row, TableLimits, read_table
from jtmprog.files.tables.base import NumberedRow
from jtmprog.files.text import plain

_NAMES = {
    "part": "part parts partid partno partnumber pack sample",
    "appraiser": "appraiser appraisers",
    "value": "value values reading result",
    "measurement": "measurement characteristic",
    "unit": "unit units",
    "low": "low lsl lowerlimit",
    "high": "high usl upperlimit",
    "reference": "reference",
    "simulated": "simulated",
}
# Minitab calls the columns Part, Operator and Measurement.
_FALLBACKS = {"part": "barcode serial", "appraiser": "fixture operator inspector", "value": "measurement"}
_LIMITS = TableLimits(STUDY_FILE, STUDY_WORKBOOK, STUDY_ROWS, 100, "Split it by measurement.")
_MAX_VALUE = 1e15
_MARKED_AS_TEXT = re.compile(r'="(.+)"|\'([=+@-].*)')
_UNIT_IN_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$")


class _StudyColumns(ColumnNames):
    """Column names that may end with a unit, such as `value (mV)`."""

    def find(self, heading: Row) -> dict[str, list[int]]:
        return super().find([_UNIT_IN_BRACKETS.sub("", cell) for cell in heading])


_CROSSED = _StudyColumns(_NAMES, ("part", "appraiser", "value"), _FALLBACKS)


@dataclass
class Readings:
    """All the readings of one measurement. A study's JSON and page have one result for each of these."""

    name: str
    unit: str = ""
    low: float | None = None
    high: float | None = None
    reference: float | None = None  # the part's true value, for a Type 1 study
    tolerance: float | None = None  # the width between the limits
    # By part and appraiser, each in the order of the file.
    values: dict[tuple[str, str], list[float]] = field(default_factory=lambda: defaultdict(list))

    @property
    def parts(self) -> list[str]:
        return list(dict.fromkeys(part for part, _ in self.values))

    @property
    def appraisers(self) -> list[str]:
        return sorted({appraiser for _, appraiser in self.values})


@dataclass(frozen=True)
class StudyFile:
    """The contents of a study's file."""

    measurements: list[Readings]
    simulated: bool
    warnings: tuple[str, ...]
    table: NamedTable
    rows: list[NumberedRow]  # those of the table that are readings
    read_number: NumberReader


def read_study(path: Path, *, one_part: bool = False, encoding: str | None = None, tab: str | None = None) -> StudyFile:
    """Read a study. With `one_part`, a column of values is enough. Raises `BadInput`."""
    source = str(path)
    table = _find_table(read_input(path, STUDY_FILE, STUDY_LINES), source, one_part, encoding, tab)
    rows = [(line, row) for line, row in table.rows if _is_data(table, row)]
    in_heading = _UNIT_IN_BRACKETS.search(table.cell(table.heading, "value"))
    unit = in_heading[1].strip() if in_heading else ""
    if rows and _is_row_of_units(table, rows[0][1]):
        unit = table.cell(rows.pop(0)[1], "value").strip("()[]- ") or unit
    if not rows:
        raise _bad_file(f"{source} has a heading, and no readings.")
    if table.unclosed_quote:
        raise _bad_file(f"{source}, line {rows[-1][0]}: a quotation mark is never closed.")
    read_number = _number_reader(table, [row for _, row in rows], source)
    reader = _RowReader(table, read_number, unit)
    for line, row in rows:
        try:
            reader.add(row)
        except ValueError as error:
            raise _bad_file(f"{source}, line {line}: {error}") from None
    return StudyFile(list(reader.measurements.values()), reader.simulated, table.notes, table, rows, read_number)


def cell_text(cell: str) -> str:
    """Return a cell's text without extra spaces, and without the marks that keep a spreadsheet from converting it."""
    text = " ".join(cell.split())
    marked = _MARKED_AS_TEXT.fullmatch(text)
    return marked[1] or marked[2] if marked else text


def _bad_file(message: str, hint: str | None = None) -> BadInput:
    return BadInput(message, kind="bad-file", hint=hint)


def _find_table(data: bytes, source: str, one_part: bool, encoding: str | None, tab: str | None) -> NamedTable:
    table = read_table(data, source, _CROSSED, _LIMITS, encoding=encoding, tab=tab)
    if table is None and one_part:
        table = read_table(data, source, replace(_CROSSED, required=("value",)), _LIMITS, encoding=encoding, tab=tab)
    if table is None:
        raise _bad_file(
            f"{source} has no heading with the columns part, appraiser and value.", "Give each reading a row."
        )
    for role, indexes in table.columns.items():
        if len(indexes) > 1:
            headings = " and ".join(repr(table.heading[index]) for index in indexes)
            raise _bad_file(
                f"{source}, line {table.line}: {headings} could each be the column `{role}`.", "Rename one."
            )
    if table.columns["measurement"] == table.columns["value"]:
        return replace(table, columns={**table.columns, "measurement": []})
    return table


def _is_data(table: NamedTable, row: Row) -> bool:
    """Empty rows, comments, and a heading that is repeated where two files were joined, are not."""
    cells = [cell for cell in map(plain, row) if cell]
    is_comment = bool(cells) and cells[0].startswith(("#", "```")) and not plain(table.cell(row, "value"))
    return bool(cells) and not is_comment and table.cell(row, "value") != table.cell(table.heading, "value")


def _is_row_of_units(table: NamedTable, row: Row) -> bool:
    part, value = (table.cell(row, role).strip("()[]- ") for role in ("part", "value"))
    return not part and (units.is_unit(value) or value.isalpha()) and value.lower() not in ("nan", "inf", "na")


def _number_reader(table: NamedTable, rows: list[Row], source: str) -> NumberReader:
    cells = [table.cell(row, role) for role in ("value", "low", "high", "reference") for row in rows]
    mark = decimal_mark(cells)
    doubtful = next((cell for cell in cells if cell.count(",") == 1), None)
    if mark is None and doubtful is not None and any(map(str.isdigit, doubtful)):
        if table.dialect.separator != ";":
            message = f"{source}: the comma in {doubtful!r} could mark decimals or thousands."
            raise _bad_file(message, "Write plain numbers, with a decimal point.")
        mark = ","
    return number_reader(mark or ".")


class _RowReader:
    """Adds rows to their measurements. Raises `ValueError` with a sentence for the user."""

    def __init__(self, table: NamedTable, read_number: NumberReader, unit: str) -> None:
        self.measurements: dict[str, Readings] = {}
        self.simulated = False
        self._table, self._read_number, self._unit = table, read_number, unit

    def add(self, row: Row) -> None:
        if self._table.is_split(row, "value"):
            raise ValueError("it has more cells than the heading. Put a number with a decimal comma in quotes.")
        value = self._number(row, "value")
        if value is None:
            raise ValueError("the value is missing.")
        name = self._label(row, "measurement") or "value"
        readings = self.measurements.setdefault(name, Readings(name, self._unit))
        readings.values[self._label(row, "part"), self._label(row, "appraiser")].append(value)
        self._describe(readings, row)
        self.simulated |= units.boolean(self._text(row, "simulated") or "no")

    def _describe(self, readings: Readings, row: Row) -> None:
        """Take the unit, limits and reference. One row may give each; rows that give it must agree."""
        given = {
            "unit": self._text(row, "unit"),
            **{role: self._number(row, role) for role in ("low", "high", "reference")},
        }
        for role, stated in given.items():
            earlier = getattr(readings, role)
            if stated in (None, "") or stated == earlier:
                continue
            if earlier not in (None, ""):
                raise ValueError(f"`{role}` is {stated}, but an earlier row of {readings.name} has {earlier}.")
            setattr(readings, role, stated)
        if readings.low is not None and readings.high is not None:
            readings.tolerance = readings.high - readings.low
            if readings.tolerance <= 0:
                raise ValueError(f"`low` ({readings.low:g}) must be below `high` ({readings.high:g}).")

    def _text(self, row: Row, role: str) -> str:
        return cell_text(self._table.cell(row, role))

    def _label(self, row: Row, role: str) -> str:
        label = self._text(row, role)
        if self._table.columns[role] and not label:
            raise ValueError(f"the {role} is missing.")
        return label

    def _number(self, row: Row, role: str) -> float | None:
        cell = self._text(row, role)
        if not cell:
            return None
        try:
            number = self._read_number(cell)
        except ValueError:
            number = math.nan
        if "_" in cell or not abs(number) < _MAX_VALUE:
            raise ValueError(f"{cell[:40]!r} in the column `{role}` is not a number.")
        return number
