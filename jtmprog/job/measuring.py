"""The job that only measures a finished pack, for a gauge study or a check against a reference pack.

It writes nothing to the pack, calls no hook, and saves a record only to quarantine a pack that is unsafe.
"""

import zlib
from collections.abc import Callable
from dataclasses import replace

from jtmprog.errors import JtmprogError, StoreError
from jtmprog.job.job import Job
from jtmprog.job.runner import run_job
from jtmprog.job.step import StepList
from jtmprog.job.steps.identify import identify_after_storage
from jtmprog.job.steps.identity import check_identity
from jtmprog.job.steps.measure import compare_meters, measure_at_rest, measure_resistance, sleep_afterwards
from jtmprog.job.steps.provenance import check_provenance
from jtmprog.job.steps.screen import screen
from jtmprog.records import entry, model, notes
from jtmprog.records.model import Step, folded
from jtmprog.station.config import FixtureSpec

# A `sim:` port makes the pack from its barcode, so there is no other pack that it could be.
_check_identity = replace(
    check_identity, applies=lambda job: check_identity.applies(job) and not job.port.backend.fresh_each_time
)
_AT_REST = (identify_after_storage, sleep_afterwards, _check_identity, check_provenance, screen, measure_at_rest)
STUDY_STEPS = StepList("measure", checks=(*_AT_REST, measure_resistance), finish=())
REFERENCE_STEPS = StepList("measure", checks=(*_AT_REST, compare_meters, measure_resistance), finish=())


def takes_packs(fixture: FixtureSpec) -> bool:
    """Return whether a finished pack may be put on the fixture. One for bare boards has cell simulators."""
    return fixture.live_cells and fixture.stage != "board"


def measure_pack(
    job: Job,
    step_list: StepList,
    seating: int,
    await_contact: Callable[[], None],
    on_step: Callable[[Step], None] = lambda _step: None,
) -> None:
    """Measure the pack, into the attempt. `seating` counts the earlier readings, and seeds a simulator's noise."""
    attempt = job.attempt
    backend = job.port.backend
    if backend.fresh_each_time:
        pack = folded(attempt.barcode)
        backend.finished_pack(zlib.crc32(pack.encode()), zlib.crc32(f"{pack}/{attempt.fixture}/{seating}".encode()))
    # A pack that is only held may be measured: a reference pack is usually held, so that it cannot ship.
    found = job.ledger.history(attempt.barcode, simulated=job.port.simulated).disposition()
    refusal = entry.status_refusal(attempt.barcode, found, rework=False)
    if refusal and refusal.kind != "held":
        raise refusal
    try:
        run_job(job, step_list, on_step=on_step, await_contact=await_contact)
    except JtmprogError as error:
        if error.kind == "unsafe":
            _quarantine(job, error)
        raise


def _quarantine(job: Job, error: JtmprogError) -> None:
    """Save the `unsafe` result at once. A note counts in no yield, and the disposition reads it."""
    record = replace(job.attempt, outcome="error", finished=model.utc_now(), simulated=job.port.simulated)
    record.error_kind = error.kind
    record.error_message = error.message
    try:
        notes.add(job.ledger.store, [record])
    except StoreError as failure:
        error.warnings.append(f"{record.barcode} could not be quarantined in the records. {failure.message}")
