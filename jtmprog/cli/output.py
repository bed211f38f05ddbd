"""Prints a command's results: as text for a person, or with --json as one object for a script."""

import codecs
import errno
import io
import json
import os
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any

from jtmprog.errors import JtmprogError, PackFailed, PackState, as_error

if TYPE_CHECKING:
    from rich.console import Console

    from jtmprog.measure import Measurement
    from jtmprog.records.model import Step

_STATUS = {"passed": "ok", "failed": "FAILED"}
_PLAINER = {"Ω": "ohm", "µ": "u", "μ": "u", "°": "deg", "±": "+/-", "Δ": "d", "█": "#", "░": ".", "…": "..."}
STATES = {
    PackState.UNTOUCHED: "nothing in it was changed",
    PackState.PARTLY_WRITTEN: "do not ship it; run again to finish it",
    PackState.WRITTEN: "written and read back, and not sealed",
    PackState.SEALED: "the seal was confirmed",
    PackState.UNKNOWN: "do not ship it; run again to find out",
}
STYLES = {
    "pass": "bold white on green",
    "fail": "bold white on red",
    "error": "bold black on yellow",
    "aborted": "bold black on yellow",
}


def _plainer(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(_PLAINER.get(character, "?") for character in error.object[error.start : error.end]), error.end


def survive_any_console() -> None:
    """Make a GBK or cp1252 console substitute what it cannot show, and send UTF-8 to a pipe or file."""
    codecs.register_error("jtmprog", _plainer)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING", "").partition(":")[0]
            stream.reconfigure(encoding=stream.encoding if chosen else "utf-8", errors="jtmprog")


def flush_output() -> OSError | None:
    """Flush stdout and stderr, and return the first failure.

    A stream that fails is redirected to the null device. Otherwise Python would fail on it again as it exits.
    """
    failure = None
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError as error:
            failure = failure or error
            with suppress(OSError), open(os.devnull, "wb") as null:  # noqa: PTH123
                os.dup2(null.fileno(), stream.fileno())
    return failure


def output_error(raised: OSError) -> JtmprogError:
    """Convert a failed write to stdout or stderr. Windows reports a closed pipe as EINVAL."""
    return as_error(BrokenPipeError() if raised.errno == errno.EINVAL else raised)


def error_json(error: JtmprogError) -> dict[str, str]:
    """Return an error as `--json` prints it."""
    return {"kind": error.kind, "message": str(error), "pack_state": error.pack_state}


def harmless(text: str) -> str:
    """Replace control codes, which must not reach the terminal from a scanner, a file or a pack."""
    return text if text.isprintable() else "".join(c if c.isprintable() or c == "\n" else "?" for c in text)


def _amount(value: float | None, unit: str, sign: str = "") -> str:
    return "" if value is None else f"{value:{sign}g} {unit}".rstrip()


def _error_cells(m: "Measurement") -> list[str]:
    limit = "" if m.high is None else f"±{_amount(m.high, m.unit)}"
    return [_amount(m.reference, m.unit), _amount(m.before, m.unit, "+"), _amount(m.value, m.unit, "+"), limit]


def _value_cells(m: "Measurement") -> list[str]:
    if not m.unit and m.value in (0, 1) and m.low == m.high and m.low is not None:
        return ["yes" if m.value else "no", "yes" if m.low else "no"]
    return [_amount(m.value, m.unit), _limits(m)]


def _limits(m: "Measurement") -> str:
    low = _amount(m.low, m.unit)
    high = _amount(m.high, m.unit)
    if low and high:
        return high if low == high else f"{m.low:g} to {high}"
    if low:
        return f"at least {low}"
    return f"at most {high}" if high else ""


def _remark(m: "Measurement") -> str:
    verdict = {True: "ok", False: "OUT OF LIMITS", None: ""}[m.passed]
    return f"{verdict} ({m.note})".lstrip() if m.note else verdict


class Output:
    """One command's output. In JSON mode it prints nothing but the final object."""

    def __init__(self, *, json_mode: bool) -> None:
        self.json_mode = json_mode
        self.quiet = False  # stdout carries data, so nothing else may go there
        self.warnings: list[str] = []
        self._warned = 0

    @cached_property
    def console(self) -> "Console":
        from rich.console import Console

        return Console(markup=False, highlight=False, emoji=False)

    def say(self, text: str = "", style: str = "") -> None:
        """Print a line for a person."""
        if self.json_mode or self.quiet:
            return
        if style and sys.stdout.isatty():
            self.console.print(harmless(text), style=style, soft_wrap=True)
        else:
            print(harmless(text), flush=True)

    def warn(self, *messages: str, defer: bool = False) -> None:
        """Print each warning once. A deferred one is printed with the next that is not."""
        self.warnings += [message for message in dict.fromkeys(messages) if message and message not in self.warnings]
        if not defer and not self.json_mode:
            for message in self.warnings[self._warned :]:
                print(f"warning: {harmless(message)}", file=sys.stderr)
            self._warned = len(self.warnings)

    def table(self, heading: Sequence[str], rows: Iterable[Sequence[str]], styles: Iterable[str] = ()) -> None:
        """Print plain columns that are never cut short, and that a script can split."""
        lines = [heading, *rows]
        widths = [max(len(line[column]) for line in lines) for column in range(len(heading))]
        each_style = iter(["bold", *styles])
        for line in lines:
            text = "  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True))
            self.say(text.rstrip(), next(each_style, ""))

    def step(self, step: "Step", *, beginning: bool) -> None:
        """Print a step as it ends, and on a terminal also as it begins."""
        if not beginning:
            line = f"  {step.name:<16}{_STATUS.get(step.status, step.status):<8}{step.seconds:6.2f} s  {step.detail}"
            self.say(line.rstrip(), "red" if step.status == "failed" else "")
        elif sys.stdout.isatty() and not self.json_mode:
            print(f"  {step.name:<16}...", end="\r", flush=True)

    def measurements(self, measurements: "Sequence[Measurement]") -> None:
        """Print measurements. Errors against a reference get their own table."""
        errors = [each for each in measurements if each.reference is not None]
        others = [each for each in measurements if each.reference is None]
        for group, cells, heading in (
            (errors, _error_cells, ("channel", "reference", "error before", "error after", "limit", "")),
            (others, _value_cells, ("measurement", "value", "limits", "")),
        ):
            if group:
                rows = [[each.name, *cells(each), _remark(each)] for each in group]
                self.table(heading, rows, ("red" if each.passed is False else "" for each in group))

    def verdict(self, outcome: str, text: str) -> None:
        """Print the outcome, on a terminal as a coloured banner."""
        line = f"  {outcome.upper()}  {text}  "
        for each in (" " * len(line), line, " " * len(line)) if sys.stdout.isatty() else (line.strip(),):
            self.say(each, STYLES[outcome])

    def succeed(self, result: dict[str, Any]) -> None:
        """In JSON mode, print the result."""
        if self.json_mode:
            print(json.dumps({"ok": True, **result, "warnings": self.warnings}), flush=True)

    def fail(self, error: JtmprogError, result: dict[str, Any], *, show_state: bool) -> None:
        """Report an error. If stdout cannot take the JSON, the error goes to stderr as text."""
        lines = [f"error: {line}" for line in error.message.splitlines()]
        try:
            self.warn(*error.warnings)
            if self.json_mode:
                failure = {**result, "ok": False, "warnings": self.warnings, "error": error_json(error)}
                print(json.dumps(failure), flush=True)
                return
        except OSError as raised:
            lines = list(dict.fromkeys([*lines, f"error: {output_error(raised).message}"]))
        if error.hint:
            lines.append(error.hint)
        if show_state:
            # Running again does not fix a pack that is at fault.
            advice = STATES[error.pack_state]
            if isinstance(error, PackFailed) and error.pack_state == PackState.PARTLY_WRITTEN:
                advice = "do not ship it"
            lines.append(f"Pack state: {error.pack_state} ({advice}).")
        with suppress(OSError):
            print(harmless("\n".join(lines)), file=sys.stderr)
