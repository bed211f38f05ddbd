"""What a list of files holds: each log, its whole discharges, and why the rest is left out."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from jtmprog.errors import BadInput
from jtmprog.files.tables import check_size
from jtmprog.fitting.columns import ColumnChoice, is_named
from jtmprog.fitting.discharges import CellSpec, Discharge, DischargeFinder
from jtmprog.fitting.left_out import LeftOut
from jtmprog.fitting.logs import LOG_LIMITS, Log, read_logs


@dataclass(frozen=True)
class CellLayout:
    series: int = 1
    parallel: int = 1

    def __str__(self) -> str:
        return f"{self.series}S{self.parallel}P"


@dataclass(frozen=True)
class LogOptions:
    """How the logs are to be read."""

    cell: CellSpec
    pack: CellLayout
    log_of: CellLayout | None = None  # None: one cell, unless a gauge wrote the log
    named: Mapping[str, ColumnChoice] = field(default_factory=dict)
    encoding: str | None = None


@dataclass
class SurveyedLog:
    """One log, or a file that holds none."""

    name: str
    path: Path
    kind: str = ""
    rows: int = 0
    layout: CellLayout = CellLayout()
    columns: dict[str, tuple[str, str]] = field(default_factory=dict)  # by role: the heading and the unit
    sign: str = ""
    notes: list[str] = field(default_factory=list)
    discharges: list[Discharge] = field(default_factory=list)
    partial: dict[int, str] = field(default_factory=dict)  # by number, why a discharge is left out
    left_out: str = ""  # why nothing in it is used
    named: set[str] = field(default_factory=set)  # the roles whose --column it has


Found = SurveyedLog


def parse_layout(typed: str, pack: CellLayout) -> CellLayout:
    """`cell`, `pack`, `4S`, `2P` or `4S2P`. Raises `ValueError`."""
    text = typed.strip().lower()
    if text == "pack":
        return pack
    match = re.fullmatch(r"cell|(?=.)(?:([1-9]\d?)s)?(?:([1-9]\d?)p)?", text)
    if match is None:
        raise ValueError(f"{typed!r} is not cell, pack, or a count such as 4S2P.")
    return CellLayout(int(match[1] or 1), int(match[2] or 1))


def survey(paths: Sequence[Path], reading: LogOptions) -> list[SurveyedLog]:
    for path in paths:
        check_size(path, LOG_LIMITS)
    names = [path.name for path in paths]
    found: list[SurveyedLog] = []
    for path in paths:
        found += _file(path, path.name if names.count(path.name) == 1 else str(path), reading)
    _leave_out_copies(found)
    return found


def check_column_choices(found: Sequence[SurveyedLog], named: Mapping[str, ColumnChoice]) -> None:
    """A name that no log has is a slip, and another column may have been read in its place."""
    for role, column in named.items():
        if any(each.kind for each in found) and not any(role in each.named for each in found):
            raise BadInput(f"--column: No log has a column {column.name!r}.")


def _file(path: Path, name: str, reading: LogOptions) -> Iterator[SurveyedLog]:
    try:
        logs = read_logs(path, reading.named, reading.encoding)
    except LeftOut as reason:
        yield SurveyedLog(name, path, left_out=str(reason))
        return
    for log in logs:
        yield _log(log, SurveyedLog(name if len(logs) == 1 else f"{name} [{log.sheet}]", path), reading)


def _log(log: Log, found: SurveyedLog, reading: LogOptions) -> SurveyedLog:
    found.kind, found.rows, found.sign, found.notes = log.heading.maker, len(log.voltage), log.sign, log.notes
    found.columns = {role: (log.heading.columns[role].label, unit) for role, unit in log.units.items()}
    found.named = {role for role, name in reading.named.items() if is_named(role, log.heading, name)}
    found.layout = reading.log_of or (reading.pack if log.of_pack else CellLayout())
    cutter = DischargeFinder(log, found.name, reading.cell, found.layout.series, found.layout.parallel)
    for number, (first, last) in enumerate(cutter.spans(), 1):
        try:
            found.discharges.append(cutter.discharge(number, first, last))
        except LeftOut as reason:
            found.partial[number] = str(reason)
    if not found.discharges:
        found.left_out = "it holds no whole discharge"
    return found


def _leave_out_copies(found: list[SurveyedLog]) -> None:
    """A log that is given twice would be predicted from itself."""
    seen: dict[tuple[tuple[float, float], ...], str] = {}
    for each in found:
        figures = tuple((round(one.capacity, 3), round(one.energy, 3)) for one in each.discharges)
        if figures in seen:
            each.discharges, each.left_out = [], f"it repeats {seen[figures]}"
        elif figures:
            seen[figures] = each.name
