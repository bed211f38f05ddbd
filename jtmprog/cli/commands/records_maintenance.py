"""`records sync`, `backup` and `resume`: maintenance of a station's record file."""

from pathlib import Path
from typing import Annotated

import typer

from jtmprog.cli.commands.records_options import (
    CentralUrl,
    OwnFile,
    central_and_station,
    check_not_the_records,
    existing_file,
)
from jtmprog.cli.common import Force, Run, command
from jtmprog.errors import BadInput
from jtmprog.files.disk import check_output
from jtmprog.records import schema, serials, sqlite_file, wall_clock
from jtmprog.records.ledger import Ledger
from jtmprog.records.store import Store
from jtmprog.records.sync.central import QUERY_TIMEOUT, Central
from jtmprog.records.sync.timeout import within

app = typer.Typer()


@command(app, "sync", "station", example="records sync --station station.yaml")
def sync(
    run: Run,
    central: CentralUrl = None,
    records: OwnFile = None,
) -> None:
    """Forward this station's records to the central database, and look for duplicates. Safe to repeat."""
    url, station = central_and_station(run, central)
    if not url:
        raise BadInput("No central database is named.", hint="Give --central, or a --station file that has `central`.")
    with Store(existing_file(records)) as store, Central(url) as database:
        ledger = Ledger(store, database, station)
        ledger.request_audit()
        run.result["forwarded"] = count = within(ledger.forward)
        database.timeout = QUERY_TIMEOUT
        within(ledger.learn)
        run.result["duplicates"] = duplicates = within(database.duplicates)
        shared = within(database.shared_serials)
    run.result |= {"duplicate_serials": [each._asdict() for each in shared], "backlog": ledger.backlog}
    run.out.say(f"Forwarded {count} record(s).")
    run.out.warn(*(f"{barcode} has passed at more than one station." for barcode in duplicates))
    run.out.warn(*ledger.notices, *map(str, shared))


@command(app, "backup", example="records backup -o records-monday.sqlite")
def backup(
    run: Run,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The copy to write.")],
    force: Force = False,
    records: OwnFile = None,
) -> None:
    """Make a whole, checked copy of a station's records. The line may be running."""
    path = existing_file(records)
    check_not_the_records(output, path)
    check_output(output, force=force)
    if output.exists() and (not output.is_file() or sqlite_file.beside(output, "wal").exists()):
        raise BadInput(f"{output} is in use, or is no ordinary file.", hint="Name another file.")
    with schema.reported(f"copy {path} to {output}", "Check that there is room, and that the folder can be written."):
        count = sqlite_file.back_up(path, output.resolve())
    run.result |= {"file": str(output), "attempts": count}
    run.out.say(f"Saved {output}: {count} attempt(s).")


@command(app, "resume", example="records resume --next-serial 5000")
def resume(
    run: Run,
    clock: Annotated[
        bool, typer.Option("--clock", help="The PC's clock is right, and records dated after it are wrong.")
    ] = False,
    next_serial: Annotated[
        int | None,
        typer.Option(min=0, max=2**62, metavar="N", help="No pack of any product has this serial or a higher one."),
    ] = None,
    records: OwnFile = None,
) -> None:
    """Let a station go on after a wrong clock or a restore, and clear its notices."""
    with Store(existing_file(records)) as store:
        if clock:
            wall_clock.trust_clock(store)
            run.out.say("The clock check now ignores the records so far.")
        if next_serial is not None:
            serials.count_from(store, next_serial)
            run.out.say(
                f"This station's own serial numbers go on from {next_serial}, or from where they are if higher."
            )
        with store.changing_state() as (_connection, own):
            run.result["cleared"], own.notices = own.recent_notices(), {}
    for notice in run.result["cleared"]:
        run.out.say(f"Cleared: {notice}")
    if not (clock or next_serial is not None or run.result["cleared"]):
        run.out.say("There was no notice to clear.")
