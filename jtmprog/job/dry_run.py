"""What the job would change."""

from jtmprog.gauges.abilities import key_values
from jtmprog.image.golden import Golden
from jtmprog.image.profile.values import Comparison, compare
from jtmprog.job.admission import assign_identity, check_scan
from jtmprog.job.pack import Pack
from jtmprog.job.scanning import Scan
from jtmprog.records.model import Attempt


def planned_changes(pack: Pack, golden: Golden, scan: Scan | None) -> Comparison:
    pack.check_image(golden)
    parts = check_scan(golden, scan, pack.port.backend.today()) if scan else {}
    identity = assign_identity(golden, parts, pack.port.backend.today(), Attempt(), None)
    with pack.visit(barcode=scan.barcode if scan else "") as gauge:
        keys = key_values(gauge)
        gauge.unlock(full=bool(keys.raw), factory_keys=True)
        wanted = golden.values.with_raw({**golden.values.raw, **identity.raw, **keys.raw})
        return compare(wanted, gauge.read(field for field, _ in wanted.stored()))
