"""The one rule that decides whether a pack may ship: a pure function of its history."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal, get_args

from jtmprog.errors import PackState
from jtmprog.records.events import Event, Route
from jtmprog.records.model import STAGES, Stage

Status = Literal["unknown", "in-process", "failed", "quarantined", "held", "replaced", "shippable"]
STATUSES: tuple[Status, ...] = get_args(Status)

_TEST_NAMES = {"board": "the board stage", "pack": "programming", "final": "the final test"}
_TEST_NAMES |= {"protect": "the protection test"}


@dataclass(frozen=True)
class Disposition:
    """A pack's status, the reason for it, and what the pack may do next."""

    status: Status
    reason: str
    test_status: Status  # what its tests alone say, with holds, quarantine and relabelling left out. For yields
    route: Route  # the stages that it was held to
    next_stage: Stage | None  # the first stage that it must pass, or pass again
    due: datetime | None  # when its rest ends, if the final test is next
    passes: dict[Stage, Event]  # each stage's latest pass, in route order: the records that vouch for the pack
    failures: Counter[str]  # how often it has failed, by the kind of test
    faults: tuple[Event, ...]  # the failures, broken-off runs and bench changes that no later pass has cleared
    blocks: tuple[Event, ...]  # the holds and `unsafe` failures that no release has lifted
    replaced_by: str = ""  # the barcode that the pack has now


def disposition(history: Sequence[Event], route: Route | None = None) -> Disposition:
    """Return a pack's status, the reason for it, and the stage that it may enter next.

    `history` is oldest first. Without `route`, the pack is held to the route that it was made under.
    """
    if any(event.kind in _TEST_NAMES and not event.simulated for event in history):
        history = [event for event in history if not event.simulated]
    passes, faults = _replay(history)
    route = route or _recorded_route(history, passes)
    next_stage = _next_stage(route, passes, faults)
    own_faults = [fault for fault in faults if fault.kind != "replaced"]
    test_status, test_reason = _test_status(history, passes, own_faults, _next_stage(route, passes, own_faults))

    # A release names what it lifts, so no clock has a say in it.
    released = {name for event in history for name in event.releases}
    unsafe = [event for event in history if event.error_kind == "unsafe" and event.id not in released]
    holds = [event for event in history if event.kind == "hold" and event.id not in released]
    altered = [event for event in history if event.altered]
    replacements = [event for event in faults if event.kind == "replaced"]

    status: Status
    if unsafe:
        status, reason = "quarantined", f"It was found unsafe {_where(unsafe[-1])}."
    elif replacements:
        status, reason = "replaced", f"It was relabelled as {replacements[-1].barcode} {_where(replacements[-1])}."
    elif holds:
        status, reason = "held", " ".join(map(_describe_hold, holds))
    elif altered:
        status, reason = "held", altered[0].reason or f"Its record made {_where(altered[0])} has been altered."
    else:
        status, reason = test_status, test_reason

    return Disposition(
        status=status,
        reason=reason,
        test_status=test_status,
        route=route,
        next_stage=next_stage,
        due=_end_of_rest(passes["pack"], route) if next_stage == "final" and "pack" in passes else None,
        passes=passes,
        failures=Counter(event.kind for event in history if event.outcome == "fail"),
        faults=tuple(faults),
        blocks=(*unsafe, *holds),
        replaced_by=replacements[-1].barcode if replacements else "",
    )


def _end_of_rest(made: Event, route: Route) -> datetime:
    """The longer rest holds, so that an old image at the final test cannot cut short the one that a pack was given."""
    return made.time + max(route.rest, made.route.rest)


def _replay(history: Sequence[Event]) -> tuple[dict[Stage, Event], list[Event]]:
    """Return each stage's latest pass, and the faults that no pass has cleared."""
    passes: dict[Stage, Event] = {}
    faults: list[Event] = []
    for event in history:
        if _is_fault(event):
            faults.append(event)
        elif event.outcome == "pass":
            faults = [fault for fault in faults if not _clears(event, fault)]
            if event.kind in STAGES:
                # Reworking a stage makes the later ones due again.
                passes = {stage: passes[stage] for stage in STAGES[: STAGES.index(event.kind)] if stage in passes}
                passes[event.kind] = event
    return passes, faults


