"""The selected attempts as NumPy columns, read from the records' index for a report."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from jtmprog.records import index
from jtmprog.records.database import Database
from jtmprog.records.index import MeasurementLayout, Setup
from jtmprog.records.selection import Selection

K = TypeVar("K", bound=Hashable)
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]
# Takes attempts that share a layout: their row numbers, their layout, their setups' image, and their numbers.
NumbersSink = Callable[[Integers, MeasurementLayout, str, NDArray[np.float64]], None]

_COLUMNS = ("id", "started", "folded", "barcode", "store", "outcome", "made", "series", "serial", "setup", "layout")
_ROWS_PER_BLOCK = 2000


class Categories(dict[K, int], Generic[K]):
    """Numbers distinct values in the order in which they first appear."""

    def __missing__(self, value: K) -> int:
        self[value] = len(self)
        return self[value]

    def codes(self, values: Iterable[K]) -> Integers:
        """Return the number of each value."""
        return np.fromiter(map(self.__getitem__, values), np.int64)


@dataclass
class AttemptTable:
    """One row for each attempt, oldest first. Each singular column holds positions in the list of its plural name."""

    started: Integers  # microseconds since 1970
    made: Mask  # it passed programming, and was no rework
    store: Integers  # a number for its station's file, or 0 if that is not known
    serial: list[int | None]
    series: Integers
    series_names: list[str | None]
    barcode: list[str]  # as it was scanned
    pack: Integers
    packs: list[str]  # folded barcodes. An attempt with no barcode is a pack of its own, under its id
    outcome: Integers
    outcomes: list[str]
    setup: Integers
    setups: list[Setup]
    layout: Integers
    layouts: list[MeasurementLayout]
    failed_ids: dict[int, str]  # the record id of each row that is a FAIL

    def has_outcome(self, *outcomes: str) -> Mask:
        """Mark the rows that have one of these outcomes."""
        return np.array([each in outcomes for each in self.outcomes], dtype=bool)[self.outcome]

    def has_layout(self, test: Callable[[MeasurementLayout], object]) -> Mask:
        """Mark the rows whose layout passes a test."""
        return np.array([bool(test(each)) for each in self.layouts], dtype=bool)[self.layout]

    def grouped(self, name: Callable[[Setup], K]) -> tuple[Integers, list[K]]:
        """Return each row's group, by the name of its setup, and the groups' names."""
        names: Categories[K] = Categories()
        return names.codes(map(name, self.setups))[self.setup], list(names)

    def first_of_each_pack(self, rows: Integers) -> Integers:
        """Keep only the first of these rows for each pack."""
        return rows[np.unique(self.pack[rows], return_index=True)[1]]


class _Reader:
    """Builds the table a page at a time. The measurements go to a sink in blocks, and are never held twice."""

    def __init__(self, database: Database, sink: NumbersSink) -> None:
        self._database, self._sink = database, sink
        self._running = set(database.running())
        self._known_setups: dict[int, Setup] = {}
        self._known_layouts: dict[int, MeasurementLayout] = {}
        self._categories: dict[str, Categories[Any]] = defaultdict(Categories)
        self._categories["store"][None] = 0
        self._arrays: dict[str, list[Integers]] = defaultdict(lambda: [np.empty(0, np.int64)])
        self._barcodes: list[str] = []
        self._serials: list[int | None] = []
        self._failed_ids: dict[int, str] = {}
        self._waiting: dict[tuple[str, int], tuple[list[int], list[bytes]]] = defaultdict(lambda: ([], []))

    def add(self, page: Sequence[Any]) -> None:
        column: dict[str, Sequence[Any]] = dict(zip((*_COLUMNS, "numbers"), zip(*page, strict=True), strict=True))
        if index.DAMAGED in column["layout"]:
            raise index.damaged(self._database.name)
        if set(column["setup"]) - self._known_setups.keys() or set(column["layout"]) - self._known_layouts.keys():
            self._known_setups, self._known_layouts = self._database.setups(), self._database.layouts()
        if self._running:
            pairs = zip(column["id"], column["outcome"], strict=True)
            column["outcome"] = ["running" if key in self._running and was == "aborted" else was for key, was in pairs]
        column["pack"] = column["folded"]
        if "" in column["folded"]:
            column["pack"] = [folded or key for folded, key in zip(column["folded"], column["id"], strict=True)]
        for name in ("store", "series", "pack", "outcome", "setup", "layout"):
            self._arrays[name].append(self._categories[name].codes(column[name]))
        for name in ("started", "made"):
            self._arrays[name].append(np.array(column[name], np.int64))
        self._add_numbers(column)
        rows = enumerate(zip(column["id"], column["outcome"], strict=True), len(self._barcodes))
        self._failed_ids |= {row: key for row, (key, outcome) in rows if outcome == "fail"}
        self._barcodes += column["barcode"]
        self._serials += column["serial"]

    def _add_numbers(self, column: dict[str, Sequence[Any]]) -> None:
        images = {key: setup.image for key, setup in self._known_setups.items()}
        keys = zip(map(images.__getitem__, column["setup"]), column["layout"], strict=True)
        attempts = zip(keys, column["outcome"], column["numbers"], strict=True)
        for row, (key, outcome, numbers) in enumerate(attempts, len(self._barcodes)):
            if outcome != "running":
                rows, blobs = self._waiting[key]
                rows.append(row)
                blobs.append(numbers)
        self._flush(_ROWS_PER_BLOCK)

    def _flush(self, min_rows: int) -> None:
        for image, layout in [key for key, (rows, _) in self._waiting.items() if len(rows) >= min_rows]:
            rows, blobs = self._waiting.pop((image, layout))
            numbers = np.frombuffer(b"".join(blobs), "<f8").reshape(len(rows), -1)
            self._sink(np.array(rows), self._known_layouts[layout], image, numbers)

    def table(self) -> AttemptTable:
        self._flush(1)
        joined = {name: np.concatenate(self._arrays[name]) for name in (*_COLUMNS, "pack")}
        return AttemptTable(
            started=joined["started"],
            made=joined["made"].astype(bool),
            store=joined["store"],
            serial=self._serials,
            series=joined["series"],
            series_names=list(self._categories["series"]),
            barcode=self._barcodes,
            pack=joined["pack"],
            packs=list(self._categories["pack"]),
            outcome=joined["outcome"],
            outcomes=list(self._categories["outcome"]),
            setup=joined["setup"],
            setups=[self._known_setups[key] for key in self._categories["setup"]],
            layout=joined["layout"],
            layouts=[self._known_layouts[key] for key in self._categories["layout"]],
            failed_ids=self._failed_ids,
        )


def read_attempts(database: Database, selection: Selection, sink: NumbersSink) -> AttemptTable:
    """Read the selected attempts into a table, and pass their times and measurements to `sink`."""
    reader = _Reader(database, sink)
    for page in database.pages(selection, *_COLUMNS, "numbers"):
        if page:
            reader.add(page)
    return reader.table()
