"""The `accept` step: judge the cells on calibrated readings, which calibration has mostly taken already."""

from dataclasses import replace

from jtmprog.errors import BadInput, Refused
from jtmprog.gauges.abilities import Shippable
from jtmprog.gauges.polling import polls
from jtmprog.gauges.sampler import Observation
from jtmprog.golden.rules import pulse_current
from jtmprog.golden.sections import AcceptPlan
from jtmprog.job.acceptance import cell_voltages, limits
from jtmprog.job.acceptance.ac_resistance import ac_resistance_needs, judge_ac_resistance
from jtmprog.job.acceptance.failures import image_not_loaded, rejection
from jtmprog.job.acceptance.supply_current import judge_supply_current
from jtmprog.job.job import Job
from jtmprog.job.step import JobSetup, StepResult, step
from jtmprog.job.steps.self_discharge import certain_leak
from jtmprog.measure import REST, TAPS, Measurement, Needs, Stimulus

_LONGEST_SLEEP = 45.0  # a sleeping gauge may take two of its slow conversions to notice a load
_BY_KNOWN_VALUE = "by a gauge that was calibrated to a value that nobody measured"


def _check_bench(setup: JobSetup) -> None:
    """Refuse a bench that cannot measure what the image limits, and ask for a load pulse if calibration has none."""
    if setup.fixture.has_bare_board:
        return
    golden = setup.golden
    plan = golden.plan.accept or AcceptPlan()
    if plan.imbalance and not cell_voltages.gauge_tells_cells_apart(golden):
        _require_tap_meters(setup)
    setup.needs += ac_resistance_needs(golden, setup.bench)
    pulsed = any(each.current_ma and not each.taps_mv for each in setup.needs.stimuli)
    if plan.resistance and not pulsed:
        setup.needs += Needs((REST, Stimulus(current_ma=pulse_current(golden.profile, golden.plan, golden.values))))


def _require_tap_meters(setup: JobSetup) -> None:
    taps = cell_voltages.taps_of(setup.golden)
    if not taps or any(setup.bench.standing(tap) != "instrument" for tap in taps):
        raise BadInput(
            "The image limits the imbalance, and neither a calibrated gauge nor the bench measures each cell.",
            kind="bench",
            hint="Name a meter for each tap in the station file, or leave `imbalance` out.",
        )


def check_final_bench(setup: JobSetup) -> None:
    """There is no later test to leave the cells to, so the fixture must be able to judge them."""
    limited = limits.cell_limit_names(setup.golden)
    if setup.fixture.has_bare_board and limited:
        raise BadInput(
            f"The image limits {', '.join(limited)}, and this fixture is for a bare board, which has no cells.",
            kind="bench",
            hint="Run the final test on a fixture without `live_cells: false`.",
        )
    _check_bench(setup)


@step("accept", preflight=_check_bench)
def accept(job: Job) -> StepResult | str:
    """Judge a pack or board that has just been programmed and reset."""
    return _judge(job, [], after_reset=True)


@step("accept", preflight=check_final_bench)
def accept_finished(job: Job) -> StepResult | str:
    """Judge a finished pack, and whatever its gauge was left to finish by itself."""
    found = certain_leak(job)
    if job.plan.shipping and isinstance(job.gauge, Shippable):
        found += job.gauge.check_shipped(job.plan.shipping)
    return _judge(job, found, after_reset=False)


def _judge(job: Job, earlier: list[Measurement], *, after_reset: bool) -> StepResult | str:
    sampler = job.sampler
    if job.fixture.has_bare_board:
        seen = sampler.rest or sampler.load or observe_at_rest(job, after_reset)
        found = earlier + _judge_board(job, seen) + judge_supply_current(job.accept, sampler)
    else:
        sampler.release_cells()
        found = _judge_pack(job, sampler.rest or observe_at_rest(job, after_reset), earlier)
        if job.accept.supply_current and after_reset and "board" not in job.golden.stages:
            found.append(Measurement("supply_current", None, "µA", note="not measured: it needs a bare board"))
    job.report(*found)
    failed = [each for each in found if each.passed is False]
    if failed:
        raise rejection(failed, job.golden.chemistry)
    if not found:
        job.warn("The cells were not judged: only the EEPROM is wired, and the bench has no meter.")
        return StepResult("skipped", "nothing measures the cells")
    passed = sum(each.passed is True for each in found)
    return f"{passed} checks, as a {'board' if job.fixture.has_bare_board else 'pack'}"


