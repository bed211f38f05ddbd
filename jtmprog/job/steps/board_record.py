"""The pack stage's check of its board: the chip must hold what the board stage recorded for that label."""

from jtmprog.errors import ChipDiffers, PackFailed, PackState, Refused
from jtmprog.job.job import Job
from jtmprog.job.step import StepResult, step
from jtmprog.job.steps.provenance import is_same_product, spells
from jtmprog.profile.fields import Field, Raw
from jtmprog.records.model import Attempt

_SEND_BACK = "Send it to the board stage."
_SET_BY_SHIPPING = frozenset({"vfc_offset"})  # a bq2060A measures this constant itself, after the pack stage


def _board_label(job: Job) -> str:
    if job.golden.board_pattern is None:
        return job.attempt.barcode
    return next(iter(job.attempt.components.get("board", ())), "")


def _board_record(job: Job) -> Attempt:
    """Return the latest pass of the board stage by this pack's board, at any station."""
    label = _board_label(job)
    history = job.ledger.history(label, simulated=job.attempt.simulated)
    passed = history.disposition().passes.get("board") if label else None
    record = next((each for each in history.tests if passed and each.id == passed.id), None)
    if record is None:
        message = f"There is no record that the board of {job.attempt.barcode} has passed its board stage."
        raise Refused(message, kind="stage-not-passed", hint=_SEND_BACK)
    return record


def _require_same_tests(job: Job) -> None:
    """Refuse a board that was made as another product, or under a revision that left out a test of this image."""
    record = _board_record(job)
    if not is_same_product(record, job.golden):
        message = f"{record.barcode} passed its board stage as another product: {record.image_name}."
        raise Refused(message, kind="stage-not-passed", hint=_SEND_BACK)
    protection = job.plan.protection
    required = {"protection": protection and protection.test != "none", "calibrate": job.plan.calibration}
    passed = {each.name for each in record.steps if each.status == "passed"}
    for name, plan in required.items():
        if plan and name not in passed:
            message = f"{record.barcode} passed its board stage without the step {name}, which this image requires."
            raise Refused(message, kind="stage-not-passed", hint=_SEND_BACK)


@step("check", admit=_require_same_tests)
def check_board(job: Job) -> StepResult | str:
    """Fail a pack whose board was swapped or never tested, before anything is written to it."""
    record = _board_record(job)
    held = job.profile.decode(job.memory, job.golden.values.raw)
    names = _compared_names(job) & record.after.keys()
    compared = [(field, raw) for field, raw in held.stored() if field.name in names]
    changed = [(field, raw) for field, raw in compared if not _is_as_recorded(job, field, record, raw)]
    if changed:
        raise _other_board(job, record, changed)
    constants = sum(field.owner == "calibration" for field, _ in compared)
    if not constants:
        job.warn("The board's constants were not compared with its record. Give --eeprom-port at both stages.")
        return StepResult("partial", "the constants cannot be read over this port")
    return f"{constants} constants are those of board {record.barcode}"


def _may_be_rewritten(job: Job) -> bool:
    """Whether a pack stage or a bench command may have changed the chip since its board stage."""
    found = job.disposition
    if found is None:
        return False
    changes = [fault for fault in found.faults if fault.kind == "change" or fault.pack_state != PackState.UNTOUCHED]
    return "pack" in found.passes or bool(changes)


def _compared_names(job: Job) -> set[str]:
    """Return the fields that must be as recorded. The image's show an untested board where nothing is calibrated."""
    owners = {name: field.owner for name, field in job.golden.values.fields.items()}
    constants = {name for name, owner in owners.items() if owner == "calibration"}
    if job.policy.rework or _may_be_rewritten(job):
        constants -= _SET_BY_SHIPPING
    if _may_be_rewritten(job):
        return constants
    return constants | {name for name, owner in owners.items() if owner == "model"} - set(job.gauge.learnt_fields())


def _is_as_recorded(job: Job, field: Field, record: Attempt, raw: Raw) -> bool:
    text = record.after[field.name]
    wander = job.profile.spec.fields[field.name].wander
    if wander and isinstance(raw, int):
        return any(spells(field, text, raw + moved) for moved in range(-wander, wander + 1))
    return spells(field, text, raw)


def _other_board(job: Job, record: Attempt, changed: list[tuple[Field, Raw]]) -> ChipDiffers | PackFailed:
    fixed = [(field, raw) for field, raw in changed if not job.profile.spec.fields[field.name].wander]
    field, raw = min(fixed or changed, key=lambda each: each[0].owner != "calibration")
    difference = f"{field.name} is {field.show(raw)}, and its record has {record.after[field.name]}"
    if not fixed:
        return ChipDiffers(f"The chip has moved a constant by itself: {difference}.", "settings.offset_wanders")
    message = f"This is not the board that passed as {record.barcode}, or it has been changed since: {difference}."
    return PackFailed(message, kind="other-board", hint="Check the labels. An untested board needs its board stage.")
