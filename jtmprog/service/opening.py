"""`open_pack`. It is not in `api`, so that a command that runs no job need not import the steps."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from jtmprog.bench.protocol import Operator
from jtmprog.golden import Golden
from jtmprog.ports import PortSpec, open_port
from jtmprog.ports.spec import PortName
from jtmprog.security.keys import Keys, load_keys
from jtmprog.service.change_log import ChangeLog
from jtmprog.service.pack import Pack
from jtmprog.station.config import StationSpec
from jtmprog.station.fixture import Fixture, open_fixture
from jtmprog.station.scanning import read_scan


@contextmanager
def open_pack(
    port: "PortName | None" = None,
    *,
    golden: Golden | None = None,
    chip: str | None = None,
    bus: str | None = None,
    eeprom_port: str | None = None,
    keys: Keys | Path | str | None = None,
    profile: Path | str | None = None,
    trace: Path | str | None = None,
    allow_assumed: bool = False,
    station: StationSpec | Path | str | None = None,
    fixture: str | None = None,
    operator: Operator | None = None,
    serial: str | None = None,
    records: Path | str | None = None,
    operator_name: str = "",
    reason: str = "",
) -> Iterator[Pack]:
    """Open one pack. The arguments are the command line's options; `golden` names the chip, or the pack to simulate.

    Each change to the pack is saved in `records`, with `operator_name` and `reason`.
    """
    keys = keys if keys is None or isinstance(keys, Keys) else load_keys(keys)
    profile, trace = (Path(each) if each else None for each in (profile, trace))
    spec = PortSpec(port, chip, bus, eeprom_port, keys, profile, trace, allow_assumed, golden)
    barcode = read_scan(serial).barcode if serial else ""
    with open_fixture(station, fixture, operator) as chosen, pack_on(chosen, chosen.ports(spec), barcode) as pack:
        # A test's own simulated pack, which exists only in memory, stays out of the user's records.
        if records or port is None or isinstance(port, str):
            pack.change_log = ChangeLog(chosen, pack.simulated, barcode, records, operator_name, reason)
        yield pack


@contextmanager
def pack_on(fixture: Fixture, spec: PortSpec, barcode: str = "") -> Iterator[Pack]:
    """Open the pack on a fixture. The bench powers a bare board from its first use to the end of the block."""
    with open_port(spec, power=fixture.powered) as port, fixture.keeping_power():
        yield Pack(port, fixture, barcode)
