"""`program`."""

import typer

from jtmprog import api
from jtmprog.cli.attempts import on_pack, step_shower
from jtmprog.cli.common import PACK, DryRun, GoldenFile, OperatorName, Records, Rework, command
from jtmprog.cli.comparisons import show_comparison
from jtmprog.cli.pack_run import PackRun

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
    golden, serial = run.golden(path), run.options["serial"]
    if dry_run:
        with run.open(golden) as pack:
            show_comparison(run, api.dry_run(pack, golden, serial))
        run.out.say("Dry run: nothing was written.")
        return

    def job(pack: api.Pack) -> api.Attempt:
        return api.program(
            pack, golden, serial, records=records, rework=rework, operator_name=operator, on_step=step_shower(run)
        )

    on_pack(run, golden, api.Attempt(operator=operator), records, job)
