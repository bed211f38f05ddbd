"""The pack stage's `calibrate` step: keep the board's calibration, and check it against the meters."""

from jtmprog.errors import BadInput, PackFailed, Unsupported
from jtmprog.gauges.abilities import Calibratable, CalibrationCheck
from jtmprog.gauges.gauge import Gauge
from jtmprog.golden import Golden
from jtmprog.golden.rules import pulse_current
from jtmprog.golden.sections import CalibrationPlan
from jtmprog.job.acceptance.cell_voltages import taps_of
from jtmprog.job.acceptance.failures import image_not_loaded
from jtmprog.job.job import Job
from jtmprog.job.step import JobSetup, step
from jtmprog.job.steps.screen import is_unscreened
from jtmprog.measure import Bench, Measurement

_UNITS = {"current": "mA", "temperature": "°C"}


def _calibrated_channels(golden: Golden) -> CalibrationPlan:
    """Return the image's plan, with every channel that the board stage has calibrated."""
    plan = golden.plan.calibration
    assert plan is not None
    if not golden.profile.common.calibrates_together:
        return plan
    return CalibrationPlan.everything().model_copy(update={name: value for name, value in plan if value is not None})


def _unmetered(golden: Golden, bench: Bench) -> list[str]:
    """Return the calibrated channels that this fixture has no meter for. Voltage is never left out."""
    plan = _calibrated_channels(golden)
    standings = {"current": bench.standing("current"), "temperature": bench.standing("temperature")}
    return [name for name, standing in standings.items() if getattr(plan, name) and standing != "instrument"]


def _check_of(golden: Golden, gauge: Gauge, bench: Bench) -> CalibrationCheck:
    if not isinstance(gauge, Calibratable):
        raise Unsupported(f"The {gauge.title} cannot be calibrated.", hint="Leave `calibration` out of the image.")
    plan = _calibrated_channels(golden).model_copy(update=dict.fromkeys(_unmetered(golden, bench)))
    if plan.voltage and any(bench.standing(tap) != "instrument" for tap in taps_of(golden)):
        plan = plan.model_copy(update={"voltage": plan.voltage.model_copy(update={"cells": False})})
    # The host's method asks for no assumed procedure, and a check is the same under either.
    plan = plan.model_copy(update={"method": "host"})
    return gauge.check_with_cells(plan, golden.values, pulse_current(golden.profile, golden.plan, golden.values))


def _add_needs(setup: JobSetup) -> None:
    if setup.golden.plan.calibration is None:
        return
    needs = _check_of(setup.golden, setup.gauge, setup.bench).needs()
    if "voltage" in needs.quantities and setup.bench.standing("voltage") == "unmeasured":
        message = "The pack stage checks the board's calibration against a voltage meter, and this fixture has none."
        raise BadInput(message, kind="bench", hint="Name a meter for `voltage` in the station file.")
    setup.needs += needs


@step("calibrate", when=lambda job: job.plan.calibration, preflight=_add_needs)
def check_kept_calibration(job: Job) -> str:
    """Measure the gauge's errors with the board's constants, and fail any that is beyond the image's tolerance."""
    if is_unscreened(job):
        raise image_not_loaded()
    bench = job.fixture.bench_for(job.port)
    job.sampler.restarted()
    checked = _check_of(job.golden, job.gauge, bench).check(job.sampler)
    job.report(*checked)
    note = "checked on the bare board only"
    job.report(*(Measurement(name, None, _UNITS[name], note=note) for name in _unmetered(job.golden, bench)))
    failed = [each for each in checked if each.passed is False]
    if failed:
        errors = "; ".join(f"{m.name} is {m.value:+g} {m.unit} out, with a limit of ±{m.high:g}" for m in failed)
        hint = "Check the welds and the meter's leads. If they are sound, the board needs its board stage again."
        raise PackFailed(f"With its cells on, {errors}.", kind="out-of-limits", hint=hint)
    return "the board's, checked and kept"
