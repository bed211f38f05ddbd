"""The cell chemistries, from profiles/chemistries.yaml. Every figure is for one cell."""

from functools import cache
from typing import Any, Literal

from jtmprog.files import shipped
from jtmprog.image.document import Document
from jtmprog.image.profile.facts import Facts
from jtmprog.image.profile.values import Values
from jtmprog.image.text import squash
from jtmprog.image.units import Celsius, Milliohms, Millivolts


class Chemistry(Facts):
    name: str
    title: str
    family: Literal["lithium", "nickel", "lead"]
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


def chemistry_of(values: Values) -> Chemistry:
    """What the fields say, for an image that names none."""
    if not values.knows(["lithium", "cells", "charging_mv"]):
        return chemistries()["li-ion"]
    if not values.number("lithium"):
        return chemistries()["nimh"]
    charging = float(values.number("charging_mv")) / max(int(values.number("cells")), 1)
    if charging <= chemistries()["lifepo4"].rest_max:
        return chemistries()["lifepo4"]
    return chemistries()["li-ion" if charging <= chemistries()["li-ion"].charge_max else "li-ion-hv"]
