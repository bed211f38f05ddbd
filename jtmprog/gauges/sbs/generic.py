"""The read-only driver for any smart battery (`--chip sbs`). It sends only the reads of SBS 1.1, and has no write."""

from collections.abc import Callable, Iterable
from functools import cached_property, partial
from typing import NoReturn, TypeVar

from jtmprog.bus.protocol import read_stable
from jtmprog.bus.smbus import SmbusDevice
from jtmprog.errors import BusError, Corrupt, Nack, NoContact, Unsupported
from jtmprog.gauges.gauge import Access, Gauge, GaugeLink
from jtmprog.gauges.readings import Reading, Vitals, decode
from jtmprog.gauges.sbs.battery import unit_scales
from jtmprog.profile import READ_ONLY_REASON, Profile
from jtmprog.profile.fields import Field, Memory
from jtmprog.profile.schema import Command
from jtmprog.profile.settings import Integer, ProfileTable, Seconds
from jtmprog.profile.values import Values

T = TypeVar("T")

_VERSION_WITH_PEC = 3  # SBS 1.1, 5.1.25
_IDLE_BUS = 0xFFFF  # what is read from a battery that acknowledges a command and sends nothing
_MAY_BE_ALL_ONES = ("charging_current", "charging_voltage", "at_rate_ok")


class GenericSettings(ProfileTable):
    """The `settings` of the generic smart battery's profile."""

    address: Integer


class GenericWaits(ProfileTable):
    """The `waits` of the generic smart battery's profile, in seconds."""

    update: Seconds


class GenericSmartBattery(Gauge):
    """Any smart battery, with or without PEC. A command that it refuses gives a reading with no value."""

    def __init__(self, profile: Profile, link: GaugeLink) -> None:
        if link.i2c is None or link.eeprom is not None:
            raise Unsupported("--chip sbs reads a battery on SMBus, and no EEPROM.", hint="Use --port alone.")
        super().__init__(profile, link)
        self.period = profile.waits(GenericWaits).update
        address = profile.settings(GenericSettings).address
        self._with_pec = SmbusDevice(link.i2c, address, link.clock)
        self._without_pec = SmbusDevice(link.i2c, address, link.clock, use_pec=False)

    def _code(self, name: str) -> int:
        return self.profile.commands[name].code

    def _plain_word(self, code: int) -> int:
        return read_stable(lambda: self._without_pec.read_word(code), f"command 0x{code:02X}")

    def _unless_refused(self, read: Callable[[], T]) -> T | None:
        """Return what is read, or None if the battery refuses it. A refusal must repeat while the battery answers."""
        for _ in range(2):
            try:
                return read()
            except (Nack, NoContact):
                self._without_pec.read_word(self._code("voltage"))  # raises if contact is lost
        return None

    @cached_property
    def _specification(self) -> int:
        """SpecificationInfo, or 0 if it is refused. It says whether there is a PEC, so it is read without one."""
        word = self._unless_refused(lambda: self._plain_word(self._code("specification_info")))
        return 0 if word is None or word == _IDLE_BUS else word

    @cached_property
    def _has_pec(self) -> bool:
        if self.profile.bits["specification_info"]["version"].of(self._specification) != _VERSION_WITH_PEC:
            return False
        # Some batteries claim a PEC and send none. One reply in 256 would pass by chance, so two are tried.
        try:
            for name in ("voltage", "temperature"):
                self._unless_refused(partial(self._with_pec.read_word, self._code(name)))
        except Corrupt:
            return False
        return True

    def _read(self, read: Callable[[SmbusDevice, int], T], code: int) -> T | None:
        """Read a word or a block, checked by its PEC or else by a second reading. Return None if it is refused."""

        def checked() -> T:
            if self._has_pec:
                return read(self._with_pec, code)
            return read_stable(lambda: read(self._without_pec, code), f"command 0x{code:02X}")

        try:
            return self._unless_refused(checked)
        except Corrupt:
            if self._plain_word(code) != _IDLE_BUS:
                raise
            return None

    def _reply(self, name: str, command: Command) -> bytes | None:
        if command.kind in ("text", "bytes"):
            return self._read(SmbusDevice.read_block, command.code)
        if name == "specification_info":
            return self._specification.to_bytes(2, "little") if self._specification else None
        word = self._read(SmbusDevice.read_word, command.code)
        may_be_all_ones = command.kind in ("signed", "minutes") or name in _MAY_BE_ALL_ONES
        if word is None or (word == _IDLE_BUS and not may_be_all_ones):
            return None
        return word.to_bytes(2, "little")

    def readings(self, names: Iterable[str]) -> list[Reading]:
        # The host owns the capacity mode, and may change it between two calls.
        mode = self._reply("battery_mode", self.profile.commands["battery_mode"]) or b""
        scales = unit_scales(self.profile, self._specification, int.from_bytes(mode, "little"))
        found = []
        for name in names:
            command = self.profile.commands[name]
            factor, unit = scales[command.scaled]
            data = self._reply(name, command)
            if data is None:
                found.append(Reading(name, None, unit or command.unit, "not supported"))
            else:
                found.append(decode(self.profile, name, command, data, factor, unit))
        return found

    def present(self) -> bool:
        try:
            self.identify()
        except BusError:
            return False
        return True

    def recognised(self) -> bool:
        """Return False: any gauge with SBS commands would pass, so only `--chip sbs` chooses this driver."""
        return False

    def identify(self) -> None:
        self._without_pec.read_word(self._code("voltage"))

    def describe(self) -> dict[str, str]:
        return {"pec": "yes" if self._has_pec else "no; each value is read until two readings agree"}

    def access(self) -> Access:
        return Access.READ_ONLY

    def shows_seal(self) -> bool | None:
        return None

    def vitals(self, expected: Values) -> Vitals | None:
        """Return None, since it runs on no image of ours."""
        return None

    def _refuse(self) -> NoReturn:
        raise Unsupported(READ_ONLY_REASON)

    def unlock(self, *, full: bool = False, factory_keys: bool = False) -> None:
        self._refuse()

    def seal(self) -> None:
        self._refuse()

    def reset(self, *, soft: bool = False) -> str:
        self._refuse()

    def read(self, fields: Iterable[Field] | None = None) -> Memory:
        self._refuse()

    def write(self, values: Values) -> list[str]:
        self._refuse()
