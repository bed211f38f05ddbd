"""Calibration of a bq2060A. Each correction is stored in the EEPROM and loaded by a reset before it is checked."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from jtmprog.errors import PackFailed
from jtmprog.gauges.abilities import Calibration
from jtmprog.gauges.closed_loop import (
    CalibrationLoop,
    CalibrationPoint,
    CalibrationProbe,
    Samples,
    bench_needs,
    constants,
)
from jtmprog.gauges.gauge import Access
from jtmprog.gauges.readings import celsius, signed
from jtmprog.gauges.sampler import Sampler
from jtmprog.gauges.sbs.base import SmartGauge
from jtmprog.gauges.sbs.vfc_ticks import TickTimer
from jtmprog.golden.rules import calibration_currents
from jtmprog.golden.sections import CalibrationPlan
from jtmprog.interrupt import cleaning_up
from jtmprog.measure import REST, TAPS, Measurement, Needs, Report, Stimulus
from jtmprog.profile.settings import Integer, ProfileTable
from jtmprog.profile.values import Values

_FACTOR_STEP = 8  # a cell's factor adds this much to the gain for each count
_NEED_RAM = ("offset", "charge_counter")


class Bq2060aCalibrationSettings(ProfileTable):
    """The profile `settings` that the bq2060A's calibration uses."""

    samples: Integer
    vfc_ticks: Integer


