"""Runs one experiment and judges it. Where the chip differs, it looks for the profile override that describes it."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from jtmprog.gauges.bring_up import BringUpFinding
from jtmprog.measure import Measurement
from jtmprog.profile import Profile, formula
from jtmprog.profile.fields import Bits, Number
from jtmprog.service.qualify.board import Board, NotMeasurable
from jtmprog.service.qualify.experiments import BitEffect, Threshold
from jtmprog.service.qualify.search import TripPoint, find_trip_point

_MOST_DIGITS = 5
_NOT_REPEATABLE = "two tries gave different results; check the contacts and the sources"


@dataclass(frozen=True)
class ExperimentResult:
    """One experiment's measurements, and what they say of a fact in the profile."""

    measurements: list[Measurement]
    finding: BringUpFinding


def try_threshold(board: Board, threshold: Threshold) -> ExperimentResult:
    """Measure the image's trip point. An assumed encoding is checked at a second value too."""
    profile, name = board.golden.profile, threshold.name
    fact = f"fields.{name}"
    values = [float(board.golden.values.number(name))]
    points = [_repeatable(board, threshold, values[0], name)]
    measurements = [points[0].measurement]
    status = "confirmed"
    if profile.basis(profile.spec.fields[name]) != "datasheet" and threshold.other_values:
        try:
            points.append(_repeatable(board, threshold, threshold.other_values[0], f"{name}_second_value"))
            values.append(threshold.other_values[0])
            measurements.append(points[1].measurement)
        except NotMeasurable as reason:
            status = "not tried"
            measurements.append(not_measured(f"{name}_second_value", str(reason)))
    detail = " ".join(_described(board, name, point) for point in points)
    if all(point.measurement.passed for point in points):
        finding = BringUpFinding(fact, "confirmed" if status == "confirmed" else "not tried", detail)
        return ExperimentResult(measurements, finding)
    for change in _candidates(board, threshold, points):
        if _describes_chip(board, threshold, change, values):
            return ExperimentResult(measurements, BringUpFinding(fact, "differs", detail, change))
    return ExperimentResult(measurements, BringUpFinding(fact, "differs", detail, stops_the_job=True))


def _repeatable(board: Board, threshold: Threshold, value: float, name: str) -> TripPoint:
    """Find a trip point. One that is out of limits is measured again, since a short loss of power can cause that."""
    point = find_trip_point(board, threshold, value, name)
    if not point.measurement.passed and find_trip_point(board, threshold, value, name).measurement.passed:
        raise NotMeasurable(_NOT_REPEATABLE)
    return point


def not_measured(name: str, reason: str) -> Measurement:
    """Return the measurement of a setting that could not be tried."""
    return Measurement(name.replace(".", "_"), None, "", note=f"not measured: {reason}")


def _described(board: Board, name: str, point: TripPoint) -> str:
    measurement = point.measurement
    stored = board.encoding(name).show(point.count)
    if point.found:
        return f"Stored as {stored}, it acts at {measurement.value:g} {measurement.unit}."
    return f"Stored as {stored}, it acts outside the range that was searched."


def _candidates(board: Board, threshold: Threshold, points: list[TripPoint]) -> Iterator[dict[str, str]]:
    """Yield overrides to try: the encodings that related chips have, and then a straight line through two points."""
    yield from threshold.other_encodings
    found = {point.count: point for point in points if point.found}
    encoding = board.encoding(threshold.name)
    value = float(board.golden.values.number(threshold.name))
    step = max(8 * (threshold.tolerance + threshold.tolerance_share * abs(value)), 3 * abs(float(encoding.scale)))
    for other in (*threshold.other_values, value - step, value + step):
        if len(found) >= 2:
            break
        with suppress(NotMeasurable):
            point = find_trip_point(board, threshold, other, threshold.name)
            if point.found:
                found[point.count] = point
    if len(found) >= 2 and not encoding.reciprocal:
        pairs = [(count, point.measurement.value or 0) for count, point in found.items()]
        allowed = (threshold.tolerance + threshold.tolerance_share * abs(value)) / 2
        line = simplest_line(pairs[0], pairs[1], allowed, float(encoding.scale), float(encoding.bias))
        if line:
            yield _as_override(board.golden.profile.spec.fields[threshold.name].scale, encoding, *line)


