"""Read a small table whole, and find its columns by their headings."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from jtmprog.errors import BadInput
from jtmprog.files.encodings import likely_encodings
from jtmprog.files.file_types import is_workbook
from jtmprog.files.tables.base import Dialect, NumberedRow, Row, Table, TableLimits
from jtmprog.files.tables.opening import open_tables
from jtmprog.files.text import decode, squash

_REMARKS = ("", "description", "note", "notes", "comment", "comments", "remark", "remarks", "备注", "说明", "描述")


@dataclass(frozen=True)
class ColumnNames:
    """The headings that each role's column may have: separated by spaces, and spelt as `text.squash` returns them."""

    names: Mapping[str, str]
    required: Sequence[str]  # the roles that make a row the heading
    fallbacks: Mapping[str, str] = field(default_factory=dict)  # vaguer headings, used only if none of `names` is there
    first_fallback_only: Sequence[str] = ()  # roles for which a second vague heading is not a second column

    def find(self, heading: Row) -> dict[str, list[int]]:
        """Return the indexes of each role's columns. The caller decides whether more than one is an error."""
        words = [squash(cell) for cell in heading]
        columns: dict[str, list[int]] = {}
        for role, names in self.names.items():
            taken = {index for each in columns.values() for index in each}
            vague = [index for index in _indexes(words, self.fallbacks.get(role, "")) if index not in taken]
            columns[role] = _indexes(words, names) or (vague[:1] if role in self.first_fallback_only else vague)
        return columns

    def is_heading(self, row: Row) -> bool:
        if sum(map(bool, row)) < len(self.required):
            return False
        columns = self.find(row)
        return all(columns[role] for role in self.required)


def _indexes(words: list[str], names: str) -> list[int]:
    present = set(words)
    return [index for name in names.split() if name in present for index, word in enumerate(words) if word == name]


@dataclass(frozen=True)
class NamedTable:
    """A table whose heading has been found. Its rows may be empty, or shorter than the heading."""

    titles: list[NumberedRow]  # the rows above the heading
    line: int  # of the heading
    heading: Row
    columns: dict[str, list[int]]  # by role
    rows: list[NumberedRow]
    dialect: Dialect
    unclosed_quote: bool = False  # a quote in the last row runs to the end of the file
    notes: tuple[str, ...] = ()  # warnings about tabs that were left out, or a doubtful encoding

    def cell(self, row: Row, role: str) -> str:
        """Return the row's cell for a role, or "" if it has none."""
        return next((row[index] for index in self.columns[role] if index < len(row)), "")

    def is_split(self, row: Row, role: str) -> bool:
        """Return whether an unquoted separator, such as a decimal comma in the role's cell, has shifted the row."""
        separator = self.dialect.separator
        if separator and any(row[len(self.heading) :]):
            return True
        after = self.columns[role][0] + 1
        if separator != "," or after >= min(len(row), len(self.heading)) or [after] in self.columns.values():
            return False
        halves = re.fullmatch(r"[-+]?\d+,\d+ ?[^\s\d]{0,3}", f"{row[after - 1]},{row[after]}")
        return bool(halves) and (len(row) > len(self.heading) or squash(self.heading[after]) in _REMARKS)


def read_table(
    data: bytes,
    source: str,
    names: ColumnNames,
    limits: TableLimits,
    *,
    encoding: str | None = None,
    tab: str | None = None,
) -> NamedTable | None:
    """Return the table in CSV text or a workbook, or None if no row is its heading. Raises `BadInput`."""
    if not is_workbook(data) and not data.strip():
        return None
    with open_tables(data, source, limits, encoding) as tables:
        if is_workbook(data):
            table = _read_workbook(tables, source, names, tab)
        else:
            decode(data, source, encoding)  # refuses a binary file, or one that is not in `encoding`
            table = _read_text(tables[0], source, names, [] if encoding else likely_encodings(data))
    if table is not None:
        limits.check(limits.rows, sum(any(row) for _, row in table.rows), source)
    return table


def _named(rows: list[NumberedRow], names: ColumnNames, dialect: Dialect, unclosed: bool) -> NamedTable | None:
    for index, (line, row) in enumerate(rows):
        if names.is_heading(row):
            return NamedTable(rows[:index], line, row, names.find(row), rows[index + 1 :], dialect, unclosed)
    return None


def _readings(text: Table, names: ColumnNames, dialects: Sequence[Dialect]) -> Iterator[NamedTable]:
    for dialect in dialects:
        try:
            rows, unclosed = text.rows(dialect)
        except BadInput:  # it is not text in this code page
            continue
        table = _named(rows, names, dialect, unclosed)
        if table is not None:
            yield table


def _read_text(text: Table, source: str, names: ColumnNames, likely: list[str]) -> NamedTable | None:
    """Read the first dialect that has a heading. Warn if another likely encoding would give other cells."""
    table = next(_readings(text, names, list(text.dialects())), None)
    if table is None:
        return None
    others = [replace(table.dialect, encoding=each) for each in likely if each != table.dialect.encoding]
    rivals = [other.dialect.encoding for other in _readings(text, names, others) if _cells(other) != _cells(table)]
    if not rivals:
        return table
    doubt = f"{source} is read as {table.dialect.encoding}, but could be {' or '.join(rivals)}. If so, give --encoding."
    return replace(table, notes=(doubt,))


def _cells(table: NamedTable) -> list[str]:
    return [table.cell(row, role) for _, row in table.rows for role in table.columns]


def _read_workbook(tabs: list[Table], source: str, names: ColumnNames, chosen: str | None) -> NamedTable | None:
    """Read the only tab that has a heading, or the chosen one."""
    contents = {tab.tab: tab.rows(Dialect())[0] for tab in tabs}
    if chosen is not None and chosen not in contents:
        raise BadInput(f"{source} has no tab {chosen!r}. Choose from {', '.join(contents)}.", kind="bad-file")
    found = {name: _named(rows, names, Dialect(), False) for name, rows in contents.items() if chosen in (None, name)}
    tables = {name: table for name, table in found.items() if table is not None}
    if not tables:
        return None
    if len(tables) > 1:
        message = f"{source} has a table on {len(tables)} tabs: {', '.join(tables)}."
        raise BadInput(message, kind="bad-file", hint="Name one with --sheet.")
    used, table = tables.popitem()
    notes = (f"{source}: The tab {name} is left out." for name, rows in contents.items() if rows and name != used)
    return replace(table, notes=tuple(notes))
