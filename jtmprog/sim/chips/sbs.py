"""The base of the simulated bq2060A and JT2002: SBS commands, a coulomb counter, and FET control."""

import math
import random
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple

from jtmprog.profile import load_profile
from jtmprog.sim.battery import Battery, Signals
from jtmprog.sim.chips.arithmetic import minutes, signed_error
from jtmprog.sim.chips.eeprom import SimEeprom
from jtmprog.sim.chips.sbs_gauging import GaugingSettings, SbsGauging
from jtmprog.sim.chips.smbus import ACCESS_DENIED, RESERVED, SmbusSlave
from jtmprog.sim.options import Build
from jtmprog.sim.targets import I2cTarget

_ALARM_MODE_LAPSES = 45


class CutOffs(NamedTuple):
    """The limits, in mV and °C, beyond which the gauge opens a FET."""

    cell_high: float
    cell_low: float
    pack_high: float
    pack_low: float
    hottest: float
    safety: float = math.inf


def _flags(bits: dict[int, object]) -> int:
    word = 0
    for bit, is_set in bits.items():
        if is_set:
            word |= bit
    return word


class SimSmartGauge(SmbusSlave):
    """A simulated smart-battery gauge with its EEPROM."""

    chip: ClassVar[str]
    period: float
    configuration_at: ClassVar[int]
    strings: ClassVar[dict[int, tuple[int, int]]]  # by command: where its length byte is, and the longest it can be

    def __init__(self, battery: Battery, build: Build) -> None:
        self.battery, self.clock = battery, battery.clock
        self.rom = SimEeprom(battery.clock, write_protected=build.write_protect, unlike=build.unlike)
        self.unlike = build.unlike
        self.ram: dict[int, int] = {}
        self.eeprom: I2cTarget | None = self.rom
        self.forgets_writes = False  # an EEPROM has no such fault
        self.resets = 0
        self.random = random.Random(build.seed)
        self.noise = build.noise
        self.errors = self.draw_errors(build)
        self.preset({})

    def error(self, least: float, most: float) -> float:
        return signed_error(self.random, least, most)

    def jitter(self, size: float) -> float:
        return self.random.uniform(-size, size) * self.noise

    # What each chip supplies

    def draw_errors(self, build: Build) -> dict[str, float]:
        raise NotImplementedError

    def sense(self, signals: Signals) -> tuple[list[float], float, float]:
        """Return the four taps in mV, the current in mA and the temperature in °C, with the loaded constants."""
        raise NotImplementedError

    def cut_offs(self) -> CutOffs:
        """Decode the limits from the loaded bytes. The profile is not used, so that a mistake in it would show."""
        raise NotImplementedError

    def gauging_settings(self) -> GaugingSettings:
        """Decode the gauging's settings, as `cut_offs` does."""
        raise NotImplementedError

    def counted_ma(self, signals: Signals) -> float:
        """Return the current by which the gauging goes."""
        return self.current

    def loaded_word(self, address: int, *, negated: bool = False) -> int:
        word = self.loaded[address] | self.loaded[address + 1] << 8
        return -word & 0xFFFF if negated else word

    def configured(self, name: str, mask: int) -> bool:
        """Return a bit of Pack Configuration. On a chip that differs in it, its sense is reversed."""
        return bool(self.loaded[self.configuration_at] & mask) != (name in self.unlike)

    def hottest_charge(self, byte: int) -> float:
        return 69 - (byte >> 4) * (1.2 if "max_temperature" in self.unlike else 1.6)

    def own_words(self) -> dict[int, float]:
        raise NotImplementedError

    def accepts(self, code: int) -> bool:
        """Return whether a write to this command is accepted now."""
        return code <= 0x04

    def receive(self, code: int, data: bytes) -> None:
        word = int.from_bytes(data, "little")
        if code == 0x03:
            word, self._alarm_mode_set = word & 0xE300 | self.ram[0x03] & 0x80, self.clock.now()
        self.ram[code] = word

    # Running

    def power_cycle(self) -> None:
        self.rom.lose_power()
        self.restart()

    def restart(self, image: bytes | None = None) -> None:
        """Restart the gauge and load the EEPROM, which is read at no other time."""
        self.resets += 1
        self.loaded = bytes(self.rom.data) if image is None else image
        values = load_profile(self.chip).decode(dict(enumerate(self.loaded)))
        self.settings = {name: raw for name, raw in values.raw.items() if isinstance(raw, int)}
        self.valid = all(values.raw[f.name] == f.default for f in values.fields.values() if f.owner == "mark")
        obeys_seal = self.valid or "blank_starts_unsealed" in self.unlike
        self.sealed = obeys_seal and bool(self.loaded[self.configuration_at] & 0x40)
        self._cut_offs = self.cut_offs() if self.valid else None
        self.gauging = SbsGauging(self.gauging_settings())
        at_rate = self.ram.get(0x04, 0) if "reset_clears_at_rate" in self.unlike else 0
        alarms = self.settings["remaining_capacity_alarm"], self.settings["remaining_time_alarm"]
        self.ram = {
            0x00: 0,
            0x01: alarms[0],
            0x02: alarms[1],
            0x03: self.settings.get("battery_mode", 0) & 0xE000 | 0x80,
            0x04: at_rate,
        }
        self.remaining = float(self.settings.get("remaining_capacity", 0))
        self.code = 0
        self._time = self._alarm_mode_set = self.started = self.clock.now()
        self._heard = self._gauged = self._time
        boot = self.unlike.between("patience", 11, 14, self.unlike.between("reset", 2, 6, 0))
        self.silent_until = self._time + boot
        self._due = self.silent_until + self.random.uniform(0, 0.25) + self.period
        self.forget_transaction()
        self.after_restart()
        # Until its first conversion ends, every reading is zero.
        self.taps, self.current, self.celsius = [0.0] * 4, 0.0, -273.15
        self._over = self._under = self._hot = self._above_safety = False
        self._drive_fets()

    def _already_running(self) -> None:
        """Put the gauge at a random point of its conversion cycle, as if it had started a while ago."""
        self.silent_until = self.clock.now()
        self._due = self.clock.now() + self.random.uniform(0.05, 1) * self.period
        self._convert(self.battery.now())

    def after_restart(self) -> None:
        return

    def _convert(self, signals: Signals) -> None:
        self.taps, self.current, self.celsius = self.sense(signals)
        limits = self._cut_offs
        if limits:
            volts = self._cell_volts()
            cells = volts[: self._cells] if self._cells > 1 else []
            self._over = sum(volts) > limits.pack_high or any(mv > limits.cell_high for mv in cells)
            self._under = sum(volts) < limits.pack_low or any(mv < limits.cell_low for mv in cells)
            self._hot = self.celsius >= limits.hottest
            self._above_safety = self.celsius >= limits.safety
            self._drive_fets()
            self._gauge(sum(volts), self.counted_ma(signals))

    def _gauge(self, stack_mv: float, current_ma: float) -> None:
        seconds, self._gauged = self.clock.now() - self._gauged, self.clock.now()
        share = self.remaining / max(self.full, 1)
        corrected = self.gauging.update(seconds, stack_mv, current_ma, self.celsius, share, self.full)
        if corrected != share:
            self.remaining = corrected * self.full

    def charge_fet_on(self) -> bool:
        """Return the level that the gauge gives its charge FET pin."""
        return not (self._over or self._hot)

    def _drive_fets(self) -> None:
        if "fet_pins" in self.unlike:
            return
        if self.battery.protector is None:  # a board that has a protector leaves its FETs to that
            self.battery.switch_fets(charge=self.charge_fet_on(), discharge=not self._under)

    @property
    def _cells(self) -> int:
        return (self.loaded[self.configuration_at] & 3) + 1

    def _cell_volts(self) -> list[float]:
        if self._cells == 1:
            return [0, 0, 0, self.taps[3]]
        below = [0, *self.taps]
        return [self.taps[n] - below[n] if n < self._cells else 0 for n in range(4)]

    def pack_status(self) -> int:
        stuck = self.battery.fet_off
        connected = "fet_pins" not in self.unlike
        bits = {
            0x40: self.gauging.low,
            0x08: connected and self.charge_fet_on() and stuck != "charge",
            0x04: connected and not self._under and stuck != "discharge",
            0x02: self._over,
            0x01: self._under,
        }
        return self.loaded[self.configuration_at] << 8 | _flags(dict(bits))

    @property
    def full(self) -> int:
        return self.settings.get("full_charge_capacity", self.settings.get("last_measured_discharge", 0))

    def catch_up(self) -> None:
        now = self.clock.now()
        self.count(self.battery.current_ma * (now - self._time) / 3600)
        self._time = now
        if now >= self._due:
            self._due += self.period * (1 + (now - self._due) // self.period)
            self._convert(self.battery.mean(self._due - 2 * self.period, self._due - self.period))
        if now - self._alarm_mode_set > _ALARM_MODE_LAPSES:
            self.ram[0x03] &= ~0x2000

    def count(self, milliamp_hours: float) -> None:
        if milliamp_hours:
            self.remaining = min(max(self.remaining + milliamp_hours, 0), max(self.full, self.remaining))

    def words(self) -> dict[int, float]:
        s, left, full, current = self.settings, self.remaining, self.full, round(self.current)
        at_rate = self.ram[0x04] - (self.ram[0x04] >> 15 << 16)
        unit = s["design_voltage"] / 10_000 if self.ram[0x03] & 0x8000 else 1
        to_empty = minutes(left, -current)
        hot, volts = self._hot, self._cell_volts()
        alarms = {0x5000: hot, 0x0810: left <= 0, 0x200: left < self.ram[0x01], 0x100: to_empty < self.ram[0x02]}
        alarms |= {0x4000: self.gauging.terminated, 0x0800: self.gauging.empty or self._under}
        is_full = left >= full or self.gauging.fully_charged
        status = self.code | _flags({**alarms, 0x80: self.initialized, 0x40: current <= 0, 0x20: is_full})
        return {
            **self.ram,
            0x01: self.ram[0x01] * unit,
            0x05: minutes(full - left, at_rate),
            0x06: minutes(left, -at_rate),
            0x07: at_rate >= 0 or left * 360 > -at_rate,
            0x08: 10 * self.celsius + 2731.5,
            0x09: max(sum(volts), 0),
            0x0A: current,
            0x0B: current,
            0x0C: 100 if self.ram[0x03] & 0x80 else 2,
            0x0D: min(100 * left / max(full, 1), 100),
            0x0E: 100 * left / max(s["design_capacity"], 1),
            0x0F: left * unit,
            0x10: full * unit,
            0x11: to_empty,
            0x12: to_empty,
            0x13: minutes(full - left, current),
            0x14: 0 if hot or is_full else s["fast_charging_current"],
            0x15: s["charging_voltage"],
            0x16: status,
            0x17: s["cycle_count"],
            0x18: s["design_capacity"] * unit,
            0x19: s["charging_voltage" if "eeprom_map" in self.unlike else "design_voltage"],
            0x1A: s["specification_info"],
            0x1B: s["manufacture_date"],
            0x1C: s["serial_number"],
            0x2F: self.pack_status(),
            **{0x3F - cell: max(value, 0) for cell, value in enumerate(volts)},
            **self.own_words(),
        }

    @property
    def initialized(self) -> bool:
        return self.valid

    def string(self, code: int) -> bytes:
        at, longest = self.strings[code]
        return self.loaded[at + 1 : at + 1 + min(self.loaded[at], longest)]

    def hears(self) -> bool:
        self.catch_up()
        self._heard = self.clock.now()
        return self._heard >= self.silent_until

    def answer(self, code: int) -> bytes | None:
        if code in self.strings:
            return bytes([len(self.string(code))]) + self.string(code)
        word = self.words().get(code)
        return None if word is None else (round(word) & 0xFFFF).to_bytes(2, "little")

    def unknown_command(self) -> int:
        return ACCESS_DENIED if self.sealed else RESERVED

    # No single wire, unless a chip has one

    def wire_break(self) -> bool:
        return False

    def wire_read(self, register: int) -> int | None:
        return None

    def wire_write(self, register: int, value: int) -> None:
        return

    def wire_interrupt(self) -> bool:
        return False

    # Direct access, for tests and saved packs

    def stored(self) -> dict[int, int]:
        return dict(enumerate(self.rom.data))

    def status(self) -> dict[str, Any]:
        self.catch_up()
        return {
            "sealed": self.sealed,
            "loaded_valid_image": self.valid,
            "broadcasting": self.ram[0x03] & 0x6000 != 0x6000,
            "remaining_mah": round(self.remaining),
            "resets": self.resets,
            "eeprom_writes": len(self.rom.writes),
            "errors": {name: round(value, 4) for name, value in self.errors.items()},
        }

    def preset(self, memory: Mapping[int, int], *, sealed: bool = False) -> None:
        for address, byte in memory.items():
            self.rom.data[address] = byte
        if sealed:
            self.rom.data[self.configuration_at] |= 0x40
        self.restart()
        self._already_running()

    def dump(self) -> dict[str, Any]:
        return {
            "eeprom": self.rom.data.hex(),
            "loaded": self.loaded.hex(),
            "errors": self.errors,
            "writes": self.rom.writes,
            "sealed": self.sealed,
            "resets": self.resets,
            "remaining_mah": self.remaining,
            "ram": {str(code): word for code, word in self.ram.items() if code},
        }

    def load(self, state: dict[str, Any]) -> None:
        self.errors = {name: float(state["errors"][name]) for name in self.errors}
        self.rom.data, self.rom.writes = bytearray.fromhex(state["eeprom"]), list(state["writes"])
        if len(self.rom.data) != 256:
            raise ValueError("the EEPROM is not 256 bytes")
        self.restart(bytes.fromhex(state["loaded"]))
        self.sealed, self.resets, self.remaining = (
            bool(state["sealed"]),
            int(state["resets"]),
            float(state["remaining_mah"]),
        )
        self.ram.update((int(code), int(word)) for code, word in state["ram"].items())
        self.started = float("-inf")
        self._already_running()
