"""Detects and times a filter on the JTM6002's AverageCurrent, for which the datasheet gives no window.

A filtered reading that is taken too early gives a wrong gain, and then agrees with the meter for a moment.
"""

from collections.abc import Iterator

from jtmprog.errors import ChipDiffers
from jtmprog.gauges.jtm6002.chip import Jtm6002Chip
from jtmprog.gauges.readings import signed
from jtmprog.gauges.sampler import Sampler

FILTER_FACT = "waits.current_settle"
_NOISE_MA = 1  # a settled reading moves by no more than this
_FEWEST_READINGS = 4
_LONGEST_WAIT = 45.0  # seconds: enough for a time constant of about 5 s
_DRIFT_WATCH = 30.0
_LONGEST_MEASURED = 600.0

_Readings = list[tuple[float, int]]  # seconds since the step, and mA


def _watch(chip: Jtm6002Chip, elapsed: float = 0) -> Iterator[_Readings]:
    """Read AverageCurrent once in each conversion, and yield the readings so far."""
    step_at = chip.clock.now() - elapsed
    readings: _Readings = []
    while True:
        # The median of three, since the bus has no checksum.
        milliamps = sorted(signed(chip.word("average_current")) for _ in range(3))[1]
        readings.append((chip.clock.now() - step_at, milliamps))
        if len(readings) >= _FEWEST_READINGS:
            yield readings
        chip.clock.sleep(chip.waits.update)


def _recent_change(readings: _Readings) -> int:
    """Return the change over the last third of the time since the step, and at least the last two conversions."""
    now, latest = readings[-1]
    earlier = [milliamps for seconds, milliamps in readings[:-2] if seconds <= 2 * now / 3]
    return latest - (earlier[-1] if earlier else readings[0][1])


def _approaches(readings: _Readings, direction: int) -> bool:
    """Return whether the readings have moved one way only, as a filter's do and a loose contact's do not."""
    values = [direction * milliamps for _, milliamps in readings]
    one_way = all(value >= max(values[:index]) - 2 * _NOISE_MA for index, value in enumerate(values) if index)
    return one_way and values[-1] - values[0] > 2 * _NOISE_MA


def settling_time(chip: Jtm6002Chip, sampler: Sampler, load_ma: float) -> float:
    """Wait while AverageCurrent is still approaching the load. Returns the time since that was applied, or 0.

    At rest, the reading may be returning from a load of either sign.
    """
    for readings in _watch(chip, sampler.applied_for if load_ma else 0):
        direction = 1 if (load_ma or -readings[0][1]) > 0 else -1
        seconds = readings[-1][0]
        if not _approaches(readings, direction):
            return 0
        if abs(_recent_change(readings)) <= _NOISE_MA:
            return seconds
        if seconds > _LONGEST_WAIT + 2 * chip.waits.current_settle:
            break
    raise ChipDiffers(f"AverageCurrent is still settling {seconds:.0f} s after the load changed.", FILTER_FACT)


def require_no_drift(chip: Jtm6002Chip) -> None:
    """Stop if AverageCurrent creeps under a steady current. A slow filter shows only over many seconds."""
    readings = next(each for each in _watch(chip) if each[-1][0] >= _DRIFT_WATCH)
    first, last = (sum(milliamps for _, milliamps in part) / len(part) for part in (readings[:3], readings[-3:]))
    if _approaches(readings, 1 if last > first else -1) and abs(last - first) > 2 * _NOISE_MA:
        raise ChipDiffers(f"AverageCurrent settles only slowly: {first:.0f} mA, then {last:.0f} mA.", FILTER_FACT)


def step_response_time(chip: Jtm6002Chip) -> float | None:
    """Return how long AverageCurrent takes to reach its final value after a step just made. None if it does not."""
    for readings in _watch(chip):
        seconds, final = readings[-1]
        # Until a write has taken effect, the reading is steady at its old value.
        if seconds > 2 * (chip.waits.flash_settle + chip.waits.update) and abs(_recent_change(readings)) <= _NOISE_MA:
            return next(at for at, milliamps in readings if abs(milliamps - final) <= _NOISE_MA)
        if seconds > _LONGEST_MEASURED:
            break
    return None
