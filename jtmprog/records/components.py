"""Component traceability: which components a pack has, which packs have a component, and which packs share one.

A pack has the components of its latest run that reached a verdict or changed it. A rework therefore replaces them,
and a scan that was refused changes nothing.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import sqlalchemy as sa

from jtmprog.errors import PackState
from jtmprog.records import index
from jtmprog.records.events import Event, event_of
from jtmprog.records.model import BOARD, Attempt, Components, Stage, folded
from jtmprog.records.schema import components, storable
from jtmprog.records.source import RecordSource, chunks

# The `error_kind` of the event that says that a pack's serialised component is in another pack.
ELSEWHERE = "component-elsewhere"


class Fitting(NamedTuple):
    """One run's use of one component. Codes and barcodes are folded."""

    id: str  # of the run
    code: str
    name: str
    folded: str
    simulated: bool
    stage: Stage
    rank: int
    rework: bool


def key_of(code: str) -> str:
    """Return a code or barcode in the form that the index has."""
    return folded(storable(code))


def fitted_by_stage(tests: Iterable[Attempt]) -> dict[Stage, Components]:
    """Return the components that each stage has put into a pack. `tests` are the pack's own, oldest first."""
    return {test.stage: test.components for test in tests if test.stage and test.fits_components}


def is_current(table: sa.FromClause = components) -> sa.ColumnElement[bool]:
    """Return the condition that no later run has replaced this row's components."""
    later = components.alias()
    same = [later.c[name] == table.c[name] for name in ("folded", "simulated", "stage")]
    return ~sa.exists().where(*same, later.c.rank > table.c.rank)


def packs_with(code: str) -> sa.CompoundSelect[Any]:
    """Select the `folded` and `simulated` of each pack that has this component, in itself or in its board.

    A board that has the component and is in no pack yet is selected under its own label.
    """
    own, mounted = components.alias(), components.alias()
    has_it = (own.c.code == key_of(code), is_current(own))
    in_a_pack = sa.and_(
        mounted.c.code == own.c.folded,
        mounted.c.simulated == own.c.simulated,
        mounted.c.name == BOARD,
        is_current(mounted),
    )
    return sa.union_all(
        sa.select(own.c.folded, own.c.simulated).where(*has_it, ~sa.exists().where(in_a_pack).correlate(own)),
        sa.select(mounted.c.folded, mounted.c.simulated).join_from(own, mounted, in_a_pack).where(*has_it),
    )


def _fittings(sources: Sequence[RecordSource], column: str, keys: Collection[str]) -> set[Fitting]:
    """Return every use of a serialised component that has one of these values in the column."""
    found: set[Fitting] = set()
    for source in sources:
        columns = source.component_index.c
        query = sa.select(*(columns[name] for name in Fitting._fields)).where(~columns.lot)
        for chunk in chunks(sorted(keys)):
            found.update(Fitting(*row) for row in source.rows(query.where(columns[column].in_(chunk))))
    return found


