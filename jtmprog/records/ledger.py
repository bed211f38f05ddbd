"""A job's access to the records: it saves to the station's file, and also asks the central database when it can."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import TypeVar

from jtmprog.errors import JtmprogError, StoreError, as_error
from jtmprog.records import components, history, model, relabelling, serials, wall_clock
from jtmprog.records.database import PAGE, ambiguity
from jtmprog.records.history import History
from jtmprog.records.model import Attempt, Components, Stage
from jtmprog.records.source import RecordSource
from jtmprog.records.store import Store
from jtmprog.records.sync.central import Central
from jtmprog.records.sync.learning import Learner, LearntRecords
from jtmprog.records.sync.sync import Sync
from jtmprog.records.sync.timeout import within

_BATCH = 200
_INDEX_BATCH = 100  # older records that are indexed with each pack, after an upgrade
_TIMEOUT = 4.0  # the longest that a pack waits for the central database
_RETRY_AFTER = 5.0
_LEARNING_TIME = 1.0  # in each round, so that a long copy does not hold up the forwarding
_MOST_SHOWN = 5

T = TypeVar("T")


class Ledger:
    """A station's record file together with its central database, if it has one."""

    def __init__(self, store: Store, central: Central | None = None, station: str = "", lease_size: int = 200) -> None:
        self.store, self.central = store, central
        self.outage = ""  # why the central database cannot be reached, while it cannot
        self.duplicates: list[str] = []
        self.backlog = 0  # records that the central database lacks
        self._sync = Sync(store, central, station, lease_size) if central else None
        self._learner = Learner(store, central) if central else None
        self._lease_size = lease_size
        self._series: dict[str, int] = {}
        self._shared_serials: dict[tuple[str, int], str] = {}
        self._wake = threading.Event()
        self._leasing = threading.Lock()
        self._steady_time = wall_clock.SteadyTime(model.utc_now())
        self._refresh()

    def _refresh(self) -> None:
        """Cache what the screen shows, so that it never waits for the store."""
        self._state = self.store.state()
        if self.central is not None:
            self.backlog = self.store.backlog()

    @property
    def notices(self) -> list[str]:
        """Warnings that hold now, apart from `outage` and `duplicates`."""
        found = self._state.recent_notices() + list(self._shared_serials.values())[-_MOST_SHOWN:]
        refused = list(self._sync.refused.values()) if self._sync else []
        if refused:
            found.append(f"The central database cannot hold {len(refused)} record(s): {refused[0]}.")
        return found

    @contextmanager
    def claimed(self, attempt: Attempt) -> Iterator[None]:
        """Reserve the attempt's barcode against every other fixture and process, and show it as running."""
        with self.store.claimed(attempt):
            yield

    def check_clock(self) -> None:
        wall_clock.check_clock(self.store, self._central_time)
        self._state = self.store.state()

    def confirm_time(self, moment: datetime) -> None:
        """Check the PC's clock against the central database's. In an outage, check that it has not jumped."""
        if self.central is None:
            return
        central_time = self._central_time()
        if central_time is not None:
            self._steady_time = wall_clock.SteadyTime(central_time)
        wall_clock.confirm_time(moment, self._steady_time, is_central=central_time is not None)

    def _central_time(self) -> datetime | None:
        return self._if_reachable(lambda central: central.now())

    def save(self, attempt: Attempt) -> None:
        """Save an attempt to the station's file. A finished one is then indexed, and forwarded in the background."""
        if not attempt.store:
            attempt.follow(self.store.last_rank(before=attempt.started + wall_clock.SMALL_STEP))
        self.store.save(attempt)
        if attempt.outcome is None:
            return
        self.store.write_checkpoint()
        # The record is safe, so nothing that follows may fail the pack.
        with suppress(StoreError):
            if self.store.index_pending(_INDEX_BATCH) == _INDEX_BATCH:
                self.store.index_pending(among=[attempt.id])
            self._refresh()
        self._wake.set()

    def history(self, barcode: str, *, simulated: bool, fitting: dict[Stage, Components] | None = None) -> History:
        """Return a barcode's history at every station. In an outage, return what this station has made or learnt."""
        # Read first, so that a fault in the station's own file is not taken for an outage.
        own = history.read([self.store], [barcode], simulated, fitting)
        both = self._if_reachable(lambda central: history.read([self.store, central], [barcode], simulated, fitting))
        if both is None and self.central is not None:
            both = history.read([self.store, LearntRecords(self.store)], [barcode], simulated, fitting)
        return (both or own)[barcode]

    def history_before(self, attempt: Attempt) -> History:
        """Return the history that an open attempt follows, and note in the attempt that it has seen it."""
        fitting = {attempt.stage: attempt.components} if attempt.stage and attempt.components else None
        earlier = self.history(attempt.barcode, simulated=attempt.simulated, fitting=fitting).without(attempt.id)
        attempt.seen = [event.id for event in earlier.events]
        attempt.follow(earlier.ranks)
        return earlier

    def barcode_in_chip(self, rework: Attempt) -> str | None:
        """Return the barcode that an open rework is about to replace, if it relabels the pack."""
        own = relabelling.barcode_in_chip([self.store], rework)
        return self._if_reachable(lambda central: relabelling.barcode_in_chip([self.store, central], rework)) or own

    def other_holders(self, attempt: Attempt) -> dict[str, Attempt]:
        """Claim an open attempt's serialised components. Return those that another pack has, with its run."""
        self.store.claim_components(attempt)
        codes = {components.key_of(code): code for code in attempt.serialised}
        own = components.key_of(attempt.barcode)

        def holders(*sources: RecordSource) -> dict[str, Attempt]:
            uses = components.Uses(sources, codes)
            found = [each for each in uses.holders() if each.simulated == attempt.simulated and each.folded != own]
            return {codes[each.code]: uses.run_of(each) for each in found}

        self.store.index_pending(_INDEX_BATCH)  # a run that was killed has not been indexed
        here = holders(self.store)
        everywhere = self._if_reachable(lambda central: holders(self.store, central))
        if everywhere is None and self.central is not None:
            return holders(self.store, LearntRecords(self.store))
        return here if everywhere is None else everywhere

    def making_record(self, barcode: str, *, simulated: bool) -> Attempt | None:
        """Return the latest pass of the barcode's programming, at any station."""
        found = self.history(barcode, simulated=simulated)
        made = found.disposition().passes.get("pack")
        return next((each for each in found.tests if made and each.id == made.id), None)

    def last_made(self, image: str, *, simulated: bool) -> Attempt | None:
        """Return the record of the last pack that was made of a product, at any station."""
        elsewhere = self._if_reachable(lambda central: central.last_made(image, simulated=simulated)) or []
        found = [*self.store.last_made(image, simulated=simulated), *elsewhere]
        return max(found, key=lambda each: each.rank, default=None)

    def keep_image(self, name: str, revision: str, content_hash: str, text: str) -> list[str]:
        """Store an image's text. Return a warning if another image has used the same name and revision."""
        self.store.keep_image(name, revision, content_hash, text)
        self.store.index_pending()
        elsewhere = self._if_reachable(lambda central: central.image_names()) or {}
        hashes = self.store.image_names().get((name, revision), set()) | elsewhere.get((name, revision), set())
        return [ambiguity(name, revision, hashes)] if len(hashes) > 1 else []

    def image_text(self, content_hash: str) -> str | None:
        """Return an image's text from the station's file, or else from the central database if it can be reached."""
        return self.store.image_text(content_hash) or self._if_reachable(
            lambda central: central.image_text(content_hash)
        )

    def next_serial(self, series: str, first: int) -> int:
        """Allocate the next serial number of a series."""
        if self._sync is None:
            leased = serials.leased_serial(self.store, series, first)
            return serials.own_serial(self.store, series, first) if leased is None else leased
        self._series[series] = first
        while True:
            number = self._confirmed_serial(self._sync, series, first)
            if number is not None:
                return number
            try:
                self._with_timeout(lambda: self._top_up(series, first))
            except StoreError as error:
                message = f"This station has no serial numbers left. {error.message}"
                raise StoreError(message, kind="no-serials", hint="Fix the network, then scan again.") from None

    def _confirmed_serial(self, sync: Sync, series: str, first: int) -> int | None:
        """Take a leased serial, and confirm it with the central database unless there is an outage."""
        before = self.store.state()
        number = serials.leased_serial(self.store, series, first)
        if number is None or self._if_reachable(lambda _: sync.confirm_serial(series, number, before)) is False:
            return None
        self._state = self.store.state()
        return number if self._state.leases_given_up == before.leases_given_up else None

    def _top_up(self, series: str, first: int) -> None:
        """Lease more serials if under half a lease is left. The lock keeps each fixture from taking its own lease."""
        assert self._sync is not None
        with self._leasing:
            if serials.leased_left(self.store, series, first) < self._lease_size / 2:
                self._sync.lease(series, first)

    def _with_timeout(self, action: Callable[[], T]) -> T:
        try:
            return within(action, _TIMEOUT)
        except (StoreError, TimeoutError) as error:
            self.outage = error.message if isinstance(error, StoreError) else "The central database does not answer."
            raise StoreError(self.outage) from None

    def _if_reachable(self, question: Callable[[Central], T]) -> T | None:
        central = self.central
        if central is not None and not self.outage:
            with suppress(StoreError):
                return self._with_timeout(lambda: question(central))
        return None

    def request_audit(self) -> None:
        """Make the next `forward` check that the central database has every record of this station."""
        with self.store.changing_state() as (connection, own):
            own.audit_everything(connection)

    def forward(self) -> int:
        """Send what the central database lacks, fetch its holds, and top up the leases. Return how many were sent."""
        assert self._sync is not None
        try:
            sent = self._sync.copy_notes() + self._send(self._sync)
            for series, first in list(self._series.items()):
                self._top_up(series, first)
            self._sync.send_images()
        except StoreError as error:
            self.outage = error.message
            raise
        finally:
            self._refresh()
        self.outage = ""
        return sent

    def learn(self, seconds: float = math.inf) -> bool:
        """Copy other stations' records of work in process, for use in an outage. Return whether more is waiting."""
        assert self._learner is not None
        return self._learner.learn(seconds)

    def _send(self, sync: Sync) -> int:
        sent = 0
        while True:
            # Even with nothing to send, since this also detects an outage or a restore.
            rows = self.store.unsent(_BATCH, leave_out=list(sync.refused))
            taken = sync.send(rows)
            sent += len(taken)
            self._look_for_duplicates([row["id"] for row in taken], [row["barcode"] for row in taken])
            more = sync.audit()
            self._refresh()
            if not more and self.backlog <= len(sync.refused):
                return sent

    def _look_for_duplicates(self, ids: list[str], barcodes: list[str]) -> None:
        assert self.central is not None
        if ids:
            self.central.index_pending(4 * len(ids), among=ids)
            self.duplicates += [each for each in self.central.duplicates(barcodes) if each not in self.duplicates]
            self._shared_serials |= {each[:2]: str(each) for each in self.central.shared_serials(ids)}

    def _forward_in_background(self) -> bool:
        """Do one round of forwarding and indexing, and return whether more is waiting."""
        assert self.central is not None and self._learner is not None
        try:
            self.forward()
            # Stations of earlier releases do not index their records fully.
            more_to_index = self.central.index_pending() == PAGE
            return self.learn(_LEARNING_TIME) or more_to_index
        except Exception as error:  # whatever it is, forwarding must not end in silence
            self.outage = as_error(error).message
            self._learner.restart()
            return False

    @contextmanager
    def forwarding(self) -> Iterator[None]:
        """Forward in the background, after each pack and every few seconds."""
        closing = threading.Event()

        def run() -> None:
            while True:
                last = closing.is_set()
                more = self._forward_in_background()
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
            thread.join(_TIMEOUT)

    def check(self) -> list[tuple[str, bool, str]]:
        """Check the store, the clock and the central database. Return each one's name, result and detail."""
        checks = {"records": self._check_store, "clock": self._check_clock, "central database": self._check_central}
        results = []
        for name, trial in checks.items():
            try:
                results.append((name, True, trial()))
            except JtmprogError as error:
                results.append((name, False, str(error)))
        return results

    def _check_store(self) -> str:
        with self.store.changing_state() as (connection, own):
            own.tried = model.stamp(model.utc_now())
            counts_for_itself = self.central is None and bool(serials.allocated_up_to(connection))
        if own.doubted and counts_for_itself:
            raise serials.restored_counter_error()
        return " ".join([f"{self.store.name} can be written.", *own.recent_notices()])

    def _check_clock(self) -> str:
        self.check_clock()
        return wall_clock.compared_with(self._central_time())

    def _check_central(self) -> str:
        if self._sync is None or self.central is None:
            return "None is named."
        self._with_timeout(self._sync.check_in)
        self._refresh()
        return f"Reached {self.central.name}. {self.backlog} record(s) are yet to be forwarded."


@contextmanager
def open_ledger(
    path: Path | str | None, central: str | None = None, station: str = "", lease_size: int = 200
) -> Iterator[Ledger]:
    """Open a station's records, and forward them in the background while they are open."""
    with Store(path) as store:
        if not central:
            yield Ledger(store)
            return
        with Central(central) as database:
            ledger = Ledger(store, database, station, lease_size)
            with ledger.forwarding():
                yield ledger
