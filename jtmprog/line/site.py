"""A station file, as the job sees it."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

from jtmprog.bench.fixture import Instruments
from jtmprog.bench.protocol import Operator
from jtmprog.job.site import Site
from jtmprog.job.workbench import Workbench
from jtmprog.line.station import FixtureSpec, Station, load_station
from jtmprog.ports import PortSpec

ALONE = FixtureSpec(name="1")


class StationSite(Site):
    def __init__(self, station: Station) -> None:
        self.station = station
        self.central, self.serial_lease = station.central, station.serial_lease

    @property
    def name(self) -> str:
        return self.station.name


@contextmanager
def workbench_of(
    station: Station | Path | str | None, fixture: str | None, operator: Operator | None
) -> Iterator[Workbench]:
    if station is None:
        yield Workbench(operator=operator)
        return
    station = station if isinstance(station, Station) else load_station(station)
    spec = station.fixture(fixture)
    with closing(Instruments(station.instruments, station.fixtures)) as instruments:
        yield Workbench(StationSite(station), spec.name, spec, instruments, operator)


def ports_of(workbench: Workbench, given: PortSpec) -> PortSpec:
    """The fixture's ports, where the user named none."""
    spec = workbench.spec
    if given.port is not None or not isinstance(spec, FixtureSpec):
        return given
    return replace(given, port=spec.port, bus=given.bus or spec.bus, eeprom_port=given.eeprom_port or spec.eeprom_port)
