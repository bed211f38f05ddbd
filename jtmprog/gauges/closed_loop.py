"""Calibration in a closed loop: measure, correct, and pass only on a fresh reading that is within tolerance."""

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
    reading: float
    reference: float

    @property
    def error(self) -> float:
        return round(self.reading - self.reference, 2) + 0.0


Samples = dict[str, Sample]


@dataclass(frozen=True)
class Probe:
    """One reading of the gauge, and what it should agree with."""

    name: str
    read: Callable[[], float]
    quantity: Quantity | None  # None: it should be zero
    limits: Channel
    tolerance: float | None = None
    least: float = 0  # the smallest reference that gives a meaningful correction
    begin: Callable[[], None] = lambda: None  # for a reading that is timed over the whole window

    @property
    def limit(self) -> float:
        return self.tolerance or self.limits.tolerance

    @property
    def channel(self) -> str:
        """Its name in the profile."""
        return "voltage" if self.quantity in TAPS else "temperature" if self.quantity == "temperature" else self.name

    def measurement(self, sample: Sample, before: Sample | None = None) -> Measurement:
        reference, earlier = round(sample.reference, 2), before.error if before else None
        return Measurement(self.name, sample.error, self.limits.unit, -self.limit, self.limit, earlier, reference)

    def is_unmeasured(self, bench: Bench) -> bool:
        return self.quantity is not None and bench.standing(self.quantity) == "unmeasured"

    def honest(self, measurement: Measurement, bench: Bench) -> Measurement:
        """Agreement with a value that nobody measured is no accuracy, so it is not reported as one."""
        if measurement.passed and self.is_unmeasured(bench):
            return replace(measurement, value=None, low=None, high=None, note=UNMEASURED)
        return measurement


@dataclass(frozen=True)
class Stage:
    """The probes that share one stimulus, and so one measurement window."""

    stimulus: Stimulus
    probes: Sequence[Probe]
    # Ways to make each reading equal its reference. If one has no effect, the next is tried.
    routes: Sequence[Callable[[Samples], None]] = ()


def needs_of(stages: Sequence[Stage]) -> Needs:
    tolerances: dict[Quantity, float] = {}
    for probe in (probe for stage in stages for probe in stage.probes):
        if probe.quantity:
            tolerances[probe.quantity] = min(probe.limit, tolerances.get(probe.quantity, probe.limit))
    return Needs(tuple(stage.stimulus for stage in stages), tuple(tolerances), tolerances)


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
    """It takes as few readings as steady ones allow. At the first doubt it takes more, and allows them more time."""

    def __init__(self, sampler: Sampler, tracker: PackStateTracker, samples: int) -> None:
        self._sampler, self._tracker = sampler, tracker
        self._most = max(samples, 2)
        self._shown_steady = False
        self._meters: Meters = {}

    def check(self, stage: Stage) -> list[Measurement]:
        self._sampler.apply(stage.stimulus)
        samples = self._window(stage.probes, 1, witnessed=True)
        self._sampler.keep(self._meters)
        return [probe.honest(probe.measurement(samples[probe.name]), self._sampler.bench) for probe in stage.probes]

    def calibrate(self, stage: Stage, report: Report, glance: Mapping[str, float] | None = None) -> None:
        """`glance` has readings from earlier under the same stimulus, which may show that the gauge is steady."""
        self._sampler.apply(stage.stimulus)
        before = samples = self._first_samples(stage.probes, glance or {})
        routes, responses = list(stage.routes), dict.fromkeys(samples, 1.0)
        for _ in range(_ROUNDS):
            aims = {name: _aim(sample, responses[name]) for name, sample in samples.items()}
            routes[0](aims)
            earlier, samples = samples, self._window(stage.probes, 1, witnessed=True)
            if not _within(stage.probes, samples):
                samples = self._careful_window(stage.probes)
            if _within(stage.probes, samples):
                break
            responses = self._responses(stage.probes, earlier, aims, samples, responses)
            if deaf := [name for name, response in responses.items() if abs(response) < _LEAST_RESPONSE]:
                routes, responses = routes[1:], dict.fromkeys(samples, 1.0)
                if not routes:
                    raise ChipDiffers(f"The {deaf[0]} reading does not follow its constant.", "settings.formulas")
        self._conclude(stage.probes, before, samples, report)

    def _conclude(self, probes: Sequence[Probe], before: Samples, after: Samples, report: Report) -> None:
        self._sampler.keep(self._meters)
        results = [
            probe.honest(probe.measurement(after[probe.name], before[probe.name]), self._sampler.bench)
            for probe in probes
        ]
        for result in results:
            report(result)
        require_passed(results)

    def _responses(
        self, probes: Sequence[Probe], earlier: Samples, aims: Samples, now: Samples, known: dict[str, float]
    ) -> dict[str, float]:
        """How far each reading really moved, over how far the formula said that it would."""
        responses = dict(known)
        for probe in probes:
            name = probe.name
            if abs(now[name].error) > probe.limit and abs(aims[name].error) > probe.limits.tolerance:
                response = (earlier[name].error - now[name].error) / aims[name].error
                responses[name] = max(-_MOST_RESPONSE, min(response, _MOST_RESPONSE))
                self._tracker.note_deviation("settings.formulas")
        return responses

    def _first_samples(self, probes: Sequence[Probe], glance: Mapping[str, float]) -> Samples:
        """Two readings show whether the gauge is steady. Once they have, one will do: the check is the second."""
        try:
            glanced = [probe for probe in probes if probe.name in glance]
            samples = self._window(probes, 1 if self._shown_steady or glanced else 2)
            if any(abs(samples[probe.name].reading - glance[probe.name]) > probe.limit for probe in glanced):
                samples = self._window(probes, self._most)
            self._require_plausible(probes, samples)
        except Refused:
            samples = self._careful_window(probes)
            self._require_plausible(probes, samples)
        self._shown_steady = True
        return samples

    def _careful_window(self, probes: Sequence[Probe]) -> Samples:
        """The readings may have been taken too soon, from a chip that converts more slowly than its profile says."""
        self._sampler.hold(self._sampler.clock.now() + _RETRY_PERIODS * self._sampler.period)
        return self._window(probes, self._most, witnessed=True)

    def _window(self, probes: Sequence[Probe], count: int, *, witnessed: bool = False) -> Samples:
        for probe in probes:
            probe.begin()
        quantities = [probe.quantity for probe in probes if probe.quantity]
        if witnessed:
            quantities += self._sampler.reference_meters()
        self._meters = meters = self._sampler.await_fresh(quantities)
        readings = self._readings(probes, count)
        return {p.name: Sample(fmean(readings[p.name]), meters[p.quantity] if p.quantity else 0) for p in probes}

    def _readings(self, probes: Sequence[Probe], count: int) -> dict[str, list[float]]:
        """Of at least `count` conversions, and of more while they disagree."""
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

    def _require_plausible(self, probes: Sequence[Probe], samples: Samples) -> None:
        for probe in probes:
            _require_plausible(probe, samples[probe.name])
            if probe.is_unmeasured(self._sampler.bench):
                _require_small(probe, samples[probe.name])


