"""The `check` step of programming: read what the pack holds, before anything is written."""

from jtmprog.errors import Refused
from jtmprog.golden.rules import implausible_constants
from jtmprog.job.job import Job
from jtmprog.job.step import step
from jtmprog.profile.values import Values, compare, is_valid


@step("check")
def read_pack(job: Job) -> str:
    """Record the pack's fields, and refuse calibration constants that cannot be right."""
    golden = job.golden
    job.memory = job.gauge.read(golden.values.fields.values())
    held = golden.profile.decode(job.memory, golden.values.raw)
    job.attempt.before = held.shown()
    if is_valid(golden.profile.plain_fields, job.memory):
        _require_plausible(job, held)
    job.preserve(job.memory)
    found = compare(golden.values, job.memory)
    return f"{len(found.differences)} fields differ" if found.differences else "already matches the image"


def preserve_constants(job: Job) -> None:
    """Read the calibration constants that the pack has now, which `verify` will then expect."""
    job.preserve(job.gauge.read(field for field in job.wanted.fields.values() if field.owner == "calibration"))
    _require_plausible(job, job.expected)


def _require_plausible(job: Job, held: Values) -> None:
    problems = implausible_constants(job.profile, held)
    if problems:
        hint = "Check that the image is for this board. If it is, put a nominal gain in with `jtmprog df set`."
        raise Refused(f"In this pack, {problems[0]}", kind="implausible-constant", hint=hint)
