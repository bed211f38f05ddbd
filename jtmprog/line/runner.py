"""A station at work: scans go in, and each fixture makes its packs in a thread of its own."""

import datetime
import queue
import threading
import time
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field, replace
from typing import Literal

from jtmprog import interrupt
from jtmprog.bench.fixture import Instruments
from jtmprog.bench.protocol import Operator
from jtmprog.errors import (
    AdapterError,
    BadInput,
    JtmprogError,
    NoContact,
    PackState,
    Refused,
    StationError,
    StoreError,
    as_error,
)
from jtmprog.image.golden import Golden
from jtmprog.image.text import plain
from jtmprog.job.admission import Policy, check_scan
from jtmprog.job.attempts import new_attempt, outcome_of, recorded
from jtmprog.job.job import Job
from jtmprog.job.pack import Pack
from jtmprog.job.preflight import preflight
from jtmprog.job.runner import run_job
from jtmprog.job.scanning import Scan, read_scan
from jtmprog.job.steps import progress_of
from jtmprog.job.workbench import Workbench
from jtmprog.line.site import ALONE, StationSite
from jtmprog.line.station import RESUME, FixtureSpec, Station
from jtmprog.ports import Port, PortSpec, open_port
from jtmprog.records.ledger import Ledger
from jtmprog.records.model import Attempt, Outcome, Step

_DOUBLE_SCAN = 2.0  # the same code again within this long is the same scan
_POLL = 0.25
_STEADY_POLLS = 2  # a pack that is being put on or taken off bounces
_HUNG_AFTER = 300.0  # with no progress for this long, the end of a piped run stops waiting for a fixture


@dataclass(frozen=True)
class Result:
    barcode: str
    fixture: str
    outcome: Outcome
    error: JtmprogError | None = None
    attempt: Attempt | None = None  # None: the scan was refused before it became one


@dataclass
class Tile:
    """What one fixture shows."""

    name: str
    phase: Literal["waiting", "contact", "swap", "working", "done"] = "waiting"
    barcode: str = ""
    step: str = ""
    progress: float = 0
    result: Result | None = None
    paused: bool = False


@dataclass
class Shift:
    outcomes: Counter[str] = field(default_factory=Counter)
    began: float | None = None

    @property
    def packs(self) -> int:
        return self.outcomes["pass"] + self.outcomes["fail"]

    @property
    def yield_share(self) -> float | None:
        return self.outcomes["pass"] / self.packs if self.packs else None

    @property
    def per_hour(self) -> float:
        return 3600 * self.outcomes["pass"] / max(time.monotonic() - self.began, 1) if self.began else 0


@dataclass
class Line:
    golden: Golden
    station: Station
    ports: PortSpec  # what the fixtures' ports have in common
    ledger: Ledger
    on_result: Callable[[Result], None]
    on_notice: Callable[[str, str], None] = lambda _kind, _subject: None
    operator_at: Callable[[str], Operator | None] = lambda _fixture: None
    operator_name: str = ""
    rework: bool = False
    queue_scans: bool = False  # a scan for a busy fixture waits, as suits a pipe; an operator is told instead

    def __post_init__(self) -> None:
        self.shift = Shift()
        self.site = StationSite(self.station)
        self.stop = threading.Event()
        self.failure: JtmprogError | None = None  # why the line stopped itself
        self.instruments = Instruments(self.station.instruments, self.station.fixtures)
        self.fixtures = {spec.name.upper(): Fixture(self, spec) for spec in self.station.fixtures}
        self._only = next(iter(self.fixtures.values())) if len(self.fixtures) == 1 else None
        self.selected = self._only
        self.lock = threading.RLock()
        self.in_work: set[str] = set()
        self._last: tuple[str, float] = ("", 0)

    @contextmanager
    def running(self) -> Iterator[None]:
        with ExitStack() as stack:
            stack.callback(self.instruments.close)
            # Opening one port of an adapter disturbs its others, so all are opened before any is used.
            for fixture in self.fixtures.values():
                stack.callback(fixture.close)
                fixture.open_first()
            stack.callback(self._halt)
            for fixture in self.fixtures.values():
                fixture.thread.start()
            yield

    @property
    def simulated(self) -> bool:
        return any(fixture.simulated for fixture in self.fixtures.values())

    def _halt(self) -> None:
        self.stop.set()
        with interrupt.uninterrupted():
            for fixture in self.fixtures.values():
                fixture.scans.put(None)
            for fixture in self.fixtures.values():
                fixture.thread.join(30)

    def drained(self) -> bool:
        """Whether every scan has been dealt with, but for those of a fixture that hangs."""
        return all(fixture.idle or fixture.gave_up() for fixture in self.fixtures.values())

    def scan(self, text: str, when: float) -> None:
        if not plain(text):
            return
        try:
            scan = read_scan(text)
        except BadInput as error:
            self._refuse(plain(text), error)
            return
        word, (last, last_time) = scan.barcode.upper(), self._last
        if word in self.fixtures and self.station.fixtures != (ALONE,):  # a lone --port has no label
            self.selected = self.fixtures[word]
        elif word == RESUME:
            for fixture in [self.selected] if self.selected else self.fixtures.values():
                fixture.scans.put(RESUME)
            self.selected = self._only
        elif scan.barcode == last and when - last_time < _DOUBLE_SCAN:
            self.on_notice("double-scan", scan.barcode)
        elif self.selected is None:
            hint = (
                f"Scan the fixture's label ({', '.join(f.tile.name for f in self.fixtures.values())}), then the pack."
            )
            self._refuse(
                scan.barcode, BadInput(f"No fixture was chosen for {scan.barcode}.", kind="no-fixture", hint=hint)
            )
        elif not self.selected.idle and not self.queue_scans:
            self.on_notice("busy", self.selected.tile.name)
            self.selected = self._only
        else:
            self._last = scan.barcode, when
            self.shift.began = self.shift.began or time.monotonic()
            self.selected.submit(scan)
            self.selected = self._only

    def _refuse(self, barcode: str, error: JtmprogError) -> None:
        self.report(Result(barcode, "", "error", error))

    def report(self, result: Result) -> None:
        with self.lock:
            self.shift.outcomes[result.outcome] += 1
            try:
                self.on_result(result)
            except OSError as error:
                self.failure = self.failure or StationError(f"Its results cannot be shown: {error.strerror}.")
                self.stop.set()
            if isinstance(result.error, StoreError) and result.error.kind == StoreError.kind:
                self.failure = self.failure or result.error
                self.stop.set()


