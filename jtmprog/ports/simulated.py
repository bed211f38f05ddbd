"""The backend for `sim:` ports and emulated adapters, and functions that create and describe simulated packs."""

from contextlib import AbstractContextManager, ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from jtmprog.bus.adapters.adapter import Unavailable
from jtmprog.bus.protocol import I2c, Wire
from jtmprog.bus.single_wire import SingleWire
from jtmprog.bus.waveform import Timing
from jtmprog.clock import Clock, SystemClock
from jtmprog.errors import BadInput
from jtmprog.files.disk import check_output
from jtmprog.files.lock import locked
from jtmprog.gauges.abilities import key_values
from jtmprog.gauges.chips import make_gauge
from jtmprog.gauges.gauge import GaugeLink
from jtmprog.ports.backend import Backend
from jtmprog.ports.spec import PortSpec
from jtmprog.profile import load_profile
from jtmprog.sim.adapters.direct import DirectI2c, DirectWire
from jtmprog.sim.adapters.wire_line import LineSampler, SimWireLine
from jtmprog.sim.bench.ideal import SimMeter, SimSource
from jtmprog.sim.faults import FaultyI2c, FaultyWire
from jtmprog.sim.options import Options, split_port
from jtmprog.sim.pack import SimPack

__all__ = ["SimulatedBackend", "bare_board", "describe_simulated_pack", "new_simulated_pack", "split_port"]


class SimulatedBackend(Backend):
    """Supplies a port's buses, instruments and clock from a simulated pack."""

    def __init__(self, spec: PortSpec, stack: ExitStack, emulated: SimPack | None = None) -> None:
        """Open the simulated pack. `emulated` is the pack, if the port names an emulated adapter."""
        super().__init__(spec, stack)
        self.pack = pack = emulated or self._pack()
        self.clock, self.simulated = pack.clock, not pack.disguised
        self.bare_board = self._always_bare = pack.options.bare_board
        stack.callback(self.enter_stage, None)
        self.standing_current = pack.battery.demand_ma != 0
        self._through_adapter = bool(emulated or pack.options.adapter)
        self._engine: SingleWire | None = None
        if emulated is None:
            self.chip = self.chip or pack.chip
            if pack.options.adapter:
                self._plug_in(pack.options.adapter)

    @property
    def engine(self) -> SingleWire | None:
        return self._engine or super().engine

    @property
    def simulated_rest(self) -> float:
        return self.pack.waited

    def _plug_in(self, model: str) -> None:
        from jtmprog.sim.adapters.emulation import emulated  # imports every adapter's library

        wiring = self.stack.enter_context(emulated(self.pack, self.bus, model=model, eeprom=bool(self.urls["eeprom"])))
        if self.urls["pack"]:
            self.urls["pack"] = wiring.adapter.url()
        if wiring.eeprom_adapter:
            self.urls["eeprom"] = wiring.eeprom_adapter.url()

    def _pack(self) -> SimPack:
        first, last = self.spec.names[0], self.spec.names[-1]
        if isinstance(first, SimPack):
            return first
        file, options = split_port(first)
        if split_port(str(last))[0] not in ("", file):
            raise BadInput("--eeprom-port names another simulated pack than --port.", hint="Give it as `sim:`.")
        if file:
            self.stack.enter_context(_exclusive(Path(file)))
        if file and Path(file).exists():
            pack = SimPack.load(Path(file), options)
        else:
            pack = SimPack(self.chip or next(self.spec.candidates()), self.spec.golden, options)
        if file:
            pack.save(Path(file))  # also now, so that a write error is found before the job
            self.stack.callback(pack.save, Path(file))
        self.fresh_each_time = not file
        return pack

    def i2c(self, name: str, hertz: float, stretch: float) -> I2c:
        if self._through_adapter:
            return super().i2c(name, hertz, stretch)
        return DirectI2c(self.pack.eeprom_pins if name == "eeprom" else self.pack.pins, self.clock, hertz)

    def wire(self, timing: Timing) -> Wire:
        if self._through_adapter:
            return super().wire(timing)
        if not self.pack.options.pulses:
            return DirectWire(self.pack.pins, self.clock, timing)
        line = SimWireLine(self.pack.pins, self.pack.pulses, self.clock)
        self._engine = SingleWire(LineSampler(line, timing.sample), timing, self.clock)
        return self._engine

    def pack_present(self) -> bool | None:
        if self._through_adapter:
            return super().pack_present()
        return self.pack.in_contact

    def with_faults(self, link: GaugeLink) -> GaugeLink:
        faults = self.pack.faults
        if faults is None:
            return link
        return replace(
            link,
            i2c=FaultyI2c(link.i2c, faults) if link.i2c else None,
            eeprom=FaultyI2c(link.eeprom, faults) if link.eeprom else None,
            wire=FaultyWire(link.wire, faults, self.pack.pulses.data_bits) if link.wire else None,
        )

    def instruments(self) -> tuple[SimMeter, SimSource] | None:
        return (SimMeter(self.pack), SimSource(self.pack)) if self.simulated else None

    def enter_stage(self, stage: str | None) -> None:
        bare = self._always_bare or stage == "board"
        if bare != self.bare_board:
            self.pack.answers()  # a board that has lost the bench's power starts again on its cells
            self.pack.options = self.pack.options.model_copy(update={"bare_board": bare})
            self.bare_board = self.pack.battery.bench_through_fets = bare

    def next_pack(self, seed: int) -> None:
        self.pack.swap(self.pack.options.seed + seed)

    def finished_pack(self, seed: int, seating: int) -> None:
        self.pack.swap_finished(seed, self.pack.options.seed + seating)


