"""Write a golden image as commented YAML."""

import json
import re
from collections.abc import Mapping
from typing import Any

from jtmprog.profile import Profile
from jtmprog.profile.fields import Field, Flags, Raw, Text
from jtmprog.profile.values import Values

_COMMENT_COLUMN = 44
_FIRST = ("name", "revision", "chemistry", "cells", "key_fingerprint")  # the other sections follow the fields


def scalar(text: str) -> str:
    """Return text as a YAML scalar, in quotes wherever another YAML reader might misread it."""
    plain = (
        re.fullmatch(r"[\w-][\w .%/°+-]*", text) and text == text.strip() and not text.startswith("- ") and text != "-"
    )
    return text if plain else json.dumps(text, ensure_ascii=False)


def _value(field: Field, raw: Raw) -> str:
    lines = _bit_lines(field, raw) if isinstance(field, Flags) and isinstance(raw, int) else ""
    if lines:
        return lines
    text = field.show(raw)
    # Another YAML reader would take 1234 or NO for something else.
    is_word = re.fullmatch(r"[A-Za-z][\w-]{3,}", text) and text.lower() not in ("true", "false", "null")
    return json.dumps(text) if isinstance(raw, bytes) and not is_word else scalar(text)


def _bit_lines(field: Flags, raw: int) -> str:
    """Return one line for each named bit, or "" if the names cannot express the value."""
    bits = {name: each for name, each in field.bits.items() if each.mask & field.mask}
    shown = {name: json.dumps(b.of(raw) if b.high > b.low else bool(b.of(raw))) for name, b in bits.items()}
    if field.parse(shown) != raw:
        return ""
    return "".join(
        f"\n    {name}: {value}".ljust(_COMMENT_COLUMN) + f" # {bits[name].description}"
        for name, value in shown.items()
    )


def _line(field: Field, raw: Raw) -> str:
    notes = [field.description]
    if not isinstance(field, Flags):
        notes.append(field.allowed())
    if field.default is not None:
        notes.append(f"default {field.show(field.default) or 'empty'}")
    if field.basis != "datasheet":
        notes.append(f"encoding {field.basis}")
    first, newline, rest = _value(field, raw).partition("\n")
    return f"  {field.name}: {first}".ljust(_COMMENT_COLUMN - 1) + f" # {' | '.join(notes)}{newline}{rest}"


def model_names(profile: Profile, values: Values) -> list[str]:
    """Return the fields that a file lists. A field that has parts is listed as those parts."""
    return [name for name in values.raw if values.fields[name].owner == "model" and not profile.parts(name)]


def paddings(values: Values) -> dict[str, str]:
    """Return the `padding` section that these values need to give the same bytes again."""
    texts = [(field, raw) for field, raw in values.stored() if isinstance(field, Text) and field.owner == "model"]
    pads = {field.name: field.padding(raw) for field, raw in texts}
    return {name: f"0x{pad:02X}" for name, pad in pads.items() if pad is not None}


def _flow(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{scalar(name)}: {_flow(inner)}" for name, inner in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_flow, value)) + "]"
    return scalar(value) if isinstance(value, str) else json.dumps(value)


def _section(name: str, value: Any, remark: str) -> list[str]:
    lines = ["", f"# {remark}"] if remark else [""]
    if isinstance(value, dict) and value:
        return [*lines, f"{name}:", *(f"  {scalar(key)}: {_flow(inner)}" for key, inner in value.items())]
    return [*lines, f"{name}: {_flow(value)}"]


def render(
    profile: Profile,
    values: Values,
    header: Mapping[str, Any],
    comment: str,
    *,
    with_pack: bool = False,
    remarks: Mapping[str, str] | None = None,
) -> str:
    """Return the text of an image. Per-pack values appear only with `with_pack`, and keys never do."""
    lines = _head(profile, header, comment)
    lines += ["", "fields:", *(_line(values.fields[name], values.raw[name]) for name in model_names(profile, values))]
    padding = paddings(values)
    if padding:
        lines += _section("padding", padding, "What fills the rest of these names, so that the bytes stay the same.")
    for name, value in header.items():
        if name not in _FIRST:
            lines += _section(name, value, (remarks or {}).get(name, ""))
    if with_pack:
        lines += _pack_section(values)
    return "\n".join(lines) + "\n"


def _head(profile: Profile, header: Mapping[str, Any], comment: str) -> list[str]:
    lines = [*(f"# {line}" for line in comment.splitlines()), "format: 1", f"chip: {profile.chip}"]
    return lines + [f"{name}: {_quoted(name, header[name])}" for name in _FIRST if name in header]


def _quoted(name: str, text: str) -> str:
    """Quote the values that could look like a number: a name, a revision or a fingerprint."""
    return scalar(str(text)) if name in ("chemistry", "cells") else json.dumps(text, ensure_ascii=False)


def _pack_section(values: Values) -> list[str]:
    own = [_line(values.fields[name], raw) for name, raw in values.raw.items() if values.fields[name].per_pack]
    return ["", "# This one pack's own values. `df write` applies them only with --restore.", "pack:", *own]
