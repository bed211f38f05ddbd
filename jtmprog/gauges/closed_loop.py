"""Calibration in a closed loop: measure, correct, and pass only on a fresh reading that is within tolerance."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean

from jtmprog.clock import Clock
from jtmprog.errors import PackFailed, Refused
from jtmprog.gauges.gauge import Needs, Report
from jtmprog.image.profile.fields import Integer
from jtmprog.image.profile.schema import Channel
from jtmprog.image.profile.values import Values
from jtmprog.measure import Bench, Measurement, Quantity, Stimulus

REST = Stimulus(current_ma=0)
_ROUNDS = 4


@dataclass(frozen=True)
class Probe:
    """One reading of the gauge, and what it should agree with."""

    name: str
    read: Callable[[], float]
    quantity: Quantity | None  # None: it should be zero
    limits: Channel
    tolerance: float | None = None
    least: float = 0  # the smallest reference that gives a meaningful correction

    def measurement(self, sample: "Sample", before: "Sample | None" = None) -> Measurement:
        limit = self.tolerance or self.limits.tolerance
        reference, earlier = round(sample.reference, 2), before.error if before else None
        return Measurement(self.name, sample.error, self.limits.unit, -limit, limit, earlier, reference)


@dataclass(frozen=True)
class Sample:
    reading: float
    reference: float

    @property
    def error(self) -> float:
        return round(self.reading - self.reference, 2) + 0.0


Samples = dict[str, Sample]


@dataclass(frozen=True)
class Stage:
    """The probes that share one stimulus, and so one measurement window."""

    stimulus: Stimulus
    probes: Sequence[Probe]
    correct: Callable[[Samples], None]


def needs_of(stages: Sequence[Stage]) -> Needs:
    quantities = [probe.quantity for stage in stages for probe in stage.probes if probe.quantity]
    return Needs(tuple(stage.stimulus for stage in stages), tuple(dict.fromkeys(quantities)))


def constants(layout: Values, counts: dict[str, float]) -> Values:
    """Corrected constants as field values. One that does not fit its field is a faulty pack, and is never clipped."""
    for name, count in counts.items():
        field = layout.fields[name]
        assert isinstance(field, Integer)
        if not field.low <= round(count) <= field.high:
            message = f"Calibration needs {name} = {field.show(round(count))}, outside {field.allowed()}."
            raise PackFailed(message, kind="out-of-limits")
    return layout.with_raw({name: round(count) for name, count in counts.items()})


def require_passed(measurements: Sequence[Measurement]) -> None:
    if failed := [each for each in measurements if each.passed is False]:
        errors = "; ".join(f"{m.name} is {m.value:+g} {m.unit} out, with a limit of ±{m.high:g}" for m in failed)
        raise PackFailed(f"After calibration, {errors}.", kind="out-of-limits")


class Loop:
    def __init__(self, bench: Bench, clock: Clock, *, period: float, samples: int, after_correction: float) -> None:
        self._bench = bench
        self._clock = clock
        self._period = period
        self._samples = samples
        self._after_correction = after_correction
        self._applied: Stimulus | None = None
        self._ready_at = 0.0

    def apply(self, stimulus: Stimulus) -> None:
        if stimulus != self._applied:
            self._bench.apply(stimulus)
            self._applied = stimulus
            # The conversion under way is a mix of old and new; only the one after it counts.
            self.delay(2 * self._period)

    def delay(self, seconds: float) -> None:
        """No reading counts until this long from now. Other work may use the time."""
        self._ready_at = max(self._ready_at, self._clock.now() + seconds)

    def check(self, stage: Stage) -> list[Measurement]:
        self.apply(stage.stimulus)
        return self.measure(stage.probes)

    def measure(self, probes: Sequence[Probe]) -> list[Measurement]:
        samples = self._window(probes, 1)
        return [probe.measurement(samples[probe.name]) for probe in probes]

    def calibrate(self, stage: Stage, report: Report) -> None:
        self.apply(stage.stimulus)
        before = samples = self._steady_window(stage.probes)
        for remaining in reversed(range(_ROUNDS)):
            stage.correct(samples)
            self.delay(self._after_correction)
            fresh = self._window(stage.probes, 1)
            results = [probe.measurement(fresh[probe.name], before[probe.name]) for probe in stage.probes]
            if all(result.passed for result in results) or not remaining:
                break
            samples = self._steady_window(stage.probes)
        for result in results:
            report(result)
        require_passed(results)

    def _steady_window(self, probes: Sequence[Probe]) -> Samples:
        samples = self._window(probes, self._samples)
        for probe in probes:
            _require_plausible(probe, samples[probe.name])
        return samples

    def _window(self, probes: Sequence[Probe], count: int) -> Samples:
        readings: dict[str, list[float]] = {probe.name: [] for probe in probes}
        for _ in range(count):
            self._clock.sleep(self._ready_at - self._clock.now())
            self.delay(self._period)
            for probe in probes:
                readings[probe.name].append(probe.read())
        for probe in probes:
            _require_steady(probe, readings[probe.name])
        references = {q: self._bench.measure(q) for q in dict.fromkeys(probe.quantity for probe in probes) if q}
        return {p.name: Sample(fmean(readings[p.name]), references[p.quantity] if p.quantity else 0) for p in probes}


def _require_steady(probe: Probe, readings: list[float]) -> None:
    if round(max(readings) - min(readings), 2) > probe.limits.steady:
        raise Refused(
            f"The {probe.name} reading is unsteady: it moved from {min(readings):g} to {max(readings):g} "
            f"{probe.limits.unit}, and the limit is a spread of {probe.limits.steady:g}.",
            kind="unsteady",
            hint="Check the contacts and the load, let the pack rest, and run again.",
        )


def _require_plausible(probe: Probe, sample: Sample) -> None:
    limits = probe.limits
    allowed = limits.plausible + limits.plausible_share * min(abs(sample.reference), abs(sample.reading))
    if abs(sample.error) > allowed:
        hint = "Check the reference's digits, sign and unit." if probe.quantity else "Take every load off the pack."
        hint += " Failing that, the pack's stored constants are far out: `jtmprog df read` shows them."
        raise Refused(
            f"The {probe.name} reference, {sample.reference:g} {limits.unit}, is implausibly far from the gauge's "
            f"{sample.reading:.5g} {limits.unit}; at most {allowed:.3g} {limits.unit} is corrected.",
            kind="implausible-reference",
            hint=hint,
        )
    if abs(sample.reference) < probe.least:
        raise Refused(
            f"Only {sample.reference:g} {limits.unit} flows, and calibrating {probe.name} needs {probe.least:g}.",
            kind="implausible-reference",
            hint="Check the load and its leads, and that the protector has not tripped.",
        )
