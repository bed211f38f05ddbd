"""The `raw` commands: read or write any gauge command or subcommand."""

from typing import Annotated

import typer

from jtmprog.cli.commands.pack import reading_json
from jtmprog.cli.common import CHANGE, PACK, Yes, bad_input, command
from jtmprog.cli.pack_run import PackRun
from jtmprog.files import units
from jtmprog.service.raw import find_target, raw_read, raw_write, with_value

app = typer.Typer()

Name = Annotated[str, typer.Argument(help="Such as voltage, 0x08, device_type or set_hibernate.")]
Sub = Annotated[bool, typer.Option("--sub", help="The number is a subcommand's.")]


@command(app, "read", *PACK, example="raw read device_type --port sim:")
def read(
    run: PackRun,
    name: Name,
    sub: Sub = False,
    count: Annotated[int | None, typer.Option(help="Read this many bytes; on a smart battery, a block.")] = None,
) -> None:
    """Read a command, or ask a subcommand."""

    with run.open() as pack:
        reading = raw_read(pack, find_target(pack.profile, name, sub=sub, size=count))
    run.result |= {"name": reading.name, **reading_json(reading)}
    run.out.say(f"{reading.name}: {reading.text}")


@command(app, "write", *CHANGE, example="raw write at_rate 100 --port sim:")
def write(
    run: PackRun,
    name: Name,
    value: Annotated[str | None, typer.Argument(help="A number. Put -- before a negative one.")] = None,
    hex_: Annotated[str | None, typer.Option("--hex", metavar="HEX", help="Bytes, in the order of the wire.")] = None,
    sub: Sub = False,
    yes: Yes = False,
) -> None:
    """Write a command, or send a subcommand. It is sent once, with none of the checks of `df`."""

    with bad_input("--hex"):
        given = None if hex_ is None else units.hex_bytes(hex_)
    with run.open() as pack:
        target, data = with_value(pack.profile, find_target(pack.profile, name, sub=sub), value, given)
        if target.irreversible:
            run.confirm(f"{target.name} cannot be undone.", yes)
        reading = raw_write(pack, target, data)
    run.result |= {"name": target.name, "read_back": reading and reading_json(reading)}
    run.out.say(f"Sent {target.name}." + (f" It reads back as {reading.text}." if reading else ""))