def _judge_board(job: Job, seen: Observation) -> list[Measurement]:
    found = limits.judge_board(job.golden, seen)
    if "board" in job.golden.stages:  # the pack stage will judge the cells
        found = [each for each in found if each.name not in limits.cell_limit_names(job.golden)]
    if job.fixture.powers_board or any(each.taps_mv for each in job.needs.stimuli):
        return found
    # The bench does not simulate its cells, so it may have real ones after all.
    return found + limits.judge_supply(job.golden, seen)


def _judge_pack(job: Job, rest: Observation, earlier: list[Measurement]) -> list[Measurement]:
    """Judge the pack at rest, and then under load. No load is put on a pack that has already failed."""
    found = earlier + _note_unmeasured_reference(job, rest, limits.judge_pack(job.golden, rest))
    found += judge_ac_resistance(job.golden, job.sampler.bench)
    load = job.sampler.load
    passed_so_far = all(each.passed is not False for each in found + limits.judge_flags(rest))
    if load is None and job.accept.resistance and passed_so_far:
        load = observe_under_load(job)
    if load is not None:
        found.append(limits.judge_resistance(job.golden, rest, load))
    found += limits.judge_flags(rest, load)
    return found + limits.not_measured(job.golden, found) if found else []


def _note_unmeasured_reference(job: Job, rest: Observation, found: list[Measurement]) -> list[Measurement]:
    """Mark the readings of a gauge that was just calibrated to a stated value: it only repeats that value."""
    bench = job.sampler.bench
    stated = {each for each in job.needs.quantities if bench.standing(each) == "unmeasured"}
    doubted = []
    if "temperature" in stated:
        doubted.append("pack_temperature")
    if stated & {"voltage", *TAPS} and not cell_voltages.from_meters(job.golden, rest):
        doubted += ["imbalance", *(cell.name for cell in cell_voltages.from_best_source(job.golden, rest))]
    return [replace(each, note=_BY_KNOWN_VALUE) if each.name in doubted else each for each in found]


def _observe(job: Job) -> None:
    job.sampler.keep(job.sampler.await_fresh(job.sampler.reference_meters()))


def observe_at_rest(job: Job, after_reset: bool) -> Observation:
    """Read the gauge and the meters with no load on the pack."""
    sampler = job.sampler
    sampler.apply(REST)
    if job.has_gauge and after_reset:
        sampler.restarted()
    _observe(job)
    assert sampler.rest is not None
    if job.has_gauge and sampler.rest.vitals is None:
        raise image_not_loaded()
    return sampler.rest


def observe_under_load(job: Job) -> Observation:
    """Read the gauge and the meters during a load pulse, and switch the load off."""
    sampler = job.sampler
    current = pulse_current(job.profile, job.plan, job.golden.values)
    sampler.apply(Stimulus(current_ma=current))
    by_meters = len(sampler.instruments("voltage", "current")) == 2
    flowing = False
    for waited in polls(sampler.clock, 0 if by_meters else _LONGEST_SLEEP, sampler.period):
        _observe(job)
        assert sampler.load is not None
        flowing = limits.load_current(sampler.load) < 0.9 * current
        if flowing:
            if waited:  # the gauge has only just woken, on a conversion that was partly at rest
                sampler.disturb()
                _observe(job)
            break
    sampler.finish()
    if not flowing:
        raise Refused(
            f"The load of {-current:g} mA does not flow, so the resistance cannot be measured.",
            kind="implausible-reference",
            hint="Check the load and its leads, and that the protector has not tripped.",
        )
    assert sampler.load is not None
    return sampler.load
