"""Hide pack keys in an error message about a file, in case a key file was given in place of another.

A hand-written key file can have any layout, so it cannot be recognised for certain. Instead, whatever could be a key
in the file is hidden wherever a message repeats it, whole or in part.
"""

import re

from jtmprog.errors import BadInput

HIDDEN = "(hidden)"

_HEX = "[0-9a-f]"
_KEY_NAME = r"unseal|full[ _-]?access|auth|access[ _-]?code|master"
_KEY_WORD = re.compile(rf"{_KEY_NAME}|key|secret|密[钥码]", re.IGNORECASE)
_KEY_LINE = re.compile(
    rf"""^[^\w\n]{{0,16}}(?:{_KEY_NAME})(?:[ _]?key)?["']?[ \t]{{0,40}}[:：=, \t][ \t"']{{0,40}}(?:0x)?{_HEX}{{2}}""",
    re.IGNORECASE | re.MULTILINE,
)
# Hex digits in one run, as words, as bytes or as C literals; or the base64 line of a signing key.
_KEY_SHAPE = re.compile(
    rf"(?<![0-9a-f.])(?:{_HEX}{{8,}}|{_HEX}{{4}}(?:[ _:-]{_HEX}{{4}})+"
    rf"|{_HEX}{{2}}([ ,_:-]){_HEX}{{2}}(?:\1{_HEX}{{2}}){{2,}})"
    rf"|0x{_HEX}+(?:[ ,]{{1,4}}0x{_HEX}+)+|(?<![0-9a-z+/])[0-9a-z+/]{{100,}}",
    re.IGNORECASE,
)
_HEX_LITERAL_LINE = re.compile(rf"""^[^\w\n]{{0,16}}0x{_HEX}{{8,}}\b""", re.IGNORECASE | re.MULTILINE)
_BARE_KEY = re.compile(rf"(?=\d*[a-f]){_HEX}{{8}}|{_HEX}{{32}}|{_HEX}{{64}}", re.IGNORECASE)
_LONG_OR_SPLIT_KEY = re.compile(
    rf"(?=\d{{0,31}}[a-f]){_HEX}{{32}}|[0-9a-z+/]{{100}}"
    rf"|\b(?=0x|[\d ,:-]{{0,10}}[a-f])(?:(?:0x)?{_HEX}{{2}}\b[ ,:-]{{0,2}}){{4}}",
    re.IGNORECASE,
)
_NAME_END = re.compile(r"""["' ]{0,8}:""")
_SHORT_CODE = re.compile(rf"access[ _-]?code\W{{1,40}}(?:0x)?({_HEX}{{4,}})", re.IGNORECASE)
_OTHER_FILE = re.compile(r"^[^\w\n]{0,16}(?:chip|fixtures)\b", re.IGNORECASE | re.MULTILINE)
_DIGIT = re.compile(r"0[xX]|([0-9A-Za-z])")
_SHORTEST_PIECE = 6  # digits. A shorter piece of a long key is as likely to be an ordinary number


def refuse_key_lines(piped: str) -> None:
    """Raise `BadInput` if a piped line has a key's name and then hex digits, or is a long number after `0x`."""
    if _KEY_LINE.search(piped) or _HEX_LITERAL_LINE.search(piped):
        raise BadInput("The input looks like a key file, so it is not read.", hint="Give one scan on each line.")


def could_be_key(scan: str) -> bool:
    """Return whether a scan is hex digits of a key's length. Eight decimal digits are more likely a barcode."""
    return _BARE_KEY.fullmatch(re.sub(r"""0[xX]|[\s,:"']""", "", scan)) is not None


def could_hold_key(scan: str) -> bool:
    """Return whether a scan could be a key, or a line of a key file with other text beside the key."""
    words = re.split(r"[^\w-]+", scan)
    return any(map(could_be_key, [scan, *words])) or _LONG_OR_SPLIT_KEY.search(scan) is not None


def hide_keys(message: str, file_text: str, source: str = "") -> str:
    """Return `message` with anything that may be a key in `file_text` hidden. The file's name, `source`, is kept."""
    pieces = _key_pieces(file_text)
    if not pieces:
        return message
    parts = message.split(source) if source else [message]
    return source.join(_hide(part, pieces) for part in parts)


def _key_pieces(text: str) -> set[str]:
    """Return every short stretch of each possible key, without separators and in lower case."""
    # An image or a station file has long numbers as values, which its errors must be able to show.
    shows_values = _OTHER_FILE.search(text) is not None
    keys = _SHORT_CODE.findall(text)
    for line in text.splitlines():
        shapes = list(_KEY_SHAPE.finditer(line))
        if shapes and shows_values and not _KEY_WORD.search(line) and not could_be_key(line):
            first_name = re.match(r"[^:=,;\t#]*[:=,;\t]", line)
            end = first_name.end() if first_name else 0
            shapes = [found for found in shapes if found.start() < end or _NAME_END.match(line, found.end())]
        keys += [found[0] for found in shapes]
    pieces: set[str] = set()
    for key in keys:
        digits = "".join(_DIGIT.findall(key)).lower()
        pieces.update(digits[at : at + _SHORTEST_PIECE] for at in range(max(len(digits) - _SHORTEST_PIECE, 0) + 1))
    return {piece for piece in pieces if len(piece) >= 4}


def _hide(message: str, pieces: set[str]) -> str:
    places = [found.start() for found in _DIGIT.finditer(message) if found[1]]
    digits = "".join(message[place] for place in places).lower()
    characters = list(message)
    for length in {len(piece) for piece in pieces}:
        for at in range(len(digits) - length + 1):
            if digits[at : at + length] in pieces:
                start, end = places[at], places[at + length - 1] + 1
                characters[start:end] = "\0" * (end - start)
    return re.sub("\0+", HIDDEN, "".join(characters))
