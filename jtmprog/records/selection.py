"""Which attempts a query is about."""

import difflib
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from jtmprog.records.index import Setup, microseconds
from jtmprog.records.model import folded
from jtmprog.records.schema import facts, storable

_MOST_NAMED = 8


def _same(wanted: str, known: str) -> bool:
    return wanted == known


@dataclass(frozen=True)
class _Filter:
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

    @property
    def named(self) -> dict[str, str]:
        """The filters on the setup that are given."""
        return {name: getattr(self, name) for name in _FILTERS if getattr(self, name) is not None}

    def conditions(self, setups: Callable[[], dict[int, Setup]], running: list[str]) -> list[sa.ColumnElement[bool]]:
        found = self._outcome(running)
        if self.since:
            found.append(facts.c.started >= microseconds(self.since))
        if self.until:
            found.append(facts.c.started < microseconds(self.until))
        if self.simulated is not None:
            found.append(facts.c.simulated == self.simulated)
        if self.barcode is not None:
            found.append(_like(self.barcode))
        if named := self.named.items():
            keys = [key for key, setup in setups().items() if all(_fits(setup, *each) for each in named)]
            # Written into the statement, since there can be more than a statement has parameters.
            found.append(facts.c.setup.in_(sa.bindparam(None, keys, sa.BigInteger, literal_execute=True)))
        return found

    def by_barcode_index(self) -> list[sa.ColumnElement[bool]]:
        """The pattern again, in a form that reads the index of barcodes and not every row. It suits a few matches."""
        if self.barcode is None:
            return []
        return [facts.c.folded.in_(sa.select(facts.c.folded).where(_like(self.barcode)).correlate(None))]

    def _outcome(self, running: list[str]) -> list[sa.ColumnElement[bool]]:
        if self.outcome is None:
            return []
        if self.outcome == "running":
            return [facts.c.outcome == "aborted", facts.c.id.in_(running)]
        if self.outcome == "aborted":
            return [facts.c.outcome == "aborted", facts.c.id.not_in(running)]
        return [facts.c.outcome == self.outcome]

    def unknown(self, setups: Iterable[Setup]) -> list[str]:
        """A sentence for each filter that names nothing in any record: an empty recall may be only a typing slip."""
        setups = list(setups)
        return [
            f"No record has the {name} {wanted!r}.{_suggestion(name, wanted, setups)}"
            for name, wanted in self.named.items()
            if not any(_fits(setup, name, wanted) for setup in setups)
        ]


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
        return facts.c.folded == pattern
    escaped = re.sub(r"[%_/]", r"/\g<0>", pattern)
    return facts.c.folded.like(escaped.replace("*", "%").replace("?", "_"), escape="/")
