"""The `rest_voltage` and `self_discharge` steps: read the cells before any load, and judge how fast they fall."""

from datetime import timedelta
from itertools import dropwhile

from jtmprog.errors import BadInput, Refused
from jtmprog.gauges.sampler import Observation
from jtmprog.golden import Golden
from jtmprog.job.acceptance import cell_voltages
from jtmprog.job.acceptance.failures import rejection
from jtmprog.job.acceptance.self_discharge import (
    CHARGE_DRAWN,
    SOURCES,
    TEMPERATURE,
    RestBaseline,
    VoltageSource,
    recorded_cells,
    rest_readings,
    total_of,
)
from jtmprog.job.job import Job
from jtmprog.job.step import JobSetup, step
from jtmprog.measure import Bench, Measurement, Quantity
from jtmprog.records import model

_START_AGAIN = "Run the pack stage again with --rework, and let the pack rest."


def _is_limited(job: Job) -> bool:
    return job.accept.self_discharge is not None


def _meters(golden: Golden, bench: Bench) -> tuple[Quantity, ...]:
    """Return the bench's meters for the cells: one on each tap, or else the one on the terminals."""
    taps = cell_voltages.taps_of(golden)
    if taps and all(bench.standing(tap) == "instrument" for tap in taps):
        return taps
    # The mean of the stack would hide one leaking cell that the gauge can show.
    if bench.standing("voltage") == "instrument" and not cell_voltages.gauge_tells_cells_apart(golden):
        return ("voltage",)
    return ()


def _sources(golden: Golden, bench: Bench, *, calibrated: bool) -> list[VoltageSource]:
    """Return what can read the rest voltages here. `calibrated` says that the gauge's constants will stay."""
    usable = {
        "meter": bool(_meters(golden, bench)),
        "gauge": calibrated and golden.profile.common.voltage_noise is not None,
    }
    return [source for source in SOURCES if usable[source]]


def _arrives_calibrated(golden: Golden) -> bool:
    stages = golden.plan.stages
    return golden.plan.calibration is None or (stages is not None and stages.board is not None)


def _check_bench(setup: JobSetup) -> None:
    golden = setup.golden
    if golden.plan.accept is None or golden.plan.accept.self_discharge is None:
        return
    if setup.fixture.has_bare_board:
        message = "The image limits the self-discharge, and this fixture is for a bare board, which has no cells."
        raise BadInput(message, kind="bench", hint="Run this stage on a fixture without `live_cells: false`.")
    if not _sources(golden, setup.bench, calibrated=_arrives_calibrated(golden)):
        raise BadInput(
            "The image limits the self-discharge, and neither a calibrated gauge nor the bench measures each cell "
            "before the first load.",
            kind="bench",
            hint="Name a meter for each tap in the station file, or calibrate at a `board` stage.",
        )


def _is_unread(job: Job) -> bool:
    """Whether the cells have just passed the screen, so that no load has met them yet."""
    has_read = any(recorded_cells(source, job.attempt.measurements) for source in SOURCES)
    return _is_limited(job) and job.screened and not has_read


@step("rest_voltage", when=_is_unread, preflight=_check_bench)
def first_rest_voltage(job: Job) -> str:
    """Record the rest voltages that the final test will compare its own with."""
    return _record_rest_voltages(job, calibrated=_arrives_calibrated(job.golden))


@step("rest_voltage", when=_is_limited)
def final_rest_voltage(job: Job) -> str:
    """Record the rest voltages of the final test."""
    return _record_rest_voltages(job, calibrated=True)


def _record_rest_voltages(job: Job, *, calibrated: bool) -> str:
    golden = job.golden
    sampler = job.sampler
    sources = _sources(golden, sampler.bench, calibrated=calibrated)
    if "gauge" in sources:
        sampler.disturb()  # its latest conversion may be of a load from before this job
    meters = sampler.await_fresh(_meters(golden, sampler.bench))
    if "meter" in sources:
        seen = Observation(None, meters, loaded=False, seconds=0)
        job.report(*rest_readings("meter", cell_voltages.from_meters(golden, seen)))
    vitals = job.gauge.vitals(golden.values) if "gauge" in sources else None
    if vitals is not None:
        job.report(*rest_readings("gauge", cell_voltages.from_gauge(golden, vitals, calibrated=True)))
    # However the job ends, the next final test must allow for its loads.
    job.resources.callback(lambda: job.report(Measurement(CHARGE_DRAWN, round(sampler.drawn_mah, 3), "mAh")))
    return f"by the {' and the '.join(sources)}"


