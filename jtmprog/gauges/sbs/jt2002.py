"""The JT2002's `Gauge` driver. No command reads its EEPROM, so verified writes need the EEPROM's own pins."""

from collections.abc import Iterable
from dataclasses import replace

from jtmprog.errors import BadInput, ChipDiffers, JtmprogError, PackFailed, Refused
from jtmprog.gauges.abilities import Shippable
from jtmprog.gauges.gauge import Access, GaugeLink
from jtmprog.gauges.readings import Vitals
from jtmprog.gauges.sbs.base import ERASED, SmartGauge
from jtmprog.gauges.sbs.jt2002_calibration import Jt2002Calibration, Jt2002CheckWithCells
from jtmprog.gauges.sbs.jt2002_download import DownloadCommand
from jtmprog.golden.sections import CalibrationPlan, ShippingPlan
from jtmprog.profile import Profile
from jtmprog.profile.fields import Field, Memory, Raw, Text
from jtmprog.profile.values import Values

RESERVED_COMMAND = 0x43  # reserved here; on a bq2060A it is the voltage gain
_ALSO_RESERVED = 0x70


class Jt2002(SmartGauge, Shippable):
    """The driver of a JT2002."""

    fet_bits = ("con", "don")

    def __init__(self, profile: Profile, link: GaugeLink) -> None:
        super().__init__(profile, link)
        self.reads_back = self._direct is not None
        self._download = DownloadCommand(profile, link, self.battery, self.tracker)
        self._downloaded = profile.values({})
        self._overlay: dict[str, Raw] = {}

    def _gauge_recognised(self) -> bool:
        """Tell the chip, which has no ID, from a bq2060A and from gauges with no pack status."""
        battery = self.battery
        short = len(self.read_mfg("")) <= self.profile.commands["manufacturer_data"].size
        if not short or not battery.answers(battery.code("pack_status")):
            return False
        if not battery.answers(RESERVED_COMMAND):
            return True
        # A chip may answer every reserved command, and then it answers them alike.
        return battery.answers(_ALSO_RESERVED) and battery.read_word(_ALSO_RESERVED) == battery.read_word(
            RESERVED_COMMAND
        )

    def _gauge_sealed(self) -> bool:
        # A blank EEPROM has every bit set, the one that says "not Li-ion" too.
        if not super()._gauge_sealed():
            return False
        return self.loaded_configuration() != ERASED or (self.reads_back and self.seal_stored())

    def vitals(self, expected: Values) -> Vitals | None:
        vitals = super().vitals(expected)
        return vitals and replace(vitals, calibrated=self.battery.bit("battery_status", "initialized"))

    def send_reset(self) -> None:
        self.send_subcommand("hard_reset")

    def _reset_failure(self) -> JtmprogError:
        failure = PackFailed("The gauge does not restart after the reset command.", kind="reset-failed")
        if self.loaded_configuration() == ERASED:
            return ChipDiffers(failure.message, "settings.blank_starts_unsealed", hint="Power-cycle it, and run again.")
        return failure

    def reset(self, *, soft: bool = False) -> str:
        if not soft or not self.has_gauge or self.access() == Access.SEALED:
            return super().reset()
        self.battery.send(self.battery.code("soft_reset"), b"")
        self.clock.sleep(self.sbs_waits.reset)
        self.battery.restarted()
        return ""

    def seal(self) -> None:
        if self.reads_back:
            self._begin_seal()
        elif self.access() != Access.SEALED:
            self._download_seal()
        if self.has_gauge and self.access() != Access.SEALED:
            self.reboot()
            if self.access() != Access.SEALED:
                raise PackFailed("The gauge does not report itself sealed.", kind="seal-failed")
        self._sealed()

    def ship(self, plan: ShippingPlan, *, seal: bool) -> None:
        if plan.stated_charge is not None:  # which the gauge loads at its next reset
            with self.tracker.self_contained_write():
                self.write(self.profile.values({"remaining_capacity": round(plan.stated_charge)}))
                if self.reads_back:  # on a noisy bus, one byte can be written wrongly and read back wrongly alike
                    self.store.read()
        if seal:
            self.seal()
        elif not self.runs_stored:
            self.activate()

    def put_to_sleep(self, plan: ShippingPlan) -> str:
        """Restore the broadcasts. There is no sleep command: the chip sleeps until the bus or a current wakes it."""
        self.battery.restore_broadcasts()
        return "asleep within 90 s" if plan.sleep else ""

    # Without --eeprom-port: the download command, whose frame is assumed, and the commands that mirror a field.

    def read(self, fields: Iterable[Field] | None = None) -> Memory:
        return super().read() if self.reads_back else self.mirrored(self.profile.plain_fields.values())

    def unlock(self, *, full: bool = False, factory_keys: bool = False) -> None:
        """Do nothing: the seal hides nothing that can be read without it."""

    def check_route(self) -> None:
        if not self.reads_back:
            self._download.check()

    def write(self, values: Values) -> list[str]:
        values = values.with_raw({name: self._overlay.get(name, raw) for name, raw in values.raw.items()})
        if self.reads_back:
            return super().write(values)
        super().unlock()
        self.check_route()
        self.runs_stored = False
        self._downloaded = values.with_raw({**self._downloaded.raw, **values.raw})
        return self._download.write(values, self.read())

    def confirm_loaded(self) -> None:
        super().confirm_loaded()
        message = self.first_mismatch(self._downloaded) if self._downloaded.raw else ""
        if message:
            raise ChipDiffers(message, "settings.download_frame", "waits.download", hint="Use --eeprom-port.")

    def learnt_fields(self) -> tuple[str, ...]:
        return ("full_charge_capacity",) if self.has_gauge and self.battery.word("cycle_count") else ()

    def _download_seal(self) -> None:
        self.check_route()
        configuration = self.loaded_configuration()
        if configuration == ERASED:
            raise Refused("The EEPROM holds no valid image to seal.", kind="no-image", hint="Run `jtmprog program`.")
        self.tracker.begin_seal()
        self._download.send(self._seal_address, bytes([configuration | self._seal_bit]))

    def read_mfg(self, block: str) -> bytes:
        if self.has_gauge:
            return super().read_mfg(block)
        self._one_block(block)
        return self._mfg_field.content(self._mfg_field.get(self.read()) or b"\0")

    def write_mfg(self, block: str, data: bytes, *, is_text: bool = False) -> None:
        self._one_block(block)
        try:
            self.write(self.profile.values({"manufacturer_data": self._mfg_field.wrap(data)}))
        except ValueError as error:
            raise BadInput(str(error)) from None

    @property
    def _mfg_field(self) -> Text:
        field = self.profile.plain_fields["manufacturer_data"]
        assert isinstance(field, Text)
        return field

    def calibration(self, plan: CalibrationPlan, values: Values) -> Jt2002Calibration:
        return Jt2002Calibration(self, self._overlay, plan, values)

    def check_with_cells(self, plan: CalibrationPlan, values: Values, load_ma: float) -> Jt2002CheckWithCells:
        return Jt2002CheckWithCells(self, plan, values, load_ma)
