"""A diagnosis as table rows, and as a page for the customer, with no names of people, stations, images or commands."""

from typing import NamedTuple

from jtmprog.measure import Measurement
from jtmprog.records import model
from jtmprog.reports import wording
from jtmprog.reports.pages import render_page
from jtmprog.service.diagnose.results import Diagnosis

_NAMES = {
    "charge_shown": "Charge shown",
    "voltage_against_meter": "Gauge voltage less the meter's",
    "manufacturer_name": "Maker",
    "device_name": "Model",
    "device_chemistry": "Chemistry",
}


class ThenAndNow(NamedTuple):
    """One measurement in words."""

    name: str
    then: str
    now: str
    limits: str
    note: str
    outside: bool


def plain_name(name: str) -> str:
    """Return the name of a measurement or field in plain words."""
    return _NAMES.get(name) or wording.readable_name(name)


def _value(found: Measurement, value: float | None) -> str:
    if value is not None and not found.unit:
        return "yes" if value else "no"
    return wording.amount(value, "" if found.unit == "cycles" else found.unit)


def then_and_now(diagnosis: Diagnosis) -> list[ThenAndNow]:
    """Return a row for each measurement."""
    rows = []
    for each in diagnosis.measurements:
        has_limits = each.passed is not None and (each.low, each.high) not in ((None, None), (0, 1))
        limits = wording.limits(each.unit, each.low, each.high) if has_limits else ""
        now = "not measured" if each.value is None else _value(each, each.value)
        then = "" if each.before is None else _value(each, each.before)
        rows.append(ThenAndNow(plain_name(each.name), then, now, limits, each.note, each.passed is False))
    return rows


def render_diagnosis(diagnosis: Diagnosis, label: str = "") -> str:
    """Return the page. `label` is the barcode that was on the pack, which is the one that the customer knows."""
    settings = diagnosis.settings
    return render_page(
        "reports/templates/diagnosis.html",
        diagnosis=diagnosis,
        barcode=label or diagnosis.barcode,
        rows=then_and_now(diagnosis),
        compared=len(settings.rows) - len(settings.unchecked),
        plain_name=plain_name,
        issued=model.utc_now(),
    )
