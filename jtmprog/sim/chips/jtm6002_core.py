"""The flash, converters and power modes of a simulated JTM6002 (datasheet 6)."""

import math
import random
from collections.abc import Mapping
from dataclasses import replace
from functools import cache

from jtmprog.profile import load_profile
from jtmprog.profile.fields import Field, Integer
from jtmprog.sim.battery import Battery, Signals
from jtmprog.sim.chips.arithmetic import signed_error
from jtmprog.sim.chips.jtm6002_gauging import OCVTAKEN, Jtm6002Gauging
from jtmprog.sim.options import Build

SHUTDOWN, HIBERNATE, FULLSLEEP, SWI_INTERRUPT = 0x80, 0x40, 0x20, 0x100
_STORED_AFTER = 1.5 - 1e-6  # until then a write is only in RAM, as on the SH366002
_LONG_REST = 600  # seconds
_DISCONNECTED_AFTER = 2.0
_WAKE_MA = (0, 140, 300, 600, 0, 300, 600, 1200)  # by IWAKE, RSNS1 and RSNS0, across the datasheet's 10 mΩ


_UNTIL_FORCED = 1e18  # a time that never comes, and is not that of a write which cannot be kept
# For a chip that differs in one of these fields: what a count means, as a multiple of what the datasheet says.
_OTHER_SCALES = {"ot_dsg": 1.25, "suspend_high_temp": 1.25, "terminate_voltage": 1.05, "taper_current": 0.5}
_NOMINAL = {"pack_v_gain": 20299, "ccgain": 8192, "cc_offset": 0, "ext_temp_offset": 0, "int_temp_offset": 0}


@cache
def _fields(numbers_reversed: bool, keys_reversed: bool) -> dict[str, Field]:
    fields = dict(load_profile("jtm6002").plain_fields)
    for name, field in fields.items():
        if isinstance(field, Integer) and (keys_reversed if field.owner == "secret" else numbers_reversed):
            fields[name] = replace(field, addresses=field.addresses[::-1])
    return fields


@cache
def _factory(*order: bool) -> tuple[dict[int, int], list[int]]:
    """Return the documented bytes at their defaults, and the addresses of the other bytes in their blocks."""
    memory: dict[int, int] = {}
    for field in _fields(*order).values():
        field.put(memory, field.default or 0)
    blocks = sorted({address & ~31 for address in memory} | {80 * 256})
    return memory, [address for first in blocks for address in range(first, first + 32) if address not in memory]


@cache
def _numbers_in(subclass: int | None, *order: bool) -> list[Integer]:
    numbers = (field for field in _fields(*order).values() if isinstance(field, Integer))
    return [field for field in numbers if subclass in (None, field.addresses[0] >> 8)]


