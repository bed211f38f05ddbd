"""The `identity` step: work out a pack's identity fields from its barcode, or check them at the final test."""

from jtmprog.errors import PackFailed
from jtmprog.golden.identity import identity_values, parts_used
from jtmprog.job import admission
from jtmprog.job.job import Job
from jtmprog.job.step import StepResult, step
from jtmprog.job.steps.provenance import is_same_product
from jtmprog.profile.values import Values
from jtmprog.records import entry
from jtmprog.records.model import Components, Stage


def _has_identity(job: Job) -> bool:
    return bool(job.barcode_parts and job.plan.identity and job.plan.identity.fields)


@step("identity", when=_has_identity)
def assign_identity(job: Job) -> str:
    """Add the identity to what is to be written. It goes in with the image, so that each block is written once."""
    assigned = admission.assign_identity(job.golden, job.barcode_parts, job.today, job.attempt, job.ledger)
    values = admission.reconcile(job.golden, assigned, job.memory, job.policy)
    job.attempt.identity = values.shown()
    if job.policy.rework:
        _refuse_stopped_pack(job)
    job.want(values)
    return ", ".join(values.raw)


def _refuse_stopped_pack(job: Job) -> None:
    """Refuse to relabel a pack that is held or quarantined under the barcode that it has now."""
    attempt = job.attempt
    barcode = job.ledger.barcode_in_chip(attempt)
    if barcode is None:
        return
    fitting: dict[Stage, Components] = {"pack": attempt.components} if attempt.components else {}
    found = job.ledger.history(barcode, simulated=attempt.simulated, fitting=fitting).disposition()
    refusal = entry.status_refusal(barcode, found, rework=True)
    if refusal:
        raise refusal


@step("identity", when=_has_identity)
def check_identity(job: Job) -> StepResult | str:
    """Check that this is the pack that was scanned: against the barcode, and against the record of its making."""
    from_barcode = _from_barcode(job)
    expected = from_barcode.with_raw({**_from_record(job).raw, **from_barcode.raw})
    found = job.gauge.compare_as_found(expected)
    if found.differences:
        # A serial number tells the operator more than a date does.
        row = min(found.differences, key=lambda row: "date" in row.field)
        message = f"The pack is not {job.attempt.barcode}: its {row.field} is {row.found}, not {row.expected}."
        raise PackFailed(message, kind="other-identity", hint="Check its label.")
    job.attempt.identity = {row.field: row.expected for row in found.rows if row.matches}
    if not job.attempt.identity:
        return StepResult("skipped", "no readable field follows from the barcode or from a record")
    return ", ".join(job.attempt.identity)


def _from_barcode(job: Job) -> Values:
    """Return the identity fields that follow from the barcode alone, with no date or allocated serial."""
    plan = job.plan.identity
    assert plan is not None
    names = [name for name, template in plan.fields.items() if parts_used(template) <= job.barcode_parts.keys()]
    known = plan.model_copy(update={"fields": {name: plan.fields[name] for name in names}})
    return identity_values(known, job.golden.values, job.barcode_parts, job.today, 0)


def _from_record(job: Job) -> Values:
    """Return the identity that the pack was given. Another product's record is left to `check_provenance`."""
    record = job.making_record
    layout = job.golden.values
    if record is None or not is_same_product(record, job.golden):
        return layout.with_raw({})
    recorded = {name: text for name, text in record.identity.items() if name in layout.fields}
    return layout.with_raw({name: layout.fields[name].parse(text) for name, text in recorded.items()})
