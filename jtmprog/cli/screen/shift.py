"""One shift of `line run`: on the operator's screen, or from a pipe with a line of output for each pack."""

import json
import queue
import sys
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import Any, TypeVar

from jtmprog.cli.common import Run
from jtmprog.cli.output import error_json
from jtmprog.cli.screen.keyboard import Entry, Keyboard, keys_at_once
from jtmprog.cli.screen.words import Words
from jtmprog.errors import Interrupted, PackFailed
from jtmprog.image.golden import Golden
from jtmprog.image.text import plain
from jtmprog.interrupt import checkpoint
from jtmprog.line.runner import Line, Result
from jtmprog.line.site import StationSite
from jtmprog.line.station import Station
from jtmprog.ports import PortSpec

_FRAME = 0.1
_NOTICE_LASTS = 8.0

T = TypeVar("T")


class Questions:
    """The fixtures' questions to the operator, one at a time. Only what is typed by hand can answer one."""

    def __init__(self, words: Words, notify: Callable[[str], None]) -> None:
        self.asking = ""
        self._words, self.notify = words, notify
        self._turn = threading.Lock()
        self._answers: queue.SimpleQueue[str] = queue.SimpleQueue()

    def takes(self, entry: Entry) -> bool:
        if self.asking and entry.by_hand:
            self._answers.put(plain(entry.text))
            return True
        return False

    def put(self, question: str, key: str, read: Callable[[str], T]) -> T:
        while not self._turn.acquire(timeout=_FRAME):
            checkpoint()
        try:
            self._answers, self.asking = queue.SimpleQueue(), f"{question}. {self._words(key)}"
            while True:
                checkpoint()
                try:
                    return read(self._answers.get(timeout=_FRAME))
                except queue.Empty:
                    continue
                except ValueError as error:
                    self.notify(str(error))
        finally:
            self.asking = ""
            self._turn.release()


class _OperatorAt:
    def __init__(self, fixture: str, questions: Questions) -> None:
        self._fixture, self._questions = fixture, questions

    def ask(self, question: str, read: Callable[[str], T]) -> T:
        return self._questions.put(f"{self._fixture}: {question}", "type", read)

    def instruct(self, instruction: str) -> None:
        def ok(typed: str) -> None:
            if typed.upper() != "OK":
                raise ValueError("Type OK when it is done.")

        self._questions.put(f"{self._fixture}: {instruction}", "type-ok", ok)

    def tell(self, message: str) -> None:
        self._questions.notify(f"{self._fixture}: {message}")


def result_json(result: Result, simulated: bool) -> dict[str, Any]:
    attempt = result.attempt
    return {
        "ok": result.outcome == "pass",
        "serial": result.barcode,
        "outcome": result.outcome,
        "fixture": result.fixture,
        "simulated": attempt.simulated if attempt else simulated,
        "record": attempt and attempt.id,
        "seconds": attempt.seconds if attempt else 0,
        "warnings": attempt.warnings if attempt else [],
        **({"error": error_json(result.error)} if result.error else {}),
    }


