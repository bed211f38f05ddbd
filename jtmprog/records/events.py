"""The summary of a record that the disposition reads, and how it is made from a full record."""

import re
from datetime import datetime, timedelta
from typing import Literal, NamedTuple

from jtmprog.errors import PackState
from jtmprog.records.model import STAGE_OF_JOB, Attempt, Stage

# `replaced` has no record of its own: it is another barcode's rework, as seen from the label that was taken off.
Kind = Literal["board", "pack", "final", "protect", "hold", "release", "change", "replaced", "measure"]

# Any pass of a stage covers these steps, or has found that the pack does not need them.
_ROUTINE_STEPS = frozenset(
    {"identify", "unlock", "check", "identity", "screen", "keys", "write", "reset", "verify", "accept"}
    | {"seal", "ship", "vfc_calibration"}
)
# A pack can pass without these measurements, since they depend on the image or the bench.
_OPTIONAL_MEASUREMENT = re.compile(
    r"((ac_)?resistance|imbalance|charge|vfc_calibrated)$|.*(self_discharge|supply_current|_against_meter)"
)
# The final test of 0.2.0 passed an open pack, with this warning.
_PASSED_WHILE_OPEN = "The image seals, and this pack is not sealed."


class Route(NamedTuple):
    """The stages that a product must pass, in order, and the rest before its final test.

    `pack` is always among them. Where `final` is not, a final test is optional, and can still fail a pack.
    """

    stages: tuple[Stage, ...] = ("pack",)
    rest: timedelta = timedelta(0)


class Event(NamedTuple):
    """What the disposition needs to know of one record."""

    id: str
    kind: Kind
    outcome: str
    time: datetime  # when it ended, by its station's clock
    barcode: str = ""  # the pack's own, or a component's. For `replaced`, the new barcode
    station: str = ""
    simulated: bool = False
    route: Route = Route()
    error_kind: str = ""
    pack_state: PackState = PackState.UNTOUCHED
    reopened: bool = False  # it was a rework, or it may have found the pack sealed
    failed_checks: frozenset[str] = frozenset()  # the steps and measurements that a later pass must repeat
    passed_checks: frozenset[str] = frozenset()
    seen: frozenset[str] | None = None  # the ids of the records that its station knew of, if that was recorded
    releases: frozenset[str] = frozenset()  # the ids of the holds and `unsafe` failures that it lifts
    operator: str = ""
    reason: str = ""
    altered: bool = False  # the record is not as it was saved


def route_of(attempt: Attempt) -> Route:
    """Return the route that the record's image required."""
    return Route(tuple(attempt.stages), timedelta(seconds=attempt.rest_seconds))


def event_of(attempt: Attempt) -> Event:
    """Summarise a record. An open one reads as if it had been killed, since it may be writing to the pack."""
    outcome, error_kind, pack_state = str(attempt.outcome), attempt.error_kind, attempt.pack_state
    if attempt.outcome in (None, "running"):
        outcome, error_kind, pack_state = "aborted", "unfinished", PackState.UNKNOWN
    if outcome == "pass" and any(warning.startswith(_PASSED_WHILE_OPEN) for warning in attempt.warnings):
        # It also gave the warning for a sealed bq2060A on HDQ16, so for that chip the test proves nothing either way.
        outcome, error_kind = "error" if attempt.chip == "bq2060a" else "fail", "not-sealed"
    return Event(
        id=attempt.id,
        kind=_kind_of(attempt.job),
        outcome=outcome,
        time=attempt.finished or attempt.started,
        barcode=attempt.barcode,
        station=attempt.station,
        simulated=attempt.simulated,
        route=route_of(attempt),
        error_kind=error_kind,
        pack_state=pack_state,
        reopened=attempt.rework or _may_have_unsealed(attempt, pack_state),
        failed_checks=_failed_checks(attempt) if outcome == "fail" else frozenset(),
        passed_checks=_passed_checks(attempt) if outcome == "pass" else frozenset(),
        seen=None if attempt.seen is None else frozenset(attempt.seen),
        releases=frozenset(attempt.releases),
        operator=attempt.operator,
        reason=attempt.reason,
    )


def _kind_of(job: str) -> Kind:
    """A job that only a later release knows counts for nothing."""
    others: dict[str, Kind] = {"protect": "protect", "hold": "hold", "release": "release", "change": "change"}
    return STAGE_OF_JOB.get(job) or others.get(job, "measure")


def _may_have_unsealed(attempt: Attempt, pack_state: PackState) -> bool:
    """A run that stopped before it had noted the seal is in doubt, unless it left the pack untouched."""
    found = [step.detail for step in attempt.steps if step.name == "unlock" and step.status == "passed"]
    return "found sealed" in found if found else pack_state != PackState.UNTOUCHED


def _failed_checks(attempt: Attempt) -> frozenset[str]:
    steps = {step.name for step in attempt.steps if step.status == "failed"} - _ROUTINE_STEPS
    if attempt.job == "protect":
        steps = {"protection"}
    measurements = {each.name for each in attempt.measurements if each.passed is False}
    # Checking a kept calibration gives other measurements than calibrating does.
    if not steps - {"calibrate"}:
        measurements = set(filter(_OPTIONAL_MEASUREMENT.match, measurements))
    return frozenset(steps | measurements)


def _passed_checks(attempt: Attempt) -> frozenset[str]:
    steps = {step.name for step in attempt.steps if step.status != "skipped"} - _ROUTINE_STEPS
    if attempt.job == "protect":
        steps = {"protection"}
    return frozenset(steps | {each.name for each in attempt.measurements if each.passed})
