"""Open the bench and the visit, and refuse another chip than the image is for."""

from jtmprog.gauges.abilities import Versioned
from jtmprog.gauges.sampler import Sampler
from jtmprog.job.acceptance.cells import calibrates_taps, gauge_sees_cells, taps_of
from jtmprog.job.acceptance.verdicts import require_versions
from jtmprog.job.job import Job
from jtmprog.job.step import step
from jtmprog.measure import Quantity
from jtmprog.station.fixture import permit


@step("identify")
def identify(job: Job) -> str:
    port, golden, attempt = job.pack.port, job.golden, job.attempt
    opened = job.resources.enter_context(job.pack.fixture.opened(port, golden=golden, needs=job.needs))
    permit(opened, job.needs, golden.values)
    bench = port.observed(opened)
    job.resources.callback(lambda: attempt.instruments.update(bench.identities()))
    attempt.instruments |= bench.identities()
    job.gauge = job.resources.enter_context(job.pack.visit(barcode=attempt.barcode))
    job.sampler = Sampler(job.gauge, bench, golden.values, _meters_at_rest(job))
    if job.pack.fixture.has_bare_board and job.needs.stimuli and job.needs.stimuli[0].taps_mv:
        job.sampler.apply(job.needs.stimuli[0])  # which is how it is powered, so that is steady by the time it counts
    if attempt.job == "accept":  # the pack has been asleep, perhaps for months
        job.sampler.restarted()
    elif attempt.steps and job.has_gauge:  # the protection test has just driven its cells to their limits
        job.sampler.disturb()
    if isinstance(job.gauge, Versioned):
        versions = job.gauge.versions()
        attempt.versions = {name: f"0x{number:04X}" for name, number in versions.items()}
        require_versions(job.accept, versions)
    return job.gauge.title


def _meters_at_rest(job: Job) -> tuple[Quantity, ...]:
    """Those that help to judge the cells, if the bench has them."""
    if gauge_sees_cells(job.golden) and calibrates_taps(job.golden):
        return "voltage", "temperature"
    return "voltage", "temperature", *taps_of(job.golden)
