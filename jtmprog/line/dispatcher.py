"""The `Line` class: starts a worker for each fixture, and sends each scan to the right one."""

import datetime
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from jtmprog import interrupt
from jtmprog.errors import BadInput, JtmprogError
from jtmprog.files.text import plain
from jtmprog.job.attempts import keep_image
from jtmprog.line.context import LineContext
from jtmprog.line.labels import pattern_warnings, refuse_slips
from jtmprog.line.results import Result
from jtmprog.line.worker import FixtureWorker
from jtmprog.records.model import folded
from jtmprog.station.config import DEFAULT_FIXTURE, RESUME
from jtmprog.station.scanning import Scan, read_scan

_DOUBLE_SCAN = 2.0  # the same code again within this long is the same scan


class Line(LineContext):
    """A running station. It sends each scan to a fixture's worker."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self.fixtures = {spec.name.upper(): FixtureWorker(self, spec) for spec in self.station.spec.fixtures}
        # A lone --port has no label.
        self._labelled = {} if self.station.spec.fixtures == (DEFAULT_FIXTURE,) else self.fixtures
        self._only = next(iter(self.fixtures.values())) if len(self.fixtures) == 1 else None
        self.selected = self._only
        self._standing: list[str] = []
        self._last: tuple[str, float] = ("", 0)

    @contextmanager
    def running(self) -> Iterator[None]:
        """Open every fixture and start its worker. Stop them all afterwards."""
        self.station.approve(self.golden, self.golden.profile)
        self.ledger.check_clock()
        with ExitStack() as stack:
            stack.callback(self.instruments.close)
            # Opening one port of an adapter disturbs its others, so all are opened before any is used.
            for fixture in self.fixtures.values():
                stack.callback(fixture.close)
                fixture.open_first()
            self._standing = [*keep_image(self.golden, self.ledger), *pattern_warnings(self.golden)]
            if self.station.outbox:
                self.station.outbox.attach(self.ledger.store, self.station.name)
                stack.enter_context(self.station.outbox.retrying())
            for fixture in self.fixtures.values():
                fixture.thread.start()
            stack.callback(self._halt)
            yield

    @property
    def simulated(self) -> bool:
        """Whether any fixture's pack is simulated."""
        return any(fixture.simulated for fixture in self.fixtures.values())

    def warnings(self) -> list[str]:
        """Return the warnings that apply now, apart from the ledger's outage and duplicates."""
        found = [*self.ledger.notices, *self.instruments.due_warnings(datetime.date.today())]
        if self.station.outbox:
            found += self.station.outbox.warnings
        if self.ports.keys:
            found += self.ports.keys.warnings
        for fixture in self.fixtures.values():
            found += fixture.warnings
            if not self.shift.outcomes["pass"]:
                found += fixture.key_warnings
        return list(dict.fromkeys([*found, *self._standing, *self.golden.warnings]))

    def _halt(self) -> None:
        self.stop.set()
        with interrupt.uninterrupted():
            for fixture in self.fixtures.values():
                fixture.scans.put(None)
            for fixture in self.fixtures.values():
                fixture.thread.join(30)

    def drained(self) -> bool:
        """Return whether every scan has been dealt with, apart from those of a fixture that hangs."""
        return all(fixture.idle or fixture.gave_up() for fixture in self.fixtures.values())

    def is_label(self, text: str) -> bool:
        """Return whether a scan is a fixture's label or RESUME, and not a pack's barcode."""
        try:
            word = read_scan(text).barcode.upper()
        except BadInput:
            return False
        return word == RESUME or word in self._labelled

    def scan(self, text: str, when: float) -> None:
        """Act on one scan: a fixture's label, RESUME, or a pack's barcode. `when` is its monotonic time."""
        if not plain(text):
            return
        try:
            scan = read_scan(text, self.station.spec.scanner.gs)
            word = scan.barcode.upper()
            if word in self._labelled:
                self._select(self._labelled[word])
            elif word == RESUME:
                self._resume()
            else:
                refuse_slips(scan.barcode, self.golden, [each.tile.name for each in self._labelled.values()])
                self._send(scan, when)
        except BadInput as error:
            self.refuse(text, error)

    def _select(self, fixture: FixtureWorker) -> None:
        self.selected = fixture
        with self.lock:
            fixture.tile.withdraw_pass()

    def _resume(self) -> None:
        for fixture in [self.selected] if self.selected else self.fixtures.values():
            fixture.scans.put(RESUME)
        self.selected = self._only

    def _send(self, scan: Scan, when: float) -> None:
        last, last_time = self._last
        if folded(scan.barcode) == last and when - last_time < _DOUBLE_SCAN:
            self.on_notice("double-scan", scan.barcode)
            return
        if self.selected is None:
            names = ", ".join(fixture.tile.name for fixture in self.fixtures.values())
            hint = f"Scan the fixture's label ({names}), then the pack."
            raise BadInput(f"No fixture was chosen for {scan.barcode}.", kind="no-fixture", hint=hint)
        if self.selected.idle or self.queue_scans:
            self._last = folded(scan.barcode), when
            self.shift.began = self.shift.began or time.monotonic()
            self.selected.submit(scan)
        else:
            self.on_notice("busy", self.selected.tile.name)
        self.selected = self._only

    def refuse(self, text: str, error: JtmprogError) -> None:
        """Report a scan that reached no fixture.

        Its pack may be on any fixture, so every PASS is taken off the screen. It may also have been another fixture's
        label, so the selection is cleared.
        """
        with self.lock:
            for fixture in self.fixtures.values():
                fixture.tile.withdraw_pass()
            self.selected = self._only
            self.report(Result(plain(text), "", "error", error))
