"""Works out a returned pack's chemistry and cell count: from its record, or else from what its gauge shows."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from jtmprog.profile import Profile
from jtmprog.profile.cell_count import counts_by_voltage
from jtmprog.profile.chemistry import Chemistry, chemistries, chemistry_of, find_chemistry
from jtmprog.service.diagnose.lookup import PackRecord
from jtmprog.service.diagnose.reading import PackSnapshot


@dataclass(frozen=True)
class PackDesign:
    """The cells that a pack was built with, and how far its gauge may be wrong."""

    chemistry: Chemistry | None = None  # None: not known, so the cells cannot be judged
    cells: int = 0
    source: str = ""
    gain_error: float = 0  # as shares of the reading: common to all taps, and between two taps
    tap_error: float = 0
    temperature_error: float = 0

    def __str__(self) -> str:
        if self.chemistry is None:
            return "not known"
        return f"{self.cells} {self.chemistry.title} {'cell' if self.cells == 1 else 'cells in series'}, {self.source}"


@dataclass(frozen=True)
class _ShownValues:
    """What a gauge shows of its pack, as a `PackDescription`."""

    numbers: dict[str, float]
    chemistry_label: str
    chemistry: str | None = None

    def number(self, name: str) -> Fraction:
        return Fraction(self.numbers[name])

    def knows(self, names: Iterable[str]) -> bool:
        return all(name in self.numbers for name in names)


def pack_design(profile: Profile, pack: PackSnapshot, record: PackRecord | None) -> PackDesign:
    """Return the pack's design. Only a record can show that the gauge was calibrated."""
    common = profile.common
    errors = (common.gain_error / 100, common.tap_error / 100, common.temperature_error)
    if record and record.values.knows(["cells"]):
        gain, tap, temperature = errors
        plan = record.golden.plan.calibration if record.golden else None
        if plan and record.disposition.passes and profile.plain_fields:
            together = common.calibrates_together
            gain = 0 if plan.voltage or together else gain
            tap = 0 if (plan.voltage.cells if plan.voltage else together) else tap
            temperature = 0 if plan.temperature or together else temperature
        cells = max(int(record.values.number("cells")), 1)
        return PackDesign(chemistry_of(record.values), cells, "by its record", gain, tap, temperature)
    if profile.spec.terms["cells"] == "1":
        return PackDesign(chemistries()["li-ion"], 1, "assumed, since the gauge does not say", *errors)
    chemistry, cells = _from_gauge(pack)
    return PackDesign(chemistry, cells, "by its gauge", *errors)


def _from_gauge(pack: PackSnapshot) -> tuple[Chemistry | None, int]:
    label = pack.names.get("device_chemistry", "")
    named = None
    with suppress(ValueError):
        named = find_chemistry(label)
    lithium = pack.lithium
    if lithium is None:
        # Makers spell it in many ways: LION, LiP, Li-I, LiPo.
        lithium = named.family == "lithium" if named else label.lower().startswith("li") or None
    if lithium is None or pack.design_mv is None or pack.blank:
        return None, 0
    numbers = {"lithium": float(lithium), "design_voltage": pack.design_mv}
    if pack.charging_mv:
        numbers["charging_mv"] = pack.charging_mv
    cells = len(pack.cells_mv) or counts_by_voltage(_ShownValues(numbers, label))[0]
    # A gauge that asks for no charge now gives no charging voltage. The design voltage then decides alone.
    return chemistry_of(_ShownValues({"charging_mv": 0, **numbers, "cells": cells}, label)), cells
