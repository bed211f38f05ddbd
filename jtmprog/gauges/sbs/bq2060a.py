"""The bq2060A's `Gauge` driver, over SMBus or HDQ16."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Annotated, Literal

from jtmprog.bus.protocol import TRIES, Transfer
from jtmprog.errors import BadInput, BusError, ChipDiffers, Corrupt, JtmprogError, Nack, NoContact, Refused, Unsupported
from jtmprog.files.units import OneOrMore
from jtmprog.gauges.abilities import CountsCharge, Shippable
from jtmprog.gauges.gauge import Access, GaugeLink
from jtmprog.gauges.readings import Vitals
from jtmprog.gauges.sbs.base import ERASED, RESET_MARKERS, SmartGauge
from jtmprog.gauges.sbs.bq2060a_calibration import Bq2060aCalibration
from jtmprog.gauges.sbs.eeprom import Eeprom
from jtmprog.golden.sections import CalibrationPlan, ShippingPlan
from jtmprog.interrupt import uninterrupted
from jtmprog.measure import Measurement
from jtmprog.profile import Profile
from jtmprog.profile.schema import Subcommand
from jtmprog.profile.settings import Boolean, ProfileTable, Seconds, Texts
from jtmprog.profile.values import Values

_VFC_HINT = "If a VFC calibration is running, let it finish or run `jtmprog cal vfc --stop`."
_RESET_WRITES = ((0x4F, 0xFF5A), (0x7D, 0x0000), (0x7D, 0x0080))


class Bq2060aSettings(ProfileTable):
    """The profile `settings` that only the bq2060A has."""

    command_echo: Boolean
    fet_pins: Annotated[tuple[Literal["charge", "discharge", "none"], ...], OneOrMore]
    manufacturer_data_fields: Texts


class Bq2060aWaits(ProfileTable):
    """The profile `waits` that only the bq2060A has, in seconds."""

    command: Seconds
    vfc_window: Seconds
    vfc_start: Seconds
    vfc_longest: Seconds


class Bq2060a(SmartGauge, Shippable, CountsCharge):
    """The driver of a bq2060A. It reaches the EEPROM through the gauge's bridge, or on the EEPROM's own pins."""

    fet_bits = ("cok", "dok")

    def __init__(self, profile: Profile, link: GaugeLink) -> None:
        super().__init__(profile, link)
        self.settings, self.waits = profile.settings(Bq2060aSettings), profile.waits(Bq2060aWaits)
        self.vfc_longest = self.waits.vfc_longest
        self._bridge: Eeprom | None = None
        if link.i2c is not None:
            self._bridge = Eeprom(link.i2c, profile, link.clock, self.tracker, "settings.bridge_ignores_data")
        self._bridge_open = self._known_sealed = self._storage_sent = False
        self._shipping_charge = 0
        self._shipped_configuration: int | None = None
        self._echoes: bool | None = None  # until a command has shown it

    def _gauge_recognised(self) -> bool:
        """Recognise the chip, which has no ID: unsealed it shows its RAM, and sealed it has 7 bytes of maker's data."""
        if self.battery.on_wire or self.battery.answers(self.battery.code("voltage_gain")):
            self.battery.word("voltage")  # silence here is lost contact, and not another chip
            return True
        return len(self.read_mfg("")) == self.profile.commands["manufacturer_data"].size

    def _loaded_seal(self) -> bool:
        return super()._gauge_sealed() and self.battery.bit("battery_status", "initialized")

    def _gauge_sealed(self) -> bool:
        if self.battery.on_wire:  # the seal may not restrict HDQ16, where only the loaded bit shows it
            return self._loaded_seal()
        if self._bridge_open:  # asking would close it, and only an unsealed gauge has it open
            return False
        return self._known_sealed or not self.battery.answers(self.battery.code("voltage_gain"))

    def shows_seal(self) -> bool | None:
        if not self.battery.on_wire or self.access() == Access.SEALED:
            return super().shows_seal()
        # HDQ16 shows SEAL only after a reset has loaded it.
        return self.seal_stored() if self._direct else None

    def vitals(self, expected: Values) -> Vitals | None:
        vitals = super().vitals(expected)
        if vitals is None or not self.battery.bit("battery_status", "initialized"):
            return None
        unused = {f"{fet}_fet_off" for fet in ("charge", "discharge") if not self.uses_fet(fet)}
        if not self.cvov_means_over_voltage(is_hot=vitals.faults["over_temperature_flag"]):
            unused.add("over_voltage_flag")
        faults = {name: is_set for name, is_set in vitals.faults.items() if name not in unused}
        if {name for name, is_set in faults.items() if is_set} == {"charge_fet_off", "discharge_fet_off"}:
            message = "Both FET pins read low, and no flag gives a reason. The board may not use them."
            raise ChipDiffers(message, "settings.fet_pins")
        return replace(vitals, faults=faults)

    def uses_fet(self, fet: str) -> bool:
        return fet in self.settings.fet_pins

    def cvov_means_over_voltage(self, *, is_hot: bool) -> bool:
        return not is_hot  # this chip sets CVOV for an over-temperature too

    def unlock(self, *, full: bool = False, factory_keys: bool = False) -> None:
        super().unlock()
        if full and self.battery.on_wire and self.access() != Access.SEALED and self.seal_stored():
            raise Refused(
                "SEAL is stored and not yet loaded, and HDQ16 cannot tell whether the pack was finished.",
                kind="sealed",
                hint="To program it again, run `jtmprog unseal` with --eeprom-port, and power-cycle the gauge.",
            )

    def take_over(self) -> None:
        self._known_sealed = self.has_gauge and self._loaded_seal()
        try:
            super().take_over()
        except Refused as refusal:
            raise self.explain_unexpected_seal(refusal) from None

    def explain_unexpected_seal(self, refusal: JtmprogError) -> JtmprogError:
        if self.has_gauge and self.loaded_configuration() == ERASED:
            return refusal.suspecting("settings.blank_starts_unsealed", "commands.voltage_gain")
        # A pack that was sealed by command a moment ago hides all of its RAM, and not just that one word.
        if self.has_gauge and not super()._gauge_sealed() and self.battery.answers(self.battery.code("vfc_gain")):
            return refusal.suspecting("commands.voltage_gain")
        return refusal

    # The bridge: after 0x0606 the EEPROM answers on the SMBus, until the battery's address is next seen.

    def check_route(self) -> None:
        if self._direct is None and self._bridge is None:
            raise Unsupported("HDQ16 cannot reach the bq2060A's EEPROM.", hint="Use SMBus, or give --eeprom-port.")

    def _eeprom_reachable(self) -> bool:
        may_bridge = self._bridge is not None and not self._only_reads  # a command opens it
        return self._direct is not None or (may_bridge and self.access() != Access.SEALED)

    def eeprom(self) -> Eeprom:
        self.check_route()
        if self._direct is not None or self._bridge is None:
            return super().eeprom()
        for _ in range(TRIES):
            if self._bridge_open:
                break
            self.unlock()
            with uninterrupted():
                with suppress(BusError):
                    self.send_subcommand("program_eeprom")
                self._bridge_open = True
                self.clock.sleep(self.waits.command)
                if not self._bridge.present():
                    self._before_gauge_access()
        if not self._bridge_open:
            raise NoContact("The EEPROM does not answer through the gauge's bridge.", hint=_VFC_HINT)
        return self._bridge

    def _before_gauge_access(self) -> None:
        if self._bridge_open and self.link.i2c is not None:
            self._bridge_open = False
            with suppress(BusError):  # it may let go of the bus without acknowledging
                self.link.i2c.transfer(Transfer(self.sbs_settings.address))

    def send_reset(self) -> None:
        with uninterrupted():
            for code, word in _RESET_WRITES:
                self.battery.send_word(code, word)

    def reset(self, *, soft: bool = False) -> str:
        if soft:
            raise Unsupported("The bq2060A has only a full reset.", hint="Leave --soft out.")
        return super().reset()

    def _reset_failure(self) -> JtmprogError:
        refusal = Refused("The gauge does not restart after the reset command.", kind="reset-failed", hint=_VFC_HINT)
        return refusal.suspecting("settings.reset_writes")

    # ManufacturerAccess

    def echoed(self, name: str) -> bool:
        """Send a command, and see whether ManufacturerAccess holds it until the gauge acts on it."""
        with suppress(BusError):
            self.send_subcommand(name)
        with suppress(Nack):
            return self.battery.word("manufacturer_access") == self.profile.subcommands[name].code
        return False

    def _command(self, name: str, before: Callable[[], None] = lambda: None) -> None:
        """Send a ManufacturerAccess command. An echo proves its arrival; a chip with no echo gets it several times."""
        for tried in range(TRIES):
            # It may be busy, or have just restarted. With no echo that is not waited for again: the VFC has its window.
            if tried and self._echoes is not False:
                self.clock.sleep(self.waits.command)
            before()
            if self.echoed(name):
                self._echoes = True
                return
        if self._echoes:
            raise Corrupt(f"The gauge does not accept the command {name}.", kind="write-ignored")
        if self._echoes is None:
            self.battery.require_writes_arrive()
            self._echoes = False

    def _command_and_wait(self, name: str, before: Callable[[], None] = lambda: None) -> None:
        self._command(name, before)
        self.clock.sleep(self.waits.command)

    def subcommand(self, subcommand: Subcommand) -> int | None:
        super().subcommand(subcommand)
        if subcommand == self.profile.subcommands["program_eeprom"]:
            self._bridge_open = True
        return None

    # Sealing and shipping

    def seal(self) -> None:
        if self._direct is not None or self.access() != Access.SEALED:
            self.ship(ShippingPlan(), seal=True)
            return
        # The command alone seals only until the next reset, and the loaded bit tells which this is.
        if not super()._gauge_sealed():
            self.tracker.begin_seal()
            raise Refused(
                "The pack is sealed by command, and SEAL cannot be seen in its EEPROM.",
                kind="sealed",
                hint="Power-cycle the gauge, then run `jtmprog seal` again.",
            )
        self._sealed()

    def ship(self, plan: ShippingPlan, *, seal: bool) -> None:
        """Follow the datasheet's sequence, but store SEAL after the last reset, as a later one would lock us out."""
        if seal:
            self._begin_seal()
        if self.has_gauge and (plan != ShippingPlan() or self.access() != Access.SEALED):
            with self._watching_for_restart(plan):
                self._prepare_to_ship(plan)
                if seal:
                    self._seal_by_command()
        if seal:
            self._sealed()
        self._confirm_no_restart()

    @contextmanager
    def _watching_for_restart(self, plan: ShippingPlan) -> Iterator[None]:
        """Keep a marker in AtRate meanwhile. A gauge whose RBI pin is backed up may restart and keep its charge."""
        if plan == ShippingPlan():
            yield
            return
        code = self.battery.code("at_rate")
        self.battery.set_word(code, RESET_MARKERS["at_rate"])
        yield
        # From here on a restart shows in this byte, since it loads the stored SEAL bit.
        self._shipped_configuration = self.loaded_configuration()
        if self.battery.read_word(code) != RESET_MARKERS["at_rate"]:
            raise self.tracker.pack_changed()
        with suppress(Nack):  # a gauge that is calibrating its VFC may refuse, and -1 mA does no harm
            self.battery.send_word(code, 0)

    def _prepare_to_ship(self, plan: ShippingPlan) -> None:
        if plan.stated_charge is not None:
            self.battery.set_word(self.battery.code("remaining_capacity_ram"), round(plan.stated_charge))
        if plan.charge_sync:
            self._command_and_wait("charge_sync")
        self._note_charge(plan)
        self.battery.restore_broadcasts()  # while the gauge still takes writes
        if plan.vfc_calibration == "none":
            return
        with uninterrupted():
            if plan.storage_mode:  # which then waits for the VFC calibration to end
                self._command_and_wait("storage_mode")
                self._storage_sent = True
            waited = self.clock.now()
            self._command(f"vfc_{plan.vfc_calibration}")
            if plan.storage_mode and self.waits.command + self.clock.now() - waited > self.waits.vfc_window:
                message = "The VFC command missed its window after the storage command."
                raise BusError(message, kind="too-slow", hint="Free the PC of other work, and run again.")
            self.clock.sleep(self.waits.command)

    def _note_charge(self, plan: ShippingPlan) -> None:
        self._shipping_charge = self.battery.word("remaining_capacity")
        if plan.stated_charge and not self._shipping_charge:  # it has lost power since that was set
            raise self.tracker.pack_changed()
        # Or before: it has then loaded SEAL, and HDQ16 does not show that it ignores the commands below.
        if self.battery.on_wire and self.tracker.seal_in_doubt and not self._known_sealed and self._loaded_seal():
            raise self.tracker.pack_changed()

    def _confirm_no_restart(self) -> None:
        """Check that the gauge has not lost power, which would end a VFC calibration and the wait for storage mode."""
        if self._shipped_configuration is not None and self.loaded_configuration() != self._shipped_configuration:
            raise self.tracker.pack_changed()
        if self._shipping_charge and not self.battery.word("remaining_capacity"):
            raise self.tracker.pack_changed()

    def _seal_by_command(self) -> None:
        self._command_and_wait("seal", self._confirm_same_gauge)
        # HDQ16 cannot see a seal by command take hold; there the proof is the stored bit.
        if not self.battery.on_wire and self.access() != Access.SEALED:
            if self._takes_ram_writes():
                raise ChipDiffers("The gauge still accepts RAM writes after the seal.", "settings.sealed_commands")
            self._known_sealed = True

    def _takes_ram_writes(self) -> bool:
        """Return whether RAM can be written. A sealed gauge might still let it be read."""
        code = self.battery.code("voltage_gain")
        gain = self.battery.read_word(code)
        with suppress(Nack):
            self.battery.send_word(code, gain ^ 1)
        if self.battery.read_word(code) == gain:
            self.battery.require_writes_arrive()
            return False
        self.battery.set_word(code, gain)
        return True

    def put_to_sleep(self, plan: ShippingPlan) -> str:
        self.battery.restore_broadcasts()
        if plan.storage_mode and not self._storage_sent:
            self._command("storage_mode")
        self._confirm_no_restart()
        return "storage mode" if plan.storage_mode else ""

    def check_shipped(self, plan: ShippingPlan) -> list[Measurement]:
        if plan.vfc_calibration == "none":
            return []
        done = self.vfc("status")
        return [Measurement("vfc_calibrated", float(done), "", 1, 1, note="" if done else "it may take an hour")]

    def vfc(self, action: Literal["chip", "board", "stop", "status"]) -> bool:
        if action in ("chip", "board") and self.access() == Access.SEALED:
            raise Refused("A sealed bq2060A cannot start a VFC calibration.", kind="sealed")
        if action != "status":
            self.battery.restore_broadcasts()
            self._command(f"vfc_{action}")
            self.clock.sleep(self.waits.command if action == "stop" else self.waits.vfc_start)
        return self.battery.bit("pack_status", "oce")

    def calibration(self, plan: CalibrationPlan, values: Values) -> Bq2060aCalibration:
        return Bq2060aCalibration(self, plan, values)

    def check_with_cells(self, plan: CalibrationPlan, values: Values, load_ma: float) -> Bq2060aCalibration:
        """Leave out the converter's offset: its limit is one count of noise, and the other readings include it."""
        return self.calibration(plan.model_copy(update={"offset": None}), values)

    def write_mfg(self, block: str, data: bytes, *, is_text: bool = False) -> None:
        self._one_block(block)
        names = self.settings.manufacturer_data_fields
        if is_text:
            message = f"The bq2060A's manufacturer data is not text but settings: {', '.join(names)}."
            raise Unsupported(message, hint="Give their bytes with --hex, or use `df set`.")
        if len(data) != len(names):
            raise BadInput(
                f"The bq2060A's manufacturer data is five settings, one byte each: {', '.join(names)}.",
                hint="Give five bytes with --hex, or use `df set`.",
            )
        fields = [self.profile.plain_fields[name] for name in names]
        memory = {field.addresses[0]: byte for field, byte in zip(fields, data, strict=True)}
        self.write(self.profile.decode(memory).only(names))
