"""The command line: the only code that prints, prompts or exits."""

import sys
from collections.abc import Sequence
from typing import NoReturn


def run(arguments: Sequence[str]) -> int:
    """Run one command, and return its exit code."""
    from jtmprog.cli.app import invoke  # only now, so that `main` sees a Ctrl-C during the imports

    return invoke(arguments)


def main() -> NoReturn:
    try:
        sys.exit(run(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
