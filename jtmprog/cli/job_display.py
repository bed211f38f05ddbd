"""Runs one job from the command line, and prints its steps, measurements and verdict."""

from collections.abc import Callable
from contextlib import ExitStack

from jtmprog.api import Attempt, Golden, Pack, Step
from jtmprog.cli.pack_run import PackRun
from jtmprog.errors import PackState, StationError
from jtmprog.job.attempts import new_attempt, recorded
from jtmprog.job.stage_choice import choose_stage
from jtmprog.station.fixture import open_fixture
from jtmprog.station.scanning import read_scan

_KEYS = ("outcome", "pack_state", "seconds", "steps", "measurements", "identity", "versions", "waivers", "signer")


def step_printer(run: PackRun) -> Callable[[Step], None]:
    """Return an `on_step` function that prints each step."""
    return lambda step: run.out.step(step, beginning=step.status == "running")


def show_attempt(run: PackRun, attempt: Attempt) -> None:
    """Print a finished record, and put it in the JSON result."""
    if "simulated" not in run.result:
        run.announce(simulated=attempt.simulated)
    record = attempt.to_dict()
    run.result |= {name: record[name] for name in _KEYS}
    run.result |= {"serial": attempt.barcode, "record": attempt.id}
    run.result |= {"image": attempt.image_name, "image_hash": attempt.image_hash, "components": attempt.components}
    run.out.measurements(attempt.measurements)
    run.out.warn(*attempt.warnings)
    words = [attempt.barcode, attempt.pack_state, f"{attempt.seconds:.1f} s"]
    if any(step.status == "partial" for step in attempt.steps):
        words.append("PARTIAL VERIFICATION")
    run.verdict(attempt.outcome or "error", *words)


def run_and_show(run: PackRun, job: Callable[[], Attempt]) -> None:
    """Run the job and show its record, however it ends."""
    try:
        attempt = job()
    except (Exception, KeyboardInterrupt) as raised:
        failed = getattr(raised, "attempt", None)
        if failed is not None:
            show_attempt(run, failed)
        raise
    show_attempt(run, attempt)


def run_on_pack(
    run: PackRun,
    golden: Golden,
    stage: str | None,
    operator: str,
    records: str | None,
    job: Callable[[Pack], Attempt],
) -> None:
    """Open the pack, run a job on it, and show the record. A port that does not open leaves a record too."""

    def attempt() -> Attempt:
        with ExitStack() as stack:
            try:
                pack = stack.enter_context(run.open(golden, bench=True))
            except StationError as error:
                _record_unopened(run, golden, stage, operator, records, error)
                raise
            run.out.say(f"Image {golden.name} {golden.plan.revision}".rstrip() + f" ({golden.content_hash[:12]})")
            return job(pack)

    run_and_show(run, attempt)


def _record_unopened(
    run: PackRun, golden: Golden, stage: str | None, operator: str, records: str | None, error: StationError
) -> None:
    """Record the error of a port that did not open, and raise it."""
    serial = run.options["serial"]
    with open_fixture(run.options["station"], run.options["fixture"], None) as fixture:
        scan = read_scan(serial) if serial else None
        attempt = new_attempt(golden, choose_stage(golden, stage, fixture.spec), scan, fixture, operator)
        station = fixture.station
        with station.ledger(records) as ledger, recorded(attempt, ledger, station, lambda: PackState.UNTOUCHED):
            raise error
