"""Rules for the number of cells in series: the image's `cells` against its fields and voltages."""

from collections.abc import Iterator
from dataclasses import replace

from jtmprog.golden.rules.findings import RuleFinding, SectionRule, impossible
from jtmprog.profile import Profile
from jtmprog.profile.values import Values

UNCLEAR = SectionRule("cells-unclear", "warning", "The voltages allow two cell counts, and `cells` is not given")
UNLIKELY = SectionRule("cells-unlikely", "warning", "The voltages fit another count better than `cells`")
RULES = (UNCLEAR, UNLIKELY)

_WHERE = ("cells",)


def check_cell_count(profile: Profile, values: Values) -> Iterator[RuleFinding]:
    counts = replace(values, cells=None).possible_cell_counts()
    listed = " or ".join(map(str, counts))
    if values.cells is None:
        if len(counts) > 1:
            text = f"The voltages fit {listed} cells in series. Add `cells:` with the true count."
            yield UNCLEAR.broken(_WHERE, f"{text} Until then, each safety rule uses the more cautious count.")
    elif values.number("cells") != values.cells:
        text = f"The image states {values.cells}, but this {profile.spec.title} is set up for {listed} in series."
        yield impossible(_WHERE, text)
    elif values.cells not in counts:
        yield UNLIKELY.broken(_WHERE, f"The image states {values.cells}, but its voltages fit {listed} in series.")
