"""Judge the pack on calibrated readings. Calibration has mostly taken them already, so this costs no time."""

from dataclasses import replace

from jtmprog.errors import Refused
from jtmprog.gauges.abilities import Shippable
from jtmprog.gauges.gauge import Access
from jtmprog.gauges.polling import polls
from jtmprog.gauges.sampler import Observation
from jtmprog.golden.rules import pulse_current
from jtmprog.job.acceptance import cells, limits
from jtmprog.job.acceptance.verdicts import not_running, rejection
from jtmprog.job.job import Job
from jtmprog.job.step import Done, step
from jtmprog.measure import REST, TAPS, Measurement, Stimulus

_LONGEST_SLEEP = 45.0  # a sleeping gauge may take two of its slow conversions to notice a load
_BY_KNOWN_VALUE = "by a gauge that was calibrated to a value that nobody measured"


@step("accept")
def accept(job: Job) -> Done | str:
    found = _as_shipped(job) if job.attempt.job == "accept" else []
    if job.pack.fixture.has_bare_board:
        found, detail = found + _of_board(job), "as a board"
    else:
        job.sampler.release_cells()
        found, detail = _of_pack(job, found), "as a pack"
    job.report(*found)
    if failed := [each for each in found if each.passed is False]:
        raise rejection(failed, job.golden.chemistry)
    if not found:
        job.warn("The cells were not judged: only the EEPROM is wired, and the bench has no meter.")
        return Done("skipped", "nothing measures the cells")
    return f"{sum(each.passed is True for each in found)} checks, {detail}"


def _as_shipped(job: Job) -> list[Measurement]:
    if job.plan.seal and job.gauge.access() != Access.SEALED:
        job.warn("The image seals, and this pack is not sealed. The final test judges cells, and finishes no pack.")
    if job.plan.shipping and isinstance(job.gauge, Shippable):
        return job.gauge.check_shipped(job.plan.shipping)
    return []


def _of_board(job: Job) -> list[Measurement]:
    seen = job.sampler.rest or job.sampler.load or _at_rest(job)
    found = limits.of_board(job.golden, seen)
    if job.pack.fixture.powers_board or any(each.taps_mv for each in job.needs.stimuli):
        return found
    # The bench gives it no cells, so it may have real ones after all.
    return found + limits.of_supply(job.golden, seen)


def _of_pack(job: Job, so_far: list[Measurement]) -> list[Measurement]:
    """No load is put on a pack that has already failed."""
    rest = job.sampler.rest or _at_rest(job)
    found = so_far + _owning_up(job, rest, limits.of_pack(job.golden, rest))
    load = job.sampler.load
    if load is None and job.accept.resistance and all(each.passed is not False for each in found + limits.flags(rest)):
        load = _under_load(job)
    if load is not None:
        found.append(limits.resistance(job.golden, rest, load))
    found += limits.flags(rest, load)
    return found + limits.unseen(job.golden, found) if found else []


def _owning_up(job: Job, rest: Observation, found: list[Measurement]) -> list[Measurement]:
    """A gauge that was just made to read a known value says that value back, whatever the truth is."""
    bench = job.sampler.bench
    known = {each for each in job.needs.quantities if bench.standing(each) == "unmeasured"}
    doubted = []
    if "temperature" in known:
        doubted.append("pack_temperature")
    if known & {"voltage", *TAPS} and cells.is_by_gauge(job.golden, rest):
        doubted += ["imbalance", *(cell.name for cell in cells.by_best(job.golden, rest))]
    return [replace(each, note=_BY_KNOWN_VALUE) if each.name in doubted else each for each in found]


def _observe(job: Job) -> None:
    job.sampler.keep(job.sampler.await_fresh(job.sampler.witnesses()))


def _at_rest(job: Job) -> Observation:
    sampler = job.sampler
    sampler.apply(REST)
    if job.has_gauge and job.attempt.job != "accept":
        sampler.restarted()
    _observe(job)
    assert sampler.rest is not None
    if job.has_gauge and sampler.rest.vitals is None:
        raise not_running()
    return sampler.rest


def _under_load(job: Job) -> Observation:
    sampler, current = job.sampler, pulse_current(job.golden.profile, job.plan, job.golden.values)
    sampler.apply(Stimulus(current_ma=current))
    by_meters = len(sampler.instruments("voltage", "current")) == 2
    for waited in polls(sampler.clock, 0 if by_meters else _LONGEST_SLEEP, sampler.period):
        _observe(job)
        assert sampler.load is not None
        if flowing := limits.current_of(sampler.load) < 0.9 * current:
            if waited:  # it has only just woken, on a conversion that was partly at rest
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
