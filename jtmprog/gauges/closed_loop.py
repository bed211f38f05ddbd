"""Closed-loop calibration: measure, correct the constants, and pass only on a new reading within tolerance."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from jtmprog.errors import ChipDiffers, PackFailed, Refused
from jtmprog.gauges.pack_state import PackStateTracker
from jtmprog.gauges.sampler import Meters, Sampler
from jtmprog.measure import TAPS, Bench, Measurement, Needs, Quantity, Report, Stimulus
from jtmprog.profile.fields import Integer
from jtmprog.profile.schema import Channel
from jtmprog.profile.values import Values

UNMEASURED = "not measured: the reference is a known value or a source's own reading"
_ROUNDS = 4
_RETRY_PERIODS = 4
_UNMEASURED_SHARE = 1 / 3  # of the largest correction that is made from a measurement
_LEAST_RESPONSE, _MOST_RESPONSE = 0.2, 5


@dataclass(frozen=True)
class Sample:
    """A reading of the gauge and its reference value."""

    reading: float
    reference: float

    @property
    def error(self) -> float:
        return round(self.reading - self.reference, 2) + 0.0


Samples = dict[str, Sample]


@dataclass(frozen=True)
class CalibrationProbe:
    """One channel to calibrate: how to read it, which meter is its reference, and its limits."""

    name: str
    read: Callable[[], float]
    quantity: Quantity | None  # None: it should be zero
    limits: Channel
    tolerance: float | None = None
    least: float = 0  # the smallest reference that gives a meaningful correction
    begin: Callable[[], None] = lambda: None  # for a reading that is timed over the whole window
    lag_facts: tuple[str, ...] = ()  # facts of the profile that could explain a reading that does not move

    @property
    def limit(self) -> float:
        return self.tolerance or self.limits.tolerance

    @property
    def channel(self) -> str:
        """The channel's name in the profile."""
        return "voltage" if self.quantity in TAPS else "temperature" if self.quantity == "temperature" else self.name

    def measurement(self, sample: Sample, before: Sample | None = None) -> Measurement:
        reference, earlier = round(sample.reference, 2), before.error if before else None
        return Measurement(self.name, sample.error, self.limits.unit, -self.limit, self.limit, earlier, reference)

    def is_unmeasured(self, bench: Bench) -> bool:
        return self.quantity is not None and bench.standing(self.quantity) == "unmeasured"

    def hide_if_unmeasured(self, measurement: Measurement, bench: Bench) -> Measurement:
        """Report a pass as "not measured" if no instrument measured the reference."""
        if measurement.passed and self.is_unmeasured(bench):
            return replace(measurement, value=None, low=None, high=None, note=UNMEASURED)
        return measurement


@dataclass(frozen=True)
class CalibrationPoint:
    """One stimulus, and the channels that are measured together under it."""

    stimulus: Stimulus
    probes: Sequence[CalibrationProbe]
    # Methods of correction. If one has no effect, the next is tried.
    methods: Sequence[Callable[[Samples], None]] = ()
    # Called when a reading looks wrong, to wait for any that is still settling.
    await_settled: Callable[[], None] = lambda: None


def bench_needs(points: Sequence[CalibrationPoint]) -> Needs:
    """Return the stimuli and meters that these points need, with the tightest tolerance of each quantity."""
    tolerances: dict[Quantity, float] = {}
    for probe in (probe for point in points for probe in point.probes):
        if probe.quantity:
            tolerances[probe.quantity] = min(probe.limit, tolerances.get(probe.quantity, probe.limit))
    return Needs(tuple(point.stimulus for point in points), tuple(tolerances), tolerances)


def constants(layout: Values, counts: dict[str, float]) -> Values:
    """Return corrected constants as field values. One that does not fit its field fails the pack."""
    for name, count in counts.items():
        field = layout.fields[name]
        assert isinstance(field, Integer)
        if not field.low <= round(count) <= field.high:
            message = f"Calibration needs {name} = {field.show(round(count))}, outside {field.allowed()}."
            raise PackFailed(message, kind="out-of-limits")
    return layout.with_raw({name: round(count) for name, count in counts.items()})


def require_passed(measurements: Sequence[Measurement]) -> None:
    """Fail the pack if any error is out of its limits."""
    failed = [each for each in measurements if each.passed is False]
    if failed:
        errors = "; ".join(f"{m.name} is {m.value:+g} {m.unit} out, with a limit of ±{m.high:g}" for m in failed)
        raise PackFailed(f"After calibration, {errors}.", kind="out-of-limits")


