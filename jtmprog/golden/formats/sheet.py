"""Read a parameter sheet, which has a row of name, value and unit for each setting, as a golden image."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from jtmprog.errors import BadInput
from jtmprog.files import units
from jtmprog.files.document import Document, Where
from jtmprog.files.encodings import DAMAGED
from jtmprog.files.tables import NamedTable
from jtmprog.files.text import plain, snake, squash
from jtmprog.golden.formats.sheet_rows import WHOLE_FORMAT, unescape_setting
from jtmprog.golden.image import SECTIONS
from jtmprog.profile import Profile, chip_name, load_profile
from jtmprog.profile.fields import Number

_SETTINGS = {squash(name): name for name in ("format", "chip", "name", "revision", "padding", *SECTIONS)}
_STEPS = ("calibration", "identity", "protection", "accept", "shipping")
_NO_UNIT = ("", "-", "hex", "num", "n/a", "text")


@dataclass(frozen=True)
class ParameterSheet:
    """A sheet, converted to the document of a golden image."""

    document: Document
    notes: list[str]  # warnings about rows that the image does not take over
    whole: bool  # it has the sections too, not only the fields


def read_sheet(table: NamedTable, source: str, chip: str | None) -> ParameterSheet:
    """Convert a sheet's table. Raises `BadInput` with every bad row at once."""
    reader = _SheetReader(table, source, _profile(table, source, chip))
    for line, cells in table.rows:
        reader.add_row(line, cells)
    return reader.finish()


def _profile(table: NamedTable, source: str, chip: str | None) -> Profile:
    stated = (table.cell(cells, "value") for _, cells in table.rows if squash(table.cell(cells, "name")) == "chip")
    named = next(stated, chip)
    if named is None:
        raise BadInput(f"{source} does not say which chip it is for.", hint="Give --chip.")
    profile = load_profile(named)
    if chip and chip_name(chip) != profile.chip:
        raise BadInput(f"{source} is for the {profile.chip}, not the {chip}.", kind="foreign-file")
    return profile


class _SheetReader:
    """Collects a sheet's rows into nested sections, with their line numbers."""

    def __init__(self, table: NamedTable, source: str, profile: Profile) -> None:
        self._table, self._source, self._profile = table, source, profile
        self._data: dict[str, Any] = {"format": "1", "chip": profile.chip, "fields": {}}
        self._lines: dict[Where, int] = {}
        self._firsts: dict[Where, int] = {}  # each place, and each section around one, with its first row
        self._notes: list[str] = []
        self._problems = [f"{source}:{line}: {why}" for line, why in _lost_rows(table, profile)]

    def add_row(self, line: int, cells: list[str]) -> None:
        name, value, unit = (self._table.cell(cells, role) for role in ("name", "value", "unit"))
        if not name and not value:
            return
        where = _place(name)
        problem = self._problem(cells, where)
        if problem:
            self._problems.append(f"{self._source}:{line}: {problem}")
        elif where[0] != "fields":
            self._put(where, unescape_setting(_with_unit(value, unit) if len(where) > 1 else value))
        elif _owner(self._profile, name) not in (None, "model"):
            self._notes.append(f"{self._source}:{line}: {name} is left out, since it is a key or belongs to one pack.")
        else:
            self._data["fields"][name] = _field_value(self._profile, name, value, unit)
        self._lines[where] = line
        for n in range(len(where)):
            self._firsts.setdefault(where[: n + 1], line)

    def _problem(self, cells: list[str], where: Where) -> str:
        name, value, unit = (self._table.cell(cells, role) for role in ("name", "value", "unit"))
        if not name:
            return "The value in this row has no name."
        if self._table.is_split(cells, "value"):
            return f"{name}: The row has too many cells. Is there a comma in a value?"
        if DAMAGED in name + value + unit:
            return f"{name}: The row has a damaged character, or a formula with no result. Type it again."
        around = (self._lines.get(where[:n]) for n in range(1, len(where)))
        first = self._firsts.get(where) or next(filter(None, around), None)
        if first:
            return f"{name} is given twice; the first is on line {first}."
        return ""

    def _put(self, where: Where, value: Any) -> None:
        section = self._data
        for key in where[:-1]:
            if not isinstance(section.get(str(key)), dict):
                section[str(key)] = {}
            section = section[str(key)]
        section[str(where[-1])] = value

    def finish(self) -> ParameterSheet:
        self._raise_problems()
        whole = self._data["format"] == str(WHOLE_FORMAT) or not self._data.keys().isdisjoint(_STEPS)
        if not whole:
            self._leave_unsealed()
        data = {name: _with_lists(each) for name, each in self._data.items() if name not in ("format", "fields")}
        data |= {"format": "1", "fields": self._data["fields"]}
        return ParameterSheet(Document.of(data, self._source, self._firsts), self._notes, whole)

    def _raise_problems(self) -> None:
        Document.of(self._data, self._source, self._lines).check_format(WHOLE_FORMAT)
        if self._problems:
            raise BadInput("\n".join(self._problems), kind="bad-file")
        if not self._data["fields"]:
            raise BadInput(f"{self._source}:1: The sheet has no row for any field.", kind="bad-file")

    def _leave_unsealed(self) -> None:
        """Turn `seal` off. A sheet without sections may come from an image that also calibrated and named its packs."""
        with suppress(ValueError):
            if units.boolean(str(self._data.get("seal"))):
                self._data["seal"] = "false"
                self._notes.append(
                    f"{self._source}:{self._lines[('seal',)]}: The sheet seals, but says nothing of calibration, "
                    "identity or protection, so the image does not seal. Add those, then write `seal: true`."
                )


