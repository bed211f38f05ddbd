"""The `line run` and `line check` commands: run a production line, and test its station first."""

import datetime
from typing import Annotated, Any

import typer

from jtmprog.cli.common import (
    PACK,
    GoldenFile,
    OperatorName,
    Records,
    Rework,
    ReworkReason,
    StageName,
    Terminal,
    command,
)
from jtmprog.cli.pack_run import PackRun
from jtmprog.cli.screen.shift import is_on_screen, work_shift
from jtmprog.errors import BadInput, StationError
from jtmprog.files.document import validate_options
from jtmprog.golden import Golden
from jtmprog.job.admission import check_scan
from jtmprog.line.reference_check import ReferencePack
from jtmprog.line.station_check import CheckResult, StationCheck
from jtmprog.ports import PortSpec
from jtmprog.station.config import StationSpec
from jtmprog.station.scanning import read_scan
from jtmprog.station.station import Station

app = typer.Typer()
LINE_OPTIONS = tuple(name for name in PACK if name not in ("fixture", "serial"))
LanguageName = Annotated[
    str | None,
    typer.Option("--language", "--lang", envvar="JTMPROG_LANGUAGE", metavar="en|zh", help="By default, the station's."),
]


def station_and_ports(run: PackRun, golden: Golden, language: str | None = None) -> tuple[Station, PortSpec]:
    """Return the station, and what its fixtures' ports have in common."""
    station = Station(run.options["station"] or None)
    if language:
        spelt = validate_options(StationSpec, {"fixtures": station.spec.fixtures, "language": language}).language
        station = Station(station.spec.model_copy(update={"language": spelt}))
    ports = run.port_spec(golden)
    if len(station.spec.fixtures) > 1 and not all(
        fixture.port or fixture.eeprom_port for fixture in station.spec.fixtures
    ):
        raise BadInput("With several fixtures, each needs its own `port` in the station file.")
    if ports.port and any(fixture.port for fixture in station.spec.fixtures):
        raise BadInput("Both --port (or JTMPROG_PORT) and the station file name a port.", hint="Give only one.")
    return station, ports


@command(app, "run", *LINE_OPTIONS, example="line run product.yaml --station station.yaml --keys keys.yaml")
def run_line(
    run: PackRun,
    path: GoldenFile,
    stage: StageName = None,
    language: LanguageName = None,
    rework: Rework = False,
    reason: ReworkReason = "",
    operator: OperatorName = "",
    records: Records = None,
) -> None:
    """Program or test a pack for each barcode that is scanned or piped in, until Ctrl-C or the end of the pipe."""
    golden = run.golden(path)
    station, ports = station_and_ports(run, golden, language)
    raise typer.Exit(
        work_shift(run, golden, station, ports, records, operator, rework=rework, reason=reason, stage=stage)
    )


@command(
    app,
    "check",
    *(name for name in LINE_OPTIONS if name != "trace"),
    example="line check product.yaml --station station.yaml",
)
def check_line(
    run: PackRun,
    path: GoldenFile,
    stage: StageName = None,
    reference: Annotated[
        str | None,
        typer.Option(metavar="BARCODE", help="Also measure this kept good pack, and compare with its earlier checks."),
    ] = None,
    new_baseline: Annotated[
        bool, typer.Option("--new-baseline", help="Compare later checks with this one, and not with earlier ones.")
    ] = False,
    operator: OperatorName = "",
    records: Records = None,
) -> None:
    """Try the station before a shift: adapters, instruments, routing, outputs, hooks, records, clock and database."""
    golden = run.golden(path)
    station, ports = station_and_ports(run, golden)
    terminal = Terminal() if is_on_screen(run) else None
    kept = None
    if reference is not None:
        scan = read_scan(reference, station.spec.scanner.gs)
        check_scan(golden, scan, datetime.date.today(), "final")
        station.require_badge(operator)
        kept = ReferencePack(scan, terminal.instruct if terminal else Terminal().tell, operator, new_baseline)
    elif new_baseline:
        raise BadInput("--new-baseline needs --reference.")
    trial = StationCheck(golden, station, ports, records, terminal, stage, kept)
    checks = list(trial.run())
    run.announce(simulated=any(port.simulated for port in trial.opened.values()))
    run.result |= {"station": station.name, "checks": [_check_json(each) for each in checks]}
    _show(run, checks)
    run.out.warn(*trial.warnings)
    failed = [each for each in checks if not each.ok]
    if failed:
        raise _not_ready(failed)
    run.out.say(f"{station.name} is ready.", "bold green")


def _show(run: PackRun, checks: list[CheckResult]) -> None:
    run.out.table(
        ("fixture", "check", "", "detail"),
        ((each.fixture, each.name, "ok" if each.ok else "FAILED", each.detail) for each in checks),
        ("" if each.ok else "red" for each in checks),
    )


def _check_json(check: CheckResult) -> dict[str, Any]:
    return {"fixture": check.fixture, "name": check.name, "ok": check.ok, "detail": check.detail}


def _not_ready(failed: list[CheckResult]) -> StationError:
    """Return the error, with the exit code that the first failure would give a job."""
    names = ", ".join(f"{each.fixture} {each.name}".lstrip() for each in failed)
    error = StationError(f"The station is not ready: {names}.", kind="not-ready", hint=failed[0].detail)
    if failed[0].error:
        error.exit_code = failed[0].error.exit_code
    return error
