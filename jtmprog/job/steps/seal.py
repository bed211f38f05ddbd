"""The `seal` step: run the shipping sequence and seal the pack, or check the seal at the final test."""

from jtmprog.errors import BadInput, Refused, Unsupported
from jtmprog.gauges.abilities import Keyed, Shippable
from jtmprog.gauges.gauge import Access
from jtmprog.job.acceptance.charge import shipping_plan, stated_charge_warning
from jtmprog.job.job import Job
from jtmprog.job.step import JobSetup, StepResult, step


def _check_setup(setup: JobSetup) -> None:
    gauge = setup.gauge
    plan = setup.golden.plan
    if plan.seal and not gauge.reads_back and not plan.seal_on_partial_verify:
        raise Refused(
            "Over this port only some fields can be read back, which is not enough to seal a pack.",
            kind="no-port",
            hint="Give --eeprom-port, or accept it with `seal_on_partial_verify: true` in the image.",
        )
    if plan.shipping and not isinstance(gauge, Shippable):
        raise Unsupported(f"The {gauge.title} has no shipping sequence.", hint="Leave `shipping` out of the image.")
    if plan.shipping and plan.shipping.vfc_calibration != "none" and not setup.fixture.spec.live_cells:
        raise Refused(
            "The VFC calibration needs power for ten minutes, and this bare board loses it when the job ends.",
            kind="loses-power",
            hint="Leave `vfc_calibration` to the station that has the finished pack.",
        )
    if plan.shipping and plan.shipping.remaining_capacity == "measured" and not setup.fixture.spec.live_cells:
        raise BadInput(
            "The image ships the measured charge, and this fixture is for a bare board, which has no cells.",
            kind="bench",
            hint="Give the image `stages`, so that the pack stage seals the pack once its cells are on.",
        )


@step("seal", when=lambda job: job.plan.seal or job.plan.shipping, preflight=_check_setup, saves_first=True)
def seal(job: Job) -> StepResult | str:
    """Seal the pack, after the part of its shipping sequence that needs it open."""
    gauge = job.gauge
    plan = job.plan
    job.shipped = plan.shipping is not None and not job.fixture.simulated_board and gauge.access() != Access.SEALED
    _warn(job)
    if plan.shipping and job.shipped and isinstance(gauge, Shippable):
        gauge.ship(shipping_plan(job.golden, job.attempt.measurements), seal=plan.seal)
    elif plan.seal:
        gauge.seal()
    return "confirmed" if plan.seal else StepResult("skipped", "the image leaves the pack open")


def _warn(job: Job) -> None:
    if job.plan.seal and isinstance(job.gauge, Keyed):
        factory = ", ".join(job.gauge.factory_keys(job.memory))
        if factory:
            job.warn(f"Sealing with the factory's {factory} key(s), which anyone can look up. Give --keys.")
    if job.plan.shipping and job.fixture.simulated_board:
        job.warn("A simulated bare board loses its power with the bench, so the shipping sequence was not run.")
    elif job.plan.shipping and not job.shipped:
        job.warn("The pack was already sealed, so its shipping sequence was not run, nor checked.")
    wrong_charge = stated_charge_warning(job.golden, job.attempt.measurements)
    if wrong_charge:
        job.warn(wrong_charge)
