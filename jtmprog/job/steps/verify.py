"""Read everything back."""

from jtmprog.errors import ChipDiffers
from jtmprog.job.job import Job
from jtmprog.job.step import Done, step
from jtmprog.profile.values import Comparison, Values, compare
from jtmprog.service.pack import require_match


@step("verify", completes_writing=True)
def verify(job: Job) -> Done | str:
    golden = job.golden
    job.memory = job.gauge.read(golden.values.fields.values())
    job.attempt.after = golden.profile.decode(job.memory, golden.values.raw).shown()
    found = compare(_allowing_wander(job), job.memory)
    _require_no_wider_wander(job, found)
    require_match(found, "After the reset")
    detail = f"{len(found.rows) - len(found.unchecked)} fields match"
    if not found.unchecked:
        return detail
    job.warn(f"Verification is partial. Not checked: {', '.join(found.unchecked)}.")
    return Done("partial", f"{detail}; {len(found.unchecked)} could not be read")


def _allowing_wander(job: Job) -> Values:
    """What the chip has moved by itself, and no further than it may, is expected as it now is."""
    expected = job.expected
    raw = dict(expected.raw)
    for field, value in expected.stored():
        found, allowed = field.get(job.memory), job.golden.profile.spec.fields[field.name].wander
        if allowed and isinstance(found, int) and abs(found - int(value)) <= allowed:
            raw[field.name] = found
    return expected.with_raw(raw)


def _require_no_wider_wander(job: Job, found: Comparison) -> None:
    rows = found.differences
    if rows and all(job.golden.profile.spec.fields[row.field].wander for row in rows):
        message = f"The chip has moved {rows[0].field} by itself, from {rows[0].expected} to {rows[0].found}."
        raise ChipDiffers(message, "settings.offset_wanders")
