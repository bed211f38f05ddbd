"""The tree of commands. A command's file is imported only when it is used, so that `--help` starts quickly."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from jtmprog import __version__
from jtmprog.cli.help import PlainHelpCommand, PlainHelpGroup
from jtmprog.cli.output import Output, flush_output, output_error, survive_any_console
from jtmprog.errors import BadInput


@dataclass(frozen=True)
class CommandEntry:
    """A command that one file in `commands/` defines, or a group that holds all the commands of its files."""

    name: str
    files: tuple[str, ...]
    summary: str
    is_group: bool = False

    def load(self) -> Any:
        group = typer.Typer(
            name=self.name, help=self.summary, no_args_is_help=True, add_completion=False, cls=PlainHelpGroup
        )
        for file in self.files:
            group.add_typer(import_module(f"jtmprog.cli.commands.{file}").app)
        loaded = typer.main.get_group(group)
        return loaded if self.is_group else loaded.commands[self.name]


def _command(name: str, file: str, summary: str) -> CommandEntry:
    return CommandEntry(name, (file,), summary)


def _group(name: str, summary: str, *files: str) -> CommandEntry:
    return CommandEntry(name, files, summary, is_group=True)


COMMANDS = {
    "On the line": (
        _group("line", "Run a production line.", "line"),
        _command("program", "program", "The whole job for one pack."),
        _command("verify", "verify", "Compare a pack with a golden image."),
        _group("records", "Find, export, report on and forward the records.", "records"),
        _group("study", "Find out whether a bench can measure what it judges.", "study_run", "study"),
    ),
    "Writing golden images": (
        _group(
            "golden",
            "Write, check, compare and convert golden images.",
            "golden",
            "golden_convert",
            "golden_fit",
            "golden_sign",
        ),
        _group("keys", "Make a product's keys, and keys for signing.", "keys"),
        _group("sim", "Make and inspect simulated packs, for --port sim:FILE.", "sim"),
    ),
    "At the bench, one step at a time": (
        _command("info", "pack", "Show the pack's identity, state and readings."),
        _command("monitor", "monitor", "Show readings as they change."),
        _group("df", "Read and write the data flash or EEPROM.", "df"),
        _group("cal", "Calibrate the gauge against a reference.", "cal"),
        _group("mfg-block", "Read and write the manufacturer's data.", "mfg_block"),
        _command("unseal", "pack", "Open a sealed pack."),
        _command("seal", "pack", "Seal the pack as it is."),
        _command("reset", "pack", "Restart the gauge."),
        _command("auth", "pack", "Check the pack's SHA-1 key."),
        _command("led", "pack", "Light every LED (JT2002)."),
        _group("protect", "Look up and test protection ICs.", "protect"),
    ),
    "Setting up and finding faults": (
        _command("doctor", "doctor", "List the adapters, and say what answers."),
        _command("bring-up", "bring_up", "Find out how a first chip differs from its profile."),
        _command("qualify", "qualify", "Show on a bare board that an image does what it says."),
        _command("diagnose", "diagnose", "Say what is wrong with a returned pack."),
        _group("raw", "Send any command or subcommand, by name or number.", "raw"),
    ),
}
_ENTRIES = {entry.name: entry for entries in COMMANDS.values() for entry in entries}


class _Lazy(PlainHelpGroup):
    """The top group. It lists placeholders that have only a summary, and loads the command that is asked for."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        for panel, entries in COMMANDS.items():
            for entry in entries:
                self.add_command(PlainHelpCommand(entry.name, help=entry.summary, rich_help_panel=panel))

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        if args and args[0] in _ENTRIES:
            self.add_command(_ENTRIES[args[0]].load(), args[0])
        return super().resolve_command(ctx, args)


app = typer.Typer(
    help="Program, calibrate, verify and seal battery packs.",
    epilog="Try it: jtmprog program golden/jtm6002-1s.yaml --port sim: --serial DEMO-0001",
    cls=_Lazy,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"jtmprog {__version__}")
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    return


def invoke(arguments: Sequence[str]) -> int:
    """Run one command line, and return its exit code."""
    survive_any_console()
    try:
        code = _dispatch(arguments)
    except (OSError, SystemExit) as raised:
        # A command reports its own errors, so this is from --help or --version. Typer exits on a closed pipe.
        cause = raised if isinstance(raised, OSError) else raised.__context__
        if not isinstance(cause, OSError):
            raise
        code = _report_output_failure(cause)
    failure = flush_output()
    return _report_output_failure(failure) if failure and not code else code


def _report_output_failure(failure: OSError) -> int:
    error = output_error(failure)
    Output(json_mode=False).fail(error, {}, show_state=False)
    return error.exit_code


def _dispatch(arguments: Sequence[str]) -> int:
    try:
        code = app(list(arguments), prog_name="jtmprog", standalone_mode=False)
    except typer.TyperException as error:
        context = getattr(error, "ctx", None)
        hint = f"See `{context.command_path if context else 'jtmprog'} --help`."
        message = error.format_message()
        if message:
            usage = BadInput(message.rstrip(".?") + ".", kind="usage", hint=hint)
            Output(json_mode="--json" in arguments).fail(usage, {}, show_state=False)
        return BadInput.exit_code
    return code if isinstance(code, int) else 0


def every_command() -> dict[str, Any]:
    """Load every command, and return them by full name, such as `df read`."""
    found: dict[str, Any] = {}
    for name, entry in _ENTRIES.items():
        loaded = entry.load()
        if isinstance(loaded, TyperGroup):
            found |= {f"{name} {each}": command for each, command in loaded.commands.items()}
        else:
            found[name] = loaded
    return found
