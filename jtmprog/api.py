"""jtmprog from Python. Nothing here prints or asks; a failure raises a `JtmprogError`. See docs/python.md."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from jtmprog.errors import BadInput, JtmprogError, PackFailed, PackState, Refused, StationError
from jtmprog.image.golden import Golden, load_golden
from jtmprog.image.golden.sections import CalibrationPlan
from jtmprog.image.keys import Keys, load_keys
from jtmprog.image.profile.values import Comparison
from jtmprog.job.pack import Info, Pack, Written
from jtmprog.measure import Measurement
from jtmprog.ports import PortSpec, open_port
from jtmprog.records.model import Attempt, Step

if TYPE_CHECKING:
    from jtmprog.bench.protocol import Operator
    from jtmprog.line.station import Station
    from jtmprog.ports.spec import PortName

__all__ = [
    "Attempt",
    "BadInput",
    "CalibrationPlan",
    "Comparison",
    "Golden",
    "Info",
    "JtmprogError",
    "Keys",
    "Measurement",
    "Pack",
    "PackFailed",
    "PackState",
    "Refused",
    "StationError",
    "Step",
    "Written",
    "dry_run",
    "load_golden",
    "load_keys",
    "open_pack",
    "program",
]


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
    station: "Station | Path | str | None" = None,
    fixture: str | None = None,
    operator: "Operator | None" = None,
) -> Iterator[Pack]:
    """The arguments are the command line's options. `golden` names the chip, and tells a simulator what to build."""
    keys = keys if keys is None or isinstance(keys, Keys) else load_keys(keys)
    profile, trace = (Path(each) if each else None for each in (profile, trace))
    spec = PortSpec(port, chip, bus, eeprom_port, keys, profile, trace, allow_assumed, golden)
    with ExitStack() as stack:
        workbench = None
        if station is not None or operator is not None:
            from jtmprog.job.workbench import workbench_of

            workbench = stack.enter_context(workbench_of(station, fixture, operator))
            spec = workbench.ports(spec)
        yield Pack(stack.enter_context(open_port(spec)), workbench)


def program(
    pack: Pack,
    golden: Golden,
    serial: str | None = None,
    *,
    records: Path | str | None = None,
    rework: bool = False,
    operator_name: str = "",
    on_step: Callable[[Step], None] = lambda _step: None,
) -> Attempt:
    """The whole job. Returns the record of a pack that passed; any other's is in its error, as `attempt`."""
    from jtmprog.job.admission import Policy, check_scan
    from jtmprog.job.attempts import recorded
    from jtmprog.job.program import Job, new_attempt
    from jtmprog.job.scanning import read_scan
    from jtmprog.job.workbench import Workbench

    scan, workbench = None if serial is None else read_scan(serial), pack.workbench or Workbench()
    check_scan(golden, scan, pack.port.backend.today())
    attempt = new_attempt(golden, scan, workbench, operator_name)
    attempt.simulated = pack.simulated
    with workbench.ledger(records) as ledger, recorded(attempt, ledger, lambda: pack.state):
        Job(pack, golden, scan, attempt, ledger, Policy(rework), on_step).run()
    return attempt


def dry_run(pack: Pack, golden: Golden, serial: str | None = None) -> Comparison:
    """What `program` would change. Nothing is written or recorded."""
    from jtmprog.job.program import planned_changes
    from jtmprog.job.scanning import read_scan

    return planned_changes(pack, golden, None if serial is None else read_scan(serial))
