"""Applies the disposition to many packs at once, from the index alone, for reports and the `--status` filter."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import chain, groupby
from operator import itemgetter
from typing import Any, NamedTuple

import sqlalchemy as sa

from jtmprog.records import components, history, index, schema
from jtmprog.records.disposition import Status, disposition
from jtmprog.records.events import Event
from jtmprog.records.model import BOARD, Stage
from jtmprog.records.schema import events, summaries
from jtmprog.records.source import RecordSource

_ROWS_AT_ONCE = 5000


class Standing(NamedTuple):
    """The parts of a `Disposition` that need no names or times."""

    status: Status
    test_status: Status
    next_stage: Stage | None
    mounted: bool = False  # it is a board's label, and the board is in a pack now. It is not work in process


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
    of_board: bool = False  # it is under the label of the pack's board


def of_packs(source: RecordSource, conditions: list[sa.ColumnElement[bool]], *, simulated: bool) -> Standings:
    """Return the standing of each pack that has an attempt which meets the conditions."""
    packs = [events.c.folded != ""]
    chosen = None
    if any(not each.compare(summaries.c.simulated == simulated) for each in conditions):
        chosen = sa.select(summaries.c.folded).where(*conditions)
        packs.append(events.c.folded.in_(chosen))
    others = _other_events(source, chosen, simulated)
    boards = _boards(simulated)
    own_boards = boards if chosen is None else boards.where(schema.components.c.folded.in_(chosen))
    selected = (*packs, events.c.simulated == simulated)
    repeated = sa.select(events.c.folded).where(*packs).group_by(events.c.folded).having(sa.func.count() > 1)
    has_history = events.c.folded.in_(repeated.correlate(None)) | events.c.folded.in_(_literals(list(others)))
    link = own_boards.subquery()
    columns = [events.c[name] for name in _Test._fields[1:-1]] + [events.c.position]
    own = sa.select(events.c.folded, *columns[:-1], sa.false().label("of_board"), columns[-1])
    of_boards = sa.select(link.c.folded, *columns[:-1], sa.true(), columns[-1]).where(events.c.simulated == simulated)
    histories = sa.union_all(
        own.where(*selected, has_history | events.c.folded.in_(sa.select(link.c.folded))),
        of_boards.join_from(link, events, events.c.folded == link.c.code),
    ).order_by("folded", "position")
    with source.transaction("read") as connection:
        shapes = _Shapes(connection)
        # A pack with one record is judged by that record's shape, which needs no sorting.
        shape_of = {
            row[0]: row[1] for row in _rows(connection, sa.select(events.c.folded, events.c.shape).where(*selected))
        }
        alone = {shape: _judge([_Test("", shape)], shapes, [], simulated)[0] for shape in set(shape_of.values())}
        found = Standings({barcode: alone[shape] for barcode, shape in shape_of.items()}, {})
        # Most other packs have one of a few histories, so each of those is judged once.
        judged: dict[Hashable, tuple[Standing, list[int]]] = {}
        for barcode, group in groupby(_rows(connection, histories), itemgetter(0)):
            tests = list(group)
            pattern = barcode if barcode in others else _pattern(tests)
            if pattern not in judged:
                judged[pattern] = _judge(tests, shapes, others.get(barcode, []), simulated)
            found.of_pack[barcode], superseded = judged[pattern]
            if superseded:
                found.superseded[barcode] = [tests[number].id for number in superseded]
        mounted = boards if chosen is None else boards.where(schema.components.c.code.in_(chosen))
        for label, _pack in _rows(connection, mounted):
            if label in found.of_pack:
                found.of_pack[label] = found.of_pack[label]._replace(mounted=True)
    return found


def _boards(simulated: bool) -> sa.Select[Any]:
    """Select each board's label as `code`, and the pack that it is in as `folded`."""
    fitted = schema.components.c
    query = sa.select(fitted.code, fitted.folded)
    return query.where(fitted.name == BOARD, fitted.simulated == simulated, components.is_current())


def _other_events(
    source: RecordSource, packs: sa.Select[Any] | None, simulated: bool
) -> dict[str, list[history.Ranked]]:
    """Return the events that are not tests, by folded barcode, with those that a pack has from its components."""
    own = defaultdict(list, history.other_events([source]))
    boards = None if packs is None else _boards(simulated).where(schema.components.c.folded.in_(packs)).subquery()
    with_boards = None if packs is None or boards is None else sa.union_all(packs, sa.select(boards.c.code))
    for barcode, rank, event in components.Uses([source], components.shared_codes(source, with_boards)).events():
        own[barcode].append((rank, event))
    found = defaultdict(list, {barcode: list(ranked) for barcode, ranked in own.items()})
    # Twice: from a component to its pack or board, and from that board to its pack.
    for _level in range(2):
        inherited = defaultdict[str, list[history.Ranked]](list)
        for code, barcode in components.fitted_in(source, own, simulated=simulated):
            inherited[barcode] += [each for each in own[code] if history.is_of_board(each[1])]
        for barcode, ranked in inherited.items():
            found[barcode] += ranked
        own = inherited
    return found


def _rows(connection: sa.Connection, query: sa.Select[Any] | sa.CompoundSelect[Any]) -> Iterator[Any]:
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
            if standing.status == status and not (standing.mounted and status == "in-process"):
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
    shapes = tuple((row[1], row[5], row[3] is None or tuple(each in row[3] for each in ids)) for row in tests)
    # A board's records and its pack's are merged by rank.
    has_board = any(row[5] for row in tests)
    return shapes, has_board and tuple(sorted(range(len(tests)), key=lambda number: tests[number][4]))


def _judge(
    tests: list[Any], shapes: _Shapes, others: list[history.Ranked], simulated: bool
) -> tuple[Standing, list[int]]:
    """Return a pack's standing, and the places in `tests` of its attempts before its current programming."""

    def ranked(*, of_board: bool) -> list[history.Ranked]:
        rows = [row for row in tests if row.of_board == of_board]
        return history.in_saved_order((index.moment_of(row.rank), shapes.event(row, simulated)) for row in rows)

    board = [each for each in ranked(of_board=True) if history.is_of_board(each[1])]
    merged = history.merge([*board, *ranked(of_board=False)], others, simulated=simulated)
    found = disposition([event for _rank, event in merged])
    making = {event.id for stage, event in found.passes.items() if stage != "final"}
    own = [number for number, row in enumerate(tests) if not row.of_board]
    first = next((place for place, number in enumerate(own) if tests[number].id in making), 0)
    return Standing(found.status, found.test_status, found.next_stage), own[:first]
