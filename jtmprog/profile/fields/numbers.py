"""The codecs of numeric fields: quantities, hex codes and dates."""

import datetime
import math
import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache

from jtmprog.files import units
from jtmprog.files.text import plain
from jtmprog.profile.fields.base import Field, Memory, Raw


@dataclass(frozen=True, kw_only=True, eq=False)
class Integer(Field):
    """A count that is stored in the bits of `mask`. Other fields may share its bytes."""

    mask: int
    signed: bool = False
    negated: bool = False  # the two's complement of the count is what is stored
    low: int
    high: int

    @cached_property
    def _shift(self) -> int:
        return (self.mask & -self.mask).bit_length() - 1

    def _decode(self, stored: bytes) -> int:
        count, full = (int.from_bytes(stored, "big") & self.mask) >> self._shift, self.mask >> self._shift
        if self.negated:
            return -count & full
        return count - full - 1 if self.signed and count > full >> 1 else count

    def put(self, memory: Memory, raw: Raw) -> None:
        assert isinstance(raw, int)
        if self.addresses:
            old = int.from_bytes(bytes([memory.get(address, 0) for address in self.addresses]), "big")
            new = old & ~self.mask | (-raw if self.negated else raw) << self._shift & self.mask
            memory.update(zip(self.addresses, new.to_bytes(len(self.addresses), "big"), strict=True))

    def _parse(self, typed: str) -> int:
        if not typed.strip():
            raise ValueError(f"No value is given; it takes {self.allowed()}.")
        count = units.integer(typed[4:]) if typed.startswith("raw:") else self._count(typed)
        return self.in_range(count, typed)

    def in_range(self, count: int, typed: str) -> int:
        if not self.low <= count <= self.high:
            raise ValueError(f"{typed} is outside the allowed range, {self.allowed()}.")
        return count

    def _count(self, typed: str) -> int:
        raise NotImplementedError

    def number(self, raw: Raw) -> Fraction:
        assert isinstance(raw, int)
        return Fraction(raw)

    def allowed(self) -> str:
        return f"{self.show(self.low)} to {self.show(self.high)}"


@dataclass(frozen=True, kw_only=True, eq=False)
class Number(Integer):
    """A quantity with a unit: count x scale + bias, or scale / count if `reciprocal`."""

    scale: Fraction = Fraction(1)
    bias: Fraction = Fraction(0)
    reciprocal: bool = False
    decimals: int = 6  # enough to tell any two counts apart

    def number(self, raw: Raw) -> Fraction:
        assert isinstance(raw, int)
        return self.scale / raw if self.reciprocal else raw * self.scale + self.bias

    @property
    def _lowest(self) -> int:
        return max(self.low, 1) if self.reciprocal else self.low

    def _exact_count(self, value: Fraction) -> Fraction:
        if self.reciprocal:
            return self.scale / value if value else Fraction(self.high + 1)
        return (value - self.bias) / self.scale

    def nearest(self, value: Fraction) -> int:
        return min(max(round(self._exact_count(value)), self._lowest), self.high)

    def holds(self, value: Fraction) -> bool:
        """Return whether a value is in range, to the nearest count."""
        return self._lowest <= round(self._exact_count(value)) <= self.high

    @property
    def whole_units(self) -> bool:
        """Whether one count equals one unit, so that a number without a unit is unambiguous."""
        return self.scale == 1 and not self.bias and not self.reciprocal

    def _count(self, typed: str) -> int:
        number, unit = units.split(typed)
        if not self.whole_units and not unit and (number or self.bias):
            raise ValueError(
                f"{typed} needs its unit, such as {self.unit}: the chip stores a scaled count, so a bare number "
                "could mean either."
            )
        return self._count_of(units.quantity(typed, self.unit, bare=True), typed)

    def _count_of(self, value: Fraction, typed: str) -> int:
        exact = self._exact_count(value)
        neighbours = (math.floor(exact), math.ceil(exact))
        counts = [count for count in neighbours if count or not self.reciprocal]
        for count in counts:
            if value in (self.number(count), round(self.number(count), self.decimals)):
                return count
        for count in neighbours:
            self.in_range(count if count in counts else self.low - 1, typed)
        below, above = (self.show(count) for count in sorted(counts, key=self.number))
        raise ValueError(f"The field cannot hold {typed} exactly; the nearest values are {below} and {above}.")

    def show(self, raw: Raw) -> str:
        if self.reciprocal and not raw:
            return "raw:0"
        return _shown(self, raw)

    def allowed(self) -> str:
        ends = sorted((self._lowest, self.high), key=self.number)
        return f"{self.show(ends[0])} to {self.show(ends[1])}"


@lru_cache(maxsize=4096)  # a line shows the same values for every pack, and exact arithmetic is slow
def _shown(number: Number, raw: Raw) -> str:
    return units.show(number.number(raw), number.unit, number.decimals)


@dataclass(frozen=True, kw_only=True, eq=False)
class Code(Integer):
    """A number that is shown, and typed, in hex."""

    def _count(self, typed: str) -> int:
        text = plain(typed)
        if re.fullmatch(r"[1-9]\d+", text):
            raise ValueError(f"{typed} could be decimal or hex. Write 0x and the hex digits.")
        if re.fullmatch(r"0[bB][01]+", text):
            raise ValueError(f"{typed} could be binary or hex. Write 0x and the hex digits.")
        if not re.fullmatch(r"(0[xX])?[0-9a-fA-F]+", text):
            raise ValueError(f"{typed!r} is not a hex number.")
        return int(text, 16)

    def show(self, raw: Raw) -> str:
        assert isinstance(raw, int)
        return f"0x{raw:0{2 * len(self.addresses)}X}"


@dataclass(frozen=True, kw_only=True, eq=False)
class Date(Integer):
    """A date in the SBS encoding: (year - 1980) x 512 + month x 32 + day."""

    def _count(self, typed: str) -> int:
        match = re.fullmatch(r"(\d{4})[-/.]?(\d\d|\d(?=[-/.]))[-/.]?(\d\d?)(?:[T ]00:00(?::00)?)?", plain(typed))
        try:
            day = datetime.date(*map(int, match.groups() if match else (0, 0, 0)))
        except ValueError:
            raise ValueError(f"{typed!r} is not a date. Write it as 2026-05-31.") from None
        return (day.year - 1980) * 512 + day.month * 32 + day.day

    def show(self, raw: Raw) -> str:
        assert isinstance(raw, int)
        return show_date(raw)

    def allowed(self) -> str:
        return "1980-01-01 to 2107-12-31"


def show_date(word: int) -> str:
    try:
        return datetime.date(1980 + (word >> 9), word >> 5 & 15, word & 31).isoformat()
    except ValueError:
        return f"raw:{word}"
