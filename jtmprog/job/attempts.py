"""The record around a run: opened before the pack is touched, and closed, however it ends, before any verdict."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from jtmprog.clock import Clock
from jtmprog.errors import Interrupted, JtmprogError, PackFailed, PackState, Refused, StoreError, as_error
from jtmprog.interrupt import uninterrupted
from jtmprog.records.model import Attempt, Outcome, Step, utc_now

if TYPE_CHECKING:
    from jtmprog.records.ledger import Ledger

# Refusals that are a verdict on the pack. The others are about the scan or the set-up.
_ABOUT_THE_PACK = ("low-voltage", "wrong-chip", "wrong-key", "unsteady", "implausible-reference")


def outcome_of(error: JtmprogError) -> Outcome:
    if isinstance(error, Interrupted):
        return "aborted"
    return (
        "fail"
        if isinstance(error, PackFailed) or (isinstance(error, Refused) and error.kind in _ABOUT_THE_PACK)
        else "error"
    )


@contextmanager
def recorded(attempt: Attempt, ledger: "Ledger", state: Callable[[], PackState]) -> Iterator[None]:
    ledger.save(attempt)
    try:
        yield
    except BaseException as raised:
        raised.attempt = attempt  # type: ignore[attr-defined]
        close_attempt(attempt, ledger, state(), as_error(raised))
        raise
    close_attempt(attempt, ledger, state())


def close_attempt(attempt: Attempt, ledger: "Ledger", state: PackState, error: JtmprogError | None = None) -> None:
    with uninterrupted():
        attempt.outcome, attempt.pack_state, attempt.finished = outcome_of(error) if error else "pass", state, utc_now()
        if error:
            error.pack_state, attempt.error_kind, attempt.error_message = state, error.kind, error.message
            attempt.warnings += error.warnings
        try:
            ledger.save(attempt)
        except StoreError as unsaved:
            attempt.outcome, unsaved.pack_state, unsaved.attempt = "error", state, attempt
            raise


class Steps:
    def __init__(self, attempt: Attempt, clock: Clock, on_step: Callable[[Step], None] = lambda _step: None) -> None:
        """`on_step` hears of a step as it begins, with the status `running`, and again as it ends."""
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
            self._attempt.seconds = round(self._clock.now() - self._began, 3)
            self._attempt.steps.append(step)
            self._on_step(step)
