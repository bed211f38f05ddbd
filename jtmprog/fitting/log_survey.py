"""Read a list of log files, and record each one's whole discharges and why the rest is left out."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from jtmprog.errors import BadInput
from jtmprog.files.tables import check_size
from jtmprog.fitting.columns import ColumnChoice, has_column
from jtmprog.fitting.discharges import VOUCH_ADVICE, CellLayout, CellSpec, Discharge
from jtmprog.fitting.left_out import Contradiction, LeftOut
from jtmprog.fitting.logs import LOG_LIMITS, Log, read_logs
from jtmprog.fitting.outliers import find_outliers

_NO_DISCHARGE = "it holds no whole discharge"


@dataclass(frozen=True)
class LogOptions:
    """The user's options for reading logs."""

    cell: CellSpec
    pack: CellLayout
    log_of: CellLayout | None = None  # None: one cell, unless a gauge wrote the log
    choices: Mapping[str, ColumnChoice] = field(default_factory=dict)  # by role
    encoding: str | None = None
    vouched: Sequence[str] = ()  # each is LOG or LOG#NUMBER


@dataclass
class SurveyedLog:
    """What was found in one log, or in a file that holds none."""

    name: str
    path: Path
    kind: str = ""
    rows: int = 0
    layout: CellLayout = field(default_factory=CellLayout)
    columns: dict[str, tuple[str, str]] = field(default_factory=dict)  # by role: the heading and the unit
    assumed: frozenset[str] = frozenset()  # the roles whose unit is only assumed
    sign: str = ""
    notes: list[str] = field(default_factory=list)
    discharges: list[Discharge] = field(default_factory=list)
    partial: dict[int, str] = field(default_factory=dict)  # by number, why a discharge is left out
    suspect: list[int] = field(default_factory=list)  # those of `partial` that are outliers or contradict the log
    left_out: str = ""  # why nothing in it is used
    options_used: set[str] = field(default_factory=set)  # the roles of --column, and the values of --vouch


def parse_layout(typed: str, pack: CellLayout) -> CellLayout:
    """Parse `cell`, `pack`, `4S`, `2P` or `4S2P`. Raises `ValueError`."""
    text = typed.strip().lower()
    if text == "pack":
        return pack
    match = re.fullmatch(r"cell|(?=.)(?:([1-9]\d?)s)?(?:([1-9]\d?)p)?", text)
    if match is None:
        raise ValueError(f"{typed!r} is not cell, pack, or a count such as 4S2P.")
    return CellLayout(int(match[1] or 1), int(match[2] or 1))


def survey(paths: Sequence[Path], options: LogOptions) -> list[SurveyedLog]:
    """Read every file. Raises `BadInput` before reading any, if one is missing or too large."""
    for path in paths:
        check_size(path, LOG_LIMITS)
    names = [path.name for path in paths]
    found: list[SurveyedLog] = []
    for path in paths:
        found += _survey_file(path, path.name if names.count(path.name) == 1 else str(path), options)
    _leave_out_copies(found)
    _leave_out_outliers(found)
    return found


def check_options_used(found: Sequence[SurveyedLog], options: LogOptions) -> None:
    """Refuse a --column or --vouch that matches no log: it is a typing error, and did not do what was meant."""
    if not any(each.kind for each in found):
        return
    used = set().union(*(each.options_used for each in found))
    for role, column in options.choices.items():
        if role not in used:
            raise BadInput(f"--column: No log has a column {column.name!r}.")
    for typed in options.vouched:
        if typed not in used:
            raise BadInput(f"--vouch: There is no discharge {typed!r}.", hint="Write LOG or LOG#NUMBER, as listed.")


def _survey_file(path: Path, name: str, options: LogOptions) -> Iterator[SurveyedLog]:
    try:
        logs = read_logs(path, options.choices, options.encoding)
    except LeftOut as reason:
        yield SurveyedLog(name, path, left_out=str(reason))
        return
    for log in logs:
        found = SurveyedLog(name if len(logs) == 1 else f"{name} [{log.tab}]", path)
        try:
            _survey_log(log, found, options)
        except LeftOut as reason:
            found.left_out = str(reason)
        yield found


def _survey_log(log: Log, found: SurveyedLog, options: LogOptions) -> None:
    # These import NumPy, which the other `golden` commands should not wait for.
    from jtmprog.fitting.discharge_finder import DischargeFinder
    from jtmprog.fitting.unit_check import check_units

    log = check_units(log)
    found.kind, found.rows, found.sign = log.heading.maker, len(log.voltage), log.sign
    found.notes, found.assumed = list(log.notes), log.assumed
    found.columns = {role: (log.heading.columns[role].label, unit) for role, unit in log.units.items()}
    found.options_used = {role for role, choice in options.choices.items() if has_column(role, log.heading, choice)}
    found.layout = options.log_of or (options.pack if log.of_pack else CellLayout())
    finder = DischargeFinder(log, found.name, options.cell, found.layout)
    for number, (first, last) in enumerate(finder.spans(), 1):
        vouches = {typed for typed in options.vouched if _names_discharge(typed, found, number)}
        found.options_used |= vouches
        try:
            found.discharges.append(finder.discharge(number, first, last, vouched=bool(vouches)))
        except LeftOut as reason:
            found.partial[number] = str(reason)
            if isinstance(reason, Contradiction):
                found.suspect.append(number)
    if not found.discharges:
        found.left_out = found.partial[found.suspect[0]] if found.suspect else _NO_DISCHARGE


def _names_discharge(typed: str, found: SurveyedLog, number: int) -> bool:
    log = re.sub(rf"\s*#{number}$", "", typed.strip())
    return log in (found.name, found.path.name) or Path(log) == found.path


def _leave_out_copies(found: list[SurveyedLog]) -> None:
    """Leave out a log that is given twice, since its error would be predicted from itself."""
    seen: dict[tuple[tuple[float, float], ...], str] = {}
    for each in found:
        figures = tuple((round(one.capacity, 3), round(one.energy, 3)) for one in each.discharges)
        if figures in seen:
            each.discharges, each.left_out = [], f"it repeats {seen[figures]}"
        elif figures:
            seen[figures] = each.name


def _leave_out_outliers(found: list[SurveyedLog]) -> None:
    outliers = find_outliers([discharge for each in found for discharge in each.discharges])
    for each in found:
        reasons = {one.number: f"{outliers[one]}. {VOUCH_ADVICE}" for one in each.discharges if one in outliers}
        each.discharges = [one for one in each.discharges if one not in outliers]
        each.partial |= reasons
        each.suspect += reasons
        if reasons and not each.discharges:
            each.left_out = next(iter(reasons.values()))
