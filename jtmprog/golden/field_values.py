"""Parse the `fields`, `padding` and `pack` sections of a golden image into raw values."""

from collections.abc import Mapping
from typing import Any

from jtmprog.files import units
from jtmprog.files.document import Document
from jtmprog.files.text import snake
from jtmprog.profile import Profile, formula
from jtmprog.profile.fields import Field, Memory, Raw, Text
from jtmprog.profile.values import Values

Entries = Mapping[str, tuple[str, Any]]  # by field name: the name as typed, and the value

_WRONG_SECTION = {
    "calibration": "This is measured for each pack, so an image cannot set it. See `calibration`.",
    "identity": "This belongs to one pack, so an image cannot set it. Give it a value under `identity`.",
    "usage": "This is a pack's own history, so an image cannot set it.",
    "secret": "Keys never go in an image. Put them in a key file, and give --keys.",
    "mark": "The tool writes this itself, last of all.",
    "model": "This is the same for every pack, so it goes under `fields`.",
}


def model_values(document: Document, profile: Profile) -> Values:
    """Parse the `fields` section. The plain fields come first, since they decide which others exist."""
    named = _section_entries(document, "fields", profile)
    raw = _read_with_defaults(document, profile, named, profile.plain_fields)
    layout = profile.values(raw)
    others = {name: field for name, field in layout.fields.items() if name not in profile.plain_fields}
    raw |= _read_with_defaults(document, profile, named, others)
    for name, (typed_name, _) in named.items():
        when = profile.spec.fields[name].when
        if when and layout.knows(formula.names(when)) and not layout.evaluate(when):
            document.problem(("fields", typed_name), f"This field exists only when {when}.")
    return profile.values(raw | _padded_texts(document, profile, raw))


def _padded_texts(document: Document, profile: Profile, raw: Mapping[str, Raw]) -> dict[str, Raw]:
    """Return the text fields that the `padding` section names, padded as it says."""
    entries, padded = document.get("padding"), dict[str, Raw]()
    for typed_name, typed in entries.items() if isinstance(entries, dict) else ():
        with document.at("padding", typed_name):
            field = profile.plain_fields.get(profile.field_name(typed_name))
            if not isinstance(field, Text) or not field.counted:
                raise ValueError("Only a name, such as device_name, has padding.")
            byte = units.hex_bytes(str(typed))
            if len(byte) != 1:
                raise ValueError("Give one byte in hex, such as 0x00 or 0xFF.")
            if field.name in raw:
                padded[field.name] = field.padded(raw[field.name], byte[0])
    return padded


def pack_values(document: Document, profile: Profile, model: Values) -> Values:
    """Parse the `pack` section of a saved pack."""
    return model.with_raw(_parse_all(document, "pack", _section_entries(document, "pack", profile), model.fields))


def _section_entries(document: Document, section: str, profile: Profile) -> Entries:
    entries = document.get(section)
    named: dict[str, tuple[str, Any]] = {}
    for typed_name, typed in entries.items() if isinstance(entries, dict) else ():
        with document.at(section, typed_name):
            name = profile.field_name(typed_name)
            _check_section(profile, name, section)
            if name in named and snake(named[name][0]) != snake(typed_name):
                raise ValueError(f"This is given twice; the first is as {named[name][0]}.")
            named[name] = typed_name, typed
    return named


def _check_section(profile: Profile, name: str, section: str) -> None:
    spec = profile.spec.fields[name]
    if spec.owner in ("secret", "mark") or (spec.owner == "model") != (section == "fields"):
        instead = f" For a new pack's value, give {spec.starts_as}." if spec.starts_as else ""
        raise ValueError(_WRONG_SECTION[spec.owner] + instead)


def _parse_all(document: Document, section: str, named: Entries, fields: Mapping[str, Field]) -> dict[str, Raw]:
    raw = {}
    for name, (typed_name, typed) in named.items():
        if name in fields:
            with document.at(section, typed_name):
                raw[name] = fields[name].parse(typed)
        elif section == "pack":
            document.problem((section, typed_name), "A pack of this kind has no such field.")
    return raw


def _read_with_defaults(
    document: Document, profile: Profile, named: Entries, fields: Mapping[str, Field]
) -> dict[str, Raw]:
    raw = _parse_all(document, "fields", named, fields)
    for name, field in fields.items():
        if field.owner not in ("model", "mark") or _is_given(profile, named, name):
            continue
        if field.default is None:
            document.problem(("fields",), f"{name} has no default and must be given: {field.allowed()}.")
        else:
            raw[name] = field.default
    for whole in fields:
        parts = profile.parts(whole)
        if parts:
            raw |= _merge_shared_bits(document, raw, [fields[name] for name in (*parts, whole)])
    return raw


def _is_given(profile: Profile, named: Entries, name: str) -> bool:
    """Return whether a field is given, itself or through its whole. A whole is never missing; only its parts are."""
    return name in named or profile.spec.fields[name].part_of in named or bool(profile.parts(name))


def _merge_shared_bits(document: Document, raw: Mapping[str, Raw], sharing: list[Field]) -> dict[str, Raw]:
    """Return the values of all fields that share some bits, calculated from those that are given."""
    memory: Memory = {}
    given = [field for field in sharing if field.name in raw]
    for field in given:
        field.put(memory, raw[field.name])
    for field in given:
        if field.get(memory) != raw[field.name]:
            document.problem(("fields", field.name), f"{sharing[-1].name} gives this another value. Leave one out.")
    decoded = {field.name: field.get(memory) for field in sharing}
    return {name: value for name, value in decoded.items() if value is not None}
