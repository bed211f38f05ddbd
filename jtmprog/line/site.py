"""A station file, as the job sees it."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from jtmprog.bench.fixture import Instruments
from jtmprog.bench.protocol import Operator
from jtmprog.errors import Refused
from jtmprog.image.golden import Golden
from jtmprog.image.profile import Profile
from jtmprog.image.signing import PublicKey, load_public_key, signer_of
from jtmprog.job.site import Site
from jtmprog.job.workbench import Workbench
from jtmprog.line.hooks import ask_before
from jtmprog.line.outbox import Outbox
from jtmprog.line.station import FixtureSpec, Station, load_station
from jtmprog.ports import PortSpec
from jtmprog.records.model import Attempt

if TYPE_CHECKING:
    from jtmprog.records.ledger import Ledger

ALONE = FixtureSpec(name="1")


class StationSite(Site):
    def __init__(self, station: Station) -> None:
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
