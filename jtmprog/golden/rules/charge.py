"""Rules for the parts of an image that depend on the cells' rest voltage: state of charge and self-discharge."""

import math
from collections.abc import Iterator

from jtmprog.files.durations import HOUR
from jtmprog.golden.rest_time import METER_ERROR_MV, ROOM_CHANGE_KELVIN, drop_uncertainty, shortest_rest
from jtmprog.golden.rules.findings import RuleFinding, SectionRule, impossible
from jtmprog.golden.sections import AcceptPlan, ImagePlan
from jtmprog.profile.charge_curve import charge_curve
from jtmprog.profile.chemistry import Chemistry, chemistry_of
from jtmprog.profile.values import Values

HIDDEN_LEAK = SectionRule("self-discharge-flat", "warning", "`self_discharge` is limited for a cell with a flat curve")
RULES = (HIDDEN_LEAK,)


def check_charge(values: Values, plan: ImagePlan) -> Iterator[RuleFinding]:
    """Refuse a limit that the rest voltage cannot judge."""
    chemistry = chemistry_of(values)
    accept = plan.accept or AcceptPlan()
    flat = f"The rest voltage of a {chemistry.title} cell hardly changes with its charge"
    if chemistry.has_flat_curve:
        if accept.charge:
            yield impossible(("accept", "charge"), f"{flat}, so the tool cannot tell the charge. Leave this limit out.")
        if plan.shipping and plan.shipping.remaining_capacity == "measured":
            text = f"{flat}, so the tool cannot tell the charge. State it in mAh."
            yield impossible(("shipping", "remaining_capacity"), text)
        if accept.self_discharge:
            yield HIDDEN_LEAK.broken(("accept", "self_discharge"), f"{flat}, so a leaking cell may pass.")
    else:
        yield from _windows_overlap(values, accept)
    if accept.self_discharge:
        yield from _rest_is_enough(plan, chemistry, accept.self_discharge.max)


def _windows_overlap(values: Values, accept: AcceptPlan) -> Iterator[RuleFinding]:
    if accept.charge is None or accept.cell_voltage is None:
        return
    curve = charge_curve(values)
    lowest = curve.percent(accept.cell_voltage.min or 0)
    highest = curve.percent(accept.cell_voltage.max or math.inf)
    if lowest > (accept.charge.max or 100) or highest < (accept.charge.min or 0):
        text = f"cell_voltage accepts {lowest:.0f} to {highest:.0f} % of charge, so no pack could pass both limits."
        yield impossible(("accept", "charge"), text)


def _rest_is_enough(plan: ImagePlan, chemistry: Chemistry, limit: float) -> Iterator[RuleFinding]:
    needed = shortest_rest(limit, drop_uncertainty(chemistry, METER_ERROR_MV))
    hours = math.ceil(needed / HOUR)
    stages = plan.stages
    if stages is None or stages.final is None:
        text = f"Only the final test measures self-discharge. Add `stages` with `final: {{rest: {hours} h}}` or longer."
        yield impossible(("accept", "self_discharge"), text)
    elif stages.final.rest < needed:
        yield impossible(
            ("stages", "final", "rest"),
            f"A rest of {stages.final.rest / HOUR:.3g} h is too short to judge {limit:g} mV/day, since a "
            f"{ROOM_CHANGE_KELVIN} K change of room temperature could hide the leak. Give at least {hours} h.",
        )
