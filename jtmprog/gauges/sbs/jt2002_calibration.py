"""Calibration of a JT2002: the bench applies four standard signals to the bare board, and the chip does the rest."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from jtmprog.bus.protocol import retrying
from jtmprog.errors import ChipDiffers, Refused
from jtmprog.files.units import Celsius, Millivolts
from jtmprog.gauges.abilities import Calibration, CalibrationCheck
from jtmprog.gauges.closed_loop import (
    CalibrationLoop,
    CalibrationPoint,
    CalibrationProbe,
    Sample,
    bench_needs,
    require_passed,
)
from jtmprog.gauges.gauge import Access
from jtmprog.gauges.readings import celsius, signed
from jtmprog.gauges.sampler import Meters, Sampler
from jtmprog.gauges.sbs.base import SmartGauge
from jtmprog.golden.rules import check_calibration
from jtmprog.golden.sections import CalibrationPlan
from jtmprog.interrupt import cleaning_up
from jtmprog.measure import REST, TAPS, Measurement, Needs, Quantity, Report, Stimulus, unit_of
from jtmprog.profile.fields import Raw
from jtmprog.profile.settings import ProfileTable, Seconds
from jtmprog.profile.values import Values

_CALIBRATED = ord("T")
_NOT_MARKED = Measurement("calibrated_mark", 0, "", 1, 1)
_SLOW_PERIOD, _SLOW_STEP = 5.0, 10.0  # seconds, for a second try
# Cut-offs that the standard signals stay clear of, even on a module that is not yet calibrated.
_HIGH_CELL_MV, _LOW_CELL_MV, _HOTTEST = 4600, 2500, 0


class Jt2002CalibrationSettings(ProfileTable):
    """The standard signals, from the profile's `settings`."""

    standard_cell_high: Millivolts
    standard_cell_low: Millivolts
    standard_temperature_low: Celsius
    standard_temperature_high: Celsius


class Jt2002CalibrationWaits(ProfileTable):
    """The profile's wait after each calibration command, in seconds."""

    calibration_step: Seconds


def widened_cut_offs(values: Values) -> dict[str, Raw]:
    """Return the image's cut-offs, widened so that the gauge keeps its FETs on through the whole sequence."""
    if "max_temperature" not in values:  # over SMBus alone they cannot be read, and so could not be put back
        return {}
    lcc, raw = int(values.number("pack_configuration.lcc")), values.raw
    cells = lcc + 1 if lcc else len(TAPS)
    lows = ("pack_exhausted_voltage", "pack_low_check_voltage", "pack_low_voltage")
    return {
        "max_temperature": _HOTTEST,
        "delta_temperature": raw["delta_temperature"],  # which shares that byte
        "maximum_cell_voltage": max(int(raw["maximum_cell_voltage"]), _HIGH_CELL_MV),
        "charging_voltage": max(int(raw["charging_voltage"]), cells * _HIGH_CELL_MV),
        **{name: min(int(raw[name]), cells * _LOW_CELL_MV) for name in lows},
    }


