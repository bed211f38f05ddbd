"""Finding out, without waiting, whether standard input can still give an answer."""

import os
import select
import stat
import sys


def stdin_may_answer() -> bool:
    """Return False if stdin is closed or at its end. Call it before the first read, and it consumes nothing.

    A pipe that is still open counts as able to answer, since its writer may be waiting to see the question.
    """
    if sys.stdin is None or sys.stdin.closed:
        return False
    if sys.stdin.isatty():
        return True
    try:
        descriptor = sys.stdin.fileno()
    except (OSError, AttributeError):
        return _stream_has_data()
    status = os.fstat(descriptor)
    if stat.S_ISFIFO(status.st_mode) or stat.S_ISSOCK(status.st_mode):
        return not _pipe_has_ended(descriptor)
    return status.st_size > 0 and _stream_has_data()


def _stream_has_data() -> bool:
    if not sys.stdin.seekable():
        return True
    position = sys.stdin.tell()
    end = sys.stdin.seek(0, os.SEEK_END)
    sys.stdin.seek(position)
    return position < end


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
