"""Files that people offer by mistake, each with what to do instead."""

import re

from jtmprog.errors import BadInput

_SAVE_AS = "Save it as .xlsx or .csv."
_UNPACK = "Unpack it, and name the file inside."
_RETYPE = "Copy its table into a sheet with the headings name, value and unit."
_START_ANEW = "Start from `jtmprog golden new`."
_ZIP = rb"PK\x03\x04"
# By a pattern for the start of the file. The first that matches counts.
_KINDS = (
    (rb"\xd0\xcf\x11\xe0", "an old Office file (.xls or .doc), or a workbook with a password", _SAVE_AS),
    (_ZIP + rb".*opendocument\.spreadsheet", "an OpenDocument spreadsheet (.ods)", _SAVE_AS),
    (_ZIP + rb".*xl/workbook\.bin", "a binary Excel workbook (.xlsb)", _SAVE_AS),
    (_ZIP + rb".*Index/Document\.iwa", "an Apple Numbers or Pages file", _SAVE_AS),
    (_ZIP + rb".*word/document\.xml", "a Word document", _RETYPE),
    (_ZIP, "a zip archive, or a workbook that is cut short", _UNPACK),
    (rb"\x1f\x8b\x08|7z\xbc\xaf|Rar!\x1a", "a compressed archive", _UNPACK),
    (rb"%PDF-", "a PDF document", _RETYPE),
    (rb"\{\\rtf", "a rich-text document", "Save it as plain text."),
    (rb"\x89PNG|\xff\xd8\xff[\xdb\xe0\xe1]|GIF8", "a picture", _RETYPE),
    (rb"SQLite format 3", "a SQLite database, such as the records", "`jtmprog records list` shows records."),
    (rb"(?i:(?:\xef\xbb\xbf)?\s*<(?:\?xml|!doctype|html|table))", "an XML or HTML file", _SAVE_AS),
)
_OTHER_CHIPS = {
    rb"(?m)^[WC]: *[0-9A-Fa-f]{2} [0-9A-Fa-f]{2}": (
        "a TI FlashStream file. It uses the JTM6002's registers with another layout, so it is never replayed"
    ),
    rb"Texas Instruments Data Flash File": "a TI bqStudio export, whose parameters are for another chip",
}


def is_workbook(data: bytes) -> bool:
    return re.match(_ZIP + rb".*xl/workbook\.xml", data, re.DOTALL) is not None


def refuse(data: bytes, source: str) -> None:
    """Raises `BadInput` if the file is of a kind that is known and cannot be used."""
    for start, what, hint in _KINDS:
        if re.match(start, data, re.DOTALL):
            raise BadInput(f"{source} is {what}.", kind="bad-file", hint=hint)
    narrow = data.replace(b"\0", b"").replace(b"\r", b"\n")  # so that the marks are found in UTF-16 too
    for mark, what in _OTHER_CHIPS.items():
        if re.search(mark, narrow):
            raise BadInput(f"{source} is {what}.", kind="foreign-file", hint=_START_ANEW)
