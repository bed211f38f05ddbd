"""The JTM6002's keys, and its SHA-1 digest."""

import hashlib
from collections.abc import Iterable

from jtmprog.errors import BadInput
from jtmprog.profile import Profile
from jtmprog.profile.fields import Memory
from jtmprog.profile.values import Values
from jtmprog.security.keys import Keys

DIGEST_SIZE = 20
_FIELDS = {
    "unseal": ("sealed_to_unsealed",),
    "full_access": ("unsealed_to_full",),
    "auth": ("authen_key3", "authen_key2", "authen_key1", "authen_key0"),
}


def digest(key: bytes, challenge: bytes) -> bytes:
    """As TI's gauges compute it. This is not the HMAC of RFC 2104."""
    return hashlib.sha1(key + hashlib.sha1(key + challenge).digest()).digest()


def factory_key(profile: Profile, name: str) -> bytes:
    return b"".join(int(profile.plain_fields[field].default or 0).to_bytes(4, "big") for field in _FIELDS[name])


def candidates(profile: Profile, keys: Iterable[Keys], name: str) -> list[bytes]:
    """The user's keys, then the factory's."""
    own = [each.given()[name] for each in keys if name in each.given()]
    return list(dict.fromkeys([*own, factory_key(profile, name)]))


def stored_key(profile: Profile, memory: Memory, name: str) -> bytes:
    return b"".join(int(profile.plain_fields[field].get(memory) or 0).to_bytes(4, "big") for field in _FIELDS[name])


def stored_in_another_order(profile: Profile, memory: Memory, known: list[bytes]) -> bool:
    """Whether the stored unseal key is one of these with its bytes shuffled. Ours would then lock the pack for good."""
    stored = stored_key(profile, memory, "unseal")
    return stored not in known and any(sorted(stored) == sorted(key) for key in known)


def still_factory(profile: Profile, memory: Memory) -> list[str]:
    fields = profile.plain_fields
    return [key for key, names in _FIELDS.items() if all(fields[n].get(memory) == fields[n].default for n in names)]


def as_values(profile: Profile, keys: Keys | None) -> Values:
    given = keys.given() if keys else {}
    words = {
        field: int.from_bytes(given[key][4 * index : 4 * index + 4], "big")
        for key, fields in _FIELDS.items()
        for index, field in enumerate(fields)
        if key in given
    }
    return profile.values(words)


def refuse_collisions(profile: Profile, keys: Keys | None) -> None:
    """The chip would obey such a key's half as a subcommand, and could never be opened again (datasheet 4.4)."""
    codes = {subcommand.code for subcommand in profile.subcommands.values()}
    for name, key in (keys.given() if keys else {}).items():
        halves = {int.from_bytes(key[:2], "big"), int.from_bytes(key[2:], "big")}
        if name in ("unseal", "full_access") and halves & codes:
            raise BadInput(
                f"One half of the {name} key equals a Control subcommand, which would lock the pack for good.",
                kind="key-collision",
                hint="Make keys with `jtmprog keys new`.",
            )
