"""An instrument's own calibration: it holds up to and including its `calibration_due`."""

from collections.abc import Mapping
from datetime import date

from jtmprog.bench.config import InstrumentSpec
from jtmprog.errors import Refused

_NOTICE_DAYS = 30


def due_warnings(specs: Mapping[str, InstrumentSpec], today: date) -> list[str]:
    """A sentence for each instrument whose calibration runs out soon, or has."""
    return [
        _sentence(name, spec.calibration_due, today)
        for name, spec in specs.items()
        if spec.calibration_due and (spec.calibration_due - today).days <= _NOTICE_DAYS
    ]


def refuse_overdue(specs: Mapping[str, InstrumentSpec], today: date) -> None:
    overdue = {name: spec for name, spec in specs.items() if spec.calibration_due and spec.calibration_due < today}
    if overdue:
        raise Refused(
            " ".join(due_warnings(overdue, today)),
            kind="calibration-due",
            hint="Have it calibrated or replace it, then set its `calibration_due` in the station file.",
        )


def _sentence(name: str, due: date, today: date) -> str:
    days = (due - today).days
    if days < 0:
        return f"The calibration of {name} ran out on {due}."
    when = {0: "today", 1: "tomorrow"}.get(days, f"in {days} days")
    return f"The calibration of {name} is due {when} ({due}). After that day it is refused."
