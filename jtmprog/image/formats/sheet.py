"""The CSV parameter sheet: a row of name, value and unit for each field."""

import csv
import io
import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from jtmprog.errors import BadInput
from jtmprog.image import units
from jtmprog.image.document import Document, Where
from jtmprog.image.profile import Profile, chip_name, load_profile
from jtmprog.image.profile.fields import Field, Number
from jtmprog.image.profile.values import Values
from jtmprog.image.text import plain, squash

_COLUMNS = {
    "name": ("name", "field", "parameter", "parametername", "名字", "名称", "参数"),
    "value": ("value", "parametervalue", "值", "数值", "设定值"),
    "unit": ("unit", "units", "单位"),
}
_REMARKS = ("", "description", "note", "notes", "comment", "comments", "remark", "remarks", "备注", "说明", "描述")
_HEADER_ROWS = ("format", "chip", "name", "revision", "seal")
_END = "end of the sheet"  # a row added in reading, which only an open quote can take away
_NO_UNIT = ("", "-", "hex", "num", "n/a", "text")

Rows = list[tuple[int, list[str]]]


def write_sheet(profile: Profile, values: Values, header: dict[str, Any]) -> str:
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerows([("name", "value", "unit", "description"), ("format", 1, "", ""), ("chip", profile.chip, "", "")])
    writer.writerows(
        (name, re.sub(r"^(?=[-=+@'])", "'", str(value).lower() if isinstance(value, bool) else value), "", "")
        for name, value in header.items()
    )
    for name, raw in values.raw.items():
        field, text = values.fields[name], values[name]
        if isinstance(raw, bytes) and not re.fullmatch(r"([A-Za-z]([^\n]*\S)?)?", text):
            text = "hex:" + raw.hex().upper()  # a spreadsheet would take it for a number or a formula, or trim it
        if field.owner == "model" and not profile.parts(name):
            number = text.removesuffix(f" {field.unit}")
            writer.writerow((name, number, field.unit * (number != text), field.description))
    return "\ufeff" + out.getvalue()


@dataclass(frozen=True)
class _Table:
    titles: Rows
    line: int  # of the heading
    heading: list[str]
    rows: Rows
    delimiter: str
    unclosed: bool  # a quote runs on to the end of the file

    def columns(self, role: str) -> list[int]:
        return [at for at, cell in enumerate(self.heading) if squash(cell) in _COLUMNS[role]]

    def cell(self, cells: list[str], role: str) -> str:
        return next((cells[at] for at in self.columns(role) if at < len(cells)), "")

    def is_split(self, cells: list[str]) -> bool:
        """Whether a comma in a value may have pushed the rest of its row along."""
        after = self.columns("value")[0] + 1
        if any(cells[len(self.heading) :]):
            return True
        if self.delimiter != "," or after >= min(len(cells), len(self.heading)) or after in self.columns("unit"):
            return False
        halves = re.fullmatch(r"[-+]?\d+,\d+ ?[^\s\d]{0,3}", f"{cells[after - 1]},{cells[after]}")
        return bool(halves) and (len(cells) > len(self.heading) or squash(self.heading[after]) in _REMARKS)


def _table(text: str) -> _Table | None:
    text = re.sub(r"[，；]", lambda match: plain(match[0]), text)
    for delimiter in ",;\t":
        with suppress(csv.Error):
            reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=delimiter, skipinitialspace=True)
            rows, line = Rows(), 1
            for row in reader:
                rows.append((line, [cell.strip() for cell in row]))
                line = reader.line_num + 1
            unclosed = rows[-1][1] != [_END]
            rows = rows if unclosed else rows[:-1]
            for index, (line, cells) in enumerate(rows):
                names = {squash(cell) for cell in cells}
                if not names.isdisjoint(_COLUMNS["name"]) and not names.isdisjoint(_COLUMNS["value"]):
                    return _Table(rows[:index], line, cells, rows[index + 1 :], delimiter, unclosed)
    return None