class Fixture:
    def __init__(self, line: Line, spec: FixtureSpec) -> None:
        self._line, self._spec = line, spec
        self.tile = Tile(spec.name)
        self.scans: queue.SimpleQueue[Scan | str | None] = queue.SimpleQueue()
        self.thread = threading.Thread(target=self._work, name=f"fixture {spec.name}", daemon=True)
        self._workbench = Workbench(line.site, spec.name, spec, line.instruments, line.operator_at(spec.name))
        self._stack = ExitStack()
        self.simulated = False
        self._port: Port | None = None
        self._pack: Pack | None = None
        self._waiting: list[Scan] = []
        self._on_fixture = ""  # the barcode of the last pack, until it has been seen to leave
        self._absences = self._failures = 0
        self._active_at = time.monotonic()

    @property
    def idle(self) -> bool:
        return not self._waiting

    def submit(self, scan: Scan) -> None:
        with self._line.lock:
            self._active_at = time.monotonic() if self.idle else self._active_at
            self._waiting.append(scan)
        self.scans.put(scan)

    def gave_up(self) -> bool:
        with self._line.lock:
            if time.monotonic() - self._active_at < _HUNG_AFTER:
                return False
            while self._waiting:
                error = AdapterError(f"Fixture {self.tile.name} hangs.", kind="hung")
                error.pack_state = PackState.UNKNOWN
                self._line.report(Result(self._waiting.pop(0).barcode, self.tile.name, "error", error))
            return True

    def open_first(self) -> None:
        """A set-up that can never work stops the line here. An adapter that is missing only stops this fixture."""
        try:
            preflight(Pack(self._open(), self._workbench), self._line.golden)
        except AdapterError as error:
            self.tile.phase, self.tile.result = "done", Result("", self.tile.name, "error", error)

    def _open(self) -> Port:
        if self._port is None:
            common, spec = self._line.ports, self._spec
            trace = common.trace
            if trace and len(self._line.fixtures) > 1:
                trace = trace.with_stem(f"{trace.stem}-{spec.name}")
            own = {name: getattr(spec, name) or getattr(common, name) for name in ("port", "bus", "eeprom_port")}
            self._port = self._stack.enter_context(open_port(replace(common, **own, trace=trace)))
            self.simulated = self._port.simulated
        return self._port

    def close(self) -> None:
        self._port = None
        self._stack.close()

    def _work(self) -> None:
        with interrupt.watching(self._line.stop), suppress(KeyboardInterrupt):
            while not self._line.stop.is_set():
                try:
                    scan = self.scans.get(timeout=_POLL)
                except queue.Empty:
                    self._watch_for_removal()
                    continue
                if isinstance(scan, Scan):
                    self._handle(scan)
                elif scan == RESUME:
                    self._failures, self.tile.paused = 0, False

    def _watch_for_removal(self) -> None:
        if self._on_fixture and self._port is not None:
            try:
                self._absences = 0 if self._port.gauge().present() else self._absences + 1
            except AdapterError:
                self.close()
            if self._absences >= _STEADY_POLLS:
                self._on_fixture = ""
                # A PASS must never stand over the next pack, whose scan may be missed.
                result = self.tile.result
                if result and result.outcome == "pass" and not self._workbench.powers_board:
                    self.tile.phase, self.tile.barcode, self.tile.result = "waiting", "", None

    def _handle(self, scan: Scan) -> None:
        line, tile = self._line, self.tile
        tile.phase, tile.barcode, tile.step, tile.progress, tile.result = "working", scan.barcode, "", 0, None
        attempt, error, self._pack = None, None, None
        try:
            if tile.paused:
                message = f"Fixture {tile.name} is paused after {self._failures} failures in a row."
                raise Refused(message, kind="paused", hint=f"Have it checked, then scan {RESUME}.")
            check_scan(line.golden, scan, datetime.date.today())
            with self._claimed(scan.barcode):
                attempt = new_attempt(line.golden, scan, self._workbench, line.operator_name)
                attempt.simulated = self.simulated
                with recorded(attempt, line.ledger, line.site, self._state):
                    self._make(scan, attempt)
        except (Exception, KeyboardInterrupt) as raised:
            # A stop that comes as the pass is being saved does not undo the pass.
            error = None if attempt and attempt.outcome == "pass" else as_error(raised)
        if error:
            error.pack_state = self._state()
        if isinstance(error, AdapterError):
            self.close()
        result = Result(scan.barcode, tile.name, outcome_of(error) if error else "pass", error, attempt)
        if error is None or (attempt and attempt.steps and result.outcome != "aborted"):
            self._failures = self._failures + 1 if error else 0
            tile.paused = self._failures >= line.station.pause_after
        with line.lock:
            tile.phase, tile.result, self._active_at = "done", result, time.monotonic()
            if self._waiting:  # else it was given up on, and has been reported
                line.report(result)
                self._waiting.pop(0)

    def _state(self) -> PackState:
        return self._pack.state if self._pack else PackState.UNTOUCHED

    @contextmanager
    def _claimed(self, barcode: str) -> Iterator[None]:
        with self._line.lock:
            if barcode in self._line.in_work:
                raise Refused(
                    f"{barcode} is on another fixture now.", kind="already-passed", hint="Check for a duplicate label."
                )
            self._line.in_work.add(barcode)
        try:
            yield
        finally:
            self._line.in_work.discard(barcode)

    def _make(self, scan: Scan, attempt: Attempt) -> None:
        line, port = self._line, self._open()
        if port.backend.fresh_each_time:
            port.backend.next_pack(zlib.crc32(scan.barcode.encode()))
            self._on_fixture = ""
        self._pack = Pack(port, self._workbench)
        policy = Policy(line.rework, line.station.retests)
        job = Job(self._pack, line.golden, scan, attempt, line.ledger, policy)
        run_job(job, on_step=self._on_step, await_contact=lambda: self._await_pack(port, scan))

    def _await_pack(self, port: Port, scan: Scan) -> None:
        clock, gauge = port.clock, port.gauge()
        deadline = clock.now() + self._line.station.contact_timeout
        # A bare board has no power between packs, so there only its identity can show that it was not swapped.
        while self._on_fixture not in ("", scan.barcode) and not self._workbench.powers_board:
            self.tile.phase = "swap"
            if clock.now() > deadline:
                message = f"The pack on the fixture is still {self._on_fixture}."
                raise Refused(message, kind="not-swapped", hint="Swap the pack, then scan again.")
            clock.sleep(_POLL)
            self._watch_for_removal()
        needed = 1
        while needed:
            self.tile.phase = "contact"
            needed = needed - 1 if gauge.present() else _STEADY_POLLS
            if needed and clock.now() > deadline:
                raise NoContact(f"No pack made contact within {self._line.station.contact_timeout:g} s.")
            clock.sleep(_POLL * bool(needed))
        self.tile.phase, self._absences = "working", 0
        self._on_fixture = "" if port.backend.fresh_each_time else scan.barcode

    def _on_step(self, step: Step) -> None:
        self._active_at, self.tile.step = time.monotonic(), step.name
        self.tile.progress = max(self.tile.progress, progress_of(step.name))