def _exclusive(path: Path) -> AbstractContextManager[None]:
    """Lock a saved pack. Two runs at once would each save their own copy, and one would be lost."""
    check_output(path, force=True)
    return locked(path, Unavailable(f"The port is in use: another program has sim:{path} open. Run again after it."))


def bare_board(
    spec: PortSpec, part: str, fet_milliohms: float | None
) -> tuple[Clock, tuple[SimMeter, SimSource] | None, float | None]:
    """Return a clock, any simulated instruments and the FETs' resistance for the protection test, which has no bus."""
    board = spec.port
    if isinstance(board, str) and spec.scheme() == "sim":
        file, options = split_port(board)
        if file:
            raise BadInput("A bare simulated board is not kept in a file.", hint="Use --port sim:.")
        fitted = {"protector": options.protector or part, "fet_resistance": options.fet_resistance or fet_milliohms}
        board = SimPack(None, options=options.model_copy(update=fitted))
    if not isinstance(board, SimPack):
        return SystemClock(), None, fet_milliohms
    fets = fet_milliohms or (board.protector.fet_milliohms if board.protector else None)
    return board.clock, None if board.disguised else (SimMeter(board), SimSource(board)), fets


def new_simulated_pack(path: Path, spec: PortSpec, options: Options, *, sealed: bool, force: bool) -> dict[str, Any]:
    """Create the file for `sim:FILE`. The pack holds the golden image and the keys, if they are given."""
    profile = load_profile(spec.named_chip() or next(spec.candidates()))
    pack = SimPack(profile.chip, spec.golden, options)
    if spec.golden and not options.blank:
        pack.preset(spec.golden)
    gauge = make_gauge(profile, GaugeLink(pack.clock, DirectI2c(pack.pins, pack.clock), keys=spec.keys))
    pack.gauge.preset(key_values(gauge).applied_to({}), sealed=sealed)
    with _exclusive(path):
        pack.save(path, force=force)
    return pack.describe()


def describe_simulated_pack(port: str) -> dict[str, Any]:
    """Return the state of the simulated pack in a file."""
    file, options = split_port(port)
    return SimPack.load(Path(file), options).describe()
