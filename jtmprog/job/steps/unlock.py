"""The `unlock` step: unseal the pack for programming."""

from jtmprog.gauges.abilities import Routed
from jtmprog.job.job import Job
from jtmprog.job.step import JobSetup, step


def _check_route(setup: JobSetup) -> None:
    if isinstance(setup.gauge, Routed):
        setup.gauge.check_route()


@step("unlock", preflight=_check_route)
def unlock(job: Job) -> str:
    """Get full access, and record the access level that the pack had."""
    found = job.gauge.access()
    job.gauge.take_over()
    return f"found {found}"
