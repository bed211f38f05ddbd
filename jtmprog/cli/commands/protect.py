"""The `protect` commands: list the known protection ICs, and test a bare board's."""

from dataclasses import asdict
from typing import Annotated

import typer

from jtmprog.cli.common import OperatorName, Records, bad_input, command
from jtmprog.cli.job_display import run_and_show
from jtmprog.cli.pack_run import PackRun
from jtmprog.files.document import validate_options
from jtmprog.files.units import quantity
from jtmprog.golden.sections import ProtectionPlan
from jtmprog.job.protection_test import test_board
from jtmprog.profile import protection
from jtmprog.profile.protection import find_part
from jtmprog.station.fixture import open_fixture

app = typer.Typer()

_HEADING = (
    *("part", "cells", "over-charge", "release", "over-discharge", "release"),
    *("load trip", "charge trip", "kind", "recovery"),
)


@command(app, "parts", example="protect parts JTM5420-DB")
def parts(
    run: PackRun, part: Annotated[str | None, typer.Argument(help="Show every figure of this one.")] = None
) -> None:
    """Show the known parts, with their thresholds and delays as least / typical / most."""
    with bad_input():
        chosen = [protection.find_part(part)] if part else list(protection.parts().values())
    run.result["parts"] = [_as_data(each) for each in chosen]
    if part:
        heading, *rows = _figures(chosen[0])
        run.out.table(heading, rows)
    else:
        run.out.table(_HEADING, [_summary(each) for each in chosen])
        run.out.say("`jtmprog protect parts PART` shows the delays and every other figure.")


def _limits(part: protection.Part) -> dict[str, protection.Limit]:
    return {name: value for name, value in part if isinstance(value, protection.Limit)}


def _as_data(part: protection.Part) -> dict[str, object]:
    limits = {name: asdict(limit) for name, limit in _limits(part).items()}
    return {**dict(part), **limits, "delays": {name: asdict(delay) for name, delay in part.delays.items()}}


def _figures(part: protection.Part) -> list[tuple[str, str]]:
    plain = [(name, str(value)) for name, value in part if value is not None and not isinstance(value, dict)]
    delays = [(f"{name} delay", str(delay)) for name, delay in part.delays.items()]
    return [*plain, *delays, *part.others.items()]


def _summary(part: protection.Part) -> tuple[str, ...]:
    thresholds = (_limits(part)[name].brief() for name in protection.THRESHOLDS)
    return part.name, str(part.cells), *thresholds, part.release_kind, part.recovery


@command(app, "test", "port", "station", "fixture", example="protect test --part JSTD06A2N2N --port sim:")
def test(
    run: PackRun,
    part: Annotated[str, typer.Option("--part", metavar="PART", help="What the board should be fitted with.")],
    quick: Annotated[bool, typer.Option("--quick", help="Go/no-go: test only at the limits.")] = False,
    fet_resistance: Annotated[
        str | None, typer.Option(metavar="VALUE", help="Of the board's two FETs in series (JTM5420).")
    ] = None,
    fet_tolerance: Annotated[str, typer.Option(metavar="PERCENT", help="How far that may be out.")] = "0 %",
    max_path_resistance: Annotated[
        str | None, typer.Option(metavar="VALUE", help="From the cells to the terminals. Else it is only recorded.")
    ] = None,
    max_supply_current: Annotated[
        str | None, typer.Option(metavar="VALUE", help="For a board with other parts on it. Else the datasheet's.")
    ] = None,
    serial: Annotated[
        str | None, typer.Option("--serial", metavar="BARCODE", help="The board's barcode, for the record.")
    ] = None,
    operator: OperatorName = "",
    records: Records = None,
) -> None:
    """Find a bare board's trip and release points. No live cell may be attached."""
    with bad_input("--part"):
        given = {"part": find_part(part).name, "fet_resistance": fet_resistance, "fet_tolerance": fet_tolerance}
    given |= {"max_path_resistance": max_path_resistance, "test": "quick" if quick else "full"}
    plan = validate_options(ProtectionPlan, given)
    with bad_input("--max-supply-current"):
        most_supply_ma = None if max_supply_current is None else float(quantity(max_supply_current, "mA"))
        if most_supply_ma is not None and most_supply_ma <= 0:
            raise ValueError("It must be above 0.")
    with open_fixture(run.options["station"], run.options["fixture"], None) as fixture:
        ports = fixture.ports(run.port_spec())
        run_and_show(run, lambda: test_board(plan, ports, fixture, serial, operator, records, most_supply_ma))
