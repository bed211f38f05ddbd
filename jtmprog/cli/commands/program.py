"""The `program` command: the whole job for one pack, or its dry run."""

import typer

from jtmprog import api
from jtmprog.cli.common import PACK, DryRun, GoldenFile, OperatorName, Records, Rework, command
from jtmprog.cli.comparisons import show_comparison
from jtmprog.cli.job_display import run_on_pack, step_printer
from jtmprog.cli.pack_run import PackRun
from jtmprog.job.step_lists import PROGRAM

app = typer.Typer()


@command(app, "program", *PACK, example="program golden/jtm6002-1s.yaml --port sim: --serial DEMO-0001")
def program(
    run: PackRun,
    path: GoldenFile,
    dry_run: DryRun = False,
    rework: Rework = False,
    operator: OperatorName = "",
    records: Records = None,
) -> None:
    """The whole job for one pack: screen, write, calibrate, verify, judge, seal and record."""
    golden = run.golden(path)
    serial = run.options["serial"]
    if dry_run:
        with run.open(golden) as pack:
            show_comparison(run, api.dry_run(pack, golden, serial))
        run.out.say("Dry run: nothing was written.")
        return

    def job(pack: api.Pack) -> api.Attempt:
        return api.program(
            pack, golden, serial, records=records, rework=rework, operator_name=operator, on_step=step_printer(run)
        )

    run_on_pack(run, golden, PROGRAM, operator, records, job)
