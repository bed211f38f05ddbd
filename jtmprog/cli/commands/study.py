"""`study`: gauge R&R and Type 1 studies, which show whether a bench can measure what it judges."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jtmprog.cli.common import Force, Run, bad_input, command
from jtmprog.errors import BadInput
from jtmprog.files import units
from jtmprog.files.disk import check_output, write_output
from jtmprog.reports.studies.readings import Readings, read_study

if TYPE_CHECKING:
    from jtmprog.reports.studies.analysis import Study

app = typer.Typer()


def _chosen(measurements: list[Readings], name: str | None) -> list[Readings]:
    chosen = [each for each in measurements if name in (None, each.name)]
    if not chosen:
        raise BadInput(
            f"There is no measurement {name!r}. Choose from {', '.join(each.name for each in measurements)}."
        )
    return chosen


def _in_unit_of(measurements: Sequence[Readings], option: str, typed: str) -> float:
    """Convert an option's value to the measurements' unit. A bare number is in that unit already."""
    known = sorted({each.unit for each in measurements})
    if len(known) > 1:
        raise BadInput(f"{option} cannot suit measurements in {' and '.join(known)}.", hint="Give --measurement too.")
    with bad_input(option):
        number, unit = units.split(typed)
        if unit and not known[0]:
            raise ValueError(f"The file names no unit, so leave out {unit!r} and use the unit of its values.")
        return float(number if unit in ("", known[0]) else units.quantity(typed, known[0]))


def _apply_options(run: Run, measurements: list[Readings], tolerance: str | None, reference: str | None) -> None:
    if tolerance is not None:
        width = _in_unit_of(measurements, "--tolerance", tolerance)
        if width <= 0:
            raise BadInput("--tolerance must be above 0.", hint="It is the upper limit minus the lower.")
        for each in measurements:
            each.tolerance = width
    if reference is not None:
        for each in measurements:
            each.reference = _in_unit_of(measurements, "--reference", reference)
    if len(measurements) > 1 and (tolerance or reference):
        given = " and ".join(name for name, typed in (("--tolerance", tolerance), ("--reference", reference)) if typed)
        run.out.warn(f"All {len(measurements)} measurements are judged by the same {given}. --measurement picks one.")


def _show(run: Run, studies: "Sequence[Study]") -> None:
    def figure(value: float | None) -> str:
        return "-" if value is None else str(value) if isinstance(value, int) else f"{value:.2f}"

    results = [study.to_dict() for study in studies]
    for columns in (
        {"grr_percent": "GRR % of study", "tolerance_percent": "GRR % of tolerance", "ndc": "ndc"},
        {"cg": "Cg", "cgk": "Cgk"},
    ):
        of_this_kind = [result for result in results if columns.keys() <= result.keys()]
        rows = [[each["name"], *(figure(each[key]) for key in columns), each["verdict"]] for each in of_this_kind]
        if rows:
            styles = ("red" if row[-1] == "unacceptable" else "" for row in rows)
            run.out.table(("measurement", *columns.values(), "verdict"), rows, styles)
    for study in studies:
        for finding in study.findings:
            run.out.say(f"{study.name}: {finding}" if len(studies) > 1 else finding)


@command(app, "report", example="study report study.csv --tolerance 8 -o study.html")
def report(
    run: Run,
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE.csv", help="A row for each reading, with the columns part, appraiser, value."),
    ],
    tolerance: Annotated[
        str | None, typer.Option(metavar="T", help="The upper limit minus the lower. By default, from the file.")
    ] = None,
    reference: Annotated[
        str | None, typer.Option(metavar="R", help="The true value of the one part, for a Type 1 study.")
    ] = None,
    measurement: Annotated[str | None, typer.Option(metavar="NAME", help="Analyse only this one.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE.html", help="Also write a page, with charts.")
    ] = None,
    force: Force = False,
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="By default it is detected.")] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="Which tab of a workbook.")] = None,
) -> None:
    """Analyse a gauge R&R by ANOVA, or a Type 1 study of one part, and say which fixture differs."""
    # NumPy, SciPy and Jinja are loaded only when they are needed, so that other commands start sooner.
    from jtmprog.reports.studies.analysis import analyse

    contents = read_study(file, one_part=reference is not None, encoding=encoding, tab=sheet)
    if output is not None:
        if output.exists() and output.samefile(file):
            raise BadInput(f"{output} is the study itself.", hint="Name another file.")
        check_output(output, force=force)
    run.out.warn(*contents.warnings)
    measurements = _chosen(contents.measurements, measurement)
    _apply_options(run, measurements, tolerance, reference)
    studies = analyse(measurements)
    run.result |= {"simulated": contents.simulated, "studies": [study.to_dict() for study in studies]}
    if contents.simulated:
        run.out.say("SIMULATED: these readings are not from a real bench.", "bold magenta")
    _show(run, studies)
    if output is not None:
        from jtmprog.reports.studies.page import render_studies

        page = render_studies(studies, source=file.name, simulated=contents.simulated, warnings=run.out.warnings)
        write_output(output, page, force=force)
        run.result["file"] = str(output)
        run.out.say(f"Saved {output}.")
