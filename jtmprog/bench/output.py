"""One channel of a SCPI source. It goes on only after its level has been accepted and read back."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from jtmprog.bench import syntax
from jtmprog.bench.config import SourceSpec
from jtmprog.bench.instrument import fill
from jtmprog.bench.instruments import Instruments
from jtmprog.bench.link import Lost
from jtmprog.clock import Clock
from jtmprog.errors import InstrumentError
from jtmprog.interrupt import uninterrupted

Levels = dict[str, float]  # volts, amps and celsius, as the commands name them

_READ_BACK = {"volts": "voltage_level", "amps": "current_level", "celsius": "temperature_level"}
_UNITS = {"volts": "V", "amps": "A", "celsius": "°C"}
_ROUNDING = {"volts": 0.006, "amps": 0.006, "celsius": 0.6}  # by an instrument with 10 mV, 10 mA or 1 °C steps
# By role: the level that shows when it has settled, and the command by which the instrument measures that.
_WATCHED = {"load": ("amps", "current"), "charger": ("amps", "current"), "cells": ("volts", "voltage")}
_SETTLED = 0.005  # of the step
_POLL = 0.02


@dataclass
class _Change:
    at: float
    target: float
    step: float


class SourceOutput:
    def __init__(self, instruments: Instruments, role: str, spec: SourceSpec, clock: Clock) -> None:
        self.instrument, self.role, self.spec = instruments.by_name[spec.instrument], role, spec
        self.route = instruments.route(spec)
        self._channel, self._clock = instruments.channel(spec), clock
        self._lines = syntax.split_output(self.instrument.commands["output"])
        self._levels: Levels | None = None  # while it is on
        self._may_be_on = False
        self._restarts: int | None = None  # the instrument's count when it went on
        self._change: _Change | None = None

    @property
    def identity(self) -> str:
        return self.instrument.identify(self._clock)

    def refusal(self, *, milliamps: float = 0, millivolts: float = 0, celsius: float = -math.inf) -> str:
        spec = self.spec
        for value, limit, unit in (
            (milliamps, spec.max_current, "mA"),
            (millivolts, spec.max_voltage, "mV"),
            (celsius, spec.max_temperature, "°C"),
        ):
            if limit is not None and value > limit:
                return f"{self.instrument.name} is limited to {limit:g} {unit}, and {value:g} {unit} is needed"
        return ""

    # Going on

    def drive(self, **levels: float) -> None:
        """Returns before it has settled, so that several can do that together."""
        if levels == self._levels:
            return
        self._channel.known_off = False
        try:
            self.route.take(self._clock)
            self.instrument.attempt(self._clock, lambda: self._switch_on(levels))
        except InstrumentError:
            self._may_be_on = True
            with suppress(InstrumentError):  # it stays marked, so the job's own clean-up tries again and reports it
                self.off()
            raise

    def _switch_on(self, levels: Levels) -> None:
        instrument, before = self.instrument, self._levels
        self._may_be_on = True  # a thermistor source, for one, acts on its level alone
        self._set(levels)
        self.route.close(self._clock)
        instrument.send(fill(self._lines.switch_on, channel=self.spec.channel, **levels))
        change = self._change_between(before, levels)
        is_on = self._state()
        instrument.check()
        self.route.confirm(self._clock)
        if is_on is False:
            raise Lost("does not switch its output on")
        self._levels, self._change = levels, change
        if self._restarts is None:
            self._restarts = instrument.restarts

    def try_level(self, **levels: float) -> list[str] | None:
        """Set a level and stay off. Returns what was read back, or None if a level cannot be set without acting."""
        if not self._lines.switch_on or not syntax.levels_in(self._lines.prepare):
            return None
        found = self.instrument.attempt(self._clock, lambda: self._set(levels))
        return [f"{value:g} {_UNITS[name]}" for name, value in found.items()]

    def _set(self, levels: Levels) -> Levels:
        """Levels that it already holds are only read back."""
        instrument, channel = self.instrument, self._channel
        wanted = {name: levels.get(name, 0) for name in syntax.levels_in(self._lines.prepare)}
        held = bool(wanted) and (channel.levels, channel.connection) == (wanted, instrument.connections)
        lines = list(filter(syntax.is_addressing, self._lines.prepare)) if held else self._lines.prepare
        channel.levels = {}
        instrument.address([*self.route.addressing, *fill(lines, channel=self.spec.channel, **levels)])
        found = {name: value for name in wanted if (value := self._read_back(name)) is not None}
        instrument.check_restart()
        if not held:
            self._require_accepted()
        for name, value in found.items():
            self._compare(name, value, wanted[name])
        if len(found) == len(wanted):
            channel.levels, channel.connection = wanted, instrument.connections
        return found

    def _read_back(self, name: str) -> float | None:
        instrument, number = self.instrument, self.spec.channel
        if _READ_BACK[name] in instrument.commands:
            lines = instrument.lines(_READ_BACK[name], channel=number)
            return syntax.number(instrument.send(lines)) if lines else None
        query = syntax.level_queries(self._lines.prepare).get(name)
        return instrument.ask_if_known(fill([query], channel=number), syntax.number) if query else None

    def _compare(self, name: str, found: float, wanted: float) -> None:
        if abs(found - wanted) > _ROUNDING[name]:
            raise self._not_taken(f"is at {found:g} {_UNITS[name]} after it was set to {wanted:g} {_UNITS[name]}")

    def _require_accepted(self) -> None:
        if entry := self.instrument.next_error():
            raise self._not_taken(f"reports the error {entry}")

    def _not_taken(self, problem: str) -> Exception:
        """While it is off another try can do no harm. While it is on there is no time for one."""
        return Lost(problem) if self._levels is None else InstrumentError(f"{self.instrument.name} {problem}.")

    def _state(self) -> bool | None:
        return self.instrument.ask_if_known(self.instrument.lines("state", channel=self.spec.channel), syntax.state)

    def require_unbroken(self) -> None:
        """A source that restarts comes up off, so what was measured meanwhile is not of the stimulus."""
        restarts = self._restarts
        if self._levels is None:
            self._restarts = None
        if restarts is not None and restarts != self.instrument.restarts:
            raise InstrumentError(f"{self.instrument.name} restarted while its output was on.")

    # Going off

    def clear(self) -> None:
        """Switch off what somebody else may have left on, and trust no level that it had."""
        self._channel.levels, self._restarts = {}, None
        is_on = self._switching_off(self._ask_state)
        if is_on is not False:
            self._may_be_on = True
            was_off = is_on is None and self._channel.known_off
            self.off()
            if was_off:
                self._change = None

    def _ask_state(self) -> bool | None:
        self.instrument.address(self.route.addressing)
        return self._state()

    def off(self) -> None:
        """Its relays are not closed for this, or an output that was left on would reach the pack."""
        with uninterrupted():
            try:
                if self._may_be_on:
                    self._switching_off(self._switch_off)
                if self.route.path.closing:
                    self.settle()  # a relay that breaks a current burns its contacts
            except InstrumentError:
                with suppress(InstrumentError):  # open relays protect the pack all the more
                    self.route.give_back(self._clock)
                raise
            self.route.give_back(self._clock)

    def _switching_off(self, work: Callable[[], bool | None]) -> bool | None:
        """A second try is on a new connection with an empty error queue."""
        with suppress(InstrumentError):
            return self.instrument.attempt(self._clock, work)
        try:
            return self.instrument.attempt(self._clock, work)
        except InstrumentError as error:
            if error.hint != InstrumentError.hint:
                raise  # it says what is missing, such as PyVISA
            hint = "Its output may still be on: switch it off by hand."
            raise InstrumentError(error.message, kind="output-on", hint=hint) from None

    def _switch_off(self) -> None:
        instrument = self.instrument
        instrument.address(self.route.addressing)
        instrument.send(instrument.lines("off", channel=self.spec.channel))
        self._change = self._change_between(self._levels, None)
        is_on = self._state()
        instrument.check()
        if is_on:
            raise Lost("does not switch its output off")
        self._levels, self._may_be_on, self._channel.known_off = None, False, True

    # Settling

    def _change_between(self, before: Levels | None, after: Levels | None) -> _Change:
        name, _ = _WATCHED.get(self.role, ("", ""))
        start, target = (before or {}).get(name, 0), (after or {}).get(name, 0)
        return _Change(self._clock.now(), target, abs(target - start))

    def settle(self) -> None:
        """Wait for the station's `settle`; without one, until it shows its level twice, or for the preset's time."""
        change, self._change = self._change, None
        if change is None:
            return
        given = self.spec.settle_is_given
        end = change.at + (self.spec.settle if given else self.instrument.spec.defaults.settle)
        if given or not change.step or not self._watch(change, end):
            self._clock.sleep(end - self._clock.now())

    def _watch(self, change: _Change, end: float) -> bool:
        """A level that is never reached is no fault here: the pack may have opened its FETs."""
        there = 0
        while (began := self._clock.now()) < end - _POLL:
            reading = self.instrument.attempt(self._clock, self._own_reading)
            if reading is None:
                return False
            there = there + 1 if abs(abs(reading) - change.target) <= _SETTLED * change.step else 0
            if there == 2:
                return True
            self._clock.sleep(began + _POLL - self._clock.now())
        return False

    def _own_reading(self) -> float | None:
        self.instrument.address(self.route.addressing)
        lines = self.instrument.lines(_WATCHED[self.role][1], channel=self.spec.channel)
        return self.instrument.ask_if_known(lines, syntax.number)
