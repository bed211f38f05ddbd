"""The `identify` step: open the bench, connect to the pack, and refuse a chip that the image is not for."""

from jtmprog.errors import Refused
from jtmprog.gauges.abilities import Versioned
from jtmprog.gauges.sampler import Sampler
from jtmprog.golden import Golden
from jtmprog.job.acceptance.cell_voltages import calibrates_taps, gauge_sees_cells, taps_of
from jtmprog.job.acceptance.failures import require_versions
from jtmprog.job.job import Job
from jtmprog.job.step import JobSetup, step
from jtmprog.measure import Quantity
from jtmprog.station.fixture import permit

_RESTING_CURRENT = 50  # mA: more than a calibrated gauge reads at rest, and less than a test's load


def _require_gauge(setup: JobSetup) -> None:
    link = setup.gauge.link
    if link.i2c is None and link.wire is None:
        message = "This image needs the gauge itself, and only its EEPROM is wired."
        raise Refused(message, kind="no-port", hint="Give --port too.")


def _require_gauge_if_used(setup: JobSetup) -> None:
    plan = setup.golden.plan
    if plan.calibration or plan.shipping or plan.accept:
        _require_gauge(setup)


@step("identify", preflight=_require_gauge_if_used)
def identify(job: Job) -> str:
    """Connect to a pack that is about to be programmed."""
    _connect(job)
    if job.attempt.steps and job.has_gauge:  # the protection test has just driven its cells to their limits
        job.sampler.disturb()
    return _check_versions(job)


@step("identify", preflight=_require_gauge)
def identify_after_storage(job: Job) -> str:
    """Connect to a finished pack. It may have slept for months, so its readings are stale."""
    _connect(job)
    job.sampler.restarted()
    if _shows_load(job):  # a test has only just ended, so the conversion under way is partly of its load
        job.sampler.disturb()
    return _check_versions(job)


def _shows_load(job: Job) -> bool:
    name = "current" if "current" in job.profile.commands else "average_current"
    current = job.gauge.readings([name])[0].value
    return isinstance(current, int | float) and abs(current) > _RESTING_CURRENT


def _connect(job: Job) -> None:
    attempt = job.attempt
    opened = job.resources.enter_context(job.fixture.opened(job.port, golden=job.golden, needs=job.needs))
    permit(opened, job.needs, job.golden.values)
    bench = job.port.observed(opened)
    job.resources.callback(lambda: attempt.instruments.update(bench.identities()))
    attempt.instruments |= bench.identities()
    job.gauge = job.resources.enter_context(job.pack.visit(barcode=attempt.barcode))
    job.sampler = Sampler(job.gauge, bench, job.golden.values, _meters_at_rest(job.golden))
    stimuli = job.needs.stimuli
    if job.fixture.has_bare_board and stimuli and stimuli[0].taps_mv:
        job.sampler.apply(stimuli[0])  # it powers the board, and is steady by the time that it is measured


def _check_versions(job: Job) -> str:
    if isinstance(job.gauge, Versioned):
        versions = job.gauge.versions()
        job.attempt.versions = {name: f"0x{number:04X}" for name, number in versions.items()}
        require_versions(job.accept, versions)
    return job.gauge.title


def _meters_at_rest(golden: Golden) -> tuple[Quantity, ...]:
    """Return the meters that help to judge the cells, if the bench has them."""
    if gauge_sees_cells(golden) and calibrates_taps(golden):
        return "voltage", "temperature"
    return "voltage", "temperature", *taps_of(golden)
