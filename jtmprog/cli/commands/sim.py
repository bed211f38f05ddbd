"""The `sim` commands: create and inspect simulated packs that are kept in a file."""

from pathlib import Path
from typing import Annotated, Any

import typer

from jtmprog.cli.common import Force, command
from jtmprog.cli.pack_run import PackRun
from jtmprog.errors import BadInput
from jtmprog.files.disk import check_output
from jtmprog.ports.simulated import describe_simulated_pack, new_simulated_pack, split_port

app = typer.Typer()

File = Annotated[str | None, typer.Argument(help="The pack's file. --port sim:FILE will do too.")]


def _port(run: PackRun, file: str | None) -> str:
    port = file or run.options["port"] or ""
    if not port.removeprefix("sim:").partition("?")[0] or not (file or port.startswith("sim:")):
        raise BadInput("Name the simulated pack's file.")
    return port


def _show(run: PackRun, facts: dict[str, Any]) -> None:
    run.announce(simulated=True)
    run.result |= facts
    flat = {name: value for name, value in facts.items() if not isinstance(value, dict)}
    flat |= {f"hidden {name}": value for name, value in facts.get("errors", {}).items()}
    run.out.table(
        ("chip", flat.pop("chip")), [(name, "-" if value is None else str(value)) for name, value in flat.items()]
    )


@command(app, "new", "port", "chip", "keys", example="sim new pack.json --chip jtm6002 --seed 7")
def new(
    run: PackRun,
    file: File = None,
    golden: Annotated[
        Path | None, typer.Option(metavar="FILE", help="It already holds this image, uncalibrated.")
    ] = None,
    sealed: Annotated[bool, typer.Option("--sealed", help="It is already sealed.")] = False,
    blank: Annotated[bool, typer.Option("--blank", help="Its EEPROM is erased.")] = False,
    seed: Annotated[
        str | None, typer.Option(metavar="N", help="Decides its errors and its undocumented bytes.")
    ] = None,
    cells: Annotated[str | None, typer.Option(metavar="N", help="Cells in series.")] = None,
    voltage: Annotated[str | None, typer.Option(metavar="VALUE", help="Of the whole pack, such as 3.8V.")] = None,
    current: Annotated[str | None, typer.Option(metavar="VALUE", help="A standing load, such as -250mA.")] = None,
    temperature: Annotated[str | None, typer.Option(metavar="VALUE", help="Such as 25C.")] = None,
    force: Force = False,
) -> None:
    """Make a factory-fresh simulated pack. With --keys it has those keys."""

    given = {
        "seed": seed,
        "cells": cells,
        "voltage": voltage,
        "current": current,
        "temperature": temperature,
        "blank": blank,
    }
    name, options = split_port(_port(run, file), {name: value for name, value in given.items() if value})
    check_output(Path(name), force=force)
    _show(
        run,
        new_simulated_pack(
            Path(name), run.port_spec(run.golden(golden) if golden else None), options, sealed=sealed, force=force
        ),
    )
    run.out.say(f"Use it with --port sim:{name}")


@command(app, "show", "port", example="sim show pack.json")
def show(run: PackRun, file: File = None) -> None:
    """Show the truth about a simulated pack, which its gauge can only estimate."""

    _show(run, describe_simulated_pack(_port(run, file)))
