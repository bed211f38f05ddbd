"""Loads the factory's own steps, which the station file names as `FILE.py:FUNCTION`."""

import hashlib
import importlib.util
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from types import ModuleType
from typing import Any

from jtmprog.errors import BadInput
from jtmprog.files.disk import read_input

_HINT = "Fix it, or take it out of `steps` in the station file."


def split_step_name(text: str) -> tuple[str, str]:
    """Return the file and the function that `FILE.py:FUNCTION` names. Raises `ValueError`."""
    file, _, function = (part.strip() for part in text.rpartition(":"))
    if not file.lower().endswith(".py") or not function.isidentifier():
        raise ValueError("Name a Python file and a function in it, such as our_checks.py:weigh.")
    return file, function


def load_steps(names: Iterable[str], folder: Path) -> list[Callable[..., Any]]:
    """Return the named functions. Their files are found from `folder`, and each is run once."""
    modules: dict[Path, ModuleType] = {}
    functions = []
    for file, name in map(split_step_name, names):
        path = (folder / file).resolve()
        if path not in modules:
            modules[path] = _load_module(path)
        function = getattr(modules[path], name, None)
        if not callable(function):
            raise BadInput(f"{path} has no function {name}.", kind="bad-file", hint=_HINT)
        functions.append(function)
    return functions


def _load_module(path: Path) -> ModuleType:
    if not path.is_file():
        raise BadInput(f"There is no file {path}.", kind="bad-file", hint=_HINT)
    source = read_input(path)
    # A name of its own keeps a file such as serial.py from replacing the library of that name.
    name = f"jtmprog_steps_{hashlib.sha256(bytes(path)).hexdigest()[:12]}"
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec is not None
    module = importlib.util.module_from_spec(spec)
    sys.modules[name] = module
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))  # for the modules beside it that it imports
    try:
        # Compiled here, since Python's cache can miss an edit that is made within a second of the last.
        exec(compile(source, path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        message = f"{path} could not be loaded: {type(error).__name__}: {error}"
        raise BadInput(message, kind="bad-file", hint=_HINT) from None
    return module
