"""A log file as rows of text, a batch at a time, so that a long one is never in memory whole."""

import codecs
import csv
import datetime
import gzip
import io
import itertools
import warnings
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import IO, Any, Protocol, cast

from jtmprog.errors import BadInput
from jtmprog.files.encodings import wide_encoding

MAX_BYTES = 1_000_000_000
MAX_ROWS = 2_000_000
MAX_WORKBOOK_BYTES = 150_000_000  # unpacked. A workbook is read over ten times slower than text
HEAD_ROWS = 1000
_BLOCK = 1 << 20  # also how far into a file its heading may lie, and how long a line may be
_BATCH_CHARACTERS = 1 << 15  # small enough for the processor's cache
_BATCH_ROWS = 4096

Row = list[str]
_ZIP, _GZIP = b"PK\x03\x04", b"\x1f\x8b"
_BINARY_KINDS = (
    (0, b"\xd0\xcf\x11\xe0", "an old Excel workbook (.xls), or one with a password"),
    (0, b"BIO-LOGIC MODULAR FILE", "BioLogic's binary file (.mpr)"),
    (0, b"NEWARE", "Neware's binary file (.nda)"),
    (4, b"Standard Jet DB", "an Access database, such as Arbin's .res"),
    (0, b"PAR1", "a Parquet file"),
    (0, b"MATLAB ", "a MATLAB file"),
    (0, b"%PDF", "a PDF document"),
)


class Unusable(Exception):
    """A file or a discharge is left out. The text says why, and goes on from "left out: "."""


class Table(Protocol):
    sheet: str  # empty in a text file

    def heads(self) -> Iterator[tuple[str, list[Row]]]:
        """The first rows, once for each separator that might divide them."""

    def batches(self, separator: str, skip: int, width: int) -> Iterator[list[Row]]:
        """Every row after the first `skip`. Only the first `width` cells of each need be told apart."""


def check_size(path: Path) -> None:
    """Refuse a file that is missing or past a limit, before time is spent on any."""
    try:
        if path.exists() and not path.is_file():
            raise BadInput(f"{path} is not an ordinary file.")
        if path.stat().st_size > MAX_BYTES:
            raise _too_large(path, f"{MAX_BYTES / 1e6:g} MB")
        if _start(path).startswith(_ZIP):
            _check_workbook(path)
        else:
            _check_text(path)
    except (gzip.BadGzipFile, zipfile.BadZipFile, EOFError, zlib.error):
        return  # reading it will say that it is damaged
    except OSError as error:
        raise BadInput(f"Cannot read {path}: {error.strerror}.") from error


def _too_large(path: Path, limit: str, hint: str = "Export fewer cycles, or fewer rows a second.") -> BadInput:
    return BadInput(f"{path} is larger than the limit of {limit}.", kind="too-large", hint=hint)


