"""The main loop of `line run`: feeds scans to the line, and shows results on the screen or as lines of text."""

import json
import queue
import sys
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import TYPE_CHECKING, Any

from jtmprog.cli.common import Run
from jtmprog.cli.output import error_json, harmless
from jtmprog.cli.screen import terminal
from jtmprog.cli.screen.keyboard import QUIET, Keyboard, KeyboardEntry, PipedInput
from jtmprog.cli.screen.questions import OperatorAt, Questions
from jtmprog.cli.screen.words import LONGEST_ADVICE, Words
from jtmprog.errors import BadInput, Interrupted, PackFailed
from jtmprog.files.key_redaction import could_be_key
from jtmprog.files.text import plain
from jtmprog.golden import Golden
from jtmprog.golden.components import pack_pattern
from jtmprog.line.dispatcher import Line
from jtmprog.line.results import Result
from jtmprog.ports import PortSpec
from jtmprog.station.station import Station

if TYPE_CHECKING:
    from jtmprog.cli.screen.layout import Screen

_FRAME = 0.1
_NOTICE_LASTS = 20.0  # or until the next scan

# A pipe is read only as fast as its scans are worked on, so that an endless one cannot fill the memory.
_MOST_CHUNKS = 1024
_MOST_WAITING_SCANS = 1000

Heard = queue.Queue[tuple[bytes | None, float]]  # None is the end of the input


def is_on_screen(run: Run) -> bool:
    """Return whether the operator's full screen can be shown."""
    return terminal.has_terminal() and sys.stdout.isatty() and not run.out.json_mode


def _warnings_of(result: Result) -> list[str]:
    found = list(result.attempt.warnings) if result.attempt else []
    if result.error:
        found += [each for each in result.error.warnings if each not in found]
    return found


def result_json(result: Result, simulated: bool) -> dict[str, Any]:
    """Return one pack's result as `--json` prints it."""
    attempt = result.attempt
    found: dict[str, Any] = {
        "ok": result.outcome == "pass",
        "serial": result.barcode,
        "outcome": result.outcome,
        "fixture": result.fixture,
        "simulated": attempt.simulated if attempt else simulated,
        "record": attempt and attempt.id,
        "seconds": attempt.seconds if attempt else 0,
        "warnings": _warnings_of(result),
    }
    if result.error:
        found["error"] = error_json(result.error)
    return found


def _listen(heard: Heard) -> None:
    """Timestamp the input in a separate thread, so that drawing the screen does not distort the keys' timing."""
    with suppress(OSError):
        for chunk in terminal.chunks():
            heard.put((chunk, time.monotonic()))
    heard.put((None, time.monotonic()))


def _entries(heard: Heard, keys: Keyboard | PipedInput) -> list[KeyboardEntry]:
    """Wait briefly for input, and return the entries that are complete."""
    wait = QUIET / 2
    while True:
        now = time.monotonic()
        try:
            chunk, when = heard.get(timeout=wait)
        except queue.Empty:
            return keys.take(now)
        if chunk is None:
            keys.close(when)
        else:
            keys.feed(chunk, when)
        if isinstance(keys, PipedInput):
            return keys.take(now)
        wait = 0