class Jt2002Calibration(Calibration):
    """Runs the JT2002's own calibration sequence, and checks the result against the meters."""

    def __init__(self, gauge: SmartGauge, overlay: dict[str, Raw], plan: CalibrationPlan, values: Values) -> None:
        """`overlay` is shared with the driver, which writes its values in place of the image's."""
        self._gauge, self._battery, self._clock, self._profile = gauge, gauge.battery, gauge.clock, gauge.profile
        self._overlay, self._plan, self._values = overlay, plan, values
        self._step_time = gauge.profile.waits(Jt2002CalibrationWaits).calibration_step
        standard, current = gauge.profile.settings(Jt2002CalibrationSettings), gauge.profile.common.standard_current
        high = tuple(standard.standard_cell_high * n for n in range(1, 5))
        low = tuple(standard.standard_cell_low * n for n in range(1, 5))
        self._steps = {
            "cal_voltage_high": Stimulus(0, high),
            "cal_voltage_low": Stimulus(0, low),
            "cal_discharge": Stimulus(-current, low, standard.standard_temperature_low),
            "cal_charge": Stimulus(current, low, standard.standard_temperature_high),
        }
        # Both ends of every line are checked, starting where the sequence leaves off.
        self._points = {
            "charge": self._steps["cal_charge"],
            "discharge": replace(self._steps["cal_discharge"], taps_mv=high),
        }

    def needs(self) -> Needs:
        findings = check_calibration(self._profile, CalibrationPlan.everything(), self._values)
        if findings:
            raise Refused(findings[0].message, kind="out-of-range", hint="Fit a smaller sense resistor.")
        signals: dict[Quantity, float] = {"current": self._profile.common.standard_current, "temperature": 0}
        signals |= dict(zip(TAPS, self._steps["cal_voltage_low"].taps_mv or (), strict=True))
        tolerances = {quantity: self._allowed(quantity, signal) for quantity, signal in signals.items()}
        sequence = Needs(tuple(self._steps.values()), (*TAPS, "current", "temperature"), tolerances)
        return sequence + bench_needs([self._check_point(point) for point in self._points])

    @contextmanager
    def _preparation(self, sampler: Sampler) -> Iterator[None]:
        self._overlay.update(widened_cut_offs(self._values))
        with cleaning_up(self._put_cut_offs_back, "put the image's cut-offs back"):
            yield

    def _put_cut_offs_back(self) -> None:
        own = self._values.only(self._overlay)
        self._overlay.clear()
        if own.raw:
            self._gauge.write(own)

    def run(self, sampler: Sampler, report: Report) -> None:
        alone = not self._prepared  # and not part of a job, which restarts the gauge itself
        with self.prepared(sampler):
            sampler.apply(self._steps["cal_voltage_high"])
            if alone and self._overlay:
                self._gauge.write(self._values.only(self._overlay))
            self._gauge.run_stored()
            if self._clock.now() < self._gauge.fresh_at:
                sampler.restarted()
            self._calibrate(sampler, report)
            sampler.finish()
        if alone:
            self._gauge.run_stored()

    def _calibrate(self, sampler: Sampler, report: Report) -> None:
        held = self._profile.decode(self._gauge.store.known or {})
        # A gain that comes out as 0 or 0xFFFF makes the EEPROM look blank, so all that is the pack's own is put back.
        old = held.only(name for name, field in held.fields.items() if field.per_pack or field.owner == "mark")
        before = self._sample_standards(sampler)
        with cleaning_up(lambda: self._restore(old), "put the old calibration back", on_success=False):
            results = self._compute(sampler)
            if any(result.passed is False for result in results) or not _is_marked(self._gauge):
                results = self._retry_slowly(sampler, old)
            if not _is_marked(self._gauge):
                raise ChipDiffers("The gauge did not mark itself calibrated.", "waits.calibration_step")
            for result in results:
                report(replace(result, before=before.get(result.name)))
            require_passed(results)

    def _retry_slowly(self, sampler: Sampler, old: Values) -> list[Measurement]:
        """Repeat the sequence with longer waits. No document gives them, and a slow chip samples the wrong signals."""
        tracker = self._gauge.tracker
        sampler.period, self._step_time = max(sampler.period, _SLOW_PERIOD), max(self._step_time, _SLOW_STEP)
        if self._gauge.reads_back:  # on those constants it could open its FETs
            self._clock.sleep(self._step_time)
            self._gauge.store.known = None
            self._restore(old)
        self._sample_standards(sampler)
        results = self._compute(sampler)
        if all(result.passed is not False for result in results):
            tracker.note_deviation("waits.update")
            tracker.note_longer_wait("waits.calibration_step", self._step_time)
        return results

    def _sample_standards(self, sampler: Sampler) -> dict[str, float]:
        """Have the chip sample each standard signal. Returns its errors under the last one."""
        last, before = self._check_point("charge"), {}
        for name, stimulus in self._steps.items():
            sampler.apply(stimulus)
            standards = _standards(stimulus)
            probes = last.probes if stimulus == last.stimulus else ()
            meters = sampler.await_fresh([*standards, *(probe.quantity for probe in probes if probe.quantity)])
            self._require_standard(standards, meters)
            before = {p.name: Sample(p.read(), meters[p.quantity]).error for p in probes if p.quantity}
            self._send(name)
        return before

    def _compute(self, sampler: Sampler) -> list[Measurement]:
        self._gauge.tracker.begin_write()
        self._gauge.store.known = None  # the gauge is about to write to it
        self._send("cal_compute")
        sampler.hold(self._clock.now() + sampler.period)
        return self._check_points(sampler)

    def _check_points(self, sampler: Sampler) -> list[Measurement]:
        loop = CalibrationLoop(sampler, self._gauge.tracker, 1)
        return [each for point in self._points for each in loop.check(self._check_point(point))]

    def check(self, sampler: Sampler) -> list[Measurement]:
        # The pack runs on its own cut-offs now, so the ends of the lines would have it open a FET.
        self._points["charge"] = replace(self._points["discharge"], current_ma=self._points["charge"].current_ma)
        if self._gauge.access() != Access.SEALED:
            self._gauge.run_stored()
            sampler.restarted()
        results = self._check_points(sampler)
        sampler.finish()
        return results if _is_marked(self._gauge) else [*results, _NOT_MARKED]

    def _send(self, name: str) -> None:
        """Send one calibration command. Each only samples or calculates, so it is safe to repeat."""
        retrying(lambda: self._gauge.send_subcommand(name), self._clock)
        self._clock.sleep(self._step_time)

    def _restore(self, old: Values) -> None:
        if not self._gauge.reads_back:
            raise Refused("without --eeprom-port it could not be read.")
        self._gauge.write(old)
        self._gauge.reboot()

    def _allowed(self, quantity: Quantity, standard: float) -> float:
        limits = self._profile.spec.channels["voltage" if quantity in TAPS else quantity]
        return limits.plausible + limits.plausible_share * abs(standard)

    def _require_standard(self, standards: Meters, meters: Meters) -> None:
        """Refuse a signal that is off its standard value. The chip takes it as exact, and would store the error."""
        for quantity, standard in standards.items():
            found, allowed = meters[quantity], self._allowed(quantity, standard)
            if abs(found - standard) > allowed:
                hint = "Check the source and its leads."
                if quantity == "current" and not self._overlay:
                    hint += " The gauge may have opened a FET: with --eeprom-port its cut-offs are widened meanwhile."
                raise Refused(
                    f"The {quantity} signal is {found:g} {unit_of(quantity)}, not {standard:g} ± {allowed:g}.",
                    kind="implausible-reference",
                    hint=hint,
                )

    def _check_point(self, point: str) -> CalibrationPoint:
        probes = _probes(self._gauge, self._plan, self._values)
        taps = [probes[tap] for tap in TAPS if tap in probes]
        stack = replace(probes["voltage"], name="tap4", quantity="tap4")
        checked = [*(taps or [stack]), probes["current"], probes["temperature"]]
        return CalibrationPoint(
            self._points[point], [replace(each, name=f"{each.name}_in_{point}") for each in checked]
        )