class Shift:
    def __init__(self, run: Run, words: Words, *, on_screen: bool) -> None:
        self._run, self._words, self._on_screen = run, words, on_screen
        self.questions = Questions(words, self.notify)
        self.exit_code = 0
        self.simulated = False
        self._notice, self._noticed = "", 0.0
        self._bell = False

    def notify(self, text: str) -> None:
        self._notice, self._noticed, self._bell = text, time.monotonic(), True
        if not self._on_screen:
            print(text, file=sys.stderr, flush=True)

    def on_notice(self, kind: str, subject: str) -> None:
        self.notify(self._words(kind, subject))

    def on_result(self, result: Result) -> None:
        error, words = result.error, self._words
        if error and self.exit_code != PackFailed.exit_code:
            self.exit_code = PackFailed.exit_code if result.outcome == "fail" else self.exit_code or error.exit_code
        if self._on_screen:
            self._bell = self._bell or error is not None
            if error and not result.fixture:
                self.notify(f"{words.advice(result)} {error.message}")
        elif self._run.out.json_mode:
            print(json.dumps(result_json(result, self.simulated)), flush=True)
        else:
            self._run.out.say(self.line_for(result))
        if result.attempt:
            self._run.out.warn(*result.attempt.warnings, defer=self._on_screen)

    def line_for(self, result: Result) -> str:
        error, words = result.error, self._words
        label = dict.fromkeys((Words("en")(result.outcome), words(result.outcome)))
        parts = [*label, result.barcode, result.fixture and f"[{result.fixture}]", "SIMULATED" * self.simulated]
        parts += [f"{error.message} {words.advice(result)} (pack {error.pack_state})"] if error else []
        return "  ".join(filter(None, parts))

    def work(self, line: Line) -> None:
        keyboard, entries = Keyboard(), queue.SimpleQueue[Entry | None]()

        def listen() -> None:
            with suppress(OSError):
                for entry in keyboard.entries():
                    entries.put(entry)
            entries.put(None)

        with ExitStack() as stack:
            stack.enter_context(line.running())
            self.simulated = line.simulated
            draw = self._open_screen(line, keyboard, stack) if self._on_screen else None
            threading.Thread(target=listen, daemon=True, name="scanner").start()
            ended = False
            while not line.stop.is_set() and not (ended and line.drained()):
                with suppress(queue.Empty):
                    entry = entries.get(timeout=_FRAME / (5 if ended else 1))
                    if entry is None:
                        ended = True
                    elif not self.questions.takes(entry):
                        line.scan(entry.text, entry.when)
                if draw:
                    draw()

    def _open_screen(self, line: Line, keyboard: Keyboard, stack: ExitStack) -> Callable[[], None]:
        from rich.live import Live

        from jtmprog.cli.screen.tiles import Screen

        console, screen = self._run.out.console, Screen(line, self._words)
        stack.enter_context(keys_at_once())
        live = stack.enter_context(Live(console=console, screen=True, auto_refresh=False))

        def draw() -> None:
            screen.notice = self._notice if time.monotonic() - self._noticed < _NOTICE_LASTS else ""
            live.update(screen.render(*console.size, self.questions.asking, keyboard.typed), refresh=True)
            if self._bell:
                self._bell = False
                console.file.write("\a")

        return draw


def work_shift(
    run: Run, golden: Golden, station: Station, ports: PortSpec, records: str | None, operator: str, *, rework: bool
) -> int:
    """Returns the exit code."""
    words, attended = Words(station.language), sys.stdin.isatty()
    on_screen = attended and sys.stdout.isatty() and not run.out.json_mode
    shift = Shift(run, words, on_screen=on_screen)
    with StationSite(station).ledger(records) as ledger:
        line = Line(
            golden,
            station,
            ports,
            ledger,
            shift.on_result,
            shift.on_notice,
            operator_name=operator,
            rework=rework,
            queue_scans=not attended,
            operator_at=lambda fixture: _OperatorAt(fixture, shift.questions) if on_screen else None,
        )
        try:
            shift.work(line)
        except KeyboardInterrupt:
            shift.exit_code = Interrupted.exit_code
    for result in (fixture.tile.result for fixture in line.fixtures.values()) if on_screen else ():
        if result and result.error:  # the screen is gone, and the pack is still on its fixture
            run.out.say(shift.line_for(result))
    run.out.warn(*(f"{barcode} has passed at more than one station." for barcode in ledger.duplicates))
    counts, share = line.shift.outcomes, line.shift.yield_share
    summary = words(
        "shift",
        line.shift.packs,
        counts["pass"],
        counts["fail"],
        counts["error"],
        "-" if share is None else f"{share:.1%}",
        line.shift.per_hour,
    )
    print(summary + "   SIMULATED" * shift.simulated, file=sys.stderr)
    if line.failure:
        print(f"error: The line has stopped. {line.failure}", file=sys.stderr)
        sys.stdout.flush()  # raises here, and not as Python exits, if its reader has gone
        return line.failure.exit_code
    return shift.exit_code
