"""Relays between instruments and packs. One is closed only while it is in use, and only once the rest are open."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from jtmprog.bench import syntax
from jtmprog.bench.config import InstrumentConnection
from jtmprog.bench.instrument import Instrument, Rejected, fill
from jtmprog.bench.link import Lost
from jtmprog.clock import Clock
from jtmprog.errors import InstrumentError
from jtmprog.interrupt import uninterrupted

_OPEN_ONE, _OPEN_ALL = "ROUT:OPEN", "ROUT:OPEN:ALL"


@dataclass(frozen=True)
class Path:
    """The way from an instrument to one pack."""

    closing: tuple[str, ...]
    opening: tuple[str, ...]
    relays: tuple[str, ...]
    derived: bool  # `opening` is worked out, not the station's own


class Switch:
    """The relays of one instrument, and which of the station's paths through them are in use."""

    def __init__(self, instrument: Instrument) -> None:
        self.instrument = instrument
        self._paths: list[Path] = []
        self._held: Counter[Path] = Counter()
        self._doubtful: list[Path] = []  # not in use, and not known to be open

    def add(self, path: Path) -> None:
        with self.instrument.lock:
            if path not in self._paths:
                self._paths.append(path)
                self._doubtful.append(path)  # a run that was killed may have left it closed

    def hold(self, path: Path) -> None:
        with self.instrument.lock:
            self._held[path] += 1

    def release(self, path: Path, clock: Clock) -> None:
        with self.instrument.lock:
            self._held[path] -= 1
            if not self._held[path] and path not in self._doubtful:
                self._doubtful.append(path)
            self.tidy(clock)

    def tidy(self, clock: Clock) -> None:
        """Open the paths that are not in use and may be closed."""
        if _OPEN_ONE in self.instrument.lacks and self._held.total():
            raise InstrumentError(
                f"{self.instrument.name} can open its relays only all at once, and some are in use.",
                hint="Give each use of it a `deselect`.",
            )
        try:
            self.instrument.attempt(clock, self._open_doubtful)
        except Rejected:
            if not self._try_opening_all(clock):
                raise

    def _try_opening_all(self, clock: Clock) -> bool:
        """Some switches can open only everything at once. A stale error looks alike, so a second try comes first."""
        with suppress(Rejected):
            self.instrument.attempt(clock, self._open_doubtful)
            return True
        if self._held.total() or _OPEN_ONE in self.instrument.lacks:
            return False
        self.instrument.lacks.add(_OPEN_ONE)
        with suppress(InstrumentError):
            self.instrument.attempt(clock, self._open_doubtful)
            return True
        self.instrument.lacks.discard(_OPEN_ONE)
        return False

    def open_idle(self) -> None:
        """Inside the instrument's `attempt`: see that nothing else is closed, whoever may have closed it."""
        self._open_doubtful()
        idle = [path for path in self._paths if not self._held[path]]
        if any(self.closed(self._relays_of(idle))):
            self._doubtful = idle
            self._open_doubtful()

    def _open_doubtful(self) -> None:
        paths = [path for path in self._doubtful if not self._held[path]]
        lines = list(dict.fromkeys(line for path in paths for line in self._opening(path)))
        self.instrument.order(lines)
        relays = self._relays_of(paths)
        closed = self.closed(relays)
        if any(closed):
            raise Lost(f"does not open all of the relays {', '.join(relays)}")
        if lines and not closed:  # it cannot say, so its error queue is all there is to go by
            self.instrument.check_queue()
        self._doubtful = []

    def _relays_of(self, paths: list[Path]) -> list[str]:
        """Those that should be open. A path may share one, such as to the backplane, with a path that is in use."""
        in_use = {relay for path in self._paths if self._held[path] for relay in path.relays}
        relays = (relay for path in paths if path.opening for relay in path.relays)
        return [relay for relay in dict.fromkeys(relays) if relay not in in_use]

    def _opening(self, path: Path) -> tuple[str, ...]:
        if path.derived and path.opening and _OPEN_ONE in self.instrument.lacks:
            return (_OPEN_ALL,)
        return path.opening

    def closed(self, relays: Sequence[str]) -> list[bool]:
        """Whether each is closed; nothing, if the switch cannot say."""
        if not relays:
            return []
        query = f"ROUT:CLOS? (@{','.join(relays)})"
        return self.instrument.ask_if_known([query], syntax.states) or []

    @property
    def needs_tidying(self) -> bool:
        return bool(self._doubtful)


class Route:
    """A meter's or a source's `select`: lines that choose a channel of the instrument, and a path through relays."""

    def __init__(self, spec: InstrumentConnection, switch: Switch) -> None:
        select = fill(spec.select, channel=spec.channel)
        self.switch = switch
        self._apart = switch.instrument.name != spec.instrument
        self.addressing = [line for line in select if self._only_addresses(line, spec)]
        closing = tuple(line for line in select if line not in self.addressing)
        opening = syntax.opening(closing) if spec.deselect is None else fill(spec.deselect, channel=spec.channel)
        self.path = Path(closing, tuple(opening), tuple(syntax.relays_closed(closing)), spec.deselect is None)
        # On the instrument itself the station's order is kept, since a line of unknown meaning may depend on it.
        self._closing = list(closing) if self._apart else select
        self._connection = 0
        self._holding = False
        if closing:
            switch.add(self.path)

    def _only_addresses(self, line: str, spec: InstrumentConnection) -> bool:
        if self._apart or spec.deselect:
            return syntax.is_addressing(line)
        return not syntax.is_routing(line)

    def take(self, clock: Clock) -> None:
        """Have the path count as in use, without closing it yet."""
        if self.path.closing and not self._holding:
            if self.switch.needs_tidying:
                self.switch.tidy(clock)
            self.switch.hold(self.path)
            self._holding = True

    def close(self, clock: Clock) -> None:
        if self.path.closing:
            self.switch.instrument.attempt(clock, self._close)

    def _close(self) -> None:
        instrument = self.switch.instrument
        self.switch.open_idle()
        instrument.send(self._closing)
        self._connection = instrument.connections
        if self._apart:  # an instrument waits for its own relays, but not for another's
            instrument.ask_if_known(instrument.lines("complete"), syntax.state)
            instrument.check_restart()
            if entry := instrument.next_error():  # it may be left from another fixture, and closing again is harmless
                raise Lost(f"reports the error {entry}")

    def confirm(self, clock: Clock) -> None:
        """Raise `Lost` unless the path has been closed ever since `close`."""
        if self.path.closing and not self.switch.instrument.attempt(clock, self._still_closed):
            raise Lost(f"is not connected by {'; '.join(self.path.closing)}")

    def _still_closed(self) -> bool:
        instrument = self.switch.instrument
        closed = all(self.switch.closed(self.path.relays))
        if self._apart:
            instrument.check_restart()
        return closed and instrument.connections == self._connection

    def give_back(self, clock: Clock) -> None:
        if self._holding:
            self._holding = False
            with uninterrupted():
                self.switch.release(self.path, clock)

    @contextmanager
    def taken(self, clock: Clock) -> Iterator[None]:
        try:
            self.take(clock)
            yield
        except BaseException:
            with suppress(InstrumentError):  # the first failure is the cause, and the path stays doubtful
                self.give_back(clock)
            raise
        self.give_back(clock)
