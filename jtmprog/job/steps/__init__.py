"""The job, as the list that an engineer would write on a whiteboard. Each step is a file."""

from collections.abc import Iterable

from jtmprog.job.step import JobStep
from jtmprog.job.steps.accept import accept
from jtmprog.job.steps.authenticate import authenticate
from jtmprog.job.steps.calibrate import calibrate, check_calibration
from jtmprog.job.steps.check import check
from jtmprog.job.steps.identify import identify
from jtmprog.job.steps.identity import check_label, identity
from jtmprog.job.steps.keys import keys
from jtmprog.job.steps.protection import test_protection
from jtmprog.job.steps.reset import reset
from jtmprog.job.steps.screen import screen
from jtmprog.job.steps.seal import seal
from jtmprog.job.steps.ship import ship, vfc_calibration
from jtmprog.job.steps.unlock import unlock
from jtmprog.job.steps.verify import verify
from jtmprog.job.steps.write import write

STEPS = (
    test_protection,
    identify,
    unlock,
    check,
    identity,
    screen,
    keys,
    check_calibration,
    write,
    screen,  # again, for a gauge that gave no readings until it had its image
    calibrate,
    reset,
    verify,
    accept,
    authenticate,
    seal,
    ship,
    vfc_calibration,
)
FINAL_TEST = (identify, check_label, screen, accept, ship)


def with_steps_before_seal(more: Iterable[JobStep]) -> tuple[JobStep, ...]:
    at = STEPS.index(seal)
    return (*STEPS[:at], *more, *STEPS[at:])


def progress_of(name: str) -> float:
    """How much of the job is done as the step of this name begins, from 0 to 1."""
    names = [each.name for each in STEPS]
    return names.index(name) / len(names) if name in names else STEPS.index(seal) / len(names)
