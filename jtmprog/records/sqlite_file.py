"""Opens and backs up a SQLite file."""

import os
import secrets
import sqlite3
import time
from contextlib import closing, suppress
from pathlib import Path

from jtmprog.errors import StoreError

WAIT = 30.0  # for another process's write
_A_BACKUP = 1  # in the header's user_version, which every schema version has


def require_version() -> None:
    """Refuse a SQLite library that lacks the upserts and window functions that the records use."""
    if sqlite3.sqlite_version_info < (3, 25):
        message = f"The records need SQLite 3.25 or later, and this Python has {sqlite3.sqlite_version}."
        raise StoreError(message, hint="Install a Python that comes with a newer SQLite.")


def connect(path: Path, options: str = "mode=rwc", wait: float = WAIT) -> sqlite3.Connection:
    # With an empty authority, since SQLite takes no host: \\server\share is file:////server/share.
    uri = path.absolute().as_uri()
    if not uri.startswith("file:///"):
        uri = uri.replace("file://", "file:////", 1)
    return sqlite3.connect(f"{uri}?{options}", timeout=wait, isolation_level=None, check_same_thread=False, uri=True)


def connect_read_only(path: Path) -> sqlite3.Connection:
    connection = connect(path, "mode=ro")
    try:
        connection.execute("PRAGMA schema_version")
    except sqlite3.OperationalError:
        # A file in WAL mode needs an index beside it, which cannot be made in a read-only folder.
        connection.close()
        log = beside(path, "wal")
        if log.exists() and log.stat().st_size:
            message = f"{path} has records in {log.name}, which cannot be read in a read-only folder."
            raise StoreError(message, hint="Copy both files to a folder that can be written.") from None
        return connect(path, "immutable=1")
    return connection


def beside(path: Path, ending: str) -> Path:
    return path.with_name(f"{path.name}-{ending}")


def is_busy(error: sqlite3.Error) -> bool:
    return error.sqlite_errorcode & 0xFF == sqlite3.SQLITE_BUSY


def use_wal(connection: sqlite3.Connection) -> None:
    """Switch to write-ahead logging. This retries, because SQLite's busy timeout does not cover the switch."""
    deadline = time.monotonic() + WAIT
    while True:
        try:
            connection.execute("PRAGMA journal_mode=WAL")
            return
        except sqlite3.OperationalError as error:
            if not is_busy(error) or time.monotonic() > deadline:
                raise
            time.sleep(0.01)


def is_backup(connection: sqlite3.Connection) -> bool:
    return bool(connection.execute("PRAGMA user_version").fetchone()[0] == _A_BACKUP)


def may_update(path: Path) -> bool:
    """Whether a query may migrate and index the file. A backup stays as it was taken."""
    if not (os.access(path, os.W_OK) and os.access(path.parent, os.W_OK)):
        return False
    with closing(connect_read_only(path)) as connection:
        return not is_backup(connection)


def back_up(path: Path, target: Path) -> int:
    """Copy everything that is committed into one checked file, and return its number of attempts."""
    draft = target.with_name(f".jtmprog-{secrets.token_hex(4)}.tmp")
    try:
        with closing(connect_read_only(path)) as source, closing(connect(draft)) as copy:
            # Held open, so that a busy line's writes do not make the copy begin again and again.
            source.execute("BEGIN")
            if not source.execute("SELECT 1 FROM sqlite_master WHERE name = 'jtmprog_meta'").fetchone():
                raise StoreError(f"{path} holds no records of jtmprog's.", hint="Name another file with --records.")
            count: int = source.execute("SELECT count(*) FROM attempts").fetchone()[0]
            # The callback lets Python handle Ctrl-C.
            source.backup(copy, pages=4096, progress=lambda *_counts: None)
            copy.execute("PRAGMA journal_mode=DELETE")
            copy.execute(f"PRAGMA user_version={_A_BACKUP}")
            if copy.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
                raise StoreError(f"{path} is damaged, so it was not copied.", hint="Keep the earlier backups.")
        draft.replace(target)
        return count
    finally:
        for each in (draft, beside(draft, "wal"), beside(draft, "shm"), beside(draft, "journal")):
            with suppress(OSError):
                each.unlink()
