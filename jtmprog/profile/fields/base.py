"""The base class of the field codecs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

Raw = int | bytes
Memory = dict[int, int]  # bytes by address. A data-flash address is subclass x 256 + offset
Basis = Literal["datasheet", "confirmed", "related", "assumed"]
# `calibration`, `identity` and `usage` belong to one pack. A `mark` is a constant that says the data is valid.
Owner = Literal["model", "mark", "calibration", "identity", "usage", "secret"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Field:
    """One named value in a gauge's data flash or EEPROM, with its codec."""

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
        """Show a value with enough detail to tell it from `other`."""
        return self.show(raw)

    def allowed(self) -> str:
        raise NotImplementedError

    def get(self, memory: Mapping[int, int]) -> Raw | None:
        """Read the field from memory. Return None if one of its bytes is unknown."""
        try:
            return self._decode(bytes(map(memory.__getitem__, self.addresses))) if self.addresses else None
        except KeyError:
            return None

    def _decode(self, stored: bytes) -> Raw:
        return stored

    def put(self, memory: Memory, raw: Raw) -> None:
        assert isinstance(raw, bytes)
        memory.update(zip(self.addresses, raw, strict=True))
