"""Holds a bare board's supply current to the image's `accept.supply_current`."""

from jtmprog.bench.supply_current import measure_supply_current
from jtmprog.gauges.sampler import Sampler
from jtmprog.golden.sections import AcceptPlan
from jtmprog.measure import REST, Measurement


def judge_supply_current(accept: AcceptPlan, sampler: Sampler) -> list[Measurement]:
    """Return the supply current of a board on cell sources. With no limit, it is recorded only if it was measured."""
    limit = accept.supply_current
    if limit is None and sampler.bench.resolution("current") is None:
        return []
    sampler.apply(REST)
    if limit is None:
        found = measure_supply_current(sampler.bench, sampler.clock, 0)
        return [] if found.value is None else [found]
    # A gauge draws more while it converts, so the mean covers a whole conversion period.
    return [measure_supply_current(sampler.bench, sampler.clock, sampler.period, limit.min, limit.max)]
