"""`records status`, `hold` and `release`: the shipping gate, and stopping or freeing packs."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import Annotated

import typer

from jtmprog.cli.commands.records_options import (
    CentralUrl,
    Place,
    central_and_station,
    existing_file,
    filtered,
    opened,
    unknown_names,
)
from jtmprog.cli.common import Run, command
from jtmprog.errors import BadInput, PackFailed, StoreError
from jtmprog.files.key_redaction import refuse_key_lines
from jtmprog.files.size_limits import PIPED_LINE, STATUS_SCANS
from jtmprog.records import history, holds
from jtmprog.records.database import Database
from jtmprog.records.ledger import Ledger
from jtmprog.records.model import Attempt, folded
from jtmprog.records.selection import Selection
from jtmprog.records.store import Store, path_of
from jtmprog.records.sync.central import QUERY_TIMEOUT, Central, is_url
from jtmprog.records.sync.timeout import within
from jtmprog.station.scanning import read_scan

app = typer.Typer()

Barcodes = Annotated[list[str] | None, typer.Argument(metavar="[BARCODE]...", show_default=False)]
Reason = Annotated[str, typer.Option(metavar="TEXT", help="Why. It is recorded.")]
Person = Annotated[str, typer.Option("--operator", metavar="NAME", help="Who decides. It is recorded.")]

_MOST_NAMED = 5


def _only_simulated(databases: Sequence[Database]) -> bool:
    """Whether these databases have simulated tests and no real ones."""
    real = any(each.has_any(Selection(simulated=False)) for each in databases)
    return not real and any(each.has_any(Selection(simulated=True)) for each in databases)


class _Gate:
    """Judges barcodes by the station's records together with the central database's."""

    def __init__(self, run: Run, stack: ExitStack, place: str | None, central: str | None) -> None:
        self._run = run
        self._databases: list[Database] = []
        self._outage = ""
        # A shipping PC may have no records of its own.
        if place or not central or path_of(place).exists():
            self._databases.append(stack.enter_context(opened(run, place)))
        if central and central != place:
            try:
                self._databases.append(stack.enter_context(opened(run, central)))
            except StoreError as error:
                self._outage = error.message
        elif any(isinstance(each, Store) and each.state().token for each in self._databases):
            run.out.warn("These records are one station's, and others may hold or have failed a pack. Give --station.")
        self.simulated = _only_simulated(self._databases)

    def judge(self, scans: list[str]) -> list[dict[str, str]]:
        """Return each scan's barcode, status and reason."""
        barcodes = [_barcode_of(scan) for scan in scans]
        for database in self._databases:
            database.catch_up()  # the gate may have stood open for hours
        histories = history.read(self._databases, barcodes, self.simulated)
        packs = []
        for barcode in barcodes:
            found = histories[barcode].disposition()
            status, reason = found.status, found.reason
            if self._outage and status in ("shippable", "unknown"):
                status, reason = "unknown", f"The central database could not be checked. {self._outage}"
            packs.append({"serial": barcode, "status": status, "reason": reason})
            mark = "  SIMULATED" if self.simulated else ""
            self._run.out.say(f"{barcode}  {status}  {reason}{mark}", "green" if status == "shippable" else "bold red")
        self._run.out.warn(self._outage)
        return packs


def _barcode_of(scan: str) -> str:
    """Read a scan as the line does. A misread stays as it came, so that it is reported as an unknown pack."""
    try:
        return read_scan(scan).barcode
    except BadInput:
        return scan if scan.isprintable() and scan else ascii(scan)


def _scans_from_stdin() -> Iterator[list[str]]:
    """Yield a pipe's scans all together, and a terminal's one at a time so that each is answered at once."""
    if sys.stdin is None:
        return
    scans = []
    for number, line in enumerate(iter(lambda: sys.stdin.readline(PIPED_LINE.most + 1), ""), 1):
        PIPED_LINE.check(len(line), "A line of the input", "Give one scan on each line.")
        STATUS_SCANS.check(number, "The input", "Split the list.")
        refuse_key_lines(line)
        scan = line.strip().lstrip("\ufeff")
        if scan and sys.stdin.isatty():
            yield [scan]
        elif scan:
            scans.append(scan)
    yield scans


@command(app, "status", "station", example="records status DEMO-0001 DEMO-0002")
def status(run: Run, barcodes: Barcodes = None, central: CentralUrl = None, records: Place = None) -> None:
    """Say whether each pack may ship, and why not. With no barcode, read scans from stdin."""
    packs: list[dict[str, str]] = []
    run.result["packs"] = packs
    with ExitStack() as stack:
        gate = _Gate(run, stack, records, central_and_station(run, central)[0])
        run.result["simulated"] = gate.simulated
        try:
            for scans in [barcodes] if barcodes else _scans_from_stdin():
                packs += gate.judge(scans)
        except UnicodeDecodeError:
            raise BadInput("The input is not text in this console's encoding.") from None
    if not packs:
        raise BadInput("No barcode was given.", hint="Name the packs, or scan them into stdin, one on each line.")
    distinct = {folded(pack["serial"]): pack for pack in packs}
    if len(distinct) < len(packs):
        run.out.warn(f"{len(packs) - len(distinct)} scan(s) repeat a barcode. Check for a duplicate label.")
    stopped = list(dict.fromkeys(pack["serial"] for pack in packs if pack["status"] != "shippable"))
    if stopped:
        named = ", ".join(stopped[:_MOST_NAMED]) + (", ..." if len(stopped) > _MOST_NAMED else "")
        message = f"{len(stopped)} of {len(distinct)} pack(s) may not ship: {named}"
        raise PackFailed(message, kind="not-passed", hint="Take them out of the shipment.")
    run.out.say(f"All {len(distinct)} pack(s) may ship.")


