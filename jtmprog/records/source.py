"""The interface through which histories and notes are read from a station's file or the central database."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import AbstractContextManager
from typing import Any, Protocol, TypeVar

import sqlalchemy as sa

from jtmprog.records.model import Attempt

# SQLite before 3.32 takes 999 parameters in a statement, and a barcode is looked up by five spellings.
_CHUNK = 150

T = TypeVar("T")


class RecordSource(Protocol):
    """The part of `Database` that the modules below it use."""

    name: str
    component_index: sa.Table  # the components of its tests

    def transaction(self, doing: str) -> AbstractContextManager[sa.Connection]: ...

    def rows(self, query: sa.Executable) -> Sequence[Any]: ...

    def attempts(self, ids: list[str]) -> list[Attempt]: ...

    def tests_of(self, barcodes: Collection[str]) -> list[Attempt]: ...


class WritableSource(RecordSource, Protocol):
    """A database that notes can be saved in."""

    id: str  # of a station's file. Empty for the central database

    def write_checkpoint(self) -> None: ...


def chunks(items: Sequence[T]) -> Iterator[list[T]]:
    """Split a list into parts that each fit one SQL statement."""
    for start in range(0, len(items), _CHUNK):
        yield list(items[start : start + _CHUNK])
