"""A station file, as the job sees it."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from jtmprog.bench.instrument_bench import Instruments
from jtmprog.bench.protocol import Operator
from jtmprog.errors import Refused
from jtmprog.golden import Golden
from jtmprog.ports import PortSpec
from jtmprog.profile import Profile
from jtmprog.records.model import Attempt
from jtmprog.security.signing import PublicKey, load_public_key, signer_of
from jtmprog.station.config import FixtureSpec, StationSpec, load_station
from jtmprog.station.fixture import Fixture
from jtmprog.station.hooks import ask_before
from jtmprog.station.outbox import Outbox
from jtmprog.station.standalone import StandaloneStation

if TYPE_CHECKING:
    from jtmprog.records.ledger import Ledger

ALONE = FixtureSpec(name="1")


class Station(StandaloneStation):
    def __init__(self, station: StationSpec) -> None:
        self.station = station
        self.central, self.serial_lease = station.central, station.serial_lease
        after = station.hooks.after
        self.outbox = Outbox(after, station.folder) if after else None

    @property
    def name(self) -> str:
        return self.station.name

    @contextmanager
    def ledger(self, records: Path | str | None) -> Iterator["Ledger"]:
        with super().ledger(records) as ledger:
            if self.outbox:
                self.outbox.keep_beside(ledger.store.path, self.name)
            yield ledger

    @cached_property
    def _trusted(self) -> list[PublicKey]:
        return [load_public_key(self.station.folder / name) for name in self.station.trusted or ()]

    def approve(self, golden: Golden | None, profile: Profile) -> str:
        if self.station.trusted is None:
            return ""
        signer = self._signer(golden) if golden else ""
        for each in (profile, golden.profile) if golden else (profile,):
            if each.override:
                signer_of(each.override, self._trusted)
        return signer

    def _signer(self, golden: Golden) -> str:
        if golden.file is None:
            message = f"The image {golden.name} was not read from a file, so it has no signature."
            raise Refused(message, kind="unsigned", hint="Only signed files run at this station.")
        return signer_of(golden.file, self._trusted)

    def before(self, attempt: Attempt) -> None:
        if self.station.hooks.before:
            ask_before(self.station.hooks.before, self.station.folder, attempt)

    def after(self, attempt: Attempt) -> list[str]:
        return self.outbox.send(attempt) if self.outbox else []


@contextmanager
def workbench_of(
    station: StationSpec | Path | str | None, fixture: str | None, operator: Operator | None
) -> Iterator[Fixture]:
    if station is None:
        yield Fixture(operator=operator)
        return
    station = station if isinstance(station, StationSpec) else load_station(station)
    spec = station.fixture(fixture)
    with closing(Instruments(station.instruments, station.fixtures)) as instruments:
        yield Fixture(Station(station), spec.name, spec, instruments, operator)


def ports_of(workbench: Fixture, given: PortSpec) -> PortSpec:
    """The fixture's ports, where the user named none."""
    spec = workbench.spec
    if given.port is not None or not isinstance(spec, FixtureSpec):
        return given
    return replace(given, port=spec.port, bus=given.bus or spec.bus, eeprom_port=given.eeprom_port or spec.eeprom_port)
