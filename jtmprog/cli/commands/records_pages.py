"""The `records` commands that write an HTML page: the production report and the certificate."""

import os
import time
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from jtmprog.cli.commands.records_options import (
    Place,
    check_not_the_records,
    filtered,
    history_of,
    opened,
    parse_time,
    unknown_names,
)
from jtmprog.cli.common import Force, Run, bad_input, command
from jtmprog.errors import BadInput, JtmprogError
from jtmprog.files import units
from jtmprog.files.disk import check_output, write_output
from jtmprog.records.selection import Selection
from jtmprog.records.store import Store

if TYPE_CHECKING:
    from jtmprog.reports.figures import Figures

app = typer.Typer()

Page = Annotated[Path, typer.Option("--output", "-o", metavar="FILE.html", help="The page to write.")]
Every = Annotated[
    str | None, typer.Option(metavar="TIME", help="Rewrite the page this often, such as 30s, until Ctrl-C.")
]


def _scope(selection: Selection) -> str:
    narrower = {"barcode": selection.barcode, "stage": selection.stage, **selection.named, **selection.pack_filters}
    more = [f"{name} {text}" for name, text in narrower.items() if text and name not in ("image", "station")]
    return ", ".join([f"{selection.image or 'All products'} at {selection.station or 'all stations'}", *more])


def _summary(figures: "Figures") -> dict[str, Any]:
    return {
        "simulated": figures.simulated,
        **figures.total.to_dict(),
        **{f"by_{title}": {name: each.to_dict() for name, each in by.items()} for title, by in figures.by.items()},
        "work_in_process": figures.work_in_process,
        "pareto": [{**cause._asdict(), "count": count} for cause, count in figures.failures.most_common()],
        "outliers": [outlier.to_dict() for outlier in figures.outliers],
        "duplicates": figures.duplicates,
        "duplicate_serials": [each._asdict() for each in figures.shared_serials],
        "drift": figures.drift,
        "charts": [control.to_dict() for control in figures.controls],
    }


def _period(typed: str) -> timedelta:
    with bad_input("--every"):
        seconds = units.quantity(typed, "s", bare=True)
    if not 1 <= seconds <= 86400:
        raise BadInput("--every must be from 1 s to a day.")
    return timedelta(seconds=float(seconds))


def _wait(period: timedelta) -> None:
    time.sleep(period.total_seconds())


def _write_report(
    run: Run, selection: Selection, output: Path, records: str | None, *, force: bool, every: timedelta | None
) -> "Figures":
    # The arrays are too small for threads to pay, and the line may need the other cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # NumPy, SciPy and Jinja are loaded only for a page, so that a query starts sooner.
    from jtmprog.reports.figures import figures_of
    from jtmprog.reports.report import render_report

    with opened(run, records) as database:
        check_not_the_records(output, records)
        check_output(output, force=force)
        unknown = unknown_names(database, selection)
        figures = figures_of(database, selection)
    write_output(output, render_report(figures, scope=_scope(selection), warnings=unknown, every=every), force=force)
    run.result |= {"file": str(output), **_summary(figures)}
    run.out.warn(*unknown, *figures.ambiguities, *map(str, figures.shared_serials))
    return figures


@command(app, "report", example="records report --since 8h -o shift.html")
@filtered(but="outcome")
def report(
    run: Run,
    selection: Selection,
    context: typer.Context,
    output: Page,
    every: Every = None,
    force: Force = False,
    records: Place = None,
) -> None:
    """Write an HTML page of yield, failures, outliers and drift: of real runs, unless all are simulated."""
    period = None if every is None else _period(every)
    figures = _write_report(run, selection, output, records, force=force, every=period)
    run.out.warn(*(control.finding for control in figures.controls))
    marked = "SIMULATED " if figures.simulated else ""
    run.out.say(f"Saved {output}: {figures.total.outcomes.total()} {marked}attempt(s).")
    if period is None:
        return
    del figures  # a large report must not be in memory twice
    run.out.say(f"It is rewritten every {period.total_seconds():g} s. Press Ctrl-C to stop.")
    try:
        while True:
            _wait(period)
            # An age such as `--since 8h` moves with the clock.
            since, until = parse_time(context.params["only_since"]), parse_time(context.params["only_until"])
            try:
                _write_report(
                    run, replace(selection, since=since, until=until), output, records, force=True, every=period
                )
            except JtmprogError as error:
                run.out.warn(f"The page was not updated, and will be tried again. {error.message}")
    except KeyboardInterrupt:
        run.out.say("Stopped.")


@command(app, "certificate", example="records certificate DEMO-0001 -o DEMO-0001.html")
def certificate(run: Run, barcode: str, output: Page, force: Force = False, records: Place = None) -> None:
    """Write one printable page on a shippable pack, for a customer."""
    # Jinja and segno are loaded only for a page, so that a query starts sooner.
    from jtmprog.reports.certificate import certified_records, main_record, render_certificate

    with opened(run, records) as database:
        check_not_the_records(output, records)
        attempts = certified_records(database, history_of(database, barcode)[-1].barcode)
        made = main_record(attempts)
        if database.duplicates([made.barcode]):
            run.out.warn(f"More than one pack may have passed as {made.barcode}. This is the page of the last.")
        if isinstance(database, Store) and database.state().token:
            run.out.warn("These records are one station's, and others may have failed the pack. Give --records URL.")
    write_output(output, render_certificate(attempts), force=force)
    run.result |= {"file": str(output), "serial": made.barcode, "simulated": made.simulated}
    run.result["records"] = [attempt.id for attempt in attempts]
    if made.stage != "pack":
        run.out.warn(f"There is no record of how {made.barcode} was made, so this covers only its final test.")
    run.out.say(f"Saved {output}{', marked SIMULATED' if made.simulated else ''}.")
