"""Write whatever the pack lacks."""

from jtmprog.job.job import Job
from jtmprog.job.step import step
from jtmprog.job.steps.check import keep_constants


def _is_unfinished(job: Job) -> bool:
    return not job.holds_wanted() or (job.plan.calibration is not None and not job.calibration_holds)


@step("write", when=_is_unfinished, saves_first=True)
def write(job: Job) -> str:
    gauge = job.gauge
    gauge.check_writable(job.wanted)
    if job.plan.calibration:
        job.resources.enter_context(job.calibrating).enter_context(job.calibration.prepared(job.sampler))
    places, job.written = gauge.write(job.wanted), True
    # A blank EEPROM has just been given nominal constants. One that was half-written has kept whatever it had.
    keep_constants(job)
    gauge.activate()
    return f"{len(places)} block(s) written" if places else "nothing to write"
