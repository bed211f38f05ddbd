"""`golden`: writing and checking images. No pack is needed."""

import json
from pathlib import Path
from typing import Annotated

import typer

from jtmprog.cli.common import Force, GoldenFile, Junit, OutputFile, bad_input, command, deliver
from jtmprog.cli.comparisons import check_junit, write_junit
from jtmprog.cli.pack_run import PackRun
from jtmprog.errors import BadInput
from jtmprog.files import units
from jtmprog.golden import Golden
from jtmprog.golden.json_schema import golden_schema
from jtmprog.golden.rules import check_fields
from jtmprog.golden.template import draft, new_image
from jtmprog.profile import chip_names, load_profile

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


@command(app, "check", "profile", example="golden check golden/jtm6002-1s.yaml --strict")
def check(
    run: PackRun,
    path: GoldenFile,
    strict: Annotated[bool, typer.Option("--strict", help="Fail on warnings too.")] = False,
    junit: Junit = None,
) -> None:
    """Check an image against the datasheets, its chemistry and its protection IC."""
    suite = f"golden check {path.name}"
    check_junit(junit)
    golden = _loaded(run, path, junit, suite)
    warnings = [f"{golden.source}:{finding.line}: {finding.message}" for finding in golden.findings]
    run.result |= {"chip": golden.profile.chip, "name": golden.name, "hash": golden.content_hash}
    run.result |= {"chemistry": golden.chemistry.name, "cells": golden.cells, "waivers": golden.waivers}
    run.result["notes"] = [note.message for note in golden.notes]
    run.out.warn(*warnings)
    if junit:
        outcome = "failure" if strict else ""
        write_junit(junit, suite, [("no errors", "", ""), *((line, outcome, line) for line in warnings)])
    if strict and warnings:
        raise BadInput(f"{len(warnings)} warning(s), and --strict allows none.", kind="strict")
    run.out.say(f"{path}: a valid {golden.profile.spec.title} image, with {len(warnings)} warning(s).")
    _describe(run, golden)


def _loaded(run: PackRun, path: Path, junit: Path | None, suite: str) -> Golden:
    try:
        return run.golden(path, quiet=True)
    except BadInput as error:
        if junit:
            write_junit(junit, suite, [(line, "failure", line) for line in error.message.splitlines()])
        raise


def _describe(run: PackRun, golden: Golden) -> None:
    source = "" if golden.plan.chemistry else ", going by its fields"
    run.out.say(f"For {golden.cells} {golden.chemistry.title} cell(s) in series{source}.")
    for note in golden.notes:
        run.out.say(f"Note: {note.message}")
    for finding in golden.waived:
        run.out.say(f"Waived: {finding.message} Reason: {golden.waivers[finding.rule]}")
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
