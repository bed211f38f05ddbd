"""`program`."""

import sys
from contextlib import ExitStack
from typing import Annotated

import typer

from jtmprog import api
from jtmprog.api import Attempt, Golden, Step
from jtmprog.cli.common import PACK, DryRun, GoldenFile, OperatorName, Records, Rework, Run, command
from jtmprog.cli.comparisons import show_comparison
from jtmprog.errors import StationError
from jtmprog.job.attempts import close_attempt
from jtmprog.job.program import new_attempt
from jtmprog.job.scanning import read_scan
from jtmprog.job.workbench import workbench_of

app = typer.Typer()


def show_step(run: Run, step: "Step", *, beginning: bool) -> None:
    if not beginning:
        status = {"passed": "ok", "failed": "FAILED"}.get(step.status, step.status)
        run.out.say(
            f"  {step.name:<16}{status:<8}{step.seconds:6.2f} s  {step.detail}".rstrip(),
            "red" * (step.status == "failed"),
        )
    elif sys.stdout.isatty() and not run.out.json_mode:
        print(f"  {step.name:<16}...", end="\r", flush=True)


def show_attempt(run: Run, attempt: "Attempt") -> None:
    record = attempt.to_dict()
    run.result |= {
        name: record[name] for name in ("outcome", "pack_state", "seconds", "steps", "measurements", "identity")
    }
    run.result |= {
        "serial": attempt.barcode,
        "record": attempt.id,
        "image": attempt.image_name,
        "image_hash": attempt.image_hash,
    }
    run.out.measurements(attempt.measurements)
    run.out.warn(*attempt.warnings)
    partial = any(step.status == "partial" for step in attempt.steps)
    words = (
        attempt.barcode,
        attempt.pack_state,
        f"{attempt.seconds:.1f} s",
        "PARTIAL VERIFICATION" * partial,
        "SIMULATED" * attempt.simulated,
    )
    run.out.verdict(attempt.outcome or "error", "  ".join(filter(None, words)))


@command(app, "program", *PACK)
def program(
    run: Run,
    path: GoldenFile,
    serial: Annotated[str | None, typer.Option("--serial", metavar="BARCODE", help="The pack's barcode.")] = None,
    dry_run: DryRun = False,
    rework: Rework = False,
    operator: OperatorName = "",
    records: Records = None,
) -> None:
    """The whole job for one pack: write, calibrate, verify, seal and record."""

    golden = run.golden(path)
    if dry_run:
        with run.open(golden) as pack:
            show_comparison(run, api.dry_run(pack, golden, serial))
        run.out.say("Dry run: nothing was written.")
        return
    with ExitStack() as stack:
        try:
            pack = stack.enter_context(run.open(golden, bench=True))
        except StationError as error:
            _record_unopened(run, golden, serial, operator, records, error)
            raise
        run.out.say(f"Image {golden.name} {golden.plan.revision}".rstrip() + f" ({golden.content_hash[:12]})")
        try:
            attempt = api.program(
                pack,
                golden,
                serial,
                records=records,
                rework=rework,
                operator_name=operator,
                on_step=lambda step: show_step(run, step, beginning=step.status == "running"),
            )
        except (Exception, KeyboardInterrupt) as raised:
            if (failed := getattr(raised, "attempt", None)) is not None:
                show_attempt(run, failed)
            raise
    show_attempt(run, attempt)


def _record_unopened(
    run: Run, golden: "Golden", serial: str | None, operator: str, records: str | None, error: StationError
) -> None:
    """An adapter that is missing ends an attempt too."""

    with (
        workbench_of(run.options["station"], run.options["fixture"], None) as workbench,
        workbench.ledger(records) as ledger,
    ):
        attempt = new_attempt(golden, read_scan(serial) if serial else None, workbench, operator)
        close_attempt(attempt, ledger, error.pack_state, error)
    show_attempt(run, attempt)
