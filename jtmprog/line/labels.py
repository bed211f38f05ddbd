"""Refuses common scanning mistakes that a product's barcode pattern may be too wide to catch."""

import re
from collections.abc import Collection

from jtmprog.errors import BadInput
from jtmprog.golden import Golden
from jtmprog.golden.identity import takes_any_word

_HEADING = re.compile(r"bar ?codes?|serials?[ _]?(numbers?|no\.?)?|s/?n", re.IGNORECASE)


def pattern_warnings(golden: Golden) -> list[str]:
    """Warn of an image whose barcode pattern accepts any word."""
    if not takes_any_word(golden.plan.identity):
        return []
    return [
        "The image's barcode pattern takes any word, so a wrong or partial scan can pass. Narrow `identity.pattern`."
    ]


def refuse_slips(barcode: str, golden: Golden, labels: Collection[str]) -> None:
    """Refuse a list's heading, an unknown fixture label, or a keyboard's wrong layout or case.

    `labels` are the fixtures' names.
    """
    pattern = golden.plan.identity.pattern if golden.plan.identity else ".*"
    if _HEADING.fullmatch(barcode):
        raise _slip(f"{barcode} is a heading, not a barcode.", "Take it out of the list.")
    if _looks_like_a_label(barcode, labels):
        raise _slip(f"There is no fixture {barcode}.", f"The fixtures are {', '.join(labels)}.")
    if not barcode.isascii() and pattern.isascii():
        message = f"{barcode} has letters that a scanner types only through another keyboard layout."
        raise _slip(message, "Set the PC's keyboard to the scanner's layout, usually English (US).")
    if not re.fullmatch(pattern, barcode, re.ASCII) and re.fullmatch(pattern, barcode.swapcase(), re.ASCII):
        raise _slip(
            f"{barcode} does not fit this product's pattern, and {barcode.swapcase()} does.", "Is Caps Lock on?"
        )


def _looks_like_a_label(barcode: str, labels: Collection[str]) -> bool:
    """Return whether this may be a fixture label, such as C where the fixtures are A and B."""
    return len(labels) > 1 and barcode.isalpha() and any(len(label) == len(barcode) for label in labels)


def _slip(message: str, hint: str) -> BadInput:
    return BadInput(message, kind="bad-barcode", hint=hint)
