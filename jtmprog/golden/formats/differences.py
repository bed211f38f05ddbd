"""Compare the settings in two files, for `golden diff`."""

from dataclasses import dataclass
from typing import Any

from jtmprog.errors import BadInput
from jtmprog.golden import Golden
from jtmprog.golden.formats.settings_files import Settings
from jtmprog.profile.values import Values


@dataclass(frozen=True)
class Difference:
    """One setting whose value differs between files A and B."""

    field: str
    a: str
    b: str


def differences(a: Settings, b: Settings) -> list[Difference]:
    """List the differences. Per-pack values count if both sides have them, and sections if both are images."""
    if a.profile.chip != b.profile.chip:
        raise BadInput(f"One is for the {a.profile.chip} and the other for the {b.profile.chip}.", kind="foreign-file")
    found = _in_fields(a, b)
    if a.golden and b.golden and not a.golden.pack.raw and not b.golden.pack.raw:
        found += _in_sections(a.golden, b.golden)
    return found


def _in_fields(a: Settings, b: Settings) -> list[Difference]:
    left, right = _comparable_values(a, b), _comparable_values(b, a)
    found = []
    for name, spec in a.profile.spec.fields.items():
        counts = (spec.owner == "model" or (name in left and name in right)) and not a.profile.parts(name)
        if counts and left.raw.get(name) != right.raw.get(name):
            found.append(Difference(name, _shown(name, left, right), _shown(name, right, left)))
    return found


def _comparable_values(settings: Settings, other: Settings) -> Values:
    """Return the values to compare. What a dump does not store, such as a sense resistor, is taken from `other`."""
    if not settings.memory or other.memory:
        return settings.values
    given, own = dict(other.values.raw), settings.values
    for name, spec in settings.profile.spec.fields.items():
        # Until the first cycle a learnt value is still the one that the pack started with.
        if spec.starts_as and own.raw.get("cycle_count") == 0 and _differs_from_nominal(name, own, other):
            given.pop(spec.starts_as, None)
    return settings.profile.decode(dict(enumerate(settings.memory)), given)


def _differs_from_nominal(name: str, own: Values, other: Settings) -> bool:
    return own.raw.get(name) != other.profile.nominal(other.values).get(name)


def _shown(name: str, values: Values, other: Values) -> str:
    return values.fields[name].show_beside(values.raw[name], other.raw.get(name)) if name in values else "-"


def _in_sections(a: Golden, b: Golden) -> list[Difference]:
    one, other = _flat(a.steps()), _flat(b.steps())
    names = [name for name in one | other if one.get(name) != other.get(name)]
    return [Difference(name, one.get(name, "-"), other.get(name, "-")) for name in names]


def _flat(section: dict[str, Any], prefix: str = "") -> dict[str, str]:
    """Flatten nested sections into dotted names."""
    flat: dict[str, str] = {}
    for name, value in section.items():
        if isinstance(value, dict) and value:
            flat |= _flat(value, f"{prefix}{name}.")
        else:
            flat[prefix + name] = _text(value)
    return flat


def _text(value: Any) -> str:
    if value is True or value == {}:
        return "true"
    return f"{value:g}" if isinstance(value, float) else str(value)
