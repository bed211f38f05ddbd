"""Cell chemistries from profiles/chemistries.yaml, and inference of a pack's chemistry from its fields."""

from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from typing import Any, Literal, Protocol

from jtmprog.files.disk import shipped
from jtmprog.files.document import Document
from jtmprog.files.text import squash
from jtmprog.files.units import Celsius, Milliohms, Millivolts
from jtmprog.profile.settings import ProfileTable

Family = Literal["lithium", "nickel", "lead"]


class PackDescription(Protocol):
    """The part of `Values` from which a pack's chemistry and cell count are inferred."""

    @property
    def chemistry(self) -> str | None: ...

    @property
    def chemistry_label(self) -> str: ...

    def number(self, name: str) -> Fraction: ...

    def knows(self, names: Iterable[str]) -> bool: ...


class Chemistry(ProfileTable):
    """The voltage, current and temperature limits of one cell of a chemistry."""

    name: str
    title: str
    family: Family
    label: str  # as a smart battery reports it in DeviceChemistry
    spellings: tuple[str, ...]
    nominal: Millivolts
    rated_min: Millivolts  # the range of a pack's design voltage
    rated_max: Millivolts
    charge: Millivolts
    charge_min: Millivolts
    charge_max: Millivolts
    empty: Millivolts
    empty_min: Millivolts
    ruined: Millivolts  # below this a cell is over-discharged, and must be scrapped
    rest_min: Millivolts
    rest_max: Millivolts
    imbalance: Millivolts
    resistance: Milliohms
    sag: Millivolts
    charge_temperature_min: Celsius
    charge_temperature_max: Celsius
    temperature_min: Celsius
    temperature_max: Celsius
    too_hot: Celsius
    charge_temperature_usual: Celsius
    discharge_temperature_max: Celsius
    trip_max: Millivolts  # the highest over-voltage limit that still guards the cell
    charge_rate: float  # in C
    trickle_rate: float  # in C
    voc75: Millivolts
    voc50: Millivolts
    voc25: Millivolts
    low: Millivolts  # under load, with about 7 % left
    very_low: Millivolts  # under load, with about 3 % left
    curve_error: Millivolts  # how far a real cell's rest voltage may be from the `voc` figures
    own_curve_error: Millivolts  # the same, for the figures that an image gives for its own cell
    shift_per_kelvin: Millivolts  # the most that a change of 1 K moves the rest voltage

    @property
    def has_flat_curve(self) -> bool:
        """Whether the rest voltage cannot tell 25 % of charge from 75 %."""
        return self.voc75 - self.voc25 <= 2 * self.curve_error

    def number(self, name: str) -> Fraction:
        """Return the value of a formula name such as `family.lead` or `chemistry.charge_max`."""
        group, _, member = name.partition(".")
        if group == "family":
            return Fraction(self.family == member)
        figure = getattr(self, member, None)
        if group != "chemistry" or not isinstance(figure, float):
            raise KeyError(name)
        return Fraction(str(figure))

    def most_resistance(self, cells: int, capacity_mah: float) -> float:
        """Return the highest resistance of a good pack, in mΩ. A small cell may have more than a large one."""
        return round(cells * (self.resistance + 1000 * self.sag / max(capacity_mah, 1)))


@cache
def chemistry_table() -> dict[str, dict[str, Any]]:
    """Return the file's raw entries, with the basis of each figure."""
    return dict(Document.load(shipped("profiles") / "chemistries.yaml").data["chemistries"])


@cache
def chemistries() -> dict[str, Chemistry]:
    return {
        name: Chemistry.model_validate(
            {"name": name} | {key: each["value"] if isinstance(each, dict) else each for key, each in entry.items()}
        )
        for name, entry in chemistry_table().items()
    }


def find_chemistry(typed: str) -> Chemistry:
    """Look up a chemistry by any of its spellings. Raise `ValueError` if there is none."""
    for chemistry in chemistries().values():
        if squash(typed) in map(squash, (chemistry.name, *chemistry.spellings)):
            return chemistry
    raise ValueError(f"There is no chemistry {typed!r}. Choose from {', '.join(chemistries())}.")


def _chemistry_by_label(values: PackDescription) -> Chemistry | None:
    """Return the chemistry that the pack reports to a host, or None if its label is unknown."""
    try:
        return find_chemistry(values.chemistry_label)
    except ValueError:
        return None


def family_of(values: PackDescription) -> Family:
    """Return the chemistry's family. Raise `KeyError` if the fields that show it are unknown.

    No configuration bit means lead-acid, so only the label can show that family.
    """
    if values.chemistry:
        return chemistries()[values.chemistry].family
    label = _chemistry_by_label(values)
    if label and label.family == "lead":
        return "lead"
    return "lithium" if values.number("lithium") else "nickel"


def chemistry_of(values: PackDescription) -> Chemistry:
    """Return the chemistry that the image states, or else the one that its fields imply."""
    table = chemistries()
    if values.chemistry:
        return table[values.chemistry]
    if not values.knows(["lithium", "cells", "charging_mv"]):
        return table["li-ion"]
    label, family = _chemistry_by_label(values), family_of(values)
    # Packs of every lithium chemistry report the label LION.
    if label and label.family == family and label.name != "li-ion":
        return label
    return table["nimh"] if family == "nickel" else _lithium_by_voltage(values)


def possible_chemistries(values: PackDescription) -> tuple[str, ...]:
    """Return the names of the chemistries that the pack could have, without using its voltages."""
    if values.chemistry:
        return (values.chemistry,)
    family = family_of(values)
    return tuple(name for name, chemistry in chemistries().items() if chemistry.family == family)


def _lithium_by_voltage(values: PackDescription) -> Chemistry:
    table, cells = chemistries(), max(values.number("cells"), Fraction(1))
    iron, charging = table["lifepo4"], values.number("charging_mv") / cells
    # Prefer the design voltage, so that a wrong charging voltage is not mistaken for another chemistry.
    if values.knows(["design_voltage"]):
        is_iron = iron.low < values.number("design_voltage") / cells <= iron.charge_min
    else:
        is_iron = iron.charge_min <= charging <= iron.rest_max
    if is_iron:
        return iron
    return table["li-ion-hv" if table["li-ion"].charge_max < charging <= table["li-ion-hv"].charge_max else "li-ion"]


def chemistry_number(values: PackDescription, name: str) -> Fraction:
    """Return the value of a `chemistry.`, `family.` or `label.` name. Raise `KeyError` if it is unknown."""
    group, _, member = name.partition(".")
    if group == "family":
        return Fraction(family_of(values) == member)
    if name == "chemistry.stated":
        return Fraction(values.chemistry is not None)
    if group == "chemistry":
        return chemistry_of(values).number(name)
    label = _chemistry_by_label(values)
    if label is None:
        raise KeyError(name)
    return Fraction(label.family == (family_of(values) if member == "agrees" else member))
