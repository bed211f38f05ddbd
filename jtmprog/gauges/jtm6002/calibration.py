"""Calibration of a JTM6002's offset, voltage, temperature and current. The constants are in subclass 104."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Protocol

from jtmprog.bus.protocol import retrying
from jtmprog.errors import ChipDiffers, Refused
from jtmprog.gauges.abilities import Calibration
from jtmprog.gauges.closed_loop import (
    CalibrationLoop,
    CalibrationPoint,
    CalibrationProbe,
    Samples,
    bench_needs,
    constants,
)
from jtmprog.gauges.jtm6002.chip import Jtm6002Chip
from jtmprog.gauges.jtm6002.control import Control
from jtmprog.gauges.jtm6002.current_filter import FILTER_FACT, require_no_drift, settling_time
from jtmprog.gauges.jtm6002.flash import DataFlash, places_of
from jtmprog.gauges.polling import polls
from jtmprog.gauges.readings import ZERO_CELSIUS, celsius, signed
from jtmprog.gauges.sampler import Sampler
from jtmprog.golden.rules import calibration_currents
from jtmprog.golden.sections import CalibrationPlan
from jtmprog.interrupt import cleaning_up
from jtmprog.measure import REST, Measurement, Needs, Report, Stimulus
from jtmprog.profile import Profile
from jtmprog.profile.fields import Raw
from jtmprog.profile.values import Values

_SUBCOMMANDS = {
    "offset": "cal_offset",
    "current": "cal_cur",
    "voltage": "cal_vol",
    "temperature_external": "cal_extt",
    "temperature_internal": "cal_intt",
}
_TEMPERATURE_OFFSETS = {"temperature_external": "ext_temp_offset", "temperature_internal": "int_temp_offset"}
_LAG = (FILTER_FACT,)
_UNIT_GAIN = 16384
_QUICKEST_SWAP = 0.8  # seconds of silence in which an operator could change the pack
_SAME_CELL_MV, _SAME_CELL_C = 50, 5


class CalibrationOverlay:
    """Keeps SLEEP and the deadband off during calibration, whatever the image writes meanwhile.

    Asleep, the chip updates only every 20 s and calibrates its own offset. The deadband hides a small offset.
    """

    def __init__(self, profile: Profile, flash: DataFlash) -> None:
        self._profile, self._flash = profile, flash
        self.held: dict[str, Raw] = {}  # what each of those fields should be afterwards

    def applied_to(self, values: Values) -> Values:
        """Return the values with the overlay in place, and remember those that it replaces."""
        raw, sleep = dict(values.raw), self._profile.bits["pack_configuration"]["sleep"].mask
        for name in self.held.keys() & raw.keys():
            self.held[name], raw[name] = raw[name], 0 if name == "deadband" else int(raw[name]) & ~sleep
        return values.with_raw(raw)

    def apply(self, wanted: Values) -> None:
        self.held = dict(wanted.raw)
        self._flash.store(self.applied_to(wanted))

    def remove(self) -> None:
        self._flash.store(self._profile.values(self.held))
        self.held = {}


class _Driver(Protocol):
    """The parts of the JTM6002's driver that its calibration uses."""

    chip: Jtm6002Chip
    control: Control
    flash: DataFlash
    current_settle: float

    def median_word(self, command: str) -> int: ...

    def wake_by_reset(self) -> bool: ...


class _FilterFound(Exception):
    """AverageCurrent has turned out to be filtered, so the readings so far were taken too early."""


