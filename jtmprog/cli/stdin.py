"""Finding out, without waiting, whether standard input can still give an answer."""

import os
import select
import stat
import sys
from contextlib import suppress


def stdin_exists() -> bool:
    """Return whether stdin is a terminal, a pipe or a file with content. A closed one or the null device is not."""
    try:
        status = os.fstat(sys.stdin.fileno())
    except (OSError, ValueError, AttributeError):
        return sys.stdin is not None and not sys.stdin.closed
    return sys.stdin.isatty() or stat.S_ISFIFO(status.st_mode) or status.st_size > 0


def stdin_has_ended() -> bool:
    """Return whether an existing stdin is at its end. Call it before the first read, and it consumes nothing.

    A pipe that is empty but still open has not ended: its writer may be waiting to see the question.
    """
    if sys.stdin.isatty():
        return False
    with suppress(OSError):  # a stream in memory has no descriptor
        descriptor = sys.stdin.fileno()
        if stat.S_ISFIFO(os.fstat(descriptor).st_mode):
            return _pipe_has_ended(descriptor)
    if not sys.stdin.seekable():
        return False
    position = sys.stdin.tell()
    end = sys.stdin.seek(0, os.SEEK_END)
    sys.stdin.seek(position)
    return position >= end


def _pipe_has_ended(descriptor: int) -> bool:
    if sys.platform == "win32":
        import _winapi
        import msvcrt

        try:
            _winapi.PeekNamedPipe(msvcrt.get_osfhandle(descriptor))
        except OSError as error:
            return isinstance(error, BrokenPipeError)
        return False
    readable, _, _ = select.select([descriptor], [], [], 0)
    return bool(readable) and not sys.stdin.buffer.peek(1)  # type: ignore[union-attr]
