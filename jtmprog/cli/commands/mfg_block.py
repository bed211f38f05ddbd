"""The `mfg-block` commands: read and write a pack's manufacturer data."""

from typing import Annotated

import typer

from jtmprog.cli.common import CHANGE, PACK, bad_input, command
from jtmprog.cli.pack_run import PackRun
from jtmprog.errors import BadInput
from jtmprog.files import units
from jtmprog.gauges.readings import printable

app = typer.Typer()

Block = Annotated[
    str, typer.Argument(help="A, B or C on a JTM6002. The other gauges have only one.", show_default=False)
]


@command(app, "read", *PACK, example="mfg-block read A --port sim:")
def read(run: PackRun, block: Block = "") -> None:
    """Show a block as hex and as text."""

    with run.open() as pack:
        data = pack.read_mfg(block)
    text = printable(data.rstrip(b"\0"))
    run.result |= {"block": block.upper(), "hex": data.hex().upper(), "text": text}
    run.out.table(("hex", data.hex(" ").upper()), [("text", text)])


@command(app, "write", *CHANGE, example="mfg-block write B --text LOT-4711 --port sim:")
def write(
    run: PackRun,
    block: Block = "",
    text: Annotated[str | None, typer.Option(help="ASCII text.")] = None,
    hex_: Annotated[str | None, typer.Option("--hex", metavar="HEX", help="Bytes, such as 0A1B2C.")] = None,
) -> None:
    """Replace a block, and read it back."""

    if (text is None) == (hex_ is None):
        raise BadInput("Give either --text or --hex.")
    if text is not None and not text.isascii():
        raise BadInput(f"{text!r} is not ASCII.", hint="Give its bytes with --hex.")
    with bad_input("--hex"):
        data = units.hex_bytes(hex_ or "") if text is None else text.encode()
    with run.open() as pack:
        note = pack.write_mfg(block, data, is_text=text is not None)
    run.result |= {"block": block.upper(), "hex": data.hex().upper(), "note": note}
    run.out.say(f"Written and read back. {note}".rstrip())
