"""Signatures as a station checks them, and as minisign does."""

import base64
import subprocess
from dataclasses import replace

import pytest

from jtmprog.errors import BadInput, Refused
from jtmprog.files.disk import SourceFile
from jtmprog.security.signing import (
    Signature,
    armoured,
    load_public_key,
    signature_path,
    signer_of,
    text_tag,
    unarmoured,
)
from jtmprog.security.signing_keys import SecretKey
from tests.support import need_program

# The seed and the public key are those of the first test vector in RFC 8032, section 7.1.
KEY = SecretKey(bytes(range(1, 9)), bytes.fromhex("9d61b19deffd5a60ba844af492ec2cc44449c5697b326919703bac031cae7f60"))
PUBLIC = KEY.public("release.key.pub")
SIGNER = "release.key.pub (0807060504030201)"
OTHER = SecretKey(b"other id", bytes(32))
LF, CRLF, MIXED = b"format: 1\nseal: true\n", b"format: 1\r\nseal: true\r\n", b"format: 1\r\nseal: true\n"


@pytest.fixture
def image(tmp_path):
    path = tmp_path / "电池 A.yaml"
    path.write_bytes(LF)
    return path


def sign(path, data=LF, key=KEY):
    signature_path(path).write_bytes(key.sign(SourceFile(path, data), 0).as_file())


def refusal(path, data=LF, trusted=(PUBLIC,)):
    with pytest.raises(Refused) as raised:
        signer_of(SourceFile(path, data), trusted)
    return f"{raised.value.kind}: {raised.value.message}"


def minisign(*arguments, typed=""):
    command = [need_program("minisign"), *map(str, arguments)]
    return subprocess.run(command, input=typed.encode(), capture_output=True, check=False).returncode


def test_the_public_key_is_ed25519s():
    assert PUBLIC.key.hex() == "d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a"


def test_the_signer_is_named_by_file_and_id_among_several_keys(image):
    sign(image)
    same_id = replace(OTHER, key_id=KEY.key_id).public("twin.pub")
    assert signer_of(SourceFile.read(image), [OTHER.public("other.pub"), same_id, PUBLIC]) == SIGNER


def test_what_was_read_is_checked_and_not_what_the_disk_holds_now(image):
    sign(image)
    assert "has been changed" in refusal(image, LF.replace(b"true", b"false"))
    image.unlink()
    assert signer_of(SourceFile(image, LF), [PUBLIC]) == SIGNER


def test_each_refusal_names_its_cause(image):
    assert refusal(image).startswith(f"unsigned: {image} is not signed")
    sign(image, key=OTHER)
    assert refusal(image).startswith(f"bad-signature: {image} is signed by the key {OTHER.public('').id}")
    sign(image, key=replace(OTHER, key_id=KEY.key_id))
    assert "was not made by release.key.pub" in refusal(image)
    sign(image)
    assert "The trusted keys are: none" in refusal(image, trusted=())
    signature_path(image).unlink()
    signature_path(image).mkdir()
    assert refusal(image).startswith("bad-signature: Cannot read")


def test_no_changed_or_missing_byte_of_the_file_passes(image):
    sign(image)
    for at in range(len(LF)):
        for changed in (LF[:at] + bytes([LF[at] ^ 1]) + LF[at + 1 :], LF[:at] + LF[at + 1 :]):
            assert refusal(image, changed).startswith("bad-signature")


def test_a_damaged_or_cut_signature_is_refused(image):
    sign(image)
    whole = signature_path(image).read_bytes()
    for at in range(whole.index(b"\n"), len(whole) - 1):
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 0x40]) + whole[at + 1 :]):
            signature_path(image).write_bytes(damaged)
            assert refusal(image).startswith("bad-signature")


def test_the_comment_cannot_be_pointed_at_another_text(image):
    edited = LF + b"name: other\n"
    signature = KEY.sign(SourceFile(image, LF), 0)
    signature_path(image).write_bytes(signature.as_file().replace(text_tag(LF), text_tag(edited)))
    assert refusal(image, edited).startswith("bad-signature")


@pytest.mark.parametrize("signed", [LF, CRLF, MIXED])
@pytest.mark.parametrize("found", [LF, CRLF, MIXED])
def test_line_endings_do_not_count(image, signed, found):
    sign(image, signed)
    assert signer_of(SourceFile(image, found), [PUBLIC]) == SIGNER


@pytest.mark.parametrize(
    ("signed", "found"),
    [
        (CRLF, CRLF.replace(b"\r", b"\r\r")),
        (LF, LF.replace(b"seal", b"se\ral")),
        (LF, b"\xef\xbb\xbf" + LF),
        (LF.decode().encode("utf-16"), LF.decode().encode("utf-16").replace(b"\n", b"\r\n")),
    ],
    ids=["doubled", "alone", "mark", "utf-16"],
)
def test_what_only_looks_like_a_line_ending_counts(image, signed, found):
    sign(image, signed)
    assert "has been changed" in refusal(image, found)


