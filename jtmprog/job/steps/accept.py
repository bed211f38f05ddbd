"""Judge the pack on calibrated readings. Calibration has mostly taken them already, so this costs no time."""

from jtmprog.errors import PackFailed, Refused
from jtmprog.gauges.abilities import Shippable
from jtmprog.gauges.sampler import Observation
from jtmprog.gauges.waiting import polls
from jtmprog.image.golden.rules import pulse_current
from jtmprog.job import limits
from jtmprog.job.job import Job
from jtmprog.job.step import Done, step
from jtmprog.job.steps.screen import CHARGE, UNSAFE
from jtmprog.measure import REST, Measurement, Stimulus

_LONGEST_SLEEP = 45.0  # a sleeping gauge may take two of its slow conversions to notice a load


@step("accept")
def accept(job: Job) -> Done | str:
    found = []
    if job.attempt.job == "accept" and job.plan.shipping and isinstance(job.gauge, Shippable):
        found = job.gauge.check_shipped(job.plan.shipping)
    if job.pack.workbench.has_bare_board:
        found += limits.of_board(job.golden, job.sampler.rest or job.sampler.load or _at_rest(job))
        detail = "as a board"
    else:
        job.sampler.release_cells()
        found, detail = _of_pack(job, found), "as a pack"
    job.report(*found)
    _require_passed(job, found)
    if not found:
        job.warn("The cells were not judged: only the EEPROM is wired, and the bench has no meter.")
        return Done("skipped", "nothing measures the cells")
    return f"{sum(each.passed is True for each in found)} checks, {detail}"


def _of_pack(job: Job, so_far: list[Measurement]) -> list[Measurement]:
    """No load is put on a pack that has already failed."""
    rest = job.sampler.rest or _at_rest(job)
    found = so_far + limits.of_pack(job.golden, rest)
    load = job.sampler.load
    if load is None and job.accept.resistance and all(each.passed is not False for each in found + limits.flags(rest)):
        load = _under_load(job)
    if load is not None:
        found.append(limits.resistance(job.golden, rest, load))
    return found + limits.flags(rest, load)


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
        message = "The gauge does not run on this image: its cells, chemistry or design voltage are another product's."
        raise PackFailed(message, kind="mismatch", hint="Check the image. A new one is loaded by a power cycle.")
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


def _require_passed(job: Job, found: list[Measurement]) -> None:
    failed = [each for each in found if each.passed is False]
    if not failed:
        return
    message = "The pack is out of limits: " + "; ".join(map(_explained, failed)) + "."
    voltages = [each for each in failed if each.name.startswith("cell_") and each.unit == "mV"]
    if any((each.value or 0) > job.golden.chemistry.rest_max for each in voltages):
        raise PackFailed(message, kind="unsafe", hint=UNSAFE)
    if voltages == failed and all((each.value or 0) < (each.low or 0) for each in voltages):
        raise PackFailed(message, kind="needs-charge", hint=CHARGE)
    raise PackFailed(message, kind="not-accepted")


def _explained(found: Measurement) -> str:
    assert found.value is not None
    if not found.unit:
        return f"{found.name} is {'yes' if found.value else 'no'}"
    if found.low is not None and found.value < found.low:
        return f"{found.name} is {found.value:g} {found.unit}, under {found.low:g}"
    return f"{found.name} is {found.value:g} {found.unit}, over {found.high:g}"