class Jtm6002Core:
    """The state of a simulated JTM6002 behind its registers. Its converters have seeded errors."""

    def __init__(self, battery: Battery, build: Build) -> None:
        self.battery, self.clock = battery, battery.clock
        self._random = rng = random.Random(build.seed)
        self._noise, unlike = build.noise, build.unlike
        self._order = "byte_order" in unlike, ("byte_order" in unlike) != ("key_layout" in unlike)
        self._stored_after = unlike.between("flash_settle", 2, 5, _STORED_AFTER)
        self._needs_forcing = "force_update" in unlike
        self._wander = round(unlike.between("offset_wanders", 6, 12, 0))
        self._period = 1.04 if "update" in unlike else 1.0
        self._sleeps_after_reset = "wake_by_reset" in unlike
        self._wakes_late = "sleep_update" in unlike or self._sleeps_after_reset
        self._in_turn = "channels_in_turn" in unlike
        self.filter_seconds = unlike.between("slow_current_settle", 8, 20, unlike.between("current_settle", 1, 4, 0))
        self._scales = {name: scale for name, scale in _OTHER_SCALES.items() if name in unlike}
        self._drift = 0.0  # in counts, until the stored offset is put back as it was before any wander
        self._first_offset: int | None = None
        self._response = {name: unlike.response(name) for name in _NOMINAL}

        documented, undocumented = _factory(*self._order)
        self.flash = documented | {
            at: byte or 1 for at, byte in zip(undocumented, rng.randbytes(len(undocumented)), strict=True)
        }
        if "text_padding" in unlike:
            self.flash[_fields(*self._order)["device_name"].addresses[-1]] = 0x20
        self.errors = {
            "voltage_gain": 1 + signed_error(rng, 0.004, 0.015),
            "current_gain": 1 + signed_error(rng, 0.025, 0.05),
            "current_offset_ma": signed_error(rng, 4, 8),
            "external_c": signed_error(rng, 1.3, 3),
            "internal_c": signed_error(rng, 1.5, 5),
        }
        far_out = {"voltage": {"voltage_gain": 1.04}, "current": {"current_gain": 1.25}}
        far_out |= {"offset": {"current_offset_ma": 20}, "temperature": {"internal_c": 10}}
        for channel in far_out.keys() & unlike.names:
            self.errors |= far_out[channel]
        self.forgets_writes = False
        self.commits: list[int] = []  # the first address of each block that was written
        self._unstored: list[tuple[float, dict[int, int]]] = []  # when each write will be safe, and what it replaced
        self._settings: dict[str, int] = {}
        self._read_settings()
        self.restart()

    def restart(self) -> None:
        now = self.clock.now()
        for due, old in reversed(self._unstored):
            if due > now:
                self.flash.update(old)
        self._unstored.clear()
        self._read_settings()
        self.mode = "normal"
        self.switches = SHUTDOWN if self._settings["pack_configuration"] & 0x02 else 0
        self.at_rate = 0
        self._time = self._heard = self._updated = self._slept = now
        self._due = now + self._random.uniform(0.05, 1)
        self._turns: list[tuple[float, str]] = []  # the channels still to be converted in this period, and when
        self._average_ma = 0.0
        self.gauging = Jtm6002Gauging(self._settings, self.battery.voltage_mv)
        self._measure(self.battery.now(), 0)

    def stay_awake_for_one_update(self) -> None:
        """After a reset, make the first AverageCurrent take a whole conversion. Only then can the chip sleep."""
        if self._wakes_late and not self._sleeps_after_reset:
            self._due = self.clock.now() + self._period
        elif self._sleeps_after_reset:
            self._due = self.clock.now()

    def _read_settings(self, first: int | None = None) -> None:
        self._settings.update(
            (field.name, int(field.get(self.flash) or 0)) for field in _numbers_in(first and first >> 8, *self._order)
        )
        for name, scale in self._scales.items():
            self._settings[name] = round(scale * int(_fields(*self._order)[name].get(self.flash) or 0))

    def setting(self, name: str) -> int:
        return self._settings[name]

    def block(self, first: int) -> bytes:
        return bytes(map(self.flash.__getitem__, range(first, first + 32))) if first in self.flash else bytes(32)

    def store(self, changes: Mapping[int, int]) -> bool:
        """Write to the flash. Below Flash Update OK Voltage the write is ignored with no error (5.3.3.9)."""
        first = min(changes)
        if self.gauging.voltage < self._settings["flash_update_ok_voltage"] or first not in self.flash:
            return False
        due = _UNTIL_FORCED if self._needs_forcing else self.clock.now() + self._stored_after
        if self.forgets_writes:
            due = float("inf")
        self._unstored.append((due, {address: self.flash[address] for address in changes}))
        self.flash.update(changes)
        self.commits.append(first & ~31)
        self._read_settings(first)
        if first >> 8 == 104 and self._settings["cc_offset"] == self._first_offset:
            self._drift = 0
        return True

    def store_setting(self, name: str, count: float) -> None:
        changes: dict[int, int] = {}
        _fields(*self._order)[name].put(changes, round(count))
        self.store(changes)

    def wander(self) -> None:
        """Move the converter's offset, and the stored offset with it, as a chip that calibrates itself at start."""
        if self._wander:
            if self._first_offset is None:
                self._first_offset = self._settings["cc_offset"]
            self._drift += self._wander * self._response["cc_offset"]
            _fields(*self._order)["cc_offset"].put(self.flash, self._settings["cc_offset"] + self._wander)
            self._wander = -self._wander
            self._read_settings()

    def force_update(self) -> None:
        self._unstored = [entry for entry in self._unstored if entry[0] == float("inf")]

    def preset(self, memory: Mapping[int, int]) -> None:
        self.flash.update(memory)
        self._unstored.clear()
        self.restart()

    def current_count(self, milliamps: float) -> float:
        return 2 * (milliamps * self.errors["current_gain"] + self.errors["current_offset_ma"]) + self._drift

    def _effective(self, name: str) -> float:
        return _NOMINAL[name] + self._response[name] * (self._settings[name] - _NOMINAL[name])

    def sensed(self, milliamps: float, seen: Signals | None = None) -> tuple[float, float, float, float]:
        """Return the voltage, current, external and internal temperature, as read with the stored constants."""
        s, e, seen, acting = self._settings, self.errors, seen or self.battery.now(), self._effective
        return (
            seen.taps_mv[-1] * e["voltage_gain"] * acting("pack_v_gain") / 20299 + s["pack_v_offset"],
            (self.current_count(milliamps) - acting("cc_offset") - s["board_offset"]) * acting("ccgain") / 16384,
            10 * (self.battery.thermistor(seen) + e["external_c"]) + acting("ext_temp_offset"),
            10 * (seen.temperature_c + e["internal_c"]) + acting("int_temp_offset"),
        )

    def _measure(self, seen: Signals, seconds: float) -> None:
        gauging = self.gauging
        if self._in_turn and seconds and self.mode == "normal":
            self._convert(seen, seconds, "current")
            self._turns = [(self._due + self._period / 3, "voltage"), (self._due + 2 * self._period / 3, "temperature")]
        else:
            self._convert(seen, seconds, "current", "voltage", "temperature")
        gauging.update(seconds)
        if gauging.cycle_mah >= self._settings["cc_threshold"] > 0:
            gauging.cycle_mah = 0
            self.store_setting("cycle_count", self._settings["cycle_count"] + 1)

    def _convert(self, seen: Signals, seconds: float, *channels: str) -> None:
        noise, gauging = 0.6 * self._noise, self.gauging
        voltage, current, external, internal = (
            v + self._random.uniform(-noise, noise) for v in self.sensed(seen.current_ma, seen)
        )
        if "current" in channels:
            kept = math.exp(-seconds / self.filter_seconds) if self.filter_seconds and seconds else 0
            self._average_ma = kept * self._average_ma + (1 - kept) * current
            whole = round(self._average_ma)
            gauging.current = 0 if abs(whole) < self._settings["deadband"] else whole
        if "voltage" in channels:
            gauging.voltage = min(max(round(voltage), 0), 6000)
        if "temperature" in channels:
            gauging.internal = internal
            gauging.temperature = external if self._settings["pack_configuration"] & 0x01 else internal
        self._words: dict[int, float] = {}

    def _convert_in_turn(self, until: float) -> None:
        while self._turns and self._turns[0][0] <= until:
            due, channel = self._turns.pop(0)
            self._convert(self.battery.mean(due - self._period / 3, due), 0, channel)

    def word(self, code: int) -> int:
        self._words = self._words or self.gauging.words(self.at_rate)
        live = {0x02: self.at_rate, 0x3A: self._settings["pack_configuration"], 0x3C: self._settings["design_capacity"]}
        return round(live.get(code, self._words.get(code, 0))) & 0xFFFF

    def catch_up(self) -> None:
        now, current, configuration = self.clock.now(), self.battery.current_ma, self._settings["pack_configuration"]
        woken = 0 < _WAKE_MA[configuration >> 8 & 7] < abs(current) or not (configuration & 0x20 or self._wakes_late)
        if woken and self.mode in ("sleep", "fullsleep"):
            self._wake(self._time)
        while self._due <= now and self.mode != "hibernate":
            self._convert_in_turn(self._due)
            # Asleep, it counts charge all the time, and wakes for a second to measure the rest.
            seen = self.battery.mean(max(self._updated, self._due - self._period), self._due)
            if self._due - self._updated > 1.001 * self._period:
                seen = seen._replace(current_ma=self.battery.mean(self._updated, self._due).current_ma)
            self._measure(seen, self._due - self._updated)
            self._time = self._updated = self._due
            self._choose_mode()
            period = self._period * (1 if self.mode == "normal" else 20)
            self._due += period
            # A rest of days is taken in long steps: with no current, nothing happens in between.
            if not current and now - self._due > _LONG_REST:
                self._due += (now - self._due) / 2 // period * period
        self._convert_in_turn(now)
        self._time = now
        self._sleep_deeper(now)

    def _wake(self, when: float) -> None:
        self.mode, self._updated, self._due = "normal", when, when + self._period

    def _choose_mode(self) -> None:
        s, gauging = self._settings, self.gauging
        if not s["pack_configuration"] & 0x20 or abs(gauging.current) >= s["sleep_current"]:
            self.mode = "normal"
        elif self.mode == "normal":
            self.mode, self._slept = "sleep", self._time
        self._sleep_deeper(self._time)

    def _sleep_deeper(self, now: float) -> None:
        if self.mode in ("normal", "hibernate") or now - self._heard < _DISCONNECTED_AFTER:
            return
        s, gauging = self._settings, self.gauging
        if self.switches & FULLSLEEP and now - self._slept >= s["fswait"]:
            self.mode = "fullsleep"
        asked = self.switches & HIBERNATE and abs(gauging.current) < s["hibernate_i"]
        if gauging.flags & OCVTAKEN and (asked or gauging.voltage < s["hibernate_v"]):
            self.mode = "hibernate"

    def hear(self) -> bool:
        """Note bus activity. Returns whether it wakes the chip from full sleep or hibernation."""
        now = self.clock.now()
        if self.mode != "normal" or now >= self._due or self._turns:
            self.catch_up()
        self._heard, was = now, self.mode
        if was == "fullsleep":
            self.mode = "sleep"
        elif was == "hibernate":
            self.switches &= ~HIBERNATE
            self._wake(self._time)
        return was != self.mode
