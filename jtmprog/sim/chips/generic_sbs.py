"""A simulated smart battery of another maker, for `--chip sbs`: a laptop's Li-ion pack with only SBS 1.1 commands."""

import random
from collections.abc import Mapping
from typing import Any

from jtmprog.sim.battery import Battery
from jtmprog.sim.chips.arithmetic import minutes
from jtmprog.sim.chips.simulator import Simulator
from jtmprog.sim.chips.smbus import SmbusSlave
from jtmprog.sim.options import Build
from jtmprog.sim.targets import I2cTarget

_UNSUPPORTED_COMMAND = 3
_DESIGN_MAH = 4400
_RATED_MV, _EMPTY_MV, _FULL_MV = 3600, 3300, 4200  # of a cell
_MADE_ON = (2021 - 1980) << 9 | 3 << 5 | 15
_STRINGS = {0x20: b"OTHER MAKER", 0x21: b"LAPTOP-44", 0x22: b"LION", 0x23: bytes(range(14))}
_MINIMAL = {0x08, 0x09, 0x0A, 0x0D, 0x0F, 0x10, 0x16, 0x18, 0x19, 0x22}  # all that a cheap battery answers


class SimSmartBattery(SmbusSlave):
    """A generic smart battery. It takes the writes that SBS allows, and lists them so that a test can see any."""

    eeprom: I2cTarget | None = None
    forgets_writes = False

    def __init__(self, battery: Battery, build: Build) -> None:
        self.battery = battery
        self.quirks: set[str] = set(build.sbs)
        self.serial_number = random.Random(build.seed).randrange(1, 0xFFFF)
        self.cycles = 0
        self.health = 1.0
        self.writes: list[int] = []  # the command of each
        battery.capacity_mah = _DESIGN_MAH
        self.power_cycle()

    def power_cycle(self) -> None:
        self.ram = {0x01: 440, 0x02: 10, 0x03: 0x8000 if "mwh" in self.quirks else 0, 0x04: 0}
        self.forget_transaction()

    def catch_up(self) -> None:
        """Do nothing: its readings follow the cells at once."""

    def words(self) -> dict[int, float]:
        cells = self.battery.cells_mv
        current = self.battery.current_ma
        celsius = self.battery.thermistor(self.battery.now())
        share = min(max((min(self.battery.resting_mv) - _EMPTY_MV) / (_FULL_MV - _EMPTY_MV), 0), 1)
        full = _DESIGN_MAH * self.health
        left = share * full
        rated_mv = _RATED_MV * len(cells)
        scale = 10 if "scaled" in self.quirks else 1  # of both voltage and current
        unit = rated_mv / 10_000 / scale**2 if self.ram[0x03] & 0x8000 else 1 / scale
        status = self.code | 0x80 | (0x40 if current <= 0 else 0) | (0x5000 if celsius >= 60 else 0)
        status |= (0x0810 if not left else 0) | (0x4800 if "locked" in self.quirks else 0)
        return {
            **self.ram,
            0x01: self.ram[0x01] * unit,
            0x05: 0xFFFF,
            0x06: 0xFFFF,
            0x07: 1,
            0x08: 10 * celsius + 2731.5,
            0x09: sum(cells) / scale,
            0x0A: current / scale,
            0x0B: current / scale,
            0x0C: 2,
            0x0D: 100 * share,
            0x0E: 100 * left / _DESIGN_MAH,
            0x0F: left * unit,
            0x10: full * unit,
            0x11: minutes(left, -current),
            0x12: minutes(left, -current),
            0x13: minutes(full - left, current),
            0x14: _DESIGN_MAH / 2,
            0x15: _FULL_MV * len(cells),
            0x16: status,
            0x17: self.cycles,
            0x18: _DESIGN_MAH * unit,
            0x19: rated_mv / scale,
            0x1A: (0x1100 if scale > 1 else 0) | (0x21 if "no_pec" in self.quirks else 0x31),
            0x1B: _MADE_ON,
            0x1C: self.serial_number,
        }

    def hears(self) -> bool:
        return True

    def _supports(self, code: int) -> bool:
        return code in _MINIMAL or "minimal" not in self.quirks

    def answer(self, code: int) -> bytes | None:
        if not self._supports(code):
            return b"\xff\xff" if "no_nack" in self.quirks else None
        if code in _STRINGS:
            return bytes([len(_STRINGS[code])]) + _STRINGS[code]
        word = self.words().get(code)
        return None if word is None else (round(word) & 0xFFFF).to_bytes(2, "little")

    def start(self, address_byte: int) -> bool:
        command = self._message[:1]
        acknowledged = super().start(address_byte)
        if self.quirks & {"no_pec", "false_pec"} or (command and not self._supports(command[0])):
            self._reply = self._reply[:-1]  # the host then reads the idle bus
        return acknowledged

    def accepts(self, code: int) -> bool:
        return code in self.ram and self._supports(code)

    def receive(self, code: int, data: bytes) -> None:
        self.writes.append(code)
        self.ram[code] = int.from_bytes(data, "little")

    def unknown_command(self) -> int:
        return _UNSUPPORTED_COMMAND

    # It has no single wire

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
        return dict(self.ram)

    def status(self) -> dict[str, Any]:
        return {"sealed": True, "writes": len(self.writes)}

    def preset(self, memory: Mapping[int, int], *, sealed: bool = False) -> None:
        """Restart it. It has no memory that an image could fill."""
        self.power_cycle()

    def dump(self) -> dict[str, Any]:
        ram = {str(code): word for code, word in self.ram.items()}
        return {"quirks": sorted(self.quirks), "cycles": self.cycles, "health": self.health, "ram": ram}

    def load(self, state: dict[str, Any]) -> None:
        self.quirks.update(map(str, state["quirks"]))
        self.cycles = int(state["cycles"])
        self.health = float(state["health"])
        self.ram.update((int(code), int(word)) for code, word in state["ram"].items())


SIMULATOR = Simulator(SimSmartBattery, cells=3)