class Shift:
    """The input and output of one `line run`, and its exit code so far."""

    def __init__(self, run: Run, words: Words) -> None:
        self._run = run
        self._words = words
        self.on_screen = is_on_screen(run)
        self.questions = Questions(words, self.notify)
        self.exit_code = 0
        self.simulated = False
        self._notice = ""
        self._noticed = 0.0
        self._bell = False

    @property
    def wiring(self) -> dict[str, Any]:
        """The arguments that connect a `Line` to this input and output."""
        return {
            "on_result": self.on_result,
            "on_notice": self.on_notice,
            "queue_scans": not terminal.has_terminal(),
            "operator_at": lambda fixture: OperatorAt(fixture, self.questions) if self.on_screen else None,
        }

    def notify(self, text: str) -> None:
        """Show a notice, with a bell."""
        self._notice = text
        self._noticed = time.monotonic()
        self._bell = True
        if not self.on_screen:
            print(harmless(text), file=sys.stderr, flush=True)

    def on_notice(self, kind: str, subject: str) -> None:
        self.notify(self._words(kind, subject))

    def on_result(self, result: Result) -> None:
        """Show a result, and update the exit code."""
        if result.outcome == "fail":
            self.exit_code = PackFailed.exit_code
        elif result.error and not self.exit_code:
            self.exit_code = result.error.exit_code
        if self.on_screen:
            self._call_attention(result)
        elif self._run.out.json_mode:
            print(json.dumps(self._json_for(result)), flush=True)
        else:
            self._run.out.say(self._line_for(result))
        if not self._run.out.json_mode:
            self._run.out.warn(*_warnings_of(result), defer=self.on_screen)

    def _call_attention(self, result: Result) -> None:
        if result.error is None:
            return
        self._bell = True
        if not result.fixture:
            self.notify(f"{self._words.advice(result)} {result.error}")
        elif result.error.kind == "hook-refused" and len(result.error.message) > LONGEST_ADVICE:
            self.notify(f"{result.fixture}: {result.error.message}")  # its tile may not hold all of it
        elif result.error.warnings:
            self.notify(f"{result.fixture}: {' '.join(result.error.warnings)}")

    def _json_for(self, result: Result) -> dict[str, Any]:
        return result_json(result, self.simulated)

    def _line_for(self, result: Result) -> str:
        error = result.error
        words = self._words
        parts = [*dict.fromkeys((Words("en")(result.outcome), words(result.outcome))), result.barcode]
        if result.fixture:
            parts.append(f"[{result.fixture}]")
        if self.simulated:
            parts.append("SIMULATED")
        if error:
            said = str(error) if error.kind == "bad-barcode" else error.message
            parts.append(" ".join(dict.fromkeys((said, words.advice(result), f"(pack {error.pack_state})"))))
        return "  ".join(filter(None, parts)).replace("\n", " ")

    def work(self, line: Line) -> None:
        """Feed the input to the line until it ends, or until Ctrl-C."""
        try:
            self._feed(line)
        except KeyboardInterrupt:
            self.exit_code = Interrupted.exit_code

    def _begin(self) -> None:
        """Print what comes before the first scan. A line has nothing."""

    def _feed(self, line: Line) -> None:
        endings = b"\r\n" if line.station.spec.scanner.gs == "\t" else b"\r\n\t"
        heard = Heard(_MOST_CHUNKS)
        with ExitStack() as stack:
            stack.enter_context(line.running())
            self.simulated = line.simulated
            self._warn(line.warnings())
            self._begin()
            keys: Keyboard | PipedInput = PipedInput(endings)
            if terminal.has_terminal():
                keys = Keyboard(line.is_label, endings)
                stack.enter_context(terminal.keys_at_once(echo=not self.on_screen))
            threading.Thread(target=_listen, args=(heard,), daemon=True, name="scanner").start()
            draw = self._open_screen(line, keys, stack) if self.on_screen else None
            while not line.stop.is_set() and not (keys.ended and line.drained()):
                self._take_input(line, heard, keys)
                if draw:
                    draw()

    def _take_input(self, line: Line, heard: Heard, keys: Keyboard | PipedInput) -> None:
        waiting = sum(fixture.scans.qsize() for fixture in line.fixtures.values())
        if waiting > _MOST_WAITING_SCANS and not line.drained():
            time.sleep(_FRAME)
            return
        try:
            entries = _entries(heard, keys)
        except BadInput as error:
            line.refuse("", error)
            entries = keys.take(time.monotonic())
        for entry in entries:
            self._enter(line, entry)

    def _enter(self, line: Line, entry: KeyboardEntry) -> None:
        self._notice = ""
        if self.questions.takes(entry):
            return
        if _is_stray_key(line, entry.text):
            message = "A scan fits none of this product's patterns. It could be a key, so it is not shown."
            line.refuse("", BadInput(message, kind="bad-barcode"))
        elif entry.broken:
            message = f"The scan {entry.text[:40]!r} came in pieces: the scanner stalled, or a key was knocked."
            line.refuse(entry.text, BadInput(message, kind="broken-scan"))
        else:
            line.scan(entry.text, entry.when)

    def _warn(self, warnings: list[str]) -> None:
        """Print the line's own warnings. With --json they go to stderr, since stdout has only the packs' objects."""
        out = self._run.out
        if not out.json_mode:
            out.warn(*warnings)
            return
        for each in warnings:
            if each not in out.warnings:
                print(f"warning: {harmless(each)}", file=sys.stderr)
        out.warn(*warnings)

    def _new_screen(self, line: Line) -> "Screen":
        from jtmprog.cli.screen.layout import Screen  # rich is slow to load, and a pipe has no use for it

        return Screen(line, self._words)

    def _open_screen(self, line: Line, keys: Keyboard | PipedInput, stack: ExitStack) -> Callable[[], None]:
        console = self._run.out.console
        screen = self._new_screen(line)
        show = stack.enter_context(screen.shown_on(console))
        drawn = 0.0

        def draw() -> None:
            nonlocal drawn
            if time.monotonic() - drawn < _FRAME:
                return
            screen.notice = self._notice if time.monotonic() - self._noticed < _NOTICE_LASTS else ""
            show(screen.render(*console.size, self.questions.asking, keys.typed))
            drawn = time.monotonic()
            if self._bell:
                self._bell = False
                console.file.write("\a")

        return draw

    def _summary(self, line: Line) -> str:
        return self._words.count(line.shift)

    def finish(self, line: Line) -> int:
        """Print the unfinished business and the shift's counters, and return the exit code."""
        for fixture in line.fixtures.values():
            result = fixture.tile.result
            if self.on_screen and result and result.error:  # the screen is gone, and the pack is still on its fixture
                self._run.out.say(self._line_for(result))
        self._warn([*line.warnings(), *_left_undone(line)])
        summary = self._summary(line)
        print(f"{summary}   SIMULATED" if self.simulated else summary, file=sys.stderr)
        if line.failure:
            print(f"error: The line has stopped. {line.failure}", file=sys.stderr)
            return line.failure.exit_code
        return self.exit_code


