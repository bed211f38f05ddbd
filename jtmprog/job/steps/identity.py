"""Give the pack the identity that its barcode calls for, or check that it has it."""

from jtmprog.errors import PackFailed
from jtmprog.gauges.abilities import Labelled
from jtmprog.golden.identity import identity_values, parts_used
from jtmprog.job.admission import assign_identity, reconcile
from jtmprog.job.job import Job
from jtmprog.job.step import Done, step
from jtmprog.profile.values import compare


@step("identity", when=lambda job: job.parts and job.plan.identity and job.plan.identity.fields)
def identity(job: Job) -> str:
    """It is written with the image, so that each block is written once."""
    assigned = assign_identity(job.golden, job.parts, job.pack.port.backend.today(), job.attempt, job.ledger)
    values = reconcile(job.golden, assigned, job.memory, job.policy)
    job.attempt.identity = values.shown()
    job.want(values)
    return ", ".join(values.raw)


@step("identity", when=identity.applies)
def check_label(job: Job) -> Done | str:
    """At the final test: the fields that follow from the barcode alone, as far as the seal lets them be read."""
    plan = job.plan.identity
    assert plan is not None
    names = [name for name, template in plan.fields.items() if parts_used(template) <= job.parts.keys()]
    expected = identity_values(plan, job.golden.values, job.parts, job.pack.port.backend.today(), 0).only(names)
    memory = job.gauge.read_label(field for field, _ in expected.stored()) if isinstance(job.gauge, Labelled) else {}
    found = compare(expected, memory)
    for row in found.differences:
        message = f"The pack is not {job.attempt.barcode}: its {row.field} is {row.found}, not {row.expected}."
        raise PackFailed(message, kind="other-identity", hint="Check its label.")
    job.attempt.identity = {row.field: row.expected for row in found.rows if row.matches}
    return ", ".join(job.attempt.identity) or Done("skipped", "no field that can be read follows from the barcode")
