"""The `qualify` command: show by experiment on a bare board that a golden image does what it says."""

from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from jtmprog.cli.backup import BackupFiles
from jtmprog.cli.common import PACK, Force, GoldenFile, OperatorName, Records, Yes, command
from jtmprog.cli.job_display import show_attempt
from jtmprog.cli.pack_run import PackRun
from jtmprog.errors import PackState
from jtmprog.files.disk import check_output, write_output
from jtmprog.job.attempts import new_attempt
from jtmprog.records.model import Attempt, Step
from jtmprog.reports.qualification import ChipDifference, render_qualification
from jtmprog.service.bring_up import override_text
from jtmprog.service.qualify.run import Qualification
from jtmprog.station.scanning import read_scan

app = typer.Typer()

_QUESTION = (
    "This writes the image to a spare bare board, drives it past its limits, and then puts every byte back. "
    "The gauge will switch its FETs off, so a fuse on the FET pins would blow."
)
_PROGRESS = {"passed": "ok", "failed": "DIFFERS", "skipped": "not tried"}


class QualifyRun(PackRun):
    """A running `qualify`. The board's state is that of the whole run, and not of its latest visit."""

    record: Attempt | None = None

    @property
    def pack_state(self) -> PackState | None:
        return self.record.pack_state if self.record else None


@command(app, "qualify", *PACK, example="qualify golden/bq2060a-liion-4s.yaml --port sim: -o qualification.html --yes")
def qualify(
    run: QualifyRun,
    path: GoldenFile,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write an HTML page for the design file.")
    ] = None,
    yes: Yes = False,
    force: Force = False,
    operator: OperatorName = "",
    records: Records = None,
) -> None:
    """Find where the gauge's own flags act, and compare that with the image. Use a spare bare board."""
    golden = run.golden(path)
    stem = output.with_suffix("") if output else Path(f"qualify-{datetime.now():%Y%m%d-%H%M%S}")
    override = Path(f"{stem}-profile.yaml")
    backup = BackupFiles(stem, force)
    for each in filter(None, (output, override)):
        check_output(each, force=force)
    serial = run.options["serial"]
    with run.open(golden) as pack:
        record = new_attempt(golden, "board", read_scan(serial) if serial else None, pack.fixture, operator)
        record.job, record.simulated = "measure", pack.simulated
        run.record = record
        work = Qualification(pack, golden, record)
        work.check()
        run.confirm(_QUESTION, yes)
        with pack.fixture.station.ledger(records) as ledger:
            try:
                work.run(
                    ledger.store,
                    lambda memory: backup.save(run, pack.profile, memory, "Before qualify."),
                    lambda step: _show_progress(run, step),
                )
            finally:
                if record.pack_state == PackState.UNTOUCHED:
                    backup.remove(run)
                else:
                    run.out.warn(f"The board is not as it was. {backup.advice()}")
                if work.is_recorded:
                    _report(run, work, output, override, force)


def _show_progress(run: PackRun, step: Step) -> None:
    if step.status != "running":
        run.out.say(f"  {step.name:<26}{_PROGRESS[step.status]:<10}{step.seconds:6.0f} s")


def _report(run: PackRun, work: Qualification, page: Path | None, override: Path, force: bool) -> None:
    """Show the results, and save the page and the override."""
    record = work.record
    run.result["facts"] = list(map(asdict, work.findings))
    show_attempt(run, record)
    for each in work.differences:
        run.out.say(f"{each.fact}: {each.detail}", "bold yellow")
    text = ""
    # Half of an override misleads, so a run that did not finish gives none.
    if record.outcome == "fail" and any(each.value for each in work.differences):
        text = override_text(work.pack.port.spec.profile, record.chip, work.differences)
    if page and record.measurements:
        differences = [ChipDifference(each.fact, each.detail, bool(text and each.value)) for each in work.differences]
        write_output(page, render_qualification(record, work.pack.profile.spec.title, differences, text), force=force)
        run.result["file"] = str(page)
        run.out.say(f"Saved {page}.")
    if text:
        write_output(override, f"# What this chip needs, as `jtmprog qualify` found it.\n{text}", force=force)
        run.result["override"] = str(override)
        run.out.say(f"Saved {override}. Run again with --profile {override}")
