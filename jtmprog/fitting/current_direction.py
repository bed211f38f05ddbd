"""Find the sign of a log's current. Cyclers write a discharge as negative, as positive, or with no sign at all."""

import re
from array import array
from functools import lru_cache
from itertools import groupby, islice
from operator import mul, neg, sub
from typing import TypeAlias

Series: TypeAlias = "array[float]"

_AT_REST = 0.02  # of the largest current
_DISCHARGING = re.compile(r"d$|.*(?:dch|disch|dsg|放电)")
_CHARGING = re.compile(r"c$|.*(?:cha|chg|充电)")


@lru_cache(maxsize=256)
def direction(state: str) -> float:
    """Return 1 for a cycler's word for discharging, -1 for charging, and 0 for any other."""
    word = state.strip().lower()
    if _DISCHARGING.match(word):
        return 1
    return -1 if _CHARGING.match(word) else 0


def orient(current: Series, voltage: Series, states: "Series | None") -> tuple[Series, str]:
    """Return the current with a discharge as positive, and a description of how the file marks one."""
    rest = _AT_REST * max(map(abs, current))
    if rest == 0:
        return current, "no current flows"
    if min(current) < -rest:
        # A charge raises the voltage, both at once and as it goes on.
        rises = map(sub, islice(voltage, 1, None), voltage)
        if sum(map(mul, islice(current, 1, None), rises)) >= 0:
            return array("d", map(neg, current)), "a discharge is negative"
        return current, "a discharge is positive"
    if states is not None and 1 in states:
        signed = (-abs(amount) if state < 0 else amount for amount, state in zip(current, states, strict=True))
        return array("d", signed), "the state column marks a discharge"
    return _by_voltage(current, voltage, rest), "the current has no sign, so a falling voltage marks a discharge"


def _by_voltage(current: Series, voltage: Series, rest: float) -> Series:
    """Give a sign to a current that has none: it is a charge while the voltage rises."""
    signed = array("d", current)
    start = 0
    # Far below the share that shows a sign, so that the taper of a charge stays with it.
    for flowing, rows in groupby(current, lambda amount: amount > rest / 10):
        end = start + sum(1 for _ in rows)
        if flowing:
            charged = start + _charging_rows(voltage[start:end], voltage[start - 1] if start else None)
            signed[start:charged] = array("d", map(neg, current[start:charged]))
        start = end
    return signed


def _charging_rows(voltage: Series, resting: float | None) -> int:
    """Count the rows of charge that start an unbroken current. A discharge may follow with no rest between."""
    top = max(voltage)
    # With no rest to compare with, a lighter load or a warming cell explains a small rise.
    if top <= (voltage[0] * 1.05 if resting is None else resting * 1.002):
        return len(voltage) if resting is None and voltage[-1] > voltage[0] else 0
    if voltage[-1] >= top * 0.97:
        return len(voltage)
    return max(at for at, each in enumerate(voltage) if each >= top * 0.998) + 1
