"""Normalises what a barcode scanner sends, GS1 codes included, and refuses a damaged scan."""

import re
from dataclasses import dataclass, field

from jtmprog.errors import BadInput
from jtmprog.files.size_limits import BARCODE
from jtmprog.files.text import plain

GS = "\x1d"
# As a terminal sends them.
FUNCTION_KEYS = {
    **{f"F{number}": f"\x1bO{letter}" for number, letter in enumerate("PQRS", 1)},
    **{f"F{number}": f"\x1b[{code}~" for number, code in enumerate((15, 17, 18, 19, 20, 21, 23, 24), 5)},
}
_KEYS = {"GS": GS, "TAB": "\t", "SPACE": " ", **FUNCTION_KEYS}
_FRAME = "\x00\x02\x03\x04 "  # some scanners put STX before a code, and ETX or EOT after it
_INPUT_METHOD = str.maketrans("】【。、", "][./")  # what a Chinese input method makes of a scanner's keys
_GS1_PREFIXES = ("]C1", "]e0", "]d2", "]Q3", "]J1")
_AIM_PREFIX = re.compile(r"^\][A-Za-z][0-9A-Za-z]")
_CAPS_LOCK_PREFIX = re.compile(r"\](?:c[0-4]|D[1-6]|q[0-6]|a[0-7])")  # Code 128, Data Matrix, QR and Code 39, inverted
_ENVELOPE = "[)>"  # of ISO 15434, in which format 05 holds GS1 elements
_GS1_ENVELOPE = re.compile(r"\[\)>\x1e05(\x1d[^\x1e]*)\x1e")
_BEGINS_WITH_GTIN = re.compile(r"01(\d{14})\d\d")
_STAND_IN = re.compile(r"[^0-9A-Za-z./-]\d\d")  # a sign, and then what could be the next element's number
_NAME_GS = "If the scanner sends another key for GS, name that key as `scanner: {gs: ...}` in the station file."


@dataclass(frozen=True)
class Scan:
    """One barcode in its normal spelling, with its GS1 elements if it has any, and what was scanned before it."""

    barcode: str  # a GS1 one as its label prints it: (01)...(21)...
    elements: dict[str, str] = field(default_factory=dict)
    components: dict[str, list[str]] = field(default_factory=dict)  # the codes, by component name
    operator: str = ""  # on a line: who was at work when it was scanned


def separator_named(name: str) -> str:
    """Return what a scanner sends for GS, given the station file's name for it."""
    key = _KEYS.get(name.strip().upper())
    if key:
        return key
    if not name.isascii() or not name.isprintable() or not re.search(r"[^0-9A-Za-z ]", name):
        raise ValueError("Give a sign that is in no barcode, such as '~' or '<GS>'; or GS, TAB, SPACE or F1 to F12.")
    return name


def read_scan(scanned: str, gs: str = "") -> Scan:
    """Normalise a scan, or raise `BadInput`.

    `gs` is what the scanner is known to send for GS. Without it, a code that may have lost its GS is refused.
    """
    # `plain` would take these two for white space.
    text = plain(scanned.translate(_INPUT_METHOD).replace(GS, "\ue000").replace("\x1e", "\ue001"))
    text = text.replace("\ue000", GS).replace("\ue001", "\x1e").strip(_FRAME)
    if _CAPS_LOCK_PREFIX.match(text):
        raise _refused(
            f"The scan begins {text[:3]}, so its capitals and small letters are exchanged.", "Caps Lock is on."
        )
    announced = text.startswith(_GS1_PREFIXES)
    text = _AIM_PREFIX.sub("", text)
    if gs and (announced or text.startswith((gs, _ENVELOPE)) or _BEGINS_WITH_GTIN.match(text)):
        text = text.replace(gs, GS)
    text = _unwrapped(text)
    announced = announced or GS in text
    text = text.strip(GS + " ")
    _require_characters(text, scanned)
    if re.match(r"\(01\)\d{14}", text) or announced or _has_gtin(text):
        return _read_gs1(text, announced=announced, trust_gs=bool(gs))
    return Scan(text)


def _unwrapped(text: str) -> str:
    if not text.startswith(_ENVELOPE):
        return text
    found = _GS1_ENVELOPE.fullmatch(text)
    if found:
        return found[1]
    raise _refused("This ISO 15434 label is not one whole message of format 05.", "Scan the pack's own barcode.")


def _require_characters(text: str, scanned: str) -> None:
    if not text or len(text) > BARCODE.most:
        raise _refused(f"The scan {scanned[:40]!r} is empty, or longer than {BARCODE}.")
    if re.search("[\r\n\t]", text):
        raise _refused(f"The scan {scanned[:40]!r} has several lines or fields.", "Scan the pack's own barcode.")
    if "\ufffd" in text or not text.replace(GS, "").isprintable():
        raise _refused(f"The scan {scanned[:40]!r} has a key or character that no barcode does.", _NAME_GS)


def _has_gtin(text: str) -> bool:
    """Return whether the text begins as a GS1 code does, with the right check digit."""
    found = _BEGINS_WITH_GTIN.match(text)
    if found is None:
        return False
    digits = [int(each) for each in found[1]]
    return (3 * sum(digits[0::2]) + sum(digits[1::2])) % 10 == 0


def _read_gs1(text: str, *, announced: bool, trust_gs: bool) -> Scan:
    from biip import ParseError  # slow to load, and most labels are not GS1
    from biip.gs1_messages import GS1Message

    try:
        message = GS1Message.parse_hri(text) if text.startswith("(") else GS1Message.parse(text)
        problem = next((each.gtin_error for each in message.element_strings if each.gtin_error), None)
        if problem:
            raise ParseError(problem)
    except (ParseError, ValueError) as error:
        if text.isalnum() and not announced:  # a plain serial may begin like a GS1 code by chance
            return Scan(text)
        raise _refused(f"The GS1 barcode cannot be read: {error}", _NAME_GS) from None
    scan = Scan(message.as_hri(), {each.ai.ai: each.value for each in message.element_strings})
    _require_whole(scan, text)
    if not trust_gs:
        _require_separate(scan, text)
    return scan


def _require_whole(scan: Scan, text: str) -> None:
    """Refuse a code that was only partly parsed: the parser skips what it does not understand."""
    if re.sub(r"[\x1d()]", "", text) != re.sub("[()]", "", scan.barcode):
        raise _refused(f"Only {scan.barcode} can be read of the GS1 barcode {text!r}.", _NAME_GS)


def _require_separate(scan: Scan, text: str) -> None:
    """Refuse a code that seems to have lost a GS: one element then swallows the next, and still parses."""
    if GS in text or text.startswith("("):
        return
    for number, value in scan.elements.items():
        swallowed_serial = number == "10" and "21" not in scan.elements and "21" in value[1:-1]
        if swallowed_serial or _STAND_IN.search(value):
            hint = f"{_NAME_GS} If this is the label's true text, say `gs: GS`, or give it as {scan.barcode}."
            raise _refused(f"({number}){value} looks like two elements of a GS1 barcode with no GS between them.", hint)


def _refused(message: str, hint: str = "Scan the label again.") -> BadInput:
    return BadInput(message, kind="bad-barcode", hint=hint)
