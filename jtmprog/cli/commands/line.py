"""`line run`: the operator's command."""

from typing import Annotated

import typer

from jtmprog.cli.common import PACK, GoldenFile, OperatorName, Records, Rework, Run, command
from jtmprog.cli.screen.shift import work_shift
from jtmprog.errors import BadInput
from jtmprog.image.document import explain_all
from jtmprog.line.site import ALONE
from jtmprog.line.station import Station, load_station

app = typer.Typer()


@command(app, "run", *(name for name in PACK if name not in ("fixture", "serial")))
def run_line(
    run: Run,
    path: GoldenFile,
    language: Annotated[
        str | None,
        typer.Option(
            "--language", "--lang", envvar="JTMPROG_LANGUAGE", metavar="en|zh", help="By default, the station's."
        ),
    ] = None,
    rework: Rework = False,
    operator: OperatorName = "",
    records: Records = None,
) -> None:
    """Program a pack for each barcode that is scanned or piped in, until Ctrl-C or the end of the pipe."""

    golden = run.golden(path)
    station = load_station(run.options["station"]) if run.options["station"] else Station(fixtures=(ALONE,))
    if language:
        station = explain_all(Station, {**dict(station), "language": language})
    ports = run.port_spec(golden)
    if len(station.fixtures) > 1 and not all(fixture.port or fixture.eeprom_port for fixture in station.fixtures):
        raise BadInput("With several fixtures, each needs its own `port` in the station file.")
    if ports.port and any(fixture.port for fixture in station.fixtures):
        raise BadInput("Both --port (or JTMPROG_PORT) and the station file name a port.", hint="Give only one.")
    raise typer.Exit(work_shift(run, golden, station, ports, records, operator, rework=rework))
