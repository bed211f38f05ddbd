"""The `ship` and `vfc_calibration` steps: leave the pack in its state for storage."""

from jtmprog.gauges.abilities import Shippable
from jtmprog.job.acceptance.charge import shipping_plan
from jtmprog.job.job import Job
from jtmprog.job.step import StepResult, step


def _goes_to_sleep(job: Job) -> bool:
    return job.plan.shipping is not None and job.plan.shipping.wants_silence and not job.fixture.simulated_board


@step("ship", when=_goes_to_sleep)
def ship(job: Job) -> str:
    """Put the pack to sleep. Any bus traffic after this would wake it."""
    assert isinstance(job.gauge, Shippable)
    return job.gauge.put_to_sleep(shipping_plan(job.golden, job.attempt.measurements))


def _has_started_vfc(job: Job) -> bool:
    return job.shipped and job.plan.shipping is not None and job.plan.shipping.vfc_calibration != "none"


@step("vfc_calibration", when=_has_started_vfc)
def vfc_calibration(job: Job) -> StepResult:
    """Record that the shipping sequence has started a calibration, which the gauge finishes by itself."""
    return StepResult("started", "it takes 8 to 10 minutes, off the fixture; `verify --accept` confirms it")
