"""Calibrate the gauge, unless a pack that is otherwise finished already reads true."""

from jtmprog.gauges.closed_loop import UNMEASURED
from jtmprog.gauges.gauge import Access
from jtmprog.job.acceptance.verdicts import not_running
from jtmprog.job.job import Job
from jtmprog.job.step import Done, step
from jtmprog.job.steps.check import keep_constants
from jtmprog.job.steps.screen import is_unscreened


def _may_be_finished(job: Job) -> bool:
    """A gauge that holds the image and has not loaded it gave the screen no readings. `write` restarts it."""
    return job.plan.calibration is not None and job.holds_wanted() and not is_unscreened(job)


@step("calibrate", when=_may_be_finished)
def check_calibration(job: Job) -> Done | str:
    checked = job.calibration.check(job.sampler)
    job.calibration_holds = all(each.passed is not False for each in checked)
    if job.calibration_holds or job.gauge.access() == Access.SEALED:
        job.report(*checked)
    if not job.calibration_holds:
        return Done("skipped", "checked, and out of limits")
    _warn_of_unmeasured(job)
    return "checked, and kept"


@step("calibrate", when=lambda job: job.plan.calibration and job.written)
def calibrate(job: Job) -> None:
    if is_unscreened(job):
        raise not_running()
    with job.calibrating:
        job.calibration.run(job.sampler, job.report)
    keep_constants(job)
    _warn_of_unmeasured(job)


def _warn_of_unmeasured(job: Job) -> None:
    if names := [each.name for each in job.attempt.measurements if each.note == UNMEASURED]:
        job.warn(f"The accuracy of {', '.join(names)} is not known: the reference was not a measurement.")
