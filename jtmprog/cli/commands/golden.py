"""The `golden new`, `golden check` and `golden schema` commands. None of them needs a pack."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

import typer

from jtmprog.cli.common import Force, Junit, OutputFile, bad_input, command, deliver
from jtmprog.cli.comparisons import JunitCase, check_junit, write_junit_suites
from jtmprog.cli.output import error_json
from jtmprog.cli.pack_run import PackRun
from jtmprog.errors import BadInput
from jtmprog.files import units
from jtmprog.files.disk import expand_wildcards
from jtmprog.golden import Golden
from jtmprog.golden.json_schema import golden_schema
from jtmprog.golden.rules import check_fields
from jtmprog.golden.template import draft, new_image
from jtmprog.profile import chip_names, load_profile
from jtmprog.security.signing import signature_status

app = typer.Typer()


@command(
    app, "new", "chip", "profile", example="golden new --chip bq2060a --capacity 4400mAh --cells 3 -o product.yaml"
)
def new(
    run: PackRun,
    capacity: Annotated[str | None, typer.Option(metavar="VALUE", help="Such as 2600mAh.")] = None,
    cells: Annotated[int | None, typer.Option(help="In series.")] = None,
    chemistry: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="li-ion (the default), li-ion-hv, lifepo4, nimh, nicd or lead-acid."),
    ] = None,
    name: Annotated[str | None, typer.Option(help="The product's name. By default, the file's.")] = None,
    output: OutputFile = None,
    force: Force = False,
) -> None:
    """Write a complete, commented image, scaled to the pack."""
    if run.options["chip"] is None:
        raise BadInput("Which chip is it for?", hint=f"Give --chip {' or '.join(chip_names())}.")
    profile = load_profile(run.options["chip"], run.options["profile"])
    with bad_input("--capacity"):
        milliamp_hours = None if capacity is None else units.quantity(capacity, "mAh", bare=True)
    made = draft(profile, milliamp_hours, cells, chemistry)
    run.result |= {"assumed": list(made.assumed), "clamped": list(made.clamped)}
    if made.assumed:
        run.out.warn(f"Assumed: {', '.join(made.assumed)}.")
    run.out.warn(*made.clamped, *(each.message for each in check_fields(profile, made.values) if each.level != "note"))
    deliver(run, new_image(made, name or (output.stem if output else "new-product")).encode(), output, force)


@dataclass
class _Checked:
    """The result of checking one file."""

    path: Path
    golden: Golden | None = None
    error: BadInput | None = None
    warnings: list[str] = field(default_factory=list)
    signature_notes: list[str] = field(default_factory=list)

    def summary(self) -> dict[str, Any]:
        """Return the JSON keys that describe the image, or none if it did not load."""
        golden = self.golden
        if golden is None:
            return {}
        return {
            "chip": golden.profile.chip,
            "name": golden.name,
            "hash": golden.content_hash,
            "chemistry": golden.chemistry.name,
            "cells": golden.cells,
            "waivers": golden.waivers,
            "notes": [note.message for note in golden.notes],
        }

    def junit_cases(self) -> list[JunitCase]:
        if self.golden is None and self.error:
            return [(line, "failure", line) for line in self.error.message.splitlines()]
        outcome = "failure" if self.error else ""
        return [("no errors", "", ""), *((line, outcome, line) for line in self.warnings)]


@command(app, "check", "profile", example="golden check golden/jtm6002-1s.yaml --strict")
def check(
    run: PackRun,
    path: Annotated[list[Path], typer.Argument(metavar="GOLDEN...", help="One or more golden images.")],
    strict: Annotated[bool, typer.Option("--strict", help="Fail on warnings too.")] = False,
    junit: Junit = None,
) -> None:
    """Check images against the datasheets, their chemistry and their protection IC."""
    check_junit(junit)
    files = dict.fromkeys(file for each in path for file in expand_wildcards(each))
    results = [_check_file(run, file, strict) for file in files]
    if junit:
        suites = {f"golden check {each.path if len(results) > 1 else each.path.name}": each for each in results}
        write_junit_suites(junit, {name: each.junit_cases() for name, each in suites.items()})
    if len(results) > 1 or list(files) != path:
        _finish_several(run, results)
        return
    run.result |= results[0].summary()
    if results[0].error:
        raise results[0].error


def _check_file(run: PackRun, path: Path, strict: bool) -> _Checked:
    try:
        golden = run.golden(path, quiet=True)
    except BadInput as error:
        return _Checked(path, error=error)
    result = _Checked(path, golden)
    result.warnings = [f"{golden.source}:{finding.line}: {finding.message}" for finding in golden.findings]
    for file in filter(None, (golden.file, golden.profile.override)):
        text, is_bad = signature_status(file)
        if text:
            (result.warnings if is_bad else result.signature_notes).append(text)
    run.out.warn(*result.warnings)
    if strict and result.warnings:
        result.error = BadInput(f"{path}: {len(result.warnings)} warning(s), and --strict allows none.", kind="strict")
    else:
        run.out.say(f"{path}: a valid {golden.profile.spec.title} image, with {len(result.warnings)} warning(s).")
        _describe(run, golden, result.signature_notes)
    return result


def _finish_several(run: PackRun, results: list[_Checked]) -> None:
    """Report on every file, and fail if any of them did."""
    run.result["files"] = [
        {"file": str(each.path), "ok": each.error is None, **each.summary(), "warnings": each.warnings}
        | ({"error": error_json(each.error)} if each.error else {})
        for each in results
    ]
    errors = [each.error for each in results if each.error]
    if errors:
        kind = "strict" if all(error.kind == "strict" for error in errors) else "bad-file"
        lines = [*map(str, errors), f"{len(errors)} of {len(results)} images failed the check."]
        raise BadInput("\n".join(lines), kind=kind)
    run.out.say(f"All {len(results)} images passed the check.")


def _describe(run: PackRun, golden: Golden, signature_notes: list[str]) -> None:
    source = "" if golden.plan.chemistry else ", inferred from its fields"
    run.out.say(f"For {golden.cells} {golden.chemistry.title} cell(s) in series{source}.")
    for note in golden.notes:
        run.out.say(f"Note: {note.message}")
    for finding in golden.waived:
        run.out.say(f"Waived: {finding.message} Reason: {golden.waivers[finding.rule]}")
    for text in signature_notes:
        run.out.say(text)
    run.out.say(f"Content hash {golden.content_hash}")


@command(app, "schema", "chip", example="golden schema -o golden.schema.json")
def schema(run: PackRun, output: OutputFile = None, force: Force = False) -> None:
    """Write a JSON Schema, so that an editor completes and checks an image as it is typed."""
    chips = (run.options["chip"],) if run.options["chip"] else chip_names()
    deliver(
        run,
        (json.dumps(golden_schema([load_profile(chip) for chip in chips]), indent=1) + "\n").encode(),
        output,
        force,
    )
