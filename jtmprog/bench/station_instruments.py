"""All of a station's instruments, with the locks and relay state that its fixtures share."""

import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from jtmprog.bench.calibration_due import due_warnings
from jtmprog.bench.config import BenchSpec, InstrumentConnection, InstrumentSpec, preset_by_use
from jtmprog.bench.instrument import Instrument
from jtmprog.bench.routing import RelayRoute, Switch


@dataclass(eq=False)
class OutputChannel:
    """The shared state of one output of a source. It belongs to the fixture that holds `lock`."""

    lock: threading.Lock = field(default_factory=threading.Lock)
    levels: dict[str, float] = field(default_factory=dict)  # as last read back
    connection: int = 0  # the instrument's connection over which they were read
    known_off: bool = False


class Instruments:
    """A station's instruments by name. Each connects when it is first used."""

    def __init__(self, specs: Mapping[str, InstrumentSpec] | None = None, fixtures: Sequence[BenchSpec] = ()) -> None:
        """Take all of the station's `fixtures`, so that one can open the relays that were left closed to another."""
        self.by_name = {
            name: Instrument(name, spec, preset_by_use(name, fixtures)) for name, spec in (specs or {}).items()
        }
        self._switches = {name: Switch(instrument) for name, instrument in self.by_name.items()}
        self._channels: dict[tuple[str, int], OutputChannel] = {}
        self._keys: dict[tuple[str, int], tuple[str, int]] = {}
        for fixture in fixtures:
            for connection in fixture.connections():
                self.route(connection)

    def route(self, connection: InstrumentConnection) -> RelayRoute:
        """Return a new route for a connection, and register its relays with their switch."""
        switch = self._switches[connection.switch or connection.instrument]
        return RelayRoute(connection, self.by_name[connection.instrument], switch)

    def channel(self, connection: InstrumentConnection) -> OutputChannel:
        """Return the shared state of the output that a connection uses."""
        return self._channels.setdefault(self._key(connection), OutputChannel())

    def channels(self, connections: Sequence[InstrumentConnection]) -> list[OutputChannel]:
        """Return the connections' outputs in the order in which every fixture locks them, which avoids deadlock."""
        return list(dict.fromkeys(self.channel(each) for each in sorted(connections, key=self._key)))

    def _key(self, connection: InstrumentConnection) -> tuple[str, int]:
        """Identify an output. The first result is kept, so that detecting the model does not change who shares it."""
        given = (connection.instrument, connection.channel)
        if given not in self._keys:
            instrument = self.by_name[connection.instrument]
            self._keys[given] = (instrument.name, instrument.spec.channel_key(instrument.model, connection.channel))
        return self._keys[given]

    def due_warnings(self, today: date) -> list[str]:
        """Return a warning for each instrument whose calibration is due soon or overdue."""
        return due_warnings({name: each.spec for name, each in self.by_name.items()}, today)

    def close(self) -> None:
        """Disconnect from every instrument."""
        for instrument in self.by_name.values():
            instrument.close()
