"""Attempts as CSV for a spreadsheet, and as JSON Lines for an MES."""

import csv
import io
import json
import re
from collections.abc import Callable, Iterable, Iterator

from jtmprog.records.model import Attempt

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
# What Excel would turn into a number or a date: 0012, 1E5, 3-4, MAR-1.
_NOT_LEFT_ALONE = re.compile(
    r"(?i)\d[\d .,:/E-]*|[\d -]*(JAN|FEB|MAR|APR|MAY|JUN|JUL|AUG|SEP|OCT|NOV|DEC)[\d /-]+|TRUE|FALSE"
)


def as_text(value: str) -> str:
    """A cell that Excel neither runs nor converts."""
    if value.lstrip()[:1] in ("=", "+", "-", "@") or value[:1] in ("\t", "\r"):
        return "'" + value
    if _NOT_LEFT_ALONE.fullmatch(value) and not re.fullmatch(r"[1-9]\d{0,10}|\d+\.\d+\.\d+", value):
        return f'="{value}"'
    return value


def csv_lines(attempts: Callable[[], Iterable[Attempt]]) -> Iterator[str]:
    """Reads twice, since the measurements decide the columns. The mark in front tells Excel that it is UTF-8."""
    names = list(dict.fromkeys((each.name, each.unit) for attempt in attempts() for each in attempt.measurements))
    heading = ["started_utc", *_TEXT, "simulated", "rework", "retest", "serial", "seconds"]
    yield "\ufeff" + _line(heading + [f"{name} ({unit})" if unit else name for name, unit in names])
    for attempt in attempts():
        values = {(each.name, each.unit): each.value for each in attempt.measurements}
        yield _line(
            [
                f"{attempt.started:%Y-%m-%d %H:%M:%S}",
                *(as_text(str(getattr(attempt, name))) for name in _TEXT),
                *(attempt.simulated, attempt.rework, attempt.retest, attempt.serial, attempt.seconds),
                *(values.get(name) for name in names),
            ]
        )


def _line(cells: Iterable[object]) -> str:
    out = io.StringIO()
    csv.writer(out).writerow(cells)
    return out.getvalue()


def json_lines(attempts: Iterable[Attempt]) -> Iterator[str]:
    return (json.dumps(attempt.to_dict()) + "\n" for attempt in attempts)
