"""Prints how a pack compares with an image, and writes JUnit reports."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from xml.etree import ElementTree

from jtmprog.cli.common import Run
from jtmprog.cli.output import harmless
from jtmprog.errors import BadInput
from jtmprog.files.disk import check_output, write_output
from jtmprog.profile.values import Comparison, FieldComparison

JunitCase = tuple[str, str, str]  # a name; `failure`, `error`, `skipped` or nothing; and a message


def _mark(row: FieldComparison) -> str:
    if row.matches:
        return ""
    return "not checked" if row.found is None else "differs"


def show_comparison(run: Run, comparison: Comparison, *, every_row: bool = False) -> None:
    """Print the fields that differ, or with `every_row` all of them."""
    differences = comparison.differences
    unchecked = comparison.unchecked
    checked = len(comparison.rows) - len(unchecked)
    run.result |= {
        "checked": checked,
        "differences": [{"field": row.field, "expected": row.expected, "found": row.found} for row in differences],
    }
    rows = comparison.rows if every_row else differences
    if rows:
        marks = [_mark(row) for row in rows]
        cells = [(row.field, row.expected, row.found or "", mark) for row, mark in zip(rows, marks, strict=True)]
        run.out.table(("field", "expected", "found", ""), cells, ("red" if mark == "differs" else "" for mark in marks))
    run.out.say(f"{checked - len(differences)} of {checked} fields match.")
    _show_unchecked(run, unchecked)


def show_changes(run: Run, before: Comparison) -> None:
    """Print what a write has changed, given how the pack compared before it."""
    heading, rows = ("field", "old", "new"), [(row.field, row.found or "", row.expected) for row in before.differences]
    run.result["changes"] = [dict(zip(heading, row, strict=True)) for row in rows]
    if rows:
        run.out.table(heading, rows)
        run.out.say(f"{len(rows)} field(s) changed.")
    _show_unchecked(run, before.unchecked)


def _show_unchecked(run: Run, unchecked: list[str]) -> None:
    run.result |= {"unchecked": unchecked, "partial": bool(unchecked)}
    if unchecked:
        run.out.warn(
            f"Verification is partial: {len(unchecked)} fields cannot be read this way: {', '.join(unchecked)}."
        )


def check_junit(path: Path | None) -> None:
    """Refuse a path that holds anything but a JUnit report. A rerun in CI replaces its report without --force."""
    if path is None:
        return
    check_output(path, force=True)
    with suppress(OSError):
        if path.is_file() and path.stat().st_size:
            with path.open("rb") as file:
                if b"<testsuite" not in file.read(1000):
                    raise BadInput(f"{path} exists, and is not a JUnit report.", hint="Name another file for --junit.")


def write_junit(path: Path, suite: str, cases: list[JunitCase]) -> None:
    """Write a JUnit report of one suite."""
    write_junit_suites(path, {suite: cases})


def write_junit_suites(path: Path, suites: Mapping[str, list[JunitCase]]) -> None:
    """Write a JUnit report, given the cases of each suite by its name."""
    root = ElementTree.Element("testsuites")
    root.extend(_suite_element(harmless(suite), cases) for suite, cases in suites.items())
    ElementTree.indent(root)
    write_output(path, ElementTree.tostring(root, "utf-8", xml_declaration=True), force=True)


def _suite_element(suite: str, cases: list[JunitCase]) -> ElementTree.Element:
    counts = {
        label: str(sum(kind == tag for _, kind, _ in cases))
        for label, tag in (("failures", "failure"), ("errors", "error"), ("skipped", "skipped"))
    }
    element = ElementTree.Element("testsuite", {"name": suite, "tests": str(len(cases)), **counts})
    for name, kind, message in cases:
        case = ElementTree.SubElement(element, "testcase", classname=suite, name=harmless(name))
        if kind:
            ElementTree.SubElement(case, kind, message=harmless(message))
        elif message:
            ElementTree.SubElement(case, "system-out").text = harmless(message)
    return element
