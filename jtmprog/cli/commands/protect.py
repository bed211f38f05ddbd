"""`protect`: the protection ICs."""

from dataclasses import asdict
from typing import Annotated

import typer

from jtmprog.cli.attempts import shown
from jtmprog.cli.common import OperatorName, Records, Run, bad_input, command
from jtmprog.image.document import explain_all
from jtmprog.image.golden.sections import ProtectionPlan
from jtmprog.image.profile import protection
from jtmprog.image.profile.protection import find_part
from jtmprog.job.board import test_board
from jtmprog.line.site import ports_of, workbench_of

app = typer.Typer()


@command(app, "parts")
def parts(run: Run, part: Annotated[str | None, typer.Argument(help="Show every figure of this one.")] = None) -> None:
    """Show the known parts, with their thresholds and delays as least / typical / most."""

    with bad_input():
        chosen = [protection.find_part(part)] if part else list(protection.parts().values())
    limits = {
        each.name: {name: value for name, value in each if isinstance(value, protection.Limit)} for each in chosen
    }
    run.result["parts"] = [
        {
            **dict(each),
            **{n: asdict(limit) for n, limit in limits[each.name].items()},
            "delays": {n: asdict(d) for n, d in each.delays.items()},
        }
        for each in chosen
    ]
    if part:
        rows = [(name, str(value)) for name, value in chosen[0] if value is not None and not isinstance(value, dict)]
        run.out.table(
            rows[0],
            [
                *rows[1:],
                *((f"{name} delay", str(d)) for name, d in chosen[0].delays.items()),
                *chosen[0].others.items(),
            ],
        )
        return
    heading = (
        "part",
        "cells",
        "over-charge",
        "release",
        "over-discharge",
        "release",
        "load trip",
        "charge trip",
        "kind",
        "recovery",
    )
    run.out.table(
        heading,
        [
            (
                p.name,
                str(p.cells),
                *(limits[p.name][name].brief() for name in protection.THRESHOLDS),
                p.release_kind,
                p.recovery,
            )
            for p in chosen
        ],
    )
    run.out.say("`jtmprog protect parts PART` shows the delays and every other figure.")


@command(app, "test", "port", "station", "fixture", example="protect test --part JSTD06A2N2N --port sim:")
def test(
    run: Run,
    part: Annotated[str, typer.Option("--part", metavar="PART", help="What the board should be fitted with.")],
    quick: Annotated[bool, typer.Option("--quick", help="Go/no-go: test only at the limits.")] = False,
    fet_resistance: Annotated[
        str | None, typer.Option(metavar="VALUE", help="Of the board's two FETs in series (JTM5420).")
    ] = None,
    fet_tolerance: Annotated[str, typer.Option(metavar="PERCENT", help="How far that may be out.")] = "0 %",
    serial: Annotated[
        str | None, typer.Option("--serial", metavar="BARCODE", help="The board's barcode, for the record.")
    ] = None,
    operator: OperatorName = "",
    records: Records = None,
) -> None:
    """Find a bare board's trip and release points. No live cell may be attached."""

    with bad_input("--part"):
        given = {"part": find_part(part).name, "fet_resistance": fet_resistance, "fet_tolerance": fet_tolerance}
    plan = explain_all(ProtectionPlan, given | {"test": "quick" if quick else "full"})
    with workbench_of(run.options["station"], run.options["fixture"], None) as workbench:
        ports = ports_of(workbench, run.port_spec())
        shown(run, lambda: test_board(plan, ports, workbench, serial, operator, records))
