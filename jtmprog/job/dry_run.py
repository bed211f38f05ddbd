"""The dry run: what programming would change in a pack, with nothing written."""

from jtmprog.errors import BadInput
from jtmprog.gauges.abilities import Versioned, key_values
from jtmprog.golden import Golden
from jtmprog.job.acceptance.failures import require_versions
from jtmprog.job.admission import assign_identity, check_scan, with_components
from jtmprog.job.steps.keys import check_keys
from jtmprog.profile.values import Comparison, compare
from jtmprog.records.model import Attempt, Stage
from jtmprog.service.pack import Pack
from jtmprog.station.scanning import Scan


def planned_changes(pack: Pack, golden: Golden, scan: Scan | None, stage: Stage) -> Comparison:
    """Compare the pack with all that would be written. Checks the keys and the chip, and not the bench or cells."""
    pack.check_image(golden)
    if stage == "final":
        raise BadInput("The final test writes nothing, so it has no dry run.", hint="`jtmprog verify` compares only.")
    pack.enter_stage(stage)
    parts = check_scan(golden, scan, pack.today, stage) if scan else {}
    parts = with_components(golden, parts, scan.components if scan else {}, pack.today)
    if stage == "pack":
        check_keys(pack.port.gauge(), golden)
    identity = assign_identity(golden, parts if stage == "pack" else {}, pack.today, Attempt(), None)
    with pack.visit(barcode=scan.barcode if scan else "") as gauge:
        accept = golden.plan.accept
        if accept and (accept.firmware or accept.chem_id) and isinstance(gauge, Versioned):
            require_versions(accept, gauge.versions())
        keys = key_values(gauge) if stage == "pack" else golden.values.with_raw({})
        gauge.unlock(full=bool(keys.raw), factory_keys=True)
        wanted = golden.values.with_raw({**golden.values.raw, **identity.raw, **keys.raw})
        return compare(wanted, gauge.read(field for field, _ in wanted.stored()))
