"""The experiments of `bring-up` on the smart-battery gauges."""

from collections.abc import Iterator
from contextlib import suppress

from jtmprog.errors import BusError, Refused
from jtmprog.gauges.bring_up import BringUpExperiments, BringUpFinding, compared, conversion_period, held, timed
from jtmprog.gauges.gauge import Access
from jtmprog.gauges.sbs.base import ERASED, RESET_MARKERS, UNSEAL_HINT, SmartGauge
from jtmprog.gauges.sbs.bq2060a import Bq2060a
from jtmprog.gauges.sbs.eeprom import runs
from jtmprog.gauges.sbs.jt2002 import RESERVED_COMMAND
from jtmprog.interrupt import cleaning_up
from jtmprog.profile.fields import Memory, Text

_LONG_TIMEOUT = 60.0
_SCRATCH = range(0x21, 0x28)  # letters of the manufacturer's name, on both chips, within one page of 8


class SbsExperiments(BringUpExperiments):
    """Measures how a real smart-battery gauge and its EEPROM differ from their profile."""

    def __init__(self, gauge: SmartGauge) -> None:
        self._gauge, self._battery, self._clock = gauge, gauge.battery, gauge.clock
        self._waits = gauge.sbs_waits  # as the profile has them

    @property
    def _reaches_eeprom(self) -> bool:
        with suppress(Refused):
            self._gauge.eeprom()
            return True
        return False

    def require_unsealed(self) -> None:
        gauge = self._gauge
        if gauge.access() == Access.SEALED:
            refusal = Refused(
                "The pack is sealed, and these experiments need an open one.", kind="sealed", hint=UNSEAL_HINT
            )
            raise gauge.explain_unexpected_seal(refusal)
        if self._reaches_eeprom and gauge.seal_stored():
            raise Refused(
                "SEAL is stored, so a reset would seal this pack.", kind="sealed", hint="Run `jtmprog unseal`."
            )

    def look(self) -> Iterator[BringUpFinding]:
        self._gauge.identify()
        self.require_unsealed()
        if self._battery.on_wire:
            yield BringUpFinding("wire.data_bits", "confirmed", "The chip answers our frames.")
        yield from self._chip_specific_reads()

    def _chip_specific_reads(self) -> Iterator[BringUpFinding]:
        answers = self._battery.answers(RESERVED_COMMAND)
        yield held(
            "settings.recognition", not answers, "It is refused.", "Reserved commands are answered.", needed=False
        )

    def back_up(self) -> Memory:
        return dict(enumerate(self._gauge.dump())) if self._reaches_eeprom else {}

    def try_out(self) -> Iterator[BringUpFinding]:
        self._gauge.sbs_waits = self._waits.model_copy(update={"patience": _LONG_TIMEOUT})
        yield from self._reset()
        readings = ("voltage", "current", "temperature")
        yield conversion_period(lambda: tuple(map(self._battery.word, readings)), self._clock, self._waits.update)
        if self._reaches_eeprom:
            yield from self._map()
            yield from self._eeprom()

    def _reset(self) -> Iterator[BringUpFinding]:
        gauge, found = self._gauge, {name: self._battery.word(name) for name in RESET_MARKERS}
        blank = gauge.loaded_configuration() == ERASED
        kept = gauge.markers_kept_by_reset()
        for name in kept:
            self._battery.set_word(self._battery.code(name), found[name])
        self._battery.restarted()
        restarted = len(kept) < len(RESET_MARKERS)
        if blank:
            yield held("settings.blank_starts_unsealed", restarted, "It obeys a reset.", "It ignores a reset.")
        if "reset_writes" in gauge.profile.spec.settings:
            yield held("settings.reset_writes", restarted, "The gauge restarts.", "The gauge does not restart.")
        if restarted:
            # The setting's other value takes a reset on trust, and another register proves it here.
            clears = "at_rate" not in kept
            yield held(
                "settings.reset_clears_at_rate", clears, "It does.", "Only the alarms are reloaded.", needed=False
            )
            yield timed("waits.reset", gauge.silent_for, self._waits.reset, "A reset is over within")
            yield timed("waits.patience", gauge.silent_for, self._waits.patience, "A reset is over within")

    def _map(self) -> Iterator[BringUpFinding]:
        gauge, memory = self._gauge, self._gauge.read()
        if gauge.holds_valid(memory):
            wrong = gauge.first_mismatch(gauge.profile.decode(memory))
            yield held("settings.eeprom_map", not wrong, "The fields that commands show agree.", wrong)

    def _eeprom(self) -> Iterator[BringUpFinding]:
        memory = self._gauge.read()
        eeprom = self._gauge.eeprom()
        eeprom.write(_SCRATCH, memory, {address: ord("a") + (memory[address] + 1) % 26 for address in _SCRATCH})
        yield compared("settings.eeprom_page", eeprom.page, self._gauge.sbs_settings.eeprom_page)
        yield timed(
            "waits.eeprom_patience", eeprom.longest_write, self._waits.eeprom_patience, "A write is over within"
        )
        self._gauge.store.known = None

    def restore(self, backup: Memory) -> list[int]:
        if not backup:
            return []
        gauge = self._gauge
        memory = dict(enumerate(gauge.dump()))
        for run in runs([address for address in backup if memory[address] != backup[address]], gauge.eeprom().page):
            gauge.eeprom().write(run, memory, backup)
        differing = [address for address, byte in enumerate(gauge.dump()) if backup[address] != byte]
        if gauge.tracker.has_written:  # it may still run on a calibration's constants
            with suppress(Refused):
                gauge.reboot()
        return differing


