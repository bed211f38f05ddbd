"""The JT2002 as a `Gauge`. No command reads its EEPROM, so the dependable route is the EEPROM's own pins."""

from collections.abc import Iterable

from jtmprog.bus.protocol import retrying
from jtmprog.errors import BadInput, PackFailed, Refused
from jtmprog.gauges.gauge import Access, Needs, Report
from jtmprog.gauges.sbs.base import SmartGauge
from jtmprog.gauges.sbs.jt2002_calibration import Calibration
from jtmprog.gauges.sbs.store import plan_writes
from jtmprog.image.golden.sections import CalibrationPlan
from jtmprog.image.profile.fields import Field, Memory, Text
from jtmprog.image.profile.values import Values
from jtmprog.interrupt import uninterrupted
from jtmprog.measure import Bench, Measurement

_RESERVED_COMMAND = 0x43  # reserved here; a bq2060A answers it


class Jt2002(SmartGauge):
    def _gauge_recognised(self) -> bool:
        """No command names the chip, so this only tells it from a bq2060A and from gauges without a pack status."""
        short = len(self.read_mfg("")) <= self.profile.commands["manufacturer_data"].size
        return (
            short
            and self.battery.answers(self.battery.code("pack_status"))
            and not self.battery.answers(_RESERVED_COMMAND)
        )

    def _gauge_sealed(self) -> bool:
        # A blank EEPROM has every bit set, the one that says "not Li-ion" too.
        if not super()._gauge_sealed():
            return False
        return self.battery.word("pack_status") >> 8 != 0xFF or (self._direct is not None and self._seal_stored())

    def _send_reset(self) -> None:
        self.order("hard_reset")

    def reset(self, *, soft: bool = False) -> str:
        if not soft or not self.has_gauge or self.access() == Access.SEALED:
            return super().reset()
        self.battery.send(self.battery.code("soft_reset"), b"")
        self.clock.sleep(self.profile.wait("reset"))
        self.battery.restarted()
        return ""

    def seal(self) -> None:
        if self._direct is None and self.access() == Access.SEALED:
            self._sealed()
            return
        if self._direct is None:
            self.check_writable(self.profile.values({}))
            configuration = self.battery.word("pack_status") >> 8
            if configuration == 0xFF:
                raise Refused(
                    "The EEPROM holds no valid image to seal.", kind="no-image", hint="Run `jtmprog program`."
                )
            self.progress.sealing = True
            self._download(
                range(self._seal_address, self._seal_address + 1), {self._seal_address: configuration | self._seal_bit}
            )
        else:
            self._begin_seal()
        if self.has_gauge and self.access() != Access.SEALED:
            self.restart()
            if self.access() != Access.SEALED:
                raise PackFailed("The gauge does not report itself sealed.", kind="seal-failed")
        self._sealed()

    # Without --eeprom-port: the download command, whose frame is assumed, and the commands that mirror a field.

    def can_read_back(self) -> bool:
        return self._direct is not None

    def read(self, fields: Iterable[Field] | None = None) -> Memory:
        return super().read() if self._direct else self.mirrored(self.profile.plain_fields.values())

    def unlock(self, *, full: bool = False, factory_keys: bool = False) -> None:
        """Whatever can be read at all can be read when sealed."""

    def check_writable(self, values: Values) -> None:
        super().unlock()
        self.check_route()

    def check_route(self) -> None:
        if self._direct is not None:
            return
        if self.link.keys is None or self.link.keys.access_code is None:
            raise Refused(
                "Over SMBus a JT2002 takes data only with the vendor's access code, and cannot read it back.",
                kind="no-port",
                hint="Give --eeprom-port (on the simulator, `--eeprom-port sim:`), or put `access_code` in --keys.",
            )
        self.link.require_assumed("The frame of the JT2002's download command")
        if sorted(self.profile.texts("download_frame")) not in (
            ["address", "code", "count", "data"],
            ["address", "code", "data"],
        ):
            raise BadInput("The profile's download_frame takes code, address and data once each, and may take count.")

    def write(self, values: Values) -> list[str]:
        if self._direct is not None:
            return super().write(values)
        self.check_writable(values)
        seen = self.read()
        anchor = self.profile.plain_fields["cycle_count"]  # the one per-pack count that a command shows
        blank = anchor.get(seen) == 0xFFFF
        first = values.with_raw(self.profile.nominal(values)).applied_to({}) if blank else {}
        new = values.applied_to(first)
        marks = self.profile.values({f.name: f.default or 0 for f in values.fields.values() if f.owner == "mark"})
        if new.keys().isdisjoint(marks.applied_to({})) and blank:
            raise Refused("The EEPROM is blank.", kind="no-image", hint="Write a whole golden image first.")
        for field in values.fields.values():
            if field.name not in values and not field.per_pack and not new.keys().isdisjoint(field.addresses):
                message = f"{field.name} shares a byte with that, and cannot be read over SMBus."
                raise Refused(message, kind="no-port", hint="Set both, or give --eeprom-port.")
        # What the gauge shows is what it loaded, not what is stored now, so nothing can be skipped.
        steps = plan_writes(self.profile, {}, marks.applied_to(new), first, list(anchor.addresses)) if new else []
        for run, source in steps:
            self.progress.writing()
            self._download(run, source)
        return list(dict.fromkeys(f"EEPROM 0x{run.start:02X}, unread" for run, _ in steps))

    def _download(self, run: range, source: Memory) -> None:
        assert self.link.keys is not None and self.link.keys.access_code is not None
        parts = {
            "code": self.link.keys.access_code,
            "address": bytes([run.start]),
            "data": bytes(source[a] for a in run),
        }
        parts["count"] = bytes([sum(map(len, parts.values()))])
        frame = b"".join(parts[name] for name in self.profile.texts("download_frame"))
        with uninterrupted():
            # The same bytes to the same address: safe to repeat.
            wait = self.profile.wait("download")
            retrying(lambda: self.battery.send(self.battery.code("download"), frame, secret=True), self.clock, wait)
            self.clock.sleep(wait)

    def read_mfg(self, block: str) -> bytes:
        if self.has_gauge:
            return super().read_mfg(block)
        self._one_block(block)
        return self._mfg_field.content(self._mfg_field.get(self.read()) or b"\0")

    def write_mfg(self, block: str, data: bytes) -> None:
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

    def needs(self, plan: CalibrationPlan, values: Values) -> Needs:
        return Calibration(self, plan, values).needs()

    def calibrate(self, plan: CalibrationPlan, bench: Bench, report: Report) -> None:
        self.require_calibratable()
        self.restart()  # the EEPROM may hold what the gauge has not loaded yet
        Calibration(self, plan, self.profile.decode(self.require_calibratable())).run(bench, report)

    def check_calibration(self, plan: CalibrationPlan, bench: Bench) -> list[Measurement]:
        return Calibration(self, plan, self.profile.decode(self.read())).check(bench)
