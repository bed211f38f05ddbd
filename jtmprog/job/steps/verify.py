"""The `verify` step: read the pack's fields back, and compare them with the image."""

from jtmprog.errors import ChipDiffers, PackFailed, Refused
from jtmprog.job.job import Job
from jtmprog.job.step import StepResult, step
from jtmprog.profile.values import Comparison, Values, compare
from jtmprog.service.pack import require_match


@step("verify", completes_writing=True)
def verify(job: Job) -> StepResult | str:
    """Check every field after the reset, the pack's identity, keys and calibration included."""
    values = job.golden.values
    job.memory = job.gauge.read(values.fields.values())
    job.attempt.after = job.profile.decode(job.memory, values.raw).shown()
    found = compare(_allowing_wander(job), job.memory)
    _require_no_wider_wander(job, found)
    require_match(found, "After the reset")
    detail = f"{len(found.rows) - len(found.unchecked)} fields match"
    if not found.unchecked:
        return detail
    job.warn(f"Verification is partial. Not checked: {', '.join(found.unchecked)}.")
    return StepResult("partial", f"{detail}; {len(found.unchecked)} could not be read")


@step("verify")
def verify_finished(job: Job) -> str:
    """Check that the pack's making was finished, and every field that can be read without unlocking it."""
    _require_made(job)
    values = job.golden.values
    learnt = job.gauge.learnt_fields()
    found = job.gauge.compare_as_found(values.only(name for name in values.raw if name not in learnt))
    job.attempt.before = {row.field: str(row.found) for row in found.differences}
    require_match(found, "The pack does not match the image")
    _require_wrong_fields_read(job, found)
    return f"{len(found.rows) - len(found.unchecked)} readable fields match"


def _require_made(job: Job) -> None:
    """The final test repeats no earlier stage, so it cannot pass a pack that one of them failed or left unfinished."""
    if job.disposition and any(fault.kind != "final" for fault in job.disposition.faults):
        message = f"{job.attempt.barcode} has not been made successfully. {job.disposition.reason}"
        raise PackFailed(message, kind="not-made", hint="Send it back to the station that it has to pass.")


def _require_wrong_fields_read(job: Job, found: Comparison) -> None:
    """A test that cannot read a field must not clear an earlier test's finding that the field is wrong."""
    faults = job.disposition.faults if job.disposition else ()
    mismatches = {fault.id for fault in faults if fault.error_kind == "mismatch"}
    if not mismatches:
        return
    earlier = job.ledger.history(job.attempt.barcode, simulated=job.attempt.simulated).tests
    unread = [name for test in earlier if test.id in mismatches for name in test.before if name in found.unchecked]
    if unread:
        message = f"An earlier final test found {unread[0]} wrong, and this one cannot read it."
        raise Refused(message, kind="no-port", hint="Test it with the same ports as then, or program it with --rework.")


def _allowing_wander(job: Job) -> Values:
    """Return the expected values, allowing for fields that the chip may move by itself within a set distance."""
    expected = job.expected
    raw = dict(expected.raw)
    for field, value in expected.stored():
        found = field.get(job.memory)
        allowed = _wander(job, field.name)
        if allowed and isinstance(found, int) and abs(found - int(value)) <= allowed:
            raw[field.name] = found
    return expected.with_raw(raw)


def _wander(job: Job, name: str) -> int:
    return job.profile.spec.fields[name].wander


def _require_no_wider_wander(job: Job, found: Comparison) -> None:
    rows = found.differences
    if rows and all(_wander(job, row.field) for row in rows):
        message = f"The chip has moved {rows[0].field} by itself, from {rows[0].expected} to {rows[0].found}."
        raise ChipDiffers(message, "settings.offset_wanders")
