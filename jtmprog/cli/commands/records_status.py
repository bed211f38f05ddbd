"""`records status`, `hold` and `release`: the shipping gate, and stopping or freeing packs."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from itertools import count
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
from jtmprog.cli.screen.keyboard import PipedInput
from jtmprog.errors import BadInput, PackFailed, StoreError
from jtmprog.files.key_redaction import could_hold_key
from jtmprog.files.size_limits import PIPED_LINE, STATUS_SCANS
from jtmprog.records import components, history, holds, integrity, notes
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
_RESTORED = (
    "These records were restored from a backup, so a later failure, hold or change may be missing. "
    "`jtmprog records check` says when."
)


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
        self._scans = 0
        self._hidden: dict[str, str] = {}  # what is shown in place of each scan that could be a key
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
        if not central and any(link.kind == "restore" for each in self._databases for link in integrity.remarks(each)):
            run.out.warn(_RESTORED)
        self.simulated = _only_simulated(self._databases)

    def chosen(self, named: list[str], selection: Selection) -> list[str]:
        """Return the barcodes that match the filters in any of the databases, and are named if any are."""
        found = [each for database in self._databases for each in _matching(database, selection, self.simulated)]
        if not found and self._databases:
            self._run.out.warn(*unknown_names(self._databases[-1], selection))
        return _only_named(list({folded(each): each for each in found}.values()), named)

    def judge(self, scans: list[str], *, from_stdin: bool) -> list[dict[str, str]]:
        """Return each scan's barcode, status and reason. Stdin may be a key file, so a possible key is hidden."""
        barcodes = [_barcode_of(scan) for scan in scans]
        for database in self._databases:
            database.catch_up()  # the gate may have stood open for hours
        histories = integrity.verified(self._databases, history.read(self._databases, barcodes, self.simulated))
        packs = []
        for barcode in barcodes:
            found = histories[barcode].disposition()
            status, reason = found.status, found.reason
            if self._outage and status in ("shippable", "unknown"):
                status, reason = "unknown", f"The central database could not be checked. {self._outage}"
            self._scans += 1
            shown = barcode
            if from_stdin and could_hold_key(barcode) and not self._is_known(barcode, histories[barcode]):
                shown = self._hidden.setdefault(folded(barcode), f"(scan {self._scans})")
                reason += " It could be a key, so it is not shown."
            packs.append({"serial": shown, "status": status, "reason": reason})
            mark = "  SIMULATED" if self.simulated else ""
            self._run.out.say(f"{shown}  {status}  {reason}{mark}", "green" if status == "shippable" else "bold red")
        self._run.out.warn(self._outage)
        return packs

    def _is_known(self, barcode: str, found: history.History) -> bool:
        """Return whether the records have this code, as a pack's or as a component's."""
        return bool(found.tests or found.ranked) or any(components.is_known(each, barcode) for each in self._databases)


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
    piped = PipedInput(b"\r\n")
    scans: list[str] = []
    for number in count(1):
        line = sys.stdin.readline(PIPED_LINE.most + 1)
        if line:
            STATUS_SCANS.check(number, "The input", "Split the list.")
            piped.feed(line.encode(errors="replace"), 0)
        else:
            piped.close(0)
        scans += filter(None, (entry.text.strip().lstrip("\ufeff") for entry in piped.take(0)))
        if piped.ended or sys.stdin.isatty():
            yield scans
            scans = []
        if piped.ended:
            return


@command(app, "status", "station", example="records status DEMO-0001 DEMO-0002")
@filtered()
def status(
    run: Run, selection: Selection, barcodes: Barcodes = None, central: CentralUrl = None, records: Place = None
) -> None:
    """Say whether each pack may ship, and why not. With no barcode and no filter, read scans from stdin."""
    packs: list[dict[str, str]] = []
    run.result["packs"] = packs
    with ExitStack() as stack:
        gate = _Gate(run, stack, records, central_and_station(run, central)[0])
        if selection.simulated is not None:
            gate.simulated = selection.simulated
        run.result["simulated"] = gate.simulated
        if _has_filters(selection):
            barcodes = gate.chosen(list(map(_barcode_of, barcodes or [])), selection)
            if not barcodes:
                raise PackFailed("No pack matches the filters.", kind="no-record", hint="Check their spelling.")
        try:
            for scans in [barcodes] if barcodes else _scans_from_stdin():
                packs += gate.judge(scans, from_stdin=not barcodes)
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
    if not _has_filters(selection):
        return named
    run.out.warn(*unknown_names(database, selection))
    return _only_named(_matching(database, selection, _only_simulated([database])), named)


