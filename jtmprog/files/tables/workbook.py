"""Read and write .xlsx workbooks. openpyxl is slow to import, so each function imports it when it is called."""

import datetime
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import IO, Any

from jtmprog.errors import BadInput
from jtmprog.files.encodings import DAMAGED
from jtmprog.files.file_types import UnreadableFile
from jtmprog.files.size_limits import WORKBOOK_ROWS, WORKBOOK_TAB_ROWS, WORKBOOK_TABS
from jtmprog.files.tables.base import PREVIEW_ROWS, Dialect, NumberedRow, Row, Table, TableLimits

_BATCH_ROWS = 4096


@contextmanager
def _reading(source: str) -> Iterator[None]:
    """Report any failure of openpyxl as a damaged workbook."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
        try:
            yield
        except BadInput:
            raise
        except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
            hint = "Open it in a spreadsheet program, and save it again."
            raise UnreadableFile(source, "is a damaged workbook", hint=hint) from error


def check_workbook_size(file: IO[bytes], source: str, limits: TableLimits) -> None:
    """Refuse a workbook that unpacks to too many bytes or has too many tabs, without parsing it."""
    with _reading(source), zipfile.ZipFile(file) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        limits.check(limits.unpacked_bytes, unpacked, f"The unpacked workbook {source}")
        limits.check(WORKBOOK_TABS, len(re.findall(rb"[<:]sheet\s", archive.read("xl/workbook.xml"))), source)


class WorkbookReader:
    """An open workbook. It counts the rows of all tabs against the limits of extent."""

    def __init__(self, file: IO[bytes], source: str, limits: TableLimits) -> None:
        self.source = source
        self.limits = limits
        self._file = file
        self._books: dict[bool, Any] = {}
        self._extents: dict[str, int] = {}

    def tabs(self) -> list[Table]:
        with _reading(self.source):
            return [WorkbookTab(self, tab.title) for tab in self._book(formulas=False).worksheets]

    def _book(self, *, formulas: bool) -> Any:
        import openpyxl

        if formulas not in self._books:
            self._books[formulas] = openpyxl.load_workbook(self._file, read_only=True, data_only=not formulas)
        return self._books[formulas]

    def cells(self, tab: str, width: int, *, formulas: bool = False, values_only: bool = False) -> Iterator[Any]:
        """Yield each row of a tab, `width` cells wide. openpyxl generates the empty rows before a distant cell."""
        sheet = self._book(formulas=formulas)[tab]
        sheet.reset_dimensions()  # some programs state a size of one cell
        others = sum(extent for name, extent in self._extents.items() if name != tab)
        allowed = min(WORKBOOK_TAB_ROWS.most, WORKBOOK_ROWS.most - others)
        extent = 0
        for extent, row in enumerate(sheet.iter_rows(max_col=width, values_only=values_only), 1):
            if extent > allowed:
                self.limits.check(WORKBOOK_TAB_ROWS, extent, f"With its empty rows, the tab {tab} of {self.source}")
                self.limits.check(WORKBOOK_ROWS, others + extent, f"With its empty rows, {self.source}")
            yield row
        self._extents[tab] = extent


class WorkbookTab:
    """A table on one tab of a workbook."""

    def __init__(self, book: WorkbookReader, tab: str) -> None:
        self.tab = tab
        self._book = book

    def dialects(self) -> Iterator[Dialect]:
        yield Dialect()

    def preview(self, dialect: Dialect) -> list[Row]:
        rows = self._take(self._book.cells(self.tab, self._book.limits.columns, values_only=True), PREVIEW_ROWS)
        for row in rows:
            while row and not row[-1]:
                row.pop()
        return rows

    def batches(self, dialect: Dialect, skip: int, width: int) -> Iterator[list[Row]]:
        rows = itertools.islice(self._book.cells(self.tab, width, values_only=True), skip, None)
        return iter(lambda: self._take(rows, _BATCH_ROWS), [])

    def _take(self, rows: Iterable[Any], count: int) -> list[Row]:
        with _reading(self._book.source):
            batch = itertools.islice(rows, count)
            return [[] if row.count(None) == len(row) else list(map(_stored_text, row)) for row in batch]

    def rows(self, dialect: Dialect) -> tuple[list[NumberedRow], bool]:
        book = self._book
        rows: list[NumberedRow] = []
        empty = None  # openpyxl yields the same object for every missing row
        with _reading(book.source):
            results = book.cells(self.tab, book.limits.columns)
            formulas = book.cells(self.tab, book.limits.columns, formulas=True)
            for line, (cells, sources) in enumerate(zip(results, formulas, strict=True), 1):
                if cells is empty:
                    continue
                texts = [_shown_text(cell, source) for cell, source in zip(cells, sources, strict=True)]
                if any(texts):
                    rows.append((line, texts))
                else:
                    empty = cells
                book.limits.check(book.limits.rows, len(rows), book.source)
        return rows, False


def _stored_text(value: object) -> str:
    """Return a cell's value as text, whatever its format."""
    if isinstance(value, datetime.datetime) and value.year == 1900:  # how a duration of over a day comes back
        value -= datetime.datetime(1899, 12, 31)
    if isinstance(value, datetime.timedelta):
        return f"0:0:{value.total_seconds()}"
    return "" if value is None else str(value)


def _shown_text(cell: Any, source: Any) -> str:
    """Return a cell as a spreadsheet shows it, with every digit. `source` is the same cell with its formula."""
    value = cell.value
    if cell.data_type == "e" or (source.data_type == "f" and value is None and cell.data_type == "n"):
        return DAMAGED
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        is_percent = "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format)
        return f"{value * 100:.15g} %" if is_percent else f"{value:.15g}"
    if isinstance(value, datetime.datetime):
        return value.date().isoformat()
    return str(value).strip()


def write_workbook(rows: Iterable[Sequence[str | float]], title: str, widths: Mapping[str, int]) -> bytes:
    """Return a workbook of one tab, whose first row is a heading. `widths` are by column letter."""
    import openpyxl
    from openpyxl.styles import Font

    book = openpyxl.Workbook()
    tab = book.worksheets[0]
    tab.title = title
    for line, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            cell = tab.cell(line, column, None if value == "" else value)
            if isinstance(value, str):
                cell.number_format = "@"  # or editing 0177 would make it 177
            if line == 1:
                cell.font = Font(bold=True)
    for letter, width in widths.items():
        tab.column_dimensions[letter].width = width
    tab.freeze_panes = "A2"
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()
