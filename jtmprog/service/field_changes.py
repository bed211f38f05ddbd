"""Parses and checks the single fields and bits that a user names in `df get` and `df set`."""

from collections.abc import Mapping
from typing import Any

from jtmprog.errors import BadInput
from jtmprog.golden.rules import check_fields
from jtmprog.profile import Profile
from jtmprog.profile.fields import Flags, Memory, Raw
from jtmprog.profile.values import Values

Name = tuple[str, str]  # a field, and one of its bits or nothing
_NOT_SETTABLE = {"secret": "is a key, which `program --keys` installs", "mark": "is written by the tool itself"}


def field_and_bit(profile: Profile, typed: str) -> Name:
    """Split `field` or `field.bit`, and check that both exist."""
    typed_name, _, bit = typed.lower().partition(".")
    try:
        name = profile.field_name(typed_name)
    except ValueError as error:
        raise BadInput(f"{typed}: {error}") from None
    bits = profile.bits.get(profile.spec.fields[name].bits, {})
    if bit and bit not in bits:
        raise BadInput(f"{name} has no bit {bit!r}.", hint=f"Choose from {', '.join(bits)}." if bits else "")
    return name, bit


def settable(profile: Profile, changes: Mapping[str, Any]) -> dict[Name, Any]:
    """Return the changes by field and bit, after refusing any that a user may not set."""
    typed = {field_and_bit(profile, name): value for name, value in changes.items()}
    for name, _ in typed:
        spec = profile.spec.fields[name]
        if spec.owner in _NOT_SETTABLE or spec.at is None:
            raise BadInput(f"{name} {_NOT_SETTABLE.get(spec.owner, 'is not stored in the pack')}.")
    return typed


def parse_changes(now: Values, typed: Mapping[Name, Any]) -> Values:
    """Return the changed fields' new values. A bit is changed within its field's present value."""
    raw: dict[str, Raw] = {}
    problems = []
    for (name, bit), value in typed.items():
        try:
            raw[name] = _parse(now.with_raw({**now.raw, **raw}), name, bit, value)
        except ValueError as error:
            problems.append(f"{name}: {error}")
    if problems:
        raise BadInput("\n".join(problems))
    return now.with_raw(raw)


def _parse(now: Values, name: str, bit: str, value: Any) -> Raw:
    if name not in now.fields:
        raise ValueError("A pack of this kind has no such field.")
    field = now.fields[name]
    if not isinstance(field, Flags) or not (bit or isinstance(value, dict)):
        return field.parse(str(value))
    if name not in now:
        raise ValueError("Its other bits cannot be read in this way, so give the whole value.")
    return field.change(now.raw[name], {bit: value} if bit else value)


def new_warnings(profile: Profile, now: Values, changed: Memory) -> list[str]:
    """Check the rules that a change would newly break: raise errors, and return warnings.

    A rule that was already broken must not stop a repair.
    """
    old = check_fields(profile, now)
    findings = [each for each in check_fields(profile, profile.decode(changed, now.raw)) if each not in old]
    errors = [each.message for each in findings if each.level == "error"]
    if errors:
        raise BadInput("\n".join(errors), kind="rule")
    return [each.message for each in findings if each.level == "warning"]
