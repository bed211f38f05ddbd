"""A barcode as a scanner really sends it, reduced to one spelling."""

import re
from dataclasses import dataclass, field

from jtmprog.errors import BadInput
from jtmprog.image.text import plain

_LONGEST = 128
_GS1_PREFIXES = ("]C1", "]e0", "]d2", "]Q3", "]J1")
_SEPARATOR = "\x1d"
_INPUT_METHOD = str.maketrans("】【。、", "][./")  # what a Chinese input method makes of a scanner's keys


@dataclass(frozen=True)
class Scan:
    barcode: str  # a GS1 one as its label prints it: (01)...(21)...
    elements: dict[str, str] = field(default_factory=dict)


def read_scan(scanned: str) -> Scan:
    text = plain(scanned.translate(_INPUT_METHOD).replace(_SEPARATOR, "\ue000")).replace("\ue000", _SEPARATOR)
    text = text.strip("\x00\x02\x03 ")  # some scanners frame a code with STX and ETX
    announced = text.startswith((*_GS1_PREFIXES, _SEPARATOR))
    text = re.sub(r"^\][A-Za-z][0-9A-Za-z]", "", text).strip(_SEPARATOR + " ")
    if not text or len(text) > _LONGEST or "\ufffd" in text or not text.replace(_SEPARATOR, "").isprintable():
        raise _refused(f"The scan {scanned[:40]!r} is empty, too long, or has characters that no barcode does.")
    if announced or _SEPARATOR in text or re.match(r"\(01\)\d{14}|01\d{16}", text):
        from biip import ParseError
        from biip.gs1_messages import GS1Message

        try:
            message = GS1Message.parse_hri(text) if text.startswith("(") else GS1Message.parse(text)
            if problem := next((each.gtin_error for each in message.element_strings if each.gtin_error), None):
                raise ParseError(problem)
            return Scan(message.as_hri(), {each.ai.ai: each.value for each in message.element_strings})
        except (ParseError, ValueError) as error:
            if announced or _SEPARATOR in text or text.startswith("("):
                raise _refused(f"The GS1 barcode cannot be read: {error}") from None
    return Scan(text)


def _refused(message: str) -> BadInput:
    return BadInput(message, kind="bad-barcode", hint="Scan the label again.")
