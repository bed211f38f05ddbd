"""The JTM6002's `Gauge` driver, over SMBus or SWI."""

from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property

from jtmprog.bus.protocol import TRIES, read_stable, retrying
from jtmprog.errors import BadInput, BusError, ChipDiffers, Corrupt, PackFailed, Refused, Unsupported
from jtmprog.gauges.abilities import Calibratable, HasBlocks, Keyed, Labelled, Shippable, Versioned
from jtmprog.gauges.gauge import Access, Gauge, GaugeLink, Watchable
from jtmprog.gauges.jtm6002 import security
from jtmprog.gauges.jtm6002.authentication import Authentication
from jtmprog.gauges.jtm6002.calibration import CalibrationOverlay, Jtm6002Calibration
from jtmprog.gauges.jtm6002.chip import Jtm6002Chip
from jtmprog.gauges.jtm6002.commands import Jtm6002Commands, counted
from jtmprog.gauges.jtm6002.control import Control
from jtmprog.gauges.jtm6002.flash import BLOCK, DataFlash, Place, places_of
from jtmprog.gauges.jtm6002.guards import MIRRORS, WriteGuards
from jtmprog.gauges.readings import Vitals, celsius, signed
from jtmprog.golden.sections import CalibrationPlan, ShippingPlan
from jtmprog.interrupt import cleaning_up
from jtmprog.profile import Profile
from jtmprog.profile.fields import Field, Memory, Text
from jtmprog.profile.values import Comparison, Values, compare
from jtmprog.security.keys import Keys

_VERSIONS = {"firmware": "fw_version", "hardware": "hw_version", "chem_id": "chem_id"}
_FAULTS = {"over_temperature_in_charge": "otc", "over_temperature_in_discharge": "otd"}


