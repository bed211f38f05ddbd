"""Reads and writes the JTM6002's standard and extended commands (datasheet 5.1 and 5.2)."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from jtmprog.bus.protocol import read_stable
from jtmprog.errors import Refused
from jtmprog.gauges.abilities import RawAccess, RawRole
from jtmprog.gauges.jtm6002.chip import Jtm6002Chip
from jtmprog.gauges.jtm6002.control import Control
from jtmprog.gauges.jtm6002.flash import BLOCK_CHECKSUM, BLOCK_CONTROL, BLOCK_DATA, BLOCK_NUMBER, CLASS, DataFlash
from jtmprog.gauges.readings import Reading, decode, word_reading
from jtmprog.profile.schema import Command, Subcommand


def counted(string: bytes) -> bytes:
    """Return the content of a string that starts with its length."""
    return string[1 : 1 + string[0]]


class Jtm6002Commands(RawAccess):
    """The part of the driver that sends single commands."""

    chip: Jtm6002Chip
    control: Control
    flash: DataFlash

    def device_name(self) -> bytes:
        return counted(self.chip.registers.read(self.chip.code("device_name_length"), 9))

    def median_word(self, command: str) -> int:
        """Read a word three times and return the median, since the bus has no checksum."""
        return sorted(self.chip.word(command) for _ in range(3))[1]

    def readings(self, names: Iterable[str]) -> list[Reading]:
        self.chip.registers.wake()
        return [self._reading(name) for name in names]

    def _reading(self, name: str) -> Reading:
        profile = self.chip.profile
        if name in profile.subcommands:
            return word_reading(profile, name, self.control.ask(name), name)
        command, factor = profile.commands[name], 1
        if command.scaled and profile.bits["pack_configuration"]["ten_mwh"].of(self.chip.word("pack_config")):
            factor = 10
        return decode(profile, name, command, self.read_command(command), factor)

    def last_register(self, command: Command) -> int:
        return 0x80 - command.size

    def read_command(self, command: Command) -> bytes:
        if command.kind == "text":
            return read_stable(self.device_name, "the device name")
        if self._may_hold_keys(command):
            raise Refused("The selected block holds the keys.", kind="secret", hint="Use `df get --show-keys`.")
        if command.size == 2:
            return self.chip.registers.read_word(command.code).to_bytes(2, "little")
        return self.chip.registers.read(command.code, command.size)

    def write_command(self, command: Command, data: bytes) -> None:
        chip = self.chip
        commits = self.role_of(command, data) == RawRole.COMMITS
        if commits:
            chip.tracker.begin_write()
        half_a_key = command.code == chip.code("control") and not self._is_subcommand(data)
        chip.registers.write(command.code, data, secret=self._may_hold_keys(command) or half_a_key)
        chip.clock.sleep(chip.waits.flash_write if commits else chip.waits.select)

    def role_of(self, entry: Command | Subcommand, data: bytes) -> RawRole:
        if isinstance(entry, Subcommand):
            # An unlisted one may be half of a key, and a calibration's reference waits in the block buffer.
            alone = [each for name, each in self.chip.profile.subcommands.items() if "cal" not in name.split("_")]
            return RawRole.ALONE if entry in alone else RawRole.CONTINUES
        if entry.code <= BLOCK_CHECKSUM < entry.code + len(data):
            return RawRole.COMMITS
        if entry.code <= BLOCK_CONTROL and entry.code + len(data) > CLASS:
            return RawRole.PREPARES
        # The control register's high byte ends a subcommand that was written a byte at a time.
        return RawRole.CONTINUES if entry.code == self.chip.code("control") + 1 else RawRole.ALONE

    @contextmanager
    def keeping_selection(self) -> Iterator[None]:
        chip = self.chip
        subclass, block = chip.registers.read(CLASS, 2)
        yield
        if not self.flash.sealed:
            chip.registers.write(CLASS, bytes([subclass]))
            chip.clock.sleep(chip.waits.step)
        chip.registers.write(BLOCK_NUMBER, bytes([block]))
        chip.clock.sleep(chip.waits.select)

    def _is_subcommand(self, data: bytes) -> bool:
        return any(each.code == int.from_bytes(data, "little") for each in self.chip.profile.subcommands.values())

    def _may_hold_keys(self, command: Command) -> bool:
        if command.code > BLOCK_CHECKSUM or command.code + command.size <= BLOCK_DATA:
            return False
        selected = read_stable(lambda: self.chip.registers.read(CLASS, 1)[0], "the selected subclass")
        return any(place.subclass == selected for place in self.flash.secret_places)

    def subcommand(self, subcommand: Subcommand) -> int | None:
        if subcommand.answers:
            return self.control.ask_once(subcommand.code)
        self.control.send_word(subcommand.code, secret=subcommand not in self.chip.profile.subcommands.values())
        return None
