"""The `diagnose` command: say what is wrong with a returned pack, and write a page for the customer."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from jtmprog.cli.commands.records_options import CentralUrl, Place, central_and_station, check_not_the_records, opened
from jtmprog.cli.common import PACK, Force, command, deliver
from jtmprog.cli.pack_run import PackRun
from jtmprog.errors import NoContact, PackFailed, StoreError
from jtmprog.files.disk import check_output
from jtmprog.records.database import Database
from jtmprog.records.database_url import is_url
from jtmprog.records.store import path_of
from jtmprog.service.diagnose.page import render_diagnosis, then_and_now
from jtmprog.service.diagnose.results import Diagnosis
from jtmprog.service.diagnose.run import diagnose
from jtmprog.station.scanning import read_scan

app = typer.Typer()

_SILENT_HINT = (
    "Check the contacts and --chip. A deeply discharged pack cannot power its gauge: "
    "measure its cells with a meter, and do not charge it to wake it."
)
_STYLES = {"unsafe": "bold red", "fault": "red", "note": ""}


@command(app, "diagnose", *PACK, example='diagnose --port "sim:?cycles=600&health=65%"')
def diagnose_pack(
    run: PackRun,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE.html", help="Write a page for the customer.")
    ] = None,
    no_load: Annotated[bool, typer.Option("--no-load", help="Do not load the pack to measure its resistance.")] = False,
    central: CentralUrl = None,
    records: Place = None,
    force: Force = False,
) -> None:
    """Say what is wrong with a returned pack. It needs no image or keys, and writes nothing to the pack."""
    label = read_scan(run.options["serial"]).barcode if run.options["serial"] else ""
    if output:
        check_not_the_records(output, records)
        check_output(output, force=force)
    with ExitStack() as stack:
        databases = _open_records(run, stack, records, central_and_station(run, central)[0])
        try:
            found = diagnose(stack.enter_context(run.open()), databases, label, load=not no_load)
        except NoContact as silence:
            silence.hint = _SILENT_HINT
            raise
    _put_in_result(run, found)
    _show(run, found)
    if output:
        deliver(run, render_diagnosis(found, label).encode(), output, force)
    if found.faults:
        message = f"The pack is faulty: {', '.join(dict.fromkeys(each.title.lower() for each in found.faults))}."
        if found.is_unsafe:
            raise PackFailed(message, kind="unsafe", hint="Quarantine the pack, away from others. Do not charge it.")
        raise PackFailed(message, hint="Do not ship it again as it is.")


def _open_records(run: PackRun, stack: ExitStack, place: str | None, central: str | None) -> list[Database]:
    """Open the records that exist and can be reached. A pack can be judged without any."""
    places = [central] if central and central != place else []
    if place and is_url(place):
        places.insert(0, place)
    elif path_of(place).exists():
        places.insert(0, str(path_of(place)))
    elif place:
        run.out.warn(f"There are no records at {place}.")
    databases = []
    for each in places:
        try:
            databases.append(stack.enter_context(opened(run, each)))
        except StoreError as error:
            run.out.warn(f"{error.message} Those records were not searched.")
    return databases


def _put_in_result(run: PackRun, found: Diagnosis) -> None:
    settings = found.settings
    keys = ("name", "severity", "title", "text", "detail")
    run.result |= {
        "serial": found.barcode or None,
        "record": found.record.id if found.record else None,
        "status": found.status,
        "identity": found.identity,
        "measurements": [each.to_dict() for each in found.measurements],
        "checked": len(settings.rows) - len(settings.unchecked),
        "differences": [{"field": r.field, "expected": r.expected, "found": r.found} for r in settings.differences],
        "unchecked": settings.unchecked,
        "findings": [{key: getattr(each, key) for key in keys} for each in found.findings],
    }


def _show(run: PackRun, found: Diagnosis) -> None:
    out = run.out
    about = [*found.identity.items(), ("cells", found.cells)]
    record = found.record
    if record:
        image = f"{record.image_name} {record.image_revision}".rstrip()
        about.append(("record", f"{found.barcode}, found by {found.found_by}"))
        about.append(("made", f"{record.started.astimezone():%Y-%m-%d %H:%M} at {record.station}, as {image}"))
        about.append(("status", found.status))
    out.table(("chip", run.result["chip"]), about)
    out.say()
    rows = then_and_now(found)
    cells = [
        (row.name, row.then, row.now, row.limits, f"OUT OF LIMITS {row.note}" if row.outside else row.note)
        for row in rows
    ]
    out.table(("measurement", "then", "now", "limits", ""), cells, ("red" if row.outside else "" for row in rows))
    settings = found.settings
    if settings.rows:
        out.say()
        checked = len(settings.rows) - len(settings.unchecked)
        out.say(
            f"Settings: {checked} compared, {len(settings.differences)} changed, {len(settings.unchecked)} unreadable."
        )
    if settings.differences:
        out.table(("setting", "then", "now"), [(r.field, r.expected, str(r.found)) for r in settings.differences])
    out.say()
    for each in found.findings:
        out.say(f"{each.title}. {each.text} {each.detail}".rstrip(), _STYLES[each.severity])
