"""Reads standard input byte by byte, from a Windows or POSIX terminal or from a pipe."""

import codecs
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from jtmprog.station.scanning import FUNCTION_KEYS

if sys.platform == "win32":
    import ctypes
    import msvcrt
    from ctypes import wintypes
else:
    import termios

_ENABLE_PROCESSED_INPUT = 0x0001
_WINDOWS_FUNCTION_KEYS = dict(zip((*range(59, 69), 133, 134), FUNCTION_KEYS.values(), strict=True))


@contextmanager
def keys_at_once(*, echo: bool) -> Iterator[None]:
    """Have the terminal pass on each key as it comes, and act on none.

    A scanner sends control characters that it would take for Ctrl-C, Ctrl-Z or Ctrl-S. `Keyboard` tells them apart.
    """
    if sys.platform == "win32":
        kernel = ctypes.windll.kernel32
        mode = wintypes.DWORD()
        console = wintypes.HANDLE(msvcrt.get_osfhandle(sys.stdin.fileno()))
        kernel.GetConsoleMode(console, ctypes.byref(mode))
        kernel.SetConsoleMode(console, mode.value & ~_ENABLE_PROCESSED_INPUT)
        try:
            yield
        finally:
            kernel.SetConsoleMode(console, mode.value)
    else:
        saved = termios.tcgetattr(sys.stdin)
        raw = termios.tcgetattr(sys.stdin)
        input_flags = 0
        local_flags = 3
        characters = 6
        raw[input_flags] &= ~termios.IXON
        raw[local_flags] &= ~(termios.ICANON | termios.ISIG | termios.IEXTEN)
        if not echo:
            raw[local_flags] &= ~termios.ECHO
        raw[characters][termios.VMIN] = 1
        raw[characters][termios.VTIME] = 0
        # What was typed before now is dropped: it has lost its timing, and may be the end of a code.
        termios.tcsetattr(sys.stdin, termios.TCSAFLUSH, raw)
        try:
            yield
        finally:
            with suppress(termios.error):  # the terminal has been closed
                termios.tcsetattr(sys.stdin, termios.TCSAFLUSH, saved)


def has_terminal() -> bool:
    """Return whether stdin is a terminal. On Windows, NUL claims to be one too."""
    if sys.platform == "win32" and sys.stdin.isatty():
        console = wintypes.HANDLE(msvcrt.get_osfhandle(sys.stdin.fileno()))
        return bool(ctypes.windll.kernel32.GetConsoleMode(console, ctypes.byref(wintypes.DWORD())))
    return sys.stdin.isatty()


def windows_key(read: Callable[[], str]) -> bytes:
    """Read one key, encoded as a POSIX terminal would send it. Windows sends a special key as two characters."""
    first = read()
    if first not in ("\x00", "\xe0"):
        return first.encode(errors="replace")
    code = ord(read())
    return _WINDOWS_FUNCTION_KEYS.get(code, f"\x1b[0;{code}~").encode()


def _raw_chunks() -> Iterator[bytes]:
    if sys.platform == "win32" and has_terminal():
        while True:
            while not msvcrt.kbhit():  # getwch would hold the console's mode while it waits
                time.sleep(0.005)
            yield windows_key(msvcrt.getwch)
    try:
        descriptor = sys.stdin.fileno()
    except (OSError, ValueError):
        yield sys.stdin.buffer.read()
        return
    # Not through sys.stdin, whose lock a thread that is still waiting would hold as Python exits.
    yield from iter(lambda: os.read(descriptor, 65536), b"")


def chunks() -> Iterator[bytes]:
    """Yield the input as it arrives. UTF-16, which PowerShell pipes, is converted to UTF-8."""
    decoder = None
    for index, chunk in enumerate(_raw_chunks()):
        if index == 0 and chunk.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            decoder = codecs.getincrementaldecoder("utf-16")("replace")
        yield decoder.decode(chunk).encode() if decoder else chunk