class Bq2060aCalibration(Calibration):
    """Calibrates a bq2060A's offset, voltage, temperature, current and charge counter."""

    def __init__(self, gauge: SmartGauge, plan: CalibrationPlan, values: Values) -> None:
        self._gauge, self._battery, self._profile = gauge, gauge.battery, gauge.profile
        self._settings = gauge.profile.settings(Bq2060aCalibrationSettings)
        self._plan, self._values = plan, values
        self._taps = int(values.number("pack_configuration.lcc")) + 1 if "cell_2_factor" in values.fields else 1
        self._timer = TickTimer(gauge.battery, gauge.clock, self._settings.vfc_ticks, self._require_fet_on)
        self._loaded: dict[str, int] = {}  # the words of RAM that are changed for the measurement, as they were

    def needs(self) -> Needs:
        return bench_needs(self._points())

    def _points(self) -> list[CalibrationPoint]:
        probes = self._rest_probes()
        points = [CalibrationPoint(REST, probes)] if probes else []
        plan = self._plan.current
        if plan:
            channels, least = self._profile.spec.channels, 0.9 * self._profile.common.least_calibration_current
            current = CalibrationProbe("current", self._current, "current", channels["current"], plan.tolerance, least)
            counter = replace(current, name="charge_counter", read=self._counted_current, begin=self._start_timer)
            probes = [current, replace(counter, limits=channels["charge_counter"])]
            points.append(CalibrationPoint(Stimulus(current_ma=self._load), probes))
        return points

    def _rest_probes(self) -> list[CalibrationProbe]:
        plan, channels, word = self._plan, self._profile.spec.channels, self._battery.word
        probes = []
        if plan.offset:
            probes.append(
                CalibrationProbe("offset", lambda: signed(word("adc_offset_reading") >> 8, 8), None, channels["offset"])
            )
        if plan.voltage and plan.voltage.cells and self._taps > 1:
            for count, tap in enumerate(TAPS[: self._taps], 1):
                read = partial(self._battery.tap, count)
                probes.append(CalibrationProbe(tap, read, tap, channels["voltage"], plan.voltage.tolerance))
        elif plan.voltage:
            stack = partial(word, "voltage")
            probes.append(CalibrationProbe("voltage", stack, "voltage", channels["voltage"], plan.voltage.tolerance))
        if plan.temperature:
            limits, tolerance = channels["temperature"], plan.temperature.tolerance
            probes.append(
                CalibrationProbe("temperature", lambda: celsius(word("temperature")), "temperature", limits, tolerance)
            )
        return probes

    @property
    def _load(self) -> float:
        return calibration_currents(self._profile, self._plan)[0]

    def _require_fet_on(self) -> None:
        """Fail a pack that has switched the load off, so that the bench is not blamed for the missing current."""
        fet, bit = ("discharge", "dok") if self._load < 0 else ("charge", "cok")
        if self._gauge.uses_fet(fet) and not self._battery.bit("pack_status", bit):
            message = f"The pack has its FET off at {self._load:g} mA: a weld or a cell is bad, or the FET is."
            raise PackFailed(message, kind="not-accepted")

    def _current(self) -> float:
        return signed(self._battery.word("current"))

    @property
    def _tick_charge(self) -> float:
        """The charge of one tick with the stored gain, in mA s."""
        return int(self._values.raw["vfc_sense_gain"]) * 3600 / 65536

    def _start_timer(self) -> None:
        self._timer.start(self._tick_charge / abs(self._load))

    def _counted_current(self) -> float:
        """Return the current as the charge counter measures it."""
        return round(self._timer.rate(self._tick_charge / abs(self._load)) * self._tick_charge, 1)

    def _begin(self, sampler: Sampler) -> CalibrationLoop:
        """Read the constants from the pack, and make sure that the gauge has loaded them."""
        self._values = self._profile.decode(self._gauge.store.known or self._gauge.read())
        if not self._gauge.runs_stored and self._gauge.access() != Access.SEALED:
            self._gauge.run_stored()
        if self._gauge.clock.now() < self._gauge.fresh_at:
            sampler.restarted()
        return CalibrationLoop(sampler, self._gauge.tracker, self._settings.samples)

    def run(self, sampler: Sampler, report: Report) -> None:
        with self._charge_kept():
            loop = self._begin(sampler)
            old = self._values.only(n for n, field in self._values.fields.items() if field.owner == "calibration")
            with cleaning_up(lambda: self._load_constants(old), "put the old calibration back", on_success=False):
                for point in self._points():
                    sampler.apply(point.stimulus)
                    with self._ram_prepared(point, sampler):
                        loop.calibrate(replace(point, methods=[partial(self._correct, point, sampler)]), report)
                sampler.finish()

    def check(self, sampler: Sampler) -> list[Measurement]:
        loop, results = self._begin(sampler), []
        if self._gauge.access() == Access.SEALED:
            for point in self._points():
                hidden = [probe for probe in point.probes if probe.name in _NEED_RAM]
                results += loop.check(replace(point, probes=[each for each in point.probes if each not in hidden]))
                results += [Measurement(p.name, None, p.limits.unit, note="hidden by the seal") for p in hidden]
        else:
            with self._charge_kept():
                for point in self._points():
                    with self._ram_prepared(point, sampler):
                        results += loop.check(point)
        sampler.finish()
        return results

    @contextmanager
    def _charge_kept(self) -> Iterator[None]:
        """Restore the remaining capacity on exit, since a reset zeroes it."""
        code = self._battery.code("remaining_capacity_ram")
        charge = self._battery.read_word(code)
        with cleaning_up(lambda: self._battery.set_word(code, charge, 0xFF00), "restore the remaining capacity"):
            yield

    @contextmanager
    def _ram_prepared(self, point: CalibrationPoint, sampler: Sampler) -> Iterator[None]:
        with cleaning_up(self._restore_ram, "restore the gauge's RAM"):
            self._prepare_ram(point, sampler)
            yield

    def _prepare_ram(self, point: CalibrationPoint, sampler: Sampler) -> None:
        """At rest, zero the light-load estimate. Under load, set a gain of 1, so that the counter counts ticks."""
        battery = self._battery
        if point.stimulus != REST:
            self._loaded = {"vfc_gain": battery.word("vfc_gain")}
            battery.set_word(battery.code("remaining_capacity_ram"), 1000, 0xFF00)
            battery.set_word(battery.code("vfc_gain"), 1)
        elif self._values.raw["light_discharge_current"]:
            self._loaded = {"light_load": battery.word("light_load")}
            battery.set_word(battery.code("light_load"), self._loaded["light_load"] & 0x00FF)
            sampler.disturb()

    def _restore_ram(self) -> None:
        for name, word in self._loaded.items():
            self._battery.set_word(self._battery.code(name), word)
        self._loaded = {}

    def _correct(self, point: CalibrationPoint, sampler: Sampler, samples: Samples) -> None:
        self._load_constants(constants(self._values, self._computed(samples)))
        sampler.restarted()
        self._prepare_ram(point, sampler)

    def _computed(self, samples: Samples) -> dict[str, float]:
        count = {name: int(raw) for name, raw in self._values.raw.items() if isinstance(raw, int)}
        offset = round(samples["offset"].error) if "offset" in samples else 0
        new = self._voltage_gains(samples, count, offset)
        if "offset" in samples:
            new["adc_offset"] = count["adc_offset"] - offset
        if "temperature" in samples:
            new["temperature_offset"] = count["temperature_offset"] - 10 * samples["temperature"].error
        for name, field in (("current", "adc_sense_gain"), ("charge_counter", "vfc_sense_gain")):
            if name in samples:
                new[field] = count[field] * samples[name].reference / samples[name].reading
        return new

    def _voltage_gains(self, samples: Samples, count: dict[str, int], offset: int) -> dict[str, float]:
        def factor(node: int) -> int:
            return count[f"cell_{node}_factor"] if 1 < node <= self._taps else 0

        def gain_for(name: str, node: int) -> float:
            """Return the gain that makes a node read true without the offset. Nodes 3 and 4 have twice the divider."""
            old = count["adc_voltage_gain"] + _FACTOR_STEP * factor(node)
            return samples[name].reference / (samples[name].reading / old - offset / (65536 if node < 3 else 32768))

        if "tap1" in samples:
            gain = round(gain_for("tap1", 1))
            nodes = range(2, self._taps + 1)
            factors = {f"cell_{node}_factor": (gain_for(f"tap{node}", node) - gain) / _FACTOR_STEP for node in nodes}
            return {"adc_voltage_gain": gain, **factors}
        if "voltage" in samples:
            top = self._taps if self._taps > 1 else 4
            return {"adc_voltage_gain": gain_for("voltage", top) - _FACTOR_STEP * factor(top)}
        return {}

    def _load_constants(self, values: Values) -> None:
        # The marks go with them, so that old constants can be put back after an interrupted write.
        marks = {name: self._values.raw[name] for name, field in self._values.fields.items() if field.owner == "mark"}
        self._gauge.write(values.with_raw({**marks, **values.raw}))
        self._values = self._values.with_raw({**self._values.raw, **values.raw})
        self._gauge.reboot()
        self._loaded = {}
