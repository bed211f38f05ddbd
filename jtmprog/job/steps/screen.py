"""The `screen` step: before any load, reject cells that are plainly unsafe, allowing for an uncalibrated gauge."""

from jtmprog.errors import JtmprogError, PackFailed, Refused
from jtmprog.gauges.readings import Vitals
from jtmprog.golden.sections import TemperatureWindow, VoltageWindow
from jtmprog.job.acceptance import cell_voltages
from jtmprog.job.acceptance.failures import CHARGE_HINT, UNSAFE_HINT, UNSAFE_IMBALANCE
from jtmprog.job.job import Job
from jtmprog.job.step import StepResult, step
from jtmprog.measure import Measurement


def is_unscreened(job: Job) -> bool:
    """Return whether the pack has cells that have not been screened, and so must not be loaded."""
    return not job.screened and not job.fixture.has_bare_board


@step("screen", when=is_unscreened)
def screen(job: Job) -> StepResult | str:
    """Check the temperature and each cell against wide limits, as soon as the gauge gives readings."""
    job.sampler.await_fresh()
    vitals = job.gauge.vitals(job.golden.values)
    # An uncalibrated gauge cannot tell a full cell from an over-charged one, nor see a cell above its top tap.
    if not job.written and job.golden.cells > 1 and job.sampler.instruments("voltage"):
        _screen_terminals(job)
    if vitals is None:
        return StepResult("skipped", "the gauge gives no readings yet")
    job.screened = True
    _screen_temperature(job, vitals)
    _screen_cells(job, vitals)
    return f"{vitals.voltage_mv:g} mV, {vitals.temperature_c:.1f} °C"


def _wider(window: VoltageWindow | TemperatureWindow | None, low: float, high: float) -> tuple[float, float]:
    """Widen the limits to take in the image's, so that the screen never refuses what the image accepts."""
    limits = [limit for limit in ((window.min, window.max) if window else ()) if limit is not None]
    return min([low, *limits]), max([high, *limits])


def _cell_limits(job: Job) -> tuple[float, float]:
    return _wider(job.accept.cell_voltage, job.golden.chemistry.rest_min, job.golden.chemistry.rest_max)


def _screen_terminals(job: Job) -> None:
    """Check the upper limit only: a gauge that has no image yet may keep its FETs off, and the terminals dead."""
    count = job.golden.cells
    _, highest = _cell_limits(job)
    found = Measurement("screen_terminals", round(job.sampler.bench.measure("voltage"), 1), "mV", high=count * highest)
    job.report(found)
    if not found.passed:
        message = f"The pack is over-charged, or has more than {count} cells: its terminals are at {found.value:g} mV."
        raise PackFailed(message, kind="unsafe", hint=UNSAFE_HINT)


def _screen_temperature(job: Job, vitals: Vitals) -> None:
    chemistry = job.golden.chemistry
    error = job.profile.common.temperature_error
    low, high = _wider(job.accept.temperature, chemistry.temperature_min, chemistry.too_hot)
    job.report(Measurement("screen_temperature", vitals.temperature_c, "°C", low - error, high + error))
    if vitals.temperature_c > high + error:
        message = f"The pack is hot, or its thermistor is shorted: it reads {vitals.temperature_c:.0f} °C."
        raise PackFailed(message, kind="unsafe", hint=UNSAFE_HINT)
    if vitals.temperature_c < low - error:
        message = f"The pack is frozen, or its thermistor is open: it reads {vitals.temperature_c:.0f} °C."
        raise PackFailed(message, kind="temperature", hint="Let it warm up. If it is not cold, send it for repair.")


def _screen_cells(job: Job, vitals: Vitals) -> None:
    seen = cell_voltages.from_gauge(job.golden, vitals, calibrated=False)
    low, high = _cell_limits(job)
    job.report(
        *(Measurement(f"screen_{c.name}", c.mv, "mV", round(low - c.error), round(high + c.error)) for c in seen)
    )
    absent = cell_voltages.missing_cells(job.golden, vitals)
    if absent:
        message = f"The gauge does not see cell {absent[0]}: its tap is open, or the cell is missing or dead."
        raise PackFailed(message, kind="broken-tap", hint="Send it for repair. Do not charge it.")
    if len(seen) > 1:
        spread, error = cell_voltages.imbalance(seen)
        most = round(UNSAFE_IMBALANCE * job.golden.chemistry.imbalance + error)
        job.report(Measurement("screen_imbalance", spread, "mV", high=most))
        if spread > most:
            raise PackFailed(f"The cells are {spread:g} mV apart.", kind="unsafe", hint=UNSAFE_HINT)
    faults = list(filter(None, (_fault(job, cell, low, high) for cell in seen)))
    if faults:
        raise min(faults, key=lambda fault: fault.kind != "unsafe")


def _fault(job: Job, cell: cell_voltages.CellVoltage, low: float, high: float) -> JtmprogError | None:
    """Return the error for a cell that is outside the limits by more than the gauge could be wrong."""
    name = "A cell" if cell.name == "cell_voltage" else cell.name.replace("_", " ").capitalize()

    def describe(condition: str, limit: float) -> str:
        return f"{name} is {condition} ({cell.mv:g} mV, limit {limit:.0f} mV)."

    if cell.mv > high + cell.error:
        return PackFailed(describe("over-charged", high + cell.error), kind="unsafe", hint=UNSAFE_HINT)
    if cell.mv >= low - cell.error:
        return None
    # In doubt, a cell counts as over-discharged: charging it is the dangerous mistake.
    floor = job.golden.chemistry.ruined + cell.common_error
    if cell.mv < floor:
        return PackFailed(describe("over-discharged", floor), kind="unsafe", hint=UNSAFE_HINT)
    return Refused(describe("flat", low - cell.error), kind="low-voltage", hint=CHARGE_HINT)
