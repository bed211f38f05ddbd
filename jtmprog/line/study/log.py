"""The CSV file that `study run` adds each reading to, and resumes from."""

import csv
import io
from collections import Counter
from pathlib import Path

from jtmprog.errors import BadInput, StationError
from jtmprog.files.disk import read_input, write_output
from jtmprog.files.file_types import is_workbook
from jtmprog.files.size_limits import STUDY_FILE
from jtmprog.files.tables import Row
from jtmprog.files.text import squash
from jtmprog.golden import Golden
from jtmprog.line.study.plan import StudyPlan, Turn
from jtmprog.measure import Measurement
from jtmprog.records.model import Attempt, folded
from jtmprog.reports.export import as_text
from jtmprog.reports.studies.readings import Readings, StudyFile, cell_text, read_study

FORMAT = 1
_READING_COLUMNS = ("part", "appraiser", "measurement", "value", "unit", "low", "high", "simulated")
_STUDY_COLUMNS = ("time", "operator", "station", "image", "packs", "trials", "format")
_COLUMNS = (*_READING_COLUMNS, *_STUDY_COLUMNS)
_NUMBER_COLUMNS = ("value", "low", "high", "reference")
_HASH_DIGITS = 12
_NEW_FILE = "Name a new file for a new study."


def is_studied(measurement: Measurement) -> bool:
    """Return whether a measurement belongs in a study: a quantity that the final test judges or records."""
    if measurement.value is None or measurement.name.startswith("screen_") or measurement.name == "cell_count":
        return False
    return measurement.low is not None or measurement.high is not None or measurement.name == "ac_resistance"