def _has_filters(selection: Selection) -> bool:
    return selection != Selection(simulated=selection.simulated)


def _matching(database: Database, selection: Selection, simulated_by_default: bool) -> list[str]:
    if selection.simulated is None:
        selection = replace(selection, simulated=simulated_by_default)
    return database.barcodes(selection)


def _only_named(barcodes: list[str], named: list[str]) -> list[str]:
    wanted = set(map(folded, named))
    return [barcode for barcode in barcodes if not named or folded(barcode) in wanted]


def _packs_under(run: Run, database: Database, record: Attempt, selection: Selection) -> list[str]:
    """Return the packs that a hold or release applies to: its barcode's, or all that have it as a component."""
    code = record.barcode
    if not components.is_known(database, code):
        return [] if selection.component and folded(code) == folded(selection.component) else [code]
    only = Selection(simulated=selection.simulated, component=code)
    packs = _matching(database, only, _only_simulated([database]))
    run.out.say(f"{code} is a component of {len(packs)} pack(s). The {record.job} also applies to packs to come.")
    return packs


def _warn_of_lifted_components(run: Run, database: Database, releases: list[Attempt]) -> None:
    """Warn where a pack's release also lifts, for that pack only, the hold on one of its components."""
    held = {note.id: note.barcode for note in notes.read(database)} if any(r.releases for r in releases) else {}
    for record in releases:
        for code in (held[each] for each in record.releases if each in held):
            if folded(code) != folded(record.barcode):
                run.out.warn(f"{code} stays on hold, but that no longer stops the released packs that have it.")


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
    if not scans and not _has_filters(selection):
        raise BadInput("No pack was named.", hint="Give barcodes, or a filter such as --revision.")
    barcodes = [read_scan(scan).barcode for scan in scans]
    named = list({folded(barcode): barcode for barcode in barcodes}.values())
    url, station = central_and_station(run, central)
    decision = replace(decision, station=station, simulated_only=bool(selection.simulated))
    with _opened_for_notes(run, place, url, station) as databases:
        for database in databases:
            database.catch_up()
        database = databases[-1]
        if selection.component and not named and not _has_filters(replace(selection, component=None)):
            # The decision is on the code itself, so that it also covers packs that are not made yet.
            named = chosen = [selection.component]
        else:
            chosen = _chosen(run, database, named, selection)
        done = action(databases, chosen, decision)
        applied = {folded(record.barcode) for record in done}
        for barcode in named:
            if folded(barcode) not in applied:
                run.out.warn(f"{barcode} is left as it is: it is not held or quarantined, or a filter leaves it out.")
            elif not database.tests_of([barcode]) and not components.is_known(database, barcode):
                run.out.warn(f"No test of {barcode} is on record, and no pack has it. Check the barcode.")
        _warn_of_lifted_components(run, database, done)
        packs = list(dict.fromkeys(each for record in done for each in _packs_under(run, database, record, selection)))
    run.result |= {"count": len(packs), "barcodes": packs}
    return len(packs)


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
    """Stop packs from being worked on or shipped: by barcode, by a component's code or lot, or by filter."""
    decision = holds.Decision(person.strip(), reason.strip())
    total = _decide(run, holds.hold, barcodes or [], selection, decision, central, records)
    run.out.say(f"Held {total} pack(s).")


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
    total = _decide(run, holds.release, barcodes or [], selection, decision, central, records)
    run.out.say(f"Released {total} pack(s).")
