"""The command line: the only code that prints, prompts or exits.

Command modules import the rest of the package inside their functions, so that `--help` loads almost none of it.
"""

import sys
from collections.abc import Sequence
from typing import NoReturn


def run(arguments: Sequence[str]) -> int:
    """Run one command, and return its exit code."""
    import typer

    from jtmprog.cli.app import app
    from jtmprog.cli.output import Output, survive_any_console
    from jtmprog.errors import BadInput

    survive_any_console()
    try:
        code = app(list(arguments), prog_name="jtmprog", standalone_mode=False)
    except typer.TyperException as error:
        context = getattr(error, "ctx", None)
        hint = f"See `{context.command_path if context else 'jtmprog'} --help`."
        if message := error.format_message():
            Output(json_mode="--json" in arguments).fail(
                BadInput(message.rstrip(".?") + ".", kind="usage", hint=hint), {}, show_state=False
            )
        return BadInput.exit_code
    return code if isinstance(code, int) else 0


def main() -> NoReturn:
    try:
        sys.exit(run(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
