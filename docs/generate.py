"""Writes the pages that come from the profiles. Run it with `make docs`."""

import re
from pathlib import Path

from jtmprog.image.golden.rules import SECTION_RULES
from jtmprog.image.golden.schema import every_field
from jtmprog.image.profile import chip_names, load_profile
from jtmprog.image.profile.chemistry import chemistry_table
from jtmprog.image.profile.fields import Flags
from jtmprog.image.profile.schema import Fact

DOCS = Path(__file__).parent
NOTICE = "<!-- Generated from the profiles by `make docs`. -->"


def table(heading, rows):
    lines = [heading, ["---"] * len(heading), *rows]
    return "\n".join("| " + " | ".join(str(cell).replace("|", "\\|") for cell in line) + " |" for line in lines)


def place(spec):
    if spec.at is None:
        return "not stored"
    return f"0x{spec.at:02X}" if spec.subclass is None else f"{spec.subclass}/{spec.at}"


def field_row(field, spec):
    default = ""
    if field.default is not None and field.owner != "secret":
        default = field.show(field.default) or "empty"
    meaning = f"{field.description}. Only when `{spec.when}`" if spec.when else field.description
    allowed = "see below" if isinstance(field, Flags) else field.allowed()
    return f"`{field.name}`", place(spec), allowed, default, field.owner, meaning


def bits_section(field):
    rows = [
        (f"`{name}`", bits.low if bits.low == bits.high else f"{bits.low} to {bits.high}", bits.description)
        for name, bits in field.bits.items()
        if bits.mask & field.mask
    ]
    return [f"## `{field.name}`", table(("Name", "Bit", "Meaning"), rows)]


def rule_row(rule):
    requires = f"`{rule.require}`" if rule.when == "1" else f"`{rule.require}` when `{rule.when}`"
    why = re.sub(r"\{(\w+)\}", r"*\1*", rule.why.replace("a {title} cell", "the cell").replace("{title} ", ""))
    return f"`{rule.name}`", rule.level, requires, why.replace("*title*", "this chemistry")


def rules_section(profile):
    terms = [(f"`{name}`", f"`{text}`") for name, text in profile.spec.terms.items()]
    return [
        "## Rules",
        "`chemistry.` names and words in italics are [the chemistry's figures](chemistries.md). "
        "An image's other sections have [rules of their own](sections.md).",
        table(("Name", "Level", "Requires", "Because"), map(rule_row, profile.spec.rules)),
        table(("Term", "Stands for"), terms),
    ]


def limits_section(profile):
    rows = [
        (
            name,
            f"{c.tolerance:g} {c.unit}",
            f"{c.steady:g} {c.unit}",
            f"{c.plausible:g} {c.unit} + {c.plausible_share:.1%}",
        )
        for name, c in profile.spec.channels.items()
    ]
    return ["## Calibration limits", table(("Channel", "Tolerance", "Largest spread", "Largest error corrected"), rows)]


def fields_page(profile):
    fields = every_field(profile).values()
    rows = [field_row(field, profile.spec.fields[field.name]) for field in fields]
    parts = [
        f"{NOTICE}\n# {profile.spec.title} fields",
        "An image sets the `model` fields, and must give those that have no default. The others belong to one pack, "
        "or to the tool.",
        table(("Field", "At", "Range", "Default", "Belongs to", "Meaning"), rows),
    ]
    for field in fields:
        if isinstance(field, Flags):
            parts += bits_section(field)
    parts += rules_section(profile)
    if not profile.common.calibrates_together:
        parts += limits_section(profile)
    return "\n\n".join(parts) + "\n"


def sections_page():
    rows = [(f"`{rule.name}`", rule.level, rule.summary) for rule in SECTION_RULES]
    parts = [f"{NOTICE}\n# Rules for an image's sections", table(("Name", "Level", "Broken when"), rows)]
    return "\n\n".join(parts) + "\n"


def figure(entry):
    return f"{entry['value']} †" if entry["basis"] == "assumed" else entry["value"]


def chemistries_page():
    entries = chemistry_table()
    names = [name for name, entry in entries["li-ion"].items() if isinstance(entry, dict)]
    rows = [(f"`{name}`", *(figure(entry[name]) for entry in entries.values())) for name in names]
    parts = [
        f"{NOTICE}\n# Chemistries",
        "For one cell; rates are in C. No figure is from a cell's own datasheet: those marked † are `assumed`, and\n"
        "the rest are the trade's usual values. `profiles/chemistries.yaml` gives the reason for each.",
        table(("Figure", *(f"`{name}`" for name in entries)), rows),
    ]
    return "\n\n".join(parts) + "\n"


def named_fact(name, fact):
    if not isinstance(fact, Fact) or not fact.value:
        return f"`{name}`"
    return f"`{name}`: {fact.value if isinstance(fact.value, str) else ', '.join(fact.value)}"


def assumptions_page(profiles):
    parts = [
        f"{NOTICE}\n# Assumptions",
        "Nothing has yet run on silicon. These facts are not in the chips' datasheets: `related` ones come from a\n"
        "sister part or others' working data, and `assumed` ones are guesses. Confirm them on a first pack that you\n"
        "can spare. If one is wrong, [override it](profiles.md). [Wiring](wiring.md) has the checks for the adapter.\n"
        "The [instrument presets](stations.md#instruments) are all `related`; try each with `cal` on that pack.",
    ]
    for profile in profiles:
        alike = {}
        for name, fact in profile.facts():
            if (basis := profile.basis(fact)) != "datasheet":
                alike.setdefault((basis, fact.why, fact.confirm), []).append(named_fact(name, fact))
        rows = [("<br>".join(names), *key) for key, names in sorted(alike.items(), key=lambda item: item[0][0])]
        parts += [f"## {profile.spec.title}", table(("Fact", "Basis", "Why", "How to confirm it"), rows)]
    return "\n\n".join(parts) + "\n"


def pages():
    profiles = [load_profile(chip) for chip in chip_names()]
    return {
        DOCS / "assumptions.md": assumptions_page(profiles),
        DOCS / "fields" / "sections.md": sections_page(),
        DOCS / "fields" / "chemistries.md": chemistries_page(),
        **{DOCS / "fields" / f"{profile.chip}.md": fields_page(profile) for profile in profiles},
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8", newline="\n")
