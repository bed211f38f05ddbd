"""Finds the point at which a gauge's flag acts, by bisection on the gauge's own readings."""

import math
from dataclasses import dataclass
from fractions import Fraction

from jtmprog.errors import BusError
from jtmprog.measure import Measurement
from jtmprog.service.qualify.board import Board, NotMeasurable
from jtmprog.service.qualify.experiments import Threshold

_LOOKS = 4  # during a dwell


@dataclass(frozen=True)
class Probe:
    """One setting that was tried, the gauge's reading of it, and whether the flag acted."""

    setting: float
    reading: float
    acted: bool


@dataclass(frozen=True)
class TripPoint:
    """The result of one search, in the field's own terms."""

    measurement: Measurement
    count: int  # what the field held
    found: bool  # if not, the value is only the end of the search


def find_trip_point(board: Board, threshold: Threshold, value: float, name: str) -> TripPoint:
    """Store the value in the threshold's field, and measure where the flag acts. May raise `NotMeasurable`."""
    encoding = board.encoding(threshold.name)
    count = encoding.nearest(Fraction(value))
    stored = float(encoding.number(count))
    tolerance = threshold.tolerance + threshold.tolerance_share * abs(stored)
    low = stored - tolerance - threshold.counts_below * abs(float(encoding.scale))
    high = stored + tolerance
    board.load({**threshold.changes, threshold.name: stored})
    threshold.prepare(board)
    search = _Search(board, threshold, threshold.origin + threshold.sign * stored, tolerance)
    reading, remark = search.run()
    measured = threshold.sign * (reading - threshold.origin)
    note = f"{threshold.flag}: {remark}" if remark else threshold.flag
    measurement = Measurement(name, round(measured, 1), encoding.unit, round(low, 1), round(high, 1), note=note)
    if remark and (measurement.passed or not search.passed_expected):
        raise NotMeasurable(search.obstacle or f"the gauge's reading went no further than {reading:g} {encoding.unit}")
    return TripPoint(measurement, count, found=not remark)


class _Search:
    """One search. It brackets the point with steps that double, and then halves the bracket."""

    def __init__(self, board: Board, threshold: Threshold, expected: float, tolerance: float) -> None:
        self._board = board
        self._threshold = threshold
        self._axis = threshold.axis
        self._expected = expected
        self._tolerance = tolerance
        self._start, self._end = threshold.span(expected)
        self._direction = math.copysign(1, self._end - self._start)
        self._must_restart = False
        self.obstacle = ""  # what stopped the search short of its end
        self.passed_expected = True  # whether a search that found nothing has covered the expected point

    def run(self) -> tuple[float, str]:
        """Return the reading at which the flag acts. If none was found, return the search's end and a remark."""
        quiet = self._probe(self._start)
        if quiet.acted:
            self.passed_expected = self._direction * (self._expected - quiet.reading) > 0
            return quiet.reading, "already at the start of the search"
        quiet, acted = self._bracket(quiet)
        if acted is None:
            self.passed_expected = self._direction * (quiet.reading - self._expected) > 0
            return quiet.reading, "not by the end of the search"
        while abs(acted.reading - quiet.reading) > self._tolerance / 3:
            if abs(acted.setting - quiet.setting) <= self._axis.finest:
                break
            middle = self._probe((acted.setting + quiet.setting) / 2)
            quiet, acted = (quiet, middle) if middle.acted else (middle, acted)
        if abs(acted.reading - quiet.reading) > self._tolerance:
            raise NotMeasurable(f"the gauge's reading jumps from {quiet.reading:g} to {acted.reading:g}")
        return (quiet.reading + acted.reading) / 2, ""

    def _bracket(self, quiet: Probe) -> tuple[Probe, Probe | None]:
        """Return neighbouring probes on each side of the point. The second is None if the flag never acts."""
        step = self._axis.first_step or self._tolerance / 2
        setting = self._axis.first_setting or self._expected - (quiet.reading - quiet.setting)
        acted: Probe | None = None
        stepping_back = False
        while True:
            setting = min(max(setting, min(self._start, self._end)), max(self._start, self._end))
            if self._direction * (setting - quiet.setting) <= 0 and stepping_back:
                return quiet, acted
            try:
                probe = self._probe(setting)
            except NotMeasurable as obstacle:
                if acted:
                    raise
                self.obstacle = str(obstacle)
                return quiet, None
            if probe.acted:
                acted = probe
                stepping_back = True
            else:
                quiet = probe
                if acted or setting == self._end:
                    return quiet, acted
            setting += step * (-self._direction if stepping_back else self._direction)
            step *= 2

    def _probe(self, setting: float) -> Probe:
        """Try one setting. A gauge that is silent there twice, and answers at rest, has been cut off by it."""
        for _ in range(2):
            if self._must_restart:
                self._board.restart()
            try:
                probe = self._observe(setting)
            except BusError:
                self._board.expect_protector_trip()
                self._board.rest()
                self._board.settle()
                self._must_restart = True
            else:
                self._must_restart = probe.acted
                return probe
        self._board.restart()
        raise NotMeasurable("the gauge stops answering there, so a protector or its regulator has cut it off")

    def _observe(self, setting: float) -> Probe:
        board, threshold = self._board, self._threshold
        self._axis.apply(board, setting)
        reading = self._axis.read(board)
        acted = threshold.acted(board)
        for _ in range(_LOOKS if threshold.dwell else 0):
            if acted:
                break
            board.clock.sleep(threshold.dwell / _LOOKS)
            # A gauge that acts may open a FET, so the reading that counts is the last one before that.
            latest = self._axis.read(board)
            acted = threshold.acted(board)
            reading = reading if acted else latest
        if not acted:
            board.require_current()
        return Probe(setting, reading, acted)
