"""The bare board during a qualification: its settings, the stimuli on it, and its gauge's readings."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import accumulate

from jtmprog.bench.instrument_bench import InstrumentBench
from jtmprog.bench.stimuli import levels_by_role
from jtmprog.bus.protocol import read_stable
from jtmprog.errors import BadInput, InstrumentError
from jtmprog.gauges.gauge import Gauge
from jtmprog.golden import Golden
from jtmprog.measure import Bench, Stimulus
from jtmprog.profile.fields import Bits, Memory, Number, Raw
from jtmprog.service.qualify.fingerprint import BoardFingerprint

Changes = Mapping[str, float]  # by field, in the field's unit; or by `field.bit`

LARGEST_ERROR_C = 15.0  # no uncalibrated gauge is further out than these two
_LARGEST_VOLTAGE_ERROR = 0.1
_RELEASE_MA = 50  # a protector that has cut the load may let go only when it sees a charger
_SOURCE_NAMES = {"load": "load", "charger": "charger", "cells": "cell sources", "temperature": "temperature source"}


class NotMeasurable(Exception):
    """This bench or board cannot do a step of an experiment. The text is the reason."""


@dataclass(frozen=True)
class Baseline:
    """The conditions from which every experiment on one image starts."""

    stack_mv: float
    current_command: str
    changes: Changes = field(default_factory=dict)  # to the image, for all experiments
    celsius: float = 25.0
    after_reset: Callable[["Board"], None] = lambda _board: None


class Board:
    """A bare board on its bench. Voltages and temperatures are as its gauge reads them: it may be uncalibrated."""

    def __init__(
        self,
        gauge: Gauge,
        golden: Golden,
        baseline: Baseline,
        bench: InstrumentBench,
        traced: Bench,
        sources: int,
        fingerprint: BoardFingerprint,
    ) -> None:
        """`traced` is `bench` as the port's trace sees it. `sources` counts the station's cell sources."""
        self.gauge = gauge
        self.golden = golden
        self.baseline = baseline
        self.clock = gauge.clock
        # What earlier experiments have shown, where that is not what the profile says.
        self.encodings: dict[str, Number] = {}
        self.bit_places: dict[str, Bits] = {}
        self._bench = bench
        self._traced = traced
        self._fingerprint = fingerprint
        self._running = golden.values
        self._own: dict[str, Raw] = {}  # the board's own values of the fields that the image does not set
        self._voltage_gain = 1.0
        self._error_c = 0.0
        self._zero_ma = 0.0
        self._current_ma = 0.0
        self._celsius: float | None = None
        self._was_cut = False
        # A stack that is measured only as a whole may be shared among fewer sources than it has cells.
        tapped = golden.values.number("taps") > 1
        self.cells = golden.cells if tapped else min(golden.cells, sources or golden.cells)

    def start(self) -> None:
        """Write the image, and find the gauge's own errors in voltage, current and temperature."""
        self.rest()
        self.gauge.write(self.golden.values)
        self._own = dict(self.gauge.profile.decode(self.gauge.read()).raw)
        self.load({})
        self._fingerprint.note_image(self.gauge.read())
        self.settle()
        reading = self.read("voltage")
        gain = reading / self.baseline.stack_mv
        if abs(gain - 1) > _LARGEST_VOLTAGE_ERROR:
            raise InstrumentError(
                f"The gauge reads {reading:g} mV with {self.baseline.stack_mv:g} mV applied.",
                hint="Check the cell sources and their leads, and the board's calibration.",
            ).suspecting("waits.update")
        self._voltage_gain = gain
        self._zero_ma = self.current()
        self.expect_protector_trip()  # it may be locked out since the cells were connected
        error_c = self.read("temperature") - self.baseline.celsius
        self._error_c = error_c if abs(error_c) <= LARGEST_ERROR_C else 0  # a larger one is a broken thermistor

    # Settings

    def encoding(self, name: str) -> Number:
        """Return the encoding that the chip is taken to have for a field."""
        encoding = self.encodings.get(name) or self.golden.values.fields[name]
        assert isinstance(encoding, Number)
        return encoding

    def load(self, changes: Changes) -> None:
        """Make the gauge run on the image with these changes."""
        image = self.golden.values
        corrected = {name: float(image.number(name)) for name in self.encodings}
        earlier = {name: self._own[name] for name in self._running.raw if name not in image}
        raw = {**earlier, **image.raw}
        for name, value in {**corrected, **self.baseline.changes, **changes}.items():
            whole, _, bit = name.partition(".")
            if bit:
                bits = self.bit_places.get(name) or self.gauge.profile.bits[whole][bit]
                raw[whole] = int(raw[whole]) & ~bits.mask | int(value) << bits.low
            else:
                raw[name] = self._raw(name, value)
        for name in raw:
            if raw[name] != self._running.raw.get(name):
                self._fingerprint.begin_change(image.fields[name])
        self._running = image.with_raw(raw)
        self.restart(write=True)

    def _raw(self, name: str, value: float) -> Raw:
        """Return the profile's count for the bytes that mean this value to the chip."""
        encoding = self.encoding(name)
        memory: Memory = {}
        encoding.put(memory, encoding.nearest(Fraction(value)))
        return self.golden.values.fields[name].get(memory) or 0

    def setting(self, name: str) -> float:
        """Return the value of a field that the gauge runs on now."""
        memory = self._running.with_raw({**self._own, **self._running.raw}).only([name]).applied_to({})
        encoding = self.encoding(name)
        return float(encoding.number(encoding.get(memory) or 0))

    def restart(self, *, write: bool = False) -> None:
        """Go back to rest and reset the gauge, which clears any flag that has latched."""
        self.rest()
        # A gauge may have saved its own charge over the one that an experiment starts from.
        if write or "remaining_capacity" in self._running:
            self.settle()  # a JTM6002 is written only while it reads enough voltage
            self.gauge.write(self._running)
        self.reset()

    def reset(self) -> None:
        """Reset the gauge under the present stimulus."""
        self.gauge.restart()
        self.gauge.tracker.cancel_reseal()
        self.baseline.after_reset(self)

    # Stimuli

    def rest(self) -> None:
        """Apply the baseline, and release a protector that may have tripped."""
        if self._was_cut:
            self._was_cut = False
            with suppress(NotMeasurable):
                self.apply(current_ma=_RELEASE_MA)
                self.clock.sleep(1)
        self.apply()

    def make_safe(self) -> None:
        """Go back to rest as far as the instruments still allow, so that the board can be written."""
        with suppress(InstrumentError):
            self._traced.apply(Stimulus(current_ma=0))
        with suppress(InstrumentError, NotMeasurable):
            taps = Stimulus(taps_mv=self.stimulus().taps_mv)
            self.permit(taps)
            self._traced.apply(taps)
            self.rest()

    def expect_protector_trip(self) -> None:
        """Note that a protector may have tripped, so that the next rest releases it."""
        self._was_cut = True

    def stimulus(
        self,
        *,
        stack_mv: float | None = None,
        top_cell_mv: float | None = None,
        current_ma: float = 0,
        celsius: float | None = None,
    ) -> Stimulus:
        """Return a stimulus that is the baseline in all that is not given. `top_cell_mv` replaces one cell's share."""
        cells = [(stack_mv or self.baseline.stack_mv) / self.cells] * self.cells
        cells[-1] = top_cell_mv or cells[-1]
        taps = tuple(round(each / self._voltage_gain, 1) for each in accumulate(cells))
        if celsius is None and self.has_source("temperature"):
            celsius = self.baseline.celsius
        true_c = None if celsius is None else round(celsius - self._error_c, 2)
        return Stimulus(current_ma=round(current_ma, 1) or None, taps_mv=taps, temperature_c=true_c)

    def apply(
        self,
        *,
        stack_mv: float | None = None,
        top_cell_mv: float | None = None,
        current_ma: float = 0,
        celsius: float | None = None,
    ) -> None:
        """Apply a stimulus, or raise `NotMeasurable` if the bench cannot."""
        stimulus = self.stimulus(stack_mv=stack_mv, top_cell_mv=top_cell_mv, current_ma=current_ma, celsius=celsius)
        self.permit(stimulus)
        if self._current_ma and not current_ma:
            stimulus = replace(stimulus, current_ma=0)
        wanted_celsius = stimulus.temperature_c
        if wanted_celsius == self._celsius:
            stimulus = replace(stimulus, temperature_c=None)  # a chamber would be waited for again
        self._current_ma = current_ma
        self._traced.apply(stimulus)
        self._celsius = wanted_celsius

    def has_source(self, role: str) -> bool:
        """Return whether the bench has a source for this role that the tool can set."""
        return self._bench.controls(role)

    def permit(self, stimulus: Stimulus) -> None:
        """Allow the bench a stimulus, or raise `NotMeasurable`."""
        for role in levels_by_role(stimulus):
            if not self.has_source(role):
                raise NotMeasurable(f"the station has no {_SOURCE_NAMES[role]} that the tool can control")
        try:
            self._bench.permit([stimulus], [])
        except BadInput as refusal:
            reason = refusal.message.removeprefix("The bench cannot do this job: ").rstrip(".")
            raise NotMeasurable(f"the bench cannot do it: {reason}") from None

    def settle(self) -> None:
        """Wait for a conversion that began after the latest change."""
        self.clock.sleep(2 * self.gauge.period + (self.gauge.current_settle if self._current_ma else 0))

    # Readings

    def read(self, command: str) -> float:
        """Return one of the gauge's readings. It is read twice, since not every bus has a checksum."""
        value = read_stable(lambda: self.gauge.readings([command])[0].value, command)
        assert isinstance(value, int | float)
        return value

    def flags(self, command: str) -> dict[str, int]:
        """Return the named bits of one of the gauge's status words."""
        return dict(read_stable(lambda: tuple(self.gauge.readings([command])[0].bits.items()), command))

    def current(self) -> float:
        return self.read(self.baseline.current_command)

    def true_current(self) -> float:
        """Return the current by the station's meter, or else the one that the source was set to."""
        return self._traced.measure("current") if self._bench.standing("current") == "instrument" else self._current_ma

    def require_current(self) -> None:
        """Raise `NotMeasurable` if the current that was asked for does not flow."""
        if self._current_ma and (self.current() - self._zero_ma) / self._current_ma < 1 / 3:
            self.expect_protector_trip()
            raise NotMeasurable(f"{abs(self._current_ma):.0f} mA does not flow, so a protector or FET has cut it")
