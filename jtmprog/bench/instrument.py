"""One SCPI instrument: its connection, which fixtures take turns at, and getting it back when it is lost."""

import threading
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TypeVar

from jtmprog.bench import syntax
from jtmprog.bench.instrument_spec import InstrumentSpec
from jtmprog.bench.link import InstrumentLink, Lost, open_link
from jtmprog.clock import Clock
from jtmprog.errors import InstrumentError
from jtmprog.interrupt import uninterrupted

T = TypeVar("T")

_TRIES = 3
_PAUSE = 0.5  # seconds between calls on an instrument that is starting up
_BRIEF = 0.2  # of the time-out, for a query that may never be answered
_LONGEST_QUEUE = 32
_POWER_ON = 0x80  # in IEEE 488.2's standard event register


class Rejected(InstrumentError):
    """The instrument's error queue had an entry."""


class _Unreachable(Lost):
    """It could not even be greeted."""


class _Unanswered(Lost):
    """A query that it has never answered, and may not have."""


class Instrument:
    def __init__(self, name: str, spec: InstrumentSpec) -> None:
        self.name, self.spec = name, spec
        self.commands = spec.all_commands()
        self.identity = ""
        self.lock = threading.RLock()
        self.connections = 0  # what was set up over an earlier one cannot be relied on
        self.restarts = 0
        self.configured: list[str] = []  # the lines that a meter was last configured by
        self.lacks: set[str] = set()  # the queries and commands that it has turned out not to have
        self._link: InstrumentLink | None = None
        self._working = self._was_up = self._repeating = False
        self._stranger = ""
        self._answers: set[str] = set()
        self._taken: set[str] = set()
        self._missed: Counter[str] = Counter()

    def attempt(self, clock: Clock, work: Callable[[], T]) -> T:
        """Do `work` with no other fixture in between. If it is `Lost`, connect and set up again, and repeat it."""
        with self.lock:
            if self._working:
                return work()  # part of a larger piece of work, which must be repeated whole
            self._missed.clear()
            self._repeating = False
            tries, patience = _TRIES, self.spec.restart_time
            while True:
                began = clock.now()
                try:
                    return self._once(work)
                except _Unanswered:
                    continue
                except Lost as lost:
                    self._repeating = True
                    if isinstance(lost, _Unreachable) and self._was_up and patience > 0:
                        clock.sleep(_PAUSE)
                        patience -= clock.now() - began
                        continue
                    tries -= 1
                    if not tries:
                        self._was_up = not isinstance(lost, _Unreachable)  # the next pack need not wait for it again
                        raise InstrumentError(f"{self.name} at {self.spec.resource} {lost}.") from None

    def _once(self, work: Callable[[], T]) -> T:
        with uninterrupted():
            self._working = True
            try:
                if self._link is None:
                    self._connect()
                return work()
            except Exception:
                self._drop()  # or a late answer would be taken for the next reading
                raise
            finally:
                self._working = False

    def _connect(self) -> None:
        try:
            self._link = open_link(self.spec)
            if self.spec.remote:
                self.send(self.lines("remote"))
            identity = self.send(self.lines("identify"))
        except Lost as lost:
            raise _Unreachable(*lost.args) from None
        self.connections += 1
        self.configured = []
        self._taken.clear()
        self._recognise(identity)
        self._was_up = True
        self._has_restarted()
        self._empty_queue()
        self.send(self.lines("setup"))
        self.check_queue()

    def _recognise(self, identity: str) -> None:
        known, stranger, self._stranger = self.identity, self._stranger, ""
        if known and identity not in (known, stranger):
            # On a serial line, this can be the late answer to a query from before the connection.
            self._stranger = identity
            raise Lost(f"calls itself {identity!r}, and was {known!r}")
        self.identity = identity
        if known and identity != known:
            raise InstrumentError(
                f"{self.name} was {known}, and is now {identity}.",
                hint="If it was replaced, check its `calibration_due`. Then run again.",
            )

    def lines(self, command: str, **values: float) -> list[str]:
        return fill(self.commands.get(command, ()), **values)

    def send(self, lines: Sequence[str], timeout: float | None = None) -> str:
        """Only inside `attempt`. Returns the last answer."""
        assert self._link is not None
        answer = ""
        for line in lines:
            if "?" in line:
                answer = self._link.query(line, timeout or self.spec.timeout).strip()
            else:
                self._link.write(line)
        return answer

    def order(self, lines: Sequence[str]) -> None:
        """Send lines whose effect the caller reads back. The queue is asked only until they have been taken once."""
        self.send(lines)
        if not self._taken.issuperset(lines):
            self.check_queue()
            self._taken.update(lines)

    def ask_if_known(self, lines: Sequence[str], read: Callable[[str], T]) -> T | None:
        """For a query that not every instrument has. One that fails twice running, and never worked, is given up."""
        header = lines[-1].partition(" ")[0] if lines else ""
        if not header or header in self.lacks:
            return None
        proven = header in self._answers
        timeout = self.spec.timeout if proven and self._repeating else _BRIEF * self.spec.timeout
        try:
            value = read(self.send(lines, timeout))
        except Lost:
            if proven:
                raise
            self._missed[header] += 1
            if self._missed[header] > 1:
                self.lacks.add(header)
            raise _Unanswered from None
        self._answers.add(header)
        return value

    def address(self, lines: Sequence[str]) -> None:
        """Send lines that may choose a channel. A level that went to the wrong one would read back rightly."""
        for line in lines:
            self.send([line])
            if query := syntax.channel_query(line):
                chosen = self.ask_if_known([query[0]], syntax.number)
                if chosen not in (None, query[1]):
                    raise Lost(f"stays on channel {chosen:g} when asked for {query[1]}")

    def check(self) -> None:
        """That it has neither restarted nor complained since it was last asked."""
        self.check_restart()
        self.check_queue()

    def check_restart(self) -> None:
        """A serial, USB or GPIB link outlives a restart, which loses the set-up all the same."""
        if self._has_restarted():
            raise Lost("keeps restarting")

    def _has_restarted(self) -> bool:
        events = self.ask_if_known(self.lines("events"), _register)
        if events is None or not events & _POWER_ON:
            return False
        self.restarts += 1
        return True

    def check_queue(self) -> None:
        if entry := self.next_error():
            raise Rejected(f"{self.name} reports the error {entry}.")

    def next_error(self) -> str:
        entry = self.send(self.lines("error"))
        return "" if syntax.is_no_error(entry) else entry

    def _empty_queue(self) -> None:
        for _ in range(_LONGEST_QUEUE):
            if not self.next_error():
                return

    def ping(self, clock: Clock) -> None:
        """Make sure that it is there and set up, and forget the errors that it had while it stood idle."""

        def greet() -> None:
            self.check_restart()
            self._empty_queue()

        self.attempt(clock, greet)

    def identify(self, clock: Clock) -> str:
        if not self.connections:
            self.ping(clock)
        return self.identity

    def close(self) -> None:
        with self.lock:
            if self._link is not None and self.spec.remote:
                with suppress(Lost):
                    self.send(self.lines("local"))
            self._drop()

    def _drop(self) -> None:
        link, self._link = self._link, None
        if link is not None:
            link.close()


def fill(lines: Sequence[str], **values: float) -> list[str]:
    filled = {"channel": 1, "volts": 0, "amps": 0, "celsius": 0, "cycles": 1} | {
        name: round(value, 6) for name, value in values.items()
    }
    return [line.format(**filled) for line in lines]


def _register(answer: str) -> int:
    value = syntax.number(answer)
    if not (value.is_integer() and 0 <= value <= 0xFF):
        raise Lost(f"gave {answer!r} for its event register")
    return int(value)
