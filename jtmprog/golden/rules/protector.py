"""Rules between an image and its protection IC, at the worst end of the part's tolerances."""

from collections.abc import Iterator

from jtmprog.golden.rules.calibration import calibration_currents
from jtmprog.golden.rules.findings import RuleFinding, SectionRule, impossible
from jtmprog.golden.rules.load_pulse import lowest_trip
from jtmprog.golden.sections import ImagePlan, ProtectionPlan
from jtmprog.profile import Profile
from jtmprog.profile.chemistry import chemistry_of
from jtmprog.profile.protection import Part, find_part
from jtmprog.profile.values import Values

CUTS_CHARGE = SectionRule("protector-cuts-charge", "error", "The charging voltage reaches the over-charge threshold")
CUTS_EARLY = SectionRule("protector-cuts-early", "warning", "The protector may cut before the gauge reads empty")
WRONG_CELL = SectionRule("protector-chemistry", "warning", "The over-charge threshold is too high for the chemistry")
CALIBRATION = SectionRule("protector-calibration", "error", "A calibration current can trip the protector")
CHARGE = SectionRule("protector-charge-current", "error", "The fast charge can trip the protector")
PULSE = SectionRule("protector-pulse", "error", "`accept.load` can trip the protector")
LOAD = SectionRule("protector-load", "warning", "The expected load can trip the protector")
SMALL = SectionRule("protector-too-small", "warning", "A load or charge of a fifth of the capacity can trip it")
RULES = (CUTS_CHARGE, CUTS_EARLY, WRONG_CELL, CALIBRATION, CHARGE, PULSE, LOAD, SMALL)

_HERE = ("protection",)


def check_protector(profile: Profile, values: Values, plan: ImagePlan) -> list[RuleFinding]:
    if plan.protection is None:
        return []
    part = find_part(plan.protection.part)
    mismatch = _mismatch(part, plan.protection, int(values.number("cells")))
    if mismatch:
        return [impossible(_HERE, mismatch)]
    findings = list(_voltages(part, values))
    for rule, what, current in _currents(profile, values, plan, plan.protection):
        lowest = lowest_trip(plan.protection, charging=current > 0)
        if lowest is not None and abs(current) >= lowest:
            text = f"{what}, {abs(current):g} mA, can trip the {part.name}, which may cut at {lowest:.0f} mA."
            findings.append(rule.broken(_HERE, text))
    return list(dict.fromkeys(findings))


def _mismatch(part: Part, plan: ProtectionPlan, cells: int) -> str:
    if cells != part.cells:
        return f"The image is for {cells} cell(s) in series; the {part.name} protects {part.cells}."
    if part.needs_fet_resistance and plan.fet_resistance is None:
        return f"Give `fet_resistance`: the {part.name}'s trip current follows from it."
    if not part.needs_fet_resistance and plan.fet_resistance is not None:
        return f"The {part.name} has its own FETs, so leave `fet_resistance` out."
    return ""


def _voltages(part: Part, values: Values) -> Iterator[RuleFinding]:
    chemistry = chemistry_of(values)
    charging, empty = (float(values.number(name)) / part.cells for name in ("charging_mv", "empty_mv"))
    if charging >= part.over_charge.low:
        yield CUTS_CHARGE.broken(
            _HERE,
            f"The charging voltage, {charging:g} mV a cell, reaches the {part.name}'s lowest over-charge threshold, "
            f"{part.over_charge.low:g} mV.",
        )
    if empty < part.over_discharge.high:
        yield CUTS_EARLY.broken(
            _HERE,
            f"The gauge's empty voltage, {empty:g} mV a cell, is below the {part.name}'s highest over-discharge "
            f"threshold, {part.over_discharge.high:g} mV: the pack may cut out before it reads empty.",
        )
    if part.over_charge.typical > chemistry.trip_max:
        yield WRONG_CELL.broken(
            _HERE,
            f"The {part.name} cuts at {part.over_charge.typical:g} mV, so it cannot guard a {chemistry.title} cell, "
            f"which should be cut off by {chemistry.trip_max:g} mV.",
        )


def _currents(
    profile: Profile, values: Values, plan: ImagePlan, protection: ProtectionPlan
) -> Iterator[tuple[SectionRule, str, float]]:
    """Yield every current that the image implies, with its rule. A charge is positive."""
    for current in calibration_currents(profile, plan.calibration):
        yield CALIBRATION, "The calibration current", current
    if values.knows(["charge_ma"]):
        yield CHARGE, "The fast charge", float(values.number("charge_ma"))
    if plan.accept and plan.accept.load:
        yield PULSE, "The pulse of `accept.load`", -abs(plan.accept.load)
    if protection.expected_load is not None:
        yield LOAD, "The expected load", -abs(protection.expected_load)
    elif values.knows(["load_ma"]):
        yield LOAD, "The expected load", -abs(float(values.number("load_ma")))
    for sign in (-1, 1):
        yield SMALL, "Even a fifth of the capacity", sign * float(values.number("design_capacity")) / 5
