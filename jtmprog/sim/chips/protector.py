"""A simulated JTM5420 or JSTD06A2N2N: the state machines of their datasheets, which differ only in their figures."""

import random
from collections.abc import Sequence
from dataclasses import dataclass

from jtmprog.errors import BadInput
from jtmprog.profile.protection import THRESHOLDS, Limit, Part

_DISCHARGE_FAULTS = ("discharge_over_current", "discharge_over_current_2", "short_circuit")
_BODY_DIODE_MV = 700
_LEAST_CHARGER_MV = 1200
_LEAST_SUPPLY_MV = 1500  # assumed: after its supply has collapsed below this, it starts as at the first connection
_LEAST_HYSTERESIS_MV = 5
_RELEASE_OHMS = 450_000  # the JTM5420's least load resistance that releases over-current; assumed for the other part
_BEYOND_LIMIT = 0.15  # how far out a defect is, as a share of the range between the limits


@dataclass(frozen=True)
class OffLimits:
    """One figure of a protector that is outside its limits."""

    name: str = ""  # a threshold, a delay as `short_circuit_delay`, or `supply_current`
    below: bool = False
    cell: int = 0  # for a voltage, the only cell that is affected, counting from 1

    def value(self, limit: Limit) -> float:
        step = _BEYOND_LIMIT * (limit.high - limit.low)
        return limit.low - step if self.below else limit.high + step


