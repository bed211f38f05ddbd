"""The `program` command: the whole job or one stage for one pack, or its dry run."""

import typer

from jtmprog import api
from jtmprog.cli.common import PACK, DryRun, GoldenFile, OperatorName, Records, Rework, StageName, command
from jtmprog.cli.comparisons import show_comparison
from jtmprog.cli.job_display import run_on_pack, step_printer
from jtmprog.cli.pack_run import PackRun

app = typer.Typer()


@command(app, "program", *PACK, example="program golden/jtm6002-1s.yaml --port sim: --serial DEMO-0001")
def program(
    run: PackRun,
    path: GoldenFile,
    stage: StageName = None,
    dry_run: DryRun = False,
    rework: Rework = False,
    operator: OperatorName = "",
    records: Records = None,
) -> None:
    """Screen, write, calibrate, verify, judge, seal and record one pack, or run one stage of that."""
    golden = run.golden(path)
    serial = run.options["serial"]
    if dry_run:
        with run.open(golden) as pack:
            show_comparison(run, api.dry_run(pack, golden, serial, stage=stage))
        run.out.say("Dry run: nothing was written.")
        return

    def job(pack: api.Pack) -> api.Attempt:
        return api.program(
            pack,
            golden,
            serial,
            stage=stage,
            records=records,
            rework=rework,
            operator_name=operator,
            on_step=step_printer(run),
        )

    run_on_pack(run, golden, stage, operator, records, job)
