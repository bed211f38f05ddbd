"""Reserves a barcode while it is on a fixture, against other threads and processes.

A claim holds while its holder keeps a file locked. The system frees that lock however the process ends, so nothing
depends on a clock or on a process id. The lock is SQLite's, which works wherever the store does.
"""

import glob
import sqlite3
import uuid
from contextlib import closing, suppress
from pathlib import Path

import sqlalchemy as sa

from jtmprog.errors import Refused
from jtmprog.records import sqlite_file
from jtmprog.records.model import Attempt, folded
from jtmprog.records.schema import claims, storable

_DUPLICATE = "Check for a duplicate label."


class Claims:
    """The claims of one process. Call `take` and `give_up` with the store's write lock held."""

    def __init__(self, store: Path) -> None:
        self._store = store
        self._name = uuid.uuid4().hex[:12]
        self._lock: sqlite3.Connection | None = None
        self.held: set[str] = set()  # attempt ids. A claim that is not here has lapsed, even if its row remains

    def _file(self, holder: str) -> Path:
        return sqlite_file.beside(self._store, f"holder-{holder}")

    def _lock_holder_file(self, connection: sa.Connection) -> None:
        for path in self._store.parent.glob(glob.escape(self._file("").name) + "?" * len(self._name)):
            if not _is_locked(path):
                with suppress(OSError):
                    path.unlink()
        dead = [row.attempt for row in connection.execute(sa.select(claims)).all() if not self._is_live(row)]
        connection.execute(claims.delete().where(claims.c.attempt.in_(dead)))
        lock = sqlite_file.connect(self._file(self._name))
        lock.execute("PRAGMA journal_mode=OFF")
        lock.execute("BEGIN EXCLUSIVE")
        self._lock = lock

    def _is_live(self, claim: sa.Row[tuple[str, ...]]) -> bool:
        return claim.attempt in self.held if claim.holder == self._name else _is_locked(self._file(claim.holder))

    def take(self, connection: sa.Connection, attempt: Attempt) -> None:
        if self._lock is None:
            self._lock_holder_file(connection)
        # An attempt with no barcode blocks nothing, and is claimed only so that it shows as running.
        busy = Refused(f"{attempt.barcode} is on another fixture now.", kind="already-passed", hint=_DUPLICATE)
        self._claim(connection, attempt, folded(storable(attempt.barcode)) or attempt.id, busy)
        self.held.add(attempt.id)

    def take_components(self, connection: sa.Connection, attempt: Attempt) -> None:
        """Also reserve the serialised components of an attempt that has its claim."""
        for code in attempt.serialised:
            busy = Refused(f"{code} is on another fixture now.", kind="component-used", hint=_DUPLICATE)
            self._claim(connection, attempt, folded(storable(code)), busy)

    def _claim(self, connection: sa.Connection, attempt: Attempt, barcode: str, busy: Refused) -> None:
        same = (claims.c.barcode == barcode, claims.c.simulated == attempt.simulated)
        other = connection.execute(sa.select(claims).where(*same)).first()
        if other:
            if self._is_live(other):
                raise busy
            connection.execute(claims.delete().where(*same))
        claim = {"barcode": barcode, "simulated": attempt.simulated, "attempt": attempt.id, "holder": self._name}
        connection.execute(claims.insert(), claim)

    def give_up(self, connection: sa.Connection) -> None:
        connection.execute(claims.delete().where(claims.c.holder == self._name, claims.c.attempt.not_in([*self.held])))

    def live(self, connection: sa.Connection) -> list[str]:
        rows = connection.execute(sa.select(claims)).all()
        return list(dict.fromkeys(row.attempt for row in rows if self._is_live(row)))

    def close(self) -> None:
        if self._lock is not None:
            self._lock.close()
            with suppress(OSError):
                self._file(self._name).unlink()


def _is_locked(path: Path) -> bool:
    try:
        with closing(sqlite_file.connect(path, "mode=ro", wait=0)) as probe:
            probe.execute("PRAGMA schema_version")
    except sqlite3.Error as error:
        return sqlite_file.is_busy(error)
    return False
