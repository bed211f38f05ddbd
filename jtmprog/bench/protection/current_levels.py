"""Converts a protector's over-current thresholds to the currents that the bench must drive."""

from dataclasses import dataclass

from jtmprog.profile.protection import Limit, Part

REACH = 1.25  # times the highest trip current: how far the search goes


@dataclass(frozen=True)
class CurrentLevels:
    """A part's over-current levels on one board. A level is in mA, or in mV across the board's own FETs."""

    part: Part
    fet_milliohms: float | None = None
    fet_percent: float = 0

    def limit(self, name: str) -> Limit:
        """Return a level's limits, widened by the FETs' tolerance since their nominal resistance is used."""
        limit = self.part.tested_limit(name)
        share = self.fet_percent / 100 if self.part.needs_fet_resistance else 0
        return Limit(round(limit.low / (1 + share), 1), limit.typical, round(limit.high / (1 - share), 1), limit.unit)

    def milliamps(self, level: float) -> float:
        """Return the current at a level."""
        return level * 1000 / self.fet_milliohms if self.part.needs_fet_resistance and self.fet_milliohms else level

    def highest_ma(self, name: str) -> float:
        """Return the largest current that the search for this level may drive."""
        return self.milliamps(REACH * self.limit(name).high)
