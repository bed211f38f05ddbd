"""The codec of text fields."""

import contextlib
from dataclasses import dataclass, replace

from jtmprog.files import units
from jtmprog.files.text import plain
from jtmprog.profile.fields.base import Field, Raw


@dataclass(frozen=True, kw_only=True, eq=False)
class Text(Field):
    """ASCII text, after a length byte if `counted`. Any other content is shown as `hex:...`."""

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
        """Return the byte that fills the rest of the field, or None if it is the chip's usual one."""
        pad = self._pad_of(raw)
        return None if pad == self.pad else pad

    def padded(self, raw: Raw, pad: int) -> bytes:
        return replace(self, pad=pad).wrap(self.content(raw))

    def _pad_of(self, raw: Raw) -> int | None:
        """Return the padding byte, or None unless the bytes are plain text padded with 00, FF or 20."""
        with contextlib.suppress(ValueError):
            retyped = self._parse(self.content(raw).decode("latin-1"))
            if retyped == raw:
                return self.pad
            if self.counted:
                return next((pad for pad in (0x00, 0xFF, 0x20) if self.padded(retyped, pad) == raw), None)
        return None

    def allowed(self) -> str:
        return f"up to {self.capacity} characters"
