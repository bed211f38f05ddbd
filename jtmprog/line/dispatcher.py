"""The `Line` class: starts a worker for each fixture, and sends each scan to the right one."""

import datetime
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace

from jtmprog import interrupt
from jtmprog.errors import BadInput, JtmprogError
from jtmprog.files.text import plain
from jtmprog.golden.pattern_overlap import fits
from jtmprog.job.admission import check_scan
from jtmprog.job.attempts import keep_image
from jtmprog.job.components import missing_error, refuse_ambiguous, refuse_held
from jtmprog.line.context import LineContext
from jtmprog.line.key_change import key_change_warnings
from jtmprog.line.kit import Kit
from jtmprog.line.labels import check_labels, pattern_warnings, refuse_slips
from jtmprog.line.results import Result
from jtmprog.line.worker import FixtureWorker
from jtmprog.records.model import Stage, folded
from jtmprog.station.config import CLEAR, DEFAULT_FIXTURE, RESUME, FixtureSpec
from jtmprog.station.scanning import Scan, read_scan

_DOUBLE_SCAN = 2.0  # the same code again within this long is the same scan


class Line(LineContext):
    """A running station. It sends each scan to a fixture's worker."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self.fixtures = {spec.name.upper(): self.new_worker(spec) for spec in self.station.spec.fixtures}
        # A lone --port has no label.
        self._labelled = {} if self.station.spec.fixtures == (DEFAULT_FIXTURE,) else self.fixtures
        self._only = next(iter(self.fixtures.values())) if len(self.fixtures) == 1 else None
        self.selected = self._only
        stages = [stage for stage in dict.fromkeys(self.stages.values()) if self.golden.components(stage)]
        self.kits: dict[Stage, Kit] = {stage: Kit(self.golden.components(stage)) for stage in stages}
        self._standing: list[str] = []
        self._last: tuple[str, float] = ("", 0)

    def new_worker(self, spec: FixtureSpec) -> FixtureWorker:
        return FixtureWorker(self, spec)

    @contextmanager
    def running(self) -> Iterator[None]:
        """Open every fixture and start its worker. Stop them all afterwards."""
        self.station.approve(self.golden, self.golden.profile)
        label_warnings = check_labels(self.golden, self.station.spec)
        self.ledger.check_clock()
        with ExitStack() as stack:
            stack.callback(self.instruments.close)
            # Opening one port of an adapter disturbs its others, so all are opened before any is used.
            for fixture in self.fixtures.values():
                stack.callback(fixture.close)
                fixture.open_first()
            self._standing = [*keep_image(self.golden, self.ledger), *pattern_warnings(self.golden), *label_warnings]
            if "pack" in self.stages.values():
                self._standing += key_change_warnings(self.golden, self.ports, self.ledger, simulated=self.simulated)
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
        """Return whether a scan is a fixture's label, a command, a badge or a component, and not a pack's barcode."""
        try:
            code = read_scan(text).barcode
        except BadInput:
            return False
        words = (RESUME, *self._labelled, *([CLEAR] if self.kits else []))
        return code.upper() in words or self.station.is_badge(code) or self._component_of(code) is not None

    def scan(self, text: str, when: float) -> None:
        """Act on one scan: a label, RESUME, CLEAR, a badge, a component or a barcode. `when` is monotonic."""
        if not plain(text):
            return
        try:
            scan = read_scan(text, self.station.spec.scanner.gs)
            word = scan.barcode.upper()
            if word in self._labelled:
                self._select(self._labelled[word])
            elif word == RESUME:
                self._resume()
            elif word == CLEAR and self.kits:
                self._clear_kits()
            else:
                self._take_code(scan, when)
        except JtmprogError as error:
            self.refuse(text, error)

    def _take_code(self, scan: Scan, when: float) -> None:
        code = scan.barcode
        kinds = self.golden.kinds_of_label(code)
        component = self._component_of(code)
        if self.station.is_badge(code):
            refuse_ambiguous(code, ["a badge", *kinds] if component else [])
            self.operator_name = code
            self.on_notice("operator", code)
            return
        refuse_ambiguous(code, kinds)
        if component:
            self._add_component(*component, code)
        else:
            refuse_slips(code, self.golden, [each.tile.name for each in self._labelled.values()])
            self._send(scan, when)

    def _component_of(self, code: str) -> tuple[Stage, str] | None:
        """Return the stage and the name of the component that a code is, if it is one."""
        stages = [self.selected.stage] if self.selected else list(self.stages.values())
        if "board" in stages and self.golden.board_pattern and fits(self.golden.board_pattern, code):
            return None  # at the board stage, the board's label is the barcode
        for stage, kit in self.kits.items():
            for name, plan in kit.plans.items():
                if fits(plan.pattern, code):
                    return stage, name
        return None

    def _add_component(self, stage: Stage, name: str, code: str) -> None:
        kit = self.kits[stage]
        try:
            refuse_held(code, self.ledger, simulated=self.simulated)
        except JtmprogError:
            kit.drop_lot(name)
            raise
        if kit.plans[name].lot:
            self._last = ("", 0)  # a barcode that was refused for want of it may come again at once
        if not kit.add(name, code) and not kit.plans[name].lot:
            self.on_notice("double-scan", code)
        with self.lock:
            # The next pack is being prepared, so the tile shows what it lacks in place of the last result.
            if self.selected and self.selected.idle and not self.selected.tile.paused:
                self.selected.tile.withdraw_pass()
                self.selected.tile.clear()

    def _doubt_kits(self, barcode: str = "") -> None:
        for kit in self.kits.values():
            kit.doubt(barcode)

    def _clear_kits(self) -> None:
        for kit in self.kits.values():
            kit.clear()
        self.on_notice("cleared", "")

    def _with_kit(self, scan: Scan, fixture: FixtureWorker) -> Scan:
        """Give a barcode the scanned components. With no serialised one, it may be a retest, which needs none."""
        kit = self.kits.get(fixture.stage)
        if kit is None:
            return scan
        check_scan(self.golden, scan, datetime.date.today(), fixture.stage)  # it may be a misread component
        if self.rework and not kit.touched:  # the lot in use was another pack's, and nothing of this one is replaced
            return scan
        codes = kit.codes_for(scan.barcode)
        # A rework replaces the components that are scanned, and keeps the others.
        missing = {name: count for name, count in kit.missing.items() if name in codes or not self.rework}
        if kit.begun and missing:
            kit.doubt(scan.barcode)
            raise missing_error(scan.barcode, missing)
        kit.clear()
        return replace(scan, components=codes)

    def _select(self, fixture: FixtureWorker) -> None:
        self.selected = fixture
        with self.lock:
            fixture.tile.withdraw_pass()

    def _resume(self) -> None:
        for fixture in [self.selected] if self.selected else self.fixtures.values():
            fixture.scans.put(RESUME)
        self.selected = self._only

    def _is_double_scan(self, scan: Scan, when: float) -> bool:
        last, last_time = self._last
        new_components = any(kit.begun for kit in self.kits.values())
        return folded(scan.barcode) == last and when - last_time < _DOUBLE_SCAN and not new_components

    def _send(self, scan: Scan, when: float) -> None:
        if self._is_double_scan(scan, when):
            self.on_notice("double-scan", scan.barcode)
            return
        if self.selected is None:
            self._doubt_kits(scan.barcode)
            names = ", ".join(fixture.tile.name for fixture in self.fixtures.values())
            hint = f"Scan the fixture's label ({names}), then the pack."
            raise BadInput(f"No fixture was chosen for {scan.barcode}.", kind="no-fixture", hint=hint)
        if self.selected.idle or self.queue_scans:
            if self.station.lacks_badge(self.operator_name):
                self._doubt_kits(scan.barcode)
            self.station.require_badge(self.operator_name)
            scan = replace(self._with_kit(scan, self.selected), operator=self.operator_name)
            self._last = folded(scan.barcode), when
            self.shift.began = self.shift.began or time.monotonic()
            self.selected.submit(scan)
        else:
            self._doubt_kits(scan.barcode)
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
            self._doubt_kits()
            self.selected = self._only
            self.report(Result(plain(text), "", "error", error))
