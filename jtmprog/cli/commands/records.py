"""`records`: what happened to each pack."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jtmprog.cli.common import Force, Run, command
from jtmprog.errors import BadInput, PackFailed
from jtmprog.files import check_output, write_output

if TYPE_CHECKING:
    from jtmprog.records.database import Database, Selection

app = typer.Typer()

Place = Annotated[
    str | None,
    typer.Option(
        "--records", envvar="JTMPROG_RECORDS", metavar="FILE", help="A station's records, or a postgresql:// URL."
    ),
]
Since = Annotated[str | None, typer.Option(metavar="WHEN", help="A local date or time, or an age such as 8h or 7d.")]
Until = Annotated[str | None, typer.Option(metavar="WHEN", help="Likewise. It is not included.")]
From = Annotated[str | None, typer.Option("--from-station", metavar="NAME", help="Only this station's.")]
Image = Annotated[str | None, typer.Option(metavar="NAME", help="Only this product's.")]
Outcome = Annotated[str | None, typer.Option(metavar="pass|fail|error|aborted", help="Only these.")]
Simulated = Annotated[
    bool | None, typer.Option("--simulated/--real", help="Only simulated runs, or only real ones.", show_default=False)
]


def _path(place: str | None) -> Path:
    from jtmprog.records.store import default_path

    path = Path(place) if place else default_path()
    if not path.exists():
        raise BadInput(
            f"There are no records at {path}.", hint="`program` and `line run` make them; --records says where."
        )
    return path


@contextmanager
def _opened(place: str | None) -> Iterator["Database"]:
    from jtmprog.records.central import Central, is_url
    from jtmprog.records.store import Store

    with Central(place) if place and is_url(place) else Store(_path(place)) as database:
        yield database


def _moment(text: str | None) -> datetime | None:
    if text is None:
        return None
    try:
        if age := re.fullmatch(r"(\d+(?:\.\d+)?) ?(min|h|d)", text.strip()):
            return datetime.now(UTC) - timedelta(
                **{{"min": "minutes", "h": "hours", "d": "days"}[age[2]]: float(age[1])}
            )
        return datetime.fromisoformat(text).astimezone(UTC)
    except (ValueError, OverflowError, OSError):
        raise BadInput(f"{text!r} is not a time.", hint="Write 2026-05-31, 2026-05-31T06:00, 8h or 7d.") from None


def _selection(
    since: str | None,
    until: str | None,
    station: str | None,
    image: str | None,
    outcome: str | None,
    simulated: bool | None,
) -> "Selection":
    from jtmprog.records.database import Selection

    if outcome not in (None, "pass", "fail", "error", "aborted"):
        raise BadInput(f"There is no outcome {outcome!r}. Choose from pass, fail, error and aborted.")
    return Selection(_moment(since), _moment(until), station, image, outcome, simulated)


@command(app, "list")
def list_(
    run: Run,
    limit: Annotated[int, typer.Option(min=1, help="How many of the latest.")] = 50,
    since: Since = None,
    until: Until = None,
    station: From = None,
    image: Image = None,
    outcome: Outcome = None,
    simulated: Simulated = None,
    records: Place = None,
) -> None:
    """List the latest attempts."""
    with _opened(records) as database:
        attempts = database.latest(_selection(since, until, station, image, outcome, simulated), limit)
    run.result["records"] = [attempt.to_dict() for attempt in attempts]
    rows = [
        (
            f"{a.started.astimezone():%Y-%m-%d %H:%M:%S}",
            a.barcode,
            str(a.outcome),
            a.error_kind,
            a.image_name,
            f"{a.station}/{a.fixture}",
            "SIMULATED" * a.simulated,
        )
        for a in attempts
    ]
    run.out.table(("started", "barcode", "outcome", "cause", "image", "where", ""), rows)


@command(app, "show")
def show(run: Run, barcode: str, records: Place = None) -> None:
    """Show every attempt at one barcode."""
    from jtmprog.cli.commands.program import show_step
    from jtmprog.job.scanning import read_scan

    with _opened(records) as database:
        attempts = database.history(read_scan(barcode).barcode)
    run.result["records"] = [attempt.to_dict() for attempt in attempts]
    if not attempts:
        raise PackFailed(
            f"There is no record of {barcode}.", kind="no-record", hint="`jtmprog records list` shows the latest."
        )
    for a in attempts:
        run.out.verdict(
            str(a.outcome),
            f"{a.barcode}  {a.started.astimezone():%Y-%m-%d %H:%M:%S}  {a.pack_state}" + "  SIMULATED" * a.simulated,
        )
        facts = {
            "image": f"{a.image_name} {a.image_revision} ({a.image_hash[:12]}), {a.chip}",
            "where": f"{a.station}/{a.fixture}",
            "operator": a.operator,
            "tool": a.tool_version,
            "keys": a.key_fingerprint,
            "retest": str(a.retest or ""),
            "error": a.error_message,
            **a.identity,
            **a.instruments,
        }
        for name, text in [*facts.items(), *(("warning", each) for each in a.warnings)]:
            if text:
                run.out.say(f"  {name}: {text}")
        for step in a.steps:
            show_step(run, step, beginning=False)
        run.out.measurements(a.measurements)
        if changed := [
            (name, a.before.get(name, ""), text) for name, text in a.after.items() if a.before.get(name) != text
        ]:
            run.out.table(("field", "before", "after"), changed)
        run.out.say()


@command(app, "export")
def export(
    run: Run,
    form: Annotated[
        str | None, typer.Option("--format", metavar="csv|jsonl", help="By default as the file ends, or csv.")
    ] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="By default, stdout.")] = None,
    since: Since = None,
    until: Until = None,
    station: From = None,
    image: Image = None,
    outcome: Outcome = None,
    simulated: Simulated = None,
    force: Force = False,
    records: Place = None,
) -> None:
    """Write attempts as CSV for a spreadsheet, or JSON Lines for an MES."""
    from jtmprog.records.export import csv_lines, json_lines

    form = form or ("jsonl" if output and output.suffix.lower() == ".jsonl" else "csv")
    if form not in ("csv", "jsonl"):
        raise BadInput(f"There is no format {form!r}. Choose from csv and jsonl.")
    if output is None and run.out.json_mode:
        raise BadInput("With --json, the export needs a file.", hint="Give -o.")
    selection = _selection(since, until, station, image, outcome, simulated)
    with _opened(records) as database:
        lines = (
            csv_lines(lambda: database.select(selection)) if form == "csv" else json_lines(database.select(selection))
        )
        if output is None:
            sys.stdout.buffer.writelines(line.encode() for line in lines)
            sys.stdout.buffer.flush()
            return
        write_output(output, lines, force=force)
    run.result["file"] = str(output)
    run.out.say(f"Saved {output}.")


@command(app, "report")
def report(
    run: Run,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.html", help="The page to write.")],
    since: Since = None,
    until: Until = None,
    station: From = None,
    image: Image = None,
    simulated: Simulated = None,
    force: Force = False,
    records: Place = None,
) -> None:
    """Write an HTML page of yield, failures and measurements: of real runs, unless all are simulated."""
    from jtmprog.records.figures import figures_of
    from jtmprog.records.report import render_report

    check_output(output, force=force)
    selection = _selection(since, until, station, image, None, simulated)
    with _opened(records) as database:
        if simulated is None:
            simulated = not database.latest(replace(selection, simulated=False), 1) and bool(
                database.latest(selection, 1)
            )
        figures = figures_of(database.select(replace(selection, simulated=simulated)))
    write_output(
        output,
        render_report(figures, simulated=simulated, scope=f"{image or 'All products'} at {station or 'all stations'}"),
        force=force,
    )
    run.result |= {"file": str(output), "simulated": simulated, "packs": figures.packs, "outcomes": figures.outcomes}
    run.result |= {
        "first_pass_yield": figures.first_pass_yield,
        "final_yield": figures.final_yield,
        "duplicates": figures.duplicates,
    }
    run.out.say(f"Saved {output}: {figures.outcomes.total()} {'SIMULATED ' * simulated}attempt(s).")


@command(app, "sync", "station")
def sync(
    run: Run,
    central: Annotated[
        str | None, typer.Option(envvar="JTMPROG_CENTRAL", metavar="URL", help="By default, the station file's.")
    ] = None,
    records: Place = None,
) -> None:
    """Forward this station's records to the central database. Safe to repeat."""
    from jtmprog.line.station import load_station
    from jtmprog.records.central import Central
    from jtmprog.records.ledger import Ledger
    from jtmprog.records.store import Store

    url = central or (load_station(run.options["station"]).central if run.options["station"] else None)
    if not url:
        raise BadInput("No central database is named.", hint="Give --central, or a --station file that has `central`.")
    with Store(_path(records)) as store, Central(url) as database:
        run.result["forwarded"] = count = Ledger(store, database).forward()
        run.result["duplicates"] = duplicates = database.duplicates()
    run.out.say(f"Forwarded {count} record(s).")
    run.out.warn(*(f"{barcode} has passed at more than one station." for barcode in duplicates))
