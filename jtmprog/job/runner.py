"""Runs a step list on one pack: admits the pack, times each step, and saves the record before each change."""

from collections.abc import Callable
from contextlib import closing

from jtmprog.job.admission import admit, check_scan, with_components
from jtmprog.job.attempts import Timer
from jtmprog.job.components import admit_components
from jtmprog.job.job import Job
from jtmprog.job.preflight import preflight
from jtmprog.job.step import JobStep, StepList, StepResult
from jtmprog.records.model import TEST_JOBS, Components, Stage, Step


def run_job(
    job: Job,
    step_list: StepList,
    *,
    on_step: Callable[[Step], None] = lambda _step: None,
    await_contact: Callable[[], None] | None = None,
) -> None:
    """Run the steps, and return only if the pack has passed. `await_contact` is called once the board has power."""
    _admit(job, step_list)
    if await_contact:
        with job.fixture.opened(job.port, golden=job.golden, needs=job.needs):
            await_contact()
    timed = Timer(job.attempt, job.port.clock, on_step)
    with closing(timed), job.resources:
        try:
            for step in step_list.steps:
                if step.applies(job):
                    with timed(step.name) as record:
                        _run_step(job, step, record)
        except BaseException:
            # A pack that was found sealed is sealed again only if nothing in it has changed.
            if job.pack.tracker.has_written:
                job.pack.tracker.cancel_reseal()
            raise
        finally:
            _warn_of_deviations(job, job.pack.tracker.deviations)


def _admit(job: Job, step_list: StepList) -> None:
    """Make every check that needs no bus traffic: the scan, the set-up, the pack's history and the `before` hook."""
    attempt = job.attempt
    keys = job.port.link.keys
    attempt.simulated = job.port.simulated
    attempt.simulated_rest = job.pack.simulated_rest
    attempt.rework = job.policy.rework
    attempt.key_fingerprint = keys.fingerprint if keys else ""
    if job.scan or len(job.golden.stages) > 1 or not step_list.barcode_optional:
        job.barcode_parts = check_scan(job.golden, job.scan, job.today, step_list.stage)
    ready = preflight(job.pack, job.golden, step_list)
    job.needs = ready.needs
    attempt.signer = ready.signer
    job.warn(*ready.warnings)
    job.fixture.station.require_badge(attempt.operator)
    admit_components(attempt, job.golden, job.scan.components if job.scan else {}, job.ledger, job.policy)
    job.disposition = admit(attempt, job.ledger, job.policy)
    if attempt.stage == "pack":
        job.barcode_parts = with_components(job.golden, job.barcode_parts, _all_components(job), job.today)
    for step in step_list.steps:
        step.admit(job)
    if attempt.job in TEST_JOBS:
        job.fixture.station.before(attempt)


def _all_components(job: Job) -> Components:
    """Return the pack's components with those on its board, since identity fields can take either."""
    attempt = job.attempt
    if not job.golden.components("board"):
        return attempt.components
    fitting: dict[Stage, Components] = {"pack": attempt.components}
    return job.ledger.history(attempt.barcode, simulated=attempt.simulated, fitting=fitting).components


def _run_step(job: Job, step: JobStep, record: Step) -> None:
    if step.saves_first:
        job.ledger.save(job.attempt)
    result = step.run(job)
    if isinstance(result, StepResult):
        record.status = result.status
        record.detail = result.detail
    else:
        record.detail = result or ""
    if step.completes_writing and job.pack.tracker.has_written:
        job.pack.tracker.finish_write()


def _warn_of_deviations(job: Job, facts: list[str]) -> None:
    if facts:
        job.warn(f"This chip differs from {', '.join(facts)}, which cost time. Run `jtmprog bring-up`.")
