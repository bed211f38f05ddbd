"""What the bq2060A and JT2002 drivers share: SBS commands in front, a 24xx EEPROM behind, and the SEAL bit in it."""

from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext, suppress

from jtmprog.bus.protocol import TRIES
from jtmprog.errors import BadInput, BusError, NoContact, PackFailed, Refused, Unsupported
from jtmprog.gauges.gauge import Access, Gauge, Link, Progress
from jtmprog.gauges.readings import Reading
from jtmprog.gauges.sbs.battery import Battery
from jtmprog.gauges.sbs.eeprom import Eeprom
from jtmprog.gauges.sbs.store import Store, seal_bit
from jtmprog.image.profile import Profile, chip_names, load_profile
from jtmprog.image.profile.fields import Field, Memory, Text
from jtmprog.image.profile.schema import Command, Subcommand
from jtmprog.image.profile.values import Values, compare, is_valid

UNSEAL_HINT = "Wire an adapter to its EEPROM, run `jtmprog unseal --eeprom-port ...`, then power-cycle the gauge."
_CANARY = 0xFFFF  # -1 mA in AtRate, which a restart clears


class SmartGauge(Gauge):
    def __init__(self, profile: Profile, link: Link) -> None:
        self.profile, self.progress = profile, Progress()
        self.title = profile.spec.title
        self.link, self.clock = link, link.clock
        self.has_gauge = link.i2c is not None or link.wire is not None
        self.battery = Battery(profile, link, self._before_gauge_access)
        self.store = Store(profile, self._eeprom, self.progress)
        self._direct = Eeprom(link.eeprom, profile, link.clock, self.progress) if link.eeprom else None
        self._seal_address, self._seal_bit = seal_bit(profile)

    def _before_gauge_access(self) -> None:
        return

    def _eeprom(self) -> Eeprom:
        if self._direct is None:
            raise Refused(
                f"The {self.title}'s EEPROM cannot be reached this way.", kind="no-port", hint="Give --eeprom-port."
            )
        return self._direct

    def _gauge_recognised(self) -> bool:
        raise NotImplementedError

    def _gauge_sealed(self) -> bool:
        return bool(self.battery.word("pack_status") >> 8 & self._seal_bit)

    def _send_reset(self) -> None:
        raise NotImplementedError

    def session(self) -> AbstractContextManager[None]:
        return self.battery.quiet() if self.has_gauge else nullcontext()

    def present(self) -> bool:
        if not self.has_gauge:
            return self._eeprom().present()
        try:
            self.battery.word("voltage")
        except BusError:
            return False
        return True

    def recognised(self) -> bool:
        if not self.present():
            return False
        return self._gauge_recognised() if self.has_gauge else is_valid(self.profile.plain_fields, self.store.read())

    def identify(self) -> None:
        if self.has_gauge:
            self.battery.word("voltage")  # so that silence is not taken for another chip
        if self.has_gauge and not self._gauge_recognised():
            raise Refused(f"The gauge does not answer as a {self.title} does.", kind="wrong-chip", hint="Check --chip.")
        if self._direct is not None and not is_valid(self.profile.plain_fields, memory := self.store.read()):
            for other in (load_profile(chip) for chip in chip_names() if chip != self.profile.chip):
                if other.has("eeprom_address") and is_valid(other.plain_fields, memory):
                    message = f"The EEPROM holds an image for a {other.spec.title}, not a {self.title}."
                    raise Refused(message, kind="wrong-chip", hint="Check --chip.")

    def describe(self) -> dict[str, str]:
        if self.store.known is None:
            return {}
        return {"eeprom": "valid" if is_valid(self.profile.plain_fields, self.store.known) else "blank or half-written"}

    # The seal

    def _seal_stored(self) -> bool:
        memory = self.store.known or self.store.read()
        return is_valid(self.profile.plain_fields, memory) and bool(memory[self._seal_address] & self._seal_bit)

    def access(self) -> Access:
        sealed = self._gauge_sealed() if self.has_gauge else self._seal_stored()
        return Access.SEALED if sealed else Access.UNSEALED

    def unlock(self, *, full: bool = False, factory_keys: bool = False) -> None:
        if self._direct is None and self.access() == Access.SEALED:
            raise Refused(
                f"The pack is sealed, and a {self.title} has no unseal command.", kind="sealed", hint=UNSEAL_HINT
            )

    def unseal(self, *, full: bool = False) -> str:
        if self._direct is None and self.access() == Access.SEALED:
            raise Unsupported(f"A {self.title} cannot be unsealed over its bus.", hint=UNSEAL_HINT)
        # An erased EEPROM has the bit set too, and a gauge may obey it.
        was_stored = self.can_read_back() and (self._seal_stored() or self.access() == Access.SEALED)
        if was_stored:
            written = self.progress.written
            self.store.clear_seal()
            self.progress.written = "all" if written == "nothing" else written
        if self.access() == Access.SEALED or (was_stored and not self.has_gauge):
            return "SEAL is clear in the EEPROM. Power-cycle the gauge, which reads it only as it starts."
        return ""

    def _begin_seal(self) -> None:
        """Set the bit, once the EEPROM is seen to be valid. From here on, any reset seals the pack."""
        if not is_valid(self.profile.plain_fields, self.store.read()):
            raise Refused("The EEPROM holds no valid image to seal.", kind="no-image", hint="Run `jtmprog program`.")
        written, self.progress.sealing = self.progress.written, True
        self.store.set_seal()
        self.progress.written = written

    def _confirm_same_gauge(self) -> None:
        """After our own writes the gauge has loaded them, and must still show them."""
        if self.has_gauge and self.progress.written != "nothing" and self.store.known:
            for name in ("design_voltage", "serial_number"):
                if self.battery.word(name) != self.profile.plain_fields[name].get(self.store.known):
                    raise self.progress.pack_changed()

    def _sealed(self) -> None:
        self.battery.restore_broadcasts()
        self._confirm_same_gauge()
        self.progress.sealing, self.progress.sealed = False, True

    # Reset

    def reset(self, *, soft: bool = False) -> str:
        if not self.has_gauge:
            return "Only the EEPROM is wired, so power-cycle the gauge."
        if self.access() == Access.SEALED:
            raise Refused(f"A sealed {self.title} ignores a reset.", kind="sealed", hint="Power-cycle it instead.")
        self.restart()
        return ""

    def restart(self) -> None:
        at_rate = self.battery.code("at_rate")
        for _ in range(TRIES):
            self.battery.set_word(at_rate, _CANARY)
            with suppress(BusError):
                self._send_reset()
            self.clock.sleep(self.profile.wait("reset"))
            if self._await_word(at_rate) != _CANARY or not self.profile.flag("reset_clears_at_rate"):
                self.battery.restarted()
                self.confirm_loaded()
                return
        raise PackFailed("The gauge does not restart when told to.", kind="reset-failed")

    def _await_word(self, code: int) -> int:
        deadline = self.clock.now() + self.profile.wait("reset")
        while self.clock.now() < deadline:
            with suppress(NoContact):
                return self.battery.read_word(code)
        return self.battery.read_word(code)

    def mirrored(self, fields: Iterable[Field]) -> Memory:
        """The bytes of the fields that the running gauge shows through a command."""
        memory: Memory = {}
        with self.battery.in_milliamp_hours():
            for field in fields:
                if mirror := self.profile.spec.fields[field.name].mirror:
                    data = self.battery.read(self.profile.commands[mirror])
                    if isinstance(field, Text):
                        field.put(memory, field.wrap(data[: field.capacity]))
                    else:
                        memory.update(zip(field.addresses, reversed(data), strict=False))
        return memory

    def confirm_loaded(self) -> None:
        """The gauge must show what is in the EEPROM, or the two ports are not on one pack."""
        if self.store.known is None or not is_valid(self.profile.plain_fields, self.store.known):
            return
        stored = self.profile.decode(self.store.known)
        fields = [field for field in stored.fields.values() if field.owner in ("model", "identity")]
        # The gauge does not show a string's padding.
        texts = {f.name: f.wrap(f.content(stored.raw[f.name])[: f.capacity]) for f in fields if isinstance(f, Text)}
        stored = stored.with_raw({**stored.raw, **texts})
        if differences := compare(stored, self.mirrored(fields)).differences:
            self.progress.changed = True
            row = differences[0]
            raise PackFailed(
                f"The gauge shows {row.field} as {row.found}, and the EEPROM holds {row.expected}.",
                kind="not-loaded",
                hint="Check that the pack was not swapped, and that --port and --eeprom-port go to the same one.",
            )

    def activate(self) -> str:
        if not self.has_gauge or self.access() == Access.SEALED or (self.can_read_back() and self._seal_stored()):
            return "The gauge loads the new data when it is next power-cycled."
        self.restart()
        return "The gauge was reset, so that it loads the new data."

    # The EEPROM

    def read(self, fields: Iterable[Field] | None = None) -> Memory:
        return self.store.read()

    def dump(self) -> bytes:
        return self.store.dump()

    def write(self, values: Values) -> list[str]:
        return self.store.write(values)

    def settle(self) -> None:
        """Each write cycle has already been waited for."""

    def require_calibratable(self) -> Memory:
        """Calibrating takes a valid image, and resets that must not seal the pack."""
        self.battery.word("voltage")
        if self.access() == Access.SEALED or (self.can_read_back() and self._seal_stored()):
            raise Refused(f"A sealed {self.title} cannot be calibrated.", kind="sealed", hint=UNSEAL_HINT)
        memory = self.store.known or self.read()
        if self.can_read_back() and not is_valid(self.profile.plain_fields, memory):
            raise Refused("The EEPROM holds no valid image.", kind="no-image", hint="Write a golden image first.")
        return memory

    def _one_block(self, block: str) -> None:
        if block.upper() not in ("", "A"):
            raise BadInput(f"The {self.title} has one block of manufacturer data.", hint="Leave the letter out.")

    def read_mfg(self, block: str) -> bytes:
        self._one_block(block)
        return self.battery.read(self.profile.commands["manufacturer_data"])

    # Commands

    def readings(self, names: Iterable[str]) -> list[Reading]:
        return self.battery.readings(names) if self.has_gauge else []

    def read_command(self, command: Command) -> bytes:
        return self.battery.read(command)

    def write_command(self, command: Command, data: bytes) -> None:
        if command.code == self.battery.code("battery_mode"):
            self.battery.restore_broadcasts()  # the user's word is the one that stays
        self.battery.send(command.code, data, secret=command.kind == "bytes")

    def subcommand(self, subcommand: Subcommand) -> int | None:
        self.battery.send_word(self.battery.code("manufacturer_access"), subcommand.code)
        return None

    def order(self, name: str) -> None:
        self.subcommand(self.profile.subcommands[name])
