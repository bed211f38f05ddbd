"""The gauging of a simulated bq2060A or JT2002: end of discharge, charge termination and mid-range correction."""

import math
from collections import deque
from dataclasses import dataclass

_TAPER_SECONDS = 80
_REST_SECONDS = 120  # assumed: "some minutes"
_REST_MA = 64
_REST_CELSIUS = (19, 31)
_LEAST_LOAD = 1 / 32  # of the full capacity. A smaller load sets the flags, and corrects nothing


@dataclass(frozen=True)
class GaugingSettings:
    """What a gauge has read from its EEPROM, in mV, mA, °C, seconds and shares of the full capacity."""

    empty_mv: float
    three_percent_mv: float
    low_mv: float
    low_share: float
    overload_ma: float
    full_share: float
    full_clear_share: float
    synchronises: bool
    corrects: bool
    rest_mv: tuple[int, int, int]  # at 25, 50 and 75 %
    taper_ma: float = 0
    taper_mv: float = math.inf  # the stack must be above this
    rise_c: float = math.inf  # a nickel charge ends on this rise within `rise_seconds`
    rise_seconds: float = 0
    hold_off_seconds: float = 0


class SbsGauging:
    """The flags of one gauge from its last reset on, and its corrections of the remaining capacity."""

    def __init__(self, settings: GaugingSettings) -> None:
        self.settings = settings
        self.empty = False
        self.low = False
        self.terminated = False
        self.fully_charged = False
        self._tapering = 0.0
        self._resting = 0.0
        self._charging = 0.0
        self._temperatures: deque[tuple[float, float]] = deque()  # by the time since the charge began

    def update(
        self, seconds: float, stack_mv: float, current_ma: float, celsius: float, share: float, full: float
    ) -> float:
        """Take one conversion, `seconds` after the one before. Returns the remaining share of the capacity."""
        share = self._discharge(stack_mv, current_ma, share, full)
        share = self._charge(seconds, stack_mv, current_ma, celsius, share)
        return self._rest(seconds, stack_mv, current_ma, celsius, share)

    def _discharge(self, stack_mv: float, current_ma: float, share: float, full: float) -> float:
        settings = self.settings
        if -current_ma > settings.overload_ma:
            return share
        self.empty = stack_mv < settings.empty_mv
        self.low = current_ma <= 0 and (self.low or stack_mv <= settings.low_mv)
        if -current_ma >= full * _LEAST_LOAD:
            points = ((settings.low_mv, settings.low_share), (settings.three_percent_mv, 0.03), (settings.empty_mv, 0))
            share = min([share, *(left for millivolts, left in points if stack_mv <= millivolts)])
        return share

    def _charge(self, seconds: float, stack_mv: float, current_ma: float, celsius: float, share: float) -> float:
        settings = self.settings
        tapers = 0 < current_ma < settings.taper_ma and stack_mv >= settings.taper_mv
        self._tapering = self._tapering + seconds if tapers else 0
        self._charging = self._charging + seconds if current_ma > 0 else 0
        if self._has_warmed(celsius) or self._tapering >= _TAPER_SECONDS:
            self.terminated = self.fully_charged = True
            share = max(share, settings.full_share) if settings.synchronises else share
        self.terminated = self.terminated and current_ma > 0
        self.fully_charged = self.fully_charged and share >= settings.full_clear_share
        return share

    def _has_warmed(self, celsius: float) -> bool:
        settings, history = self.settings, self._temperatures
        if not self._charging or not settings.rise_seconds:
            history.clear()
            return False
        history.append((self._charging, celsius))
        while len(history) > 1 and history[1][0] <= self._charging - settings.rise_seconds:
            history.popleft()
        return self._charging >= settings.hold_off_seconds and celsius - history[0][1] >= settings.rise_c

    def _rest(self, seconds: float, stack_mv: float, current_ma: float, celsius: float, share: float) -> float:
        rests = abs(current_ma) <= _REST_MA and _REST_CELSIUS[0] <= celsius <= _REST_CELSIUS[1]
        self._resting = self._resting + seconds if rests else 0
        if not self.settings.corrects or self._resting < _REST_SECONDS:
            return share
        # The charge is moved to a point only from more than half a step away.
        for millivolts, point in zip(self.settings.rest_mv, (0.25, 0.5, 0.75), strict=True):
            if (stack_mv >= millivolts and share < point - 0.125) or (stack_mv < millivolts and share > point + 0.125):
                share = point
        return share
