"""What every command shares: its options, its prompts, and the handling of its errors and exit code."""

import errno
import functools
import inspect
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from jtmprog.cli.help import PlainHelpCommand
from jtmprog.cli.output import Output, flush_output, output_error
from jtmprog.cli.stdin import stdin_exists, stdin_has_ended
from jtmprog.errors import BadInput, JtmprogError, PackState, Refused, Unsupported, as_error
from jtmprog.files.disk import located, read_input, write_output
from jtmprog.files.key_redaction import hide_keys
from jtmprog.files.size_limits import PIPED_LINE
from jtmprog.files.text import squash
from jtmprog.interrupt import handling_signals

T = TypeVar("T")

Yes = Annotated[bool, typer.Option("--yes", "-y", help="Do not ask before a step that cannot be undone.")]
Force = Annotated[bool, typer.Option("--force", help="Replace the output file if it exists.")]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Show what would change, and write nothing.")]
GoldenFile = Annotated[Path, typer.Argument(metavar="GOLDEN", help="The golden image.")]
OutputFile = Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="By default, stdout.")]
Records = Annotated[
    str | None, typer.Option("--records", envvar="JTMPROG_RECORDS", metavar="FILE", help="Where records go.")
]
Junit = Annotated[Path | None, typer.Option("--junit", metavar="FILE", help="Also write the result as JUnit XML.")]
Rework = Annotated[
    bool, typer.Option("--rework", help="Allow a barcode that has passed, or a pack with another identity.")
]
ReworkReason = Annotated[str, typer.Option("--reason", metavar="TEXT", help="Why it is reworked, for the record.")]
StageName = Annotated[
    str | None,
    typer.Option("--stage", metavar="board|pack|final", help="The stage to run. By default, the fixture's."),
]
OperatorName = Annotated[
    str, typer.Option("--operator", envvar="JTMPROG_OPERATOR", metavar="NAME", help="Who, for the record.")
]


def _option(name: str, kind: Any, metavar: str | None, text: str, *, lasting: bool = True) -> inspect.Parameter:
    flag = "--" + name.replace("_", "-")
    variable = f"JTMPROG_{name.upper()}" if lasting else None
    option = typer.Option(flag, envvar=variable, metavar=metavar, help=text, show_default=False)
    default = False if kind is bool else None
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, option])


_OPTIONS = {
    option.name: option
    for option in (
        _option("port", str | None, "PORT", "An adapter as `doctor` lists it; sim: or sim:FILE; or replay:FILE."),
        _option(
            "chip",
            str | None,
            "CHIP",
            "jtm6002, bq2060a or jt2002; or sbs, to read any smart battery. By default the image's, or the one found.",
        ),
        _option("bus", str | None, "BUS", "smbus (the default), swi or hdq16."),
        _option("eeprom_port", str | None, "PORT", "An adapter wired straight to the pack's EEPROM."),
        _option("keys", Path | None, "FILE", "The product's keys. The factory's are tried after them."),
        _option("profile", Path | None, "FILE", "Overrides parts of the chip's profile."),
        _option(
            "trace", Path | None, "FILE", "Log every transaction (.jsonl), or the single wire (.vcd).", lasting=False
        ),
        _option("allow_assumed", bool, None, "Run a procedure that is only assumed on real hardware.", lasting=False),
        _option(
            "serial", str | None, "BARCODE", "The pack's barcode. It opens a pack that has its own keys.", lasting=False
        ),
        _option("station", Path | None, "FILE", "The station file, with its fixtures and instruments."),
        _option("fixture", str | None, "NAME", "Which of the station's fixtures."),
        _option("records", str | None, "FILE", "Where the record of the change goes."),
        _option("operator", str | None, "NAME", "Who, for the record."),
        _option("reason", str | None, "TEXT", "Why, for the record.", lasting=False),
        _option("json", bool, None, "Print one JSON object and nothing else.", lasting=False),
    )
}
_RECORDING = ("records", "operator", "reason")
_READING_COMMANDS = ("info", "monitor", "diagnose")  # the only ones that take --chip sbs
PACK = tuple(name for name in _OPTIONS if name not in ("json", *_RECORDING))
CHANGE = (*PACK, *_RECORDING)  # of a bench command that changes a pack


