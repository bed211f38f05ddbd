"""The final test's `check` step: the records must show that the pack was made as this product, with these fields."""

from jtmprog.errors import BadInput, PackFailed
from jtmprog.files.document import Document
from jtmprog.golden.image import Golden, parse_golden
from jtmprog.job.acceptance.self_discharge import SOURCES, recorded_cells
from jtmprog.job.job import Job
from jtmprog.job.step import StepResult, step
from jtmprog.profile.fields import Field, Raw
from jtmprog.records.model import Attempt

_HINT = "Test it with the image that it was made with, or program it again with --rework."


def is_same_product(record: Attempt, golden: Golden) -> bool:
    """Return whether the record is of this product. An image with no `name` has only its fields to go by."""
    return record.chip == golden.profile.chip and (record.image_name == golden.name or not golden.plan.name)


@step("check", when=lambda job: job.making_record)
def check_provenance(job: Job) -> StepResult | str:
    """Compare the image with what was recorded, which covers the fields that the seal hides.

    The image may be a later revision, as long as it has the same field values.
    """
    record = job.making_record
    assert record is not None
    made_with = f"{record.image_name} {record.image_revision}".rstrip()
    if not is_same_product(record, job.golden):
        message = f"{record.barcode} was made as another product: {made_with}, not {job.golden.name}."
        raise PackFailed(message, kind="mismatch", hint=_HINT)
    if record.image_hash == job.golden.content_hash:
        return "made with this image"
    if job.accept.self_discharge is None and any(recorded_cells(each, record.measurements) for each in SOURCES):
        job.warn(f"The pack was made with {made_with}, which limits the self-discharge. This image does not judge it.")

    recorded = _recorded_fields(job, record)
    unknown = []
    for field, wanted in job.golden.values.stored():
        text = recorded.get(field.name)
        if text is None:
            unknown.append(field.name)
        elif not spells(field, text, wanted):
            message = (
                f"{record.barcode} was made with other field values ({made_with}, {record.image_hash[:12]}): "
                f"{field.name} is {text}, not {field.show(wanted)}."
            )
            raise PackFailed(message, kind="mismatch", hint=_HINT)
    if unknown:
        job.warn(f"The pack was made with another revision, and its record lacks: {', '.join(unknown)}.")
        return StepResult("partial", f"made with {made_with}; {len(unknown)} fields are not on record")
    return f"made with {made_with}, which has the same fields"


def _recorded_fields(job: Job, record: Attempt) -> dict[str, str]:
    """Return what was read back when the pack was made. What could not be read then comes from the stored image."""
    if all(field.name in record.after for field, _ in job.golden.values.stored()):
        return record.after
    text = job.ledger.image_text(record.image_hash)
    if text is None:
        return record.after
    try:
        image = parse_golden(Document(text, record.image_name), enforce_rules=False)
    except BadInput:  # it needs a profile override, or a later release
        return record.after
    return image.values.shown() | record.after


def spells(field: Field, text: str, raw: Raw) -> bool:
    """Return whether the text stands for this value. Another release may have spelt it differently."""
    try:
        return text == field.show(raw) or field.parse(text) == raw
    except ValueError:
        return False