class Jtm6002(Jtm6002Commands, Gauge, Keyed, Versioned, Labelled, HasBlocks, Watchable, Calibratable, Shippable):
    """The driver of a JTM6002."""

    barcode_field = "block_a"

    def __init__(self, profile: Profile, link: GaugeLink) -> None:
        if link.eeprom is not None:
            raise Unsupported("The JTM6002 has no external EEPROM.", hint="Use --port alone.")
        security.refuse_collisions(profile, link.keys)
        super().__init__(profile, link)
        self.chip = Jtm6002Chip(profile, link, self.tracker)
        self.control, self.flash = Control(self.chip), DataFlash(self.chip)
        self.guards = WriteGuards(self.chip, self.flash, self.median_word)
        self.period, self.least_pause = self.chip.waits.update, self.chip.waits.poll
        self.current_settle = self.chip.waits.current_settle
        self._overlay = CalibrationOverlay(profile, self.flash)
        self._found: Access | None = None
        self._access: Access | None = None
        self._device_type = 0
        self._barcode = ""
        self._switched_on: list[str] = []

    @contextmanager
    def session(self) -> Iterator[None]:
        try:
            with cleaning_up(self._leave, "seal the pack again"), self.ruling_out_bus_fault():
                yield
        except Corrupt:
            # Control has no checksum, and CONTROL_STATUS is one bit from SEALED.
            self.tracker.suspect_stray_seal()
            raise

    def require_clean_bus(self) -> None:
        self.chip.require_clean_bus()

    def _leave(self) -> None:
        if not self.tracker.swapped:
            self.settle()
            self._relock()

    def present(self) -> bool:
        try:
            self.chip.registers.wake()
        except BusError:
            return False
        return True

    def recognised(self) -> bool:
        return self.present() and self.chip.registers.read(self.chip.code("device_name_length"), 1)[0] <= 8

    def identify(self) -> None:
        try:
            self.chip.registers.wake()
        except BusError as error:
            raise error.suspecting("wire" if self.link.wire else "settings.address") from None
        accepted = self.chip.settings.device_types
        found = self.control.device_type()
        if found not in accepted:
            message = f"The chip's device type is 0x{found:04X}, not a JTM6002's 0x{accepted[0]:04X}."
            raise Refused(message, kind="wrong-chip", hint="Check the pack.").suspecting("settings.device_types")
        self._device_type = found

    def describe(self) -> dict[str, str]:
        versions = {name: f"0x{self.control.ask(name):04X}" for name in ("fw_version", "hw_version")}
        return {"device_type": f"0x{self._device_type:04X}", **versions}

    def versions(self) -> dict[str, int]:
        return {name: self.control.ask_confirmed(subcommand) for name, subcommand in _VERSIONS.items()}

    def vitals(self, expected: Values) -> Vitals:
        # An image that does not use the thermistor may be for a board that has none.
        external = expected.number("pack_configuration.temps")
        temperature = self.median_word("temperature" if external else "internal_temp")
        voltage, flags = self.median_word("voltage"), read_stable(lambda: self.chip.word("flags"), "the flags")
        faults = {name: bool(self.profile.bits["flags"][bit].of(flags)) for name, bit in _FAULTS.items()}
        current = sorted(signed(self.chip.word("average_current")) for _ in range(3))[1]
        return Vitals(voltage, current, celsius(temperature), (voltage,), faults)

    def latest(self) -> Hashable:
        return self.chip.word("average_current"), self.chip.word("voltage")

    def has_converted(self, before: Hashable, now: Hashable) -> bool:
        """Require both readings to have changed, since the chip may convert its channels in turn."""
        assert isinstance(before, tuple) and isinstance(now, tuple)
        return all(old != new for old, new in zip(before, now, strict=True))

    # Access (datasheet 4.4)

    def access(self) -> Access:
        """Return the access level. It is cached, because one flipped bit turns the request into SEALED."""
        self._access = self._access or self.control.access()
        self.flash.sealed = self._access == Access.SEALED
        return self._access

    def unlock(self, *, full: bool = False, factory_keys: bool = False) -> None:
        self._found = self._found or self.access()
        if self.access() == Access.SEALED:
            self._open(Access.SEALED, "unseal", factory_keys=factory_keys)
        if full and self.access() == Access.UNSEALED:
            self._open(Access.UNSEALED, "full_access", factory_keys=factory_keys)

    def _open(self, locked: Access, key: str, *, factory_keys: bool) -> None:
        if self.link.keys is None and not factory_keys:
            hint = "Give its keys with --keys, or run `jtmprog unseal` if it has the factory's."
            raise Refused(f"The pack is {locked}.", kind="sealed", hint=hint)
        candidates = self.known_keys(key)
        self.tracker.begin_unlock()
        self._access = None
        if not self.control.try_keys(candidates, locked):
            self.tracker.cancel_unlock()
            tried = "Neither the given nor the factory" if self.link.keys else "No factory"
            hint = "Give this product's key file with --keys, and for keys of its own the pack's barcode with --serial."
            raise Refused(f"{tried} {key} key opens the pack.", kind="wrong-key", hint=hint)
        self.access()  # which tells the flash how it is reached now

    def take_over(self) -> None:
        super().take_over()
        self.guards.confirm_layout()
        stored = self.flash.memory([self.profile.plain_fields["sealed_to_unsealed"]])
        if security.stored_in_another_order(self.profile, stored, self.known_keys("unseal")):
            raise ChipDiffers("The chip stores its keys in another byte order.", "settings.key_layout")

    def _relock(self) -> None:
        if not self.tracker.must_reseal:
            return
        self._seal()
        self.tracker.confirm_access()
        if self._found == Access.UNSEALED:  # the only way down from full access is through the seal
            self.unlock(factory_keys=True)
        self.tracker.finish_reseal(sealed=self._found == Access.SEALED)
        self._found = None

    def seal(self) -> None:
        if self.access() != Access.SEALED:
            self.settle()
            name, info = self.profile.plain_fields["device_name"], self._mfg_place("A")
            stored = counted(bytes(map(self.flash.memory([name]).__getitem__, name.addresses)))
            self.flash.known(info)
            self._seal()
            # These two can be read through the seal, and show that it went to the pack that was checked.
            self.flash.current(info)
            if not any(self.device_name() == stored for _ in range(TRIES)):
                raise self.tracker.pack_changed()
        self.tracker.confirm_seal()

    def _seal(self) -> None:
        def begin() -> None:
            self.flash.confirm_same_pack(*places_of([self.profile.plain_fields["ccgain"]]))
            self.tracker.begin_seal()

        if self.access() != Access.SEALED:
            self._access = None
            self.control.seal(begin)
        self._access, self.flash.sealed = Access.SEALED, True

    def reset(self, *, soft: bool = False) -> str:
        if soft:
            raise Unsupported("The JTM6002 has only one kind of reset.", hint="Leave --soft out.")
        if self.access() == Access.SEALED:
            raise Refused("A sealed JTM6002 ignores RESET.", kind="sealed", hint="Give --keys, or unseal it first.")
        self._send_reset()
        return ""

    def _send_reset(self, *changed: Place) -> None:
        """Reset the chip, and drop these blocks from the cache, or by default all."""
        self.settle()
        self._access = None  # unknown, should this fail
        self._access = self.control.reset()
        self.flash.forget(*changed)
        if self.access() == Access.SEALED:
            self.tracker.cancel_reseal()

    def restart(self) -> str:
        last = self.flash.last_write()
        super().restart()
        if last and self.flash.differ(*last, self.flash.known(last[0])):
            raise ChipDiffers(
                f"The reset undid the last write, to {last[0]}.",
                "waits.flash_settle",
                "settings.force_update",
                hint="Check that the pack was not swapped, and run again.",
            )
        return ""

    def wake_by_reset(self) -> bool:
        """Reset a sleeping chip, which wakes it with no load on the cell. Returns whether it was reset.

        A reset seals a chip that has ever been sealed, so it is sent only if we know the keys that the chip holds.
        """
        if not self.chip.settings.wake_by_reset or self.access() != Access.FULL or not self.control.status("sleep")[0]:
            return False
        if not self.holds_known_keys():
            return False
        # Only the calibration block is read again: the rest of the cache is what detects a swapped pack.
        self._send_reset(*places_of([self.profile.plain_fields["cc_offset"]]))
        self.unlock(full=True, factory_keys=True)
        return True

    # Keys

    def holds_known_keys(self) -> bool:
        """Return whether we could open the chip again if a reset sealed it. This needs full access."""
        memory = self.flash.memory(field for field in self.profile.plain_fields.values() if field.owner == "secret")
        keys = ("unseal", "full_access")
        return all(security.stored_key(self.profile, memory, key) in self.known_keys(key) for key in keys)

    def name_pack(self, barcode: str) -> None:
        self._barcode = barcode

    @cached_property
    def _keys(self) -> list[Keys]:
        """The user's keys. Per-pack keys are derived from the given barcode, and from the one that the pack holds."""
        keys = self.link.keys
        if keys is None or not keys.per_pack:
            return [keys] if keys else []
        stored = self.read_mfg("A").rstrip(b"\0").decode("ascii", "replace")
        return [keys.for_pack(barcode) for barcode in dict.fromkeys((self._barcode, stored)) if barcode]

    def known_keys(self, name: str) -> list[bytes]:
        """Return the values to try for one key: the user's, then the factory's."""
        return security.candidates(self.profile, self._keys, name)

    def key_values(self) -> Values:
        keys = self.link.keys
        return security.as_values(self.profile, keys.for_pack(self._barcode) if keys and self._barcode else keys)

    def factory_keys(self, memory: Memory) -> list[str]:
        return security.still_factory(self.profile, memory)

    def authenticate(self, challenge: bytes) -> bytes:
        # If the product has a key, the factory key is not accepted.
        own = self.link.keys and self.link.keys.auth
        key = own or security.factory_key(self.profile, "auth")
        self.access()
        authentication = Authentication(self.chip, self.flash)
        if not authentication.holds(key, challenge):
            order = authentication.other_key_order(key)
            if order:
                raise ChipDiffers(f"The chip hashes its SHA-1 key as {order}.", "settings.auth_key_order")
            message = f"The pack's SHA-1 digest is not the one that the {'given' if own else 'factory'} key gives."
            raise PackFailed(message, kind="wrong-digest", hint="Check --keys.")
        return security.digest(key, challenge)

    # Data flash (5.3)

    def read(self, fields: Iterable[Field] | None = None) -> Memory:
        if fields is None:
            fields = [field for field in self.profile.plain_fields.values() if field.owner != "secret"]
        return self.flash.memory(fields, fresh=True)

    def check_writable(self, values: Values) -> None:
        self.guards.confirm_layout()
        self.guards.check_voltage(values)

    def write(self, values: Values) -> list[str]:
        self.check_writable(values)
        places = []
        if self.link.keys and self.link.keys.per_pack:
            # Block A must name the barcode of the old keys for as long as the pack could go back to them.
            renamed = any(self.flash.known(self._mfg_place("A")))
            places = self.flash.store(values.only(n for n in values.raw if values.fields[n].owner == "secret"))
            if places and renamed:
                self.settle()
        places += self.flash.store(self._overlay.applied_to(values))
        return list(map(str, places))

    def settle(self) -> None:
        """Wait until what was written will survive a loss of power."""
        if self.flash.last_commit is None:
            return
        if self.chip.settings.force_update:
            self.control.send("force_update")
            self.flash.last_commit = self.clock.now()
        self.clock.sleep(self.flash.last_commit + self.chip.waits.flash_settle - self.clock.now())
        self.flash.last_commit = None

    def _mfg_place(self, block: str) -> Place:
        if block.upper() not in ("A", "B", "C"):
            raise BadInput(f"The JTM6002 has blocks A, B and C, and {block!r} is none of them.")
        return places_of([self.profile.plain_fields[f"block_{block.lower()}"]])[0]

    def read_mfg(self, block: str) -> bytes:
        place = self._mfg_place(block)
        self.access()
        return self.flash.read(place)

    def read_label(self, fields: Iterable[Field]) -> Memory:
        self.access()
        blocks = list(map(self._mfg_place, "ABC"))
        return self.flash.memory(field for field in fields if places_of([field])[0] in blocks)

    def compare_as_found(self, expected: Values) -> Comparison:
        """Compare without unlocking. Sealed, it shows its manufacturer blocks, its name and two more fields."""
        if self.access() != Access.SEALED:
            return super().compare_as_found(expected)
        memory = self.read_label(field for field, _ in expected.stored())
        for name, command in MIRRORS.items():
            if name in expected:
                word = self.median_word(command)
                memory.update(zip(expected.fields[name].addresses, word.to_bytes(2, "big"), strict=True))
        name_field = expected.fields["device_name"]
        if "device_name" in expected and isinstance(name_field, Text):
            wanted = expected.raw["device_name"]
            shown = read_stable(self.device_name, "the device name")[: name_field.capacity]
            # The command does not show the padding.
            name_field.put(memory, wanted if shown == name_field.content(wanted) else name_field.wrap(shown))
        return compare(expected, memory)

    def learnt_fields(self) -> tuple[str, ...]:
        return ("qmax0",) if self.median_word("cycle_count") else ()

    def write_mfg(self, block: str, data: bytes, *, is_text: bool = False) -> None:
        place = self._mfg_place(block)
        if len(data) > BLOCK:
            raise BadInput(f"That is {len(data)} bytes, and a block holds {BLOCK}.")
        if block.upper() == "A" and self.access() == Access.SEALED:
            if self.link.keys is None:
                hint = "Give --keys, or use block B or C."
                raise Refused("Block A is read-only on a sealed pack.", kind="sealed", hint=hint)
            self.unlock()
        if self.access() == Access.SEALED:
            self.guards.check_voltage_when_sealed()
        else:
            self.check_writable(self.profile.values({}))
        self.flash.modify(place, lambda _old: data.ljust(BLOCK, b"\0"))

    # Calibration

    def calibration(self, plan: CalibrationPlan, values: Values) -> Jtm6002Calibration:
        return Jtm6002Calibration(self, self._overlay, plan, values)

    def require_calibratable(self) -> Memory:
        self.check_writable(self.profile.values({}))
        return self.read()

    # Shipping (6.3 and 6.4)

    def ship(self, plan: ShippingPlan, *, seal: bool) -> None:
        if plan.full_sleep:  # which a sealed pack ignores
            self._switch_on("set_fullsleep", "fullsleep")
        if seal:
            self.seal()

    def put_to_sleep(self, plan: ShippingPlan) -> str:
        self._leave()
        if plan.shutdown:
            self._switch_on("set_shutdown", "shutdown")
        if plan.hibernate:
            self.control.switch_on("set_hibernate", "hibernate")
        # A loss of power clears the switches, and another pack would not be sealed.
        if not all(self.control.status(*self._switched_on, *(["ss"] if self.tracker.sealed else []))):
            raise self.tracker.pack_changed()
        if plan.hibernate:  # any traffic may clear this bit, including the read above
            retrying(lambda: self.control.send("set_hibernate"), self.clock)
        asked = {"full sleep": plan.full_sleep, "shutdown": plan.shutdown, "hibernation": plan.hibernate}
        return ", ".join(name for name, wanted in asked.items() if wanted) + " allowed"

    def _switch_on(self, subcommand: str, bit: str) -> None:
        if not self.control.switch_on(subcommand, bit):
            raise PackFailed(f"The pack does not accept {subcommand.upper()}.", kind="shipping-failed")
        self._switched_on.append(bit)
