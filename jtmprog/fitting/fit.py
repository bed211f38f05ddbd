"""Calculate a pack's capacity and threshold fields from whole discharges of one cell."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from jtmprog.errors import BadInput
from jtmprog.fitting.discharges import CellLayout, CellSpec, Discharge
from jtmprog.fitting.thresholds import FittedThreshold, fit_threshold
from jtmprog.golden import Golden
from jtmprog.profile.fields import Number, Raw
from jtmprog.profile.values import Values

RATED_RATE = 0.2  # C, at which makers rate a cell
OPEN_CIRCUIT_RATE = 0.25  # C. Under more, the voltage is no stand-in for that at rest
ROOM = (15, 35)  # °C
SHIPPING_CHARGE = "shipping.remaining_capacity"  # the one fitted setting that is not a field
_FINAL_WARNING = 3  # % left, which both smart gauges fix
_ALIKE = 1.15  # loads within this ratio count as one

# The fields of every chip, by what they mean. An image is fitted in those that it has.
_EMPTY = ("terminate_voltage", "edv0", "pack_exhausted_voltage")
_CAPACITY = ("design_capacity", "full_charge_capacity")
_LOW_AND_FINAL = {"edv2": "edv1", "pack_low_voltage": "pack_low_check_voltage"}
_OPEN_CIRCUIT = {"voc25": 25, "voc50": 50, "voc75": 75}
_SHARES_OF_CAPACITY = (
    "cycle_count_threshold",
    "cc_threshold",
    "remaining_capacity_alarm",
    "soc1_set_threshold",
    "soc1_clear_threshold",
    "socf_set_threshold",
    "socf_clear_threshold",
)


@dataclass(frozen=True)
class FieldChange:
    """One fitted setting, with its old and new value as the image shows them."""

    field: str
    old: str
    new: str
    raw: Raw
    source: str  # where the value comes from
    clamped: bool = False


@dataclass(frozen=True)
class Fit:
    """The result of fitting an image to a set of discharges."""

    golden: Golden  # as it was
    pack: CellLayout
    cell: CellSpec
    discharges: Sequence[Discharge]
    rated: Discharge  # gives the capacity and the energy
    slowest: Discharge  # gives Qmax and the open-circuit points
    thresholds: list[FittedThreshold]  # the low-battery warning first. Empty if the image has no fixed ones
    changes: list[FieldChange]  # every field that was fitted, whether or not its value moved


def cell_of(golden: Golden, empty: float) -> CellSpec:
    """Describe the image's cell. Raises `ValueError` for an empty voltage that cannot be one cell's."""
    chemistry = golden.chemistry
    if not chemistry.ruined <= empty <= chemistry.nominal:
        raise ValueError(
            f"{empty:g} mV cannot be the empty voltage of a {chemistry.title} cell, which is usually "
            f"{chemistry.empty:g} mV. Give it for one cell."
        )
    return CellSpec(float(golden.values.number("charging_mv")) / golden.cells, empty, chemistry.name)


def fit_image(golden: Golden, discharges: Sequence[Discharge], cell: CellSpec, pack: CellLayout) -> Fit:
    """Fit every field that the image has. Raises `BadInput` if the chip cannot hold a measured value."""
    rated, slowest = _rated(discharges), _slowest(discharges)
    thresholds = list(_thresholds(golden.values, discharges, pack))
    measured = [
        *_capacities(golden.values, rated, slowest, pack),
        *((name, cell.empty * pack.series, "--empty") for name in _EMPTY),
        *_threshold_voltages(thresholds, pack),
        *_open_circuit(slowest, pack),
    ]
    values = golden.values
    changes = [_measured(values, name, value, source) for name, value, source in measured if name in values]
    changes += _shares(values, round(rated.capacity * pack.parallel))
    changes += _shipping_charge(golden, changes)
    return Fit(golden, pack, cell, discharges, rated, slowest, thresholds, changes)


def distance_from_room(discharge: Discharge) -> float:
    """Return how many kelvin outside room temperature a discharge ran. With no thermometer, 0 is assumed."""
    if discharge.temperature is None:
        return 0
    return max(0, ROOM[0] - discharge.temperature, discharge.temperature - ROOM[1])


def _nearest_room(discharges: Sequence[Discharge]) -> list[Discharge]:
    steady = [each for each in discharges if not each.cools] or discharges
    inside = [each for each in steady if distance_from_room(each) == 0]
    if inside:
        return _with_thermometer(inside) or inside
    nearest = min(map(distance_from_room, steady))
    return [each for each in steady if distance_from_room(each) <= nearest + 5]


def _with_thermometer(discharges: Sequence[Discharge]) -> list[Discharge]:
    return [each for each in discharges if each.temperature is not None]


def _typical(discharges: Sequence[Discharge], like: Discharge) -> Discharge:
    """Return the median discharge, by capacity, of those at the same load."""
    alike = [each for each in discharges if 1 / _ALIKE <= each.load / like.load <= _ALIKE]
    return sorted(alike, key=lambda each: each.capacity)[(len(alike) - 1) // 2]


def _rated(discharges: Sequence[Discharge]) -> Discharge:
    room = _nearest_room(discharges)
    return _typical(room, min(room, key=lambda each: abs(math.log(each.rate / RATED_RATE))))


def _slowest(discharges: Sequence[Discharge]) -> Discharge:
    room = _nearest_room(discharges)
    return _typical(room, min(room, key=lambda each: each.load))


def _thresholds(values: Values, discharges: Sequence[Discharge], pack: CellLayout) -> Iterator[FittedThreshold]:
    """Fit the fixed thresholds. With compensation on, a bq2060A has no `edv2`, and its `edv1` is not a threshold."""
    for low, final in _LOW_AND_FINAL.items():
        if low in values:
            percent = float(values.number("battery_low"))
            for name, left in ((low, percent), (final, min(percent, _FINAL_WARNING))):
                yield fit_threshold(name, left, float(values.number(name)) / pack.series, discharges, pack.series)


Measured = tuple[str, float, str]


def _capacities(values: Values, rated: Discharge, slowest: Discharge, pack: CellLayout) -> Iterator[Measured]:
    for name in _CAPACITY:
        yield name, rated.capacity * pack.parallel, f"{rated.name}, to empty"
    if "starting_capacity" in values and values.number("starting_capacity") > 0:  # at 0 it follows by itself
        yield "starting_capacity", rated.capacity * pack.parallel, f"{rated.name}, to empty"
    yield "design_energy", rated.energy * pack.parallel * pack.series, f"{rated.name}, to empty"
    # Under a heavier load a cell gives less, and no cell holds less than it has been seen to give.
    largest = max(slowest, rated, key=lambda each: each.whole_charge)
    yield "qmax0", largest.whole_charge * pack.parallel, f"{largest.name}, to its end"


def _threshold_voltages(thresholds: Sequence[FittedThreshold], pack: CellLayout) -> Iterator[Measured]:
    for each in thresholds:
        yield each.field, each.new * pack.series, f"{each.percent:.3g} % left, over every discharge"


def _open_circuit(slowest: Discharge, pack: CellLayout) -> Iterator[Measured]:
    if slowest.rate <= OPEN_CIRCUIT_RATE:
        for name, percent in _OPEN_CIRCUIT.items():
            yield name, slowest.curve.voltage_with(percent) * pack.series, f"{slowest.name}, with {percent} % left"


def _change(values: Values, name: str, value: int, source: str) -> FieldChange:
    field = values.fields[name]
    assert isinstance(field, Number)
    raw = field.nearest(Fraction(value))
    clamped = raw in (field.low, field.high) and field.number(raw) != value
    return FieldChange(name, values[name], field.show(raw), raw, source, clamped)


def _measured(values: Values, name: str, value: float, source: str) -> FieldChange:
    change = _change(values, name, round(value), source)
    if change.clamped:
        field = values.fields[name]
        message = f"{name} would be {value:.0f} {field.unit} ({source}), and the chip holds {field.allowed()}."
        raise BadInput(message, kind="out-of-range", hint="Check --empty, --parallel and the logs' units.")
    return change


def _shipping_charge(golden: Golden, changes: Sequence[FieldChange]) -> list[FieldChange]:
    """Keep the shipping charge's share of the capacity. It is rounded down, since its limit is a maximum."""
    charge = golden.plan.shipping.remaining_capacity if golden.plan.shipping else None
    old = golden.values.number("design_capacity")
    if not isinstance(charge, int | float) or not charge or old <= 0:
        return []
    fitted = golden.values.with_raw({**golden.values.raw, **{change.field: change.raw for change in changes}})
    new = fitted.number("design_capacity")
    if new == old:
        return []
    share = Fraction(charge) / old
    scaled = math.floor(share * new)
    source = f"{float(share) * 100:.3g} % of capacity, as before"
    return [FieldChange(SHIPPING_CHARGE, f"{charge:g} mAh", f"{scaled} mAh", scaled, source)]


def _shares(values: Values, capacity: int) -> Iterator[FieldChange]:
    """Scale the fields that are a share of the capacity."""
    old = values.number("design_capacity")
    for name in _SHARES_OF_CAPACITY:
        if name in values and old > 0:
            share = values.number(name) / old
            yield _change(
                values, name, math.ceil(share * capacity), f"{float(share) * 100:.3g} % of capacity, as before"
            )
