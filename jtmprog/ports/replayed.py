"""The backend for `replay:FILE` ports, which answer from a trace."""

import datetime
from contextlib import ExitStack
from pathlib import Path

from jtmprog.bus.protocol import I2c, Wire
from jtmprog.bus.replay import Recording, ReplayedBench, ReplayedI2c, ReplayedWire
from jtmprog.bus.waveform import Timing
from jtmprog.clock import Clock
from jtmprog.errors import BadInput
from jtmprog.gauges.abilities import key_values
from jtmprog.gauges.gauge import Gauge
from jtmprog.measure import Bench
from jtmprog.ports.backend import Backend
from jtmprog.ports.spec import PortSpec
from jtmprog.profile import load_profile
from jtmprog.sim.adapters.direct import DirectI2c, DirectWire
from jtmprog.sim.bench.ideal import SimMeter, SimSource
from jtmprog.sim.pack import SimPack


class _ReadOnlyClock:
    """A clock that gives the replay's time, and never advances it."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock

    def now(self) -> float:
        return self._clock.now()

    def sleep(self, seconds: float) -> None:
        return


class ReplayBackend(Backend):
    """Supplies a port's buses, bench, clock and date from a trace."""

    simulated = replayed = True

    def __init__(self, spec: PortSpec, stack: ExitStack) -> None:
        super().__init__(spec, stack)
        path = Path(str(spec.names[0]).removeprefix("replay:"))
        if spec.trace and spec.trace.resolve() == path.resolve():
            raise BadInput("--trace would overwrite the trace that is being replayed.")
        self._recording = Recording(path)
        header, self.clock = self._recording.header, self._recording.clock
        self.reads_for_record = header.get("jtmprog") not in ("0.1.0", "0.2.0")
        logged = load_profile(header["chip"]).chip
        if self.chip not in (None, logged):
            raise BadInput(f"{path} is a trace of a {logged}, not of a {self.chip}.")
        self.chip, self.bus = logged, header["bus"]
        self.urls = {name: str(path) if name in header["wired"] else None for name in self.urls}
        self._stand_in = SimPack(logged, clock=_ReadOnlyClock(self.clock))

    def today(self) -> datetime.date:
        return self._recording.date

    def i2c(self, name: str, hertz: float, stretch: float) -> I2c:
        return ReplayedI2c(self._recording, name, DirectI2c(self._stand_in.pins, self._stand_in.clock))

    def wire(self, timing: Timing) -> Wire:
        return ReplayedWire(self._recording, DirectWire(self._stand_in.pins, self._stand_in.clock, timing))

    def prepare_for(self, gauge: Gauge) -> None:
        if not self._recording.installs_keys:  # then the pack already had them
            self._stand_in.gauge.preset(key_values(gauge).applied_to({}))

    def instruments(self) -> tuple[SimMeter, SimSource]:
        """Return placeholders. They are never read, and only let the job's checks of the bench pass."""
        return SimMeter(self._stand_in), SimSource(self._stand_in)

    def observed(self, bench: Bench) -> Bench:
        return ReplayedBench(self._recording)
