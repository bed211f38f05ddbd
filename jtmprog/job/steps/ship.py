"""Leave the pack in its state for storage. Any traffic after this would end that state."""

from jtmprog.gauges.abilities import Shippable
from jtmprog.job.job import Job
from jtmprog.job.step import Done, step


@step("ship", when=lambda job: job.plan.shipping and job.plan.shipping.wants_silence)
def ship(job: Job) -> str:
    assert job.plan.shipping and isinstance(job.gauge, Shippable)
    return job.gauge.put_to_sleep(job.plan.shipping)


def _has_started_vfc(job: Job) -> bool:
    return job.shipped and job.plan.shipping is not None and job.plan.shipping.vfc_calibration != "none"


@step("vfc_calibration", when=_has_started_vfc)
def vfc_calibration(job: Job) -> Done:
    return Done("started", "it takes 8 to 10 minutes, off the fixture; `verify --accept` confirms it")
