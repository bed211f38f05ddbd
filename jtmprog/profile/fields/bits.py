"""The codec of fields that are made of named bits."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from jtmprog.files import units
from jtmprog.files.text import squash, suggest
from jtmprog.profile.fields.base import Raw
from jtmprog.profile.fields.numbers import Code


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
    """List the bits that are set, as in `SLEEP TEMPS RSNS=1`."""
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
