"""Detect a file's type from its content, so that a file which cannot be used is refused by name."""

import re

from jtmprog.errors import BadInput

ZIP = b"PK\x03\x04"
GZIP = b"\x1f\x8b"

_SAVE_AS = "Save it as .xlsx or .csv."
_UNPACK = "Unpack it, and name the file inside."
_RETYPE = "Copy its table into a spreadsheet, and save that as .xlsx or .csv."
_EXPORT = "Export it as text or .xlsx."
# A pattern for the start of the file, the type, and what to do. The first match counts.
_TYPES = (
    (rb"\xd0\xcf\x11\xe0", "an old Office file (.xls or .doc), or a workbook with a password", _SAVE_AS),
    (ZIP + rb".*opendocument\.spreadsheet", "an OpenDocument spreadsheet (.ods)", _SAVE_AS),
    (ZIP + rb".*xl/workbook\.bin", "a binary Excel workbook (.xlsb)", _SAVE_AS),
    (ZIP + rb".*Index/Document\.iwa", "an Apple Numbers or Pages file", _SAVE_AS),
    (ZIP + rb".*word/document\.xml", "a Word document", _RETYPE),
    (ZIP + rb".*data\.ndc", "Neware's binary file (.ndax)", _EXPORT),
    (ZIP, "a zip archive, or a damaged workbook", _UNPACK),
    (GZIP + rb"\x08|7z\xbc\xaf|Rar!\x1a", "a compressed archive", _UNPACK),
    (rb"%PDF-", "a PDF document", _RETYPE),
    (rb"\{\\rtf", "a rich-text document", "Save it as plain text."),
    (rb"\x89PNG|\xff\xd8\xff[\xdb\xe0\xe1]|GIF8", "a picture", _RETYPE),
    (rb"SQLite format 3", "a SQLite database, such as the records", "`jtmprog records list` shows records."),
    (rb"(?i:(?:\xef\xbb\xbf)?\s*<(?:\?xml|!doctype|html|table))", "an XML or HTML file", _SAVE_AS),
    (rb"BIO-LOGIC MODULAR FILE", "BioLogic's binary file (.mpr)", _EXPORT),
    (rb"NEWARE[\d\0]", "Neware's binary file (.nda)", _EXPORT),
    (rb".{4}Standard Jet DB", "an Access database, such as Arbin's .res", _EXPORT),
    (rb"PAR1[\0-\x08\x0e-\x1f]", "a Parquet file", _EXPORT),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file", _EXPORT),
)


class UnreadableFile(BadInput):
    """A file is damaged, or of a type that is not read. `problem` is the message without the file's name."""

    kind = "bad-file"

    def __init__(self, source: str, problem: str, *, hint: str = "") -> None:
        super().__init__(f"{source} {problem}.", hint=hint)
        self.problem = problem


def is_workbook(data: bytes) -> bool:
    """Return whether the data is an .xlsx workbook."""
    return data.startswith(ZIP) and b"xl/workbook.xml" in data


def refuse_known_type(data: bytes, source: str) -> None:
    """Raise `UnreadableFile` if the data is of a known type that is not plain text."""
    for start, description, hint in _TYPES:
        if re.match(start, data, re.DOTALL):
            raise UnreadableFile(source, f"is {description}", hint=hint)
