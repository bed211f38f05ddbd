"""An exclusive lock on a file, against other processes and threads."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from jtmprog.errors import BadInput, JtmprogError

_OPEN_FILES_CANNOT_BE_REMOVED = os.name == "nt"


@contextmanager
def locked(path: Path, in_use: JtmprogError) -> Iterator[None]:
    """Hold `path` for the length of the block, or raise `in_use` at once if something else holds it.

    The lock is SQLite's, on an empty file beside `path`. It works on every system, and ends with its process.
    """
    target = path.resolve()
    lock_file = target.with_name(f".{target.name}.lock")
    try:
        connection = _acquire(lock_file)
    except sqlite3.Error as error:
        if error.sqlite_errorcode & 0xFF == sqlite3.SQLITE_BUSY:
            raise in_use from None
        raise BadInput(f"Cannot write {path}: its lock file {lock_file} cannot be opened ({error}).") from None
    try:
        yield
    finally:
        _remove(lock_file)  # while it is held, so that nobody else's lock is removed
        connection.close()
        if _OPEN_FILES_CANNOT_BE_REMOVED:
            _remove(lock_file)


def _acquire(lock_file: Path) -> sqlite3.Connection:
    """Lock the file. Try again if its last holder removed it meanwhile, since that lock would exclude nobody."""
    while True:
        before = _file_id(lock_file)
        connection = sqlite3.connect(lock_file, timeout=0, isolation_level=None, check_same_thread=False)
        try:
            connection.execute("PRAGMA journal_mode=OFF")
            connection.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error:
            connection.close()
            raise
        if before is not None and before == _file_id(lock_file):
            return connection
        connection.close()


def _file_id(path: Path) -> int | None:
    try:
        return path.stat().st_ino
    except OSError:
        return None


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
