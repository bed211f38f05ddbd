"""The interface that a text table and a workbook's tab share."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

from jtmprog.errors import BadInput
from jtmprog.files.size_limits import SizeLimit

PREVIEW_ROWS = 1000

Row = list[str]
NumberedRow = tuple[int, Row]  # the line number, from 1, and the cells


@dataclass(frozen=True)
class TableLimits:
    """The largest table of one kind that is read."""

    file_bytes: SizeLimit
    unpacked_bytes: SizeLimit  # of a workbook
    rows: SizeLimit
    columns: int  # of a workbook. Cells further right are ignored
    advice: str  # what to do with a larger file
    error_kind: str = "bad-file"

    def check(self, limit: SizeLimit, size: int, source: str) -> None:
        """Raise `BadInput` if `size` is past `limit`."""
        if size > limit.most:
            raise BadInput(limit.error(source).message, kind=self.error_kind, hint=self.advice)


@dataclass(frozen=True)
class Dialect:
    """One way to divide a text file into cells. A workbook has only the default."""

    encoding: str = ""
    separator: str = ""
    quoted_rows: bool = False  # each whole row is in quotes, as a spreadsheet saves a table that it did not split


class Table(Protocol):
    """A text file, or one tab of a workbook. The caller chooses the dialect in which it finds its heading."""

    tab: str  # empty for a text file

    def dialects(self) -> Iterator[Dialect]:
        """Yield the dialects that the table may have, the most likely first."""

    def preview(self, dialect: Dialect) -> list[Row]:
        """Return the first `PREVIEW_ROWS` rows, as `batches` divides them."""

    def batches(self, dialect: Dialect, skip: int, width: int) -> Iterator[list[Row]]:
        """Stream the rows after the first `skip`, one for each line. Only the first `width` cells are reliable."""

    def rows(self, dialect: Dialect) -> tuple[list[NumberedRow], bool]:
        """Return all rows as a spreadsheet shows them, and whether a quote is still open at the end of the file."""
