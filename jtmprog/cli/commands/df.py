"""The `df` commands: read and write the fields in a pack's data flash or EEPROM."""

from pathlib import Path
from typing import Annotated

import typer

from jtmprog.cli.common import CHANGE, PACK, DryRun, Force, GoldenFile, command
from jtmprog.cli.comparisons import show_changes, show_comparison
from jtmprog.cli.pack_run import PackRun
from jtmprog.errors import BadInput, Refused
from jtmprog.files.disk import check_output, write_output
from jtmprog.golden.formats import settings_files
from jtmprog.service.pack import Pack, Written

app = typer.Typer()

ShowKeys = Annotated[bool, typer.Option("--show-keys", help="Show keys on the terminal. They never go in a file.")]


@command(app, "read", *PACK, example="df read --port sim: -o backup.yaml")
def read(
    run: PackRun,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Save as .yaml, .csv, .xlsx, .bin or .hex.")
    ] = None,
    show_keys: ShowKeys = False,
    force: Force = False,
) -> None:
    """Show every field, or save the pack to a file."""
    form = output and settings_files.form_of(output)
    if output:
        check_output(output, force=force)
    with run.open() as pack:
        settings = pack.read(dump=form in settings_files.DUMP_FORMS)
        shown = settings.values.shown()
        if show_keys:
            shown |= _keys(pack)
    if form and form not in settings_files.DUMP_FORMS and settings.notes:
        raise Refused(
            f"{settings.notes[0]} That makes no golden image.",
            kind="no-image",
            hint="Save the bytes as .bin, with the EEPROM in reach.",
        )
    run.out.warn(*settings.notes)
    run.result["fields"] = shown
    if output:
        _save(run, settings, output, simulated=pack.simulated, force=force)
    else:
        fields = pack.profile.spec.fields
        rows = [(name, text, fields[name].owner) for name, text in shown.items()]
        run.out.table(("field", "value", "belongs to"), rows)


def _keys(pack: Pack) -> dict[str, str]:
    names = [name for name, spec in pack.profile.spec.fields.items() if spec.owner == "secret"]
    return pack.get(*names, show_keys=True) if names else {}


def _save(run: PackRun, settings: settings_files.Settings, output: Path, *, simulated: bool, force: bool) -> None:
    form = settings_files.form_of(output)
    comment = f"Read from a {'SIMULATED ' if simulated else ''}{settings.profile.spec.title} pack."
    write_output(output, settings_files.encode(settings, form, comment, with_pack=True), force=force)
    run.result["file"] = str(output)
    run.out.say(f"Saved {output}.")
    if form in settings_files.SHEET_FORMS:
        run.out.warn("A sheet has no place for the pack's own calibration and identity. A backup needs .yaml.")


def _show_written(run: PackRun, written: Written, *, dry_run: bool) -> None:
    (show_comparison if dry_run else show_changes)(run, written.before)
    run.result |= {"written": written.places, "notes": written.notes}
    run.out.warn(*written.warnings)
    if dry_run:
        run.out.say("Dry run: nothing was written.")
    elif written.places:
        proof = "read back as far as it can be" if written.unchecked else "read back"
        run.out.say(f"Written and {proof}: {', '.join(written.places)}.")
    else:
        run.out.say("Nothing to write.")
    for note in written.notes:
        run.out.say(note)


@command(app, "write", *CHANGE, example="df write golden/jtm6002-1s.yaml --port sim:")
def write(
    run: PackRun,
    path: GoldenFile,
    restore: Annotated[bool, typer.Option("--restore", help="Also apply the file's `pack` section.")] = False,
    dry_run: DryRun = False,
) -> None:
    """Write a golden image's fields and read them back. It neither calibrates nor seals."""
    golden = run.golden(path)
    with run.open(golden) as pack:
        _show_written(run, pack.write(golden, restore=restore, dry_run=dry_run), dry_run=dry_run)


@command(app, "get", *PACK, example="df get design_capacity pack_configuration.sleep --port sim:")
def get(
    run: PackRun,
    names: Annotated[list[str], typer.Argument(metavar="NAME...", help="A field, or field.bit.")],
    show_keys: ShowKeys = False,
) -> None:
    """Show single fields."""
    with run.open() as pack:
        run.result["fields"] = fields = pack.get(*names, show_keys=show_keys)
    for name, text in fields.items():
        run.out.say(f"{name}: {text}")


@command(app, "set", *CHANGE, example="df set ot_chg=50C --port sim:")
def set_(
    run: PackRun,
    changes: Annotated[
        list[str], typer.Argument(metavar="NAME=VALUE...", help="Such as ot_chg=50C or pack_configuration.sleep=false.")
    ],
    dry_run: DryRun = False,
) -> None:
    """Change single fields."""
    if not all("=" in change for change in changes):
        raise BadInput("Each change is NAME=VALUE.", hint="Put a value that has a space in quotes.")
    values = dict(change.split("=", 1) for change in changes)
    if len(values) < len(changes):
        raise BadInput("A field is given twice.")
    with run.open() as pack:
        _show_written(run, pack.set(values, dry_run=dry_run), dry_run=dry_run)
