"""The bq2060A as a `Gauge`, on SMBus or HDQ16."""

from collections.abc import Callable
from contextlib import suppress
from typing import Literal

from jtmprog.bus.protocol import TRIES, Transfer
from jtmprog.errors import BadInput, BusError, Corrupt, NoContact, PackFailed, Refused, Unsupported
from jtmprog.gauges.closed_loop import needs_of
from jtmprog.gauges.gauge import Access, Link, Needs, Report
from jtmprog.gauges.sbs.base import SmartGauge
from jtmprog.gauges.sbs.bq2060a_calibration import Calibration
from jtmprog.gauges.sbs.eeprom import Eeprom
from jtmprog.image.golden.sections import CalibrationPlan, ShippingPlan
from jtmprog.image.profile import Profile
from jtmprog.image.profile.schema import Subcommand
from jtmprog.image.profile.values import Values
from jtmprog.interrupt import uninterrupted
from jtmprog.measure import Bench, Measurement

_VFC_HINT = "If a VFC calibration is running, let it finish or run `jtmprog cal vfc --stop`."
_RESET_WRITES = ((0x4F, 0xFF5A), (0x7D, 0x0000), (0x7D, 0x0080))


class Bq2060a(SmartGauge):
    def __init__(self, profile: Profile, link: Link) -> None:
        super().__init__(profile, link)
        self._bridge = Eeprom(link.i2c, profile, link.clock, self.progress) if link.i2c else None
        self._bridge_open = False

    def _gauge_recognised(self) -> bool:
        """No command names the chip. Open, it shows its RAM; sealed, its manufacturer data has seven bytes."""
        if self.battery.on_wire or self.battery.answers(self.battery.code("voltage_gain")):
            return self.present()
        return len(self.read_mfg("")) == self.profile.commands["manufacturer_data"].size

    def _gauge_sealed(self) -> bool:
        if self.battery.on_wire:  # the seal may not restrict HDQ16, where only the loaded bit shows it
            return super()._gauge_sealed() and bool(self._bit("battery_status", "initialized"))
        # Asking would close an open bridge, which only an unsealed gauge has.
        return not self._bridge_open and not self.battery.answers(self.battery.code("voltage_gain"))

    def unlock(self, *, full: bool = False, factory_keys: bool = False) -> None:
        super().unlock()
        if full and self.battery.on_wire and self.access() != Access.SEALED and self._seal_stored():
            raise Refused(
                "SEAL is stored and not yet loaded, and HDQ16 cannot tell whether the pack was finished.",
                kind="sealed",
                hint="To program it again, run `jtmprog unseal` with --eeprom-port, and power-cycle the gauge.",
            )

    def _bit(self, command: str, bit: str) -> int:
        return self.profile.bits[command][bit].of(self.battery.word(command))

    # The bridge: after 0x0606 the EEPROM answers on the SMBus, until the battery's address is next seen.

    def check_route(self) -> None:
        if self._direct is None and self._bridge is None:
            raise Unsupported("HDQ16 cannot reach the bq2060A's EEPROM.", hint="Use SMBus, or give --eeprom-port.")

    def _eeprom(self) -> Eeprom:
        self.check_route()
        if self._direct is not None or self._bridge is None:
            return super()._eeprom()
        for _ in range(TRIES):
            if self._bridge_open:
                break
            self.unlock()
            with uninterrupted():
                with suppress(BusError):
                    self.order("program_eeprom")
                self._bridge_open = True
                self.clock.sleep(self.profile.wait("command"))
                if not self._bridge.present():
                    self._before_gauge_access()
        if not self._bridge_open:
            raise NoContact(
                "The EEPROM does not answer through the gauge's bridge.",
                hint=_VFC_HINT,
            )
        return self._bridge

    def _before_gauge_access(self) -> None:
        if self._bridge_open and self.link.i2c is not None:
            self._bridge_open = False
            with suppress(BusError):  # it may let go of the bus without acknowledging
                self.link.i2c.transfer(Transfer(self.profile.integer("address")))

    def _send_reset(self) -> None:
        with uninterrupted():
            for code, word in _RESET_WRITES:
                self.battery.send_word(code, word)

    def reset(self, *, soft: bool = False) -> str:
        if soft:
            raise Unsupported("The bq2060A has only a full reset.", hint="Leave --soft out.")
        return super().reset()

    def restart(self) -> None:
        try:
            super().restart()
        except PackFailed as error:
            if error.kind != "reset-failed":
                raise
            raise Refused(error.message, kind=error.kind, hint=_VFC_HINT) from None

    def _command(self, name: str, before: Callable[[], None] = lambda: None) -> None:
        """ManufacturerAccess holds a command until the gauge has acted on it, which proves that it arrived."""
        code = self.profile.subcommands[name].code
        if not self.profile.flag("command_echo"):
            before()
            self.order(name)
            return
        for _ in range(TRIES):
            before()
            with suppress(BusError):
                self.order(name)
            if self.battery.word("manufacturer_access") == code:
                return
        raise Corrupt(f"The gauge does not take the command {name}.", kind="write-ignored")

    def subcommand(self, subcommand: Subcommand) -> int | None:
        super().subcommand(subcommand)
        if subcommand == self.profile.subcommands["program_eeprom"]:
            self._bridge_open = True
        return None

    # Sealing and shipping

    def seal(self) -> None:
        if self._direct is None and self._bridge is None and self.access() == Access.SEALED:
            self._sealed()
        elif self._direct is None and self.access() == Access.SEALED:
            # The command alone seals only until the next reset, and the loaded bit tells which this is.
            if not super()._gauge_sealed():
                self.progress.sealing = True
                raise Refused(
                    "The pack is sealed by command, and SEAL cannot be seen in its EEPROM.",
                    kind="sealed",
                    hint="Power-cycle the gauge, then run `jtmprog seal` again.",
                )
            self._sealed()
        else:
            self.ship(ShippingPlan(), seal=True)

    def ship(self, plan: ShippingPlan, *, seal: bool) -> None:
        """The datasheet's sequence, but with SEAL stored after the last reset: one after it would shut us out."""
        if seal:
            self._begin_seal()
        if self.has_gauge and (plan != ShippingPlan() or self.access() != Access.SEALED):
            self._prepare_to_ship(plan)
            if seal:
                self._seal_by_command()
        if seal:
            self._sealed()

    def _prepare_to_ship(self, plan: ShippingPlan) -> None:
        wait = self.profile.wait("command")
        if plan.remaining_capacity is not None:
            self.battery.set_word(self.battery.code("remaining_capacity_ram"), round(plan.remaining_capacity))
        if plan.charge_sync:
            self._command("charge_sync")
            self.clock.sleep(wait)
        self.battery.restore_broadcasts()  # while the gauge still takes writes
        with uninterrupted():
            if plan.storage_mode:
                self._command("storage_mode")
                sent = self.clock.now()
                self.clock.sleep(wait)
            if plan.vfc_calibration != "none":
                self._command(f"vfc_{plan.vfc_calibration}")
                if plan.storage_mode and self.clock.now() - sent > self.profile.wait("vfc_window"):
                    message = "The VFC command missed its window after the storage command."
                    raise BusError(message, kind="too-slow", hint="Free the PC of other work, and run again.")
                self.clock.sleep(wait)

    def _seal_by_command(self) -> None:
        self._command("seal", self._confirm_same_gauge)
        self.clock.sleep(self.profile.wait("command"))
        # HDQ16 cannot see a seal by command take hold; there the proof is the stored bit and the command's echo.
        if not self.battery.on_wire and self.access() != Access.SEALED:
            raise PackFailed("The gauge still answers commands that a sealed one refuses.", kind="seal-failed")

    def vfc(self, action: Literal["chip", "board", "stop", "status"]) -> bool:
        if action in ("chip", "board") and self.access() == Access.SEALED:
            raise Refused("A sealed bq2060A cannot start a VFC calibration.", kind="sealed")
        if action != "status":
            self.battery.restore_broadcasts()
            self._command(f"vfc_{action}")
            self.clock.sleep(self.profile.wait("command" if action == "stop" else "vfc_start"))
        return bool(self._bit("pack_status", "oce"))

    # Calibration

    def needs(self, plan: CalibrationPlan, values: Values) -> Needs:
        return needs_of(Calibration(self, plan, values).stages())

    def calibrate(self, plan: CalibrationPlan, bench: Bench, report: Report) -> None:
        Calibration(self, plan, self.profile.decode(self.require_calibratable())).run(bench, report)

    def check_calibration(self, plan: CalibrationPlan, bench: Bench) -> list[Measurement]:
        values = self.profile.decode(self.store.known or self.read())
        return Calibration(self, plan, values).check(bench, sealed=self.access() == Access.SEALED)

    def write_mfg(self, block: str, data: bytes) -> None:
        self._one_block(block)
        names = self.profile.texts("manufacturer_data_fields")
        if len(data) != len(names):
            raise BadInput(
                f"The bq2060A's manufacturer data is five settings, one byte each: {', '.join(names)}.",
                hint="Give five bytes with --hex, or use `df set`.",
            )
        fields = [self.profile.plain_fields[name] for name in names]
        memory = {field.addresses[0]: byte for field, byte in zip(fields, data, strict=True)}
        self.write(self.profile.decode(memory).only(names))
