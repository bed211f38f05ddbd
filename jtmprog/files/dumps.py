"""Read and write EEPROM dumps: binary, Intel HEX, S-records, listings and TI's .gg. The content shows the format."""

import re
from typing import Any

from jtmprog.errors import BadInput
from jtmprog.files import hex_listings
from jtmprog.files.hex_listings import Memory
from jtmprog.files.text import decode, is_mostly_text

SIZES = tuple(128 << doublings for doublings in range(10))  # of a 24C01 to a 24C512
FORMATS = {
    ".bin": "bin",
    ".hex": "hex",
    ".ihex": "hex",
    ".srec": "srec",
    ".s19": "srec",
    ".i2cdump": "i2cdump",
    ".txt": "text",
}
_INTEL_RECORD = re.compile(r"(?m)^[ \t]*(:[0-9A-Fa-f]{10}\w*)")
_S_RECORD = re.compile(r"(?m)^[ \t]*(S[0-9][0-9A-Fa-f]{8}\w*)")


def read_dump(data: bytes, source: str, encoding: str | None = None) -> bytes | None:
    """Return the EEPROM's bytes, or None if the file is text in no dump format."""
    try:
        text = decode(data, source, encoding)
    except BadInput:
        if encoding is not None or (len(data) not in SIZES and is_mostly_text(data)):
            raise
        text = None
    if text is None or (len(data) in SIZES and b"\xff\xff" in data):
        return _complete_bytes(dict(enumerate(data)), source, "a binary file")
    readers = (
        (_read_gg, "a .gg file"),
        (_read_intel_hex, "an Intel HEX file"),
        (_read_s_records, "an S-record file"),
        (hex_listings.read_i2cdump, "an i2cdump listing"),
        (hex_listings.read_hexdump, "a hex listing"),
        (hex_listings.read_hex_text, "a hex listing"),
    )
    for read, what in readers:
        memory = read(text.replace("\u00a0", " "), source)
        if memory is not None:
            return _complete_bytes(memory, source, what)
    return None


def _complete_bytes(memory: Memory, source: str, what: str) -> bytes:
    size = max(memory, default=-1) + 1
    if size > SIZES[-1] or (size == len(memory) and size not in SIZES):
        message = f"{source} is {what} of {size} bytes, and an EEPROM has 128, 256, 512 and so on up to {SIZES[-1]}."
        raise BadInput(message, kind="bad-dump", hint="Check that it is the right file, and that it is whole.")
    holes = [address for address in range(size) if address not in memory]
    if holes:
        message = f"{source} has holes: {len(holes)} byte(s) are missing, the first at 0x{holes[0]:02X}."
        raise BadInput(message, kind="bad-dump", hint="Read the whole EEPROM again.")
    return bytes(memory[address] for address in range(size))


def _read_gg(text: str, source: str) -> Memory | None:
    """Read the file that TI's bq2060 evaluation software saves: `decimal address=hex byte` in an INI section."""
    section = re.search(r"(?i)\[EEPROM Contents\]([^[]*)", text)
    if section is None:
        return None
    if not re.search(r"(?i)\bName[ \t]*=[ \t]*BQ2060A?\b", text):
        raise BadInput(f"{source} is a TI .gg file, but not of a bq2060.", kind="foreign-file")
    memory: Memory = {}
    first_line = text.count("\n", 0, section.start(1)) + 1
    for number, line in enumerate(section[1].split("\n"), first_line):
        for entry in "=".join(map(str.strip, re.split("[;#]", line)[0].split("="))).split():
            match = re.fullmatch(r"([0-9]{1,5})=(?:0[xX])?([0-9A-Fa-f]{1,2})", entry)
            if match is None or int(match[1]) in memory:
                raise BadInput(f"{source}:{number}: This line of the .gg file is damaged or repeated.", kind="bad-dump")
            memory[int(match[1])] = int(match[2], 16)
    return memory


def _hex_file() -> Any:
    import bincopy  # slow to import, and few commands meet such a file

    return bincopy.BinFile()


def _read_intel_hex(text: str, source: str) -> Memory | None:
    """Read Intel HEX. Other lines are comments: a record that is too damaged to match leaves a hole."""
    records = _INTEL_RECORD.findall(text)
    if not records:
        return None
    file = _hex_file()
    memory = _loaded(file, file.add_ihex, records, f"{source} is a damaged Intel HEX file")
    if records[-1].upper() != ":00000001FF":
        raise BadInput(f"{source} is an Intel HEX file that is cut short: it has no end record.", kind="bad-dump")
    return memory


def _read_s_records(text: str, source: str) -> Memory | None:
    records = _S_RECORD.findall(text)
    if not records:
        return None
    file = _hex_file()
    return _loaded(file, file.add_srec, records, f"{source} is a damaged S-record file")


def _loaded(file: Any, add: Any, records: list[str], damaged: str) -> Memory:
    try:
        add("\n".join(records))
    except Exception as error:  # bincopy raises its own errors, and whatever its parsing meets
        # Its messages quote the record, and a dump may hold keys.
        cause = "a record has a wrong checksum" if "crc" in str(error) else "a record is malformed or repeated"
        raise BadInput(f"{damaged}: {cause}.", kind="bad-dump") from None
    return {segment.address + offset: byte for segment in file.segments for offset, byte in enumerate(segment.data)}


def write_dump(data: bytes, form: str) -> bytes:
    """Return the file that holds `data` in one of `FORMATS`."""
    if form == "bin":
        return data
    if form == "text":
        return hex_listings.write_hex_text(data).encode()
    if form == "i2cdump":
        return hex_listings.write_i2cdump(data).encode()
    file = _hex_file()
    file.add_binary(data)
    return str(file.as_ihex(16) if form == "hex" else file.as_srec(16, 16)).encode()
