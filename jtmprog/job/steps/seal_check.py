"""The final test's `seal` step: fail a pack that is open though its image seals. It never seals one."""

from jtmprog.errors import PackFailed, PackState, Refused
from jtmprog.job.job import Job
from jtmprog.job.step import step


@step("seal", when=lambda job: job.plan.seal)
def check_seal(job: Job) -> str:
    """Ask the gauge. Where the bus cannot show the seal, go by the record of the pack's making."""
    sealed = job.gauge.shows_seal()
    detail = "found sealed"
    if sealed is None and job.making_record and not _was_found_open(job):
        sealed = job.making_record.pack_state == PackState.SEALED
        detail = "sealed by its record; this bus cannot show it"
    if sealed is None:
        message = "This bus cannot show whether the pack is sealed, and no record proves that it is."
        raise Refused(message, kind="no-port", hint="Give --eeprom-port, or test it over SMBus.")
    if not sealed:
        message = "The pack is not sealed, and its image requires the seal."
        raise PackFailed(message, kind="not-sealed", hint="Run `jtmprog program` on it.")
    return detail


def _was_found_open(job: Job) -> bool:
    """Whether a final test has found the pack open since it was made."""
    return job.disposition is not None and any(fault.error_kind == "not-sealed" for fault in job.disposition.faults)
