"""Reading attempts, from a station's file or from the central database."""

import json
import threading
import time
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from itertools import pairwise
from typing import Any, NamedTuple, Self

import sqlalchemy as sa

from jtmprog.records import index as drawn
from jtmprog.records import schema
from jtmprog.records.index import MeasurementLayout, Setup
from jtmprog.records.model import Attempt, folded
from jtmprog.records.schema import attempts, facts, image_names, images, storable
from jtmprog.records.selection import Selection

__all__ = ["Database", "Selection", "SharedSerial"]

PAGE = 500  # bodies at a time, so that neither memory nor a running line is held up
_FACTS_PAGE = 2500
_FEW = 5000
_LAST = 2**62
_OFF_INDEX = facts.c.position + 0  # an order that does not make the database walk through every position
_UNDRAWN = sa.select(attempts.c.id, attempts.c.barcode, sa.literal(_LAST), attempts.c.started)
# Attempts that have no facts yet are looked through if they are few, and found by the usual spellings if they are many.
_HISTORY = sa.union_all(
    sa.select(facts.c.id, facts.c.barcode, facts.c.position, sa.literal("").label("began")).where(
        facts.c.folded == sa.bindparam("folded")
    ),
    _UNDRAWN.where(attempts.c.id.in_(sa.select(schema.pending.c.id).limit(200))),
    _UNDRAWN.where(attempts.c.barcode.in_(sa.bindparam("spellings", expanding=True))),
).order_by("position", "began")


class SharedSerial(NamedTuple):
    series: str
    serial: int
    barcodes: list[str]

    def __str__(self) -> str:
        return f"Serial {self.serial} of {self.series} was given to more than one pack: {', '.join(self.barcodes)}."


