"""Applies the disposition to many packs at once, from the index alone, for reports and the `--status` filter."""

from collections.abc import Hashable, Iterator
from itertools import chain, groupby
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


class Standings(NamedTuple):
    """By folded barcode: each pack's standing, and the ids of the attempts that a later programming superseded."""

    of_pack: dict[str, Standing]
    superseded: dict[str, list[str]]


class _Test(NamedTuple):
    """The columns of `events` that the disposition needs."""

    folded: str
    shape: int
    id: str = ""
    seen: str | None = None
    rank: int = 0


def of_packs(source: RecordSource, conditions: list[sa.ColumnElement[bool]], *, simulated: bool) -> Standings:
    """Return the standing of each pack that has an attempt which meets the conditions."""
    others = history.other_events([source])
    packs = [events.c.folded != ""]
    if any(not each.compare(summaries.c.simulated == simulated) for each in conditions):
        packs.append(events.c.folded.in_(sa.select(summaries.c.folded).where(*conditions)))
    selected = (*packs, events.c.simulated == simulated)
    repeated = sa.select(events.c.folded).where(*packs).group_by(events.c.folded).having(sa.func.count() > 1)
    has_history = events.c.folded.in_(repeated.correlate(None)) | events.c.folded.in_(_literals(list(others)))
    histories = sa.select(*(events.c[name] for name in _Test._fields)).where(*selected, has_history)
    with source.transaction("read") as connection:
        shapes = _Shapes(connection)
        # A pack with one record is judged by that record's shape, which needs no sorting.
        shape_of = {
            row[0]: row[1] for row in _rows(connection, sa.select(events.c.folded, events.c.shape).where(*selected))
        }
        alone = {shape: _judge([_Test("", shape)], shapes, [], simulated)[0] for shape in set(shape_of.values())}
        found = Standings({barcode: alone[shape] for barcode, shape in shape_of.items()}, {})
        # Most other packs have one of a few histories, so each of those is judged once.
        judged: dict[Hashable, tuple[Standing, int]] = {}
        for barcode, group in groupby(
            _rows(connection, histories.order_by(events.c.folded, events.c.position)), itemgetter(0)
        ):
            tests = list(group)
            pattern = barcode if barcode in others else _pattern(tests)
            if pattern not in judged:
                judged[pattern] = _judge(tests, shapes, others.get(barcode, []), simulated)
            found.of_pack[barcode], superseded = judged[pattern]
            if superseded:
                found.superseded[barcode] = [row.id for row in tests[:superseded]]
    return found


def _rows(connection: sa.Connection, query: sa.Select[Any]) -> Iterator[Any]:
    return chain.from_iterable(connection.execute(query.execution_options(yield_per=_ROWS_AT_ONCE)).partitions())


def has_status(
    source: RecordSource, conditions: list[sa.ColumnElement[bool]], status: str, simulated: bool | None
) -> sa.ColumnElement[bool]:
    """Return the condition that an attempt's pack has this status, and has not been programmed again since."""
    either = []
    for kind in (False, True) if simulated is None else (simulated,):
        wanted, unwanted, superseded = [], [""], list[str]()
        found = of_packs(source, conditions, simulated=kind)
        for barcode, standing in found.of_pack.items():
            if standing.status == status:
                wanted.append(barcode)
                superseded += found.superseded.get(barcode, ())
            else:
                unwanted.append(barcode)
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
    ids = [row[2] for row in tests]
    return tuple((shape, seen is None or tuple(each in seen for each in ids)) for _, shape, _, seen, _ in tests)


def _judge(tests: list[Any], shapes: _Shapes, others: list[history.Ranked], simulated: bool) -> tuple[Standing, int]:
    """Return a pack's standing, and how many of its attempts came before its current programming."""
    ranked = history.in_saved_order((index.moment_of(row.rank), shapes.event(row, simulated)) for row in tests)
    found = disposition([event for _rank, event in history.merge(ranked, others, simulated=simulated)])
    making = {event.id for stage, event in found.passes.items() if stage != "final"}
    superseded = next((number for number, row in enumerate(tests) if row.id in making), 0)
    return Standing(found.status, found.test_status, found.next_stage), superseded
