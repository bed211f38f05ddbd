"""The validation rules of golden images. A setting that no product could want is an error; a doubtful one warns."""

from jtmprog.golden.rules import accept, cell_count, charge, protector, shipping
from jtmprog.golden.rules.calibration import calibration_currents, check_calibration
from jtmprog.golden.rules.fields import check_fields, check_override_names, implausible_constants
from jtmprog.golden.rules.findings import RuleFinding
from jtmprog.golden.rules.load_pulse import pulse_current
from jtmprog.golden.sections import ImagePlan
from jtmprog.profile import Profile
from jtmprog.profile.values import Values

__all__ = [
    "SECTION_RULES",
    "RuleFinding",
    "calibration_currents",
    "check_calibration",
    "check_fields",
    "check_plan",
    "implausible_constants",
    "pulse_current",
    "rule_names",
]

SECTION_RULES = (*cell_count.RULES, *protector.RULES, *accept.RULES, *charge.RULES, *shipping.RULES)


def rule_names(profile: Profile) -> list[str]:
    """Return the names of the rules that an image for this chip may waive."""
    return [rule.name for rule in profile.spec.rules if rule.name] + [rule.name for rule in SECTION_RULES]


def check_plan(profile: Profile, values: Values, plan: ImagePlan) -> list[RuleFinding]:
    """Check an image's sections against its chip and its fields."""
    findings = check_calibration(profile, plan.calibration, values) if plan.calibration else []
    findings += check_override_names(profile, values)
    findings += shipping.check_identity_and_shipping(profile, values, plan)
    # Without these the image has errors already, and the sections cannot be checked.
    if values.knows(["cells", "charging_mv", "empty_mv", "design_capacity"]):
        findings += cell_count.check_cell_count(profile, values)
        findings += protector.check_protector(profile, values, plan)
        findings += accept.check_accept(profile, values, plan)
        findings += charge.check_charge(values, plan)
    return findings
