"""The `monitor` command: print a pack's readings at intervals, and log them to a CSV file."""

import csv
import itertools
import sys
from collections.abc import Iterable
from contextlib import ExitStack, closing
from datetime import datetime
from pathlib import Path
from typing import Annotated, TextIO

import typer

from jtmprog.api import Pack
from jtmprog.cli.commands.pack import reading_json
from jtmprog.cli.common import PACK, Force, bad_input, command
from jtmprog.cli.pack_run import PackRun
from jtmprog.clock import SystemClock
from jtmprog.errors import BadInput
from jtmprog.files import units
from jtmprog.files.disk import check_output
from jtmprog.gauges.readings import Reading

app = typer.Typer()


@command(app, "monitor", *PACK, example="monitor voltage temperature --count 3 --port sim:")
def monitor(
    run: PackRun,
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

    seconds = _interval(interval)
    to_stdout = str(csv_path) == "-"
    if run.out.json_mode and (count is None or to_stdout):
        raise BadInput("--json prints one object at the end, so it needs --count, and --csv needs a file.")
    if csv_path and not to_stdout:
        check_output(csv_path, force=force)
    run.out.quiet = to_stdout
    with ExitStack() as stack:
        pack = stack.enter_context(run.open())
        chosen = pack.reading_names_of(names) if names and names != ["all"] else pack.reading_names(live=not names)
        file = _opened(csv_path, stack) if csv_path else None
        stream = stack.enter_context(closing(pack.watch(chosen, seconds)))
        _show(run, pack, itertools.islice(stream, count), file, _pace(pack, count, seconds))


def _interval(typed: str) -> float:
    with bad_input("--interval"):
        seconds = float(units.quantity(typed, "s", bare=True))
    if seconds < 0.5:
        raise BadInput("--interval must be 0.5 s or more: a gauge that is polled faster may trip its watchdog.")
    return seconds


def _opened(path: Path, stack: ExitStack) -> TextIO:
    return sys.stdout if str(path) == "-" else stack.enter_context(path.open("w", newline="", encoding="utf-8-sig"))


def _pace(pack: Pack, count: int | None, seconds: float) -> float:
    """Return the real pause between rows. A simulated pack takes no real time, and would scroll past unread."""
    return seconds if count is None and not isinstance(pack.port.clock, SystemClock) else 0


def _show(
    run: PackRun, pack: Pack, stream: Iterable[tuple[float, list[Reading]]], file: TextIO | None, pace: float
) -> None:
    samples = run.result["samples"] = []
    widths: list[int] = []
    for elapsed, readings in stream:
        is_first = not widths
        if is_first:
            widths = [max(len(each.name), len(each.text), 9) for each in readings]
            run.out.say(_row("seconds", [each.name for each in readings], widths), "bold")
        run.out.say(_row(f"{elapsed:.1f}", [each.text for each in readings], widths))
        if file:
            _log(file, elapsed, readings, heading=is_first, simulated=pack.simulated)
        if run.out.json_mode:
            samples.append({"seconds": elapsed, **{each.name: reading_json(each) for each in readings}})
        SystemClock().sleep(pace)


def _log(file: TextIO, elapsed: float, readings: list[Reading], *, heading: bool, simulated: bool) -> None:
    writer = csv.writer(file)
    if heading:
        writer.writerow(
            ["time", "seconds", *(f"{r.name} ({r.unit})" if r.unit else r.name for r in readings), "simulated"]
        )
    now = datetime.now().isoformat(" ", "seconds")
    writer.writerow([now, elapsed, *(r.value if r.unit else r.text for r in readings), simulated])
    file.flush()


def _row(first: str, cells: list[str], widths: list[int]) -> str:
    return "  ".join([first.rjust(7), *(cell.ljust(width) for cell, width in zip(cells, widths, strict=True))]).rstrip()
