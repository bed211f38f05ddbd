"""Runs the steps of one job. It alone times them, saves the record, and says what state the pack is in."""

from collections.abc import Callable, Sequence
from contextlib import closing

from jtmprog.job.admission import admit, check_scan
from jtmprog.job.attempts import Timer
from jtmprog.job.job import Job
from jtmprog.job.preflight import preflight
from jtmprog.job.step import Done, JobStep
from jtmprog.job.steps import STEPS
from jtmprog.records.model import Step


def run_job(
    job: Job,
    steps: Sequence[JobStep] = STEPS,
    *,
    on_step: Callable[[Step], None] = lambda _step: None,
    await_contact: Callable[[], None] | None = None,
) -> None:
    """Returns only if the pack has passed. `await_contact` is called once the board has power."""
    _admit(job)
    if await_contact:
        with job.pack.fixture.opened(job.pack.port, golden=job.golden, needs=job.needs):
            await_contact()
    timed = Timer(job.attempt, job.pack.port.clock, on_step)
    with closing(timed), job.resources:
        try:
            for step in steps:
                if step.applies(job):
                    with timed(step.name) as record:
                        _run(job, step, record)
        except BaseException:
            # A pack that was found sealed is sealed again only if nothing in it has changed.
            if job.pack.tracker.has_written:
                job.pack.tracker.cancel_reseal()
            raise
        finally:
            if facts := job.pack.tracker.deviations:
                job.warn(f"This chip differs from {', '.join(facts)}, which cost time. Run `jtmprog bring-up`.")


def _admit(job: Job) -> None:
    """All that can be refused with no word to the pack."""
    port, attempt, final_test = job.pack.port, job.attempt, job.attempt.job == "accept"
    attempt.simulated, attempt.rework = port.simulated, job.policy.rework
    attempt.key_fingerprint = port.link.keys.fingerprint if port.link.keys else ""
    if job.scan or not final_test:
        job.parts = check_scan(job.golden, job.scan, port.backend.today())
    ready = preflight(job.pack, job.golden, final_test=final_test)
    job.needs, attempt.signer = ready.needs, ready.signer
    job.warn(*ready.warnings)
    admit(attempt, job.ledger, job.policy)
    job.pack.fixture.station.before(attempt)


def _run(job: Job, step: JobStep, record: Step) -> None:
    if step.saves_first:
        job.ledger.save(job.attempt)
    result = step.run(job)
    if isinstance(result, Done):
        record.status, record.detail = result.status, result.detail
    else:
        record.detail = result or ""
    if step.completes_writing and job.pack.tracker.has_written:
        job.pack.tracker.finish_write()
