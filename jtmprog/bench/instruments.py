"""A station's instruments, and what its fixtures must agree on to share them."""

import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from jtmprog.bench.calibration_due import due_warnings
from jtmprog.bench.config import BenchSpec, InstrumentConnection, InstrumentSpec
from jtmprog.bench.instrument import Instrument
from jtmprog.bench.routing import Route, Switch


@dataclass(eq=False)
class OutputChannel:
    """One output of an instrument. It belongs to the fixture that holds `lock`."""

    lock: threading.Lock = field(default_factory=threading.Lock)
    levels: dict[str, float] = field(default_factory=dict)  # as last read back
    connection: int = 0  # over which that was
    known_off: bool = False


class Instruments:
    """Each connects when it is first used."""

    def __init__(self, specs: Mapping[str, InstrumentSpec] | None = None, fixtures: Sequence[BenchSpec] = ()) -> None:
        """`fixtures` are all of the station's, so that one can open the relays that were left closed to another."""
        self.by_name = {name: Instrument(name, spec) for name, spec in (specs or {}).items()}
        self._switches = {name: Switch(instrument) for name, instrument in self.by_name.items()}
        self._channels: dict[tuple[str, int], OutputChannel] = {}
        for fixture in fixtures:
            for connection in fixture.connections():
                self.route(connection)

    def route(self, connection: InstrumentConnection) -> Route:
        return Route(connection, self._switches[connection.switch or connection.instrument])

    def channel(self, connection: InstrumentConnection) -> OutputChannel:
        return self._channels.setdefault(self._place(connection), OutputChannel())

    def channels(self, connections: Sequence[InstrumentConnection]) -> list[OutputChannel]:
        """In the one order in which every fixture locks them, so that none deadlocks."""
        return list(dict.fromkeys(self.channel(each) for each in sorted(connections, key=self._place)))

    def _place(self, connection: InstrumentConnection) -> tuple[str, int]:
        return connection.instrument, self.by_name[connection.instrument].spec.channel(connection.channel)

    def due_warnings(self, today: date) -> list[str]:
        return due_warnings({name: each.spec for name, each in self.by_name.items()}, today)

    def close(self) -> None:
        for instrument in self.by_name.values():
            instrument.close()
