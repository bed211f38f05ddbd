"""Opens a port: connects its buses, detects the chip, and starts the trace."""

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path

from jtmprog import __version__
from jtmprog.bus.trace import TracedBench, TracedI2c, TracedWire, TransactionLog, WaveformLog
from jtmprog.errors import BadInput, BusError, NoContact, Unsupported
from jtmprog.gauges.abilities import Keyed
from jtmprog.gauges.chips import make_gauge
from jtmprog.gauges.gauge import Gauge, GaugeLink
from jtmprog.measure import Bench
from jtmprog.ports.backend import Backend
from jtmprog.ports.spec import PortSpec, wire_timing
from jtmprog.profile import Profile, load_profile

Power = Callable[["Port"], AbstractContextManager[object]]  # powers a bare board for the length of a block


def _backend(spec: PortSpec, stack: ExitStack) -> Backend:
    # The other backends import the simulator, which would slow the start on a real port.
    scheme = spec.scheme()
    if scheme == "replay":
        from jtmprog.ports.replayed import ReplayBackend

        return ReplayBackend(spec, stack)
    emulation = sys.modules.get("jtmprog.sim.adapters.emulation")  # loaded only by code that emulates an adapter
    emulated = emulation.pack_on(spec.names[0]) if emulation and scheme != "sim" else None
    if scheme == "sim" or emulated:
        from jtmprog.ports.simulated import SimulatedBackend

        return SimulatedBackend(spec, stack, emulated)
    return Backend(spec, stack)


class Port:
    """An open port, with its buses and the chip's profile. It stays open while packs come and go."""

    def __init__(self, spec: PortSpec, stack: ExitStack, *, detect: bool, power: Power = nullcontext) -> None:
        self.spec = spec
        self.backend = backend = _backend(spec, stack)
        self.clock, self.simulated, self.bus = backend.clock, backend.simulated, backend.bus
        self._log: TransactionLog | WaveformLog | None = None
        # Until the chip is known, the first candidate's bus settings are used. They suit the others too.
        self.profile = self._profile(backend.chip) if backend.chip else load_profile(next(spec.candidates()))
        self.link = self._connect()
        self.chip_known = backend.chip is not None
        if detect and not self.chip_known:
            with power(self):
                chip = self.detect()
            if chip is None:
                hint = "Give --chip. Another maker's smart battery can be read with --chip sbs."
                raise BadInput("Something answers, but reads alone cannot tell which chip it is.", hint=hint)
            self.profile = self._profile(chip)
            self.chip_known = True
            if spec.profile:  # which may change the bus settings
                self.link = self._connect()
        if spec.trace:
            self._log = self._start_trace(spec.trace)
            stack.callback(self._log.close)

    @property
    def start_up_time(self) -> float:
        """The seconds that the gauge needs after power-on. Until the chip is known, those of the slowest."""
        profiles = [self.profile] if self.chip_known else map(load_profile, self.spec.candidates())
        return max(profile.common_waits.reset for profile in profiles)

    def _profile(self, chip: str) -> Profile:
        golden, override = self.spec.golden, self.spec.profile
        profile = golden.profile if golden and not override else load_profile(chip, override)
        buses = profile.common.buses
        if self.bus not in buses:
            raise Unsupported(f"The {profile.spec.title} has no {self.bus}.", hint=f"Use --bus {' or '.join(buses)}.")
        return profile

    def _connect(self) -> GaugeLink:
        backend, profile = self.backend, self.profile
        hertz, stretch = profile.common.clock, profile.common_waits.stretch
        if not 10_000 <= hertz <= 83_333:
            raise BadInput("The profile's clock must be 10 to 83 kHz, to keep clock high within 4 to 50 µs.")
        to_gauge, two_wire = backend.urls["pack"] is not None, self.bus == "smbus"
        link = GaugeLink(
            self.clock,
            i2c=backend.i2c("pack", hertz, stretch) if to_gauge and two_wire else None,
            wire=backend.wire(wire_timing(profile)) if to_gauge and not two_wire else None,
            eeprom=backend.i2c("eeprom", hertz, stretch) if backend.urls["eeprom"] else None,
            keys=self.spec.keys,
            allow_assumed=self.spec.allow_assumed or self.simulated,
        )
        return backend.with_faults(link)

    def detect(self) -> str | None:
        """Identify the chip by reads alone, or return None if it is unknown. Raises `NoContact` if nothing answers."""
        anything = False
        for chip in self.spec.candidates():
            gauge = make_gauge(load_profile(chip), replace(self.link, keys=None))
            try:
                if gauge.recognised():
                    return chip
                anything = anything or gauge.present()
            except BusError:
                anything = True
        if not anything:
            raise NoContact("No gauge answers on this port.")
        return None

    def _start_trace(self, path: Path) -> TransactionLog | WaveformLog:
        link, engine = self.link, self.backend.engine
        if path.suffix.lower() == ".vcd":
            if engine is None:
                message = "Only SWI and HDQ16 on an FTDI adapter are sampled, so only they have a waveform."
                raise BadInput(message, hint="Trace to .jsonl.")
            waveform = WaveformLog(path, self.clock, engine.timing.sample)
            engine.on_waveform = waveform.add
            return waveform
        if path.suffix.lower() != ".jsonl":
            raise BadInput(f"A trace is a .jsonl or a .vcd file, and {path.name} is neither.")
        header = {"jtmprog": __version__, "chip": self.profile.chip, "bus": self.bus, "simulated": self.simulated}
        wired = [name for name, url in self.backend.urls.items() if url is not None]
        log = TransactionLog(path, self.clock, header | {"wired": wired, "date": self.backend.today().isoformat()})
        self.link = replace(
            link,
            i2c=TracedI2c(link.i2c, log, "pack") if link.i2c else None,
            wire=TracedWire(link.wire, log) if link.wire else None,
            eeprom=TracedI2c(link.eeprom, log, "eeprom") if link.eeprom else None,
        )
        return log

    def gauge(self, barcode: str = "") -> Gauge:
        """Return a new driver, with no cached state, for one session with a pack. Its keys may depend on `barcode`."""
        gauge = make_gauge(self.profile, self.link)
        if isinstance(gauge, Keyed):
            gauge.name_pack(barcode)
        self.backend.prepare_for(gauge)
        return gauge

    def pack_present(self) -> bool | None:
        """Return whether a pack is on the fixture, with no bus traffic. None if the adapter or wiring cannot tell."""
        return self.backend.pack_present()

    def observed(self, bench: Bench) -> Bench:
        """Return the bench with tracing or replay applied."""
        bench = self.backend.observed(bench)
        return TracedBench(bench, self._log) if isinstance(self._log, TransactionLog) else bench

    @property
    def trace_failure(self) -> str:
        return self._log.failure if self._log else ""


@contextmanager
def open_port(spec: PortSpec, *, detect: bool = True, power: Power = nullcontext) -> Iterator[Port]:
    """Open a port for the length of the block. With `detect`, identify the chip if `spec` names none."""
    with ExitStack() as stack:
        yield Port(spec, stack, detect=detect, power=power)