class Uses:
    """Every use of some serialised components, and which of those uses still stand."""

    def __init__(self, sources: Sequence[RecordSource], codes: Collection[str]) -> None:
        self._sources = sources
        self._by_code: dict[tuple[str, bool], list[Fitting]] = defaultdict(list)
        for each in sorted(_fittings(sources, "code", set(map(key_of, codes))), key=_order):
            self._by_code[each.code, each.simulated].append(each)

    def _current(self, uses: Collection[Fitting]) -> list[Fitting]:
        """Leave out the uses that a later run of the same pack has replaced."""
        runs = sorted(_fittings(self._sources, "folded", {each.folded for each in uses}), key=_order)
        latest = {(each.folded, each.simulated, each.stage): each.id for each in runs}
        return [each for each in uses if latest.get((each.folded, each.simulated, each.stage)) == each.id]

    def _removal(self, use: Fitting) -> Fitting | None:
        """Return the later rework that moved this component into another pack, if there is one."""
        others = [each for each in self._by_code[use.code, use.simulated] if each.folded != use.folded]
        return next((each for each in reversed(others) if each.rework and each.rank > use.rank), None)

    def holders(self) -> list[Fitting]:
        """Return the uses that stand: the component is in that pack now, as far as the records tell."""
        uses = [each for group in self._by_code.values() for each in group]
        return [each for each in self._current(uses) if self._removal(each) is None]

    def conflicts(self) -> Iterator[tuple[Fitting, Fitting]]:
        """Yield each pack's use of a component that is in another pack, together with that pack's use."""
        shared = [each for group in self._by_code.values() if len({use.folded for use in group}) > 1 for each in group]
        standing = defaultdict(list)
        for use in self._current(shared):
            removal = self._removal(use)
            if removal is None:
                standing[use.code, use.simulated].append(use)
            else:
                yield use, removal
        # Two stations that are out of touch can each accept the same label. Nothing tells which pack has the part.
        for group in standing.values():
            yield from ((one, other) for one in group for other in group if one.folded != other.folded)

    def run_of(self, use: Fitting) -> Attempt:
        """Return the record of the run that made this use."""
        return next(run for source in self._sources for run in source.attempts([use.id]))

    def events(self) -> Iterator[tuple[str, datetime, Event]]:
        """Yield a folded barcode, a rank and a fault for each pack whose component is in another pack."""
        for own, other in self.conflicts():
            run = self.run_of(other)
            code = next(each for each in run.components[other.name] if key_of(each) == other.code)
            moved = other.rework and other.rank > own.rank
            place = f"was moved into {run.barcode} by a rework" if moved else f"is also recorded in {run.barcode}"
            fault = event_of(self.run_of(own))._replace(id=f"{other.id}:{own.id}", station=run.station)
            fault = fault._replace(outcome="error", error_kind=ELSEWHERE, pack_state=PackState.UNKNOWN, reopened=True)
            fault = fault._replace(failed_checks=frozenset(), reason=f"Its {own.name} {code} {place}")
            rank = index.moment_of(max(own.rank, other.rank)) + timedelta(microseconds=1)
            yield own.folded, rank, fault._replace(time=run.finished or run.started)


def _order(use: Fitting) -> tuple[int, str]:
    return use.rank, use.id


def shared_codes(source: RecordSource, packs: sa.CompoundSelect[Any] | None) -> list[str]:
    """Return the serialised components that more than one barcode has used: of some packs, or of all."""
    query = sa.select(components.c.code).where(~components.c.lot).group_by(components.c.code)
    if packs is not None:
        own = components.alias()
        query = query.where(components.c.code.in_(sa.select(own.c.code).where(~own.c.lot, own.c.folded.in_(packs))))
    differ = sa.func.min(components.c.folded) != sa.func.max(components.c.folded)
    return [row.code for row in source.rows(query.having(differ))]


def fitted_in(source: RecordSource, codes: Collection[str], *, simulated: bool) -> Iterator[tuple[str, str]]:
    """Yield each of these folded codes together with each folded barcode that it is in now."""
    query = sa.select(components.c.code, components.c.folded).where(components.c.simulated == simulated, is_current())
    for chunk in chunks(sorted(codes)):
        yield from source.rows(query.where(components.c.code.in_(chunk)))


def lots_in(source: RecordSource, packs: sa.Select[Any], *, simulated: bool) -> dict[str, list[str]]:
    """Return the name and code of each lot that these packs have now, by folded barcode."""
    is_lot = (components.c.lot, components.c.simulated == simulated)
    if not source.rows(sa.select(components.c.id).where(*is_lot).limit(1)):
        return {}
    query = sa.select(*(components.c[name] for name in ("folded", "name", "code", "id")))
    rows = source.rows(query.where(*is_lot, components.c.folded.in_(packs), is_current()).order_by("name", "code"))
    # The index has the codes folded, so one record of each lot is read for its spelling.
    runs = source.attempts(list(set({row.code: row.id for row in rows}.values())))
    spelt = {key_of(code): code for run in runs for codes in run.components.values() for code in codes}
    found = defaultdict(list)
    for barcode, name, code, _id in rows:
        found[barcode].append(f"{name} {spelt.get(code, code)}")
    return found


def is_known(source: RecordSource, code: str) -> bool:
    """Return whether any pack has, or once had, this component."""
    return bool(source.rows(sa.select(components.c.id).where(components.c.code == key_of(code)).limit(1)))
