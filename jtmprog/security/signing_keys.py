"""Create, load and use secret signing keys, in minisign's format."""

import hashlib
import secrets
import struct
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.kdf.scrypt import Scrypt

from jtmprog.errors import BadInput, Refused
from jtmprog.files.disk import SourceFile, read_input
from jtmprog.security import signing
from jtmprog.security.signing import ED25519, PREHASHED, SECRET_KEY_BYTES, PublicKey, Signature

_SCRYPT, _NO_PASSWORD, _BLAKE2 = b"Sc", b"\0\0", b"B2"
_LAYOUT = struct.Struct("<2s2s2s32sQQ104s")
_SECRET_LAYOUT = struct.Struct("8s32s32s32s")  # key id, seed, public key, checksum
_BLOCK = 8  # scrypt's r
# scrypt with N = 2^17 and p = 1, which takes 128 MiB. minisign's own 1 GiB is more than a small PC can spare.
_OPERATIONS, _MEMORY = 2**22, 2**27
# minisign's own limits, with room to spare. A damaged file must not be able to ask for hours or terabytes.
_MOST_OPERATIONS, _MOST_MEMORY = 2**27, 2**31


class _StoredKey(NamedTuple):
    algorithm: bytes
    protection: bytes
    checksum_algorithm: bytes
    salt: bytes
    operations: int
    memory: int
    secret: bytes

    def is_supported(self) -> bool:
        known = (self.algorithm, self.checksum_algorithm) == (ED25519, _BLAKE2)
        affordable = self.operations <= _MOST_OPERATIONS and self.memory <= _MOST_MEMORY
        return known and affordable and self.protection in (_SCRYPT, _NO_PASSWORD)

    def apply_cipher(self, password: str) -> bytes:
        """Encrypt the secret if it is plain, or decrypt it if it is encrypted."""
        cost, lanes = _scrypt_costs(self.operations, self.memory)
        try:
            stream = Scrypt(self.salt, len(self.secret), cost, _BLOCK, lanes).derive(_as_bytes(password))
        except MemoryError:
            message = f"This key's password needs {self.memory // 2**20} MiB of memory, and that much is not free."
            raise BadInput(message, hint="Close other programs, or use another PC.") from None
        return bytes(a ^ b for a, b in zip(self.secret, stream, strict=True))


@dataclass(frozen=True)
class SecretKey:
    """An Ed25519 key that signs golden images and profile overrides."""

    key_id: bytes
    seed: bytes = field(repr=False)

    @classmethod
    def new(cls) -> "SecretKey":
        return cls(secrets.token_bytes(8), secrets.token_bytes(32))

    def public(self, name: str) -> PublicKey:
        return PublicKey(name, self.key_id, self._public_bytes())

    def sign(self, file: SourceFile, timestamp: int) -> Signature:
        """Sign the exact bytes, so that minisign verifies them. The comment also covers other line endings."""
        key = Ed25519PrivateKey.from_private_bytes(self.seed)
        name = "".join(character if character.isprintable() else "?" for character in file.path.name)
        comment = f"timestamp:{timestamp}\tfile:{name}\thashed\t".encode() + signing.text_tag(file.data)
        of_file = key.sign(signing.prehash(file.data))
        return Signature(PREHASHED, self.key_id, of_file, comment, key.sign(of_file + comment))

    def as_file(self, password: str | None) -> bytes:
        secret = _SECRET_LAYOUT.pack(self.key_id, self.seed, self._public_bytes(), self._checksum())
        if password is None:
            stored = _StoredKey(ED25519, _NO_PASSWORD, _BLAKE2, bytes(32), 0, 0, secret)
            return signing.armoured("minisign secret key with no password", _LAYOUT.pack(*stored))
        stored = _StoredKey(ED25519, _SCRYPT, _BLAKE2, secrets.token_bytes(32), _OPERATIONS, _MEMORY, secret)
        stored = stored._replace(secret=stored.apply_cipher(password))
        return signing.armoured("minisign encrypted secret key", _LAYOUT.pack(*stored))

    @classmethod
    def _unpack(cls, secret: bytes) -> "SecretKey | None":
        key_id, seed, public, checksum = _SECRET_LAYOUT.unpack(secret)
        key = cls(key_id, seed)
        # minisign leaves the checksum zero in a key with no password.
        return key if public == key._public_bytes() and checksum in (key._checksum(), bytes(32)) else None

    @classmethod
    def load(cls, path: Path, ask_password: Callable[[], str]) -> "SecretKey":
        """Read a secret key. `ask_password` is called only if the key has a password."""
        stored = _read(path)
        if stored.protection == _NO_PASSWORD:
            key = cls._unpack(stored.secret)
            if key is None:
                raise _not_a_key(path)
            return key
        key = cls._unpack(stored.apply_cipher(ask_password()))
        if key is None:
            raise Refused(f"The password does not open {path}.", kind="wrong-password", hint="Nothing was signed.")
        return key

    def _public_bytes(self) -> bytes:
        return Ed25519PrivateKey.from_private_bytes(self.seed).public_key().public_bytes_raw()

    def _checksum(self) -> bytes:
        return hashlib.blake2b(ED25519 + self.key_id + self.seed + self._public_bytes(), digest_size=32).digest()


def _read(path: Path) -> _StoredKey:
    packed = signing.unarmoured(read_input(path))
    if len(packed) != SECRET_KEY_BYTES:
        raise _not_a_key(path)
    stored = _StoredKey(*_LAYOUT.unpack(packed))
    if not stored.is_supported():
        raise _not_a_key(path)
    return stored


def _not_a_key(path: Path) -> BadInput:
    hint = "Name the file that `jtmprog keys new --signing` or minisign made, and not the .pub beside it."
    return BadInput(f"{path} is not a secret key for signing, or is damaged.", kind="bad-file", hint=hint)


def _as_bytes(password: str) -> bytes:
    # A terminal or variable that is not UTF-8 gives the bytes that minisign would have read.
    return password.encode(errors="surrogateescape")


def _scrypt_costs(operations: int, memory: int) -> tuple[int, int]:
    """Convert the file's two limits to scrypt's N and p, as libsodium does."""
    operations = max(operations, 2**15)
    if operations < memory // 32:
        return _power_of_two_within(operations // (4 * _BLOCK)), 1
    cost = _power_of_two_within(memory // (128 * _BLOCK))
    return cost, operations // (4 * cost * _BLOCK) or 1


def _power_of_two_within(limit: int) -> int:
    return 1 << (max(limit, 2).bit_length() - 1)
