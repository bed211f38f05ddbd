"""Checks that a station can tell its kinds of label apart, and refuses common scanning mistakes."""

import re
from collections.abc import Collection

from jtmprog.errors import BadInput
from jtmprog.golden import Golden, components
from jtmprog.golden.components import LabelPattern
from jtmprog.golden.identity import takes_any_word
from jtmprog.golden.pattern_overlap import fits
from jtmprog.station.config import CLEAR, DEFAULT_FIXTURE, RESUME, StationSpec

_HEADING = re.compile(r"bar ?codes?|serials?[ _]?(numbers?|no\.?)?|s/?n", re.IGNORECASE)


def pattern_warnings(golden: Golden) -> list[str]:
    """Warn of an image whose barcode pattern accepts any word."""
    if not takes_any_word(golden.plan.identity):
        return []
    return [
        "The image's barcode pattern takes any word, so a wrong or partial scan can pass. Narrow `identity.pattern`."
    ]


def check_labels(golden: Golden, station: StationSpec) -> list[str]:
    """Refuse patterns of components or badges that overlap, or that a fixed label fits. Return any warnings."""
    patterns = components.component_patterns(golden.plan)
    words = [RESUME, CLEAR] if patterns else [RESUME]
    if station.fixtures != (DEFAULT_FIXTURE,):
        words += [each.name for each in station.fixtures]
    errors: list[str] = []
    warnings: list[str] = []
    if station.operator:
        badge = LabelPattern("a badge", station.operator.pattern, ("operator", "pattern"))
        for finding in filter(None, (components.overlap(each, badge) for each in patterns)):
            (errors if finding.level == "error" else warnings).append(finding.message)
        # Products of earlier releases have wide barcode patterns. As with a fixture's label, the badge comes first.
        if any(components.overlap(each, badge) for each in components.pack_pattern(golden.plan)):
            warnings.append("A pack's barcode could fit the badge pattern, and would be read as a badge. Narrow one.")
        patterns.append(badge)
    errors += [
        f"The label {word} fits the pattern of {each.name}, {each.pattern}."
        for each in patterns
        for word in words
        if re.fullmatch(each.pattern, word, re.ASCII | re.IGNORECASE)
    ]
    if [word.upper() for word in words].count(CLEAR) > 1:
        errors.append(f"A fixture is called {CLEAR}, which clears the scanned components.")
    if errors:
        hint = "Change the pattern in the image or the station file, or rename the fixture."
        raise BadInput(" ".join(errors), kind="ambiguous-scan", hint=hint)
    return warnings


def refuse_slips(barcode: str, golden: Golden, labels: Collection[str]) -> None:
    """Refuse a list's heading, an unknown fixture label, or a keyboard's wrong layout or case.

    `labels` are the fixtures' names.
    """
    pattern = golden.plan.identity.pattern if golden.plan.identity else ".*"
    if _HEADING.fullmatch(barcode):
        raise _slip(f"{barcode} is a heading, not a barcode.", "Take it out of the list.")
    if _looks_like_a_label(barcode, labels):
        raise _slip(f"There is no fixture {barcode}.", f"The fixtures are {', '.join(labels)}.")
    own = [each.pattern for each in components.component_patterns(golden.plan)]
    if any(fits(each, barcode) for each in own):  # a board's label, at the board stage
        return
    if not barcode.isascii() and pattern.isascii():
        message = f"{barcode} has letters that a scanner types only through another keyboard layout."
        raise _slip(message, "Set the PC's keyboard to the scanner's layout, usually English (US).")
    swapped = barcode.swapcase()
    if any(fits(each, swapped) and not fits(each, barcode) for each in (pattern, *own)):
        raise _slip(f"{barcode} does not fit this product's pattern, and {swapped} does.", "Is Caps Lock on?")


def _looks_like_a_label(barcode: str, labels: Collection[str]) -> bool:
    """Return whether this may be a fixture label, such as C where the fixtures are A and B."""
    return len(labels) > 1 and barcode.isalpha() and any(len(label) == len(barcode) for label in labels)


def _slip(message: str, hint: str) -> BadInput:
    return BadInput(message, kind="bad-barcode", hint=hint)
