"""The base driver of the bq2060A and JT2002: SBS commands, the 24xx EEPROM, reset, and the stored SEAL bit."""

import re
from abc import abstractmethod
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import ClassVar

from jtmprog.bus.protocol import TRIES
from jtmprog.errors import BadInput, BusError, ChipDiffers, JtmprogError, Refused, Unsupported
from jtmprog.gauges.abilities import Calibratable, Dumpable, HasBlocks, Labelled, RawAccess, Routed
from jtmprog.gauges.gauge import Access, Gauge, GaugeLink, Watchable
from jtmprog.gauges.polling import polls
from jtmprog.gauges.readings import Reading, Vitals
from jtmprog.gauges.sbs.battery import SbsCommands
from jtmprog.gauges.sbs.config_store import ConfigStore, seal_bit
from jtmprog.gauges.sbs.eeprom import Eeprom
from jtmprog.gauges.sbs.settings import SbsSettings, SbsWaits
from jtmprog.profile import Profile, chip_names, load_profile
from jtmprog.profile.fields import Field, Memory, Text
from jtmprog.profile.schema import Command, Subcommand
from jtmprog.profile.values import Comparison, Values, compare, is_valid

UNSEAL_HINT = "Wire an adapter to its EEPROM, run `jtmprog unseal --eeprom-port ...`, then power-cycle the gauge."
ERASED = 0xFF
# Registers that a restart reloads, each with a value that no image gives it. In AtRate, that is -1 mA.
RESET_MARKERS = {"at_rate": 0xFFFF, "remaining_time_alarm": 0xFFFE}