def _is_stray_key(line: Line, text: str) -> bool:
    """Return whether a scan that would be refused could be a key. An image without a pattern takes any barcode."""
    if not could_be_key(text) or not pack_pattern(line.golden.plan):
        return False
    return not line.is_label(text) and not line.golden.kinds_of_label(plain(text))


def _left_undone(line: Line) -> list[str]:
    ledger = line.ledger
    found = [f"{barcode} has passed at more than one station." for barcode in ledger.duplicates]
    if ledger.backlog:
        found.append(f"{ledger.backlog} record(s) are yet to be forwarded. {ledger.outage}".rstrip())
    left = [scan.barcode for fixture in line.fixtures.values() for scan in fixture.waiting]
    if left:
        found.append(f"{len(left)} scan(s) were not worked on, such as {left[0]}.")
    return found


def work_shift(
    run: Run,
    golden: Golden,
    station: Station,
    ports: PortSpec,
    records: str | None,
    operator: str,
    *,
    rework: bool,
    reason: str = "",
    stage: str | None = None,
) -> int:
    """Run the line until its input ends or it is stopped, and return the exit code."""
    shift = Shift(run, Words(station.spec.language))
    with station.ledger(records) as ledger:
        line = Line(
            golden,
            station,
            ports,
            ledger,
            operator_name=operator,
            stage=stage,
            rework=rework,
            reason=reason,
            **shift.wiring,
        )
        shift.work(line)
    return shift.finish(line)
