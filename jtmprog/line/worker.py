"""The worker thread of one fixture on a line. A fault on one fixture does not stop the others."""

import datetime
import queue
import threading
import time
import zlib
from collections.abc import Mapping
from contextlib import AbstractContextManager, ExitStack, suppress
from dataclasses import replace

from jtmprog import interrupt
from jtmprog.errors import AdapterError, BadInput, JtmprogError, PackState, Refused, as_error
from jtmprog.gauges.abilities import Keyed
from jtmprog.job.admission import Policy, check_scan
from jtmprog.job.attempts import new_attempt, recorded
from jtmprog.job.job import Job
from jtmprog.job.preflight import preflight
from jtmprog.job.runner import run_job
from jtmprog.job.stage_choice import step_list_for
from jtmprog.job.step import StepList
from jtmprog.line.context import LineContext
from jtmprog.line.presence import POLL, PackPresence
from jtmprog.line.results import Phase, Result, Tile
from jtmprog.ports import Port, PortSpec, open_port
from jtmprog.records.model import Attempt, Step
from jtmprog.service.pack import Pack
from jtmprog.station import outbox
from jtmprog.station.config import RESUME, FixtureSpec, StationSpec
from jtmprog.station.fixture import Fixture
from jtmprog.station.scanning import Scan

_HUNG_AFTER = 300.0  # with no progress for this long, the end of a piped run stops waiting for a fixture


def ports_at(spec: FixtureSpec, station: StationSpec, common: PortSpec) -> PortSpec:
    """Return a fixture's ports: its own, with the command line's settings for the rest."""
    trace = common.trace
    if trace and len(station.fixtures) > 1:
        trace = trace.with_stem(f"{trace.stem}-{spec.name}")
    return replace(
        common,
        port=spec.port or common.port,
        bus=spec.bus or common.bus,
        eeprom_port=spec.eeprom_port or common.eeprom_port,
        trace=trace,
    )


def refuse_shared_adapter(port: Port, by_fixture: Mapping[str, Port]) -> None:
    """Refuse two fixtures on one adapter. Two spellings can name the same one, which shows only once both are open."""
    for name, other in by_fixture.items():
        shared = set(other.backend.adapters()) & set(port.backend.adapters())
        if shared and other is not port:
            message = f"{min(shared)} is fixture {name}'s adapter, and another fixture's port names it too."
            raise BadInput(message, hint="Name each adapter by its serial, as `jtmprog doctor` lists it.")


def key_warnings(port: Port, seals: bool) -> list[str]:
    """Return the warnings about the keys that can be given before the first pack."""
    if port.link.keys is not None:
        return list(port.link.keys.warnings)
    if seals and isinstance(port.gauge(), Keyed):
        return ["Sealing with the factory's keys, which anyone can look up. Give --keys."]
    return []


