"""Changing some fields in an image's text, and nothing else: comments, order and spelling stay."""

import codecs
import re
from collections.abc import Sequence
from pathlib import Path

from jtmprog.errors import BadInput
from jtmprog.files.document import Document
from jtmprog.files.text import decode
from jtmprog.fitting.fit import FieldChange
from jtmprog.golden import Golden, parse_golden

# After a name: the colon, then the value in quotes, or up to a comment or the end of an entry within { }.
_VALUE = (
    r"""["']?\s*[:：]\s*(?:&\S+\s+)?"""
    r"""(?P<value>"[^"]*"|'[^']*'|[“‘][^”’]*[”’]|[^\s#＃](?:[^#＃,，}｝]|[,，](?=\d))*?)"""
    r"""(?P<gap>\s*)(?=[#＃}｝]|[,，](?!\d)|$)"""
)
_ALIGNED = 4  # spaces before a comment, from which it is taken to stand in a column


def rewrite(golden: Golden, changes: Sequence[FieldChange], profile: Path | None) -> tuple[bytes, Golden]:
    """The file of `golden` with new values, in UTF-8, and the image that it then holds."""
    assert golden.file is not None
    data = golden.file.data
    text = decode(data, golden.source)
    text = _edited(text, golden, [change for change in changes if change.old != change.new])
    fitted = _checked(text, golden, changes, profile)
    if errors := [finding.message for finding in fitted.findings if finding.level == "error"]:
        message = "\n".join(f"The fitted image would break a rule: {error}" for error in errors)
        raise BadInput(message, kind="bad-file", hint=f"FieldChange that in {golden.source}, and fit again.")
    if b"\r\n" in data:
        text = text.replace("\n", "\r\n")
    return text.encode("utf-8-sig" if data.startswith(codecs.BOM_UTF8) else "utf-8"), fitted


def _edited(text: str, golden: Golden, changes: Sequence[FieldChange]) -> str:
    document = Document(text, golden.source)
    lines = text.split("\n")
    typed = {golden.profile.field_name(name): name for name in document.get("fields") or ()}
    for change in changes:
        if change.field in typed:
            at = document.line(("fields", typed[change.field])) - 1
            lines[at] = _replaced(lines[at], typed[change.field], change.new)
    _add(lines, document, [change for change in changes if change.field not in typed])
    return "\n".join(lines)


def _replaced(line: str, name: str, value: str) -> str:
    match = re.search(r"(?<!\w)" + r"\s+".join(map(re.escape, name.split())) + _VALUE, line)
    if match is None:
        return line  # `_checked` will name it
    gap = match["gap"]
    if len(gap) >= _ALIGNED and not gap.strip(" "):
        gap = " " * max(1, len(match["value"]) + len(gap) - len(value))
    return line[: match.start("value")] + value + gap + line[match.end() :]


def _add(lines: list[str], document: Document, changes: Sequence[FieldChange]) -> None:
    """A field that took its default now has to be named."""
    entries = [f"{change.field}: {change.new}" for change in changes]
    if not entries:
        return
    if document.get("fields") is None:
        end = len(lines) if lines[-1] else len(lines) - 1
        lines[end:end] = ["fields:", *(f"  {entry}" for entry in entries)]
        return
    at = document.line(("fields",)) - 1
    if opening := re.match(r"""(?i)[^#]*?fields["']?\s*[:：]\s*[{｛]""", lines[at]):
        lines[at] = opening[0] + "".join(f"{entry}, " for entry in entries) + lines[at][opening.end() :]
        return
    indent = "  "
    for first in list(document.get("fields"))[:1]:
        line = lines[document.line(("fields", first)) - 1]
        indent = line[: len(line) - len(line.lstrip())]
    lines[at + 1 : at + 1] = [indent + entry for entry in entries]


def _checked(text: str, golden: Golden, changes: Sequence[FieldChange], profile: Path | None) -> Golden:
    """The text was edited by pattern, so only reading it again shows that it means what it should."""
    wanted = {**golden.values.raw, **{change.field: change.raw for change in changes}}
    hint = "Write each field on a line of its own, as `name: value`, with no & or *."
    try:
        fitted = parse_golden(Document(text, golden.source), profile, enforce_rules=False)
    except BadInput:
        raise BadInput(
            f"The fields of {golden.source} cannot be changed in place.", kind="bad-file", hint=hint
        ) from None
    wrong = [name for name, raw in wanted.items() if fitted.values.raw.get(name) != raw]
    if wrong or fitted.steps() != golden.steps() or fitted.pack.raw != golden.pack.raw:
        what = ", ".join(wrong) or "its fields"
        raise BadInput(f"In {golden.source}, {what} cannot be changed in place.", kind="bad-file", hint=hint)
    return fitted
