"""Made-up readings of a gauge and its meters, for tests of the acceptance limits that need no simulator."""

from jtmprog.gauges.readings import Vitals
from jtmprog.gauges.sampler import Observation
from jtmprog.measure import TAPS


def vitals(*cells_mv, celsius=25, current=0, **more):
    """Return a gauge's readings. With one voltage, the gauge sees only the whole stack."""
    return Vitals(sum(cells_mv), current, celsius, cells_mv if len(cells_mv) > 1 else (), **more)


def seen(gauge=None, taps=(), *, loaded=False, **meters):
    """Return an observation. `taps` are the meters' voltages from the bottom of the stack."""
    return Observation(gauge, meters | dict(zip(TAPS, taps, strict=False)), loaded, 2.0)


def rows(measurements):
    """Return each measurement's value, unit and limits, by name."""
    return {each.name: (each.value, each.unit, each.low, each.high) for each in measurements}
