"""Each cell's voltage and its uncertainty, from the bench's meters or else from the gauge."""

from dataclasses import dataclass
from itertools import accumulate, pairwise

from jtmprog.errors import InstrumentError
from jtmprog.gauges.readings import Vitals
from jtmprog.gauges.sampler import Observation
from jtmprog.golden import Golden
from jtmprog.measure import TAPS, Quantity

_CONNECTED = 0.1  # a cell that shows less than this share of its nominal voltage is not there
_NO_SINGLE_CELL = 1.3  # times `rest_max`: above any over-charged cell, and below two charged ones


@dataclass(frozen=True)
class CellVoltage:
    """One cell's voltage, with the most that it may be wrong by, in mV."""

    name: str  # `cell_2`; or `cell_voltage`, for the only cell or the mean of a stack
    mv: float
    common_error: float = 0  # which all cells share
    own_error: float = 0  # by which it may seem to differ from the others

    @property
    def error(self) -> float:
        return self.common_error + self.own_error


def taps_of(golden: Golden) -> tuple[Quantity, ...]:
    """Return the cell taps that a bench could have meters for."""
    return TAPS[: golden.cells] if 1 < golden.cells <= len(TAPS) else ()


def calibrates_voltage(golden: Golden) -> bool:
    """Return whether the image's calibration covers the pack voltage."""
    plan = golden.plan.calibration
    return plan is not None and (plan.voltage is not None or golden.profile.common.calibrates_together)


def calibrates_taps(golden: Golden) -> bool:
    """Return whether the image's calibration covers each cell's tap."""
    plan = golden.plan.calibration
    return calibrates_voltage(golden) and not (plan and plan.voltage and not plan.voltage.cells)


def gauge_sees_cells(golden: Golden) -> bool:
    """Return whether the gauge has a tap on every cell of a stack."""
    return golden.cells > 1 and golden.values.knows(["taps"]) and golden.values.number("taps") == golden.cells


def gauge_tells_cells_apart(golden: Golden) -> bool:
    """Return whether the gauge's taps are calibrated. An image that calibrates no voltage is for such a board."""
    return gauge_sees_cells(golden) and (calibrates_taps(golden) or not calibrates_voltage(golden))


def from_gauge(golden: Golden, vitals: Vitals, *, calibrated: bool) -> list[CellVoltage]:
    """Return the cells as the gauge reads them. `calibrated` says that the image's calibration has been done."""
    common = golden.profile.common
    trusted = vitals.calibrated
    gain = 0 if trusted or (calibrated and calibrates_voltage(golden)) else common.gain_error / 100
    tap = 0 if trusted or (calibrated and calibrates_taps(golden)) else common.tap_error / 100
    if len(vitals.cells_mv) < 2:
        mean = vitals.voltage_mv / golden.cells
        return [CellVoltage("cell_voltage", round(mean, 1), gain * mean)]
    # A cell is the difference of two taps, so it has the errors of both.
    spans = pairwise((0, *accumulate(vitals.cells_mv)))
    return [
        CellVoltage(f"cell_{number}", high - low, gain * abs(high - low), tap * (high + low))
        for number, (low, high) in enumerate(spans, 1)
    ]


def from_best_source(golden: Golden, seen: Observation) -> list[CellVoltage]:
    """Return the cells from the best source: meters before the gauge, and single cells before the stack's mean."""
    by_meters = from_meters(golden, seen)
    if by_meters:
        return by_meters
    return from_gauge(golden, seen.vitals, calibrated=True) if seen.vitals else []


def from_meters(golden: Golden, seen: Observation) -> list[CellVoltage]:
    """Return the cells as the meters read them, or nothing if the gauge sees more of them or the terminals are dead."""
    taps = taps_of(golden)
    vitals = seen.vitals
    if taps and all(tap in seen.meters for tap in taps):
        _require_tap_contact(golden, seen)
        spans = pairwise((0, *(seen.meters[tap] for tap in taps)))
        return [CellVoltage(f"cell_{number}", round(high - low, 1)) for number, (low, high) in enumerate(spans, 1)]
    if "voltage" in seen.meters and (vitals is None or len(vitals.cells_mv) < 2):
        # An open probe, fuse or FET says nothing of the cells. The comparison of meter and gauge reports it.
        if vitals and _shows_nothing(golden, seen.meters["voltage"]):
            return []
        return [CellVoltage("cell_voltage", round(seen.meters["voltage"] / golden.cells, 1))]
    return []


def _shows_nothing(golden: Golden, millivolts: float) -> bool:
    return millivolts < _CONNECTED * golden.chemistry.nominal


def _require_tap_contact(golden: Golden, seen: Observation) -> None:
    """Raise an error for a tap that reads nothing where no dead cell explains it. An open probe reads about 0 V."""
    taps = taps_of(golden)
    above = [*(seen.meters[tap] for tap in taps[1:]), seen.vitals.voltage_mv if seen.vitals else 0]
    for tap, next_mv in zip(taps, above, strict=True):
        if _shows_nothing(golden, seen.meters[tap]) and next_mv > _NO_SINGLE_CELL * golden.chemistry.rest_max:
            raise InstrumentError(
                f"The {tap} meter reads {seen.meters[tap]:.0f} mV in a live stack: its probe is open or reversed.",
                hint="Check the fixture's contact with that tap, and run again.",
            )


def imbalance(cells: list[CellVoltage]) -> tuple[float, float]:
    """Return the highest cell voltage less the lowest, and the uncertainty of that."""
    low = min(cells, key=lambda cell: cell.mv)
    high = max(cells, key=lambda cell: cell.mv)
    return round(high.mv - low.mv, 1), low.own_error + high.own_error


def missing_cells(golden: Golden, vitals: Vitals) -> list[int]:
    """Return the numbers of the cells that the gauge does not see."""
    if len(vitals.cells_mv) < 2:
        return []
    return [number for number, mv in enumerate(vitals.cells_mv, 1) if mv < _CONNECTED * golden.chemistry.nominal]


def count_cells(golden: Golden, seen: Observation) -> int | None:
    """Count the cells, or return None if the gauge has no taps. One above the top tap shows only at the terminals."""
    if seen.vitals is None or len(seen.vitals.cells_mv) < 2:
        return None
    connected = len(seen.vitals.cells_mv) - len(missing_cells(golden, seen.vitals))
    if "voltage" not in seen.meters or connected < golden.cells:
        return connected
    return max(round(seen.meters["voltage"] * connected / sum(seen.vitals.cells_mv)), connected)
