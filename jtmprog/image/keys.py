"""The key file. No message here quotes it."""

import hashlib
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path

from jtmprog.image import units
from jtmprog.image.document import Document
from jtmprog.image.text import squash

FORMAT = 1
_SIZES = {"unseal": range(4, 5), "full_access": range(4, 5), "auth": range(16, 17), "access_code": range(1, 17)}


@dataclass(frozen=True, repr=False)
class Keys:
    """Each as stored in the chip, high byte first. One that is None is left as the pack has it."""

    unseal: bytes | None = None
    full_access: bytes | None = None
    auth: bytes | None = None
    access_code: bytes | None = None  # for the JT2002's download command

    def __repr__(self) -> str:
        return f"Keys({', '.join(self.given())})"

    def given(self) -> dict[str, bytes]:
        return {field.name: key for field in fields(self) if (key := getattr(self, field.name)) is not None}

    @cached_property
    def fingerprint(self) -> str:
        """Tells key files apart. Short and slow on purpose: a plain hash of a 32-bit key would give the key away."""
        material = repr(sorted(self.given().items())).encode()
        return hashlib.pbkdf2_hmac("sha256", material, b"jtmprog keys", 100_000)[:3].hex()


def load_keys(path: Path | str) -> Keys:
    document = Document.load(Path(path), secret=True)
    if document.get("format") is not None:
        document.check_format(FORMAT)
    names = {squash(name): name for name in _SIZES}
    keys = {}
    for typed_name, typed in document.data.items():
        name = names.get(squash(typed_name))
        if name is None:
            if squash(typed_name) != "format":
                document.problem((typed_name,), f"Unknown name. Choose from {', '.join(_SIZES)}.", quote=False)
            continue
        with document.at(name):
            key = units.hex_bytes(typed if isinstance(typed, str) else "?")
            if len(key) not in (sizes := _SIZES[name]):
                digits = f"{2 * sizes[0]}" if len(sizes) == 1 else f"{2 * sizes[0]} to {2 * sizes[-1]}"
                raise ValueError(f"This key takes {digits} hex digits, not {2 * len(key)}.")
            keys[name] = key
    document.finish()
    if not keys:
        document.problem((), f"No key is given. Choose from {', '.join(_SIZES)}.")
        document.finish()
    return Keys(**keys)