class Run:
    """One command being run. Whatever is put in `result` goes into the JSON, on failure too."""

    def __init__(self, options: dict[str, Any]) -> None:
        self.options = options
        self.out = Output(json_mode=options["json"])
        self.result: dict[str, Any] = {}

    @property
    def pack_state(self) -> PackState | None:
        """None until a pack has been opened."""
        return None

    def located(self, path: Path) -> Path:
        """Return the path to read. Outside a checkout, `golden/NAME` is the example that ships with the tool."""
        found = located(path)
        if found != path:
            self.out.warn(f"There is no folder golden here, so this is the shipped example {path.name}.")
        return found

    def announce(self, *, simulated: bool) -> None:
        """Put `simulated` in the result, and print the SIMULATED notice if it applies."""
        self.result["simulated"] = simulated
        if simulated:
            self.out.say("SIMULATED: this is not a real pack.", "bold magenta")

    def verdict(self, outcome: str, *words: str) -> None:
        """Print the outcome, marked SIMULATED if it is."""
        marks = ["SIMULATED"] if self.result.get("simulated") else []
        self.out.verdict(outcome, "  ".join(filter(None, (*words, *marks))))

    def confirm(self, question: str, yes: bool) -> None:
        """Ask for a yes at the terminal, unless --yes was given. Anything else raises `Refused`."""
        if yes:
            return
        if not sys.stdin.isatty():
            raise Refused(f"{question} There is no terminal to ask at.", kind="not-confirmed", hint="Give --yes.")
        if _answer(f"{question} Type yes to go on: ").lower() not in ("y", "yes"):
            raise Refused("Not confirmed.", kind="not-confirmed")


def _answer(prompt: str) -> str:
    print(prompt, end="", file=sys.stderr, flush=True)
    line = sys.stdin.readline(PIPED_LINE.most + 1)
    PIPED_LINE.check(len(line), "The answer", "Give one answer on each line.")
    if not line:
        print(file=sys.stderr)
        raise _nobody_to_answer()
    return line.strip()


def _nobody_to_answer(message: str = "There is nobody to answer.") -> Refused:
    hint = "Give --ref, or name instruments in a station file."
    return Refused(message, kind="not-confirmed", hint=hint)


class Terminal:
    """Whoever runs the command, as the bench's operator. Questions go to stderr, so that --json stays clean."""

    @property
    def can_answer(self) -> bool:
        """Whether stdin is a terminal, or a pipe or file that may hold answers."""
        return stdin_exists()

    @functools.cached_property
    def _ended_before_first_question(self) -> bool:
        return stdin_has_ended()

    def expect_questions(self, missing: str) -> None:
        """Refuse now, before the pack is touched, if the input has already ended with no answer in it."""
        if self._ended_before_first_question:
            raise _nobody_to_answer(f"There is no {missing}, and nobody to answer: the input is empty.")

    def ask(self, question: str, read: Callable[[str], T]) -> T:
        while True:
            answer = _answer(f"{question}: ")
            try:
                return read(answer)
            except ValueError as error:
                self.tell(hide_keys(str(error), answer))

    def instruct(self, instruction: str) -> None:
        # A bare Enter will do, but a barcode will not.
        while _answer(f"{instruction}, then press Enter: ").lower() not in ("", "ok", "y", "yes"):
            pass

    def tell(self, message: str) -> None:
        print(message, file=sys.stderr)


@contextmanager
def bad_input(what: str = "") -> Iterator[None]:
    """Report a reader's `ValueError` as a mistake on the command line."""
    try:
        yield
    except ValueError as error:
        raise BadInput(f"{what}: {error}" if what else str(error)) from None


