"""Finished records on their way to the `after` hook. Each waits in a file until the hook has taken it."""

import threading
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from jtmprog.errors import StationError
from jtmprog.interrupt import watching
from jtmprog.records.model import Attempt
from jtmprog.station.config import Hook
from jtmprog.station.hooks import as_json, run_hook

FAILED = "The `after` hook"  # begins each warning of `send`, which `warnings` outdates
_TRIES_AT_ONCE = 3
_BETWEEN_TRIES = 0.3
_RETRY_AFTER = 5.0
# Renaming a file is how one thread or process takes it from the others.
_WAITING, _SENDING = ".json", ".sending"


class Outbox:
    def __init__(self, hook: Hook, folder: Path) -> None:
        self._hook, self._folder = hook, folder
        self._place: Path | None = None
        self._in_background = False
        self._trouble = ""
        self.owed = 0  # records that the hook has failed to take

    def keep_beside(self, records: Path, station: str) -> None:
        """Stations may share a record file, and have other hooks."""
        self._place = records.with_name(f"{records.name}-after-{zlib.crc32(station.encode()):08x}")

    @property
    def warnings(self) -> list[str]:
        if not self.owed:
            return []
        trouble = self._trouble or f"{FAILED} failed earlier."
        return [f"{trouble} {self.owed} record(s) wait for it, and are tried again."]

    def send(self, attempt: Attempt) -> list[str]:
        """Returns warnings."""
        record = as_json(attempt)
        file = self._kept(attempt.id, record)
        if self._deliver(record, file, 1 if self._in_background else _TRIES_AT_ONCE):
            if not self._in_background:
                self.retry()
            return []
        later = "It will be tried again." if file else "It could not be kept for another try."
        return [f"{self._trouble} The record of {attempt.barcode or 'the pack'} stands. {later}"]

    def retry(self) -> None:
        """Up to the first that fails, which goes to the back so that it holds up no other."""
        for waiting in self._waiting():
            file = waiting.with_suffix(_SENDING)
            try:
                waiting.replace(file)
                file.touch()
                record = file.read_bytes()
            except OSError:
                continue
            if not self._deliver(record, file, 1):
                return
        self.owed = len(self._waiting())

    @contextmanager
    def retrying(self) -> Iterator[None]:
        """For a line, where no fixture should wait for the second try."""
        stop = threading.Event()

        def run() -> None:
            with watching(stop), suppress(KeyboardInterrupt):
                self.retry()
                while not stop.wait(_RETRY_AFTER):
                    self.retry()

        thread = threading.Thread(target=run, daemon=True, name="after hook")
        self._in_background = True
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join()
            self._in_background = False

    def _kept(self, name: str, record: bytes) -> Path | None:
        """Before the hook is run, so that a process that is killed still owes the record."""
        if self._place is None:
            return None
        try:
            self._place.mkdir(exist_ok=True)
            draft = self._place / f"{name}.new"
            draft.write_bytes(record)
            return draft.replace(draft.with_suffix(_SENDING))
        except OSError:
            return None

    def _deliver(self, record: bytes, file: Path | None, tries: int) -> bool:
        taken = False
        try:
            taken = self._try(record, tries)
        finally:
            with suppress(OSError):
                if file and taken:
                    file.unlink()
                elif file:
                    file.replace(file.with_suffix(_WAITING))
            if not taken:
                self.owed = len(self._waiting())
        return taken

    def _try(self, record: bytes, tries: int) -> bool:
        for number in range(tries):
            if number:
                time.sleep(_BETWEEN_TRIES)
            try:
                answer = run_hook("after", self._hook, self._folder, record)
            except StationError as error:  # missing or hanging, which another try at once would not mend
                self._trouble = error.message
                return False
            if answer.code == 0:
                return True
            self._trouble = f"{FAILED} failed: {answer.words.rstrip('.')}."
        return False

    def _waiting(self) -> list[Path]:
        """Longest since its last try first. One that has been in hand for too long was left by a process that died."""
        abandoned_after = _TRIES_AT_ONCE * (self._hook.timeout + _BETWEEN_TRIES) + 30
        found = []
        for file in self._place.glob("*") if self._place else ():
            with suppress(OSError):
                tried = file.stat().st_mtime
                if file.suffix == _WAITING or (file.suffix == _SENDING and abs(time.time() - tried) > abandoned_after):
                    found.append((tried, file))
        return [file for _, file in sorted(found)]
