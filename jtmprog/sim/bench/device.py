"""The base class of simulated SCPI instruments: common commands, error queue, relays, faults and timing."""

import random
import re
from collections.abc import Callable, Mapping

from jtmprog.clock import VirtualClock
from jtmprog.measure import Quantity
from jtmprog.sim.bench.faults import InstrumentFaults
from jtmprog.sim.pack import SimPack

Wire = tuple[SimPack, Quantity | None]  # a pack, and the tap unless it is the whole stack
Handler = Callable[..., str | None]

UNDEFINED = '-113,"Undefined header"'
OUT_OF_RANGE = '-222,"Data out of range"'
SETTINGS_CONFLICT = '-221,"Settings conflict"'
OVERLOAD = "+9.90000000E+37"
NUMBER = r"([+-]?[\d.]+(?:E[+-]?\d+)?)"

_RELAY_TIME = 0.01  # assumed, for an armature relay to open or to close
_REMEMBERED = 2000  # lines
_POWER_ON = 0x80
_COMMAND_ERROR = 0x20
_EXECUTION_ERROR = 0x10
_REFUSED_WHILE_STARTING = 4  # connections


class Hangup(Exception):
    """The instrument's end of the connection has gone."""


class SimInstrument:
    """A simulated SCPI instrument. This class alone is a relay switch; subclasses add meters' and sources' commands."""

    command_time = 0.002  # assumed, for an instrument on a LAN
    identity = ""
    no_error = '+0,"No error"'
    terminator = "\n"  # of the lines that it takes and gives
    needs_remote = False

    def __init__(
        self,
        role: str,
        pack: SimPack | None,
        routes: Mapping[int, Wire] | None = None,
        *,
        seed: int = 0,
        faults: InstrumentFaults | None = None,
        switch: "SimInstrument | None" = None,
    ) -> None:
        """Wire it to `pack` directly, and to `routes` through relays: its own, or those of `switch`."""
        self.role = role
        self.pack = pack
        self.routes = dict(routes or {})
        self.faults = faults or InstrumentFaults()
        self.identity = self.identity or f"jtmprog,simulated {role},0,1"
        self.lacks: tuple[str, ...] = ()  # how the lines begin that this model does not know
        self.overloaded = False
        self.mute = False
        self.unplugged = False
        self.heard: list[str] = []
        self.errors: list[str] = []
        self.refused: list[str] = []  # each command that it ever answered with -113
        self.violations: list[str] = []  # each action that could have harmed a pack
        self.on: set[int] = set()  # a source's channels
        self.levels: dict[tuple[str, int], float] = {}  # a source's, in mV and mA, by function and channel
        self.closed: list[int] = []
        self.stuck: set[int] = set()  # relays that do not open
        self.busy = 0.0  # seconds, in all
        self.connection = 0  # which one it is listening to
        self.fault = ""  # the fault injected into the current line
        self._random = random.Random(f"{role} {seed}")
        self._switch = switch or self
        self._served = [self]
        self._remote = False
        self._events = _POWER_ON
        self._starting = 0  # how many more connections it will refuse
        self._owed = 0.0  # seconds that are not yet on a pack's clock
        self._late: str | None = None
        self._handlers = [(re.compile(pattern), handler) for pattern, handler in self.commands().items()]
        if switch:
            switch.routes |= self.routes
            switch._served.append(self)

    def commands(self) -> dict[str, Handler]:
        """Return a handler for each command, by a regular expression whose groups are the handler's arguments."""
        return {
            r"\*IDN\?": lambda: self.identity,
            r"\*OPC\?": lambda: "1",
            r"\*ESR\?": self._take_events,
            r"\*CLS": self._clear,
            r"SYST:ERR\?": self._take_error,
            r"SYST:(REM|LOC)": self._set_remote,
            r"ROUT:CLOS(:EXCL)? \(@([\d,]+)\)": self._close,
            r"ROUT:OPEN \(@([\d,]+)\)": self._open,
            r"ROUT:OPEN:ALL": lambda: self._move_relays([]),
            r"ROUT:CLOS\? \(@([\d,]+)\)": self._say_closed,
        }

    # The connection

    def accept(self) -> int:
        """Accept a new connection, and return its number."""
        if self.unplugged or self._starting:
            self._starting = max(self._starting - 1, 0)
            raise Hangup
        self._late = None
        return self.connection

    def hang_up(self) -> None:
        """Drop the connection."""
        self.connection += 1

    def restart(self) -> None:
        """Lose every setting, as in a power cut."""
        self.errors.clear()
        self._events = _POWER_ON
        self._remote = False
        self._move_relays([])

    def handle(self, line: str) -> str | None:
        """Execute one line, and return its answer if it has one."""
        if len(self.heard) > 2 * _REMEMBERED:
            del self.heard[:_REMEMBERED]
        self.heard.append(line)
        self.spend(self.command_time)
        self.fault = self.faults.next()
        answer = self._execute(line) if self._arrives() else None
        return self._delivered(answer)

    def _arrives(self) -> bool:
        if self.fault in ("restart", "quiet_restart"):
            self.restart()
        if self.fault == "restart":
            self._starting = _REFUSED_WHILE_STARTING
        if self.fault in ("drop", "restart") or self.unplugged:
            self.hang_up()
            raise Hangup
        if self.fault in ("reject", "stale_error"):
            self.reject('-200,"Execution error"')
        return self.fault not in ("quiet_restart", "ignore", "reject")

    def _delivered(self, answer: str | None) -> str | None:
        if self.fault == "drop_after":
            self.hang_up()
            raise Hangup
        if answer is None or self.mute or self.fault == "mute":
            return None
        if self.fault == "garble":
            answer = f"{answer[:1]}#~{answer[2:]}"
        if self.fault == "late" or self._late is not None:
            answer, self._late = self._late, answer
        return answer

    def _execute(self, line: str) -> str | None:
        answers = [self._execute_part(part.strip().lstrip(":").upper()) for part in line.split(";")]
        return ";".join(answer for answer in answers if answer is not None) or None

    def _execute_part(self, part: str) -> str | None:
        if self.needs_remote and not self._remote and not part.startswith(("SYST:", "*")):
            self.reject('+550,"Command not allowed in local"')
            return None
        if not part.startswith(self.lacks):
            for pattern, handler in self._handlers:
                match = pattern.fullmatch(part)
                if match:
                    return handler(*match.groups())
        self.refused.append(part)
        self.reject(UNDEFINED)
        return None

    def reject(self, entry: str) -> None:
        """Queue an error, and set its bit in the event register."""
        self.errors.append(entry)
        self._events |= _COMMAND_ERROR if entry.startswith("-1") else _EXECUTION_ERROR

    def _take_error(self) -> str:
        return self.errors.pop(0) if self.errors else self.no_error

    def _take_events(self) -> str:
        events = self._events
        self._events = 0
        return f"{events:+d}"

    def _clear(self) -> None:
        self.errors.clear()
        self._events = 0

    def _set_remote(self, mode: str) -> None:
        self._remote = mode == "REM"

    # Relays

    def _close(self, exclusive: str | None, channels: str) -> None:
        numbers = _numbers(channels)
        if not self.routes.keys() >= set(numbers):
            self.reject(OUT_OF_RANGE)
            return
        if exclusive:
            self._move_relays([])
        self._move_relays([*self.closed, *numbers])
        self.spend(_RELAY_TIME)

    def _open(self, channels: str) -> None:
        self.spend(_RELAY_TIME)
        self._move_relays([number for number in self.closed if number not in _numbers(channels)])

    def _say_closed(self, channels: str) -> str:
        return ",".join("1" if number in self.closed else "0" for number in _numbers(channels))

    def _move_relays(self, closed: list[int]) -> None:
        before = [device.wires() for device in self._served]
        self.closed = list(dict.fromkeys([*(number for number in self.closed if number in self.stuck), *closed]))
        for device, wires in zip(self._served, before, strict=True):
            if device.wires() != wires:
                device.rewired(wires)

    def wires(self) -> list[Wire]:
        """Return what its terminals are connected to now."""
        routed = [self.routes[number] for number in self._switch.closed if number in self.routes]
        if routed or self.pack is None:
            return list(dict.fromkeys(routed))
        return [(self.pack, None)]

    def rewired(self, before: list[Wire]) -> None:
        """React to relays that have changed what it is connected to."""
        if self.role != "switch" and len(self.wires()) > 1:
            self.violations.append(f"the {self.role} joined the channels {self._switch.closed}")

    # Time

    def spend(self, seconds: float) -> None:
        """Let time pass on the connected pack's clock. Virtual time is kept until a relay connects a pack."""
        self.busy += seconds
        self._owed += seconds
        wires = self.wires() or [wire for wire in self.routes.values() if not isinstance(wire[0].clock, VirtualClock)]
        if wires:
            clock = wires[-1][0].clock
            began = clock.now()
            clock.sleep(self._owed)
            # A real sleep overshoots, by much of a short command's time, so that is taken off the next ones.
            self._owed = max(self._owed - (clock.now() - began), -_RELAY_TIME)


def _numbers(channels: str) -> list[int]:
    return [int(number) for number in channels.split(",") if number]
