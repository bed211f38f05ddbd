"""Warns when a product is about to be sealed with other keys than its last pack was."""

from jtmprog.golden import Golden
from jtmprog.ports import PortSpec
from jtmprog.records.ledger import Ledger


def key_change_warnings(golden: Golden, ports: PortSpec, ledger: Ledger, *, simulated: bool) -> list[str]:
    """Compare the key file with the one that the product was last made with, unless the image names its own."""
    if golden.plan.key_fingerprint:
        return []
    last = ledger.last_made(golden.name, simulated=simulated)
    fingerprint = ports.keys.fingerprint if ports.keys else ""
    if last is None or last.key_fingerprint == fingerprint:
        return []
    before, now = (f"the key file {each}" if each else "no key file" for each in (last.key_fingerprint, fingerprint))
    return [
        f"The keys differ from last time: {last.barcode} was made with {before}, and this line has {now}. "
        "Check --keys, and name the right one as `key_fingerprint` in the image."
    ]