def _aim(sample: Sample, response: float) -> Sample:
    """What to tell a formula, so that a chip which responds this strongly to it ends at the reference."""
    return Sample(sample.reading, sample.reading + (sample.reference - sample.reading) / response)


def _within(probes: Sequence[Probe], samples: Samples) -> bool:
    return all(abs(samples[probe.name].error) <= probe.limit for probe in probes)


def _spread(readings: list[float]) -> float:
    return round(max(readings) - min(readings), 2)


def _largest_correction(probe: Probe, sample: Sample) -> float:
    return probe.limits.plausible + probe.limits.plausible_share * min(abs(sample.reference), abs(sample.reading))


def _require_steady(probe: Probe, readings: list[float]) -> None:
    if _spread(readings) > probe.limits.steady:
        raise Refused(
            f"The {probe.name} reading is unsteady: it moved from {min(readings):g} to {max(readings):g} "
            f"{probe.limits.unit}, and the limit is a spread of {probe.limits.steady:g}.",
            kind="unsteady",
            hint="Check the contacts and the load, let the pack rest, and run again.",
        )


def _require_plausible(probe: Probe, sample: Sample) -> None:
    unit, allowed = probe.limits.unit, _largest_correction(probe, sample)
    if abs(sample.error) > allowed:
        hint = "Check the reference's digits, sign and unit." if probe.quantity else "Take every load off the pack."
        hint += " Failing that, the pack's stored constants are far out: `jtmprog df read` shows them."
        raise Refused(
            f"The {probe.name} reference, {sample.reference:g} {unit}, is implausibly far from the gauge's "
            f"{sample.reading:.5g} {unit}; at most {allowed:.3g} {unit} is corrected.",
            kind="implausible-reference",
            hint=hint,
        ).suspecting(f"channels.{probe.channel}")
    if abs(sample.reference) < probe.least:
        raise Refused(
            f"Only {sample.reference:g} {unit} flows, and calibrating {probe.name} needs {probe.least:g}.",
            kind="implausible-reference",
            hint="Check the load and its leads, and that the protector has not tripped.",
        )


def _require_small(probe: Probe, sample: Sample) -> None:
    unit, allowed = probe.limits.unit, _UNMEASURED_SHARE * _largest_correction(probe, sample)
    if abs(sample.error) > allowed:
        raise Refused(
            f"The gauge's {probe.name} is {sample.reading:.5g} {unit}, and the reference, {sample.reference:g} {unit}, "
            f"is not a measurement. At most {allowed:.2g} {unit} is corrected from such a value.",
            kind="unmeasured-reference",
            hint=f"Give the station a {probe.quantity} meter, or leave that channel out of the calibration.",
        )
