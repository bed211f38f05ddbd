"""A new golden image, scaled from the few things that an engineer knows at the start."""

from fractions import Fraction

from jtmprog.errors import BadInput
from jtmprog.image.golden.render import optional_sections, render
from jtmprog.image.golden.rules import check_fields
from jtmprog.image.profile import Profile, formula
from jtmprog.image.profile.fields import Field, Integer, Number, Raw
from jtmprog.image.profile.values import Values
from jtmprog.image.text import squash

_LITHIUM = {"liion": True, "lion": True, "lipo": True, "lithium": True, "nimh": False, "nicd": False, "nickel": False}
_NICKEL_CELLS = 10


def starting_values(
    profile: Profile, capacity_mah: Fraction | None = None, cells: int | None = None, chemistry: str | None = None
) -> Values:
    if squash(chemistry or "liion") not in _LITHIUM:
        raise BadInput(f"There is no chemistry {chemistry!r}. Choose from li-ion, li-po, nimh and nicd.")
    lithium = _LITHIUM[squash(chemistry or "liion")]
    asked = {
        "capacity": Fraction(profile.common.typical_capacity) if capacity_mah is None else capacity_mah,
        "cells": Fraction((profile.common.typical_cells if lithium else _NICKEL_CELLS) if cells is None else cells),
        "lithium": Fraction(lithium),
    }

    def first(field: Field) -> Raw:
        spec = profile.spec.fields[field.name]
        if spec.start_text:
            return field.parse(spec.start_text[-1 if lithium else 0])
        if field.default is not None and not spec.start:
            return field.default
        value = formula.evaluate(spec.start or "0", asked.__getitem__)
        assert isinstance(field, Integer)
        return field.nearest(value) if isinstance(field, Number) else int(value) & field.mask

    raw = {name: first(field) for name, field in profile.plain_fields.items() if field.owner in ("model", "mark")}
    values = profile.values(
        {name: first(field) for name, field in profile.values(raw).fields.items() if field.owner in ("model", "mark")}
    )
    wanted = {
        "lithium": f"{chemistry} cells",
        "cells": f"{asked['cells']} cells in series",
        "design_capacity": f"{float(asked['capacity']):g} mAh",
    }
    for name, what in wanted.items():
        if values.number(name) != asked.get(name, asked["capacity"]) or (
            name != "lithium" and values.number(name) <= 0
        ):
            raise BadInput(f"The {profile.spec.title} cannot be set up for {what}.")
    if errors := [finding.message for finding in check_fields(profile, values) if finding.level == "error"]:
        raise BadInput(f"The {profile.spec.title} cannot be set up for that pack: {errors[0]}")
    return values


def new_image(profile: Profile, values: Values, name: str) -> str:
    comment = (
        f"A golden image for the {profile.spec.title}. Check each starting value against the cell's datasheet.\n"
        "Then run `jtmprog golden check` on this file."
    )
    return render(profile, values, {"name": name, "revision": "A", "seal": False}, comment) + optional_sections(
        profile, values
    )
