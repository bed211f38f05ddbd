"""The `reset` step: restart the gauge, so that `verify` reads what the pack has really stored."""

from jtmprog.gauges.gauge import Access
from jtmprog.job.job import Job
from jtmprog.job.step import StepResult, step


@step("reset")
def reset(job: Job) -> StepResult | None:
    """Restart the gauge, unless it is sealed."""
    if job.gauge.access() == Access.SEALED:
        return StepResult("skipped", "it is sealed, and nothing was written")
    why_not = job.gauge.restart()
    return StepResult("skipped", why_not) if why_not else None
