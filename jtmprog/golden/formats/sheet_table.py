"""The table in a parameter sheet: finding its heading and its columns, in CSV text or among any rows."""

import csv
import io
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from jtmprog.files.text import plain, squash

Rows = list[tuple[int, list[str]]]  # each with its line

MAX_ROWS = 5000
NEEDED = "A sheet needs a heading row with `name` (or Parameter, Field), `value` (or Setting) and, for units, `unit`."
# Two columns of one role would be ambiguous, so these are the headings that can mean nothing else.
_HEADINGS = {
    "name": "name field fieldname parameter parametername param 名字 名称 名稱 参数 參數 参数名称 "
    "名前 パラメータ 이름 파라미터 параметр имя название",
    "value": "value parametervalue setvalue newvalue wert valeur valor 值 数值 數值 设定值 设置值 設定值 "
    "参数值 値 設定値 값 설정값 значение",
    "unit": "unit units uom einheit unité unidad 单位 單位 単位 단위 единица единицы ед едизм",
}
# These count only where there is none of the above. `Setting` heads the values beside `Parameter`, and else the names.
_VAGUER = {
    "name": "settingname item key register variable property 项目 項目 항목 setting settings",
    "value": "setting settings setpoint settingvalue val data target 设定 設定 설정",
    "unit": "",
}
_REMARKS = ("", "description", "note", "notes", "comment", "comments", "remark", "remarks", "备注", "说明", "描述")
_END = "end of the sheet"  # a row added in reading, which only an open quote can take away
_QUOTED_OR_WIDE = re.compile(r'(?<![^,;\t\n])"(?:[^"]|"")*"|([，；])')


@dataclass(frozen=True)
class SheetTable:
    titles: Rows
    line: int  # of the heading
    heading: list[str]
    rows: Rows
    delimiter: str = ""  # none in a workbook
    unclosed: bool = False  # a quote runs on to the end of the file

    @cached_property
    def columns(self) -> dict[str, list[int]]:
        return _columns(self.heading)

    def cell(self, cells: list[str], role: str) -> str:
        return next((cells[at] for at in self.columns[role] if at < len(cells)), "")

    def is_split(self, cells: list[str]) -> bool:
        """Whether a comma in a value may have pushed the rest of its row along."""
        after = self.columns["value"][0] + 1
        if self.delimiter and any(cells[len(self.heading) :]):
            return True
        if self.delimiter != "," or after >= min(len(cells), len(self.heading)) or after in self.columns["unit"]:
            return False
        halves = re.fullmatch(r"[-+]?\d+,\d+ ?[^\s\d]{0,3}", f"{cells[after - 1]},{cells[after]}")
        return bool(halves) and (len(cells) > len(self.heading) or squash(self.heading[after]) in _REMARKS)


def _columns(heading: list[str]) -> dict[str, list[int]]:
    words = [squash(cell) for cell in heading]
    columns: dict[str, list[int]] = {}
    for role in _HEADINGS:
        taken = [at for each in columns.values() for at in each]
        clear = _among(words, _HEADINGS[role])
        vague = [at for at in _among(words, _VAGUER[role]) if at not in taken]
        # A wrong column of names fails on every row, but one of values would pass in silence, so all of those are kept.
        columns[role] = clear or (vague[:1] if role == "name" else vague)
    return columns


def _among(words: list[str], headings: str) -> list[int]:
    return [at for heading in headings.split() for at, word in enumerate(words) if word == heading]


def table_in_rows(rows: Rows) -> SheetTable | None:
    for index, (line, cells) in enumerate(rows):
        if len(cells) > 1 and (columns := _columns(cells))["name"] and columns["value"]:
            return SheetTable(rows[:index], line, cells, rows[index + 1 :])
    return None


def table_in_text(text: str) -> SheetTable | None:
    text = _QUOTED_OR_WIDE.sub(lambda match: plain(match[1]) if match[1] else match[0], text)
    for delimiter in ",;\t|":
        with suppress(csv.Error):
            rows = _csv_rows(f"{text}\n{_END}", delimiter)
            unclosed = rows[-1][1] != [_END]
            if table := table_in_rows(rows if unclosed else rows[:-1]):
                return replace(table, delimiter=delimiter, unclosed=unclosed)
    return None


def _csv_rows(text: str, delimiter: str) -> Rows:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows, line = Rows(), 1
    for row in reader:
        rows.append((line, [cell.strip() for cell in row]))
        line = reader.line_num + 1
    return rows