class CalibrationLoop:
    """Measures and corrects one point at a time.

    It takes few readings while they agree. If they do not, it waits longer and takes more.
    """

    def __init__(self, sampler: Sampler, tracker: PackStateTracker, samples: int) -> None:
        self._sampler, self._tracker = sampler, tracker
        self._most = max(samples, 2)
        self._shown_steady = False
        self._meters: Meters = {}

    def check(self, point: CalibrationPoint) -> list[Measurement]:
        """Measure the errors at one point, and correct nothing."""
        self._sampler.apply(point.stimulus)
        samples = self._window(point.probes, 1, for_acceptance=True)
        self._sampler.keep(self._meters)
        return [
            probe.hide_if_unmeasured(probe.measurement(samples[probe.name]), self._sampler.bench)
            for probe in point.probes
        ]

    def calibrate(
        self, point: CalibrationPoint, report: Report, earlier_readings: Mapping[str, float] | None = None
    ) -> None:
        """Calibrate one point. `earlier_readings`, taken under the same stimulus, can save one conversion."""
        self._sampler.apply(point.stimulus)
        before = samples = self._first_samples(point, earlier_readings or {})
        methods, responses = list(point.methods), dict.fromkeys(samples, 1.0)
        for _ in range(_ROUNDS):
            targets = {name: _target(sample, responses[name]) for name, sample in samples.items()}
            methods[0](targets)
            earlier, samples = samples, self._window(point.probes, 1, for_acceptance=True)
            if not _within(point.probes, samples):
                samples = self._slow_window(point)
            if _within(point.probes, samples):
                break
            responses = self._responses(point.probes, earlier, targets, samples, responses)
            unresponsive = [name for name, response in responses.items() if abs(response) < _LEAST_RESPONSE]
            if unresponsive:
                methods, responses = methods[1:], dict.fromkeys(samples, 1.0)
                if not methods:
                    message = f"The {unresponsive[0]} reading does not change with its calibration constant."
                    lag_facts = next(probe.lag_facts for probe in point.probes if probe.name == unresponsive[0])
                    raise ChipDiffers(message, "settings.formulas", *lag_facts)
        self._report(point.probes, before, samples, report)

    def _report(self, probes: Sequence[CalibrationProbe], before: Samples, after: Samples, report: Report) -> None:
        self._sampler.keep(self._meters)
        results = [
            probe.hide_if_unmeasured(probe.measurement(after[probe.name], before[probe.name]), self._sampler.bench)
            for probe in probes
        ]
        for result in results:
            report(result)
        require_passed(results)

    def _responses(
        self,
        probes: Sequence[CalibrationProbe],
        earlier: Samples,
        targets: Samples,
        now: Samples,
        known: dict[str, float],
    ) -> dict[str, float]:
        """Return how far each reading moved, as a multiple of what the formula predicted."""
        responses = dict(known)
        for probe in probes:
            name = probe.name
            if abs(now[name].error) > probe.limit and abs(targets[name].error) > probe.limits.tolerance:
                response = (earlier[name].error - now[name].error) / targets[name].error
                responses[name] = max(-_MOST_RESPONSE, min(response, _MOST_RESPONSE))
                self._tracker.note_deviation("settings.formulas")
        return responses

    def _first_samples(self, point: CalibrationPoint, earlier_readings: Mapping[str, float]) -> Samples:
        """Measure before the first correction. Two readings must agree, unless the gauge was already found steady."""
        probes = point.probes
        try:
            compared = [probe for probe in probes if probe.name in earlier_readings]
            samples = self._window(probes, 1 if self._shown_steady or compared else 2)
            if any(abs(samples[probe.name].reading - earlier_readings[probe.name]) > probe.limit for probe in compared):
                samples = self._window(probes, self._most)
            self._require_plausible(probes, samples)
        except Refused:
            samples = self._slow_window(point)
            self._require_plausible(probes, samples)
        self._shown_steady = True
        return samples

    def _slow_window(self, point: CalibrationPoint) -> Samples:
        """Wait longer and take more readings, in case the chip converts more slowly than its profile says."""
        self._sampler.hold(self._sampler.clock.now() + _RETRY_PERIODS * self._sampler.period)
        point.await_settled()
        return self._window(point.probes, self._most, for_acceptance=True)

    def _window(self, probes: Sequence[CalibrationProbe], count: int, *, for_acceptance: bool = False) -> Samples:
        for probe in probes:
            probe.begin()
        quantities = [probe.quantity for probe in probes if probe.quantity]
        if for_acceptance:
            quantities += self._sampler.reference_meters()
        self._meters = meters = self._sampler.await_fresh(quantities)
        readings = self._readings(probes, count)
        return {p.name: Sample(fmean(readings[p.name]), meters[p.quantity] if p.quantity else 0) for p in probes}

    def _readings(self, probes: Sequence[CalibrationProbe], count: int) -> dict[str, list[float]]:
        """Read at least `count` conversions, and more while they disagree."""
        readings = {probe.name: [probe.read()] for probe in probes}
        for taken in range(1, self._most):
            close = all(_spread(readings[probe.name]) <= probe.limit for probe in probes)
            if taken >= count and close:
                break
            self._sampler.await_another()
            for probe in probes:
                readings[probe.name].append(probe.read())
        for probe in probes:
            _require_steady(probe, readings[probe.name])
        return readings

    def _require_plausible(self, probes: Sequence[CalibrationProbe], samples: Samples) -> None:
        for probe in probes:
            _require_plausible(probe, samples[probe.name])
            if probe.is_unmeasured(self._sampler.bench):
                _require_small(probe, samples[probe.name])


