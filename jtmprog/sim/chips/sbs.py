"""What the simulated smart-battery gauges share: SMBus with PEC, and the SBS commands over a simple coulomb counter."""

import random
from collections.abc import Mapping
from typing import Any, ClassVar

from jtmprog.image.profile import load_profile
from jtmprog.sim.battery import Battery
from jtmprog.sim.chips.eeprom import SimEeprom
from jtmprog.sim.options import Build
from jtmprog.sim.targets import I2cTarget

ADDRESS = 0x0B
RESERVED, ACCESS_DENIED, BAD_SIZE, UNKNOWN = 2, 4, 6, 7
_ALARM_MODE_LAPSES = 45


def crc8(message: bytes) -> int:
    crc = 0
    for byte in message:
        crc ^= byte
        for _ in range(8):
            crc = crc << 1 ^ 0x107 if crc & 0x80 else crc << 1
    return crc


def _minutes(amount: float, rate: float) -> int:
    return min(round(60 * amount / rate), 65534) if rate > 0 else 65535


class SimSmartGauge:
    chip: ClassVar[str]
    period: ClassVar[float]
    configuration_at: ClassVar[int]
    strings: ClassVar[dict[int, tuple[int, int]]]  # by command: where its length byte is, and the longest it can be

    def __init__(self, battery: Battery, build: Build) -> None:
        self.battery, self.clock = battery, battery.clock
        self.rom = SimEeprom(battery.clock, write_protected=build.write_protect)
        self.eeprom: I2cTarget | None = self.rom
        self.forgets_writes = False  # an EEPROM has no such fault
        self.resets = 0
        self.random = random.Random(build.seed)
        self.noise = build.noise
        self.errors = self.draw_errors(build)
        self.power_cycle()

    def error(self, least: float, most: float) -> float:
        return self.random.uniform(least, most) * self.random.choice((-1, 1))

    def jitter(self, size: float) -> float:
        return self.random.uniform(-size, size) * self.noise

    # What each chip supplies

    def draw_errors(self, build: Build) -> dict[str, float]:
        raise NotImplementedError

    def sense(self) -> tuple[list[float], float, float]:
        """The four taps in mV, the current in mA and the temperature in °C, through the loaded constants."""
        raise NotImplementedError

    def own_words(self) -> dict[int, float]:
        raise NotImplementedError

    def accepts(self, code: int) -> bool:
        """Whether a write to this command is taken now."""
        return code <= 0x04

    def receive(self, code: int, data: bytes) -> None:
        word = int.from_bytes(data, "little")
        if code == 0x03:
            word, self._alarm_mode_set = word & 0xE300 | self.ram[0x03] & 0x80, self.clock.now()
        self.ram[code] = word

    def length(self, message: bytes) -> int:
        """How many bytes this write has before its PEC, the command included."""
        return 3

    def refuses(self, message: bytes) -> bool:
        return False

    # Running

    def power_cycle(self) -> None:
        self.rom.lose_power()
        self.restart()

    def restart(self, image: bytes | None = None) -> None:
        """The one moment at which the EEPROM is read."""
        self.resets += 1
        self.loaded = bytes(self.rom.data) if image is None else image
        values = load_profile(self.chip).decode(dict(enumerate(self.loaded)))
        self.settings = {name: raw for name, raw in values.raw.items() if isinstance(raw, int)}
        self.valid = all(values.raw[f.name] == f.default for f in values.fields.values() if f.owner == "mark")
        self.sealed = self.valid and bool(self.loaded[self.configuration_at] & 0x40)
        alarms = self.settings["remaining_capacity_alarm"], self.settings["remaining_time_alarm"]
        self.ram = {
            0x00: 0,
            0x01: alarms[0],
            0x02: alarms[1],
            0x03: self.settings.get("battery_mode", 0) & 0xE000 | 0x80,
            0x04: 0,
        }
        self.remaining = float(self.settings.get("remaining_capacity", 0))
        self.code = 0
        self._time = self._alarm_mode_set = self.started = self.clock.now()
        self._due = self._time + self.random.uniform(0.05, 1) * self.period
        self._message = self._reply = b""
        self._spoilt = False
        self.after_restart()
        self._convert()

    def after_restart(self) -> None:
        return

    def _convert(self) -> None:
        self.taps, self.current, self.celsius = self.sense()
        self._words: dict[int, float] = {}

    @property
    def full(self) -> int:
        return self.settings.get("full_charge_capacity", self.settings.get("last_measured_discharge", 0))

    def catch_up(self) -> None:
        now = self.clock.now()
        self.count(self.battery.current_ma * (now - self._time) / 3600)
        self._time = now
        if now >= self._due:
            self._due += self.period * (1 + (now - self._due) // self.period)
            self._convert()
        if now - self._alarm_mode_set > _ALARM_MODE_LAPSES:
            self.ram[0x03] &= ~0x2000

    def count(self, milliamp_hours: float) -> None:
        if milliamp_hours:
            self.remaining = min(max(self.remaining + milliamp_hours, 0), max(self.full, self.remaining))

    def words(self) -> dict[int, float]:
        s, left, full, current = self.settings, self.remaining, self.full, round(self.current)
        cells = (self.loaded[self.configuration_at] & 3) + 1
        at_rate = self.ram[0x04] - (self.ram[0x04] >> 15 << 16)
        unit = s["design_voltage"] / 10_000 if self.ram[0x03] & 0x8000 else 1
        to_empty = _minutes(left, -current)
        hot = self.celsius >= 69 - 1.6 * s["max_temperature"]
        status = 0x5000 * hot | 0x0810 * (left <= 0) | 0x20 * (left >= full) | 0x40 * (current <= 0) | self.code
        status |= 0x200 * (left < self.ram[0x01]) | 0x100 * (to_empty < self.ram[0x02]) | 0x80 * self.initialized
        below = [0, *self.taps]
        volts = (
            [self.taps[n] - below[n] if n < cells else 0 for n in range(4)] if cells > 1 else [0, 0, 0, self.taps[3]]
        )
        return {
            **self.ram,
            0x01: self.ram[0x01] * unit,
            0x05: _minutes(full - left, at_rate),
            0x06: _minutes(left, -at_rate),
            0x07: at_rate >= 0 or left * 360 > -at_rate,
            0x08: 10 * self.celsius + 2731.5,
            0x09: sum(volts),
            0x0A: current,
            0x0B: current,
            0x0C: 100 if self.ram[0x03] & 0x80 else 2,
            0x0D: min(100 * left / max(full, 1), 100),
            0x0E: 100 * left / max(s["design_capacity"], 1),
            0x0F: left * unit,
            0x10: full * unit,
            0x11: to_empty,
            0x12: to_empty,
            0x13: _minutes(full - left, current),
            0x14: 0 if hot or left >= full else s["fast_charging_current"],
            0x15: s["charging_voltage"],
            0x16: status,
            0x17: s["cycle_count"],
            0x18: s["design_capacity"] * unit,
            0x19: s["design_voltage"],
            0x1A: s["specification_info"],
            0x1B: s["manufacture_date"],
            0x1C: s["serial_number"],
            0x2F: self.loaded[self.configuration_at] << 8 | 0x0C,
            **{0x3F - cell: value for cell, value in enumerate(volts)},
            **self.own_words(),
        }

    @property
    def initialized(self) -> bool:
        return self.valid

    def string(self, code: int) -> bytes:
        at, longest = self.strings[code]
        return self.loaded[at + 1 : at + 1 + min(self.loaded[at], longest)]

    # SMBus

    def start(self, address_byte: int) -> bool:
        if address_byte >> 1 != ADDRESS:
            return False
        self.catch_up()
        self._reply = b""
        if address_byte & 1 and len(self._message) == 1 and not self._spoilt:
            code = self._message[0]
            if code in self.strings:
                data = bytes([len(self.string(code))]) + self.string(code)
            else:
                data = (round(self._words.get(code, 0xFFFF)) & 0xFFFF).to_bytes(2, "little")
            self._reply, self.code = data + bytes([crc8(bytes([ADDRESS << 1, code, address_byte]) + data)]), 0
        self._message, self._spoilt = b"", False
        return True

    def write(self, byte: int) -> bool:
        message = self._message = self._message + bytes([byte])
        if len(message) == 1:
            self._words = self.words()
            known = byte in self._words or byte in self.strings or self.accepts(byte)
            error = 0 if known else ACCESS_DENIED if self.sealed else RESERVED
        elif not self.accepts(message[0]) or self.refuses(message):
            error = ACCESS_DENIED
        elif len(message) > self.length(message) + 1:
            error = BAD_SIZE
        else:
            error = UNKNOWN * (len(message) > self.length(message) and crc8(bytes([ADDRESS << 1]) + message) != 0)
        if error:
            self.code, self._spoilt = error, True
        return not error

    def read(self) -> int:
        byte, self._reply = self._reply[:1] or b"\xff", self._reply[1:]
        return byte[0]

    def stop(self) -> None:
        message, self._message = self._message, b""
        if message and not self._spoilt:
            self.code = BAD_SIZE if len(message) < self.length(message) else 0
            if not self.code and self.accepts(message[0]):
                self.receive(message[0], message[1 : self.length(message)])

    def stretch(self) -> float:
        return 20e-6 if self._message else 0.0

    # No single wire, unless a chip has one

    def wire_break(self) -> bool:
        return False

    def wire_read(self, register: int) -> int | None:
        return None

    def wire_write(self, register: int, value: int) -> None:
        return

    def wire_interrupt(self) -> bool:
        return False

    # The simulator's own view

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
        self.rom.data[self.configuration_at] |= 0x40 * sealed
        self.restart()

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
