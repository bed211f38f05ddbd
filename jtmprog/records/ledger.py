"""What the line asks of the records: always the station's own first, and the factory's when it can be reached."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import TypeVar

from jtmprog.errors import JtmprogError, StoreError, as_error
from jtmprog.records import model, serials, wall_clock
from jtmprog.records.database import PAGE, ambiguity
from jtmprog.records.model import Attempt, folded
from jtmprog.records.store import Store
from jtmprog.records.sync.central import Central
from jtmprog.records.sync.sync import Sync
from jtmprog.records.sync.timeout import within

_BATCH = 200
_PATIENCE = 4.0  # the longest that a pack waits for the central database
_RETRY_AFTER = 5.0
_MOST_SHOWN = 5

T = TypeVar("T")


class Ledger:
    def __init__(self, store: Store, central: Central | None = None, station: str = "", lease_size: int = 200) -> None:
        self.store, self.central = store, central
        self.outage = ""  # why the central database cannot be reached, while it cannot
        self.duplicates: list[str] = []
        self.backlog = 0  # records that the central database lacks
        self._exchange = Sync(store, central, station, lease_size) if central else None
        self._lease_size = lease_size
        self._series: dict[str, int] = {}
        self._open: dict[str, Attempt] = {}
        self._shared_serials: dict[tuple[str, int], str] = {}
        self._wake = threading.Event()
        self._leasing = threading.Lock()
        self._refresh()

    def _refresh(self) -> None:
        """The screen reads what is kept here, so that it never waits for the store."""
        self._state = self.store.state()
        if self.central is not None:
            self.backlog = self.store.backlog()

    @property
    def notices(self) -> list[str]:
        """Warnings that hold now, apart from `outage` and `duplicates`."""
        found = self._state.recent_notices() + list(self._shared_serials.values())[-_MOST_SHOWN:]
        if self._exchange is not None and (refused := list(self._exchange.refused.values())):
            found.append(f"The central database cannot hold {len(refused)} record(s): {refused[0]}.")
        return found

    @contextmanager
    def claimed(self, attempt: Attempt) -> Iterator[None]:
        """Keep its barcode from every other fixture and process, and show it as running."""
        with self.store.claimed(attempt):
            yield

    def check_clock(self) -> None:
        wall_clock.check_clock(self.store, self._central_time)
        self._state = self.store.state()

    def _central_time(self) -> datetime | None:
        return self._if_reachable(lambda central: central.now())

    def save(self, attempt: Attempt) -> None:
        if not attempt.store:
            attempt.follow(self.store.last_rank(before=attempt.started + wall_clock.SMALL_STEP))
        if attempt.outcome is None:
            self.store.save(attempt)
            self._open[attempt.id] = attempt
            return
        self._open.pop(attempt.id, None)
        self.store.save(attempt)
        self.store.mark()
        # The record is safe, so nothing that follows may fail the pack.
        with suppress(StoreError):
            self.store.draw_facts(100)
            self._refresh()
        self._wake.set()

    def history(self, barcode: str, *, simulated: bool) -> tuple[list[Attempt], str]:
        """Earlier attempts, oldest first; and why other stations' are missing, if they are."""
        elsewhere = self._if_reachable(lambda central: central.history(barcode)) or []
        found = {each.id: each for each in (*elsewhere, *self.store.history(barcode)) if each.simulated == simulated}
        for attempt in list(self._open.values()):
            if folded(attempt.barcode) == folded(barcode):
                attempt.follow(each.rank for each in found.values() if each.id != attempt.id)
        return sorted(found.values(), key=lambda each: each.rank), self.outage

    def keep_image(self, name: str, revision: str, content_hash: str, text: str) -> list[str]:
        """Store the text once. Returns a warning if the name and revision have stood for another image too."""
        self.store.keep_image(name, revision, content_hash, text)
        self.store.draw_facts()
        elsewhere = self._if_reachable(lambda central: central.image_names()) or {}
        hashes = self.store.image_names().get((name, revision), set()) | elsewhere.get((name, revision), set())
        return [ambiguity(name, revision, hashes)] if len(hashes) > 1 else []

    def next_serial(self, series: str, first: int) -> int:
        if self._exchange is None:
            leased = serials.leased_serial(self.store, series, first)
            return serials.own_serial(self.store, series, first) if leased is None else leased
        self._series[series] = first
        while (number := self._vouched_serial(self._exchange, series, first)) is None:
            try:
                self._briefly(lambda: self._top_up(series, first))
            except StoreError as error:
                message = f"This station has no serial numbers left. {error.message}"
                raise StoreError(message, kind="no-serials", hint="Mend the network, then scan again.") from None
        return number

    def _vouched_serial(self, exchange: Sync, series: str, first: int) -> int | None:
        """In an outage the lease is taken on trust."""
        before = self.store.state()
        number = serials.leased_serial(self.store, series, first)
        if number is None or self._if_reachable(lambda _: exchange.vouches_for(series, number, before)) is False:
            return None
        self._state = self.store.state()
        return number if self._state.leases_given_up == before.leases_given_up else None

    def _top_up(self, series: str, first: int) -> None:
        """One fixture at a time, or each would take a lease of its own, and a pack has only 65,536 serials."""
        assert self._exchange is not None
        with self._leasing:
            if serials.leased_left(self.store, series, first) < self._lease_size / 2:
                self._exchange.lease(series, first)

    def _briefly(self, action: Callable[[], T]) -> T:
        try:
            return within(action, _PATIENCE)
        except (StoreError, TimeoutError) as error:
            self.outage = error.message if isinstance(error, StoreError) else "The central database does not answer."
            raise StoreError(self.outage) from None

    def _if_reachable(self, question: Callable[[Central], T]) -> T | None:
        if (central := self.central) is not None and not self.outage:
            with suppress(StoreError):
                return self._briefly(lambda: question(central))
        return None

    def look_again(self) -> None:
        """Have the next `forward` look for every record there, even if nothing suggests that any is missing."""
        with self.store.changing_state() as (connection, own):
            own.audit_everything(connection)

    def forward(self) -> int:
        """Send whatever the central database lacks, and keep half a lease of serials in hand."""
        assert self._exchange is not None
        try:
            sent = self._send(self._exchange)
            for series, first in list(self._series.items()):
                self._top_up(series, first)
            self._exchange.send_images()
        except StoreError as error:
            self.outage = error.message
            raise
        finally:
            self._refresh()
        self.outage = ""
        return sent

    def _send(self, exchange: Sync) -> int:
        sent = 0
        while True:
            # Even with nothing to send: the meeting proves that it is there, and that it is the same.
            rows = self.store.unsent(_BATCH, leave_out=list(exchange.refused))
            taken = exchange.send(rows)
            sent += len(taken)
            self._look_for_duplicates([row["id"] for row in taken], [row["barcode"] for row in taken])
            more = exchange.audit()
            self._refresh()
            if not more and self.backlog <= len(exchange.refused):
                return sent

    def _look_for_duplicates(self, ids: list[str], barcodes: list[str]) -> None:
        assert self.central is not None
        if ids:
            self.central.draw_facts(4 * len(ids), among=ids)
            self.duplicates += [each for each in self.central.duplicates(barcodes) if each not in self.duplicates]
            self._shared_serials |= {each[:2]: str(each) for each in self.central.shared_serials(ids)}

    def _tend(self) -> bool:
        """One round of the background's work. Returns whether more is waiting."""
        assert self.central is not None
        try:
            self.forward()
            # Older stations' records, whose facts they do not draw.
            return self.central.draw_facts() == PAGE
        except Exception as error:  # whatever it is, forwarding must not end in silence
            self.outage = as_error(error).message
            return False

    @contextmanager
    def forwarding(self) -> Iterator[None]:
        """Forward in the background, after each pack and every few seconds."""
        closing = threading.Event()

        def run() -> None:
            while True:
                last = closing.is_set()
                more = self._tend()
                if last:
                    return
                self._wake.wait(0.1 if more else _RETRY_AFTER)
                self._wake.clear()

        thread = threading.Thread(target=run, daemon=True, name="forwarder")
        thread.start()
        try:
            yield
        finally:
            closing.set()
            self._wake.set()
            thread.join(_PATIENCE)

    def check(self) -> list[tuple[str, bool, str]]:
        """Each thing that a shift needs of the records: its name, whether it is in order, and the detail."""
        checks = {"records": self._try_store, "clock": self._try_clock, "central database": self._try_central}
        results = []
        for name, trial in checks.items():
            try:
                results.append((name, True, trial()))
            except JtmprogError as error:
                results.append((name, False, str(error)))
        return results

    def _try_store(self) -> str:
        with self.store.changing_state() as (connection, own):
            own.tried = model.stamp(model.utc_now())
            counts_for_itself = self.central is None and bool(serials.spoken_for(connection))
        if own.doubted and counts_for_itself:
            raise serials.doubt()
        return " ".join([f"{self.store.name} can be written.", *own.recent_notices()])

    def _try_clock(self) -> str:
        self.check_clock()
        return wall_clock.compared_with(self._central_time())

    def _try_central(self) -> str:
        if self._exchange is None or self.central is None:
            return "None is named."
        self._briefly(self._exchange.greet)
        self._refresh()
        return f"Reached {self.central.name}. {self.backlog} record(s) are yet to be forwarded."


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
