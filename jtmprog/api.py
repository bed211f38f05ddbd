"""jtmprog from Python. Nothing here prints or asks; a failure raises a `JtmprogError`. See docs/python.md."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Literal

from jtmprog.errors import BadInput, JtmprogError, PackFailed, PackState, Refused, StationError
from jtmprog.golden import Golden, load_golden
from jtmprog.golden.sections import CalibrationPlan
from jtmprog.job.admission import Policy, check_scan
from jtmprog.job.attempts import keep_image, new_attempt, recorded
from jtmprog.job.dry_run import planned_changes
from jtmprog.job.job import Job
from jtmprog.job.runner import run_job
from jtmprog.job.step import JobStep
from jtmprog.job.steps import FINAL_TEST, with_steps_before_seal
from jtmprog.job.steps.custom import OwnStep, StepContext, own_step
from jtmprog.measure import Measurement
from jtmprog.profile.values import Comparison
from jtmprog.records.model import Attempt, Step
from jtmprog.security.keys import Keys, load_keys
from jtmprog.service.opening import open_pack
from jtmprog.service.pack import Info, Pack, Written
from jtmprog.station.scanning import read_scan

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
    "StepContext",
    "Written",
    "accept",
    "dry_run",
    "load_golden",
    "load_keys",
    "open_pack",
    "program",
]


def program(
    pack: Pack,
    golden: Golden,
    serial: str | None = None,
    *,
    records: Path | str | None = None,
    rework: bool = False,
    operator_name: str = "",
    on_step: Callable[[Step], None] = lambda _step: None,
    steps: Iterable[OwnStep] = (),
) -> Attempt:
    """The whole job, with any `steps` of your own just before the seal.

    Returns the record of a pack that passed; any other's is in its error, as `attempt`.
    """
    check_scan(golden, None if serial is None else read_scan(serial), pack.port.backend.today())
    every_step = with_steps_before_seal(map(own_step, steps))
    return _run("program", every_step, pack, golden, serial, records, Policy(rework), operator_name, on_step)


def accept(
    pack: Pack,
    golden: Golden,
    serial: str | None = None,
    *,
    records: Path | str | None = None,
    operator_name: str = "",
    on_step: Callable[[Step], None] = lambda _step: None,
) -> Attempt:
    """The final test: only the checks of the cells, on a pack that may be sealed. Returns and raises as `program`."""
    return _run("accept", FINAL_TEST, pack, golden, serial, records, Policy(), operator_name, on_step)


def _run(
    kind: Literal["program", "accept"],
    steps: Sequence[JobStep],
    pack: Pack,
    golden: Golden,
    serial: str | None,
    records: Path | str | None,
    policy: Policy,
    operator_name: str,
    on_step: Callable[[Step], None],
) -> Attempt:
    scan, station = None if serial is None else read_scan(serial), pack.fixture.station
    attempt = new_attempt(golden, scan, pack.fixture, operator_name)
    attempt.job, attempt.simulated = kind, pack.simulated
    pack.forget()
    with station.ledger(records) as ledger, recorded(attempt, ledger, station, lambda: pack.state):
        attempt.warnings += keep_image(golden, ledger) + ledger.notices
        run_job(Job(pack, golden, scan, attempt, ledger, policy), steps, on_step=on_step)
    return attempt


def dry_run(pack: Pack, golden: Golden, serial: str | None = None) -> Comparison:
    """What `program` would change. Nothing is written or recorded."""
    return planned_changes(pack, golden, None if serial is None else read_scan(serial))
