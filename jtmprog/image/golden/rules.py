"""Rules between fields, and between an image and its protection IC. A datasheet's "must" is an error."""

from dataclasses import dataclass
from typing import Literal

from jtmprog.image import units
from jtmprog.image.document import Where
from jtmprog.image.golden.sections import CalibrationPlan, Header, ProtectionPlan
from jtmprog.image.profile import Profile, formula
from jtmprog.image.profile.protection import Part, find_part
from jtmprog.image.profile.values import Values


@dataclass(frozen=True)
class Finding:
    level: Literal["error", "warning"]
    where: Where
    message: str
    line: int = 0


def check_fields(profile: Profile, values: Values, about: set[str] | None = None) -> list[Finding]:
    """Every rule, or those that name a field in `about`. A rule about a field that has no value is passed over."""
    findings = []
    for rule in profile.spec.rules:
        if about is not None and about.isdisjoint(formula.names(rule.require)):
            continue
        try:
            if not values.evaluate(rule.when) or values.evaluate(rule.require):
                continue
        except KeyError:
            continue
        names = [name for name in formula.names(rule.require) if values.knows([name])]
        facts = ", ".join(f"{n} is {values[n] if n in values else units.show(values.number(n), '', 1)}" for n in names)
        findings.append(Finding(rule.level, ("fields", *(n.split(".")[0] for n in names[:1])), f"{facts}: {rule.why}"))
    return findings


def implausible_constants(profile: Profile, values: Values) -> list[str]:
    """What the rules say against the calibration that a pack holds."""
    constants = {name for name, field in values.fields.items() if field.owner == "calibration"}
    return [finding.message for finding in check_fields(profile, values, constants)]


def calibration_currents(profile: Profile, plan: CalibrationPlan | None) -> list[float]:
    """The currents that calibrating to this plan puts through the pack, in mA."""
    if plan is not None and profile.common.calibrates_together:
        standard = profile.common.standard_current
        return [-standard, standard]
    if plan is None or plan.current is None:
        return []
    return [profile.spec.channels["current"].stimulus if plan.current.stimulus is None else plan.current.stimulus]


def pulse_current(profile: Profile, plan: Header, values: Values) -> float:
    """The load, in mA and negative, by which `accept` finds the resistance when calibration has not shown it."""
    if plan.accept and plan.accept.load is not None:
        return -abs(plan.accept.load)
    if not profile.common.calibrates_together and (currents := calibration_currents(profile, plan.calibration)):
        return -abs(currents[0])
    return -round(float(values.number("design_capacity")) / 10)


def check_calibration(profile: Profile, plan: CalibrationPlan, values: Values | None = None) -> list[Finding]:
    findings = []

    def error(where: Where, message: str) -> None:
        findings.append(Finding("error", ("calibration", *where), f"calibration: {message}"))

    if plan.current and plan.current.stimulus is not None:
        least = profile.common.least_calibration_current
        if profile.common.calibrates_together:
            error(("current", "stimulus"), f"The {profile.chip} calibrates at fixed currents, so leave `stimulus` out.")
        elif abs(plan.current.stimulus) < least:
            error(("current", "stimulus"), f"{plan.current.stimulus:g} mA is too little; it needs {least:g} mA.")
    if (limit := profile.common.largest_charge_signal) and values and "sense_resistor" in values:
        signal = max(calibration_currents(profile, plan)) * float(values.number("sense_resistor")) / 1000
        if signal > limit:
            error(
                (),
                f"The charge signal would be {signal:g} mV across this sense resistor; the input reads {limit:g} mV.",
            )
    if plan.method == "chip" and not profile.common.calibrates_itself:
        error(("method",), f"The {profile.chip} has no calibration of its own; use the host method.")
    if plan.offset and plan.offset.tolerance and profile.spec.channels["offset"].unit != "mA":
        error(("offset", "tolerance"), f"The {profile.chip}'s offset is not a current, so leave `tolerance` out.")
    if plan.temperature and "internal" in plan.temperature.sensors and "int_temp_offset" not in profile.spec.fields:
        error(("temperature", "sensors"), f"The {profile.chip} has only an external sensor.")
    return findings


def check_plan(profile: Profile, values: Values, plan: Header) -> list[Finding]:
    findings = check_calibration(profile, plan.calibration, values) if plan.calibration else []
    for key in plan.shipping.model_dump(exclude_defaults=True) if plan.shipping else ():
        if key not in (offered := profile.common.shipping):
            message = f"shipping: The {profile.chip} has no {key}. It has: {', '.join(offered) or 'nothing'}."
            findings.append(Finding("error", ("shipping", key), message))
    if plan.shipping and "design_capacity" in values:
        charge, capacity = plan.shipping.remaining_capacity or 0, values["design_capacity"]
        if charge > values.number("design_capacity"):
            message = f"shipping: A remaining capacity of {charge:g} mAh is more than the design capacity, {capacity}."
            findings.append(Finding("error", ("shipping", "remaining_capacity"), message))
    if plan.protection and values.knows(["cells", "charging_mv", "empty_mv", "load_ma"]):
        part = find_part(plan.protection.part)
        findings += _check_voltages(part, values)
        findings += _check_currents(part, plan.protection, values, calibration_currents(profile, plan.calibration))
    return findings


def _finding(level: Literal["error", "warning"], message: str) -> Finding:
    return Finding(level, ("protection",), f"protection: {message}")


def _check_voltages(part: Part, values: Values) -> list[Finding]:
    cells = int(values.number("cells"))
    if cells != part.cells:
        return [
            _finding("error", f"The image is for {cells} cell(s) in series; the {part.name} protects {part.cells}.")
        ]
    findings = []
    charging, empty = (float(values.number(name)) / cells for name in ("charging_mv", "empty_mv"))
    if charging >= part.over_charge.low:
        message = (
            f"The charging voltage, {charging:g} mV a cell, reaches the {part.name}'s lowest over-charge threshold, "
            f"{part.over_charge.low:g} mV."
        )
        findings.append(_finding("error", message))
    if empty < part.over_discharge.high:
        message = (
            f"The gauge's empty voltage, {empty:g} mV a cell, is below the {part.name}'s highest over-discharge "
            f"threshold, {part.over_discharge.high:g} mV: the pack may cut out before it reads empty."
        )
        findings.append(_finding("warning", message))
    return findings


def _check_currents(part: Part, plan: ProtectionPlan, values: Values, currents: list[float]) -> list[Finding]:
    if part.needs_fet_resistance and plan.fet_resistance is None:
        return [_finding("error", f"Give `fet_resistance`: the {part.name}'s trip current follows from it.")]
    if not part.needs_fet_resistance and plan.fet_resistance is not None:
        return [_finding("error", f"The {part.name} has its own FETs, so leave `fet_resistance` out.")]
    load = abs(float(values.number("load_ma")) if plan.expected_load is None else plan.expected_load)
    findings = []
    checks: list[tuple[Literal["error", "warning"], str, float]] = [("warning", "expected load", -load)]
    for level, what, current in [("error", "calibration current", each) for each in currents] + checks:
        threshold = part.charge_over_current if current > 0 else part.discharge_over_current
        lowest = part.trip_current(threshold, plan.fet_resistance, plan.fet_tolerance).low
        if abs(current) >= lowest:
            message = f"The {what}, {abs(current):g} mA, can trip the {part.name}, which may cut at {lowest:.0f} mA."
            findings.append(_finding(level, message))  # type: ignore[arg-type]
    return findings