class Jt2002CheckWithCells(CalibrationCheck):
    """Checks a JT2002 at its cells' own voltage and under one load, since the standard signals cannot be applied."""

    def __init__(self, gauge: SmartGauge, plan: CalibrationPlan, values: Values, load_ma: float) -> None:
        self._gauge = gauge
        probes = _probes(gauge, plan, values)
        at_rest = [probes["voltage"]]
        if plan.voltage and plan.voltage.cells:
            at_rest += [probes[tap] for tap in TAPS if tap in probes]
        if plan.temperature:
            at_rest.append(probes["temperature"])
        self._points = [CalibrationPoint(REST, at_rest)]
        if plan.current:
            self._points.append(CalibrationPoint(Stimulus(current_ma=load_ma), [probes["current"]]))

    def needs(self) -> Needs:
        return bench_needs(self._points)

    def check(self, sampler: Sampler) -> list[Measurement]:
        loop = CalibrationLoop(sampler, self._gauge.tracker, 1)
        results = [each for point in self._points for each in loop.check(point)]
        sampler.finish()
        return results if _is_marked(self._gauge) else [*results, _NOT_MARKED]


def _probes(gauge: SmartGauge, plan: CalibrationPlan, values: Values) -> dict[Quantity, CalibrationProbe]:
    """Return a probe for each reading. The default tolerance is the datasheet's 1 % of design voltage or capacity."""
    channels, word = gauge.profile.spec.channels, gauge.battery.word
    volts = (plan.voltage and plan.voltage.tolerance) or float(values.number("design_voltage")) / 100
    amps = (plan.current and plan.current.tolerance) or float(values.number("design_capacity")) / 100
    degrees = plan.temperature.tolerance if plan.temperature else None
    cells = int(values.number("pack_configuration.lcc")) + 1
    readers: dict[Quantity, Callable[[], float]] = {"voltage": partial(word, "voltage")}
    if cells > 1:
        readers |= {name: partial(gauge.battery.tap, count) for count, name in enumerate(TAPS[:cells], 1)}
    probes = {name: CalibrationProbe(name, read, name, channels["voltage"], volts) for name, read in readers.items()}
    probes["current"] = CalibrationProbe(
        "current", lambda: signed(word("current")), "current", channels["current"], amps
    )
    limits = channels["temperature"]
    probes["temperature"] = CalibrationProbe(
        "temperature", lambda: celsius(word("temperature")), "temperature", limits, degrees
    )
    return probes


def _is_marked(gauge: SmartGauge) -> bool:
    """Return whether the gauge has marked itself as calibrated."""
    if gauge.reads_back:
        return gauge.profile.plain_fields["calibrated_mark"].get(gauge.read()) == _CALIBRATED
    return gauge.battery.bit("battery_status", "initialized")


def _standards(stimulus: Stimulus) -> Meters:
    """Return the quantities that the chip samples in a step, with their standard values."""
    if stimulus.current_ma and stimulus.temperature_c is not None:
        return {"current": stimulus.current_ma, "temperature": stimulus.temperature_c}
    return dict(zip(TAPS, stimulus.taps_mv or (), strict=False))
