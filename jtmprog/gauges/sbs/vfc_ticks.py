"""Timing the ticks of a bq2060A's charge counter, which counts one for each while its gain in RAM is 1."""

import math
from collections.abc import Callable
from typing import NamedTuple

from jtmprog.clock import Clock
from jtmprog.errors import Refused
from jtmprog.gauges.readings import signed
from jtmprog.gauges.sbs.battery import SbsCommands

_POLL = 0.004
_DOUBT = 0.003  # the most by which the time of a sample may be out, as a share of it
_MOST_TICKS = 60


class Tick(NamedTuple):
    moment: float
    doubt: float  # it came no further than this from that moment
    counted: int


class TickTimer:
    def __init__(self, battery: SbsCommands, clock: Clock, fewest: int, watch: Callable[[], None]) -> None:
        """`watch` is called before each wait for a tick, and when none comes."""
        self._watch = watch
        self._battery, self._clock, self._fewest = battery, clock, max(fewest, 1)
        self._first: Tick | None = None

    def start(self, spacing: float) -> None:
        """`spacing` is about how many seconds apart the ticks are."""
        self._first = self._next(spacing)

    def rate(self, spacing: float) -> float:
        """Ticks a second since the start or the last call. A slow bus or a busy PC makes it wait for more of them."""
        first = self._first or self._next(spacing)
        self._clock.sleep(first.moment + (self._fewest - 0.25) * spacing - self._clock.now())
        while True:
            last = self._first = self._next(spacing)
            ticks, seconds = signed((last.counted - first.counted) & 0xFFFF), last.moment - first.moment
            if first.doubt + last.doubt <= _DOUBT * seconds or abs(ticks) >= _MOST_TICKS:
                return ticks / seconds
            if first.doubt > 4 * last.doubt + _POLL:  # the PC paused at the first tick, so start again
                first = last
            self._clock.sleep(0.75 * spacing)

    def _next(self, spacing: float) -> Tick:
        self._watch()
        asked, quickest = self._clock.now(), math.inf
        deadline, count = asked + 4 * spacing + 1, self._battery.word("charge_counter")
        while self._clock.now() < deadline:
            self._clock.sleep(_POLL)
            before, asked = asked, self._clock.now()
            seen, answered = self._battery.glimpse("charge_counter"), self._clock.now()
            # The time that every reading takes is the same at both ends of a sample, so it adds no doubt.
            quickest = min(quickest, answered - asked, asked - before)
            if seen != count and (now := self._battery.word("charge_counter")) != count:
                return Tick((before + answered) / 2, (answered - before - quickest) / 2, now)
        self._watch()
        message = "The charge counter does not tick, so no current flows or the VFC is faulty."
        refusal = Refused(message, kind="implausible-reference", hint="Check the load and its leads.")
        raise refusal.suspecting("commands.charge_counter")
