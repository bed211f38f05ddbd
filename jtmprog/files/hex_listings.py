"""Read and write EEPROM dumps as text: `i2cdump`, `xxd`, `hexdump -C` and `od` listings, and lists of hex bytes.

Each reader returns None if the text is not in its format.
"""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from jtmprog.errors import BadInput

Memory = dict[int, int]  # bytes by address

LARGEST = 65536  # a 24C512

_I2CDUMP_ROW = re.compile(r"(?m)^[ \t]*([0-9A-Fa-f]0): (.*)$")
_ROW = re.compile(r"(?:0x)?([0-9A-Fa-f]{4,8})h?(:?)(?:[ \t]+([0-9A-Fa-f]{2}.*))?")
_GROUPS = re.compile(r"(?:[0-9A-Fa-f]{2})+(?:[ -](?:[0-9A-Fa-f]{2})+)*")
_HEX_TEXT = re.compile(r"[\s,;{}]*(?:(?:0[xX][0-9A-Fa-f]{1,2}|[0-9A-Fa-f]{2})(?:[\s,;{}]+|$))+")
_UNBROKEN_HEX = re.compile(r"[0-9A-Fa-f]{16}(?:\s*[0-9A-Fa-f]{2})*")


def _damaged(source: str, line: int, what: str) -> BadInput:
    return BadInput(f"{source}:{line}: This row of the {what} is damaged or repeated.", kind="bad-dump")


def read_i2cdump(text: str, source: str) -> Memory | None:
    memory: Memory = {}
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
                raise _damaged(source, line, "i2cdump listing")
            if cell.strip():
                memory[address] = int(cell, 16)
    return memory or None


@dataclass(frozen=True)
class _ListingRow:
    """One line of a listing, which begins with its offset."""

    line: int
    offset: int
    rest: str
    in_words: bool  # as plain `hexdump` and `od -x` print, in the byte order of the PC
    after_star: bool  # the row before it repeats up to here


def read_hexdump(text: str, source: str) -> Memory | None:
    """Read rows that each begin with their offset. Other lines, such as the shell's prompt, are skipped."""
    rows = _rows(text)
    if not rows or rows[0].offset != 0 or not rows[0].rest or len(rows) < 2:
        return None
    if rows[0].in_words:
        message = f"{source} is a listing in words, which does not show the order of their bytes."
        raise BadInput(message, kind="bad-dump", hint="Dump it with `hexdump -C` or `xxd`.")
    return _joined(rows, source)


def _width(rows: list[_ListingRow]) -> int:
    steps = [b.offset - a.offset for a, b in pairwise(rows) if not b.after_star and b.rest]
    return Counter(steps).most_common(1)[0][0] if steps else 16


def _joined(rows: list[_ListingRow], source: str) -> Memory:
    memory, last, width = Memory(), b"", _width(rows)
    for row in rows:
        if row.offset < len(memory) or row.offset > LARGEST:
            raise _damaged(source, row.line, "listing")
        if row.after_star and last:
            memory |= {address: last[address % len(last)] for address in range(len(memory), row.offset)}
        if row.offset > len(memory):
            message = f"{source}:{row.line}: The listing has holes: bytes are missing from 0x{len(memory):02X} on."
            raise BadInput(message, kind="bad-dump", hint="Read the whole EEPROM again.")
        last = _bytes_of(row, width, source)
        memory |= dict(enumerate(last, row.offset))
    return memory


def _rows(text: str) -> list[_ListingRow]:
    rows, star = [], False
    for number, line in enumerate(text.split("\n"), 1):
        match = _ROW.fullmatch(line.strip())
        if match:
            in_words = not match[2] and bool(re.match(r"\w{4}", match[3] or ""))
            rows.append(_ListingRow(number, int(match[1], 16), match[3] or "", in_words, star))
        if line.strip():
            star = line.strip() == "*"
    return rows


def _bytes_of(row: _ListingRow, width: int, source: str) -> bytes:
    """Return a row's bytes. Two spaces separate its halves, and also its text column, so the width decides."""
    data = b""
    for part in re.split(r"[ \t]{2,}|\t| (?=\|)", row.rest):
        if len(data) >= width or not _GROUPS.fullmatch(part):
            break
        data += bytes.fromhex(part.replace("-", " "))
    if len(data) > width:
        raise _damaged(source, row.line, "listing")
    return data


def read_hex_text(text: str, source: str) -> Memory | None:
    """Read bytes with only separators and comments between them, as `xxd -p` and `xxd -i` write."""
    body = "\n".join(map(_without_comment, re.sub(r"/\*[^*]*\*/", "", text).split("\n")))
    array = re.search(r"\]\s*=\s*(\{[^{}]*\})", body)
    if array:
        body = array[1]
    if _UNBROKEN_HEX.fullmatch(body.strip()):
        return dict(enumerate(bytes.fromhex("".join(body.split()))))
    if not _HEX_TEXT.fullmatch(body.strip()):
        return None
    gap = re.search(r"\w[ \t]*[,;][ \t]*[,;]+(?=[ \t]*\w)", body)
    if gap:
        line = body.count("\n", 0, gap.start()) + 1
        raise BadInput(f"{source}:{line}: A byte is missing between two commas.")
    return dict(enumerate(int(token, 16) for token in re.findall(r"\w+", body)))


def _without_comment(line: str) -> str:
    line = re.split(r"#|//", line, maxsplit=1)[0]
    # A semicolon may also separate two bytes, as a spreadsheet saves them.
    before, _, after = line.partition(";")
    is_bytes = re.match(r"[\s;]*(?:0[xX])?[0-9A-Fa-f]{2}\s*(?:;|$)", after)
    return line if is_bytes else before


def write_i2cdump(data: bytes) -> str:
    lines = ["   " + "".join(f"{column:3x}" for column in range(16)) + "    0123456789abcdef"]
    for first in range(0, len(data), 16):
        row = data[first : first + 16]
        lines.append(f"{first:02x}: {row.hex(' ')}    " + "".join(chr(b) if 32 <= b < 127 else "." for b in row))
    return "\n".join(lines) + "\n"


def write_hex_text(data: bytes) -> str:
    rows = (",".join(f"0x{byte:02X}" for byte in data[first : first + 16]) for first in range(0, len(data), 16))
    return ",\n".join(rows) + "\n"
