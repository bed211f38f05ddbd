"""Finds a threshold or a delay from trials that each say only whether a level is above it."""

from collections.abc import Callable
from dataclasses import dataclass

from jtmprog.measure import Measurement
from jtmprog.profile.protection import Limit


@dataclass(frozen=True)
class Search:
    """The search for one threshold."""

    name: str
    limit: Limit
    is_above: Callable[[float], bool]  # runs one trial
    reach: tuple[float, float]  # the furthest levels to try, for a part that is out of limits
    resolution: float = 1.0
    split: float = 0.5  # where a trial divides the range. Over a half, fewer trials fall below the threshold

    def run(self, *, quick: bool) -> Measurement:
        """Return a go/no-go result if `quick`, or else the threshold's value."""
        return self._go_no_go() if quick else self._value()

    def _go_no_go(self) -> Measurement:
        limit = self.limit
        # The trial that may be the slow one to undo comes last.
        if self.split > 0.5:
            side = "above" if not self.is_above(limit.high) else "below" if self.is_above(limit.low) else "within"
        else:
            side = "below" if self.is_above(limit.low) else "within" if self.is_above(limit.high) else "above"
        return yes_or_no(self.name, side == "within", True, f"{side} {limit.low:g} to {limit.high:g} {limit.unit}")

    def _value(self) -> Measurement:
        """Search between the limits. A limit itself is tried only if every trial has pointed towards it."""
        limit = self.limit
        low, high = self._narrow(limit.low, limit.high, self.split)
        beyond = False
        if low == limit.low and self.is_above(low):
            low, high = self._narrow(min(self.reach[0], low - self.resolution), low, 0.5)
            beyond = low <= self.reach[0]
        elif high == limit.high and not self.is_above(high):
            low, high = self._narrow(high, max(self.reach[1], high + self.resolution), 0.5)
            beyond = high >= self.reach[1]
        value = round((low + high) / 2, 1 if self.resolution >= 1 else 3)
        note = "or beyond: the search ends here" if beyond else ""
        if not beyond and self.resolution != 1:
            note = f"±{float(f'{(high - low) / 2:.2g}'):g} {limit.unit}"
        return Measurement(self.name, value, limit.unit, limit.low, limit.high, note=note)

    def _narrow(self, low: float, high: float, split: float) -> tuple[float, float]:
        while high - low > self.resolution * (1 + 1e-9):
            level = low + split * (high - low)
            if self.is_above(level):
                high = level
            else:
                low = level
        return low, high


def yes_or_no(name: str, found: bool, expected: bool, note: str) -> Measurement:
    """Return a measurement whose value is 1 or 0."""
    return Measurement(name, float(found), "", float(expected), float(expected), note=note)


def not_measured(name: str, limit: Limit, reason: str) -> Measurement:
    """Return a measurement that has its limits and no value."""
    return Measurement(name, None, limit.unit, limit.low, limit.high, note=f"not measured: {reason}")
