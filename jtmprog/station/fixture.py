"""One fixture of a station: its ports, and the bench that is switched on for one job and off after it."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field, replace
from itertools import accumulate
from pathlib import Path

from jtmprog.bench.instrument_bench import InstrumentBench, Instruments
from jtmprog.bench.protection.board import NOMINAL_MV
from jtmprog.bench.protocol import Meter, Operator, Source
from jtmprog.clock import Clock
from jtmprog.golden import Golden
from jtmprog.interrupt import cleaning_up
from jtmprog.measure import Needs, Quantity, Stimulus
from jtmprog.ports import Port, PortSpec
from jtmprog.profile.values import Values
from jtmprog.station.config import DEFAULT_FIXTURE, FixtureSpec, StationSpec
from jtmprog.station.station import Station

Simulated = tuple[Meter, Source] | None


def permit(bench: InstrumentBench, needs: Needs, values: Values) -> None:
    """Refuse a bench that cannot meet the needs, and allow it to give those stimuli and no others."""
    charging = float(values.number("charging_mv")) if values.knows(["charging_mv"]) else 0
    bench.permit(needs.stimuli, needs.quantities, charging, tolerances=needs.tolerances)


@dataclass
class _BenchState:
    """Who has a fixture's bench now."""

    in_use: bool = False
    keep_power: bool = False  # a bare board stays powered from one visit to the next
    standby: ExitStack = field(default_factory=ExitStack)  # closing it switches that power off


@dataclass(frozen=True)
class Fixture:
    """One position of a station that holds a pack, with the meters and sources wired to it."""

    station: Station = field(default_factory=Station)
    spec: FixtureSpec = DEFAULT_FIXTURE
    instruments: Instruments = field(default_factory=Instruments)
    operator: Operator | None = None
    simulated_board: bool = False  # the port is `sim:?bare_board`, and the simulated bench stands in for its cells
    _state: _BenchState = field(default_factory=_BenchState, repr=False, compare=False)

    @property
    def name(self) -> str:
        return self.spec.name

    def ports(self, given: PortSpec) -> PortSpec:
        """Return the given ports, or the fixture's own if the user named none."""
        if given.port is not None:
            return given
        own = self.spec
        return replace(given, port=own.port, bus=given.bus or own.bus, eeprom_port=given.eeprom_port or own.eeprom_port)

    def for_port(self, port: Port) -> "Fixture":
        """Return this fixture, knowing whether the simulated bench must power what is on the port."""
        simulated_cells = all(source.use == "simulated" for source in self.spec.sources.cells)
        if port.backend.bare_board and simulated_cells and self.bench_for(port).bare_board:
            return replace(self, simulated_board=True)
        return self

    @property
    def has_bare_board(self) -> bool:
        """Whether what is on this fixture has no cells of its own."""
        return self.simulated_board or not self.spec.live_cells

    @property
    def powers_board(self) -> bool:
        """Whether the gauge runs from the bench's cell simulator, and so is dead until that is on."""
        return self.simulated_board or any(source.instrument for source in self.spec.sources.cells)

    def bench(self, clock: Clock, simulated: Simulated) -> InstrumentBench:
        """Return the fixture's bench. `simulated` stands in for instruments that the station file does not name."""
        return InstrumentBench(self.spec, self.instruments, clock, self.operator, simulated)

    def bench_for(self, port: Port) -> InstrumentBench:
        """Return the fixture's bench for the pack on this port."""
        return self.bench(port.clock, port.backend.instruments())

    @contextmanager
    def using(self, bench: InstrumentBench) -> Iterator[InstrumentBench]:
        """Yield the bench with every output off, and switch them all off again afterwards."""
        state = self._state
        state.standby.close()
        state.in_use = True
        try:
            with cleaning_up(bench.off, "switch the bench off"):
                bench.clear()
                yield bench
        finally:
            state.in_use = False

    @contextmanager
    def opened(
        self,
        port: Port,
        references: Mapping[Quantity, float] | None = None,
        golden: Golden | None = None,
        needs: Needs | None = None,
    ) -> Iterator[InstrumentBench]:
        """Yield the bench, with a bare board powered. Every output is switched off afterwards."""
        with self.using(self.bench_for(port)) as bench:
            bench.references = references or {}
            if self.powers_board:
                first_taps = next((each.taps_mv for each in (needs or Needs()).stimuli if each.taps_mv), None)
                power = Stimulus(taps_mv=first_taps or self._nominal_taps(port, golden or port.spec.golden))
                bench.permit([power], [])
                bench.apply(power)
                port.clock.sleep(port.start_up_time)
            yield bench

    @contextmanager
    def powered(self, port: Port) -> Iterator[None]:
        """Power a bare board for the length of the block, unless the bench is in use and so does that already."""
        state = self._state
        if state.in_use or not self.powers_board or port.backend.replayed:
            yield
            return
        with ExitStack() as stack:
            stack.enter_context(self.opened(port))
            if state.keep_power:
                state.standby = stack.pop_all()
            yield

    @contextmanager
    def keeping_power(self) -> Iterator[None]:
        """Keep a bare board powered from its first visit to the end of the block, since it restarts if it is not."""
        state = self._state
        state.keep_power = True
        try:
            with ExitStack() as stack:
                stack.push(lambda *error: state.standby.__exit__(*error))
                yield
        finally:
            state.keep_power = False

    def _nominal_taps(self, port: Port, golden: Golden | None) -> tuple[float, ...]:
        """Return tap voltages at which the board runs normally."""
        sources = len(self.spec.sources.cells)
        if golden:
            # A stack with more cells than sources, such as ten NiMH cells, is shared equally among them.
            stack_mv = golden.cells * min(NOMINAL_MV, golden.chemistry.charge_min)
            count = min(golden.cells, sources or golden.cells)
            return tuple(accumulate([stack_mv / count] * count))
        cells = port.profile.common.typical_cells if port.chip_known else sources
        return tuple(accumulate([NOMINAL_MV] * min(cells, sources or cells)))


@contextmanager
def open_fixture(
    station_file: StationSpec | Path | str | None, name: str | None, operator: Operator | None
) -> Iterator[Fixture]:
    """Open one fixture of a station by itself. With no station file, `name` is ignored."""
    station = Station(station_file)
    spec = station.spec.fixture(None if station_file is None else name)
    with closing(Instruments(station.spec.instruments, station.spec.fixtures)) as instruments:
        yield Fixture(station, spec, instruments, operator)
