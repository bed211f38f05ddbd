"""Admits or refuses a scanned barcode by its history, and assigns the pack its identity."""

import datetime
import re
from dataclasses import dataclass
from typing import TYPE_CHECKING

from jtmprog.errors import BadInput, Refused, StoreError
from jtmprog.golden import Golden, components, identity
from jtmprog.profile.fields import Memory
from jtmprog.profile.values import Values
from jtmprog.records import entry
from jtmprog.records.disposition import Disposition
from jtmprog.records.events import route_of
from jtmprog.records.model import Attempt, Components, Stage
from jtmprog.station.scanning import Scan

if TYPE_CHECKING:
    from jtmprog.records.ledger import Ledger

_REWORK = "If that is meant, give --rework."


@dataclass(frozen=True)
class Policy:
    """How strictly a barcode's history is applied."""

    rework: bool = False
    retests: int | None = None  # None is for an engineer: no cap, and only a warning for a barcode that has passed
    fresh_pack: bool = False  # a simulated pack that is new each time, so that its barcode's history only warns


def check_scan(golden: Golden, scan: Scan | None, today: datetime.date, stage: Stage = "pack") -> dict[str, str]:
    """Return the barcode's parts, after checking that they fit the identity fields. A board's own label has none."""
    plan = golden.plan.identity
    if scan is None:
        if len(golden.stages) > 1 or golden.components(stage):
            message = "This image is made in stages, which follow each pack by its label."
            raise BadInput(message, hint="Give the label with --serial.")
        if plan and plan.fields:
            raise BadInput("This image gives each pack an identity.", hint="Give the pack's barcode with --serial.")
        return {}
    if stage == "board" and golden.board_pattern is not None:
        if not re.fullmatch(golden.board_pattern, scan.barcode, re.ASCII):
            message = f"The label {scan.barcode} does not fit this product's boards, {golden.board_pattern}."
            raise BadInput(message, kind="bad-barcode", hint="Scan the board's own label.")
        return {}
    parts = identity.barcode_parts(plan, scan.barcode, scan.elements)
    return with_components(golden, parts, {}, today)


def with_components(golden: Golden, parts: dict[str, str], codes: Components, today: datetime.date) -> dict[str, str]:
    """Add the components' parts to a barcode's, after checking that they fit the identity fields that use them."""
    if not parts:
        return parts
    parts = parts | components.parts(golden.plan, codes)
    plan = identity.without_parts(golden.plan.identity, set(components.part_names(golden.plan)) - parts.keys())
    identity.identity_values(plan, golden.values, parts, today, plan.first_serial if plan else 0)
    return parts


def admit(attempt: Attempt, ledger: "Ledger", policy: Policy) -> Disposition | None:
    """Refuse a barcode that may not enter the attempt's stage now, or else return its disposition.

    This also fills in the attempt's retest count, and its serial if it already has one.
    """
    barcode, stage = attempt.barcode, attempt.stage
    if not barcode or stage is None:
        return None
    history = ledger.history_before(attempt)
    found = history.disposition(route_of(attempt))
    if ledger.outage:
        attempt.warnings.append(f"Other stations' records of this barcode could not be checked. {ledger.outage}")
    if stage == "final":  # it fits none, but its record and its hooks list what the pack has
        attempt.components = history.components
        attempt.lots = sorted({name for each in history.tests for name in each.lots if name in history.components})
    attempt.retest = found.failures[stage]
    for earlier in history.tests:
        if earlier.serial is not None and (earlier.job, earlier.image_name) == (attempt.job, attempt.image_name):
            attempt.serial = earlier.serial

    refusal = entry.status_refusal(barcode, found, rework=policy.rework)
    if refusal and not policy.fresh_pack:
        raise refusal
    if refusal:
        attempt.warnings.append(f"{refusal.message} This simulated pack is new, so it is not refused.")
    out_of_turn = entry.route_refusal(barcode, found, stage, _now(attempt, history.tests, found))
    if out_of_turn:
        raise _allowing_for_outage(out_of_turn, ledger.outage)

    repeat = None if policy.rework else entry.repeat_refusal(barcode, found, stage, policy.retests)
    if repeat and policy.retests is not None:
        raise repeat
    if repeat:
        serial = "" if attempt.serial is None else f" This pack gets its serial, {attempt.serial}."
        attempt.warnings.append(repeat.message + serial)
    return found


def _now(attempt: Attempt, earlier: list[Attempt], found: Disposition) -> datetime.datetime:
    """Return the time by which a rest is judged. What a simulated pack has waited since its pack stage counts."""
    made = found.passes.get("pack")
    waited_then = sum(each.simulated_rest for each in earlier if made and each.id == made.id)
    return attempt.started + datetime.timedelta(seconds=max(attempt.simulated_rest - waited_then, 0))


def _allowing_for_outage(refusal: Refused, outage: str) -> Refused:
    """In an outage, an earlier stage may have passed at a station whose records cannot be seen."""
    if refusal.kind != "stage-not-passed" or not outage:
        return refusal
    message = f"This station cannot tell whether the pack has passed its earlier stages. {outage}"
    return Refused(message, kind="cannot-tell", hint="Scan it again when the central database is back.")


def assign_identity(
    golden: Golden, parts: dict[str, str], today: datetime.date, attempt: Attempt, ledger: "Ledger | None"
) -> Values:
    """Return the pack's identity fields. Without a ledger, as in a dry run, no serial is used up."""
    plan = golden.plan.identity
    if ledger is None:  # a dry run need not be given the components
        plan = identity.without_parts(plan, set(components.part_names(golden.plan)) - parts.keys())
    first = plan.first_serial if plan else 0
    if identity.uses(plan, "next_serial") and attempt.serial is None and ledger:
        attempt.serial = ledger.next_serial(attempt.series, first)
    serial = first if attempt.serial is None else attempt.serial
    try:
        return identity.identity_values(plan if parts else None, golden.values, parts, today, serial)
    except BadInput:
        # `check_scan` has shown that the barcode fits with the first serial, so this serial is what does not fit.
        if serial == first:
            raise
        message = f"The serial numbers of {golden.name} have run out: the next is {serial}, too large for its field."
        hint = "Give the product a new `name` in its image, which starts a new series of serial numbers."
        raise StoreError(message, kind="no-serials", hint=hint) from None


def reconcile(golden: Golden, wanted: Values, memory: Memory, policy: Policy) -> Values:
    """Refuse a pack that carries another identity. One that carries this one keeps the date that it was given then."""
    if policy.rework or golden.plan.identity is None:
        return wanted
    raw = dict(wanted.raw)
    for field, value in wanted.stored():
        found = field.get(memory)
        if found is None or found == value or identity.is_blank(field, found):
            continue
        template = golden.plan.identity.fields[field.name]
        if not identity.differs_only_in_date(template, field, value, found):
            message = f"The pack has another identity: {field.name} is {field.show(found)}, not {field.show(value)}."
            raise Refused(
                message, kind="other-identity", hint=f"Check that this is the pack that was scanned. {_REWORK}"
            )
        raw[field.name] = found
    return wanted.with_raw(raw)
