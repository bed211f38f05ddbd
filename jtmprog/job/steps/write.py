"""The `write` step: write the image, identity and keys, where the pack differs from them."""

from jtmprog.job.job import Job
from jtmprog.job.step import step
from jtmprog.job.steps.read import preserve_constants


def _is_unfinished(job: Job) -> bool:
    return not job.holds_wanted() or (job.plan.calibration is not None and not job.calibration_holds)


@step("write", when=_is_unfinished, saves_first=True)
def write(job: Job) -> str:
    """Write and activate the wanted values. Calibration is prepared first, so that readings settle meanwhile."""
    job.gauge.check_writable(job.wanted)
    if job.plan.calibration:
        job.resources.enter_context(job.calibrating).enter_context(job.calibration.prepared(job.sampler))
    return _write(job)


@step("write", when=lambda job: not job.holds_wanted(), saves_first=True)
def write_keeping_calibration(job: Job) -> str:
    """Write the identity and keys to a calibrated board, and any field that a later revision has changed."""
    job.gauge.check_writable(job.wanted)
    return _write(job)


def _write(job: Job) -> str:
    gauge = job.gauge
    places = gauge.write(job.wanted)
    job.written = True
    # A blank EEPROM has just been given nominal constants. One that was half-written has kept whatever it had.
    preserve_constants(job)
    gauge.activate()
    return f"{len(places)} block(s) written" if places else "nothing to write"
