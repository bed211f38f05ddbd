"""Before any load, refuse a pack that is plainly ruined or dangerous, allowing for an uncalibrated gauge."""

from jtmprog.errors import JtmprogError, PackFailed, Refused
from jtmprog.gauges.readings import Vitals
from jtmprog.golden.sections import TemperatureWindow, VoltageWindow
from jtmprog.job.acceptance import cells
from jtmprog.job.acceptance.verdicts import CHARGE, GROSS, UNSAFE
from jtmprog.job.job import Job
from jtmprog.job.step import Done, step
from jtmprog.measure import Measurement


def is_unscreened(job: Job) -> bool:
    """Whether it has cells that nobody has looked at yet, and so may take no load."""
    return not job.screened and not job.pack.fixture.has_bare_board


@step("screen", when=is_unscreened)
def screen(job: Job) -> Done | str:
    job.sampler.await_fresh()
    vitals = job.gauge.vitals(job.golden.values)
    # An uncalibrated gauge cannot tell a full cell from an over-charged one, nor see a cell above its top tap.
    if not job.written and job.golden.cells > 1 and job.sampler.instruments("voltage"):
        _screen_terminals(job)
    if vitals is None:
        return Done("skipped", "the gauge gives no readings yet")
    job.screened = True
    _screen_temperature(job, vitals)
    _screen_cells(job, vitals)
    return f"{vitals.voltage_mv:g} mV, {vitals.temperature_c:.1f} °C"


def _wider(window: VoltageWindow | TemperatureWindow | None, low: float, high: float) -> tuple[float, float]:
    """The screen never refuses what the image accepts."""
    limits = [limit for limit in ((window.min, window.max) if window else ()) if limit is not None]
    return min([low, *limits]), max([high, *limits])


def _cell_limits(job: Job) -> tuple[float, float]:
    return _wider(job.accept.cell_voltage, job.golden.chemistry.rest_min, job.golden.chemistry.rest_max)


def _screen_terminals(job: Job) -> None:
    """Only for too much: a gauge that has no image yet may keep its FETs off, and the terminals dead."""
    count, highest = job.golden.cells, _cell_limits(job)[1]
    found = Measurement("screen_terminals", round(job.sampler.bench.measure("voltage"), 1), "mV", high=count * highest)
    job.report(found)
    if not found.passed:
        message = f"The pack is over-charged, or has more than {count} cells: its terminals are at {found.value:g} mV."
        raise PackFailed(message, kind="unsafe", hint=UNSAFE)


def _screen_temperature(job: Job, vitals: Vitals) -> None:
    chemistry, error = job.golden.chemistry, job.golden.profile.common.temperature_error
    low, high = _wider(job.accept.temperature, chemistry.temperature_min, chemistry.too_hot)
    job.report(Measurement("screen_temperature", vitals.temperature_c, "°C", low - error, high + error))
    if vitals.temperature_c > high + error:
        message = f"The pack is hot, or its thermistor is shorted: it reads {vitals.temperature_c:.0f} °C."
        raise PackFailed(message, kind="unsafe", hint=UNSAFE)
    if vitals.temperature_c < low - error:
        message = f"The pack is frozen, or its thermistor is open: it reads {vitals.temperature_c:.0f} °C."
        raise PackFailed(
            message, kind="temperature", hint="Let it warm up. If it is not cold, set it aside for repair."
        )


def _screen_cells(job: Job, vitals: Vitals) -> None:
    seen, (low, high) = cells.by_gauge(job.golden, vitals, calibrated=False), _cell_limits(job)
    job.report(
        *(Measurement(f"screen_{c.name}", c.mv, "mV", round(low - c.error), round(high + c.error)) for c in seen)
    )
    if absent := cells.missing(job.golden, vitals):
        message = f"The gauge does not see cell {absent[0]}: its tap is open, or the cell is missing or dead."
        raise PackFailed(message, kind="broken-tap", hint="Set it aside for repair. Do not charge it.")
    if len(seen) > 1:
        spread, error = cells.imbalance(seen)
        most = round(GROSS * job.golden.chemistry.imbalance + error)
        job.report(Measurement("screen_imbalance", spread, "mV", high=most))
        if spread > most:
            raise PackFailed(f"The cells are {spread:g} mV apart.", kind="unsafe", hint=UNSAFE)
    faults = [fault for cell in seen if (fault := _fault(job, cell, low, high))]
    if faults:
        raise min(faults, key=lambda fault: fault.kind != "unsafe")


def _fault(job: Job, cell: cells.CellVoltage, low: float, high: float) -> JtmprogError | None:
    reads = f"{'a cell' if cell.name == 'cell_voltage' else cell.name.replace('_', ' ')} reads {cell.mv:g} mV"
    if cell.mv > high + cell.error:
        return PackFailed(f"The pack is over-charged: {reads}.", kind="unsafe", hint=UNSAFE)
    if cell.mv >= low - cell.error:
        return None
    # In doubt, a cell is ruined: charging it is the dangerous mistake.
    if cell.mv < job.golden.chemistry.ruined + cell.common_error:
        return PackFailed(f"The pack is ruined by deep discharge: {reads}.", kind="unsafe", hint=UNSAFE)
    return Refused(f"The pack is flat: {reads}.", kind="low-voltage", hint=CHARGE)
