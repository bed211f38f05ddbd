"""`records export` and `records image`: write the records as a table, or a pack's golden image."""

import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from jtmprog.cli.commands.records_options import (
    Place,
    WithNotes,
    as_recorded,
    check_not_the_records,
    filtered,
    opened,
    unknown_names,
)
from jtmprog.cli.common import Force, OutputFile, Run, command, deliver
from jtmprog.errors import BadInput, PackFailed, PackState
from jtmprog.files.disk import check_output, write_output
from jtmprog.records.database import Database
from jtmprog.records.model import real_if_any
from jtmprog.records.selection import Selection
from jtmprog.reports.export import csv_lines, json_lines, table

app = typer.Typer()

_FORMATS = ("csv", "jsonl", "xlsx")


def _format_of(form: str | None, output: Path | None) -> str:
    ending = output.suffix.lower().lstrip(".") if output else ""
    form = form or (ending if ending in _FORMATS else "csv")
    if form not in _FORMATS:
        raise BadInput(f"There is no format {form!r}. Choose from csv, jsonl and xlsx.")
    if ending in ("xlsx", "xls", "xlsm", "ods") and ending != form:
        raise BadInput(f"{output} would not hold what its name says.", hint="Write FILE.xlsx, with no --format.")
    if output is None and form == "xlsx":
        raise BadInput("A workbook needs a file.", hint="Give -o.")
    return form


def _workbook(database: Database, selection: Selection) -> bytes:
    # openpyxl takes longer to load than a query takes to run.
    from jtmprog.reports.workbook import workbook_of

    return workbook_of(table(database, selection))


@command(app, "export", example="records export --instrument MY5700123 -o recall.xlsx")
@filtered()
def export(
    run: Run,
    selection: Selection,
    form: Annotated[
        str | None, typer.Option("--format", metavar="csv|jsonl|xlsx", help="By default as the file ends, or csv.")
    ] = None,
    output: OutputFile = None,
    force: Force = False,
    with_notes: WithNotes = False,
    records: Place = None,
) -> None:
    """Write attempts as a workbook or CSV for a spreadsheet, or JSON Lines for an MES."""
    selection = replace(selection, with_notes=with_notes)
    form = _format_of(form, output)
    if output is None and run.out.json_mode:
        raise BadInput("With --json, the export needs a file.", hint="Give -o.")
    with opened(run, records) as database:
        check_not_the_records(output, records)
        run.out.warn(*unknown_names(database, selection))
        lines = json_lines(database.select(selection)) if form == "jsonl" else csv_lines(table(database, selection))
        if output is None:
            sys.stdout.buffer.writelines(line.encode() for line in lines)
            sys.stdout.buffer.flush()
            return
        check_output(output, force=force)
        write_output(output, _workbook(database, selection) if form == "xlsx" else lines, force=force)
    run.result["file"] = str(output)
    run.out.say(f"Saved {output}.")


def _hash_in_pack(database: Database, barcode: str) -> str | None:
    history = [each for each in real_if_any(database.tests_of([as_recorded(barcode)])) if each.image_hash]
    # A scan that was refused under another image left nothing of that image in the pack.
    written = [each for each in history if each.job == "program" and each.pack_state != PackState.UNTOUCHED]
    return (written or history)[-1].image_hash if history else None


def _whole_hash(database: Database, wanted: str) -> str:
    known = set().union(*database.image_names().values())
    found = sorted(each for each in known if re.fullmatch(r"[0-9a-fA-F]+", wanted) and each.startswith(wanted.lower()))
    if len(found) > 1:
        raise BadInput(f"{len(found)} images' hashes begin with {wanted}: {', '.join(each[:12] for each in found)}.")
    if not found:
        hint = "`jtmprog records list` shows barcodes and hashes."
        raise PackFailed(f"No record has the barcode or image hash {wanted}.", kind="no-record", hint=hint)
    return found[0]


@command(app, "image", example="records image DEMO-0001 -o as-built.yaml")
def image(
    run: Run,
    wanted: Annotated[str, typer.Argument(metavar="BARCODE|HASH", help="A pack, or the beginning of a content hash.")],
    output: OutputFile = None,
    force: Force = False,
    records: Place = None,
) -> None:
    """Get back the golden image that a pack was made from."""
    with opened(run, records) as database:
        check_not_the_records(output, records)
        run.result["image_hash"] = content_hash = _hash_in_pack(database, wanted) or _whole_hash(database, wanted)
        text = database.image_text(content_hash)
    if text is None:
        hint = "It was run by a release that kept no text. `jtmprog golden check FILE` gives a file's hash."
        raise PackFailed(f"The text of the image {content_hash[:12]} is not kept here.", kind="no-record", hint=hint)
    deliver(run, text.encode(), output, force)