def _check_workbook(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_WORKBOOK_BYTES:
            raise _too_large(path, f"{MAX_WORKBOOK_BYTES / 1e6:g} MB for an unpacked workbook", "Export it as text.")


def _check_text(path: Path) -> None:
    size = lines = 0
    with _open(path) as file:
        while block := file.read(_BLOCK):
            size += len(block)
            lines += block.count(b"\n") or block.count(b"\r")
            if size > MAX_BYTES:
                raise _too_large(path, f"{MAX_BYTES / 1e6:g} MB")
            if lines > MAX_ROWS + HEAD_ROWS:
                raise _too_large(path, f"{MAX_ROWS:,} rows")


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(32)


def _open(path: Path) -> IO[bytes]:
    if _start(path).startswith(_GZIP):
        return cast(IO[bytes], gzip.open(path))
    return path.open("rb")


@contextmanager
def open_tables(path: Path, encoding: str | None = None) -> Iterator[list[Table]]:
    """The one table of a text file, or each sheet of a workbook. Raises `Unusable`, also while they are read."""
    try:
        start = _start(path)
        for offset, mark, kind in _BINARY_KINDS:
            if start.startswith(mark, offset):
                raise Unusable(f"it is {kind}. Export it as text or .xlsx")
        if start.startswith(_ZIP):
            with path.open("rb") as file, closing(_workbook(file)) as book:
                yield [_Sheet(sheet) for sheet in book.worksheets]
        else:
            yield [_Text(path, encoding)]
    except (gzip.BadGzipFile, EOFError, zlib.error, csv.Error, UnicodeError) as error:
        raise Unusable(f"it is damaged ({error})") from None
    except OSError as error:
        raise BadInput(f"Cannot read {path}: {error.strerror}.") from error


def _guess_encoding(head: bytes) -> str:
    """Only the heading's words depend on it, so a wrong guess finds no column and never a wrong number."""
    if wide := wide_encoding(head):
        return wide
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        chinese = any(word.encode("gb18030") in head for word in ("电压", "℃", "°C"))
        return "gb18030" if chinese else "cp1252"
    return "utf-8-sig"


class _Text:
    sheet = ""

    def __init__(self, path: Path, encoding: str | None) -> None:
        self._path = path
        with _open(path) as file:
            head = file.read(_BLOCK)
        if not head.strip():
            raise Unusable("it is empty")
        self._encoding = encoding or _guess_encoding(head)

    def _blocks(self, size: int) -> Iterator[list[str]]:
        with io.TextIOWrapper(_open(self._path), self._encoding, errors="replace") as file:
            while block := file.read(size):
                rest = file.readline(_BLOCK)
                if len(rest) == _BLOCK:
                    raise Unusable("it is not a table: a line is over a million characters long")
                yield (block + rest).replace("\0", "").removesuffix("\n").split("\n")

    def heads(self) -> Iterator[tuple[str, list[Row]]]:
        lines = next(self._blocks(_BLOCK), [])[:HEAD_ROWS]
        for separator in "\t;,| ":
            yield separator, _split(lines, separator, -1)

    def batches(self, separator: str, skip: int, width: int) -> Iterator[list[Row]]:
        for lines in self._blocks(_BATCH_CHARACTERS):
            yield _split(lines[skip:], separator, width)
            skip = max(0, skip - len(lines))


def _split(lines: list[str], separator: str, width: int) -> list[Row]:
    if separator == " ":
        return [line.split(None, width) for line in lines]
    # Splitting is several times faster than the csv module. A line at a time, a stray quote swallows no other row.
    return [_quoted(line, separator) if '"' in line else line.split(separator, width) for line in lines]


def _quoted(line: str, separator: str) -> Row:
    return next(csv.reader([line[: csv.field_size_limit()]], delimiter=separator, skipinitialspace=True))


@contextmanager
def _reading_workbook() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # cyclers write workbooks without styles, which openpyxl remarks on
        try:
            yield
        except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
            raise Unusable("it is a damaged workbook, or another zip file such as Neware's .ndax") from error


def _workbook(file: IO[bytes]) -> Any:
    import openpyxl  # slow to import, and most logs are text

    with _reading_workbook():
        return openpyxl.load_workbook(file, read_only=True, data_only=True)


class _Sheet:
    def __init__(self, sheet: Any) -> None:
        self.sheet: str = sheet.title
        self._cells = sheet
        sheet.reset_dimensions()  # some exporters state a size of one cell

    def heads(self) -> Iterator[tuple[str, list[Row]]]:
        yield "", _take(self._cells.iter_rows(values_only=True), HEAD_ROWS, None)

    def batches(self, separator: str, skip: int, width: int) -> Iterator[list[Row]]:
        rows = self._cells.iter_rows(min_row=skip + 1, max_row=MAX_ROWS, values_only=True)
        while batch := _take(rows, _BATCH_ROWS, width):
            yield batch


def _take(rows: Iterable[Any], count: int, width: int | None) -> list[Row]:
    with _reading_workbook():
        return [[_cell_text(cell) for cell in row[:width]] for row in itertools.islice(rows, count)]


def _cell_text(cell: object) -> str:
    if isinstance(cell, datetime.datetime) and cell.year == 1900:  # how a duration of over a day comes back
        cell -= datetime.datetime(1899, 12, 31)
    if isinstance(cell, datetime.timedelta):
        return f"0:0:{cell.total_seconds()}"
    return "" if cell is None else str(cell)