class SmartGauge(Gauge, Routed, Dumpable, Labelled, HasBlocks, RawAccess, Watchable, Calibratable):
    """A smart-battery gauge that loads its configuration from an external EEPROM at each reset."""

    fet_bits: ClassVar[tuple[str, str]]  # in pack_status: the charge FET is on, and the discharge FET is on

    def __init__(self, profile: Profile, link: GaugeLink) -> None:
        super().__init__(profile, link)
        self.sbs_settings, self.sbs_waits = profile.settings(SbsSettings), profile.waits(SbsWaits)
        self.period = self.sbs_waits.update
        self.has_gauge = link.i2c is not None or link.wire is not None
        self.battery = SbsCommands(profile, link, self._before_gauge_access)
        self.store = ConfigStore(profile, self.eeprom, self.tracker)
        self.runs_stored = False  # whether it is known to have been restarted since the EEPROM last changed
        self._shown_erased = False
        self._only_reads = False
        self.silent_for = 0.0  # at the latest reset, at most
        self.fresh_at = 0.0  # by when the first conversion after our restart is done
        self._direct = Eeprom(link.eeprom, profile, link.clock, self.tracker) if link.eeprom else None
        self._seal_address, self._seal_bit = seal_bit(profile)

    @abstractmethod
    def _gauge_recognised(self) -> bool: ...

    @abstractmethod
    def send_reset(self) -> None: ...

    @abstractmethod
    def _reset_failure(self) -> JtmprogError: ...

    def uses_fet(self, fet: str) -> bool:
        """Return whether the board connects the gauge's `charge` or `discharge` FET pin."""
        return True

    def cvov_means_over_voltage(self, *, is_hot: bool) -> bool:
        """Return whether CVOV can be read as an over-voltage, given the state of OVER_TEMP_ALARM."""
        return True

    def _before_gauge_access(self) -> None:
        return

    def eeprom(self) -> Eeprom:
        if self._direct is None:
            message = f"The {self.title}'s EEPROM cannot be reached this way."
            raise Refused(message, kind="no-port", hint="Give --eeprom-port.")
        return self._direct

    def loaded_configuration(self) -> int:
        """Read the Pack Configuration byte that the gauge is running on."""
        return self.battery.word("pack_status") >> 8

    def _gauge_sealed(self) -> bool:
        return bool(self.loaded_configuration() & self._seal_bit)

    def holds_valid(self, memory: Memory) -> bool:
        return is_valid(self.profile.plain_fields, memory)

    @contextmanager
    def session(self) -> Iterator[None]:
        with self.battery.quiet() if self.has_gauge else nullcontext(), self.ruling_out_bus_fault():
            yield

    @contextmanager
    def reading_session(self) -> Iterator[None]:
        """Leave the capacity mode and the broadcasts as they are. A read that collides with one is repeated."""
        self._only_reads = True
        try:
            yield
        finally:
            self._only_reads = False

    def require_clean_bus(self) -> None:
        # A write-protected EEPROM and a lost write look alike, so the test is made on the gauge.
        if self.has_gauge:
            self.battery.require_writes_arrive()

    def present(self) -> bool:
        if not self.has_gauge:
            return self.eeprom().present()
        try:
            self.battery.word("voltage")
        except BusError:
            return False
        return True

    def recognised(self) -> bool:
        if not self.present():
            return False
        return self._gauge_recognised() if self.has_gauge else self.holds_valid(self.store.read())

    def identify(self) -> None:
        if self.has_gauge:
            self.battery.word("voltage")  # so that silence is not taken for another chip
        if self.has_gauge and not self._gauge_recognised():
            raise Refused(f"The gauge does not answer as a {self.title} does.", kind="wrong-chip", hint="Check --chip.")
        if self._direct is None:
            return
        memory = self.store.read()
        if not self.holds_valid(memory):
            self._refuse_another_chips_image(memory)

    def _refuse_another_chips_image(self, memory: Memory) -> None:
        for other in (load_profile(chip) for chip in chip_names() if chip != self.profile.chip):
            if other.common.has_eeprom and is_valid(other.plain_fields, memory):
                message = f"The EEPROM holds an image for a {other.spec.title}, not a {self.title}."
                raise Refused(message, kind="wrong-chip", hint="Check --chip.")

    def describe(self) -> dict[str, str]:
        memory = self.store.known
        if memory is None:
            return {"eeprom": "blank"} if self._shown_erased else {}
        if self.holds_valid(memory):
            return {"eeprom": "valid"}
        return {"eeprom": "blank" if len(set(memory.values())) == 1 else "blank or half-written"}

    # The cells

    def vitals(self, expected: Values) -> Vitals | None:
        if not self.has_gauge or (self.store.known is not None and not self.holds_valid(self.store.known)):
            return None
        self.clock.sleep(self.fresh_at - self.clock.now())
        for _ in polls(self.clock, self.sbs_waits.patience, self.period / 4):
            if self.battery.word("temperature"):  # 0 K: its first conversion is not over
                break
        loaded, bits = self.loaded_configuration(), self.profile.bits["pack_configuration"]
        alike = all(bits[bit].of(loaded) == expected.number(f"pack_configuration.{bit}") for bit in ("chem", "lcc"))
        if loaded == ERASED or not alike or self.battery.word("design_voltage") != expected.raw["design_voltage"]:
            return None
        return self.battery.vitals(bits["lcc"].of(loaded) + 1, *self.fet_bits)

    def latest(self) -> Hashable:
        return self.battery.word("current"), self.battery.word("voltage")

    # The seal

    def seal_stored(self) -> bool:
        """Return whether the EEPROM holds a valid image with SEAL set. The gauge obeys it from its next reset."""
        memory = self.store.known or self.store.read()
        return self.holds_valid(memory) and bool(memory[self._seal_address] & self._seal_bit)

    def access(self) -> Access:
        sealed = self._gauge_sealed() if self.has_gauge else self.seal_stored()
        return Access.SEALED if sealed else Access.UNSEALED

    def unlock(self, *, full: bool = False, factory_keys: bool = False) -> None:
        if self._direct is None and self.access() == Access.SEALED:
            message = f"The pack is sealed, and a {self.title} has no unseal command."
            raise Refused(message, kind="sealed", hint=UNSEAL_HINT)

    def unseal(self, *, full: bool = False) -> str:
        if self._direct is None and self.access() == Access.SEALED:
            raise Unsupported(f"A {self.title} cannot be unsealed over its bus.", hint=UNSEAL_HINT)
        # An erased EEPROM has the bit set too, and a gauge may obey it.
        was_stored = self.reads_back and (self.seal_stored() or self.access() == Access.SEALED)
        if was_stored:
            with self.tracker.self_contained_write():
                self.store.clear_seal()
        if self.access() == Access.SEALED or (was_stored and not self.has_gauge):
            return "SEAL is clear in the EEPROM. Power-cycle the gauge, which reads it only as it starts."
        return ""

    def check_writable(self, values: Values) -> None:
        if self.access() == Access.SEALED:
            message = "The pack is sealed and does not match the image."
            hint = "Run `jtmprog unseal` with --eeprom-port, power-cycle the gauge, and run again."
            raise self.explain_unexpected_seal(Refused(message, kind="sealed", hint=hint))

    def explain_unexpected_seal(self, refusal: JtmprogError) -> JtmprogError:
        """Add to a refusal the assumed facts that could explain a seal which no image asked for."""
        if self.has_gauge and self.loaded_configuration() == ERASED:
            return refusal.suspecting("settings.blank_starts_unsealed")
        return refusal

    def _begin_seal(self) -> None:
        """Set SEAL in a valid EEPROM. From then on, any reset seals the pack."""
        if not self.holds_valid(self.store.read()):
            raise Refused("The EEPROM holds no valid image to seal.", kind="no-image", hint="Run `jtmprog program`.")
        with self.tracker.storing_seal():
            self.store.set_seal()

    def _confirm_same_gauge(self) -> None:
        """Check that the gauge still shows what we wrote, and so has not been swapped."""
        if self.has_gauge and self.tracker.has_written and self.store.known:
            for name in ("design_voltage", "serial_number"):
                if self.battery.word(name) != self.profile.plain_fields[name].get(self.store.known):
                    raise self.tracker.pack_changed()

    def _sealed(self) -> None:
        self.battery.restore_broadcasts()
        self._confirm_same_gauge()
        self.tracker.confirm_seal()

    # Reset

    def reset(self, *, soft: bool = False) -> str:
        if not self.has_gauge:
            return "Only the EEPROM is wired, so power-cycle the gauge."
        if self.access() == Access.SEALED:
            raise Refused(f"A sealed {self.title} ignores a reset.", kind="sealed", hint="Power-cycle it instead.")
        self.reboot()
        return ""

    def restart(self) -> str:
        self.unseal()  # a seal that is stored and has not taken hold would do so now
        return self.reset()

    def run_stored(self) -> None:
        """Restart the gauge, unless it is known to have loaded what the EEPROM holds."""
        if not self.runs_stored:
            self.restart()

    def reboot(self) -> None:
        """Reset the gauge, and prove that by a register that has gone back to its starting value."""
        found = {name: self.battery.word(name) for name in RESET_MARKERS}
        for _ in range(TRIES):
            kept = self.markers_kept_by_reset()
            restarted = len(kept) < len(RESET_MARKERS)
            if restarted or not self.sbs_settings.reset_clears_at_rate:
                break
            self.clock.sleep(self.sbs_waits.reset)
        for name in kept:
            self.battery.set_word(self.battery.code(name), found[name])
        if not restarted and self.sbs_settings.reset_clears_at_rate:
            raise self._reset_failure()
        self.fresh_at, self.runs_stored = self.clock.now() + self.period, True
        self.battery.restarted()
        self.confirm_loaded()

    def markers_kept_by_reset(self) -> list[str]:
        """Write each marker, reset the gauge, and return the registers that still hold theirs."""
        for name, word in RESET_MARKERS.items():
            self.battery.set_word(self.battery.code(name), word)
        with suppress(BusError):
            self.send_reset()
        self.clock.sleep(self.sbs_waits.reset)
        waited = next((each for each in polls(self.clock, self.sbs_waits.patience) if self.present()), None)
        self.silent_for = self.sbs_waits.reset + (waited or 0)
        if waited is None:
            try:
                self.battery.word("voltage")
            except BusError as error:
                raise error.suspecting("waits.patience") from None
        return [name for name, word in RESET_MARKERS.items() if self.battery.word(name) == word]

    def mirrored(self, fields: Iterable[Field]) -> Memory:
        """Read the bytes of those fields that the running gauge shows through a command."""
        memory: Memory = {}
        with nullcontext() if self._only_reads else self.battery.in_milliamp_hours():
            for field in fields:
                mirror = self.profile.spec.fields[field.name].mirror
                if mirror:
                    data = self.battery.read(self.profile.commands[mirror])
                    if isinstance(field, Text):
                        field.put(memory, field.wrap(data[: field.capacity]))
                    else:
                        memory.update(zip(field.addresses, reversed(data), strict=False))
        return memory

    def first_mismatch(self, stored: Values) -> str:
        """Describe the first field in which the running gauge differs from `stored`. Empty if there is none."""
        fields = [field for field, _ in stored.stored() if field.owner in ("model", "identity")]
        if self.battery.on_wire:  # how HDQ16 lays out a string is only deduced, and the numbers are proof enough
            fields = [field for field in fields if not isinstance(field, Text)]
        # The gauge does not show a string's padding.
        texts = {f.name: f.wrap(f.content(stored.raw[f.name])[: f.capacity]) for f in fields if isinstance(f, Text)}
        for row in compare(stored.with_raw({**stored.raw, **texts}), self.mirrored(fields)).differences:
            return f"The gauge shows {row.field} as {row.found}, and the EEPROM should hold {row.expected}."
        return ""

    def confirm_loaded(self) -> None:
        """Check that the gauge shows what is in the EEPROM. If not, the two ports may be on different packs."""
        memory = self.store.known
        message = self.first_mismatch(self.profile.decode(memory)) if memory and self.holds_valid(memory) else ""
        if message:
            self.tracker.pack_changed()
            hint = "Check that the pack was not swapped, and that --port and --eeprom-port go to the same one."
            error = ChipDiffers(message, "settings.eeprom_map", hint=hint)
            error.kind = "not-loaded"
            raise error

    def activate(self) -> str:
        if not self.has_gauge or self.access() == Access.SEALED or (self.reads_back and self.seal_stored()):
            return "The gauge loads the new data when it is next power-cycled."
        self.reboot()
        return "The gauge was reset, so that it loads the new data."

    # The EEPROM

    def read(self, fields: Iterable[Field] | None = None) -> Memory:
        return self.store.read()

    def read_label(self, fields: Iterable[Field]) -> Memory:
        return self.mirrored(fields) if self.has_gauge else self.read()

    def compare_as_found(self, expected: Values) -> Comparison:
        """Compare with the fields that the gauge's commands show, and with the EEPROM if it can be reached."""
        shown = self._compare_shown(expected) if self.has_gauge else compare(expected, {})
        if not self._eeprom_reachable():
            return shown
        stored = compare(expected, self.store.read())
        differing = {row.field: row for row in shown.differences}
        return Comparison(tuple(differing.get(row.field, row) for row in stored.rows))

    def _eeprom_reachable(self) -> bool:
        return self._direct is not None

    def _convert_capacities(self, memory: Memory, expected: Values) -> None:
        """Convert to mAh the capacities that were read in 10 mWh. One within a rounding of the expected is equal."""
        step = self.battery.milliamp_hours_per_count()
        for field, wanted in expected.stored():
            mirror, shown = self.profile.spec.fields[field.name].mirror, field.get(memory)
            is_capacity = mirror and self.profile.commands[mirror].scaled == "capacity"
            if step and is_capacity and isinstance(shown, int) and isinstance(wanted, int):
                is_equal = abs(shown * step - wanted) <= step + 1
                field.put(memory, wanted if is_equal else min(round(shown * step), 0xFFFF))

    def _compare_shown(self, expected: Values) -> Comparison:
        memory = self.mirrored(field for field, _ in expected.stored())
        if self._only_reads:
            self._convert_capacities(memory, expected)
        for field, wanted in expected.stored():
            shown = field.get(memory)
            if not isinstance(field, Text) or shown is None:
                continue
            text = field.content(shown)
            if text == field.content(wanted)[: field.capacity]:
                field.put(memory, wanted)  # the gauge does not show a string's padding
            elif self.battery.on_wire and not re.fullmatch(rb"[ -~]+", text):
                # HDQ16's layout of a string is only deduced. A reply that is not text says nothing of the pack.
                memory = {address: byte for address, byte in memory.items() if address not in field.addresses}
        return compare(expected, memory)

    def dump(self) -> bytes:
        return self.store.dump()

    def write(self, values: Values) -> list[str]:
        ran_stored, self.runs_stored = self.runs_stored, False
        places = self.store.write(values)
        self.runs_stored = ran_stored and not places
        return places

    def require_calibratable(self) -> Memory:
        """Refuse a pack with no valid image, or one that the calibration's resets would seal. Returns its data."""
        self.battery.word("voltage")
        if self.access() == Access.SEALED or (self.reads_back and self.seal_stored()):
            raise Refused(f"A sealed {self.title} cannot be calibrated.", kind="sealed", hint=UNSEAL_HINT)
        memory = self.store.known or self.read()
        if self.reads_back and not self.holds_valid(memory):
            raise Refused("The EEPROM holds no valid image.", kind="no-image", hint="Write a golden image first.")
        return memory

    def _one_block(self, block: str) -> None:
        if block.upper() not in ("", "A"):
            raise BadInput(f"The {self.title} has one block of manufacturer data.", hint="Leave the letter out.")

    def read_mfg(self, block: str) -> bytes:
        self._one_block(block)
        return self.battery.read(self.profile.commands["manufacturer_data"])

    # Jtm6002Commands

    def readings(self, names: Iterable[str]) -> list[Reading]:
        readings = self.battery.readings(names) if self.has_gauge else []
        for each in readings:
            if each.name == "pack_status" and isinstance(each.value, int):
                self._shown_erased = each.value >> 8 == ERASED
        return readings

    def last_register(self, command: Command) -> int:
        return 0x7F if self.battery.on_wire else 0xFF

    def read_command(self, command: Command) -> bytes:
        return self.battery.read(command)

    def write_command(self, command: Command, data: bytes) -> None:
        if command.code == self.battery.code("battery_mode"):
            self.battery.restore_broadcasts()  # so that the user's value is not overwritten afterwards
        self.battery.send(command.code, data, secret=command.kind == "bytes")

    def subcommand(self, subcommand: Subcommand) -> int | None:
        self.battery.send_word(self.battery.code("manufacturer_access"), subcommand.code)
        return None

    def send_subcommand(self, name: str) -> None:
        self.subcommand(self.profile.subcommands[name])
