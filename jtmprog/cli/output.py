"""Printing: for a person, or with --json one object for a script."""

import codecs
import io
import json
import sys
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from jtmprog.errors import JtmprogError, PackState

if TYPE_CHECKING:
    from rich.console import Console

    from jtmprog.measure import Measurement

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
    """A GBK or cp1252 console gets a plainer spelling of what it cannot show."""
    codecs.register_error("jtmprog", _plainer)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="jtmprog")


def error_json(error: JtmprogError) -> dict[str, str]:
    return {"kind": error.kind, "message": str(error), "pack_state": error.pack_state}


def harmless(text: str) -> str:
    """Text from a scanner, a file or a pack must not reach the terminal as control codes."""
    return text if text.isprintable() else "".join(c if c.isprintable() or c == "\n" else "?" for c in text)


class Output:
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
        if self.json_mode or self.quiet:
            return
        if style and sys.stdout.isatty():
            self.console.print(harmless(text), style=style, soft_wrap=True)
        else:
            print(harmless(text), flush=True)

    def warn(self, *messages: str, defer: bool = False) -> None:
        """Each is given once. One that is deferred is shown with the next that is not."""
        self.warnings += [message for message in dict.fromkeys(messages) if message and message not in self.warnings]
        if not defer and not self.json_mode:
            for message in self.warnings[self._warned :]:
                print(f"warning: {harmless(message)}", file=sys.stderr)
            self._warned = len(self.warnings)

    def table(self, heading: Sequence[str], rows: Iterable[Sequence[str]], styles: Iterable[str] = ()) -> None:
        """Plain columns that are never cut short, and that a script can split."""
        lines = [heading, *rows]
        widths = [max(len(line[column]) for line in lines) for column in range(len(heading))]
        each_style = iter(["bold", *styles])
        for line in lines:
            text = "  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True))
            self.say(text.rstrip(), next(each_style, ""))

    def measurements(self, measurements: "Sequence[Measurement]") -> None:
        def amount(value: float | None, unit: str, sign: str = "") -> str:
            return "" if value is None else f"{value:{sign}g} {unit}".rstrip()

        verdicts = {True: "ok", False: "OUT OF LIMITS", None: ""}
        errors = [each for each in measurements if each.reference is not None]
        others = [each for each in measurements if each.reference is None]
        for group, heading in (
            (others, ("measurement", "value", "limits", "")),
            (errors, ("channel", "reference", "error before", "error after", "limit", "")),
        ):
            rows = []
            for m in group:
                verdict = " ".join(filter(None, (verdicts[m.passed], m.note and f"({m.note})")))
                if m.reference is not None:
                    cells = [
                        amount(m.reference, m.unit),
                        amount(m.before, m.unit, "+"),
                        amount(m.value, m.unit, "+"),
                        "±" + amount(m.high, m.unit),
                    ]
                elif m.unit:
                    cells = [
                        amount(m.value, m.unit),
                        f"{amount(m.low, '')} to {amount(m.high, m.unit)}" if m.high is not None else "",
                    ]
                else:
                    cells = ["yes" if m.value else "no", "yes" if m.low else "no"]
                rows.append([m.name, *cells, verdict])
            if rows:
                self.table(heading, rows, ("red" * (m.passed is False) for m in group))

    def verdict(self, outcome: str, text: str) -> None:
        line = f"  {outcome.upper()}  {text}  "
        for each in (" " * len(line), line, " " * len(line)) if sys.stdout.isatty() else (line.strip(),):
            self.say(each, STYLES[outcome])

    def succeed(self, result: dict[str, Any]) -> None:
        if self.json_mode:
            print(json.dumps({"ok": True, **result, "warnings": self.warnings}), flush=True)

    def fail(self, error: JtmprogError, result: dict[str, Any], *, show_state: bool) -> None:
        self.warn(*error.warnings)
        if self.json_mode:
            print(
                json.dumps({**result, "ok": False, "warnings": self.warnings, "error": error_json(error)}), flush=True
            )
            return
        lines = [f"error: {line}" for line in error.message.splitlines()] + [error.hint] * bool(error.hint)
        lines += [f"Pack state: {error.pack_state} ({STATES[error.pack_state]})."] * show_state
        print(harmless("\n".join(lines)), file=sys.stderr)
