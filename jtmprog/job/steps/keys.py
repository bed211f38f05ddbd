"""The `keys` step: add the pack's keys to what is to be written."""

from jtmprog.errors import BadInput, Refused
from jtmprog.gauges.abilities import Keyed, key_values
from jtmprog.gauges.gauge import Gauge
from jtmprog.golden import Golden
from jtmprog.job.job import Job
from jtmprog.job.step import step


def check_keys(gauge: Gauge, golden: Golden) -> None:
    """Refuse to make a pack without the keys that the image names, or with keys that could not be derived again."""
    keys = gauge.link.keys
    identity = golden.plan.identity
    if golden.plan.key_fingerprint and keys is None:
        raise Refused(
            f"The image needs the key file with the fingerprint {golden.plan.key_fingerprint}, and none is given.",
            kind="wrong-key-file",
            hint="Give this product's key file with --keys.",
        )
    if keys and keys.per_pack and isinstance(gauge, Keyed):
        field = gauge.barcode_field
        if identity is None or identity.fields.get(field) != "{barcode}":
            raise BadInput(
                f"These keys follow from each pack's barcode, and the image does not store that in {field}.",
                kind="no-barcode",
                hint=f'Give the image `identity: {{fields: {{{field}: "{{barcode}}"}}}}`.',
            )


@step("keys", when=lambda job: key_values(job.gauge).raw, preflight=lambda setup: check_keys(setup.gauge, setup.golden))
def assign_keys(job: Job) -> str:
    """Add the keys to what is to be written. They go in with the image."""
    given = job.gauge.link.keys
    assert given is not None
    job.warn(*given.warnings)
    job.want(key_values(job.gauge))
    return "this pack's own" if given.per_pack else "the product's"
