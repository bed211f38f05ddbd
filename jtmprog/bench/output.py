"""One output of a SCPI load or supply. It is switched on only after its level has been accepted and read back."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, partial

from jtmprog.bench import scpi_syntax
from jtmprog.bench.commands import fill
from jtmprog.bench.config import SourceSpec
from jtmprog.bench.link import LinkLost
from jtmprog.bench.models import Rating
from jtmprog.bench.pulse import program_pulse
from jtmprog.bench.station_instruments import Instruments
from jtmprog.clock import Clock
from jtmprog.errors import InstrumentError
from jtmprog.interrupt import uninterrupted
from jtmprog.measure import Pulse

Levels = dict[str, float]  # volts, amps and celsius, as the commands name them

_READ_BACK = {"volts": "voltage_level", "amps": "current_level", "celsius": "temperature_level"}
_UNITS = {"volts": "V", "amps": "A", "celsius": "°C"}
_ROUNDING = {"volts": 0.006, "amps": 0.006, "celsius": 0.6}  # by an instrument with 10 mV, 10 mA or 1 °C steps
# By role: the level that shows when it has settled, and the command by which the instrument measures that.
_WATCHED = {"load": ("amps", "current"), "charger": ("amps", "current"), "cells": ("volts", "voltage")}
_SETTLED = 0.005  # of the step
_POLL = 0.02
_TRIGGER_LATENCY = 0.05  # assumed: no maker states how long a bus trigger takes to start the pulse

_split_output = lru_cache(scpi_syntax.split_output)


@dataclass
class _LevelChange:
    at: float
    target: float
    step: float


class SourceOutput:
    """One output of a source, as one fixture uses it."""

    def __init__(self, instruments: Instruments, role: str, spec: SourceSpec, clock: Clock) -> None:
        self.instrument = instruments.by_name[spec.instrument]
        self.role = role
        self.spec = spec
        self.route = instruments.route(spec)
        self._channel = instruments.channel(spec)
        self._clock = clock
        self._levels: Levels | None = None  # while it is on
        self._may_be_on = False
        self._restarts: int | None = None  # the instrument's count when it went on
        self._change: _LevelChange | None = None  # the last one, until it has settled
        self._in_pulse_mode = False
        self._armed_connection = 0  # the instrument's connection over which a pulse waits for its trigger

    @property
    def identity(self) -> str:
        """The instrument's answer to *IDN?."""
        return self.instrument.identify(self._clock)

    def connect(self) -> None:
        """Connect if necessary, so that the model and its ratings are known."""
        self.instrument.identify(self._clock)

    @property
    def _lines(self) -> scpi_syntax.OutputLines:
        if not self.instrument.is_source:
            raise self.instrument.unsuited("has no output")
        return _split_output(self.instrument.commands["output"])

    @property
    def _rating(self) -> Rating:
        number = self.spec.channel if self.instrument.has_channels else 1
        return self.instrument.model.limits.get(number) or Rating()

    @property
    def max_ma(self) -> float:
        """The lower of the station's current limit and the model's rating."""
        return min(self.spec.max_current or math.inf, self._rating.current or math.inf)

    @property
    def max_mv(self) -> float:
        """The lower of the station's voltage limit and the model's rating."""
        return min(self.spec.max_voltage or math.inf, self._rating.voltage or math.inf)

    def refusal(self, *, milliamps: float = 0, millivolts: float = 0, celsius: float = -math.inf) -> str:
        """Return which limit these levels exceed. Empty if none."""
        for value, limit, unit in (
            (milliamps, self.max_ma, "mA"),
            (millivolts, self.max_mv, "mV"),
            (celsius, self.spec.max_temperature, "°C"),
        ):
            if limit is not None and value > limit:
                return f"{self.instrument.name} is limited to {limit:g} {unit}, and {value:g} {unit} is needed"
        return ""

    # Switching on

    def drive(self, **levels: float) -> None:
        """Switch on at these levels. Return before it has settled, so that several outputs can settle together."""
        if levels == self._levels:
            return
        if self._in_pulse_mode:
            self.off()  # a load's mode is changed only while its input is off
        self._run_or_switch_off(lambda: self._switch_on(levels))

    def _run_or_switch_off(self, work: Callable[[], None]) -> None:
        self._channel.known_off = False
        try:
            self.route.take(self._clock)
            self.instrument.attempt(self._clock, work)
        except InstrumentError:
            self._may_be_on = True
            with suppress(InstrumentError):  # it stays marked, so the job's own clean-up tries again and reports it
                self.off()
            raise

    def _switch_on(self, levels: Levels, pulse: Pulse | None = None) -> None:
        instrument = self.instrument
        self._may_be_on = True  # a thermistor source, for one, acts on its level alone
        if self._in_pulse_mode:  # this is a second try, and the first may have switched it on
            self._switch_off()
            self._may_be_on = True
            self._channel.known_off = False
        self._set(levels)
        if pulse:
            self._in_pulse_mode = True
            self._channel.levels = {}
            program_pulse(instrument, pulse, self.spec.channel)
        self.route.close(self._clock)
        lines = instrument.commands["pulse_arm"] if pulse else self._lines.switch_on
        switch_on = fill(lines, channel=self.spec.channel, **levels)
        instrument.send(switch_on)
        change = self._change_between(self._levels, levels)
        is_on = self._state()
        instrument.check()
        self.route.confirm(self._clock)
        if is_on is False:
            raise LinkLost(f"does not switch its output on after `{'; '.join(switch_on)}`")
        self._levels = levels
        self._change = change
        if self._restarts is None:
            self._restarts = instrument.restarts

    def try_level(self, **levels: float) -> list[str] | None:
        """Set a level and stay off. Return what was read back, or None if setting a level would act at once."""
        self.connect()
        if not self._lines.switch_on or not scpi_syntax.levels_in(self._lines.prepare):
            return None
        found = self.instrument.attempt(self._clock, lambda: self._set(levels))
        return [f"{value:g} {_UNITS[name]}" for name, value in found.items()]

    def _set(self, levels: Levels) -> Levels:
        """Set levels and return them as read back. Levels that the output already holds are only read back."""
        instrument = self.instrument
        channel = self._channel
        prepare = self._lines.prepare
        wanted = {name: levels.get(name, 0) for name in scpi_syntax.levels_in(prepare)}
        held = bool(wanted) and (channel.levels, channel.connection) == (wanted, instrument.connections)
        channel.levels = {}
        self._address()
        if held:
            prepare = list(filter(scpi_syntax.is_addressing, prepare))
        elif self._levels is None:
            instrument.send_optional("pulse_end")  # a killed run, or the front panel, may have left it in pulse mode
        lines = fill(prepare, channel=self.spec.channel, **levels)
        instrument.address(lines)
        read_back = {name: self._read_back(name) for name in wanted}
        found = {name: value for name, value in read_back.items() if value is not None}
        instrument.check_restart()
        if not held:
            self._require_accepted(lines)
        for name, value in found.items():
            self._compare(name, value, wanted[name])
        if len(found) == len(wanted):
            channel.levels = wanted
            channel.connection = instrument.connections
        return found

    def _address(self) -> None:
        self.instrument.require_channel(self.spec.channel)
        self.instrument.address(self.route.selection.addressing)

    def _read_back(self, name: str) -> float | None:
        instrument = self.instrument
        if _READ_BACK[name] in instrument.commands:
            lines = instrument.lines(_READ_BACK[name], channel=self.spec.channel)
            return instrument.ask(lines, scpi_syntax.number) if lines else None
        query = scpi_syntax.level_queries(self._lines.prepare).get(name)
        return instrument.ask_optional(fill([query], channel=self.spec.channel), scpi_syntax.number) if query else None

    def _compare(self, name: str, found: float, wanted: float) -> None:
        if not abs(found - wanted) <= _ROUNDING[name]:  # NaN fails too
            raise self._level_error(f"is at {found:g} {_UNITS[name]} after it was set to {wanted:g} {_UNITS[name]}")

    def _require_accepted(self, lines: list[str]) -> None:
        problem = self.instrument.reported_error(repeatable=lines if self._levels is None else ())
        if problem:
            raise self._level_error(problem)

    def _level_error(self, problem: str) -> Exception:
        """Return the error for a wrong level: one that is retried while the output is off, and final while it is on."""
        return LinkLost(problem) if self._levels is None else InstrumentError(f"{self.instrument.name} {problem}.")

    def _state(self) -> bool | None:
        instrument = self.instrument
        bit = None if "state" in instrument.spec.commands else instrument.model.state_bits.get(self.spec.channel)
        parse = scpi_syntax.state if bit is None else partial(scpi_syntax.status_bit, bit)
        return instrument.ask_optional(instrument.lines("state", channel=self.spec.channel), parse)

    def require_no_restart(self) -> None:
        """Raise an error if the source restarted while on. It comes up off, so readings since then are not valid."""
        restarts = self._restarts
        if self._levels is None:
            self._restarts = None
        if restarts is not None and restarts != self.instrument.restarts:
            raise InstrumentError(f"{self.instrument.name} restarted while its output was on.")

    # Timed pulses

    def arm_pulse(self, pulse: Pulse) -> None:
        """Switch a load on at the holding current, with the pulse programmed and waiting for its trigger."""
        self.off()
        # The static level is the holding current too, in case the load leaves pulse mode by itself.
        levels = {"amps": pulse.holding_ma / 1000, "volts": 0}
        self._run_or_switch_off(lambda: self._switch_on(levels, pulse))
        self._armed_connection = self.instrument.connections

    def fire_pulse(self, pulse: Pulse) -> None:
        """Trigger the armed pulse, and return after it has ended. The trigger is never sent twice."""
        instrument = self.instrument

        def trigger() -> None:
            if instrument.connections != self._armed_connection:
                raise InstrumentError(f"{instrument.name} lost its connection during a timed pulse.")
            self._address()
            instrument.send(instrument.lines("pulse_trigger", channel=self.spec.channel))
            is_on = self._state()
            instrument.check()
            if is_on is False:  # the missing current would look like a protector that has tripped
                raise InstrumentError(f"{instrument.name} switched itself off during a timed pulse.")

        self._run_or_switch_off(trigger)
        self._clock.sleep(_TRIGGER_LATENCY + pulse.seconds)

    # Switching off

    def clear(self) -> None:
        """Switch off an output that something else may have left on, and forget the levels that it held."""
        self._channel.levels = {}
        self._restarts = None
        is_on = self._attempt_twice(self._ask_state)
        if is_on is not False:
            self._may_be_on = True
            was_off = is_on is None and self._channel.known_off
            self.off()
            if was_off:
                self._change = None

    def _ask_state(self) -> bool | None:
        self._address()
        return self._state()

    def off(self) -> None:
        """Switch off and confirm it. No relay is closed for this, or an output left on would reach the pack."""
        with uninterrupted():
            try:
                if self._may_be_on:
                    self._attempt_twice(self._switch_off)
                if self.route.path.closing:
                    self.settle()  # a relay that breaks a current burns its contacts
            except InstrumentError:
                with suppress(InstrumentError):  # open relays still protect the pack
                    self.route.release(self._clock)
                raise
            self.route.release(self._clock)

    def _attempt_twice(self, work: Callable[[], bool | None]) -> bool | None:
        """Run a step of switching off. The second attempt has a new connection and an empty error queue."""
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
        self._address()
        lines = instrument.lines("off", channel=self.spec.channel)
        instrument.send(lines)
        self._change = self._change_between(self._levels, None)
        is_on = self._state()
        instrument.check()
        if is_on:
            raise LinkLost(f"does not switch its output off after `{'; '.join(lines)}`")
        self._levels = None
        self._may_be_on = False
        self._in_pulse_mode = False
        self._channel.known_off = True

    # Settling

    def _change_between(self, before: Levels | None, after: Levels | None) -> _LevelChange:
        name, _ = _WATCHED.get(self.role, ("", ""))
        start = (before or {}).get(name, 0)
        target = (after or {}).get(name, 0)
        return _LevelChange(self._clock.now(), target, abs(target - start))

    def settle(self) -> None:
        """Wait for the station's `settle`. Without one, wait until it reads its level twice, or the model's time."""
        change = self._change
        if change is None:
            return
        self._change = None
        given = self.spec.settle_is_given
        end = change.at + (self.spec.settle if given else self.instrument.model.settle)
        if given or not change.step or not self._reaches_level(change, end):
            self._clock.sleep(end - self._clock.now())

    def _reaches_level(self, change: _LevelChange, end: float) -> bool:
        """Poll the source's own reading until `end`. Missing the level is no fault: the pack's FETs may be open."""
        in_a_row = 0
        while self._clock.now() < end - _POLL:
            began = self._clock.now()
            reading = self.instrument.attempt(self._clock, self._own_reading)
            if reading is None:
                return False
            in_a_row = in_a_row + 1 if abs(abs(reading) - change.target) <= _SETTLED * change.step else 0
            if in_a_row == 2:
                return True
            self._clock.sleep(began + _POLL - self._clock.now())
        return False

    def _own_reading(self) -> float | None:
        self._address()
        lines = self.instrument.lines(_WATCHED[self.role][1], channel=self.spec.channel)
        return self.instrument.ask_optional(lines, scpi_syntax.number)
