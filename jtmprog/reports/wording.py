"""Readable names, values and limits of measurements, for the report, the certificate and other pages."""

import re

_SCREENING = "screen_"
_NAMES = {
    "offset": "current offset",
    "voltage": "voltage reading",
    "current": "current reading",
    "temperature": "temperature reading",
    "temperature_internal": "internal temperature reading",
    "temperature_external": "thermistor reading",
    "terminals": "terminal voltage",
    "imbalance": "cell imbalance",
    "cell_count": "cells in series",
    "charge": "state of charge",
    "charge_uncertainty": "uncertainty of the state of charge",
    "charge_drawn": "charge used by the test",
    "self_discharge_uncertainty": "uncertainty of the self-discharge",
    "charge_fet_off": "charge switch (FET) off",
    "discharge_fet_off": "discharge switch (FET) off",
    "load_flows": "load current flows",
    "calibrated_mark": "marked as calibrated",
    "vfc_calibrated": "charge counter offset calibrated",
    "vfc_calibration": "charge counter offset calibration",
    "over_current_2": "second over-current protection",
    "discharge_over_current_2": "second over-current protection",
    "discharge_over_current_2_delay": "second over-current delay",
    "fet_path_resistance": "FET path resistance",
    "chem_id": "chemistry ID",
    "screen_temperature": "temperature, incoming check",
}
# Tried in order. The first that matches the whole name rewrites it.
_PATTERNS = (
    (r"rest_(meter|gauge)_cell_(\d+)", r"cell \2 rest voltage, by the \1"),
    (r"rest_(meter|gauge)_cell_voltage", r"cell rest voltage, by the \1"),
    (r"self_discharge_(\d+)", r"cell \1 self-discharge"),
    (r"cell_?(\d+)", r"cell \1 voltage"),
    (r"tap(\d+)", r"tap \1 voltage reading"),
    (r"cell_?(\d+)_supply", r"cell \1 supply voltage"),
    (r"(?:cell_?(\d+)_)(over_(?:dis)?charge)", r"cell \1 \2 protection"),
    (r"((?:dis)?charge_over_current|short_circuit)", r"\1 protection"),
    (r"cell_?(\d+)_(.+)", r"cell \1 \2"),
    (r"block_([abc])", lambda match: f"data block {match[1].upper()}"),
)


def is_screening(name: str) -> bool:
    """Whether a measurement is the rough safety check that comes before calibration and any load."""
    return name.startswith(_SCREENING)


def readable_name(name: str) -> str:
    """Return the name of a measurement, step or field in plain words: `cell_1` is "Cell 1 voltage".

    A name that is not a lower-case identifier was written for people, and is returned unchanged.
    """
    if not re.fullmatch(r"[a-z][a-z0-9_]*", name):
        return name
    words = re.sub(r"\b(over|under|self) ", r"\1-", _phrase(name).replace("_", " "))
    return words[0].upper() + words[1:]


def _phrase(name: str) -> str:
    if name in _NAMES:
        return _NAMES[name]
    if is_screening(name):
        return f"{_phrase(name.removeprefix(_SCREENING))}, incoming check"
    calibration = re.fullmatch(r"(tap\d+|current|temperature)_in_((?:dis)?charge)", name)
    if calibration:
        return f"{_phrase(calibration[1])} in {calibration[2]}"
    for pattern, replacement in _PATTERNS:
        if re.fullmatch(pattern, name):
            return re.sub(pattern, replacement, name)
    return name


def without_commands(note: str) -> str:
    """Remove the clauses of a note that quote a command or a setting, which mean nothing to a customer."""
    return "; ".join(clause for clause in note.split("; ") if "`" not in clause)


def amount(value: float | None, unit: str = "", sign: str = "") -> str:
    """Format a value with its unit. With `sign="+"`, a positive value shows its sign."""
    if value is None:
        return "–"
    # Adding zero turns -0 into 0.
    return f"{value + 0:{sign if value else ''}.7g} {unit}".rstrip()


def is_flag(unit: str, low: float | None, high: float | None) -> bool:
    """Whether a measurement is yes or no: it has no unit, and no limit other than 0 or 1."""
    return not unit and {low, high} <= {None, 0, 1}


def limits(unit: str, low: float | None, high: float | None) -> str:
    """Format a measurement's limits, such as "±3 mV" or "at most 30 mV"."""
    if is_flag(unit, low, high) and (low == 1 or high == 0):
        return "yes" if low else "no"
    if low is None:
        return "none" if high is None else f"at most {amount(high, unit)}"
    if high is None:
        return f"at least {amount(low, unit)}"
    if low == high:
        return amount(low, unit)
    return f"±{amount(high, unit)}" if low == -high else f"{amount(low)} to {amount(high, unit)}"
