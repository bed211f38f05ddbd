"""Read long times, such as `72 h` or `3 days`, and rates, such as `2 mV/day`."""

from fractions import Fraction
from typing import Annotated, Any

from pydantic import BeforeValidator, WithJsonSchema

from jtmprog.files import units
from jtmprog.files.text import plain

HOUR = 3600
DAY = 24 * HOUR
_LONG_UNITS = {
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), HOUR),
    **dict.fromkeys(("d", "day", "days"), DAY),
    **dict.fromkeys(("week", "weeks"), 7 * DAY),
}


def seconds(text: str) -> Fraction:
    """Return a time in seconds. Raises `ValueError`."""
    number, unit = units.split(text)
    if unit.lower() in _LONG_UNITS:
        return number * _LONG_UNITS[unit.lower()]
    if number and not units.is_in(unit, "s"):
        raise ValueError(f"{text!r} is not a time. Write it as 30 s, 72 h or 3 days.")
    return units.quantity(text, "s")


def millivolts_a_day(text: str) -> Fraction:
    """Return a rate such as `2 mV/day` or `0.1 mV/h` in mV a day. Raises `ValueError`."""
    voltage, _, period = plain(text).partition("/")
    length = _LONG_UNITS.get(period.strip().lower())
    if length is None:
        raise ValueError(f"{text!r} is not a rate. Write it as 2 mV/day.")
    return units.quantity(voltage.strip(), "mV") * DAY / length


def _read_duration(value: Any) -> Any:
    return float(seconds(value)) if isinstance(value, str) else value


def _read_rate(value: Any) -> Any:
    return float(millivolts_a_day(value)) if isinstance(value, str) else value


# For the models of files that users write.
Duration = Annotated[float, BeforeValidator(_read_duration), WithJsonSchema({"type": ["string"]})]  # in seconds
MillivoltsADay = Annotated[float, BeforeValidator(_read_rate), WithJsonSchema({"type": ["string"]})]
