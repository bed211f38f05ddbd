"""Queries on the records, the same for a station's file and for the central database."""

import heapq
import json
import threading
import time
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import AbstractContextManager
from datetime import datetime
from itertools import pairwise
from typing import Any, NamedTuple, Self

import sqlalchemy as sa

from jtmprog.records import chain, components, history, index, integrity, notes, schema, standings
from jtmprog.records.disposition import Disposition
from jtmprog.records.index import MeasurementLayout, Setup
from jtmprog.records.model import Attempt, folded
from jtmprog.records.schema import attempts, image_names, images, storable, summaries
from jtmprog.records.selection import Selection
from jtmprog.records.standings import Standing

__all__ = ["Database", "Selection", "SharedSerial"]

PAGE = 500  # bodies at a time, so that neither memory nor a running line is held up
_SUMMARY_PAGE = 2500
_FEW = 5000
_LAST = 2**62
_OFF_INDEX = summaries.c.position + 0  # an order that does not make the database walk through every position
_UNINDEXED = sa.select(attempts.c.id, attempts.c.barcode, sa.literal(_LAST), attempts.c.started)
# Unindexed attempts are all checked if they are few, and found by the barcode's usual spellings if they are many.
_HISTORY = sa.union_all(
    sa.select(summaries.c.id, summaries.c.barcode, summaries.c.position, sa.literal("").label("began")).where(
        summaries.c.folded.in_(sa.bindparam("folded", expanding=True))
    ),
    _UNINDEXED.where(attempts.c.id.in_(sa.select(schema.summaries_pending.c.id).limit(200))),
    _UNINDEXED.where(attempts.c.barcode.in_(sa.bindparam("spellings", expanding=True))),
).order_by("position", "began")


class SharedSerial(NamedTuple):
    """A serial number that was given to more than one barcode."""

    series: str
    serial: int
    barcodes: list[str]

    def __str__(self) -> str:
        return f"Serial {self.serial} of {self.series} was given to more than one pack: {', '.join(self.barcodes)}."


