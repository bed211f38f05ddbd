"""Simulated loads, supplies and temperature sources. They take 20 ms a command, and 200 to 475 ms to settle."""

import math

from jtmprog.sim.bench.device import NUMBER, OUT_OF_RANGE, OVERLOAD, Handler, SimInstrument, Wire
from jtmprog.sim.pack import SimPack

_SETTLING = (0.2, 0.475)
_MOSTLY = 0.97  # this share of a step in current is made
_MOSTLY_AFTER = 0.6  # after this share of the settling time
_HIGHEST = {"VOLT": 30_000.0, "CURR": 20_000.0}
_OWN_GAIN = 1.002  # a source's own meter is no reference


class _SimSource(SimInstrument):
    command_time = 0.02

    def settling_time(self) -> float:
        return self._random.uniform(*_SETTLING)


class SimChamber(_SimSource):
    """A temperature chamber, or any source that sets what the thermistor reads."""

    limit_c = math.inf

    def commands(self) -> dict[str, Handler]:
        return super().commands() | {rf"TEMP {NUMBER}": self._set, r"MEAS:TEMP\?.*": self._measure}

    def _set(self, celsius: str) -> None:
        if float(celsius) > self.limit_c:
            self.violations.append(f"the chamber was set to {celsius} °C")
        for pack, _ in self.wires():
            pack.battery.set(temperature_c=float(celsius), after=self.settling_time())

    def _measure(self) -> str:
        wires = self.wires()
        return f"{wires[0][0].battery.temperature_c:.1f}" if wires else OVERLOAD


class SimSupply(_SimSource):
    """A load, a charger, or up to four cell supplies in series. It knows the generic presets' commands."""

    limit_ma = limit_mv = math.inf  # beyond which an output that is on counts as a violation
    rating_ma = _HIGHEST["CURR"]  # beyond which it refuses a level
    mode = "CURR"
    _channel = 1
    _driven_ma = 0.0

    def commands(self) -> dict[str, Handler]:
        return super().commands() | {
            r"INST:NSEL ([1-4])": self._choose,
            r"INST:NSEL\?": lambda: str(self._channel),
            r"SOUR:FUNC (CURR|VOLT|RES)": self._set_mode,
            rf"(?:SOUR:)?(VOLT|CURR)(?::LEV:IMM)? {NUMBER}": self._set_level,
            r"(?:SOUR:)?(VOLT|CURR)(?::LEV:IMM)?\?": self._say_level,
            r"(?:OUTP CH([1-4]),|(?:SOUR:)?INP(?::STAT)? )(ON|OFF)": self._switch_output,
            r"(?:OUTP\? CH([1-4])|(?:SOUR:)?INP(?::STAT)?\?)": self._say_state,
            r"MEAS:(VOLT|CURR)\?(?: CH([1-4]))?": self._measure,
        }

    def restart(self) -> None:
        was_on = bool(self.on)
        self.on.clear()
        self.levels.clear()
        self._channel = 1
        if was_on:
            self._drive(0)
        super().restart()

    def _level(self, name: str, channel: int) -> float:
        return self.levels.get((name, channel), 0)

    def _say_level(self, name: str) -> str:
        return f"{self._level(name, self._channel) / 1000:.4f}"

    def _choose(self, channel: str) -> None:
        self._channel = int(channel)

    def _set_mode(self, mode: str) -> None:
        self.mode = mode

    def _set_level(self, name: str, text: str) -> None:
        level = 1000 * float(text)
        is_on = self._channel in self.on
        if not 0 <= level <= (self.rating_ma if name == "CURR" else _HIGHEST[name]):
            self.reject(OUT_OF_RANGE)
            return
        if self.fault == "wrong_level" and not is_on:
            level = _HIGHEST[name]
        changed = level != self._level(name, self._channel)
        self.levels[name, self._channel] = level
        if is_on and changed:
            self._drive(self.settling_time())

    def _switch_output(self, channel: str | None, state: str) -> None:
        self._set_output(int(channel or 1), state == "ON")

    def _set_output(self, channel: int, is_on: bool) -> None:
        if (channel in self.on) != is_on:
            self.on.symmetric_difference_update({channel})
            self._drive(self.settling_time())

    def _say_state(self, channel: str | None) -> str:
        return "ON" if int(channel or 1) in self.on else "OFF"

    def rewired(self, before: list[Wire]) -> None:
        super().rewired(before)
        for pack, _ in set(before) - set(self.wires()):
            self._disconnect_from(pack)
        if self.on:
            self._drive(0)

    def _disconnect_from(self, pack: SimPack) -> None:
        if not self.on:
            return
        if self.role == "cells":
            pack.battery.set(held_mv=())
        else:
            pack.battery.set(current_ma=0)

    def _drive(self, seconds: float) -> None:
        before = self._driven_ma
        self._driven_ma = self._demand_ma()
        for pack, _ in self.wires():
            self._check_limits()
            if self.role == "cells":
                pack.battery.set(held_mv=[self._level("VOLT", channel) for channel in sorted(self.on)], after=seconds)
                continue
            ceiling = self._level("VOLT", self._channel) if self.role == "charger" else math.inf
            mostly = before + _MOSTLY * (self._driven_ma - before)
            pack.battery.set(current_ma=mostly, charger_mv=ceiling, after=_MOSTLY_AFTER * seconds)
            pack.battery.set(current_ma=self._driven_ma, charger_mv=ceiling, after=seconds)

    def _demand_ma(self) -> float:
        if not self.on:
            return 0.0
        if self.role != "load":
            return self._level("CURR", min(self.on))
        return -self._level("CURR", 1) if self.mode == "CURR" else -self.rating_ma

    def _check_limits(self) -> None:
        for channel in self.on:
            milliamps = -self._demand_ma() if self.role == "load" else self._level("CURR", channel)
            millivolts = self._level("VOLT", channel)
            if milliamps > self.limit_ma + 1e-6 or millivolts > self.limit_mv + 1e-6:
                self.violations.append(f"the {self.role} was on at {milliamps:g} mA and {millivolts:g} mV")

    def _measure(self, name: str, channel: str | None) -> str:
        if self.overloaded or self.fault == "overload":
            return OVERLOAD
        return f"{_OWN_GAIN * self._sensed(name, int(channel or 1)) / 1000:.5f}"

    def _sensed(self, name: str, channel: int) -> float:
        wires = self.wires()
        if not wires:
            return 0.0
        battery = wires[0][0].battery
        if name == "CURR":
            return max(0.0, -battery.current_ma if self.role == "load" else battery.current_ma)
        if self.role != "cells":
            return battery.terminal_mv
        cells = battery.cells_mv
        return cells[channel - 1] if battery.held and channel <= len(cells) else 0.0
