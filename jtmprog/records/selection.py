"""The filters of a records query, and their SQL conditions."""

import difflib
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from jtmprog.records import components
from jtmprog.records.index import MeasurementLayout, Setup, microseconds, setup_of
from jtmprog.records.model import JOB_OF_STAGE, Attempt, Stage, folded
from jtmprog.records.schema import events, storable, summaries

_MOST_NAMED = 8


def _same(wanted: str, known: str) -> bool:
    return wanted == known


@dataclass(frozen=True)
class _Filter:
    """A filter on an attempt's setup."""

    names: Callable[[Setup], Iterable[str]]  # what it may be asked for by
    matches: Callable[[str, str], bool] = _same


_FILTERS = {
    "station": _Filter(lambda setup: [setup.station]),
    "image": _Filter(lambda setup: [setup.image]),
    "revision": _Filter(lambda setup: [setup.revision]),
    "hash": _Filter(lambda setup: [setup.hash], lambda wanted, known: known.startswith(wanted.lower())),
    "fixture": _Filter(lambda setup: [setup.fixture, f"{setup.station}/{setup.fixture}"]),
    "operator": _Filter(lambda setup: [setup.operator], lambda wanted, known: wanted.casefold() == known.casefold()),
    "instrument": _Filter(
        lambda setup: setup.instruments.values(), lambda wanted, known: wanted.casefold() in known.casefold()
    ),
}


@dataclass(frozen=True)
class Selection:
    """The filters of one query. A record must match every filter that is not None."""

    since: datetime | None = None
    until: datetime | None = None
    station: str | None = None
    image: str | None = None
    outcome: str | None = None
    simulated: bool | None = None
    revision: str | None = None
    hash: str | None = None  # or its beginning
    fixture: str | None = None  # NAME or STATION/NAME
    operator: str | None = None
    instrument: str | None = None  # any part of its identity, such as its serial number
    barcode: str | None = None  # with * and ?
    serial_number: int | None = None  # allocated to the pack, or written to it
    status: str | None = None  # the pack's, now. Records from before its latest programming are left out
    component: str | None = None  # a code or lot that the pack has now, in itself or in its board
    stage: Stage | None = None
    with_notes: bool = False  # also holds, releases and bench changes

    @property
    def pack_filters(self) -> dict[str, Any]:
        """The given filters that depend on a pack's other records."""
        given = {"serial_number": self.serial_number, "status": self.status, "component": self.component}
        return {name: value for name, value in given.items() if value is not None}

    @property
    def named(self) -> dict[str, str]:
        """The filters on the setup that are given."""
        return {name: getattr(self, name) for name in _FILTERS if getattr(self, name) is not None}

    def conditions(
        self,
        setups: Callable[[], dict[int, Setup]],
        layouts: Callable[[], dict[int, MeasurementLayout]],
        running: list[str],
    ) -> list[sa.ColumnElement[bool]]:
        """Return the conditions on the index for every filter but `status`."""
        found = self._outcome(running)
        if self.since:
            found.append(summaries.c.started >= microseconds(self.since))
        if self.until:
            found.append(summaries.c.started < microseconds(self.until))
        if self.simulated is not None:
            found.append(summaries.c.simulated == self.simulated)
        if self.barcode is not None:
            found.append(_like(self.barcode))
        if self.serial_number is not None:
            packs = sa.select(events.c.folded, events.c.simulated).where(events.c.serial_number == self.serial_number)
            found.append(sa.tuple_(summaries.c.folded, summaries.c.simulated).in_(packs))
        if self.component is not None:
            with_it = components.packs_with(self.component).subquery()
            # The first condition is the one that lets the database use its index.
            found.append(summaries.c.folded.in_(sa.select(with_it.c.folded)))
            found.append(sa.tuple_(summaries.c.folded, summaries.c.simulated).in_(sa.select(with_it)))
        if self.stage is not None:
            keys = [key for key, layout in layouts().items() if layout.job == JOB_OF_STAGE[self.stage]]
            found.append(_among(summaries.c.layout, keys))
        named = self.named.items()
        if named:
            keys = [key for key, setup in setups().items() if all(_fits(setup, *each) for each in named)]
            found.append(_among(summaries.c.setup, keys))
        return found

    def accepts_note(self, note: Attempt) -> bool:
        """Whether a hold, release or bench change matches every filter but the `pack_filters`."""
        pattern = re.escape(folded(self.barcode or "*")).replace(r"\*", ".*").replace(r"\?", ".")
        return (
            self.outcome is None
            and self.stage is None
            and self.simulated in (None, note.simulated)
            and (self.since is None or note.started >= self.since)
            and (self.until is None or note.started < self.until)
            and re.fullmatch(pattern, folded(note.barcode)) is not None
            and all(_fits(setup_of(note), *each) for each in self.named.items())
        )

    def by_barcode_index(self) -> list[sa.ColumnElement[bool]]:
        """Return the barcode filter in a form that scans only the barcode index. It is faster when few rows match."""
        if self.barcode is None:
            return []
        return [summaries.c.folded.in_(sa.select(summaries.c.folded).where(_like(self.barcode)).correlate(None))]

    def _outcome(self, running: list[str]) -> list[sa.ColumnElement[bool]]:
        if self.outcome is None:
            return []
        if self.outcome == "running":
            return [summaries.c.outcome == "aborted", summaries.c.id.in_(running)]
        if self.outcome == "aborted":
            return [summaries.c.outcome == "aborted", summaries.c.id.not_in(running)]
        return [summaries.c.outcome == self.outcome]

    def unknown(self, setups: Iterable[Setup]) -> list[str]:
        """Return a warning for each filter that matches no record at all, since it may be a typing mistake."""
        setups = list(setups)
        return [
            f"No record has the {name} {wanted!r}.{_suggestion(name, wanted, setups)}"
            for name, wanted in self.named.items()
            if not any(_fits(setup, name, wanted) for setup in setups)
        ]


def _among(column: sa.ColumnElement[int], keys: list[int]) -> sa.ColumnElement[bool]:
    """Write the keys into the statement, since there can be more of them than it may have parameters."""
    return column.in_(sa.bindparam(None, keys, sa.BigInteger, literal_execute=True))


def _fits(setup: Setup, name: str, wanted: str) -> bool:
    rule = _FILTERS[name]
    return any(rule.matches(wanted, known) for known in rule.names(setup))


def _suggestion(name: str, wanted: str, setups: list[Setup]) -> str:
    known = {each for setup in setups for each in _FILTERS[name].names(setup) if each}
    if name == "hash":
        known = {each[:12] for each in known}
    if len(known) > _MOST_NAMED:
        return f" The nearest: {', '.join(difflib.get_close_matches(wanted, known, _MOST_NAMED, cutoff=0))}."
    return f" Known: {', '.join(sorted(known))}." if known else ""


def _like(pattern: str) -> sa.ColumnElement[bool]:
    pattern = folded(storable(pattern))
    if "*" not in pattern and "?" not in pattern:
        return summaries.c.folded == pattern
    escaped = re.sub(r"[%_/]", r"/\g<0>", pattern)
    return summaries.c.folded.like(escaped.replace("*", "%").replace("?", "_"), escape="/")
