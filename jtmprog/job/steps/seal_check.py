"""The final test's `seal` step: fail a pack that is open though its image seals. It never seals one."""

from jtmprog.errors import PackFailed, PackState
from jtmprog.job.job import Job
from jtmprog.job.step import StepResult, step


@step("seal", when=lambda job: job.plan.seal)
def check_seal(job: Job) -> StepResult | str:
    """Ask the gauge. Where the bus cannot show the seal, go by the record of the pack's making."""
    sealed = job.gauge.shows_seal()
    detail = "found sealed"
    if sealed is None and job.making_record:
        sealed = job.making_record.pack_state == PackState.SEALED
        detail = "sealed by its record; this bus cannot show it"
    if sealed is None:
        job.warn("The seal was not checked: this bus cannot show it, and there is no record. Give --eeprom-port.")
        return StepResult("partial", "this bus cannot show it")
    if not sealed:
        message = "The pack is not sealed, and its image requires the seal."
        raise PackFailed(message, kind="not-sealed", hint="Run `jtmprog program` on it.")
    return detail