def _is_fault(event: Event) -> bool:
    """An error is the station's, so it counts against the pack only if it may have changed the pack."""
    if event.kind in STAGES:
        return event.outcome == "fail" or (event.outcome != "pass" and event.pack_state != PackState.UNTOUCHED)
    return event.kind in ("change", "replaced") or (event.kind == "protect" and event.outcome == "fail")


def _clears(passed: Event, fault: Event) -> bool:
    """Whether a pass came after a fault, and repeated everything that the fault put in doubt."""
    if fault.kind == "protect":
        covers = passed.kind in _TEST_NAMES
    else:
        # Programming checks the cells and the seal, as the final test does. The reverse is not so.
        covers = passed.kind == _stage_to_repeat(fault) or (passed.kind, fault.kind) == ("pack", "final")
    return covers and fault.failed_checks <= passed.passed_checks and _came_after(passed, fault)


def _came_after(later: Event, earlier: Event) -> bool:
    """Whether the order of two records is certain. Clocks prove nothing between stations that were out of touch."""
    if later.seen is None or earlier.id in later.seen:
        return True
    # A run that sealed the pack came after any run that found it not yet made.
    found_unmade = earlier.kind in ("board", "pack", "protect") and not earlier.reopened
    return found_unmade and later.pack_state == PackState.SEALED


def _stage_to_repeat(fault: Event) -> Stage:
    """The final test cannot see what a bench command changed under the seal, so that needs programming again."""
    return fault.kind if fault.kind in STAGES else "pack"


def _recorded_route(history: Sequence[Event], passes: dict[Stage, Event]) -> Route:
    runs = [passes["pack"]] if "pack" in passes else [event for event in history if event.kind in STAGES]
    return runs[-1].route if runs else Route()


def _next_stage(route: Route, passes: dict[Stage, Event], faults: list[Event]) -> Stage | None:
    due = {_stage_to_repeat(fault) for fault in faults if fault.kind != "protect"}
    previous = None
    for stage in route.stages:
        passed = passes.get(stage)
        if passed is None or stage not in passed.route.stages or (previous and not _came_after(passed, previous)):
            due.add(stage)
        previous = passed
    # A lone test station has no record of the making. Its final test then vouches for the pack by itself.
    if route.stages == ("pack",) and list(passes) == ["final"] and not faults:
        return None
    return min(due, key=STAGES.index, default=None)


def _test_status(
    history: Sequence[Event], passes: dict[Stage, Event], faults: list[Event], next_stage: Stage | None
) -> tuple[Status, str]:
    failures = [fault for fault in faults if fault.outcome == "fail" and fault.kind in _TEST_NAMES]
    if failures:
        # The earliest stage's failure is the cause of any later one's.
        return "failed", _describe_failure(min(reversed(failures), key=lambda failure: failure.kind == "final"))
    if faults:
        return "in-process", _describe_change(faults[-1])
    if next_stage is None:
        last = list(passes.values())[-1]
        alone = "" if "pack" in passes else " There is no record of its programming."
        return "shippable", f"It passed {_TEST_NAMES[last.kind]} {_where(last)}.{alone}"
    if any(event.outcome == "pass" and event.kind in _TEST_NAMES for event in history):
        return "in-process", f"It has yet to pass {_TEST_NAMES[next_stage]}."
    return "unknown", "No test of it has reached a verdict." if history else "There is no record of it."


def _where(event: Event) -> str:
    return f"at {event.station} on {event.time.astimezone():%Y-%m-%d %H:%M}"


def _describe_failure(failure: Event) -> str:
    repeat = f" It must pass {', '.join(sorted(failure.failed_checks))} again." if failure.failed_checks else ""
    return f"It failed {_TEST_NAMES[failure.kind]} ({failure.error_kind}) {_where(failure)}.{repeat}"


def _describe_change(fault: Event) -> str:
    if fault.error_kind == "component-elsewhere":
        return f"{fault.reason} {_where(fault)}. It needs a rework, with its components scanned again."
    if fault.kind in STAGES:
        return f"A run of {_TEST_NAMES[fault.kind]} {_where(fault)} did not finish. Pack state: {fault.pack_state}."
    return f"It was changed {_where(fault)}, and must pass programming again."


def _describe_hold(hold: Event) -> str:
    return f"{hold.operator} put {hold.barcode} on hold {_where(hold)}: {hold.reason.rstrip('.')}."
