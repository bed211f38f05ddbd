"""Detect a text file's encoding from its bytes.

General detectors need more text than these files have: often one unit sign or a few words. So this one looks for
unit signs, and for the everyday characters of each code page.
"""

import codecs
import re
from collections.abc import Callable

DAMAGED = "\ufffd"  # stands for a byte that is no character

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = ("gb18030", "cp949", "cp1251", "cp932", "cp1252", "big5")
# The everyday characters of each code page. GBK also reads "°C" in cp1252, but as one rare character.
_CHINESE = re.compile(rb"(?:[\x00-\x7f]|[\xa1-\xf7][\xa1-\xfe])*")
_KOREAN = re.compile(rb"(?:[\x00-\x7f]|[\xa1-\xa8\xb0-\xc8][\xa1-\xfe])*")
_JAPANESE = re.compile(rb"(?:[\x00-\x7f]|[\x81-\x84\x87-\x9f][\x40-\x7e\x80-\xfc])*")
_RUSSIAN = re.compile(rb"[\x00-\x7f\xc0-\xff\xa8\xb8\xa0\x85\x96\x97\xab\xbb\xb0-\xb5\xb7\xb9\xaa\xba\xaf\xbf]*")
_HIGH_RUN = re.compile(rb"[\x80-\xff]{4}")  # in Western text, bytes above ASCII come singly
# These files are full of units, and a unit's sign comes out right only in the true encoding.
_UNIT_SIGN = re.compile(r"°[C\u0421]|℃|[\dm ][\u03a9\u2126]|[\u00b5\u03bc][VAs]")
_CONCLUSIVE_LETTERS = 8  # different ones


def _wide_encoding(data: bytes) -> str | None:
    """Detect UTF-16 or UTF-32 by its byte-order mark or its zero bytes."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if data.count(0) > len(data) / 4:
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    return None


def whole_lines(head: bytes) -> bytes:
    """Cut the start of a file at its last line break, so that no character is cut in two."""
    return head[: max(head.rfind(b"\n"), head.rfind(b"\r")) + 1] or head


def likely_encodings(data: bytes) -> list[str]:
    """Return the encodings that the data may be in, the most likely first."""
    if data.startswith(codecs.BOM_UTF8):
        return ["utf-8"]
    wide = _wide_encoding(data)
    if wide:
        return [wide]
    if _is_utf8(data):
        return ["utf-8"]
    return _code_pages(data)


def _is_utf8(data: bytes) -> bool:
    """Return whether the data is UTF-8, allowing for a stray byte that another editor left in a comment."""
    text = data.decode(errors="replace")
    stray = text.count(DAMAGED) - data.count(DAMAGED.encode())
    whole = len(text) - len(text.encode("ascii", "ignore")) - stray
    return stray == 0 or whole >= 4 * stray or (whole >= stray and bool(_UNIT_SIGN.search(text)))


def _code_pages(data: bytes) -> list[str]:
    texts = {page: data.decode(page) for page in CODE_PAGES if _is_valid(data, page)}
    fitting = _matching(texts, lambda page, text: _fits(page, data, text))
    likely = _matching(fitting, _has_unit_sign) or _matching(texts, _has_unit_sign) or fitting
    conclusive = [page for page in _matching(fitting, _is_conclusive) if page in likely]
    return conclusive or _western_first(list(likely), data) or list(texts)


def _matching(texts: dict[str, str], test: Callable[[str, str], bool]) -> dict[str, str]:
    return {page: text for page, text in texts.items() if test(page, text)}


def _has_unit_sign(_: str, text: str) -> bool:
    return bool(_UNIT_SIGN.search(text))


def _western_first(pages: list[str], data: bytes) -> list[str]:
    """Choose cp1252 for single high bytes, unless they pair up as Chinese."""
    if "cp1252" in pages and not _CHINESE.fullmatch(data):
        return ["cp1252"]
    return pages


def _is_valid(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _fits(page: str, data: bytes, text: str) -> bool:
    """Return whether the text consists of the code page's everyday characters."""
    match page:
        case "gb18030":
            return bool(_CHINESE.fullmatch(data))
        case "cp949":
            return bool(_KOREAN.fullmatch(data))
        case "cp932":
            return bool(_JAPANESE.fullmatch(data) and re.search("[\u3040-\u9fff]{2}", text))
        case "big5":  # most Chinese and Japanese bytes are valid Big5 too
            return _has_unit_sign(page, text)
        case "cp1251":
            mixed = re.search("[A-Za-z][\u0410-\u044f]|[\u0410-\u044f][A-Za-z]", text)
            return bool(_RUSSIAN.fullmatch(data) and re.search("[\u0410-\u044f][\u0430-\u044f]{2}", text) and not mixed)
    return not _HIGH_RUN.search(data)


def _is_conclusive(page: str, text: str) -> bool:
    """Return whether the text has enough kana, Hangul or Cyrillic letters to rule out Chinese."""
    if page == "cp932":
        return len(set(re.findall("[\u3040-\u30ff]", text))) > 1
    letters = {"cp949": "[\uac00-\ud7a3]", "cp1251": "(?<=[\u0430-\u044f])[\u0430-\u044f]"}.get(page)
    return letters is not None and len(set(re.findall(letters, text))) >= _CONCLUSIVE_LETTERS
