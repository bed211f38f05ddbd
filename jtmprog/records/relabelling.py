"""Finds the packs that were relabelled: a rework under one barcode overwrote the identity of another.

The link is the identity in the chip, not a record of its own. So it is also found where the pack stores only a serial
number, where the station was out of touch, and in the records of earlier releases.
"""

from collections.abc import Collection, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

import sqlalchemy as sa

from jtmprog.records.events import Event, event_of
from jtmprog.records.model import Attempt, folded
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
    query = sa.select(events.c.id, events.c.old_identity).where(events.c.old_identity.is_not(None))
    queries = [query]
    if identities is not None:
        queries = [query.where(events.c.old_identity.in_(chunk)) for chunk in chunks(list(identities))]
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
