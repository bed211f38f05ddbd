"""Showing a job as it goes, and its record as it ends."""

from collections.abc import Callable
from contextlib import ExitStack

from jtmprog.api import Attempt, Golden, Pack, Step
from jtmprog.cli.pack_run import PackRun
from jtmprog.errors import PackState, StationError
from jtmprog.job.attempts import new_attempt, recorded
from jtmprog.station.fixture import open_fixture
from jtmprog.station.scanning import read_scan

_KEYS = ("outcome", "pack_state", "seconds", "steps", "measurements", "identity", "versions", "waivers", "signer")


def step_shower(run: PackRun) -> Callable[[Step], None]:
    return lambda step: run.out.step(step, beginning=step.status == "running")


def show_attempt(run: PackRun, attempt: Attempt) -> None:
    if "simulated" not in run.result:
        run.announce(simulated=attempt.simulated)
    record = attempt.to_dict()
    run.result |= {name: record[name] for name in _KEYS}
    run.result |= {"serial": attempt.barcode, "record": attempt.id}
    run.result |= {"image": attempt.image_name, "image_hash": attempt.image_hash}
    run.out.measurements(attempt.measurements)
    run.out.warn(*attempt.warnings)
    words = [attempt.barcode, attempt.pack_state, f"{attempt.seconds:.1f} s"]
    if any(step.status == "partial" for step in attempt.steps):
        words.append("PARTIAL VERIFICATION")
    run.verdict(attempt.outcome or "error", *words)


def shown(run: PackRun, job: Callable[[], Attempt]) -> None:
    """Show the job's record, however it ends."""
    try:
        attempt = job()
    except (Exception, KeyboardInterrupt) as raised:
        if (failed := getattr(raised, "attempt", None)) is not None:
            show_attempt(run, failed)
        raise
    show_attempt(run, attempt)


def on_pack(
    run: PackRun, golden: Golden, template: Attempt, records: str | None, job: Callable[[Pack], Attempt]
) -> None:
    """Open the pack and run a job on it. `template` gives the operator and kind of job, should it not open."""

    def attempt() -> Attempt:
        with ExitStack() as stack:
            try:
                pack = stack.enter_context(run.open(golden, bench=True))
            except StationError as error:
                _record_unopened(run, golden, template, records, error)
                raise
            run.out.say(f"Image {golden.name} {golden.plan.revision}".rstrip() + f" ({golden.content_hash[:12]})")
            return job(pack)

    shown(run, attempt)


def _record_unopened(run: PackRun, golden: Golden, template: Attempt, records: str | None, error: StationError) -> None:
    """An adapter that is missing ends an attempt too."""
    serial = run.options["serial"]
    with open_fixture(run.options["station"], run.options["fixture"], None) as fixture:
        attempt = new_attempt(golden, read_scan(serial) if serial else None, fixture, template.operator)
        attempt.job, station = template.job, fixture.station
        with station.ledger(records) as ledger, recorded(attempt, ledger, station, lambda: PackState.UNTOUCHED):
            raise error