class Database(ABC):
    """A database of records: the queries that `Store` and `Central` share."""

    component_index = schema.components

    def __init__(self, engine: sa.Engine, name: str) -> None:
        self.name = name
        self.id = ""  # of a station's file that is open for writing
        self._engine = engine
        self._lock = threading.RLock()
        self._read_only = self._has_overlay = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self.close()

    def close(self) -> None:
        self._engine.dispose()

    @abstractmethod
    def transaction(self, doing: str) -> AbstractContextManager[sa.Connection]: ...

    @abstractmethod
    def _indexing(self) -> AbstractContextManager[sa.Connection]:
        """Begin a transaction in which the index may be written."""

    @abstractmethod
    def running(self) -> list[str]:
        """Return the ids of the attempts that are running now."""

    def reading(self) -> AbstractContextManager[sa.Connection]:
        """Begin a transaction that only reads."""
        return self.transaction("read")

    @property
    def has_overlay(self) -> bool:
        """Whether it is read-only, and its index was completed in temporary tables."""
        return self._has_overlay

    def file_id(self) -> str:
        """Return the id that a station's file puts in the records that it saves."""
        return ""

    def write_checkpoint(self) -> None:
        """Update the mark file, which only a station's file has."""
        return

    def marked_head(self) -> chain.Head:
        """Return the newest link that the mark file knows of."""
        return chain.Head()

    def chain_head(self) -> chain.Head:
        with self.reading() as connection:
            return chain.head(connection)

    def rows(self, query: sa.Executable, values: dict[str, Any] | None = None) -> Sequence[Any]:
        with self.transaction("read") as connection:
            return connection.execute(query, values).all()

    def index_pending(self, count: int = PAGE, among: list[str] | None = None) -> int:
        """Index up to `count` attempts that are not indexed yet, and return how many."""
        if not self.rows(sa.select(schema.pending.c.id).limit(1)):
            return 0
        # Such a reader sees only what was indexed when it connected.
        if self._read_only and not self._has_overlay:
            return 0
        with self._indexing() as connection:
            return index.index_pending(connection, count, among, chaining=not self._read_only)

    def catch_up(self) -> None:
        """Index every pending attempt. If this is interrupted, the next call continues it."""
        while self.index_pending() == PAGE:
            # SQLite's writers do not queue, so a line that shares the file gets its turn only in a pause.
            time.sleep(0.3 if self.running() else 0.01)

    def pending_count(self) -> int:
        return int(self.rows(sa.select(sa.func.count()).select_from(schema.pending))[0][0])

    def setups(self) -> dict[int, Setup]:
        return {row.id: Setup(*json.loads(row.body)) for row in self.rows(sa.select(schema.setups))}

    def layouts(self) -> dict[int, MeasurementLayout]:
        return {row.id: MeasurementLayout(*json.loads(row.body)) for row in self.rows(sa.select(schema.layouts))}

    def attempts(self, ids: list[str]) -> list[Attempt]:
        """Return the attempts with these ids, in that order."""
        return list(self._paged(ids))

    def _page(self, ids: list[str]) -> list[Attempt]:
        # Asked first: an attempt that finishes between the two questions must not read as killed.
        running = self.running()
        query = sa.select(attempts.c.id, attempts.c.body).where(attempts.c.id.in_(ids))
        bodies = {row.id: row.body for row in self.rows(query)}
        found = [index.parse_record(bodies[each], self.name) for each in ids if each in bodies]
        for attempt in found:
            if attempt.error_kind == "unfinished" and attempt.id in running:
                attempt.outcome, attempt.error_kind, attempt.error_message = "running", "", ""
        return found

    def tests_of(self, barcodes: Collection[str]) -> list[Attempt]:
        """Return the tests of these barcodes, oldest first. A pack waits for this, so it indexes nothing."""
        given = list(map(storable, barcodes))
        wanted = set(map(folded, given))
        spellings = {spelt for each in given for spelt in (each, each.upper(), each.lower(), each.swapcase())}
        rows = self.rows(_HISTORY, {"folded": list(wanted), "spellings": list(spellings)})
        return self.attempts(list(dict.fromkeys(row.id for row in rows if folded(row.barcode) in wanted)))

    def history(self, barcode: str) -> list[Attempt]:
        """Return every record of a barcode, holds and releases included, oldest first."""
        return list(heapq.merge(self.tests_of([barcode]), notes.read(self, [barcode]), key=_by_rank))

    def disposition(self, barcode: str, simulated: bool | None = None) -> Disposition:
        """Return a barcode's disposition. By default it is of the real pack, if the barcode has real tests."""
        self.catch_up()
        return integrity.verified([self], history.read([self], [barcode], simulated))[barcode].disposition()

    def standings(self, selection: Selection) -> dict[str, Standing]:
        """Return the status of each pack that has a selected attempt, by folded barcode, from its whole history."""
        return standings.of_packs(self, self._conditions(selection), simulated=bool(selection.simulated)).of_pack

    def lots(self, selection: Selection) -> dict[str, list[str]]:
        """Return the lots, such as `cell_lot CL0007`, in each pack that has a selected attempt, by folded barcode."""
        packs = sa.select(summaries.c.folded).where(*self._conditions(selection))
        return components.lots_in(self, packs, simulated=bool(selection.simulated))

    def barcodes(self, selection: Selection) -> list[str]:
        """Return the barcodes that have a selected attempt."""
        query = sa.select(sa.func.min(summaries.c.barcode)).where(summaries.c.folded != "")
        return sorted(
            row[0] for row in self.rows(query.where(*self._conditions(selection)).group_by(summaries.c.folded))
        )

    def _conditions(self, selection: Selection) -> list[sa.ColumnElement[bool]]:
        self.catch_up()
        conditions = selection.conditions(self.setups, self.layouts, self.running())
        if selection.status is not None:
            conditions.append(standings.has_status(self, conditions, selection.status, selection.simulated))
        return conditions

    def _notes(self, selection: Selection) -> list[Attempt]:
        """Return the selected holds, releases and bench changes."""
        found = [note for note in notes.read(self) if selection.accepts_note(note)] if selection.with_notes else []
        if found and selection.pack_filters:
            packs = set(map(folded, self.barcodes(Selection(**selection.pack_filters))))
            packs.add(folded(selection.component or ""))  # a hold on the code itself
            found = [note for note in found if folded(note.barcode) in packs]
        return found

    def has_any(self, selection: Selection) -> bool:
        if selection == Selection(simulated=False):
            self.catch_up()
            return bool(self.rows(sa.select(schema.events.c.position).where(schema.IS_REAL).limit(1)))
        return bool(self.rows(sa.select(summaries.c.id).where(*self._conditions(selection)).limit(1)))

    def latest(self, selection: Selection, count: int) -> tuple[list[Attempt], int]:
        """Return the latest `count` selected records, oldest first, and how many are selected in all."""
        tests, total = self._latest_tests(selection, count)
        others = self._notes(selection)
        return list(heapq.merge(tests, others, key=_by_rank))[-count:], total + len(others)

    def _latest_tests(self, selection: Selection, count: int) -> tuple[list[Attempt], int]:
        conditions = self._conditions(selection)
        # An old revision's latest attempt is far back. The query that counts its attempts also finds how far.
        last = sa.func.max(summaries.c.position) if selection.named else sa.literal(_LAST)
        total, newest = self.rows(sa.select(sa.func.count(), last).select_from(summaries).where(*conditions))[0]
        if not total:
            return [], 0
        count = min(count, total)
        if total < _FEW:
            # Sorting a few rows is faster than walking back through all of them.
            position, conditions = _OFF_INDEX, conditions + selection.by_barcode_index()
        else:
            # Positions alone are read from an index, and say how far back the rows themselves are needed.
            position, conditions = summaries.c.position, [*conditions, summaries.c.position <= newest]
            oldest = self.rows(sa.select(position).where(*conditions).order_by(position.desc()).limit(count))[-1]
            conditions.append(position >= oldest.position)
        query = sa.select(summaries.c.id).where(*conditions).order_by(position.desc(), summaries.c.id.desc())
        rows = self.rows(query.limit(count))
        return self.attempts([row.id for row in reversed(rows)]), total

    def _paged(self, ids: list[str]) -> Iterator[Attempt]:
        for start in range(0, len(ids), PAGE):
            yield from self._page(ids[start : start + PAGE])

    def pages(self, selection: Selection, *columns: str) -> Iterator[Sequence[Any]]:
        """Yield these columns of the selected attempts' index rows, oldest first, a page at a time."""
        conditions, position = self._conditions(selection), summaries.c.position
        # The page boundaries are found first, so that no page's query scans beyond its own rows.
        numbered = sa.select(position, sa.func.row_number().over(order_by=_OFF_INDEX).label("number"))
        every = numbered.where(*conditions).subquery()
        marks = sa.select(every.c.position).where((every.c.number - 1) % _SUMMARY_PAGE == 0)
        starts = sorted({row.position for row in self.rows(marks)})
        query = sa.select(*(summaries.c[name] for name in columns)).where(*conditions).order_by(position)
        # In SQLite a position is a row id, so there are no ties, and a second key would only slow the query.
        if self._engine.dialect.name != "sqlite":
            query = query.order_by(summaries.c.id)
        for start, end in pairwise([*starts, _LAST]):
            yield self.rows(query.where(position >= start, position < end))

    def select(self, selection: Selection) -> Iterator[Attempt]:
        """Yield the selected records, oldest first."""
        tests = (each for rows in self.pages(selection, "id") for each in self._paged([row.id for row in rows]))
        yield from heapq.merge(tests, self._notes(selection), key=_by_rank)

    def last_made(self, image: str, *, simulated: bool) -> list[Attempt]:
        """Return the latest pass of a product's programming, if there is one. It indexes nothing."""
        conditions = Selection(image=image, simulated=simulated).conditions(self.setups, self.layouts, [])
        query = sa.select(summaries.c.id).where(*conditions, summaries.c.made).order_by(summaries.c.position.desc())
        return self.attempts([row.id for row in self.rows(query.limit(1))])

    def duplicates(self, barcodes: list[str] | None = None) -> list[str]:
        """Return the barcodes that passed at more than one station or in more than one case, rework aside."""
        differs = [
            sa.func.min(summaries.c[name]) != sa.func.max(summaries.c[name]) for name in ("station", "store", "barcode")
        ]
        query = sa.select(sa.func.min(summaries.c.barcode)).where(summaries.c.made)
        query = query.group_by(summaries.c.folded, summaries.c.simulated).having(sa.or_(*differs))
        if barcodes is None:
            self.catch_up()
        else:
            query = query.where(summaries.c.folded.in_([folded(each) for each in barcodes]))
        return sorted({row[0] for row in self.rows(query)})

    def shared_serials(self, among: list[str] | None = None) -> list[SharedSerial]:
        """Return the serials that were given to more than one barcode: all, or only those of some attempts."""
        key = (summaries.c.series, summaries.c.serial)
        shared = sa.select(*key).where(schema.HAS_SERIAL).group_by(*key)
        shared = shared.having(sa.func.min(summaries.c.folded) != sa.func.max(summaries.c.folded))
        if among is None:
            self.catch_up()
        else:
            serials = self.rows(sa.select(summaries.c.serial).where(summaries.c.id.in_(among), schema.HAS_SERIAL))
            shared = shared.where(summaries.c.serial.in_([row.serial for row in serials]))
        twice = shared.subquery()
        query = sa.select(*key, summaries.c.barcode).where(schema.HAS_SERIAL).distinct()
        query = query.join(twice, sa.and_(twice.c.series == summaries.c.series, twice.c.serial == summaries.c.serial))
        found = defaultdict(list)
        for row in self.rows(query):
            found[row.series, row.serial].append(row.barcode)
        return [SharedSerial(*each, sorted(barcodes)) for each, barcodes in sorted(found.items())]

    def keep_image(self, name: str, revision: str, content_hash: str, text: str) -> None:
        with self.transaction("save the image in") as connection:
            schema.add_new(connection, images, [{"hash": content_hash, "text": storable(text)}])
            schema.add_new(connection, image_names, [index.name_row(name, revision, content_hash)])

    def image_names(self) -> dict[tuple[str, str], set[str]]:
        """Return the content hashes that each image name and revision has been used for."""
        found = defaultdict(set)
        for row in self.rows(sa.select(image_names)):
            found[index.name_of(row)].add(row.hash)
        return dict(found)

    def image_text(self, content_hash: str) -> str | None:
        rows = self.rows(sa.select(images.c.text).where(images.c.hash == content_hash))
        return str(rows[0].text) if rows else None


def _by_rank(record: Attempt) -> datetime:
    return record.rank


def ambiguity(name: str, revision: str, hashes: set[str]) -> str:
    """Return the warning for a name and revision that more than one image has used."""
    title = f"{name} revision {revision}" if revision else f"{name}, with no revision,"
    listed = ", ".join(sorted(each[:12] for each in hashes))
    return f"{title} stands for {len(hashes)} different images ({listed}). Give each change a revision of its own."
