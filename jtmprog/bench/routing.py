"""Relay routing between instruments and packs. A relay is closed only while in use, and after the rest are open."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from jtmprog.bench import scpi_syntax
from jtmprog.bench.commands import fill
from jtmprog.bench.config import InstrumentConnection
from jtmprog.bench.instrument import CommandRejected, Instrument
from jtmprog.bench.link import LinkLost
from jtmprog.bench.models import InstrumentModel
from jtmprog.clock import Clock
from jtmprog.errors import InstrumentError
from jtmprog.interrupt import uninterrupted

_OPEN_ONE = "ROUT:OPEN"
_OPEN_ALL = "ROUT:OPEN:ALL"


class RelayPath(NamedTuple):
    """The relays between an instrument and one pack, with the lines that close and open them."""

    closing: tuple[str, ...] = ()
    opening: tuple[str, ...] = ()
    relays: tuple[str, ...] = ()
    derived: bool = True  # `opening` follows from `closing`; the station gave no `deselect`


@dataclass(frozen=True)
class ChannelSelection:
    """What must be sent to connect one meter or source to its pack."""

    channel: int  # for the commands' {channel}
    addressing: Sequence[str]  # lines that choose a channel of the instrument itself
    path: RelayPath
    sequence: Sequence[str]  # what the switch is sent to close the path


def selection_for(spec: InstrumentConnection, instrument: Instrument) -> ChannelSelection:
    """Work out a connection's selection from its `select` and `channel`, in the way that the model routes."""
    selection = _from_select(spec, fill(spec.select, channel=spec.channel))
    routing = "relays" if spec.has_separate_switch else instrument.model.routing
    relays = selection.path.relays
    if routing == "system_channel" and not spec.select and spec.channel != 1:
        return _from_select(spec, [f"ROUT:CLOS (@{spec.channel})"])
    if routing == "scan_list" and len(relays) == 1 and relays[0].isdigit() and spec.channel == 1:
        # The reading closes its own channel, and the instrument refuses ROUT:CLOS on a card that is being scanned.
        return ChannelSelection(int(relays[0]), selection.addressing, RelayPath(), ())
    if not selection.addressing:
        return replace(selection, addressing=instrument.lines("address", channel=spec.channel))
    return selection


def _from_select(spec: InstrumentConnection, select: list[str]) -> ChannelSelection:
    if spec.has_separate_switch or spec.deselect:
        addressing = [line for line in select if scpi_syntax.is_addressing(line)]
    else:
        addressing = [line for line in select if not scpi_syntax.is_routing(line)]
    closing = tuple(line for line in select if line not in addressing)
    opening = scpi_syntax.opening(closing) if spec.deselect is None else fill(spec.deselect, channel=spec.channel)
    path = RelayPath(closing, tuple(opening), tuple(scpi_syntax.relays_closed(closing)), spec.deselect is None)
    # On the instrument itself the station's order is kept, since a line of unknown meaning may depend on it.
    return ChannelSelection(spec.channel, addressing, path, closing if spec.has_separate_switch else select)


