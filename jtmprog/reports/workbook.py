"""Write a table as an Excel workbook, in which text stays text."""

import io
import math
import re
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from jtmprog.reports.export import Cell

ROWS_A_SHEET = 1_048_575  # under the heading
# What XML cannot carry, and what Excel would take for its own way of escaping that.
_ESCAPED = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def _cell(sheet: Any, value: Cell) -> Any:
    if isinstance(value, datetime):
        return value.replace(tzinfo=None, microsecond=0)
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if not isinstance(value, str) or not value:
        return None if value == "" else value
    cell = WriteOnlyCell(sheet, _ESCAPED.sub(lambda found: f"_x{ord(found[0]):04X}_", value))
    # The type keeps "=1+1" from being a formula, and the format keeps "0012" as it is when the cell is edited.
    cell.data_type, cell.number_format = "s", "@"
    return cell


def _new_sheet(book: Workbook, heading: list[Cell]) -> Any:
    sheet = book.create_sheet(f"Attempts {len(book.sheetnames) + 1}" if book.sheetnames else "Attempts")
    sheet.freeze_panes = "C2"
    cells = [_cell(sheet, name) for name in heading]
    for number, cell in enumerate(cells, 1):
        cell.font = Font(bold=True)
        sheet.column_dimensions[get_column_letter(number)].width = max(len(cell.value) + 2, 22 if number < 3 else 12)
    sheet.append(cells)
    return sheet


def workbook_of(rows: Iterator[list[Cell]]) -> bytes:
    book, heading = Workbook(write_only=True), next(rows)
    sheet = _new_sheet(book, heading)
    for index, row in enumerate(rows):
        if index and index % ROWS_A_SHEET == 0:
            sheet = _new_sheet(book, heading)
        sheet.append([_cell(sheet, value) for value in row])
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()
