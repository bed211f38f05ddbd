"""Decode text files, normalise typed characters, and match the different spellings of a name."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from jtmprog.errors import BadInput
from jtmprog.files.encodings import likely_encodings

_COLOUR = re.compile(r"\x1b\[[0-9;]*m")  # in what was saved from a terminal
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_LOOKALIKES = str.maketrans({"\u2212": "-", "\u2013": "-", "\u00ba": "°", "\u02da": "°", "\u200b": "", "\ufeff": ""})


def decode(data: bytes, source: str, encoding: str | None = None) -> str:
    """Return the text of a file, with plain newlines. The encoding is detected unless it is given.

    A stray byte in UTF-8 becomes `encodings.DAMAGED`: it does no harm in a comment, and is refused in a value.
    """
    for candidate in likely_encodings(data) if encoding is None else [check_encoding(encoding)]:
        try:
            text = data.decode(candidate, "replace" if candidate == "utf-8" and encoding is None else "strict")
        except UnicodeError:
            continue
        return _cleaned(text, source)
    if encoding is not None:
        raise BadInput(f"{source} is not text in {encoding}.", hint="Give another --encoding, or none.")
    raise BadInput(f"{source} is not a text file, or is damaged.", hint="Save it as UTF-8 text.")


def _cleaned(text: str, source: str) -> str:
    text = text.removeprefix("\ufeff").rstrip("\x1a")  # the end-of-file mark of old DOS tools
    text = _COLOUR.sub("", text).replace("\r\n", "\n").replace("\r", "\n")
    control = _CONTROL.search(text)
    if control:
        line = text.count("\n", 0, control.start()) + 1
        message = f"{source} is not a text file, or is damaged: line {line} has a control character."
        raise BadInput(message, hint="Save it as UTF-8 text.")
    return text


def is_mostly_text(data: bytes) -> bool:
    """Return whether data with control characters is damaged text rather than a binary file."""
    return b"\n" in data and 50 * len(_CONTROL.findall(data.decode("latin-1"))) < len(data)


def check_encoding(encoding: str) -> str:
    """Return the name of an encoding that the user gave. Raises `BadInput` if there is no such text encoding."""
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        hint = "Usual ones are utf-8, gbk, big5, cp932, cp949, cp1250, cp1251 and cp1252."
        raise BadInput(f"There is no encoding {encoding!r}.", hint=hint) from None
    return encoding


def plain(text: str) -> str:
    """Replace full-width digits, ℃, typographic minus signs and the like with their ordinary forms."""
    if text.isascii():
        return text.strip()
    text = text.translate(_LOOKALIKES)
    # NFKC would also turn 10² into 102.
    return "".join(c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text).strip()


def snake(name: str) -> str:
    """Convert a name to snake case: `TCA Set %` becomes `tca_set`."""
    return re.sub(r"[\W_]+", "_", plain(name).lower()).strip("_")


@lru_cache(maxsize=2048)
def squash(name: str) -> str:
    """Return a key for comparing names: `CCGain`, `CC Gain` and `cc_gain` all become `ccgain`."""
    return snake(name).replace("_", "")


def suggest(name: str, known: Iterable[str]) -> str:
    """Return a sentence that suggests the closest known names, or lists them all if none is close and they are few."""
    spellings = {squash(each): each for each in known}
    near = difflib.get_close_matches(squash(name), spellings, n=3, cutoff=0.6)
    if near:
        likeness = {each: difflib.SequenceMatcher(None, each, squash(name)).ratio() for each in near}
        nearest = sorted(spellings[each] for each in near if likeness[each] == likeness[near[0]])
        return f"Did you mean {' or '.join(nearest)}?"
    return f"Choose from {', '.join(spellings.values())}." if 0 < len(spellings) <= 16 else ""
