"""`protect test`: the protection test of one bare board, as a job with its own record."""

from pathlib import Path

from jtmprog.errors import PackState
from jtmprog.golden.sections import ProtectionPlan
from jtmprog.job.attempts import Timer, recorded
from jtmprog.job.steps.protection import prepare_protection_test
from jtmprog.ports import PortSpec
from jtmprog.ports.simulated import bare_board
from jtmprog.profile.protection import find_part
from jtmprog.records.model import Attempt
from jtmprog.station.fixture import Fixture
from jtmprog.station.scanning import read_scan


def test_board(
    plan: ProtectionPlan,
    spec: PortSpec,
    fixture: Fixture,
    serial: str | None,
    operator: str,
    records: Path | str | None,
    most_supply_ma: float | None = None,
) -> Attempt:
    """Run the test, and return the record of a board that passed. `most_supply_ma` replaces the datasheet's figure."""
    clock, simulated, fets = bare_board(spec, plan.part, plan.fet_resistance)
    part = find_part(plan.part)
    if part.needs_fet_resistance:
        plan = plan.model_copy(update={"fet_resistance": fets})
    bench = fixture.bench(clock, simulated)
    sources = fixture.spec.sources
    has_relays = all(each and each.select for each in (sources.load, sources.charger))
    # A bench that cannot do the test is refused with no record.
    test = prepare_protection_test(plan, bench, most_supply_ma or part.supply_current.high, has_relays=has_relays)
    barcode = read_scan(serial).barcode if serial else ""
    attempt = Attempt(barcode, fixture.station.name, fixture.name, operator, plan.part, f"protection {plan.part}")
    attempt.job = "protect"
    attempt.simulated = simulated is not None
    with (
        fixture.station.ledger(records) as ledger,
        recorded(attempt, ledger, fixture.station, lambda: PackState.UNTOUCHED),
        Timer(attempt, clock)("protection"),
        fixture.using(bench),
    ):
        attempt.instruments = bench.identities()
        test.run(bench, clock, attempt.measurements.append)
    return attempt