class Jtm6002Calibration(Calibration):
    """Calibrates a JTM6002, by the host's formulas or by the chip's own subcommands."""

    def __init__(self, gauge: _Driver, overlay: CalibrationOverlay, plan: CalibrationPlan, values: Values) -> None:
        self._gauge = gauge
        chip = gauge.chip
        self._chip, self._profile, self._clock = chip, chip.profile, chip.clock
        self._control, self._flash, self._overlay = gauge.control, gauge.flash, overlay
        self._plan, self._values = plan, values
        self._constants = [field for field in self._profile.plain_fields.values() if field.owner == "calibration"]
        self._earlier_readings: dict[str, float] = {}  # at rest, before any write
        self._may_reset = True
        self._offset_corrections = 0

    def needs(self) -> Needs:
        plan = self._plan
        if plan.method == "chip" and (plan.current or plan.voltage or plan.temperature):
            self._chip.link.require_assumed("Passing a reference to the chip's own calibration")
        return bench_needs(self._points())

    def _points(self) -> list[CalibrationPoint]:
        plan, channels = self._plan, self._profile.spec.channels
        current = self._reader("average_current", signed)
        rest = []
        if plan.offset:
            rest.append(
                CalibrationProbe("offset", current, None, channels["offset"], plan.offset.tolerance, lag_facts=_LAG)
            )
        if plan.voltage:
            read = self._reader("voltage", float)
            rest.append(CalibrationProbe("voltage", read, "voltage", channels["voltage"], plan.voltage.tolerance))
        if plan.temperature:
            for sensor in _sensors(plan.temperature.sensors, bool(self._values.number("pack_configuration.temps"))):
                read = self._reader("temperature" if sensor == "external" else "internal_temp", celsius)
                tolerance = plan.temperature.tolerance
                rest.append(
                    CalibrationProbe(f"temperature_{sensor}", read, "temperature", channels["temperature"], tolerance)
                )
        points = [CalibrationPoint(REST, rest)] if rest else []
        if plan.current:
            least = 0.9 * self._profile.common.least_calibration_current
            probe = CalibrationProbe(
                "current", current, "current", channels["current"], plan.current.tolerance, least, lag_facts=_LAG
            )
            points.append(CalibrationPoint(Stimulus(current_ma=calibration_currents(self._profile, plan)[0]), [probe]))
        return points

    def _reader(self, name: str, convert: Callable[[int], float]) -> Callable[[], float]:
        return lambda: convert(self._chip.word(name))

    def _stored(self, *names: str) -> Values:
        fields = [self._profile.plain_fields[name] for name in names] or self._constants
        memory = self._flash.memory(fields)
        return self._profile.values({field.name: field.get(memory) or 0 for field in fields})

    @contextmanager
    def _preparation(self, sampler: Sampler) -> Iterator[None]:
        wanted = self._overlaid()
        summary = " and ".join(f"{name}={wanted[name]}" for name in wanted.raw)
        with cleaning_up(self._overlay.remove, f"put back {summary} after calibrating"):
            first = self._points()[0]
            if first.stimulus == REST:
                self._earlier_readings = {probe.name: probe.read() for probe in first.probes if probe.quantity}
            sampler.apply(first.stimulus)
            # The chip may notice a cleared SLEEP bit only at its next update, up to 20 s away. After a reset it
            # is awake for one conversion, which is long enough to clear the bit.
            screened = self._cell()
            was_reset = self._may_reset and self._gauge.wake_by_reset()
            was_slow = was_reset and self._control.silent_for > _QUICKEST_SWAP
            self._overlay.apply(wanted)
            if was_reset and self._gauge.wake_by_reset():  # it slept again first. This reset follows the stored bit
                self._chip.tracker.note_deviation("settings.wake_by_reset")
                sampler.restarted()
            self._await_effect(sampler)
            self._await_awake(sampler)
            if was_slow:
                self._require_same_cell(sampler, screened)
            yield

    def _cell(self) -> tuple[int, float]:
        return self._gauge.median_word("voltage"), celsius(self._gauge.median_word("internal_temp"))

    def _require_same_cell(self, sampler: Sampler, screened: tuple[int, float]) -> None:
        """Stop if the pack was swapped while it was silent, since an unscreened cell must get no load."""
        sampler.await_fresh()
        millivolts, degrees = self._cell()
        if abs(millivolts - screened[0]) > _SAME_CELL_MV or abs(degrees - screened[1]) > _SAME_CELL_C:
            raise self._chip.tracker.pack_changed()

    def _await_effect(self, sampler: Sampler) -> None:
        """Accept no reading until the last write has taken effect, and one conversion has followed it."""
        written = self._flash.last_commit or self._clock.now()
        sampler.hold(written + max(self._chip.waits.flash_settle, sampler.period, self._gauge.current_settle))

    def _await_awake(self, sampler: Sampler) -> None:
        deadline = self._clock.now() + self._chip.waits.sleep_update
        while self._control.status("sleep")[0] and self._clock.now() < deadline:
            self._clock.sleep(sampler.period)
            sampler.hold(self._clock.now() + sampler.period)

    def run(self, sampler: Sampler, report: Report) -> None:
        # A job has prepared already. On its own, calibration does not reset the chip, since that could seal it.
        self._may_reset = False
        old = self._stored()
        with (
            self.prepared(sampler),
            cleaning_up(lambda: self._flash.store(old), "put the old calibration back", on_success=False),
        ):
            results: list[Measurement] = []
            try:
                self._calibrate(sampler, results.append)
            except _FilterFound:
                results.clear()
                self._start_again(sampler, old)
                self._calibrate(sampler, results.append)
            finally:
                for result in results:
                    report(result)

    def _start_again(self, sampler: Sampler, old: Values) -> None:
        """Undo the corrections so far. They came from readings that had not settled."""
        self._flash.store(old)
        self._overlay.apply(self._overlaid())
        self._await_effect(sampler)
        self._offset_corrections = 0

    def _overlaid(self) -> Values:
        return self._values.only(("pack_configuration", "deadband") if self._plan.offset else ("pack_configuration",))

    def _calibrate(self, sampler: Sampler, report: Report) -> None:
        loop = CalibrationLoop(sampler, self._chip.tracker, self._chip.settings.samples)
        # Each way of correcting is the other's fallback. Only the offset needs no reference to be passed to the chip.
        by_chip = frozenset(_SUBCOMMANDS)
        ways = (by_chip, frozenset[str]()) if self._plan.method == "chip" else (frozenset(), frozenset({"offset"}))
        methods = [partial(self._correct, sampler, channels) for channels in ways]
        for point in self._points():
            sampler.apply(point.stimulus)
            if self._keeps_awake(point):
                self._overlay.remove()  # the load has to settle anyway, so this costs no time
            await_settled = partial(self._restart_if_filtered, sampler)
            ready = replace(point, methods=methods, await_settled=await_settled)
            try:
                loop.calibrate(ready, report, self._earlier_readings)
            except Refused as refusal:
                if refusal.kind == "unsteady" and point.stimulus.current_ma:
                    require_no_drift(self._chip)  # a very slow filter is no fault of the pack
                raise
        sampler.finish()

    def _keeps_awake(self, point: CalibrationPoint) -> bool:
        """Return whether the point's load keeps the chip awake and out of its deadband, with no overlay."""
        load = abs(point.stimulus.current_ma or 0)
        return load > 2 * self._sleep_or_deadband_current() and not self._gauge.current_settle

    def _restart_if_filtered(self, sampler: Sampler) -> None:
        known = self._gauge.current_settle
        if self._await_filter(sampler) and not known:
            raise _FilterFound

    def _await_filter(self, sampler: Sampler) -> bool:
        """Wait while AverageCurrent is still following the last change of load. Returns whether it was."""
        load = sampler.stimulus.current_ma if sampler.stimulus else None
        seconds = settling_time(self._chip, sampler, load or 0)
        if not load or not seconds:  # at rest the step's time is not known, so its settling time is not either
            return False
        self._gauge.current_settle = max(seconds, self._gauge.current_settle)
        self._chip.tracker.note_longer_wait("waits.current_settle", self._gauge.current_settle)
        return True

    def _sleep_or_deadband_current(self) -> int:
        """Return the current below which the chip sleeps or reads zero, once the overlay is removed."""
        return max(int(self._stored("sleep_current").raw["sleep_current"]), int(self._overlay.held.get("deadband", 0)))

    def check(self, sampler: Sampler) -> list[Measurement]:
        """Measure the errors. The load is applied first, since it wakes the chip without a write."""
        loop, results = CalibrationLoop(sampler, self._chip.tracker, self._chip.settings.samples), list[Measurement]()
        for point in reversed(self._points()):
            sampler.apply(point.stimulus)
            sampler.disturb()
            self._await_awake(sampler)
            found = loop.check(point)
            if any(each.passed is False for each in found) and self._await_filter(sampler):
                found = loop.check(point)
            if any(each.passed is False for each in found) and self._control.status("sleep")[0]:
                # It may have gone to sleep after a conversion that still included some of the load.
                sampler.hold(self._clock.now() + self._chip.waits.sleep_update)
                found = loop.check(point)
            if any(each.name == "current" and abs(each.value or 0) > abs(each.reference or 0) / 2 for each in found):
                require_no_drift(self._chip)
            results = found + results
        sampler.finish()
        note = f"read through a deadband of {self._stored('deadband')['deadband']}"
        return [replace(each, note=note) if each.name == "offset" else each for each in results]

    def _correct(self, sampler: Sampler, by_chip: frozenset[str], samples: Samples) -> None:
        threshold = self._stored("flash_update_ok_voltage").number("flash_update_ok_voltage")
        if "voltage" in samples and samples["voltage"].reference < threshold:
            raise Refused(
                f"A true voltage of {samples['voltage'].reference:g} mV is under Flash Update OK Voltage, "
                f"{threshold} mV, so the calibrated chip could not be written.",
                kind="low-voltage",
                hint="Charge the cell first.",
            )
        if "offset" in samples and abs(samples["offset"].error) > self._profile.spec.channels["offset"].tolerance:
            self._offset_corrections += 1
            if self._offset_corrections == 2:  # either the formula is wrong, or the reading is still on its way
                require_no_drift(self._chip)
        self._flash.store(self._computed({name: samples[name] for name in samples if name not in by_chip}))
        for_chip = {name: samples[name] for name in samples if name in by_chip}
        if for_chip:
            self._let_chip_calibrate(for_chip)
        sampler.hold(self._clock.now() + sampler.period)
        self._await_effect(sampler)

    def _computed(self, samples: Samples) -> Values:
        old = self._stored()
        count = {name: int(raw) for name, raw in old.raw.items()}
        new = {}
        for name, sample in samples.items():
            if name == "offset":
                new["cc_offset"] = count["cc_offset"] + sample.error * _UNIT_GAIN / count["ccgain"]
            elif name == "current":
                new["ccgain"] = count["ccgain"] * sample.reference / sample.reading
            elif name == "voltage":
                offset = count["pack_v_offset"]
                new["pack_v_gain"] = count["pack_v_gain"] * (sample.reference - offset) / (sample.reading - offset)
            else:
                new[_TEMPERATURE_OFFSETS[name]] = count[_TEMPERATURE_OFFSETS[name]] - 10 * sample.error
        return constants(old, new)

    def _let_chip_calibrate(self, samples: Samples) -> None:
        def send(name: str) -> None:
            retrying(lambda: self._control.send(name), self._clock)

        self._flash.confirm_same_pack()
        self._chip.tracker.begin_write()
        self._flash.forget(*places_of(self._constants))
        with cleaning_up(lambda: send("exit_cal"), "leave calibration mode"):
            send("enter_cal")
            for name, sample in samples.items():
                if name != "offset":
                    word = (sample.reference + ZERO_CELSIUS) * 10 if name in _TEMPERATURE_OFFSETS else sample.reference
                    data = (round(word) & 0xFFFF).to_bytes(2, "little")
                    self._chip.registers.write(self._chip.settings.reference_register, data)
                self._control.send(_SUBCOMMANDS[name])
                self._await_chip(_SUBCOMMANDS[name])

    def _await_chip(self, subcommand: str) -> None:
        self._clock.sleep(self._chip.waits.chip_calibration)
        if all(
            any(self._control.status("cca", "bca"))
            for _ in polls(self._clock, self._chip.waits.calibration_patience, 0.1)
        ):
            raise ChipDiffers(f"The chip never finished {subcommand.upper()}.", "waits.calibration_patience")
        self._flash.last_commit = self._clock.now()


def _sensors(asked: tuple[str, ...], external_selected: bool) -> list[str]:
    if "external" in asked and not external_selected:
        raise Refused(
            "Pack Configuration selects the internal sensor, so the external one cannot be read.",
            kind="sensor-not-selected",
            hint="Set its `temps` bit, or calibrate only the internal sensor.",
        )
    if asked:
        return list(dict.fromkeys(asked))
    return ["internal", "external"] if external_selected else ["internal"]