def deliver(run: Run, content: bytes, output: Path | None, force: bool) -> None:
    """Save what a command has made, or print it if no file is named."""
    if output is None:
        run.result["content"] = content.decode()
        run.out.say(content.decode().rstrip("\n"))
    else:
        write_output(output, content, force=force)
        run.result["file"] = str(output)
        run.out.say(f"Saved {output}.")


def command(
    app: typer.Typer, name: str, *shared: str, example: str
) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Register a function of `(run, ...)`, with --json and the named shared options added to its own.

    `run` is of the class that it is annotated with. `example` is what follows `jtmprog` on a command line, and is
    shown by --help.
    """

    def register(function: Callable[..., None]) -> Callable[..., None]:
        names = (*shared, "json")
        first, *own = inspect.signature(function).parameters.values()
        kind: type[Run] = first.annotation

        @functools.wraps(function)
        def wrapper(**arguments: Any) -> None:
            run = kind({option: arguments.pop(option) for option in names})
            raise typer.Exit(_finish(run, name, function, arguments))

        signature = inspect.Signature([*own, *(_OPTIONS[name] for name in names)])
        wrapper.__signature__ = signature  # type: ignore[attr-defined]
        wrapper.__annotations__ = {name: parameter.annotation for name, parameter in signature.parameters.items()}
        app.command(name, cls=PlainHelpCommand, epilog=f"Example: jtmprog {example}")(wrapper)
        return function

    return register


def _refuse_read_only_chip(chip: str) -> None:
    from jtmprog.profile import READ_ONLY_CHIP, READ_ONLY_REASON  # most `records` commands load no profile

    if squash(chip) == READ_ONLY_CHIP:
        raise Unsupported(READ_ONLY_REASON, hint="Name the pack's own chip, if it is one that jtmprog programs.")


def _finish(run: Run, name: str, function: Callable[..., None], arguments: dict[str, Any]) -> int:
    try:
        if run.options.get("chip") and name not in _READING_COMMANDS:
            _refuse_read_only_chip(run.options["chip"])
        with handling_signals():
            function(run, **arguments)
        run.out.succeed(run.result)
    except typer.Exit as ending:
        return ending.exit_code
    except (Exception, KeyboardInterrupt) as raised:
        error = _as_reported(raised)
        if isinstance(error, BadInput):
            _hide_keys_of_named_files(error, [*arguments.values(), *run.options.values()])
        if error.kind == "internal" and os.environ.get("JTMPROG_DEBUG"):
            raise
        if run.pack_state is not None:
            error.pack_state = run.pack_state
        run.out.fail(error, run.result, show_state="port" in run.options)
        return error.exit_code
    return 0


def _as_reported(raised: BaseException) -> JtmprogError:
    # EINVAL is a closed pipe on Windows, but only if the output fails again.
    if isinstance(raised, OSError) and raised.errno == errno.EINVAL and flush_output():
        return output_error(raised)
    return as_error(raised)


def _hide_keys_of_named_files(error: JtmprogError, arguments: Iterable[Any]) -> None:
    """Hide what may be a key in any file that the command line names, whichever reader quoted it."""
    for path in _named_paths(arguments):
        with suppress(OSError, ValueError, BadInput):
            if path.is_file():
                text = read_input(path).decode("latin-1").replace("\0", "")  # hex digits survive in any encoding
                error.message, error.hint = (hide_keys(each, text, str(path)) for each in (error.message, error.hint))


def _named_paths(arguments: Iterable[Any]) -> Iterator[Path]:
    for argument in arguments:
        if isinstance(argument, list):
            yield from _named_paths(argument)
        elif isinstance(argument, Path):
            yield argument
        elif isinstance(argument, str):
            yield Path(re.sub(r"^(?:sim|replay):|\?.*", "", argument))