def _place(name: str) -> Where:
    first, *rest = plain(name).split(".")
    if squash(first) in _SETTINGS and len(rest) < 8:
        return _SETTINGS[squash(first)], *(snake(part) for part in rest)
    return "fields", squash(name)


def _with_lists(value: Any) -> Any:
    """Convert numbered rows, such as `accept.firmware.1` and `.2`, to lists."""
    if not isinstance(value, dict):
        return value
    if value and all(key.isdigit() for key in value):
        return [_with_lists(item) for item in value.values()]
    return {key: _with_lists(inner) for key, inner in value.items()}


def _lost_rows(table: NamedTable, profile: Profile) -> Iterator[tuple[int, str]]:
    """Yield the line and cause of each fault that would leave a setting at its default without an error."""
    for line, cells in table.titles:
        if _sets_something(table, profile, cells):
            yield line, "This row is above the heading."
    for role, columns in table.columns.items():
        if len(columns) > 1:
            yield table.line, f"There is more than one {role} column."
    for line, cells in table.rows:
        if _swallows_rows(table, profile, cells) or (table.unclosed_quote and line == table.rows[-1][0]):
            yield line, "A quote is not closed, so it takes in the rows after it."


def _swallows_rows(table: NamedTable, profile: Profile, cells: list[str]) -> bool:
    lines = [text for cell in cells for text in cell.split("\n")[1:]] if table.dialect.separator else []
    return any(_sets_something(table, profile, text.split(table.dialect.separator)) for text in lines)


def _sets_something(table: NamedTable, profile: Profile, cells: list[str]) -> bool:
    name = table.cell(cells, "name")
    return bool(table.cell(cells, "value")) and (_place(name)[0] in SECTIONS or _owner(profile, name) is not None)


def _owner(profile: Profile, name: str) -> str | None:
    with suppress(ValueError):
        return profile.spec.fields[profile.field_name(re.sub(r"\[.*", "", name))].owner
    return None


def _with_unit(value: str, unit: str) -> str:
    """Append the unit, unless the value has it already, as a cell in a percent format does."""
    if unit.lower() in _NO_UNIT or re.fullmatch(rf"[-+\d.,]+ ?{re.escape(unit)}", value):
        return value
    return f"{value} {unit}"


def _field_value(profile: Profile, name: str, value: str, unit: str) -> str:
    with suppress(ValueError):
        field = profile.plain_fields.get(profile.field_name(name))
        # The datasheet's own "550" in "0.1°C". Only the field's own step counts: `2,600 mAh` splits into two cells too.
        if isinstance(field, Number) and units.quantity(unit, field.unit) == field.scale != 1:
            return f"raw:{value}"
    return _with_unit(value, unit)