def _lost_rows(table: _Table, profile: Profile) -> list[tuple[int, str]]:
    """Whatever would leave a field at its default although the sheet gives it a value."""

    def sets_something(cells: list[str]) -> bool:
        name = table.cell(cells, "name")
        return bool(table.cell(cells, "value")) and (squash(name) == "seal" or _owner(profile, name) is not None)

    lost = [(line, "This row is above the heading.") for line, cells in table.titles if sets_something(cells)]
    lost += [(table.line, f"There is more than one {role} column.") for role in _COLUMNS if table.columns(role)[1:]]
    for line, cells in table.rows:
        swallowed = [text.split(table.delimiter) for cell in cells for text in cell.split("\n")[1:]]
        if any(map(sets_something, swallowed)) or (table.unclosed and line == table.rows[-1][0]):
            lost.append((line, "A quote is not closed, so it takes in the rows after it."))
    return lost


def is_sheet(text: str) -> bool:
    return _table(text) is not None


def read_sheet(text: str, source: str, chip: str | None) -> tuple[Document, list[str]]:
    """The sheet as the document of a golden image, and notes on the rows that an image has no place for."""
    table = _table(text)
    if table is None:
        raise BadInput(f"{source} has no heading row.", hint="Begin with a row of name, value, unit.")
    cell = table.cell
    rows = [(line, cells) for line, cells in table.rows if cell(cells, "name") or cell(cells, "value")]
    named = next((cell(cells, "value") for _, cells in rows if squash(cell(cells, "name")) == "chip"), chip)
    if named is None:
        raise BadInput(f"{source} does not say which chip it is for.", hint="Give --chip.")
    profile = load_profile(named)
    if chip and chip_name(chip) != profile.chip:
        raise BadInput(f"{source} is for the {profile.chip}, not the {chip}.", kind="foreign-file")
    data: dict[str, Any] = {"format": "1", "chip": profile.chip, "fields": {}}
    lines: dict[Where, int] = {}
    notes, problems = [], [f"{source}:{line}: {why}" for line, why in _lost_rows(table, profile)]
    for line, cells in rows:
        name, value = cell(cells, "name"), cell(cells, "value")
        where: Where = (squash(name),) if squash(name) in _HEADER_ROWS else ("fields", squash(name))
        if not name:
            problems.append(f"{source}:{line}: The value {value!r} has no name.")
        elif table.is_split(cells):
            problems.append(f"{source}:{line}: {name}: The row has too many cells. Is there a comma in a value?")
        elif where in lines:
            problems.append(f"{source}:{line}: {name} is given twice; the first is on line {lines[where]}.")
        elif len(where) == 1:
            data[squash(name)] = value.removeprefix("'")
        elif _owner(profile, name) not in (None, "model"):
            notes.append(f"{source}:{line}: {name} is left out, since it is a key or belongs to one pack.")
        else:
            data["fields"][name] = _with_unit(profile, name, value, cell(cells, "unit"))
        lines[where] = line
    if not data["fields"] and not problems:
        problems.append(f"{source}:1: The sheet has no row for any field.")
    if problems:
        raise BadInput("\n".join(problems), kind="bad-file")
    return Document.of(data, source, lines), notes


def _owner(profile: Profile, name: str) -> str | None:
    with suppress(ValueError):
        return profile.spec.fields[profile.field_name(re.sub(r"\[.*", "", name))].owner
    return None


def _with_unit(profile: Profile, name: str, value: str, unit: str) -> str:
    if unit.lower() in _NO_UNIT:
        return value
    field: Field | None = None
    with suppress(ValueError):
        field = profile.plain_fields.get(profile.field_name(name))
        # The datasheet's own "550" in "0.1°C". Only the field's own step counts: `2,600 mAh` splits into two cells too.
        if isinstance(field, Number) and units.quantity(unit, field.unit) == field.scale != 1:
            return f"raw:{value}"
    return f"{value} {unit}"
