"""The `calibrate` step: calibrate the gauge, unless the pack is otherwise finished and already reads true."""

from jtmprog.errors import Unsupported
from jtmprog.gauges.abilities import Calibratable
from jtmprog.gauges.closed_loop import UNMEASURED
from jtmprog.gauges.gauge import Access
from jtmprog.job.acceptance.failures import image_not_loaded
from jtmprog.job.job import Job
from jtmprog.job.step import JobSetup, StepResult, step
from jtmprog.job.steps.read import preserve_constants
from jtmprog.job.steps.screen import is_unscreened


def _may_be_finished(job: Job) -> bool:
    """A gauge that holds the image and has not loaded it gave the screen no readings. `write` restarts it."""
    return job.plan.calibration is not None and job.holds_wanted() and not is_unscreened(job)


@step("calibrate", when=_may_be_finished)
def check_calibration(job: Job) -> StepResult | str:
    """Measure with the stored constants, and keep them if every channel is within tolerance."""
    checked = job.calibration.check(job.sampler)
    job.calibration_holds = all(each.passed is not False for each in checked)
    if job.calibration_holds or job.gauge.access() == Access.SEALED:
        job.report(*checked)
    if not job.calibration_holds:
        return StepResult("skipped", "checked, and out of limits")
    _warn_of_unmeasured(job)
    return "checked, and kept"


def _add_needs(setup: JobSetup) -> None:
    plan = setup.golden.plan.calibration
    if plan is None:
        return
    if not isinstance(setup.gauge, Calibratable):
        message = f"The {setup.gauge.title} cannot be calibrated."
        raise Unsupported(message, hint="Leave `calibration` out of the image.")
    setup.needs += setup.gauge.calibration(plan, setup.golden.values).needs()


@step("calibrate", when=lambda job: job.plan.calibration and job.written, preflight=_add_needs)
def calibrate(job: Job) -> None:
    """Calibrate each channel that the image names. Calibration loads the cells, so they must have been screened."""
    if is_unscreened(job):
        raise image_not_loaded()
    with job.calibrating:
        job.calibration.run(job.sampler, job.report)
    preserve_constants(job)
    _warn_of_unmeasured(job)


def _warn_of_unmeasured(job: Job) -> None:
    names = [each.name for each in job.attempt.measurements if each.note == UNMEASURED]
    if names:
        job.warn(f"The accuracy of {', '.join(names)} is not known: the reference was not a measurement.")
