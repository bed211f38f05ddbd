"""Text as people save and type it: encodings, full-width characters, and the many spellings of a name."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from jtmprog.errors import BadInput
from jtmprog.files.encodings import candidates

_COLOUR = re.compile(r"\x1b\[[0-9;]*m")  # in what was saved from a terminal
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_LOOKALIKES = str.maketrans({"\u2212": "-", "\u2013": "-", "\u00ba": "°", "\u02da": "°", "\u200b": "", "\ufeff": ""})


def decode(data: bytes, source: str, encoding: str | None = None) -> str:
    """The text of a file, with plain newlines. Without an `encoding` it is told from the bytes.

    A stray byte in UTF-8 becomes `encodings.DAMAGED`: it does no harm in a comment, and is refused in a value.
    """
    for candidate in candidates(data) if encoding is None else [_known(encoding)]:
        try:
            text = data.decode(candidate, "replace" if candidate == "utf-8" and encoding is None else "strict")
        except UnicodeError:
            continue
        return _tidied(text, source)
    if encoding is not None:
        raise BadInput(f"{source} is not text in {encoding}.", hint="Give another --encoding, or none.")
    raise BadInput(f"{source} is not a text file, or is damaged.", hint="Save it as UTF-8 text.")


def _tidied(text: str, source: str) -> str:
    text = text.removeprefix("\ufeff").rstrip("\x1a")  # the end-of-file mark of old DOS tools
    text = _COLOUR.sub("", text).replace("\r\n", "\n").replace("\r", "\n")
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        message = f"{source} is not a text file, or is damaged: line {line} has a control character."
        raise BadInput(message, hint="Save it as UTF-8 text.")
    return text


def is_mostly_text(data: bytes) -> bool:
    """Whether a file that is refused for a control character is damaged text, rather than a binary one."""
    return b"\n" in data and 50 * len(_CONTROL.findall(data.decode("latin-1"))) < len(data)


def _known(encoding: str) -> str:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        hint = "Usual ones are utf-8, gbk, big5, cp932, cp949, cp1250, cp1251 and cp1252."
        raise BadInput(f"There is no encoding {encoding!r}.", hint=hint) from None
    return encoding


def plain(text: str) -> str:
    """Full-width digits, ℃, typographic minus signs and the like, as their ordinary forms."""
    if text.isascii():
        return text.strip()
    text = text.translate(_LOOKALIKES)
    # NFKC would also turn 10² into 102.
    return "".join(c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text).strip()


def snake(name: str) -> str:
    """`TCA Set %` as `tca_set`."""
    return re.sub(r"[\W_]+", "_", plain(name).lower()).strip("_")


@lru_cache(maxsize=2048)
def squash(name: str) -> str:
    """What two spellings of one name share: `CCGain`, `CC Gain` and `cc_gain` are all `ccgain`."""
    return snake(name).replace("_", "")


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence naming the nearest of `known` with any as near, or all of them if none is near and they are few."""
    spellings = {squash(each): each for each in known}
    if near := difflib.get_close_matches(squash(name), spellings, n=3, cutoff=0.6):
        likeness = {each: difflib.SequenceMatcher(None, each, squash(name)).ratio() for each in near}
        nearest = sorted(spellings[each] for each in near if likeness[each] == likeness[near[0]])
        return f"Did you mean {' or '.join(nearest)}?"
    return f"Choose from {', '.join(spellings.values())}." if 0 < len(spellings) <= 16 else ""
