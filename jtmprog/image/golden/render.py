"""A golden image as commented YAML."""

import json
import re
from collections.abc import Mapping
from typing import Any

from jtmprog.image import units
from jtmprog.image.profile import Profile
from jtmprog.image.profile.fields import Field, Flags, Raw
from jtmprog.image.profile.values import Values

_COMMENT_COLUMN = 44


def scalar(text: str) -> str:
    """Quoted wherever another YAML reader might take it for something else."""
    plain = (
        re.fullmatch(r"[\w-][\w .%/°+-]*", text) and text == text.strip() and not text.startswith("- ") and text != "-"
    )
    return text if plain else json.dumps(text, ensure_ascii=False)


def _value(field: Field, raw: Raw) -> str:
    if isinstance(field, Flags) and isinstance(raw, int):
        bits = {name: each for name, each in field.bits.items() if each.mask & field.mask}
        shown = {n: str(b.of(raw)) if b.high > b.low else "true" if b.of(raw) else "false" for n, b in bits.items()}
        if field.parse(shown) == raw:
            return "".join(
                f"\n    {name}: {value}".ljust(_COMMENT_COLUMN) + f" # {bits[name].description}"
                for name, value in shown.items()
            )
    text = field.show(raw)
    return json.dumps(text) if isinstance(raw, bytes) else scalar(text)


def _lines(values: Values) -> list[str]:
    lines = []
    for name, raw in values.raw.items():
        field = values.fields[name]
        notes = [field.description, *([] if isinstance(field, Flags) else [field.allowed()])]
        notes += [] if field.default is None else [f"default {field.show(field.default) or 'empty'}"]
        notes += [f"encoding {field.basis}"] * (field.basis != "datasheet")
        first, newline, rest = _value(field, raw).partition("\n")
        lines.append(f"  {name}: {first}".ljust(_COMMENT_COLUMN - 1) + f" # {' | '.join(notes)}{newline}{rest}")
    return lines


def render(
    profile: Profile, values: Values, header: Mapping[str, Any], comment: str, *, with_pack: bool = False
) -> str:
    """Per-pack values go in a `pack` section or nowhere. Keys never go anywhere."""
    lines = [*(f"# {line}" for line in comment.splitlines()), "format: 1", f"chip: {profile.chip}"]
    lines += [f"{name}: {json.dumps(value, ensure_ascii=False)}" for name, value in header.items()]
    lines += ["", "fields:", *_lines(values.only(n for n, field in values.fields.items() if field.owner == "model"))]
    if with_pack:
        own = values.only(name for name, field in values.fields.items() if field.per_pack)
        lines += [
            "",
            "# This one pack's own values. `df write` applies them only with --restore.",
            "pack:",
            *_lines(own),
        ]
    return "\n".join(lines) + "\n"


def optional_sections(profile: Profile, values: Values) -> str:
    """The sections that a new image may want, commented out."""
    identity = [field for field in values.fields.values() if field.owner == "identity"]
    targets = {"serial_number": "{next_serial}", "manufacture_date": "{date}", "block_a": "{barcode}"}
    current = units.show(profile.spec.channels["current"].stimulus, "mA")
    lines = [
        "",
        "# Without these the pack keeps its constants, and the barcode goes only into the record.",
        "# calibration: all"
        if profile.common.calibrates_together
        else f"# calibration: {{offset: {{}}, current: {{stimulus: {current}}}, voltage: {{}}, temperature: {{}}}}",
        "# identity:",
        "#   pattern: '[A-Z0-9-]+'",
        "#   fields:",
        *(f'#     {field.name}: "{targets[field.name]}"' for field in identity if field.name in targets),
        "# protection: {part: ...}   # `jtmprog protect parts` lists them",
    ]
    return "\n".join(lines) + "\n"
