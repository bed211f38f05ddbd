"""Parse and format numbers with units, exactly. Each parser raises `ValueError` with a sentence for the user."""

import re
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Any

from pydantic import BeforeValidator, WithJsonSchema

from jtmprog.files.size_limits import QUANTITY
from jtmprog.files.text import plain

_MILLI, _MICRO = Fraction(1, 1000), Fraction(1, 1_000_000)
_PREFIXED = {"V": ["v"], "A": ["a"], "Ah": ["ah"], "Wh": ["wh"], "W": ["w"], "Ω": ["ω", "ohm", "ohms"], "s": ["s"]}
# Spelling in lower case without spaces: (dimension, size). Nothing here is ever mega, so `MV` can only be mV.
_UNITS: dict[str, tuple[str, Fraction]] = {
    **{
        prefix + spelling: (dimension, size)
        for dimension, spellings in _PREFIXED.items()
        for spelling in spellings
        for prefix, size in (("", Fraction(1)), ("m", _MILLI), ("μ", _MICRO), ("u", _MICRO))
    },
    **dict.fromkeys(("sec", "secs", "second", "seconds"), ("s", Fraction(1))),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), ("s", Fraction(60))),
    **dict.fromkeys(("°c", "c", "degc", "deg.c", "celsius"), ("°C", Fraction(1))),
    **dict.fromkeys(("%", "percent"), ("%", Fraction(1))),
    **dict.fromkeys(("%/day", "%/d"), ("%/day", Fraction(1))),
    **dict.fromkeys(("", "count", "counts", "cycle", "cycles", "num"), ("", Fraction(1))),
    "hz": ("Hz", Fraction(1)),
    "khz": ("Hz", Fraction(1000)),
}
_RUSSIAN = {"в": "v", "мв": "mv", "мкв": "uv", "а": "a", "ма": "ma", "ач": "ah", "мач": "mah", "мвтч": "mwh"}
_RUSSIAN |= {"втч": "wh", "мом": "mohm", "с": "s", "мин": "min", "°с": "°c"}
_NUMBER = re.compile(r"([+-]?) ?(\d[\d.,]*|\.\d+) *(.*)", re.ASCII | re.DOTALL)


def _unit(spelling: str) -> tuple[str, Fraction] | None:
    lower = plain(spelling).lower().replace(" ", "")
    return _UNITS.get(_RUSSIAN.get(lower, lower))


def is_unit(spelling: str) -> bool:
    return _unit(spelling) is not None


def is_in(spelling: str, unit: str) -> bool:
    """Return whether two units measure the same quantity."""
    one, other = _unit(spelling), _unit(unit)
    return one is not None and other is not None and one[0] == other[0]


def split(text: str) -> tuple[Fraction, str]:
    """Split text into its number and its unit as typed. A leading zero is not octal."""
    typed = plain(text)
    if len(typed) > QUANTITY.most:
        raise ValueError(f"This is too long to be a number: the limit is {QUANTITY}.")
    hexadecimal = re.fullmatch(r"(-?0[xX][0-9a-fA-F]+)(?: +(.*))?", typed)
    if hexadecimal:
        return Fraction(int(hexadecimal[1], 16)), hexadecimal[2] or ""
    match = _NUMBER.fullmatch(typed)
    if not match:
        raise ValueError(f"{text!r} is not a number.")
    sign, digits, unit = match.groups()
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits):
        whole, decimal = digits.replace(",", ""), digits.replace(",", ".")
        raise ValueError(f"{text!r} could mean {whole} or {decimal}. Write it without the comma.")
    if not re.fullmatch(r"\d*[.,]?\d*", digits) or unit[:1].isdigit():
        raise ValueError(f"{text!r} is not a plain number. Write it without thousands separators.")
    return Fraction(sign + digits.replace(",", ".")), unit


def quantity(text: str, unit: str, *, bare: bool = False) -> Fraction:
    """Return the value in `unit`. With `bare`, a number without a unit is in `unit` already."""
    number, typed = split(text)
    if re.match(r"[+-]?[1-9]\d{0,2}\.000(?!\d)", plain(text)) and (typed or unit)[:1] in ("m", "м"):
        raise ValueError(f"{text!r} could mean {number} or {number * 1000}. Write it without the point.")
    if typed:
        return number * _ratio(text, typed, unit)
    if unit and not bare and number:
        raise ValueError(f"{text!r} needs its unit, such as {unit}.")
    return number


def _ratio(text: str, typed: str, unit: str) -> Fraction:
    given, wanted = _unit(typed), _unit(unit)
    if given is None or wanted is None or given[0] != wanted[0]:
        raise ValueError(f"{text!r} is not in {unit} or a unit like it." if unit else f"{text!r} takes no unit.")
    return given[1] / wanted[1]


def integer(text: str) -> int:
    number = quantity(text, "")
    if number.denominator != 1:
        raise ValueError(f"{text!r} is not a whole number.")
    return int(number)


def boolean(text: str) -> bool:
    word = plain(text).lower()
    if word not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
        raise ValueError(f"{text!r} is neither true nor false.")
    return word in ("true", "yes", "on", "1")


def hex_bytes(text: str) -> bytes:
    """Parse `0A1B`, `0x0A1B`, `0a 1b` or `0x0A, 0x1B`. The error does not quote the text, which may be a key."""
    groups = [re.sub("^0[xX]", "", group) for group in re.split(r"[\s,:_-]+", plain(text)) if group]
    if not all(re.fullmatch(r"(?:[0-9a-fA-F]{2})+", group) for group in groups):
        raise ValueError("This is not hex: each byte takes two digits of 0-9 and A-F.")
    return bytes.fromhex("".join(groups))


def show(value: Fraction | float, unit: str = "", decimals: int = 6) -> str:
    """Format a value such as `4.2 V`, with no exponent and no trailing zeros."""
    rounded = round(Fraction(value), decimals)
    number = f"{(Decimal(rounded.numerator) / Decimal(rounded.denominator)).normalize():f}"
    return f"{number} {unit}".rstrip()


def in_unit(unit: str) -> BeforeValidator:
    """Return a pydantic validator that parses text as a quantity in `unit`."""

    def read(value: Any) -> Any:
        return float(quantity(value, unit)) if isinstance(value, str) else value

    return BeforeValidator(read)


def _typed_as(*types: str) -> WithJsonSchema:
    return WithJsonSchema({"type": list(types)})


# For the models of files that users write, in which every scalar arrives as text.
Millivolts = Annotated[float, in_unit("mV"), _typed_as("string")]
Milliamps = Annotated[float, in_unit("mA"), _typed_as("string")]
MilliampHours = Annotated[float, in_unit("mAh"), _typed_as("string")]
Milliohms = Annotated[float, in_unit("mΩ"), _typed_as("string")]
Celsius = Annotated[float, in_unit("°C"), _typed_as("string")]
Seconds = Annotated[float, in_unit("s"), _typed_as("string")]
Percent = Annotated[float, in_unit("%"), _typed_as("string")]
# Where a list is expected, one item needs no brackets.
OneOrMore = BeforeValidator(lambda value: [value] if isinstance(value, str) else value)
Label = Annotated[str, _typed_as("string", "number")]
Integer = Annotated[int, BeforeValidator(lambda value: integer(value) if isinstance(value, str) else value)]
Boolean = Annotated[bool, BeforeValidator(lambda value: boolean(value) if isinstance(value, str) else value)]