def _target(sample: Sample, response: float) -> Sample:
    """Return the sample to give a formula, so that a chip with this response ends at the reference."""
    return Sample(sample.reading, sample.reading + (sample.reference - sample.reading) / response)


def _within(probes: Sequence[CalibrationProbe], samples: Samples) -> bool:
    return all(abs(samples[probe.name].error) <= probe.limit for probe in probes)


def _spread(readings: list[float]) -> float:
    return round(max(readings) - min(readings), 2)


def _largest_correction(probe: CalibrationProbe, sample: Sample) -> float:
    return probe.limits.plausible + probe.limits.plausible_share * min(abs(sample.reference), abs(sample.reading))


def _require_steady(probe: CalibrationProbe, readings: list[float]) -> None:
    if _spread(readings) > probe.limits.steady:
        raise Refused(
            f"The {probe.name} reading is unsteady: it moved from {min(readings):g} to {max(readings):g} "
            f"{probe.limits.unit}, and the limit is a spread of {probe.limits.steady:g}.",
            kind="unsteady",
            hint="Check the contacts and the load, let the pack rest, and run again.",
        )


def _require_plausible(probe: CalibrationProbe, sample: Sample) -> None:
    unit, allowed = probe.limits.unit, _largest_correction(probe, sample)
    if abs(sample.error) > allowed:
        hint = "Check the reference's digits, sign and unit." if probe.quantity else "Take every load off the pack."
        hint += " Otherwise the pack's stored constants are far out: `jtmprog df read` shows them."
        lag_facts = probe.lag_facts if abs(sample.reading) < abs(sample.reference) / 2 else ()
        raise Refused(
            f"The {probe.name} reference, {sample.reference:g} {unit}, is implausibly far from the gauge's "
            f"{sample.reading:.5g} {unit}; at most {allowed:.3g} {unit} is corrected.",
            kind="implausible-reference",
            hint=hint,
        ).suspecting(f"channels.{probe.channel}", *lag_facts)
    if abs(sample.reference) < probe.least:
        raise Refused(
            f"Only {sample.reference:g} {unit} flows, and calibrating {probe.name} needs {probe.least:g}.",
            kind="implausible-reference",
            hint="Check the load and its leads, and that the protector has not tripped.",
        )


def _require_small(probe: CalibrationProbe, sample: Sample) -> None:
    unit, allowed = probe.limits.unit, _UNMEASURED_SHARE * _largest_correction(probe, sample)
    if abs(sample.error) > allowed:
        raise Refused(
            f"The gauge's {probe.name} is {sample.reading:.5g} {unit}, and the reference, {sample.reference:g} {unit}, "
            f"is not a measurement. At most {allowed:.2g} {unit} is corrected from such a value.",
            kind="unmeasured-reference",
            hint=f"Give the station a {probe.quantity} meter, or leave that channel out of the calibration.",
        )
