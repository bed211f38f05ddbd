"""The tree of commands."""

from typing import Annotated

import typer

from jtmprog import __version__
from jtmprog.cli import cal, df, doctor, golden, line, mfg_block, pack, program, protect, raw, records, sim

app = typer.Typer(
    help="Program, calibrate, verify and seal battery packs.", no_args_is_help=True, pretty_exceptions_enable=False
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"jtmprog {__version__}")
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    return


for _module in (program, pack, doctor):
    app.add_typer(_module.app)
for _module in (df, cal, mfg_block, golden, line, records, protect, raw, sim):
    app.add_typer(_module.app, name=_module.__name__.rpartition(".")[2].replace("_", "-"), no_args_is_help=True)
