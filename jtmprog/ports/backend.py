"""The backend for real adapters, which is also the base class of the simulated and replay backends."""

import datetime
from contextlib import ExitStack
from typing import TYPE_CHECKING

from jtmprog.bus.adapters.catalog import ADAPTER_TYPES, adapter_type
from jtmprog.bus.protocol import I2c, Wire
from jtmprog.bus.single_wire import SingleWire
from jtmprog.bus.waveform import Timing
from jtmprog.clock import Clock, SystemClock
from jtmprog.errors import BadInput, Unsupported
from jtmprog.gauges.gauge import Gauge, GaugeLink
from jtmprog.measure import Bench
from jtmprog.ports.connection import AdapterConnection
from jtmprog.ports.spec import PortSpec

if TYPE_CHECKING:
    from jtmprog.bench.protocol import Meter, Source


class Backend:
    """Supplies a port's buses, clock and date from real adapters."""

    simulated = False
    replayed = False
    reads_for_record = True  # a command that changes the pack also reads its identity and its old values
    fresh_each_time = False  # each scan gets a new pack
    bare_board = False  # a simulated board that has no power until the bench gives it some
    standing_current = False  # the user has put a load of their own on a simulated pack

    def __init__(self, spec: PortSpec, stack: ExitStack) -> None:
        self.spec, self.stack = spec, stack
        self.clock: Clock = SystemClock()
        self.chip, self.bus = spec.named_chip(), spec.bus_name()
        self.urls = {"pack": spec.port, "eeprom": spec.eeprom_port}  # None where nothing is wired
        self._connections: dict[str, AdapterConnection] = {}

    @property
    def engine(self) -> SingleWire | None:
        """Return the waveform engine, which can measure the single wire. It is None on SMBus and on a UART."""
        connection = self._connections.get("pack")
        return connection.engine if connection else None

    def adapters(self) -> list[str]:
        """Return the full name of each open adapter."""
        return [each.url for each in self._connections.values()]

    @property
    def simulated_rest(self) -> float:
        """The seconds that a simulated pack has waited in all, which no wall clock has seen."""
        return 0

    def today(self) -> datetime.date:
        return datetime.date.today()

    def i2c(self, name: str, hertz: float, stretch: float) -> I2c:
        """Open the I2C bus to the `pack` or to the `eeprom`."""
        connection = self._connection(name, "smbus")
        return connection.as_i2c(hertz, stretch, gauge=name == "pack", allow_assumed=self.spec.allow_assumed)

    def wire(self, timing: Timing) -> Wire:
        return self._connection("pack", self.bus).as_wire(timing)

    def _connection(self, name: str, bus: str) -> AdapterConnection:
        if name not in self._connections:
            url = str(self.urls[name])
            _require_bus(url, bus)
            connection = AdapterConnection(url, self.clock)
            self.stack.callback(connection.close)
            if any(other.url == connection.url for other in self._connections.values()):
                raise BadInput("--port and --eeprom-port name one adapter port.", hint="The EEPROM needs its own.")
            self._connections[name] = connection
        return self._connections[name]

    def lines(self) -> dict[str, bool]:
        """Return which lines of the first bus are high, if its adapter can read them."""
        if self.engine:
            return {"line (AD2)": self.engine.idles_high()}
        first = next(iter(self._connections.values()), None)
        return first.lines() if first else {}

    def pack_present(self) -> bool | None:
        for connection in self._connections.values():
            present = connection.pack_present()
            if present is not None:
                return present
        return None

    def with_faults(self, link: GaugeLink) -> GaugeLink:
        """Return the link with any simulated faults injected."""
        return link

    def prepare_for(self, gauge: Gauge) -> None:
        """Prepare the backend for a new gauge driver."""
        return

    def instruments(self) -> "tuple[Meter, Source] | None":
        """Return simulated instruments, if any, for those that the station file does not name."""
        return None

    def observed(self, bench: Bench) -> Bench:
        """Return the bench that readings come from. A replay replaces it with the trace."""
        return bench

    def enter_stage(self, stage: str | None) -> None:
        """Make a simulated pack a bare board for the board stage, and give it its cells for any other."""

    def finished_pack(self, seed: int, seating: int) -> None:
        """Put a finished pack on a simulated fixture. The same seed is the same pack on every fixture."""

    def next_pack(self, seed: int) -> None:
        """Put a new pack on a simulated fixture."""
        return


def _require_bus(url: str, bus: str) -> None:
    adapter = adapter_type(url)
    if bus not in adapter.buses:
        others = ", ".join(other.form for other in ADAPTER_TYPES.values() if bus in other.buses)
        raise Unsupported(
            f"{url} carries {' and '.join(adapter.buses)}, and not {bus}.",
            kind="adapter-limit",
            hint=f"Give another --bus, or one of these ports: {others}.",
        )
