"""Write an image as the rows of a parameter sheet. A section has dotted names: `accept.cell_voltage.min`."""

import csv
import io
import json
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from jtmprog.files import units
from jtmprog.files.text import snake
from jtmprog.golden.render import model_names, paddings
from jtmprog.profile import Profile
from jtmprog.profile.fields import Number
from jtmprog.profile.values import Values

WHOLE_FORMAT = 2  # a sheet that holds every section of its image. One of format 1 holds at most `seal`

COLUMN_WIDTHS = {"A": 36, "B": 24, "C": 8, "D": 80}

SheetRow = tuple[str, str | float, str, str]


def sheet_rows(profile: Profile, values: Values, header: Mapping[str, Any], *, whole: bool) -> list[SheetRow]:
    """Return the heading and a row for each setting. `whole` says that `header` has every section of the image."""
    rows: list[SheetRow] = [("name", "value", "unit", "description")]
    rows += [("format", WHOLE_FORMAT if whole else 1, "", ""), ("chip", profile.chip, "", "")]
    for name, value in header.items():
        rows += _setting_rows(name, value)
    rows += [_field_row(values, name) for name in model_names(profile, values)]
    padding = paddings(values)
    if padding:
        rows += _setting_rows("padding", padding)
    return rows


def _setting_rows(name: str, value: Any) -> Iterator[SheetRow]:
    if isinstance(value, list) and value:
        value = {str(number): item for number, item in enumerate(value, 1)}
    if isinstance(value, dict) and value:
        for key, inner in value.items():
            yield from _setting_rows(f"{name}.{snake(key)}", inner)
    else:
        yield _setting_row(name, value)


def _setting_row(name: str, value: Any) -> SheetRow:
    if not isinstance(value, str):
        return name, json.dumps(value), "", ""
    match = re.fullmatch(r"(-?[\d.]+) (\S+)", value)
    if "." in name and match and units.is_unit(match[2]):
        return name, _number(match[1]), match[2], ""
    return name, _escaped(value), "", ""


def _escaped(text: str) -> str:
    """Escape text, so that no spreadsheet takes it for a formula or a number, and no reader trims it."""
    if text != text.strip() or not text.isprintable() or text in ("{}", "[]") or text.startswith("json:"):
        return "json:" + json.dumps(text)
    return re.sub(r"^(?=[-=+@']|0\d|\d+\.\d*0$|\d+[eE]\d+$)", "'", text)


def unescape_setting(cell: str) -> Any:
    """Return the value of a cell that `_setting_rows` wrote."""
    if cell in ("{}", "[]"):
        return json.loads(cell)
    if cell.startswith('json:"'):
        with suppress(ValueError):
            return json.loads(cell.removeprefix("json:"))
    return cell.removeprefix("'")


def _number(text: str) -> str | float:
    """Convert text to a number, if that prints as the same text."""
    with suppress(ValueError):
        if f"{float(text):.15g}" == text:
            return float(text)
    return text


def _field_row(values: Values, name: str) -> SheetRow:
    field, raw, text = values.fields[name], values.raw[name], values[name]
    if isinstance(raw, bytes) and not re.fullmatch(r"([A-Za-z]([^\n]*\S)?)?", text):
        text = "hex:" + raw.hex().upper()  # a spreadsheet would take it for a number or a formula, or trim it
    if isinstance(field, Number) and not text.startswith("raw:"):
        return name, _number(text.removesuffix(f" {field.unit}")), field.unit, field.description
    return name, text, "", field.description


def write_csv(rows: list[SheetRow]) -> str:
    out = io.StringIO()
    for row in rows:
        cells = [cell if isinstance(cell, str) else f"{cell:.15g}" for cell in row]
        # Unquoted, a full-width comma is read as one that an input method put between two cells.
        has_wide_comma = re.search("[，；]", cells[1])
        csv.writer(out, quoting=csv.QUOTE_ALL if has_wide_comma else csv.QUOTE_MINIMAL).writerow(cells)
    return "\ufeff" + out.getvalue()
