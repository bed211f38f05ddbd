"""Delivers finished records to the `after` hook, and retries those that it fails to take."""

import threading
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from jtmprog.errors import StationError, StoreError
from jtmprog.interrupt import watching
from jtmprog.records.model import Attempt
from jtmprog.station.config import Hook
from jtmprog.station.hooks import run_hook

if TYPE_CHECKING:
    from jtmprog.records.hook_queue import HookQueue
    from jtmprog.records.store import Store

FAILED = "The `after` hook"  # begins each warning of `send`, which `warnings` outdates
_TRIES_AT_ONCE = 3
_BETWEEN_TRIES = 0.3
_RETRY_AFTER = 5.0


class Outbox:
    """One station's `after` hook, with its queue in the record file. Call `attach` before anything else."""

    _queue: "HookQueue"
    _old_folder: Path  # where 0.2.0 kept a file for each waiting record

    def __init__(self, hook: Hook, folder: Path) -> None:
        self._hook, self._folder = hook, folder
        self._longest_try = _TRIES_AT_ONCE * (hook.timeout + _BETWEEN_TRIES) + 30
        self._in_background = False
        self._trouble = ""
        self.owed = 0  # records that the hook has failed to take

    def attach(self, store: "Store", station: str) -> None:
        """Make the store queue each finished record. Stations that share a record file have separate queues."""
        self._queue = store.queue_for_hook(station, self._longest_try)
        self._old_folder = store.path.with_name(f"{store.path.name}-after-{zlib.crc32(station.encode()):08x}")

    @property
    def warnings(self) -> list[str]:
        if not self.owed:
            return []
        trouble = self._trouble or f"{FAILED} failed earlier."
        return [f"{trouble} {self.owed} record(s) wait for it, and are tried again."]

    def send(self, attempt: Attempt) -> list[str]:
        """Deliver a record that has just been saved, and return any warnings."""
        if not self._deliver(attempt.id, 1 if self._in_background else _TRIES_AT_ONCE):
            return [f"{self._trouble} The record of {attempt.barcode or 'the pack'} stands. It will be tried again."]
        if not self._in_background:
            self.retry()
        return []

    def retry(self) -> None:
        """Deliver waiting records until one fails. That one goes to the back, so that it blocks no other."""
        with suppress(StoreError):  # they stay queued, and the next save reports the fault
            self._import_old_files()
            if all(self._deliver(record_id, 1) for record_id in self._queue.waiting()):
                self.owed = len(self._queue.waiting())

    @contextmanager
    def retrying(self) -> Iterator[None]:
        """Retry in the background, so that no fixture of a line waits for a second try."""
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

    def _deliver(self, record_id: str, tries: int) -> bool:
        """Return False if the record still waits. One that another thread or process is sending does not."""
        try:
            record = self._queue.take(record_id)
        except StoreError as error:
            self._trouble = f"{FAILED} was not run. {error.message}"
            return False
        if record is None:
            return True
        delivered = False
        try:
            delivered = self._run_hook(record.encode() + b"\n", tries)
        finally:
            with suppress(StoreError):  # it is then sent again, which a hook must allow for
                self._queue.finish(record_id, delivered=delivered)
                if not delivered:
                    self.owed = len(self._queue.waiting())
        return delivered

    def _run_hook(self, record: bytes, tries: int) -> bool:
        for number in range(tries):
            if number:
                time.sleep(_BETWEEN_TRIES)
            try:
                answer = run_hook("after", self._hook, self._folder, record)
            except StationError as error:  # missing or hanging, which another try at once would not fix
                self._trouble = error.message
                return False
            if answer.code == 0:
                return True
            self._trouble = f"{FAILED} failed: {answer.words.rstrip('.')}."
        return False

    def _import_old_files(self) -> None:
        """Move 0.2.0's waiting files into the queue. A recent `.sending` file may be in use by a 0.2.0 process."""
        for file in self._old_folder.glob("*"):
            with suppress(OSError):
                tried = file.stat().st_mtime
                abandoned = file.suffix == ".sending" and abs(time.time() - tried) > self._longest_try
                if file.suffix == ".json" or abandoned:
                    self._queue.add_imported(file.stem, file.read_text("ascii", "replace").strip(), tried)
                    file.unlink()
