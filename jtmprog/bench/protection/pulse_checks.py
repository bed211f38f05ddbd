"""Tests the fast over-current levels and the millisecond delays, with pulses that the load itself times.

A pulse is longer than its level's delay and shorter than the slower level's, so only that level can trip. It falls
back to a holding current, which keeps a tripped protector latched until the meter has been read.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

from jtmprog.bench.protection.board import PROBE_MA, BoardUnderTest
from jtmprog.bench.protection.current_checks import LEAK_OR_SAG
from jtmprog.bench.protection.current_levels import REACH, CurrentLevels
from jtmprog.bench.protection.search import Search, not_measured
from jtmprog.measure import Measurement, Pulse
from jtmprog.profile.protection import Limit

HOLDING_MA = 100.0  # more than the probe, since the load is on its high range
_SHARE_OF_SLOWER_DELAY = 0.75  # the rest allows for the falling edge
_TIMES_OWN_DELAY = 4  # a longer pulse would only heat the FETs
_LEVEL_STEPS = 32  # between a level's limits
_DELAY_STEPS = 16
_DELAY_REACH = 1.5


class _CannotMeasure(Exception):
    """The bench cannot make this check. The message is the reason."""


class PulseChecks:
    """The checks that use timed pulses."""

    def __init__(self, board: BoardUnderTest, levels: CurrentLevels, *, quick: bool) -> None:
        self._board = board
        self._levels = levels
        self._quick = quick
        self._names = board.part.discharge_levels

    def results(self, *, first_level_passed: bool) -> Iterator[Measurement]:
        """Yield each discharge level after the first, and every level's delay."""
        yield self._delay(0, first_level_passed)
        for index, name in list(enumerate(self._names))[1:]:
            level = self._level(index)
            if name == "short_circuit" and self._board.part.assumed_short_circuit:
                level = replace(level, note="; ".join(filter(None, (level.note, "assumed limits"))))
            yield level
            yield self._delay(index, level.passed is True)

    def _level(self, index: int) -> Measurement:
        name = self._names[index]
        delays = self._board.part.delays
        slower = delays[self._names[index - 1]]
        width = min(_SHARE_OF_SLOWER_DELAY * slower.low, _TIMES_OWN_DELAY * delays[name].high)
        limit = self._levels.limit(name)
        return self._search(name, limit, lambda level: self._pulse(level, width), REACH, _LEVEL_STEPS)

    def _delay(self, index: int, level_passed: bool) -> Measurement:
        name = self._names[index]
        label = f"{name}_delay"
        limit = self._board.part.delays[name]
        if self._quick:
            return not_measured(label, limit, "quick test")
        if not level_passed:
            return not_measured(label, limit, f"{name} has not been shown to be within its limits")
        level = self._levels.limit(name).high
        if index + 1 < len(self._names):
            faster = self._levels.limit(self._names[index + 1]).low
            if faster <= level:
                return not_measured(label, limit, "the FETs' tolerance makes two levels overlap")
            level = min(REACH * level, (level + faster) / 2)
        found = self._search(label, limit, lambda width: self._pulse(level, width), _DELAY_REACH, _DELAY_STEPS)
        # Where the datasheet gives no least delay, a shorter one is no fault.
        return replace(found, low=None) if limit.low == limit.typical else found

    def _pulse(self, level: float, milliseconds: float) -> Pulse:
        return Pulse(self._levels.milliamps(level), milliseconds / 1000, HOLDING_MA)

    def _search(
        self, name: str, limit: Limit, pulse_at: Callable[[float], Pulse], reach: float, steps: int
    ) -> Measurement:
        """Search over the pulses' level or width. It goes beyond a limit only if the bench allows that pulse."""
        refusal = self._board.bench.pulse_refusal
        reason = refusal(pulse_at(limit.high)) or refusal(pulse_at(limit.low))
        if reason:
            return not_measured(name, limit, reason)
        lowest = limit.low if refusal(pulse_at(limit.low / reach)) else limit.low / reach
        highest = limit.high if refusal(pulse_at(limit.high * reach)) else limit.high * reach
        resolution = (limit.high - limit.low) / steps
        search = Search(name, limit, lambda value: self._trips(pulse_at(value)), (lowest, highest), resolution)
        try:
            return search.run(quick=self._quick)
        except _CannotMeasure as error:
            return not_measured(name, limit, str(error))

    def _trips(self, pulse: Pulse) -> bool:
        board = self._board
        board.recover()
        board.bench.pulse(pulse)
        tripped = board.current() < HOLDING_MA / 2
        board.hold(0)
        # A source that collapses under the pulse can lock the protector out. Only a charger ends that.
        if tripped and not board.conducts(-PROBE_MA):
            board.may_be_tripped = True
            raise _CannotMeasure(LEAK_OR_SAG)
        return tripped
