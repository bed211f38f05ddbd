"""Generates the manual's reference pages from the profiles and the size limits. Run it with `make docs`."""

import re
from pathlib import Path

from jtmprog.error_kinds import KINDS
from jtmprog.files.size_limits import all_limits
from jtmprog.golden.json_schema import every_field
from jtmprog.golden.rules import SECTION_RULES
from jtmprog.profile import chip_names, load_profile
from jtmprog.profile.assumptions import assumptions_of
from jtmprog.profile.chemistry import chemistry_table
from jtmprog.profile.fields import Flags
from jtmprog.profile.schema import Fact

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


def limits_page():
    rows = [(limit.applies_to, limit) for limit in all_limits()]
    parts = [
        "<!-- Generated from jtmprog/files/size_limits.py by `make docs`. -->\n# Size limits",
        "A larger input is refused at once, with a message that names the limit. 1 MB is 1,000,000 bytes.",
        table(("Input", "Limit"), rows),
    ]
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


INTRODUCTION = """\
Nothing has yet run on silicon, and the datasheets leave gaps. Each fact that fills one is listed here with its basis:
`related` comes from a sister part or from others' working data, and `assumed` is our own choice. Facts that share
a reason count as one assumption. **{count} chip behaviours are assumed, and must be confirmed on hardware.** The rest
are [hints](#hints).

Run [`jtmprog bring-up`](profiles.md#bring-up) on a pack that you can spare. It tries most of them, and writes the
override that your chip needs. Then run [`jtmprog qualify`](qualify.md) on a bare board. Check
[the ones that no experiment settles](#no-experiment-settles-these) yourself."""

SOURCES = """\
| Name | What it is |
| --- | --- |
| SH366002 | A Sino Wealth gauge with the JTM6002's pins and data-flash locations, and with public Linux drivers |
| bq27500, bq27541, bq27545-G1, bq27546 | TI's single-cell gauges, whose commands the JTM6002's resemble |
| bq78350-R1 | A TI gauge with SHA-1, from which a real challenge and digest are public |
| bq2060, bq2063, bq2013H, bq2016 | The bq2060A's forerunner, its sister, and two TI gauges with the same single wire |
| Setec's program | A pack maker's production test for the bq2060A: Setec-BMPRO/tester_programs on GitHub |
| A real pack | The published EEPROM of a four-cell laptop battery: uldisa/bq2060_SMB_reader on GitHub |

Most of these, and TI's datasheet of the bq2060A itself, were seen only in excerpts."""

# For each value of `if_wrong`: its heading, and what it means for the user.
TO_CONFIRM = {
    "override": (
        "The job stops until it has an override",
        "On a chip that differs, the job stops before the seal. It blames the station and not the pack, and names the\n"
        "fact. `bring-up -o FILE` finds the right value, and `--profile FILE` applies it.",
    ),
    "stops": (
        "The job stops and needs an engineer",
        "The job stops in the same way, but `bring-up` cannot find the remedy. Where the row gives none, the\n"
        "driver has to change: send us the report that `bring-up -o` writes.",
    ),
    "qualify": (
        "Only qualify shows these",
        "These say what a stored value means to the gauge. The job proves only that the byte is stored. **If one is\n"
        "wrong, packs pass and then behave otherwise than the image says**, and some are safety limits.\n"
        "[`jtmprog qualify`](qualify.md) tries each on a bare board. Run it before production.",
    ),
    "unseen": (
        "No experiment settles these",
        "No command of the tool shows these. Check them against the vendor's documents, or on one pack. The same goes\n"
        "for each address in the bq2060A's `eeprom_map` that neither a command nor `qualify` shows.",
    ),
}


def assumption_row(assumption):
    names = "<br>".join(named_fact(name, fact) for name, fact in assumption.facts.items())
    return names, assumption.basis, assumption.why, assumption.confirm


