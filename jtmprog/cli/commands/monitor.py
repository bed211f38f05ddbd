"""`monitor`."""

import csv
import itertools
import sys
from contextlib import ExitStack, closing
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from jtmprog.api import Pack
from jtmprog.cli.commands.pack import reading_json
from jtmprog.cli.common import PACK, Force, Run, bad_input, command
from jtmprog.clock import SystemClock
from jtmprog.errors import BadInput
from jtmprog.files import check_output
from jtmprog.image import units
from jtmprog.image.text import squash, suggest

app = typer.Typer()


@command(app, "monitor", *PACK)
def monitor(
    run: Run,
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]...", help="Readings as `info` names them, or all.")
    ] = None,
    interval: Annotated[str, typer.Option(metavar="TIME", help="Between readings.")] = "1 s",
    count: Annotated[int | None, typer.Option(min=1, help="Stop after this many. By default, at Ctrl-C.")] = None,
    csv_path: Annotated[
        Path | None, typer.Option("--csv", metavar="FILE", help="Also log to a CSV file; - is stdout.")
    ] = None,
    force: Force = False,
) -> None:
    """Show readings as they change."""

    with bad_input("--interval"):
        seconds = float(units.quantity(interval, "s", bare=True))
    if seconds < 0.5:
        raise BadInput("--interval must be 0.5 s or more: a gauge that is polled faster may trip its watchdog.")
    to_stdout = str(csv_path) == "-"
    if run.out.json_mode and (count is None or to_stdout):
        raise BadInput("--json prints one object at the end, so it needs --count, and --csv needs a file.")
    if csv_path and not to_stdout:
        check_output(csv_path, force=force)
    run.out.quiet = to_stdout
    with ExitStack() as stack:
        pack = stack.enter_context(run.open())
        chosen = _chosen(pack, names or [])
        file = csv_path and (
            sys.stdout if to_stdout else stack.enter_context(csv_path.open("w", newline="", encoding="utf-8-sig"))
        )
        samples = run.result["samples"] = []
        # Time costs nothing on a simulated pack, which would otherwise scroll past unread.
        pace = SystemClock() if count is None and not isinstance(pack.port.clock, SystemClock) else None
        widths: list[int] = []
        for elapsed, readings in itertools.islice(stack.enter_context(closing(pack.watch(chosen, seconds))), count):
            if not widths:
                widths = [max(len(each.name), len(each.text), 9) for each in readings]
                run.out.say(_row("seconds", [each.name for each in readings], widths), "bold")
                if file:
                    csv.writer(file).writerow(
                        [
                            "time",
                            "seconds",
                            *(f"{r.name} ({r.unit})" if r.unit else r.name for r in readings),
                            "simulated",
                        ]
                    )
            run.out.say(_row(f"{elapsed:.1f}", [each.text for each in readings], widths))
            if file:
                now = datetime.now().isoformat(" ", "seconds")
                csv.writer(file).writerow(
                    [now, elapsed, *(r.value if r.unit else r.text for r in readings), pack.simulated]
                )
                file.flush()
            if run.out.json_mode:
                samples.append({"seconds": elapsed, **{each.name: reading_json(each) for each in readings}})
            if pace:
                pace.sleep(seconds)


def _row(first: str, cells: list[str], widths: list[int]) -> str:
    return "  ".join([first.rjust(7), *(cell.ljust(width) for cell, width in zip(cells, widths, strict=True))]).rstrip()


def _chosen(pack: "Pack", typed: list[str]) -> list[str]:

    known = {squash(name): name for name in pack.reading_names()}
    if typed in ([], ["all"]):
        return pack.reading_names(live=not typed)
    if unknown := [name for name in typed if squash(name) not in known]:
        raise BadInput(f"There is no reading {unknown[0]!r}. {suggest(unknown[0], known.values())}".rstrip())
    return [known[squash(name)] for name in typed]
