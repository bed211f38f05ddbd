"""Read a table from delimited text, such as CSV."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from typing import IO

from jtmprog.files.encodings import CODE_PAGES, likely_encodings, whole_lines
from jtmprog.files.file_types import UnreadableFile
from jtmprog.files.size_limits import TABLE_LINE
from jtmprog.files.tables.base import PREVIEW_ROWS, Dialect, NumberedRow, Row
from jtmprog.files.text import decode, plain

BLOCK = TABLE_LINE.most  # also how far into a file its heading may be
_BATCH_CHARACTERS = 1 << 15  # small enough for the processor's cache
_SEPARATORS = ",;\t| "
_END = "end of the table"  # a row that `rows` appends, and that only an open quote can swallow
_QUOTED_OR_WIDE = re.compile(r'(?<![^,;\t\n])"(?:[^"]|"")*+"|([，；])')


class DelimitedText:
    """A table in a text file. `reopen` returns a new stream of the file's bytes."""

    tab = ""

    def __init__(self, reopen: Callable[[], IO[bytes]], source: str, encoding: str | None) -> None:
        self._reopen = reopen
        self._source = source
        self._encoding = encoding
        with reopen() as file:
            head = file.read(BLOCK)
        if not head.strip():
            raise UnreadableFile(source, "is empty")
        self._head = whole_lines(head) if len(head) == BLOCK else head

    def dialects(self) -> Iterator[Dialect]:
        # Commas and semicolons are always tried, since they may be full-width.
        separators = [each for each in _SEPARATORS if each in ",;" or each.encode() in self._head]
        for quoted_rows in (False, True) if b'"' in self._head else (False,):
            for encoding in self._encodings():
                for separator in separators:
                    yield Dialect(encoding, separator, quoted_rows)

    def _encodings(self) -> list[str]:
        """List the likely encodings, then the other code pages: a heading that is found in one proves it right."""
        if self._encoding:
            return [self._encoding]
        likely = likely_encodings(self._head)
        if likely and likely[0] not in CODE_PAGES:
            return likely
        return list(dict.fromkeys([*likely, *CODE_PAGES]))

    def preview(self, dialect: Dialect) -> list[Row]:
        lines = next(self._blocks(dialect, BLOCK), [])
        return _split(lines[:PREVIEW_ROWS], dialect, -1)

    def batches(self, dialect: Dialect, skip: int, width: int) -> Iterator[list[Row]]:
        for lines in self._blocks(dialect, _BATCH_CHARACTERS):
            yield _split(lines[skip:], dialect, width)
            skip = max(0, skip - len(lines))

    def _blocks(self, dialect: Dialect, size: int) -> Iterator[list[str]]:
        encoding = "utf-8-sig" if dialect.encoding == "utf-8" else dialect.encoding
        with io.TextIOWrapper(self._reopen(), encoding, errors="replace") as file:
            while True:
                block = file.read(size)
                if not block:
                    return
                rest = file.readline(BLOCK)
                if len(rest) == BLOCK:
                    raise UnreadableFile(self._source, f"is not a table: a line is over {TABLE_LINE} long")
                yield (block + rest).replace("\0", "").removesuffix("\n").split("\n")

    def rows(self, dialect: Dialect) -> tuple[list[NumberedRow], bool]:
        if dialect.separator == " ":  # typed cells contain spaces, so only `batches` divides at them
            return [], False
        with self._reopen() as file:
            data = file.read()
        detected = self._encoding is None and dialect.encoding not in CODE_PAGES
        try:
            text = decode(data, self._source, None if detected else dialect.encoding)
            rows = _csv_rows(text, dialect)
        except (csv.Error, UnicodeError):
            return [], False
        if rows[-1][1] == [_END]:
            return rows[:-1], False
        return rows, True


def _csv_rows(text: str, dialect: Dialect) -> list[NumberedRow]:
    """Divide text by the CSV rules, in which a quoted cell may hold line breaks."""
    # A Chinese input method types full-width commas and semicolons between cells.
    text = _QUOTED_OR_WIDE.sub(lambda match: plain(match[1]) if match[1] else match[0], text)
    reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=dialect.separator, skipinitialspace=True)
    rows = []
    line = 1
    for row in reader:
        cells = _split_again(row, dialect)
        rows.append((line, [cell.strip() for cell in cells]))
        line = reader.line_num + 1
    return rows


def _split(lines: list[str], dialect: Dialect, width: int) -> list[Row]:
    """Divide each line alone, so that a stray quote swallows no other row. `str.split` is the fast path."""
    separator = dialect.separator
    if separator == " ":
        return [line.split(None, width) for line in lines]
    rows = [_split_quoted(line, separator) if '"' in line else line.split(separator, width) for line in lines]
    return [_split_again(row, dialect) for row in rows] if dialect.quoted_rows else rows


def _split_quoted(line: str, separator: str) -> Row:
    return next(csv.reader([line[: csv.field_size_limit()]], delimiter=separator, skipinitialspace=True))


def _split_again(row: Row, dialect: Dialect) -> Row:
    """Divide a row that was quoted whole, and so is all in its first cell."""
    if dialect.quoted_rows and row and "\n" not in row[0] and not any(row[1:]):
        return _split_quoted(row[0], dialect.separator)
    return row
