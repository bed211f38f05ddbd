"""The `cal` commands: calibrate one channel of the gauge, or all."""

from pathlib import Path
from typing import Annotated, Any

import typer

from jtmprog.api import Golden, Measurement, Pack
from jtmprog.cli.common import CHANGE, Yes, bad_input, command
from jtmprog.cli.pack_run import PackRun
from jtmprog.errors import BadInput
from jtmprog.files import units
from jtmprog.files.document import validate_options
from jtmprog.golden.rules import check_calibration
from jtmprog.golden.sections import CalibrationPlan, CurrentPlan, VoltagePlan
from jtmprog.measure import TAPS, Quantity, unit_of

app = typer.Typer()

References = Annotated[
    list[str] | None,
    typer.Option(
        "--ref", metavar="VALUE", help="The true value, with its unit. Without it, the bench or a prompt gives it."
    ),
]
Tolerance = Annotated[str | None, typer.Option(metavar="VALUE", help="The largest error that passes, with its unit.")]
Method = Annotated[
    str, typer.Option(metavar="host|chip", help="Who computes the constants. `chip` is an assumed procedure.")
]
Sensor = Annotated[
    str | None, typer.Option(metavar="internal|external", help="By default, every sensor that the pack uses.")
]
Stimulus = Annotated[str | None, typer.Option(metavar="CURRENT", help="The current to apply, such as -250mA.")]


@command(app, "offset", *CHANGE, example="cal offset --port sim:")
def offset(run: PackRun, tolerance: Tolerance = None, yes: Yes = False) -> None:
    """Calibrate zero current. Nothing may be connected to the pack."""
    _calibrate(run, {"offset": {"tolerance": tolerance}}, [], yes)


@command(app, "cur", *CHANGE, example="cal cur --ref=-250mA --port sim:")
def current(
    run: PackRun,
    ref: References = None,
    stimulus: Stimulus = None,
    tolerance: Tolerance = None,
    method: Method = "host",
    yes: Yes = False,
) -> None:
    """Calibrate current under a steady load, as in --ref=-250mA."""
    _calibrate(run, {"current": {"stimulus": stimulus, "tolerance": tolerance}, "method": method}, ref or [], yes)


@command(app, "vol", *CHANGE, example="cal vol --ref 3800mV --port sim:")
def voltage(
    run: PackRun, ref: References = None, tolerance: Tolerance = None, method: Method = "host", yes: Yes = False
) -> None:
    """Calibrate voltage. One --ref is the whole pack's; several are its taps, lowest first."""
    _calibrate(run, {"voltage": {"tolerance": tolerance}, "method": method}, ref or [], yes)


@command(app, "temp", *CHANGE, example="cal temp --ref 25C --port sim:")
def temperature(
    run: PackRun,
    ref: References = None,
    sensor: Sensor = None,
    tolerance: Tolerance = None,
    method: Method = "host",
    yes: Yes = False,
) -> None:
    """Calibrate temperature, as in --ref 25C."""
    _calibrate(run, {"temperature": {"sensors": sensor, "tolerance": tolerance}, "method": method}, ref or [], yes)


@command(app, "all", *CHANGE, example="cal all --port sim:")
def everything(
    run: PackRun,
    ref: References = None,
    stimulus: Stimulus = None,
    sensor: Sensor = None,
    method: Method = "host",
    golden: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Take channels and limits from this image.")
    ] = None,
) -> None:
    """Calibrate every channel. Each --ref is known by its unit."""
    plan = {
        "offset": {},
        "current": {"stimulus": stimulus},
        "voltage": {},
        "temperature": {"sensors": sensor},
        "method": method,
    }
    if golden and (stimulus or sensor or method != "host"):
        raise BadInput("With --golden, the image gives the stimulus, sensors and method.")
    _calibrate(run, plan, ref or [], True, run.golden(golden) if golden else None)


