"""Recognise the files, other than golden images, that hold a pack's settings: sheets, dumps and TI's exports."""

import re

from jtmprog.errors import BadInput
from jtmprog.files.dumps import read_dump
from jtmprog.files.file_types import is_workbook, refuse_known_type
from jtmprog.files.size_limits import INPUT_FILE, SHEET_ROWS, SHEET_WORKBOOK
from jtmprog.files.tables import ColumnNames, NamedTable, TableLimits, read_table

SHEET_LIMITS = TableLimits(INPUT_FILE, SHEET_WORKBOOK, SHEET_ROWS, columns=50, advice="Save the parameters alone.")
SHEET_HEADING_HINT = (
    "A sheet needs a heading row with `name` (or Parameter, Field), `value` (or Setting) and, for units, `unit`."
)
_SHEET_COLUMNS = ColumnNames(
    names={
        "name": "name field fieldname parameter parametername param 名字 名称 名稱 参数 參數 参数名称 "
        "名前 パラメータ 이름 파라미터 параметр имя название",
        "value": "value parametervalue setvalue newvalue wert valeur valor 值 数值 數值 设定值 设置值 設定值 "
        "参数值 値 設定値 값 설정값 значение",
        "unit": "unit units uom einheit unité unidad 单位 單位 単位 단위 единица единицы ед едизм",
    },
    required=("name", "value"),
    # `Setting` heads the values when it is beside `Parameter`, and otherwise the names.
    fallbacks={
        "name": "settingname item key register variable property 项目 項目 항목 setting settings",
        "value": "setting settings setpoint settingvalue val data target 设定 設定 설정",
    },
    # A wrong column of names fails on every row. A wrong column of values would not, so two of those are an error.
    first_fallback_only=("name",),
)
_OTHER_CHIPS = {
    rb"(?m)^[WC]: *[0-9A-Fa-f]{2} [0-9A-Fa-f]{2}": (
        "a TI FlashStream file. It uses the JTM6002's registers with another layout, so it is never replayed"
    ),
    rb"Texas Instruments Data Flash File": "a TI bqStudio export, whose parameters are for another chip",
}


def read_sheet_table(
    data: bytes, source: str, encoding: str | None = None, tab: str | None = None
) -> NamedTable | None:
    """Return the table of a parameter sheet, or None if the file has no heading of name and value."""
    return read_table(data, source, _SHEET_COLUMNS, SHEET_LIMITS, encoding=encoding, tab=tab)


def refuse_foreign_file(data: bytes, source: str) -> None:
    """Raise `BadInput` for a known file type that holds no settings, or the settings of an unsupported chip."""
    refuse_known_type(data, source)
    narrow = data.replace(b"\0", b"").replace(b"\r", b"\n")  # so that the marks are found in UTF-16 too
    for mark, description in _OTHER_CHIPS.items():
        if re.search(mark, narrow):
            raise BadInput(f"{source} is {description}.", kind="foreign-file", hint="Start from `jtmprog golden new`.")


def refuse_as_image(data: bytes, source: str) -> None:
    """Raise a more helpful error for a file that failed to load as a golden image, if it is of another known type."""
    if not is_workbook(data):
        refuse_foreign_file(data, source)
    description = _importable_type(data, source)
    if description:
        message = f"{source} is {description}, not a golden image."
        raise BadInput(message, kind="bad-file", hint="`jtmprog golden import` makes an image of it.")


def _importable_type(data: bytes, source: str) -> str:
    try:
        if not is_workbook(data) and read_dump(data, source):
            return "an EEPROM dump"
        return "a parameter sheet" if is_workbook(data) or read_sheet_table(data, source) else ""
    except BadInput:
        return ""
