"""The Smart Battery Data (SBS 1.1) commands, over SMBus with PEC or over HDQ16."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

from jtmprog.bus.protocol import TRIES, Frame, read_stable, retrying
from jtmprog.bus.registers import WireLine
from jtmprog.bus.smbus import SmbusDevice
from jtmprog.errors import BusError, ChipDiffers, Corrupt, Nack, Refused
from jtmprog.gauges.gauge import GaugeLink
from jtmprog.gauges.readings import Reading, Vitals, celsius, decode, signed
from jtmprog.gauges.sbs.settings import SbsSettings
from jtmprog.interrupt import cleaning_up
from jtmprog.profile import Profile
from jtmprog.profile.schema import Command

_SILENT = 0x6000  # ALARM_MODE and CHARGER_MODE
_IN_10_MWH = 0x8000
_A_CELL_MV = 500
_RENEW_AFTER = 30.0  # ALARM_MODE lapses after 45 s

T = TypeVar("T")


def unit_scales(profile: Profile, specification: int, mode: int) -> dict[str, tuple[int, str]]:
    """Return the factor, and any other unit, that SpecificationInfo and BatteryMode give each kind of reading."""
    bits = profile.bits["specification_info"]
    # SBS allows powers of ten up to 3; anything more is a blank EEPROM.
    powers = (bits[bit].of(specification) for bit in ("vscale", "ipscale"))
    volts, amps = (10**power if power <= 3 else 1 for power in powers)
    energy = bool(mode & _IN_10_MWH)
    return {
        "": (1, ""),
        "voltage": (volts, ""),
        "current": (amps, ""),
        "capacity": (10 * amps * volts, "mWh") if energy else (amps, ""),
        "rate": (10 * amps * volts, "mW") if energy else (amps, ""),
    }


class SbsCommands:
    """Reads and writes one gauge's SBS commands, and keeps its broadcasts off meanwhile."""

    def __init__(self, profile: Profile, link: GaugeLink, before_access: Callable[[], None]) -> None:
        self.on_wire = link.wire is not None
        self._profile = profile
        self._clock = link.clock
        self._before_access = before_access
        self._line = WireLine(link.wire, link.clock, self.code("battery_status")) if link.wire else None
        settings = profile.settings(SbsSettings)
        self._smbus = SmbusDevice(link.i2c, settings.address, link.clock, use_pec=settings.pec) if link.i2c else None
        self._own_mode: int | None = None  # the broadcast bits as the pack had them, while ours are in their place
        self._silenced_at = math.inf

    def code(self, name: str) -> int:
        return self._profile.commands[name].code

    def _ready(self) -> None:
        self._before_access()
        if self._line is None and self._smbus is None:
            raise Refused(
                "This needs the gauge itself, and only its EEPROM is wired.", kind="no-port", hint="Give --port."
            )
        if self._clock.now() - self._silenced_at > _RENEW_AFTER:
            self._silence()

    def word(self, name: str) -> int:
        with self._suspecting_command(self.code(name), Nack):
            return self.read_word(self.code(name))

    @contextmanager
    def _suspecting_command(self, code: int, *faults: type[BusError]) -> Iterator[None]:
        """Name the command as a suspect in these errors, unless the chip's own datasheet gives it."""
        try:
            yield
        except faults as error:
            for name, command in self._profile.commands.items():
                if command.code == code and self._profile.basis(command) != "datasheet":
                    error.suspecting(f"commands.{name}")
            raise

    def unchecked_word(self, name: str) -> int:
        """Read a word once, for speed. HDQ16 has no checksum, so the value may be wrong."""
        if self._line is None:
            return self.word(name)
        self._ready()
        return self._line.read(self.code(name))[0]

    def bit(self, command: str, bit: str) -> bool:
        return bool(self._profile.bits[command][bit].of(self.word(command)))

    def cells(self, count: int) -> tuple[int, ...]:
        return tuple(self.word(f"vcell{cell}") for cell in range(1, count + 1))

    def tap(self, cell: int) -> float:
        return sum(self.cells(cell))

    def vitals(self, cells: int, charge_fet: str, discharge_fet: str) -> Vitals:
        """Read the measurements and fault flags. With `cells` = 1, the gauge measures only the whole stack."""
        status, bits = self.word("pack_status"), self._profile.bits["pack_status"]
        faults = {
            "over_voltage_flag": bool(bits["cvov"].of(status)),
            "under_voltage_flag": bool(bits["cvuv"].of(status)),
            "over_temperature_flag": self.bit("battery_status", "over_temp_alarm"),
            # A full pack rightly has its charge FET off.
            "charge_fet_off": not bits[charge_fet].of(status) and not self.bit("battery_status", "fully_charged"),
            "discharge_fet_off": not bits[discharge_fet].of(status),
        }
        voltage, current = self.word("voltage"), signed(self.word("current"))
        each = self.cells(cells) if cells > 1 else ()
        if 0 in each and voltage > sum(each) + _A_CELL_MV:  # an open tap leaves the sum as it was
            name = f"vcell{each.index(0) + 1}"
            raise ChipDiffers(f"The gauge's cells do not add up to its voltage: {name} is 0.", f"commands.{name}")
        return Vitals(voltage, current, celsius(self.word("temperature")), tuple(map(signed, each)), faults)

    def require_writes_arrive(self) -> None:
        """Prove that writes arrive, with a register that a sealed gauge also accepts."""
        code = self.code("at_rate")
        found = self.read_word(code)
        self.set_word(code, found ^ 1)
        self.set_word(code, found)

    def read_word(self, code: int) -> int:
        self._ready()
        line = self._line
        if line:
            return read_stable(lambda: line.read(code)[0], f"register 0x{code:02X}")
        return self._explained(lambda smbus: smbus.read_word(code))

    def read_block(self, command: Command) -> bytes:
        self._ready()
        line = self._line
        if line:
            first = command.code if command.wire_code is None else command.wire_code
            size = command.wire_size or command.size
            words = read_stable(lambda: line.read(*range(first, first + (size + 2) // 2)), "a string")
            stored = b"".join(word.to_bytes(2, "little") for word in words)
            return stored[1 : 1 + min(stored[0], size)]
        return self._explained(lambda smbus: smbus.read_block(command.code))

    def read(self, command: Command) -> bytes:
        if command.kind in ("text", "bytes"):
            return self.read_block(command)
        word = self.read_word(command.code)
        if command.code == self.code("battery_mode") and self._own_mode is not None:
            word = word & ~_SILENT | self._own_mode
        return word.to_bytes(2, "little")

    def send(self, code: int, data: bytes, *, secret: bool = False) -> None:
        """Write once, with no retry. The caller must verify the effect."""
        self._ready()
        if self._line:
            self._line.write([Frame(code, int.from_bytes(data, "little"))])
        else:
            self._explained(lambda smbus: smbus.write(code, data, secret=secret))

    def send_word(self, code: int, word: int) -> None:
        self.send(code, word.to_bytes(2, "little"))

    def set_word(self, code: int, word: int, mask: int = 0xFFFF) -> None:
        """Write a plain register, and verify the masked bits by reading back."""

        def once() -> None:
            self.send_word(code, word)
            if (self.read_word(code) ^ word) & mask:
                raise Corrupt(f"Register 0x{code:02X} does not keep what is written to it.", kind="write-ignored")

        with self._suspecting_command(code, Nack, Corrupt):
            retrying(once, self._clock)

    def _explained(self, action: Callable[[SmbusDevice], T]) -> T:
        assert self._smbus is not None
        try:
            return action(self._smbus)
        except Nack as error:
            # The error code describes the latest transaction, so it must be read at once.
            with suppress(BusError):
                bits = self._profile.bits["battery_status"]["error"]
                code = bits.of(self._smbus.read_word(self.code("battery_status")))
                name = bits.choices[code] if code < len(bits.choices) else "undefined"
                error.message += f" The gauge's error code is {code}, {name}."
            raise

    def answers(self, code: int) -> bool:
        """Return whether the gauge accepts a command. A refusal must repeat while other commands are answered."""
        for _ in range(TRIES - 1):
            try:
                self.read_word(code)
            except Nack:
                self.word("voltage")
            else:
                return True
        return False

    @contextmanager
    def quiet(self) -> Iterator[None]:
        """Turn the gauge's broadcasts off meanwhile, since they would collide with our transactions."""
        if self._smbus is None:
            yield
            return
        self._own_mode = self.word("battery_mode") & _SILENT
        with cleaning_up(self.restore_broadcasts, "restore the pack's broadcasts"):
            self._silence()
            yield

    def _silence(self) -> None:
        self._silenced_at = math.inf
        self._set_mode(_SILENT, _SILENT)
        self._silenced_at = self._clock.now()

    def restore_broadcasts(self) -> None:
        own, self._own_mode, self._silenced_at = self._own_mode, None, math.inf
        if own is not None:
            self._set_mode(_SILENT, own)

    def restarted(self) -> None:
        """Turn the broadcasts off again after a reset."""
        if self._own_mode is not None:
            self._silenced_at = math.inf
            self._own_mode = self.word("battery_mode") & _SILENT
            self._silence()

    def _set_mode(self, mask: int, bits: int) -> None:
        mode = self.word("battery_mode")
        if mode & mask != bits:
            self.set_word(self.code("battery_mode"), mode & ~mask | bits, mask)

    def milliamp_hours_per_count(self) -> float | None:
        """Return what one count of a capacity is in mAh, if the gauge reports in 10 mWh; else None."""
        if not self.word("battery_mode") & _IN_10_MWH:
            return None
        return 10_000 / max(self.word("design_voltage"), 1)

    @contextmanager
    def in_milliamp_hours(self) -> Iterator[None]:
        """Have capacities reported in mAh meanwhile."""
        found = self.word("battery_mode") & _IN_10_MWH
        with cleaning_up(lambda: self._set_mode(_IN_10_MWH, found), "restore the capacity mode"):
            self._set_mode(_IN_10_MWH, 0)
            yield

    def readings(self, names: Iterable[str]) -> list[Reading]:
        scales = unit_scales(self._profile, self.word("specification_info"), self.word("battery_mode"))
        commands = {name: self._profile.commands[name] for name in names}
        return [
            decode(self._profile, name, each, self.read(each), *scales[each.scaled]) for name, each in commands.items()
        ]
