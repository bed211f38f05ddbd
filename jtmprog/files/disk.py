"""Reading and writing whole files safely, and finding the ones that ship with the tool."""

import os
import secrets
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from jtmprog.errors import BadInput
from jtmprog.files.size_limits import INPUT_FILE, SizeLimit


def shipped(folder: str) -> Path:
    """The `profiles` or `golden` folder: inside the package once installed, beside it in a checkout."""
    package = Path(__file__).parents[1]
    installed = package / "_data" / folder
    return installed if installed.is_dir() else package.parent / folder


def located(path: Path | str) -> Path:
    """Outside a checkout, `golden/...` is the example that ships with the tool."""
    path = Path(path)
    example = shipped("golden").joinpath(*path.parts[1:])
    if path.parts[:1] == ("golden",) and not Path("golden").exists() and example.is_file():
        return example
    return path


@dataclass(frozen=True)
class SourceFile:
    """A file as it was when it was read, so that what is checked or kept later is what was used."""

    path: Path
    data: bytes = field(repr=False)

    @classmethod
    def read(cls, path: Path | str) -> "SourceFile":
        return cls(Path(path), read_input(Path(path)))


def read_input(path: Path, limit: SizeLimit = INPUT_FILE) -> bytes:
    """The bytes of a file that the user named."""
    try:
        with path.open("rb") as file:
            data = file.read(limit.most + 1)
    except OSError as error:
        raise BadInput(f"Cannot read {path}: {error.strerror}.") from error
    limit.check(len(data), path)
    return data


def check_output(path: Path, *, force: bool) -> None:
    """Refuse an output path before the work that would fill it is done."""
    if path.is_dir():
        raise BadInput(f"{path} is a folder.", hint="Name a file.")
    if not path.parent.is_dir():
        raise BadInput(f"Cannot write {path}: the folder {path.parent} does not exist.")
    if path.exists() and not force:
        raise BadInput(f"{path} already exists.", hint="Give --force to replace it.")


def write_output(path: Path, content: str | bytes | Iterable[str], *, force: bool) -> None:
    """Replace a file in one step, so that a crash leaves the old one or the new one and never half of either."""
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
        raise BadInput(f"Cannot write {path}: {error.strerror}.") from error
    finally:
        with suppress(OSError):
            draft.unlink()
