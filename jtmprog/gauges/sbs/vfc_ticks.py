"""Measures the tick rate of a bq2060A's charge counter (VFC), to calibrate its gain."""

import math
from collections.abc import Callable
from typing import NamedTuple

from jtmprog.clock import Clock
from jtmprog.errors import Refused
from jtmprog.gauges.readings import signed
from jtmprog.gauges.sbs.battery import SbsCommands

_POLL = 0.004
_MAX_UNCERTAINTY = 0.003  # of a sample's duration, as a fraction
_MOST_TICKS = 60


class Tick(NamedTuple):
    """The time of one change of the counter, and its new count."""

    moment: float
    uncertainty: float  # of `moment`, either way, in seconds
    counted: int


class TickTimer:
    """Times ticks by polling the counter, which counts one for each while the gain in RAM is 1."""

    def __init__(self, battery: SbsCommands, clock: Clock, fewest: int, watch: Callable[[], None]) -> None:
        """`watch` is called before each wait for a tick, and when none comes."""
        self._watch = watch
        self._battery, self._clock, self._fewest = battery, clock, max(fewest, 1)
        self._first: Tick | None = None

    def start(self, spacing: float) -> None:
        """Wait for the first tick. `spacing` is the expected time between ticks, in seconds."""
        self._first = self._next(spacing)

    def rate(self, spacing: float) -> float:
        """Return the ticks per second since the start or the last call. With a slow bus or a busy PC it counts more."""
        first = self._first or self._next(spacing)
        self._clock.sleep(first.moment + (self._fewest - 0.25) * spacing - self._clock.now())
        while True:
            last = self._first = self._next(spacing)
            ticks, seconds = signed((last.counted - first.counted) & 0xFFFF), last.moment - first.moment
            if first.uncertainty + last.uncertainty <= _MAX_UNCERTAINTY * seconds or abs(ticks) >= _MOST_TICKS:
                return ticks / seconds
            if first.uncertainty > 4 * last.uncertainty + _POLL:  # the PC paused at the first tick, so start again
                first = last
            self._clock.sleep(0.75 * spacing)

    def _next(self, spacing: float) -> Tick:
        self._watch()
        asked, quickest = self._clock.now(), math.inf
        deadline, count = asked + 4 * spacing + 1, self._battery.word("charge_counter")
        while self._clock.now() < deadline:
            self._clock.sleep(_POLL)
            before, asked = asked, self._clock.now()
            seen, answered = self._battery.unchecked_word("charge_counter"), self._clock.now()
            # The time that every reading takes is the same at both ends of a sample, so it adds no uncertainty.
            quickest = min(quickest, answered - asked, asked - before)
            now = self._battery.word("charge_counter") if seen != count else count
            if now != count:
                return Tick((before + answered) / 2, (answered - before - quickest) / 2, now)
        self._watch()
        message = "The charge counter does not tick, so no current flows or the VFC is faulty."
        refusal = Refused(message, kind="implausible-reference", hint="Check the load and its leads.")
        raise refusal.suspecting("commands.charge_counter")
