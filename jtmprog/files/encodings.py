"""Which encoding a file is in. Few files say so, and the bytes of one code page are often valid in another."""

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
_PAGES = ("gb18030", "cp949", "cp1251", "cp932", "cp1252")
# The everyday characters of each code page. GBK also reads "°C" in cp1252, but as one rare character.
_CHINESE = re.compile(rb"(?:[\x00-\x7f]|[\xa1-\xf7][\xa1-\xfe])*")
_KOREAN = re.compile(rb"(?:[\x00-\x7f]|[\xa1-\xa8\xb0-\xc8][\xa1-\xfe])*")
_JAPANESE = re.compile(rb"(?:[\x00-\x7f]|[\x81-\x84\x87-\x9f][\x40-\x7e\x80-\xfc])*")
_RUSSIAN = re.compile(rb"[\x00-\x7f\xc0-\xff\xa8\xb8\xa0\x85\x96\x97\xab\xbb\xb0-\xb5\xb7\xb9\xaa\xba\xaf\xbf]*")
_HIGH_RUN = re.compile(rb"[\x80-\xff]{4}")  # what a Western file holds above ASCII comes singly
# These files are full of units, and a unit's sign comes out right only in the true encoding.
_UNIT_SIGN = re.compile(r"°[C\u0421]|℃|[\dm ][\u03a9\u2126]|[\u00b5\u03bc][VAs]")
_ENOUGH_TO_TELL = 8  # distinct letters


def wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, by its byte-order mark or its zero bytes. The start of a file is enough."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if data.count(0) > len(data) / 4:
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    return None


def candidates(data: bytes) -> list[str]:
    """The encodings that the data may be in, the likeliest first. One alone is certain, or as good as certain."""
    if data.startswith(codecs.BOM_UTF8):
        return ["utf-8"]
    if wide := wide_encoding(data):
        return [wide]
    if _is_utf8(data):
        return ["utf-8"]
    return _code_pages(data)


def _is_utf8(data: bytes) -> bool:
    """Even with a stray byte, such as another editor leaves in a comment."""
    text = data.decode(errors="replace")
    stray = text.count(DAMAGED)
    whole = len(text) - len(text.encode("ascii", "ignore")) - stray
    return stray == 0 or whole >= 4 * stray or (whole >= stray and bool(_UNIT_SIGN.search(text)))


def _code_pages(data: bytes) -> list[str]:
    texts = {page: text for page in _PAGES if (text := _read(data, page)) is not None}
    fitting = _those(texts, lambda page, text: _fits(page, data, text))
    likely = _those(fitting, _has_unit_sign) or _those(texts, _has_unit_sign) or fitting
    telling = [page for page in _those(fitting, _is_telling) if page in likely]
    return telling or _western_first(list(likely), data) or list(texts)


def _those(texts: dict[str, str], test: Callable[[str, str], bool]) -> dict[str, str]:
    return {page: text for page, text in texts.items() if test(page, text)}


def _has_unit_sign(_: str, text: str) -> bool:
    return bool(_UNIT_SIGN.search(text))


def _western_first(pages: list[str], data: bytes) -> list[str]:
    """Single high bytes are Western, unless they pair up as Chinese."""
    if "cp1252" in pages and not _CHINESE.fullmatch(data):
        return ["cp1252"]
    return pages


def _read(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _fits(page: str, data: bytes, text: str) -> bool:
    """Whether the text is made of what that page's users write."""
    match page:
        case "gb18030":
            return bool(_CHINESE.fullmatch(data))
        case "cp949":
            return bool(_KOREAN.fullmatch(data))
        case "cp932":
            return bool(_JAPANESE.fullmatch(data) and re.search("[\u3040-\u9fff]{2}", text))
        case "cp1251":
            mixed = re.search("[A-Za-z][\u0410-\u044f]|[\u0410-\u044f][A-Za-z]", text)
            return bool(_RUSSIAN.fullmatch(data) and re.search("[\u0410-\u044f][\u0430-\u044f]{2}", text) and not mixed)
    return not _HIGH_RUN.search(data)


def _is_telling(page: str, text: str) -> bool:
    """Korean and Russian bytes are valid Chinese too, but Chinese of any length is neither of them."""
    if page == "cp932":
        return len(set(re.findall("[\u3040-\u30ff]", text))) > 1
    letters = {"cp949": "[\uac00-\ud7a3]", "cp1251": "(?<=[\u0430-\u044f])[\u0430-\u044f]"}.get(page)
    return letters is not None and len(set(re.findall(letters, text))) >= _ENOUGH_TO_TELL
