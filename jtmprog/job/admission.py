"""Whether a barcode may be programmed now, and what identity its pack then gets."""

import datetime
from dataclasses import dataclass
from typing import TYPE_CHECKING

from jtmprog.errors import BadInput, Refused
from jtmprog.golden import Golden, identity
from jtmprog.profile.fields import Memory
from jtmprog.profile.values import Values
from jtmprog.records.model import Attempt
from jtmprog.station.scanning import Scan

if TYPE_CHECKING:
    from jtmprog.records.ledger import Ledger

_REWORK = "If that is meant, give --rework."


@dataclass(frozen=True)
class Policy:
    rework: bool = False
    retests: int | None = None  # None is for an engineer: no cap, and only a warning for a barcode that has passed


def check_scan(golden: Golden, scan: Scan | None, today: datetime.date) -> dict[str, str]:
    """The barcode's parts, once they are known to fit their fields."""
    plan = golden.plan.identity
    if scan is None:
        if plan and plan.fields:
            raise BadInput("This image gives each pack an identity.", hint="Give the pack's barcode with --serial.")
        return {}
    parts = identity.barcode_parts(plan, scan.barcode, scan.elements)
    identity.identity_values(plan, golden.values, parts, today, plan.first_serial if plan else 0)
    return parts


def _history(attempt: Attempt, ledger: "Ledger") -> list[Attempt]:
    """Also fills in the attempt's retest count, and its serial if it already has one."""
    history, outage = ledger.history(attempt.barcode, simulated=attempt.simulated)
    history = [each for each in history if each.id != attempt.id and each.job == attempt.job]
    if outage:
        attempt.warnings.append(f"Other stations' records of this barcode could not be checked. {outage}")
    attempt.retest = sum(each.outcome == "fail" for each in history)
    for each in history:
        if each.serial is not None and each.image_name == attempt.image_name:
            attempt.serial = each.serial
    return history


def admit(attempt: Attempt, ledger: "Ledger", policy: Policy) -> None:
    """Refuse a barcode that has passed, or has failed too often."""
    if not attempt.barcode:
        return
    history = _history(attempt, ledger)
    if policy.rework:
        return
    if passed := [each for each in history if each.outcome == "pass"]:
        _passed_before(attempt, passed[-1], policy)
    if policy.retests is not None and attempt.retest > policy.retests:
        message = f"{attempt.barcode} has failed {attempt.retest} times, and has used its {policy.retests} retests."
        raise Refused(message, kind="retest-limit", hint="Set the pack aside for an engineer.")


def _passed_before(attempt: Attempt, passed: Attempt, policy: Policy) -> None:
    message = (
        f"{attempt.barcode} has already passed, at {passed.station} on {passed.started.astimezone():%Y-%m-%d %H:%M}."
    )
    if policy.retests is not None:
        raise Refused(message, kind="already-passed", hint=f"Check for a duplicate label. {_REWORK}")
    if attempt.serial is not None:
        message += f" This pack gets its serial, {attempt.serial}."
    attempt.warnings.append(message)


def assign_identity(
    golden: Golden, parts: dict[str, str], today: datetime.date, attempt: Attempt, ledger: "Ledger | None"
) -> Values:
    """Without a ledger, as in a dry run, no serial is used up."""
    plan = golden.plan.identity
    first = plan.first_serial if plan else 0
    if identity.uses(plan, "next_serial") and attempt.serial is None and ledger:
        attempt.serial = ledger.next_serial(attempt.series, first)
    serial = first if attempt.serial is None else attempt.serial
    return identity.identity_values(plan if parts else None, golden.values, parts, today, serial)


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
