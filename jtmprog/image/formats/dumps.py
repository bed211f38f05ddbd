"""EEPROM dumps: binary, Intel HEX, S-records, `i2cdump` output and comma-separated hex. Told apart by content."""

import re
from contextlib import suppress

from jtmprog.errors import BadInput
from jtmprog.image.text import decode

SIZES = (128, 256)
FORMATS = {
    ".bin": "bin",
    ".hex": "hex",
    ".ihex": "hex",
    ".srec": "srec",
    ".s19": "srec",
    ".i2cdump": "i2cdump",
    ".txt": "text",
}
_FOREIGN = {
    r"(?m)^[WC]: *[0-9A-Fa-f]{2} [0-9A-Fa-f]{2}": (
        "a TI FlashStream file. It uses the JTM6002's registers with another layout, so it is never replayed"
    ),
    r"Texas Instruments Data Flash File": "a TI bqStudio export, whose parameters are for another chip",
}
_I2CDUMP_ROW = re.compile(r"(?m)^\s*([0-9A-Fa-f]0): (.*)$")
_HEX_TEXT = re.compile(r"[\s,;{}]*(?:(?:0[xX][0-9A-Fa-f]{1,2}|[0-9A-Fa-f]{2})(?:[\s,;{}]+|$))+")


def read_dump(data: bytes, source: str) -> bytes | None:
    """The EEPROM's bytes, or None if this is text of some other kind."""
    text = None
    with suppress(BadInput):
        text = decode(data, source)
    if text is None or (len(data) in SIZES and b"\xff\xff" in data):
        return _whole(dict(enumerate(data)), source, "binary file")
    for pattern, what in _FOREIGN.items():
        if re.search(pattern, text):
            raise BadInput(f"{source} is {what}.", kind="foreign-file", hint="Start from `jtmprog golden new`.")
    body = text.strip()
    if re.match(r":[0-9A-Fa-f]{10}", body):
        return _whole(_records(body, source, "Intel HEX"), source, "Intel HEX file")
    if re.match(r"S[0-9][0-9A-Fa-f]{8}", body):
        return _whole(_records(body, source, "S-record"), source, "S-record file")
    if _I2CDUMP_ROW.search(text):
        return _whole(_i2cdump(text, source), source, "i2cdump listing")
    if _HEX_TEXT.fullmatch(body):
        if gap := re.search(r"[,;][ \t]*[,;]+(?=[ \t]*\w)", body):
            raise BadInput(f"{source}:{body.count(chr(10), 0, gap.start()) + 1}: A byte is missing between two commas.")
        return _whole(dict(enumerate(int(token, 16) for token in re.findall(r"\w+", body))), source, "hex listing")
    return None


def _whole(memory: dict[int, int], source: str, what: str) -> bytes:
    size = max(memory, default=-1) + 1
    if size > SIZES[-1] or (size == len(memory) and size not in SIZES):
        message = f"{source} is a {what} of {size} bytes, and these EEPROMs have 128 or 256."
        raise BadInput(
            message.replace(" a I", " an I").replace(" a S", " an S").replace(" a i", " an i"), kind="bad-dump"
        )
    if holes := [address for address in range(size) if address not in memory]:
        message = f"{source} has holes: {len(holes)} byte(s) are missing, the first at 0x{holes[0]:02X}."
        raise BadInput(message, kind="bad-dump", hint="Read the whole EEPROM again.")
    return bytes(memory[address] for address in range(size))


def _records(text: str, source: str, what: str) -> dict[int, int]:
    import bincopy

    file = bincopy.BinFile()
    lines = "\n".join(line.strip() for line in text.splitlines() if line.strip())
    try:
        (file.add_ihex if what == "Intel HEX" else file.add_srec)(lines)
    except (bincopy.Error, ValueError, IndexError) as error:
        raise BadInput(f"{source} is a damaged {what} file: {error}.", kind="bad-dump") from None
    if what == "Intel HEX" and not lines.upper().endswith(":00000001FF"):
        raise BadInput(f"{source} is an Intel HEX file that is cut short: it has no end record.", kind="bad-dump")
    return {segment.address + offset: byte for segment in file.segments for offset, byte in enumerate(segment.data)}


def _i2cdump(text: str, source: str) -> dict[int, int]:
    memory: dict[int, int] = {}
    for row in _I2CDUMP_ROW.finditer(text):
        line = text.count("\n", 0, row.start(1)) + 1
        if re.match(r"\w{4} ", row[2]):
            raise BadInput(f"{source} is an i2cdump listing in word mode.", kind="bad-dump", hint="Dump it in mode b.")
        for column in range(16):
            address, cell = int(row[1], 16) + column, row[2][3 * column : 3 * column + 2]
            if cell.upper() == "XX":
                message = f"{source}:{line}: i2cdump failed to read address 0x{address:02X}."
                raise BadInput(message, kind="bad-dump", hint="Check the contacts, and dump it again.")
            if address in memory or (cell.strip() and not re.fullmatch("[0-9A-Fa-f]{2}", cell)):
                raise BadInput(
                    f"{source}:{line}: This row of the i2cdump listing is damaged or repeated.", kind="bad-dump"
                )
            if cell.strip():
                memory[address] = int(cell, 16)
    return memory


def write_dump(data: bytes, form: str) -> bytes:
    rows = [(first, data[first : first + 16]) for first in range(0, len(data), 16)]
    if form == "bin":
        return data
    if form == "text":
        return (",\n".join(",".join(f"0x{byte:02X}" for byte in row) for _, row in rows) + "\n").encode()
    if form == "i2cdump":
        lines = ["   " + "".join(f"{column:3x}" for column in range(16)) + "    0123456789abcdef"]
        lines += [
            f"{at:02x}: {row.hex(' ')}    " + "".join(chr(b) if 32 <= b < 127 else "." for b in row) for at, row in rows
        ]
        return ("\n".join(lines) + "\n").encode()
    import bincopy

    file = bincopy.BinFile()
    file.add_binary(data)
    return str(file.as_ihex(16) if form == "hex" else file.as_srec(16, 16)).encode()