@command(app, "vfc", *CHANGE, example="cal vfc --chip bq2060a --port sim:")
def vfc(
    run: PackRun,
    board: Annotated[bool, typer.Option("--board", help="Include the board's offset. No current may flow.")] = False,
    stop: Annotated[bool, typer.Option("--stop", help="Stop one that is running.")] = False,
    wait: Annotated[bool, typer.Option(help="Wait the 8 to 10 minutes that it takes.")] = True,
) -> None:
    """Calibrate the offset of the charge counter (bq2060A)."""
    shown: set[int] = set()

    def waiting(seconds: float) -> None:
        minutes = int(seconds // 60)
        if minutes not in shown:
            shown.add(minutes)
            run.out.say(f"  {minutes} min of about 9: OCE is not yet set")

    with run.open() as pack:
        done = pack.calibrate_vfc("stop" if stop else "board" if board else "chip", waiting=waiting if wait else None)
    run.result |= {"oce": done, "status": "stopped" if stop else "passed" if wait else "started"}
    messages = {
        "stopped": "Stopped.",
        "passed": "Done: OCE is set.",
        "started": "Started. It goes on off the fixture; `info` shows OCE when it is done.",
    }
    run.out.say(messages[run.result["status"]])


def _references(typed: list[str], plan: dict[str, Any]) -> dict[Quantity, float]:
    kinds: list[Quantity] = [name for name in ("voltage", "current", "temperature") if name in plan]
    found: dict[Quantity, list[float]] = {}
    for text in typed:
        with bad_input("--ref"):
            kind = _kind_of(text, kinds)
            found.setdefault(kind, []).append(float(units.quantity(text, unit_of(kind))))
        if len(found[kind]) > (len(TAPS) if kind == "voltage" else 1):
            raise BadInput("--ref is given too often for one quantity.")
    references = {kind: values[-1] for kind, values in found.items()}
    if len(found.get("voltage", ())) > 1:
        references |= dict(zip(TAPS, found["voltage"], strict=False))
    return references


def _kind_of(text: str, kinds: list[Quantity]) -> Quantity:
    for kind in kinds:
        if units.is_in(units.split(text)[1], unit_of(kind)):
            return kind
    raise ValueError(f"{text!r} needs a unit such as {' or '.join(map(unit_of, kinds))}.")


def _plan(typed: dict[str, Any]) -> CalibrationPlan:
    given = {
        name: {k: v for k, v in part.items() if v} if isinstance(part, dict) else part for name, part in typed.items()
    }
    return validate_options(CalibrationPlan, given)


def _suited(plan: CalibrationPlan, references: dict[Quantity, float]) -> CalibrationPlan:
    """Adapt the plan to the references: a given current is the stimulus too, and one voltage is the whole stack's."""
    changes: dict[str, Any] = {}
    if "current" in references:
        changes["current"] = (plan.current or CurrentPlan()).model_copy(update={"stimulus": references["current"]})
    if "voltage" in references and "tap1" not in references:
        changes["voltage"] = (plan.voltage or VoltagePlan()).model_copy(update={"cells": False})
    return plan.model_copy(update=changes)


def _calibrate(run: PackRun, typed: dict[str, Any], refs: list[str], yes: bool, golden: Golden | None = None) -> None:
    references = _references(refs, typed)
    plan = (golden and golden.plan.calibration) or _plan(typed)
    measured: list[Measurement] = []
    with run.open(golden, bench=True) as pack:
        findings = check_calibration(pack.profile, plan)
        if findings:
            raise BadInput("\n".join(finding.message for finding in findings))
        if pack.calibrates_together:
            _confirm_together(run, pack, yes, references)
        try:
            pack.calibrate(_suited(plan, references), references, measured.append)
        finally:
            run.result["measurements"] = [each.to_dict() for each in measured]
            run.out.measurements(measured)
    run.verdict("pass", "calibrated")


def _confirm_together(run: PackRun, pack: Pack, yes: bool, references: dict[Quantity, float]) -> None:
    notice = f"The {pack.profile.spec.title} calibrates all channels together, on the bare module."
    run.out.say(notice)
    run.confirm(f"{notice} This runs that whole sequence.", yes)
    if references:
        run.out.warn("--ref is not used: the standard signals are the references.")
        references.clear()
