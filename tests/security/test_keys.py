import hmac
import re
import string
import struct
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from jtmprog.api import BadInput, load_keys
from jtmprog.profile import load_profile
from jtmprog.security.keys import Keys, new_keys
from tests.support import ROOT, key_file, write

MASTER = bytes(range(32))


@pytest.mark.parametrize("typed", ['"0x36720414"', "0x36720414", "36720414", "36 72 04 14", "３６７２０４１４"])
def test_a_key_is_always_hex(tmp_path, typed):
    assert load_keys(write(tmp_path / "k", f"Unseal: {typed}")).unseal == bytes.fromhex("36720414")


@pytest.mark.parametrize(
    "text",
    [
        "unseal: C3A95E7",
        "unseal: C3A95E7100",
        "unseal: C3A95E7G",
        "C3A95E71: x",
        "unseal:C3A95E71",
        "unseal: [C3A95E71",
        "format: C3A95E71",
    ],
)
def test_an_error_never_quotes_the_file(tmp_path, text):
    with pytest.raises(BadInput) as raised:
        load_keys(write(tmp_path / "k", text))
    assert "C3A9" not in str(raised.value).upper()


def by_the_manual(master, label, barcode):
    """The four steps in docs/keys.md, with none of the product's code and not its library."""
    message = b"\0\0\0\x01" + label + b"\0" + barcode.upper().encode() + b"\0\0\0\x80"
    return bytes(1 + number % 254 for number in struct.unpack(">4I", hmac.digest(master, message, "sha256")[:16]))


def test_the_published_vectors_hold():
    page = (ROOT / "docs/keys.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| `([0-9A-F]{64})` \| `(.+)` \| `(\w{8})` \| `(\w{8})` \|$", page, re.M)
    assert len(rows) == 5
    assert rows[0] == (MASTER.hex().upper(), "DEMO-0001", "EB7593C0", "095131A4")
    for typed_master, barcode, unseal, full_access in rows:
        master = bytes.fromhex(typed_master)
        keys = Keys(master=master).for_pack(barcode)
        assert keys.unseal == bytes.fromhex(unseal) == by_the_manual(master, b"jtmprog unseal", barcode)
        assert keys.full_access == bytes.fromhex(full_access) == by_the_manual(master, b"jtmprog full_access", barcode)


@given(st.binary(min_size=32, max_size=32), st.text(string.ascii_letters + string.digits + "()-/.", min_size=1))
def test_any_barcode_derives_as_the_manual_says_in_either_case(master, barcode):
    keys = Keys(master=master).for_pack(barcode)
    assert keys.unseal == by_the_manual(master, b"jtmprog unseal", barcode)
    assert keys == Keys(master=master).for_pack(barcode.swapcase())


def test_the_padding_of_block_a_is_no_part_of_the_barcode():
    assert Keys(master=MASTER).for_pack("DEMO-0001 \0\0").unseal == bytes.fromhex("EB7593C0")


@pytest.mark.parametrize("barcode", ["", " ", "\0" * 32])
def test_no_key_comes_from_a_blank_barcode(barcode):
    with pytest.raises(BadInput, match="--serial"):
        Keys(master=MASTER).for_pack(barcode)


def test_new_and_derived_keys_have_every_safe_byte_and_no_other():
    master = Keys(master=MASTER)
    derived = [master.for_pack(f"P-{number}") for number in range(2000)]
    for batch in (derived, [new_keys() for _ in range(2000)]):
        assert {byte for keys in batch for byte in keys.unseal + keys.full_access} == set(range(0x01, 0xFF))
        assert not any(keys.warnings for keys in batch)
    assert len({key for keys in derived for key in (keys.unseal, keys.full_access)}) == 4000


def test_no_subcommand_in_the_profile_can_be_half_of_a_new_key():
    # The derivation can never change, so a subcommand that fails here needs more than a new line in a table.
    for subcommand in load_profile("jtm6002").subcommands.values():
        assert {0x00, 0xFF} & set(subcommand.code.to_bytes(2, "big"))
        assert Keys(unseal=b"\xc3\xa9" + subcommand.code.to_bytes(2, "big")).warnings


def test_a_pack_keeps_the_products_other_keys_and_the_files_fingerprint():
    product = Keys(auth=bytes(16), access_code=b"\x12", master=MASTER)
    pack = product.for_pack("DEMO-0001")
    assert (product.per_pack, pack.per_pack) == (True, False)
    assert (pack.auth, pack.access_code, pack.master) == (bytes(16), b"\x12", None)
    assert pack.fingerprint == product.fingerprint != replace(product, master=bytes(32)).fingerprint
    assert list(product.given()) == ["auth", "access_code"]
    assert (repr(product), repr(pack)) == (
        "Keys(auth, access_code, master)",
        "Keys(unseal, full_access, auth, access_code)",
    )


def test_keys_with_no_master_are_every_packs(tmp_path):
    keys = load_keys(key_file(tmp_path))
    assert not keys.per_pack
    assert keys.for_pack("") is keys


def test_the_first_releases_fingerprints_stay(tmp_path):
    assert load_keys(key_file(tmp_path)).fingerprint == "b5b898"
    assert Keys(access_code=b"\x12\x34").fingerprint == "0c4ad3"


@pytest.mark.parametrize("per_pack", [False, True])
def test_new_keys_load_again_from_the_oldest_format_that_holds_them(tmp_path, per_pack):
    keys = new_keys(per_pack=per_pack)
    assert load_keys(write(tmp_path / "k", keys.as_file())) == keys != new_keys(per_pack=per_pack)
    assert f"\nformat: {2 if per_pack else 1}\n" in keys.as_file()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"master: {MASTER.hex()}\nunseal: C3A95E71", "k:2: unseal: With a master"),
        (f"master: {MASTER.hex()}\nfull_access: C3A95E71", "k:2: full_access: With a master"),
        ("master: C3A95E71", "takes 64 hex digits, not 8"),
        (f"format: 3\nmaster: {MASTER.hex()}", "A newer release may"),
        ("untrusted comment: minisign secret key\nC3A95E71", "is for signing images"),
    ],
)
def test_a_file_that_could_be_misread_is_refused(tmp_path, text, message):
    with pytest.raises(BadInput, match=message) as raised:
        load_keys(write(tmp_path / "k", text))
    assert not re.search("C3A9|0A0B0C", str(raised.value), re.I)


@pytest.mark.parametrize("name", ["unseal", "full_access"])
@pytest.mark.parametrize("key", ["C3A90021", "00E6C3A9", "C3A955FF", "0F00C3A9", "0017C3A9"])
def test_a_half_that_a_sister_chip_obeys_is_warned_of_unquoted(tmp_path, name, key):
    (warning,) = load_keys(key_file(tmp_path, **{name: key})).warnings
    assert f"the {name} key" in warning
    assert not re.search("[0-9A-F]{2}", warning)


def test_other_keys_get_no_warning():
    assert Keys(*map(bytes.fromhex, ("36720414", "FFFFFFFF", "00" * 16, "00210021"))).warnings == []
    assert Keys(unseal=bytes.fromhex("C30021A9")).warnings == []
