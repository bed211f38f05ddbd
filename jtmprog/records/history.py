"""Gathers a barcode's whole history from one or more databases: its tests, holds, relabelling and components."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import accumulate
from typing import TypeVar

from jtmprog.records import components, notes, relabelling
from jtmprog.records.disposition import Disposition, disposition
from jtmprog.records.events import Event, Route, event_of
from jtmprog.records.index import identity_hash
from jtmprog.records.model import BOARD, Attempt, Components, Stage, folded
from jtmprog.records.relabelling import Relabelling
from jtmprog.records.schema import storable
from jtmprog.records.source import RecordSource, chunks

Ranked = tuple[datetime, Event]
T = TypeVar("T")


@dataclass(frozen=True)
class History:
    """Everything that bears on one pack, oldest first: its own records, its board's, and its components' holds."""

    tests: list[Attempt]
    ranked: list[Ranked]
    components: Components = field(default_factory=dict)  # what is in it now, with what is on its board
    simulated: bool = False

    @property
    def events(self) -> list[Event]:
        return [event for _rank, event in self.ranked]

    @property
    def ranks(self) -> list[datetime]:
        return [rank for rank, _event in self.ranked]

    def without(self, record_id: str) -> "History":
        tests = [each for each in self.tests if each.id != record_id]
        return replace(self, tests=tests, ranked=[each for each in self.ranked if each[1].id != record_id])

    def disposition(self, route: Route | None = None) -> Disposition:
        return disposition(self.events, route)


def read(
    sources: Sequence[RecordSource],
    barcodes: Sequence[str],
    simulated: bool | None,
    fitting: Mapping[Stage, Components] | None = None,
) -> dict[str, History]:
    """Return each barcode's history. With `simulated` None, that is the real pack's if it has real tests.

    `fitting` has the components of a run that is about to begin, which replace those on record for its stage.
    """
    packs = _read_own(sources, barcodes, simulated, fitting or {})
    for kind in (False, True):
        labels = {
            barcode: found.components[BOARD][0]
            for barcode, found in packs.items()
            if found.simulated == kind and found.components.get(BOARD)
        }
        boards = _read_own(sources, list(set(labels.values())), kind, {})
        packs |= {barcode: _with_board(packs[barcode], boards[label]) for barcode, label in labels.items()}
    return packs


def is_of_board(event: Event) -> bool:
    """Whether an event under a board's label is the board's. A label may also have been used, wrongly, for a pack."""
    return event.kind not in ("pack", "final", "replaced")


def _with_board(pack: History, board: History) -> History:
    known = {event.id for event in pack.events}
    added = [(rank, event) for rank, event in board.ranked if is_of_board(event) and event.id not in known]
    ranked = sorted([*added, *pack.ranked], key=lambda each: each[0])
    tests = {each.id: each for each in (*board.tests, *pack.tests)}
    in_order = [tests[event.id] for _rank, event in ranked if event.id in tests]
    return History(in_order, ranked, board.components | pack.components, pack.simulated)


def _read_own(
    sources: Sequence[RecordSource],
    barcodes: Sequence[str],
    simulated: bool | None,
    fitting: Mapping[Stage, Components],
) -> dict[str, History]:
    """Return each barcode's history, without the tests of its board."""
    histories = _read_labels(sources, barcodes, simulated)
    for barcode, found in histories.items():
        stages = {**components.fitted_by_stage(found.tests), **fitting}
        histories[barcode] = replace(found, components={n: c for each in stages.values() for n, c in each.items()})
    return _with_component_events(sources, histories)


def _read_labels(
    sources: Sequence[RecordSource],
    barcodes: Sequence[str],
    simulated: bool | None,
    followed: frozenset[str] = frozenset(),
) -> dict[str, History]:
    """Return each barcode's own records, with what it carries over from the pack's earlier barcodes.

    `followed` has the ids of the relabellings that led here, since a pack can be given an old barcode again.
    """
    histories = {}
    for chunk in chunks(barcodes):
        tests = [_by_barcode(source.tests_of(chunk)) for source in sources]
        every_test = [test for found in tests for group in found.values() for test in group]
        identities = {each for each in map(identity_hash, every_test) if each is not None}
        reworks = {test.id for test in every_test if test.rework} - followed
        others = _own_events(sources, chunk, relabelling.find(sources, identities))
        _add_carried_over(others, sources, relabelling.among(sources, reworks), followed)
        for barcode in chunk:
            key = folded(storable(barcode))
            histories[barcode] = _history([found[key] for found in tests], others.get(key, []), simulated)
    return histories


