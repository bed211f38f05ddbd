"""The public Python API (docs/python.md). Nothing here prints or asks; a failure raises a `JtmprogError`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from jtmprog.errors import BadInput, JtmprogError, PackFailed, PackState, Refused, StationError
from jtmprog.golden import Golden, load_golden
from jtmprog.golden.sections import CalibrationPlan
from jtmprog.job.admission import Policy, check_scan
from jtmprog.job.attempts import keep_image, new_attempt, recorded
from jtmprog.job.components import read_components
from jtmprog.job.dry_run import planned_changes
from jtmprog.job.job import Job
from jtmprog.job.runner import run_job
from jtmprog.job.stage_choice import choose_stage, step_list_for
from jtmprog.job.step import StepList
from jtmprog.job.steps.custom import CustomStep, StepContext
from jtmprog.measure import Measurement
from jtmprog.profile.values import Comparison
from jtmprog.records.model import Attempt, Stage, Step
from jtmprog.security.keys import Keys, load_keys
from jtmprog.service.opening import open_pack
from jtmprog.service.pack import Info, Pack, Written
from jtmprog.station.scanning import Scan, read_scan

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
    stage: str | None = None,
    components: Mapping[str, str | Sequence[str]] | None = None,
    records: Path | str | None = None,
    rework: bool = False,
    reason: str = "",
    operator_name: str = "",
    on_step: Callable[[Step], None] = lambda _step: None,
    steps: Iterable[CustomStep] = (),
) -> Attempt:
    """Program, calibrate, verify and seal one pack, or run one `stage` of that: "board", "pack" or "final".

    `components` gives the code, or the codes, of each component that the stage lists. A retest needs none.
    Any custom `steps` run after the stage's checks, before the seal. `reason` says why a pack is reworked.
    Returns the record of a pack that passed. Otherwise the error has the record, as `attempt`.
    """
    chosen = choose_stage(golden, stage, pack.fixture.spec)
    scan = _scan_of(golden, chosen, serial, components)
    if scan is not None or chosen != "final":
        check_scan(golden, scan, pack.today, chosen)
    step_list = step_list_for(golden, chosen, pack.fixture, steps)
    policy = Policy(rework, fresh_pack=pack.port.backend.fresh_each_time)
    return _run(step_list, pack, golden, scan, records, policy, operator_name, on_step, reason)


def accept(
    pack: Pack,
    golden: Golden,
    serial: str | None = None,
    *,
    records: Path | str | None = None,
    operator_name: str = "",
    on_step: Callable[[Step], None] = lambda _step: None,
    steps: Iterable[CustomStep] = (),
) -> Attempt:
    """Run the final test on a finished pack, without unlocking it. Returns and raises as `program` does."""
    step_list = step_list_for(golden, choose_stage(golden, "final", pack.fixture.spec), pack.fixture, steps)
    return _run(step_list, pack, golden, _scan_of(golden, "final", serial), records, Policy(), operator_name, on_step)


def _scan_of(
    golden: Golden, stage: Stage, serial: str | None, components: Mapping[str, str | Sequence[str]] | None = None
) -> Scan | None:
    codes = read_components(golden, stage, components or {})
    return None if serial is None else replace(read_scan(serial), components=codes)


def _run(
    step_list: StepList,
    pack: Pack,
    golden: Golden,
    scan: Scan | None,
    records: Path | str | None,
    policy: Policy,
    operator_name: str,
    on_step: Callable[[Step], None],
    reason: str = "",
) -> Attempt:
    station = pack.fixture.station
    attempt = new_attempt(golden, step_list.stage, scan, pack.fixture, operator_name)
    attempt.simulated, attempt.reason = pack.simulated, reason
    if pack.change_log and not pack.change_log.records:  # a later change must be found beside this record
        pack.change_log.records = records
    pack.forget()
    with station.ledger(records) as ledger, recorded(attempt, ledger, station, lambda: pack.state):
        attempt.warnings += keep_image(golden, ledger) + ledger.notices
        run_job(Job(pack, golden, scan, attempt, ledger, policy), step_list, on_step=on_step)
    return attempt


def dry_run(
    pack: Pack,
    golden: Golden,
    serial: str | None = None,
    *,
    stage: str | None = None,
    components: Mapping[str, str | Sequence[str]] | None = None,
) -> Comparison:
    """Return what `program` would change. Nothing is written or recorded."""
    chosen = choose_stage(golden, stage, pack.fixture.spec)
    return planned_changes(pack, golden, _scan_of(golden, chosen, serial, components), chosen)
