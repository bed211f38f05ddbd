"""Turns a pack's failed checks into an error, with the kind and advice that fit them."""

from jtmprog.errors import PackFailed, Refused
from jtmprog.golden.sections import AcceptPlan
from jtmprog.measure import Measurement
from jtmprog.profile.chemistry import Chemistry

UNSAFE_HINT = "Quarantine the pack, away from others: it may be unsafe. Do not charge it."
CHARGE_HINT = "Send it to be charged, then run it again."
UNSAFE_IMBALANCE = 5  # times the chemistry's widest imbalance, which no state of charge explains
_VFC_HINT = "If it was programmed under ten minutes ago, test it again later. If not, give it to an engineer."
_PROBE_HINT = "Check the voltage meter's probes. If they are good, the pack's terminals are dead or reversed."
_CUT_OFF = {"under_voltage_flag", "discharge_fet_off"}  # what a working gauge reports for empty cells


def image_not_loaded() -> PackFailed:
    """Return the error for a gauge that runs on other data than the image's."""
    message = "The gauge does not run on this image: its cells, chemistry or design voltage are another product's."
    return PackFailed(message, kind="mismatch", hint="Check the image. A new one is loaded by a power cycle.")


def require_versions(accept: AcceptPlan, versions: dict[str, int]) -> None:
    """Refuse a chip whose firmware or cell model the image does not list."""
    for name, accepted in (("firmware", accept.firmware), ("chem_id", accept.chem_id)):
        if accepted and versions[name] not in accepted:
            wanted = " or ".join(f"0x{number:04X}" for number in accepted)
            raise Refused(
                f"The chip's {name} is 0x{versions[name]:04X}, and the image accepts {wanted}.",
                kind="wrong-chip",
                hint="Have an engineer check this pack, and this delivery of chips.",
            )


def rejection(failed: list[Measurement], chemistry: Chemistry) -> PackFailed:
    """Return the error for measurements that are out of limits. The most dangerous one decides its kind."""
    message = "The pack is out of limits: " + "; ".join(map(_describe, failed)) + "."
    if any(_is_unsafe(each, chemistry) for each in failed):
        return PackFailed(message, kind="unsafe", hint=UNSAFE_HINT)
    if _is_only_empty(failed):
        return PackFailed(message, kind="needs-charge", hint=CHARGE_HINT)
    if [each.name for each in failed] == ["vfc_calibrated"]:
        return PackFailed(message, kind="not-accepted", hint=_VFC_HINT)
    if any(each.name == "voltage_against_meter" and (each.reference or 0) < (each.value or 0) for each in failed):
        return PackFailed(message, kind="not-accepted", hint=_PROBE_HINT)  # the meter shows under half of the voltage
    return PackFailed(message, kind="not-accepted")


def _is_only_empty(failed: list[Measurement]) -> bool:
    others = {each.name for each in failed if not _is_low_cell(each)}
    return any(map(_is_low_cell, failed)) and others in (set(), {"under_voltage_flag"}, _CUT_OFF)


def _is_low_cell(found: Measurement) -> bool:
    return _is_cell(found) and (found.value or 0) < (found.low or 0)


def _is_cell(found: Measurement) -> bool:
    return found.name.startswith("cell_") and found.unit == "mV"


def _is_unsafe(found: Measurement, chemistry: Chemistry) -> bool:
    """Return whether the screen would have rejected this, had the gauge been calibrated then."""
    assert found.value is not None
    if _is_cell(found):
        return not chemistry.ruined <= found.value <= chemistry.rest_max
    if found.name == "imbalance":
        return found.value > UNSAFE_IMBALANCE * chemistry.imbalance
    return found.name == "pack_temperature" and found.value > chemistry.too_hot


def _describe(found: Measurement) -> str:
    assert found.value is not None
    if not found.unit:
        return f"{found.name} is {'yes' if found.value else 'no'}"
    if found.low is not None and found.value < found.low:
        return f"{found.name} is {found.value:g} {found.unit}, under {found.low:g}"
    return f"{found.name} is {found.value:g} {found.unit}, over {found.high:g}"
