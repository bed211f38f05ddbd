"""Choose the load current that measures a pack's resistance without tripping its protector."""

from jtmprog.golden.rules.calibration import calibration_currents
from jtmprog.golden.sections import ImagePlan, ProtectionPlan
from jtmprog.profile import Profile
from jtmprog.profile.protection import find_part
from jtmprog.profile.values import Values

_SHARE_OF_TRIP = 0.8  # leaves room for the error of the load


def lowest_trip(plan: ProtectionPlan | None, *, charging: bool) -> float | None:
    """Return the lowest current, in mA, at which the protector may trip. None if the image does not say."""
    if plan is None:
        return None
    part = find_part(plan.part)
    if part.needs_fet_resistance and plan.fet_resistance is None:
        return None
    threshold = part.charge_over_current if charging else part.discharge_over_current
    return part.trip_current(threshold, plan.fet_resistance, plan.fet_tolerance).low


def pulse_current(profile: Profile, plan: ImagePlan, values: Values) -> float:
    """Return the load, in mA and negative, that measures the resistance when calibration has not done so."""
    if plan.accept and plan.accept.load is not None:
        return -abs(plan.accept.load)
    currents = calibration_currents(profile, plan.calibration)
    if currents and not profile.common.calibrates_together:
        return -abs(currents[0])
    load = float(values.number("design_capacity")) / 10
    trip = lowest_trip(plan.protection, charging=False)
    if trip:
        load = min(load, trip * _SHARE_OF_TRIP)
    return -round(load)