class Database(ABC):
    def __init__(self, engine: sa.Engine, name: str) -> None:
        self.name = name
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
    def _drawing(self) -> AbstractContextManager[sa.Connection]:
        """A transaction in which facts may be drawn."""

    @abstractmethod
    def running(self) -> list[str]:
        """The ids of the attempts that are in work now."""

    def rows(self, query: sa.Executable, values: dict[str, Any] | None = None) -> Sequence[Any]:
        with self.transaction("read") as connection:
            return connection.execute(query, values).all()

    def draw_facts(self, count: int = PAGE, among: list[str] | None = None) -> int:
        if not self.rows(sa.select(schema.pending.c.id).limit(1)):
            return 0
        # Such a reader sees what was there when it began.
        if self._read_only and not self._has_overlay:
            return 0
        with self._drawing() as connection:
            return drawn.draw(connection, count, among)

    def catch_up(self) -> None:
        """Draw the facts of every attempt that lacks them. It may be broken off, and goes on where it was."""
        while self.draw_facts() == PAGE:
            # SQLite's writers do not queue, so a line that shares the file gets its turn only in a pause.
            time.sleep(0.3 if self.running() else 0.01)

    def behind(self) -> int:
        return int(self.rows(sa.select(sa.func.count()).select_from(schema.pending))[0][0])

    def setups(self) -> dict[int, Setup]:
        return {row.id: Setup(*json.loads(row.body)) for row in self.rows(sa.select(schema.setups))}

    def layouts(self) -> dict[int, MeasurementLayout]:
        return {row.id: MeasurementLayout(*json.loads(row.body)) for row in self.rows(sa.select(schema.layouts))}

    def _attempts(self, ids: list[str]) -> list[Attempt]:
        # Asked first: an attempt that finishes between the two questions must not read as killed.
        running = self.running()
        query = sa.select(attempts.c.id, attempts.c.body).where(attempts.c.id.in_(ids))
        bodies = {row.id: row.body for row in self.rows(query)}
        found = [drawn.parsed(bodies[each], self.name) for each in ids if each in bodies]
        for attempt in found:
            if attempt.error_kind == "unfinished" and attempt.id in running:
                attempt.outcome, attempt.error_kind, attempt.error_message = "running", "", ""
        return found

    def history(self, barcode: str) -> list[Attempt]:
        """Oldest first, in whatever case it was scanned. A pack waits for this, so it does not wait to catch up."""
        barcode = storable(barcode)
        spellings = list({barcode, barcode.upper(), barcode.lower(), barcode.swapcase()})
        rows = self.rows(_HISTORY, {"folded": folded(barcode), "spellings": spellings})
        ids = list(dict.fromkeys(row.id for row in rows if folded(row.barcode) == folded(barcode)))
        return self._attempts(ids) if ids else []

    def _conditions(self, selection: Selection) -> list[sa.ColumnElement[bool]]:
        self.catch_up()
        return selection.conditions(self.setups, self.running())

    def has_any(self, selection: Selection) -> bool:
        return bool(self.rows(sa.select(facts.c.id).where(*self._conditions(selection)).limit(1)))

    def latest(self, selection: Selection, count: int) -> tuple[list[Attempt], int]:
        """The last so many, oldest first; and how many there are in all."""
        conditions = self._conditions(selection)
        # An old revision's latest attempt is far back. The index that counts its attempts knows how far.
        last = sa.func.max(facts.c.position) if selection.named else sa.literal(_LAST)
        total, newest = self.rows(sa.select(sa.func.count(), last).select_from(facts).where(*conditions))[0]
        if not total:
            return [], 0
        count = min(count, total)
        if total < _FEW:
            # A few are sorted sooner than they are found by walking back through all.
            position, conditions = _OFF_INDEX, conditions + selection.by_barcode_index()
        else:
            # Positions alone are read from an index, and say how far back the rows themselves are needed.
            position, conditions = facts.c.position, [*conditions, facts.c.position <= newest]
            oldest = self.rows(sa.select(position).where(*conditions).order_by(position.desc()).limit(count))[-1]
            conditions.append(position >= oldest.position)
        query = sa.select(facts.c.id).where(*conditions).order_by(position.desc(), facts.c.id.desc())
        rows = self.rows(query.limit(count))
        return list(self._paged([row.id for row in reversed(rows)])), total

    def _paged(self, ids: list[str]) -> Iterator[Attempt]:
        for start in range(0, len(ids), PAGE):
            yield from self._attempts(ids[start : start + PAGE])

    def pages(self, selection: Selection, *columns: str) -> Iterator[Sequence[Any]]:
        """These columns of the facts, oldest first. The pages are marked out first, so none looks beyond its own."""
        conditions, position = self._conditions(selection), facts.c.position
        numbered = sa.select(position, sa.func.row_number().over(order_by=_OFF_INDEX).label("number"))
        every = numbered.where(*conditions).subquery()
        marks = sa.select(every.c.position).where((every.c.number - 1) % _FACTS_PAGE == 0)
        starts = sorted({row.position for row in self.rows(marks)})
        query = sa.select(*(facts.c[name] for name in columns)).where(*conditions).order_by(position, facts.c.id)
        for start, end in pairwise([*starts, _LAST]):
            yield self.rows(query.where(position >= start, position < end))

    def select(self, selection: Selection) -> Iterator[Attempt]:
        """Oldest first."""
        for rows in self.pages(selection, "id"):
            yield from self._paged([row.id for row in rows])

    def duplicates(self, barcodes: list[str] | None = None) -> list[str]:
        """Barcodes that passed at more than one station or in more than one case, rework aside."""
        differs = [sa.func.min(facts.c[name]) != sa.func.max(facts.c[name]) for name in ("station", "store", "barcode")]
        query = sa.select(sa.func.min(facts.c.barcode)).where(facts.c.made)
        query = query.group_by(facts.c.folded, facts.c.simulated).having(sa.or_(*differs))
        if barcodes is None:
            self.catch_up()
        else:
            query = query.where(facts.c.folded.in_([folded(each) for each in barcodes]))
        return sorted({row[0] for row in self.rows(query)})

    def shared_serials(self, among: list[str] | None = None) -> list[SharedSerial]:
        """Serials that more than one barcode was given: all of them, or those of some attempts."""
        key = (facts.c.series, facts.c.serial)
        shared = sa.select(*key).where(schema.HAS_SERIAL).group_by(*key)
        shared = shared.having(sa.func.min(facts.c.folded) != sa.func.max(facts.c.folded))
        if among is None:
            self.catch_up()
        else:
            serials = self.rows(sa.select(facts.c.serial).where(facts.c.id.in_(among), schema.HAS_SERIAL))
            shared = shared.where(facts.c.serial.in_([row.serial for row in serials]))
        twice = shared.subquery()
        query = sa.select(*key, facts.c.barcode).where(schema.HAS_SERIAL).distinct()
        query = query.join(twice, sa.and_(twice.c.series == facts.c.series, twice.c.serial == facts.c.serial))
        found = defaultdict(list)
        for row in self.rows(query):
            found[row.series, row.serial].append(row.barcode)
        return [SharedSerial(*each, sorted(barcodes)) for each, barcodes in sorted(found.items())]

    def keep_image(self, name: str, revision: str, content_hash: str, text: str) -> None:
        with self.transaction("save the image in") as connection:
            schema.add_new(connection, images, [{"hash": content_hash, "text": storable(text)}])
            schema.add_new(connection, image_names, [drawn.name_row(name, revision, content_hash)])

    def image_names(self) -> dict[tuple[str, str], set[str]]:
        """The hashes that each name and revision has stood for."""
        found = defaultdict(set)
        for row in self.rows(sa.select(image_names)):
            found[drawn.name_of(row)].add(row.hash)
        return dict(found)

    def image_text(self, content_hash: str) -> str | None:
        rows = self.rows(sa.select(images.c.text).where(images.c.hash == content_hash))
        return str(rows[0].text) if rows else None


def ambiguity(name: str, revision: str, hashes: set[str]) -> str:
    title = f"{name} revision {revision}" if revision else f"{name}, with no revision,"
    listed = ", ".join(sorted(each[:12] for each in hashes))
    return f"{title} stands for {len(hashes)} different images ({listed}). Give each change a revision of its own."