def _baseline(job: Job) -> RestBaseline:
    """Return the pack stage's readings by the best source that this station has too."""
    assert job.accept.self_discharge is not None
    history = job.ledger.history(job.attempt.barcode, simulated=job.attempt.simulated).without(job.attempt.id)
    passed = history.disposition().passes.get("pack")
    since = list(dropwhile(lambda each: passed is None or each.id != passed.id, history.tests))
    made = since[0] if since and job.attempt.barcode else None
    if made is None or not any(recorded_cells(source, made.measurements) for source in SOURCES):
        raise Refused(
            "The image limits the self-discharge, and there is no record of this pack's earlier rest voltage.",
            kind="no-rest-voltage",
            hint="Run the pack stage again under this image, and let the pack rest.",
        )
    if any(each.error_kind == "low-voltage" for each in since):
        message = "The pack was found flat after its pack stage, and a charge since then would hide a leak."
        raise Refused(message, kind="no-rest-voltage", hint=_START_AGAIN)
    here = _sources(job.golden, job.fixture.bench_for(job.port), calibrated=True)
    names = _cell_names(job)
    source = next((each for each in here if list(recorded_cells(each, made.measurements)) == names[each]), None)
    if source is None:
        raise Refused(
            "The pack stage read the rest voltages with meters that this fixture does not have.",
            kind="no-rest-voltage",
            hint="Give this fixture the same meters as the pack stage: one on each tap, or one on the terminals.",
        )
    elapsed = job.attempt.started - made.started
    return RestBaseline(
        job.golden,
        job.accept.self_discharge.max,
        source,
        cells=recorded_cells(source, made.measurements),
        celsius=total_of(TEMPERATURE, made.measurements),
        drawn_mah=sum(total_of(CHARGE_DRAWN, each.measurements) for each in since),
        seconds=elapsed.total_seconds() + job.attempt.simulated_rest - made.simulated_rest,
        retests=[each.measurements for each in since[1:]],
    )


def _cell_names(job: Job) -> dict[VoltageSource, list[str]]:
    """Return the cells that each source would read at this station."""
    each_cell = [f"cell_{number}" for number in range(1, job.golden.cells + 1)]
    by_taps = len(_meters(job.golden, job.fixture.bench_for(job.port))) > 1
    return {
        "meter": each_cell if by_taps else ["cell_voltage"],
        "gauge": each_cell if cell_voltages.gauge_sees_cells(job.golden) else ["cell_voltage"],
    }


def _require_rest(job: Job) -> None:
    """Refuse a pack that has not rested long enough for the limit to be judged here."""
    if not _is_limited(job):
        return
    baseline = _baseline(job)
    if baseline.seconds_short():
        message = f"The pack has not rested long enough for the {baseline.source} to judge {baseline.limit:g} mV/day."
        raise _too_early(message, baseline.seconds_short())


def _too_early(message: str, seconds: float, hint: str = "") -> Refused:
    due = (model.utc_now() + timedelta(seconds=seconds + 60)).astimezone()  # the minute that is shown has passed
    return Refused(f"{message} It is due on {due:%Y-%m-%d %H:%M}.", kind="not-due", hint=hint or "Test it then.")


def certain_leak(job: Job) -> list[Measurement]:
    """Return the self-discharge measurements if a cell leaks beyond any doubt, and otherwise none.

    A leak can take a cell below its voltage window. The failure must then name the leak, and not ask for a charge.
    """
    if not (_is_limited(job) and job.screened):
        return []
    baseline = _baseline(job)
    *cells, uncertainty = baseline.judge(job.attempt.measurements)
    leaks = any((cell.value or 0) - (uncertainty.value or 0) > baseline.limit for cell in cells)
    return [*cells, uncertainty] if leaks else []


@step("self_discharge", when=_is_limited, admit=_require_rest)
def self_discharge(job: Job) -> str:
    """Judge each cell's fall since the pack stage. A result that is too uncertain is never a pass."""
    baseline = _baseline(job)
    *cells, uncertainty = baseline.judge(job.attempt.measurements)
    kelvin = baseline.temperature_change(job.attempt.measurements)
    seconds_short = baseline.seconds_short(kelvin)
    margin = uncertainty.value if seconds_short else 0
    leaking = [cell for cell in cells if (cell.value or 0) - (margin or 0) > baseline.limit]
    rise = baseline.unexplained_rise_mv(job.attempt.measurements)
    if rise and not leaking:
        message = f"A cell has risen by {rise:.0f} mV since an earlier reading, so the pack has been charged, "
        message += "or had not settled. That could hide a leak."
        raise Refused(message, kind="no-rest-voltage", hint=_START_AGAIN)
    if seconds_short and not leaking:
        message = f"The pack is {abs(kelvin):.0f} K {'warmer' if kelvin > 0 else 'colder'} than at the pack stage, "
        message += "which could hide a leak."
        raise _too_early(message, seconds_short, f"Or bring it to {baseline.celsius:.0f} °C, and test it again.")
    job.report(*cells, uncertainty)
    if leaking:
        raise rejection(leaking, job.golden.chemistry)
    return f"at most {max(cell.value or 0 for cell in cells):g} mV/day, by the {baseline.source}"
