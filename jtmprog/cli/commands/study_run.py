"""`study run`: guides an operator through a gauge study on the line's screen."""

import datetime
from pathlib import Path
from typing import Annotated

import typer

from jtmprog.cli.commands.line import LINE_OPTIONS, LanguageName, station_and_ports
from jtmprog.cli.common import GoldenFile, OperatorName, Records, command
from jtmprog.cli.pack_run import PackRun
from jtmprog.errors import BadInput
from jtmprog.files.disk import check_output
from jtmprog.files.lock import locked
from jtmprog.job.admission import check_scan
from jtmprog.line.study.plan import make_plan
from jtmprog.station.scanning import read_scan

app = typer.Typer()


@command(app, "run", *LINE_OPTIONS, "fixture", example="study run product.yaml --station station.yaml -o study.csv")
def run_study(
    run: PackRun,
    path: GoldenFile,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE.csv", help="The readings. If it exists, the study resumes.")
    ],
    barcodes: Annotated[
        list[str] | None,
        typer.Argument(metavar="[BARCODE...]", help="The packs. By default, the first ones that are scanned."),
    ] = None,
    packs: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="By default 10. One pack makes a Type 1 study.")
    ] = None,
    trials: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Of each pack on each fixture. By default 3, or 25 of one.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Print the scans that are still to come, and measure nothing.")
    ] = False,
    language: LanguageName = None,
    operator: OperatorName = "",
    records: Records = None,
) -> None:
    """Guide an operator through a gauge R&R: finished packs on each fixture, in random order. It only measures."""
    # These load the records, which `study report` has no use for.
    from jtmprog.cli.screen.study import work_study
    from jtmprog.line.study.guide import study_station
    from jtmprog.line.study.log import StudyLog

    golden = run.golden(path)
    station, ports = station_and_ports(run, golden, language)
    station = study_station(station, run.options["fixture"])
    scans = [read_scan(each, station.spec.scanner.gs) for each in barcodes or ()]
    for scan in scans:
        check_scan(golden, scan, datetime.date.today(), "final")
    check_output(output, force=True)
    log = StudyLog(output, golden, station.name)
    fixtures = [each.name for each in station.spec.fixtures]
    plan = make_plan(fixtures, [each.barcode for each in scans], packs or log.packs, trials or log.trials, log.done)
    if dry_run:
        turns = list(plan.remaining_turns(log.done))
        run.result["turns"] = [{"serial": turn.barcode, "fixture": turn.fixture} for turn in turns]
        for turn in turns:
            run.out.say(f"{turn.fixture}\n{turn.barcode}" if len(fixtures) > 1 else turn.barcode)
        return
    with locked(output, BadInput(f"Another study is writing {output}.", hint="Stop it, or name another file.")):
        raise typer.Exit(work_study(run, golden, station, ports, records, operator, plan=plan, log=log))
