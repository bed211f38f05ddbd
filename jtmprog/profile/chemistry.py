"""The cell chemistries, from profiles/chemistries.yaml. Every figure is for one cell."""

from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING, Any, Literal

from jtmprog.files.disk import shipped
from jtmprog.files.document import Document
from jtmprog.files.text import squash
from jtmprog.files.units import Celsius, Milliohms, Millivolts
from jtmprog.profile.fields import Text
from jtmprog.profile.settings import Facts

if TYPE_CHECKING:
    from jtmprog.profile.values import Values

Family = Literal["lithium", "nickel", "lead"]


class Chemistry(Facts):
    name: str
    title: str
    family: Family
    label: str  # what a smart battery calls it
    spellings: tuple[str, ...]
    nominal: Millivolts
    charge: Millivolts
    charge_min: Millivolts
    charge_max: Millivolts
    empty: Millivolts
    empty_min: Millivolts
    ruined: Millivolts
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
    charge_rate: float  # in C, as is the next
    trickle_rate: float
    voc75: Millivolts
    voc50: Millivolts
    voc25: Millivolts
    low: Millivolts  # under load, with about 7 % left
    very_low: Millivolts  # and with about 3 %

    def number(self, name: str) -> Fraction:
        """`family.lead` or `chemistry.charge_max`, for a formula."""
        group, _, member = name.partition(".")
        if group == "family":
            return Fraction(self.family == member)
        if group != "chemistry" or not isinstance(figure := getattr(self, member, None), float):
            raise KeyError(name)
        return Fraction(str(figure))

    def most_resistance(self, cells: int, capacity_mah: float) -> float:
        """Of a whole pack, in mΩ. A small cell may have more than a large one."""
        return round(cells * (self.resistance + 1000 * self.sag / max(capacity_mah, 1)))


@cache
def chemistry_table() -> dict[str, dict[str, Any]]:
    """As the file has it, with each figure's basis."""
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
    """By any of its spellings. Raises `ValueError`."""
    for chemistry in chemistries().values():
        if squash(typed) in map(squash, (chemistry.name, *chemistry.spellings)):
            return chemistry
    raise ValueError(f"There is no chemistry {typed!r}. Choose from {', '.join(chemistries())}.")


def _labelled(values: "Values") -> Chemistry | None:
    """What the pack tells a host that it is."""
    field = values.fields.get("device_chemistry")
    if not isinstance(field, Text) or field.name not in values:
        return None
    try:
        return find_chemistry(field.content(values.raw[field.name]).decode("latin-1"))
    except ValueError:
        return None


def family_of(values: "Values") -> Family:
    """Raises `KeyError` if the fields that tell are not known. No bit says lead-acid, so only the label can."""
    if values.chemistry:
        return chemistries()[values.chemistry].family
    label = _labelled(values)
    if label and label.family == "lead":
        return "lead"
    return "lithium" if values.number("lithium") else "nickel"


def chemistry_of(values: "Values") -> Chemistry:
    """The one that the image names, or else what the fields say."""
    table = chemistries()
    if values.chemistry:
        return table[values.chemistry]
    if not values.knows(["lithium", "cells", "charging_mv"]):
        return table["li-ion"]
    label, family = _labelled(values), family_of(values)
    # Packs of every lithium chemistry call themselves LION.
    if label and label.family == family and label.name != "li-ion":
        return label
    return table["nimh"] if family == "nickel" else _lithium_by_voltage(values)


def _lithium_by_voltage(values: "Values") -> Chemistry:
    table, cells = chemistries(), max(values.number("cells"), Fraction(1))
    iron, charging = table["lifepo4"], values.number("charging_mv") / cells
    # The rated voltage comes first, so that a wrong charging voltage cannot pass for another chemistry's.
    if "design_voltage" in values:
        is_iron = iron.low < values.number("design_voltage") / cells <= iron.charge_min
    else:
        is_iron = iron.charge_min <= charging <= iron.rest_max
    if is_iron:
        return iron
    return table["li-ion-hv" if table["li-ion"].charge_max < charging <= table["li-ion-hv"].charge_max else "li-ion"]


def chemistry_number(values: "Values", name: str) -> Fraction:
    """What a formula may ask about the chemistry of these values. Raises `KeyError` if that is not known."""
    group, _, member = name.partition(".")
    if group == "family":
        return Fraction(family_of(values) == member)
    if name == "chemistry.stated":
        return Fraction(values.chemistry is not None)
    if group == "chemistry":
        return chemistry_of(values).number(name)
    label = _labelled(values)
    if label is None:
        raise KeyError(name)
    return Fraction(label.family == (family_of(values) if member == "agrees" else member))
