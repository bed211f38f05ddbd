"""The line of a gauge study: it accepts only the pack and the fixture whose turn it is, and only measures."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from jtmprog.errors import BadInput, Refused
from jtmprog.interrupt import uninterrupted
from jtmprog.job.job import Job
from jtmprog.job.measuring import STUDY_STEPS, measure_pack, takes_packs
from jtmprog.job.step import StepList
from jtmprog.line.dispatcher import Line
from jtmprog.line.presence import PackPresence
from jtmprog.line.results import Result
from jtmprog.line.study.log import StudyLog
from jtmprog.line.study.plan import StudyPlan, Turn
from jtmprog.line.worker import FixtureWorker
from jtmprog.records.model import Attempt, folded
from jtmprog.station.config import FixtureSpec, Hooks
from jtmprog.station.scanning import Scan
from jtmprog.station.station import Station

_LOOK_AGAIN = 0.005


def study_station(station: Station, only: str | None) -> Station:
    """Return the station as a study uses it: the fixtures that take a finished pack, and no hooks or custom steps."""
    chosen = [station.spec.fixture(only)] if only else station.spec.fixtures
    fixtures = tuple(each for each in chosen if takes_packs(each))
    if not fixtures:
        names = ", ".join(each.name for each in chosen)
        raise BadInput(
            f"A study measures finished packs, and these fixtures are for bare boards: {names}.", kind="bench"
        )
    fixtures = tuple(each.model_copy(update={"stage": None}) if each.stage else each for each in fixtures)
    return Station(station.spec.model_copy(update={"fixtures": fixtures, "hooks": Hooks(), "steps": ()}))


@dataclass
class StudyLine(Line):
    """A line that follows a study's plan, one reading at a time. It stops itself after the last."""

    plan: StudyPlan = field(kw_only=True)
    log: StudyLog = field(kw_only=True)

    def __post_init__(self) -> None:
        self.stage = "final"
        super().__post_init__()
        self.turn = self.plan.next_turn(self.log.done)
        self.last_turn: Turn | None = None  # of this run

    def new_worker(self, spec: FixtureSpec) -> FixtureWorker:
        return StudyWorker(self, spec)

    @contextmanager
    def running(self) -> Iterator[None]:
        with super().running():
            if self.open_ports:
                self.log.require_same_kind(simulated=self.simulated)
            if self.turn is None:
                self.stop.set()
            yield

    def scan(self, text: str, when: float) -> None:
        # Whose turn it is depends on how the last reading ended, so a pipe waits for that.
        while self.queue_scans and not self.drained() and not self.stop.is_set():
            time.sleep(_LOOK_AGAIN)
        if not self.stop.is_set():
            super().scan(text, when)

    def _is_double_scan(self, scan: Scan, when: float) -> bool:
        return not self.queue_scans and super()._is_double_scan(scan, when)

    def _send(self, scan: Scan, when: float) -> None:
        """Send the scan to the fixture whose turn it is. Its label need not be scanned."""
        with self.lock:
            turn = self.turn
            busy = next((each for each in self.fixtures.values() if not each.idle), None)
        if turn is None:
            return
        if busy:
            self.selected = self._only
            self.on_notice("busy", busy.tile.name)
            return
        self.selected = self.selected or self.fixtures[turn.fixture.upper()]
        if not self._is_double_scan(scan, when):
            self._require_turn(turn, Turn(scan.barcode, self.selected.tile.name))
        super()._send(scan, when)
        self.selected = self._only

    def _require_turn(self, turn: Turn, scanned: Turn) -> None:
        known = map(folded, self.plan.barcodes(self.log.done))
        if turn.barcode and folded(scanned.barcode) != folded(turn.barcode):
            message = f"The next pack is {turn.barcode}, not {scanned.barcode}."
        elif not turn.barcode and folded(scanned.barcode) in known:
            message = f"{scanned.barcode} is in the study already, and the next pack must be a new one."
        elif scanned.fixture != turn.fixture:
            message = f"The next fixture is {turn.fixture}, not {scanned.fixture}."
        else:
            return
        raise Refused(message, kind="out-of-turn")

    def save_reading(self, attempt: Attempt) -> None:
        """Save the reading of the present turn, and move on to the next."""
        assert self.turn is not None
        taken = Turn(self.turn.barcode or attempt.barcode, self.turn.fixture)
        with uninterrupted():
            self.log.add(taken, attempt, self.plan)
            attempt.outcome = "pass"
            self.last_turn = taken
            self.turn = self.plan.next_turn(self.log.done)

    def report(self, result: Result) -> None:
        super().report(result)
        if self.turn is None:
            self.stop.set()


class StudyWorker(FixtureWorker):
    """A fixture's worker in a study. Its readings go to the study's file, and nothing goes to the records."""

    _line: StudyLine

    def _choose_steps(self) -> StepList:
        return STUDY_STEPS

    @contextmanager
    def _recording(self, attempt: Attempt) -> Iterator[None]:
        attempt.job = "measure"
        attempt.outcome = "error"  # until its reading is saved
        yield
        self._line.save_reading(attempt)

    def _run(self, job: Job, presence: PackPresence) -> None:
        def await_contact() -> None:
            presence.await_pack(job.attempt.barcode, self._on_phase)

        measure_pack(job, self._step_list, self._line.log.done.total(), await_contact, self._on_step)

    def _show(self, result: Result) -> None:
        """Show any failure as an error, since a study passes no verdict on a pack."""
        super()._show(replace(result, outcome="error") if result.outcome == "fail" else result)
