"""The steps that take the final test's readings of a finished pack, and pass no verdict on it."""

from itertools import accumulate
from statistics import fmean

from jtmprog.errors import PackFailed
from jtmprog.gauges.abilities import Shippable
from jtmprog.interrupt import cleaning_up
from jtmprog.job.acceptance import cell_voltages, limits
from jtmprog.job.acceptance.ac_resistance import judge_ac_resistance
from jtmprog.job.acceptance.failures import rejection
from jtmprog.job.job import Job
from jtmprog.job.step import step
from jtmprog.job.steps.accept import check_final_bench, observe_at_rest, observe_under_load
from jtmprog.measure import Measurement, Quantity, unit_of
from jtmprog.records.model import Step

_CONVERSIONS = 4  # averaged, since a gauge reads in whole mV and has noise of about that size


@step("prepare", when=lambda job: job.plan.shipping and job.plan.shipping.wants_silence)
def sleep_afterwards(job: Job) -> str:
    """Arrange that a finished pack goes back to its shipping state, however the job ends."""
    gauge = job.gauge
    shipping = job.plan.shipping
    assert shipping is not None
    if not isinstance(gauge, Shippable) or (job.plan.seal and gauge.shows_seal() is False):
        return "not sealed, so it is left awake for its next stage"

    def put_to_sleep() -> None:
        job.sampler.finish()
        job.attempt.steps.append(Step("ship", "passed", detail=gauge.put_to_sleep(shipping)))

    job.resources.enter_context(cleaning_up(put_to_sleep, "put the pack back to sleep"))
    return "it goes back to sleep afterwards"


@step("measure", preflight=check_final_bench)
def measure_at_rest(job: Job) -> None:
    """Read the pack at rest. A reading that is out of limits is kept, unless the pack must not be loaded."""
    rest = observe_at_rest(job, after_reset=False)
    found = limits.judge_pack(job.golden, rest)
    job.report(*found)
    chemistry = job.golden.chemistry
    failed = [each for each in found if each.passed is False]
    error = rejection(failed, chemistry)
    cells = cell_voltages.from_best_source(job.golden, rest)
    is_flat = any(cell.mv + cell.error < chemistry.rest_min for cell in cells)
    if error.kind == "unsafe" or is_flat or "cell_count" in (each.name for each in failed):
        raise error
    flags = [each.name for each in limits.judge_flags(rest) if not each.passed]
    if flags:
        raise PackFailed(f"The gauge reports a fault: {', '.join(flags)}.", hint="Use a good pack.")


@step("measure")
def compare_meters(job: Job) -> None:
    """Read each meter against the pack's own gauge. The difference holds while the pack's voltage falls."""
    sampler = job.sampler
    quantities = sampler.instruments("voltage", "temperature", *cell_voltages.taps_of(job.golden))
    differences: dict[Quantity, list[float]] = {}
    voltages = []
    for _ in range(_CONVERSIONS if quantities else 0):
        sampler.await_another()
        meters = sampler.await_fresh(quantities)
        vitals = job.gauge.vitals(job.golden.values)
        if vitals is None:
            continue
        by_gauge: dict[Quantity, float] = {"voltage": vitals.voltage_mv, "temperature": vitals.temperature_c}
        if len(vitals.cells_mv) == job.golden.cells:
            by_gauge |= zip(cell_voltages.taps_of(job.golden), accumulate(vitals.cells_mv), strict=False)
        for quantity in quantities:
            if quantity in by_gauge:
                differences.setdefault(quantity, []).append(meters[quantity] - by_gauge[quantity])
        if "voltage" in meters:
            voltages.append(meters["voltage"])
    for quantity, each in differences.items():
        job.report(Measurement(f"{quantity}_meter_offset", round(fmean(each), 2) + 0.0, unit_of(quantity)))
    if voltages:
        job.report(Measurement("terminals", round(fmean(voltages), 2), "mV"))


@step("measure")
def measure_resistance(job: Job) -> None:
    """Read the resistance, as far as the final test would."""
    job.report(*judge_ac_resistance(job.golden, job.sampler.bench))
    if not job.accept.resistance:
        job.warn("The resistance is not measured, since the image has no `accept.resistance`.")
        return
    rest = job.sampler.rest
    assert rest is not None
    load = observe_under_load(job)
    job.report(limits.judge_resistance(job.golden, rest, load))
    if "current" in load.meters:
        job.report(Measurement("load_current", round(-load.meters["current"], 2), "mA"))