class Switch:
    """The relays of one instrument, and which of the station's paths through them are in use."""

    def __init__(self, instrument: Instrument) -> None:
        self.instrument = instrument
        self._users: dict[InstrumentConnection, RelayRoute] = {}
        self._held: Counter[RelayPath] = Counter()
        self._known_open: set[RelayPath] = set()  # none at first: a run that was killed may have left any closed

    def register(self, spec: InstrumentConnection, route: "RelayRoute") -> None:
        """Note a route through this switch, so that its relays are opened before another's are closed."""
        with self.instrument.lock:
            self._users.setdefault(spec, route)

    @property
    def _paths(self) -> list[RelayPath]:
        paths = (route.path for route in self._users.values())
        return list(dict.fromkeys(path for path in paths if path.closing))

    @property
    def _idle_paths(self) -> list[RelayPath]:
        return [path for path in self._paths if not self._held[path]]

    @property
    def has_unconfirmed_paths(self) -> bool:
        """Whether a path that is not in use may be closed."""
        with self.instrument.lock:
            return not self._known_open.issuperset(self._idle_paths)

    def hold(self, path: RelayPath) -> None:
        """Mark a path as in use."""
        with self.instrument.lock:
            self._held[path] += 1
            self._known_open.discard(path)

    def release(self, path: RelayPath, clock: Clock) -> None:
        """End one use of a path, and open it if that was the last."""
        with self.instrument.lock:
            self._held[path] -= 1
            self.open_unused(clock)

    def open_unused(self, clock: Clock) -> None:
        """Open the paths that are not in use and may be closed."""
        if self._opens_only_all and self._held.total():
            raise InstrumentError(
                f"{self.instrument.name} can open its relays only all at once, and some are in use.",
                hint="Give each use of it a `deselect`.",
            )
        try:
            self.instrument.attempt(clock, self._open_unconfirmed)
        except CommandRejected:
            if not self._try_opening_all(clock):
                raise

    def _try_opening_all(self, clock: Clock) -> bool:
        """Try ROUT:OPEN:ALL, which is all that some switches have. First retry, in case the error was a stale one."""
        with suppress(CommandRejected):
            self.instrument.attempt(clock, self._open_unconfirmed)
            return True
        if self._held.total() or self._opens_only_all:
            return False
        self.instrument.lacks.add(_OPEN_ONE)
        with suppress(InstrumentError):
            self.instrument.attempt(clock, self._open_unconfirmed)
            return True
        self.instrument.lacks.discard(_OPEN_ONE)
        return False

    @property
    def _uses_multiple(self) -> bool:
        return any(scpi_syntax.closes_multiple(path.closing) for path in self._paths)

    @property
    def _opens_only_all(self) -> bool:
        if _OPEN_ONE in self.instrument.lacks:
            return True
        return self.instrument.model.routing == "system_channel" and not self._uses_multiple

    def confirm_unused_open(self) -> None:
        """Confirm that no unused relay is closed, whoever closed it. Call inside the instrument's `attempt`."""
        self._open_unconfirmed()
        if any(self.states(self._relays_of(self._idle_paths))):
            self._known_open.clear()
            self._open_unconfirmed()

    def _open_unconfirmed(self) -> None:
        paths = [path for path in self._idle_paths if path not in self._known_open]
        lines = list(dict.fromkeys(line for path in paths for line in self._opening(path)))
        self.instrument.send_checked(lines)
        relays = self._relays_of(paths)
        states = self.states(relays)
        if any(states):
            raise LinkLost(f"does not open all of the relays {', '.join(relays)}")
        if lines and not states:  # it cannot report its relays, so the error queue is the only check
            self.instrument.check_errors()
        self._known_open.update(paths)

    def _relays_of(self, paths: list[RelayPath]) -> list[str]:
        """Return the paths' relays that should be open. One may be shared with a path in use, as a backplane is."""
        in_use = {relay for path, uses in self._held.items() if uses for relay in path.relays}
        relays = (relay for path in paths if path.opening for relay in path.relays)
        return [relay for relay in dict.fromkeys(relays) if relay not in in_use]

    def _opening(self, path: RelayPath) -> tuple[str, ...]:
        if path.derived and path.opening and self._opens_only_all:
            return (_OPEN_ALL,)
        return path.opening

    def states(self, relays: Sequence[str]) -> list[bool]:
        """Return whether each relay is closed. The list is empty if the switch cannot report that."""
        if not relays:
            return []
        multiple = "multiple_relay_state" in self.instrument.commands and self._uses_multiple
        query = self.instrument.lines("multiple_relay_state" if multiple else "relay_state", relays=",".join(relays))
        return self.instrument.ask_optional(query, scpi_syntax.states) or []


class RelayRoute:
    """One meter's or source's way to its pack: it closes, confirms and releases the relays."""

    def __init__(self, spec: InstrumentConnection, instrument: Instrument, switch: Switch) -> None:
        self.switch = switch
        self._spec = spec
        self._instrument = instrument
        self._cached: tuple[InstrumentModel, ChannelSelection] | None = None
        self._connection = 0  # the switch's connection over which the path was closed
        self._held: RelayPath | None = None
        switch.register(spec, self)

    @property
    def selection(self) -> ChannelSelection:
        """The selection for the instrument's model, which may change when the instrument identifies itself."""
        model = self._instrument.model
        if self._cached is None or self._cached[0] is not model:
            self._cached = (model, selection_for(self._spec, self._instrument))
        return self._cached[1]

    @property
    def path(self) -> RelayPath:
        """The relays to close. It is empty for a direct connection."""
        return self.selection.path

    def take(self, clock: Clock) -> None:
        """Mark the path as in use, without closing it yet."""
        if self.path.closing and self._held is None:
            if self.switch.has_unconfirmed_paths:
                self.switch.open_unused(clock)
            self.switch.hold(self.path)
            self._held = self.path

    def close(self, clock: Clock) -> None:
        """Close the path, after confirming that the unused relays are open."""
        if self.path.closing:
            self.switch.instrument.attempt(clock, self._close)

    def _close(self) -> None:
        instrument = self.switch.instrument
        self.switch.confirm_unused_open()
        instrument.send(self.selection.sequence)
        self._connection = instrument.connections
        if self._spec.has_separate_switch:  # an instrument waits for its own relays, but not for another's
            instrument.ask_optional(instrument.lines("complete"), scpi_syntax.state)
            instrument.check_restart()
            problem = instrument.reported_error()
            if problem:  # it may be left from another fixture, and closing again is harmless
                raise LinkLost(problem)

    def confirm(self, clock: Clock) -> None:
        """Raise `LinkLost` unless the path has stayed closed since `close`."""
        if self.path.closing and not self.switch.instrument.attempt(clock, self._still_closed):
            raise LinkLost(f"is not connected by {'; '.join(self.path.closing)}")

    def _still_closed(self) -> bool:
        instrument = self.switch.instrument
        closed = all(self.switch.states(self.path.relays))
        if self._spec.has_separate_switch:
            instrument.check_restart()
        return closed and instrument.connections == self._connection

    def release(self, clock: Clock) -> None:
        """Open the path, unless another user still holds it."""
        path = self._held
        if path is not None:
            self._held = None
            with uninterrupted():
                self.switch.release(path, clock)

    @contextmanager
    def taken(self, clock: Clock) -> Iterator[None]:
        """Hold the path for the length of a `with` block."""
        try:
            self.take(clock)
            yield
        except BaseException:
            with suppress(InstrumentError):  # the first failure is the cause, and the path stays unconfirmed
                self.release(clock)
            raise
        self.release(clock)
