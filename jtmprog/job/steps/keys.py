"""Give the pack the product's keys. They are written with the image."""

from jtmprog.gauges.abilities import key_values
from jtmprog.job.job import Job
from jtmprog.job.step import step


@step("keys", when=lambda job: key_values(job.gauge).raw)
def keys(job: Job) -> str:
    given = job.gauge.link.keys
    assert given is not None
    job.warn(*given.warnings)
    job.want(key_values(job.gauge))
    return "this pack's own" if given.per_pack else "the product's"
