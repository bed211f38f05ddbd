"""The `records` commands that write an HTML page: the production report and the certificate."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from jtmprog.cli.commands.records_options import (
    Place,
    check_not_the_records,
    filtered,
    history_of,
    opened,
    unknown_names,
)
from jtmprog.cli.common import Force, Run, command
from jtmprog.files.disk import check_output, write_output
from jtmprog.records.selection import Selection
from jtmprog.reports.figures import Figures, figures_of

app = typer.Typer()

Page = Annotated[Path, typer.Option("--output", "-o", metavar="FILE.html", help="The page to write.")]


def _scope(selection: Selection) -> str:
    narrower = {"barcode": selection.barcode, **selection.named}
    more = [f"{name} {text}" for name, text in narrower.items() if text and name not in ("image", "station")]
    return ", ".join([f"{selection.image or 'All products'} at {selection.station or 'all stations'}", *more])


def _summary(figures: Figures) -> dict[str, Any]:
    return {
        **figures.total.to_dict(),
        **{f"by_{title}": {name: each.to_dict() for name, each in by.items()} for title, by in figures.by.items()},
        "duplicates": figures.duplicates,
        "duplicate_serials": [each._asdict() for each in figures.shared_serials],
        "drift": figures.drift,
        "charts": [control.to_dict() for control in figures.controls],
    }


@command(app, "report", example="records report --since 8h -o shift.html")
@filtered(but="outcome")
def report(run: Run, selection: Selection, output: Page, force: Force = False, records: Place = None) -> None:
    """Write an HTML page of yield, failures, measurements and drift: of real runs, unless all are simulated."""
    # Jinja is loaded only for a page, so that a query starts sooner.
    from jtmprog.reports.report import render_report

    with opened(run, records) as database:
        check_not_the_records(output, records)
        check_output(output, force=force)
        simulated = selection.simulated
        if simulated is None:
            simulated = not database.has_any(replace(selection, simulated=False)) and database.has_any(selection)
        unknown = unknown_names(database, selection)
        figures = figures_of(database, replace(selection, simulated=simulated))
    write_output(
        output, render_report(figures, simulated=simulated, scope=_scope(selection), warnings=unknown), force=force
    )
    run.result |= {"file": str(output), "simulated": simulated, **_summary(figures)}
    run.out.warn(*unknown, *figures.ambiguities, *map(str, figures.shared_serials))
    run.out.warn(*(control.finding for control in figures.controls))
    run.out.say(f"Saved {output}: {figures.total.outcomes.total()} {'SIMULATED ' if simulated else ''}attempt(s).")


@command(app, "certificate", example="records certificate DEMO-0001 -o DEMO-0001.html")
def certificate(run: Run, barcode: str, output: Page, force: Force = False, records: Place = None) -> None:
    """Write one printable page on a pack that has passed, for a customer."""
    # Jinja and segno are loaded only for a page, so that a query starts sooner.
    from jtmprog.reports.certificate import render_certificate, vouched_for

    with opened(run, records) as database:
        check_not_the_records(output, records)
        attempts = vouched_for(history_of(database, barcode))
        made = attempts[0]
        if database.duplicates([made.barcode]):
            run.out.warn(f"More than one pack may have passed as {made.barcode}. This is the page of the last.")
    write_output(output, render_certificate(attempts), force=force)
    run.result |= {"file": str(output), "serial": made.barcode, "simulated": made.simulated}
    run.result["records"] = [attempt.id for attempt in attempts]
    run.out.say(f"Saved {output}{', marked SIMULATED' if made.simulated else ''}.")