def test_a_release_survives_a_windows_checkout(tmp_path, image):
    git = [need_program("git"), "-C", tmp_path, "-c", "core.autocrlf=true", "-c", "core.safecrlf=false"]
    sign(image)
    (tmp_path / "release.key.pub").write_bytes(PUBLIC.as_file())
    for arguments in (["init"], ["add", "."], ["checkout-index", "--all", "--prefix=copy/"]):
        subprocess.run([*git, *arguments], check=True, capture_output=True)
    copy = tmp_path / "copy"
    assert [path.name for path in copy.iterdir() if b"\r\n" not in path.read_bytes()] == []
    assert signer_of(SourceFile.read(copy / image.name), [load_public_key(copy / "release.key.pub")]) == SIGNER


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_key_and_a_signature_may_have_been_saved_by_an_editor(tmp_path, image, encoding):
    sign(image)
    key = tmp_path / "release.key.pub"
    key.write_bytes(PUBLIC.as_file())
    for path in (key, signature_path(image)):
        path.write_bytes((path.read_bytes().decode() + "\n").replace("\n", "\r\n").encode(encoding))
    assert signer_of(SourceFile.read(image), [load_public_key(key)]) == SIGNER


@pytest.mark.parametrize("comment", ["", "untrusted\u00a0comment: 张工\n"])
def test_a_public_keys_comment_does_not_matter(tmp_path, comment):
    (tmp_path / "release.key.pub").write_bytes(comment.encode() + PUBLIC.as_file().splitlines()[1])
    assert load_public_key(tmp_path / "release.key.pub") == PUBLIC


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (KEY.as_file(None), "is a secret key"),
        (PUBLIC.as_file()[:-9], "is not a public key"),
        (PUBLIC.as_file() + OTHER.public("").as_file(), "is not a public key"),
        (b"", "is not a public key"),
        (bytes(range(256)), "is not a public key"),
    ],
    ids=["secret", "cut", "two", "empty", "binary"],
)
def test_another_file_is_no_public_key(tmp_path, content, message):
    (tmp_path / "k").write_bytes(content)
    with pytest.raises(BadInput, match=message):
        load_public_key(tmp_path / "k")


@pytest.mark.parametrize("at", [0, 2, 4, 45, 53, 54, 62, 94, 126])
def test_a_damaged_secret_key_signs_nothing_and_costs_nothing(tmp_path, at):
    packed = bytearray(unarmoured(KEY.as_file(None)))
    packed[at] ^= 0x40
    (tmp_path / "k").write_bytes(armoured("key", bytes(packed)))
    with pytest.raises(BadInput, match="is not a secret key"):
        SecretKey.load(tmp_path / "k", pytest.fail)


def test_a_password_hides_the_seed_and_so_does_repr():
    assert KEY.seed in unarmoured(KEY.as_file(None))
    assert KEY.seed not in unarmoured(KEY.as_file("a password"))
    assert "seed" not in repr(KEY)


@pytest.mark.parametrize("data", [LF, CRLF, MIXED])
def test_minisign_verifies_our_signatures(image, data):
    public = base64.b64encode(unarmoured(PUBLIC.as_file())).decode()
    image.write_bytes(data)
    sign(image, data)
    assert minisign("-V", "-H", "-m", image, "-P", public) == 0
    image.write_bytes(data + b"#")
    assert minisign("-V", "-H", "-m", image, "-P", public) == 1


@pytest.mark.parametrize("password", [None, "密码 and more"])
def test_minisign_signs_with_our_keys(tmp_path, image, password):
    (tmp_path / "k").write_bytes(KEY.as_file(password))
    assert minisign("-S", "-s", tmp_path / "k", "-m", image, typed=f"{password}\n") == 0
    assert signer_of(SourceFile.read(image), [PUBLIC]) == SIGNER


@pytest.mark.parametrize("options", [["-W"], []], ids=["no password", "password"])
def test_we_sign_with_minisigns_keys(tmp_path, image, options):
    secret, public = tmp_path / "k", tmp_path / "k.pub"
    assert minisign("-G", *options, "-s", secret, "-p", public, typed="a password\n" * 2) == 0
    sign(image, key=SecretKey.load(secret, lambda: "a password"))
    assert minisign("-V", "-m", image, "-p", public) == 0
    assert int(load_public_key(public).id, 16) == int(public.read_text().splitlines()[0].split()[-1], 16)


@pytest.mark.parametrize(("options", "algorithm"), [([], b"ED"), (["-l"], b"Ed")], ids=["prehashed", "legacy"])
@pytest.mark.parametrize("signed", [LF, CRLF])
def test_minisigns_signatures_hold_with_any_line_endings(tmp_path, image, options, algorithm, signed):
    (tmp_path / "k").write_bytes(KEY.as_file(None))
    image.write_bytes(signed)
    assert minisign("-S", *options, "-s", tmp_path / "k", "-m", image, "-t", " approved, 版本 B ") == 0
    assert Signature.parse(signature_path(image).read_bytes()).algorithm == algorithm
    assert {signer_of(SourceFile(image, found), [PUBLIC]) for found in (LF, CRLF, MIXED)} == {SIGNER}
    assert "has been changed" in refusal(image, CRLF.replace(b"\r", b"\r\r"))