class StudyLog:
    """A study's file. It is replaced in one step after each reading, so it never holds part of one.

    A file that a spreadsheet has saved is written back as UTF-8 with commas, with any rows and columns that were added.
    """

    def __init__(self, path: Path, golden: Golden, station: str) -> None:
        self.path = path
        self._image = f"{golden.name} #{golden.content_hash[:_HASH_DIGITS]}"
        self._station = station
        self._load()

    def _bytes(self) -> bytes:
        return read_input(self.path, STUDY_FILE) if self.path.is_file() else b""

    def _load(self) -> None:
        data = self._bytes()
        if is_workbook(data) or self.path.suffix.lower() in (".xlsx", ".xls"):
            raise BadInput(f"{self.path} would be a workbook, and a study is kept as CSV.", hint="Name a .csv file.")
        # Only the heading is left when the rows of the only pack so far have been deleted.
        if data.strip() and squash(data.decode("utf-8-sig", "replace")) != "".join(_COLUMNS):
            self._resume(read_study(self.path))
        else:
            self.done: Counter[Turn] = Counter()
            self.packs: int | None = None
            self.trials: int | None = None
            self.simulated: bool | None = None
            self._known: dict[str, Readings] = {}
            self._rows: list[Row] = [list(_COLUMNS)]
            self._indexes = {name: index for index, name in enumerate(_COLUMNS)}
        self._saved = data

    def _resume(self, study: StudyFile) -> None:
        table = study.table
        indexes = {squash(cell): index for index, cell in enumerate(table.heading)}
        indexes |= {role: found[0] for role, found in table.columns.items() if found}
        missing = [name for name in _COLUMNS if name not in indexes]
        if missing:
            message = f"{self.path} exists, and is not a file of `study run`: it has no column `{missing[0]}`."
            raise BadInput(message, kind="bad-file", hint=_NEW_FILE)
        for line, row in study.rows:
            row += [""] * (len(table.heading) - len(row))
            try:
                self._take_settings({name: cell_text(row[indexes[name]]) for name in _STUDY_COLUMNS}, study)
            except ValueError as error:
                raise BadInput(f"{self.path}, line {line}: {error}", kind="bad-file") from None
            for index in (indexes[name] for name in _NUMBER_COLUMNS if name in indexes):
                row[index] = _number(study.read_number(row[index]) if row[index].strip() else None)
        self.done = self._count(study.measurements)
        self.simulated = study.simulated
        self._known = {each.name: each for each in study.measurements}
        self._rows = [*(row for _, row in table.titles), table.heading, *(row for _, row in table.rows if any(row))]
        self._indexes = indexes

    def _take_settings(self, cells: dict[str, str], study: StudyFile) -> None:
        """Take the study's size from a row. Raises `ValueError` if the row is damaged, or of another study."""
        numbers = {}
        for name in ("format", "packs", "trials"):
            try:
                numbers[name] = study.read_number(cells[name])
            except ValueError:
                numbers[name] = 0
            if not (numbers[name] >= 1 and float(numbers[name]).is_integer()):
                raise ValueError(f"`{name}` must be a whole number from 1, not {cells[name][:40]!r}.")
        if numbers["format"] != FORMAT:
            raise ValueError(f"it is of format {cells['format']}, and this jtmprog reads {FORMAT}.")
        if cells["image"][-_HASH_DIGITS:].lower() != self._image[-_HASH_DIGITS:]:
            raise ValueError(f"it was measured with another image, or the image has been changed since. {_NEW_FILE}")
        if cells["station"].lower() != self._station.lower():
            raise ValueError(f"it was measured at the station {cells['station']}, not {self._station}. {_NEW_FILE}")
        self.packs = int(numbers["packs"])
        self.trials = int(numbers["trials"])

    def _count(self, measurements: list[Readings]) -> Counter[Turn]:
        """Count the readings of each pack on each fixture. Refuse a reading that has lost some of its rows."""
        done: Counter[Turn] = Counter()
        for readings in measurements:
            for (part, appraiser), values in readings.values.items():
                turn = Turn(part, appraiser)
                done[turn] = max(done[turn], len(values))
        for readings in measurements:
            appraisers = readings.appraisers  # a fixture may lack an instrument that the others have
            for turn, count in done.items():
                if turn.fixture in appraisers and len(readings.values.get(turn, ())) < count:
                    message = f"{self.path}: a reading of {turn.barcode} on {turn.fixture} has no `{readings.name}`."
                    hint = "Delete all the rows of that reading, which share a time. It is then measured again."
                    raise BadInput(message, kind="bad-file", hint=hint)
        if len({folded(turn.barcode) for turn in done}) < len({turn.barcode for turn in done}):
            raise BadInput(f"{self.path} spells one barcode in capitals and in small letters.", kind="bad-file")
        return done

    def require_same_kind(self, *, simulated: bool) -> None:
        """Refuse to mix simulated readings with real ones."""
        if self.simulated not in (None, simulated):
            kinds = ("real", "simulated") if simulated else ("simulated", "real")
            raise BadInput(f"{self.path} has {kinds[0]} readings, and this station is {kinds[1]}.", hint=_NEW_FILE)

    def add(self, turn: Turn, attempt: Attempt, plan: StudyPlan) -> None:
        """Save one reading: a row for each of its measurements."""
        if self._bytes() != self._saved:  # somebody has saved it from another program
            self._load()
        self.require_same_kind(simulated=attempt.simulated)
        texts = {"part": turn.barcode, "appraiser": turn.fixture, "operator": attempt.operator}
        texts |= {"station": self._station, "image": self._image}
        common = {name: as_text(text) for name, text in texts.items()}
        common |= {"simulated": "yes" if attempt.simulated else "no", "time": f"{attempt.started:%Y-%m-%dT%H:%M:%SZ}"}
        common |= {"packs": str(plan.packs), "trials": str(plan.trials), "format": str(FORMAT)}
        known = dict(self._known)
        rows = list(self._rows)
        for each in filter(is_studied, attempt.measurements):
            # Some limits are a share of the reading. A study needs one tolerance, so the first reading's is kept.
            first = known.setdefault(each.name, Readings(each.name, each.unit, each.low, each.high))
            cells = {"measurement": each.name, "unit": first.unit, "value": _number(each.value)}
            rows.append(self._row(common | cells | {"low": _number(first.low), "high": _number(first.high)}))
        self._save(rows)
        self._known = known
        self.simulated = attempt.simulated
        self.done = self.done + Counter([turn])  # a new object, since the screen's thread may be reading the old one

    def _row(self, cells: dict[str, str]) -> Row:
        row = [""] * (max(self._indexes.values()) + 1)
        for name, text in cells.items():
            row[self._indexes[name]] = text
        return row

    def _save(self, rows: list[Row]) -> None:
        text = io.StringIO()
        csv.writer(text).writerows(rows)
        data = text.getvalue().encode("utf-8-sig")  # Excel needs the mark, to read the units
        try:
            write_output(self.path, data, force=True)
        except BadInput as error:
            hint = "If another program has it open, close that. Then scan the pack again."
            raise StationError(f"The reading was not saved. {error.message}", hint=hint) from None
        self._rows = rows
        self._saved = data


def _number(value: float | None) -> str:
    return "" if value is None else f"{value + 0:.12g}"
