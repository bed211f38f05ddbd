"""Rules for an image's `shipping` section and its barcode pattern."""

from collections.abc import Iterator

from jtmprog.golden.identity import takes_any_word
from jtmprog.golden.rules.findings import RuleFinding, SectionRule, impossible
from jtmprog.golden.sections import ImagePlan, ShippingPlan
from jtmprog.profile import Profile
from jtmprog.profile.chemistry import chemistry_of
from jtmprog.profile.values import Values

AIR_FREIGHT = SectionRule("air-freight", "warning", "A lithium pack ships with more than 30 % charge")
ANY_WORD = SectionRule("any-barcode", "warning", "The barcode pattern takes a word such as `Barcode` or `C`")
RULES = (AIR_FREIGHT, ANY_WORD)

_AIR_FREIGHT_PERCENT = 30  # IATA's limit for lithium batteries


def check_identity_and_shipping(profile: Profile, values: Values, plan: ImagePlan) -> Iterator[RuleFinding]:
    if plan.identity and takes_any_word(plan.identity):
        text = "The pattern takes any word, so a list's heading or half a scan would be sealed into a pack."
        yield ANY_WORD.broken(("identity", "pattern"), text)
    if plan.shipping is None:
        return
    if not profile.common.shipping:
        yield impossible(("shipping",), f"The {profile.chip} has no shipping sequence.")
        return
    offered = profile.common.shipping
    for key in plan.shipping.model_dump(exclude_defaults=True):
        if key not in offered:
            text = f"The {profile.chip} has no {key}. It has: {', '.join(offered)}."
            yield impossible(("shipping", key), text)
    if "design_capacity" in values:
        yield from _charge(plan.shipping, values)


def _charge(shipping: ShippingPlan, values: Values) -> Iterator[RuleFinding]:
    capacity, charge = float(values.number("design_capacity")), shipping.stated_charge or 0
    where = ("shipping", "remaining_capacity")
    limit = f"and a lithium battery may fly with no more than {_AIR_FREIGHT_PERCENT} %. By sea or road, waive this."
    if charge > capacity:
        text = f"A remaining capacity of {charge:g} mAh is more than the design capacity, {capacity:g} mAh."
        yield impossible(where, text)
    elif chemistry_of(values).family != "lithium":
        return
    elif shipping.charge_sync:
        yield AIR_FREIGHT.broken(("shipping", "charge_sync"), f"charge_sync ships the pack as full, {limit}")
    elif 100 * charge > capacity * _AIR_FREIGHT_PERCENT:
        yield AIR_FREIGHT.broken(where, f"{charge:g} mAh is {100 * charge / capacity:.3g} % of the capacity, {limit}")
