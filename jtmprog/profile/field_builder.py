"""Build a field's codec from its entry in a profile."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from jtmprog.files import units
from jtmprog.profile import formula
from jtmprog.profile.fields import Basis, Bits, Code, Date, Field, Flags, Number, Text
from jtmprog.profile.schema import FieldSpec
from jtmprog.profile.settings import Common


def build_field(
    name: str, spec: FieldSpec, scale: Fraction, basis: Basis, chip: Common, bits: Mapping[str, Mapping[str, Bits]]
) -> Field:
    letter, size = spec.type[0], int(spec.type[1:])
    common: dict[str, Any] = {
        "name": name,
        "addresses": _addresses(spec, size, low_first=letter not in "SB" and chip.byte_order == "little"),
        "label": spec.label,
        "description": spec.description,
        "owner": spec.owner,
        "basis": basis,
        "unit": spec.unit,
    }
    if letter in "SB":
        text = Text(**common, counted=letter == "S", pad=chip.text_padding if letter == "S" else 0)
        return text if spec.default is None else replace(text, default=text.parse(spec.default))
    common |= _range(spec, letter, size)
    if spec.bits:
        return Flags(**common, bits=bits[spec.bits])
    if letter == "H":
        return Code(**common)
    if letter == "D":
        return Date(**common)
    bias = formula.constant(spec.bias)
    return Number(**common, scale=scale, bias=bias, reciprocal=spec.reciprocal, decimals=spec.decimals)


def _range(spec: FieldSpec, letter: str, size: int) -> dict[str, Any]:
    mask = spec.mask or (1 << 8 * size) - 1
    top = mask // (mask & -mask)
    low, high = (-(top + 1) // 2, top // 2) if letter == "I" else (0, top)
    return {
        "mask": mask,
        "signed": letter == "I",
        "negated": letter == "N",
        "low": low if spec.min is None else max(low, spec.min),
        "high": high if spec.max is None else min(high, spec.max),
        "default": None if spec.default is None else units.integer(spec.default),
    }


def _addresses(spec: FieldSpec, size: int, *, low_first: bool) -> tuple[int, ...]:
    if spec.at is None:
        return ()
    if spec.high_at is not None:
        return spec.high_at, spec.at
    first = (spec.subclass or 0) * 256 + spec.at
    ascending = tuple(range(first, first + size))
    return ascending[::-1] if low_first else ascending
