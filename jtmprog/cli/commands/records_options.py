"""Options and helpers that the `records` commands share: the database to open, and the filters."""

import functools
import inspect
import re
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Annotated, Any

import typer

from jtmprog.cli.common import Run
from jtmprog.errors import BadInput, PackFailed
from jtmprog.records import components, model
from jtmprog.records.database import Database
from jtmprog.records.disposition import STATUSES
from jtmprog.records.model import STAGES, Attempt
from jtmprog.records.selection import Selection
from jtmprog.records.store import Store, path_of
from jtmprog.records.sync.central import Central, is_url
from jtmprog.station.scanning import read_scan

Place = Annotated[
    str | None,
    typer.Option(
        "--records", envvar="JTMPROG_RECORDS", metavar="FILE", help="A station's records, or a postgresql:// URL."
    ),
]
OwnFile = Annotated[
    str | None, typer.Option("--records", envvar="JTMPROG_RECORDS", metavar="FILE", help="The station's records.")
]

CentralUrl = Annotated[
    str | None,
    typer.Option(
        "--central", envvar="JTMPROG_CENTRAL", metavar="URL", help="The central database. By default, the station's."
    ),
]
WithNotes = Annotated[bool, typer.Option("--all", help="Include holds, releases and bench changes.")]

_OUTCOMES = ("pass", "fail", "error", "aborted", "running")
_SLOW_TO_INDEX = 20_000


def _text(flag: str, metavar: str, text: str) -> Any:
    return Annotated[str | None, typer.Option(flag, metavar=metavar, help=text, rich_help_panel="Only these")]


_FILTERS = {
    "since": _text("--since", "WHEN", "A local date or time, or an age such as 8h or 7d."),
    "until": _text("--until", "WHEN", "Likewise. It is not included."),
    "barcode": _text("--barcode", "PATTERN", "A barcode, in any case. * is any text, and ? any one character."),
    "image": _text("--image", "NAME", "This product."),
    "revision": _text("--revision", "REVISION", "This revision of its image."),
    "hash": _text("--hash", "HASH", "The image whose content hash begins so."),
    "station": _text("--from-station", "NAME", "This station."),
    "fixture": _text("--fixture", "NAME", "STATION/FIXTURE, or a fixture's name at any station."),
    "operator": _text("--operator", "NAME", "This operator."),
    "instrument": _text("--instrument", "TEXT", "Any part of an instrument's identity, such as its serial number."),
    "outcome": _text("--outcome", "OUTCOME", "pass, fail, error, aborted or running."),
    "stage": _text("--stage", "STAGE", "Runs of this stage: board, pack or final."),
    "component": _text("--component", "CODE", "Packs that have this component or lot, in them or on their board."),
    "status": _text("--status", "STATUS", f"Packs that are now {', '.join(STATUSES[:-1])} or {STATUSES[-1]}."),
    "serial_number": Annotated[
        int | None,
        typer.Option(
            "--serial-number",
            min=0,
            metavar="N",
            help="The pack that stores it.",
            rich_help_panel="Only these",
        ),
    ],
    "simulated": Annotated[
        bool | None,
        typer.Option(
            "--simulated/--real", help="Simulated runs, or real ones.", show_default=False, rich_help_panel="Only these"
        ),
    ],
}


