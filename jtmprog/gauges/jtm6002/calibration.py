"""Calibrating a JTM6002. Its constants are subclass 104."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from jtmprog.bus.protocol import Registers, retrying
from jtmprog.errors import PackFailed, Refused
from jtmprog.gauges.closed_loop import REST, Loop, Probe, Samples, Stage, constants
from jtmprog.gauges.gauge import Link, Progress, Report, cleaning_up
from jtmprog.gauges.jtm6002.control import Control
from jtmprog.gauges.jtm6002.flash import DataFlash, places_of
from jtmprog.gauges.readings import ZERO_CELSIUS, celsius, signed
from jtmprog.image.golden.rules import calibration_currents
from jtmprog.image.golden.sections import CalibrationPlan
from jtmprog.image.profile import Profile
from jtmprog.image.profile.fields import Raw
from jtmprog.image.profile.values import Values
from jtmprog.measure import Bench, Measurement, Stimulus

_SUBCOMMANDS = {
    "current": "cal_cur",
    "voltage": "cal_vol",
    "temperature_external": "cal_extt",
    "temperature_internal": "cal_intt",
}
_TEMPERATURE_OFFSETS = {"temperature_external": "ext_temp_offset", "temperature_internal": "int_temp_offset"}
_POLL = 0.1


class Calibration:
    def __init__(
        self,
        profile: Profile,
        link: Link,
        registers: Registers,
        control: Control,
        flash: DataFlash,
        progress: Progress,
        store: Callable[[Values], object],
    ) -> None:
        self._profile, self._link, self._clock = profile, link, link.clock
        self._registers, self._control, self._flash = registers, control, flash
        self._progress, self._store = progress, store
        self._constants = [field for field in profile.plain_fields.values() if field.owner == "calibration"]
        self._loop: Loop | None = None
        self._held: dict[str, Raw] = {}  # what each field that is changed for the measurement should be afterwards

    def stages(self, plan: CalibrationPlan, values: Values) -> list[Stage]:
        if plan.method == "chip" and (plan.current or plan.voltage or plan.temperature):
            self._link.require_assumed("Passing a reference to the chip's own calibration")
        channels = self._profile.spec.channels
        current = self._reader("average_current", signed)
        rest = []
        if plan.offset:
            rest.append(Probe("offset", current, None, channels["offset"], plan.offset.tolerance))
        if plan.voltage:
            read = self._reader("voltage", float)
            rest.append(Probe("voltage", read, "voltage", channels["voltage"], plan.voltage.tolerance))
        if plan.temperature:
            for sensor in _sensors(plan.temperature.sensors, bool(values.number("pack_configuration.temps"))):
                read = self._reader("temperature" if sensor == "external" else "internal_temp", celsius)
                tolerance = plan.temperature.tolerance
                rest.append(Probe(f"temperature_{sensor}", read, "temperature", channels["temperature"], tolerance))
        stages = [Stage(REST, rest, lambda samples: self._correct(samples, plan))] if rest else []
        if plan.current:
            least = self._profile.quantity("least_calibration_current", "mA")
            probe = Probe("current", current, "current", channels["current"], plan.current.tolerance, 0.9 * least)
            load = Stimulus(current_ma=calibration_currents(self._profile, plan)[0])
            stages.append(Stage(load, [probe], lambda samples: self._correct(samples, plan)))
        return stages

    def _reader(self, name: str, convert: Callable[[int], float]) -> Callable[[], float]:
        return lambda: convert(self._registers.read_word(self._profile.commands[name].code))

    def _stored(self, *names: str) -> Values:
        fields = [self._profile.plain_fields[name] for name in names] or self._constants
        memory = {
            at: byte for p in places_of(fields) for at, byte in zip(p.addresses, self._flash.known(p), strict=True)
        }
        return self._profile.values({field.name: field.get(memory) or 0 for field in fields})

    def _new_loop(self, bench: Bench) -> Loop:
        period, samples = self._profile.wait("update"), self._profile.integer("samples")
        return Loop(bench, self._clock, period=period, samples=samples, after_correction=period)

    @contextmanager
    def measuring(self, plan: CalibrationPlan, bench: Bench, values: Values | None) -> Iterator[Loop]:
        """Asleep, the chip updates only every 20 s and calibrates its own offset; the deadband hides small offsets."""
        if self._loop:
            yield self._loop
            return
        wanted = self._stored("pack_configuration", *["deadband"] * bool(plan.offset))
        if values is not None:
            wanted = values.only(wanted.raw)
        first = self.stages(plan, wanted)[0].stimulus
        self._loop, self._held = self._new_loop(bench), dict(wanted.raw)
        summary = " and ".join(f"{name}={wanted[name]}" for name in wanted.raw)
        with cleaning_up(self._release, f"put back {summary} after calibrating"):
            self._loop.apply(first)
            self._store(self.while_measuring(wanted))
            self._loop.delay(self._profile.wait("flash_settle"))
            self._await_awake(self._loop)
            yield self._loop

    def while_measuring(self, values: Values) -> Values:
        raw = dict(values.raw)
        for name in self._held.keys() & raw.keys():
            sleep = self._profile.bits["pack_configuration"]["sleep"].mask
            self._held[name], raw[name] = raw[name], 0 if name == "deadband" else int(raw[name]) & ~sleep
        return values.with_raw(raw)

    def _release(self) -> None:
        self._loop = None
        self._put_back()

    def _put_back(self) -> None:
        self._store(self._profile.values(self._held))
        self._held = {}

    def _hidden_below(self) -> int:
        """The current under which the chip would sleep or read zero, once its own settings are back."""
        return max(int(raw) for raw in (*self._stored("sleep_current").raw.values(), self._held.get("deadband", 0)))

    def _await_awake(self, loop: Loop) -> None:
        deadline = self._clock.now() + self._profile.wait("sleep_update")
        while self._control.status("sleep")[0] and self._clock.now() < deadline:
            self._clock.sleep(self._profile.wait("update"))
            loop.delay(self._profile.wait("update"))

    def run(self, plan: CalibrationPlan, bench: Bench, report: Report) -> None:
        old = self._stored()
        with (
            self.measuring(plan, bench, None) as loop,
            cleaning_up(lambda: self._store(old), "put the old calibration back", on_success=False),
        ):
            for stage in self.stages(plan, self._stored("pack_configuration")):
                loop.apply(stage.stimulus)
                if abs(stage.stimulus.current_ma or 0) > 2 * self._hidden_below():
                    self._put_back()  # this load keeps the chip awake by itself, and has to settle anyway
                loop.calibrate(stage, report)
            bench.apply(REST)

    def check(self, plan: CalibrationPlan, bench: Bench) -> list[Measurement]:
        """The load comes first, since it wakes the chip without a write."""
        loop, results = self._new_loop(bench), list[Measurement]()
        stored = self._stored("pack_configuration", "deadband")
        for stage in reversed(self.stages(plan, stored)):
            loop.apply(stage.stimulus)
            self._await_awake(loop)
            found = loop.check(stage)
            if not all(each.passed for each in found) and self._control.status("sleep")[0]:
                # It may have dozed off on a reading that still had some of the load in it.
                loop.delay(self._profile.wait("sleep_update"))
                found = loop.check(stage)
            results = found + results
        bench.apply(REST)
        note = f"read through a deadband of {stored['deadband']}"
        return [replace(each, note=note) if each.name == "offset" else each for each in results]

    def _correct(self, samples: Samples, plan: CalibrationPlan) -> None:
        threshold = self._stored("flash_update_ok_voltage").number("flash_update_ok_voltage")
        if "voltage" in samples and samples["voltage"].reference < threshold:
            raise Refused(
                f"A true voltage of {samples['voltage'].reference:g} mV is under Flash Update OK Voltage, "
                f"{threshold} mV, so the calibrated chip could not be written.",
                kind="low-voltage",
                hint="Charge the cell first.",
            )
        by_chip: list[tuple[str, int | None]] = [("cal_offset", None)] if "offset" in samples else []
        if plan.method == "chip":
            for name in (name for name in samples if name in _SUBCOMMANDS):
                reference = samples[name].reference
                word = round((reference + ZERO_CELSIUS) * 10 if name in _TEMPERATURE_OFFSETS else reference)
                by_chip.append((_SUBCOMMANDS[name], word & 0xFFFF))
        else:
            self._store(self._computed(samples))
        if by_chip:
            self._let_chip_calibrate(by_chip)

    def _computed(self, samples: Samples) -> Values:
        old = self._stored()
        count = {name: int(raw) for name, raw in old.raw.items()}
        new = {}
        for name, sample in samples.items():
            if name == "current":
                new["ccgain"] = count["ccgain"] * sample.reference / sample.reading
            elif name == "voltage":
                offset = count["pack_v_offset"]
                new["pack_v_gain"] = count["pack_v_gain"] * (sample.reference - offset) / (sample.reading - offset)
            elif name in _TEMPERATURE_OFFSETS:
                new[_TEMPERATURE_OFFSETS[name]] = count[_TEMPERATURE_OFFSETS[name]] - 10 * sample.error
        return constants(old, new)

    def _let_chip_calibrate(self, steps: list[tuple[str, int | None]]) -> None:
        def send(name: str) -> None:
            retrying(lambda: self._control.send(name), self._clock)

        self._flash.confirm_same_pack()
        self._progress.writing()
        self._flash.forget(*places_of(self._constants))
        with cleaning_up(lambda: send("exit_cal"), "leave calibration mode"):
            send("enter_cal")
            for name, reference in steps:
                if reference is not None:
                    self._registers.write(self._profile.integer("reference_register"), reference.to_bytes(2, "little"))
                self._control.send(name)
                self._clock.sleep(self._profile.wait("chip_calibration"))
                deadline = self._clock.now() + self._profile.wait("calibration_patience")
                while any(self._control.status("cca", "bca")):
                    if self._clock.now() > deadline:
                        raise PackFailed(f"The chip never finished {name.upper()}.", kind="calibration-stuck")
                    self._clock.sleep(_POLL)
                self._flash.last_commit = self._clock.now()


def _sensors(asked: tuple[str, ...], external_selected: bool) -> list[str]:
    if "external" in asked and not external_selected:
        raise Refused(
            "Pack Configuration selects the internal sensor, so the external one cannot be read.",
            kind="sensor-not-selected",
            hint="Set its `temps` bit, or calibrate only the internal sensor.",
        )
    return list(dict.fromkeys(asked)) or ["internal", *["external"] * external_selected]
