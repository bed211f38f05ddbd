"""Warnings and refusals for instruments' calibration dates. The `calibration_due` day itself is still valid."""

from collections.abc import Mapping
from datetime import date

from jtmprog.bench.config import InstrumentSpec
from jtmprog.errors import Refused

_NOTICE_DAYS = 30


def due_warnings(specs: Mapping[str, InstrumentSpec], today: date) -> list[str]:
    """Return a warning for each instrument whose calibration is due soon or overdue."""
    return [
        _warning(name, spec.calibration_due, today)
        for name, spec in specs.items()
        if spec.calibration_due and (spec.calibration_due - today).days <= _NOTICE_DAYS
    ]


def refuse_overdue(specs: Mapping[str, InstrumentSpec], today: date) -> None:
    """Raise `Refused` if an instrument's calibration is overdue."""
    overdue = {name: spec for name, spec in specs.items() if spec.calibration_due and spec.calibration_due < today}
    if overdue:
        raise Refused(
            " ".join(due_warnings(overdue, today)),
            kind="calibration-due",
            hint="Have it calibrated or replace it, then set its `calibration_due` in the station file.",
        )


def _warning(name: str, due: date, today: date) -> str:
    days = (due - today).days
    if days < 0:
        return f"The calibration of {name} ran out on {due}."
    when = {0: "today", 1: "tomorrow"}.get(days, f"in {days} days")
    return f"The calibration of {name} is due {when} ({due}). After that day it is refused."
