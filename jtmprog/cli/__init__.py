"""The command line: the only code that prints, prompts or exits."""

import gc
import sys
from collections.abc import Sequence
from typing import NoReturn


def run(arguments: Sequence[str]) -> int:
    """Run one command, and return its exit code."""
    from jtmprog.cli.app import invoke  # only now, so that `main` sees a Ctrl-C during the imports

    return invoke(arguments)


def main() -> NoReturn:
    # Imports make many objects and little garbage. Looking for it among them, then and at exit, slows every command.
    gc.set_threshold(50_000)
    try:
        sys.exit(run(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        gc.freeze()
