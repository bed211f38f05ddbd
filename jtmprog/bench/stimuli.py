"""Splitting a stimulus into the part that each source must apply."""

from collections.abc import Sequence
from itertools import pairwise

from jtmprog.measure import Stimulus

NO_CURRENT = Stimulus(current_ma=0)


def cells_of(taps: Sequence[float]) -> list[float]:
    """Convert tap voltages to cell voltages."""
    return [high - low for low, high in pairwise((0, *taps))]


def split_by_role(stimulus: Stimulus) -> list[tuple[str, Stimulus]]:
    """Return each source's part, in order: a current that is not wanted goes off before the other comes on."""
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


def levels_by_role(stimulus: Stimulus) -> dict[str, float]:
    """Return the level of each source that must be on, in mA, mV of the highest cell, or °C."""
    return {role: _level(part) for role, part in split_by_role(stimulus) if part != NO_CURRENT}


def _level(part: Stimulus) -> float:
    if part.taps_mv:
        return max(cells_of(part.taps_mv))
    if part.temperature_c is not None:
        return part.temperature_c
    return abs(part.current_ma or 0)
