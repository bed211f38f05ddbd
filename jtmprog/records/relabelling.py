"""Finds the packs that were relabelled: a rework under one barcode overwrote the identity of another.

The link is the identity in the chip, not a record of its own. So it is also found where the pack stores only a serial
number, where the station was out of touch, and in the records of earlier releases.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import sqlalchemy as sa

from jtmprog.records.disposition import disposition
from jtmprog.records.events import Event, event_of
from jtmprog.records.index import identity_hash
from jtmprog.records.model import STAGES, Attempt, folded
from jtmprog.records.schema import events
from jtmprog.records.source import RecordSource, chunks

# An identity that more barcodes than this share, such as a date alone, identifies no pack.
_MOST_CANDIDATES = 10


class Relabelling(NamedTuple):
    """A rework, as an event in the history of the barcode that it replaced."""

    old_barcode: str  # folded
    rank: datetime
    event: Event


def find(sources: Sequence[RecordSource], identities: Collection[int] | None = None) -> list[Relabelling]:
    """Return the relabellings of packs that had one of these identity hashes, or all relabellings."""
    return _find(sources, events.c.old_identity, identities)


def among(sources: Sequence[RecordSource], record_ids: Collection[str]) -> list[Relabelling]:
    """Return those of these runs that were relabellings."""
    return _find(sources, events.c.id, record_ids)


def barcode_in_chip(sources: Sequence[RecordSource], rework: Attempt) -> str | None:
    """Return the other barcode whose identity an open rework has found in the pack, if there is one."""
    found = {name: rework.before.get(name, "") for name in rework.identity}
    identity = identity_hash(replace(rework, identity=found, outcome="pass"))
    if identity is None or found == rework.identity:
        return None
    old = _record_of_old_label(rework, _holders(sources, identity, rework.simulated))
    return None if old is None else old.barcode


def carried_over(relabelling: Relabelling, old: Sequence[tuple[datetime, Event]]) -> list[tuple[datetime, Event]]:
    """Return the events of the old barcode that still stand against the pack under its new one.

    They are its holds, its quarantine, their releases, and the failed checks that the rework did not repeat.
    """
    rework = relabelling.event
    reused = [(rank, event) for rank, event in old if _is_of_next_pack(rank, event, relabelling)]
    reused_at = min((rank for rank, event in reused if event.outcome == "pass"), default=None)
    reused_ids = {event.id for _rank, event in reused}
    own = [(rank, event) for rank, event in old if event.id not in reused_ids]
    faults = disposition([event for _rank, event in own]).faults
    unrepeated = {fault.id for fault in faults if not fault.failed_checks <= rework.passed_checks}
    carried = []
    for rank, event in own:
        is_own_hold = event.kind == "hold" and (reused_at is None or rank < reused_at)
        if is_own_hold or event.kind == "release" or event.id in unrepeated:
            carried.append((rank, event))
        elif event.error_kind == "unsafe":
            # Only the quarantine is carried over: the rework has repeated the test itself.
            carried.append((rank, event._replace(kind="measure", outcome="noted")))
    return [(rank, event._replace(simulated=rework.simulated)) for rank, event in carried]


def _is_of_next_pack(rank: datetime, event: Event, relabelling: Relabelling) -> bool:
    """Whether a test under the old barcode was run after the relabelling, and so on a pack that reuses the label."""
    if event.kind not in (*STAGES, "protect"):
        return False
    return rank > relabelling.rank if event.seen is None else relabelling.event.id in event.seen


def _find(sources: Sequence[RecordSource], column: sa.Column[Any], values: Collection[Any] | None) -> list[Relabelling]:
    query = sa.select(events.c.id, events.c.old_identity).where(events.c.old_identity.is_not(None))
    queries = [query] if values is None else [query.where(column.in_(chunk)) for chunk in chunks(list(values))]
    found = {}
    for source in sources:
        overwritten = {row.id: row.old_identity for each in queries for row in source.rows(each)}
        for rework in source.attempts(list(overwritten)):
            old = _record_of_old_label(rework, _holders(sources, overwritten[rework.id], rework.simulated))
            if old is not None:
                # Whatever the clocks said, the rework came after the run whose identity it found.
                rank = max(rework.rank, old.rank + timedelta(microseconds=1))
                event = event_of(rework)._replace(kind="replaced", outcome="noted", error_kind="")
                found[rework.id] = Relabelling(folded(old.barcode), rank, event._replace(failed_checks=frozenset()))
    return list(found.values())


def _holders(sources: Sequence[RecordSource], identity: int, simulated: bool) -> list[Attempt]:
    """Return the runs that gave a pack this identity."""
    query = sa.select(events.c.id, events.c.folded).where(events.c.identity == identity)
    holders = []
    for source in sources:
        rows = source.rows(query.where(events.c.simulated == simulated))
        if len({row.folded for row in rows}) > _MOST_CANDIDATES:
            return []
        holders += source.attempts([row.id for row in rows])
    return holders


def _record_of_old_label(rework: Attempt, holders: list[Attempt]) -> Attempt | None:
    """Pick the run that left the pack as the rework found it. Two products can use the same serial number."""
    holders = [each for each in holders if each.rank <= rework.rank] or holders
    likeness = {each.id: len(each.after.items() & rework.before.items()) for each in holders}
    best = [each for each in holders if likeness[each.id] == max(likeness.values())]
    barcodes = {folded(each.barcode) for each in best}
    if len(barcodes) != 1 or folded(rework.barcode) in barcodes:
        return None
    return max(best, key=lambda each: each.rank)
