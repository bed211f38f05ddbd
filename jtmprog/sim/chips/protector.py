"""A simulated JTM5420 or JSTD06A2N2N: the state machines of their datasheets, which differ only in their figures."""

import random
from collections.abc import Sequence

from jtmprog.profile.protection import THRESHOLDS, Limit, Part

_DISCHARGE_FAULTS = ("discharge_over_current", "discharge_over_current_2", "short_circuit")
_BODY_DIODE_MV = 700
_LEAST_CHARGER_MV = 1200


class SimProtector:
    def __init__(
        self, part: Part, seed: int, fet_milliohms: float, *, off_limits: str = "", locked: bool = False
    ) -> None:
        """Each figure is drawn within its tolerance, but for the one named by `off_limits`."""
        self.part = part
        self.fet_milliohms = fet_milliohms
        self.faults = {"first_connection"} if locked else set()
        rng = random.Random(seed)

        def draw(limit: Limit) -> float:
            share = rng.uniform(-0.8, 0.8)
            return limit.typical + share * (limit.high - limit.typical if share > 0 else limit.typical - limit.low)

        names = (*THRESHOLDS, "discharge_over_current_2", "short_circuit", "charger_detection")
        self.truth = {name: draw(limit) for name in names if (limit := getattr(part, name))}
        self.truth["over_discharge_release"] = max(
            self.truth["over_discharge_release"], self.truth["over_discharge"] + 5
        )
        self.delays = {name: draw(limit) / 1000 for name, limit in part.delays.items()}
        if off_limits:
            limit = getattr(part, off_limits)
            self.truth[off_limits] = limit.high + 0.15 * (limit.high - limit.low)
        self._lasted: dict[str, float] = {}
        self._charger_works = True
        self._calm_at: float | None = None

    @property
    def locked_out(self) -> bool:
        """Whether it is in the lock-out that may follow the first connection of the cells."""
        return "first_connection" in self.faults

    def short_sense_pin(self) -> None:
        """The datasheets' other way out of the first-connection lock-out."""
        self.faults.discard("first_connection")

    def conducts(self, demand_ma: float) -> bool:
        # Each FET's body diode passes the other direction.
        if demand_ma > 0:
            return self._charger_works and not self.faults & {"over_charge", "charge_over_current"}
        return not self.faults or self.faults.isdisjoint(("over_discharge", "first_connection", *_DISCHARGE_FAULTS))

    def advance(self, seconds: float, cells_mv: Sequence[float], demand_ma: float, charger_mv: float) -> None:
        cells = cells_mv[: self.part.cells]
        highest, lowest, headroom = max(cells), min(cells), charger_mv - sum(cells)
        normal = self.truth["over_discharge"] < lowest <= highest < self.truth["over_charge"] and headroom > 0
        if normal and not self.faults and demand_ma == self._calm_at:
            return  # nothing has changed, and nothing is being timed
        self._charger_works = headroom > 0 and self._can_charge(sum(cells), charger_mv)
        self._release(highest, lowest, demand_ma, headroom)
        flowing = demand_ma if self.conducts(demand_ma) else 0
        beyond = self._beyond(highest, lowest, flowing)
        self._calm_at = demand_ma if normal and not any(beyond.values()) and flowing == demand_ma else None
        self._time_faults(beyond, seconds)

    def _can_charge(self, stack_mv: float, charger_mv: float) -> bool:
        return stack_mv >= _LEAST_CHARGER_MV or (self.part.zero_volt_charging and charger_mv >= _LEAST_CHARGER_MV)

    def _beyond(self, highest: float, lowest: float, flowing: float) -> dict[str, bool]:
        sensed = flowing * self.fet_milliohms / 1000 if self.part.needs_fet_resistance else flowing
        truth = self.truth
        return {
            "over_charge": highest > truth["over_charge"],
            "over_discharge": lowest < truth["over_discharge"],
            # Charging a flat cell comes before the over-current check.
            "charge_over_current": sensed >= truth["charge_over_current"] and lowest >= truth["over_discharge"],
            # Nor is a load judged while the cell is over-charged, unless it is a short.
            **{
                name: -sensed >= truth[name] and (name == "short_circuit" or highest <= truth["over_charge"])
                for name in _DISCHARGE_FAULTS
                if name in truth
            },
        }

    def _time_faults(self, beyond: dict[str, bool], seconds: float) -> None:
        for name, holds in beyond.items():
            self._lasted[name] = self._lasted.get(name, 0) + seconds if holds else 0
            if self._lasted[name] >= self.delays[name]:
                self.faults.add(name)

    def _release(self, highest: float, lowest: float, demand_ma: float, headroom: float) -> None:
        truth, charger, load = self.truth, demand_ma > 0, demand_ma < 0
        held_by_charger = charger and self.part.release_kind == "A"
        detected = charger and min(headroom, _BODY_DIODE_MV) > truth.get(
            "charger_detection", truth["charge_over_current"]
        )
        may_recover = charger or self.part.recovery == "self"
        released = {
            "over_charge": highest < truth["over_charge" if load else "over_charge_release"] and not held_by_charger,
            "over_discharge": may_recover
            and lowest > truth["over_discharge" if detected else "over_discharge_release"],
            "charge_over_current": not charger,
            "first_connection": charger,
            **dict.fromkeys(_DISCHARGE_FAULTS, not load),
        }
        self.faults -= {name for name, holds in released.items() if holds}
