"""Showing how a pack compares with an image."""

from pathlib import Path
from typing import TYPE_CHECKING

from jtmprog.cli.common import Run
from jtmprog.files import write_output

if TYPE_CHECKING:
    from jtmprog.image.values import Comparison


def show_comparison(run: Run, comparison: "Comparison", *, every_row: bool = False) -> None:
    differences, unchecked = comparison.differences, comparison.unchecked
    checked = len(comparison.rows) - len(unchecked)
    run.result |= {
        "checked": checked,
        "unchecked": unchecked,
        "partial": bool(unchecked),
        "differences": [{"field": row.field, "expected": row.expected, "found": row.found} for row in differences],
    }
    if rows := comparison.rows if every_row else differences:
        marks = ["" if row.matches else "not checked" if row.found is None else "differs" for row in rows]
        cells = [(row.field, row.expected, row.found or "", mark) for row, mark in zip(rows, marks, strict=True)]
        run.out.table(("field", "expected", "found", ""), cells, ("red" * (mark == "differs") for mark in marks))
    run.out.say(f"{checked - len(differences)} of {checked} fields match.")
    if unchecked:
        run.out.warn(
            f"Verification is partial: {len(unchecked)} fields cannot be read this way: {', '.join(unchecked)}."
        )


def write_junit(path: Path, suite: str, cases: list[tuple[str, str, str]]) -> None:
    """Each case is a name; `failure`, `error`, `skipped` or nothing; and a message."""
    from xml.etree import ElementTree

    from jtmprog.cli.output import harmless

    counts = {
        label: str(sum(kind == tag for _, kind, _ in cases))
        for label, tag in (("failures", "failure"), ("errors", "error"), ("skipped", "skipped"))
    }
    root = ElementTree.Element("testsuites")
    element = ElementTree.SubElement(root, "testsuite", {"name": suite, "tests": str(len(cases)), **counts})
    for name, kind, message in cases:
        case = ElementTree.SubElement(element, "testcase", classname=suite, name=harmless(name))
        if kind:
            ElementTree.SubElement(case, kind, message=harmless(message))
        elif message:
            ElementTree.SubElement(case, "system-out").text = harmless(message)
    ElementTree.indent(root)
    write_output(path, ElementTree.tostring(root, "utf-8", xml_declaration=True), force=True)
