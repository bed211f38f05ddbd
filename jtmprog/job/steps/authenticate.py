"""The `authenticate` step: check the pack's SHA-1 answer to a random challenge."""

import secrets

from jtmprog.errors import ChipDiffers, PackFailed
from jtmprog.gauges.abilities import Keyed
from jtmprog.job.job import Job
from jtmprog.job.step import step


@step("authenticate", when=lambda job: isinstance(job.gauge, Keyed))
def authenticate(job: Job) -> None:
    """Have the pack prove that it holds the authentication key."""
    assert isinstance(job.gauge, Keyed)
    try:
        job.gauge.authenticate(secrets.token_bytes(20))
    except PackFailed as error:
        keys = job.gauge.link.keys
        holds_the_key = (keys and keys.auth) or "auth" in job.gauge.factory_keys(job.memory)
        if holds_the_key:  # `verify` has just read it, so the profile has the form of the digest wrong
            raise ChipDiffers(error.message, "settings.digest_form") from None
        raise
