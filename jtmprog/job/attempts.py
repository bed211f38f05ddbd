"""Records a run: opens its record before the pack is touched, times its steps, and saves it before any verdict."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

from jtmprog.clock import Clock
from jtmprog.errors import JtmprogError, PackState, StoreError, as_error
from jtmprog.files.text import decode
from jtmprog.golden import Golden
from jtmprog.interrupt import uninterrupted
from jtmprog.records import model
from jtmprog.records.disposition import disposition
from jtmprog.records.events import event_of
from jtmprog.records.model import JOB_OF_STAGE, Attempt, Stage, Step
from jtmprog.records.wall_clock import SteadyTime
from jtmprog.station.fixture import Fixture
from jtmprog.station.scanning import Scan
from jtmprog.station.station import Station

if TYPE_CHECKING:
    from jtmprog.records.ledger import Ledger


def new_attempt(golden: Golden, stage: Stage, scan: Scan | None, fixture: Fixture, operator: str) -> Attempt:
    """Return the open record of a run of one stage of this image."""
    return Attempt(
        barcode=scan.barcode if scan else "",
        station=fixture.station.name,
        fixture=fixture.name,
        operator=operator,
        chip=golden.profile.chip,
        image_name=golden.name,
        image_revision=golden.plan.revision,
        image_hash=golden.content_hash,
        job=JOB_OF_STAGE[stage],
        stages=list(golden.stages),
        rest_seconds=golden.rest_seconds,
        waivers=dict(golden.waivers),
        warnings=golden.warnings,
    )


def keep_image(golden: Golden, ledger: "Ledger") -> list[str]:
    """Store the image's text, for `records image`, and return any warnings."""
    if golden.file is None:
        return []
    text = decode(golden.file.data, golden.source)
    return ledger.keep_image(golden.name, golden.plan.revision, golden.content_hash, text)


@contextmanager
def recorded(attempt: Attempt, ledger: "Ledger", station: Station, state: Callable[[], PackState]) -> Iterator[None]:
    """Save the attempt before and after the block, however that ends, then pass it to the `after` hook.

    A wrong clock, or a barcode that is on another fixture, is refused before there is a record.
    """
    ledger.check_clock()
    if attempt.rest_seconds and attempt.stage != "board":
        # A clock that is ahead would end the rest early, and spread a cell's leak over too many days.
        ledger.confirm_time(attempt.started)
    steady = SteadyTime(attempt.started)
    with ledger.claimed(attempt):
        ledger.save(attempt)
        try:
            if attempt.job == "protect" and attempt.barcode:  # no admission reads its history
                ledger.history_before(attempt)
            yield
            attempt.warnings += _faults_left(attempt, ledger, state())
        except BaseException as raised:
            raised.attempt = attempt  # type: ignore[attr-defined]
            _close(attempt, ledger, station, state(), steady, as_error(raised))
            raise
        _close(attempt, ledger, station, state(), steady)


def _faults_left(attempt: Attempt, ledger: "Ledger", state: PackState) -> list[str]:
    """Return a warning if this pass leaves an earlier fault standing, so that the pack still may not ship."""
    if not attempt.seen:
        return []
    earlier = ledger.history(attempt.barcode, simulated=attempt.simulated).without(attempt.id)
    found = disposition([*earlier.events, event_of(replace(attempt, outcome="pass", pack_state=state))])
    return [f"{attempt.barcode} still may not ship. {found.reason}"] if found.faults else []


def _close(
    attempt: Attempt,
    ledger: "Ledger",
    station: Station,
    state: PackState,
    steady: SteadyTime,
    error: JtmprogError | None = None,
) -> None:
    saved = False
    try:
        with uninterrupted():
            attempt.finished = steady.unless_jumped(model.utc_now())  # a rest is counted from this
            _save_result(attempt, ledger, state, error)
            saved = True
    finally:
        # Also after a Ctrl-C that was held back during the save.
        if saved:
            attempt.warnings += station.after(attempt)


def _save_result(attempt: Attempt, ledger: "Ledger", state: PackState, error: JtmprogError | None) -> None:
    attempt.outcome = error.outcome if error else "pass"
    attempt.pack_state = state
    if error:
        error.pack_state, attempt.error_kind, attempt.error_message = state, error.kind, error.message
        attempt.warnings += error.warnings
    try:
        ledger.save(attempt)
    except StoreError as unsaved:
        attempt.outcome, unsaved.pack_state, unsaved.attempt = "error", state, attempt
        raise


class Timer:
    """Times the steps of a run, and adds each to its record."""

    def __init__(self, attempt: Attempt, clock: Clock, on_step: Callable[[Step], None] = lambda _step: None) -> None:
        """`on_step` is called as a step begins, with the status `running`, and again as it ends."""
        self._attempt, self._clock, self._on_step = attempt, clock, on_step
        self._began = clock.now()

    @contextmanager
    def __call__(self, name: str) -> Iterator[Step]:
        self._on_step(Step(name, "running"))
        step, began = Step(name, "passed"), self._clock.now()
        try:
            yield step
        except BaseException:
            step.status = "failed"
            raise
        finally:
            step.seconds = round(self._clock.now() - began, 3)
            self.close()
            self._attempt.steps.append(step)
            self._on_step(step)

    def close(self) -> None:
        self._attempt.seconds = round(self._clock.now() - self._began, 3)
