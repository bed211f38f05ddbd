"""Open a file as tables: check its size, detect its type, and choose the reader."""

import csv
import gzip
import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, cast

from jtmprog.errors import BadInput
from jtmprog.files.file_types import GZIP, ZIP, UnreadableFile, is_workbook, refuse_known_type
from jtmprog.files.tables.base import PREVIEW_ROWS, Table, TableLimits
from jtmprog.files.tables.delimited import BLOCK, DelimitedText
from jtmprog.files.tables.workbook import WorkbookReader, check_workbook_size


def check_size(path: Path, limits: TableLimits) -> None:
    """Refuse a file that is missing or past a limit, without parsing it. A damaged file is left to `open_tables`."""
    try:
        with _reading(str(path)):
            if path.exists() and not path.is_file():
                raise BadInput(f"{path} is not an ordinary file.")
            limits.check(limits.file_bytes, path.stat().st_size, str(path))
            with _unpacked(path) as file:
                if _signature(path).startswith(ZIP):
                    check_workbook_size(file, str(path), limits)
                else:
                    _check_text_size(file, str(path), limits)
    except UnreadableFile:
        return


def _check_text_size(file: IO[bytes], source: str, limits: TableLimits) -> None:
    size = lines = 0
    for block in iter(lambda: file.read(BLOCK), b""):
        size += len(block)
        lines += block.count(b"\n") or block.count(b"\r")
        limits.check(limits.file_bytes, size, source)
        limits.check(limits.rows, lines - PREVIEW_ROWS, source)  # the rows above the heading do not count


@contextmanager
def open_tables(
    content: Path | bytes, source: str, limits: TableLimits, encoding: str | None = None
) -> Iterator[list[Table]]:
    """Yield the table of a text file, or one for each tab of a workbook. A path may be of gzipped text.

    Raises `UnreadableFile`, also while the tables are read. Call `check_size` on a path first.
    """
    with _reading(source):
        signature = _signature(content)
        if is_workbook(signature):
            with _unpacked(content) as file:
                check_workbook_size(file, source, limits)
                yield WorkbookReader(file, source, limits).tabs()
            return
        if isinstance(content, bytes) or not signature.startswith(GZIP):
            refuse_known_type(signature, source)
        yield [DelimitedText(lambda: _unpacked(content), source, encoding)]


@contextmanager
def _reading(source: str) -> Iterator[None]:
    try:
        yield
    except (gzip.BadGzipFile, EOFError, zlib.error, csv.Error, UnicodeError):
        raise UnreadableFile(source, "is damaged or cut short") from None  # the error's own text may quote the file
    except OSError as error:
        raise BadInput(f"Cannot read {source}: {error.strerror}.") from error


def _signature(content: Path | bytes) -> bytes:
    """Return the bytes that show a file's type: its start and, for a zip file, the directory at its end."""
    if isinstance(content, bytes):
        return content
    with content.open("rb") as file:
        start = file.read(1024)
        if not start.startswith(ZIP):
            return start
        file.seek(max(0, content.stat().st_size - BLOCK))
        return start + file.read(BLOCK)


def _unpacked(content: Path | bytes) -> IO[bytes]:
    if isinstance(content, bytes):
        return io.BytesIO(content)
    if _signature(content).startswith(GZIP):
        return cast(IO[bytes], gzip.open(content))
    return content.open("rb")
