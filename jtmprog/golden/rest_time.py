"""Calculate how uncertain a self-discharge measurement is, and how long a pack must rest for it."""

from jtmprog.files.durations import DAY
from jtmprog.profile.chemistry import Chemistry

METER_ERROR_MV = 0.3  # of one cell's reading. Assumed: a 6½-digit meter within its yearly calibration
ROOM_CHANGE_KELVIN = 5  # between the two tests. A rest must be long enough to allow for this much
THERMOMETER_ERROR_KELVIN = 1  # of the difference between two readings
RELAXATION_MV = 5  # how far a cell may rise by itself after a reading. Assumed
# The uncertainty may be this share of the drop that the limit allows. A cell that leaks at twice the limit then
# always fails, and one that leaks at a fifth of it always passes.
LARGEST_SHARE = 0.8


def drop_uncertainty(
    chemistry: Chemistry, reading_error_mv: float, kelvin: float = ROOM_CHANGE_KELVIN, load_error_mv: float = 0
) -> float:
    """Return how far out, in mV, the difference between two rest voltages of one cell may be.

    Temperature moves a rest voltage either way, depending on the charge, so it cannot be corrected for.
    """
    by_temperature = chemistry.shift_per_kelvin * (abs(kelvin) + THERMOMETER_ERROR_KELVIN)
    return 2 * reading_error_mv + by_temperature + load_error_mv


def shortest_rest(limit_mv_a_day: float, uncertainty_mv: float) -> float:
    """Return the seconds after which this limit can be judged."""
    return DAY * uncertainty_mv / (LARGEST_SHARE * limit_mv_a_day)
