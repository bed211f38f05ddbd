"""Write fitted values into an image's YAML text, keeping its comments, order and spelling."""

import codecs
import re
from collections.abc import Sequence
from pathlib import Path

from jtmprog.errors import BadInput
from jtmprog.files.document import Document
from jtmprog.files.text import decode, squash
from jtmprog.fitting.fit import SHIPPING_CHARGE, FieldChange
from jtmprog.golden import Golden, parse_golden

# After a name: the colon, then the value in quotes, or up to a comment or the end of an entry within { }.
_VALUE = (
    r"""["']?\s*[:：]\s*(?:&\S+\s+)?"""
    r"""(?P<value>"[^"]*"|'[^']*'|[“‘][^”’]*[”’]|[^\s#＃](?:[^#＃,，}｝]|[,，](?=\d))*?)"""
    r"""(?P<gap>\s*)(?=[#＃}｝]|[,，](?!\d)|$)"""
)
_ALIGNED = 4  # spaces before a comment, from which it is taken to stand in a column


def rewrite(golden: Golden, changes: Sequence[FieldChange], profile: Path | None) -> tuple[bytes, Golden]:
    """Return the image's file with the new values, in UTF-8, and the image that it then holds."""
    assert golden.file is not None
    data = golden.file.data
    text = decode(data, golden.source)
    text = _edited(text, golden, [change for change in changes if change.old != change.new])
    fitted = _checked(text, golden, changes, profile)
    errors = [finding.message for finding in fitted.findings if finding.level == "error"]
    if errors:
        message = "\n".join(f"The fitted image would break a rule: {error}" for error in errors)
        raise BadInput(message, kind="bad-file", hint=f"FieldChange that in {golden.source}, and fit again.")
    if b"\r\n" in data:
        text = text.replace("\n", "\r\n")
    return text.encode("utf-8-sig" if data.startswith(codecs.BOM_UTF8) else "utf-8"), fitted


def _edited(text: str, golden: Golden, changes: Sequence[FieldChange]) -> str:
    document = Document(text, golden.source)
    lines = text.split("\n")
    places = {golden.profile.field_name(name): ("fields", name) for name in document.get("fields") or ()}
    for name in document.get("shipping") or ():
        if squash(name) == "remainingcapacity":
            places[SHIPPING_CHARGE] = ("shipping", name)
    for change in changes:
        if change.field in places:
            at = document.line(places[change.field]) - 1
            lines[at] = _replaced(lines[at], places[change.field][1], change.new)
    _add(lines, document, [change for change in changes if change.field not in places])
    return "\n".join(lines)


def _replaced(line: str, name: str, value: str) -> str:
    match = re.search(r"(?i)(?<!\w)" + r"[\s_-]+".join(map(re.escape, re.split(r"[\s_]+", name))) + _VALUE, line)
    if match is None:
        return line  # `_checked` will name it
    gap = match["gap"]
    if len(gap) >= _ALIGNED and not gap.strip(" "):
        gap = " " * max(1, len(match["value"]) + len(gap) - len(value))
    return line[: match.start("value")] + value + gap + line[match.end() :]


def _add(lines: list[str], document: Document, changes: Sequence[FieldChange]) -> None:
    """Add the fields that the image had left at their defaults."""
    entries = [f"{change.field}: {change.new}" for change in changes]
    if not entries:
        return
    if document.get("fields") is None:
        end = len(lines) if lines[-1] else len(lines) - 1
        lines[end:end] = ["fields:", *(f"  {entry}" for entry in entries)]
        return
    at = document.line(("fields",)) - 1
    opening = re.match(r"""(?i)[^#]*?fields["']?\s*[:：]\s*[{｛]""", lines[at])
    if opening:
        lines[at] = opening[0] + "".join(f"{entry}, " for entry in entries) + lines[at][opening.end() :]
        return
    indent = "  "
    for first in list(document.get("fields"))[:1]:
        line = lines[document.line(("fields", first)) - 1]
        indent = line[: len(line) - len(line.lstrip())]
    lines[at + 1 : at + 1] = [indent + entry for entry in entries]


def _checked(text: str, golden: Golden, changes: Sequence[FieldChange], profile: Path | None) -> Golden:
    """Parse the edited text, and require that exactly the fitted values have changed."""
    wanted = {**golden.values.raw, **{change.field: change.raw for change in changes}}
    steps = golden.steps()
    if SHIPPING_CHARGE in wanted:
        steps["shipping"]["remaining_capacity"] = wanted.pop(SHIPPING_CHARGE)
    hint = "Write each field on a line of its own, as `name: value`, with no & or *."
    try:
        fitted = parse_golden(Document(text, golden.source), profile, enforce_rules=False)
    except BadInput:
        raise BadInput(
            f"The fields of {golden.source} cannot be changed in place.", kind="bad-file", hint=hint
        ) from None
    wrong = [name for name, raw in wanted.items() if fitted.values.raw.get(name) != raw]
    if wrong or fitted.steps() != steps or fitted.pack.raw != golden.pack.raw:
        what = ", ".join(wrong) or "its fields"
        raise BadInput(f"In {golden.source}, {what} cannot be changed in place.", kind="bad-file", hint=hint)
    return fitted
