"""The protection test as a job of its own, with its record."""

from pathlib import Path

from jtmprog.errors import PackState
from jtmprog.golden.sections import ProtectionPlan
from jtmprog.job.attempts import Timer, recorded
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
) -> Attempt:
    clock, simulated, fets = bare_board(spec, plan.part, plan.fet_resistance)
    if find_part(plan.part).needs_fet_resistance:
        plan = plan.model_copy(update={"fet_resistance": fets})
    fixture.for_protection(plan, clock, simulated)
    barcode = read_scan(serial).barcode if serial else ""
    attempt = Attempt(barcode, fixture.station.name, fixture.name, operator, plan.part, f"protection {plan.part}")
    attempt.job, attempt.simulated = "protect", simulated is not None
    with (
        fixture.station.ledger(records) as ledger,
        recorded(attempt, ledger, fixture.station, lambda: PackState.UNTOUCHED),
        Timer(attempt, clock)("protection"),
    ):
        attempt.instruments = fixture.test_protection(plan, clock, simulated, attempt.measurements.append)
    return attempt
