"""Calibrating a bq2060A. Each correction is stored and loaded by a reset, so the check is of what the pack keeps."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial

from jtmprog.errors import Refused
from jtmprog.gauges.closed_loop import REST, Loop, Probe, Samples, Stage, constants
from jtmprog.gauges.gauge import Report, cleaning_up
from jtmprog.gauges.readings import celsius, signed
from jtmprog.gauges.sbs.base import SmartGauge
from jtmprog.image.golden.rules import calibration_currents
from jtmprog.image.golden.sections import CalibrationPlan
from jtmprog.image.profile.values import Values
from jtmprog.measure import TAPS, Bench, Measurement, Stimulus

_FACTOR_STEP = 8  # a cell's factor adds this much to the gain for each count
_TICK_POLL = 0.01
_NEED_RAM = ("offset", "charge_counter")


class Calibration:
    def __init__(self, gauge: SmartGauge, plan: CalibrationPlan, values: Values) -> None:
        self._gauge, self._battery, self._clock, self._profile = gauge, gauge.battery, gauge.clock, gauge.profile
        self._plan = plan
        self._values = values
        self._taps = int(values.number("pack_configuration.lcc")) + 1 if "cell_2_factor" in values.fields else 1
        self._last_tick: tuple[float, int] | None = None
        self._prepare: Callable[[], None] = lambda: None  # what must be done to RAM again after each reset

    def stages(self) -> list[Stage]:
        plan, channels, word = self._plan, self._profile.spec.channels, self._battery.word
        rest = []
        if plan.offset:
            rest.append(Probe("offset", lambda: signed(word("adc_offset_reading") >> 8, 8), None, channels["offset"]))
        if plan.voltage and plan.voltage.cells and self._taps > 1:
            for count, tap in enumerate(TAPS[: self._taps], 1):
                rest.append(Probe(tap, partial(self._tap, count), tap, channels["voltage"], plan.voltage.tolerance))
        elif plan.voltage:
            rest.append(
                Probe("voltage", partial(word, "voltage"), "voltage", channels["voltage"], plan.voltage.tolerance)
            )
        if plan.temperature:
            limits, tolerance = channels["temperature"], plan.temperature.tolerance
            rest.append(Probe("temperature", lambda: celsius(word("temperature")), "temperature", limits, tolerance))
        stages = [Stage(REST, rest, self._correct)] if rest else []
        if plan.current:
            least = 0.9 * self._profile.quantity("least_calibration_current", "mA")
            readers: dict[str, Callable[[], float]] = {
                "current": lambda: signed(word("current")),
                "charge_counter": self._counted_current,
            }
            probes = [
                Probe(n, read, "current", channels[n], plan.current.tolerance, least) for n, read in readers.items()
            ]
            stages.append(Stage(Stimulus(current_ma=self._load), probes, self._correct))
        return stages

    @property
    def _load(self) -> float:
        return calibration_currents(self._profile, self._plan)[0]

    def _tap(self, count: int) -> float:
        return sum(self._battery.word(f"vcell{cell}") for cell in range(1, count + 1))

    def _loop(self, bench: Bench) -> Loop:
        period, samples = self._profile.wait("update"), self._profile.integer("samples")
        return Loop(bench, self._clock, period=period, samples=samples, after_correction=2 * period)

    def run(self, bench: Bench, report: Report) -> None:
        old = self._values.only(name for name, field in self._values.fields.items() if field.owner == "calibration")
        loop = self._loop(bench)
        with (
            self._charge_kept(),
            cleaning_up(lambda: self._load_constants(old), "put the old calibration back", on_success=False),
        ):
            self._gauge.restart()  # the EEPROM may hold what the gauge has not loaded yet
            for stage in self.stages():
                loop.apply(stage.stimulus)
                with self._ram_prepared(stage):
                    loop.calibrate(stage, report)
            bench.apply(REST)

    def check(self, bench: Bench, *, sealed: bool) -> list[Measurement]:
        loop, results = self._loop(bench), []
        with nullcontext() if sealed else self._charge_kept():
            for stage in self.stages():
                hidden = [probe for probe in stage.probes if sealed and probe.name in _NEED_RAM]
                with nullcontext() if sealed else self._ram_prepared(stage):
                    results += loop.check(
                        Stage(stage.stimulus, [p for p in stage.probes if p not in hidden], stage.correct)
                    )
                results += [Measurement(p.name, None, p.limits.unit, note="hidden by the seal") for p in hidden]
        bench.apply(REST)
        return results

    @contextmanager
    def _charge_kept(self) -> Iterator[None]:
        """A reset zeroes the remaining capacity."""
        code = self._battery.code("remaining_capacity_ram")
        charge = self._battery.read_word(code)
        with cleaning_up(lambda: self._battery.set_word(code, charge, 0xFF00), "restore the remaining capacity"):
            yield

    @contextmanager
    def _ram_prepared(self, stage: Stage) -> Iterator[None]:
        """At rest, no light-load current may be assumed. Under load, a gain of 1 makes the counter count ticks."""
        name = "light_load" if stage.stimulus == REST else "vfc_gain"
        code = self._battery.code(name)
        loaded = self._battery.read_word(code)

        def prepare() -> None:
            nonlocal loaded
            loaded, self._last_tick = self._battery.read_word(code), None
            if name == "vfc_gain":
                self._battery.set_word(self._battery.code("remaining_capacity_ram"), 1000, 0xFF00)
            self._battery.set_word(code, 1 if name == "vfc_gain" else loaded & 0x00FF)

        self._prepare = prepare
        with cleaning_up(lambda: self._battery.set_word(code, loaded), f"restore {name} in RAM"):
            prepare()
            yield

    def _counted_current(self) -> float:
        """The current at which the stored gain would count the charge that the VFC's ticks stand for."""
        milliamp_seconds = int(self._values.raw["vfc_sense_gain"]) * 3600 / 65536
        tick = milliamp_seconds / abs(self._load)
        began, first = self._last_tick or self._next_tick(tick)
        self._clock.sleep(began + (self._profile.integer("vfc_ticks") - 0.5) * tick - self._clock.now())
        ended, last = self._last_tick = self._next_tick(tick)
        return round(signed((last - first) & 0xFFFF) * milliamp_seconds / (ended - began), 1)

    def _next_tick(self, tick: float) -> tuple[float, int]:
        deadline = self._clock.now() + 4 * tick + 1
        count = self._battery.word("charge_counter")
        while (now := self._battery.word("charge_counter")) == count:
            if self._clock.now() > deadline:
                message = "The charge counter does not tick, so no current flows or the VFC is faulty."
                raise Refused(message, kind="implausible-reference", hint="Check the load and its leads.")
            self._clock.sleep(_TICK_POLL)
        return self._clock.now(), now

    def _correct(self, samples: Samples) -> None:
        count = {name: int(raw) for name, raw in self._values.raw.items() if isinstance(raw, int)}
        new: dict[str, float] = {}
        offset = round(samples["offset"].reading) if "offset" in samples else 0
        if "offset" in samples:
            new["adc_offset"] = count["adc_offset"] - offset

        def gain_for(name: str, node: int) -> float:
            """The gain that makes a node read true once the offset is gone. The upper two inputs are halved twice."""
            old = count["adc_voltage_gain"] + _FACTOR_STEP * (
                count[f"cell_{node}_factor"] if 1 < node <= self._taps else 0
            )
            return samples[name].reference / (samples[name].reading / old - offset / (65536 if node < 3 else 32768))

        if "tap1" in samples:
            gain = new["adc_voltage_gain"] = round(gain_for("tap1", 1))
            for node in range(2, self._taps + 1):
                new[f"cell_{node}_factor"] = (gain_for(f"tap{node}", node) - gain) / _FACTOR_STEP
        elif "voltage" in samples:
            top = self._taps if self._taps > 1 else 4
            factor = count[f"cell_{top}_factor"] if self._taps > 1 else 0
            new["adc_voltage_gain"] = gain_for("voltage", top) - _FACTOR_STEP * factor
        if "temperature" in samples:
            new["temperature_offset"] = count["temperature_offset"] - 10 * samples["temperature"].error
        for name, field in (("current", "adc_sense_gain"), ("charge_counter", "vfc_sense_gain")):
            if name in samples:
                new[field] = count[field] * samples[name].reference / samples[name].reading
        self._load_constants(constants(self._values, new))
        self._prepare()

    def _load_constants(self, values: Values) -> None:
        # The marks go with them, so that old constants can be put back after a write that was broken off.
        marks = {name: self._values.raw[name] for name, field in self._values.fields.items() if field.owner == "mark"}
        self._gauge.write(values.with_raw({**marks, **values.raw}))
        self._values = self._values.with_raw({**self._values.raw, **values.raw})
        self._gauge.restart()
