"""`golden diff`, `import` and `export`: images beside the other files that hold a pack's settings."""

from pathlib import Path
from typing import Annotated

import typer

from jtmprog.cli.common import Force, GoldenFile, OutputFile, Run, command, deliver
from jtmprog.errors import BadInput, PackFailed
from jtmprog.image.document import Document
from jtmprog.image.formats.exchange import Settings, differences, encode, form_of, load_settings
from jtmprog.image.golden import parse_golden

app = typer.Typer()


def _load(run: Run, path: Path) -> "Settings":

    settings = load_settings(run.located(path), run.options["chip"], run.options["profile"])
    run.out.warn(*settings.notes)
    return settings


@command(app, "diff", "chip", "profile")
def diff(
    run: Run, a: Annotated[Path, typer.Argument(metavar="A")], b: Annotated[Path, typer.Argument(metavar="B")]
) -> None:
    """Compare any two of image, sheet, dump and saved pack, field by field. Exits 1 if they differ."""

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
    output: OutputFile = None,
    force: Force = False,
) -> None:
    """Make a golden image from a dump or a parameter sheet. What belongs to one pack is left out."""

    settings = _load(run, file)
    if settings.golden and not settings.golden.pack.raw:
        raise BadInput(f"{file} is a golden image already.")
    content = encode(settings, "yaml", f"Imported from {' '.join(file.name.split())}.")
    try:
        run.out.warn(*parse_golden(Document(content.decode(), str(output or "image")), run.options["profile"]).warnings)
    except BadInput as error:
        run.out.warn(*(f"Mend this before use: {line}" for line in error.message.splitlines()))
    run.result["chip"] = settings.profile.chip
    deliver(run, content, output, force)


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

    form, golden = form_of(output, form), run.golden(path)
    if form == "yaml":
        raise BadInput("An image is YAML already.", hint="Export it as .csv, .bin, .hex, .srec, .i2cdump or .txt.")
    deliver(run, encode(Settings.of_golden(golden), form), output, force)
    left = [name for name in golden.steps() if name != "seal" or form != "csv"]
    if left := left + ["pack"] * (form == "csv" and bool(golden.pack.raw)):
        run.out.warn(f"This format has no place for: {', '.join(left)}.")
