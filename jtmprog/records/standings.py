"""Applies the disposition to many packs at once, from the index alone, for reports and the `--status` filter."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

import sqlalchemy as sa

from jtmprog.records import history, index, schema
from jtmprog.records.disposition import Status, disposition
from jtmprog.records.events import Event
from jtmprog.records.model import Stage
from jtmprog.records.schema import events, summaries
from jtmprog.records.source import RecordSource

_ROWS_AT_ONCE = 5000


class Standing(NamedTuple):
    """The parts of a `Disposition` that need no names or times."""

    status: Status
    test_status: Status
    next_stage: Stage | None


class PackStanding(NamedTuple):
    """One pack's standing, and the ids of its attempts that a later programming has superseded."""

    folded: str
    standing: Standing
    superseded: Sequence[str]


def of_packs(
    source: RecordSource, conditions: list[sa.ColumnElement[bool]], *, simulated: bool
) -> Iterator[PackStanding]:
    """Yield the standing of each pack that has an attempt which meets the conditions."""
    others = history.other_events([source])
    query = sa.select(events.c.folded, events.c.shape, events.c.id, events.c.seen, events.c.rank)
    query = query.where(events.c.simulated == simulated, events.c.folded != "")
    if any(not each.compare(summaries.c.simulated == simulated) for each in conditions):
        query = query.where(events.c.folded.in_(sa.select(summaries.c.folded).where(*conditions)))
    query = query.order_by(events.c.folded, events.c.position).execution_options(yield_per=_ROWS_AT_ONCE)
    # Most packs have one of a few histories, so each of those is judged once.
    judged: dict[Hashable, tuple[Standing, int]] = {}
    with source.transaction("read") as connection:
        shapes = _Shapes(connection)
        rows = (row for page in connection.execute(query).partitions() for row in page)
        for barcode, group in groupby(rows, itemgetter(0)):
            tests = list(group)
            pattern = barcode if barcode in others else _pattern(tests)
            if pattern not in judged:
                judged[pattern] = _judge(tests, shapes, others.get(barcode, []), simulated)
            standing, superseded = judged[pattern]
            yield PackStanding(barcode, standing, [row.id for row in tests[:superseded]] if superseded else ())


def has_status(
    source: RecordSource, conditions: list[sa.ColumnElement[bool]], status: str, simulated: bool | None
) -> sa.ColumnElement[bool]:
    """Return the condition that an attempt's pack has this status, and has not been programmed again since."""
    either = []
    for kind in (False, True) if simulated is None else (simulated,):
        wanted, unwanted, superseded = [], [""], list[str]()
        for pack in of_packs(source, conditions, simulated=kind):
            if pack.standing.status == status:
                wanted.append(pack.folded)
                superseded += pack.superseded
            else:
                unwanted.append(pack.folded)
        packs = summaries.c.folded.in_(_literals(wanted))
        if len(unwanted) < len(wanted):
            packs = summaries.c.folded.not_in(_literals(unwanted))
        either.append(sa.and_(summaries.c.simulated == kind, packs, summaries.c.id.not_in(_literals(superseded))))
    return sa.or_(*either)


def _literals(values: list[str]) -> sa.BindParameter[Any]:
    """Write values into the statement, since there can be more of them than it may have parameters."""
    return sa.bindparam(None, values, sa.Text, literal_execute=True, expanding=True)


class _Shapes:
    """The stored event shapes, each read when it is first needed."""

    def __init__(self, connection: sa.Connection) -> None:
        self._connection = connection
        self._known = {index.DAMAGED: Event("", "measure", "error", index.ANY_TIME, altered=True)}

    def event(self, row: Any, simulated: bool) -> Event:
        if row.shape not in self._known:
            query = sa.select(schema.shapes.c.body).where(schema.shapes.c.id == row.shape)
            self._known[row.shape] = index.event_from_shape(self._connection.execute(query).scalar_one())
        seen = None if row.seen is None else frozenset(row.seen.split())
        return self._known[row.shape]._replace(id=row.id, seen=seen, simulated=simulated)


def _pattern(tests: list[Any]) -> Hashable:
    """Return a key that is equal for histories that differ only in ids, names and times."""
    if len(tests) == 1:
        return int(tests[0][1])
    ids = [row[2] for row in tests]
    return tuple((shape, seen is None or tuple(each in seen for each in ids)) for _, shape, _, seen, _ in tests)


def _judge(tests: list[Any], shapes: _Shapes, others: list[history.Ranked], simulated: bool) -> tuple[Standing, int]:
    """Return a pack's standing, and how many of its attempts came before its current programming."""
    ranked = history.in_saved_order((index.moment_of(row.rank), shapes.event(row, simulated)) for row in tests)
    found = disposition([event for _rank, event in history.merge(ranked, others, simulated=simulated)])
    making = {event.id for stage, event in found.passes.items() if stage != "final"}
    superseded = next((number for number, row in enumerate(tests) if row.id in making), 0)
    return Standing(found.status, found.test_status, found.next_stage), superseded
