"""What the job would change."""

from jtmprog.gauges.abilities import Versioned, key_values
from jtmprog.golden import Golden
from jtmprog.job.acceptance.verdicts import require_versions
from jtmprog.job.admission import assign_identity, check_scan
from jtmprog.job.preflight import check_keys
from jtmprog.profile.values import Comparison, compare
from jtmprog.records.model import Attempt
from jtmprog.service.pack import Pack
from jtmprog.station.scanning import Scan


def planned_changes(pack: Pack, golden: Golden, scan: Scan | None) -> Comparison:
    """It refuses the keys and the chip that the job would. The bench and the cells are not looked at."""
    pack.check_image(golden)
    check_keys(pack.port.gauge(), golden)
    parts = check_scan(golden, scan, pack.port.backend.today()) if scan else {}
    identity = assign_identity(golden, parts, pack.port.backend.today(), Attempt(), None)
    with pack.visit(barcode=scan.barcode if scan else "") as gauge:
        accept = golden.plan.accept
        if accept and (accept.firmware or accept.chem_id) and isinstance(gauge, Versioned):
            require_versions(accept, gauge.versions())
        keys = key_values(gauge)
        gauge.unlock(full=bool(keys.raw), factory_keys=True)
        wanted = golden.values.with_raw({**golden.values.raw, **identity.raw, **keys.raw})
        return compare(wanted, gauge.read(field for field, _ in wanted.stored()))
