"""Saves the record of a bench command that changed a pack, under the barcode that the pack's identity points to."""

import uuid
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import sqlalchemy as sa

from jtmprog.errors import StoreError
from jtmprog.records import history, index, notes
from jtmprog.records.database import Database
from jtmprog.records.model import Attempt, PackLabel, folded
from jtmprog.records.schema import events, summaries
from jtmprog.records.store import Store
from jtmprog.records.sync.central import Central
from jtmprog.records.sync.timeout import within

_TIMEOUT = 4.0  # the longest that a command waits for the central database, each time
_MOST_CANDIDATES = 10  # an identity that more barcodes share identifies no pack


def save(record: Attempt, label: PackLabel, place: Path | str | None, central_url: str | None) -> list[str]:
    """Save a change in the station's file and in the central database, and return any warnings."""
    warnings = []
    with ExitStack() as stack:
        store = stack.enter_context(Store(place))
        records, central = _named([store], record, label), None
        if central_url:
            try:
                reached = stack.enter_context(Central(central_url))
                records, central = within(lambda: _named([store, reached], record, label), _TIMEOUT), reached
            except (StoreError, TimeoutError):
                pass
        notes.add(store, records)
        if central_url and not (central and _sent(records, store, central)):
            warnings.append("The central database cannot be reached, so only this station knows of this change so far.")
    barcodes = [each.barcode for each in records]
    if len(barcodes) > 1:
        warnings.append(f"{', '.join(barcodes)} have this identity, so the change is recorded for each. Give --serial.")
    elif record.barcode and folded(record.barcode) != folded(barcodes[0]):
        warnings.append(f"The pack's identity is that of {barcodes[0]}, so the change is recorded for that barcode.")
    elif not barcodes[0] and label.fields:
        warnings.append("No record has this pack's identity, so the change is recorded with no barcode. Give --serial.")
    return warnings


def _sent(records: list[Attempt], store: Store, central: Central) -> bool:
    with suppress(StoreError, TimeoutError):
        return bool(within(lambda: notes.copy([each.id for each in records], store, central), _TIMEOUT))
    return False


def _named(sources: Sequence[Database], record: Attempt, label: PackLabel) -> list[Attempt]:
    """Return the record under each barcode that the pack may have, ranked after that barcode's other records."""
    barcodes = _with_identity(sources, record, label)
    given = [each for each in barcodes if folded(each) == folded(record.barcode)]
    if not barcodes and label.barcode and any(source.tests_of([label.barcode]) for source in sources):
        barcodes = [label.barcode]
    named = []
    for barcode in given or barcodes or [record.barcode or label.barcode]:
        named.append(replace(record, barcode=barcode, id=uuid.uuid4().hex))
        if barcode:
            with suppress(StoreError):  # a damaged record must not stop this one
                named[-1].follow(history.read(sources, [barcode], record.simulated)[barcode].ranks)
    return named


def _with_identity(sources: Sequence[Database], record: Attempt, label: PackLabel) -> list[str]:
    """Return the barcodes that were given this identity, or else the largest part of it."""
    for source in sources:
        source.index_pending()
    query = sa.select(summaries.c.barcode).join(events, events.c.id == summaries.c.id).distinct()
    query = query.where(events.c.simulated == record.simulated).limit(_MOST_CANDIDATES + 1)
    for count in range(len(label.fields), 0, -1):
        subsets = [names for names in combinations(label.fields, count) if set(names) - label.dates]
        hashes = [index.hash_of_identity(record.chip, {name: label.fields[name] for name in each}) for each in subsets]
        rows = [row for source in sources for row in source.rows(query.where(events.c.identity.in_(hashes)))]
        found = sorted({folded(row.barcode): row.barcode for row in rows if row.barcode}.values())
        if found:
            return found if len(found) <= _MOST_CANDIDATES else []
    return []
