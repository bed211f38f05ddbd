"""Read and generate a product's pack keys, and derive per-pack keys. No message here quotes a key."""

import hashlib
import secrets
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from jtmprog.errors import BadInput
from jtmprog.files import units
from jtmprog.files.disk import read_input
from jtmprog.files.document import Document
from jtmprog.files.text import decode, squash

FORMAT = 2  # format 1 has no `master`
_AUTH_BYTES = 16
_MASTER_BYTES = 32
_SEED_BYTES = 16  # what one access key is made from
_SIZES = {  # the fewest and the most bytes
    "unseal": (4, 4),
    "full_access": (4, 4),
    "auth": (_AUTH_BYTES, _AUTH_BYTES),
    "access_code": (1, 16),
    "master": (_MASTER_BYTES, _MASTER_BYTES),
}
_ACCESS_KEYS = ("unseal", "full_access")
# An access key reaches the chip as two Control() words. The JTM6002's subcommands lie below 0x0100, among others that
# only its sister chips document. The SH366002 also obeys 0x55FF, and TI's gauges enter their boot ROM on 0x0F00.
_COMMAND_WORDS = frozenset([*range(0x0100), 0x0F00, 0x55FF])


@dataclass(frozen=True, repr=False)
class Keys:
    """A product's keys, each as the chip stores it, high byte first. A key that is None is not changed in the pack."""

    unseal: bytes | None = None
    full_access: bytes | None = None
    auth: bytes | None = None
    access_code: bytes | None = None  # for the JT2002's download command
    master: bytes | None = None  # `unseal` and `full_access` are derived from it. It is never sent to a chip
    derived_from: "Keys | None" = field(default=None, compare=False)

    def __repr__(self) -> str:
        return f"Keys({', '.join(self._all())})"

    def given(self) -> dict[str, bytes]:
        """Return the keys that are written to a chip, by name."""
        return {name: key for name, key in self._all().items() if name != "master"}

    def _all(self) -> dict[str, bytes]:
        return {name: getattr(self, name) for name in _SIZES if getattr(self, name) is not None}

    @property
    def per_pack(self) -> bool:
        """Whether the unseal and full-access keys depend on the barcode. If so, `for_pack` derives them."""
        return self.master is not None

    def for_pack(self, barcode: str) -> "Keys":
        """Derive the keys of the pack with this barcode. Shipped packs depend on every detail: see docs/keys.md."""
        if self.master is None:
            return self
        # Only a to z are folded, since Unicode's case tables change between versions.
        context = barcode.encode(errors="replace").strip(b" \0").upper()
        if not context:
            raise BadInput(
                "Each pack has its own keys, and this pack's barcode is not known.",
                kind="bad-barcode",
                hint="Give --serial.",
            )
        return replace(
            self,
            unseal=_derive(self.master, b"jtmprog unseal", context),
            full_access=_derive(self.master, b"jtmprog full_access", context),
            master=None,
            derived_from=self,
        )

    @cached_property
    def fingerprint(self) -> str:
        """Six hex digits that identify the key file. A long or fast hash would reveal a 32-bit key to a search."""
        if self.derived_from is not None:
            return self.derived_from.fingerprint
        material = repr(sorted(self._all().items())).encode()
        return hashlib.pbkdf2_hmac("sha256", material, b"jtmprog keys", 100_000)[:3].hex()

    @property
    def warnings(self) -> list[str]:
        return [
            f"One half of the {name} key is a word that this chip or a sister chip may obey as a command, and then a "
            "sealed pack could never be opened. Make keys for new packs with `jtmprog keys new`."
            for name, key in self.given().items()
            if name in _ACCESS_KEYS and _has_command_word(key)
        ]

    def as_file(self) -> str:
        """Return the text of a key file, in the oldest format that can hold these keys."""
        if self.per_pack:
            heading = ["# Each pack's unseal and full-access keys come from `master` and its barcode.", "format: 2"]
        else:
            heading = ["format: 1"]
        lines = [
            "# Keys for jtmprog. Keep this file secret, and keep a copy: no sealed pack can be opened without it.",
            *heading,
            *(f'{name}: "0x{key.hex().upper()}"' for name, key in self._all().items()),
        ]
        return "\n".join(lines) + "\n"


def new_keys(*, per_pack: bool = False) -> Keys:
    auth = secrets.token_bytes(_AUTH_BYTES)
    if per_pack:
        return Keys(auth=auth, master=secrets.token_bytes(_MASTER_BYTES))
    return Keys(_access_key(secrets.token_bytes(_SEED_BYTES)), _access_key(secrets.token_bytes(_SEED_BYTES)), auth)


def _access_key(seed: bytes) -> bytes:
    """Make a key of four bytes from 0x01 to 0xFE. Every command word has a 0x00 or 0xFF, so neither half is one."""
    words = [int.from_bytes(seed[start : start + 4], "big") for start in range(0, _SEED_BYTES, 4)]
    return bytes(1 + word % 254 for word in words)


def _has_command_word(key: bytes) -> bool:
    return any(int.from_bytes(half, "big") in _COMMAND_WORDS for half in (key[:2], key[2:]))


def _derive(master: bytes, label: bytes, context: bytes) -> bytes:
    """Derive an access key by NIST SP 800-108 in counter mode, with HMAC-SHA-256."""
    # Imported here, so that commands with ordinary keys start without it.
    from cryptography.hazmat.primitives import hashes
    from cryptography.hazmat.primitives.kdf import kbkdf

    function = kbkdf.KBKDFHMAC(
        algorithm=hashes.SHA256(),
        mode=kbkdf.Mode.CounterMode,
        length=_SEED_BYTES,
        rlen=4,
        llen=4,
        location=kbkdf.CounterLocation.BeforeFixed,
        label=label,
        context=context,
        fixed=None,
    )
    return _access_key(function.derive(master))


def load_keys(path: Path | str) -> Keys:
    """Read a key file. Raise `BadInput` with all of its errors."""
    text = decode(read_input(Path(path)), str(path))
    if text.startswith("untrusted comment:"):
        hint = "A product's keys come from `jtmprog keys new`, without --signing."
        raise BadInput(f"{path} is for signing images, and opens no pack.", kind="bad-file", hint=hint)
    document = Document(text, str(path), secret=True)
    if document.get("format") is not None:
        document.check_format(FORMAT)
    keys = _read_keys(document)
    if "master" in keys:
        for name in keys.keys() & _ACCESS_KEYS:
            document.problem((name,), "With a master, each pack has its own. Keep this key in a file of its own.")
    document.finish()
    if not keys:
        document.problem((), f"No key is given. Choose from {', '.join(_SIZES)}.")
        document.finish()
    return Keys(**keys, derived_from=None)


def _read_keys(document: Document) -> dict[str, bytes]:
    names = {squash(name): name for name in _SIZES}
    keys = {}
    for typed_name, typed in document.data.items():
        name = names.get(squash(typed_name))
        if name:
            with document.at(name):
                keys[name] = _parse_key(typed, *_SIZES[name])
        elif squash(typed_name) != "format":
            document.problem((typed_name,), f"Unknown name. Choose from {', '.join(_SIZES)}.", quote=False)
    return keys


def _parse_key(typed: object, fewest: int, most: int) -> bytes:
    key = units.hex_bytes(typed if isinstance(typed, str) else "?")
    if not fewest <= len(key) <= most:
        digits = f"{2 * most}" if fewest == most else f"{2 * fewest} to {2 * most}"
        raise ValueError(f"This key takes {digits} hex digits, not {2 * len(key)}.")
    return key
