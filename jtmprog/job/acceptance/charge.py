"""Calculate a pack's true state of charge from its rest voltage, and the charge that its gauge ships with."""

from collections.abc import Sequence
from statistics import fmean

from jtmprog.gauges.sampler import Observation
from jtmprog.golden import Golden
from jtmprog.golden.sections import ShippingPlan
from jtmprog.job.acceptance import cell_voltages
from jtmprog.measure import Measurement
from jtmprog.profile.charge_curve import charge_curve, full_capacity

CHARGE = "charge"
UNCERTAINTY = "charge_uncertainty"
_SMALLEST_WARNED_GAP = 10  # percentage points between a stated and a measured charge


def judge_charge(golden: Golden, rest: Observation) -> list[Measurement]:
    """Return the charge of the mean cell, with the image's limits, and its uncertainty."""
    if golden.chemistry.has_flat_curve:
        return [Measurement(CHARGE, None, "%", note=f"cannot tell: {golden.chemistry.title} cells have a flat curve")]
    cells = cell_voltages.from_best_source(golden, rest)
    if not cells:
        return []
    curve = charge_curve(golden.values)
    mean_mv = fmean(cell.mv for cell in cells)
    celsius = rest.vitals.temperature_c if rest.vitals else None
    uncertainty = curve.uncertainty(mean_mv, fmean(cell.common_error for cell in cells), celsius)
    window = golden.plan.accept.charge if golden.plan.accept else None
    low, high = (window.min, window.max) if window else (None, None)
    note = f"by the {'image' if curve.is_images_own else 'chemistry'}'s curve"
    return [
        Measurement(CHARGE, round(curve.percent(mean_mv), 1), "%", low, high, note=note),
        Measurement(UNCERTAINTY, round(uncertainty, 1), "%"),
    ]


def shipping_plan(golden: Golden, measurements: Sequence[Measurement]) -> ShippingPlan:
    """Return the image's shipping plan, with `measured` replaced by what this pack's cells hold."""
    shipping = golden.plan.shipping
    assert shipping is not None
    percent = _value_of(CHARGE, measurements)
    if shipping.remaining_capacity != "measured" or percent is None:
        return shipping
    return shipping.model_copy(update={"remaining_capacity": round(percent / 100 * full_capacity(golden.values))})


def stated_charge_warning(golden: Golden, measurements: Sequence[Measurement]) -> str:
    """Return a warning if the image has the gauge report a charge that the cells clearly do not hold."""
    shipping = golden.plan.shipping
    percent = _value_of(CHARGE, measurements)
    uncertainty = _value_of(UNCERTAINTY, measurements)
    if shipping is None or percent is None or uncertainty is None:
        return ""
    if shipping.stated_charge is not None:
        stated = 100 * shipping.stated_charge / full_capacity(golden.values)
    elif shipping.charge_sync:
        stated = 100
    else:
        return ""
    if abs(stated - percent) <= max(uncertainty, _SMALLEST_WARNED_GAP):
        return ""
    # The measured figure is left out, so that a line shows this warning once and not for each pack.
    return (
        f"The image tells the gauge {stated:.0f} % of charge, and the cells hold far "
        f"{'more' if percent > stated else 'less'}: see `charge` in the record. "
        "Give `shipping: {remaining_capacity: measured}`."
    )


def _value_of(name: str, measurements: Sequence[Measurement]) -> float | None:
    return next((each.value for each in measurements if each.name == name), None)
