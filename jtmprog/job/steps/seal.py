"""Seal the pack, with whatever its shipping state needs done while it is still open."""

from jtmprog.gauges.abilities import Keyed, Shippable
from jtmprog.gauges.gauge import Access
from jtmprog.job.job import Job
from jtmprog.job.step import Done, step


def _applies(job: Job) -> bool:
    return job.plan.seal or job.plan.shipping is not None


def _warn(job: Job) -> None:
    gauge, plan = job.gauge, job.plan
    if plan.seal and isinstance(gauge, Keyed) and (factory := gauge.factory_keys(job.memory)):
        job.warn(f"Sealing with the factory's {', '.join(factory)} key(s), which anyone can look up. Give --keys.")
    if plan.shipping and not job.shipped:
        job.warn("The pack was already sealed, so its shipping sequence was not run, nor checked.")


@step("seal", when=_applies, saves_first=True)
def seal(job: Job) -> Done | str:
    gauge, plan = job.gauge, job.plan
    job.shipped = plan.shipping is not None and gauge.access() != Access.SEALED
    _warn(job)
    if plan.shipping and job.shipped and isinstance(gauge, Shippable):
        gauge.ship(plan.shipping, seal=plan.seal)
    elif plan.seal:
        gauge.seal()
    return "confirmed" if plan.seal else Done("skipped", "the image leaves the pack open")