class Bq2060aExperiments(SbsExperiments):
    """Adds the experiments on a bq2060A's RAM commands, echo and EEPROM bridge."""

    def __init__(self, gauge: Bq2060a) -> None:
        super().__init__(gauge)
        self._bq = gauge

    def _chip_specific_reads(self) -> Iterator[BringUpFinding]:
        battery, profile = self._battery, self._gauge.profile
        if battery.on_wire:  # where a command that does not exist is answered too
            return
        for name, command in profile.commands.items():
            if profile.basis(command) != "datasheet":
                yield held(f"commands.{name}", battery.answers(command.code), "It is answered.", "It is refused.")

    def try_out(self) -> Iterator[BringUpFinding]:
        code = self._battery.code("remaining_capacity_ram")
        charge = self._battery.read_word(code)
        with cleaning_up(lambda: self._battery.set_word(code, charge, 0xFF00), "restore the remaining capacity"):
            yield from super().try_out()
            # This command changes only the remaining capacity.
            echoes = self._bq.echoed("charge_sync")
            self._clock.sleep(self._bq.waits.command)
            yield compared("settings.command_echo", echoes, self._bq.settings.command_echo)
            if self._gauge.link.eeprom is None and not self._battery.on_wire:
                yield self._bridge()

    def _map(self) -> Iterator[BringUpFinding]:
        yield from super()._map()
        yield from self._fet_pins()
        memory, name = self._gauge.read(), self._gauge.profile.plain_fields["manufacturer_name"]
        assert isinstance(name, Text)
        if self._battery.on_wire and self._gauge.holds_valid(memory):
            shown = self._battery.read(self._gauge.profile.commands["manufacturer_name"])
            right = shown == name.content(name.get(memory) or b"\0")
            yield held("settings.wire_strings", right, "The name is right.", "`info` garbles names.", needed=False)

    def _fet_pins(self) -> Iterator[BringUpFinding]:
        """Check the FET pins. One low pin could be a fault of this board, so only two count as not connected."""
        status, bits = self._battery.word("pack_status"), self._gauge.profile.bits["pack_status"]
        high = {name for name in ("cok", "dok", "cvov", "cvuv") if bits[name].of(status)}
        if not self._gauge.holds_valid(self._gauge.read()) or self._battery.bit("battery_status", "over_temp_alarm"):
            return
        if high == {"cok", "dok"}:
            yield BringUpFinding("settings.fet_pins", "confirmed", "Both pins read high.")
        elif not high:
            yield BringUpFinding("settings.fet_pins", "differs", "Both pins read low, with no fault.", ["none"])

    def _bridge(self) -> BringUpFinding:
        memory, span = self._gauge.read(), _SCRATCH[:1]
        try:
            self._gauge.eeprom().write(span, memory, {span.start: 2 * self._gauge.sbs_settings.address})
        except BusError:
            return BringUpFinding("settings.bridge_ignores_data", "differs", "A byte 0x16 ends it. Use --eeprom-port.")
        finally:
            self._gauge.store.known = None
        return BringUpFinding("settings.bridge_ignores_data", "confirmed", "A byte 0x16 goes through it.")
