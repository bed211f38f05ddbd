"""The components that an image lists: their validation, and the parts that they offer to identity templates."""

import re
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from jtmprog.files.document import Document
from jtmprog.golden.pattern_overlap import CannotCompare, common_text
from jtmprog.golden.rules import RuleFinding
from jtmprog.golden.sections import ComponentPlan, IdentityPlan, ImagePlan

BOARD = "board"  # the name under which the pack stage scans the board's own label


class LabelPattern(NamedTuple):
    """The pattern of one kind of label, with its name for a message and its place in the image."""

    name: str
    pattern: str
    where: tuple[str, ...]


def of_stage(plan: ImagePlan, stage: str) -> dict[str, ComponentPlan]:
    """Return the components that are scanned at a stage, by name."""
    board = plan.stages.board if plan.stages else None
    pack = plan.stages.pack if plan.stages else None
    if stage == "board":
        return dict(board.components) if board else {}
    if stage != "pack":
        return {}
    own_label = {BOARD: ComponentPlan(pattern=board.pattern)} if board and board.pattern else {}
    return own_label | (pack.components if pack else {})


def of_product(plan: ImagePlan) -> dict[str, ComponentPlan]:
    """Return the components of every stage, by name."""
    return of_stage(plan, "board") | of_stage(plan, "pack")


def _listed(plan: ImagePlan) -> list[tuple[tuple[str, ...], ComponentPlan]]:
    """Return each entry of a `components` section, with its place in the image."""
    stages = {"board": plan.stages.board, "pack": plan.stages.pack} if plan.stages else {}
    return [
        (("stages", stage, "components", name), component)
        for stage, section in stages.items()
        for name, component in (section.components.items() if section else ())
    ]


def component_patterns(plan: ImagePlan) -> list[LabelPattern]:
    """Return the patterns of the board's own label and of every component."""
    found = [LabelPattern(where[-1], each.pattern, (*where, "pattern")) for where, each in _listed(plan)]
    if plan.stages and plan.stages.board and plan.stages.board.pattern:
        found.insert(0, LabelPattern("the board's label", plan.stages.board.pattern, ("stages", "board", "pattern")))
    return found


def pack_pattern(plan: ImagePlan) -> list[LabelPattern]:
    """Return the pattern of the pack's barcode, if the image gives one. Otherwise any other scan is a barcode."""
    if plan.identity is None or plan.identity.pattern == IdentityPlan().pattern:
        return []
    return [LabelPattern("the pack's barcode", plan.identity.pattern, ("identity", "pattern"))]


def overlap(one: LabelPattern, other: LabelPattern) -> RuleFinding | None:
    """Return an error if one scan could fit both patterns, or a warning if that cannot be worked out."""
    both = f"{one.name} and {other.name}"
    try:
        text = common_text(one.pattern, other.pattern)
    except CannotCompare:
        message = f"The patterns of {both} are too complex to compare. A scan that fits both will be refused."
        return RuleFinding("warning", other.where, message)
    if text is None:
        return None
    message = f"The patterns of {both} overlap: {text!r} fits both. Narrow one, so that a scan can be told apart."
    return RuleFinding("error", other.where, message)


def check_patterns(plan: ImagePlan) -> list[RuleFinding]:
    """Return a finding for each two kinds of label that one scan could be taken for."""
    pairs = combinations([*pack_pattern(plan), *component_patterns(plan)], 2)
    return [finding for finding in (overlap(*pair) for pair in pairs) if finding]


def check_names(document: Document, plan: ImagePlan) -> None:
    """Note a problem for a component name that a template could not use, or that is used twice."""
    taken = {BOARD} if plan.stages and plan.stages.board else set()
    for where, _component in _listed(plan):
        name = where[-1]
        if not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII):
            document.problem(where, "A component's name is made of letters, digits and _, such as cell_lot.")
        elif name in taken:
            hint = " Give the board's label as `stages.board.pattern`." if name == BOARD else ""
            document.problem(where, f"The name {name} is already in use.{hint}")
        taken.add(name)


def part_names(plan: ImagePlan) -> list[str]:
    """Return the template parts that come from components: `name`, or `name_1` and so on, and named groups."""
    names = []
    for name, component in of_product(plan).items():
        own = [name, *re.compile(component.pattern).groupindex]
        names += [part + suffix for suffix in _suffixes(component) for part in own]
    return names


def parts(plan: ImagePlan, scanned: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """Return the template parts of one pack's components."""
    found: dict[str, str] = {}
    for name, component in of_product(plan).items():
        for suffix, code in zip(_suffixes(component), scanned.get(name, ()), strict=False):
            match = re.fullmatch(component.pattern, code, re.ASCII)
            groups = match.groupdict() if match else {}
            found |= {part + suffix: text for part, text in {name: code, **groups}.items() if text is not None}
    return found


def _suffixes(component: ComponentPlan) -> list[str]:
    return [""] if component.count == 1 else [f"_{number + 1}" for number in range(component.count)]
