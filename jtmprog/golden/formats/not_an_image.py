"""What a file is, told by its content, so that one which cannot be used is named for what it is."""

from jtmprog.errors import BadInput
from jtmprog.files import file_types as foreign
from jtmprog.files.text import decode
from jtmprog.golden.formats import dumps
from jtmprog.golden.formats.sheet_table import table_in_text


def refuse_as_image(data: bytes, source: str) -> None:
    """For a file that failed to load as a golden image: raise a better error, if it is plainly something else."""
    if foreign.is_workbook(data):
        raise _importable(source, "a parameter sheet")
    foreign.refuse(data, source)
    if kind := _kind(data, source):
        raise _importable(source, kind)


def _kind(data: bytes, source: str) -> str:
    try:
        if dumps.read_dump(data, source):
            return "an EEPROM dump"
        return "a parameter sheet" if table_in_text(decode(data, source)) else ""
    except BadInput:
        return ""


def _importable(source: str, kind: str) -> BadInput:
    message = f"{source} is {kind}, not a golden image."
    return BadInput(message, kind="bad-file", hint="`jtmprog golden import` makes an image of it.")
