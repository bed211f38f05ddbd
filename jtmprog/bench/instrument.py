"""One SCPI instrument: connection, model detection, locking between fixtures, error checks and reconnection."""

import threading
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TypeVar

from jtmprog.bench import scpi_syntax
from jtmprog.bench.commands import fill
from jtmprog.bench.instrument_spec import InstrumentSpec
from jtmprog.bench.link import InstrumentLink, LinkLost, open_link
from jtmprog.bench.models import InstrumentModel
from jtmprog.clock import Clock
from jtmprog.errors import InstrumentError
from jtmprog.interrupt import uninterrupted

T = TypeVar("T")

_TRIES = 3
_RESTART_POLL = 0.5  # seconds between connection attempts while an instrument starts up
_OPTIONAL_TIMEOUT = 0.2  # the share of the time-out that is given to a query that the instrument may not have
_LONGEST_QUEUE = 32
# Bits of IEEE 488.2's standard event register.
_POWER_ON = 0x80
_ERROR_BITS = {0x20: "command error", 0x10: "execution error", 0x08: "device error", 0x04: "query error"}


class CommandRejected(InstrumentError):
    """The instrument reported an error after a command."""


class _Unreachable(LinkLost):
    """The connection could not be opened, or *IDN? was not answered."""


class _OptionalQueryFailed(LinkLost):
    """A query failed that the instrument has never answered, and may not have."""