def counts_table(found):
    kinds = [*TO_CONFIRM, "copes"]
    rows = [
        (title, *(sum(assumption.if_wrong == kind for assumption in each) for kind in kinds))
        for title, each in found.items()
    ]
    return table(("Gauge", "Needs an override", "Needs an engineer", "Needs `qualify`", "Unprovable", "Hints"), rows)


def to_confirm_sections(found):
    parts = []
    for kind, (heading, meaning) in TO_CONFIRM.items():
        rows = [
            (title, *assumption_row(assumption))
            for title, each in found.items()
            for assumption in each
            if assumption.if_wrong == kind
        ]
        parts += [f"## {heading}", meaning, table(("Gauge", "Fact", "Basis", "Why", "How to confirm it"), rows)]
    return parts


def hints_sections(found):
    parts = [
        "## Hints",
        "The job does not depend on these. It proves a result by its effect, polls where a time is unknown, or tries\n"
        "another way. A wrong hint costs time, which an override can save.",
    ]
    for title, each in found.items():
        rows = [assumption_row(assumption) for assumption in each if not assumption.must_be_confirmed]
        parts += [f"### {title}", table(("Fact", "Basis", "Why", "How to confirm it"), rows)]
    return parts


def chemistries_section():
    rows = []
    for name, entry in chemistry_table().items():
        bases = {key: value["basis"] for key, value in entry.items() if isinstance(value, dict)}
        listed = (", ".join(f"`{key}`" for key in bases if bases[key] == basis) for basis in ("related", "assumed"))
        rows.append((f"`{name}`", *listed))
    return [
        "## Chemistries",
        "No figure is from a cell's own datasheet. The `related` ones are the trade's usual values, and the `assumed`\n"
        "ones our choice. They are wide, so give each image [its own limits](acceptance.md#limits). The\n"
        "[values](fields/chemistries.md) are in `profiles/chemistries.yaml`, each with its reason.",
        table(("Chemistry", "Related", "Assumed"), rows),
    ]


def assumptions_page(profiles):
    found = {profile.spec.title: assumptions_of(profile) for profile in profiles}
    count = sum(assumption.must_be_confirmed for each in found.values() for assumption in each)
    parts = [
        f"{NOTICE}\n# Assumptions",
        INTRODUCTION.format(count=count),
        counts_table(found),
        "Where a row names another part or program, [Sources](#sources) says what that is.",
        *to_confirm_sections(found),
        *hints_sections(found),
        *chemistries_section(),
        "## Instruments and adapters",
        "No real instrument or adapter has been tried either. [Meters and sources](instruments.md) says what is\n"
        "assumed of the instruments, and [Wiring](wiring.md) has the checks for an adapter.",
        "## Sources",
        SOURCES,
    ]
    return "\n\n".join(parts) + "\n"


def errors_page():
    rows = []
    for name, kind in KINDS.items():
        cause = f"{kind.cause}. The outcome is `fail`" if kind.outcome == "fail" else kind.cause
        rows.append((", ".join(map(str, kind.exit_codes)), f"`{name}`", cause))
    parts = [
        "<!-- Generated from jtmprog/error_kinds.py by `make docs`. -->\n# Error kinds",
        "A script should branch on `error.kind` or the [exit code](commands.md#exit-codes), never on the message.",
        table(("Exit", "Kind", "Cause"), rows),
    ]
    return "\n\n".join(parts) + "\n"


def pages():
    profiles = [load_profile(chip) for chip in chip_names()]
    return {
        DOCS / "assumptions.md": assumptions_page(profiles),
        DOCS / "limits.md": limits_page(),
        DOCS / "errors.md": errors_page(),
        DOCS / "fields" / "sections.md": sections_page(),
        DOCS / "fields" / "chemistries.md": chemistries_page(),
        **{DOCS / "fields" / f"{profile.chip}.md": fields_page(profile) for profile in profiles},
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8", newline="\n")
