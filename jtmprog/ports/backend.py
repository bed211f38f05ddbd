"""What is behind a port. This one is real adapters; the simulated and replayed ones refine it."""

import datetime
from contextlib import ExitStack
from typing import TYPE_CHECKING

from jtmprog.bus.adapters.kinds import KINDS, kind_of
from jtmprog.bus.protocol import I2c, Wire
from jtmprog.bus.single_wire import SingleWire
from jtmprog.bus.waveform import Timing
from jtmprog.clock import Clock, SystemClock
from jtmprog.errors import BadInput, Unsupported
from jtmprog.gauges.gauge import Gauge, GaugeLink
from jtmprog.measure import Bench
from jtmprog.ports.connection import Connection
from jtmprog.ports.spec import PortSpec

if TYPE_CHECKING:
    from jtmprog.bench.protocol import Meter, Source


class Backend:
    simulated = False
    replayed = False
    fresh_each_time = False  # each scan gets a new pack
    standing_current = False  # the user has put a load of their own on a simulated pack

    def __init__(self, spec: PortSpec, stack: ExitStack) -> None:
        self.spec, self.stack = spec, stack
        self.clock: Clock = SystemClock()
        self.chip, self.bus = spec.named_chip(), spec.bus_name()
        self.urls = {"pack": spec.port, "eeprom": spec.eeprom_port}  # None where nothing is wired
        self._connections: dict[str, Connection] = {}

    @property
    def engine(self) -> SingleWire | None:
        """What samples the single wire, and so can measure it. A UART does not."""
        connection = self._connections.get("pack")
        return connection.engine if connection else None

    def adapters(self) -> list[str]:
        """The full name of each that is open, however it was asked for."""
        return [each.url for each in self._connections.values()]

    def today(self) -> datetime.date:
        return datetime.date.today()

    def i2c(self, name: str, hertz: float, stretch: float) -> I2c:
        connection = self._connection(name, "smbus")
        return connection.as_i2c(hertz, stretch, gauge=name == "pack", allow_assumed=self.spec.allow_assumed)

    def wire(self, timing: Timing) -> Wire:
        return self._connection("pack", self.bus).as_wire(timing)

    def _connection(self, name: str, bus: str) -> Connection:
        if name not in self._connections:
            url = str(self.urls[name])
            _require_bus(url, bus)
            connection = Connection(url, self.clock)
            self.stack.callback(connection.close)
            if any(other.url == connection.url for other in self._connections.values()):
                raise BadInput("--port and --eeprom-port name one adapter port.", hint="The EEPROM needs its own.")
            self._connections[name] = connection
        return self._connections[name]

    def lines(self) -> dict[str, bool]:
        """Which lines of the first bus are high, where its adapter can see them."""
        if self.engine:
            return {"line (AD2)": self.engine.idles_high()}
        first = next(iter(self._connections.values()), None)
        return first.lines() if first else {}

    def pack_present(self) -> bool | None:
        for connection in self._connections.values():
            if (present := connection.pack_present()) is not None:
                return present
        return None

    def completed(self, link: GaugeLink) -> GaugeLink:
        return link

    def before_visit(self, gauge: Gauge) -> None:
        return

    def instruments(self) -> "tuple[Meter, Source] | None":
        """Simulated ones, which stand in for whatever the station file does not name."""
        return None

    def observed(self, bench: Bench) -> Bench:
        return bench

    def next_pack(self, seed: int) -> None:
        return


def _require_bus(url: str, bus: str) -> None:
    kind = kind_of(url)
    if bus not in kind.buses:
        others = ", ".join(other.form for other in KINDS.values() if bus in other.buses)
        raise Unsupported(
            f"{url} carries {' and '.join(kind.buses)}, and not {bus}.",
            kind="adapter-limit",
            hint=f"Give another --bus, or one of these ports: {others}.",
        )