class Instrument:
    """One instrument of a station, which its fixtures share. All traffic happens inside `attempt`."""

    def __init__(self, name: str, spec: InstrumentSpec, preset_by_use: str = "multimeter") -> None:
        self.name = name
        self.spec = spec
        self._initial_model = spec.initial_model(preset_by_use)
        self._use_model(self._initial_model)
        self.identity = ""
        self.lock = threading.RLock()
        self.connections = 0  # settings made over an earlier connection cannot be relied on
        self.restarts = 0
        self.configured: list[str] = []  # the lines that last configured a meter
        self.lacks: set[str] = set()  # the queries and commands that it turned out not to have
        self._link: InstrumentLink | None = None
        self._in_attempt = False
        self._was_up = False
        self._retrying = False
        self._unconfirmed_identity = ""
        self._answered: set[str] = set()  # the optional queries that have worked
        self._accepted: set[str] = set()  # the lines that it has taken without an error on this connection
        self._unchecked: list[str] = []  # the lines sent since it last had no error
        self._error_bits = 0
        self._failures: Counter[str] = Counter()

    def _use_model(self, model: InstrumentModel) -> None:
        self.model = model
        self.commands = self.spec.commands_for(model)
        self.has_channels = self.spec.has_channels(model)
        self._settings = self.spec.with_link_of(model)

    @property
    def is_source(self) -> bool:
        """Whether it is a load or a supply."""
        return "output" in self.commands

    # Connecting

    def attempt(self, clock: Clock, work: Callable[[], T]) -> T:
        """Run `work` under the instrument's lock. After `LinkLost`, reconnect, set up again and repeat it."""
        with self.lock:
            if self._in_attempt:
                return work()  # part of a larger piece of work, which must be repeated whole
            self._failures.clear()
            self._retrying = False
            tries = _TRIES
            wait_left = self.spec.restart_time
            while True:
                began = clock.now()
                try:
                    return self._try_once(work)
                except _OptionalQueryFailed:
                    continue
                except LinkLost as lost:
                    self._retrying = True
                    if isinstance(lost, _Unreachable) and self._was_up and wait_left > 0:
                        clock.sleep(_RESTART_POLL)
                        wait_left -= clock.now() - began
                        continue
                    tries -= 1
                    if not tries:
                        self._was_up = not isinstance(lost, _Unreachable)  # the next pack need not wait for it again
                        raise InstrumentError(f"{self.name} at {self.spec.resource} {lost}.") from None

    def _try_once(self, work: Callable[[], T]) -> T:
        with uninterrupted():
            self._in_attempt = True
            try:
                if self._link is None:
                    self._connect()
                return work()
            except Exception:
                self._disconnect()  # or a late answer would be taken for the next reading
                raise
            finally:
                self._in_attempt = False

    def _connect(self) -> None:
        settings = self._settings
        if (
            self._retrying
            and self.spec.detects_model
            and not self.identity
            and "write_termination" not in settings.given()
        ):
            settings = settings.model_copy(update={"write_termination": "\r\n"})  # a Hioki ignores a bare LF
        identity = self._open(settings)
        self.connections += 1
        self.configured = []
        self._accepted.clear()
        self._check_identity(identity)
        if dict(settings) != dict(self._settings):  # the model that was just found needs other settings
            self._disconnect()
            self._open(self._settings)
        self._was_up = True
        self._has_restarted()
        self._clear_errors()
        setup = self.lines("setup")
        self.send(setup)
        self.check_errors(repeatable=setup)

    def _open(self, settings: InstrumentSpec) -> str:
        """Open the link, and return the instrument's identity."""
        try:
            self._link = open_link(settings)
            if settings.remote:
                self.send(self.lines("remote"))
            return self.send(self.lines("identify"))
        except LinkLost as lost:
            raise _Unreachable(*lost.args) from None

    def _check_identity(self, identity: str) -> None:
        known = self.identity
        seen_once = self._unconfirmed_identity
        self._unconfirmed_identity = ""
        if identity == known:
            return
        if known and identity != seen_once:
            # On a serial line, this can be the late answer to a query from before the connection.
            self._unconfirmed_identity = identity
            raise LinkLost(f"identifies itself as {identity!r}, and was {known!r}")
        self.identity = identity
        self._use_model(self.spec.detected_model(identity) or self._initial_model)
        if known:
            self.lacks.clear()
            self._answered.clear()
            raise InstrumentError(
                f"{self.name} was {known}, and is now {identity}.",
                hint="If it was replaced, check its `calibration_due`. Then run again.",
            )

    def ping(self, clock: Clock) -> None:
        """Check that the instrument is connected and set up, and clear the errors that it queued while idle."""

        def check_and_clear() -> None:
            self.check_restart()
            self._clear_errors()

        self.attempt(clock, check_and_clear)

    def identify(self, clock: Clock) -> str:
        """Return the answer to *IDN?, connecting if necessary. After this, `model` is the detected one."""
        if not self.connections:
            self.ping(clock)
        return self.identity

    def require_channel(self, number: int) -> None:
        """Raise an error if the model has no such channel."""
        if self.model.limits and self.has_channels:
            exists = number in self.model.limits
        else:
            exists = number == 1 or self.has_channels or not self.spec.is_unspecified
        if not exists:
            raise self.unsuited(f"has no channel {number}")

    def unsuited(self, problem: str) -> InstrumentError:
        """Return the error for a station file that asks what the model cannot do."""
        return InstrumentError(f"{self.name} ({self.model.title}) {problem}.", hint="Check the station file.")

    def close(self) -> None:
        """Return the front panel to local control, and disconnect."""
        with self.lock:
            if self._link is not None and self._settings.remote:
                with suppress(LinkLost):
                    self.send(self.lines("local"))
            self._disconnect()

    def _disconnect(self) -> None:
        link = self._link
        self._link = None
        if link is not None:
            link.close()

    # Sending

    def lines(self, command: str, **values: float | str) -> list[str]:
        """Return a named command's lines with these values filled in; none if the model lacks it."""
        return fill(self.commands.get(command, ()), **values)

    def send(self, lines: Sequence[str], timeout: float | None = None) -> str:
        """Send lines, and return the last answer."""
        assert self._link is not None
        answer = ""
        for line in lines:
            if line not in self._unchecked:
                self._unchecked.append(line)
            if "?" in line:
                answer = self._link.query(line, timeout or self.spec.timeout).strip()
            else:
                self._link.write(line)
        return answer

    def ask(self, lines: Sequence[str], parse: Callable[[str], T], timeout: float | None = None) -> T:
        """Send lines, and parse the last answer. `parse` raises `ValueError` with what the answer should have been."""
        answer = self.send(lines, timeout)
        try:
            return parse(answer)
        except ValueError as error:
            raise LinkLost(f"gave {answer!r} for {_quoted(lines[-1:])}, which is not {error}") from None

    def ask_optional(self, lines: Sequence[str], parse: Callable[[str], T]) -> T | None:
        """Send a query that not every instrument has. Return None if it has never worked and has failed twice."""
        header = lines[-1].partition(" ")[0] if lines else ""
        if not header or header in self.lacks:
            return None
        has_worked = header in self._answered
        timeout = self.spec.timeout if has_worked and self._retrying else _OPTIONAL_TIMEOUT * self.spec.timeout
        try:
            value = self.ask(lines, parse, timeout)
        except LinkLost:
            if has_worked:
                raise
            self._failures[header] += 1
            if self._failures[header] > 1:
                self.lacks.add(header)
            raise _OptionalQueryFailed from None
        self._answered.add(header)
        return value

    def send_checked(self, lines: Sequence[str]) -> None:
        """Send settings whose effect the caller reads back. Errors are checked only on the lines' first use."""
        self.send(lines)
        if not self._accepted.issuperset(lines):
            self.check_errors(repeatable=lines)
            self._accepted.update(lines)

    def send_optional(self, command: str, *, once: bool = False) -> None:
        """Send a command that not every instrument has. One that is rejected twice is not sent again."""
        lines = self.lines(command)
        if not lines or command in self.lacks or (once and self._accepted.issuperset(lines)):
            return
        for _ in range(2):  # the first error may be about something else
            self.send(lines)
            if self._accepted.issuperset(lines) or not self.reported_error():
                self._accepted.update(lines)
                return
        self.lacks.add(command)

    def address(self, lines: Sequence[str]) -> None:
        """Send lines, and confirm any choice of channel: a level sent to the wrong one would still read back."""
        for line in lines:
            self.send([line])
            confirmation = scpi_syntax.channel_query(line)
            if confirmation:
                query, wanted = confirmation
                chosen = self.ask_optional([query], scpi_syntax.number)
                if chosen not in (None, wanted):
                    raise LinkLost(f"stays on channel {chosen:g} after `{line}`")

    # Errors and restarts

    def check(self) -> None:
        """Raise an error if the instrument has restarted or reported an error since the last check."""
        self.check_restart()
        self.check_errors()

    def check_restart(self) -> None:
        """Raise `LinkLost` after a restart. A serial, USB or GPIB link stays up, but the settings are lost."""
        if self._has_restarted():
            raise LinkLost("keeps restarting")

    def _has_restarted(self) -> bool:
        events = self.ask_optional(self.lines("events"), scpi_syntax.event_register) or 0
        self._error_bits |= events  # reading the register clears it
        if not events & _POWER_ON:
            return False
        self.restarts += 1
        return True

    def check_errors(self, repeatable: Sequence[str] = ()) -> None:
        """Raise `CommandRejected` if the instrument reports an error."""
        problem = self.reported_error(repeatable)
        if problem:
            raise CommandRejected(f"{self.name} {problem}.")

    def reported_error(self, repeatable: Sequence[str] = ()) -> str:
        """Describe the instrument's next error and the lines that may have caused it. Empty if it has none.

        `repeatable` lines are harmless to send again, and are tried one by one to find the cause.
        """
        suspects = self._unchecked
        self._unchecked = []
        entry = self._next_error()
        if not entry:
            return ""
        status_queries = (*self.lines("events"), *self.lines("complete"))
        suspects = [line for line in suspects if line not in status_queries]
        for line in repeatable:
            self._clear_errors()
            self.send([line])
            if self._next_error() == entry:
                suspects = [line]
                break
        return f"reports the error {entry}" + (f" after {_quoted(suspects)}" if suspects else "")

    def _next_error(self) -> str:
        if self.model.errors == "event_register" and "error" not in self.spec.commands:
            self.check_restart()
            entry = " and ".join(name for bit, name in _ERROR_BITS.items() if self._error_bits & bit)
            entry = entry and f'"{entry}" in its event register'
        else:
            entry = self.send(self.lines("error"))
        self._error_bits = 0
        self._unchecked = []
        return "" if scpi_syntax.is_no_error(entry) else entry

    def _clear_errors(self) -> None:
        for _ in range(_LONGEST_QUEUE):
            if not self._next_error():
                return


def _quoted(lines: Sequence[str]) -> str:
    return ", ".join(f"`{line}`" for line in lines)
