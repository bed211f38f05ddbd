"""Calibrating a JT2002: one sequence of standard signals on the bare module, from which the chip computes it all."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from jtmprog.bus.protocol import retrying
from jtmprog.errors import PackFailed, Refused
from jtmprog.gauges.closed_loop import REST, Loop, Probe, Stage, require_passed
from jtmprog.gauges.gauge import Needs, Report, cleaning_up
from jtmprog.gauges.readings import celsius, signed
from jtmprog.gauges.sbs.base import SmartGauge
from jtmprog.image.golden.rules import check_calibration
from jtmprog.image.golden.sections import CalibrationPlan
from jtmprog.image.profile.values import Values
from jtmprog.measure import TAPS, Bench, Measurement, Quantity, Stimulus, unit_of

_CALIBRATED = ord("T")


class Calibration:
    def __init__(self, gauge: SmartGauge, plan: CalibrationPlan, values: Values) -> None:
        self._gauge, self._battery, self._clock, self._profile = gauge, gauge.battery, gauge.clock, gauge.profile
        self._plan = plan
        self._values = values
        profile = gauge.profile
        current = profile.quantity("standard_current", "mA")
        high, low = (profile.quantity(f"standard_cell_{level}", "mV") for level in ("high", "low"))
        cool, warm = (profile.quantity(f"standard_temperature_{level}", "°C") for level in ("low", "high"))
        self._steps = {
            "cal_voltage_high": Stimulus(current_ma=0, taps_mv=tuple(high * n for n in range(1, 5))),
            "cal_voltage_low": Stimulus(taps_mv=tuple(low * n for n in range(1, 5))),
            "cal_discharge": Stimulus(current_ma=-current, temperature_c=cool),
            "cal_charge": Stimulus(current_ma=current, temperature_c=warm),
        }
        steps = list(self._steps.values())
        # Both ends of every line are checked, starting where the sequence leaves off.
        self._points = {
            "charge": replace(steps[3], taps_mv=steps[1].taps_mv),
            "discharge": replace(steps[2], taps_mv=steps[0].taps_mv),
        }

    def needs(self) -> Needs:
        if findings := check_calibration(self._profile, CalibrationPlan.everything(), self._values):
            raise Refused(findings[0].message, kind="out-of-range", hint="Fit a smaller sense resistor.")
        return Needs(tuple(self._steps.values()), (*TAPS, "current", "temperature"))

    def run(self, bench: Bench, report: Report) -> None:
        old = self._values.only(n for n, field in self._values.fields.items() if field.owner in ("calibration", "mark"))
        before: dict[str, float | None] = {}
        for name, stimulus in self._steps.items():
            bench.apply(stimulus)
            self._clock.sleep(2 * self._profile.wait("update"))
            self._require_standard(stimulus, bench)
            if name == "cal_charge":
                before = {each.name: each.value for each in self._measure("charge", bench, settled=True)}
            self._send(name)
        with cleaning_up(lambda: self._restore(old), "put the old calibration back", on_success=False):
            self._gauge.progress.writing()
            self._gauge.store.known = None  # the gauge is about to write to it
            self._send("cal_compute")
            self._clock.sleep(self._profile.wait("update"))
            results = self._measure("charge", bench, settled=True) + self._measure("discharge", bench)
            for result in results:
                report(replace(result, before=before.get(result.name)))
            require_passed(results)
            if not self._marked():
                raise PackFailed("The gauge did not mark itself calibrated.", kind="calibration-not-stored")
        bench.apply(REST)

    def check(self, bench: Bench) -> list[Measurement]:
        results = [each for point in self._points for each in self._measure(point, bench)]
        bench.apply(REST)
        return results if self._marked() else [*results, Measurement("calibrated_mark", 0, "", 1, 1)]

    def _marked(self) -> bool:
        if self._gauge.can_read_back():
            return self._profile.plain_fields["calibrated_mark"].get(self._gauge.read()) == _CALIBRATED
        return bool(self._profile.bits["battery_status"]["initialized"].of(self._battery.word("battery_status")))

    def _send(self, name: str) -> None:
        """Each step only takes a sample or computes from those taken, so it is safe to repeat."""
        retrying(lambda: self._gauge.order(name), self._clock)
        self._clock.sleep(self._profile.wait("calibration_step"))

    def _restore(self, old: Values) -> None:
        if not self._gauge.can_read_back():
            raise Refused("without --eeprom-port it could not be read.")
        self._gauge.write(old)
        self._gauge.restart()

    def _require_standard(self, stimulus: Stimulus, bench: Bench) -> None:
        """The chip takes the signals to be exact, so an error in one would be calibrated into the pack."""
        standards: dict[Quantity, float] = dict(zip(TAPS, stimulus.taps_mv or (), strict=False))
        if stimulus.current_ma and stimulus.temperature_c is not None:
            standards = {"current": stimulus.current_ma, "temperature": stimulus.temperature_c}
        for quantity, standard in standards.items():
            limits = self._profile.spec.channels["voltage" if quantity in TAPS else quantity]
            allowed, found = limits.plausible + limits.plausible_share * abs(standard), bench.measure(quantity)
            if abs(found - standard) > allowed:
                raise Refused(
                    f"The {quantity} signal is {found:g} {unit_of(quantity)}, not {standard:g} ± {allowed:g}.",
                    kind="implausible-reference",
                    hint="Check the source and its leads.",
                )

    def _measure(self, point: str, bench: Bench, *, settled: bool = False) -> list[Measurement]:
        """The datasheet's accuracy is 1 % of the design voltage or capacity, unless the plan asks for another."""
        plan, channels, word = self._plan, self._profile.spec.channels, self._battery.word
        volts = (plan.voltage and plan.voltage.tolerance) or float(self._values.number("design_voltage")) / 100
        amps = (plan.current and plan.current.tolerance) or float(self._values.number("design_capacity")) / 100
        cells = int(self._values.number("pack_configuration.lcc")) + 1

        def tap(count: int) -> float:
            return sum(word(f"vcell{cell}") for cell in range(1, count + 1))

        readers: dict[Quantity, Callable[[], float]] = {"tap4": partial(word, "voltage")}
        if cells > 1:
            readers = {name: partial(tap, count) for count, name in enumerate(TAPS[:cells], 1)}
        probes = [Probe(f"{name}_in_{point}", read, name, channels["voltage"], volts) for name, read in readers.items()]
        probes += [
            Probe(f"current_in_{point}", lambda: signed(word("current")), "current", channels["current"], amps),
            Probe(
                f"temperature_in_{point}",
                lambda: celsius(word("temperature")),
                "temperature",
                channels["temperature"],
                plan.temperature.tolerance if plan.temperature else None,
            ),
        ]
        period = self._profile.wait("update")
        loop = Loop(bench, self._clock, period=period, samples=1, after_correction=period)
        return (
            loop.measure(probes) if settled else loop.check(Stage(self._points[point], probes, lambda _samples: None))
        )
