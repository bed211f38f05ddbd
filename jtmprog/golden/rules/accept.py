"""Rules for an image's `accept` section: its limits must not let a damaged cell pass."""

from collections.abc import Iterator

from jtmprog.golden.rules.findings import RuleFinding, SectionRule, impossible
from jtmprog.golden.sections import AcceptPlan, ImagePlan, Window
from jtmprog.profile import Profile
from jtmprog.profile.chemistry import Chemistry, chemistry_of
from jtmprog.profile.values import Values

HARMED = SectionRule("accept-harmed-cell", "error", "`cell_voltage` reaches an over-charged or over-discharged cell")
EMPTY = SectionRule("accept-empty-cell", "warning", "`cell_voltage` reaches a cell too empty to store")
HOT = SectionRule("accept-hot-pack", "error", "`temperature` reaches a pack that is heating itself")
CLIMATE = SectionRule("accept-temperature", "warning", "`temperature` reaches beyond what a factory has")
IMBALANCE = SectionRule("accept-imbalance", "warning", "`imbalance` is wider than the chemistry's own limit")
RESISTANCE = SectionRule("accept-resistance", "warning", "`resistance` is higher than the chemistry's own limit")
HEAVY = SectionRule("accept-heavy-load", "warning", "`load` is over twice the capacity")
RULES = (HARMED, EMPTY, HOT, CLIMATE, IMBALANCE, RESISTANCE, HEAVY)


def check_accept(profile: Profile, values: Values, plan: ImagePlan) -> list[RuleFinding]:
    if plan.accept is None:
        return []
    chemistry = chemistry_of(values)
    return [
        *_versions(profile, plan.accept),
        *_cell_voltage(plan.accept, chemistry),
        *_temperature(plan.accept, chemistry),
        *_imbalance_and_resistance(plan.accept, chemistry, values),
        *_load(plan.accept, values),
    ]


def _versions(profile: Profile, accept: AcceptPlan) -> Iterator[RuleFinding]:
    for name, wanted in (("firmware", accept.firmware), ("chem_id", accept.chem_id)):
        if wanted and name not in profile.common.versions:
            yield impossible(
                ("accept", name), f"The {profile.spec.title} does not report its {name}, so leave that out."
            )


def _outside(window: Window | None, low: float, high: float) -> float | None:
    """Return an end of the window that lies outside these limits, or None."""
    ends = (window.min, window.max) if window else ()
    return next((end for end in ends if end is not None and not low <= end <= high), None)


def _cell_voltage(accept: AcceptPlan, cell: Chemistry) -> Iterator[RuleFinding]:
    where = ("accept", "cell_voltage")
    harmed = _outside(accept.cell_voltage, cell.ruined, cell.rest_max)
    empty = _outside(accept.cell_voltage, cell.rest_min, cell.rest_max)
    if harmed is not None:
        limits = f"over-charged above {cell.rest_max:g} mV and over-discharged below {cell.ruined:g} mV"
        yield HARMED.broken(where, f"cell_voltage reaches {harmed:g} mV, and one {cell.title} cell is {limits}.")
    elif empty is not None:
        text = f"cell_voltage reaches {empty:g} mV, and below {cell.rest_min:g} mV a cell is too empty to store."
        yield EMPTY.broken(where, text)


def _temperature(accept: AcceptPlan, cell: Chemistry) -> Iterator[RuleFinding]:
    where = ("accept", "temperature")
    hot = _outside(accept.temperature, float("-inf"), cell.too_hot)
    odd = _outside(accept.temperature, cell.temperature_min, cell.temperature_max)
    if hot is not None:
        text = f"temperature reaches {hot:g} °C, and a pack at rest above {cell.too_hot:g} °C is heating itself."
        yield HOT.broken(where, text)
    elif odd is not None:
        usual = f"{cell.temperature_min:g} to {cell.temperature_max:g} °C"
        yield CLIMATE.broken(where, f"temperature reaches {odd:g} °C, and a good pack on a line reads {usual}.")


def _imbalance_and_resistance(accept: AcceptPlan, cell: Chemistry, values: Values) -> Iterator[RuleFinding]:
    end = _outside(accept.imbalance, 0, cell.imbalance)
    if end is not None:
        text = f"imbalance reaches {end:g} mV, and no good {cell.title} cells differ by over {cell.imbalance:g} mV."
        yield IMBALANCE.broken(("accept", "imbalance"), text)
    if accept.imbalance and accept.imbalance.min:
        yield impossible(("accept", "imbalance"), "A `min` for imbalance would fail the best packs. Give only `max`.")
    most = cell.most_resistance(int(values.number("cells")), float(values.number("design_capacity")))
    end = _outside(accept.resistance, 0, most)
    if end is not None:
        text = f"resistance reaches {end:g} mΩ, and no good pack of this size has over {most:g} mΩ."
        yield RESISTANCE.broken(("accept", "resistance"), text)


def _load(accept: AcceptPlan, values: Values) -> Iterator[RuleFinding]:
    if accept.load is None:
        return
    where, load = ("accept", "load"), abs(accept.load)
    largest = float(values.number("largest_load_ma")) if values.knows(["largest_load_ma"]) else float("inf")
    if load == 0:
        yield impossible(where, "A load of 0 mA shows no resistance.")
    elif load > largest:
        yield impossible(where, f"A load of {load:g} mA is beyond the {largest:.0f} mA that this gauge can read.")
    elif load > 2 * values.number("design_capacity"):
        yield HEAVY.broken(where, f"A load of {load:g} mA is over twice the capacity, {values['design_capacity']}.")
