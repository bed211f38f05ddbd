"""Admits or refuses a pack's components: all must be there, none on hold, and no serialised one in another pack."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from jtmprog.errors import BadInput, Refused
from jtmprog.files.text import suggest
from jtmprog.golden import Golden
from jtmprog.golden.pattern_overlap import fits
from jtmprog.golden.sections import ComponentPlan
from jtmprog.job.admission import Policy
from jtmprog.records.model import Attempt, Components, Stage, folded
from jtmprog.station.scanning import read_scan

if TYPE_CHECKING:
    from jtmprog.records.ledger import Ledger

Plans = Mapping[str, ComponentPlan]


def read_components(golden: Golden, stage: Stage, given: Mapping[str, str | Sequence[str]]) -> Components:
    """Normalise the codes that a caller gives by name, and refuse any that the stage cannot take."""
    plans = golden.components(stage)
    found = {}
    for name, codes in given.items():
        if name not in plans:
            hint = suggest(name, plans) if plans else "The image lists none for it."
            raise BadInput(f"The {stage} stage has no component {name!r}.", hint=hint)
        found[name] = [read_scan(code).barcode for code in ([codes] if isinstance(codes, str) else codes)]
        for code in found[name]:
            if not fits(plans[name].pattern, code):
                raise _wrong(f"{code} does not fit the pattern of {name}, {plans[name].pattern}.")
            refuse_ambiguous(code, golden.kinds_of_label(code))
        if len(found[name]) > plans[name].count:
            raise _wrong(f"{len(found[name])} codes are given for {name}, and a pack has {plans[name].count}.")
    for code, times in Counter(folded(code) for codes in found.values() for code in codes).items():
        if times > 1:
            raise _wrong(f"The component {code.upper()} is given twice.")
    return {name: codes for name, codes in found.items() if codes}


def refuse_ambiguous(code: str, kinds: Sequence[str]) -> None:
    """Refuse a scan that fits the patterns of several kinds of label."""
    if len(kinds) > 1:
        message = f"{code} fits the patterns of {' and '.join(kinds)}, so it cannot be told which it is."
        raise BadInput(message, kind="ambiguous-scan", hint="Have an engineer narrow the patterns.")


def _wrong(message: str) -> BadInput:
    return BadInput(message, kind="bad-barcode", hint="Check the component's label.")


def shortfall(plans: Plans, components: Components) -> dict[str, int]:
    """Return how many codes of each component are missing, leaving out those that are complete."""
    missing = {name: plan.count - len(components.get(name, ())) for name, plan in plans.items()}
    return {name: count for name, count in missing.items() if count > 0}


def describe_shortfall(missing: Mapping[str, int]) -> str:
    """Return a shortfall as text, such as `board, cell x2`."""
    return ", ".join(name if count == 1 else f"{name} x{count}" for name, count in missing.items())


def missing_error(barcode: str, missing: Mapping[str, int]) -> BadInput:
    """Return the refusal of a barcode whose components have not all been given."""
    hint = "Scan them first, or give --component."
    return BadInput(f"{barcode} lacks components: {describe_shortfall(missing)}.", kind="no-component", hint=hint)


def refuse_held(code: str, ledger: "Ledger", *, simulated: bool) -> None:
    """Refuse a component or lot that is on hold, or a board that is quarantined."""
    found = ledger.history(code, simulated=simulated).disposition()
    if found.blocks:
        kind = "quarantined" if found.status == "quarantined" else "component-held"
        hint = "Use another. An engineer can lift this with `jtmprog records release`."
        raise Refused(f"{code} is {found.status}. {found.reason}", kind=kind, hint=hint)


def admit_components(attempt: Attempt, golden: Golden, scanned: Components, ledger: "Ledger", policy: Policy) -> None:
    """Fill in the attempt's components from the scans and from the barcode's earlier runs, or refuse the pack."""
    plans = golden.components(attempt.stage or "")
    if not plans:
        return
    history = ledger.history(attempt.barcode, simulated=attempt.simulated).without(attempt.id)
    runs = [
        each for each in history.tests if each.job == attempt.job and folded(each.barcode) == folded(attempt.barcode)
    ]
    listing = [each for each in runs if each.fits_components] or [each for each in runs if each.components]
    recorded = {name: codes for name, codes in listing[-1].components.items() if name in plans} if listing else {}
    components = _combined(plans, scanned, recorded, rework=policy.rework or policy.fresh_pack)
    missing = shortfall(plans, components)
    if missing:
        raise missing_error(attempt.barcode, missing)

    changed = [name for name in recorded if _keys(components[name]) != _keys(recorded[name])]
    if changed and any(each.outcome == "pass" for each in runs) and not (policy.rework or policy.fresh_pack):
        message = f"{attempt.barcode} has already passed, with the {changed[0]} {', '.join(recorded[changed[0]])}."
        hint = "Check for a duplicate label. If the component was replaced, give --rework."
        raise Refused(message, kind="already-passed", hint=hint)
    for name in changed:
        was, now = ", ".join(recorded[name]), ", ".join(components[name])
        attempt.warnings.append(f"The {name} of {attempt.barcode} was {was}, and is now {now}.")
    for name, codes in scanned.items():
        if _keys(codes) != _keys(components[name]):
            kept = ", ".join(components[name])
            attempt.warnings.append(f"{attempt.barcode} is a retest, so it keeps its {name} {kept}.")
    for name in components.keys() - (recorded.keys() - set(changed)):  # the pack's own status covers the others
        for code in components[name]:
            refuse_held(code, ledger, simulated=attempt.simulated)

    attempt.components = components
    attempt.lots = [name for name, plan in plans.items() if plan.lot]
    try:
        _refuse_reuse(attempt, scanned, ledger, policy)
    except Refused:
        attempt.components = {}  # so that a retest does not take them over
        raise


def _keys(codes: Sequence[str]) -> set[str]:
    return set(map(folded, codes))


def _combined(plans: Plans, scanned: Components, recorded: Components, *, rework: bool) -> Components:
    """Return the components that the pack has. A retest keeps its lots, whatever lot the line has come to since."""
    serialised = {name: codes for name, codes in scanned.items() if not plans[name].lot}
    if rework:
        found = recorded | scanned
    elif all(_keys(codes) == _keys(recorded.get(name, ())) for name, codes in serialised.items()):
        found = scanned | recorded
    else:
        found = scanned
    return {name: found[name] for name in plans if name in found}


def _refuse_reuse(attempt: Attempt, scanned: Components, ledger: "Ledger", policy: Policy) -> None:
    """Refuse a serialised component that another pack has, unless it was scanned for a rework."""
    in_hand = {code for codes in scanned.values() for code in codes}
    for code, other in ledger.other_holders(attempt).items():
        if not (policy.rework and code in in_hand):
            message = f"{code} is already in {other.barcode}, made at {other.station}."
            hint = "Check for a duplicate label. If it was taken out of that pack, scan it for a --rework."
            raise Refused(message, kind="component-used", hint=hint)
        attempt.follow([other.rank])
        attempt.warnings.append(f"{code} is taken from {other.barcode}, which may not ship without a rework.")
    if ledger.outage and attempt.serialised:
        attempt.warnings.append("Other stations' use of these components could not be checked.")
