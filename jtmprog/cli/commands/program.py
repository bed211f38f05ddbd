"""The `program` command: the whole job or one stage for one pack, or its dry run."""

from typing import Annotated

import typer

from jtmprog import api
from jtmprog.cli.common import PACK, DryRun, GoldenFile, OperatorName, Records, Rework, ReworkReason, StageName, command
from jtmprog.cli.comparisons import show_comparison
from jtmprog.cli.job_display import run_on_pack, step_printer
from jtmprog.cli.pack_run import PackRun
from jtmprog.errors import BadInput

app = typer.Typer()

ComponentCodes = Annotated[
    list[str] | None,
    typer.Option("--component", metavar="NAME=CODE", help="A component's code or lot. Give it once for each code."),
]


def _by_name(options: list[str]) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for option in options:
        name, _equals, code = option.partition("=")
        if not name.strip() or not code.strip():
            raise BadInput(f"--component {option!r} is not NAME=CODE.", hint="Write it as cell_lot=CL0001.")
        found.setdefault(name.strip(), []).append(code)
    return found


@command(app, "program", *PACK, example="program golden/jtm6002-1s.yaml --port sim: --serial DEMO-0001")
def program(
    run: PackRun,
    path: GoldenFile,
    stage: StageName = None,
    component: ComponentCodes = None,
    dry_run: DryRun = False,
    rework: Rework = False,
    reason: ReworkReason = "",
    operator: OperatorName = "",
    records: Records = None,
) -> None:
    """Screen, write, calibrate, verify, judge, seal and record one pack, or run one stage of that."""
    golden = run.golden(path)
    serial = run.options["serial"]
    components = _by_name(component or [])
    if dry_run:
        with run.open(golden) as pack:
            show_comparison(run, api.dry_run(pack, golden, serial, stage=stage, components=components))
        run.out.say("Dry run: nothing was written.")
        return

    def job(pack: api.Pack) -> api.Attempt:
        return api.program(
            pack,
            golden,
            serial,
            stage=stage,
            components=components,
            records=records,
            rework=rework,
            reason=reason,
            operator_name=operator,
            on_step=step_printer(run),
        )

    run_on_pack(run, golden, stage, operator, records, job)
