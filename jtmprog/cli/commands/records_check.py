"""`records check`: find records that were altered or removed, and repair or accept them."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from jtmprog.cli.commands.records_options import CentralUrl, Place, central_and_station, existing_file, opened
from jtmprog.cli.common import Run, command
from jtmprog.errors import BadInput, PackFailed, StoreError
from jtmprog.records import integrity
from jtmprog.records import repair as repairs
from jtmprog.records.database import Database
from jtmprog.records.holds import Decision
from jtmprog.records.store import Store
from jtmprog.records.sync.central import QUERY_TIMEOUT, Central, is_url

app = typer.Typer()

_MOST_SHOWN = 50
_NEXT_STEP = "Keep a copy of the records as they are. Then give --repair, or --accept for what cannot be repaired."


@command(app, "check", "station", example="records check --station station.yaml")
def check(
    run: Run,
    repair: Annotated[
        bool, typer.Option("--repair", help="Put back the originals from the central database or --backup.")
    ] = False,
    backup: Annotated[Path | None, typer.Option(metavar="FILE", help="A record file to repair from.")] = None,
    accept: Annotated[
        bool, typer.Option("--accept", help="Accept what is left. The packs concerned must be programmed again.")
    ] = False,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why it is accepted. It is recorded.")] = "",
    person: Annotated[str, typer.Option("--operator", metavar="NAME", help="Who accepts. It is recorded.")] = "",
    central: CentralUrl = None,
    records: Place = None,
) -> None:
    """Find records that were altered or removed, and compare them with the central database."""
    if accept != bool(reason.strip()) or accept != bool(person.strip()):
        raise BadInput("--accept, --operator and --reason go together.")
    if backup and not repair:
        raise BadInput("--backup is for --repair.")
    url, station = central_and_station(run, central)
    with ExitStack() as stack:
        database = _open(run, stack, records, writing=repair or accept)
        other, outage = _open_central(run, stack, url) if url and isinstance(database, Store) else (None, None)
        findings = integrity.check(database, other)
        if repair and findings:
            copies = [stack.enter_context(Store(existing_file(str(backup)), reading=True))] if backup else []
            repairs.repair(database, findings, [*copies, *filter(None, [other])])
            left = integrity.check(database, other)
            run.result["repaired"] = len({each.record for each in findings} - {each.record for each in left})
            run.out.say(f"Repaired {run.result['repaired']} record(s).")
            findings = left
        if accept and findings and not outage:
            run.result["rework"] = repairs.accept(database, findings, Decision(person.strip(), reason.strip(), station))
            run.out.say(f"Accepted. These must pass programming again: {', '.join(run.result['rework']) or 'none'}.")
            findings = integrity.check(database, other)
        _show(run, database, findings, compared=other is not None)
    if findings:
        resend = all(each.problem == "not-central" for each in findings)
        hint = "Find out why, then run `jtmprog records sync`." if resend else _NEXT_STEP
        raise PackFailed(
            f"The records are not as they were saved: {len(findings)} finding(s).", kind="altered", hint=hint
        )
    if outage:
        raise outage
    run.out.say(f"There is no finding. The chain ends at link {run.result['links']}: {run.result['digest']}")


def _open(run: Run, stack: ExitStack, place: str | None, *, writing: bool) -> Database:
    if not writing:
        return stack.enter_context(opened(run, place))
    database = stack.enter_context(Central(place) if place and is_url(place) else Store(existing_file(place)))
    if isinstance(database, Central):
        database.timeout = QUERY_TIMEOUT
    database.catch_up()
    return database


def _open_central(run: Run, stack: ExitStack, url: str) -> tuple[Database | None, StoreError | None]:
    """Open the central database. In an outage the file is still checked, and the error is raised afterwards."""
    try:
        return stack.enter_context(opened(run, url)), None
    except StoreError as error:
        run.out.warn(f"The records were not compared with the central database. {error.message}")
        return None, error


def _show(run: Run, database: Database, findings: list[integrity.IntegrityFinding], *, compared: bool) -> None:
    head = database.chain_head()
    run.result |= {"links": head.number, "digest": head.link_digest, "compared": compared}
    run.result["findings"] = [
        {"problem": each.problem, "record": each.record, "serial": each.serial, "message": str(each)}
        for each in findings
    ]
    for link in integrity.remarks(database):
        text = link.remark.encode().decode("unicode_escape", "replace")
        if link.kind == "restore":
            run.out.warn(f"A backup was restored, and later records were lost ({text}).")
        elif link.kind == "accepted":
            run.out.warn(text)
    if database.has_overlay:
        run.out.warn("These records are read-only. Any that an earlier release saved may not be chained yet.")
    if not compared and isinstance(database, Store) and database.state().token:
        run.out.warn("These records have a central copy. Give --station to compare them with it.")
    for finding in findings[:_MOST_SHOWN]:
        run.out.say(str(finding), "bold red")
    if len(findings) > _MOST_SHOWN:
        run.out.say(f"There are {len(findings) - _MOST_SHOWN} more. --json lists them all.")
