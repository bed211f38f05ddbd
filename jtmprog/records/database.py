"""Reading attempts, from a station's file or from the central database."""

import json
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Self

import sqlalchemy as sa

from jtmprog.errors import StoreError
from jtmprog.interrupt import uninterrupted
from jtmprog.records import schema
from jtmprog.records.model import Attempt, stamp
from jtmprog.records.schema import attempts

_PAGE = 500


@dataclass(frozen=True)
class Selection:
    since: datetime | None = None
    until: datetime | None = None
    station: str | None = None
    image: str | None = None
    outcome: str | None = None
    simulated: bool | None = None

    def conditions(self) -> list[sa.ColumnElement[bool]]:
        equal = {
            "station": self.station,
            "image_name": self.image,
            "outcome": self.outcome,
            "simulated": self.simulated,
        }
        conditions = [attempts.c[name] == value for name, value in equal.items() if value is not None]
        conditions += [attempts.c.started >= stamp(self.since)] if self.since else []
        return conditions + ([attempts.c.started < stamp(self.until)] if self.until else [])


class Database:
    hint: str | None = None

    def __init__(self, engine: sa.Engine, name: str) -> None:
        self.name = name
        self._engine = engine
        self._lock = threading.RLock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self.close()

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def transaction(self, doing: str) -> Iterator[sa.Connection]:
        with (
            uninterrupted(),
            self._lock,
            schema.reported(f"{doing} {self.name}", self.hint),
            self._engine.begin() as connection,
        ):
            yield connection

    def _rows(self, query: sa.Select[Any]) -> list[Any]:
        with self.transaction("read") as connection:
            return list(connection.execute(query))

    def _attempt(self, body: str) -> Attempt:
        try:
            return Attempt.from_dict(json.loads(body))
        except (ValueError, KeyError, TypeError, AttributeError):
            raise StoreError(f"{self.name} holds a damaged record.", hint="Restore it from a backup.") from None

    def history(self, barcode: str) -> list[Attempt]:
        """Oldest first."""
        query = sa.select(attempts.c.body).where(attempts.c.barcode == barcode).order_by(attempts.c.started)
        return [self._attempt(row.body) for row in self._rows(query)]

    def latest(self, selection: Selection, count: int) -> list[Attempt]:
        query = (
            sa.select(attempts.c.body).where(*selection.conditions()).order_by(attempts.c.started.desc()).limit(count)
        )
        return [self._attempt(row.body) for row in reversed(self._rows(query))]

    def select(self, selection: Selection) -> Iterator[Attempt]:
        """Oldest first, a page at a time, so that neither memory nor a running line is held up."""
        order = (attempts.c.started, attempts.c.id)
        query = sa.select(*order, attempts.c.body).where(*selection.conditions()).order_by(*order).limit(_PAGE)
        rows = self._rows(query)
        while rows:
            yield from (self._attempt(row.body) for row in rows)
            last = rows[-1]
            rows = self._rows(
                query.where(attempts.c.started >= last.started, sa.tuple_(*order) > (last.started, last.id))
            )

    def duplicates(self, barcodes: list[str] | None = None) -> list[str]:
        """Barcodes that passed at more than one station, rework aside."""
        query = (
            sa.select(attempts.c.barcode)
            .where(
                attempts.c.outcome == "pass", ~attempts.c.rework, attempts.c.barcode != "", attempts.c.job == "program"
            )
            .group_by(attempts.c.barcode, attempts.c.simulated)
            .having(sa.func.count(attempts.c.station.distinct()) > 1)
        )
        return sorted(
            {
                row.barcode
                for row in self._rows(query if barcodes is None else query.where(attempts.c.barcode.in_(barcodes)))
            }
        )
