"""Measures the current that a bare board draws from its cell sources at rest."""

from statistics import fmean

from jtmprog.clock import Clock
from jtmprog.measure import Bench, Measurement

_STEPS_IN_LIMIT = 10  # the meter must resolve a tenth of the limit
_FEWEST_READINGS = 2


def measure_supply_current(
    bench: Bench, clock: Clock, seconds: float, least_ma: float | None = None, most_ma: float | None = None
) -> Measurement:
    """Return the mean current over `seconds`, in µA. The board must be powered, with no load and no charger."""
    low = None if least_ma is None else round(1000 * least_ma, 3)
    high = None if most_ma is None else round(1000 * most_ma, 3)

    def not_measured(reason: str) -> Measurement:
        return Measurement("supply_current", None, "µA", low, high, note=f"not measured: {reason}")

    resolution = bench.resolution("current")
    if resolution is None:
        return not_measured("the station has no current meter of known resolution")
    if most_ma is not None and resolution > most_ma / _STEPS_IN_LIMIT:
        return not_measured(f"the current meter resolves only {1000 * resolution:g} µA")
    end = clock.now() + seconds
    readings: list[float] = []
    while len(readings) < _FEWEST_READINGS or clock.now() < end:
        readings.append(bench.measure("current"))
    milliamps = abs(fmean(readings))
    # Every powered board draws something. A meter at the terminals sees none of it, and would pass a leaky board.
    if milliamps <= resolution:
        return not_measured("the current meter reads nothing; it must be in the cell source's lead")
    return Measurement("supply_current", round(1000 * milliamps, 2), "µA", low, high)