def filtered(*, but: str = "", deciding: bool = False) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command the filters as options, in place of its parameter `selection`.

    A `deciding` command has an --operator of its own, so that filter is called --tested-by.
    """
    options = _FILTERS | ({"operator": _text("--tested-by", "NAME", "This operator.")} if deciding else {})
    names = [name for name in options if name != but]

    def decorate(function: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(function)
        def wrapper(run: Run, **arguments: Any) -> None:
            function(run, selection=_selection({name: arguments.pop(f"only_{name}") for name in names}), **arguments)

        own = [each for each in inspect.signature(function).parameters.values() if each.name != "selection"]
        kind = inspect.Parameter.KEYWORD_ONLY
        # The prefix keeps them apart from the shared options, such as --station.
        added = [inspect.Parameter(f"only_{name}", kind, default=None, annotation=options[name]) for name in names]
        wrapper.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
        return wrapper

    return decorate


def parse_time(text: str | None) -> datetime | None:
    """Read a local date or time, or an age such as `8h`."""
    if text is None:
        return None
    try:
        age = re.fullmatch(r"(\d+(?:\.\d+)?) ?(min|h|d)", text.strip())
        if age:
            unit = {"min": "minutes", "h": "hours", "d": "days"}[age[2]]
            return model.utc_now() - timedelta(**{unit: float(age[1])})
        return datetime.fromisoformat(text).astimezone(UTC)
    except (ValueError, OverflowError, OSError):
        raise BadInput(f"{text!r} is not a time.", hint="Write 2026-05-31, 2026-05-31T06:00, 8h or 7d.") from None


def _selection(given: dict[str, Any]) -> Selection:
    if given.get("outcome") not in (None, *_OUTCOMES):
        raise BadInput(f"There is no outcome {given['outcome']!r}. Choose from {', '.join(_OUTCOMES)}.")
    if given.get("status") not in (None, *STATUSES):
        raise BadInput(f"There is no status {given['status']!r}. Choose from {', '.join(STATUSES)}.")
    if given["stage"] is not None:
        given["stage"] = given["stage"].lower()
        if given["stage"] not in STAGES:
            raise BadInput(f"There is no stage {given['stage']!r}. Choose from {', '.join(STAGES)}.")
    if given["component"] is not None:
        given["component"] = read_scan(given["component"]).barcode
    if (given["serial_number"] or 0) >= 2**63:
        raise BadInput("--serial-number is too large.")
    if given["barcode"] is not None:
        given["barcode"] = as_recorded(given["barcode"])
    given["since"], given["until"] = parse_time(given["since"]), parse_time(given["until"])
    return Selection(**given)


def as_recorded(barcode: str) -> str:
    """Read a scanned label as the line does. A pattern, or text that is not a valid scan, stays as typed."""
    if "*" not in barcode and "?" not in barcode:
        with suppress(BadInput):
            return read_scan(barcode).barcode
    return barcode


def central_and_station(run: Run, central: str | None) -> tuple[str | None, str]:
    """Return the central database's URL, if one is named, and this station's name."""
    if not run.options["station"]:
        return central, socket.gethostname()
    # The station file's model is loaded only here, so that a query starts sooner.
    from jtmprog.station.config import load_station

    station = load_station(run.options["station"])
    return central or station.central, station.name


def existing_file(place: str | None) -> Path:
    path = path_of(place)
    if not path.exists():
        hint = "`program` and `line run` make them; --records says where."
        raise BadInput(f"There are no records at {path}.", hint=hint)
    return path


@contextmanager
def opened(run: Run, place: str | None) -> Iterator[Database]:
    """Open a record file or a central database for reading, with its index up to date."""
    database = Central(place, reading=True) if place and is_url(place) else Store(existing_file(place), reading=True)
    with database:
        behind = database.pending_count()
        if behind > _SLOW_TO_INDEX:
            run.out.warn(f"Indexing {behind} older records. If this is stopped, it goes on where it was next time.")
        database.catch_up()
        yield database


def unknown_names(database: Database, selection: Selection) -> list[str]:
    """Return a warning for each filter that matches no record at all."""
    found = selection.unknown(database.setups().values()) if selection.named else []
    if selection.barcode is not None and not database.has_any(Selection(barcode=selection.barcode)):
        found.append(f"No record has a barcode like {selection.barcode!r}.")
    if selection.component is not None and not components.is_known(database, selection.component):
        found.append(f"No record has the component {selection.component!r}.")
    return found


def history_of(database: Database, barcode: str) -> list[Attempt]:
    attempts = database.history(as_recorded(barcode)) if barcode else []
    if not attempts:
        read_scan(barcode)  # says so if it is no barcode at all
        hint = "`jtmprog records list` shows the latest."
        if components.is_known(database, as_recorded(barcode)):
            hint = f"It is a component: `jtmprog records list --component {barcode}` finds its packs."
        raise PackFailed(f"There is no record of {barcode}.", kind="no-record", hint=hint)
    return attempts


def check_not_the_records(output: Path | None, place: str | Path | None) -> None:
    """Refuse an output file that is the record file itself, even with --force."""
    if output is None or not output.exists() or is_url(str(place)):
        return
    path = path_of(place).resolve()
    own = [path, *(Path(f"{path}-{ending}") for ending in ("wal", "shm", "mark"))]
    if any(each.exists() and output.samefile(each) for each in own):
        raise BadInput(f"{output} is the records themselves.", hint="Name another file.")
