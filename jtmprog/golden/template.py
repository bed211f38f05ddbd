"""Generate a new golden image from a capacity, a cell count and a chemistry, for `golden new`."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from jtmprog.errors import BadInput
from jtmprog.files import units
from jtmprog.golden.render import render
from jtmprog.golden.rules import check_fields
from jtmprog.profile import Profile, formula
from jtmprog.profile.chemistry import Chemistry, find_chemistry
from jtmprog.profile.fields import Field, Integer, Number, Raw
from jtmprog.profile.values import Values

_CELLS_IN_12_VOLTS = {"nickel": 10, "lead": 6}
_IDENTITY = {"serial_number": "{next_serial}", "manufacture_date": "{date}", "block_a": "{barcode}"}
EXAMPLE_PATTERN = "[A-Z]{2,6}-[0-9]{4}|[A-Z]{2}[0-9]{4}-[0-9]{6}"


@dataclass(frozen=True)
class Draft:
    """The starting values of a new image, with what had to be assumed or clamped."""

    profile: Profile
    values: Values
    chemistry: Chemistry
    assumed: tuple[str, ...]  # the options that the user did not give
    clamped: tuple[str, ...]  # a message for each value that the chip cannot hold


class _StartingValues:
    """Calculates each field's starting value, and notes those that do not fit."""

    def __init__(self, profile: Profile, capacity: Fraction, cells: int, chemistry: Chemistry) -> None:
        self._profile = profile
        self._chemistry = chemistry
        self._asked = {"capacity": capacity, "cells": Fraction(cells), "lithium": chemistry.number("family.lithium")}
        self.clamped: dict[str, str] = {}

    def values(self) -> Values:
        layout = self._profile.values(self._all(self._profile.plain_fields))
        return replace(self._profile.values(self._all(dict(layout.fields))), chemistry=self._chemistry.name)

    def _all(self, fields: dict[str, Field]) -> dict[str, Raw]:
        return {name: self._starting_value(field) for name, field in fields.items() if field.owner in ("model", "mark")}

    def _number(self, name: str) -> Fraction:
        field = self._profile.plain_fields.get(name)
        if isinstance(field, Integer):
            return field.number(self._starting_value(field))
        return self._asked[name] if name in self._asked else self._chemistry.number(name)

    def _starting_value(self, field: Field) -> Raw:
        spec = self._profile.spec.fields[field.name]
        if spec.start_text:
            text = spec.start_text[0 if self._chemistry.family == "nickel" else -1]
            return field.parse(text.replace("{label}", self._chemistry.label))
        if field.default is not None and not spec.start:
            return field.default
        wanted = formula.evaluate(spec.start or "0", self._number)
        if isinstance(field, Number):
            return self._clamped_count(
                field, wanted, formula.evaluate(spec.start_max, self._number) if spec.start_max else wanted
            )
        assert isinstance(field, Integer)
        return int(wanted) & field.mask

    def _clamped_count(self, field: Number, wanted: Fraction, most: Fraction) -> int:
        count = field.nearest(min(wanted, most))
        if not field.holds(wanted) or count != field.nearest(wanted):
            self.clamped[field.name] = (
                f"{field.name} would be {units.show(wanted, field.unit, 1)} for this pack, "
                f"which is out of the chip's reach. It is set to {field.show(count)}."
            )
        return count


def draft(
    profile: Profile, capacity_mah: Fraction | None = None, cells: int | None = None, chemistry: str | None = None
) -> Draft:
    """Calculate the starting values. Raise `BadInput` if the chip cannot serve such a pack."""
    try:
        kind = find_chemistry(chemistry or "li-ion")
    except ValueError as error:
        raise BadInput(str(error)) from None
    capacity = Fraction(profile.common.typical_capacity) if capacity_mah is None else capacity_mah
    count = _CELLS_IN_12_VOLTS.get(kind.family, profile.common.typical_cells) if cells is None else cells
    scaler = _StartingValues(profile, capacity, count, kind)
    values = scaler.values()
    _require_possible(profile, values, capacity, count, kind)
    assumptions = (
        (capacity_mah, f"{units.show(capacity, 'mAh')} (--capacity)"),
        (cells, f"{count} cell(s) in series (--cells)"),
        (chemistry, f"{kind.title} (--chemistry)"),
    )
    assumed = tuple(text for given, text in assumptions if given is None)
    return Draft(profile, values, kind, assumed, tuple(scaler.clamped.values()))


