"""Scans from a terminal or a pipe. A scanner is a keyboard that ends each code with CR, LF or Tab."""

import codecs
import os
import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

_SCANNER_PACE = 0.03  # seconds a character: people are slower, and scanners much faster
_PAUSE = 0.5  # no scanner stops this long inside a code
_ESCAPE_SEQUENCE = re.compile(r"\x1b[\[O][0-9;]*[A-Za-z~]")


@dataclass(frozen=True)
class Entry:
    text: str
    when: float
    by_hand: bool


@contextmanager
def keys_at_once() -> Iterator[None]:
    """Have a POSIX terminal pass on each key as it comes, unechoed. A Windows console is read that way anyhow."""
    if sys.platform == "win32":
        yield
        return
    import termios
    import tty

    saved = termios.tcgetattr(sys.stdin)
    try:
        tty.setcbreak(sys.stdin)
        yield
    finally:
        termios.tcsetattr(sys.stdin, termios.TCSAFLUSH, saved)


def _chunks() -> Iterator[bytes]:
    if sys.platform == "win32" and sys.stdin.isatty():
        import msvcrt

        while True:
            # getwch would swallow Ctrl-C while it waits.
            while not msvcrt.kbhit():
                time.sleep(0.005)
            yield msvcrt.getwch().encode(errors="replace")
    try:
        descriptor = sys.stdin.fileno()
    except (OSError, ValueError):
        yield sys.stdin.buffer.read()
        return
    # Not through sys.stdin, whose lock a thread that is still waiting would hold as Python exits.
    while chunk := os.read(descriptor, 65536):
        yield chunk


def _utf8_chunks() -> Iterator[bytes]:
    """PowerShell pipes UTF-16."""
    decoder = None
    for index, chunk in enumerate(_chunks()):
        if index == 0 and chunk.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            decoder = codecs.getincrementaldecoder("utf-16")("replace")
        yield decoder.decode(chunk).encode() if decoder else chunk


def _text(data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("gb18030", "replace")


class Keyboard:
    def __init__(self) -> None:
        self._pending = b""

    @property
    def typed(self) -> str:
        """What has come since the last ending, with backspaces applied."""
        kept: list[str] = []
        for character in _ESCAPE_SEQUENCE.sub("", _text(self._pending)):
            kept = kept[:-1] if character in "\b\x7f" else [*kept, character]
        return "".join(kept)

    def entries(self) -> Iterator[Entry]:
        began = burst_began = last = 0.0
        stale = 0  # how much of what is pending came before the latest pause
        at_terminal = sys.stdin.isatty()
        for chunk in _utf8_chunks():
            for part in re.split(rb"([\r\n\t])", chunk):
                now = time.monotonic()
                if part in (b"\r", b"\n", b"\t"):
                    burst = len(self._pending) - stale
                    if at_terminal and burst > 1 and now - burst_began < _SCANNER_PACE * burst:
                        # A key that was knocked earlier is no part of this barcode.
                        self._pending, began = self._pending[stale:], burst_began
                    text, self._pending, stale = self.typed, b"", 0
                    yield Entry(text, now, bool(text) and now - began > _SCANNER_PACE * len(text))
                elif part == b"\x04":  # Ctrl-D
                    return
                elif part:
                    began = began if self._pending else now
                    if not self._pending or now - last > _PAUSE:
                        stale, burst_began = len(self._pending), now
                    self._pending, last = (self._pending + part)[:1024], now
        if self._pending:
            yield Entry(self.typed, time.monotonic(), False)