def simplest_line(
    first: tuple[int, float], second: tuple[int, float], allowed: float, scale: float, bias: float
) -> tuple[float, float] | None:
    """Return a scale and bias that fit two points of (count, value) to within `allowed`.

    It keeps the profile's `bias` or `scale` if it can, and takes the numbers with the fewest digits.
    """

    def fits(slope: float, offset: float) -> bool:
        return bool(slope) and all(abs(count * slope + offset - value) <= allowed for count, value in (first, second))

    def offsets(slope: float) -> list[float]:
        return _roundings((first[1] + second[1] - slope * (first[0] + second[0])) / 2)

    count, value = max(first, second, key=lambda point: abs(point[0]))
    lines = [(slope, bias) for slope in _roundings((value - bias) / count)]
    lines += [(scale, offset) for offset in offsets(scale)]
    for slope in _roundings((second[1] - first[1]) / (second[0] - first[0])):
        lines += [(slope, offset) for offset in offsets(slope)]
    return next((line for line in lines if fits(*line)), None)


def _roundings(number: float) -> list[float]:
    return [float(f"{number:.{digits}g}") for digits in range(1, _MOST_DIGITS + 1)]


def _as_override(old_scale: str, encoding: Number, scale: float, bias: float) -> dict[str, str]:
    change = {}
    if not math.isclose(scale, encoding.scale):
        # A scale that depends on another field, such as the sense resistor, must go on doing so.
        ratio = scale / float(encoding.scale)
        change["scale"] = f"({old_scale}) * {ratio:.3g}" if formula.names(old_scale) else f"{scale:g}"
    if not math.isclose(bias, encoding.bias):
        change["bias"] = f"{bias:g}"
    return change


def _describes_chip(board: Board, threshold: Threshold, change: dict[str, str], values: list[float]) -> bool:
    """Store each value by the changed encoding, and measure again. If all pass, later experiments use it too."""
    spec, name = board.golden.profile.spec, threshold.name
    fields = {**spec.fields, name: spec.fields[name].model_copy(update=change)}
    encoding = Profile(spec.model_copy(update={"fields": fields})).values(board.golden.values.raw).fields[name]
    assert isinstance(encoding, Number)
    board.encodings[name] = encoding
    with suppress(NotMeasurable):
        if change and all(find_trip_point(board, threshold, value, name).measurement.passed for value in values):
            return True
    del board.encodings[name]
    return False


def try_bit(board: Board, bit: BitEffect) -> ExperimentResult:
    """Look for the bit's effect with it set and with it clear."""
    fact = f"bits.{bit.name}"
    seen = _observe_both_ways(board, bit)
    if bit.if_never_seen and not any(seen):
        raise NotMeasurable(bit.if_never_seen)
    expected = (bit.when_set, not bit.when_set)
    if seen != expected and _observe_both_ways(board, bit) != seen:
        raise NotMeasurable(_NOT_REPEATABLE)
    short_name = bit.name.partition(".")[2]
    measurements = [
        Measurement(f"{short_name}_{state}", int(found), "", int(wanted), int(wanted), note=bit.effect)
        for state, found, wanted in zip(("set", "clear"), seen, expected, strict=True)
    ]
    when = {(True, False): "only with the bit set", (False, True): "only with the bit clear"}
    when |= {(True, True): "with the bit set or clear", (False, False): "neither with the bit set nor with it clear"}
    detail = f"Seen {when[seen]}: {bit.effect}."
    if seen == expected:
        return ExperimentResult(measurements, BringUpFinding(fact, "confirmed", detail))
    for place in bit.other_places:
        board.bit_places[bit.name] = Bits(place, place)
        with suppress(NotMeasurable):
            if _observe_both_ways(board, bit) == expected:
                finding = BringUpFinding(fact, "differs", f"{detail} Bit {place} has that effect.", {"bit": place})
                return ExperimentResult(measurements, finding)
        del board.bit_places[bit.name]
    return ExperimentResult(measurements, BringUpFinding(fact, "differs", detail, stops_the_job=True))


def _observe_both_ways(board: Board, bit: BitEffect) -> tuple[bool, bool]:
    def observe(value: int) -> bool:
        board.load({**bit.changes, bit.name: value})
        board.settle()
        return bit.observe(board)

    return observe(bit.set_value), observe(0)