class FixtureWorker:
    """Takes one fixture's scans from a queue, and runs a job for each in its own thread."""

    def __init__(self, line: LineContext, spec: FixtureSpec) -> None:
        self._line = line
        self._spec = spec
        self.tile = Tile(spec.name)
        self.scans: queue.SimpleQueue[Scan | str | None] = queue.SimpleQueue()
        self.thread = threading.Thread(target=self._work, name=f"fixture {spec.name}", daemon=True)
        self.waiting: list[Scan] = []  # the one in work, and those behind it
        self.warnings: list[str] = []  # what held for its latest pack, and so will for the next
        self.key_warnings: list[str] = []  # as far as can be told before the first pack
        self.unplugged = False
        self.simulated = False
        self.port: Port | None = None
        self._fixture = Fixture(line.station, spec, line.instruments, line.operator_at(spec.name))
        self.stage = line.stages[spec.name]
        self._step_list = self._choose_steps()
        self._stack = ExitStack()
        self._presence: PackPresence | None = None
        self._pack: Pack | None = None
        self._failures = 0
        self._active_at = time.monotonic()

    def _choose_steps(self) -> StepList:
        return step_list_for(self._line.golden, self.stage, self._fixture)

    @property
    def idle(self) -> bool:
        """Whether no scan is in work or waiting."""
        return not self.waiting

    def submit(self, scan: Scan) -> None:
        """Queue a scan."""
        with self._line.lock:
            if self.idle:
                self._active_at = time.monotonic()
            self.waiting.append(scan)
            self.tile.withdraw_pass()
        self.scans.put(scan)

    def gave_up(self) -> bool:
        """Return whether the fixture hangs. If so, report an error for each of its scans."""
        with self._line.lock:
            if time.monotonic() - self._active_at < _HUNG_AFTER:
                return False
            while self.waiting:
                error = AdapterError(f"Fixture {self.tile.name} hangs.", kind="hung")
                error.pack_state = PackState.UNKNOWN
                self._line.report(Result(self.waiting.pop(0).barcode, self.tile.name, "error", error))
            return True

    def open_first(self) -> None:
        """Open the port and validate the set-up. A bad set-up stops the line; a missing adapter, only this fixture."""
        golden = self._line.golden
        try:
            port, _ = self._open()
            ready = preflight(Pack(port, self._fixture), golden, self._step_list)
            self.warnings = ready.warnings
            self.key_warnings = key_warnings(port, golden.plan.seal and self.stage == "pack")
        except AdapterError as error:
            self.tile.phase = "done"
            self.tile.result = Result("", self.tile.name, "error", error)

    def _open(self) -> tuple[Port, PackPresence]:
        """Open the port once. It finds its adapter again by itself when that is plugged back in."""
        line = self._line
        if self.port is None:
            self.port = self._stack.enter_context(open_port(ports_at(self._spec, line.station.spec, line.ports)))
            self.port.backend.enter_stage(self.stage)
            self.simulated = self.port.simulated
            line.open_ports[self.tile.name] = self.port
        if self._presence is None:
            refuse_shared_adapter(self.port, dict(line.open_ports))
            self._presence = PackPresence(self.port, self._fixture, line.golden, self.stage)
        return self.port, self._presence

    def close(self) -> None:
        self._stack.close()

    def _work(self) -> None:
        with interrupt.watching(self._line.stop), suppress(KeyboardInterrupt):
            while not self._line.stop.is_set():
                try:
                    scan = self.scans.get(timeout=POLL)
                except queue.Empty:
                    self._watch()
                    continue
                if isinstance(scan, Scan):
                    self._handle(scan)
                elif scan == RESUME:
                    self._resume()

    def _resume(self) -> None:
        with self._line.lock:
            if self.tile.paused:
                self.tile.clear()
            self._failures = 0
            self.tile.paused = False

    def _watch(self) -> None:
        if self._presence is None:
            return
        try:
            self._presence.poll()
            self.unplugged = False
        except JtmprogError:
            self.unplugged = True
        if self.unplugged or not self._presence.last_pack_present:
            with self._line.lock:
                self.tile.withdraw_pass()

    def _handle(self, scan: Scan) -> None:
        line = self._line
        attempt = None
        error = None
        with line.lock:
            self.tile.begin(scan.barcode)
        self._pack = None
        try:
            self._admit(scan)
            attempt = new_attempt(line.golden, self.stage, scan, self._fixture, scan.operator)
            attempt.simulated, attempt.reason = self._is_simulated(), line.reason
            with self._recording(attempt):
                self._make(scan, attempt)
        except (Exception, KeyboardInterrupt) as raised:
            # A stop that comes as the pass is being saved does not undo the pass.
            if attempt is None or attempt.outcome != "pass":
                error = as_error(raised)
                error.pack_state = self._state()
        if attempt and attempt.outcome is None:  # refused for the clock or a claim, before it had a record
            attempt = None
        try:
            if self._presence and attempt:
                self._presence.finished(attempt, error)
        finally:
            self._show(Result(scan.barcode, self.tile.name, error.outcome if error else "pass", error, attempt))

    def _recording(self, attempt: Attempt) -> AbstractContextManager[None]:
        return recorded(attempt, self._line.ledger, self._line.station, self._state)

    def _admit(self, scan: Scan) -> None:
        if self.tile.paused:
            message = f"Fixture {self.tile.name} is paused after {self._failures} failures in a row."
            raise Refused(message, kind="paused", hint=f"Have it checked, then scan {RESUME}.")
        check_scan(self._line.golden, scan, datetime.date.today(), self.stage)

    def _is_simulated(self) -> bool:
        """Return whether the pack is simulated, for the barcode's claim. The job will record a missing adapter."""
        with suppress(AdapterError):
            self._open()
        return self.simulated

    def _show(self, result: Result) -> None:
        line = self._line
        attempt = result.attempt
        with line.lock:
            if attempt and attempt.steps and result.outcome != "aborted":
                self._failures = self._failures + 1 if result.error else 0
                self.tile.paused = self._failures >= line.station.spec.pause_after
            if attempt and result.outcome == "pass":  # a job that ends early has not come to all of its warnings
                self.warnings = [each for each in attempt.warnings if not each.startswith(outbox.FAILED)]
            self.tile.phase = "done"
            self.tile.result = result
            self._active_at = time.monotonic()
            if self.waiting:  # else it was given up on, and has been reported
                line.report(result)
                self.waiting.pop(0)

    def _state(self) -> PackState:
        return self._pack.state if self._pack else PackState.UNTOUCHED

    def _make(self, scan: Scan, attempt: Attempt) -> None:
        line, (port, presence) = self._line, self._open()
        self._pack = Pack(port, self._fixture)
        job = Job(self._pack, line.golden, scan, attempt, line.ledger, Policy(line.rework, line.station.spec.retests))
        self._run(job, presence)

    def _run(self, job: Job, presence: PackPresence) -> None:
        barcode = job.attempt.barcode
        if job.port.backend.fresh_each_time:
            job.port.backend.next_pack(zlib.crc32(barcode.encode()))
        run_job(
            job,
            self._step_list,
            on_step=self._on_step,
            await_contact=lambda: presence.await_pack(barcode, self._on_phase),
        )

    def _on_phase(self, phase: Phase) -> None:
        self.tile.phase = phase

    def _on_step(self, step: Step) -> None:
        self._active_at = time.monotonic()
        self.tile.step = step.name
        self.tile.progress = max(self.tile.progress, self._step_list.progress(step.name))
