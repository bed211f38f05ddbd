"""The JTM6002's keys as they are stored, and the calculation of its SHA-1 digest."""

import hashlib
from collections.abc import Iterable
from typing import Literal, get_args

from jtmprog.errors import BadInput
from jtmprog.profile import Profile
from jtmprog.profile.fields import Memory
from jtmprog.profile.settings import ProfileTable
from jtmprog.profile.values import Values
from jtmprog.security.keys import Keys

DIGEST_SIZE = 20
_FIELDS = {
    "unseal": ("sealed_to_unsealed",),
    "full_access": ("unsealed_to_full",),
    "auth": ("authen_key3", "authen_key2", "authen_key1", "authen_key0"),
}


# Which stored word is hashed first. `swapped` means that each word is hashed low byte first.
KeyOrder = Literal["key3_first", "key0_first", "key3_first_swapped", "key0_first_swapped"]
KEY_ORDERS = get_args(KeyOrder)


class Jtm6002KeySettings(ProfileTable):
    """The profile setting that says how the chip forms its SHA-1 key from the four stored words."""

    auth_key_order: KeyOrder


def key_order(profile: Profile) -> KeyOrder:
    return profile.settings(Jtm6002KeySettings).auth_key_order


def reordered(key: bytes, order: str) -> bytes:
    """Convert a SHA-1 key from its stored form to its hashed form, or back: each order is its own inverse."""
    words = [key[at : at + 4] for at in range(0, len(key), 4)]
    if order.startswith("key0"):
        words.reverse()
    return b"".join(word[::-1] if order.endswith("swapped") else word for word in words)


def _as_used(profile: Profile, name: str, key: bytes) -> bytes:
    return reordered(key, key_order(profile)) if name == "auth" else key


def digest(key: bytes, challenge: bytes) -> bytes:
    """Calculate the digest as TI's gauges do. This is not the HMAC of RFC 2104."""
    return hashlib.sha1(key + hashlib.sha1(key + challenge).digest()).digest()


def factory_key(profile: Profile, name: str) -> bytes:
    words = (int(profile.plain_fields[field].default or 0) for field in _FIELDS[name])
    return _as_used(profile, name, b"".join(word.to_bytes(4, "big") for word in words))


def candidates(profile: Profile, keys: Iterable[Keys], name: str) -> list[bytes]:
    """Return the user's values of a key, then the factory's."""
    own = [each.given()[name] for each in keys if name in each.given()]
    return list(dict.fromkeys([*own, factory_key(profile, name)]))


def stored_key(profile: Profile, memory: Memory, name: str) -> bytes:
    words = (int(profile.plain_fields[field].get(memory) or 0) for field in _FIELDS[name])
    return _as_used(profile, name, b"".join(word.to_bytes(4, "big") for word in words))


def stored_in_another_order(profile: Profile, memory: Memory, known: list[bytes]) -> bool:
    """Return whether the stored unseal key is a known one in another byte order. Ours would then lock the pack."""
    stored = stored_key(profile, memory, "unseal")
    return stored not in known and any(sorted(stored) == sorted(key) for key in known)


def still_factory(profile: Profile, memory: Memory) -> list[str]:
    """Return the names of the keys that still have their factory values."""
    fields = profile.plain_fields
    return [key for key, names in _FIELDS.items() if all(fields[n].get(memory) == fields[n].default for n in names)]


def as_values(profile: Profile, keys: Keys | None) -> Values:
    """Return the keys as values of the fields that store them."""
    given = keys.given() if keys else {}
    words = {
        field: int.from_bytes(_as_used(profile, key, given[key])[4 * index : 4 * index + 4], "big")
        for key, fields in _FIELDS.items()
        for index, field in enumerate(fields)
        if key in given
    }
    return profile.values(words)


def refuse_collisions(profile: Profile, keys: Keys | None) -> None:
    """Refuse a key with a half that equals a subcommand. The chip could never be unsealed with it (datasheet 4.4)."""
    codes = {subcommand.code for subcommand in profile.subcommands.values()}
    for name, key in (keys.given() if keys else {}).items():
        halves = {int.from_bytes(key[:2], "big"), int.from_bytes(key[2:], "big")}
        if name in ("unseal", "full_access") and halves & codes:
            raise BadInput(
                f"One half of the {name} key equals a Control subcommand, which would lock the pack for good.",
                kind="key-collision",
                hint="Make keys with `jtmprog keys new`.",
            )