class SimProtector:
    """A protection IC with its FETs. `truth` and `delays` hold its own figures, in mV or mA and in seconds."""

    def __init__(
        self, part: Part, seed: int, fet_milliohms: float, *, defect: OffLimits | None = None, locked: bool = False
    ) -> None:
        """Draw each figure within its limits, except for the one that `defect` names."""
        self.part = part
        self.fet_milliohms = fet_milliohms
        self.load_leakage_ma = 0.0
        self.faults = {"first_connection"} if locked else set()
        rng = random.Random(seed)

        def draw(limit: Limit) -> float:
            share = rng.uniform(-0.8, 0.8)
            return limit.typical + share * (limit.high - limit.typical if share > 0 else limit.typical - limit.low)

        names = (*THRESHOLDS, "discharge_over_current_2", "short_circuit", "charger_detection")
        self.truth = {name: draw(part.tested_limit(name)) for name in names if getattr(part, name)}
        self.truth["over_discharge_release"] = max(
            self.truth["over_discharge_release"], self.truth["over_discharge"] + _LEAST_HYSTERESIS_MV
        )
        self.delays = {name: draw(limit) / 1000 for name, limit in part.delays.items()}
        self.truth["supply_current"] = draw(part.supply_current)
        self._one_cell: dict[str, tuple[int, float]] = {}  # by threshold: the cell's index, and its own level
        if defect and defect.name:
            self._add_defect(defect)
        self._lasted: dict[str, float] = {}
        self._charger_works = True
        self._calm_at: float | None = None

    def _add_defect(self, defect: OffLimits) -> None:
        name = defect.name.removesuffix("_delay")
        if name not in self.truth:
            raise BadInput(f"sim option off_limits: The {self.part.name} has no {name}.")
        if defect.cell > self.part.cells:
            raise BadInput(f"sim option off_cell: The {self.part.name} has {self.part.cells} cell(s).")
        if name != defect.name:
            self.delays[name] = defect.value(self.part.delays[name]) / 1000
            return
        value = max(defect.value(self.part.tested_limit(name)), 0)
        if defect.cell and name.startswith(("over_charge", "over_discharge")):
            self._one_cell[name] = (defect.cell - 1, value)
        else:
            self.truth[name] = value
        if name == "over_discharge_release":  # which cannot be below the trip point
            self.truth["over_discharge"] = min(self.truth["over_discharge"], value - _LEAST_HYSTERESIS_MV)

    @property
    def locked_out(self) -> bool:
        """Whether it is in the lock-out that may follow the first connection of the cells."""
        return "first_connection" in self.faults

    def short_sense_pin(self) -> None:
        """End the first-connection lock-out in the datasheets' other way, without a charger."""
        self.faults.discard("first_connection")

    def conducts(self, demand_ma: float) -> bool:
        """Return whether a current can flow. Each FET's body diode passes the direction that it does not control."""
        if demand_ma > 0:
            return self._charger_works and not self.faults & {"over_charge", "charge_over_current"}
        return not self.faults or self.faults.isdisjoint(("over_discharge", "first_connection", *_DISCHARGE_FAULTS))

    def advance(self, seconds: float, cells_mv: Sequence[float], demand_ma: float, charger_mv: float) -> None:
        """Run for `seconds`, which may be 0, with these cell voltages and this load or charger."""
        cells = cells_mv[: self.part.cells]
        stack = sum(cells)
        headroom = charger_mv - stack
        too_high = max(self._excess("over_charge", cells)) > 0
        too_low = min(self._excess("over_discharge", cells)) < 0
        normal = not too_high and not too_low and headroom > 0
        if normal and not self.faults and demand_ma == self._calm_at:
            return  # nothing has changed, and nothing is being timed
        if stack < _LEAST_SUPPLY_MV and demand_ma < 0:
            self.faults.add("first_connection")
        self._charger_works = headroom > 0 and self._can_charge(stack, charger_mv)
        self._release(cells, demand_ma, headroom)
        flowing = demand_ma if self.conducts(demand_ma) else 0
        beyond = self._beyond(too_high, too_low, flowing)
        self._calm_at = demand_ma if normal and not any(beyond.values()) and flowing == demand_ma else None
        self._time_faults(beyond, seconds)

    def _excess(self, name: str, cells: Sequence[float]) -> list[float]:
        """Return how far each cell is above its own comparator's level."""
        index, own = self._one_cell.get(name, (-1, 0))
        return [mv - (own if each == index else self.truth[name]) for each, mv in enumerate(cells)]

    def _can_charge(self, stack_mv: float, charger_mv: float) -> bool:
        return stack_mv >= _LEAST_CHARGER_MV or (self.part.zero_volt_charging and charger_mv >= _LEAST_CHARGER_MV)

    def _beyond(self, too_high: bool, too_low: bool, flowing: float) -> dict[str, bool]:
        sensed = flowing * self.fet_milliohms / 1000 if self.part.needs_fet_resistance else flowing
        truth = self.truth
        return {
            "over_charge": too_high,
            "over_discharge": too_low,
            # Charging a flat cell comes before the over-current check.
            "charge_over_current": sensed >= truth["charge_over_current"] and not too_low,
            # A load is not judged while the cell is over-charged, unless it is a short.
            **{
                name: -sensed >= truth[name] and (name == "short_circuit" or not too_high)
                for name in _DISCHARGE_FAULTS
                if name in truth
            },
        }

    def _time_faults(self, beyond: dict[str, bool], seconds: float) -> None:
        for name, holds in beyond.items():
            self._lasted[name] = self._lasted.get(name, 0) + seconds if holds else 0
            if self._lasted[name] >= self.delays[name]:
                self.faults.add(name)

    def _release(self, cells: Sequence[float], demand_ma: float, headroom: float) -> None:
        if not self.faults:
            return
        charger = demand_ma > 0
        load = demand_ma < 0
        held_by_leak = not charger and self.load_leakage_ma > sum(cells) / _RELEASE_OHMS
        detection_mv = self.truth.get("charger_detection", self.truth["charge_over_current"])
        detected = charger and min(headroom, _BODY_DIODE_MV) > detection_mv
        low_enough = max(self._excess("over_charge" if load else "over_charge_release", cells)) < 0
        high_enough = min(self._excess("over_discharge" if detected else "over_discharge_release", cells)) > 0
        released = {
            "over_charge": low_enough and not (charger and self.part.release_kind == "A"),
            "over_discharge": high_enough and (charger or self.part.recovery == "self"),
            "charge_over_current": not charger,
            "first_connection": charger,
            **dict.fromkeys(_DISCHARGE_FAULTS, not load and not held_by_leak),
        }
        self.faults -= {name for name, holds in released.items() if holds}
