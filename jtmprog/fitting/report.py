"""Format a fit and its logs as text, tables and JSON."""

from collections.abc import Iterator
from typing import Any

from jtmprog.fitting.columns import is_ambient
from jtmprog.fitting.discharges import Discharge
from jtmprog.fitting.fit import Fit
from jtmprog.fitting.log_survey import SurveyedLog
from jtmprog.fitting.thresholds import FittedThreshold, ThresholdErrors

_MOST_LISTED = 12  # discharges of one log, which may hold thousands

TextTable = tuple[list[str], list[list[str]]]  # the heading, and the rows


def describe(found: SurveyedLog) -> Iterator[str]:
    """Yield a line that names the log, then its columns and discharges."""
    if not found.kind:
        yield f"{found.name}: left out: {found.left_out}."
        return
    yield f"{found.name}: {found.kind}, {found.rows} rows, of {found.layout}"
    yield f"  {', '.join(_describe_column(found, role) for role in found.columns)}; {found.sign}"
    lines = {each.number: _figures(each) for each in found.discharges}
    lines |= {number: f"left out: {reason}" for number, reason in found.partial.items()}
    for number in sorted(lines)[:_MOST_LISTED]:
        yield f"  #{number} {lines[number]}"
    if len(lines) > _MOST_LISTED:
        yield f"  and so on: {len(found.discharges)} whole and {len(found.partial)} left out, which --json lists"
    if found.left_out and found.left_out not in found.partial.values():
        yield f"  left out: {found.left_out}."


def _describe_column(found: SurveyedLog, role: str) -> str:
    label, unit = found.columns[role]
    text = f"{role.replace('_', ' ')} {label!r} in {unit}"
    if role in found.assumed:
        text += " (assumed)"
    if role == "temperature" and is_ambient(label):
        text += " (of the air, not the cell)"
    return text


def _figures(discharge: Discharge) -> str:
    text = (
        f"{discharge.capacity:.0f} mAh, {discharge.energy:.0f} mWh at {discharge.load:.0f} mA ({discharge.rate:.2f}C)"
    )
    text += ", temperature not logged" if discharge.temperature is None else f", {discharge.temperature:.1f} °C"
    return f"{text}, vouched for" if discharge.vouched else text


def log_warnings(found: SurveyedLog) -> Iterator[str]:
    """Yield the warnings about one log and its discharges."""
    if found.left_out:
        yield f"{found.name} is left out: {found.left_out}."
    yield from (f"{found.name}: {note}." for note in found.notes)
    suspect = {number: found.partial[number] for number in found.suspect[:_MOST_LISTED]}
    yield from (f"{found.name} #{n} is left out: {why}." for n, why in suspect.items() if why != found.left_out)
    noted = [f"{each.name}: {note}." for each in found.discharges for note in each.notes]
    yield from noted[:_MOST_LISTED]


def fields_table(fit: Fit) -> TextTable:
    return ["field", "was", "fitted", "from"], [[each.field, each.old, each.new, each.source] for each in fit.changes]


def errors_table(fit: Fit) -> TextTable:
    rows = []
    for each in fit.thresholds:
        cases = [("as it was", f"{each.old:.0f} mV", each.before), ("fitted", f"{each.new:.0f} mV", each.fitted)]
        if each.predicted is not None:
            cases.append(("predicted: each log left out", "", each.predicted))
        name = f"{each.field} ({each.percent:.3g} % left)"
        rows += [[name, case, voltage, f"{found.late:.1f}", f"{found.early:.1f}"] for case, voltage, found in cases]
    return ["threshold", "", "a cell", "points late", "points early"], rows


def log_json(found: SurveyedLog) -> dict[str, Any]:
    return {
        "name": found.name,
        "file": str(found.path),
        "kind": found.kind or None,
        "rows": found.rows,
        "of": str(found.layout),
        "columns": {role: {"heading": label, "unit": unit} for role, (label, unit) in found.columns.items()},
        "assumed_units": sorted(found.assumed),
        "sign": found.sign or None,
        "discharges": [_discharge_json(each) for each in found.discharges],
        "discharges_left_out": [{"number": number, "reason": reason} for number, reason in found.partial.items()],
        "left_out": found.left_out or None,
    }


def _discharge_json(discharge: Discharge) -> dict[str, Any]:
    return {
        "number": discharge.number,
        "capacity_mah": round(discharge.capacity, 1),
        "energy_mwh": round(discharge.energy, 1),
        "load_ma": round(discharge.load, 1),
        "temperature_c": None if discharge.temperature is None else round(discharge.temperature, 1),
    }


def fit_json(fit: Fit) -> dict[str, Any]:
    return {
        "series": fit.pack.series,
        "parallel": fit.pack.parallel,
        "fields": {each.field: {"was": each.old, "fitted": each.new, "from": each.source} for each in fit.changes},
        "thresholds": {each.field: _threshold_json(each) for each in fit.thresholds},
    }


def _threshold_json(threshold: FittedThreshold) -> dict[str, Any]:
    return {
        "percent_left": round(threshold.percent, 2),
        "was": {"cell_mv": round(threshold.old, 2), **_errors_json(threshold.before)},
        "fitted": {"cell_mv": round(threshold.new, 2), **_errors_json(threshold.fitted)},
        "predicted": None if threshold.predicted is None else _errors_json(threshold.predicted),
    }


def _errors_json(errors: ThresholdErrors) -> dict[str, Any]:
    each = {discharge.name: round(points, 2) for discharge, points in errors.points.items()}
    return {"late": round(errors.late, 2), "early": round(errors.early, 2), "each": each}