@contextmanager
def _opened_for_notes(run: Run, place: str | None, central: str | None, station: str) -> Iterator[list[Database]]:
    """Yield the database to write to, followed by the central one if that is another and can be reached."""
    url = place if place and is_url(place) else None
    if url is None and central and not place and not path_of(place).exists():
        url = central
    if url is not None:
        with Central(url) as database:
            database.timeout = QUERY_TIMEOUT
            yield [database]
        return
    with Store(existing_file(place)) as store:
        if not central:
            yield [store]
            if store.state().token:
                run.out.warn("Other stations learn of this when this station next runs a pack, or `records sync`.")
            return
        with Central(central) as database:
            ledger = Ledger(store, database, station)
            reached = _synced(run, ledger)
            database.timeout = QUERY_TIMEOUT
            yield [store, database] if reached else [store]
            if reached:
                _synced(run, ledger)


def _synced(run: Run, ledger: Ledger) -> bool:
    try:
        within(ledger.forward)
    except StoreError as error:
        run.out.warn(f"{error.message} Only this station's records are used, and only it knows of this until it syncs.")
        return False
    return True


def _chosen(run: Run, database: Database, named: list[str], selection: Selection) -> list[str]:
    """Return the named barcodes, or those that match the filters, or with both the named ones that match."""
    if selection == Selection(simulated=selection.simulated):
        return named
    run.out.warn(*unknown_names(database, selection))
    if selection.simulated is None:
        selection = replace(selection, simulated=_only_simulated([database]))
    matching = database.barcodes(selection)
    wanted = set(map(folded, named))
    return [barcode for barcode in matching if not named or folded(barcode) in wanted]


def _decide(
    run: Run,
    action: Callable[[Sequence[Database], list[str], holds.Decision], list[Attempt]],
    scans: list[str],
    selection: Selection,
    decision: holds.Decision,
    central: str | None,
    place: str | None,
) -> int:
    """Apply a hold or a release to the chosen packs, and return how many it applied to."""
    if not decision.operator or not decision.reason:
        raise BadInput("--operator and --reason must not be empty.")
    if not scans and selection == Selection(simulated=selection.simulated):
        raise BadInput("No pack was named.", hint="Give barcodes, or a filter such as --revision.")
    barcodes = [read_scan(scan).barcode for scan in scans]
    named = list({folded(barcode): barcode for barcode in barcodes}.values())
    url, station = central_and_station(run, central)
    decision = replace(decision, station=station, simulated_only=bool(selection.simulated))
    with _opened_for_notes(run, place, url, station) as databases:
        for database in databases:
            database.catch_up()
        done = action(databases, _chosen(run, databases[-1], named, selection), decision)
        applied = {folded(record.barcode) for record in done}
        for barcode in named:
            if folded(barcode) not in applied:
                run.out.warn(f"{barcode} is left as it is: it is not held or quarantined, or a filter leaves it out.")
            elif not databases[-1].tests_of([barcode]):
                run.out.warn(f"No test of {barcode} is on record. Check the barcode.")
    run.result |= {"count": len(done), "barcodes": [record.barcode for record in done]}
    return len(done)


@command(app, "hold", "station", example='records hold --revision B --reason "Weld audit" --operator QA-12')
@filtered(deciding=True)
def hold(
    run: Run,
    selection: Selection,
    reason: Reason,
    person: Person,
    barcodes: Barcodes = None,
    central: CentralUrl = None,
    records: Place = None,
) -> None:
    """Stop packs from being worked on or shipped, by barcode or by filter."""
    decision = holds.Decision(person.strip(), reason.strip())
    count = _decide(run, holds.hold, barcodes or [], selection, decision, central, records)
    run.out.say(f"Held {count} pack(s).")


@command(app, "release", "station", example='records release DEMO-0001 --reason "Cell replaced" --operator QA-12')
@filtered(deciding=True)
def release(
    run: Run,
    selection: Selection,
    reason: Reason,
    person: Person,
    barcodes: Barcodes = None,
    central: CentralUrl = None,
    records: Place = None,
) -> None:
    """Lift the holds and the quarantine of packs. A pack that has failed must still pass again."""
    decision = holds.Decision(person.strip(), reason.strip())
    count = _decide(run, holds.release, barcodes or [], selection, decision, central, records)
    run.out.say(f"Released {count} pack(s).")
