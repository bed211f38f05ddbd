"""The `bring-up` command: test a first chip against its profile, and save a backup, a report and an override."""

import json
import tempfile
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from jtmprog import __version__
from jtmprog.cli.backup import BackupFiles
from jtmprog.cli.common import Force, Yes, command
from jtmprog.cli.pack_run import PackRun
from jtmprog.errors import JtmprogError, StationError
from jtmprog.files.disk import check_output, write_output
from jtmprog.profile import Profile
from jtmprog.profile.fields import Memory
from jtmprog.service.bring_up import BringUp
from jtmprog.station.fixture import open_fixture

app = typer.Typer()

FORMAT = 1
_SHARED = ("port", "chip", "bus", "eeprom_port", "keys", "profile", "allow_assumed", "station", "fixture")
_STYLES = {"confirmed": "", "differs": "bold yellow", "not tried": "dim"}


class _Files:
    def __init__(self, output: Path | None, force: bool) -> None:
        stem = output.with_suffix("") if output else Path(f"bring-up-{datetime.now():%Y%m%d-%H%M%S}")
        self.override = output
        self.force = force
        self.report = Path(f"{stem}-report.json") if output else None
        for path in filter(None, (self.override, self.report)):
            check_output(path, force=force)
        self.backup = BackupFiles(stem, force)


@command(app, "bring-up", *_SHARED, example='bring-up --chip jtm6002 --port "sim:?unlike=7" -o chip.yaml --yes')
def bring_up(
    run: PackRun,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Write the --profile file that this chip needs, and a report."
        ),
    ] = None,
    yes: Yes = False,
    force: Force = False,
) -> None:
    """Find out by experiment how a chip differs from its profile. Use a spare pack; it is left as it was."""
    files = _Files(output, force)
    station = run.options["station"]
    loads = " With the station it also calibrates the pack under a load." if station else ""
    with open_fixture(station, run.options["fixture"], None) as fixture, tempfile.TemporaryDirectory() as scratch:
        spec = fixture.ports(run.port_spec())
        simulated = spec.scheme() == "sim"
        run.confirm(f"This resets the pack and writes to it, then puts every byte back.{loads} Use a spare one.", yes)
        work = BringUp(spec, fixture, Path(scratch))
        try:
            work.run(
                lambda profile, memory: _back_up(run, files, profile, memory), calibrate=bool(station) or simulated
            )
        except JtmprogError as error:
            error.pack_state = work.state
            raise
        finally:
            if work.profile:
                _show(run, work)
                _save(run, files, work)
    if work.obstacles:
        facts = ", ".join(each.fact for each in work.obstacles)
        hint = f"Send us {files.report or 'the report that -o writes'}. It holds no keys."
        raise StationError(f"No profile can describe how this chip differs in {facts}.", kind="chip-differs", hint=hint)


def _back_up(run: PackRun, files: _Files, profile: Profile, memory: Memory) -> None:
    if not memory:
        run.out.warn("Without --eeprom-port the EEPROM cannot be read, so nothing is saved and nothing written to it.")
        return
    files.backup.save(run, profile, memory, "Before bring-up.")


def _show(run: PackRun, work: BringUp) -> None:
    assert work.profile is not None
    run.announce(simulated=work.simulated)
    table = work.table()
    run.result |= {"chip": work.profile.chip, "seconds": round(work.seconds, 1), "facts": list(map(asdict, table))}
    rows = [(each.fact, each.status, each.detail) for each in table]
    run.out.table(("fact", "", ""), rows, (_STYLES[each.status] for each in table))
    subclasses = sorted({address >> 8 for address in work.backup} - {0})
    if subclasses:
        run.result["subclasses"] = subclasses
        run.out.say(f"These subclasses answer: {', '.join(map(str, subclasses))}.")
    counts = (f"{sum(each.status == status for each in table)} {status}" for status in _STYLES)
    run.out.say(f"{', '.join(counts)}; in {work.seconds:.0f} s.")
    run.out.warn(*work.warnings)


def _save(run: PackRun, files: _Files, work: BringUp) -> None:
    """Save the report, even after a failure. Save the override only after a whole run, since half of one misleads."""
    if files.override is None or files.report is None:
        return
    facts = {name: run.result.get(name) for name in ("chip", "simulated", "seconds", "facts", "subclasses")}
    report = {"format": FORMAT, "jtmprog": __version__, "bus": work.spec.bus_name(), **facts, "trace": work.trace}
    write_output(files.report, json.dumps(report) + "\n", force=files.force)
    run.result["report"] = str(files.report)
    run.out.say(f"Saved {files.report}, which has the trace and no keys.")
    if work.finished:
        write_output(
            files.override,
            f"# What this chip needs, as `jtmprog bring-up` found it.\n{work.override()}",
            force=files.force,
        )
        run.result["file"] = str(files.override)
        run.out.say(f"Saved {files.override}. Give it to every command as --profile {files.override}")
