"""Parameter sheets as Excel workbooks. openpyxl is slow to import, so import this only when one is met."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from typing import Any

import openpyxl
from openpyxl.styles import Font

from jtmprog.errors import BadInput
from jtmprog.files.encodings import DAMAGED
from jtmprog.golden.formats.sheet_table import MAX_ROWS, NEEDED, Rows, SheetTable, table_in_rows

MAX_UNPACKED_BYTES = 10_000_000
MAX_COLUMNS = 50
_WIDTHS = {"A": 36, "B": 24, "C": 8, "D": 80}


def read_workbook(data: bytes, source: str, tab: str | None = None) -> tuple[SheetTable, list[str]]:
    """The one tab that has a heading row, or the one named; and notes on the tabs that are left out."""
    tabs = _tabs(data, source)
    if tab is not None and tab not in tabs:
        raise BadInput(f"{source} has no tab {tab!r}. Choose from {', '.join(tabs)}.", kind="bad-file")
    chosen, table = _only_table(tabs if tab is None else {tab: tabs[tab]}, source)
    others = [name for name, rows in tabs.items() if rows and name != chosen]
    return table, [f"{source}: The tab {name} is left out." for name in others]


def _only_table(tabs: dict[str, Rows], source: str) -> tuple[str, SheetTable]:
    tables = {name: table for name, rows in tabs.items() if (table := table_in_rows(rows))}
    if not tables:
        raise BadInput(f"{source} is a workbook with no heading row.", kind="bad-file", hint=NEEDED)
    if len(tables) > 1:
        message = f"{source} has parameters on {len(tables)} tabs: {', '.join(tables)}."
        raise BadInput(message, kind="bad-file", hint="Name one with --sheet.")
    return tables.popitem()


def _tabs(data: bytes, source: str) -> dict[str, Rows]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
        try:
            _check_size(data, source)
            results, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=cached) for cached in (True, False)
            )
            return {tab.title: _rows(tab, formulas[tab.title], source) for tab in results.worksheets}
        except BadInput:
            raise
        except Exception:  # openpyxl passes on whatever its zip and XML readers raise
            hint = "Open it in a spreadsheet program, and save it again."
            raise BadInput(f"{source} is a damaged workbook.", kind="bad-file", hint=hint) from None


def _check_size(data: bytes, source: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise BadInput(f"{source} unpacks to more than the limit of 10 MB.", hint="Save the parameters alone.")


def _rows(results: Any, formulas: Any, source: str) -> Rows:
    for tab in (results, formulas):
        tab.reset_dimensions()  # some programs state a size of one cell
    pairs = zip(results.iter_rows(), formulas.iter_rows(), strict=True)
    rows = Rows()
    for line, (cells, sources) in enumerate(pairs, 1):
        both = zip(cells[:MAX_COLUMNS], sources, strict=False)
        texts = [_text(cell, is_formula=each.data_type == "f") for cell, each in both]
        if any(texts):
            rows.append((line, texts))
        if len(rows) > MAX_ROWS:
            raise BadInput(f"{source} has a tab of more than the limit of {MAX_ROWS} rows.", kind="bad-file")
    return rows


def _text(cell: Any, *, is_formula: bool) -> str:
    """As the engineer sees it, but with every digit."""
    value = cell.value
    if cell.data_type == "e" or (is_formula and value is None and cell.data_type == "n"):
        return DAMAGED
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        is_percent = "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format)
        return f"{value * 100:.15g} %" if is_percent else f"{value:.15g}"
    if isinstance(value, datetime.datetime):
        return value.date().isoformat()
    return "" if value is None else str(value).strip()


def write_workbook(rows: Iterable[Sequence[str | float]]) -> bytes:
    book = openpyxl.Workbook()
    tab = book.worksheets[0]
    tab.title = "parameters"
    for line, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            cell = tab.cell(line, column, None if value == "" else value)
            if isinstance(value, str):
                cell.number_format = "@"  # or editing 0177 would make it 177
            if line == 1:
                cell.font = Font(bold=True)
    for letter, width in _WIDTHS.items():
        tab.column_dimensions[letter].width = width
    tab.freeze_panes = "A2"
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()
