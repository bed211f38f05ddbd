"""Saves the record of a bench command that changed a pack, under the barcode that the pack's identity points to."""

import uuid
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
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


class ChangeRecorder:
    """Saves one command's change, in the station's file and in the central database."""

    def __init__(self, store: Store, claim: str, central: Central | None, *, has_central: bool) -> None:
        self._store, self._claim, self._central, self._has_central = store, claim, central, has_central

    def begin(self, record: Attempt, label: PackLabel) -> None:
        """Store the record that is to stand if the command is killed."""
        notes.set_open_changes(self._store, self._claim, self._named(record, label))

    def cancel(self) -> None:
        """Withdraw what `begin` stored."""
        notes.set_open_changes(self._store, self._claim, [])

    def save(self, record: Attempt, label: PackLabel) -> list[str]:
        """Save the finished change, and return any warnings."""
        records = self._named(record, label)
        notes.add(self._store, records)
        self.cancel()
        warnings = []
        if self._has_central and not (self._central and _sent(records, self._store, self._central)):
            warnings.append("The central database cannot be reached, so only this station knows of this change so far.")
        return warnings + _naming_warnings(record, label, [each.barcode for each in records])

    def _named(self, record: Attempt, label: PackLabel) -> list[Attempt]:
        central = self._central
        if central is not None:
            try:
                return within(lambda: _named([self._store, central], record, label), _TIMEOUT)
            except (StoreError, TimeoutError):
                self._central = None  # so that an outage is waited for only once
        return _named([self._store], record, label)


@contextmanager
def open_recorder(place: Path | str | None, central_url: str | None) -> Iterator[ChangeRecorder]:
    """Open the records for one change. A claim that blocks no barcode shows that its command is still running."""
    with ExitStack() as stack:
        store, claim, central = stack.enter_context(Store(place)), Attempt(), None
        stack.enter_context(store.claimed(claim))
        if central_url:
            with suppress(StoreError):
                central = stack.enter_context(Central(central_url))
        yield ChangeRecorder(store, claim.id, central, has_central=bool(central_url))


def _naming_warnings(record: Attempt, label: PackLabel, barcodes: list[str]) -> list[str]:
    warnings = []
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
