"""`golden fit`: fit an image's capacity and thresholds to cycler logs."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from jtmprog.cli.common import Force, GoldenFile, bad_input, command
from jtmprog.cli.pack_run import PackRun
from jtmprog.errors import BadInput
from jtmprog.files import units
from jtmprog.files.disk import check_output, expand_wildcards, shipped, write_output
from jtmprog.files.text import check_encoding
from jtmprog.fitting import caveats, report
from jtmprog.fitting.columns import parse_column_choices
from jtmprog.fitting.discharges import CellLayout
from jtmprog.fitting.fit import Fit, cell_of, fit_image
from jtmprog.fitting.log_survey import LogOptions, SurveyedLog, check_options_used, parse_layout, survey
from jtmprog.fitting.yaml_rewrite import rewrite
from jtmprog.golden import Golden

app = typer.Typer()

Logs = Annotated[list[Path], typer.Argument(metavar="LOG...", help="Discharge logs, or folders of them.")]
Empty = Annotated[str, typer.Option(metavar="VOLTAGE", help="One cell's voltage when the product stops, such as 3.0V.")]
Fitted = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", help="The fitted image. Without it, only the report.")
]
Parallel = Annotated[int, typer.Option(min=1, max=99, metavar="N", help="The pack's cells in parallel.")]
LogOf = Annotated[
    str | None, typer.Option(metavar="WHAT", help="What the logs are of: cell (the default), pack, or such as 2S1P.")
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="ROLE=NAME[:UNIT]",
        help="The heading or number of the time, voltage, current, temperature, counter, wall_clock, step_time or "
        "state. Repeat it.",
    ),
]
Encoding = Annotated[str | None, typer.Option(metavar="NAME", help="Of the logs, such as cp1251.")]
Vouch = Annotated[
    list[str] | None,
    typer.Option(metavar="LOG[#N]", help="Use this log's discharges, or its Nth, as full and typical. Repeat it."),
]
Plot = Annotated[Path | None, typer.Option(metavar="FILE.html", help="Also draw the curves, thresholds and errors.")]


@command(app, "fit", "profile", example="golden fit golden/bq2060a-liion-4s.yaml golden/logs --empty 3.0V --parallel 2")
def fit(
    run: PackRun,
    path: GoldenFile,
    logs: Logs,
    empty: Empty,
    output: Fitted = None,
    parallel: Parallel = 1,
    log_of: LogOf = None,
    columns: Columns = None,
    encoding: Encoding = None,
    plot: Plot = None,
    force: Force = False,
    vouch: Vouch = None,
) -> None:
    """Fit capacity and end-of-discharge thresholds to logs of the cell."""
    golden = run.golden(path, enforce_rules=False, quiet=True)  # the fit may fix what it breaks
    options = _log_options(golden, empty, parallel, log_of, columns or [], encoding)
    options = replace(options, vouched=vouch or ())
    files = _files(logs)
    _check_outputs(output, plot, files, Path(golden.source), force)
    found = _survey(run, files, options)
    result = fit_image(golden, [one for each in found for one in each.discharges], options.cell, options.pack)
    content, fitted = rewrite(golden, result.changes, run.options["profile"])
    _report(run, result, fitted)
    if plot is not None:
        from jtmprog.fitting.plot import render_plot  # Jinja2 is slow to import

        write_output(plot, render_plot(result, found, run.out.warnings), force=force)
        run.result["plot"] = str(plot)
        run.out.say(f"Saved {plot}.")
    if output is None:
        run.out.say("No image was saved: give -o FILE.")
    else:
        write_output(output, content, force=force)
        run.result["file"] = str(output)
        run.out.say(f"Saved {output}. Its name and revision are as they were.")


def _log_options(
    golden: Golden, empty: str, parallel: int, log_of: str | None, columns: list[str], encoding: str | None
) -> LogOptions:
    with bad_input("--empty"):
        cell = cell_of(golden, float(units.quantity(empty, "mV")))
    pack = CellLayout(golden.cells, parallel)
    with bad_input("--log-of"):
        layout = None if log_of is None else parse_layout(log_of, pack)
    with bad_input("--column"):
        named = parse_column_choices(columns)
    if encoding:
        check_encoding(encoding)
    return LogOptions(cell, pack, layout, named, encoding)


def _files(logs: list[Path]) -> list[Path]:
    """List each file once, expanding folders and patterns. A Windows shell does not expand patterns."""
    files: dict[Path, Path] = {}
    for given in logs:
        matches = _matches(_located(given))
        if not matches:
            raise BadInput(f"There is no file in {given}.")
        for each in matches:
            files.setdefault(each.resolve(), each)
    return list(files.values())


def _matches(path: Path) -> list[Path]:
    if path.is_dir():  # without hidden files, or the lock file of a workbook that is open
        return sorted(each for each in path.glob("[!.~]*") if each.is_file())
    matches = expand_wildcards(path)
    return [] if matches == [path] and not path.exists() and re.search(r"[*?]", path.name) else matches


def _located(path: Path) -> Path:
    """Find the shipped example logs outside a checkout, as `disk.located` does for one file."""
    if path.parts[:2] == ("golden", "logs") and not Path("golden").exists():
        return shipped("golden").joinpath(*path.parts[1:])
    return path


def _check_outputs(output: Path | None, plot: Path | None, logs: list[Path], image: Path, force: bool) -> None:
    """Refuse an output that would replace a log, or a plot that would replace an image, even with --force."""
    kept = {each.resolve() for each in logs}
    for target in (output, plot):
        if target is not None:
            if target.resolve() in kept:
                raise BadInput(f"{target} is one of this command's other files.", hint="Name another.")
            check_output(target, force=force)
            kept.add(target.resolve())
        kept.add(image.resolve())


def _survey(run: PackRun, files: list[Path], options: LogOptions) -> list[SurveyedLog]:
    found = survey(files, options)
    run.result["logs"] = [report.log_json(each) for each in found]
    for each in found:
        run.out.say("\n".join(report.describe(each)))
    check_options_used(found, options)
    run.out.warn(*(warning for each in found for warning in report.log_warnings(each)))
    if not any(each.discharges for each in found):
        message = f"No log holds a whole discharge, from full to {options.cell.empty:g} mV a cell."
        raise BadInput(message, kind="no-discharge", hint="The list of logs says what each one lacks.")
    return found


def _report(run: PackRun, result: Fit, fitted: Golden) -> None:
    notes = list(caveats.notes(result))
    run.result |= {"chip": fitted.profile.chip, "hash": fitted.content_hash, **report.fit_json(result), "notes": notes}
    run.out.say(f"\nFor a {result.pack} pack:")
    run.out.table(*report.fields_table(result))
    if result.thresholds:
        run.out.say()
        run.out.table(*report.errors_table(result))
    run.out.say("\n" + "\n".join(notes))
    run.out.warn(*caveats.warnings(result), *fitted.warnings)
