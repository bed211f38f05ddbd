"""`golden diff`, `import` and `export`: compare and convert images, parameter sheets and EEPROM dumps."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from jtmprog.cli.common import Force, GoldenFile, OutputFile, command, deliver
from jtmprog.cli.pack_run import PackRun
from jtmprog.errors import BadInput, PackFailed
from jtmprog.files.document import Document
from jtmprog.golden import Golden, parse_golden
from jtmprog.golden.formats.differences import differences
from jtmprog.golden.formats.settings_files import SHEET_FORMS, Settings, encode, form_of, load_settings
from jtmprog.profile.chemistry import chemistry_of

app = typer.Typer()

Encoding = Annotated[
    str | None,
    typer.Option("--encoding", metavar="NAME", help="Of a text file, such as cp1250. Detected by default."),
]
Tab = Annotated[str | None, typer.Option("--sheet", metavar="NAME", help="Which tab of a workbook that has several.")]


def _load(run: PackRun, path: Path, encoding: str | None, tab: str | None) -> Settings:
    chip, profile = run.options["chip"], run.options["profile"]
    settings = load_settings(run.located(path), chip, profile, encoding=encoding, tab=tab)
    run.out.warn(*settings.notes)
    return settings


@command(app, "diff", "chip", "profile", example="golden diff product.yaml returned-pack.bin")
def diff(
    run: PackRun,
    a: Annotated[Path, typer.Argument(metavar="A")],
    b: Annotated[Path, typer.Argument(metavar="B")],
    encoding: Encoding = None,
    tab: Tab = None,
) -> None:
    """Compare any two of image, sheet, dump and saved pack, field by field. Exits 1 if they differ."""
    found = differences(_load(run, a, encoding, tab), _load(run, b, encoding, tab))
    run.result["differences"] = [vars(each) for each in found]
    if found:
        run.out.table(("field", str(a), str(b)), [(each.field, each.a, each.b) for each in found])
        raise PackFailed(f"{len(found)} value(s) differ.", kind="different", hint="")
    run.out.say("No differences.")


@command(app, "import", "chip", "profile", example="golden import parameters.xlsx --chip jtm6002 -o product.yaml")
def import_(
    run: PackRun,
    file: Annotated[Path, typer.Argument(help="An EEPROM dump, TI's .gg file, or a parameter sheet as .xlsx or CSV.")],
    output: OutputFile = None,
    force: Force = False,
    encoding: Encoding = None,
    tab: Tab = None,
) -> None:
    """Make a golden image from a dump or a parameter sheet. What belongs to one pack is left out."""
    settings = _load(run, file, encoding, tab)
    if settings.golden and not settings.is_sheet and not settings.golden.pack.raw:
        raise BadInput(f"{file} is a golden image already.")
    chemistry = chemistry_of(settings.values)
    comment = f"Imported from {' '.join(file.name.split())}."
    if not settings.golden and "chemistry" not in settings.header:
        comment += f"\nJudging by its fields, the cells are {chemistry.title}."
        # Whether a Li-ion cell takes a high voltage is known only from its datasheet, not from this file.
        if not chemistry.name.startswith("li-ion"):
            settings = replace(settings, header=settings.header | {"chemistry": chemistry.name})
    content = encode(settings, "yaml", comment)
    _warn_about_image(run, Document(content.decode(), str(output or "image")))
    run.result |= {"chip": settings.profile.chip, "chemistry": chemistry.name}
    deliver(run, content, output, force)


def _warn_about_image(run: PackRun, imported: Document) -> None:
    try:
        golden = parse_golden(imported, run.options["profile"])
    except BadInput as error:
        run.out.warn(*(f"Fix this before use: {line}" for line in error.message.splitlines()))
        return
    run.out.warn(*golden.warnings)
    if golden.plan.seal and not golden.plan.calibration:
        run.out.warn("The image seals, and has no `calibration`. Add one, unless the packs come calibrated.")


@command(app, "export", "chip", "profile", example="golden export product.yaml -o parameters.xlsx")
def export(
    run: PackRun,
    path: GoldenFile,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="Its ending gives the format.")],
    form: Annotated[
        str | None, typer.Option("--format", metavar="NAME", help="csv, xlsx, bin, hex, srec, i2cdump or text.")
    ] = None,
    force: Force = False,
) -> None:
    """Write an image as a sheet, or as EEPROM bytes with nominal per-pack values and SEAL clear."""
    form, golden = form_of(output, form), run.golden(path)
    if form == "yaml":
        hint = "Export it as .csv, .xlsx, .bin, .hex, .srec, .i2cdump or .txt."
        raise BadInput("An image is YAML already.", hint=hint)
    deliver(run, encode(Settings.of_golden(golden), form), output, force)
    left = _left_out(golden, form)
    if left:
        run.out.warn(f"This format has no place for: {', '.join(left)}.")


def _left_out(golden: Golden, form: str) -> list[str]:
    if form not in SHEET_FORMS:
        return list(golden.steps())
    return ["pack"] if golden.pack.raw else []
