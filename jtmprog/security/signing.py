"""Public keys and detached signatures, in minisign's formats. `keys_signing` has the secret half."""

import base64
import binascii
import codecs
import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from jtmprog.errors import BadInput, Refused
from jtmprog.files.disk import SourceFile, read_input
from jtmprog.files.text import decode

ED25519 = b"Ed"  # of a key; and of a signature over the file itself, as minisign made them before 0.10
PREHASHED = b"ED"  # of a signature over the file's BLAKE2b-512
SECRET_KEY_BYTES = 158
_PUBLIC_KEY_BYTES = 42
_SIGNATURE_BYTES = 74
_UNTRUSTED = re.compile(rb"untrusted\W+comment")  # a mail program may have changed its space
_TRUSTED = b"trusted comment: "
_SIGN_AGAIN = "Fetch the released file and its signature again, or have it signed with `jtmprog golden sign`."


@dataclass(frozen=True)
class PublicKey:
    name: str  # of its file
    key_id: bytes
    key: bytes

    @property
    def id(self) -> str:
        return shown_id(self.key_id)

    @property
    def signer(self) -> str:
        """As a record names it. Anyone can choose the file's name; the id is the key's own."""
        return f"{self.name} ({self.id})"

    def as_file(self) -> bytes:
        return armoured(f"minisign public key {self.id}", ED25519 + self.key_id + self.key)

    def verifies(self, signature: bytes, message: bytes) -> bool:
        # Imported here, so that a station with no trusted keys starts without it.
        from cryptography.exceptions import InvalidSignature
        from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

        try:
            Ed25519PublicKey.from_public_bytes(self.key).verify(signature, message)
        except InvalidSignature:
            return False
        return True


@dataclass(frozen=True)
class Signature:
    algorithm: bytes
    key_id: bytes
    of_file: bytes
    comment: bytes  # the trusted one
    of_comment: bytes  # signs `of_file` and `comment` together

    @classmethod
    def parse(cls, data: bytes) -> "Signature | None":
        lines = _content_lines(data)
        if len(lines) != 3 or not lines[1].startswith(_TRUSTED):
            return None
        first, of_comment = _from_base64(lines[0]), _from_base64(lines[2])
        if len(first) != _SIGNATURE_BYTES or first[:2] not in (ED25519, PREHASHED):
            return None
        return cls(first[:2], first[2:10], first[10:], lines[1].removeprefix(_TRUSTED), of_comment)

    def as_file(self) -> bytes:
        start = armoured(f"signature from key {shown_id(self.key_id)}", self.algorithm + self.key_id + self.of_file)
        return start + _TRUSTED + self.comment + b"\n" + base64.b64encode(self.of_comment) + b"\n"

    def is_from(self, key: PublicKey) -> bool:
        return key.verifies(self.of_comment, self.of_file + self.comment)

    def covers(self, data: bytes, key: PublicKey) -> bool:
        """Whether `data` is what was signed, but for its line endings. Ask `is_from` first: this trusts the comment."""
        if text_tag(data) in self.comment.split(b"\t"):
            return True
        return any(key.verifies(self.of_file, self._message(form)) for form in _checkouts(data))

    def _message(self, data: bytes) -> bytes:
        return prehash(data) if self.algorithm == PREHASHED else data


def load_public_key(path: Path | str) -> PublicKey:
    path = Path(path)
    packed = unarmoured(read_input(path))
    if len(packed) == SECRET_KEY_BYTES:
        hint = f"Name {path.name}.pub instead, and keep the secret key off the stations."
        raise BadInput(f"{path} is a secret key, not a public one.", kind="bad-file", hint=hint)
    if len(packed) != _PUBLIC_KEY_BYTES or not packed.startswith(ED25519):
        hint = "Name the .pub file that `jtmprog keys new --signing` or minisign made."
        raise BadInput(f"{path} is not a public key, or is damaged.", kind="bad-file", hint=hint)
    return PublicKey(path.name, packed[2:10], packed[10:])


def signature_path(path: Path) -> Path:
    return path.with_name(path.name + ".minisig")


def signer_of(file: SourceFile, trusted: Sequence[PublicKey]) -> str:
    """Who signed these bytes, as a record names them. Raises `Refused` unless it was one of `trusted`."""
    signature = _signature_beside(file.path)
    keys = [key for key in trusted if key.key_id == signature.key_id]
    if not keys:
        names = ", ".join(key.signer for key in trusted) or "none"
        raise _bad(f"{file.path} is signed by the key {shown_id(signature.key_id)}. The trusted keys are: {names}.")
    key = next((key for key in keys if signature.is_from(key)), None)
    if key is None:
        raise _bad(f"{signature_path(file.path)} is damaged, or was not made by {keys[0].signer}.")
    if not signature.covers(file.data, key):
        raise _bad(f"{file.path} is not the file that {key.signer} signed: it has been changed since.")
    return key.signer


def _signature_beside(path: Path) -> Signature:
    beside = signature_path(path)
    try:
        signature = Signature.parse(read_input(beside))
    except BadInput as error:
        if isinstance(error.__cause__, FileNotFoundError):
            message = f"{path} is not signed: there is no {beside.name} beside it. Only signed files run here."
            hint = "Copy its signature too, or have it signed with `jtmprog golden sign`."
            raise Refused(message, kind="unsigned", hint=hint) from None
        raise _bad(error.message) from None
    if signature is None:
        raise _bad(f"{beside} is not a signature, or is damaged.")
    return signature


def _bad(message: str) -> Refused:
    return Refused(message, kind="bad-signature", hint=_SIGN_AGAIN)


def prehash(data: bytes) -> bytes:
    return hashlib.blake2b(data).digest()


def text_tag(data: bytes) -> bytes:
    """Names a file whatever its line endings, for the signed comment. A mixture cannot be rebuilt once Git evens it."""
    return b"lf-sha256:" + hashlib.sha256(_with_lf(data)).hexdigest().encode()


def _with_lf(data: bytes) -> bytes:
    # Git leaves a file with a zero byte alone, and in UTF-16 these two bytes are no line ending.
    return data if b"\0" in data else data.replace(b"\r\n", b"\n")


def _checkouts(data: bytes) -> list[bytes]:
    """What the same text may have been on the signer's PC. minisign's own signatures have no `text_tag`."""
    text = _with_lf(data)
    forms = dict.fromkeys([data, text, text.replace(b"\n", b"\r\n")])
    return [form for form in forms if _with_lf(form) == text]


def shown_id(key_id: bytes) -> str:
    """As minisign prints it."""
    return key_id[::-1].hex().upper()


def armoured(comment: str, packed: bytes) -> bytes:
    return b"untrusted comment: %s\n%s\n" % (comment.encode(), base64.b64encode(packed))


def unarmoured(data: bytes) -> bytes:
    """The bytes of a key, or none if this is no key file."""
    lines = _content_lines(data)
    return _from_base64(lines[0]) if len(lines) == 1 else b""


def _content_lines(data: bytes) -> list[bytes]:
    """Without blank lines and the untrusted comment. Bytes, since a signed comment can be in any code page."""
    if b"\0" in data:
        try:
            data = decode(data, "").encode()
        except BadInput:
            return []
    lines = [line.lstrip() for line in data.removeprefix(codecs.BOM_UTF8).rstrip(b"\x1a").splitlines()]
    return [line for line in lines if line and not _UNTRUSTED.match(line)]


def _from_base64(line: bytes) -> bytes:
    try:
        return base64.b64decode(line.strip(), validate=True)
    except binascii.Error:
        return b""
