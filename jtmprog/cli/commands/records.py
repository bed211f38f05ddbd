"""The `records` command group, with `records list` and `records show`."""

import heapq
from dataclasses import replace
from typing import Annotated

import typer

from jtmprog.cli.commands import records_check, records_files, records_maintenance, records_pages, records_status
from jtmprog.cli.commands.records_options import (
    Place,
    WithNotes,
    as_recorded,
    filtered,
    history_of,
    opened,
    unknown_names,
)
from jtmprog.cli.common import Run, command
from jtmprog.records import history, integrity
from jtmprog.records.model import BOARD, TEST_JOBS, Attempt
from jtmprog.records.selection import Selection

app = typer.Typer()
app.add_typer(records_status.app)
app.add_typer(records_check.app)
app.add_typer(records_files.app)
app.add_typer(records_pages.app)
app.add_typer(records_maintenance.app)

_HEADING = ("started", "barcode", "outcome", "cause", "image", "where", "revision", "hash", "operator", "")
_JOBS = {"board": "board stage", "accept": "final test", "protect": "bare board"}


def _started(attempt: Attempt) -> str:
    return f"{attempt.started.astimezone():%Y-%m-%d %H:%M:%S}"


def _place(attempt: Attempt) -> str:
    return f"{attempt.station}/{attempt.fixture}" if attempt.job in TEST_JOBS else attempt.station


def _remarks(attempt: Attempt) -> str:
    return "  ".join(filter(None, (_JOBS.get(attempt.job), "SIMULATED" if attempt.simulated else None)))


def _listed(a: Attempt) -> tuple[str, ...]:
    result = (str(a.outcome), a.error_kind) if a.job in TEST_JOBS else (a.job, a.reason)
    what = (_started(a), a.barcode, *result, a.image_name)
    return (*what, _place(a), a.image_revision, a.image_hash[:12], a.operator, _remarks(a))


@command(app, "list", example="records list --revision B --fixture line-2/A --since 7d")
@filtered()
def list_(
    run: Run,
    selection: Selection,
    limit: Annotated[int, typer.Option(min=1, help="How many of the latest.")] = 50,
    with_notes: WithNotes = False,
    records: Place = None,
) -> None:
    """List the latest attempts."""
    with opened(run, records) as database:
        attempts, total = database.latest(replace(selection, with_notes=with_notes), limit)
        if not attempts:
            run.out.warn(*unknown_names(database, selection))
    run.result |= {"records": [attempt.to_dict() for attempt in attempts], "total": total}
    run.out.table(_HEADING, map(_listed, attempts))
    if total > len(attempts):
        run.out.warn(f"These are the latest {len(attempts)} of {total}. Give --limit {total}, or use `records export`.")


@command(app, "show", example="records show DEMO-0001")
def show(run: Run, barcode: str, records: Place = None) -> None:
    """Show every attempt, hold and release of one barcode and its board, its components, and its status."""
    with opened(run, records) as database:
        run.result["records"] = []
        attempts = history_of(database, barcode)
        (whole,) = integrity.verified([database], history.read([database], [attempts[0].barcode], None)).values()
        for label in whole.components.get(BOARD, ()):
            attempts = list(heapq.merge(database.history(label), attempts, key=lambda each: each.rank))
        holders = database.barcodes(Selection(component=as_recorded(barcode)))
    found = whole.disposition()
    run.result["records"] = [attempt.to_dict() for attempt in attempts]
    for attempt in attempts:
        _show_attempt(run, attempt)
        run.out.say()
    run.result |= {"status": found.status, "reason": found.reason, "components": whole.components}
    for name, codes in whole.components.items():
        run.out.say(f"Component {name}: {', '.join(codes)}")
    if holders:
        run.out.say(f"It is a component of {len(holders)} pack(s), such as {holders[0]}.")
    run.out.say(f"Status: {found.status}. {found.reason}", "bold")


def _details(a: Attempt) -> list[tuple[str, str]]:
    return [
        ("image", a.image_name and f"{a.image_name} {a.image_revision} ({a.image_hash[:12]}), {a.chip}"),
        ("signer", a.signer),
        *a.versions.items(),
        ("where", _place(a)),
        ("operator", a.operator),
        ("reason", a.reason),
        ("tool", a.tool_version),
        ("keys", a.key_fingerprint),
        ("retest", str(a.retest or "")),
        ("error", a.error_message),
        *a.identity.items(),
        *((name, ", ".join(codes)) for name, codes in a.components.items()),
        *a.instruments.items(),
        *(("waived", f"{rule}: {reason}") for rule, reason in a.waivers.items()),
        *(("warning", each) for each in a.warnings),
    ]


def _show_attempt(run: Run, attempt: Attempt) -> None:
    title = f"{attempt.barcode}  {_started(attempt)}  {attempt.pack_state}  {_remarks(attempt)}".rstrip()
    if attempt.job not in TEST_JOBS:
        run.out.say(
            f"{attempt.job.upper()}  {attempt.barcode}  {_started(attempt)}  {_remarks(attempt)}".rstrip(), "bold"
        )
    elif attempt.outcome == "running":
        run.out.say(f"RUNNING  {title}", "bold")
    else:
        run.out.verdict(str(attempt.outcome), title)
    for name, text in _details(attempt):
        if text:
            run.out.say(f"  {name}: {text}")
    for step in attempt.steps:
        run.out.step(step, beginning=False)
    run.out.measurements(attempt.measurements)
    before = attempt.before
    changed = [(name, before.get(name, ""), now) for name, now in attempt.after.items() if before.get(name) != now]
    if changed:
        run.out.table(("field", "before", "after"), changed)
