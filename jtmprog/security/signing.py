"""Verify detached signatures against public keys, in minisign's formats. `signing_keys` makes signatures."""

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
_TEXT_TAG = b"lf-sha256:"
_SIGN_AGAIN = "Fetch the released file and its signature again, or have it signed with `jtmprog golden sign`."


@dataclass(frozen=True)
class PublicKey:
    """An Ed25519 public key that a station may trust."""

    name: str  # of its file
    key_id: bytes
    key: bytes

    @property
    def id(self) -> str:
        return shown_id(self.key_id)

    @property
    def signer(self) -> str:
        """The signer's name in a record: the file's name, which anyone can choose, and the key's id."""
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
    """The content of a .minisig file."""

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
        """Return whether this key made the signature and its trusted comment."""
        return key.verifies(self.of_comment, self.of_file + self.comment)

    def covers(self, data: bytes, key: PublicKey) -> bool:
        """Return whether `data` is what was signed, apart from line endings.

        Call `is_from` first: this method trusts the comment.
        """
        if text_tag(data) in self.comment.split(b"\t"):
            return True
        return any(key.verifies(self.of_file, self._message(form)) for form in _line_ending_variants(data))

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
    """Verify a file's signature and return the signer's name. Raise `Refused` unless a trusted key signed it."""
    signature = read_signature(file.path)
    keys = [key for key in trusted if key.key_id == signature.key_id]
    if not keys:
        names = ", ".join(key.signer for key in trusted) or "none"
        raise _bad_signature(
            f"{file.path} is signed by the key {shown_id(signature.key_id)}. The trusted keys are: {names}."
        )
    key = next((key for key in keys if signature.is_from(key)), None)
    if key is None:
        raise _bad_signature(f"{signature_path(file.path)} is damaged, or was not made by {keys[0].signer}.")
    if not signature.covers(file.data, key):
        raise _bad_signature(f"{file.path} is not the file that {key.signer} signed: it has been changed since.")
    return key.signer


def signature_status(file: SourceFile) -> tuple[str, bool]:
    """Check the signature beside a file as far as that is possible with no public key.

    Return a sentence for the user, which is empty if there is no signature, and whether a station would refuse it.
    """
    beside = signature_path(file.path)
    if not beside.exists():
        return "", False
    try:
        signature = read_signature(file.path)
    except Refused as error:
        return f"{error.message} Sign the file again.", True
    if _TEXT_TAG not in signature.comment:
        return f"{beside} was made by minisign, and is not checked here. Use `minisign -V`.", False
    if text_tag(file.data) not in signature.comment.split(b"\t"):
        return f"{beside} is a stale signature: it no longer matches {file.path.name}. Sign the file again.", True
    return f"{beside} is for this content, and names the key {shown_id(signature.key_id)}.", False


def read_signature(path: Path) -> Signature:
    """Read the signature beside a file. Raise `Refused` if it is missing or damaged."""
    beside = signature_path(path)
    try:
        signature = Signature.parse(read_input(beside))
    except BadInput as error:
        if isinstance(error.__cause__, FileNotFoundError):
            message = f"{path} is not signed: there is no {beside.name} beside it. Only signed files run here."
            hint = "Copy its signature too, or have it signed with `jtmprog golden sign`."
            raise Refused(message, kind="unsigned", hint=hint) from None
        raise _bad_signature(error.message) from None
    if signature is None:
        raise _bad_signature(f"{beside} is not a signature, or is damaged.")
    return signature


def _bad_signature(message: str) -> Refused:
    return Refused(message, kind="bad-signature", hint=_SIGN_AGAIN)


def prehash(data: bytes) -> bytes:
    return hashlib.blake2b(data).digest()


def text_tag(data: bytes) -> bytes:
    """Return a hash of the file that ignores line endings, for the signed comment.

    Mixed line endings cannot be reconstructed once Git has normalised them.
    """
    return _TEXT_TAG + hashlib.sha256(_with_lf(data)).hexdigest().encode()


def _with_lf(data: bytes) -> bytes:
    # Git leaves a file with a zero byte alone, and in UTF-16 these two bytes are no line ending.
    return data if b"\0" in data else data.replace(b"\r\n", b"\n")


def _line_ending_variants(data: bytes) -> list[bytes]:
    """Return the text as it is, with LF and with CRLF. minisign's own signatures have no `text_tag`."""
    text = _with_lf(data)
    forms = dict.fromkeys([data, text, text.replace(b"\n", b"\r\n")])
    return [form for form in forms if _with_lf(form) == text]


def shown_id(key_id: bytes) -> str:
    """Format a key's id as minisign prints it."""
    return key_id[::-1].hex().upper()


def armoured(comment: str, packed: bytes) -> bytes:
    return b"untrusted comment: %s\n%s\n" % (comment.encode(), base64.b64encode(packed))


def unarmoured(data: bytes) -> bytes:
    """Decode a key file's base64 line. Return no bytes if this is not a key file."""
    lines = _content_lines(data)
    return _from_base64(lines[0]) if len(lines) == 1 else b""


def _content_lines(data: bytes) -> list[bytes]:
    """Return the lines, without blank ones and the untrusted comment. A signed comment may be in any code page."""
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
