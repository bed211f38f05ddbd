"""Parse the numbers in a table's cells, with either decimal mark. Each reader raises `ValueError`."""

import re
from collections.abc import Callable, Iterable

from jtmprog.files.text import plain

NumberReader = Callable[[str], float]

_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '’])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")


def decimal_mark(cells: Iterable[str]) -> str | None:
    """Return the decimal mark that the cells show, or None if they leave it open, as `4,187` alone does."""
    for cell in map(plain, cells):
        marks = re.findall("[.,]", cell)
        if marks and re.fullmatch(r"[+-]?[\d.,' ]+(?:[eE][+-]?\d+)?", cell):
            if marks.count(marks[-1]) > 1:
                return "," if marks[-1] == "." else "."
            if not re.fullmatch(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", cell):
                return str(marks[-1])
    return None


def number_reader(mark: str) -> NumberReader:
    """Return a reader that accepts thousands separators, and the digits and minus sign of any script."""

    def read(cell: str) -> float:
        text = plain(cell)
        grouped = _GROUPED.fullmatch(text)
        if grouped and grouped[1] != mark:
            text = text.replace(grouped[1], "")
        return float(text.replace(mark, "."))

    return read


def quick_number_reader(mark: str) -> NumberReader:
    """Return a faster reader for plain numbers. It refuses whatever `number_reader` would read differently."""
    if mark == ".":
        return float
    return lambda cell: float(cell.replace(".", "?").replace(",", "."))
