"""Field codecs: between what a person types, the raw value, and the bytes in a chip.

A raw value is an integer count, or for text all the bytes that the field occupies. `parse` raises `ValueError` with a
sentence for the user, and `parse(show(raw)) == raw` for every raw value that the field allows, once a
text has been given its `padding`.
"""

import contextlib
import datetime
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any, Literal

from jtmprog.image import units
from jtmprog.image.text import plain, squash, suggest

Raw = int | bytes
Memory = dict[int, int]  # bytes by address. A data-flash address is subclass x 256 + offset
Basis = Literal["datasheet", "related", "assumed"]
# `calibration`, `identity` and `usage` belong to one pack. A `mark` is a constant that says the data is valid.
Owner = Literal["model", "mark", "calibration", "identity", "usage", "secret"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Field:
    name: str
    addresses: tuple[int, ...]  # a number's are high byte first. Empty: a fact about the board that no byte stores
    label: str = ""
    description: str = ""
    owner: Owner = "model"
    basis: Basis = "datasheet"
    default: Raw | None = None
    unit: str = ""

    @property
    def per_pack(self) -> bool:
        return self.owner in ("calibration", "identity", "usage")

    def parse(self, typed: Any) -> Raw:
        if not isinstance(typed, str):
            raise ValueError("Expected one value here. Put text that starts with { or [ in quotes.")
        return self._parse(typed)

    def _parse(self, typed: str) -> Raw:
        raise NotImplementedError

    def show(self, raw: Raw) -> str:
        raise NotImplementedError

    def show_beside(self, raw: Raw, other: Raw | None) -> str:
        """With whatever it takes to tell it from the other."""
        return self.show(raw)

    def allowed(self) -> str:
        raise NotImplementedError

    def get(self, memory: Mapping[int, int]) -> Raw | None:
        """None if a byte of it is not known."""
        try:
            return self._decode(bytes(map(memory.__getitem__, self.addresses))) if self.addresses else None
        except KeyError:
            return None

    def _decode(self, stored: bytes) -> Raw:
        return stored

    def put(self, memory: Memory, raw: Raw) -> None:
        assert isinstance(raw, bytes)
        memory.update(zip(self.addresses, raw, strict=True))


@dataclass(frozen=True, kw_only=True, eq=False)
class Text(Field):
    """ASCII, after a length byte if `counted`. Anything else that the bytes may hold is spelt `hex:...`."""

    counted: bool = True
    pad: int = 0

    @property
    def capacity(self) -> int:
        return len(self.addresses) - 1 if self.counted else len(self.addresses)

    def wrap(self, content: bytes) -> bytes:
        if len(content) > self.capacity:
            raise ValueError(f"That is {len(content)} bytes long, and the field holds {self.capacity}.")
        padded = content.ljust(self.capacity, bytes([self.pad]))
        return bytes([len(content)]) + padded if self.counted else padded

    def content(self, raw: Raw) -> bytes:
        assert isinstance(raw, bytes)
        return raw[1 : 1 + raw[0]] if self.counted else raw.rstrip(bytes([self.pad]))

    def from_text(self, text: str) -> bytes:
        if not text.isascii():
            text = plain(text)
        if not (text.isascii() and text.isprintable()):
            raise ValueError(f"{text!r} is not plain ASCII text.")
        return self.wrap(text.encode())

    def _parse(self, typed: str) -> bytes:
        if not typed.startswith("hex:"):
            return self.from_text(typed)
        stored = units.hex_bytes(typed[4:])
        if len(stored) > len(self.addresses):
            raise ValueError(f"That is {len(stored)} bytes long, and the field holds {len(self.addresses)}.")
        return stored.ljust(len(self.addresses), bytes([self.pad]))

    def show(self, raw: Raw) -> str:
        assert isinstance(raw, bytes)
        return "hex:" + raw.hex().upper() if self._pad_of(raw) is None else self.content(raw).decode("latin-1")

    def show_beside(self, raw: Raw, other: Raw | None) -> str:
        if other is None or raw == other or self.show(raw) != self.show(other):
            return self.show(raw)
        return f"{self.show(raw)} (padded with {self._pad_of(raw):02X})"

    def padding(self, raw: Raw) -> int | None:
        """The byte that fills the rest of the field, where that is not the usual one."""
        pad = self._pad_of(raw)
        return None if pad == self.pad else pad

    def padded(self, raw: Raw, pad: int) -> bytes:
        return replace(self, pad=pad).wrap(self.content(raw))

    def _pad_of(self, raw: Raw) -> int | None:
        """None if the bytes are anything but plain text, filled up with one of the usual bytes."""
        with contextlib.suppress(ValueError):
            retyped = self._parse(self.content(raw).decode("latin-1"))
            if retyped == raw:
                return self.pad
            if self.counted:
                return next((pad for pad in (0x00, 0xFF, 0x20) if self.padded(retyped, pad) == raw), None)
        return None

    def allowed(self) -> str:
        return f"up to {self.capacity} characters"


@dataclass(frozen=True, kw_only=True, eq=False)
class Integer(Field):
    """The bits of `mask`, in bytes that other fields may share."""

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
    """value = count x scale + bias, or scale / count if `reciprocal`."""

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
        """Whether it is in range, to the nearest count."""
        return self._lowest <= round(self._exact_count(value)) <= self.high

    @property
    def whole_units(self) -> bool:
        """Whether a count is one of its unit, so that a bare number can mean only one thing."""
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


@dataclass(frozen=True)
class Bits:
    """One named bit, or a run of them, in a word."""

    low: int
    high: int
    description: str = ""
    choices: tuple[str, ...] = ()

    @property
    def mask(self) -> int:
        return (2 << self.high) - (1 << self.low)

    def of(self, word: int) -> int:
        return (word & self.mask) >> self.low


def describe_bits(word: int, bits: Mapping[str, Bits]) -> str:
    """`SLEEP TEMPS RSNS=1`."""
    parts = []
    for name, each in bits.items():
        value = each.of(word)
        if value and each.high == each.low:
            parts.append(name.upper())
        elif value:
            parts.append(f"{name.upper()}={each.choices[value] if value < len(each.choices) else value}")
    return " ".join(parts)


@dataclass(frozen=True, kw_only=True, eq=False)
class Flags(Code):
    """A bit field. Bits that are not named keep their default, reserved ones included."""

    bits: Mapping[str, Bits] = field(default_factory=dict)

    def parse(self, typed: Any) -> Raw:
        return self.change(self.default or 0, typed) if isinstance(typed, dict) else super().parse(typed)

    def change(self, raw: Raw, settings: Mapping[str, Any]) -> int:
        assert isinstance(raw, int)
        names = {squash(name): name for name in self.bits}
        problems = []
        for typed_name, typed in settings.items():
            try:
                if squash(typed_name) not in names:
                    raise ValueError(f"There is no such bit. {suggest(typed_name, self.bits)}")
                bits = self.bits[names[squash(typed_name)]]
                self._refuse_seal(bits.mask)
                value = units.boolean(str(typed)) if bits.high == bits.low else units.integer(str(typed))
                if not 0 <= value <= bits.of(bits.mask):
                    raise ValueError(f"{typed} is outside the allowed range, 0 to {bits.of(bits.mask)}.")
                raw = raw & ~bits.mask | value << bits.low
            except ValueError as error:
                problems.append(f"{typed_name}: {error}")
        if problems:
            raise ValueError(" ".join(problems))
        return raw

    def _count(self, typed: str) -> int:
        try:
            return super()._count(typed)
        except ValueError as error:
            raise ValueError(f"{error} The bits can also be named, as {{bit: true}}.") from None

    def in_range(self, count: int, typed: str) -> int:
        self._refuse_seal(super().in_range(count, typed))
        return count

    def _refuse_seal(self, bits: int) -> None:
        if bits & ~self.mask:
            raise ValueError("SEAL is never a field: leave that bit out, and write `seal: true` in the image.")

    def allowed(self) -> str:
        return "bits " + ", ".join(name for name, bits in self.bits.items() if bits.mask & self.mask)


@dataclass(frozen=True, kw_only=True, eq=False)
class Date(Integer):
    """The SBS date: (year - 1980) x 512 + month x 32 + day."""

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
