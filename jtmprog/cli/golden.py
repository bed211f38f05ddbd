"""`golden`: writing, checking, comparing and converting images. No pack is needed."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jtmprog.cli.common import Force, GoldenFile, Junit, Run, bad_input, command
from jtmprog.cli.comparisons import check_junit, write_junit
from jtmprog.errors import BadInput, PackFailed
from jtmprog.files import write_output

if TYPE_CHECKING:
    from jtmprog.image.exchange import Settings

app = typer.Typer(help="Write, check, compare and convert golden images.")

Output = Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="By default, stdout.")]


def _deliver(run: Run, content: bytes, output: Path | None, force: bool) -> None:
    if output is None:
        run.result["content"] = content.decode()
        run.out.say(content.decode().rstrip("\n"))
    else:
        write_output(output, content, force=force)
        run.result["file"] = str(output)
        run.out.say(f"Saved {output}.")


def _load(run: Run, path: Path) -> "Settings":
    from jtmprog.image.exchange import load_settings

    settings = load_settings(run.located(path), run.options["chip"], run.options["profile"])
    run.out.warn(*settings.notes)
    return settings


@command(app, "new", "chip", "profile")
def new(
    run: Run,
    capacity: Annotated[str | None, typer.Option(metavar="VALUE", help="Such as 2600mAh.")] = None,
    cells: Annotated[int | None, typer.Option(help="In series.")] = None,
    chemistry: Annotated[
        str | None, typer.Option(metavar="NAME", help="li-ion (the default), li-po, nimh or nicd.")
    ] = None,
    name: Annotated[str | None, typer.Option(help="The product's name. By default, the file's.")] = None,
    output: Output = None,
    force: Force = False,
) -> None:
    """Write a complete, commented image, scaled to the pack."""
    from jtmprog.image import units
    from jtmprog.image.profile import chip_names, load_profile
    from jtmprog.image.template import new_image, starting_values

    if run.options["chip"] is None:
        raise BadInput("Which chip is it for?", hint=f"Give --chip {' or '.join(chip_names())}.")
    profile = load_profile(run.options["chip"], run.options["profile"])
    with bad_input("--capacity"):
        milliamp_hours = None if capacity is None else units.quantity(capacity, "mAh", bare=True)
    values = starting_values(profile, milliamp_hours, cells, chemistry)
    _deliver(
        run, new_image(profile, values, name or (output.stem if output else "new-product")).encode(), output, force
    )


@command(app, "check", "profile")
def check(
    run: Run,
    path: GoldenFile,
    strict: Annotated[bool, typer.Option("--strict", help="Fail on warnings too.")] = False,
    junit: Junit = None,
) -> None:
    """Check an image against the datasheets' rules, and against its protection IC."""
    suite = f"golden check {path.name}"
    check_junit(junit)
    try:
        golden = run.golden(path, quiet=True)
    except BadInput as error:
        if junit:
            write_junit(junit, suite, [(line, "failure", line) for line in error.message.splitlines()])
        raise
    warnings = [f"{golden.source}:{finding.line}: {finding.message}" for finding in golden.findings]
    run.result |= {"chip": golden.profile.chip, "name": golden.name, "hash": golden.content_hash}
    run.out.warn(*warnings)
    if junit:
        write_junit(junit, suite, [("no errors", "", ""), *((line, "failure" * strict, line) for line in warnings)])
    if strict and warnings:
        raise BadInput(f"{len(warnings)} warning(s), and --strict allows none.", kind="strict")
    run.out.say(f"{path}: a valid {golden.profile.spec.title} image, with {len(warnings)} warning(s).")
    run.out.say(f"Content hash {golden.content_hash}")


@command(app, "diff", "chip", "profile")
def diff(
    run: Run, a: Annotated[Path, typer.Argument(metavar="A")], b: Annotated[Path, typer.Argument(metavar="B")]
) -> None:
    """Compare any two of image, sheet, dump and saved pack, field by field. Exits 1 if they differ."""
    from jtmprog.image.exchange import differences

    found = differences(_load(run, a), _load(run, b))
    run.result["differences"] = [vars(each) for each in found]
    if found:
        run.out.table(("field", str(a), str(b)), [(each.field, each.a, each.b) for each in found])
        raise PackFailed(f"{len(found)} value(s) differ.", kind="different", hint="")
    run.out.say("No differences.")


@command(app, "import", "chip", "profile")
def import_(
    run: Run,
    file: Annotated[Path, typer.Argument(help="An EEPROM dump or a CSV sheet.")],
    output: Output = None,
    force: Force = False,
) -> None:
    """Make a golden image from a dump or a parameter sheet. What belongs to one pack is left out."""
    from jtmprog.image.document import Document
    from jtmprog.image.exchange import encode
    from jtmprog.image.golden import parse_golden

    settings = _load(run, file)
    if settings.golden and not settings.golden.pack.raw:
        raise BadInput(f"{file} is a golden image already.")
    content = encode(settings, "yaml", f"Imported from {' '.join(file.name.split())}.")
    try:
        run.out.warn(*parse_golden(Document(content.decode(), str(output or "image")), run.options["profile"]).warnings)
    except BadInput as error:
        run.out.warn(*(f"Mend this before use: {line}" for line in error.message.splitlines()))
    run.result["chip"] = settings.profile.chip
    _deliver(run, content, output, force)


@command(app, "export", "chip", "profile")
def export(
    run: Run,
    path: GoldenFile,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="Its ending gives the format.")],
    form: Annotated[
        str | None, typer.Option("--format", metavar="NAME", help="bin, hex, srec, i2cdump, text or csv.")
    ] = None,
    force: Force = False,
) -> None:
    """Write an image as a sheet, or as EEPROM bytes with nominal per-pack values and SEAL clear."""
    from jtmprog.image.exchange import Settings, encode, form_of

    form, golden = form_of(output, form), run.golden(path)
    if form == "yaml":
        raise BadInput("An image is YAML already.", hint="Export it as .csv, .bin, .hex, .srec, .i2cdump or .txt.")
    _deliver(run, encode(Settings.of_golden(golden), form), output, force)
    left = [name for name in golden.steps() if name != "seal" or form != "csv"]
    if left := left + ["pack"] * (form == "csv" and bool(golden.pack.raw)):
        run.out.warn(f"This format has no place for: {', '.join(left)}.")


@command(app, "schema", "chip")
def schema(run: Run, output: Output = None, force: Force = False) -> None:
    """Write a JSON Schema, so that an editor completes and checks an image as it is typed."""
    from jtmprog.image.profile import chip_names, load_profile
    from jtmprog.image.schema import golden_schema

    chips = (run.options["chip"],) if run.options["chip"] else chip_names()
    _deliver(
        run,
        (json.dumps(golden_schema([load_profile(chip) for chip in chips]), indent=1) + "\n").encode(),
        output,
        force,
    )
