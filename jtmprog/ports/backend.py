"""What is behind a port. This one is real adapters; the simulated and replayed ones refine it."""

import datetime
from contextlib import ExitStack
from typing import TYPE_CHECKING

from jtmprog.bus.protocol import I2c, Wire
from jtmprog.bus.single_wire import SingleWire
from jtmprog.bus.waveform import Timing
from jtmprog.clock import Clock, SystemClock
from jtmprog.gauges.gauge import Link
from jtmprog.image.profile import Profile
from jtmprog.measure import Bench
from jtmprog.ports.spec import PortSpec

if TYPE_CHECKING:
    from jtmprog.bench.protocol import Meter, Source
    from jtmprog.bus.adapters.ftdi import Adapter
    from jtmprog.bus.adapters.mpsse_i2c import MpsseI2c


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
        self.encoder: MpsseI2c | None = None
        self.engine: SingleWire | None = None
        self._adapters: dict[str, Adapter] = {}

    def today(self) -> datetime.date:
        return datetime.date.today()

    def _adapter(self, name: str) -> "Adapter":
        from jtmprog.bus.adapters.ftdi import Adapter

        if name not in self._adapters:
            self._adapters[name] = Adapter(str(self.urls[name]), self.clock)
            self.stack.callback(self._adapters[name].close)
        return self._adapters[name]

    def pack_present(self) -> bool | None:
        for adapter in self._adapters.values():
            if (present := adapter.pack_present()) is not None:
                return present
        return None

    def i2c(self, name: str, hertz: float, stretch: float) -> I2c:
        from jtmprog.bus.adapters.mpsse_i2c import MpsseI2c

        encoder = MpsseI2c(self._adapter(name), hertz, stretch)
        self.encoder = self.encoder or encoder
        return encoder

    def wire(self, timing: Timing) -> Wire:
        from jtmprog.bus.adapters.mpsse_wire import MpsseSampler

        self.engine = SingleWire(MpsseSampler(self._adapter("pack"), timing.sample), timing, self.clock)
        return self.engine

    def completed(self, link: Link, profile: Profile) -> Link:
        return link

    def instruments(self) -> "tuple[Meter, Source] | None":
        """Simulated ones, which stand in for whatever the station file does not name."""
        return None

    def observed(self, bench: Bench) -> Bench:
        return bench

    def next_pack(self, seed: int) -> None:
        return
