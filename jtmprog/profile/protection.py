"""Load the protection ICs' thresholds and delays, with their tolerances."""

from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, Literal, get_args

from pydantic import BeforeValidator

from jtmprog.files import units
from jtmprog.files.disk import shipped
from jtmprog.files.document import Document, Section
from jtmprog.files.text import squash, suggest
from jtmprog.profile.fields import Basis

Threshold = Literal[
    "over_charge",
    "over_charge_release",
    "over_discharge",
    "over_discharge_release",
    "discharge_over_current",
    "charge_over_current",
]
THRESHOLDS: tuple[str, ...] = get_args(Threshold)


@dataclass(frozen=True)
class Limit:
    """A threshold or delay in mV, mA or ms. Where the datasheet gives no bound, that end is the typical value."""

    low: float
    typical: float
    high: float
    unit: str

    def brief(self) -> str:
        if self.high - self.typical == self.typical - self.low:
            return f"{self.typical:g} ±{self.high - self.typical:g} {self.unit}"
        return f"{self.low:g} to {self.high:g} {self.unit}"

    def __str__(self) -> str:
        if self.low == self.high:
            return f"{self.typical:g} {self.unit} typical"
        return f"{self.low:g} / {self.typical:g} / {self.high:g} {self.unit}"


def _limit(typed: Any) -> Limit:
    """Parse `4.35 V ± 25 mV`, or a list of minimum, typical and maximum."""
    texts = [text.strip() for text in typed.split("±")] if isinstance(typed, str) else typed
    unit = {"V": "mV", "A": "mA", "s": "ms"}[texts[0][-1]]
    numbers = [float(units.quantity(text, unit)) for text in texts]
    if len(numbers) == 3:
        return Limit(numbers[0], numbers[1], numbers[2], unit)
    spread = sum(numbers[1:])
    return Limit(numbers[0] - spread, numbers[0], numbers[0] + spread, unit)


_Limit = Annotated[Limit, BeforeValidator(_limit)]


class Part(Section):
    """The datasheet figures of one protection IC."""

    name: str
    basis: Basis
    cells: units.Integer
    over_charge: _Limit
    over_charge_release: _Limit
    over_discharge: _Limit
    over_discharge_release: _Limit
    # In mA where the FETs are inside the part; in mV across them where they are the board's.
    discharge_over_current: _Limit
    charge_over_current: _Limit
    short_circuit: _Limit
    assumed_short_circuit: _Limit | None = None  # the test's limits, where the datasheet gives only a typical value
    discharge_over_current_2: _Limit | None = None
    charger_detection: _Limit | None = None  # None: the charge over-current threshold serves
    supply_current: _Limit  # with both FETs on, and no load
    supply_current_at: units.Millivolts  # of each cell
    delays: dict[str, _Limit]
    release_kind: Literal["A", "B"]  # A: over-charge lasts for as long as the charger stays connected
    recovery: Literal["sleep", "self"]  # sleep: over-discharge lasts until a charger is connected
    zero_volt_charging: units.Boolean
    others: dict[str, str]  # figures that no rule or test uses

    @property
    def needs_fet_resistance(self) -> bool:
        """Whether its over-current thresholds are voltages across the board's own FETs."""
        return self.discharge_over_current.unit == "mV"

    @property
    def discharge_levels(self) -> list[str]:
        """The names of its discharge over-current levels, from the lowest and slowest."""
        names = ("discharge_over_current", "discharge_over_current_2", "short_circuit")
        return [name for name in names if getattr(self, name)]

    def tested_limit(self, name: str) -> Limit:
        """Return the limits to which the protection test holds a figure."""
        limit: Limit = getattr(self, f"assumed_{name}", None) or getattr(self, name)
        return limit

    def trip_current(self, threshold: Limit, fet_milliohms: float | None, fet_percent: float = 0) -> Limit:
        """Convert an over-current threshold to mA."""
        if threshold.unit == "mA":
            return threshold
        assert fet_milliohms is not None
        per_mv, share = 1000 / fet_milliohms, fet_percent / 100
        low, high = threshold.low * per_mv / (1 + share), threshold.high * per_mv / (1 - share)
        return Limit(low, threshold.typical * per_mv, high, "mA")


@cache
def parts() -> dict[str, Part]:
    """Return every known protection IC, by name."""
    found = {}
    for path in sorted((shipped("profiles") / "protection").glob("*.yaml"), reverse=True):
        data = Document.load(path).data
        for name, own in data["parts"].items():
            found[name] = Part.model_validate({"name": name, "basis": data["basis"], **data.get("common", {}), **own})
    return found


def find_part(typed: str) -> Part:
    """Look up a protection IC by name. Raise `ValueError` for an unknown one."""
    for name, part in parts().items():
        if squash(name) == squash(typed):
            return part
    raise ValueError(f"There is no part {typed!r}. {suggest(typed, parts())} `jtmprog protect parts` lists them.")
