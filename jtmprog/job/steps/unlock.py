"""Open the pack for the job."""

from jtmprog.job.job import Job
from jtmprog.job.step import step


@step("unlock")
def unlock(job: Job) -> str:
    found = job.gauge.access()
    job.gauge.take_over()
    return f"found {found}"