def starting_values(
    profile: Profile, capacity_mah: Fraction | None = None, cells: int | None = None, chemistry: str | None = None
) -> Values:
    return draft(profile, capacity_mah, cells, chemistry).values


def _require_possible(profile: Profile, values: Values, capacity: Fraction, cells: int, kind: Chemistry) -> None:
    errors = {each.rule: each.text for each in check_fields(profile, values) if each.level == "error"}
    if "lithium-only" in errors:
        what = f"{kind.title} cells."
    elif cells < 1 or values.number("cells") != cells:
        what = f"{cells} cells in series."
    elif capacity <= 0 or values.number("design_capacity") != capacity:
        field = values.fields["design_capacity"]
        assert isinstance(field, Number)
        what = f"{units.show(capacity, 'mAh')}: it takes a whole number from 1 to {field.show(field.high)}."
    elif errors:
        what = f"that pack: {next(iter(errors.values()))}"
    else:
        return
    raise BadInput(f"The {profile.spec.title} cannot be set up for {what}")


def new_image(made: Draft, name: str) -> str:
    """Return the draft as commented YAML, with typical sections."""
    comment = [
        f"A golden image for the {made.profile.spec.title}. Check each starting value against the cell's datasheet.",
        "Then run `jtmprog golden check` on this file.",
        *(f"Assumed: {text}." for text in made.assumed),
        *made.clamped,
    ]
    header = {"name": name, "revision": "A", "chemistry": made.chemistry.name, **_sections(made), "seal": False}
    return render(made.profile, made.values, header, "\n".join(comment), remarks=_REMARKS)


_REMARKS = {
    "calibration": "Without this the pack keeps its constants.",
    "accept": "What a good pack is. Narrow these, and add `resistance`, once a first lot has shown its spread.",
    "identity": "This pattern takes LOT-4711 and KX2611-004417. Make it take your own labels and nothing else.",
    "shipping": "The state in which the pack leaves. A remaining capacity must be what the cells really hold.",
    "seal": "Make this true once a first pack has proved good. To name a protector, see `jtmprog protect parts`.",
}


def _sections(made: Draft) -> dict[str, Any]:
    names = [field.name for field in made.values.fields.values() if field.owner == "identity"]
    sections = {
        "calibration": _calibration(made),
        "accept": _accept(made),
        "identity": {
            "pattern": EXAMPLE_PATTERN,
            "fields": {name: _IDENTITY[name] for name in names if name in _IDENTITY},
        },
        "shipping": _shipping(made),
    }
    return {name: section for name, section in sections.items() if section}


def _calibration(made: Draft) -> Any:
    common = made.profile.common
    if common.calibrates_together:
        return "all"
    if not made.profile.spec.channels:
        return None
    usual = made.profile.spec.channels["current"].stimulus
    load = max(min(abs(usual), float(made.values.number("design_capacity"))), common.least_calibration_current)
    return {"offset": {}, "current": {"stimulus": units.show(-load, "mA")}, "voltage": {}, "temperature": {}}


def _accept(made: Draft) -> dict[str, Any]:
    cell = made.chemistry
    highest = cell.voc75 if cell.name == "li-ion" else min(cell.charge, cell.rest_max)
    window = {"min": units.show(max(cell.low, cell.rest_min), "mV"), "max": units.show(highest, "mV")}
    accept: dict[str, Any] = {"cell_voltage": window}
    if made.values.knows(["pack_configuration.lcc"]) and made.values.number("pack_configuration.lcc"):
        accept["imbalance"] = {"max": units.show(cell.imbalance / 2, "mV")}
    return accept | {"temperature": {"min": "15 °C", "max": "35 °C"}}


def _shipping(made: Draft) -> dict[str, Any]:
    offered = made.profile.common.shipping
    shipping: dict[str, Any] = {}
    # A chip that is calibrated as a bare board has no cells to measure, until the image is given `stages`.
    has_cells = not made.profile.common.calibrates_together
    if "remaining_capacity" in offered and has_cells and not made.chemistry.has_flat_curve:
        shipping["remaining_capacity"] = "measured"
    return shipping | {state: True for state in ("hibernate", "storage_mode", "sleep") if state in offered}
