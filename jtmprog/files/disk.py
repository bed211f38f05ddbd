"""Read input files within a size limit, write output files atomically, and find the shipped data files."""

import os
import re
import secrets
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from jtmprog.errors import BadInput, os_reason
from jtmprog.files.size_limits import INPUT_FILE, INPUT_LINES, SizeLimit


def shipped(folder: str) -> Path:
    """Return the `profiles` or `golden` folder: inside the package once installed, beside it in a checkout."""
    package = Path(__file__).parents[1]
    installed = package / "_data" / folder
    return installed if installed.is_dir() else package.parent / folder


def located(path: Path | str) -> Path:
    """Resolve `golden/NAME` to the shipped example if there is no local `golden` folder."""
    path = Path(path)
    example = shipped("golden").joinpath(*path.parts[1:])
    if path.parts[:1] == ("golden",) and not Path("golden").exists() and example.is_file():
        return example
    return path


def expand_wildcards(path: Path) -> list[Path]:
    """Return the files that `*` and `?` in a file name match, since no Windows shell does. Else return the path."""
    if not re.search(r"[*?]", path.name) or path.exists():
        return [path]
    matches = path.parent.glob(re.sub(r"\*+", "*", path.name))
    return sorted(each for each in matches if each.is_file()) or [path]


@dataclass(frozen=True)
class SourceFile:
    """A file's path and the bytes that were read, so that later checks and copies use those same bytes."""

    path: Path
    data: bytes = field(repr=False)

    @classmethod
    def read(cls, path: Path | str) -> "SourceFile":
        return cls(Path(path), read_input(Path(path)))


def read_input(path: Path, limit: SizeLimit = INPUT_FILE, lines: SizeLimit = INPUT_LINES) -> bytes:
    """Return the bytes of a file that the user named. Raise `BadInput` if it is unreadable or too large."""
    try:
        with path.open("rb") as file:
            data = file.read(limit.most + 1)
    except OSError as error:
        raise BadInput(f"Cannot read {path}: {error.strerror}.") from error
    limit.check(len(data), path)
    lines.check(max(data.count(b"\n"), data.count(b"\r")), path, "Remove its empty lines, if it is the right file.")
    return data


def check_output(path: Path, *, force: bool) -> None:
    """Refuse an unusable output path before any work is done."""
    if path.is_dir():
        raise BadInput(f"{path} is a folder.", hint="Name a file.")
    if not path.parent.is_dir():
        raise BadInput(f"Cannot write {path}: the folder {path.parent} does not exist.")
    if path.exists() and not force:
        raise BadInput(f"{path} already exists.", hint="Give --force to replace it.")


def write_output(path: Path, content: str | bytes | Iterable[str], *, force: bool) -> None:
    """Write a file atomically: a crash leaves the old file or the new one, never part of either."""
    check_output(path, force=force)
    if path.exists() and not path.is_file():
        raise BadInput(f"{path} is not an ordinary file.", hint="Name a file.")
    target = path.resolve()
    draft = target.with_name(f".jtmprog-{secrets.token_hex(4)}.tmp")
    try:
        with draft.open("xb") as file:
            for part in [content] if isinstance(content, str | bytes) else content:
                file.write(part.encode() if isinstance(part, str) else part)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise BadInput(f"Cannot write {path}: {os_reason(error)}.") from error
    finally:
        with suppress(OSError):
            draft.unlink()
