"""Whether a pack may enter a stage now, given its disposition."""

from datetime import datetime

from jtmprog.errors import Refused
from jtmprog.records.disposition import Disposition
from jtmprog.records.model import STAGES, Stage

_RELEASE = "An engineer can lift this with `jtmprog records release`."


def status_refusal(barcode: str, found: Disposition, *, rework: bool) -> Refused | None:
    """Refuse a pack that is quarantined, held or replaced. `rework` allows only the reuse of a replaced label."""
    message = f"{barcode} is {found.status}. {found.reason}"
    if found.status == "quarantined":
        return Refused(message, kind="quarantined", hint=f"Keep it away from other packs. {_RELEASE}")
    if found.status == "replaced" and (found.blocks or not rework):
        return Refused(message, kind="replaced", hint="Scan the pack's new label. To reuse this one, give --rework.")
    if found.status == "held":
        return Refused(message, kind="held", hint=_RELEASE)
    return None


def route_refusal(barcode: str, found: Disposition, stage: Stage, now: datetime) -> Refused | None:
    """Refuse a stage of the route whose earlier stages have not passed, or whose rest is not over."""
    if stage not in found.route.stages or found.next_stage is None:
        return None
    if STAGES.index(found.next_stage) < STAGES.index(stage):
        message = f"{barcode} has not passed its {found.next_stage} stage. {found.reason}"
        return Refused(message, kind="stage-not-passed", hint=f"Send it to the {found.next_stage} stage.")
    if stage == "final" and found.due is not None and now < found.due:
        message = f"{barcode} is resting, and its final test is due at {found.due.astimezone():%Y-%m-%d %H:%M}."
        return Refused(message, kind="not-due", hint="Return it to the shelf until then.")
    return None


def repeat_refusal(barcode: str, found: Disposition, stage: Stage, retests: int | None) -> Refused | None:
    """Refuse a stage that the pack has already passed, or has failed more often than `retests` allows."""
    passed = found.passes.get(stage)
    # A final test may be repeated without --rework when it is due again, since it changes nothing.
    if passed is not None and not (stage == "final" and found.next_stage == "final"):
        message = f"{barcode} has already passed, at {passed.station} on {passed.time.astimezone():%Y-%m-%d %H:%M}."
        hint = "Check for a duplicate label. If that is meant, give --rework."
        return Refused(message, kind="already-passed", hint=hint)
    if retests is not None and found.failures[stage] > retests:
        message = f"{barcode} has failed {found.failures[stage]} times, and has used its {retests} retests."
        return Refused(message, kind="retest-limit", hint="Give the pack to an engineer.")
    return None
