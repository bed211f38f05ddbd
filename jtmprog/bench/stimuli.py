"""A stimulus as the part that each source plays in it."""

from jtmprog.bench.source import cells_of
from jtmprog.measure import Stimulus

NO_CURRENT = Stimulus(current_ma=0)


def sides(stimulus: Stimulus) -> list[tuple[str, Stimulus]]:
    """What each role is to do, with whichever current is not wanted going off before the other comes on."""
    found = []
    current = stimulus.current_ma
    if current is not None and current >= 0:
        found.append(("load", NO_CURRENT))
    if current is not None and current <= 0:
        found.append(("charger", NO_CURRENT))
    if stimulus.taps_mv:
        found.append(("cells", Stimulus(taps_mv=stimulus.taps_mv)))
    if stimulus.temperature_c is not None:
        found.append(("temperature", Stimulus(temperature_c=stimulus.temperature_c)))
    if current:
        role = "charger" if current > 0 else "load"
        found.append((role, Stimulus(current_ma=current, charger_mv=stimulus.charger_mv)))
    return found


def levels(stimulus: Stimulus) -> dict[str, float]:
    """How hard each role that is to be on must drive."""
    return {role: _level(side) for role, side in sides(stimulus) if side != NO_CURRENT}


def _level(side: Stimulus) -> float:
    if side.taps_mv:
        return max(cells_of(side.taps_mv))
    if side.temperature_c is not None:
        return side.temperature_c
    return abs(side.current_ma or 0)
