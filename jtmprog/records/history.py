"""Gathers a barcode's whole history from one or more databases: its tests, holds, releases and relabelling."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import accumulate
from typing import TypeVar

from jtmprog.records import notes, relabelling
from jtmprog.records.disposition import Disposition, disposition
from jtmprog.records.events import Event, Route, event_of
from jtmprog.records.index import identity_hash
from jtmprog.records.model import Attempt, folded
from jtmprog.records.schema import storable
from jtmprog.records.source import RecordSource, chunks

Ranked = tuple[datetime, Event]
T = TypeVar("T")


@dataclass(frozen=True)
class History:
    """Everything that bears on one pack, oldest first."""

    tests: list[Attempt]
    ranked: list[Ranked]

    @property
    def events(self) -> list[Event]:
        return [event for _rank, event in self.ranked]

    @property
    def ranks(self) -> list[datetime]:
        return [rank for rank, _event in self.ranked]

    def without(self, record_id: str) -> "History":
        tests = [each for each in self.tests if each.id != record_id]
        return History(tests, [(rank, event) for rank, event in self.ranked if event.id != record_id])

    def disposition(self, route: Route | None = None) -> Disposition:
        return disposition(self.events, route)


def read(sources: Sequence[RecordSource], barcodes: Sequence[str], simulated: bool | None) -> dict[str, History]:
    """Return each barcode's history. With `simulated` None, that is the real pack's if it has real tests."""
    histories = {}
    for chunk in chunks(barcodes):
        tests = [_by_barcode(source.tests_of(chunk)) for source in sources]
        identities = {identity_hash(test) for found in tests for group in found.values() for test in group}
        others = other_events(sources, chunk, {each for each in identities if each is not None})
        for barcode in chunk:
            key = folded(storable(barcode))
            histories[barcode] = _history([found[key] for found in tests], others.get(key, []), simulated)
    return histories


def other_events(
    sources: Sequence[RecordSource], barcodes: Sequence[str] | None = None, identities: set[int] | None = None
) -> dict[str, list[Ranked]]:
    """Return the events that are not tests, by folded barcode: of some barcodes and identities, or of all."""
    found = defaultdict(list)
    for note in {note.id: note for source in sources for note in notes.read(source, barcodes)}.values():
        found[folded(storable(note.barcode))].append((note.rank, event_of(note)))
    for each in relabelling.find(sources, identities):
        found[each.old_barcode].append((each.rank, each.event))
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
    return History([test for _rank, test in ordered], merge(ranked, others, simulated=simulated))
