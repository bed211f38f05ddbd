"""Writes the pages that come from the profiles. Run it with `make docs`."""

from pathlib import Path

from jtmprog.image.golden.schema import every_field
from jtmprog.image.profile import chip_names, load_profile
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


def fields_page(profile):
    fields, specs = every_field(profile), profile.spec.fields
    rows = [
        (
            f"`{name}`",
            place(specs[name]),
            "see below" if isinstance(field, Flags) else field.allowed(),
            "" if field.default is None or field.owner == "secret" else field.show(field.default) or "empty",
            field.owner,
            field.description + (f". Only when `{specs[name].when}`" if specs[name].when else ""),
        )
        for name, field in fields.items()
    ]
    parts = [
        f"{NOTICE}\n# {profile.spec.title} fields",
        "An image sets the `model` fields, and must give those that have no default. The others belong to one pack, "
        "or to the tool.",
        table(("Field", "At", "Range", "Default", "Belongs to", "Meaning"), rows),
    ]
    for name, field in fields.items():
        if isinstance(field, Flags):
            bits = [
                (f"`{bit}`", b.low if b.low == b.high else f"{b.low} to {b.high}", b.description)
                for bit, b in field.bits.items()
                if b.mask & field.mask
            ]
            parts += [f"## `{name}`", table(("Name", "Bit", "Meaning"), bits)]
    rules = [
        (rule.level, f"`{rule.require}`" + f" when `{rule.when}`" * (rule.when != "1"), rule.why)
        for rule in profile.spec.rules
    ]
    parts += ["## Rules", table(("Level", "Requires", "Because"), rules)]
    if not profile.common.calibrates_together:
        limits = [
            (
                name,
                f"{c.tolerance:g} {c.unit}",
                f"{c.steady:g} {c.unit}",
                f"{c.plausible:g} {c.unit} + {c.plausible_share:.1%}",
            )
            for name, c in profile.spec.channels.items()
        ]
        parts += [
            "## Calibration limits",
            table(("Channel", "Tolerance", "Largest spread", "Largest error corrected"), limits),
        ]
    return "\n\n".join(parts) + "\n"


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
                value = fact.value if isinstance(fact, Fact) else ""
                shown = f"`{name}`" + f": {value if isinstance(value, str) else ', '.join(value)}" * bool(value)
                alike.setdefault((basis, fact.why, fact.confirm), []).append(shown)
        rows = [("<br>".join(names), *key) for key, names in sorted(alike.items(), key=lambda item: item[0][0])]
        parts += [f"## {profile.spec.title}", table(("Fact", "Basis", "Why", "How to confirm it"), rows)]
    return "\n\n".join(parts) + "\n"


def pages():
    profiles = [load_profile(chip) for chip in chip_names()]
    return {DOCS / "assumptions.md": assumptions_page(profiles)} | {
        DOCS / "fields" / f"{p.chip}.md": fields_page(p) for p in profiles
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8", newline="\n")
