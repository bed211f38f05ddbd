"""What the line asks of the records: always the station's own first, and the factory's when it can be reached."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from jtmprog.errors import StoreError
from jtmprog.records.central import Central
from jtmprog.records.model import Attempt
from jtmprog.records.store import Store

_BATCH = 200
_PATIENCE = 4.0  # the longest that a pack waits for the central database
_RETRY_AFTER = 5.0

T = TypeVar("T")


class Ledger:
    def __init__(self, store: Store, central: Central | None = None, station: str = "", lease_size: int = 200) -> None:
        self.store, self.central = store, central
        self.outage = ""  # why the central database cannot be reached, while it cannot
        self.duplicates: list[str] = []
        self._station, self._lease_size = station, lease_size
        self._series: dict[str, int] = {}
        self._wake = threading.Event()
        self._leasing = threading.Lock()

    def save(self, attempt: Attempt) -> None:
        self.store.save(attempt)
        if attempt.outcome is not None:
            self._wake.set()

    def history(self, barcode: str, *, simulated: bool) -> tuple[list[Attempt], str]:
        """Earlier attempts, oldest first; and why other stations' are missing, if they are."""
        found = {}
        if (central := self.central) is not None and not self.outage:
            with suppress(StoreError):
                found = {attempt.id: attempt for attempt in self._briefly(lambda: central.history(barcode))}
        found |= {attempt.id: attempt for attempt in self.store.history(barcode)}
        return sorted((a for a in found.values() if a.simulated == simulated), key=lambda a: a.started), self.outage

    def next_serial(self, series: str, first: int) -> int:
        if self.central is None:
            leased = self.store.leased_serial(series, first)
            return self.store.own_serial(series, first) if leased is None else leased
        self._series[series] = first
        while (number := self.store.leased_serial(series, first)) is None:
            try:
                self._briefly(lambda: self._top_up(series, first))
            except StoreError as error:
                message = f"This station has no serial numbers left. {error.message}"
                raise StoreError(message, kind="no-serials", hint="Mend the network, then scan again.") from None
        return number

    def _top_up(self, series: str, first: int) -> None:
        """One fixture at a time, or each would take a lease of its own, and a pack has only 65,536 serials."""
        assert self.central is not None
        with self._leasing:
            if self.store.leased_left(series, first) < self._lease_size / 2:
                start = max(first, self.store.unused_from(series))
                self.store.add_lease(
                    series, self.central.lease(series, start, self._lease_size, self._station), self._station
                )

    def _briefly(self, action: Callable[[], T]) -> T:
        """A server that has frozen trips none of the network's time-outs, so the wait for it is made elsewhere."""
        result: Future[T] = Future()

        def run() -> None:
            try:
                result.set_result(action())
            except StoreError as error:
                result.set_exception(error)

        threading.Thread(target=run, daemon=True).start()
        try:
            return result.result(_PATIENCE)
        except (StoreError, TimeoutError) as error:
            self.outage = error.message if isinstance(error, StoreError) else "The central database does not answer."
            raise StoreError(self.outage) from None

    def forward(self) -> int:
        """Send whatever the central database lacks, and keep half a lease of serials in hand."""
        assert self.central is not None
        sent = 0
        try:
            self.central.history("\n")  # proves that it is there even when there is nothing to send
            while rows := self.store.unsent(_BATCH):
                self.central.accept(rows)
                found = self.central.duplicates([row["barcode"] for row in rows if row["outcome"] == "pass"])
                self.store.mark_sent(rows)
                sent += len(rows)
                self.duplicates += [barcode for barcode in found if barcode not in self.duplicates]
            for series, first in list(self._series.items()):
                self._top_up(series, first)
        except StoreError as error:
            self.outage = error.message
            raise
        self.outage = ""
        return sent

    @contextmanager
    def forwarding(self) -> Iterator[None]:
        """Forward in the background, after each pack and every few seconds."""
        closing = threading.Event()

        def run() -> None:
            while True:
                last = closing.is_set()
                with suppress(StoreError):
                    self.forward()
                if last:
                    return
                self._wake.wait(_RETRY_AFTER)
                self._wake.clear()

        thread = threading.Thread(target=run, daemon=True, name="forwarder")
        thread.start()
        try:
            yield
        finally:
            closing.set()
            self._wake.set()
            thread.join(_PATIENCE)


@contextmanager
def open_ledger(
    path: Path | str | None, central: str | None = None, station: str = "", lease_size: int = 200
) -> Iterator[Ledger]:
    with Store(path) as store:
        if not central:
            yield Ledger(store)
            return
        with Central(central) as database:
            ledger = Ledger(store, database, station, lease_size)
            with ledger.forwarding():
                yield ledger
