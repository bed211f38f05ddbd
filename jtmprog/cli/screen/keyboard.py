"""Assembles timed keystrokes, or piped input, into whole scans and typed answers.

A scanner is a keyboard that ends each code with CR, LF or Tab. Only timing tells it from a person. Keys are judged one
burst at a time: all that came with no gap of `QUIET` between them.
"""

import re
import statistics
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

from jtmprog.errors import BadInput
from jtmprog.files.key_redaction import refuse_key_lines
from jtmprog.files.size_limits import PIPED_LINE

QUIET = 0.05
_SCANNER_PACE = 0.03  # seconds a character: people are slower, and scanners much faster
_STALL = 0.5  # after this long, what follows may be the rest of the code or another code
_KNOCK = 0.1  # the same, after a single key
_FORGOTTEN = 5.0  # the same, for what is typed by hand
_LONGEST = 1024
_CTRL_C = b"\x03"
_CTRL_D = b"\x04"
_BACKSPACES = (b"\b", b"\x7f")
_SUFFIXES = b"\x00\x03\x04"
_OPENINGS = (b"\x02", b"[)>")  # of codes that end in the bytes of Ctrl-C and Ctrl-D
_SPECIAL_KEYS = re.compile(rb"(?:\x1b(?:[\[O][0-9;]*[A-Za-z~])?)+")


@dataclass(frozen=True)
class KeyboardEntry:
    """One scan or typed line."""

    text: str
    when: float
    by_hand: bool = False
    broken: bool = False  # it came in pieces, which may not belong together or may not be all of it


def _text(data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("gb18030", "replace")


class PipedInput:
    """Scans from a file or another program, whose timing means nothing."""

    typed = ""

    def __init__(self, endings: bytes = b"\r\n\t") -> None:
        self.ended = False
        self._ending = re.compile(b"[%s]" % endings)
        self._pending = b""
        self._entries: list[KeyboardEntry] = []

    def feed(self, chunk: bytes, when: float) -> None:
        """Take more input. If it is clearly not a list of scans, end the input and raise `BadInput`."""
        if self.ended:
            return
        data = self._pending + chunk
        try:
            refuse_key_lines(_text(data))
        except BadInput:
            self.ended = True
            raise
        *whole, self._pending = self._ending.split(data)
        self._entries += [
            KeyboardEntry(_text(each[:_LONGEST]), when) for each in whole if each.strip(_SUFFIXES + b"\x1a")
        ]
        if len(self._pending) > PIPED_LINE.most:
            self.ended = True
            raise PIPED_LINE.error("A line of the input", "Give one scan on each line.")

    def close(self, when: float) -> None:
        self.feed(b"\n", when)
        self.ended = True

    def take(self, now: float) -> list[KeyboardEntry]:
        entries = self._entries
        self._entries = []
        return entries


class Keyboard:
    """A terminal's keystrokes, from a scanner and a person, split into entries by their timing."""

    def __init__(self, is_label: Callable[[str], bool] = lambda _text: False, endings: bytes = b"\r\n\t") -> None:
        self.ended = False
        self._is_label = is_label
        self._endings = endings
        self._burst: list[tuple[int, float]] = []
        self._pending: list[tuple[int, float]] = []  # since the last ending
        self._entries: list[KeyboardEntry] = []
        self._interrupted = False

    @property
    def typed(self) -> str:
        return _text(bytes(key for key, _ in self._pending))

    def feed(self, chunk: bytes, when: float) -> None:
        self._settle(when)
        self._burst += [(key, when) for key in chunk]

    def close(self, when: float) -> None:
        self._settle(when + QUIET + QUIET)
        self._end(when)

    def take(self, now: float) -> list[KeyboardEntry]:
        """Return the finished entries. Raise `KeyboardInterrupt` once a person has pressed Ctrl-C."""
        self._settle(now)
        if self._interrupted:
            raise KeyboardInterrupt
        entries = self._entries
        self._entries = []
        return entries

    def _end(self, when: float) -> None:
        if self._pending:
            self._entries.append(KeyboardEntry(self.typed, when, broken=True))
        self._pending = []
        self.ended = True

    def _settle(self, now: float) -> None:
        if self._burst and now - self._burst[-1][1] >= QUIET:
            burst = self._burst
            self._burst = []
            if not self._handle_control_key(bytes(key for key, _ in burst), burst[0][1]):
                self._entries += self._joined(self._split(burst))

    def _handle_control_key(self, keys: bytes, when: float) -> bool:
        """Act on a lone control key, and return whether it was one. Among other keys it is a scanner's."""
        if not keys.strip(_CTRL_C) and not self._awaits_suffix(when):
            self._interrupted = True
        elif not keys.strip(_CTRL_D) and not self._pending:
            self._end(when)
        elif all(bytes([key]) in _BACKSPACES for key in keys):
            for _ in keys:
                self._backspace()
        else:
            return not self._pending and bool(_SPECIAL_KEYS.fullmatch(keys))  # an arrow or the like, in no code
        return True

    def _awaits_suffix(self, when: float) -> bool:
        """Return whether a framed code has stalled just short of its end."""
        keys = bytes(key for key, _ in self._pending)
        return keys.startswith(_OPENINGS) and _CTRL_C not in keys and when - self._pending[-1][1] < _FORGOTTEN

    def _backspace(self) -> None:
        while self._pending and self._pending.pop()[0] & 0xC0 == 0x80:  # the later bytes of a UTF-8 character
            pass

    def _split(self, burst: list[tuple[int, float]]) -> list[KeyboardEntry]:
        entries = []
        for key, when in burst:
            if key in self._endings:
                if self._pending:
                    entries.append(self._finish(when))
            elif len(self._pending) < _LONGEST and (self._pending or key not in _SUFFIXES):
                self._pending.append((key, when))
        if entries and self._pending and not self._is_label(entries[-1].text):
            # More came straight after the ending, which was therefore inside the code.
            entries[-1] = replace(entries[-1], broken=True)
            self._pending.insert(0, (ord("\n"), self._pending[0][1]))
        return entries

    def _finish(self, when: float) -> KeyboardEntry:
        text = self.typed
        times = [at for key, at in self._pending if key & 0xC0 != 0x80]
        self._pending = []
        gaps = [later - earlier for earlier, later in pairwise(times)]
        by_hand = not _has_scanner_pace([*gaps, when - times[-1]]) if times else False
        if by_hand:
            return KeyboardEntry(text, when, by_hand=True, broken=max(gaps, default=0) > _FORGOTTEN)
        return KeyboardEntry(text, when, broken=bool(gaps) and (max(gaps) > _STALL or gaps[0] > _KNOCK))

    def _joined(self, entries: list[KeyboardEntry]) -> list[KeyboardEntry]:
        """Join the entries of one burst. Nobody scans two packs that fast, so they are parts of one code."""
        joined: list[KeyboardEntry] = []
        for entry in entries:
            last = joined[-1] if joined else None
            if last and last.text != entry.text and not self._is_label(last.text) and not self._is_label(entry.text):
                joined[-1] = KeyboardEntry(f"{last.text}\n{entry.text}", entry.when)
            else:
                joined.append(entry)
        return joined


def _has_scanner_pace(gaps: list[float]) -> bool:
    """Return whether most keys came at a scanner's pace, or more in a row than a person could manage."""
    run = 0
    for gap in gaps:
        run = run + 1 if gap < _SCANNER_PACE else 0
        if run >= 4:
            return True
    return statistics.median_low(gaps) < _SCANNER_PACE
