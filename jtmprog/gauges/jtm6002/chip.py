"""Register access to a JTM6002, with the settings and waits from its profile."""

from jtmprog.bus.protocol import Registers
from jtmprog.bus.registers import I2cRegisters, WireLine, WireRegisters
from jtmprog.errors import Corrupt
from jtmprog.gauges.gauge import GaugeLink
from jtmprog.gauges.pack_state import PackStateTracker
from jtmprog.profile import Profile
from jtmprog.profile.settings import Boolean, Integer, Integers, ProfileTable, Seconds

LONGEST_TRANSFER = 36
_SLOWER = 6  # times the profile's pauses, for a chip that is not ready after them


class Jtm6002Settings(ProfileTable):
    """The `settings` of the JTM6002's profile."""

    address: Integer
    longest_transfer: Integer
    device_types: Integers
    selection_reads_back: Boolean
    key_tries: Integer
    challenge_reversed: Boolean
    digest_reversed: Boolean
    force_update: Boolean
    wake_by_reset: Boolean
    reference_register: Integer
    samples: Integer


class Jtm6002Waits(ProfileTable):
    """The `waits` of the JTM6002's profile, in seconds."""

    step: Seconds
    select: Seconds
    flash_write: Seconds
    flash_settle: Seconds
    reset: Seconds
    patience: Seconds
    calibration_patience: Seconds
    poll: Seconds
    update: Seconds
    sleep_update: Seconds
    current_settle: Seconds
    chip_calibration: Seconds
    digest: Seconds


class Jtm6002Chip:
    """One chip's registers. `settings` and `waits` start as the profile's, and are adapted if the chip differs."""

    def __init__(self, profile: Profile, link: GaugeLink, tracker: PackStateTracker) -> None:
        self.profile, self.link, self.clock, self.tracker = profile, link, link.clock, tracker
        self.settings, self.waits = profile.settings(Jtm6002Settings), profile.waits(Jtm6002Waits)
        self._on_wire: Registers | None = None
        if link.wire is not None:
            self._on_wire = WireRegisters(WireLine(link.wire, link.clock, self.code("device_name_length")))

    @property
    def registers(self) -> Registers:
        if self._on_wire is not None:
            return self._on_wire
        assert self.link.i2c is not None
        longest = min(max(self.settings.longest_transfer, 1), LONGEST_TRANSFER)
        return I2cRegisters(self.link.i2c, self.settings.address, self.clock, longest)

    def code(self, command: str) -> int:
        return self.profile.commands[command].code

    def word(self, command: str) -> int:
        return self.registers.read_word(self.code(command))

    def require_clean_bus(self) -> None:
        """Raise a `BusError` unless test values that are written to AtRate read back."""
        code = self.code("at_rate")
        found = self.registers.read(code, 2)
        for pattern in (b"\x55\xaa", b"\xaa\x55", found):
            self.registers.write(code, pattern)
            self.clock.sleep(self.waits.step)
            if self.registers.read(code, 2) != pattern:
                raise Corrupt("The bus loses or corrupts writes: AtRate does not keep a test value.")

    def slow_steps(self) -> bool:
        """Lengthen the pause after each write. Returns False if it was already lengthened."""
        slow = _SLOWER * self.profile.waits(Jtm6002Waits).step
        tried, self.waits = self.waits.step == slow, self.waits.model_copy(update={"step": slow})
        return not tried

    def slow_waits(self) -> Jtm6002Waits:
        """Return the waits with longer pauses after a write and after a block selection."""
        own = self.profile.waits(Jtm6002Waits)
        return self.waits.model_copy(update={"step": _SLOWER * own.step, "select": _SLOWER * own.select})