def _add_carried_over(
    others: dict[str, list[Ranked]],
    sources: Sequence[RecordSource],
    relabellings: list[Relabelling],
    followed: frozenset[str] = frozenset(),
) -> None:
    """Add to each new barcode's events what stood against the pack under its old one."""
    for each in relabellings:
        old = _read_labels(sources, [each.old_barcode], each.event.simulated, followed | {each.event.id})
        key = folded(storable(each.event.barcode))
        carried = relabelling.carried_over(each, old[each.old_barcode].ranked)
        own = others.setdefault(key, [])
        known = {event.id for _rank, event in own}
        own += [(rank, event) for rank, event in carried if event.id not in known and not _is_under(event, key)]


def _is_under(event: Event, key: str) -> bool:
    return folded(storable(event.barcode)) == key


def _with_component_events(sources: Sequence[RecordSource], histories: dict[str, History]) -> dict[str, History]:
    """Add the holds on each pack's components, and a fault for each component that is in another pack."""
    codes = {code for found in histories.values() for each in found.components.values() for code in each}
    if not codes:
        return histories
    on_codes: dict[str, list[Ranked]] = {}
    for chunk in chunks(sorted(codes)):
        on_codes |= _note_events(sources, chunk)
    faults = defaultdict(list)
    for key, rank, event in components.Uses(sources, codes).events():
        faults[key].append((rank, event))
    extended = {}
    for barcode, found in histories.items():
        keys = {components.key_of(code) for each in found.components.values() for code in each}
        added = [each for key in keys for each in on_codes.get(key, ()) if each[1].kind in ("hold", "release")]
        added += faults.get(components.key_of(barcode), ())
        extended[barcode] = replace(found, ranked=merge(found.ranked, added, simulated=found.simulated))
    return extended


def _note_events(sources: Sequence[RecordSource], barcodes: Sequence[str] | None) -> dict[str, list[Ranked]]:
    found = defaultdict(list)
    for note in {note.id: note for source in sources for note in notes.read(source, barcodes)}.values():
        found[folded(storable(note.barcode))].append((note.rank, event_of(note)))
    return found


def other_events(sources: Sequence[RecordSource]) -> dict[str, list[Ranked]]:
    """Return every barcode's events that are not its own tests, by folded barcode."""
    relabellings = relabelling.find(sources)
    found = _own_events(sources, None, relabellings)
    _add_carried_over(found, sources, relabellings)
    return found


def _own_events(
    sources: Sequence[RecordSource], barcodes: Sequence[str] | None, relabellings: list[Relabelling]
) -> dict[str, list[Ranked]]:
    """Return the notes of some barcodes or of all, and each relabelling under the barcode that it replaced."""
    found = _note_events(sources, barcodes)
    for each in relabellings:
        found.setdefault(each.old_barcode, []).append((each.rank, each.event))
    return dict(found)


def in_saved_order(ranked: Iterable[tuple[datetime, T]]) -> list[tuple[datetime, T]]:
    """Raise ranks where needed to keep this order. A station's file has the true order, whatever its clock did."""
    return list(accumulate(ranked, lambda earlier, later: (max(earlier[0], later[0]), later[1])))


def merge(tests: list[Ranked], others: list[Ranked], *, simulated: bool) -> list[Ranked]:
    """Put tests and other events in one order. A person's hold or release also applies to a simulated pack."""
    applying = [
        (rank, event)
        for rank, event in others
        if event.simulated == simulated or (simulated and event.kind in ("hold", "release"))
    ]
    return sorted([*tests, *applying], key=lambda each: each[0])


def _by_barcode(tests: list[Attempt]) -> dict[str, list[Attempt]]:
    groups = defaultdict(list)
    for test in tests:
        groups[folded(storable(test.barcode))].append(test)
    return groups


def _history(by_source: list[list[Attempt]], others: list[Ranked], simulated: bool | None) -> History:
    if simulated is None:
        simulated = all(test.simulated for tests in by_source for test in tests)
    found: dict[str, tuple[datetime, Attempt]] = {}
    for tests in by_source:
        for rank, test in in_saved_order((test.rank, test) for test in tests if test.simulated == simulated):
            # One database may have only the record that was saved while the run was still open.
            if test.id not in found or (found[test.id][1].finished is None and test.finished):
                found[test.id] = (rank, test)
    ordered = sorted(found.values(), key=lambda each: each[0])
    ranked = [(rank, event_of(test)) for rank, test in ordered]
    return History([test for _rank, test in ordered], merge(ranked, others, simulated=simulated), {}, simulated)
