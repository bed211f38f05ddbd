"""A fixture of a station: its ports, its records, and its bench, which is opened for one job and off after it."""

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import dataclass, field, replace
from itertools import accumulate
from pathlib import Path
from typing import TYPE_CHECKING

from jtmprog.bench.fixture import FixtureBench, Instruments
from jtmprog.bench.protect_test import NOMINAL_MV, ProtectionTest
from jtmprog.bench.protocol import Meter, Operator, Source
from jtmprog.clock import Clock
from jtmprog.errors import BadInput, Refused
from jtmprog.gauges.gauge import Needs, Report, cleaning_up
from jtmprog.image.golden import Golden
from jtmprog.image.golden.sections import ProtectionPlan
from jtmprog.image.profile.protection import find_part
from jtmprog.image.profile.values import Values
from jtmprog.line.station import FixtureSpec, Station, load_station
from jtmprog.measure import Quantity, Stimulus
from jtmprog.ports import Port, PortSpec

if TYPE_CHECKING:
    from jtmprog.records.ledger import Ledger

ALONE = FixtureSpec(name="1")

Simulated = tuple[Meter, Source] | None


def permit(bench: FixtureBench, needs: Needs, values: Values) -> None:
    charging = float(values.number("charging_mv")) if values.knows(["charging_mv"]) else 0
    bench.permit(needs.stimuli, needs.quantities, charging)


@dataclass(frozen=True)
class Workbench:
    station: Station = field(default_factory=lambda: Station(fixtures=(ALONE,)))
    spec: FixtureSpec = ALONE
    instruments: Instruments = field(default_factory=Instruments)
    operator: Operator | None = None

    def ports(self, given: PortSpec) -> PortSpec:
        """The fixture's ports, where the user named none."""
        if given.port is not None:
            return given
        spec = self.spec
        return replace(
            given, port=spec.port, bus=given.bus or spec.bus, eeprom_port=given.eeprom_port or spec.eeprom_port
        )

    def ledger(self, records: Path | str | None) -> "AbstractContextManager[Ledger]":
        from jtmprog.records.ledger import open_ledger

        return open_ledger(records, self.station.central, self.station.name, self.station.serial_lease)

    @property
    def powers_board(self) -> bool:
        """Whether the gauge runs from the bench's cell simulator, and so is dead until that is on."""
        return any(source.instrument for source in self.spec.sources.cells)

    def bench(self, clock: Clock, simulated: Simulated) -> FixtureBench:
        return FixtureBench(self.spec, self.instruments, clock, self.operator, simulated)

    @contextmanager
    def opened(
        self, port: Port, references: Mapping[Quantity, float] | None = None, golden: Golden | None = None
    ) -> Iterator[FixtureBench]:
        """With the board powered, if that is the bench's to do."""
        bench = self.bench(port.clock, port.backend.instruments())
        bench.references = references or {}
        with cleaning_up(bench.off, "switch the bench off"):
            bench.clear()
            if self.powers_board:
                golden = golden or port.spec.golden
                cells = int(golden.values.number("cells")) if golden else port.profile.integer("typical_cells")
                power = Stimulus(taps_mv=tuple(accumulate([NOMINAL_MV] * min(cells, len(self.spec.sources.cells)))))
                bench.permit([power], [])
                bench.apply(power)
                port.clock.sleep(port.profile.wait("reset"))
            yield bench

    def for_protection(
        self, plan: ProtectionPlan, clock: Clock, simulated: Simulated
    ) -> tuple[ProtectionTest, FixtureBench]:
        part, bench = find_part(plan.part), self.bench(clock, simulated)
        if not bench.bare_board:
            raise Refused(
                "The protection test drives cells past their limits, so it runs only on a bare board.",
                kind="live-cells",
                hint="If this fixture never has a live cell on it, say `live_cells: false` in the station file.",
            )
        if part.needs_fet_resistance and plan.fet_resistance is None:
            raise BadInput(
                f"The {part.name}'s trip currents follow from the board's FETs.", hint="Give --fet-resistance."
            )
        test = ProtectionTest(part, plan.fet_resistance, plan.fet_tolerance, quick=plan.test == "quick")
        bench.permit(test.stimuli(), ["current"], unattended=True)
        return test, bench

    def test_protection(
        self, plan: ProtectionPlan, clock: Clock, simulated: Simulated, report: Report, port: Port | None = None
    ) -> dict[str, str]:
        """Returns the instruments' identities."""
        test, bench = self.for_protection(plan, clock, simulated)
        with cleaning_up(bench.off, "switch the bench off"):
            bench.clear()
            identities = bench.identities()
            test.run(port.observed(bench) if port else bench, clock, report)
        return identities


@contextmanager
def workbench_of(
    station: Station | Path | str | None, fixture: str | None, operator: Operator | None
) -> Iterator[Workbench]:
    if station is None:
        yield Workbench(operator=operator)
        return
    station = station if isinstance(station, Station) else load_station(station)
    with closing(Instruments(station.instruments)) as instruments:
        yield Workbench(station, station.fixture(fixture), instruments, operator)
