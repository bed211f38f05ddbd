"""Runs a factory's hook program: no shell, a time limit, and the record as JSON on its stdin."""

import json
import locale
import os
import re
import shutil
import subprocess
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from jtmprog.errors import Refused, StationError
from jtmprog.interrupt import checkpoint
from jtmprog.records.model import Attempt
from jtmprog.station.config import Hook
from jtmprog.station.process_tree import killer_of

CANNOT_TELL = 75  # EX_TEMPFAIL of sysexits.h
_LONGEST_WORDS = 300
_LAST_BYTES = 4096
_SECRET_VARIABLES = ("JTMPROG_KEYS", "JTMPROG_KEY_PASSWORD", "JTMPROG_CENTRAL")
# Python ends with an ordinary exit code when a script crashes or is missing, and neither says anything of the pack.
_PYTHON_BROKE = re.compile(r"^Traceback \(most recent call last\)|: can't open file |^(Syntax|Indentation)Error", re.M)


@dataclass(frozen=True)
class Answer:
    """A hook's exit code, and the end of its output."""

    code: int
    out: str
    err: str

    @property
    def broke(self) -> bool:
        """Whether the hook itself failed. A code outside 0 to 255 is a signal, or on Windows an exception."""
        return self.code == CANNOT_TELL or not 0 <= self.code <= 255 or bool(_PYTHON_BROKE.search(self.err))

    @property
    def words(self) -> str:
        """The hook's reason, as one short line."""
        said = self.out.strip() or self.err
        if _PYTHON_BROKE.search(self.err):
            said = self.err.strip().splitlines()[-1]
        said = "".join(each for each in " ".join(said.split()) if each.isprintable())
        return said[:_LONGEST_WORDS] or f"It ended with code {self.code}, and gave no reason."


def as_json(attempt: Attempt) -> bytes:
    """Encode a record as ASCII JSON, which a hook can read in any code page."""
    return json.dumps(attempt.to_dict()).encode() + b"\n"


def ask_before(hook: Hook, folder: Path, attempt: Attempt) -> None:
    """Run the `before` hook, and raise unless it admits the pack."""
    answer = run_hook("before", hook, folder, as_json(attempt))
    if answer.code == 0:
        return
    if answer.broke:
        raise _failed("before", f"failed: {answer.words}")
    raise Refused(answer.words, kind="hook-refused", hint="(The station's `before` hook refused this pack.)")


def find_program(name: str, hook: Hook, folder: Path) -> str:
    """Return the path of a hook's program: beside the station file, or else on the PATH."""
    program = shutil.which(str(folder / hook.run[0])) or shutil.which(hook.run[0])
    if program is None:
        raise _failed(name, f"cannot start: there is no program {hook.run[0]} that may be run.")
    return str(Path(program).absolute())


def run_hook(name: str, hook: Hook, folder: Path, given: bytes) -> Answer:
    """Run a hook to its end. Raise `StationError` if it cannot start or does not end in time."""
    command = [find_program(name, hook, folder), *hook.run[1:]]
    environment = {key: value for key, value in os.environ.items() if key not in _SECRET_VARIABLES}
    environment.setdefault("PYTHONIOENCODING", "utf-8")
    try:
        # Files, not pipes: a pipe blocks on a hook that never reads, and stays open in any child that it leaves behind.
        with tempfile.TemporaryFile() as stdin, tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
            stdin.write(given)
            stdin.seek(0)
            process = subprocess.Popen(
                command, stdin=stdin, stdout=out, stderr=err, cwd=folder, env=environment, start_new_session=True
            )
            return Answer(_wait(name, process, hook.timeout), _last_text(out), _last_text(err))
    except (OSError, ValueError) as error:
        raise _failed(name, f"cannot start: {getattr(error, 'strerror', None) or error}.") from None


def _wait(name: str, process: subprocess.Popen[bytes], limit: float) -> int:
    deadline = time.monotonic() + limit
    with killer_of(process.pid) as kill_all:
        try:
            while time.monotonic() < deadline:
                checkpoint()
                with suppress(subprocess.TimeoutExpired):
                    return process.wait(0.05)
            raise _failed(name, f"did not end within {limit:g} s, and was stopped.", kind="hook-timeout")
        finally:
            if process.poll() is None:
                kill_all()
                process.kill()
                process.wait()


def _last_text(file: IO[bytes]) -> str:
    start = max(file.seek(0, os.SEEK_END) - _LAST_BYTES, 0)
    file.seek(start)
    data = file.read(_LAST_BYTES)
    try:
        return data.decode(errors="ignore" if start else "strict")
    except UnicodeDecodeError:
        return data.decode(locale.getencoding(), "replace")


def _failed(name: str, what: str, kind: str = "hook") -> StationError:
    return StationError(f"The `{name}` hook {what}", kind=kind, hint="Check `hooks` in the station file.")
