"""Export records as a table for a spreadsheet, or as JSON Lines for an MES."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator
from datetime import datetime

from jtmprog.records.database import Database
from jtmprog.records.model import Attempt
from jtmprog.records.schema import storable
from jtmprog.records.selection import Selection

Cell = str | float | datetime | None  # a `datetime` is in UTC

_TEXT = (
    "barcode",
    "job",
    "outcome",
    "pack_state",
    "error_kind",
    "error_message",
    "station",
    "fixture",
    "operator",
    "chip",
    "image_name",
    "image_revision",
    "image_hash",
    "key_fingerprint",
    "tool_version",
    "id",
)
_NUMBERS = ("simulated", "rework", "retest", "serial", "seconds")
_VERSIONS = ("firmware", "hardware", "chem_id")
_MONTHS = "january february march april may june july august september october november december"
_MONTH = "|".join(month[:length] for month in _MONTHS.split() for length in range(len(month), 2, -1))
# What Excel reads as part of a number, a time or a date, with the months that other languages spell otherwise.
_WORDS = re.compile(
    rf"{_MONTH}|m[äa]rz?|mrz|mai|okt|dez|ene|abr|ago|dic|(?<=\d)e(?=[+-]?\d)|(?<=\d) ?[ap]m$|(?<=\d) [ap]$"
    r"|[年月日时時分秒]|[上下]午",
    re.IGNORECASE,
)
_FIGURES = re.compile(r"[\d\s.,:/%()$¢£¥€₩￥％+-]*")
_CONSTANT = re.compile(r"TRUE|FALSE|WAHR|FALSCH|VRAI|FAUX|#[A-Z/0]+[!?]?", re.IGNORECASE)
# A short whole number is shown as it was written, and no date has a day or a month of 0.
_SHOWN_AS_WRITTEN = re.compile(r"[1-9][0-9]{0,10}|0\.\d+\.\d+")


def as_text(value: str) -> str:
    """Return a CSV cell that Excel neither runs nor converts."""
    if value.lstrip()[:1] in ("=", "+", "-", "@") or value[:1] in ("\t", "\r"):
        return "'" + value
    numeric = re.search(r"\d", value) and _FIGURES.fullmatch(_WORDS.sub("", value))
    if (numeric and not _SHOWN_AS_WRITTEN.fullmatch(value)) or _CONSTANT.fullmatch(value.strip()):
        return f'="{value}"'
    return value


def _measured(database: Database, selection: Selection) -> dict[tuple[str, str], bool]:
    """Return the name and unit of each measurement, and whether it is a calibration's error."""
    used = dict.fromkeys(row.layout for page in database.pages(selection, "layout") for row in page)
    layouts = database.layouts()
    found: dict[tuple[str, str], bool] = {}
    for key in filter(layouts.__contains__, used):
        for name, unit, is_error in layouts[key].measurements:
            found[name, unit] = is_error or found.get((name, unit), False)
    return found


def _heading(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def _zoned(moment: datetime | None) -> str:
    return moment.astimezone().isoformat(timespec="seconds") if moment else ""


def _listed(items: dict[str, str]) -> str:
    return "; ".join(f"{name}: {text}" for name, text in items.items())


def table(database: Database, selection: Selection) -> Iterator[list[Cell]]:
    """Yield a heading, then a row for each attempt. New columns go last, since a user's sheet may count them."""
    measured = _measured(database, selection)
    errors = [key for key, is_error in measured.items() if is_error]
    yield [
        *("started_utc", *_TEXT, *_NUMBERS),
        *(_heading(*key) for key in measured),
        *(_heading(f"{name} {part}", unit) for part in ("before", "reference") for name, unit in errors),
        *("started", "finished", "signer", *_VERSIONS, "waivers", "instruments", "reason", "stage", "components"),
    ]
    for attempt in database.select(selection):
        yield _row(attempt, list(measured), errors)


def _row(attempt: Attempt, measured: list[tuple[str, str]], errors: list[tuple[str, str]]) -> list[Cell]:
    found = {(each.name, each.unit): each for each in attempt.measurements}
    return [
        attempt.started,
        *(str(getattr(attempt, name)) for name in _TEXT),
        *(getattr(attempt, name) for name in _NUMBERS),
        *(getattr(found.get(key), "value", None) for key in measured),
        *(getattr(found.get(key), part, None) for part in ("before", "reference") for key in errors),
        *(_zoned(attempt.started), _zoned(attempt.finished), attempt.signer),
        *(attempt.versions.get(name, "") for name in _VERSIONS),
        *(_listed(attempt.waivers), _listed(attempt.instruments), attempt.reason),
        *(attempt.stage or "", _listed({name: ", ".join(codes) for name, codes in attempt.components.items()})),
    ]


def _csv_cell(cell: Cell) -> object:
    if isinstance(cell, datetime):
        return f"{cell:%Y-%m-%d %H:%M:%S}"
    if isinstance(cell, str):
        return as_text(storable(cell))
    return cell


def csv_lines(rows: Iterable[list[Cell]]) -> Iterator[str]:
    yield "\ufeff"  # tells Excel that it is UTF-8
    for row in rows:
        out = io.StringIO()
        csv.writer(out).writerow(map(_csv_cell, row))
        yield out.getvalue()


def json_lines(attempts: Iterable[Attempt]) -> Iterator[str]:
    return (json.dumps(attempt.to_dict()) + "\n" for attempt in attempts)
