"""Create files for secrets. Only their owner can ever read them, and no existing file is replaced."""

import os
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from jtmprog.errors import BadInput, os_reason
from jtmprog.files.disk import check_output

if sys.platform == "win32":
    from jtmprog.security.private_file_windows import create_private, is_private
else:

    def create_private(path: Path) -> int:
        return os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)

    def is_private(descriptor: int) -> bool:
        return os.fstat(descriptor).st_mode & 0o077 == 0


def check_new(path: Path) -> None:
    """Refuse a path that exists or cannot be written."""
    if os.path.lexists(path) and not path.is_dir():
        raise _exists_error(path)
    check_output(path, force=False)


def write_secret(path: Path, content: bytes, companions: Mapping[Path, bytes]) -> bool:
    """Write a secret and the public files that go with it, all or none.

    Return False if the disk keeps no permissions, as on a FAT stick.
    """
    made: list[Path] = []
    at = path
    try:
        with os.fdopen(create_private(path), "wb") as file:
            made.append(path)
            private = is_private(file.fileno())
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        for at, public in companions.items():
            with at.open("xb") as file:
                made.append(at)
                file.write(public)
        made.clear()
    except FileExistsError:
        raise _exists_error(at) from None
    except OSError as error:
        raise BadInput(f"Cannot write {at}: {os_reason(error)}.") from error
    finally:
        for unfinished in made:
            with suppress(OSError):
                unfinished.unlink()
    return private


def _exists_error(path: Path) -> BadInput:
    return BadInput(f"{path} already exists, and a key is never replaced.", hint="Name another file.")
