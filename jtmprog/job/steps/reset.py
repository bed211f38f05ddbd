"""Restart the gauge, so that what is read next is what the pack has kept."""

from jtmprog.gauges.gauge import Access
from jtmprog.job.job import Job
from jtmprog.job.step import Done, step


@step("reset")
def reset(job: Job) -> Done | None:
    if job.gauge.access() == Access.SEALED:
        return Done("skipped", "it is sealed, and nothing was written")
    why_not = job.gauge.restart()
    return Done("skipped", why_not) if why_not else None
